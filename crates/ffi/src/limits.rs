//! `sgs_limits.h`. Both libraries export these functions from here.

#![allow(non_snake_case, reason = "the names are those of the C API")]

use crate::ContextPointer;
use sgs_vm::{Engine, Restriction};
use std::ffi::{c_int, c_uint};

/// Forbids reading, writing and listing files, which includes loading scripts with `include`.
pub const SGS_DENY_FILES: c_uint = 1;
/// Forbids running commands, using the environment and ending the process.
pub const SGS_DENY_OS: c_uint = 2;
/// Forbids loading native modules.
pub const SGS_DENY_NATIVE: c_uint = 4;
/// Forbids loading bytecode, which includes functions in serialized data.
pub const SGS_DENY_BYTECODE: c_uint = 8;

const _: () = assert!(
    SGS_DENY_FILES == Restriction::Files as c_uint
        && SGS_DENY_OS == Restriction::System as c_uint
        && SGS_DENY_NATIVE == Restriction::Native as c_uint
        && SGS_DENY_BYTECODE == Restriction::Bytecode as c_uint
);

/// Caps the bytes that the engine holds from its allocator, counting what it holds already. 0 lifts the cap.
/// A script that needs more is stopped with the error "out of memory".
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetMemoryLimit(context: ContextPointer, bytes: usize) {
    context.with(|vm| vm.engine().heap().set_limit(bytes));
}

/// Allows this many more loop rounds and calls, from now on. 0 lifts the limit.
/// Once they are used up, every script is stopped with the error "step limit reached" until this is called again.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetStepLimit(context: ContextPointer, steps: u64) {
    context.with(|vm| vm.engine().set_step_limit(steps));
}

/// Sets how deep calls may nest in each context. The default is 200, or 256 in the 0.9 library. 0 lifts it.
/// Calls that pass through C keep a bound of their own, which depends on the size of the thread's stack.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetCallDepthLimit(context: ContextPointer, frames: c_int) {
    context.attempt(|vm| {
        let negative = |_| crate::misuse(vm, ("sgs_SetCallDepthLimit: frames (", frames, ") cannot be negative"));
        vm.engine().set_call_depth_limit(u32::try_from(frames).map_err(negative)?);
        Ok(())
    });
}

/// Sets how many bytes of the native stack one call of the engine may use, with the frames of the callbacks that it
/// makes. Give it what is left of your smallest fiber where it calls the engine. 0 restores the default, which asks for
/// fibers of 512 KB. A script that needs more gets the error "max. call stack size reached".
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetStackLimit(context: ContextPointer, bytes: usize) {
    context.with(|vm| vm.engine().set_stack_limit(bytes));
}

/// Stops the running script with the error "script interrupted". If none is running, it has no effect.
/// This is the one function that may be called from another thread or from a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Interrupt(context: ContextPointer) {
    if !context.as_raw().is_null() {
        // SAFETY: the host keeps the context alive during the call.
        unsafe { Engine::interrupt(context.as_raw()) };
    }
}

/// Forbids scripts the `SGS_DENY_*` actions in `denied`, and allows the others. A forbidden action warns and fails.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Restrict(context: ContextPointer, denied: c_uint) {
    context.with(|vm| vm.engine().restrict(denied));
}
