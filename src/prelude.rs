//! The names that nearly every group of functions uses.

pub(crate) use crate::callbacks::*;
pub(crate) use crate::constants::*;
pub(crate) use crate::sgs_Context;
pub(crate) use crate::types::*;
pub(crate) use crate::variable::{Place, deliver, pushed, string_parts};
pub(crate) use sgs_ffi::variadic::{Ellipsis, VaListPointer};
pub(crate) use sgs_ffi::{CText, ContextPointer, ObjectPointer, Pointer, SGSBOOL, SGSONE, SGSRESULT, SGSZERO};
pub(crate) use sgs_ffi::{guard, misuse, required, stack, variadic_body, variadic_entry};
pub(crate) use sgs_vm::{Context, Failed, Result, Str, Value};
pub(crate) use std::ffi::{c_char, c_int, c_void};
pub(crate) use std::ptr;
