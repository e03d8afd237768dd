//! How an `sgs_VHTable` finds, adds and removes entries.
//!
//! `vars` holds the entries in order of insertion. `pairs` is an open-addressed index into it, probed linearly, where a
//! removal leaves a marker. Nothing here releases a variable, so no other code runs while a table is borrowed.

use super::table::*;
use crate::prelude::*;
use sgs_vm::{Heap, View, public_hash};
use std::slice;

/// The least room that a table grows to, so that a small one does not reallocate for each key.
const MIN_GROWTH: usize = 8;

pub(super) fn hash_of(key: &Value) -> sgs_Hash {
    match key.view() {
        View::Null => 0,
        View::Bool(truth) => truth.into(),
        View::String(text) => public_hash(text),
        _ => public_hash(&key.payload().to_ne_bytes()),
    }
}

/// Resizes `block` to hold `count` items, which a table's fields must be able to count.
unsafe fn reallocate<T>(heap: &Heap, block: *mut T, count: usize) -> Option<(*mut T, sgs_VHTIdx)> {
    let (Ok(counted), Some(size)) = (sgs_VHTIdx::try_from(count), count.checked_mul(size_of::<T>())) else {
        heap.exhausted();
        return None;
    };
    // SAFETY: the caller's block is NULL or this heap's.
    let block = unsafe { heap.resize_for_host(block.cast(), size) };
    (!block.is_null()).then_some((block.cast(), counted))
}

impl sgs_VHTable {
    pub(super) const EMPTY: Self =
        Self { pairs: ptr::null_mut(), vars: ptr::null_mut(), pair_mem: 0, var_mem: 0, size: 0, num_rem: 0 };

    pub(super) fn buckets(&self) -> &[sgs_VHTIdx] {
        // SAFETY: by the crate's contract a table's fields are as these functions left them.
        if self.pairs.is_null() { &[] } else { unsafe { slice::from_raw_parts(self.pairs, self.pair_mem as usize) } }
    }

    pub(super) fn entries(&self) -> &[sgs_VHTVar] {
        // SAFETY: as for the buckets.
        if self.vars.is_null() { &[] } else { unsafe { slice::from_raw_parts(self.vars, self.size as usize) } }
    }

    fn set_bucket(&mut self, bucket: usize, content: sgs_VHTIdx) {
        assert!(bucket < self.buckets().len());
        // SAFETY: it is in bounds.
        unsafe { self.pairs.add(bucket).write(content) };
    }

    /// Each bucket and its content, in the order that a key with `hash` tries them.
    fn probe(&self, hash: sgs_Hash) -> impl Iterator<Item = (usize, sgs_VHTIdx)> {
        let buckets = self.buckets();
        let home = (hash as usize).checked_rem(buckets.len()).unwrap_or(0);
        (home..buckets.len()).chain(0..home).map(move |bucket| (bucket, buckets[bucket]))
    }

    /// The bucket and the entry of the key that has `hash` and passes `is_wanted`.
    pub(super) fn find(&self, hash: sgs_Hash, is_wanted: impl Fn(&Value) -> bool) -> Option<(usize, *mut sgs_VHTVar)> {
        let mut run = self.probe(hash).take_while(|&(_, index)| index != SGS_VHTIDX_EMPTY);
        let (bucket, index) = run.find(|&(_, index)| {
            let entry = usize::try_from(index).map(|index| &self.entries()[index]);
            entry.is_ok_and(|entry| entry.hash == hash && is_wanted(&entry.key.borrow()))
        })?;
        Some((bucket, self.vars.wrapping_add(index as usize)))
    }

    pub(super) fn find_key(&self, key: &Value) -> Option<(usize, *mut sgs_VHTVar)> {
        self.find(hash_of(key), |other| other.is_identical(key))
    }

    /// Gives the entry at `index` a bucket, of which one must be free.
    pub(super) fn link(&mut self, index: sgs_VHTIdx) {
        let hash = self.entries()[index as usize].hash;
        let (bucket, old) = self.probe(hash).find(|&(_, content)| content < 0).expect("a bucket is free");
        self.num_rem -= sgs_VHTIdx::from(old == SGS_VHTIDX_REMOVED);
        self.set_bucket(bucket, index);
    }

    pub(super) fn rehash(&mut self, heap: &Heap, buckets: usize) -> Option<()> {
        // SAFETY: the block is this table's, and every bucket is written before it is read. `SGS_VHTIDX_EMPTY` has all
        // its bits set.
        unsafe {
            (self.pairs, self.pair_mem) = reallocate(heap, self.pairs, buckets)?;
            self.pairs.write_bytes(0xFF, buckets);
        }
        self.num_rem = 0;
        (0..self.size).for_each(|index| self.link(index));
        Some(())
    }

    pub(super) fn reserve(&mut self, heap: &Heap, entries: usize) -> Option<()> {
        // SAFETY: the block is this table's.
        (self.vars, self.var_mem) = unsafe { reallocate(heap, self.vars, entries) }?;
        Some(())
    }

    /// Adds a key that is not in the table, with null as its value.
    pub(super) fn append(&mut self, heap: &Heap, key: &Value) -> Option<*mut sgs_VHTVar> {
        let size = self.entries().len();
        let grown = (2 * size).max(MIN_GROWTH);
        if self.size >= self.var_mem {
            self.reserve(heap, grown)?;
        }
        // A quarter of the buckets stay empty, which keeps the probes short.
        if size + self.num_rem as usize >= self.buckets().len() / 4 * 3 {
            self.rehash(heap, grown + size / 2 + 1)?;
        }
        let entry = self.vars.wrapping_add(size);
        // SAFETY: there is room for it.
        unsafe {
            entry.write(sgs_VHTVar {
                key: sgs_Variable::give(key.clone()),
                val: sgs_Variable::NULL,
                hash: hash_of(key),
            })
        };
        self.size += 1;
        self.link(self.size - 1);
        Some(entry)
    }

    /// Takes out the entry of `key`, for the caller to release.
    pub(super) fn remove(&mut self, key: &Value) -> Option<sgs_VHTVar> {
        let (bucket, entry) = self.find_key(key)?;
        let last = *self.entries().last()?;
        let (last_bucket, _) = self.probe(last.hash).find(|&(_, index)| index == self.size - 1)?;
        self.set_bucket(last_bucket, self.buckets()[bucket]);
        self.set_bucket(bucket, SGS_VHTIDX_REMOVED);
        self.num_rem += 1;
        self.size -= 1;
        // SAFETY: it is one of the entries.
        Some(unsafe { entry.replace(last) })
    }
}
