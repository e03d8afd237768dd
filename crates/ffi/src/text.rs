//! Numbers and UTF-8 in a host's text, for `sgs_util.h`. None of this needs an engine.

use crate::{CText, Pointer, guard};
use sgs_compiler::number::{Number, scan};
use sgs_stdlib::string::utf8;
use sgs_vm::real_to_int;
use std::ffi::{c_char, c_int};

/// `sgs_util_strtonum`
///
/// # Safety
/// `at` is NULL, or points to the start of a text that ends at `end`.
pub unsafe fn read_number(at: *mut *const c_char, end: CText, int: Pointer<i64>, real: Pointer<f64>) -> c_int {
    // SAFETY: the caller's promise, and the number lies within the text.
    guard(|| unsafe {
        let Some(at) = at.as_mut() else { return 0 };
        let size = end.as_raw().addr().saturating_sub(at.addr());
        let Some((number, length)) = CText::new(*at).with_size(size).and_then(scan) else { return 0 };
        *at = at.add(length);
        match number {
            Number::Int(value) => int.set(value),
            Number::Real(value) => real.set(value),
        }
        if matches!(number, Number::Int(_)) { 1 } else { 2 }
    })
}

/// `sgs_util_atoi`
pub fn leading_int(text: Option<&[u8]>) -> i64 {
    guard(|| match text.and_then(scan) {
        Some((Number::Int(int), _)) => int,
        Some((Number::Real(real), _)) => real_to_int(real),
        None => 0,
    })
}

/// `sgs_util_atof`
pub fn leading_real(text: Option<&[u8]>) -> f64 {
    guard(|| match text.and_then(scan) {
        Some((Number::Int(int), _)) => int as f64,
        Some((Number::Real(real), _)) => real,
        None => 0.0,
    })
}

/// `sgs_utf8_decode`
pub fn decode_utf8(text: Option<&[u8]>, out: Pointer<u32>) -> c_int {
    guard(|| match text.and_then(utf8::first_sequence) {
        Some((Some(code), length)) => {
            out.set(code);
            length as c_int
        }
        Some((None, length)) => -(length as c_int),
        None => 0,
    })
}

/// `sgs_utf8_encode`
///
/// # Safety
/// `out` is NULL or has room for 4 bytes.
pub unsafe fn encode_utf8(code: u32, out: Pointer<c_char>) -> c_int {
    let mut room = [0; 4];
    let bytes = utf8::sequence_of(code, &mut room).unwrap_or_default();
    // SAFETY: the caller's promise.
    unsafe { out.items(bytes.len()) }.zip(bytes).for_each(|(place, &byte)| place.set(byte as c_char));
    bytes.len() as c_int
}
