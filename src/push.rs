//! Pushing values. Where an argument is wrong, null is pushed, so that the host's stack stays balanced.

use crate::prelude::*;
use std::mem::ManuallyDrop;

/// Pushes the value that `make` lends.
#[inline(always)]
fn push(context: ContextPointer, make: impl Fn() -> ManuallyDrop<Value> + Copy) -> SGSONE {
    context.quickly(
        |vm| vm.push_if_room(|| Some(Value::clone(&make()))).map(|()| SGSONE(1)),
        move |vm| pushed(vm, Value::clone(&make())),
    )
}

/// Pushes a value that has no count.
#[inline(always)]
fn push_plain(context: ContextPointer, value: impl Into<Value> + Copy) -> SGSONE {
    push(context, move || ManuallyDrop::new(value.into()))
}

/// Pushes `count` nulls. A negative count pushes none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushNulls(context: ContextPointer, count: c_int) -> SGSONE {
    context.attempt(|vm| stack::resize(vm, vm.stack_len() + count.max(0) as usize).map(|()| SGSONE(1)))
}

/// Pushes true for any `value` but 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushBool(context: ContextPointer, value: sgs_Bool) -> SGSONE {
    push_plain(context, value != 0)
}

/// Pushes an int.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushInt(context: ContextPointer, value: sgs_Int) -> SGSONE {
    push_plain(context, value)
}

/// Pushes a real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushReal(context: ContextPointer, value: sgs_Real) -> SGSONE {
    push_plain(context, value)
}

/// Pushes a copy of a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushString(context: ContextPointer, text: CText) -> SGSONE {
    context.attempt(|vm| pushed(vm, text.required(vm, "sgs_PushString: str").and_then(|text| vm.string(text)).ok()))
}

/// Pushes a string with a copy of `size` bytes, which may include NULs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushStringBuf(context: ContextPointer, bytes: CText, size: sgs_SizeVal) -> SGSONE {
    context.attempt(|vm| {
        // SAFETY: the host passed the size with the pointer.
        let bytes = unsafe { bytes.required_with_size(vm, "sgs_PushStringBuf: str", size) };
        pushed(vm, bytes.and_then(|bytes| vm.string(bytes)).ok())
    })
}

/// Pushes a C function, or null if it is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushCFunc(context: ContextPointer, function: sgs_CFunc) -> SGSONE {
    context.attempt(|vm| pushed(vm, crate::variable::native(function)))
}

/// Pushes a new reference to an object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushObjectPtr(context: ContextPointer, object: ObjectPointer) -> SGSONE {
    context.attempt(|vm| pushed(vm, required(vm, "sgs_PushObjectPtr: obj", object.get()).ok()))
}

/// Pushes a new reference to a context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushThreadPtr(context: ContextPointer, thread: ContextPointer) -> SGSONE {
    context.attempt(|vm| pushed(vm, required(vm, "sgs_PushThreadPtr: T", thread.get()).ok()))
}

/// Pushes a pointer, which the engine never follows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushPtr(context: ContextPointer, pointer: *mut c_void) -> SGSONE {
    context.attempt(|vm| pushed(vm, Value::pointer(pointer)))
}

/// Pushes a new reference to `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushVariable(context: ContextPointer, value: sgs_Variable) -> SGSONE {
    push(context, move || value.borrow())
}
