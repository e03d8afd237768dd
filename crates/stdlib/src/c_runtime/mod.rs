//! The calls into the C runtime that the script libraries make, behind safe signatures.
//!
//! Scripts share the standard streams, the environment, the locale, the time zone and the random numbers with their
//! host, and they read C's error numbers, so these go through the host's runtime and not around it.

mod calendar;
mod lock;
mod process;
mod random;
mod stream;

pub use calendar::Calendar;
pub use process::{Convention, collate, conventions, cpu_time, environment, locale, run_command, set_environment};
pub use random::{random, seed_random};
pub use stream::Stream;

use std::ffi::{CStr, c_int};
use std::io;
use std::path::Path;

/// Longer than any path that a platform accepts, so that a longer one is refused before it is copied.
pub const MAX_PATH_SIZE: usize = 1 << 17;

/// A value of C's `errno`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub c_int);

/// The result of a call that sets `errno`.
pub type Outcome<T> = Result<T, Errno>;

impl Errno {
    /// This thread's `errno`. On Windows the `errno` crate would give `GetLastError`, which is another number.
    pub fn current() -> Self {
        // SAFETY: the runtime returns the address of this thread's variable.
        #[cfg(windows)]
        let number = unsafe { *windows::_errno() };
        #[cfg(not(windows))]
        let number = errno::errno().0;
        Self(number)
    }

    /// Makes it this thread's `errno`.
    pub fn set(self) {
        // SAFETY: the runtime returns the address of this thread's variable.
        #[cfg(windows)]
        unsafe {
            *windows::_errno() = self.0;
        }
        #[cfg(not(windows))]
        errno::set_errno(errno::Errno(self.0));
    }

    /// Why the last call failed.
    fn last() -> Self {
        Some(Self::current()).filter(|reason| reason.0 != 0).unwrap_or(Self(libc::EIO))
    }

    /// The outcome of a call that returns 0 for success.
    fn check(status: c_int) -> Outcome<()> {
        if status == 0 { Ok(()) } else { Err(Self::last()) }
    }
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        // The codes of Windows are not those of its C runtime.
        Self(error.raw_os_error().filter(|_| !cfg!(windows)).unwrap_or(match error.kind() {
            NotFound | InvalidFilename => libc::ENOENT,
            PermissionDenied | ResourceBusy | ReadOnlyFilesystem => libc::EACCES,
            AlreadyExists => libc::EEXIST,
            NotADirectory => libc::ENOTDIR,
            IsADirectory => libc::EISDIR,
            DirectoryNotEmpty => libc::ENOTEMPTY,
            StorageFull => libc::ENOSPC,
            _ => libc::EINVAL,
        }))
    }
}

/// Runs `action` on the path called `name`. On Windows a name is UTF-8, or failing that in the system's code page.
pub fn at_path<T>(name: &CStr, action: impl FnOnce(&Path) -> io::Result<T>) -> Outcome<T> {
    #[cfg(windows)]
    let path = <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&windows::widen(bounded(name)?));
    #[cfg(not(windows))]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bounded(name)?.to_bytes());
    Ok(action(Path::new(&path))?)
}

fn bounded(name: &CStr) -> Outcome<&CStr> {
    if name.count_bytes() > MAX_PATH_SIZE { Err(Errno(libc::ENAMETOOLONG)) } else { Ok(name) }
}

/// C's `fopen`, for names like those of [`at_path`].
pub fn open_file(name: &CStr, mode: &CStr) -> *mut libc::FILE {
    if let Err(reason) = bounded(name) {
        reason.set();
        return std::ptr::null_mut();
    }
    // SAFETY: both strings end in a NUL.
    unsafe {
        #[cfg(windows)]
        let file = windows::_wfopen(windows::wide(name).as_ptr(), windows::wide(mode).as_ptr());
        #[cfg(not(windows))]
        let file = libc::fopen(name.as_ptr(), mode.as_ptr());
        file
    }
}

/// C's `rename`, which on Windows does not replace a file.
pub fn rename(old: &CStr, new: &CStr) -> Outcome<()> {
    let (old, new) = (bounded(old)?, bounded(new)?);
    // SAFETY: both names end in a NUL.
    Errno::check(unsafe {
        #[cfg(windows)]
        let status = windows::_wrename(windows::wide(old).as_ptr(), windows::wide(new).as_ptr());
        #[cfg(not(windows))]
        let status = libc::rename(old.as_ptr(), new.as_ptr());
        status
    })
}

#[cfg(windows)]
mod windows {
    use std::ffi::{CStr, c_char, c_int};

    unsafe extern "C" {
        pub fn _errno() -> *mut c_int;
        pub fn _wfopen(name: *const u16, mode: *const u16) -> *mut libc::FILE;
        pub fn _wrename(old: *const u16, new: *const u16) -> c_int;
        pub fn _fseeki64(file: *mut libc::FILE, offset: i64, origin: c_int) -> c_int;
        pub fn _ftelli64(file: *mut libc::FILE) -> i64;
        pub fn _putenv(entry: *const c_char) -> c_int;
        pub fn _mktime64(fields: *mut libc::tm) -> i64;
        pub fn _localtime64(time: *const i64) -> *mut libc::tm;
        pub fn _gmtime64(time: *const i64) -> *mut libc::tm;
    }

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn MultiByteToWideChar(page: u32, flags: u32, text: *const c_char, size: i32, wide: *mut u16, room: i32)
        -> i32;
        pub fn GetProcessTimes(process: isize, start: *mut u64, end: *mut u64, kernel: *mut u64, user: *mut u64)
        -> i32;
    }

    /// `text` as UTF-16.
    pub fn widen(text: &CStr) -> Vec<u16> {
        const SYSTEM_CODE_PAGE: u32 = 0;
        if let Ok(text) = text.to_str() {
            return text.encode_utf16().collect();
        }
        let mut units = vec![0; text.count_bytes()];
        let size = units.len() as i32;
        // SAFETY: both buffers have that size.
        let count = unsafe { MultiByteToWideChar(SYSTEM_CODE_PAGE, 0, text.as_ptr(), size, units.as_mut_ptr(), size) };
        units.truncate(count as usize);
        units
    }

    /// `text` as UTF-16, with a NUL.
    pub fn wide(text: &CStr) -> Vec<u16> {
        widen(text).into_iter().chain([0]).collect()
    }
}
