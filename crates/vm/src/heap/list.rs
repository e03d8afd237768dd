//! A growable list on the engine's heap. Unlike `Vec` it has no method that aborts when memory runs out.

use super::{ALIGNMENT, Heap};
use crate::Result;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};

/// A growable list that counts towards the engine's memory limit. Like every handle, it must not outlive its engine.
pub struct List<T> {
    items: NonNull<T>,
    len: usize,
    capacity: usize,
    heap: NonNull<Heap>,
}

/// Bytes under construction.
pub type Buffer = List<u8>;

impl<T> List<T> {
    /// An empty list, which allocates nothing yet.
    #[inline]
    pub fn new(heap: &Heap) -> Self {
        const { assert!(align_of::<T>() <= ALIGNMENT && size_of::<T>() > 0) };
        Self { items: NonNull::dangling(), len: 0, capacity: 0, heap: heap.into() }
    }

    /// The heap that it grows on.
    #[inline]
    pub fn heap(&self) -> &Heap {
        // SAFETY: the engine outlives its lists.
        unsafe { self.heap.as_ref() }
    }

    /// Makes room for `extra` more items.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Result<()> {
        if extra > self.capacity - self.len { self.grow(extra) } else { Ok(()) }
    }

    #[inline(never)]
    fn grow(&mut self, extra: usize) -> Result<()> {
        let heap = self.heap();
        let capacity = self.len.saturating_add(extra).max(self.capacity * 2).max(64 / size_of::<T>());
        let size = capacity.checked_mul(size_of::<T>()).filter(|size| *size <= isize::MAX as usize);
        let size = size.ok_or_else(|| heap.exhausted())?;
        let block = match self.capacity {
            0 => heap.allocate(size)?,
            // SAFETY: the list owns a block of that size.
            old => unsafe { heap.resize(self.items.cast(), old * size_of::<T>(), size)? },
        };
        (self.items, self.capacity) = (block.cast(), capacity);
        Ok(())
    }

    /// Gives back its spare room, unless that is little.
    pub(crate) fn shrink(&mut self) -> Result<()> {
        self.shrink_to(self.len)
    }

    /// Gives back its room beyond `capacity` items, unless that is little or it has more.
    pub(crate) fn shrink_to(&mut self, capacity: usize) -> Result<()> {
        if capacity >= self.len.max(1) && self.capacity.saturating_sub(capacity) * size_of::<T>() >= 256 {
            let (old, new) = (self.capacity * size_of::<T>(), capacity * size_of::<T>());
            // SAFETY: the list owns a block of that size, and its items fit the new one.
            self.items = unsafe { self.heap().resize(self.items.cast(), old, new)? }.cast();
            self.capacity = capacity;
        }
        Ok(())
    }

    /// Appends an item.
    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { self.items.add(self.len).write(item) };
        self.len += 1;
        Ok(())
    }

    /// Appends each of `items`.
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        let mut items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item))
    }

    /// Removes the last item.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the item is initialised, and no longer counted.
        Some(unsafe { self.items.add(self.len).read() })
    }

    /// Removes the item at `index`, and moves the last one into the gap.
    pub fn swap_remove(&mut self, index: usize) -> Option<T> {
        let last = self.len.checked_sub(1).filter(|last| index <= *last)?;
        self.swap(index, last);
        self.pop()
    }

    /// Drops the items from `len` on, first to last.
    pub fn truncate(&mut self, len: usize) {
        if let Some(count) = self.len.checked_sub(len) {
            self.len = len;
            // SAFETY: the items are initialised, and no longer counted.
            unsafe { ptr::slice_from_raw_parts_mut(self.items.add(len).as_ptr(), count).drop_in_place() };
        }
    }

    /// Drops every item.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Moves the items out, and leaves an empty list.
    pub fn take(&mut self) -> Self {
        let empty = Self::new(self.heap());
        std::mem::replace(self, empty)
    }

    /// Cuts the list to `len`, or fills it up with `item`.
    #[inline]
    pub fn resize(&mut self, len: usize, item: T) -> Result<()>
    where
        T: Clone,
    {
        self.truncate(len);
        let extra = len - self.len;
        self.reserve(extra)?;
        for index in self.len..len {
            // SAFETY: there is room.
            unsafe { self.items.add(index).write(item.clone()) };
        }
        self.len = len;
        Ok(())
    }

    /// Appends a copy of `items`.
    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy,
    {
        self.reserve(items.len())?;
        // SAFETY: there is room, and `items` cannot borrow from a list that is borrowed mutably.
        unsafe { self.items.add(self.len).as_ptr().copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        self.len += items.len();
        Ok(())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_ptr(), self.len) }
    }
}

impl<T> Drop for List<T> {
    #[inline]
    fn drop(&mut self) {
        if self.capacity > 0 {
            self.clear();
            // SAFETY: the list owns a block of that size.
            unsafe { self.heap().free(self.items.cast(), self.capacity * size_of::<T>()) };
        }
    }
}
