//! Making and destroying engines, and their memory.

use crate::prelude::*;
use sgs_vm::{Dialect, Engine};

/// Makes an engine whose memory comes from `allocator`, and returns its root context, or NULL if memory runs out.
/// Engines share nothing, so each may run on its own thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateEngineExt(allocator: sgs_MemFunc, userdata: *mut c_void) -> *mut sgs_Context {
    guard(|| {
        let allocator = allocator.unwrap_or(sgs_vm::system_memory);
        // SAFETY: the host's allocator keeps the contract of its type.
        let root =
            unsafe { sgs_stdlib::create_engine(Dialect::V14, allocator, userdata, crate::interfaces::exported()) };
        root.map_or(ptr::null_mut(), ptr::NonNull::as_ptr)
    })
}

/// Runs every destructor, and frees the engine with all its contexts and values.
/// That includes calls that were left by an exception, `longjmp` or `exit`, or that wait on other fibers or threads.
/// It is refused inside a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_DestroyEngine(context: ContextPointer) {
    guard(|| match context.get() {
        // A message function that closes the engine before it exits would only be told, and do so again.
        Some(vm) if vm.engine().is_reporting() => {}
        Some(vm) if vm.engine().is_running() => _ = misuse(vm, "sgs_DestroyEngine: called while the engine is running"),
        // SAFETY: no call is under this one, and the host gives up the engine with any that wait elsewhere.
        Some(vm) => unsafe { Engine::destroy(vm.engine().into()) },
        None => {}
    });
}

/// Works like `realloc` on the engine's allocator, except that size 0 frees `block` and returns NULL.
/// The caller owns the result, which is aligned to 16 bytes, and must free it before the engine goes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Memory(context: ContextPointer, block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the host's block is NULL or came from here.
    context.with(|vm| unsafe { vm.engine().heap().resize_for_host(block, size) })
}
