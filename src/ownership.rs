//! Reference counts and the collector.

use crate::prelude::*;
use sgs_vm::increment_count;

fn each(
    vm: &Context,
    name: &'static str,
    array: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
    visit: impl Fn(Pointer<sgs_Variable>),
) -> Result<()> {
    if count > 0 {
        // SAFETY: the host passed the count with the array.
        unsafe { array.required(vm, name)?.items(count as usize) }.for_each(visit);
    }
    Ok(())
}

#[inline(always)]
fn acquire(variable: Pointer<sgs_Variable>) {
    variable.get().and_then(sgs_Variable::count).inspect(|count| increment_count(count));
}

/// Adds a reference to what `variable` holds. The caller then owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Acquire(context: ContextPointer, variable: Pointer<sgs_Variable>) {
    let refuse = |vm: &Context| required(vm, "sgs_Acquire: var", None);
    context.quickly(|_| (!variable.is_null()).then(|| acquire(variable)), refuse);
}

/// `sgs_Acquire` for `count` variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_AcquireArray(
    context: ContextPointer,
    variables: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) {
    context.attempt(|vm| each(vm, "sgs_AcquireArray: var", variables, count, acquire));
}

/// Gives up the reference that `variable` owns, and makes it null. This may run a destructor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Release(context: ContextPointer, variable: Pointer<sgs_Variable>) {
    let release_shared = |_: &Context| {
        match variable.get()?.count() {
            // The last reference, or a count that has overflowed.
            Some(count) if count.get() <= 1 => return None,
            Some(count) => count.set(count.get() - 1),
            None => {}
        }
        variable.set(sgs_Variable::NULL);
        Some(())
    };
    context.quickly(release_shared, move |vm| {
        variable.required(vm, "sgs_Release: var").map(|variable| variable.assign(Value::NULL))
    });
}

/// `sgs_Release` for `count` variables, first to last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ReleaseArray(
    context: ContextPointer,
    variables: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) {
    context.attempt(|vm| each(vm, "sgs_ReleaseArray: var", variables, count, |variable| variable.assign(Value::NULL)));
}

/// Makes `to` own a reference to what `from` holds, and releases what it held. `to` must be initialized.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Assign(context: ContextPointer, to: Pointer<sgs_Variable>, from: Pointer<sgs_Variable>) {
    context.attempt(|vm| {
        to.required(vm, "sgs_Assign: var_to")?.assign(from.value(vm, "sgs_Assign: var_from")?);
        Ok(())
    });
}

/// Writes a new reference to `object` to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitObjectPtr(out: Pointer<sgs_Variable>, object: ObjectPointer) {
    guard(|| out.initialize(object.get()));
}

/// Writes a new reference to `thread` to `out`, which the caller then owns. NULL gives null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitThreadPtr(out: Pointer<sgs_Variable>, thread: ContextPointer) {
    guard(|| out.initialize(thread.get()));
}

/// Adds a reference to `object`. The caller then owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjAcquire(context: ContextPointer, object: ObjectPointer) {
    context.attempt(|vm| required(vm, "sgs_ObjAcquire: obj", object.get()).map(std::mem::forget));
}

/// Gives up a reference to `object`. This may run a destructor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjRelease(context: ContextPointer, object: ObjectPointer) {
    // SAFETY: the host gives up its reference.
    context.attempt(|vm| required(vm, "sgs_ObjRelease: obj", unsafe { object.take() }).map(drop));
}

/// Makes `*to` own a reference to `object`, and releases what it held. Either object may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjAssign(context: ContextPointer, to: Pointer<ObjectPointer>, object: ObjectPointer) {
    context.attempt(|vm| {
        let old = required(vm, "sgs_ObjAssign: dest", to.get())?;
        to.set(ObjectPointer::give(object.get()));
        // SAFETY: `*to` owned a reference, and has been overwritten.
        drop(unsafe { old.take() });
        Ok(())
    });
}

/// Destroys the objects that no stack, global, thread or registry entry reaches, cycles included.
/// A reference that only the host holds does not keep an object alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GCExecute(context: ContextPointer) {
    context.with(|vm| _ = vm.collect_garbage());
}

/// In a `gcmark` callback, tells the collector that the object holds `variable`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GCMark(context: ContextPointer, variable: Pointer<sgs_Variable>) {
    context.attempt(|vm| variable.required(vm, "sgs_GCMark: var").map(|variable| vm.mark(&variable.borrow())));
}

/// `sgs_GCMark` for `count` variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GCMarkArray(
    context: ContextPointer,
    variables: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) {
    context.attempt(|vm| each(vm, "sgs_GCMarkArray: var", variables, count, |variable| vm.mark(&variable.borrow())));
}

/// `sgs_GCMark` for an object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ObjGCMark(context: ContextPointer, object: ObjectPointer) {
    context.attempt(|vm| required(vm, "sgs_ObjGCMark: obj", object.borrow()).map(|object| vm.mark(object.as_value())));
}
