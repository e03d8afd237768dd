//! The count of the bytes in use, arranged so that it also says when the free lists have grown too long.

use std::cell::Cell;

/// The bytes in use are `base + credit`. A pooled block moves only `credit`, so freeing one is a subtraction and a test
/// of its sign.
pub(super) struct Usage {
    /// The bytes that may still be put on the free lists before they are emptied.
    credit: Cell<isize>,
    base: Cell<isize>,
    pub(super) allocations: Cell<usize>,
    pub(super) frees: Cell<usize>,
}

impl Usage {
    /// The usage of one block of `size` bytes.
    pub(super) fn new(size: usize, credit: usize) -> Self {
        let usage = Self { credit: Cell::new(0), base: Cell::new(0), allocations: Cell::new(0), frees: Cell::new(0) };
        usage.count_direct_block(size);
        usage.set_credit(credit);
        usage
    }

    pub(super) fn bytes(&self) -> usize {
        self.base.get().wrapping_add(self.credit.get()) as usize
    }

    /// Counts a block that is taken off a free list.
    #[inline(always)]
    pub(super) fn count_pooled_block(&self, size: usize) {
        self.credit.set(self.credit.get() + size as isize);
        self.allocations.set(self.allocations.get().wrapping_add(1));
    }

    /// Counts a block that is put on a free list. False if that has used up the credit.
    #[inline(always)]
    pub(super) fn count_pooled_free(&self, size: usize) -> bool {
        self.frees.set(self.frees.get().wrapping_add(1));
        self.credit.set(self.credit.get() - size as isize);
        self.credit.get() >= 0
    }

    /// Counts `bytes` that reach the free lists without having been in use.
    #[inline]
    pub(super) fn count_refill(&self, bytes: usize) {
        self.credit.set(self.credit.get() - bytes as isize);
        self.count_resize(0, bytes);
    }

    pub(super) fn set_credit(&self, bytes: usize) {
        self.base.set((self.bytes() as isize).wrapping_sub(bytes as isize));
        self.credit.set(bytes as isize);
    }

    /// Counts a block that comes straight from the host.
    #[inline(always)]
    pub(super) fn count_direct_block(&self, size: usize) {
        self.count_resize(0, size);
        self.allocations.set(self.allocations.get().wrapping_add(1));
    }

    /// Counts a block that goes straight back to the host.
    #[inline(always)]
    pub(super) fn count_direct_free(&self, size: usize) {
        self.count_resize(size, 0);
        self.frees.set(self.frees.get().wrapping_add(1));
    }

    #[inline(always)]
    pub(super) fn count_resize(&self, old: usize, new: usize) {
        self.base.set(self.base.get().wrapping_add(new.wrapping_sub(old) as isize));
    }
}
