//! Making the host's objects, and the tables that let their types be shared.

use crate::prelude::*;
use sgs_stdlib::core::types;
use sgs_vm::{Engine, Extension, List, Object, Weak};
use std::cell::RefCell;

/// Hosts write to a new object without checking for NULL, so it may go over the memory limit.
fn create(
    vm: &Context,
    out: Pointer<sgs_Variable>,
    iface: *mut sgs_ObjInterface,
    data: *mut c_void,
    in_place: u32,
) -> Result<*mut c_void> {
    vm.engine().heap().with_overdraft(|| {
        // With room made first, a failed push cannot run the destructor on data that the host has not filled in.
        vm.reserve_stack(usize::from(out.is_null()))?;
        if required(vm, "sgs_CreateObject: iface", ptr::NonNull::new(iface)).is_ok()
            // SAFETY: the host keeps its interface alive.
            && let Ok(object) = unsafe { Object::host(vm.engine(), iface.cast(), data, in_place) }
        {
            let data = object.data();
            return deliver(vm, out, Ok(object)).map(|_| data);
        }
        deliver(vm, out, Ok(Value::NULL)).map(|_| ptr::null_mut())
    })
}

/// The short cut of [`create`], for an object that is pushed and finds its memory at hand.
#[inline(always)]
fn push_recycled(
    vm: &Context,
    out: Pointer<sgs_Variable>,
    iface: *mut sgs_ObjInterface,
    mut data: *mut c_void,
    in_place: u32,
) -> Option<*mut c_void> {
    if !out.is_null() || iface.is_null() {
        return None;
    }
    vm.push_if_room(|| {
        // SAFETY: the host keeps its interface alive.
        let object = unsafe { Object::recycled_host(vm.engine(), iface.cast(), data, in_place) }?;
        data = object.data();
        Some(object.into())
    })?;
    Some(data)
}

/// What `sgs_PushInterface` has made, by the address of the function that made it.
struct Interfaces(RefCell<List<(usize, Weak)>>);

impl Extension for Interfaces {
    fn new(engine: &Engine) -> Self {
        Self(RefCell::new(List::new(engine.heap())))
    }
}

fn interface(vm: &Context, generator: sgs_CFunc) -> Result<Object> {
    let generator = required(vm, "sgs_PushInterface: igfn", generator)?;
    let (cache, address) = (&vm.engine().extension::<Interfaces>()?.0, generator as usize);
    let position = || cache.borrow().iter().position(|(known, _)| *known == address);
    if let Some(object) = position().and_then(|position| cache.borrow()[position].1.upgrade()) {
        return Ok(object);
    }
    let made = vm.call(&crate::variable::native(Some(generator)), None, &[])?;
    let object = made.as_object().ok_or_else(|| misuse(vm, "sgs_PushInterface: failed to create the interface"))?;
    let entry = (address, Weak::new(object)?);
    match position() {
        Some(position) => cache.borrow_mut()[position] = entry,
        None => cache.borrow_mut().push(entry)?,
    }
    object.set_is_interface(true);
    Ok(object.clone())
}

/// Makes an object with `data` and `iface`, which must outlive it.
/// It goes to `out`, which the caller then owns, or is pushed if `out` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateObject(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    data: *mut c_void,
    iface: *mut sgs_ObjInterface,
) -> SGSONE {
    context.quickly(
        |vm| push_recycled(vm, out, iface, data, 0).map(|_| SGSONE(1)),
        move |vm| create(vm, out, iface, data, 0).map(|_| SGSONE(1)),
    )
}

/// Like `sgs_CreateObject`, but the data is `size` zero bytes inside the object, aligned to 8. Returns their address.
/// Returns NULL if `size` is 0, or if the allocator has failed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateObjectIPA(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    size: u32,
    iface: *mut sgs_ObjInterface,
) -> *mut c_void {
    let data = ptr::null_mut();
    context.quickly(|vm| push_recycled(vm, out, iface, data, size), move |vm| create(vm, out, iface, data, size))
}

/// In an object callback, the number that goes with it: see `sgs_ObjInterface`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjectArg(context: ContextPointer) -> c_int {
    context.get().map_or(0, Context::object_argument)
}

/// Runs the `destruct` callback of `object` now. It runs again when the last reference goes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjCallDtor(context: ContextPointer, object: ObjectPointer) {
    context.attempt(|vm| {
        // SAFETY: a host that asks for this has a destructor that can run again.
        required(vm, "sgs_ObjCallDtor: obj", object.get()).map(|object| unsafe { vm.run_destructor(&object) })
    });
}

/// Makes `object` hold a reference to `metaobject`, or to none if that is NULL, and releases its previous one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjSetMetaObj(context: ContextPointer, object: ObjectPointer, metaobject: ObjectPointer) {
    context.attempt(|vm| {
        required(vm, "sgs_ObjSetMetaObj: obj", object.get()).map(|object| object.set_metaobject(metaobject.get()))
    });
}

/// The metaobject of `object`, borrowed, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjGetMetaObj(object: ObjectPointer) -> ObjectPointer {
    // SAFETY: the object keeps its metaobject alive.
    guard(|| unsafe { ObjectPointer::lend(object.borrow().and_then(|object| object.metaobject()).as_ref()) })
}

/// Sets whether the metamethods of its metaobject apply to `object`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjSetMetaMethodEnable(object: ObjectPointer, enable: SGSBOOL) {
    guard(|| _ = object.borrow().inspect(|object| object.enable_metamethods(enable.into())));
}

/// Whether the metamethods of its metaobject apply to `object`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjGetMetaMethodEnable(object: ObjectPointer) -> SGSBOOL {
    guard(|| object.borrow().is_some_and(|object| object.has_metamethods()).into())
}

/// Pushes the object that `generator` returns, such as a table of methods. Failure pushes null.
/// While that object lives, later calls push it again without calling `generator`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushInterface(context: ContextPointer, generator: sgs_CFunc) -> SGSONE {
    context.attempt(|vm| pushed(vm, interface(vm, generator).ok()))
}

/// Like `sgs_PushInterface`, but the object goes to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitInterface(context: ContextPointer, out: Pointer<sgs_Variable>, generator: sgs_CFunc) {
    context.attempt(|vm| {
        out.required(vm, "sgs_InitInterface: var").map(|out| out.initialize(interface(vm, generator).ok()))
    });
}

/// Lets other code find `iface` by `name`. False if the name is taken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegisterType(
    context: ContextPointer,
    name: CText,
    iface: *mut sgs_ObjInterface,
) -> SGSBOOL {
    context.attempt(|vm| {
        if iface.is_null() {
            return Err(misuse(vm, "sgs_RegisterType: cannot register NULL interface"));
        }
        types::register(vm, name.required(vm, "sgs_RegisterType: name")?, iface.cast()).map(SGSBOOL::from)
    })
}

/// Undoes `sgs_RegisterType`. False if the name is not registered.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_UnregisterType(context: ContextPointer, name: CText) -> SGSBOOL {
    context.attempt(|vm| types::unregister(vm, name.required(vm, "sgs_UnregisterType: name")?).map(SGSBOOL::from))
}

/// The interface that is registered as `name`, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_FindType(context: ContextPointer, name: CText) -> *mut sgs_ObjInterface {
    context.attempt(|vm| Ok(types::find(vm, name.required(vm, "sgs_FindType: name")?).cast_mut().cast()))
}
