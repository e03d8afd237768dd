//! The intern table, which makes equal strings one string. It does not keep its strings alive.

use super::{Header, INTERNED, PUBLISHED, Prefix, Str, same_bytes};
use crate::heap::{Heap, TableAllocator};
use crate::value::{Raw, Tag};
use crate::{Engine, Result, Value};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::cell::UnsafeCell;
use std::hash::{BuildHasher, Hasher};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

/// Room for the names of the core library, so that a new engine does not grow the table step by step.
const INITIAL_CAPACITY: usize = 400;

/// The table shrinks once it has this many buckets for each string.
const SHRINK_RATIO: usize = 16;

/// `sgs_HashFunc`: FNV-1a over a sample of the bytes. It fills the public `hash` field, and nothing here relies on it.
pub fn public_hash(bytes: &[u8]) -> u32 {
    let sample = bytes.iter().step_by(bytes.len() / 127 + 1);
    sample.fold(2_166_136_261, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(16_777_619))
}

/// Widens a stored hash: the tables choose a bucket by the low bits and filter by the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn borrow(header: NonNull<Header>) -> ManuallyDrop<Str> {
    ManuallyDrop::new(Str(Value(Raw::from_pointer(Tag::String, header.as_ptr()))))
}

fn rehash(header: &NonNull<Header>) -> u64 {
    widen(borrow(*header).prefix().hash.get())
}

/// Leaves room for twice the strings. If the host's allocator fails, the table stays as it is.
#[cold]
fn shrink(table: &mut HashTable<NonNull<Header>, TableAllocator>) {
    // SAFETY: the heap outlives its tables.
    let heap = unsafe { table.allocator().0.as_ref() };
    if let Ok(Some(smaller)) = heap.smaller_table(table, INITIAL_CAPACITY.max(table.len() * 2)) {
        std::mem::replace(table, smaller)
            .into_iter()
            .for_each(|header| _ = table.insert_unique(rehash(&header), header, rehash));
    }
}

pub(crate) struct Interner {
    /// Borrowed only inside the methods below, which call nothing that could come back to it.
    table: UnsafeCell<HashTable<NonNull<Header>, TableAllocator>>,
    /// Every seed that it mixes with the bytes is random, so a data file cannot be made of colliding keys. One fixed
    /// seed would be enough for a key to cancel the others.
    hasher: RandomState,
}

impl Interner {
    pub(crate) fn new(heap: NonNull<Heap>) -> Self {
        Self { table: UnsafeCell::new(HashTable::new_in(TableAllocator(heap))), hasher: RandomState::default() }
    }

    #[inline]
    fn hash(&self, bytes: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        (hasher.finish() as u32).max(1)
    }

    /// Hashes a map's key that is not a string.
    #[inline]
    pub(crate) fn hash_bits(&self, bits: u64) -> u64 {
        widen(self.hasher.hash_one(bits) as u32)
    }

    #[inline]
    fn find(&self, bytes: &[u8], hash: u32) -> Option<Str> {
        // SAFETY: see `table`.
        let found = unsafe { &*self.table.get() }.find(widen(hash), |header| same_bytes(&borrow(*header), bytes))?;
        Some(Str::clone(&borrow(*found)))
    }

    /// Adds a hashed string that is not in the table.
    fn insert(&self, string: &Str) -> Result<()> {
        // SAFETY: see `table`.
        let table = unsafe { &mut *self.table.get() };
        let room = if table.capacity() == 0 { INITIAL_CAPACITY } else { 1 };
        table.try_reserve(room, rehash).map_err(|_| string.engine().heap.exhausted())?;
        // SAFETY: a string's payload is not null.
        let header = unsafe { NonNull::new_unchecked(string.0.0.pointer()) };
        table.insert_unique(rehash(&header), header, rehash);
        string.prefix().block.set(string.prefix().block.get() | INTERNED);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn remove(&self, header: NonNull<Header>, hash: u32) {
        // SAFETY: see `table`.
        let table = unsafe { &mut *self.table.get() };
        if let Ok(entry) = table.find_entry(widen(hash), |other| *other == header) {
            entry.remove();
        }
        if table.len().max(INITIAL_CAPACITY) < table.num_buckets() / SHRINK_RATIO {
            shrink(table);
        }
    }

    /// Frees the strings that a host never released, and the table.
    pub(crate) unsafe fn clear(&self) {
        // SAFETY: see `table`. The engine is closing, so nothing will use the strings again.
        unsafe {
            let table = &mut *self.table.get();
            for header in std::mem::replace(table, HashTable::new_in(*table.allocator())) {
                let block = &header.cast::<Prefix>().sub(1).as_ref().block;
                block.set(block.get() & !INTERNED);
                super::destroy(header);
            }
        }
    }
}

impl Str {
    /// The one interned string with these bytes. Use it for names, which tables then find by address.
    pub fn interned(engine: &Engine, bytes: &[u8]) -> Result<Self> {
        let hash = engine.strings.hash(bytes);
        if let Some(string) = engine.strings.find(bytes, hash) {
            return Ok(string);
        }
        let string = Self::new(engine, bytes)?;
        string.prefix().hash.set(hash);
        engine.strings.insert(&string)?;
        Ok(string)
    }

    /// The interned string with these bytes, if there is one. If not, no table has such a key.
    #[inline]
    pub fn existing(engine: &Engine, bytes: &[u8]) -> Option<Self> {
        engine.strings.find(bytes, engine.strings.hash(bytes))
    }

    #[inline(always)]
    pub(crate) fn is_interned(&self) -> bool {
        self.has(INTERNED)
    }

    #[inline(always)]
    pub(crate) fn table_hash(&self) -> u64 {
        let stored = &self.prefix().hash;
        if stored.get() == 0 {
            stored.set(self.engine().strings.hash(self));
        }
        widen(stored.get())
    }

    /// Makes this the handle of the one interned string with its bytes.
    #[inline]
    pub fn intern(&mut self) -> Result<()> {
        if self.has(INTERNED) { Ok(()) } else { self.intern_fresh() }
    }

    fn intern_fresh(&mut self) -> Result<()> {
        let strings = &self.engine().strings;
        // A host may have been filling the bytes in since it was last hashed.
        let hash = strings.hash(self);
        self.prefix().hash.set(hash);
        match strings.find(self, hash) {
            Some(interned) => *self = interned,
            None => strings.insert(self)?,
        }
        Ok(())
    }

    /// Readies the string for C: interns it, and fills the public `hash` field. If memory runs out it stays a valid
    /// string that is not interned.
    #[inline]
    pub fn publish(&mut self) {
        if !self.has(PUBLISHED) && self.intern().is_ok() && !self.has(PUBLISHED) {
            self.header().public_hash.set(public_hash(self));
            self.prefix().block.set(self.prefix().block.get() | PUBLISHED);
        }
    }

    /// Whether [`Self::publish`] has nothing left to do.
    #[inline(always)]
    pub fn is_published(&self) -> bool {
        self.has(PUBLISHED)
    }

    /// A string of `size` zero bytes for a host to fill in. [`Self::publish`] leaves it alone, since interning could
    /// replace it under the host's pointer.
    pub fn draft(engine: &Engine, size: usize) -> Result<Self> {
        let string = Self::build(engine, size, |_| {})?;
        string.prefix().block.set(string.prefix().block.get() | PUBLISHED);
        Ok(string)
    }

    /// Publishes a [`Self::draft`], whose `size` field the host may have lowered.
    pub fn finish_draft(mut self) -> Self {
        if !self.has(INTERNED) {
            // SAFETY: the block has room for a NUL after the size that it was made with, and so after a lower one. Any
            // other string has its NUL already, which `as_c_str` may have lent out.
            unsafe {
                let end = self.bytes_pointer().add(self.len());
                if end.read() != 0 {
                    end.write(0);
                }
            }
        }
        self.prefix().block.set(self.prefix().block.get() & !PUBLISHED);
        self.publish();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    /// foldhash multiplies a key's two halves, each mixed with a seed. A half that equals its seed makes the product 0.
    #[test]
    fn no_public_constant_makes_keys_collide() {
        const FIXED_SEEDS: [u64; 6] = [
            0xc0ac_29b7_c97c_50dd,
            0x3f84_d5b5_b547_0917,
            0x9216_d5d9_8979_fb1b,
            0xd131_0ba6_98df_b5ac,
            0x2ffd_72db_d01a_dfb7,
            0xb8e1_afed_6a26_7e96,
        ];
        let interner = Interner::new(NonNull::dangling());
        for seed in FIXED_SEEDS {
            for halves in [2, 4] {
                let key = |number: u64| [number, seed].repeat(halves / 2).into_iter().flat_map(u64::to_ne_bytes);
                let hashes: HashSet<u32> =
                    (0..1000).map(|number| interner.hash(&Vec::from_iter(key(number)))).collect();
                assert!(hashes.len() > 990, "{seed:x}");
            }
        }
    }
}
