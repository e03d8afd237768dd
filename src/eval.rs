//! Running and compiling source text and bytecode.

use crate::prelude::*;
use sgs_compiler::bytecode::Program;
use sgs_compiler::file;
use sgs_stdlib::core::file_system::{FileSystem, FileSystemFunction};
use sgs_stdlib::core::{eval, include};
use sgs_vm::{LoadError, Status};
use std::mem::transmute;

type Outcome<T> = std::result::Result<T, LoadError>;

fn result(context: ContextPointer, body: impl FnOnce(&Context) -> Outcome<usize>) -> SGSRESULT {
    context.with(|vm| body(vm).map_or_else(|error| error.0.into(), |count| SGSRESULT(count as c_int)))
}

fn invalid(_: Failed) -> LoadError {
    LoadError(Status::INVALID)
}

fn program(vm: &Context, code: &[u8]) -> Outcome<Program> {
    if file::is_bytecode(code) { vm.decode(code) } else { vm.compile(code) }
}

/// Runs `size` bytes of source text or bytecode, leaves what it returns on the stack, and returns the count.
/// If it cannot be loaded, reports why, leaves the stack alone and returns a negative code: `SGS_ECOMP` for bad source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_EvalBuffer(context: ContextPointer, code: CText, size: usize) -> SGSRESULT {
    result(context, |vm| {
        // SAFETY: the host passed the size with the pointer.
        let code = unsafe { code.required_with_size(vm, "sgs_EvalBuffer: buf", size) }.map_err(invalid)?;
        eval::evaluate(vm, code).map_err(LoadError)
    })
}

/// Like `sgs_EvalBuffer` for a file of the script file system. A missing file or a NULL path gives `SGS_ENOTFND`,
/// silently.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_EvalFile(context: ContextPointer, path: CText) -> SGSRESULT {
    result(context, |vm| {
        let path = path.as_c_str().ok_or(LoadError(Status::NOT_FOUND))?;
        eval::evaluate_file(vm, path).map_err(|error| LoadError(error.into()))
    })
}

/// Does what the script statement `include` does, on `search_path`, or on `SGS_PATH` if that is NULL.
/// The stack is left as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IncludeExt(context: ContextPointer, name: CText, search_path: CText) -> SGSBOOL {
    context.attempt(|vm| {
        Ok(include::include_for_host(vm, name.required(vm, "sgs_IncludeExt: name")?, search_path.bytes()).into())
    })
}

/// Compiles `size` bytes of source text to bytecode, without running it. The caller frees `*out` with `sgs_Free`.
/// Failure leaves the outputs alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Compile(
    context: ContextPointer,
    source: CText,
    size: usize,
    out: Pointer<*mut c_char>,
    out_size: Pointer<usize>,
) -> SGSRESULT {
    result(context, |vm| {
        // SAFETY: the host passed the size with the pointer.
        let source = unsafe { source.required_with_size(vm, "sgs_Compile: buf", size) }.map_err(invalid)?;
        let out = out.required(vm, "sgs_Compile: outbuf").map_err(invalid)?;
        let bytecode = file::encode(&vm.compile(source)?);
        // SAFETY: the block is new, and as large as the bytecode.
        unsafe {
            let block =
                ptr::NonNull::new(vm.engine().heap().resize_for_host(ptr::null_mut(), bytecode.len())).ok_or(Failed)?;
            block.cast::<u8>().as_ptr().copy_from_nonoverlapping(bytecode.as_ptr(), bytecode.len());
            out.set(block.as_ptr().cast());
        }
        out_size.set(bytecode.len());
        Ok(0)
    })
}

/// Prints a listing of `size` bytes of bytecode, or of what that much source text compiles to, to `stdout`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_DumpCompiled(context: ContextPointer, code: CText, size: usize) -> SGSRESULT {
    result(context, |vm| {
        // SAFETY: the host passed the size with the pointer.
        let code = unsafe { code.required_with_size(vm, "sgs_DumpCompiled: buf", size) }.map_err(invalid)?;
        let listing = sgs_compiler::listing(&program(vm, code)?);
        // SAFETY: the listing has that many bytes, and the stream is the C library's own.
        unsafe { libc::fwrite(listing.as_ptr().cast(), 1, listing.len(), sgs_vm::standard_stream(1)) };
        Ok(0)
    })
}

/// Gives the script file system and its userdata, and returns true. The function can be called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetScriptFSFunc(
    context: ContextPointer,
    function: Pointer<sgs_ScriptFSFunc>,
    userdata: Pointer<*mut c_void>,
) -> SGSBOOL {
    context.with(|vm| {
        let files = FileSystem::of(vm.engine());
        // SAFETY: the two types describe the same C function.
        function.set(unsafe { transmute::<FileSystemFunction, sgs_ScriptFSFunc>(files.function) });
        userdata.set(files.userdata);
        true.into()
    })
}

/// Makes `include` and `sgs_EvalFile` read through `function`, for the whole engine. NULL restores the real files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetScriptFSFunc(
    context: ContextPointer,
    function: sgs_ScriptFSFunc,
    userdata: *mut c_void,
) {
    // SAFETY: the two types describe the same C function, and the host keeps it and its userdata usable.
    context.attempt(|vm| unsafe {
        let function = transmute::<sgs_ScriptFSFunc, Option<FileSystemFunction>>(function);
        function.map_or(FileSystem::DEFAULT, |function| FileSystem { function, userdata }).install(vm.engine())
    });
}
