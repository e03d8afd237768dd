//! The types of the functions that a host gives to the library.

use crate::sgs_Context;
use crate::types::{sgs_ScriptFSData, sgs_VarObj};
use sgs_ffi::SGSRESULT;
use sgs_ffi::variadic::VaListPointer;
use std::ffi::{c_char, c_int, c_void};

/// A function that scripts can call. Its arguments are its frame. It returns how many items on top are its results.
pub type sgs_CFunc = Option<unsafe extern "C" fn(context: *mut sgs_Context) -> c_int>;

/// An allocator that works like `realloc`, except that size 0 frees the block and returns NULL.
pub type sgs_MemFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void>;

/// Receives what scripts print.
pub type sgs_OutputFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, bytes: *const c_void, size: usize)>;

/// Receives warnings and errors. The script goes on unless this calls `sgs_Abort`.
pub type sgs_MsgFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, level: c_int, text: *const c_char)>;

/// Receives the `SGS_HOOK_*` events. The last stack frame says where each one happens.
pub type sgs_HookFunc = Option<unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, event: c_int)>;

/// Carries out one `SGS_SFS_FILE_*` operation, for `include` and `sgs_EvalFile`.
pub type sgs_ScriptFSFunc = Option<
    unsafe extern "C" fn(
        userdata: *mut c_void,
        context: *mut sgs_Context,
        operation: c_int,
        request: *mut sgs_ScriptFSData,
    ) -> SGSRESULT,
>;

/// Checks argument `index` for the letter `x` of `sgs_LoadArgs`, and returns whether it is acceptable.
pub type sgs_ArgCheckFunc =
    Option<unsafe extern "C" fn(context: *mut sgs_Context, index: c_int, list: VaListPointer, flags: c_int) -> c_int>;

/// An object callback. A negative result is a failure.
pub type sgs_OC_Self = Option<unsafe extern "C" fn(context: *mut sgs_Context, object: *mut sgs_VarObj) -> c_int>;

/// An object callback with a parameter. A negative result is a failure.
pub type sgs_OC_SlPr =
    Option<unsafe extern "C" fn(context: *mut sgs_Context, object: *mut sgs_VarObj, parameter: c_int) -> c_int>;

/// Another name for `sgs_OC_Self`.
pub type sgs_ObjCallback = sgs_OC_Self;
