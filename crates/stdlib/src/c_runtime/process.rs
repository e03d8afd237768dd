//! Commands, the environment and the locale. Text that the runtime owns is copied before the lock is let go.

use super::lock::lock;
use sgs_vm::{Context, Result, Str};
use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::time::Duration;

/// Runs `find` under the lock, and copies the C string that it returns, if there is one.
///
/// # Safety
/// The result of `find` is null or ends in a NUL.
unsafe fn copy(vm: &Context, find: impl FnOnce() -> *const c_char) -> Result<Option<Str>> {
    // Making a script string calls the host's allocator, which must wait until the lock is free.
    let mut bytes = Vec::new();
    let copied = {
        let _lock = lock();
        let text = find();
        if text.is_null() {
            return Ok(None);
        }
        // SAFETY: the text ends in a NUL, and the lock keeps other engines from replacing it.
        let text = unsafe { CStr::from_ptr(text) }.to_bytes();
        bytes.try_reserve_exact(text.len()).map(|()| bytes.extend_from_slice(text))
    };
    copied.map_err(|_| vm.engine().heap().exhausted())?;
    vm.string(&bytes).map(Some)
}

/// `system`
pub fn run_command(command: &CStr) -> c_int {
    // SAFETY: the string ends in a NUL.
    unsafe { libc::system(command.as_ptr()) }
}

/// The processor time that the process has used. C's `clock` gives the time of day on Windows, and wraps elsewhere.
pub fn cpu_time() -> Duration {
    // SAFETY: the calls only write the locals, for which zeros are valid.
    unsafe {
        #[cfg(windows)]
        let used = {
            const THIS_PROCESS: isize = -1;
            const TICK_IN_NANOSECONDS: u64 = 100;
            let [mut start, mut end, mut kernel, mut user] = [0; 4];
            super::windows::GetProcessTimes(THIS_PROCESS, &mut start, &mut end, &mut kernel, &mut user);
            Duration::from_nanos((kernel + user) * TICK_IN_NANOSECONDS)
        };
        #[cfg(not(windows))]
        let used = {
            let mut time: libc::timespec = std::mem::zeroed();
            libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time);
            Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
        };
        used
    }
}

/// `getenv`
pub fn environment(vm: &Context, name: &CStr) -> Result<Option<Str>> {
    // SAFETY: the name and the result end in a NUL.
    unsafe { copy(vm, || libc::getenv(name.as_ptr())) }
}

/// Like `putenv`, but the environment gets a copy of `entry`. One without a `=` removes the variable.
pub fn set_environment(vm: &Context, entry: &CStr) -> Result<bool> {
    let equals = memchr::memchr(b'=', entry.to_bytes());
    #[cfg(windows)]
    let status = {
        let entry = vm.text((entry, if equals.is_none() { "=" } else { "" }))?;
        let _lock = lock();
        // SAFETY: the string ends in a NUL, and this runtime copies it.
        unsafe { super::windows::_putenv(entry.as_c_str().as_ptr()) }
    };
    #[cfg(not(windows))]
    let status = {
        let name = vm.string(&entry.to_bytes()[..equals.unwrap_or(entry.count_bytes())])?;
        let _lock = lock();
        // SAFETY: the strings end in a NUL.
        unsafe {
            match equals {
                Some(equals) => libc::setenv(name.as_c_str().as_ptr(), entry[equals + 1..].as_ptr(), 1),
                None => libc::unsetenv(name.as_c_str().as_ptr()),
            }
        }
    };
    Ok(status == 0)
}

/// `setlocale`: the name of the locale of `category`, after changing it to `new`.
pub fn locale(vm: &Context, category: i64, new: Option<&CStr>) -> Result<Option<Str>> {
    // The runtime of Windows ends the process when it gets a category that it does not know.
    let known = if cfg!(windows) { 0..=libc::LC_TIME } else { 0..=c_int::MAX };
    let Some(category) = c_int::try_from(category).ok().filter(|category| known.contains(category)) else {
        return Ok(None);
    };
    // SAFETY: the name and the result are null or end in a NUL.
    unsafe { copy(vm, || libc::setlocale(category, new.map_or(ptr::null(), CStr::as_ptr))) }
}

/// `strcoll`
pub fn collate(first: &CStr, second: &CStr) -> c_int {
    let _lock = lock();
    // SAFETY: the strings end in a NUL.
    unsafe { libc::strcoll(first.as_ptr(), second.as_ptr()) }
}

/// The start of `struct lconv`, which all runtimes lay out alike.
#[repr(C)]
struct Conventions {
    texts: [*const c_char; 10],
    numbers: [c_char; 8],
}

/// A field of `struct lconv`, by its place among those of its type.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named after its type")]
pub enum Convention {
    Text(usize),
    Number(usize),
}

/// A field of `localeconv`.
pub fn conventions(vm: &Context, field: Convention) -> Result<sgs_vm::Value> {
    unsafe extern "C" {
        fn localeconv() -> *const Conventions;
    }
    match field {
        // SAFETY: the result is never null, and its texts end in a NUL.
        Convention::Text(index) => unsafe { copy(vm, || (*localeconv()).texts[index]) }.map(Into::into),
        Convention::Number(index) => {
            let _lock = lock();
            // SAFETY: the result is never null.
            Ok(i64::from(unsafe { (*localeconv()).numbers[index] }).into())
        }
    }
}
