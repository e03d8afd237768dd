//! Characters, UTF-8 and numbers in text. None of this needs an engine.

use crate::prelude::*;
use sgs_compiler::number::{Number, scan};
use sgs_stdlib::string::utf8;
use sgs_vm::real_to_int;

/// Returns whether `chr`, as a `char`, is among the characters of `str`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_isoneof(chr: c_int, str: CText) -> c_int {
    str.bytes().unwrap_or_default().iter().any(|&byte| c_int::from(byte as c_char) == chr).into()
}

/// Returns whether `c` is a hexadecimal digit.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_hexchar(c: c_int) -> c_int {
    u8::try_from(c).is_ok_and(|byte| byte.is_ascii_hexdigit()).into()
}

/// Returns the value of a hexadecimal digit, or -1 if `c` is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_gethex(c: c_int) -> c_int {
    u8::try_from(c).ok().and_then(|byte| char::from(byte).to_digit(16)).map_or(-1, |value| value as c_int)
}

/// Returns an ASCII capital as a small letter, and anything else as it is.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_tolower(c: c_int) -> c_int {
    u8::try_from(c).map_or(c, |byte| byte.to_ascii_lowercase().into())
}

/// Reads a number as scripts do from the text between `*at` and `end`, and moves `*at` past it. Returns 1 for an int,
/// stored in `*outi`, 2 for a real, stored in `*outf`, and 0 if the text does not start with a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_strtonum(
    at: *mut *const c_char,
    end: CText,
    outi: Pointer<sgs_Int>,
    outf: Pointer<sgs_Real>,
) -> c_int {
    // SAFETY: the crate's contract, and the number lies within the text.
    guard(|| unsafe {
        let Some(at) = at.as_mut() else { return 0 };
        let size = end.as_raw().addr().saturating_sub(at.addr());
        let Some((number, length)) = CText::new(*at).with_size(size).and_then(scan) else { return 0 };
        *at = at.add(length);
        match number {
            Number::Int(int) => outi.set(int),
            Number::Real(real) => outf.set(real),
        }
        if matches!(number, Number::Int(_)) { 1 } else { 2 }
    })
}

/// Returns the number that `len` bytes start with, cut to an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_atoi(str: CText, len: usize) -> sgs_Int {
    // SAFETY: the crate's contract.
    guard(|| match unsafe { str.with_size(len) }.and_then(scan) {
        Some((Number::Int(int), _)) => int,
        Some((Number::Real(real), _)) => real_to_int(real),
        None => 0,
    })
}

/// Returns the number that `len` bytes start with as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_atof(str: CText, len: usize) -> sgs_Real {
    // SAFETY: the crate's contract.
    guard(|| match unsafe { str.with_size(len) }.and_then(scan) {
        Some((Number::Int(int), _)) => int as f64,
        Some((Number::Real(real), _)) => real,
        None => 0.0,
    })
}

/// Reads the UTF-8 sequence that `size` bytes start with into `*outchar`, and returns its length. For a broken one it
/// stores nothing, and returns the number of bytes to skip, negated. Overlong forms and surrogates are let through.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_decode(buf: *mut c_char, size: usize, outchar: Pointer<u32>) -> c_int {
    // SAFETY: the crate's contract.
    guard(|| match unsafe { CText::new(buf).with_size(size).and_then(utf8::first_sequence) } {
        Some((Some(code), length)) => {
            outchar.set(code);
            length as c_int
        }
        Some((None, length)) => -(length as c_int),
        None => 0,
    })
}

/// Writes `ch` as UTF-8 to `out`, which has room for 4 bytes, and returns how many it took: 0 if `ch` is past 0x10FFFF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_encode(ch: u32, out: Pointer<c_char>) -> c_int {
    let mut room = [0; 4];
    let bytes = utf8::sequence_of(ch, &mut room).unwrap_or_default();
    // SAFETY: the host has room for them.
    unsafe { out.items(bytes.len()) }.zip(bytes).for_each(|(place, &byte)| place.set(byte as c_char));
    bytes.len() as c_int
}
