//! Reference counts, and why they cannot wrap.
//!
//! A count has 32 bits and is the first field of a public header. When it overflows it turns negative, and the value is
//! then *pinned*: the true number of references is unknown, so no release destroys it.
//!
//! The interpreter does not check, so a copy is an increment, and a release is a decrement and a jump. Each reference
//! that it makes is stored in the heap, and [`MAX_HEAP_SIZE`] leaves room for too few of those to carry a count from
//! [`PINNED`] to either end of the negative range. A reference can be leaked, and so take no memory, only once it has
//! become a [`Value`] or belongs to the host. So whatever makes a `Value` or serves the host sets a negative count back
//! to `PINNED`.

use crate::engine::alarm::cold;
use crate::limits::MAX_HEAP_SIZE;
use crate::value::{Raw, Tag};
use crate::{Value, context, function, object, string};
use std::cell::Cell;
use std::ptr::NonNull;

/// The count of a pinned value. It is the middle of the negative range.
const PINNED: i32 = i32::MIN / 2;

const _: () = assert!(MAX_HEAP_SIZE / (size_of::<Raw>() as u64) < PINNED.unsigned_abs() as u64);

#[inline(always)]
fn pin_if_negative(count: &Cell<i32>) {
    if count.get() < 0 {
        cold();
        // SAFETY: a cell may be written through its pointer. Volatile, or the branch becomes a slower conditional move.
        unsafe { count.as_ptr().write_volatile(PINNED) };
    }
}

/// Adds one reference to `count`, or pins it if that would overflow.
#[inline(always)]
pub fn increment_count(count: &Cell<i32>) {
    count.set(count.get().wrapping_add(1));
    pin_if_negative(count);
}

impl Raw {
    /// The count of a live, counted value.
    #[inline(always)]
    pub(crate) unsafe fn count<'a>(self) -> &'a Cell<i32> {
        // SAFETY: everything counted starts with its count.
        unsafe { &*self.pointer() }
    }

    /// Takes a count of a live value, which the caller stores in the engine's heap or soon releases.
    #[inline(always)]
    pub(crate) unsafe fn acquire(self) -> Self {
        if self.is_counted() {
            // SAFETY: it is live and counted.
            let count = unsafe { self.count() };
            count.set(count.get().wrapping_add(1));
        }
        self
    }

    /// A new handle of a live value.
    #[inline(always)]
    pub(crate) unsafe fn share(self) -> Value {
        if self.is_counted() {
            // SAFETY: it is live and counted.
            increment_count(unsafe { self.count() });
        }
        Value(self)
    }

    /// The handle of a value that has been moved out of the engine's heap together with its count.
    #[inline(always)]
    pub(crate) unsafe fn into_handle(self) -> Value {
        if self.is_counted() {
            // SAFETY: the caller's count keeps it live, and it is counted.
            pin_if_negative(unsafe { self.count() });
        }
        Value(self)
    }

    /// Gives back a count. True if it was the last, and the caller must [`destroy`](Self::destroy) the value.
    #[inline(always)]
    #[must_use]
    pub(crate) unsafe fn release(self) -> bool {
        self.is_counted() && {
            // SAFETY: it is live and counted.
            let count = unsafe { self.count() };
            count.set(count.get().wrapping_sub(1));
            count.get() == 0
        }
    }

    /// Frees a value whose count has reached 0. This can run any code.
    #[inline(never)]
    pub(crate) unsafe fn destroy(self) {
        // SAFETY: the tag says what the payload points to, and nothing else refers to it.
        unsafe {
            let pointer = NonNull::new_unchecked(self.pointer::<u8>());
            match self.tag {
                Tag::Object => object::destroy(pointer.cast()),
                Tag::String => string::destroy(pointer.cast()),
                Tag::Cell => object::closure::destroy_cell(pointer.cast()),
                Tag::Function => function::destroy(pointer.cast()),
                _ => context::destroy(pointer.cast()),
            }
        }
    }
}

impl Value {
    /// How many references there are to it, if it is counted. A pinned value has `i32::MAX`.
    #[inline]
    pub fn reference_count(&self) -> Option<i32> {
        // SAFETY: the handle keeps the value live, and it is counted.
        let count = self.0.is_counted().then(|| unsafe { self.0.count() }.get())?;
        Some(if count < 0 { i32::MAX } else { count })
    }

    /// Takes over a reference that the host owned. A pinned count may not include that one, so it is taken afresh.
    ///
    /// # Safety
    /// The host owns a reference to `held`, and gives it up.
    #[inline(always)]
    pub unsafe fn take_back(held: &Self) -> Self {
        // SAFETY: the host's reference keeps the value live, and it is counted.
        let is_pinned = held.0.is_counted() && unsafe { held.0.count() }.get() < 0;
        if is_pinned { held.clone() } else { Self(held.0) }
    }
}
