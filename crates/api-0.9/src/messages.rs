//! Output, messages, and the name that a C function reports under.

use crate::prelude::*;
use sgs_ffi::variadic::{Ellipsis, VaListPointer};
use sgs_ffi::{variadic_body, variadic_entry};
use sgs_vm::{Engine, Extension, Handler, Level, MessageFunction, Output, Stream};
use std::cell::Cell;

/// `SGSOUTPUTFN_DEFAULT` and `SGSPRINTFN_DEFAULT`, as addresses.
const DEFAULT: usize = usize::MAX;
/// `SGSPRINTFN_DEFAULT_NOABORT`, as an address.
const DEFAULT_NO_ABORT: usize = usize::MAX - 1;

/// The host's output function, which takes a narrower size than the engine's.
struct HostOutput(Cell<sgs_OutputFunc>);

impl Extension for HostOutput {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(None))
    }
}

unsafe extern "C" fn write_to_host(userdata: *mut c_void, context: *mut Context, bytes: *const c_void, size: usize) {
    // SAFETY: the engine passes a live context, and the host vouches for its function. No string is too long for it.
    unsafe {
        if let Some(function) = (*context).engine().existing_extension::<HostOutput>().and_then(|output| output.0.get())
        {
            function(userdata, context.cast(), bytes, size.min(sgs_SizeVal::MAX as usize) as sgs_SizeVal);
        }
    }
}

unsafe extern "C" fn ignore_message(_: *mut c_void, _: *mut Context, _: c_int, _: *const c_char) {}

/// Sends `stream` to a `FILE*`, where NULL means the standard one.
unsafe fn redirect_to_file(engine: &Engine, stream: Stream, file: *mut c_void) {
    // SAFETY: the caller vouches for the file.
    unsafe {
        engine.set_output(stream, if file.is_null() { Output::standard(stream) } else { Output::file(file.cast()) })
    }
}

/// Sets where scripts print. With `SGSOUTPUTFN_DEFAULT`, `userdata` is a `FILE*`, or NULL for `stdout`. A NULL function
/// drops the output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetOutputFunc(context: ContextPointer, function: sgs_OutputFunc, userdata: *mut c_void) {
    // SAFETY: the host vouches for its function and its userdata.
    context.with(|vm| unsafe {
        if function.is_some_and(|function| function as usize == DEFAULT) {
            redirect_to_file(vm.engine(), Stream::Out, userdata);
        } else if let Ok(output) = vm.engine().heap().with_overdraft(|| vm.engine().extension::<HostOutput>()) {
            output.0.set(function);
            vm.engine().set_output(Stream::Out, Output { function: write_to_host, userdata });
        }
    });
}

/// Passes `size` bytes to the output function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Write(context: ContextPointer, bytes: *const c_void, size: sgs_SizeVal) {
    // SAFETY: the crate's contract.
    context.with(|vm| unsafe { CText::new(bytes.cast()) }.sized(size).map_or((), |bytes| vm.write(Stream::Out, bytes)));
}

/// Formats as `printf` does, and passes the text to the output function.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_Writef(context: ContextPointer, format: CText, _: Ellipsis) {
    variadic_entry!(sgs_Writef_entry)
}

variadic_body!(sgs_Writef_entry, sgs_Writef_body => write_formatted);

fn formatted(
    context: ContextPointer,
    format: CText,
    list: VaListPointer,
    consume: impl FnOnce(&Context, &[u8]),
) -> c_int {
    context.with(|vm| {
        if !format.as_raw().is_null() {
            // SAFETY: the host passes the arguments of its format.
            unsafe { list.format(format.as_raw(), |text| consume(vm, text)) };
        }
        0
    })
}

extern "C" fn write_formatted(context: ContextPointer, format: CText, list: VaListPointer) -> c_int {
    formatted(context, format, list, |vm, text| vm.write(Stream::Out, text))
}

/// Sets where messages go. `SGSPRINTFN_DEFAULT` prints each with a backtrace and stops the script at an error, and
/// `SGSPRINTFN_DEFAULT_NOABORT` only prints. For both, `userdata` is a `FILE*`, or NULL for `stderr`. A NULL function
/// drops the messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetPrintFunc(context: ContextPointer, function: sgs_PrintFunc, userdata: *mut c_void) {
    // SAFETY: the host vouches for its function and its userdata. The function differs from the engine's only in the
    // name of the context's type.
    context.with(|vm| unsafe {
        vm.set_handler(match function.map(|function| function as *const ()) {
            None => Handler { function: ignore_message, userdata: ptr::null_mut() },
            Some(sentinel) if sentinel.addr() >= DEFAULT_NO_ABORT => {
                redirect_to_file(vm.engine(), Stream::Error, userdata);
                if sentinel.addr() == DEFAULT { Handler::DEFAULT } else { Handler::NO_ABORT }
            }
            Some(function) => {
                Handler { function: std::mem::transmute::<*const (), MessageFunction>(function), userdata }
            }
        });
    });
}

/// Reports a message that is formatted as by `printf`, after the name of the running C function. It returns 0.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_Printf(context: ContextPointer, level: c_int, format: CText, _: Ellipsis) -> c_int {
    variadic_entry!(sgs_Printf_entry)
}

variadic_body!(sgs_Printf_entry, sgs_Printf_body => report_formatted);

extern "C" fn report_formatted(context: ContextPointer, level: c_int, format: CText, list: VaListPointer) -> c_int {
    formatted(context, format, list, |vm, text| _ = vm.message(Level(level), text))
}

/// Whether the running C function has named itself.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_HasFuncName(context: ContextPointer) -> SGSBOOL {
    context.with(|vm| vm.function_name().is_some().into())
}

/// Names the running C function in messages and backtraces. The text is not copied, so it must outlive the call.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_FuncName(context: ContextPointer, name: CText) {
    // SAFETY: the host vouches for the text.
    context.with(|vm| unsafe { vm.set_function_name_pointer(name.as_raw()) });
}
