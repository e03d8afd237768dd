//! Counters, listings, and the names of codes.

use crate::prelude::*;
use sgs_stdlib::core::statistics;
use std::ffi::CStr;

const RESULTS: &[&CStr] =
    &[c"SUCCESS", c"ENOTFND", c"ECOMP", c"<UNUSED>", c"ENOTSUP", c"EBOUNDS", c"EINVAL", c"EINPROC"];
const TYPES: &[&CStr] =
    &[c"null", c"bool", c"int", c"real", c"string", c"function", c"C function", c"object", c"ptr", c"thread"];
#[rustfmt::skip]
const INSTRUCTIONS: &[&CStr] = &[
    c"nop", c"push", c"int", c"ret1", c"return", c"jump", c"jump_if_true", c"jump_if_false", c"jump_if_null", c"call",
    c"for_prep", c"for_load", c"for_jump", c"loadconst", c"getvar", c"setvar", c"getprop", c"setprop", c"getindex",
    c"setindex", c"arrpush", c"clsrinfo", c"makeclsr", c"getclsr", c"setclsr", c"set", c"mconcat", c"concat", c"negate",
    c"bool_inv", c"invert", c"inc", c"dec", c"add", c"sub", c"mul", c"div", c"mod", c"and", c"or", c"xor", c"lsh",
    c"rsh", c"seq", c"sneq", c"eq", c"neq", c"lt", c"gte", c"gt", c"lte", c"rawcmp", c"array", c"dict", c"map",
    c"class", c"new", c"rsym", c"cotrt", c"cotrf", c"coabort", c"yldjmp",
];

/// Returns one of the `SGS_STAT_*` numbers, or prints one of the listings and returns 0. Gives `SGS_EINVAL` for others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Stat(context: ContextPointer, which: c_int) -> isize {
    context.with(|vm| statistics::query(vm, which))
}

/// The name of a code of one of the `SGS_CODE_*` kinds, as constant text, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CodeString(kind: c_int, code: c_int) -> *const c_char {
    let name = match kind {
        SGS_CODE_ER => Some(RESULTS.get(code.min(0).unsigned_abs() as usize).unwrap_or(&c"UNKNOWN ERROR")),
        SGS_CODE_VT => TYPES.get(code as usize),
        SGS_CODE_OP => INSTRUCTIONS.get(code as usize),
        _ => None,
    };
    name.map_or(ptr::null(), |name| name.as_ptr())
}
