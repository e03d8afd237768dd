//! Statistics, settings, and the names of codes.

use crate::prelude::*;
use crate::variable::engine_type;
use sgs_ffi::State;
use sgs_stdlib::c_runtime::Errno;
use sgs_vm::Level;
use std::ffi::CStr;

/// Returns one of the `SGS_STAT_*` numbers, or writes one of the dumps and returns 0. `SGS_EINVAL` for any other.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Stat(context: ContextPointer, which: c_int) -> SGSMIXED {
    context.with(|vm| SGSRESULT(sgs_stdlib::v09::statistic(vm, which)))
}

/// Gets or sets one of the `SGS_CNTL_*` settings, and returns what it was. For any other it returns 0.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Cntl(context: ContextPointer, which: c_int, value: i32) -> i32 {
    context.with(|vm| {
        let (level, error_number) = (vm.minimum_level().0, vm.errno());
        let state = || vm.engine().extension::<State>();
        match which {
            SGS_CNTL_MINLEV => vm.set_minimum_level(Level(value)),
            SGS_CNTL_ERRNO => vm.set_errno(if value != 0 { 0 } else { Errno::current().0 }),
            SGS_CNTL_SET_ERRNO => vm.set_errno(value),
            _ => {}
        }
        match which {
            SGS_CNTL_STATE => state().map_or(0, |state| state.0.replace(value)),
            SGS_CNTL_GET_STATE => state().map_or(0, |state| state.0.get()),
            SGS_CNTL_MINLEV | SGS_CNTL_GET_MINLEV => level,
            SGS_CNTL_ERRNO | SGS_CNTL_SET_ERRNO | SGS_CNTL_GET_ERRNO => error_number,
            _ => 0,
        }
    })
}

const RESULTS: &[&CStr] =
    &[c"SUCCESS", c"ENOTFND", c"ECOMP", c"ENOTOBJ", c"ENOTSUP", c"EBOUNDS", c"EINVAL", c"EINPROC"];

const TYPES: &[&CStr] = &[c"null", c"bool", c"int", c"real", c"string", c"function", c"C function", c"object"];

#[rustfmt::skip]
const OPERATIONS: &[&CStr] = &[
    c"end", c"destruct", c"getindex", c"setindex", c"convert", c"serialize", c"dump", c"gcmark", c"getnext", c"call", c"expr",
];

#[rustfmt::skip]
const INSTRUCTIONS: &[&CStr] = &[
    c"nop", c"push", c"pop_reg", c"return", c"jump", c"jump_if_true", c"jump_if_false", c"call", c"for_prep",
    c"for_load", c"for_jump", c"loadconst", c"getvar", c"setvar", c"getprop", c"setprop", c"getindex", c"setindex",
    c"genclsr", c"pushclsr", c"makeclsr", c"getclsr", c"setclsr", c"set", c"clone", c"concat", c"negate", c"bool_inv",
    c"invert", c"inc", c"dec", c"add", c"sub", c"mul", c"div", c"mod", c"and", c"or", c"xor", c"lsh", c"rsh", c"seq",
    c"sneq", c"eq", c"neq", c"lt", c"gte", c"gt", c"lte", c"array", c"dict",
];

/// The name of `value` in one of the `SGS_CODE_*` sets, or NULL if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_CodeString(set: c_int, value: c_int) -> *const c_char {
    let from = |names: &[&'static CStr], position: c_int| names.get(usize::try_from(position).ok()?).copied();
    let name = match (set, value) {
        (SGS_CODE_ER, SGS_INFO) => Some(c"INFO"),
        (SGS_CODE_ER, SGS_WARNING) => Some(c"WARNING"),
        (SGS_CODE_ER, SGS_ERROR) => Some(c"ERROR"),
        (SGS_CODE_ER, _) => from(RESULTS, value.saturating_neg()),
        (SGS_CODE_VT, _) => engine_type(value).and_then(|kind| from(TYPES, kind as c_int)),
        (SGS_CODE_OP, _) => from(INSTRUCTIONS, value),
        (SGS_CODE_OI, _) => from(OPERATIONS, value),
        _ => None,
    };
    name.map_or(std::ptr::null(), CStr::as_ptr)
}
