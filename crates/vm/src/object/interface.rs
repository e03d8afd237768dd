//! `sgs_ObjInterface`: the table of callbacks that gives an object its behaviour, and the numbers that they use.

use super::ObjectHeader;
use crate::Context;
use std::ffi::{CStr, c_char, c_int};

/// A callback whose operands are on the stack.
pub type Callback = unsafe extern "C" fn(*mut Context, *mut ObjectHeader) -> c_int;
/// A callback with one more number.
pub type CallbackWith = unsafe extern "C" fn(*mut Context, *mut ObjectHeader, c_int) -> c_int;

/// `sgs_ObjInterface`.
#[derive(Clone, Copy)]
#[repr(C)]
#[allow(missing_docs, reason = "the C API documents each callback")]
pub struct Interface {
    pub name: *const c_char,
    pub destruct: Option<Callback>,
    pub gcmark: Option<Callback>,
    pub getindex: Option<Callback>,
    pub setindex: Option<Callback>,
    pub convert: Option<CallbackWith>,
    pub serialize: Option<Callback>,
    pub dump: Option<CallbackWith>,
    pub getnext: Option<CallbackWith>,
    pub call: Option<Callback>,
    pub expr: Option<Callback>,
}

// SAFETY: the engine only reads an interface, and its name is constant text.
unsafe impl Sync for Interface {}

impl Interface {
    /// What an object has in place of a NULL interface, and once it has been destructed.
    pub(crate) const INERT: Self = Self::named(c"object");

    /// An interface without callbacks.
    pub const fn named(name: &'static CStr) -> Self {
        Self {
            name: name.as_ptr(),
            destruct: None,
            gcmark: None,
            getindex: None,
            setindex: None,
            convert: None,
            serialize: None,
            dump: None,
            getnext: None,
            call: None,
            expr: None,
        }
    }
}

/// The interfaces that an engine gives its built-in objects. A C library passes the ones that it exports, since hosts
/// compare their addresses.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named after its objects")]
pub struct Interfaces {
    pub array: &'static Interface,
    pub array_iterator: &'static Interface,
    pub dict: &'static Interface,
    pub dict_iterator: &'static Interface,
    pub map: &'static Interface,
    pub closure: &'static Interface,
    pub event: &'static Interface,
}

/// Why a callback or an operation failed: the negative `SGS_E*` codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(pub c_int);

impl Status {
    /// `SGS_ENOTFND`
    pub const NOT_FOUND: Self = Self(-1);
    /// `SGS_ECOMP`
    pub const COMPILE_ERROR: Self = Self(-2);
    /// `SGS_ENOTSUP`
    pub const NOT_SUPPORTED: Self = Self(-4);
    /// `SGS_EBOUNDS`
    pub const OUT_OF_BOUNDS: Self = Self(-5);
    /// `SGS_EINVAL`
    pub const INVALID: Self = Self(-6);
    /// `SGS_EINPROC`
    pub const INTERRUPTED: Self = Self(-7);
}

impl From<crate::Failed> for Status {
    fn from(_: crate::Failed) -> Self {
        Self::INTERRUPTED
    }
}

/// What a `convert` callback is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Conversion(pub c_int);

impl Conversion {
    /// `SGS_VT_BOOL`
    pub const BOOL: Self = Self(1);
    /// `SGS_VT_INT`, which only the 0.9 dialect asks for.
    pub const INT: Self = Self(2);
    /// `SGS_VT_REAL`, which only the 0.9 dialect asks for.
    pub const REAL: Self = Self(3);
    /// `SGS_VT_STRING`
    pub const STRING: Self = Self(4);
    /// `SGS_CONVOP_CLONE`
    pub const CLONE: Self = Self(0x10000);
    /// `SGS_CONVOP_TOTYPE`, which only the 0.9 dialect asks for.
    pub const TYPE_NAME: Self = Self(0x20000);
    /// `SGS_CONVOP_TOITER`
    pub const ITERATOR: Self = Self(0x30000);
}

/// What an `expr` callback is asked for, numbered as `SGS_EOP_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its operator")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Compare,
    Negate,
}

impl Operation {
    /// The operation with the public `number`.
    pub fn from_number(number: c_int) -> Option<Self> {
        use Operation::*;
        [Add, Subtract, Multiply, Divide, Modulo, Compare, Negate].get(number as usize).copied()
    }
}

/// `SGS_GETNEXT_KEY`
pub const GETNEXT_KEY: c_int = 1;
/// `SGS_GETNEXT_VALUE`
pub const GETNEXT_VALUE: c_int = 2;
