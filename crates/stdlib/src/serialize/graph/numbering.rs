//! The numbers of the values that have been written.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use sgs_vm::{Context, List, Object, Result, SharedVariable, TableAllocator, Type, Value};
use std::hash::BuildHasher;

/// What makes a value the same as another: its type and its bits. Strings are interned first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Identity {
    /// None for a captured variable.
    kind: Option<Type>,
    bits: u64,
}

impl Identity {
    #[inline]
    pub fn of(value: &Value) -> Self {
        Self { kind: Some(value.type_of()), bits: if value.is_null() { 0 } else { value.payload() } }
    }

    pub fn of_variable(variable: &SharedVariable) -> Self {
        Self { kind: None, bits: variable.address() as u64 }
    }
}

/// An identity and its number, in 16 bytes.
struct Entry {
    bits: u64,
    kind: Option<Type>,
    number: u32,
}

/// The state of a mode 2 session.
pub(in crate::serialize) struct Numbering {
    entries: HashTable<Entry, TableAllocator>,
    hasher: RandomState,
    count: u32,
    /// Everything that is known by its address, so that no callback can free it and have the address reused.
    values: List<Value>,
    pub(super) variables: List<SharedVariable>,
    /// The object whose callback is running, and the number of its metaobject.
    pub(super) current: Option<(Object, u32)>,
}

impl Numbering {
    pub(in crate::serialize) fn new(vm: &Context) -> Self {
        Self {
            entries: HashTable::new_in(TableAllocator::new(vm.engine().heap())),
            hasher: RandomState::default(),
            count: 0,
            values: vm.list(),
            variables: vm.list(),
            current: None,
        }
    }

    #[inline]
    pub(super) fn find(&self, Identity { kind, bits }: Identity) -> Option<u32> {
        let found = self.entries.find(self.hasher.hash_one(bits), |entry| entry.bits == bits && entry.kind == kind);
        found.map(|entry| entry.number)
    }

    /// Takes away the number of `identity`, if it has one.
    pub(super) fn forget(&mut self, Identity { kind, bits }: Identity) {
        let matches = |entry: &Entry| entry.bits == bits && entry.kind == kind;
        if let Ok(entry) = self.entries.find_entry(self.hasher.hash_one(bits), matches) {
            entry.remove();
        }
    }

    /// The number of a record that nothing will refer to again.
    pub(super) fn skip(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }

    /// Gives the next number to an `identity` that has none.
    #[inline]
    pub(super) fn add_identity(&mut self, Identity { kind, bits }: Identity) -> Result<u32> {
        let (number, hasher) = (self.skip(), &self.hasher);
        let hash = |entry: &Entry| hasher.hash_one(entry.bits);
        self.entries.try_reserve(1, hash).map_err(|_| self.values.heap().exhausted())?;
        self.entries.insert_unique(hasher.hash_one(bits), Entry { bits, kind, number }, hash);
        Ok(number)
    }

    /// Gives the next number to a `value` that has none.
    #[inline]
    pub(super) fn add(&mut self, value: &Value) -> Result<u32> {
        if value.reference_count().is_some() {
            self.values.push(value.clone())?;
        }
        self.add_identity(Identity::of(value))
    }
}
