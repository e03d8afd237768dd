//! Keeps the recursion of the parser and the generator within the stack that the caller can spare.
//!
//! Counting levels is not enough, since the size of a frame depends on the build, and a script may compile another
//! when its thread's stack is nearly used up. So the depth is measured in bytes, between the addresses of locals.

use crate::Options;
use std::cell::Cell;

/// What may be used after the last check: a round of the recursion, and the allocator or formatter that it calls.
const MARGIN: usize = if cfg!(debug_assertions) { 8 << 10 } else { 4 << 10 };

/// The error for a source that needs more stack than there is.
pub(crate) const EXHAUSTED: &str = "Code is nested too deeply for the stack space that is left";

/// A number of bytes of stack, counted from where it was made.
pub(crate) struct StackBudget {
    start: usize,
    bytes: Cell<usize>,
    more: Cell<Option<fn() -> usize>>,
}

impl StackBudget {
    pub(crate) fn new(options: &Options) -> Self {
        let bytes = Cell::new(options.stack_budget.saturating_sub(MARGIN));
        Self { start: stack_address(), bytes, more: Cell::new(options.more_stack) }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        let used = self.start.abs_diff(stack_address());
        used > self.bytes.get() && !self.extend(used)
    }

    #[cold]
    fn extend(&self, used: usize) -> bool {
        let more = self.more.take().map_or(0, |more| more().saturating_sub(MARGIN));
        self.bytes.update(|bytes| if more > 0 { used + more } else { bytes });
        more > 0
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
