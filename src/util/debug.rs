//! Printing bytes, stopping on a failed assertion, and the clock.

use crate::prelude::*;
use libc::FILE;
use sgs_ffi::debug;

/// Writes `size` bytes to `fp`, with each that is not printable ASCII as `\xHH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_print_safe(fp: *mut FILE, buf: CText, size: usize) {
    // SAFETY: the crate's contract.
    unsafe { debug::print_escaped(fp, buf.with_size(size)) }
}

/// Reports a failed `sgs_BreakIf` on `stderr`, and ends the program with `abort`, which a debugger stops at. The library
/// itself never calls it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_BreakIfFunc(code: CText, file: CText, line: c_int) {
    debug::fail_assertion(code, file, line)
}

/// Returns the seconds since some fixed moment, on a clock that never goes back.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetTime() -> f64 {
    sgs_stdlib::core::system::monotonic_seconds()
}
