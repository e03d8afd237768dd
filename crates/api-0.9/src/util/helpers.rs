//! Numbers and UTF-8 in text, debugging aids and the clock. None of this needs an engine.

use crate::prelude::*;
use libc::FILE;
use sgs_compiler::number::{Number, scan};
use sgs_stdlib::string::utf8;
use sgs_vm::{real_to_int, standard_stream};

const STANDARD_ERROR: u32 = 2;

fn leading_number(text: CText, size: c_int) -> Number {
    text.sized(size).ok().and_then(scan).map_or(Number::Int(0), |(number, _)| number)
}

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
    let Some(at) = (unsafe { at.as_mut() }) else { return 0 };
    guard(|| {
        // SAFETY: the crate's contract.
        let found = unsafe { CText::new(*at).with_size(end.as_raw().addr().saturating_sub(at.addr())).and_then(scan) };
        found.map_or(0, |(number, length)| {
            *at = at.wrapping_add(length);
            match number {
                Number::Int(value) => integer.set(value),
                Number::Real(value) => real.set(value),
            }
            1 + c_int::from(matches!(number, Number::Real(_)))
        })
    })
}

/// The number that `size` bytes start with, cut to an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_util_atoi(text: CText, size: c_int) -> sgs_Int {
    guard(|| match leading_number(text, size) {
        Number::Int(value) => value,
        Number::Real(value) => real_to_int(value),
    })
}

/// The number that `size` bytes start with as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_util_atof(text: CText, size: c_int) -> sgs_Real {
    guard(|| match leading_number(text, size) {
        Number::Int(value) => value as f64,
        Number::Real(value) => value,
    })
}

/// Reads the UTF-8 sequence that `size` bytes start with into `code`, and returns its length. For a broken one it
/// stores nothing, and returns the number of bytes to skip, negated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_decode(bytes: CText, size: usize, code: Pointer<u32>) -> c_int {
    // SAFETY: the crate's contract.
    let sequence = unsafe { bytes.with_size(size) }.and_then(utf8::first_sequence);
    sequence.map_or(0, |(found, length)| found.map(|found| code.set(found)).map_or(-1, |()| 1) * length as c_int)
}

/// Writes `code` as UTF-8 to `out`, which has room for 4 bytes, and returns how many it took: 0 past 0x10FFFF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_encode(code: u32, out: Pointer<c_char>) -> c_int {
    let mut room = [0; 4];
    let sequence = utf8::sequence_of(code, &mut room).unwrap_or_default();
    // SAFETY: the host has room for it.
    unsafe { out.items(sequence.len()) }.zip(sequence).for_each(|(place, &byte)| place.set(byte as c_char));
    sequence.len() as c_int
}

/// Writes `size` bytes to `file`, with each that is not printable ASCII as `\xHH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_print_safe(file: *mut FILE, bytes: CText, size: i32) {
    for &byte in bytes.sized(size).ok().filter(|_| !file.is_null()).unwrap_or_default() {
        let format = if byte == b' ' || byte.is_ascii_graphic() { c"%c" } else { c"\\x%02X" };
        // SAFETY: the crate's contract, and each format takes one int.
        unsafe { libc::fprintf(file, format.as_ptr(), c_int::from(byte)) };
    }
}

/// Reports a failed `sgs_BreakIf` on `stderr`, and calls `abort`. The library itself never calls it.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_BreakIfFunc(condition: CText, file: CText, line: c_int) {
    let [condition, file] = [&condition, &file].map(|text| text.as_c_str().unwrap_or_default().as_ptr());
    let format = c"\n== Error detected: \"%s\", file: %s, line %d ==\n";
    // SAFETY: the arguments are those of the format.
    unsafe {
        libc::fprintf(standard_stream(STANDARD_ERROR), format.as_ptr(), condition, file, line);
        libc::abort();
    }
}

/// The seconds since some fixed moment, on a clock that never goes back.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetTime() -> f64 {
    sgs_stdlib::core::system::monotonic_seconds()
}
