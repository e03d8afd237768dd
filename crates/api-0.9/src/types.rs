//! The types of the 0.9 API, as C sees them. Hosts read and write the structs directly.

use crate::boundary::sgs_IfacePtr;
use crate::{sgs_Context, sgs_iFunc, sgs_iStr};
use sgs_ffi::variadic::VaListParameter;
use std::ffi::{c_char, c_int, c_void};

/// A script's bool: 0 or 1.
pub type sgs_Bool = i32;
/// A script's int.
pub type sgs_Int = i64;
/// A script's real.
pub type sgs_Real = f64;
/// A size or a count.
pub type sgs_SizeVal = i32;

/// A function that scripts can call. Its arguments are its frame. It returns how many items on top are its results.
pub type sgs_CFunc = Option<unsafe extern "C" fn(context: *mut sgs_Context) -> c_int>;

/// An allocator that works like `realloc`, except that size 0 frees the block and returns NULL.
pub type sgs_MemFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void>;

/// Receives what scripts print.
pub type sgs_OutputFunc = Option<
    unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, bytes: *const c_void, size: sgs_SizeVal),
>;

/// Receives warnings and errors. The script goes on unless this calls `sgs_Abort`.
pub type sgs_PrintFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, level: c_int, text: *const c_char)>;

/// Receives the `SGS_HOOK_*` events. The last stack frame says where each one happens.
pub type sgs_HookFunc = Option<unsafe extern "C" fn(userdata: *mut c_void, context: *mut sgs_Context, event: c_int)>;

/// Checks argument `index` for the letter `x` of `sgs_LoadArgs`, and returns whether it is acceptable.
pub type sgs_ArgCheckFunc =
    Option<unsafe extern "C" fn(context: *mut sgs_Context, index: c_int, list: VaListParameter, flags: c_int) -> c_int>;

/// A callback of an object. It runs in a frame of its own, and a negative result is a failure.
pub type sgs_ObjCallback =
    Option<unsafe extern "C" fn(context: *mut sgs_Context, object: *mut sgs_VarObj, argument: c_int) -> c_int>;

/// The header of an object. A host may write `data` and `iface` in the objects that it made, and read `iface` in any.
#[repr(C)]
pub struct sgs_VarObj {
    /// The number of references when the library last handed the object out.
    pub refcount: sgs_SizeVal,
    /// Private.
    pub redblue: u8,
    /// The host's data.
    pub data: *mut c_void,
    /// Its `SGS_OP_*` list or `sgs_ObjInterface`.
    pub iface: sgs_IfacePtr,
    /// Private.
    pub prev: *mut sgs_VarObj,
    /// Private.
    pub next: *mut sgs_VarObj,
    /// Private.
    pub getindex: *mut c_void,
    /// Private.
    pub getnext: *mut c_void,
}

/// The contents of a variable. Its type says which member holds.
#[repr(C)]
#[derive(Clone, Copy)]
pub union sgs_VarData {
    /// Private. Use `sgs_Acquire` and `sgs_Release`.
    pub pRC: *mut sgs_SizeVal,
    /// A bool.
    pub B: sgs_Bool,
    /// An int.
    pub I: sgs_Int,
    /// A real.
    pub R: sgs_Real,
    /// A string.
    pub S: *mut sgs_iStr,
    /// A script function.
    pub F: *mut sgs_iFunc,
    /// A C function.
    pub C: sgs_CFunc,
    /// An object.
    pub O: *mut sgs_VarObj,
}

/// A script value.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sgs_Variable {
    /// One of the `SGS_VTC_*` types.
    pub r#type: u32,
    /// Its contents.
    pub data: sgs_VarData,
}

/// A running function, as it was at the last `sgs_GetFramePtr`.
#[repr(C)]
pub struct sgs_StackFrame {
    /// What was called.
    pub func: *mut sgs_Variable,
    /// Always NULL.
    pub lntable: *mut u16,
    /// Always NULL.
    pub code: *const u32,
    /// In a script function, a word of 0: the original's `nop`.
    pub iptr: *const u32,
    /// Always NULL.
    pub iend: *const u32,
    /// Always NULL.
    pub lptr: *const u32,
    /// The name that a C function has given itself, or NULL.
    pub nfname: *const c_char,
    /// The file of a script function, or NULL.
    pub filename: *const c_char,
    /// The caller, or NULL.
    pub prev: *mut sgs_StackFrame,
    /// The function that it has called, or NULL.
    pub next: *mut sgs_StackFrame,
    /// Private.
    pub cached: *mut sgs_StackFrame,
}

/// A global for `sgs_RegFuncConsts`.
#[repr(C)]
pub struct sgs_RegFuncConst {
    /// Its name. NULL ends the list.
    pub name: *const c_char,
    /// Its value.
    pub value: sgs_CFunc,
}

/// A global for `sgs_RegIntConsts`.
#[repr(C)]
pub struct sgs_RegIntConst {
    /// Its name. NULL ends the list.
    pub name: *const c_char,
    /// Its value.
    pub value: sgs_Int,
}

/// A global for `sgs_RegRealConsts`.
#[repr(C)]
pub struct sgs_RegRealConst {
    /// Its name. NULL ends the list.
    pub name: *const c_char,
    /// Its value.
    pub value: sgs_Real,
}
