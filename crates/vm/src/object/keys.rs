//! The keys of a dict or map, in order, with an index once they are many. Dicts may share them: see [`super::shapes`].

use super::Layout;
use crate::heap::{Heap, TableAllocator};
use crate::value::Tag;
use crate::{Engine, List, Result, Str, Value, View};
use hashbrown::HashTable;
use std::cell::Cell;

/// Up to this many keys are searched one by one, which is faster than hashing and needs no index.
const MAX_UNINDEXED: usize = 8;

pub(crate) struct Keys {
    /// Strings among them are interned.
    pub(crate) list: List<Value>,
    /// Positions in `list`. It has all of them or none, and none until there have been more than [`MAX_UNINDEXED`].
    index: HashTable<u32, TableAllocator>,
    /// The layout of the dicts that share it, if it is a shape.
    pub(crate) layout: Layout,
    /// Whether it is a shape that lives as long as the engine.
    pub(crate) is_permanent: Cell<bool>,
}

#[inline(always)]
fn hash(engine: &Engine, key: &Value) -> u64 {
    match key.view() {
        View::String(string) => string.table_hash(),
        // Both zeros are one key.
        View::Real(0.0) | View::Null => engine.strings.hash_bits(0),
        _ => engine.strings.hash_bits(key.payload()),
    }
}

impl Keys {
    pub(crate) fn new(heap: &Heap) -> Self {
        Self {
            list: List::new(heap),
            index: HashTable::new_in(TableAllocator(heap.into())),
            layout: Layout::DICT,
            is_permanent: Cell::new(false),
        }
    }

    /// A copy with room for `extra` more.
    pub(crate) fn copy(&self, engine: &Engine, extra: usize) -> Result<Self> {
        let mut copy = Self::new(&engine.heap);
        copy.reserve(engine, self.list.len().saturating_add(extra))?;
        for (position, key) in self.list.iter().enumerate() {
            engine.watch().check_after(position)?;
            copy.push(engine, key.clone())?;
        }
        Ok(copy)
    }

    /// The position of an interned string.
    #[inline(always)]
    pub(crate) fn find_name(&self, name: &Str) -> Option<usize> {
        let is_name = |key: &Value| key.payload() == name.as_value().payload() && key.0.tag == Tag::String;
        if self.index.is_empty() {
            return self.list.iter().position(is_name);
        }
        self.find_indexed(name.table_hash(), is_name)
    }

    #[inline(always)]
    pub(crate) fn find(&self, engine: &Engine, key: &Value) -> Option<usize> {
        match key.as_str() {
            Some(name) if name.is_interned() => self.find_name(name),
            _ if self.index.is_empty() => self.list.iter().position(|other| other.is_identical(key)),
            _ => self.find_indexed(hash(engine, key), |other| other.is_identical(key)),
        }
    }

    #[inline(always)]
    fn find_indexed(&self, hash: u64, matches: impl Fn(&Value) -> bool) -> Option<usize> {
        // SAFETY: the index holds only positions in the list.
        let found = self.index.find(hash, |position| matches(unsafe { self.list.get_unchecked(*position as usize) }));
        found.map(|position| *position as usize)
    }

    /// Makes room, so that `extra` calls of [`Self::push`] cannot fail.
    pub(crate) fn reserve(&mut self, engine: &Engine, extra: usize) -> Result<()> {
        self.list.reserve(extra)?;
        let (list, total) = (&self.list, self.list.len() + extra);
        if total > MAX_UNINDEXED || !self.index.is_empty() {
            let rehash = |position: &u32| hash(engine, &list[*position as usize]);
            self.index.try_reserve(total - self.index.len(), rehash).map_err(|_| engine.heap.exhausted())?;
        }
        Ok(())
    }

    /// Appends a key that is not there yet.
    pub(crate) fn push(&mut self, engine: &Engine, key: Value) -> Result<()> {
        self.reserve(engine, 1)?;
        self.list.push(key)?;
        if self.list.len() > MAX_UNINDEXED || !self.index.is_empty() {
            self.complete_index(engine);
        }
        Ok(())
    }

    /// Enters the keys that are missing from the index, which has room for them.
    #[inline(always)]
    fn complete_index(&mut self, engine: &Engine) {
        let list = &self.list;
        let rehash = |position: &u32| hash(engine, &list[*position as usize]);
        for position in self.index.len() as u32..list.len() as u32 {
            self.index.insert_unique(rehash(&position), position, rehash);
        }
    }

    /// Gives back all room beyond `capacity` keys, which are at least those that it has.
    pub(crate) fn shrink_to(&mut self, engine: &Engine, capacity: usize) -> Result<()> {
        self.list.shrink_to(capacity)?;
        if let Some(index) = engine.heap.smaller_table(&self.index, capacity)? {
            self.index = index;
            self.complete_index(engine);
        }
        Ok(())
    }

    /// Removes the key at `position`, and moves the last one into the gap.
    pub(crate) fn swap_remove(&mut self, engine: &Engine, position: usize) -> Option<Value> {
        let last = self.list.len().checked_sub(1)?;
        let hash_at = |position: usize| hash(engine, &self.list[position]);
        if let Ok(entry) = self.index.find_entry(hash_at(position), |other| *other as usize == position) {
            entry.remove();
        }
        if let Some(moved) = self.index.find_mut(hash_at(last), |other| *other as usize == last) {
            *moved = position as u32;
        }
        self.list.swap_remove(position)
    }
}
