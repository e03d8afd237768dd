//! The run of values inside an array or a table.
//!
//! A container that is born small keeps its values in its own block, right after its body, so that a literal costs one
//! allocation. They move to a block of their own when it outgrows that.

use crate::heap::Heap;
use crate::limits::MAX_ITEMS;
use crate::value::Raw;
use crate::{Result, Value};
use std::cell::Cell;
use std::ptr::NonNull;

/// The most values that are kept in place.
pub(crate) const MAX_IN_PLACE: usize = 16;

/// The last field of a body, so that values in place follow it directly.
#[repr(C, align(8))]
pub(crate) struct Slots {
    pub(crate) items: Cell<*mut Raw>,
    pub(crate) len: Cell<u32>,
    pub(crate) capacity: Cell<u32>,
}

impl Slots {
    /// Starts an empty run at `place`, which `capacity` unused values follow.
    #[inline(always)]
    pub(crate) unsafe fn initialise(place: *mut Self, capacity: usize) {
        // SAFETY: the caller has allocated the place.
        unsafe {
            let items = Cell::new(place.add(1).cast());
            place.write(Self { items, len: Cell::new(0), capacity: Cell::new(capacity as u32) });
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len.get() as usize
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.len.get() == self.capacity.get()
    }

    #[inline(always)]
    pub(crate) fn slot(&self, index: usize) -> *mut Raw {
        self.items.get().wrapping_add(index)
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<Value> {
        // SAFETY: the first `len` values are live.
        (index < self.len()).then(|| unsafe { (*self.slot(index)).share() })
    }

    /// The values, which must not be used once other code has run.
    #[inline(always)]
    pub(crate) unsafe fn values(&self) -> &[Value] {
        // SAFETY: the first `len` values are live.
        unsafe { std::slice::from_raw_parts(self.items.get().cast(), self.len()) }
    }

    /// Stores `value` and returns the old one, or gives `value` back if `index` is past the end.
    #[inline(always)]
    pub(crate) fn replace(&self, index: usize, value: Value) -> std::result::Result<Value, Value> {
        // SAFETY: the first `len` values are owned.
        if index < self.len() { Ok(Value(unsafe { self.slot(index).replace(value.into_raw()) })) } else { Err(value) }
    }

    /// Appends to a run that is not full.
    #[inline(always)]
    pub(crate) unsafe fn push(&self, value: Raw) {
        // SAFETY: the caller has made room.
        unsafe { self.slot(self.len()).write(value) };
        self.len.set(self.len.get() + 1);
    }

    #[inline(always)]
    pub(crate) fn pop(&self) -> Option<Value> {
        self.len.set(self.len.get().checked_sub(1)?);
        // SAFETY: the value was owned, and is no longer counted.
        Some(unsafe { self.slot(self.len()).read().into_handle() })
    }

    /// The block of its own, if it has one. `skipped` unused values precede the first.
    #[inline(always)]
    fn block(&self, skipped: usize) -> Option<(NonNull<u8>, usize)> {
        let start = self.items.get().wrapping_sub(skipped);
        let size = (skipped + self.capacity.get() as usize) * size_of::<Raw>();
        let in_place = start.addr() == (self as *const Self).wrapping_add(1).addr();
        // With no room in place, that address may also be the start of the next block.
        let owned = if in_place { self.capacity.get() as usize + skipped > self.room_in_place() } else { true };
        if owned { NonNull::new(start.cast()).map(|start| (start, size)) } else { None }
    }

    /// How many values fit between the run and the end of its object.
    #[inline(always)]
    fn room_in_place(&self) -> usize {
        // Both bodies are one word and then the slots.
        let header = (self as *const Self).addr() - size_of::<u64>() - size_of::<super::ObjectHeader>();
        // SAFETY: slots exist only inside such a body, and an object's address is exposed when it is made.
        let body_size = unsafe { (*std::ptr::with_exposed_provenance::<super::ObjectHeader>(header)).body_size };
        (body_size as usize - size_of::<u64>() - size_of::<Self>()) / size_of::<Raw>()
    }

    /// Moves the values to a block of exactly `capacity`, which is at least their number and more than fit in place.
    #[inline(never)]
    pub(crate) fn move_to(&self, heap: &Heap, capacity: usize) -> Result<()> {
        let size = capacity.checked_mul(size_of::<Raw>()).filter(|_| capacity <= MAX_ITEMS);
        let size = size.ok_or_else(|| heap.exhausted())?;
        // SAFETY: the run owns its block, and its values fit the new one.
        let block = unsafe {
            if let Some((block, old_size)) = self.block(0) {
                heap.resize(block, old_size, size)?
            } else {
                let block = heap.allocate(size)?;
                block.cast::<Raw>().as_ptr().copy_from_nonoverlapping(self.items.get(), self.len());
                block
            }
        };
        self.items.set(block.cast().as_ptr());
        self.capacity.set(capacity as u32);
        Ok(())
    }

    /// The capacity to grow to when `needed` values must fit.
    pub(crate) fn next_capacity(&self, needed: usize) -> usize {
        needed.max(MAX_ITEMS.min(self.capacity.get() as usize * 2)).max(4)
    }

    /// Releases the values, first to last, and their block. Nothing else may be able to reach the run.
    #[inline(always)]
    pub(crate) unsafe fn drop_contents(&self, heap: &Heap, skipped: usize) {
        // SAFETY: the run owns its values and its block.
        unsafe {
            let items = self.items.get();
            for index in 0..self.len() {
                drop(Value(items.add(index).read()));
            }
            if let Some((block, size)) = self.block(skipped) {
                heap.free(block, size);
            }
        }
    }
}
