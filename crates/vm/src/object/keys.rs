//! The keys of a dict or map, in order, and the *shapes* that let dicts share them.
//!
//! A dict whose keys are written in the source is a record: many have the same keys in the same order. Such dicts point
//! to one shared list, a shape, and hold only their values. Shapes form a tree whose edges add one key. A dict that is
//! used as a hash table, by growing large, taking computed keys or losing one, gets a list of its own.

use super::Layout;
use crate::heap::{Heap, TableAllocator};
use crate::limits::{MAX_SHAPES, MAX_SHARED_KEYS};
use crate::value::Tag;
use crate::{Engine, List, Result, Str, Value, View};
use hashbrown::HashTable;
use std::cell::RefCell;
use std::ptr::NonNull;

/// Up to this many keys are searched one by one, which is faster than hashing and needs no index.
const MAX_UNINDEXED: usize = 8;

pub(crate) struct Keys {
    /// Strings among them are interned.
    pub(crate) list: List<Value>,
    /// Positions in `list`. Empty until it has held more than [`MAX_UNINDEXED`].
    index: HashTable<u32, TableAllocator>,
    /// The layout of the dicts that share it, if it is a shape.
    pub(crate) layout: Layout,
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
        Self { list: List::new(heap), index: HashTable::new_in(TableAllocator(heap.into())), layout: Layout::DICT }
    }

    /// A copy with room for `extra` more.
    pub(crate) fn copy(&self, engine: &Engine, extra: usize) -> Result<Self> {
        let mut copy = Self::new(&engine.heap);
        copy.reserve(engine, self.list.len().saturating_add(extra))?;
        self.list.iter().try_for_each(|key| copy.push(engine, key.clone()))?;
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
            let list = &self.list;
            let rehash = |position: &u32| hash(engine, &list[*position as usize]);
            for position in self.index.len() as u32..list.len() as u32 {
                self.index.insert_unique(rehash(&position), position, rehash);
            }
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

/// An edge of the tree: the shape `from`, with one more key, is the shape `to`.
pub(crate) struct Transition {
    from: Layout,
    key: u64,
    to: NonNull<Keys>,
}

/// An engine's shapes. They are never changed, and live until it closes.
pub(crate) struct Shapes {
    /// The root. Maps start with it too, but never follow an edge.
    pub(crate) empty: Keys,
    pub(crate) transitions: RefCell<HashTable<Transition, TableAllocator>>,
}

impl Shapes {
    pub(crate) fn new(heap: &Heap) -> Self {
        Self {
            empty: Keys { layout: Layout::FIRST_SHAPE, ..Keys::new(heap) },
            transitions: RefCell::new(HashTable::new_in(TableAllocator(heap.into()))),
        }
    }

    fn hash(engine: &Engine, from: Layout, key: u64) -> u64 {
        engine.strings.hash_bits(key ^ u64::from(from.0).rotate_right(16))
    }

    /// The shape that adds the interned `key` to `from`, if it exists.
    pub(crate) fn follow(&self, engine: &Engine, from: &Keys, key: &Str) -> Option<NonNull<Keys>> {
        let (from, key) = (from.layout, key.as_value().payload());
        let matches = |edge: &Transition| edge.from == from && edge.key == key;
        self.transitions.borrow().find(Self::hash(engine, from, key), matches).map(|edge| edge.to)
    }

    /// The shape that adds the interned `key` to `from`, which is made if the limits allow.
    pub(crate) fn extend(&self, engine: &Engine, from: &Keys, key: &Str) -> Result<Option<NonNull<Keys>>> {
        if let Some(shape) = self.follow(engine, from, key) {
            return Ok(Some(shape));
        }
        let mut transitions = self.transitions.borrow_mut();
        if from.list.len() >= MAX_SHARED_KEYS || transitions.len() >= MAX_SHAPES {
            return Ok(None);
        }
        let rehash = |edge: &Transition| Self::hash(engine, edge.from, edge.key);
        transitions.try_reserve(1, rehash).map_err(|_| engine.heap.exhausted())?;
        let mut keys = from.copy(engine, 1)?;
        keys.push(engine, key.into())?;
        keys.layout = Layout(Layout::FIRST_SHAPE.0 + 1 + transitions.len() as u32);
        let to = engine.heap.boxed(keys)?;
        let edge = Transition { from: from.layout, key: key.as_value().payload(), to };
        transitions.insert_unique(rehash(&edge), edge, rehash);
        Ok(Some(to))
    }

    /// Frees every shape, once no dict is left.
    pub(crate) unsafe fn clear(&self, heap: &Heap) {
        for edge in self.transitions.replace(HashTable::new_in(TableAllocator(heap.into()))) {
            // SAFETY: each shape was boxed for its one incoming edge.
            unsafe { heap.unbox(edge.to) };
        }
    }
}
