//! Dicts and maps: a list of [`Keys`], and a value for each.
//!
//! Entries stay in the order of insertion, but the last takes the place of one that is removed, as in the original. As
//! with arrays, nothing is lent out and nothing is dropped until the table is whole again.

use super::keys::Keys;
use super::shapes::{KeySource, Shapes};
use super::slots::{MAX_IN_PLACE, Slots};
use super::{Interface, Layout, Object, ObjectHeader, object_kind};
use crate::string::same_bytes;
use crate::value::{Raw, handle};
use crate::{Engine, Result, Str, Value};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// A table shrinks once it has room for this many times its entries, but not below [`MIN_SHRUNK_CAPACITY`].
const SHRINK_RATIO: usize = 8;
const MIN_SHRUNK_CAPACITY: usize = 2 * MAX_IN_PLACE;

#[repr(C)]
pub(crate) struct TableBody {
    /// A shape, or a list of its own. It is borrowed only while no other code can run.
    pub(crate) keys: Cell<NonNull<Keys>>,
    pub(crate) slots: Slots,
}

handle! {
    /// A dict or a map. Its methods take keys as they are and ignore the metaobject, so the keys of a dict must be
    /// strings already. [`Context::get`](crate::Context::get) and its kin do what a script would.
    Table(Object)
}
object_kind!(Table);

impl Table {
    /// An empty table with `keys`, which are a permanent shape, and room in place for `in_place` values.
    #[inline(always)]
    pub(crate) fn allocate(
        engine: &Engine,
        layout: Layout,
        interface: *const Interface,
        keys: &Keys,
        in_place: usize,
    ) -> Result<Self> {
        let size = size_of::<TableBody>() + in_place * size_of::<Raw>();
        let table = Self(Object::allocate(engine, layout, interface, size)?);
        let body = table.body::<TableBody>();
        // SAFETY: the body was allocated with that much room.
        unsafe {
            (&raw mut (*body).keys).write(Cell::new(keys.into()));
            Slots::initialise(&raw mut (*body).slots, in_place);
        }
        Ok(table)
    }

    #[inline]
    fn empty(engine: &Engine, layout: Layout, interface: *const Interface, capacity: usize) -> Result<Self> {
        let in_place = if capacity <= MAX_IN_PLACE { capacity } else { 0 };
        let table = Self::allocate(engine, layout, interface, &engine.shapes.empty, in_place)?;
        if capacity > in_place {
            table.reserve(capacity)?;
        }
        Ok(table)
    }

    /// An empty dict with room for `capacity` entries.
    #[inline]
    pub fn dict(engine: &Engine, capacity: usize) -> Result<Self> {
        Self::empty(engine, Layout::FIRST_SHAPE, engine.interfaces.dict, capacity)
    }

    /// An empty map with room for `capacity` entries.
    pub fn map(engine: &Engine, capacity: usize) -> Result<Self> {
        Self::empty(engine, Layout::MAP, engine.interfaces.map, capacity)
    }

    #[inline(always)]
    pub(crate) fn fields(&self) -> &TableBody {
        // SAFETY: that is a table's body.
        unsafe { &*self.body() }
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &Slots {
        &self.fields().slots
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &Keys {
        // SAFETY: see `TableBody::keys`.
        unsafe { self.fields().keys.get().as_ref() }
    }

    #[inline(always)]
    fn owns_keys(&self) -> bool {
        self.layout() < Layout::FIRST_SHAPE && !ptr::eq(self.keys(), &self.engine().shapes.empty)
    }

    /// Whether it is a dict whose shape an inline cache may point to.
    pub(crate) fn has_permanent_shape(&self) -> bool {
        self.layout() >= Layout::FIRST_SHAPE && self.keys().is_permanent.get()
    }

    /// Its own keys, which are copied from its shape if need be. They must not be borrowed while other code runs.
    fn own_keys<'a>(&self) -> Result<&'a mut Keys> {
        if !self.owns_keys() {
            let engine = self.engine();
            self.leave_shape(engine.heap.boxed(self.keys().copy(engine, 0)?)?, self.layout().min(Layout::DICT));
        }
        // SAFETY: no other table has these keys.
        Ok(unsafe { self.fields().keys.get().as_mut() })
    }

    /// Replaces its keys. If it owned them, the caller frees them.
    #[inline(always)]
    fn leave_shape(&self, keys: NonNull<Keys>, layout: Layout) {
        let old = self.fields().keys.replace(keys);
        self.header().layout.set(layout);
        // SAFETY: the keys are live until the table, as one of their users, releases them.
        unsafe {
            if !old.as_ref().is_permanent.get() {
                self.engine().shapes.release(self.engine(), old);
            }
        }
    }

    /// Whether it is a map, which takes any key.
    #[inline(always)]
    pub fn is_map(&self) -> bool {
        self.layout() == Layout::MAP
    }

    /// The number of entries.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.slots().len()
    }

    /// Whether it has no entries.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The position of `key`.
    #[inline]
    pub fn position(&self, key: &Value) -> Option<usize> {
        self.keys().find(self.engine(), key)
    }

    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: &Value) -> Option<Value> {
        self.slots().get(self.position(key)?)
    }

    /// The value of the string key `name`.
    #[inline(always)]
    pub fn get_named(&self, name: impl AsRef<[u8]>) -> Option<Value> {
        self.slots().get(self.position_named(name.as_ref())?)
    }

    /// The position of the string key `name`.
    #[inline(always)]
    pub fn position_named(&self, name: &[u8]) -> Option<usize> {
        let hint = self.engine().caches.hint_for(name);
        let guess = self.keys().list.get(hint.get() as usize).and_then(Value::as_str);
        if guess.is_some_and(|key| same_bytes(key, name)) { Some(hint.get() as usize) } else { self.search(name, hint) }
    }

    #[inline(never)]
    fn search(&self, name: &[u8], hint: &Cell<u32>) -> Option<usize> {
        self.keys().find_name(&Str::existing(self.engine(), name)?).inspect(|position| hint.set(*position as u32))
    }

    /// The key at `position`.
    #[inline]
    pub fn key_at(&self, position: usize) -> Option<Value> {
        self.keys().list.get(position).cloned()
    }

    /// The value at `position`.
    #[inline]
    pub fn value_at(&self, position: usize) -> Option<Value> {
        self.slots().get(position)
    }

    /// Replaces the value at `position`. False if there is none.
    #[inline]
    pub fn set_at(&self, position: usize, value: impl Into<Value>) -> bool {
        let value = value.into();
        self.allow_change().is_ok() && self.slots().replace(position, value).is_ok()
    }

    /// The entries in order. It sees changes that are made on the way, but never goes past the present length.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        (0..self.len()).map_while(|position| Some((self.key_at(position)?, self.value_at(position)?)))
    }

    /// Makes room for `extra` more entries.
    pub fn reserve(&self, extra: usize) -> Result<()> {
        let needed = self.len().saturating_add(extra);
        if needed > self.slots().capacity.get() as usize {
            self.slots().move_to(&self.engine().heap, self.slots().next_capacity(needed))?;
            self.invalidate_caches();
        }
        if extra > MAX_IN_PLACE { self.own_keys()?.reserve(self.engine(), extra) } else { Ok(()) }
    }

    /// Sets the value of a key that is data.
    #[inline]
    pub fn set(&self, key: &Value, value: impl Into<Value>) -> Result<()> {
        self.store(key, value.into(), KeySource::Index)
    }

    /// Sets the value of a key that names a field of a record, so that dicts with the same fields share their keys.
    pub fn set_field(&self, name: &Str, value: impl Into<Value>) -> Result<()> {
        self.store(name.as_value(), value.into(), KeySource::Field)
    }

    /// [`Self::set_field`] for a name that is not a script string yet.
    pub fn set_named(&self, name: impl AsRef<[u8]>, value: impl Into<Value>) -> Result<()> {
        self.set_field(&Str::interned(self.engine(), name.as_ref())?, value)
    }

    #[inline]
    fn store(&self, key: &Value, value: Value, source: KeySource) -> Result<()> {
        self.allow_change()?;
        match self.position(key) {
            Some(position) => drop(self.slots().replace(position, value)),
            None => self.append(key, value, source)?,
        }
        Ok(())
    }

    /// Adds a key that it does not have.
    pub(crate) fn append(&self, key: &Value, value: Value, source: KeySource) -> Result<()> {
        let engine = self.engine();
        if self.slots().is_full() {
            self.reserve(1)?;
        }
        let mut shape = None;
        let mut key = key.clone();
        if let Some(mut name) = key.as_str().cloned() {
            name.intern()?;
            if self.layout() >= Layout::FIRST_SHAPE {
                // SAFETY: the dict keeps its shape live.
                shape = unsafe { engine.shapes.extend(engine, self.fields().keys.get(), &name, source)? };
            }
            key = name.into();
        }
        match shape {
            // SAFETY: the dict has become a user of the shape.
            Some(shape) => self.leave_shape(shape, unsafe { shape.as_ref() }.layout),
            None => self.own_keys()?.push(engine, key)?,
        }
        // SAFETY: there is room.
        unsafe { self.slots().push(value.into_raw()) };
        // A new key may hide an inherited member, but it leaves the globals where they are.
        if self.header().has(ObjectHeader::INHERITED) {
            self.invalidate_caches();
        }
        Ok(())
    }

    /// Changes from one permanent shape to another.
    #[inline(always)]
    pub(crate) fn adopt(&self, shape: NonNull<Keys>) {
        self.fields().keys.set(shape);
        self.header().layout.set(self.keys().layout);
    }

    /// Removes `key`, and returns its value.
    pub fn remove(&self, key: &Value) -> Result<Option<Value>> {
        self.allow_change()?;
        let Some(position) = self.position(key) else { return Ok(None) };
        let key = self.own_keys()?.swap_remove(self.engine(), position);
        let value = self.slots().pop().map(|last| self.slots().replace(position, last).unwrap_or_else(|last| last));
        self.invalidate_caches();
        if self.is_sparse() {
            self.shrink();
        }
        drop(key);
        // SAFETY: the table owned a count of the value.
        Ok(value.map(|value| unsafe { value.into_raw().into_handle() }))
    }

    #[inline(always)]
    fn is_sparse(&self) -> bool {
        self.slots().capacity.get() as usize / SHRINK_RATIO >= self.len().max(MIN_SHRUNK_CAPACITY / 2)
    }

    /// Leaves room for twice its entries. No cache may point to its values.
    #[cold]
    fn shrink(&self) {
        let (engine, capacity) = (self.engine(), MIN_SHRUNK_CAPACITY.max(self.len() * 2));
        // It stays whole if the host's allocator fails, and the heap reports that.
        if self.slots().move_to(&engine.heap, capacity).is_ok() && self.owns_keys() {
            let _ = self.own_keys().and_then(|keys| keys.shrink_to(engine, capacity));
        }
    }

    /// Removes every entry, and releases them first to last.
    pub fn clear(&self) {
        let Ok(()) = self.allow_change() else { return };
        let engine = self.engine();
        // Values in place are few enough to move to the native stack, and any more have a block that can be taken.
        let len = self.len();
        let owned = self.owns_keys().then(|| self.fields().keys.get());
        let mut in_place = [const { Value::NULL }; crate::limits::MAX_SHARED_KEYS];
        let slots = self.slots();
        self.leave_shape((&engine.shapes.empty).into(), if self.is_map() { Layout::MAP } else { Layout::FIRST_SHAPE });
        self.invalidate_caches();
        // SAFETY: the values and keys are detached from the table before any of them is released.
        unsafe {
            let (values, block) = if len <= in_place.len() {
                let values = in_place.as_mut_ptr().cast::<Raw>();
                values.copy_from_nonoverlapping(slots.slot(0), len);
                slots.len.set(0);
                if self.is_sparse() {
                    self.shrink();
                }
                (values, None)
            } else {
                let (values, capacity) = (slots.slot(0), slots.capacity.get() as usize);
                Slots::initialise(&raw mut (*self.body::<TableBody>()).slots, 0);
                (values, NonNull::new(values.cast()).map(|block| (block, capacity * size_of::<Raw>())))
            };
            release_entries(engine, owned, values, len);
            if let Some((block, size)) = block {
                engine.heap.free(block, size);
            }
        }
    }

    /// A table of the same kind with the same entries, and no metaobject.
    pub fn duplicate(&self) -> Result<Self> {
        let engine = self.engine();
        let (len, interface) = (self.len(), if self.is_map() { engine.interfaces.map } else { engine.interfaces.dict });
        let copy = Self::allocate(engine, Layout::MAP, interface, &engine.shapes.empty, len.min(MAX_IN_PLACE))?;
        if len > MAX_IN_PLACE {
            copy.slots().move_to(&engine.heap, len)?;
        }
        let mut keys = self.fields().keys.get();
        if self.owns_keys() {
            keys = engine.heap.boxed(self.keys().copy(engine, 0)?)?;
        } else {
            // SAFETY: this table keeps its shape live.
            unsafe { Shapes::acquire(keys) };
        }
        copy.fields().keys.set(keys);
        copy.header().layout.set(self.layout());
        // SAFETY: there is room, and the values are live.
        (0..len).for_each(|position| unsafe { copy.slots().push((*self.slots().slot(position)).acquire()) });
        Ok(copy)
    }

    #[inline(always)]
    pub(super) unsafe fn drop_contents(&self) {
        let engine = self.engine();
        // SAFETY: the caller is destroying the table, which owns its values and perhaps its keys.
        unsafe {
            if !self.keys().is_permanent.get() {
                self.drop_keys();
            }
            self.slots().drop_contents(&engine.heap, 0);
        }
    }

    #[inline(never)]
    unsafe fn drop_keys(&self) {
        let engine = self.engine();
        if self.owns_keys() {
            // SAFETY: the table is being destroyed, and gives up its keys and values.
            unsafe { release_entries(engine, Some(self.fields().keys.get()), self.slots().slot(0), self.len()) };
            self.slots().len.set(0);
        } else {
            self.leave_shape((&engine.shapes.empty).into(), self.layout());
        }
    }
}

/// Releases each key and then its value, leaving nulls, and frees the keys. Nothing else can reach either.
#[inline(never)]
unsafe fn release_entries(engine: &Engine, owned_keys: Option<NonNull<Keys>>, values: *mut Raw, len: usize) {
    // SAFETY: the caller gives up `len` values, and as many keys if there are any.
    unsafe {
        for position in 0..len {
            if let Some(mut keys) = owned_keys {
                drop(std::mem::take(&mut keys.as_mut().list[position]));
            }
            drop(Value(values.add(position).replace(Raw::NULL)));
        }
        if let Some(keys) = owned_keys {
            engine.heap.unbox(keys);
        }
    }
}
