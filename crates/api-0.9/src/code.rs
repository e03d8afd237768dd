//! Running and compiling source text and bytecode.

use crate::prelude::*;
use sgs_compiler::file;
use sgs_ffi::State;
use sgs_stdlib::c_runtime::Errno;
use sgs_stdlib::core::eval::{self, FileError};
use sgs_stdlib::core::file_system::ReadError;
use sgs_stdlib::core::include;

/// Hands the host the number of `results`, or drops them if it has not asked.
fn deliver(vm: &Context, results: usize, count: Pointer<c_int>) {
    if count.is_null() { vm.pop_skip(results, 0) } else { count.set(results as c_int) }
}

/// Passes `outcome` on, and makes `SGS_HAS_ERRORS` in the compilation state say whether the source was bad.
fn note_errors<T>(vm: &Context, outcome: Reply<T>) -> Reply<T> {
    if matches!(outcome, Err(Status::COMPILE_ERROR)) {
        if let Ok(State(state)) = vm.engine().extension() {
            state.set(state.get() | SGS_HAS_ERRORS);
        }
    } else if let (Ok(_), Some(State(state))) = (&outcome, vm.engine().existing_extension()) {
        state.set(state.get() & !SGS_HAS_ERRORS);
    }
    outcome
}

/// Runs `size` bytes of source text or bytecode. What it returns stays on the stack and `count` says how many, unless
/// that is NULL. `SGS_ECOMP` for bad source and `SGS_EINVAL` for bad bytecode, after a message.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_EvalBuffer(
    context: ContextPointer,
    code: CText,
    size: sgs_SizeVal,
    count: Pointer<c_int>,
) -> SGSRESULT {
    context.code(|vm| note_errors(vm, eval::evaluate(vm, code.sized(size)?)).map(|results| deliver(vm, results, count)))
}

/// Like `sgs_EvalBuffer` for a file. If it cannot be opened, that is `SGS_ENOTFND` and the engine's error number says why.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_EvalFile(context: ContextPointer, path: CText, count: Pointer<c_int>) -> SGSRESULT {
    context.code(|vm| match eval::evaluate_file(vm, path.as_c_str().ok_or(Status::NOT_FOUND)?) {
        Ok(results) => {
            deliver(vm, results, count);
            note_errors(vm, Ok(()))
        }
        Err(FileError::Read(ReadError::Native)) => Err(Status::INVALID),
        Err(error @ FileError::Read(_)) => {
            vm.set_errno(Errno::current().0);
            Err(error.into())
        }
        Err(error) => note_errors(vm, Err(error.into())),
    })
}

/// Does what the script statement `include` does, on `search_path` unless that is NULL. The stack is left as it is.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IncludeExt(context: ContextPointer, name: CText, search_path: CText) -> SGSBOOL {
    context.with(|vm| name.bytes().is_some_and(|name| include::include_for_host(vm, name, search_path.bytes())).into())
}

/// Compiles `size` bytes of source text to bytecode, without running it. The caller frees `*out` with `sgs_Free`.
/// Fails with `SGS_ECOMP`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Compile(
    context: ContextPointer,
    source: CText,
    size: sgs_SizeVal,
    out: Pointer<*mut c_char>,
    out_size: Pointer<sgs_SizeVal>,
) -> SGSRESULT {
    context.code(|vm| {
        let source = source.sized(size).ok().filter(|_| !out.is_null()).ok_or(Status::INVALID)?;
        let bytecode = file::encode(&note_errors(vm, vm.compile(source).map_err(|error| error.0))?);
        let size = sgs_SizeVal::try_from(bytecode.len()).map_err(|_| vm.engine().heap().exhausted())?;
        // SAFETY: the copy fills a new block of its size.
        unsafe {
            let block = vm.engine().heap().resize_for_host(ptr::null_mut(), bytecode.len());
            ptr::NonNull::new(block).ok_or(Status::INTERRUPTED)?;
            block.cast::<u8>().copy_from_nonoverlapping(bytecode.as_ptr(), bytecode.len());
            out.set(block.cast());
        }
        out_size.set(size);
        Ok(())
    })
}

/// Prints a listing of `size` bytes of bytecode, or of what that much source text compiles to, to `stdout`. Fails as
/// `sgs_EvalBuffer` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_DumpCompiled(context: ContextPointer, code: CText, size: sgs_SizeVal) -> SGSRESULT {
    context.code(|vm| {
        let code = code.sized(size)?;
        let program = if file::is_bytecode(code) { vm.decode(code) } else { vm.compile(code) };
        let listing = sgs_compiler::listing(&program.map_err(|error| error.0)?);
        // SAFETY: the text has that length, and the stream is the C library's own.
        unsafe { libc::fwrite(listing.as_ptr().cast(), 1, listing.len(), sgs_vm::standard_stream(1)) };
        Ok(())
    })
}
