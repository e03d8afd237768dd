//! Numbers and UTF-8 in text, debugging aids and the clock. None of this needs an engine.

use crate::prelude::*;
use libc::FILE;
use sgs_ffi::{debug, text};

/// Reads a number as scripts do from the text between `*at` and `end`, and moves `*at` past it. It returns 1 for an
/// `integer`, 2 for a `real`, and 0 if the text does not start with a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_strtonum(
    at: *mut *const c_char,
    end: CText,
    integer: Pointer<sgs_Int>,
    real: Pointer<sgs_Real>,
) -> c_int {
    // SAFETY: the crate's contract.
    unsafe { text::read_number(at, end, integer, real) }
}

/// The number that `size` bytes start with, cut to an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_util_atoi(text: CText, size: c_int) -> sgs_Int {
    text::leading_int(text.sized(size).ok())
}

/// The number that `size` bytes start with as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_util_atof(text: CText, size: c_int) -> sgs_Real {
    text::leading_real(text.sized(size).ok())
}

/// Reads the UTF-8 sequence that `size` bytes start with into `code`, and returns its length. For a broken one it
/// stores nothing, and returns the number of bytes to skip, negated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_decode(bytes: CText, size: usize, code: Pointer<u32>) -> c_int {
    // SAFETY: the crate's contract.
    text::decode_utf8(unsafe { bytes.with_size(size) }, code)
}

/// Writes `code` as UTF-8 to `out`, which has room for 4 bytes, and returns how many it took: 0 past 0x10FFFF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_encode(code: u32, out: Pointer<c_char>) -> c_int {
    // SAFETY: the crate's contract.
    unsafe { text::encode_utf8(code, out) }
}

/// Writes `size` bytes to `file`, with each that is not printable ASCII as `\xHH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_print_safe(file: *mut FILE, bytes: CText, size: i32) {
    // SAFETY: the crate's contract.
    unsafe { debug::print_escaped(file, bytes.sized(size).ok()) }
}

/// Reports a failed `sgs_BreakIf` on `stderr`, and calls `abort`. The library itself never calls it.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_BreakIfFunc(condition: CText, file: CText, line: c_int) {
    debug::fail_assertion(condition, file, line)
}

/// The seconds since some fixed moment, on a clock that never goes back.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetTime() -> f64 {
    sgs_stdlib::core::system::monotonic_seconds()
}
