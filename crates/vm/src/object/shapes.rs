//! Shapes, which let dicts share their keys.
//!
//! Many dicts are records, with the same keys in the same order. Such dicts point to one shared list, a *shape*, and
//! hold only their values. Shapes form a tree whose edges add one key. A dict that is used as a hash table, by growing
//! large, taking indexed keys or losing one, gets a list of its own.
//!
//! A new shape is *counted*: it is freed, keys and all, once no dict and no longer shape uses it. When code with a
//! constant key reaches a shape for the second time, that shape becomes *permanent*. Inline caches may then point to it,
//! and its dicts stop counting. So keys that come from data, or from code that runs once, go with their dicts. A cache
//! may remember the [`Layout`] of any shape, because no layout is given out twice.

use super::Layout;
use super::keys::Keys;
use crate::heap::{Heap, TableAllocator};
use crate::limits::{MAX_COUNTED_SHAPES, MAX_PERMANENT_SHAPES, MAX_SHARED_KEY_SIZE, MAX_SHARED_KEYS};
use crate::{Engine, Result, Str};
use hashbrown::HashTable;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

/// How many of the newest counted shapes are kept without a dict, for the next message or file of the same kind.
const RECENT_SHAPES: usize = 16;

/// Making a shape costs as much as adding this many keys. Data earns shapes by following them, so that a stream of keys
/// which never repeat makes few.
const SHAPE_PRICE: u32 = 8;
const MAX_SAVINGS: u32 = 256 * SHAPE_PRICE;

/// Where the key that is being added to a dict comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeySource {
    /// A constant in a script.
    Code,
    /// The name of a field, from the host, a library or loaded data.
    Field,
    /// Anything else. It follows a shape that exists, but makes none.
    Index,
}

/// Any shape but the root. Dicts point to its keys.
#[repr(C)]
struct Shape {
    keys: Keys,
    parent: NonNull<Keys>,
    /// The dicts, longer shapes and places in [`Shapes::recent`] that use it. A permanent shape ignores this.
    users: Cell<usize>,
}

/// An edge of the tree: the shape `from`, with one more key, is the shape `to`.
pub(crate) struct Transition {
    from: NonNull<Keys>,
    key: u64,
    to: NonNull<Keys>,
}

/// An engine's shapes. Their keys never change.
pub(crate) struct Shapes {
    /// The root. Maps start with it too, but never follow an edge.
    pub(crate) empty: Keys,
    pub(crate) transitions: RefCell<HashTable<Transition, TableAllocator>>,
    permanent: Cell<usize>,
    last_layout: Cell<Layout>,
    recent: [Cell<Option<NonNull<Keys>>>; RECENT_SHAPES],
    newest: Cell<usize>,
    savings: Cell<u32>,
}

fn hash(engine: &Engine, from: NonNull<Keys>, key: u64) -> u64 {
    engine.strings.hash_bits(key ^ (from.addr().get() as u64).rotate_right(24))
}

/// The live shape with these `keys`, if it is counted.
#[inline]
unsafe fn counted<'a>(keys: NonNull<Keys>) -> Option<&'a Shape> {
    // SAFETY: but for the root, which is permanent, only the keys of a `Shape` have such a layout. They are its first field.
    unsafe {
        let is_counted = !keys.as_ref().is_permanent.get() && keys.as_ref().layout >= Layout::FIRST_SHAPE;
        is_counted.then(|| keys.cast().as_ref())
    }
}

impl Shapes {
    pub(crate) fn new(heap: &Heap) -> Self {
        let mut empty = Keys::new(heap);
        empty.layout = Layout::FIRST_SHAPE;
        empty.is_permanent.set(true);
        Self {
            empty,
            transitions: RefCell::new(HashTable::new_in(TableAllocator(heap.into()))),
            permanent: Cell::new(0),
            last_layout: Cell::new(Layout::FIRST_SHAPE),
            recent: Default::default(),
            newest: Cell::new(0),
            savings: Cell::new(MAX_SAVINGS),
        }
    }

    /// The shape that adds the interned `key` to the live shape `from`, if there is one or it is worth making. The
    /// caller becomes one of its users.
    #[inline]
    pub(super) unsafe fn extend(
        &self,
        engine: &Engine,
        from: NonNull<Keys>,
        key: &Str,
        source: KeySource,
    ) -> Result<Option<NonNull<Keys>>> {
        let bits = key.as_value().payload();
        let matches = |edge: &Transition| edge.from == from && edge.key == bits;
        let found = self.transitions.borrow().find(hash(engine, from, bits), matches).map(|edge| edge.to);
        self.savings.set(MAX_SAVINGS.min(self.savings.get() + 1));
        // SAFETY: `from` is live, and so is a shape for as long as it has an edge.
        unsafe {
            let Some(shape) = found else {
                return if source == KeySource::Index { Ok(None) } else { self.make(engine, from, key, source) };
            };
            if source == KeySource::Code && counted(shape).is_some() && self.may_be_permanent_after(from.as_ref()) {
                self.make_permanent(shape.as_ref());
            }
            Self::acquire(shape);
        }
        Ok(found)
    }

    fn may_be_permanent_after(&self, parent: &Keys) -> bool {
        parent.is_permanent.get() && self.permanent.get() < MAX_PERMANENT_SHAPES
    }

    fn make_permanent(&self, shape: &Keys) {
        self.permanent.update(|count| count + 1);
        shape.is_permanent.set(true);
    }

    #[inline(never)]
    unsafe fn make(
        &self,
        engine: &Engine,
        from: NonNull<Keys>,
        key: &Str,
        source: KeySource,
    ) -> Result<Option<NonNull<Keys>>> {
        // SAFETY: `from` is live.
        let (parent, mut transitions) = (unsafe { from.as_ref() }, self.transitions.borrow_mut());
        let may_count = transitions.len() - self.permanent.get() < MAX_COUNTED_SHAPES
            && self.last_layout.get().0 < Layout::NONE.0 - 1 - MAX_PERMANENT_SHAPES as u32
            && (source == KeySource::Code || self.savings.get() >= SHAPE_PRICE);
        // Hot code must get its shapes even if data has used up all that can be counted.
        let is_allowed = may_count || (source == KeySource::Code && self.may_be_permanent_after(parent));
        if !is_allowed || parent.list.len() >= MAX_SHARED_KEYS || key.len() > MAX_SHARED_KEY_SIZE {
            return Ok(None);
        }
        let rehash = |edge: &Transition| hash(engine, edge.from, edge.key);
        transitions.try_reserve(1, rehash).map_err(|_| engine.heap.exhausted())?;
        let mut keys = parent.copy(engine, 1)?;
        keys.push(engine, key.into())?;
        keys.layout = Layout(self.last_layout.get().0 + 1);
        // Its users are the caller and `recent`.
        let to = engine.heap.boxed(Shape { keys, parent: from, users: Cell::new(2) })?.cast::<Keys>();
        let edge = Transition { from, key: key.as_value().payload(), to };
        transitions.insert_unique(rehash(&edge), edge, rehash);
        drop(transitions);
        // SAFETY: both shapes are live.
        unsafe {
            self.last_layout.set(to.as_ref().layout);
            Self::acquire(from);
            if may_count {
                self.savings.update(|savings| savings - if source == KeySource::Code { 0 } else { SHAPE_PRICE });
                self.keep_for_a_while(engine, from, to);
            } else {
                self.make_permanent(to.as_ref());
            }
        }
        Ok(Some(to))
    }

    /// Takes over one use of a new `shape`. It keeps its `parent` alive, so it may take that one's place.
    unsafe fn keep_for_a_while(&self, engine: &Engine, parent: NonNull<Keys>, shape: NonNull<Keys>) {
        if self.recent[self.newest.get()].get() != Some(parent) {
            self.newest.update(|newest| (newest + 1) % RECENT_SHAPES);
        }
        if let Some(old) = self.recent[self.newest.get()].replace(Some(shape)) {
            // SAFETY: that place was one of its users.
            unsafe { self.release(engine, old) };
        }
    }

    /// Counts one more user of the live keys, if they are a counted shape.
    #[inline]
    pub(super) unsafe fn acquire(shape: NonNull<Keys>) {
        // SAFETY: it is live.
        unsafe { counted(shape) }.inspect(|shape| shape.users.update(|users| users + 1));
    }

    /// Undoes [`Self::acquire`], and frees the shapes that then have no user.
    #[inline(never)]
    pub(super) unsafe fn release(&self, engine: &Engine, mut keys: NonNull<Keys>) {
        // SAFETY: the caller was a user, and each shape is one of its parent's. A shape's edge goes before it does.
        unsafe {
            while let Some(shape) = counted(keys).filter(|shape| shape.users.replace(shape.users.get() - 1) == 1) {
                let (parent, key) = (shape.parent, shape.keys.list.last().map_or(0, |key| key.payload()));
                let mut transitions = self.transitions.borrow_mut();
                if let Ok(edge) = transitions.find_entry(hash(engine, parent, key), |edge| edge.to == keys) {
                    edge.remove();
                }
                drop(transitions);
                engine.heap.unbox(keys.cast::<Shape>());
                keys = parent;
            }
        }
    }

    /// Frees the counted shapes that no dict uses.
    pub(crate) fn forget_recent(&self, engine: &Engine) {
        // SAFETY: each place is a user of its shape.
        self.recent.iter().filter_map(Cell::take).for_each(|shape| unsafe { self.release(engine, shape) });
        let mut transitions = self.transitions.borrow_mut();
        if let Ok(Some(smaller)) = engine.heap.smaller_table(&transitions, transitions.len() * 4) {
            let rehash = |edge: &Transition| hash(engine, edge.from, edge.key);
            for edge in std::mem::replace(&mut *transitions, smaller) {
                transitions.insert_unique(rehash(&edge), edge, rehash);
            }
        }
    }

    /// Frees every shape, once no dict is left.
    pub(crate) unsafe fn clear(&self, heap: &Heap) {
        for edge in self.transitions.replace(HashTable::new_in(TableAllocator(heap.into()))) {
            // SAFETY: each shape was boxed for its one incoming edge.
            unsafe { heap.unbox(edge.to.cast::<Shape>()) };
        }
    }
}
