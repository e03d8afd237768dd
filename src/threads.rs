//! Contexts beyond the first: forks, pausing and resuming, managed threads, and the events that they wait for.

use crate::calls::refuse_call;
use crate::prelude::*;
use crate::stack::change_size;
use sgs_stdlib::core::event::{self, Event};
use sgs_vm::Thread;
use std::mem::ManuallyDrop;

fn resume(vm: &Context, arguments: c_int) -> Result<c_int> {
    let size = stack::size(vm);
    if vm.is_paused() && !(0..=size).contains(&arguments) {
        return Err(misuse(
            vm,
            ("sgs_ResumeState: not enough items in stack (need: ", arguments, ", got: ", size, ")"),
        ));
    }
    vm.resume(arguments as usize).map(|count| count as c_int).ok_or(Failed)
}

fn start(parent: ContextPointer, vm: &Context, arguments: sgs_StkIdx, has_this: bool) -> Result<Thread> {
    let parent = required(vm, "sgs_CreateSubthread: T", parent.get())?;
    let others = 1 + usize::from(has_this);
    let count = usize::try_from(arguments).ok().map(|count| count + others).filter(|count| *count <= vm.stack_len());
    let mut call = vm.list();
    call.extend(stack::top_items(vm, count.ok_or_else(|| refuse_call(vm, arguments, others as i64))?))?;
    vm.start_thread(parent, &call[0], has_this.then(|| &call[1]), &call[others..])
}

/// The context that the engine was made with. NULL gives NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RootContext(context: ContextPointer) -> *mut sgs_Context {
    context.get().map_or(ptr::null_mut(), |vm| vm.engine().root().as_pointer())
}

/// Makes a context with the same globals and message function, which the caller must pass to `sgs_ReleaseState`.
/// With `copy` it has a copy of the stack, and of a paused script, which it can resume on its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ForkState(context: ContextPointer, copy: c_int) -> *mut sgs_Context {
    context.attempt(|vm| {
        let fork = vm.engine().heap().with_overdraft(|| if copy != 0 { vm.fork_copy() } else { vm.fork() })?;
        Ok(ManuallyDrop::new(fork).as_pointer())
    })
}

/// Gives up a reference to a context. The last reference to the root context takes the engine with it.
/// The last reference to any context also frees the calls on it that were left by an exception or `longjmp`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ReleaseState(context: ContextPointer) {
    let Some(vm) = context.get() else { return };
    let owned = sgs_Variable { r#type: SGS_VT_THREAD, data: sgs_VarData { T: context.as_raw() } };
    if vm.is_root() && owned.borrow().reference_count() == Some(1) {
        // SAFETY: the host gives up the engine.
        return unsafe { crate::engine::sgs_DestroyEngine(context) };
    }
    vm.forget_idle_interrupt();
    // SAFETY: the host owns a count of the context, and with the last one it gives up its calls on it too.
    guard(|| unsafe { Thread::give_up(ptr::NonNull::from(vm)) });
}

/// Makes the script pause when the running C function returns, and yield what that returns.
/// False if no script called it, or if another C function lies below.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PauseState(context: ContextPointer) -> SGSBOOL {
    context.with(|vm| vm.pause().into())
}

/// Resumes a paused script. The top `arguments` items become the results of the call that paused.
/// Leaves what the script then yields or returns, and writes the count to `count` unless that is NULL.
/// False if the context is not paused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ResumeStateRet(
    context: ContextPointer,
    arguments: c_int,
    count: Pointer<c_int>,
) -> SGSBOOL {
    context.attempt(|vm| {
        count.set(resume(vm, arguments)?);
        Ok(true.into())
    })
}

/// Like `sgs_ResumeStateRet`, but leaves exactly `expected` items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ResumeStateExp(context: ContextPointer, arguments: c_int, expected: c_int) -> SGSBOOL {
    context.attempt(|vm| change_size(vm, i64::from(expected) - i64::from(resume(vm, arguments)?)).map(|()| true.into()))
}

/// Starts a managed thread of `parent`, and runs it until it yields. The stack of `context` holds the call as for
/// `sgs_XFCall`, and keeps it. The thread goes to `out`, which the caller then owns, or is pushed if `out` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateSubthread(
    parent: ContextPointer,
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    arguments: sgs_StkIdx,
    has_this: c_int,
) {
    context.attempt(|vm| deliver(vm, out, start(parent, vm, arguments, has_this != 0)));
}

/// Lets `elapsed` time pass for the managed threads of this context, and resumes those that are due.
/// Returns how many are left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProcessSubthreads(context: ContextPointer, elapsed: sgs_Real) -> c_int {
    context.with(|vm| vm.process_threads(elapsed) as c_int)
}

/// Makes this managed thread end once `event` converts to true, or if `enable` is false, takes that back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_EndOn(context: ContextPointer, event: sgs_Variable, enable: c_int) {
    context.attempt(|vm| vm.end_on(&event.value(), enable != 0));
}

/// Makes an event that is not signaled. It goes to `out`, which the caller then owns, or is pushed if `out` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateEvent(context: ContextPointer, out: Pointer<sgs_Variable>) -> SGSONE {
    context.attempt(|vm| deliver(vm, out, Event::create(vm, false)))
}

/// Like `sgs_CreateEvent`, but gives the event that the dict `pool` has under a name of `size` bytes, made if missing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreatePooledEventBuf(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    pool: sgs_Variable,
    name: CText,
    size: sgs_SizeVal,
) -> SGSONE {
    context.attempt(|vm| {
        // SAFETY: the host passed the size with the pointer.
        let name = unsafe { name.required_with_size(vm, "sgs_CreatePooledEventBuf: str", size) };
        deliver(vm, out, name.and_then(|name| event::pooled(vm, &pool.value(), vm.name(name)?.as_value(), false)))
    })
}

/// Sets whether an event is signaled, unless `state` is `SGS_QUERY`, and returns whether it was before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_EventState(context: ContextPointer, event: sgs_Variable, state: c_int) -> SGSBOOL {
    context.attempt(|vm| {
        let event = event.borrow();
        let wrong_type = || misuse(vm, "sgs_EventState: specified variable is not of 'event' type");
        let signaled = &Event::of(&event).ok_or_else(wrong_type)?.signaled;
        Ok(if state == SGS_QUERY { signaled.get() } else { signaled.replace(state != 0) }.into())
    })
}
