//! Characters, UTF-8 and numbers in text. None of this needs an engine.

use crate::prelude::*;
use sgs_ffi::text;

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
    // SAFETY: the crate's contract.
    unsafe { text::read_number(at, end, outi, outf) }
}

/// Returns the number that `len` bytes start with, cut to an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_atoi(str: CText, len: usize) -> sgs_Int {
    // SAFETY: the crate's contract.
    text::leading_int(unsafe { str.with_size(len) })
}

/// Returns the number that `len` bytes start with as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_util_atof(str: CText, len: usize) -> sgs_Real {
    // SAFETY: the crate's contract.
    text::leading_real(unsafe { str.with_size(len) })
}

/// Reads the UTF-8 sequence that `size` bytes start with into `*outchar`, and returns its length. For a broken one it
/// stores nothing, and returns the number of bytes to skip, negated. Overlong forms and surrogates are let through.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_decode(buf: *mut c_char, size: usize, outchar: Pointer<u32>) -> c_int {
    // SAFETY: the crate's contract.
    unsafe { text::decode_utf8(CText::new(buf).with_size(size), outchar) }
}

/// Writes `ch` as UTF-8 to `out`, which has room for 4 bytes, and returns how many it took: 0 if `ch` is past 0x10FFFF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_utf8_encode(ch: u32, out: Pointer<c_char>) -> c_int {
    // SAFETY: the crate's contract.
    unsafe { text::encode_utf8(ch, out) }
}
