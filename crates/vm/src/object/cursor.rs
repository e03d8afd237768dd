//! The iterator objects of arrays, dicts and maps. A `foreach` does without them: see the interpreter.

use super::behavior::{Callbacks, ObjectType, Reply};
use super::instance::Instance;
use super::interface::Status;
use crate::{Context, Object, Result, Value, ValueCell};
use std::cell::Cell;
use std::ffi::CStr;

/// A position in a container, which must keep its size.
pub struct Cursor {
    container: ValueCell,
    size: usize,
    /// One more than the position of the entry: 0 before the first.
    passed: Cell<usize>,
}

/// The number of entries in an array, dict or map.
#[inline]
pub(crate) fn size_of_container(container: &Value) -> Option<usize> {
    container.as_array().map(|array| array.len()).or_else(|| container.as_table().map(|table| table.len()))
}

/// The key and value at `position` in an array, dict or map.
pub(crate) fn entry_at(container: &Value, position: usize) -> Option<(Value, Value)> {
    match container.as_table() {
        Some(table) => Some((table.key_at(position)?, table.value_at(position)?)),
        None => Some((position.into(), container.as_array()?.get(position)?)),
    }
}

impl Cursor {
    /// An iterator over an array, dict or map.
    pub(crate) fn over(container: &Object) -> Result<Value> {
        let engine = container.engine();
        let interfaces = &engine.interfaces;
        let interface =
            if container.as_array().is_some() { interfaces.array_iterator } else { interfaces.dict_iterator };
        let size = size_of_container(container.as_value()).unwrap_or(0);
        let cursor = Self { container: ValueCell::new(container.into()), size, passed: Cell::new(0) };
        // SAFETY: `Engine::create` asks for interfaces that suit any object.
        Ok(unsafe { Instance::with_any_interface(engine, cursor, interface) }?.into())
    }

    /// The cursor in an iterator that still has its own interface, so that the engine may skip the callbacks.
    #[inline]
    pub(crate) fn of(iterator: &Object) -> Option<&Self> {
        let interfaces = &iterator.engine().interfaces;
        let is_own = |interface| std::ptr::eq(iterator.interface_pointer(), interface);
        (is_own(interfaces.array_iterator) || is_own(interfaces.dict_iterator)).then(|| Self::within(iterator))?
    }

    fn unchanged_container(&self) -> Reply<Value> {
        let container = self.container.get();
        if size_of_container(&container) == Some(self.size) { Ok(container) } else { Err(Status::INTERRUPTED) }
    }
}

impl ObjectType for Cursor {
    const NAME: &'static CStr = c"iterator";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES.and(Callbacks::ITERATE);

    fn mark(&self, vm: &Context) {
        vm.mark(&self.container.get());
    }

    fn clear(&self) {
        self.container.set(Value::NULL);
    }

    fn advance(&self, _: &Context) -> Reply<bool> {
        self.unchanged_container()?;
        self.passed.set(self.size.min(self.passed.get()) + 1);
        Ok(self.passed.get() <= self.size)
    }

    fn entry(&self, _: &Context) -> Reply<(Value, Value)> {
        entry_at(&self.unchanged_container()?, self.passed.get().wrapping_sub(1)).ok_or(Status::OUT_OF_BOUNDS)
    }
}
