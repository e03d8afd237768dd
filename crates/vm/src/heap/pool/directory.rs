//! A hash table that finds the heap's own records by address.
//!
//! The host's allocator promises no alignment to a page, so a block's address does not lead to its page by arithmetic.
//! The table chains through the records themselves. So adding one never allocates, and a table that cannot get more
//! buckets only gets slower.

use crate::Heap;
use std::cell::Cell;
use std::ptr::NonNull;

/// The fewest buckets that are worth a block. A directory starts with one bucket, inside itself.
const MIN_BUCKETS: usize = 32;

pub(super) type Link<T> = Cell<Option<NonNull<T>>>;

/// A record that can be in a [`Directory`].
pub(super) trait Record: Sized {
    /// The number of the stretch of addresses that it is filed under.
    fn key(&self) -> usize;

    /// The next record in its bucket.
    fn link(&self) -> &Link<Self>;
}

pub(super) struct Directory<T> {
    /// A power of two of them, or none.
    buckets: Cell<NonNull<[Link<T>]>>,
    only_bucket: Link<T>,
    len: Cell<usize>,
}

impl<T: Record> Directory<T> {
    pub(super) fn new() -> Self {
        let buckets = Cell::new(NonNull::slice_from_raw_parts(NonNull::dangling(), 0));
        Self { buckets, only_bucket: Cell::new(None), len: Cell::new(0) }
    }

    #[inline]
    fn bucket(&self, key: usize) -> &Link<T> {
        // SAFETY: the directory owns its buckets, and no reference to one is kept while they are replaced.
        let buckets = unsafe { self.buckets.get().as_ref() };
        let hash = ((key as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize;
        buckets.get(hash & buckets.len().wrapping_sub(1)).unwrap_or(&self.only_bucket)
    }

    /// The first record that `matches`, among those that share a bucket with `key`.
    #[inline]
    pub(super) fn find(&self, key: usize, matches: impl Fn(&T) -> bool) -> Option<NonNull<T>> {
        let mut record = self.bucket(key).get()?;
        // SAFETY: a record leaves the directory before it is freed.
        unsafe {
            while !matches(record.as_ref()) {
                record = record.as_ref().link().get()?;
            }
        }
        Some(record)
    }

    /// Adds a record, which must stay live until it is removed.
    pub(super) unsafe fn insert(&self, record: NonNull<T>) {
        // SAFETY: the record is live.
        let fields = unsafe { record.as_ref() };
        fields.link().set(self.bucket(fields.key()).replace(Some(record)));
        self.len.set(self.len.get() + 1);
    }

    pub(super) fn remove(&self, record: &T) {
        let mut link = self.bucket(record.key());
        while let Some(other) = link.get() {
            if other == record.into() {
                self.len.set(self.len.get() - 1);
                return link.set(record.link().get());
            }
            // SAFETY: a record leaves the directory before it is freed.
            link = unsafe { other.as_ref() }.link();
        }
    }

    /// Keeps the number of buckets in proportion to the records, as far as the memory limit has room.
    pub(super) fn fit(&self, heap: &Heap) {
        let (len, count) = (self.len.get(), self.buckets.get().len());
        if len <= count.max(MIN_BUCKETS / 8) && (len >= count / 8 || count == MIN_BUCKETS) {
            return;
        }
        let count = (len * 2).next_power_of_two().max(MIN_BUCKETS);
        let Some(block) = heap.take_if_room(count * size_of::<Link<T>>()) else { return };
        let buckets = NonNull::slice_from_raw_parts(block.cast::<Link<T>>(), count);
        // SAFETY: the block is new, zero bytes are empty buckets, and the records are live.
        unsafe {
            block.cast::<Link<T>>().write_bytes(0, count);
            self.replace_buckets(heap, buckets, |record| self.insert(record));
        }
    }

    /// Hands every record to `release`, and frees the buckets.
    pub(super) fn drain(&self, heap: &Heap, release: impl FnMut(NonNull<T>)) {
        // SAFETY: no buckets need no block.
        unsafe { self.replace_buckets(heap, Self::new().buckets.get(), release) }
    }

    /// Takes over the empty `buckets`, and hands each record that was in the old ones to `visit`.
    unsafe fn replace_buckets(&self, heap: &Heap, buckets: NonNull<[Link<T>]>, mut visit: impl FnMut(NonNull<T>)) {
        let (old, only_bucket) = (self.buckets.replace(buckets), self.only_bucket.take());
        self.len.set(0);
        // SAFETY: the old buckets came from the host, and each record is live until it has been visited.
        unsafe {
            for mut next in old.as_ref().iter().map(Cell::get).chain([only_bucket]) {
                while let Some(record) = next {
                    next = record.as_ref().link().get();
                    visit(record);
                }
            }
            if !old.is_empty() {
                heap.give_back(old.cast(), old.len() * size_of::<Link<T>>());
            }
        }
    }
}
