//! An engine whose output a test can read.

use sgs_stdlib::OwnedEngine;
use sgs_vm::{Context, Dialect, Output, Stream};
use std::cell::RefCell;
use std::ffi::c_void;

thread_local! {
    static PRINTED: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

unsafe extern "C" fn collect(_: *mut c_void, _: *mut Context, bytes: *const c_void, size: usize) {
    // SAFETY: the engine passes `size` bytes.
    PRINTED.with_borrow_mut(|printed| printed.extend(unsafe { std::slice::from_raw_parts(bytes.cast::<u8>(), size) }));
}

/// A new engine. Both of its outputs go to [`take_printed`].
pub fn engine(dialect: Dialect) -> OwnedEngine {
    // SAFETY: each test keeps an engine's values to that engine, and drops them first.
    let vm = unsafe { OwnedEngine::new(dialect) }.expect("there is memory");
    for stream in [Stream::Out, Stream::Error] {
        // SAFETY: the function needs no userdata.
        unsafe { vm.engine().set_output(stream, Output { function: collect, userdata: std::ptr::null_mut() }) };
    }
    vm
}

/// What this thread's engines have printed since the last call.
pub fn take_printed() -> String {
    String::from_utf8_lossy(&PRINTED.take()).into_owned()
}
