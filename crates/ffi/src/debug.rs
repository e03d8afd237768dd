//! The debugging aids of `sgs_util.h`, which write to the C library's streams.

use crate::CText;
use libc::FILE;
use sgs_vm::standard_stream;
use std::ffi::c_int;

const STANDARD_ERROR: u32 = 2;

/// `sgs_print_safe`
///
/// # Safety
/// `file` is NULL or open.
pub unsafe fn print_escaped(file: *mut FILE, bytes: Option<&[u8]>) {
    for &byte in bytes.filter(|_| !file.is_null()).unwrap_or_default() {
        let format = if matches!(byte, b' '..=b'~') { c"%c" } else { c"\\x%02X" };
        // SAFETY: the caller's promise, and each format takes one int.
        unsafe { libc::fprintf(file, format.as_ptr(), c_int::from(byte)) };
    }
}

/// `sgs_BreakIfFunc`
pub fn fail_assertion(condition: CText, file: CText, line: c_int) -> ! {
    let [condition, file] = [&condition, &file].map(|text| text.as_c_str().unwrap_or_default().as_ptr());
    let format = c"\n== Error detected: \"%s\", file: %s, line %d ==\n";
    // SAFETY: the arguments are those of the format.
    unsafe {
        libc::fprintf(standard_stream(STANDARD_ERROR), format.as_ptr(), condition, file, line);
        libc::abort()
    }
}
