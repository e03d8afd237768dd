//! State that libraries keep for each engine, found by its Rust type.

use super::Engine;
use crate::object::{Layout, instance};
use crate::{Context, Heap, Object, Result};
use std::any::Any;
use std::ptr::{self, NonNull};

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

    /// Drops the state of every extension and every instance. Their `Drop` is the last code of a library to run, so it
    /// must find the engine and the other objects whole.
    ///
    /// # Safety
    /// No state is borrowed, and no collection can start.
    pub(super) unsafe fn drop_library_state(&self) {
        // SAFETY: the caller has ended every borrow. A `Drop` may make more of either kind.
        unsafe {
            self.free_extensions();
            while self.drop_instances() {
                self.free_extensions();
            }
        }
    }

    /// Turns each instance into an object without a body or callbacks. False if there were none.
    unsafe fn drop_instances(&self) -> bool {
        let ring = &self.objects.ring;
        // SAFETY: the members of the ring are live, and without a collection one that is held stays in it.
        let hold = |header| (!ptr::eq(header, ring)).then(|| Object::clone(&*unsafe { Object::from_pointer(header) }));
        let (mut next, mut has_dropped) = (hold(ring.older.get()), false);
        while let Some(object) = next {
            if object.layout() == Layout::INSTANCE {
                has_dropped = true;
                // SAFETY: an object may have no interface, the layout is checked, and the state is not borrowed.
                unsafe {
                    object.set_interface(ptr::null());
                    instance::drop_body(&object);
                }
            }
            next = hold(object.header().older.get());
        }
        has_dropped
    }

    unsafe fn free_extensions(&self) {
        while let Some(Installed { state, free }) = { self.extensions.borrow_mut().pop() } {
            // SAFETY: the pair belongs together, and is off the list.
            unsafe { free(&self.heap, state.cast()) };
        }
    }
}
