//! Values that hold for the length of a call.

use super::Anchor;
use crate::{Engine, List, Result};
use std::cell::RefCell;

/// A dynamically scoped variable: each value is seen by the code that its call encloses, and by no other fiber. A value
/// whose call was abandoned is seen by nothing, and is dropped when a later call takes its place on the native stack.
pub struct Scoped<T>(RefCell<List<(Anchor, T)>>);

impl<T> Scoped<T> {
    /// A variable without any value.
    pub fn new(engine: &Engine) -> Self {
        Self(RefCell::new(List::new(engine.heap())))
    }

    /// Runs `body` with `value` in force, and returns its result and the value. That is missing only if fibers take
    /// turns on one stack, and another has set a value from the same address.
    #[inline(never)]
    pub fn with<R>(&self, value: T, body: impl FnOnce() -> R) -> Result<(R, Option<T>)> {
        let here = Anchor::here();
        drop(self.remove(here));
        self.0.borrow_mut().reserve(1)?;
        self.0.borrow_mut().push((here, value))?;
        let result = body();
        Ok((result, self.remove(here)))
    }

    fn remove(&self, anchor: Anchor) -> Option<T> {
        let mut values = self.0.borrow_mut();
        let position = values.iter().rposition(|(other, _)| *other == anchor)?;
        Some(values.swap_remove(position)?.1)
    }

    /// Lends the value that is in force, if any, to `look`, which must not run foreign code.
    #[inline(never)]
    pub fn innermost<R>(&self, look: impl FnOnce(&mut T) -> R) -> Option<R> {
        let (mut values, mut below) = (self.0.borrow_mut(), Anchor::here());
        loop {
            let above = values.iter_mut().filter(|(anchor, _)| anchor.is_above(below));
            let (anchor, value) = above.min_by_key(|(anchor, _)| anchor.stack)?;
            if anchor.is_live() {
                return Some(look(value));
            }
            below = *anchor;
        }
    }
}
