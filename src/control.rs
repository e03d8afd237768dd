//! Steering the engine from outside, and looking at the calls that are under way.

use crate::prelude::*;
use crate::sgs_StackFrame;
use sgs_ffi::State;
use sgs_stdlib::c_runtime::Errno;
use sgs_vm::{Hook, Level};

/// Ends the script that called the running C function or callback, as far as the next C function below it.
/// False if there is no script to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Abort(context: ContextPointer) -> SGSBOOL {
    context.with(|vm| vm.abort().into())
}

/// Carries out one `SGS_CNTL_*`. One that sets something returns the old value, and an unknown one returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Cntl(context: ContextPointer, control: c_int, value: i32) -> i32 {
    context.attempt(|vm| {
        let old = match control {
            SGS_CNTL_STATE => vm.engine().extension::<State>()?.0.replace(value),
            SGS_CNTL_GET_STATE => vm.engine().existing_extension::<State>().map_or(0, |state| state.0.get()),
            SGS_CNTL_MINLEV | SGS_CNTL_GET_MINLEV => vm.minimum_level().0,
            SGS_CNTL_APILEV | SGS_CNTL_GET_APILEV => vm.api_level().0,
            SGS_CNTL_ERRNO | SGS_CNTL_SET_ERRNO | SGS_CNTL_GET_ERRNO => vm.errno(),
            SGS_CNTL_ERRSUP | SGS_CNTL_GET_ERRSUP => vm.suppression(),
            SGS_CNTL_NUMRETVALS => vm.last_result_count() as i32,
            SGS_CNTL_GET_PAUSED => vm.is_paused().into(),
            SGS_CNTL_GET_ABORT => vm.was_aborted().into(),
            _ => 0,
        };
        match control {
            SGS_CNTL_MINLEV => vm.set_minimum_level(Level(value)),
            SGS_CNTL_APILEV => vm.set_api_level(Level(value)),
            SGS_CNTL_ERRNO => vm.set_errno(if value != 0 { 0 } else { Errno::current().0 }),
            SGS_CNTL_SET_ERRNO => vm.set_errno(value),
            SGS_CNTL_ERRSUP => vm.set_suppression(value),
            _ => {}
        }
        Ok(old)
    })
}

/// Gives the hook of this context and its userdata. If there is none, returns false and writes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetHookFunc(
    context: ContextPointer,
    function: Pointer<sgs_HookFunc>,
    userdata: Pointer<*mut c_void>,
) -> SGSBOOL {
    context.attempt(|vm| {
        let hook = vm.hook().ok_or(Failed)?;
        function.set(Some(hook.function));
        userdata.set(hook.userdata);
        Ok(true.into())
    })
}

/// Sets the hook of this context, or removes it if `function` is NULL. Other contexts do not inherit it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetHookFunc(context: ContextPointer, function: sgs_HookFunc, userdata: *mut c_void) {
    // SAFETY: the host keeps the function and its userdata usable.
    context.with(|vm| unsafe { vm.set_hook(function.map(|function| Hook { function, userdata })) });
}

/// The call after `from`, or before it if `backward`, or NULL. A NULL `from` gives the outermost or the innermost.
/// A frame is valid until its call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetFramePtr(
    context: ContextPointer,
    from: *mut sgs_StackFrame,
    backward: c_int,
) -> *mut sgs_StackFrame {
    context.with(|vm| {
        let pointer = |frame: &sgs_StackFrame| ptr::from_ref(frame).cast_mut();
        // SAFETY: the host's frame is NULL or came from here, and is not freed before its call returns.
        let next = match (unsafe { from.as_ref() }, backward != 0) {
            (None, true) => vm.frames().next().as_deref().map(pointer),
            (Some(from), true) => from.caller().map(pointer),
            (from, false) => {
                vm.frames_from_outermost().nth(from.map_or(0, sgs_StackFrame::depth)).as_deref().map(pointer)
            }
        };
        next.unwrap_or(ptr::null_mut())
    })
}

/// Gives the function name, file and line of a frame. Any output may be NULL. The texts last until the call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StackFrameInfo(
    context: ContextPointer,
    frame: *mut sgs_StackFrame,
    name: Pointer<*const c_char>,
    file: Pointer<*const c_char>,
    line: Pointer<c_int>,
) {
    context.with(|vm| {
        // SAFETY: the host's frame is NULL or came from `sgs_GetFramePtr`.
        let info = required(vm, "sgs_StackFrameInfo: frame", unsafe { frame.as_ref() }).map(|frame| vm.describe(frame));
        name.set(info.as_ref().map_or(c"", |info| info.name()).as_ptr());
        file.set(info.as_ref().map_or(c"", |info| info.file()).as_ptr());
        line.set(info.map_or(0, |info| info.line as c_int));
    });
}
