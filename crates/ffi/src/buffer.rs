//! `sgs_MemBuf`, whose sizes are pointer-sized in 1.4 and 32-bit in 0.9.
//!
//! Hosts pass its block to `sgs_Realloc` and `sgs_Free`, so it comes from the same place as theirs. A change that
//! cannot get its memory leaves the buffer as it was, and the engine reports that memory ran out.

use std::ffi::c_char;
use std::ptr;

use sgs_vm::{Heap, Result};

/// The fields of a host's buffer.
///
/// # Safety
/// For every method, `start` is NULL or a block of `capacity` bytes from [`Heap::resize_for_host`] on that heap, and
/// `size` is at most `capacity`.
#[derive(Clone, Copy)]
pub struct HostBuffer {
    /// The bytes.
    pub start: *mut c_char,
    /// How many are in use.
    pub size: usize,
    /// How many are allocated.
    pub capacity: usize,
    /// The most that the host's fields can count.
    pub limit: usize,
}

#[allow(clippy::missing_safety_doc, reason = "the type states the one contract")]
impl HostBuffer {
    /// Makes room for `capacity` bytes in all.
    #[inline]
    pub unsafe fn reserve(&mut self, heap: &Heap, capacity: usize) -> Result<()> {
        if capacity <= self.capacity {
            return Ok(());
        }
        if capacity > self.limit {
            return Err(heap.exhausted());
        }
        // SAFETY: the type's contract.
        let moved = unsafe { heap.resize_for_host(self.start.cast(), capacity) };
        if moved.is_null() {
            return Err(heap.exhausted());
        }
        (self.start, self.capacity) = (moved.cast(), capacity);
        Ok(())
    }

    /// Sets the size, and allocates no more than that. Bytes within the old capacity keep their values.
    pub unsafe fn resize(&mut self, heap: &Heap, size: usize) -> Result<()> {
        // SAFETY: the type's contract.
        unsafe { self.reserve(heap, size) }.map(|()| self.size = size)
    }

    /// Raises the size, if it is smaller, and at least doubles the capacity if that must grow.
    #[inline]
    pub unsafe fn resize_ahead(&mut self, heap: &Heap, size: usize) -> Result<()> {
        let capacity = if size > self.capacity { self.capacity.saturating_mul(2).min(self.limit).max(size) } else { 0 };
        // SAFETY: the type's contract.
        unsafe { self.reserve(heap, capacity) }.map(|()| self.size = self.size.max(size))
    }

    /// Inserts `count` bytes before `position`, or at the end if that is past it. They may be the buffer's own.
    pub unsafe fn insert(&mut self, heap: &Heap, position: usize, bytes: *const c_char, count: usize) -> Result<()> {
        if bytes.is_null() || count == 0 {
            return Ok(());
        }
        let (old_size, position) = (self.size, position.min(self.size));
        let own_offset = bytes.addr().checked_sub(self.start.addr()).filter(|&offset| offset < self.capacity);
        // SAFETY: the type's contract, and after the resize the block holds `old_size + count` bytes.
        unsafe {
            self.resize_ahead(heap, old_size.saturating_add(count))?;
            let bytes = own_offset.map_or(bytes, |offset| self.start.add(offset));
            let gap = self.start.add(position);
            if position == old_size {
                ptr::copy(bytes, gap, count);
            } else if own_offset.is_some() {
                // Making the gap first would move the very bytes that are to fill it.
                ptr::copy(bytes, self.start.add(old_size), count);
                std::slice::from_raw_parts_mut(gap, self.size - position).rotate_right(count);
            } else {
                ptr::copy(gap, gap.add(count), old_size - position);
                ptr::copy_nonoverlapping(bytes, gap, count);
            }
        }
        Ok(())
    }

    /// Removes the bytes from `from` up to `to`, as far as they exist. The block need not be the heap's.
    pub unsafe fn erase(&mut self, from: usize, to: usize) {
        let to = to.min(self.size);
        if from < to {
            // SAFETY: both ranges are within `size`.
            unsafe { ptr::copy(self.start.add(to), self.start.add(from), self.size - to) };
            self.size -= to - from;
        }
    }

    /// Frees the block, and leaves an empty buffer.
    pub unsafe fn free(&mut self, heap: &Heap) {
        // SAFETY: the type's contract.
        unsafe { heap.resize_for_host(self.start.cast(), 0) };
        (self.start, self.size, self.capacity) = (ptr::null_mut(), 0, 0);
    }
}
