//! Commands, the environment and the locale. Text that the runtime owns is copied before the lock is let go.

use super::lock;
use sgs_vm::{Context, Result, Str};
use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::time::Duration;

/// Copies a C string, if there is one.
///
/// # Safety
/// `text` is null or ends in a NUL.
unsafe fn copy(vm: &Context, text: *const c_char) -> Result<Option<Str>> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| vm.string(unsafe { CStr::from_ptr(text) }.to_bytes())).transpose()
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
    let _lock = lock();
    // SAFETY: the name and the result end in a NUL.
    unsafe { copy(vm, libc::getenv(name.as_ptr())) }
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
    let _lock = lock();
    // SAFETY: the name and the result are null or end in a NUL.
    unsafe { copy(vm, libc::setlocale(category, new.map_or(ptr::null(), CStr::as_ptr))) }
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
    let _lock = lock();
    // SAFETY: the result is never null, and its texts end in a NUL.
    unsafe {
        let all = &*localeconv();
        Ok(match field {
            Convention::Text(index) => copy(vm, all.texts[index])?.into(),
            Convention::Number(index) => i64::from(all.numbers[index]).into(),
        })
    }
}
