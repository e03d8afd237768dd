//! The fields of an object that is in a stack item or a variable. For anything else these give 0 or NULL, silently.

use crate::prelude::*;
use crate::util::dict_view;
use sgs_ffi::Fallback;
use sgs_vm::Object;

#[inline(always)]
fn of_item<T: Fallback>(context: ContextPointer, index: sgs_StkIdx, work: impl FnOnce(&Object) -> T) -> T {
    context.read(|vm| stack::glance(vm, index, |item| item.as_object().map(work)).unwrap_or_else(T::fallback))
}

#[inline(always)]
fn of_variable<T: Fallback>(variable: Pointer<sgs_Variable>, work: impl FnOnce(&Object) -> T) -> T {
    guard(|| variable.borrow().as_object().map_or_else(T::fallback, work))
}

fn has_interface(object: &Object, iface: *mut sgs_ObjInterface) -> bool {
    object.type_interface() == iface.cast()
}

/// Whether an item is an object with `iface`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsObject(
    context: ContextPointer,
    index: sgs_StkIdx,
    iface: *mut sgs_ObjInterface,
) -> SGSBOOL {
    of_item(context, index, |object| has_interface(object, iface).into())
}

/// `sgs_IsObject` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsObjectP(variable: Pointer<sgs_Variable>, iface: *mut sgs_ObjInterface) -> SGSBOOL {
    of_variable(variable, |object| has_interface(object, iface).into())
}

/// An item as a borrowed object, or NULL if it is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectStruct(context: ContextPointer, index: sgs_StkIdx) -> *mut sgs_VarObj {
    of_item(context, index, |object| object.as_pointer().cast())
}

/// `sgs_GetObjectStruct` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectStructP(variable: Pointer<sgs_Variable>) -> *mut sgs_VarObj {
    of_variable(variable, |object| object.as_pointer().cast())
}

/// The `data` of an item, or NULL if it is no object. For a dict or map it is a read-only `sgs_VHTable` of the
/// entries as they are now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectData(context: ContextPointer, index: sgs_StkIdx) -> *mut c_void {
    context.quickly(
        |vm| {
            stack::glance(vm, index, |item| {
                item.as_object().filter(|object| object.as_table().is_none()).map(Object::data)
            })
        },
        move |vm| stack::item(vm, index).as_ref().and_then(Value::as_object).map(dict_view::data_of).ok_or(Failed),
    )
}

/// `sgs_GetObjectData` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectDataP(variable: Pointer<sgs_Variable>) -> *mut c_void {
    of_variable(variable, dict_view::data_of)
}

/// The `iface` of an item, or NULL if it is no object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectIface(context: ContextPointer, index: sgs_StkIdx) -> *mut sgs_ObjInterface {
    of_item(context, index, |object| object.interface_pointer().cast_mut().cast())
}

/// `sgs_GetObjectIface` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetObjectIfaceP(variable: Pointer<sgs_Variable>) -> *mut sgs_ObjInterface {
    of_variable(variable, |object| object.interface_pointer().cast_mut().cast())
}

/// Sets the `data` of an item, if it is an object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetObjectData(context: ContextPointer, index: sgs_StkIdx, data: *mut c_void) {
    // SAFETY: the host knows what its callbacks expect.
    of_item(context, index, |object| unsafe { object.set_host_data(data) });
}

/// `sgs_SetObjectData` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetObjectDataP(variable: Pointer<sgs_Variable>, data: *mut c_void) {
    // SAFETY: the host knows what its callbacks expect.
    of_variable(variable, |object| unsafe { object.set_host_data(data) });
}

/// Sets the `iface` of an item, if it is an object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetObjectIface(context: ContextPointer, index: sgs_StkIdx, iface: *mut sgs_ObjInterface) {
    // SAFETY: the host keeps its interface alive.
    of_item(context, index, |object| unsafe { object.set_interface(iface.cast()) });
}

/// `sgs_SetObjectIface` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetObjectIfaceP(variable: Pointer<sgs_Variable>, iface: *mut sgs_ObjInterface) {
    // SAFETY: the host keeps its interface alive.
    of_variable(variable, |object| unsafe { object.set_interface(iface.cast()) });
}

/// If an item is an object with `iface`, or null and `strict` is false, stores it in `out` as `sgs_ObjAssign` does.
/// `*out` must be NULL or own a reference. `out` itself may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseObjectPtr(
    context: ContextPointer,
    index: sgs_StkIdx,
    iface: *mut sgs_ObjInterface,
    out: Pointer<ObjectPointer>,
    strict: c_int,
) -> SGSBOOL {
    context.with(|vm| {
        let item = stack::item(vm, index).unwrap_or_default();
        let object = item.as_object().filter(|object| has_interface(object, iface));
        let is_accepted = object.is_some() || (item.is_null() && strict == 0);
        if is_accepted && !out.is_null() {
            // SAFETY: `item` keeps the object alive, and the host has initialized `*out`.
            unsafe { crate::ownership::sgs_ObjAssign(context, out, ObjectPointer::lend(object)) };
        }
        is_accepted.into()
    })
}
