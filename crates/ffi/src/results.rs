//! The four meanings of a returned `int`. In C they are macros for `int`; here each is a type, so that each has its own
//! [`Fallback`].

use crate::Fallback;
use sgs_vm::Status;
use std::ffi::c_int;

/// Zero or a count on success, a negative `SGS_E*` code on failure.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SGSRESULT(pub c_int);

impl SGSRESULT {
    /// No error.
    pub const SUCCESS: Self = Self(0);
    /// Not found.
    pub const ENOTFND: Self = Self(-1);
    /// The source does not compile.
    pub const ECOMP: Self = Self(-2);
    /// Not an object. Only the 0.9 library uses it.
    pub const ENOTOBJ: Self = Self(-3);
    /// Not supported.
    pub const ENOTSUP: Self = Self(-4);
    /// Out of bounds.
    pub const EBOUNDS: Self = Self(-5);
    /// An argument is invalid.
    pub const EINVAL: Self = Self(-6);
    /// The operation started and could not finish.
    pub const EINPROC: Self = Self(-7);
}

impl From<Status> for SGSRESULT {
    fn from(status: Status) -> Self {
        Self(status.0)
    }
}

impl Fallback for SGSRESULT {
    fn fallback() -> Self {
        Self::EINPROC
    }
}

/// True or false.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SGSBOOL(pub c_int);

impl From<bool> for SGSBOOL {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl From<SGSBOOL> for bool {
    fn from(value: SGSBOOL) -> Self {
        value.0 != 0
    }
}

impl Fallback for SGSBOOL {
    fn fallback() -> Self {
        Self(0)
    }
}

/// The number of values pushed, for a C function to return: 1, or 0 if the push itself failed.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SGSONE(pub c_int);

impl Fallback for SGSONE {
    fn fallback() -> Self {
        Self(0)
    }
}

/// Always 0, for a C function that has nothing to return.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SGSZERO(pub c_int);

impl Fallback for SGSZERO {
    fn fallback() -> Self {
        Self(0)
    }
}
