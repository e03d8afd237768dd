//! The engine's two outputs.

use crate::prelude::*;
use sgs_vm::{Output, Stream};

/// The address of `SGSOUTPUTFN_DEFAULT`.
const DEFAULT: usize = usize::MAX;

fn get(context: ContextPointer, stream: Stream, function: Pointer<sgs_OutputFunc>, userdata: Pointer<*mut c_void>) {
    context.with(|vm| {
        let output = vm.engine().output(stream);
        function.set(Some(output.function));
        userdata.set(output.userdata);
    });
}

unsafe extern "C" fn discard(_: *mut c_void, _: *mut Context, _: *const c_void, _: usize) {}

fn set(vm: &Context, stream: Stream, function: sgs_OutputFunc, userdata: *mut c_void) {
    let function = function.unwrap_or(discard);
    let output = match function as usize {
        DEFAULT if userdata.is_null() => Output::standard(stream),
        DEFAULT => Output::file(userdata.cast()),
        _ => Output { function, userdata },
    };
    // SAFETY: the host keeps the function and its userdata usable.
    unsafe { vm.engine().set_output(stream, output) };
}

unsafe fn write(vm: &Context, stream: Stream, name: &str, bytes: CText, size: usize) -> Result<()> {
    // SAFETY: the caller passes the size that came with the pointer.
    unsafe { bytes.required_with_size(vm, name, size) }.map(|bytes| vm.write(stream, bytes))
}

unsafe fn write_formatted(vm: &Context, stream: Stream, format: CText, list: VaListPointer) -> Result<SGSBOOL> {
    let format = format.as_c_str().ok_or(Failed)?;
    // SAFETY: the caller passes a list that matches the format.
    Ok(unsafe { list.format(format.as_ptr(), |text| vm.write(stream, text)) }.is_some().into())
}

/// Gives the function that receives what scripts print, and its userdata. The function can be called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetOutputFunc(
    context: ContextPointer,
    function: Pointer<sgs_OutputFunc>,
    userdata: Pointer<*mut c_void>,
) {
    get(context, Stream::Out, function, userdata);
}

/// Sends what scripts print to `function`, for the whole engine. NULL drops the text.
/// With `SGSOUTPUTFN_DEFAULT`, `userdata` is the `FILE*` to write to, or NULL for `stdout`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetOutputFunc(context: ContextPointer, function: sgs_OutputFunc, userdata: *mut c_void) {
    context.with(|vm| set(vm, Stream::Out, function, userdata));
}

/// Writes `size` bytes to the output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Write(context: ContextPointer, bytes: *const c_void, size: usize) {
    // SAFETY: the host passed the size with the pointer.
    context.attempt(|vm| unsafe { write(vm, Stream::Out, "sgs_Write: ptr", CText::new(bytes.cast()), size) });
}

/// Writes to the output as `printf` does. False if the text cannot be formatted.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_Writef(context: ContextPointer, format: CText, _: Ellipsis) -> SGSBOOL {
    variadic_entry!(sgs_Writef_entry)
}

variadic_body!(sgs_Writef_entry, sgs_Writef_body => write_formatted_out);

unsafe extern "C" fn write_formatted_out(context: ContextPointer, format: CText, list: VaListPointer) -> SGSBOOL {
    // SAFETY: the host passed a list that matches the format.
    context.attempt(|vm| unsafe { write_formatted(vm, Stream::Out, format, list) })
}

/// Gives the function that receives `errprint` and the default message function, and its userdata. The function can be called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetErrOutputFunc(
    context: ContextPointer,
    function: Pointer<sgs_OutputFunc>,
    userdata: Pointer<*mut c_void>,
) {
    get(context, Stream::Error, function, userdata);
}

/// Sends `errprint` and the default message function to `function`, for the whole engine. NULL drops the text.
/// With `SGSOUTPUTFN_DEFAULT`, `userdata` is the `FILE*` to write to, or NULL for `stderr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetErrOutputFunc(
    context: ContextPointer,
    function: sgs_OutputFunc,
    userdata: *mut c_void,
) {
    context.with(|vm| set(vm, Stream::Error, function, userdata));
}

/// Writes `size` bytes to the error output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ErrWrite(context: ContextPointer, bytes: *const c_void, size: usize) {
    // SAFETY: the host passed the size with the pointer.
    context.attempt(|vm| unsafe { write(vm, Stream::Error, "sgs_ErrWrite: ptr", CText::new(bytes.cast()), size) });
}

/// Writes to the error output as `printf` does. False if the text cannot be formatted.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_ErrWritef(context: ContextPointer, format: CText, _: Ellipsis) -> SGSBOOL {
    variadic_entry!(sgs_ErrWritef_entry)
}

variadic_body!(sgs_ErrWritef_entry, sgs_ErrWritef_body => write_formatted_error);

unsafe extern "C" fn write_formatted_error(context: ContextPointer, format: CText, list: VaListPointer) -> SGSBOOL {
    // SAFETY: the host passed a list that matches the format.
    context.attempt(|vm| unsafe { write_formatted(vm, Stream::Error, format, list) })
}
