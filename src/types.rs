//! The types of the 1.4 API, as C sees them. Hosts read and write these structs directly.

use crate::callbacks::{sgs_CFunc, sgs_OC_Self, sgs_OC_SlPr};
use crate::{sgs_Context, sgs_OC_Operands, sgs_iFunc};
use std::ffi::{c_char, c_void};

/// A script's bool: 0 or 1.
pub type sgs_Bool = i32;
/// A script's int.
pub type sgs_Int = i64;
/// A script's real.
pub type sgs_Real = f64;
/// A size or a count.
pub type sgs_SizeVal = i32;
/// A stack index: 0 is the bottom of the frame and -1 is the top.
pub type sgs_StkIdx = i32;

/// One request to a script file system.
#[repr(C)]
pub struct sgs_ScriptFSData {
    /// The file system's own handle of the open file.
    pub userhandle: *mut c_void,
    /// The name of the file.
    pub filename: *const c_char,
    /// Where a read puts its bytes.
    pub output: *mut c_void,
    /// The size of the file after an open, and the number of bytes wanted by a read.
    pub size: usize,
}

/// The behaviour of a type of object. Any callback may be NULL. Each runs in a frame of its own.
#[repr(C)]
pub struct sgs_ObjInterface {
    /// What `typeof` gives.
    pub name: *const c_char,
    /// Releases what the object owns.
    pub destruct: sgs_OC_Self,
    /// Calls `sgs_GCMark` on each variable that the object owns.
    pub gcmark: sgs_OC_Self,
    /// Pushes the value for the key at index 0. `sgs_ObjectArg` is 1 for a property and 0 for an index.
    pub getindex: sgs_OC_Self,
    /// Stores the value at index 1 under the key at index 0. `sgs_ObjectArg` is as for `getindex`.
    pub setindex: sgs_OC_Operands,
    /// Pushes the object as `SGS_VT_BOOL` or `SGS_VT_STRING`, or the result of an `SGS_CONVOP_*`.
    pub convert: sgs_OC_SlPr,
    /// Calls `sgs_Serialize` for each part, then `sgs_SerializeObject`. `sgs_ObjectArg` is the mode.
    pub serialize: sgs_OC_Self,
    /// Pushes a description. The parameter is the depth to pass to `sgs_DumpVar`.
    pub dump: sgs_OC_SlPr,
    /// Given 0, advances and returns whether there is an item. Given `SGS_GETNEXT_*` flags, pushes key, then value.
    pub getnext: sgs_OC_SlPr,
    /// Runs like an `sgs_CFunc`.
    pub call: sgs_OC_Self,
    /// Pushes the result of the `SGS_EOP_*` in `sgs_ObjectArg`. The operands are the frame.
    pub expr: sgs_OC_Operands,
}

/// The header of an object. In-place data follows it.
#[repr(C)]
pub struct sgs_VarObj {
    /// The number of references.
    pub refcount: sgs_SizeVal,
    /// The size of the in-place data.
    pub appsize: u32,
    /// The collector's mark.
    pub redblue: u8,
    /// Whether the metamethods of the metaobject apply.
    pub mm_enable: u8,
    /// Whether `sgs_PushInterface` has cached this object.
    pub is_iface: u8,
    /// Whether `__setindex` is running for this object.
    pub in_setindex: u8,
    /// The host's data. It may be replaced at any time.
    pub data: *mut c_void,
    /// The type. It may be replaced at any time.
    pub iface: *mut sgs_ObjInterface,
    /// The collector's link to the next newer object.
    pub prev: *mut sgs_VarObj,
    /// The collector's link to the next older object.
    pub next: *mut sgs_VarObj,
    /// Where look-ups go on when this object has no answer. Set it with `sgs_ObjSetMetaObj`.
    pub metaobj: *mut sgs_VarObj,
}

/// The header of a string. Equal strings have the same address.
#[repr(C)]
pub struct sgs_iStr {
    /// The number of references.
    pub refcount: sgs_SizeVal,
    /// The number of bytes, without the final NUL.
    pub size: u32,
    /// `sgs_HashFunc` of the bytes.
    pub hash: u32,
}

/// The payload of a variable. Only the member that its type names has a meaning.
#[repr(C)]
#[derive(Clone, Copy)]
pub union sgs_VarData {
    /// The reference count of any counted type.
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
    /// A pointer that the engine never follows.
    pub P: *mut c_void,
    /// A coroutine.
    pub T: *mut sgs_Context,
}

/// A value of any type.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sgs_Variable {
    /// One of `SGS_VT_*`.
    pub r#type: u32,
    /// The payload.
    pub data: sgs_VarData,
}

/// A named C function.
#[repr(C)]
pub struct sgs_RegFuncConst {
    /// The name. NULL ends a list.
    pub name: *const c_char,
    /// The function.
    pub value: sgs_CFunc,
}

/// A named int.
#[repr(C)]
pub struct sgs_RegIntConst {
    /// The name. NULL ends a list.
    pub name: *const c_char,
    /// The number.
    pub value: sgs_Int,
}

/// A named real.
#[repr(C)]
pub struct sgs_RegRealConst {
    /// The name. NULL ends a list.
    pub name: *const c_char,
    /// The number.
    pub value: sgs_Real,
}
