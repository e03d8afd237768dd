//! Hash tables on the engine's heap.

use super::Heap;
use crate::Result;
use allocator_api2::alloc::{AllocError, Allocator, Layout};
use hashbrown::HashTable;
use std::ptr::NonNull;

/// The most that a table takes for its header and padding, and the heap for its records of the block.
const OVERHEAD: usize = 1 << 10;

impl Heap {
    /// An empty table with room for `capacity` entries, for those of `table` to move to. None if that would save little,
    /// or if the memory cap has no room for both, since a script that is freeing memory must not be stopped for it.
    pub(crate) fn smaller_table<T>(
        &self,
        table: &HashTable<T, TableAllocator>,
        capacity: usize,
    ) -> Result<Option<HashTable<T, TableAllocator>>> {
        let buckets = (capacity + capacity / 7).next_power_of_two();
        if buckets >= table.num_buckets() || !self.budget.admits(buckets * (size_of::<T>() + 1) + OVERHEAD) {
            return Ok(None);
        }
        let mut smaller = HashTable::new_in(*table.allocator());
        smaller.try_reserve(capacity, |_| 0).map_err(|_| self.exhausted())?;
        Ok(Some(smaller))
    }
}

/// A heap as the allocator of a hash table, which must not outlive it.
#[derive(Clone, Copy)]
pub struct TableAllocator(pub(crate) NonNull<Heap>);

impl TableAllocator {
    /// An allocator on `heap`. A table must grow with `try_reserve`, as its other ways abort when memory runs out.
    pub fn new(heap: &Heap) -> Self {
        Self(heap.into())
    }
}

// SAFETY: blocks stay valid until they are freed. Tables may want more alignment than the heap gives, so each block
// is over-allocated, and the byte before the aligned part says how far in it starts.
unsafe impl Allocator for TableAllocator {
    fn allocate(&self, layout: Layout) -> std::result::Result<NonNull<[u8]>, AllocError> {
        if layout.align() > u8::MAX.into() {
            return Err(AllocError);
        }
        // SAFETY: the heap outlives its tables, and the padding lies inside the block.
        unsafe {
            let block = self.0.as_ref().allocate(layout.size() + layout.align()).map_err(|_| AllocError)?;
            let padding = layout.align() - block.addr().get() % layout.align();
            block.add(padding - 1).write(padding as u8);
            Ok(NonNull::slice_from_raw_parts(block.add(padding), layout.size()))
        }
    }

    unsafe fn deallocate(&self, aligned: NonNull<u8>, layout: Layout) {
        // SAFETY: this undoes `allocate`.
        unsafe { self.0.as_ref().free(aligned.sub(aligned.sub(1).read().into()), layout.size() + layout.align()) }
    }
}
