//! Between the engine's values and `sgs_Variable`, whose type is a set of flags and whose objects have another header.

use crate::constants::*;
use crate::host_object;
use crate::types::{sgs_VarData, sgs_Variable};
use sgs_stdlib::v09::type_flags;
use sgs_vm::{Type, Value, View};
use std::ffi::c_int;
use std::mem::ManuallyDrop;

/// The engine's type for a base or complete type of this API.
#[inline]
pub(crate) fn engine_type(flags: c_int) -> Option<Type> {
    Some(match flags & SGS_VTYPE_MASK {
        SGS_VT_NULL => Type::Null,
        SGS_VT_BOOL => Type::Bool,
        SGS_VT_INT => Type::Int,
        SGS_VT_REAL => Type::Real,
        SGS_VT_STRING => Type::String,
        SGS_VT_FUNC => Type::Function,
        SGS_VT_CFUNC => Type::Native,
        SGS_VT_OBJECT => Type::Object,
        _ => return None,
    })
}

/// `value` as a variable that holds no count.
#[inline]
pub(crate) fn lend(value: &Value) -> sgs_Variable {
    let mut data = sgs_VarData { I: value.payload() as i64 };
    match value.view() {
        View::Null | View::Int(_) | View::Real(_) => {}
        View::Bool(truth) => data.B = truth.into(),
        View::Object(object) => data.O = host_object::expose(object),
        _ => data.pRC = std::ptr::with_exposed_provenance_mut(value.payload() as usize),
    }
    sgs_Variable { r#type: type_flags(value), data }
}

/// A variable that takes over the count of `value`. The host gives that back with `sgs_Release`.
pub(crate) fn give(value: Value) -> sgs_Variable {
    lend(&ManuallyDrop::new(value))
}

/// The value in `variable`, without a count. An unknown type gives null. Only the member that the type names is read,
/// as a host leaves the rest undefined.
///
/// # Safety
/// The variable holds a live value.
#[inline]
pub(crate) unsafe fn read(variable: *const sgs_Variable) -> ManuallyDrop<Value> {
    // SAFETY: the caller's promise.
    unsafe {
        let kind = engine_type((*variable).r#type as c_int).unwrap_or(Type::Null);
        let payload = match kind {
            Type::Null => 0,
            Type::Bool => u64::from((*variable).data.B != 0),
            Type::Int | Type::Real => (*variable).data.I as u64,
            Type::Object => host_object::engine_header((*variable).data.O).expose_provenance() as u64,
            _ => (*variable).data.pRC.expose_provenance() as u64,
        };
        Value::from_parts(kind as u32, payload)
    }
}
