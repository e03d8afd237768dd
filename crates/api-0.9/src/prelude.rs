//! What nearly every group of functions uses.

pub(crate) use crate::boundary::*;
pub(crate) use crate::constants::*;
pub(crate) use crate::types::*;
pub(crate) use sgs_ffi::{CText, ContextPointer, Pointer, SGSBOOL, SGSRESULT, guard};
pub(crate) use sgs_vm::{Context, Reply, Status, Value};
pub(crate) use std::ffi::{c_char, c_int, c_void};
pub(crate) use std::ptr;
