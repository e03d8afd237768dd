//! Printing bytes, stopping on a failed assertion, and the clock.

use crate::prelude::*;
use libc::FILE;
use sgs_vm::standard_stream;

const STANDARD_ERROR: u32 = 2;

/// Writes `size` bytes to `fp`, with each that is not printable ASCII as `\xHH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_print_safe(fp: *mut FILE, buf: CText, size: usize) {
    if fp.is_null() {
        return;
    }
    // SAFETY: the crate's contract, and each format takes one int.
    unsafe {
        for &byte in buf.with_size(size).unwrap_or_default() {
            let format = if matches!(byte, b' '..=b'~') { c"%c" } else { c"\\x%02X" };
            libc::fprintf(fp, format.as_ptr(), c_int::from(byte));
        }
    }
}

/// Reports a failed `sgs_BreakIf` on `stderr`, and ends the program with `abort`, which a debugger stops at. The library
/// itself never calls it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_BreakIfFunc(code: CText, file: CText, line: c_int) {
    let [code, file] = [&code, &file].map(|text| text.as_c_str().unwrap_or_default().as_ptr());
    let format = c"\n== Error detected: \"%s\", file: %s, line %d ==\n";
    // SAFETY: the crate's contract, and the arguments are those of the format.
    unsafe {
        libc::fprintf(standard_stream(STANDARD_ERROR), format.as_ptr(), code, file, line);
        libc::abort();
    }
}

/// Returns the seconds since some fixed moment, on a clock that never goes back.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetTime() -> f64 {
    sgs_stdlib::core::system::monotonic_seconds()
}
