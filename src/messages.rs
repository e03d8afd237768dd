//! Warnings and errors.

use crate::prelude::*;
use crate::sgs_ErrorOutputFunc;
use sgs_vm::{Handler, Level};

/// The addresses of `SGSMSGFN_DEFAULT` and `SGSMSGFN_DEFAULT_NOABORT`.
const DEFAULT: usize = usize::MAX;
const DEFAULT_NO_ABORT: usize = usize::MAX - 1;

unsafe extern "C" fn discard(_: *mut c_void, _: *mut Context, _: c_int, _: *const c_char) {}

fn error_info(vm: &Context, parts: c_int, level: c_int, text: CText, mut emit: impl FnMut(&[u8])) {
    if parts & SGS_ERRORINFO_STACK != 0 {
        vm.backtrace_lines(&mut emit);
    }
    if parts & SGS_ERRORINFO_ERROR != 0 {
        vm.message_line(Level(level), text.bytes().unwrap_or_default(), emit);
    }
}

/// Gives the message function of this context, and its userdata. The function can be called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetMsgFunc(
    context: ContextPointer,
    function: Pointer<sgs_MsgFunc>,
    userdata: Pointer<*mut c_void>,
) {
    context.with(|vm| {
        function.set(Some(vm.handler().function));
        userdata.set(vm.handler().userdata);
    });
}

/// Sets the message function of this context. Contexts that are made from it later inherit it.
/// NULL drops the messages, and an error then does not stop the script.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetMsgFunc(context: ContextPointer, function: sgs_MsgFunc, userdata: *mut c_void) {
    context.with(|vm| {
        let function = function.unwrap_or(discard);
        let function = match function as usize {
            DEFAULT => Handler::DEFAULT.function,
            DEFAULT_NO_ABORT => Handler::NO_ABORT.function,
            _ => function,
        };
        // SAFETY: the host keeps the function and its userdata usable.
        unsafe { vm.set_handler(Handler { function, userdata }) };
    });
}

/// Reports a message, formatted as by `printf`, after the name of the running C function if it has one.
/// It always returns to its caller, and returns 0.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_Msg(context: ContextPointer, level: c_int, format: CText, _: Ellipsis) -> SGSZERO {
    variadic_entry!(sgs_Msg_entry)
}

variadic_body!(sgs_Msg_entry, sgs_Msg_body => report);

unsafe extern "C" fn report(context: ContextPointer, level: c_int, format: CText, list: VaListPointer) -> SGSZERO {
    context.attempt(|vm| {
        let format = required(vm, "sgs_Msg: what", format.as_c_str())?;
        if vm.would_report(Level(level)) {
            // SAFETY: the host passed a list that matches the format.
            let reported = unsafe { list.format(format.as_ptr(), |text| vm.message(Level(level), text)) };
            reported.ok_or_else(|| vm.error("sgs_Msg ERROR: failed to print the message"))?;
        }
        Ok(SGSZERO(0))
    })
}

/// Prints the `SGS_ERRORINFO_*` parts of a report, as the default message function does, by calling `print` for each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_WriteErrorInfo(
    context: ContextPointer,
    parts: c_int,
    print: sgs_ErrorOutputFunc,
    userdata: *mut c_void,
    level: c_int,
    text: CText,
) {
    context.attempt(|vm| {
        let print = required(vm, "sgs_WriteErrorInfo: func", print)?;
        error_info(vm, parts, level, text, |line| {
            let size = c_int::try_from(line.len()).unwrap_or(c_int::MAX);
            // SAFETY: the function works like `fprintf`, and the arguments match the format.
            unsafe { print(userdata, c"%.*s".as_ptr(), size, line.as_ptr()) };
        });
        Ok(())
    });
}

/// Pushes what `sgs_WriteErrorInfo` would print, as one string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushErrorInfo(context: ContextPointer, parts: c_int, level: c_int, text: CText) {
    context.attempt(|vm| {
        let (mut report, mut written) = (vm.buffer(), Ok(()));
        error_info(vm, parts, level, text, |line| written = written.and(report.write(line)));
        vm.push(written.and_then(|()| vm.string(&report)).ok())
    });
}
