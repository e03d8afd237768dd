//! The private entry through which `sgsvm` runs on this library.

use sgs_tool_interface::{Interface, Session, Settings, VERSION};
use sgs_tooling::session;
use sgs_vm::{Dialect, system_memory};
use std::ptr::{self, NonNull};

static INTERFACE: Interface = session::interface(open);

/// An [`Entry`](sgs_tool_interface::Entry).
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToolInterface(version: u32) -> Option<&'static Interface> {
    (version == VERSION).then_some(&INTERFACE)
}

/// A tool that has no 0.9 library runs that dialect here, without native modules.
extern "C" fn open(settings: &Settings) -> *mut Session {
    // SAFETY: the allocator is the default one, and the engine is new.
    sgs_ffi::guard(|| unsafe {
        let root = match settings.dialect_0_9 {
            true => {
                sgs_stdlib::create_engine(Dialect::V09, system_memory, ptr::null_mut(), crate::interfaces::exported())
            }
            false => NonNull::new(crate::engine::sgs_CreateEngineExt(None, ptr::null_mut())),
        };
        session::start(root.map_or(ptr::null_mut(), NonNull::as_ptr), settings)
    })
}
