//! State that libraries keep for each engine, found by its Rust type.

use super::Engine;
use crate::{Context, Heap, Result};
use std::any::Any;
use std::ptr::NonNull;

/// A library's state. It is made on first use, and dropped when the engine closes.
pub trait Extension: Any {
    /// The state of a new engine.
    fn new(engine: &Engine) -> Self
    where
        Self: Sized;

    /// Calls [`Context::mark`] on each object that it holds, which makes them roots of the collector.
    fn mark(&self, _vm: &Context) {}

    /// Drops the objects that it holds. This runs while the engine closes, when destructors can still use it.
    fn close(&self) {}
}

#[derive(Clone, Copy)]
pub(super) struct Installed {
    state: NonNull<dyn Extension>,
    free: unsafe fn(&Heap, NonNull<u8>),
}

impl Engine {
    /// The engine's `T`.
    pub fn extension<T: Extension>(&self) -> Result<&T> {
        if let Some(state) = self.existing_extension() {
            return Ok(state);
        }
        self.extensions.borrow_mut().reserve(1)?;
        let state = self.heap.boxed(T::new(self))?;
        // SAFETY: it is called with this state, once.
        let free = |heap: &Heap, state: NonNull<u8>| unsafe { heap.unbox(state.cast::<T>()) };
        self.extensions.borrow_mut().push(Installed { state, free })?;
        // SAFETY: the state lives as long as the engine.
        Ok(unsafe { state.as_ref() })
    }

    /// The engine's `T`, if it has been used.
    pub fn existing_extension<T: Extension>(&self) -> Option<&T> {
        self.each_extension().find_map(|state| (state as &dyn Any).downcast_ref())
    }

    pub(super) fn each_extension(&self) -> impl Iterator<Item = &dyn Extension> {
        // SAFETY: the states live as long as the engine.
        (0..).map_while(|index| Some(unsafe { self.extensions.borrow().get(index)?.state.as_ref() }))
    }

    /// Drops every state. No reference to one may be left.
    pub(super) unsafe fn free_extensions(&self) {
        while let Some(Installed { state, free }) = { self.extensions.borrow_mut().pop() } {
            // SAFETY: the pair belongs together, and is off the list.
            unsafe { free(&self.heap, state.cast()) };
        }
    }
}
