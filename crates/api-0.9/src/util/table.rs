//! `sgs_HashTable`, from strings to a host's pointers. Hosts can walk it, so it is the chained table that they expect.
//!
//! A pair and its key are one block. The key is laid out as a string of 0.9.0, which the engine's strings are not,
//! because that is how the original's profiler reads it.

use crate::prelude::*;
use crate::sgs_iStr;
use sgs_vm::{Failed, Heap, Result, Type};
use std::ptr::NonNull;

/// A hash of bytes. It is never 0.
pub type sgs_Hash = u32;

/// An entry of a table. It stays in one place until it is removed.
#[repr(C)]
pub struct sgs_HTPair {
    /// The next entry of the same bucket, or NULL.
    pub next: *mut sgs_HTPair,
    /// The host's value.
    pub ptr: *mut c_void,
    /// The table's copy of the key, which `sgs_ht_findS` and `sgs_ht_setS` take. It is no script string.
    pub str: *mut sgs_iStr,
}

/// A table. If memory runs out, a change leaves it as it was and the engine reports an error.
#[repr(C)]
pub struct sgs_HashTable {
    /// The first entry of each bucket.
    pub pairs: *mut *mut sgs_HTPair,
    /// The number of buckets.
    pub size: i32,
    /// The number of entries.
    pub load: i32,
}

/// Is given each entry by `sgs_ht_iterate`.
pub type sgs_HTIterFunc = Option<unsafe extern "C" fn(pair: *mut sgs_HTPair, userdata: *mut c_void)>;

/// What `str` points to. The bytes and a NUL follow it.
#[repr(C)]
struct Key {
    /// Always 0, which tells it from a script string.
    references: i32,
    size: i32,
    hash: sgs_Hash,
    is_constant: c_int,
}

/// Where a bucket or an entry points to the next entry.
type Link = *mut *mut sgs_HTPair;

/// FNV-1a of the bytes as C's `char`, with the top bit set.
fn hash(bytes: &[u8]) -> sgs_Hash {
    bytes.iter().fold(0x811c_9dc5_u32, |hash, &byte| (hash ^ byte as c_char as u32).wrapping_mul(0x0100_0193)) | 1 << 31
}

/// The bytes of a table's key or of a script string.
///
/// # Safety
/// `string` is NULL or one of those, and outlives the result.
unsafe fn bytes_of<'a>(string: *mut sgs_iStr) -> Option<&'a [u8]> {
    // SAFETY: the caller's promise. Both kinds start with their count.
    unsafe {
        if *string.cast::<i32>().as_ref()? == 0 {
            let key = string.cast::<Key>();
            return Some(std::slice::from_raw_parts(key.add(1).cast(), (*key).size as usize));
        }
        let value = Value::from_parts(Type::String as u32, string.expose_provenance() as u64);
        value.as_str().map(|string| std::slice::from_raw_parts(string.bytes_pointer(), string.len()))
    }
}

fn allocate<T>(heap: &Heap, size: usize) -> Result<*mut T> {
    // SAFETY: this only allocates.
    let block = NonNull::new(unsafe { heap.resize_for_host(ptr::null_mut(), size) });
    block.map(|block| block.as_ptr().cast()).ok_or_else(|| heap.exhausted())
}

/// These rely on the crate's contract: the fields are as these functions left them.
impl sgs_HashTable {
    fn buckets(&self) -> impl Iterator<Item = Link> + use<> {
        let first = self.pairs;
        (0..self.size as usize).map(move |bucket| first.wrapping_add(bucket))
    }

    /// Each entry's successor is read before it is yielded, so the entry may be freed or moved.
    fn entries(&self) -> impl Iterator<Item = *mut sgs_HTPair> + use<> {
        // SAFETY: buckets and entries hold NULL or an entry.
        let chain = |bucket: Link| unsafe {
            std::iter::successors(NonNull::new(*bucket), |pair| NonNull::new(pair.as_ref().next))
        };
        self.buckets().flat_map(chain).map(NonNull::as_ptr)
    }

    fn bucket_of(&self, hash: sgs_Hash) -> Option<Link> {
        Some(self.pairs.wrapping_add(hash.checked_rem(self.size as u32)? as usize))
    }

    fn link_to(&self, key: &[u8]) -> Option<Link> {
        let mut link = self.bucket_of(hash(key))?;
        // SAFETY: a link holds NULL or an entry, and each entry has its key.
        unsafe {
            while bytes_of((*link).as_ref()?.str) != Some(key) {
                link = &raw mut (**link).next;
            }
        }
        Some(link)
    }

    fn find(&self, key: &[u8]) -> Option<*mut sgs_HTPair> {
        // SAFETY: the link is the table's.
        self.link_to(key).map(|link| unsafe { *link })
    }

    /// # Safety
    /// `pair` is an entry that is in no chain.
    unsafe fn attach(&mut self, pair: *mut sgs_HTPair) {
        // SAFETY: the caller's promise.
        unsafe {
            let bucket = self.bucket_of((*(*pair).str.cast::<Key>()).hash).expect("the table has buckets");
            (*pair).next = bucket.replace(pair);
        }
    }

    fn rehash(&mut self, heap: &Heap, size: i32) -> Result<()> {
        let size = size.max(1);
        let pairs = allocate(heap, (size as usize).saturating_mul(size_of::<Link>()))?;
        let old = std::mem::replace(self, Self { pairs, size, load: self.load });
        // SAFETY: the new block has room for the buckets, and the old one is the heap's.
        unsafe {
            self.buckets().for_each(|bucket| bucket.write(ptr::null_mut()));
            old.entries().for_each(|pair| self.attach(pair));
            heap.resize_for_host(old.pairs.cast(), 0);
        }
        Ok(())
    }

    fn reserve(&mut self, heap: &Heap, more: i32) -> Result<()> {
        let needed = self.load.saturating_add(more);
        if needed > self.size { self.rehash(heap, needed.saturating_mul(2)) } else { Ok(()) }
    }

    fn entry(&mut self, heap: &Heap, key: &[u8]) -> Result<*mut sgs_HTPair> {
        if let Some(pair) = self.find(key) {
            return Ok(pair);
        }
        self.reserve(heap, 1)?;
        let pair = allocate::<sgs_HTPair>(heap, size_of::<sgs_HTPair>() + size_of::<Key>() + key.len() + 1)?;
        // SAFETY: the block has room for the pair, the key, its bytes and the NUL.
        unsafe {
            let header = pair.add(1).cast::<Key>();
            pair.write(sgs_HTPair { next: ptr::null_mut(), ptr: ptr::null_mut(), str: header.cast() });
            header.write(Key { references: 0, size: key.len() as i32, hash: hash(key), is_constant: 0 });
            let bytes = header.add(1).cast::<u8>();
            bytes.copy_from_nonoverlapping(key.as_ptr(), key.len());
            bytes.add(key.len()).write(0);
            self.attach(pair);
        }
        self.load += 1;
        Ok(pair)
    }

    fn remove(&mut self, heap: &Heap, link: Link) {
        // SAFETY: the link holds an entry, which is a block of the heap.
        unsafe { heap.resize_for_host(link.replace((**link).next).cast(), 0) };
        self.load -= 1;
    }

    fn clear(&mut self, heap: &Heap) {
        for bucket in self.buckets() {
            // SAFETY: the bucket is the table's.
            while !unsafe { *bucket }.is_null() {
                self.remove(heap, bucket);
            }
        }
    }
}

fn change(
    place: Pointer<sgs_HashTable>,
    context: ContextPointer,
    change: impl FnOnce(&mut sgs_HashTable, &Heap) -> Result<()>,
) {
    context.attempt(|vm| {
        let mut table = place.get().ok_or(Failed)?;
        let changed = change(&mut table, vm.engine().heap());
        place.set(table);
        changed
    });
}

fn find(table: Pointer<sgs_HashTable>, key: Option<&[u8]>) -> *mut sgs_HTPair {
    guard(|| table.get().zip(key).and_then(|(table, key)| table.find(key)).unwrap_or(ptr::null_mut()))
}

fn set(
    table: Pointer<sgs_HashTable>,
    context: ContextPointer,
    key: Option<&[u8]>,
    value: *mut c_void,
) -> *mut sgs_HTPair {
    let mut pair = ptr::null_mut();
    change(table, context, |table, heap| {
        pair = table.entry(heap, key.ok_or(Failed)?)?;
        // SAFETY: it is an entry.
        unsafe { (*pair).ptr = value };
        Ok(())
    });
    pair
}

fn unset(table: Pointer<sgs_HashTable>, context: ContextPointer, key: Option<&[u8]>) {
    change(table, context, |table, heap| {
        key.and_then(|key| table.link_to(key)).map(|link| table.remove(heap, link)).ok_or(Failed)
    });
}

/// The hash of `size` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_HashFunc(bytes: CText, size: c_int) -> sgs_Hash {
    hash(bytes.sized(size).unwrap_or_default())
}

/// Makes `table` an empty table of `size` buckets.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_init(table: Pointer<sgs_HashTable>, context: ContextPointer, size: c_int) {
    table.set(sgs_HashTable { pairs: ptr::null_mut(), size: 0, load: 0 });
    sgs_ht_rehash(table, context, size);
}

/// Removes every entry.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_clear(table: Pointer<sgs_HashTable>, context: ContextPointer) {
    change(table, context, |table, heap| {
        table.clear(heap);
        Ok(())
    });
}

/// Frees the entries and the buckets. What the entries point to is the host's to free.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_free(table: Pointer<sgs_HashTable>, context: ContextPointer) {
    change(table, context, |table, heap| {
        table.clear(heap);
        // SAFETY: the buckets are a block of the heap.
        table.pairs = unsafe { heap.resize_for_host(table.pairs.cast(), 0) }.cast();
        table.size = 0;
        Ok(())
    });
}

/// Spreads the entries over `size` buckets.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_rehash(table: Pointer<sgs_HashTable>, context: ContextPointer, size: c_int) {
    change(table, context, |table, heap| table.rehash(heap, size));
}

/// Makes sure that there are enough buckets for `more` further entries.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_check(table: Pointer<sgs_HashTable>, context: ContextPointer, more: c_int) {
    change(table, context, |table, heap| table.reserve(heap, more));
}

/// The entry whose key is `size` bytes, or NULL. `hash` is not needed.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_find(
    table: Pointer<sgs_HashTable>,
    key: CText,
    size: c_int,
    hash: sgs_Hash,
) -> *mut sgs_HTPair {
    _ = hash;
    find(table, key.sized(size).ok())
}

/// `sgs_ht_find` for the `data.S` of a string variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ht_findS(table: Pointer<sgs_HashTable>, key: *mut sgs_iStr) -> *mut sgs_HTPair {
    // SAFETY: the crate's contract.
    find(table, unsafe { bytes_of(key) })
}

/// Adds or changes the entry whose key is `size` bytes, and returns it. NULL if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_set(
    table: Pointer<sgs_HashTable>,
    context: ContextPointer,
    key: CText,
    size: c_int,
    value: *mut c_void,
) -> *mut sgs_HTPair {
    set(table, context, key.sized(size).ok(), value)
}

/// `sgs_ht_set` for the `data.S` of a string variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ht_setS(
    table: Pointer<sgs_HashTable>,
    context: ContextPointer,
    key: *mut sgs_iStr,
    value: *mut c_void,
) -> *mut sgs_HTPair {
    // SAFETY: the crate's contract.
    set(table, context, unsafe { bytes_of(key) }, value)
}

/// Removes the entry whose key is `size` bytes, if there is one.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ht_unset(table: Pointer<sgs_HashTable>, context: ContextPointer, key: CText, size: c_int) {
    unset(table, context, key.sized(size).ok());
}

/// Removes an entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ht_unset_pair(
    table: Pointer<sgs_HashTable>,
    context: ContextPointer,
    pair: *mut sgs_HTPair,
) {
    // SAFETY: the crate's contract. The key is copied, as it is freed with its entry.
    let key = unsafe { pair.as_ref().and_then(|pair| bytes_of(pair.str)) }.map(<[u8]>::to_vec);
    unset(table, context, key.as_deref());
}

/// Calls `visit` with each entry and `userdata`. It may remove that entry, and must change the table in no other way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ht_iterate(table: Pointer<sgs_HashTable>, visit: sgs_HTIterFunc, userdata: *mut c_void) {
    if let Some((table, visit)) = table.get().zip(visit) {
        // SAFETY: the host vouches for its function.
        guard(|| table.entries().for_each(|pair| unsafe { visit(pair, userdata) }));
    }
}
