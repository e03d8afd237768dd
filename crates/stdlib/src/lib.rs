//! The SGScript standard library: a module for each library, written against the VM's safe interface.

mod byte_order;
pub mod c_runtime;
pub mod core;
mod extras;
pub mod fmt;
pub mod interfaces;
pub mod io;
pub mod math;
pub mod os;
pub mod re;
pub mod serialize;
pub mod string;
pub mod v09;

use sgs_vm::{Config, Context, Dialect, Engine, Interfaces, MemoryFunction, Result, Services};
use std::ffi::c_void;
use std::ptr::NonNull;

/// Defines the globals of one library.
pub type Loader = fn(&Context) -> Result<()>;

/// The libraries that `include` loads by name, before it looks for a file.
pub const BUILT_IN: &[(&str, Loader)] = &[
    ("fmt", fmt::load),
    ("io", io::load),
    ("math", math::load),
    ("os", os::load),
    ("re", re::load),
    ("string", string::load),
];

/// The libraries that `include` loads by name if it finds no file, so that they never hide a script's own.
pub const EXTRAS: &[(&str, Loader)] = extras::LIBRARIES;

/// Starts an engine with the core library, and returns its root context. None if there is not enough memory.
///
/// # Safety
/// As for [`Engine::create`], with `memory`, `userdata` and `interfaces`.
pub unsafe fn create_engine(
    dialect: Dialect,
    memory: MemoryFunction,
    userdata: *mut c_void,
    interfaces: Interfaces,
) -> Option<NonNull<Context>> {
    let mut config = Config { dialect, memory, userdata, interfaces, services: Services { property: core::property } };
    let mut load: Loader = core::load;
    if dialect == Dialect::V09 {
        (load, config.services.property, config.interfaces.closure) =
            (v09::load, v09::property, &v09::CAPTURING_FUNCTION);
    }
    // SAFETY: the caller vouches for the allocator, and nothing else knows of an engine that failed to start.
    unsafe {
        let root = Engine::create(&config)?;
        if load(root.as_ref()).is_err() {
            Engine::destroy(root.as_ref().engine().into());
            return None;
        }
        Some(root)
    }
}

/// An engine for Rust programs, on the C library's allocator. It closes when dropped, so every value of it must have
/// been dropped before.
pub struct OwnedEngine(NonNull<Context>);

impl OwnedEngine {
    /// Starts one. None if there is not enough memory.
    ///
    /// # Safety
    /// No handle of this engine is given to another, or outlives the result.
    pub unsafe fn new(dialect: Dialect) -> Option<Self> {
        // SAFETY: that allocator and those interfaces keep the contract, and the caller answers for the handles.
        unsafe { create_engine(dialect, sgs_vm::system_memory, std::ptr::null_mut(), interfaces::STANDARD) }.map(Self)
    }
}

impl std::ops::Deref for OwnedEngine {
    type Target = Context;

    fn deref(&self) -> &Context {
        // SAFETY: the root lives as long as the engine.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for OwnedEngine {
    fn drop(&mut self) {
        // SAFETY: no borrow of the root is left, so nothing is running.
        unsafe { Engine::destroy(self.engine().into()) }
    }
}
