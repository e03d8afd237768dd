//! The clock, the process, error numbers and the collector.

use super::{messages, statistics};
use sgs_vm::native::Native;
use sgs_vm::{Context, Restriction, Result, Str, Value, native};
use std::ffi::{CStr, c_int};

/// `ftime`
pub static CLOCK: &[Native] = &[native!("ftime", ftime)];

/// The functions about the process and the engine.
pub static FUNCTIONS: &[Native] = &[
    native!("app_abort", app_abort),
    native!("app_exit", app_exit),
    native!("sys_replevel", messages::sys_replevel),
    native!("sys_stat", sys_stat),
    native!("errno", errno),
    native!("errno_string", errno_string),
    native!("errno_value", errno_value),
];

/// `gc_collect`
pub static COLLECTOR: &[Native] = &[native!("gc_collect", Context::collect_garbage)];

/// `ftime()`
pub fn ftime(_: &Context) -> f64 {
    monotonic_seconds()
}

/// The seconds on a clock that never goes back.
#[cfg(unix)]
pub fn monotonic_seconds() -> f64 {
    // SAFETY: zeroes are a valid time, and the call only writes it.
    let now = unsafe {
        let mut now: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut now);
        now
    };
    now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9
}

/// The seconds on a clock that never goes back.
#[cfg(windows)]
pub fn monotonic_seconds() -> f64 {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn QueryPerformanceCounter(count: &mut i64) -> c_int;
        safe fn QueryPerformanceFrequency(frequency: &mut i64) -> c_int;
    }
    let (mut count, mut frequency) = (0, 1);
    QueryPerformanceCounter(&mut count);
    QueryPerformanceFrequency(&mut frequency);
    count as f64 / frequency as f64
}

/// `app_abort()`
pub fn app_abort(vm: &Context) -> Result<()> {
    vm.permit(Restriction::System)?;
    // SAFETY: it ends the process. Unlike Rust's own, it raises `SIGABRT` for the host's handler on every platform.
    unsafe { libc::abort() }
}

/// `app_exit(status = 0)`
pub fn app_exit(vm: &Context, status: Option<i64>) -> Result<()> {
    vm.permit(Restriction::System)?;
    // The host may close the engine from `atexit` or a static destructor.
    // SAFETY: `exit` does not return.
    unsafe { vm.engine().abandon_calls() };
    // SAFETY: it ends the process. Unlike Rust's own, it flushes the C library's streams on every platform.
    unsafe { libc::exit(status.unwrap_or(0) as c_int) }
}

/// `sys_stat(kind)`
pub fn sys_stat(vm: &Context, kind: i64) -> i64 {
    statistics::query(vm, kind as c_int) as i64
}

/// `errno(as_text = false)`
pub fn errno(vm: &Context, as_text: Option<bool>) -> Result<Value> {
    if as_text.unwrap_or(false) { errno_string(vm, vm.errno().into()).map(Value::from) } else { Ok(vm.errno().into()) }
}

/// `errno_string(number)`
pub fn errno_string(vm: &Context, number: i64) -> Result<Str> {
    // SAFETY: the C library has a text for any number, which is copied at once.
    vm.string(unsafe { CStr::from_ptr(libc::strerror(number as c_int)) }.to_bytes())
}

macro_rules! error_numbers {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

const ERROR_NUMBERS: &[(&str, c_int)] = error_numbers! {
    E2BIG EACCES EAGAIN EBADF EBUSY ECHILD EDEADLK EDOM EEXIST EFAULT EFBIG EILSEQ EINTR EINVAL EIO EISDIR EMFILE EMLINK
    ENAMETOOLONG ENFILE ENODEV ENOENT ENOEXEC ENOLCK ENOMEM ENOSPC ENOSYS ENOTDIR ENOTEMPTY ENOTTY ENXIO EPERM EPIPE
    ERANGE EROFS ESPIPE ESRCH EXDEV
    EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EALREADY EBADMSG ECANCELED ECONNABORTED ECONNREFUSED ECONNRESET EDESTADDRREQ
    EHOSTUNREACH EIDRM EINPROGRESS EISCONN ELOOP EMSGSIZE ENETDOWN ENETRESET ENETUNREACH ENOBUFS ENOMSG ENOPROTOOPT
    ENOTCONN ENOTRECOVERABLE ENOTSOCK ENOTSUP EOPNOTSUPP EOVERFLOW EOWNERDEAD EPROTO EPROTONOSUPPORT EPROTOTYPE
    ETIMEDOUT ETXTBSY EWOULDBLOCK
};

/// `errno_value(name)`
pub fn errno_value(vm: &Context, name: Str) -> Result<c_int> {
    let known = ERROR_NUMBERS.iter().find(|(known, _)| known.as_bytes() == name.as_bytes());
    known.map(|(_, number)| *number).ok_or_else(|| vm.error("this errno value is unsupported"))
}
