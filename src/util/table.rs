//! `sgs_VHTable`: a hash table of variables that hosts embed by value and read directly.
//!
//! Releasing a variable can run a destructor that uses the same table, so each function finishes its change and lets
//! go of the table first.

use crate::prelude::*;
use sgs_vm::public_hash;

use super::dict_view::VIEW_CAPACITY;
use super::table_storage::hash_of;

/// A bucket that was never used.
pub const SGS_VHTIDX_EMPTY: i32 = -1;
/// A bucket whose entry has been removed.
pub const SGS_VHTIDX_REMOVED: i32 = -2;

/// The hash of a key.
pub type sgs_Hash = u32;
/// An index or a count in a table.
pub type sgs_VHTIdx = sgs_SizeVal;

/// An entry, which owns its key and its value. It may move when the table changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sgs_VHTVar {
    /// The key.
    pub key: sgs_Variable,
    /// The value.
    pub val: sgs_Variable,
    /// `sgs_HashVar` of the key.
    pub hash: sgs_Hash,
}

/// A table from variables to variables. Keys of different types differ. The collector does not see into it.
#[repr(C)]
pub struct sgs_VHTable {
    /// The buckets: each is an index into `vars`, `SGS_VHTIDX_EMPTY` or `SGS_VHTIDX_REMOVED`.
    pub pairs: *mut sgs_VHTIdx,
    /// The entries, in order of insertion. A removal moves the last one into the gap.
    pub vars: *mut sgs_VHTVar,
    /// The number of buckets.
    pub pair_mem: sgs_VHTIdx,
    /// The number of entries that there is room for.
    pub var_mem: sgs_VHTIdx,
    /// The number of entries.
    pub size: sgs_VHTIdx,
    /// The number of buckets that are `SGS_VHTIDX_REMOVED`.
    pub num_rem: sgs_VHTIdx,
}

/// The table, unless it is NULL or the view of a dict. The borrow must end before anything is released.
unsafe fn changeable<'a>(vm: &Context, table: *mut sgs_VHTable) -> Result<&'a mut sgs_VHTable> {
    // SAFETY: the crate's contract.
    let table = required(vm, "sgs_VHTable: T", unsafe { table.as_mut() })?;
    if table.var_mem == VIEW_CAPACITY {
        return Err(misuse(vm, "the data of a dict or map is read-only; use sgs_SetIndex or sgs_Unset"));
    }
    Ok(table)
}

fn entry_of(found: Option<(usize, *mut sgs_VHTVar)>) -> *mut sgs_VHTVar {
    found.map_or(ptr::null_mut(), |(_, entry)| entry)
}

fn release(entry: sgs_VHTVar) {
    drop((entry.key.into_value(), entry.val.into_value()));
}

/// Returns the FNV-1a hash of a sample of the bytes: all of them up to 126, then every second, and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_HashFunc(str: CText, size: usize) -> sgs_Hash {
    // SAFETY: the size came with the pointer.
    public_hash(unsafe { str.with_size(size) }.unwrap_or_default())
}

/// Returns the hash of a variable as a key. For a string that is `sgs_HashFunc` of its bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_HashVar(v: *const sgs_Variable) -> sgs_Hash {
    // SAFETY: the crate's contract.
    guard(|| unsafe { v.as_ref() }.map_or(0, |variable| hash_of(&variable.borrow())))
}

/// Sets up an empty table, with that many buckets and room for that many entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_init(
    T: Pointer<sgs_VHTable>,
    context: ContextPointer,
    initial_pair_mem: i32,
    initial_var_mem: i32,
) {
    context.attempt(|vm| {
        let (place, mut table) = (T.required(vm, "sgs_vht_init: T")?, sgs_VHTable::EMPTY);
        // If either fails, the table asks again when it gets its first key.
        table.rehash(vm.engine().heap(), initial_pair_mem.max(1) as usize);
        table.reserve(vm.engine().heap(), initial_var_mem.max(1) as usize);
        place.set(table);
        Ok(())
    })
}

/// Releases the keys and values, frees the table's memory, and leaves it empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_free(T: *mut sgs_VHTable, context: ContextPointer) {
    // SAFETY: the crate's contract, by which the blocks are this heap's. The table is moved out before any release.
    context.attempt(|vm| unsafe {
        // A destructor may put new keys in.
        loop {
            let table = std::mem::replace(changeable(vm, T)?, sgs_VHTable::EMPTY);
            if table.pairs.is_null() && table.vars.is_null() {
                return Ok(());
            }
            table.entries().iter().copied().for_each(release);
            vm.engine().heap().resize_for_host(table.pairs.cast(), 0);
            vm.engine().heap().resize_for_host(table.vars.cast(), 0);
        }
    })
}

/// Returns the bucket of the key `K`, whose hash is given, or -1 if it is not in the table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_pair_id(
    T: Pointer<sgs_VHTable>,
    K: Pointer<sgs_Variable>,
    hash: sgs_Hash,
) -> sgs_VHTIdx {
    let found = guard(|| T.get()?.find(hash, |key| key.is_identical(&K.borrow())));
    found.map_or(-1, |(bucket, _)| bucket as sgs_VHTIdx)
}

/// Returns the entry of the key `K`, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_get(T: Pointer<sgs_VHTable>, K: Pointer<sgs_Variable>) -> *mut sgs_VHTVar {
    entry_of(guard(|| T.get()?.find_key(&K.borrow())))
}

/// Returns the entry whose key is the string with these bytes and this `sgs_HashFunc`, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_get_str(
    T: Pointer<sgs_VHTable>,
    str: CText,
    size: u32,
    hash: sgs_Hash,
) -> *mut sgs_VHTVar {
    entry_of(guard(|| {
        // SAFETY: the size came with the pointer.
        let wanted = unsafe { str.with_size(size) }?;
        T.get()?.find(hash, |key| key.as_str().is_some_and(|key| key.as_bytes() == wanted))
    }))
}

/// Stores `V`, or null if that is NULL, under the key `K`. Both stay the caller's. Returns the entry, or NULL if memory
/// ran out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_set(
    T: *mut sgs_VHTable,
    context: ContextPointer,
    K: Pointer<sgs_Variable>,
    V: Pointer<sgs_Variable>,
) -> *mut sgs_VHTVar {
    // SAFETY: the crate's contract. The table is not borrowed while the old value is released.
    context.attempt(|vm| unsafe {
        // Copied first, since they may be entries that are about to move.
        let (key, value) = (K.value(vm, "sgs_vht_set: K")?, Value::clone(&V.borrow()));
        let table = changeable(vm, T)?;
        let entry = match table.find_key(&key) {
            Some((_, entry)) => entry,
            None => table.append(vm.engine().heap(), &key).ok_or(Failed)?,
        };
        let old = std::mem::replace(&mut (*entry).val, sgs_Variable::give(value)).into_value();
        if old.reference_count() != Some(1) {
            return Ok(entry);
        }
        drop(old);
        Ok(entry_of((*T).find_key(&key)))
    })
}

/// Removes the key `K`, if it is in the table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_vht_unset(T: *mut sgs_VHTable, context: ContextPointer, K: Pointer<sgs_Variable>) {
    context.attempt(|vm| {
        let key = K.value(vm, "sgs_vht_unset: K")?;
        // SAFETY: the crate's contract, and the borrow ends with the statement.
        let removed = unsafe { changeable(vm, T) }?.remove(&key);
        removed.into_iter().for_each(release);
        Ok(())
    })
}
