//! What keeps the inline caches honest.
//!
//! A cache of a global or an inherited member points straight at the value inside its table, and remembers the *epoch*
//! in which it was filled. The tables that any cache relies on carry a flag. Adding or removing one of their keys,
//! changing their metaobject or freeing them starts a new epoch, which empties every such cache at once. Merely storing
//! a value changes nothing, since the caches point at it.

use super::{Engine, names::Metamethod};
use crate::limits::{MAX_METAOBJECT_CHAIN, MAX_SHARED_KEY_SIZE};
use crate::object::{Object, ObjectHeader};
use crate::value::Raw;
use crate::{Heap, List, Str, Value};
use std::cell::{Cell, UnsafeCell};
use std::ptr;

/// The entries of the engine-wide cache that backs sites which see many classes.
const SHARED_ENTRIES: usize = 256;

/// How many names have a hint at once. A host's inner loop uses a handful.
const NAME_HINTS: usize = 64;

/// What a chain of plain dicts and maps offers under one name.
#[derive(Clone, Copy)]
pub(crate) struct Inherited {
    /// The value, or null if none of them has the name.
    pub(crate) slot: *mut Raw,
    pub(crate) has_getindex: bool,
    pub(crate) has_setindex: bool,
}

#[derive(Clone)]
struct Entry {
    first: *const ObjectHeader,
    /// Held, so that no other name can come to have its address.
    name: Value,
    epoch: u64,
    found: Inherited,
}

pub(crate) struct Caches {
    pub(crate) globals_epoch: Cell<u64>,
    pub(crate) inherited_epoch: Cell<u64>,
    /// The table of globals that the caches are filled from.
    environment: Cell<u64>,
    /// Borrowed only in [`Engine::inherited`], which runs no other code.
    shared: UnsafeCell<List<Entry>>,
    name_hints: [Cell<u32>; NAME_HINTS],
}

impl Caches {
    pub(crate) fn new(heap: &Heap) -> Self {
        Self {
            globals_epoch: Cell::new(1),
            inherited_epoch: Cell::new(1),
            environment: Cell::new(0),
            shared: UnsafeCell::new(List::new(heap)),
            name_hints: [const { Cell::new(0) }; NAME_HINTS],
        }
    }

    /// The position in a table at which a name with this address was last found. Native code passes literals, so the
    /// address stands for the call site. It is only a guess, which spares hashing when it is right.
    #[inline(always)]
    pub(crate) fn hint_for(&self, name: &[u8]) -> &Cell<u32> {
        let mixed = (name.as_ptr().addr() as u32).wrapping_mul(0x9E37_79B1);
        &self.name_hints[(mixed >> (u32::BITS - NAME_HINTS.ilog2())) as usize]
    }

    /// Empties the caches that rely on `object`.
    #[inline(never)]
    pub(crate) fn forget(&self, object: &ObjectHeader) {
        self.inherited_epoch.set(self.inherited_epoch.get() + u64::from(object.has(ObjectHeader::INHERITED)));
        self.globals_epoch.set(self.globals_epoch.get() + u64::from(object.has(ObjectHeader::ENVIRONMENT)));
        object.set_flags(ObjectHeader::INHERITED | ObjectHeader::ENVIRONMENT, false);
    }

    /// Says that code is about to run with the globals at `address`.
    #[inline(always)]
    pub(crate) fn use_environment(&self, address: u64) {
        if self.environment.get() != address {
            self.environment.set(address);
            self.globals_epoch.set(self.globals_epoch.get() + 1);
        }
    }

    pub(crate) fn clear(&self) {
        // SAFETY: see `shared`. The entries hold only strings, whose release runs no code.
        drop(unsafe { &mut *self.shared.get() }.take());
    }
}

impl Engine {
    /// Looks up the interned `name` in `first` and its metaobjects. None if one of them is not a plain table, and so
    /// has to be asked.
    #[inline]
    pub(crate) fn inherited(&self, first: &Object, name: &Str) -> Option<Inherited> {
        let (address, epoch) = (first.as_pointer().cast_const(), self.caches.inherited_epoch.get());
        let index =
            ((address.addr() >> 3).wrapping_mul(31) ^ (name.as_value().payload() as usize >> 3)) % SHARED_ENTRIES;
        // SAFETY: see `shared`.
        if let Some(entry) = unsafe { &*self.caches.shared.get() }.get(index)
            && (entry.first, entry.name.payload(), entry.epoch) == (address, name.as_value().payload(), epoch)
        {
            return Some(entry.found);
        }
        self.find_inherited(first, name, index)
    }

    #[inline(never)]
    fn find_inherited(&self, first: &Object, name: &Str, index: usize) -> Option<Inherited> {
        let mut found = Inherited { slot: ptr::null_mut(), has_getindex: false, has_setindex: false };
        for link in first.lineage().take(MAX_METAOBJECT_CHAIN) {
            let table = link.as_table().filter(|table| table.is_builtin())?;
            table.header().set_flags(ObjectHeader::INHERITED, true);
            let keys = table.keys();
            if found.slot.is_null()
                && let Some(position) = keys.find_name(name)
            {
                found.slot = table.slots().slot(position);
            }
            found.has_getindex |= keys.find_name(self.name(Metamethod::GetIndex)).is_some();
            found.has_setindex |= keys.find_name(self.name(Metamethod::SetIndex)).is_some();
        }
        if name.len() > MAX_SHARED_KEY_SIZE {
            return Some(found);
        }
        // SAFETY: see `shared`.
        let entries = unsafe { &mut *self.caches.shared.get() };
        if entries.is_empty() {
            entries.resize(SHARED_ENTRIES, Entry { first: ptr::null(), name: Value::NULL, epoch: 0, found }).ok()?;
        }
        let epoch = self.caches.inherited_epoch.get();
        entries[index] = Entry { first: first.as_pointer(), name: name.into(), epoch, found };
        Some(found)
    }
}
