//! Making a host's objects, telling them apart, and taking part in collections.

use crate::host_object::{self, expose, interface_of};
use crate::prelude::*;
use crate::stack::peek;
use sgs_stdlib::core::types;
use sgs_vm::{Failed, Object};

#[inline(always)]
fn with_object<T>(vm: &Context, index: c_int, look: impl FnOnce(&Object) -> T) -> Option<T> {
    peek(vm, index, |item| item.as_object().map(look)).flatten()
}

/// Pushes a new object. `interface` is an `SGS_OP_*` list or an `sgs_ObjInterface`, and must outlive it.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushObject(context: ContextPointer, data: *mut c_void, interface: InterfacePointer) {
    context.push(|vm| {
        // Only the object's destructor can free `data`, so the memory limit must not refuse the object.
        Ok(vm.engine().heap().with_overdraft(|| host_object::create(vm, interface.as_pointer(), data, 0))?.0)
    });
}

/// Pushes a new object whose `data` is `size` bytes inside it, and returns those, set to 0. If the size is negative or
/// the allocator fails, it pushes null and returns NULL.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushObjectIPA(
    context: ContextPointer,
    size: sgs_SizeVal,
    interface: InterfacePointer,
) -> *mut c_void {
    let mut in_place = ptr::null_mut();
    context.push(|vm| {
        let size = u32::try_from(size).map_err(|_| Failed)?;
        let (object, data) = vm.engine().heap().with_overdraft(|| {
            vm.reserve_stack(1)?;
            host_object::create(vm, interface.as_pointer(), ptr::null_mut(), size)
        })?;
        in_place = data;
        Ok(object)
    });
    in_place
}

/// Whether the item at `index` is an object with `interface`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IsObject(context: ContextPointer, index: c_int, interface: InterfacePointer) -> SGSBOOL {
    context.with(|vm| (with_object(vm, index, interface_of) == Some(interface.as_pointer())).into())
}

/// The header of the object at `index`, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetObjectStruct(context: ContextPointer, index: c_int) -> *mut sgs_VarObj {
    context.with(|vm| with_object(vm, index, expose).unwrap_or(ptr::null_mut()))
}

/// The `data` of a host's object, or NULL for any other.
pub(crate) fn data_of(object: &Object) -> *mut c_void {
    // SAFETY: the header lives as long as its object.
    host_object::header(object).map_or(ptr::null_mut(), |header| unsafe { (*header).data })
}

/// The `data` of the object at `index`, or NULL if the host made no such object. Unless `SGS_RELEASE_0_9_0` is defined,
/// a macro below sends this name to `sgs_GetObjectStruct`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetObjectData(context: ContextPointer, index: c_int) -> *mut c_void {
    context.with(|vm| with_object(vm, index, data_of).unwrap_or(ptr::null_mut()))
}

/// The interface of the object at `index`, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetObjectIface(context: ContextPointer, index: c_int) -> sgs_IfacePtr {
    context.with(|vm| with_object(vm, index, interface_of).unwrap_or(ptr::null_mut()))
}

fn change_header(context: ContextPointer, index: c_int, change: impl FnOnce(*mut sgs_VarObj)) -> SGSBOOL {
    context.with(|vm| with_object(vm, index, host_object::header).flatten().map(change).is_some().into())
}

/// Sets the `data` of the object at `index`. False if the host made no such object.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetObjectData(context: ContextPointer, index: c_int, data: *mut c_void) -> SGSBOOL {
    // SAFETY: the stack keeps the object alive.
    change_header(context, index, |header| unsafe { (*header).data = data })
}

/// Sets the interface of the object at `index`. False if the host made no such object.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetObjectIface(context: ContextPointer, index: c_int, interface: InterfacePointer) -> SGSBOOL {
    // SAFETY: the stack keeps the object alive.
    change_header(context, index, |header| unsafe { (*header).iface = interface.as_pointer() })
}

/// In a callback of an `sgs_ObjInterface`: for `getindex` and `setindex`, 1 for a property and 0 for an index; for
/// `expr`, the `SGS_EOP_*` operation; for `serialize`, the mode.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ObjectArg(context: ContextPointer) -> c_int {
    context.with(Context::object_argument)
}

/// Runs the destructor of a host's object now, and returns its code. It runs again when the object is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjCallDtor(context: ContextPointer, object: *mut sgs_VarObj) -> SGSRESULT {
    context.code(|vm| {
        if object.is_null() {
            return Err(Status::INVALID);
        }
        // SAFETY: the crate's contract.
        let object = Object::clone(&*unsafe { Object::from_pointer(host_object::engine_header(object)) });
        host_object::header(&object).ok_or(Status::NOT_SUPPORTED)?;
        vm.check_native_stack()?;
        match vm.in_empty_frame(0, || host_object::destruct(vm, &object, true)) {
            Err(status) if status != Status::NOT_FOUND => Err(status),
            _ => Ok(()),
        }
    })
}

/// Tells the collector, from a marking callback, that the object holds `variable`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GCMark(context: ContextPointer, variable: VariablePointer) -> SGSRESULT {
    context.code(|vm| variable.get().map(|value| vm.mark(&value)))
}

/// Destroys the objects that neither the stack nor a global leads to. It returns the first code other than
/// `SGS_ENOTFND` that a marker or destructor fails with. After a marker has failed, nothing is destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GCExecute(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| vm.try_collect_garbage().map(drop))
}

/// Gives `interface` a name that other modules can find it by. `SGS_EINVAL` for NULL, and `SGS_EINPROC` if the name is
/// taken.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_RegisterType(context: ContextPointer, name: CText, interface: InterfacePointer) -> SGSRESULT {
    context.code(|vm| {
        let interface = ptr::NonNull::new(interface.as_pointer()).ok_or(Status::INVALID)?;
        types::register(vm, name.text()?, interface.as_ptr().cast())?.then_some(()).ok_or(Status::INTERRUPTED)
    })
}

/// Frees the name of a type. Fails with `SGS_ENOTFND`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_UnregisterType(context: ContextPointer, name: CText) -> SGSRESULT {
    context.code(|vm| types::unregister(vm, name.text()?)?.then_some(()).ok_or(Status::NOT_FOUND))
}

/// The interface that is registered as `name`, or NULL. The built-in names are `array`, `array_iterator`, `dict`,
/// `dict_iterator`, `class` and `closure`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_FindType(context: ContextPointer, name: CText) -> sgs_IfacePtr {
    context.with(|vm| name.bytes().map_or(ptr::null(), |name| types::find(vm, name)).cast_mut().cast())
}
