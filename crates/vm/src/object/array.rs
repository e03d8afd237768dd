//! Arrays.
//!
//! No method lends out an item, and each drops what it removes only once the array is whole again. So a destructor or
//! a callback may change an array at any time.

use super::slots::{MAX_IN_PLACE, Slots};
use super::{Layout, Object, object_kind};
use crate::value::{Raw, handle};
use crate::{Engine, List, Result, Value};
use std::cell::Cell;
use std::ops::Range;

#[repr(C)]
pub(crate) struct ArrayBody {
    /// Unused values in front of the first. Removing the first item only adds to them, so an array is a good queue.
    skipped: Cell<u64>,
    pub(crate) slots: Slots,
}

handle! {
    /// An array.
    Array(Object)
}
object_kind!(Array);

impl Array {
    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn with_capacity(engine: &Engine, capacity: usize) -> Result<Self> {
        let in_place = if capacity <= MAX_IN_PLACE { capacity } else { 0 };
        let size = size_of::<ArrayBody>() + in_place * size_of::<Raw>();
        let array = Self(Object::allocate(engine, Layout::ARRAY, engine.interfaces.array, size)?);
        let body = array.body::<ArrayBody>();
        // SAFETY: the body was allocated with that much room.
        unsafe {
            (&raw mut (*body).skipped).write(Cell::new(0));
            Slots::initialise(&raw mut (*body).slots, in_place);
        }
        array.header().metaobject.set(engine.array_class.get().into_raw().pointer());
        if capacity > in_place {
            array.slots().move_to(&engine.heap, capacity)?;
        }
        Ok(array)
    }

    /// An array of `items`.
    pub fn from_values(engine: &Engine, items: impl IntoIterator<Item = Value>) -> Result<Self> {
        let mut items = items.into_iter();
        let array = Self::with_capacity(engine, items.size_hint().0)?;
        items.try_for_each(|item| array.push(item))?;
        Ok(array)
    }

    #[inline(always)]
    fn fields(&self) -> &ArrayBody {
        // SAFETY: that is an array's body.
        unsafe { &*self.body() }
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &Slots {
        &self.fields().slots
    }

    /// The number of items.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.slots().len()
    }

    /// Whether it has no items.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of items that it has room for.
    pub fn capacity(&self) -> usize {
        self.slots().capacity.get() as usize + self.fields().skipped.get() as usize
    }

    /// The item at `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.slots().get(index)
    }

    /// Replaces the item at `index`. False if there is none.
    #[inline]
    pub fn set(&self, index: usize, value: impl Into<Value>) -> bool {
        let value = value.into();
        self.allow_change().is_ok() && self.slots().replace(index, value).is_ok()
    }

    /// The items from first to last. It sees changes that are made on the way, but never goes past the present length.
    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map_while(|index| self.get(index))
    }

    /// A copy of the items that no callback can change.
    pub fn to_list(&self) -> Result<List<Value>> {
        let mut list = List::new(&self.engine().heap);
        list.reserve(self.len())?;
        list.extend(self.iter())?;
        Ok(list)
    }

    /// Makes room for `capacity` items in all, and no more than that.
    pub fn reserve(&self, capacity: usize) -> Result<()> {
        self.allow_change()?;
        if capacity <= self.slots().capacity.get() as usize {
            return Ok(());
        }
        self.close_gap();
        if capacity > self.capacity() { self.slots().move_to(&self.engine().heap, capacity) } else { Ok(()) }
    }

    /// Moves the items back over the skipped values.
    fn close_gap(&self) {
        let (slots, skipped) = (self.slots(), self.fields().skipped.take() as usize);
        if skipped > 0 {
            let start = slots.items.get().wrapping_sub(skipped);
            // SAFETY: the skipped values belong to the same block.
            unsafe { start.copy_from(slots.items.replace(start), slots.len()) };
            slots.capacity.set(slots.capacity.get() + skipped as u32);
        }
    }

    #[inline(never)]
    pub(crate) fn make_room(&self, extra: usize) -> Result<()> {
        let needed = self.len().saturating_add(extra);
        self.close_gap();
        // Moving the items pays only if it leaves room in proportion to them.
        if needed.saturating_add(self.len() / 2) <= self.capacity() {
            return Ok(());
        }
        let capacity = self.slots().next_capacity(needed);
        if capacity > self.capacity() { self.slots().move_to(&self.engine().heap, capacity) } else { Ok(()) }
    }

    /// Appends an item.
    #[inline(always)]
    pub fn push(&self, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        self.allow_change()?;
        if self.slots().is_full() {
            self.make_room(1)?;
        }
        // SAFETY: there is room.
        unsafe { self.slots().push(value.into_raw()) };
        Ok(())
    }

    /// Removes the last item.
    #[inline(always)]
    pub fn pop(&self) -> Option<Value> {
        self.allow_change().ok()?;
        self.slots().pop()
    }

    /// Removes the first item, in constant time.
    #[inline]
    pub fn shift(&self) -> Option<Value> {
        self.allow_change().ok()?;
        let ArrayBody { skipped, slots } = self.fields();
        slots.len.set(slots.len.get().checked_sub(1)?);
        slots.capacity.set(slots.capacity.get() - 1);
        skipped.set(skipped.get() + 1);
        // SAFETY: the value was owned, and is no longer counted.
        Some(unsafe { slots.items.replace(slots.slot(1)).read().into_handle() })
    }

    /// Inserts copies of `values` before `index`, or at the end if that is past it.
    pub fn insert(&self, index: usize, values: &[Value]) -> Result<()> {
        self.allow_change()?;
        let ArrayBody { skipped, slots } = self.fields();
        let (index, count) = (index.min(slots.len()), values.len());
        if index == 0 && count > 0 {
            self.make_room_in_front(count)?;
            skipped.set(skipped.get() - count as u64);
            slots.items.set(slots.items.get().wrapping_sub(count));
            slots.capacity.set(slots.capacity.get() + count as u32);
        } else {
            if count > slots.capacity.get() as usize - slots.len() {
                self.make_room(count)?;
            }
            // SAFETY: there is room for `count` more.
            unsafe { slots.slot(index + count).copy_from(slots.slot(index), slots.len() - index) };
        }
        for (offset, value) in values.iter().enumerate() {
            // SAFETY: the gap holds nothing owned.
            unsafe { slots.slot(index + offset).write(value.clone().into_raw()) };
        }
        slots.len.set(slots.len.get() + count as u32);
        Ok(())
    }

    /// Sees to it that `count` values are skipped, and a share more, so that adding at the front is cheap on average.
    fn make_room_in_front(&self, count: usize) -> Result<()> {
        let ArrayBody { skipped, slots } = self.fields();
        if (skipped.get() as usize) < count {
            let gap = count.saturating_add(slots.len() / 4);
            self.make_room(gap)?;
            // SAFETY: `make_room` closed the gap, and left room for this one.
            unsafe { slots.slot(gap).copy_from(slots.slot(0), slots.len()) };
            slots.items.set(slots.slot(gap));
            slots.capacity.set(slots.capacity.get() - gap as u32);
            skipped.set(gap as u64);
        }
        Ok(())
    }

    /// Rearranges the items with `change`, which sees no counts and so can run no other code.
    fn permute(&self, change: impl FnOnce(&mut [Raw])) {
        let Ok(()) = self.allow_change() else { return };
        // SAFETY: the first `len` values are initialised, and nothing else runs meanwhile.
        change(unsafe { std::slice::from_raw_parts_mut(self.slots().slot(0), self.len()) });
    }

    /// Reverses the order of the items.
    pub fn reverse(&self) {
        self.permute(|items| items.reverse());
    }

    /// Exchanges two items, if both exist.
    #[inline]
    pub fn swap(&self, first: usize, second: usize) {
        if first.max(second) < self.len() {
            self.permute(|items| items.swap(first, second));
        }
    }

    /// Removes the items in `range`, as far as they exist, and releases them first to last.
    pub fn erase(&self, range: Range<usize>) {
        let Ok(()) = self.allow_change() else { return };
        let end = range.end.min(self.len());
        let start = range.start.min(end);
        let count = end - start;
        if start < self.len() - end {
            self.permute(|items| items[..end].rotate_right(count));
            (0..count).for_each(|_| drop(self.shift()));
        } else {
            self.permute(|items| {
                items[start..end].reverse();
                items[start..].rotate_left(count);
            });
            (0..count).for_each(|_| drop(self.pop()));
        }
    }

    /// Removes every item.
    pub fn clear(&self) {
        let Ok(()) = self.allow_change() else { return };
        (0..self.len()).for_each(|_| drop(self.shift()));
        self.close_gap();
    }

    /// Cuts it to `len` items, or fills it up with nulls.
    pub fn resize(&self, len: usize) -> Result<()> {
        self.allow_change()?;
        if len <= self.len() {
            self.erase(len..self.len());
            return Ok(());
        }
        if len > self.slots().capacity.get() as usize {
            self.make_room(len - self.len())?;
        }
        // SAFETY: there is room.
        (self.len()..len).for_each(|_| unsafe { self.slots().push(Raw::NULL) });
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn drop_contents(&self) {
        // SAFETY: the caller is destroying the array.
        unsafe { self.slots().drop_contents(&self.engine().heap, self.fields().skipped.get() as usize) }
    }
}
