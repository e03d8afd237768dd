//! The value stack, and the part of it that native code sees.
//!
//! Script frames keep their registers here, and native code works on the window from `floor` to `top`. Every slot
//! below `top` owns its value, and no slot above it holds a counted one, so a push or a call never has to look at what
//! it overwrites. The stack moves when it grows or shrinks, and anything that releases a value may make it do either.
//! So positions are held as indexes across such code, and room that was reserved before it may be gone.

use super::Context;
use super::frame::Frame;
use super::spare_room::LARGE_STACK;
use crate::limits::MAX_ITEMS;
use crate::value::Raw;
use crate::{Heap, Result, Value};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};

/// The slots of a new stack: few, as a program may have many thousands of coroutines.
const INITIAL_SLOTS: usize = 16;

#[repr(C)]
pub(crate) struct Stack {
    pub(crate) top: Cell<*mut Raw>,
    pub(crate) floor: Cell<*mut Raw>,
    pub(crate) end: Cell<*mut Raw>,
    pub(crate) start: Cell<*mut Raw>,
}

impl Stack {
    pub(super) fn new() -> Self {
        let nowhere = || Cell::new(ptr::dangling_mut());
        Self { top: nowhere(), floor: nowhere(), end: nowhere(), start: nowhere() }
    }

    #[inline(always)]
    pub(crate) fn index_of(&self, slot: *const Raw) -> usize {
        (slot.addr() - self.start.get().addr()) / size_of::<Raw>()
    }

    #[inline(always)]
    pub(crate) fn slot(&self, index: usize) -> *mut Raw {
        self.start.get().wrapping_add(index)
    }

    /// Like [`Self::index_of`] in bytes, which is cheaper to keep across a call.
    #[inline(always)]
    pub(super) fn offset_of(&self, slot: *const Raw) -> usize {
        slot.addr() - self.start.get().addr()
    }

    #[inline(always)]
    pub(super) fn at_offset(&self, offset: usize) -> *mut Raw {
        self.start.get().wrapping_byte_add(offset)
    }

    /// The number of slots in use.
    #[inline(always)]
    pub(crate) fn height(&self) -> usize {
        self.index_of(self.top.get())
    }

    /// The number of slots that it has room for.
    #[inline(always)]
    pub(super) fn capacity(&self) -> usize {
        self.index_of(self.end.get())
    }

    #[inline(always)]
    pub(crate) fn floor(&self) -> usize {
        self.index_of(self.floor.get())
    }

    #[inline(always)]
    pub(crate) fn set_floor(&self, index: usize) {
        self.floor.set(self.slot(index));
    }

    /// The value at `index` from the very start, or null past the top.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Value {
        // SAFETY: slots below the top are live.
        if index < self.height() { unsafe { (*self.slot(index)).share() } } else { Value::NULL }
    }

    /// Pushes where there is room.
    #[inline(always)]
    pub(crate) unsafe fn push_unchecked(&self, value: Raw) {
        let top = self.top.get();
        // SAFETY: the caller has reserved the slot, and it holds nothing counted.
        unsafe {
            top.write(value);
            self.top.set(top.add(1));
        }
    }

    /// Pops from a stack that is not empty.
    #[inline(always)]
    pub(crate) unsafe fn pop_unchecked(&self) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            self.top.set(self.top.get().sub(1));
            take(self.top.get()).into_handle()
        }
    }

    /// Releases the slots from `from` to the top, first to last, except the last `kept`, which move down to `from`.
    #[inline(always)]
    pub(crate) unsafe fn collapse(&self, from: usize, kept: usize) {
        let first_kept = self.height() - kept;
        // SAFETY: the caller's range is below the top. A destructor works above the top, and leaves it as it was.
        unsafe {
            for index in from..first_kept {
                if (*self.slot(index)).is_counted() {
                    drop(Value(take(self.slot(index))));
                }
            }
            let (to, kept_at) = (self.slot(from), self.slot(first_kept));
            if kept == 1 {
                to.write(take(kept_at));
            } else {
                (0..kept).for_each(|offset| to.add(offset).write(take(kept_at.add(offset))));
            }
            self.top.set(to.add(kept));
        }
    }

    /// [`Self::collapse`] that keeps nothing, from a byte `offset`.
    #[inline(always)]
    pub(super) unsafe fn release_from(&self, offset: usize) {
        let mut next = offset;
        while self.at_offset(next) < self.top.get() {
            // SAFETY: the slot is below the top. A destructor works above the top, and leaves it as it was.
            drop(Value(unsafe { take(self.at_offset(next)) }));
            next += size_of::<Raw>();
        }
        self.top.set(self.at_offset(offset));
    }

    pub(super) unsafe fn free(&self, heap: &Heap) {
        let size = self.end.get().addr() - self.start.get().addr();
        if let Some(start) = NonNull::new(self.start.get()).filter(|_| size > 0) {
            // SAFETY: the stack owns a block of that size.
            unsafe { heap.free(start.cast(), size) };
        }
    }
}

/// Moves the value out of a slot, and leaves null.
#[inline(always)]
pub(crate) unsafe fn take(slot: *mut Raw) -> Raw {
    // SAFETY: the caller's slot is valid.
    unsafe {
        // As two words: copying it whole would make the processor wait for the two stores that wrote it.
        let value = Raw { tag: (&raw const (*slot).tag).read_volatile(), bits: (*slot).bits };
        (*slot).tag = crate::value::Tag::Null;
        value
    }
}

impl Context {
    /// Makes room for `count` pushes.
    #[inline(always)]
    pub fn reserve_stack(&self, count: usize) -> Result<()> {
        let room = (self.stack.end.get().addr() - self.stack.top.get().addr()) / size_of::<Raw>();
        if count > room { self.grow_stack(count) } else { Ok(()) }
    }

    #[cold]
    fn grow_stack(&self, count: usize) -> Result<()> {
        let needed = self.stack.height().saturating_add(count);
        self.move_stack(needed.max(MAX_ITEMS.min(self.stack.capacity() * 2)).max(INITIAL_SLOTS))?;
        self.plan_to_shrink();
        Ok(())
    }

    /// Moves the stack to a block of `new` slots, which hold the items and every frame.
    pub(super) fn move_stack(&self, new: usize) -> Result<()> {
        let (stack, heap) = (&self.stack, &self.engine().heap);
        let (old_start, old) = (stack.start.get(), stack.capacity());
        let size = new.checked_mul(size_of::<Raw>()).filter(|_| new <= MAX_ITEMS).ok_or_else(|| heap.exhausted())?;
        // SAFETY: the stack owns its block, and every pointer into it is moved along.
        unsafe {
            let start = match old {
                0 => heap.allocate(size)?,
                _ => self.outgrown.grow(
                    self.engine(),
                    NonNull::new_unchecked(old_start).cast(),
                    old * size_of::<Raw>(),
                    size,
                )?,
            };
            let start = start.cast::<Raw>().as_ptr();
            start.add(old.min(new)).write_bytes(0, new.saturating_sub(old));
            let moved =
                |place: &Cell<*mut Raw>| place.set(start.wrapping_byte_add(place.get().addr() - old_start.addr()));
            [&stack.top, &stack.floor, &stack.start].into_iter().for_each(moved);
            self.live_frames().for_each(|frame| moved(&frame.base));
            stack.end.set(start.add(new));
        }
        Ok(())
    }

    /// The number of items that native code sees: at first, its arguments.
    #[inline(always)]
    pub fn stack_len(&self) -> usize {
        self.stack.top.get().addr().saturating_sub(self.stack.floor.get().addr()) / size_of::<Raw>()
    }

    #[inline(always)]
    fn visible_slot(&self, index: usize) -> Option<*mut Raw> {
        (index < self.stack_len()).then(|| self.stack.floor.get().wrapping_add(index))
    }

    /// The item at `index`.
    #[inline(always)]
    pub fn stack_item(&self, index: usize) -> Option<Value> {
        // SAFETY: visible slots are live.
        Some(unsafe { (*self.visible_slot(index)?).share() })
    }

    /// The item at `index`, without a count of its own.
    ///
    /// # Safety
    /// The result is not used once the slot may have changed.
    #[inline(always)]
    pub unsafe fn peek(&self, index: usize) -> Option<ManuallyDrop<Value>> {
        // SAFETY: visible slots are live.
        Some(ManuallyDrop::new(Value(unsafe { self.visible_slot(index)?.read() })))
    }

    /// All the items.
    ///
    /// # Safety
    /// The result is not used once the stack may have changed.
    #[inline(always)]
    pub unsafe fn peek_all(&self) -> &[Value] {
        // SAFETY: visible slots are live.
        unsafe { std::slice::from_raw_parts(self.stack.floor.get().cast(), self.stack_len()) }
    }

    /// Like [`Self::peek`], after [`Value::publish`] on the slot. This is how C may see an item.
    ///
    /// # Safety
    /// As for `peek`.
    #[inline(always)]
    pub unsafe fn peek_published(&self, index: usize) -> Option<ManuallyDrop<Value>> {
        // SAFETY: visible slots own their values, and publishing runs no other code.
        unsafe {
            (*self.visible_slot(index)?.cast::<Value>()).publish();
            self.peek(index)
        }
    }

    /// Replaces the item at `index`. False if there is none.
    #[inline]
    pub fn set_stack_item(&self, index: usize, value: impl Into<Value>) -> bool {
        let value = value.into();
        // SAFETY: visible slots own their values.
        self.visible_slot(index).map(|slot| Value(unsafe { slot.replace(value.into_raw()) })).is_some()
    }

    /// Pushes `value`.
    #[inline(always)]
    pub fn push(&self, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        if self.stack.top.get() == self.stack.end.get() {
            self.grow_stack(1)?;
        }
        // SAFETY: there is room.
        unsafe { self.stack.push_unchecked(value.into_raw()) };
        Ok(())
    }

    /// Pushes what `make` gives, unless the stack would have to grow. `make` must leave the stack alone.
    #[inline(always)]
    pub fn push_if_room(&self, make: impl FnOnce() -> Option<Value>) -> Option<()> {
        let has_room = || self.stack.top.get() != self.stack.end.get();
        let value = has_room().then(make)??;
        // SAFETY: there is room, whatever `make` did.
        has_room().then(|| unsafe { self.stack.push_unchecked(value.into_raw()) })
    }

    /// Releases the top item, unless there is none or that would destroy something. False if it did not.
    #[inline(always)]
    pub fn pop_if_shared(&self) -> bool {
        let top = self.stack.top.get();
        // SAFETY: the slot is visible, and the count that it gives back is not the last.
        unsafe {
            let is_shared = top > self.stack.floor.get() && (*top.sub(1).cast::<Value>()).reference_count() != Some(1);
            if is_shared {
                self.stack.top.set(top.sub(1));
                let _ = take(top.sub(1)).release();
            }
            is_shared
        }
    }

    /// Takes the top item.
    #[inline(always)]
    pub fn pop(&self) -> Option<Value> {
        // SAFETY: the stack is not empty.
        (self.stack.top.get() > self.stack.floor.get()).then(|| unsafe { self.stack.pop_unchecked() })
    }

    /// Inserts `value` before `index`, or on top if that is past it.
    #[inline]
    pub fn insert_stack_item(&self, index: usize, value: impl Into<Value>) -> Result<()> {
        self.push(value)?;
        if let Some(place) = self.visible_slot(index) {
            // SAFETY: this only rotates the slots from `place` to the top.
            unsafe {
                let mut slot = self.stack.top.get().sub(1);
                let value = take(slot);
                while slot > place {
                    slot.write(take(slot.sub(1)));
                    slot = slot.sub(1);
                }
                place.write(value);
            }
        }
        Ok(())
    }

    /// Releases the items from `len` on, top first.
    #[inline]
    pub fn truncate_stack(&self, len: usize) {
        let count = self.stack_len().saturating_sub(len);
        (0..count).for_each(|_| drop(self.pop()));
        if count >= LARGE_STACK / 2 {
            self.shrink_if_large();
        }
    }

    /// Releases `count` items under the top `kept`, first to last. It does nothing if there are not that many.
    #[inline]
    pub fn pop_skip(&self, count: usize, kept: usize) {
        if count.checked_add(kept).is_some_and(|total| total <= self.stack_len()) {
            // Destructors must run on this context, so that they cannot reach the range.
            self.make_current();
            // SAFETY: the range is visible.
            unsafe { self.stack.collapse(self.stack.height() - count - kept, kept) };
        }
    }

    /// Moves the top `count` items, or as many as there are, onto the stack of `other`.
    #[inline]
    pub fn move_items(&self, other: &Self, count: usize) -> Result<()> {
        if ptr::eq(self, other) {
            return Ok(());
        }
        let count = count.min(self.stack_len());
        other.reserve_stack(count)?;
        // SAFETY: the items are visible here, and there is room there.
        unsafe {
            let first = self.stack.top.get().sub(count);
            (0..count).for_each(|offset| other.stack.push_unchecked(take(first.add(offset))));
            self.stack.top.set(first);
        }
        Ok(())
    }

    /// The native frame whose window is showing, if it is not hidden by a callback's.
    #[inline(always)]
    fn native_frame(&self) -> Option<&Frame> {
        let frame = self.innermost();
        (frame.is_native() && frame.depth > 0 && !frame.has(Frame::IN_CALLBACK)).then_some(frame)
    }

    /// Whether the running native function was given a `this`.
    #[inline(always)]
    pub fn has_this(&self) -> bool {
        self.native_frame().is_some_and(|frame| frame.has(Frame::HAS_THIS))
    }

    /// The `this` of the running native function.
    #[inline(always)]
    pub fn this(&self) -> Option<Value> {
        let frame = self.native_frame().filter(|frame| frame.has(Frame::HAS_THIS))?;
        Some(self.stack.get(self.stack.index_of(frame.base.get())))
    }

    /// `sgs_Method`: makes a hidden `this` item 0. False if there is none, or it is showing.
    #[inline]
    pub fn show_this(&self) -> bool {
        let Some(frame) = self.native_frame().filter(|frame| frame.has(Frame::HAS_THIS)) else { return false };
        let is_hidden = !frame.has(Frame::SHOWS_THIS);
        if is_hidden {
            frame.set_flags(Frame::SHOWS_THIS, true);
            self.stack.floor.set(self.stack.floor.get().wrapping_sub(1));
        }
        is_hidden
    }

    /// `sgs_HideThis`: undoes [`Self::show_this`]. False if it is not showing.
    #[inline]
    pub fn hide_this(&self) -> bool {
        self.native_frame().is_some_and(|frame| frame.has(Frame::SHOWS_THIS)) && self.force_hide_this()
    }

    /// `sgs_ForceHideThis`: hides item 0 as `this`, even in a plain call. False if `this` is hidden, or there is no item.
    #[inline]
    pub fn force_hide_this(&self) -> bool {
        let Some(frame) = self.native_frame() else { return false };
        let can_hide = self.stack_len() > 0 && (frame.has(Frame::SHOWS_THIS) || !frame.has(Frame::HAS_THIS));
        if can_hide {
            frame.base.set(self.stack.floor.get());
            frame.set_flags(Frame::SHOWS_THIS, false);
            frame.set_flags(Frame::HAS_THIS, true);
            self.stack.floor.set(self.stack.floor.get().wrapping_add(1));
        }
        can_hide
    }
}
