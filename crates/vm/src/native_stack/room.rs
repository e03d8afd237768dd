//! How much of the native stack the engine may still use, so that re-entry and parsing can stop short of its end.
//!
//! The system knows the bounds of a thread's stack, but not those of a fiber's. There the engine counts from where it
//! was entered. It follows each *chain* of nested calls by its addresses, so calls that wait on other fibers cost the
//! running one nothing.
//!
//! A fiber's stack may also be an array inside the thread's, where the system's bounds are of no use. So a chain gets
//! only what a fiber is asked to have, until the unwinder has shown that its callers lead to the start of the thread.
//! That takes long, and is put off until the chain has used much of its share.

use super::{Anchor, bounds, walk};
use crate::limits::{MAX_FRAME_GAP, MAX_STACK_RESERVE, MAX_STACK_USE, MAX_UNMEASURED_STACK_USE, MIN_STACK_RESERVE};
use crate::limits::{MAX_STACK_PER_CALL, UNMEASURED_STACK_RESERVE};
use std::cell::Cell;

/// How much a chain uses before the unwinder is asked whose stack it is on. The rest holds any library function.
const UNPROVEN_STACK_USE: usize = 256 << 10;

thread_local! {
    /// The chain that was last found to be on the thread's own stack, so that a loop which recurses that deep in each
    /// round asks the unwinder once.
    static PROVEN: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// A run of nested calls on one native stack, as it was when it was last measured.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chain {
    /// Where it was first measured, which is within a few calls of where the host entered the engine.
    base: usize,
    /// How far below that it was last measured.
    len: u32,
    /// Whether it is on the thread's own stack, once that has been asked.
    is_on_thread: Option<bool>,
}

impl Chain {
    /// A chain that begins at `here`.
    pub(crate) fn new(here: Anchor) -> Self {
        Self { base: here.stack, len: 0, is_on_thread: None }
    }

    fn last(self) -> usize {
        self.base - self.len()
    }

    fn covers(self, anchor: Anchor) -> bool {
        self.base != 0 && anchor.stack <= self.base + MAX_FRAME_GAP && self.last() <= anchor.stack + MAX_FRAME_GAP
    }

    /// The same chain, if `here` belongs to it. `caller` is the call on the same context that `here` may be nested in,
    /// which carries a chain across a host's frame of any size.
    pub(crate) fn continued(self, here: Anchor, caller: Anchor) -> Option<Self> {
        let follows_caller = self.covers(caller) && caller.stack.wrapping_sub(here.stack) < MAX_STACK_USE;
        let base = Some(self.base.max(here.stack)).filter(|_| self.covers(here) || follows_caller)?;
        Some(Self { base, len: (base - here.stack).try_into().ok()?, ..self })
    }

    /// The bytes from its beginning to where it was last measured.
    pub(crate) fn len(self) -> usize {
        self.len as usize
    }

    /// The room where it was last measured. `depth` is at least the number of calls in it, and `limit` is the host's.
    pub(crate) fn room(&mut self, depth: usize, limit: Option<usize>) -> Room {
        let reserve = |size: usize| (size / 4).clamp(MIN_STACK_RESERVE, MAX_STACK_RESERVE);
        let stack = bounds::stack_around(self.last());
        let to_end = stack.as_ref().map_or(usize::MAX, |stack| self.last() - stack.start);
        if let Some(limit) = limit {
            let reserve = reserve(stack.map_or(limit, |stack| stack.len().min(limit)));
            return Room { left: to_end.min(limit.saturating_sub(self.len())), reserve, basis: Basis::Known };
        }
        // A host whose own frames are large has given itself the stack for them.
        let used = self.len().min(depth.saturating_mul(MAX_STACK_PER_CALL));
        let left = |most: usize| to_end.min(most.saturating_sub(used));
        let Some(reserve) = stack.map(|stack| reserve(stack.len())) else {
            let left = left(MAX_UNMEASURED_STACK_USE);
            return Room { left, reserve: UNMEASURED_STACK_RESERVE, basis: Basis::Assumed };
        };
        // Windows knows its fibers.
        let is_on_thread = cfg!(windows) || self.is_on_thread(used);
        match is_on_thread {
            true => Room { left: left(MAX_STACK_USE), reserve, basis: Basis::Known },
            false => Room { left: left(MAX_UNMEASURED_STACK_USE), reserve, basis: Basis::Unproven },
        }
    }

    #[inline]
    fn is_on_thread(&mut self, used: usize) -> bool {
        if used < UNPROVEN_STACK_USE {
            // The next descent may be on a fiber that lies where this one was.
            self.is_on_thread = None;
            return false;
        }
        let place = (self.base, self.last());
        *self.is_on_thread.get_or_insert_with(|| {
            let is_proven = PROVEN.get() == place || walk::leads_to_thread_start();
            PROVEN.set(if is_proven { place } else { (0, 0) });
            is_proven
        })
    }
}

/// The bytes of native stack that work which does not re-enter the engine may take from here, if the running code is
/// on the thread's own stack, and else 0. It asks the unwinder.
pub(crate) fn room_on_thread() -> usize {
    let here = Anchor::here().stack;
    let stack = bounds::stack_around(here).filter(|_| walk::leads_to_thread_start());
    stack.map_or(0, |stack| (here - stack.start).min(MAX_STACK_USE))
}

/// What a [`Room`] rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    /// The bounds of the thread's stack, or the host's limit.
    Known,
    /// The size that hosts are asked to give a fiber, though the stack may be the thread's: see [`room_on_thread`].
    Unproven,
    /// That size alone, as the system does not know the stack.
    Assumed,
}

/// The native stack below the running code, in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) left: usize,
    /// What re-entry leaves of it for library functions, the host's callbacks and the error report.
    pub(crate) reserve: usize,
    pub(crate) basis: Basis,
}

impl Room {
    /// Whether `halves` halves of the reserve are left.
    pub(crate) fn has_half_reserves(self, halves: usize) -> bool {
        self.left >= self.reserve / 2 * halves
    }
}
