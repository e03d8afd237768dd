//! Keeps the recursion of the parser and the generator within the stack that the caller can spare.
//!
//! Counting levels is not enough, since the size of a frame depends on the build, and a script may compile another
//! when its thread's stack is nearly used up. So the depth is measured in bytes, between the addresses of locals.

/// What may be used after the last check: a round of the recursion, and the allocator or formatter that it calls.
const MARGIN: usize = if cfg!(debug_assertions) { 8 << 10 } else { 4 << 10 };

/// The error for a source that needs more stack than there is.
pub(crate) const EXHAUSTED: &str = "Code is nested too deeply for the stack space that is left";

/// A number of bytes of stack, counted from where it was made.
pub(crate) struct StackBudget {
    start: usize,
    bytes: usize,
}

impl StackBudget {
    pub(crate) fn new(bytes: usize) -> Self {
        Self { start: stack_address(), bytes: bytes.saturating_sub(MARGIN) }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.start.abs_diff(stack_address()) > self.bytes
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
