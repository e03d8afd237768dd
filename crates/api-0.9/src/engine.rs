//! Making and destroying engines, their memory, and filling in their globals.

use crate::host_object::ADAPTER;
use crate::members::write_global;
use crate::prelude::*;
use crate::sgs_Context;
use crate::stack::native;
use sgs_stdlib::{Loader, interfaces, os, re, v09};
use sgs_vm::{Dialect, Engine};

/// Makes an engine whose memory comes from `allocator`. NULL if there is not enough. Engines share nothing, so each
/// may run on its own thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateEngineExt(allocator: sgs_MemFunc, userdata: *mut c_void) -> *mut sgs_Context {
    // SAFETY: the host vouches for its allocator, the new context is live, and the adapter only reads objects.
    guard(|| unsafe {
        let allocator = allocator.unwrap_or(sgs_vm::system_memory);
        let root = sgs_stdlib::create_engine(Dialect::V09, allocator, userdata, interfaces::STANDARD);
        root.inspect(|root| root.as_ref().engine().set_adapter(&ADAPTER))
            .map_or(ptr::null_mut(), |root| root.as_ptr().cast())
    })
}

/// Runs every destructor, and frees the engine with all its values.
/// That includes calls that were left by an exception, `longjmp` or `exit`, or that wait on other fibers or threads.
/// It is refused inside a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_DestroyEngine(context: ContextPointer) {
    guard(|| match context.get() {
        // A message function that closes the engine before it exits would only be told, and do so again.
        Some(vm) if vm.engine().is_reporting() => {}
        Some(vm) if vm.engine().is_running() => _ = vm.error("sgs_DestroyEngine: called while the engine is running"),
        // SAFETY: no call is under this one, and the host gives up the engine with any that wait elsewhere.
        Some(vm) => unsafe { Engine::destroy(vm.engine().into()) },
        None => {}
    });
}

/// Works like `realloc` on the engine's allocator, except that size 0 frees `block` and returns NULL. The caller owns
/// the result, and must free it before the engine goes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Memory(context: ContextPointer, block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the crate's contract.
    context.with(|vm| unsafe { vm.engine().heap().resize_for_host(block, size) })
}

fn load(context: ContextPointer, library: Loader) -> SGSRESULT {
    context.code(|vm| Ok(library(vm)?))
}

/// Defines the globals of the `fmt` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_Fmt(context: ContextPointer) -> SGSRESULT {
    load(context, v09::load_fmt)
}

/// Defines the globals of the `io` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_IO(context: ContextPointer) -> SGSRESULT {
    load(context, v09::load_io)
}

/// Defines the globals of the `math` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_Math(context: ContextPointer) -> SGSRESULT {
    load(context, v09::load_math)
}

/// Defines the globals of the `os` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_OS(context: ContextPointer) -> SGSRESULT {
    load(context, os::load)
}

/// Defines the globals of the `re` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_RE(context: ContextPointer) -> SGSRESULT {
    load(context, re::load)
}

/// Defines the globals of the `string` library. It fails only if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadLib_String(context: ContextPointer) -> SGSRESULT {
    load(context, v09::load_string)
}

/// Defines the globals that `read` finds in `list`.
///
/// # Safety
/// The list has `size` entries, or an entry without a name before that.
unsafe fn define<T>(
    context: ContextPointer,
    list: *const T,
    size: c_int,
    read: fn(&T) -> (*const c_char, Value),
) -> SGSRESULT {
    context.code(|vm| {
        for position in 0..to_size(size).unwrap_or(usize::MAX) {
            // SAFETY: the caller's promise. A NULL list is refused at its first entry.
            let (name, value) = read(unsafe { list.add(position).as_ref() }.ok_or(Status::INVALID)?);
            // SAFETY: a name is NULL or a C string.
            let name = unsafe { CText::new(name) };
            let Some(name) = name.bytes() else { break };
            write_global(vm, name, value)?;
        }
        Ok(())
    })
}

/// Defines the first `size` functions of `list` as globals. The list also ends at `SGS_RC_END()`, and with a size of -1
/// only there. It stops at the first failure, and returns that code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegFuncConsts(
    context: ContextPointer,
    list: *const sgs_RegFuncConst,
    size: c_int,
) -> SGSRESULT {
    // SAFETY: the crate's contract.
    unsafe { define(context, list, size, |entry| (entry.name, native(entry.value))) }
}

/// Like `sgs_RegFuncConsts`, for ints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegIntConsts(
    context: ContextPointer,
    list: *const sgs_RegIntConst,
    size: c_int,
) -> SGSRESULT {
    // SAFETY: the crate's contract.
    unsafe { define(context, list, size, |entry| (entry.name, entry.value.into())) }
}

/// Like `sgs_RegFuncConsts`, for reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegRealConsts(
    context: ContextPointer,
    list: *const sgs_RegRealConst,
    size: c_int,
) -> SGSRESULT {
    // SAFETY: the crate's contract.
    unsafe { define(context, list, size, |entry| (entry.name, entry.value.into())) }
}
