//! The table behind `sgs_RegisterType`, through which native modules find each other's interfaces by name.

use sgs_vm::{Engine, Extension, List, Result, Str};
use std::cell::RefCell;
use std::ffi::c_void;

/// A list, because programs register a handful of types.
struct Types(RefCell<List<(Str, *mut c_void)>>);

impl Extension for Types {
    fn new(engine: &Engine) -> Self {
        Self(RefCell::new(List::new(engine.heap())))
    }
}

/// Registers `interface` as `name`. False if the name is taken.
pub fn register(engine: &Engine, name: &[u8], interface: *mut c_void) -> Result<bool> {
    if find(engine, name).is_some() {
        return Ok(false);
    }
    let entry = (Str::new(engine, name)?, interface);
    engine.extension::<Types>()?.0.borrow_mut().push(entry).map(|()| true)
}

/// Removes `name`. False if it was not registered.
pub fn unregister(engine: &Engine, name: &[u8]) -> bool {
    engine.existing_extension::<Types>().is_some_and(|types| {
        let mut types = types.0.borrow_mut();
        let position = types.iter().position(|(known, _)| **known == *name);
        position.and_then(|position| types.swap_remove(position)).is_some()
    })
}

/// The interface that is registered as `name`.
pub fn find(engine: &Engine, name: &[u8]) -> Option<*mut c_void> {
    let types = engine.existing_extension::<Types>()?.0.borrow();
    types.iter().find(|(known, _)| **known == *name).map(|(_, interface)| *interface)
}
