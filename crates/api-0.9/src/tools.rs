//! The private entry through which `sgsvm` runs on this library.

use crate::prelude::*;
use sgs_tool_interface::{Interface, Session, Settings, VERSION};
use sgs_tooling::session;

static INTERFACE: Interface = session::interface(open);

/// An [`Entry`](sgs_tool_interface::Entry).
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToolInterface(version: u32) -> Option<&'static Interface> {
    (version == VERSION).then_some(&INTERFACE)
}

extern "C" fn open(settings: &Settings) -> *mut Session {
    // SAFETY: the allocator is the default one, and the engine is new.
    guard(|| unsafe { session::start(crate::engine::sgs_CreateEngineExt(None, ptr::null_mut()).cast(), settings) })
}
