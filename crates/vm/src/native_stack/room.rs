//! How much of the native stack the engine may still use, so that re-entry and parsing can stop short of its end.
//!
//! The system knows the bounds of a thread's stack, but not those of a fiber's. There the engine counts from where it
//! was entered. It follows each *chain* of nested calls by its addresses, so calls that wait on other fibers cost the
//! running one nothing.

use super::{Anchor, bounds};
use crate::limits::{MAX_FRAME_GAP, MAX_STACK_RESERVE, MAX_STACK_USE, MAX_UNMEASURED_STACK_USE, MIN_STACK_RESERVE};
use crate::limits::{MAX_STACK_PER_CALL, UNMEASURED_STACK_RESERVE};

/// A run of nested calls on one native stack, as it was when it was last measured.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chain {
    /// Where it was first measured, which is within a few calls of where the host entered the engine.
    base: usize,
    last: usize,
}

impl Chain {
    /// A chain that begins at `here`.
    pub(crate) fn new(here: Anchor) -> Self {
        Self { base: here.stack, last: here.stack }
    }

    fn covers(self, anchor: Anchor) -> bool {
        self.base != 0 && anchor.stack <= self.base + MAX_FRAME_GAP && self.last <= anchor.stack + MAX_FRAME_GAP
    }

    /// The same chain, if `here` belongs to it. `caller` is the call on the same context that `here` may be nested in,
    /// which carries a chain across a host's frame of any size.
    pub(crate) fn continued(self, here: Anchor, caller: Anchor) -> Option<Self> {
        let follows_caller = self.covers(caller) && caller.stack.wrapping_sub(here.stack) < MAX_STACK_USE;
        (self.covers(here) || follows_caller).then(|| Self { base: self.base.max(here.stack), last: here.stack })
    }

    /// The room where it was last measured. `depth` is at least the number of calls in it.
    pub(crate) fn room(self, depth: usize) -> Room {
        // A host whose own frames are large has given itself the stack for them.
        let used = (self.base - self.last).min(depth.saturating_mul(MAX_STACK_PER_CALL));
        match bounds::stack_around(self.last) {
            Some(stack) => Room {
                left: (self.last - stack.start).min(MAX_STACK_USE.saturating_sub(used)),
                reserve: (stack.len() / 4).clamp(MIN_STACK_RESERVE, MAX_STACK_RESERVE),
                is_measured: true,
            },
            None => Room {
                left: MAX_UNMEASURED_STACK_USE.saturating_sub(used),
                reserve: UNMEASURED_STACK_RESERVE,
                is_measured: false,
            },
        }
    }
}

/// The native stack below the running code, in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) left: usize,
    /// What re-entry leaves of it for library functions, the host's callbacks and the error report.
    pub(crate) reserve: usize,
    /// Whether the system knows the stack. If not, `left` rests on the size that hosts are asked to give a fiber.
    pub(crate) is_measured: bool,
}

impl Room {
    /// Whether `halves` halves of the reserve are left.
    pub(crate) fn has_half_reserves(self, halves: usize) -> bool {
        self.left >= self.reserve / 2 * halves
    }
}
