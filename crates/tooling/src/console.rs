//! Standard output for `sgsvm`. Scripts, native modules and files share the C library's stream, so this uses it too,
//! and adds what that stream lacks: someone who notices when a write fails.

use sgs_stdlib::c_runtime::Errno;
use sgs_vm::{Context, Output, standard_stream};
use std::ffi::{c_int, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ON_FAILURE: OnceLock<extern "C" fn(error: c_int)> = OnceLock::new();
/// Whether Ctrl-C has been pressed, which makes a write that is waiting fail although nothing is wrong with the stream.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static LINE_IS_OPEN: AtomicBool = AtomicBool::new(false);

/// An output that calls `on_failure` with the `errno` of a write that fails.
pub(crate) fn output(on_failure: extern "C" fn(error: c_int)) -> Output {
    ON_FAILURE.get_or_init(|| on_failure);
    Output { function: write, userdata: std::ptr::null_mut() }
}

pub(crate) fn set_interrupted(interrupted: bool) {
    INTERRUPTED.store(interrupted, Relaxed);
}

fn fail(error: c_int) {
    #[cfg(unix)]
    if INTERRUPTED.load(Relaxed) {
        // SAFETY: the stream is the C library's own.
        return unsafe { libc::clearerr(standard_stream(1)) };
    }
    ON_FAILURE.get().inspect(|on_failure| on_failure(error));
}

unsafe extern "C" fn write(_: *mut c_void, _: *mut Context, bytes: *const c_void, size: usize) {
    if size == 0 {
        return;
    }
    // SAFETY: the caller passes `size` bytes, and the stream is the C library's own.
    unsafe {
        LINE_IS_OPEN.store(*bytes.cast::<u8>().add(size - 1) != b'\n', Relaxed);
        if libc::fwrite(bytes, 1, size, standard_stream(1)) < size {
            fail(Errno::current().0);
        }
    }
}

/// Whether the last thing printed did not end its line.
pub(crate) fn line_is_open() -> bool {
    LINE_IS_OPEN.load(Relaxed)
}

/// Writes out what is buffered, and reports a failure of this or any earlier write.
pub(crate) extern "C" fn flush() {
    // SAFETY: the stream is the C library's own.
    unsafe {
        if libc::fflush(standard_stream(1)) != 0 {
            fail(Errno::current().0);
        } else if libc::ferror(standard_stream(1)) != 0 {
            fail(0);
        }
    }
}
