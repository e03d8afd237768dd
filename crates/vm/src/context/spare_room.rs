//! Giving back the stack slots and frames that a context no longer needs.
//!
//! Calls and returns never look at how much room is spare. So a stack that grows large flags a frame well below the
//! present one, which makes that frame's return take the general path and come here. A collection comes here for every
//! context. Like growing, shrinking moves the stack, so it happens only where foreign code might run too.

use super::Context;
use super::frame::Frame;
use crate::limits::DEFAULT_CALL_DEPTH_V09;

/// A stack of this many slots shrinks without waiting for a collection. Ordinary recursion stays below it, and so never
/// pays for growing again.
pub(super) const LARGE_STACK: usize = 16 << 10;

/// A stack shrinks once it has this many times the slots that it needs.
const SHRINK_RATIO: usize = 4;

/// The slots and the frames that are always left to a coroutine, and to the root.
const KEPT: (usize, u32) = (64, 16);
const KEPT_BY_ROOT: (usize, u32) = (1 << 10, DEFAULT_CALL_DEPTH_V09);

impl Context {
    /// If the stack is large, flags the frame by whose end most of it will be spare.
    pub(super) fn plan_to_shrink(&self) {
        if self.stack.capacity() >= LARGE_STACK {
            let goal = self.innermost().depth.div_ceil(2 * SHRINK_RATIO as u32).max(2);
            // The innermost script frame at that depth or less, or else the outermost.
            let scripts = self.live_frames().filter(|frame| !frame.is_native());
            let chosen = scripts.reduce(|chosen, outer| if chosen.depth <= goal { chosen } else { outer });
            chosen.inspect(|frame| frame.set_flags(Frame::SHRINKS, true));
        }
    }

    /// [`Self::shrink`], if the stack is large.
    #[cold]
    #[inline(never)]
    pub(super) fn shrink_if_large(&self) {
        if self.stack.capacity() >= LARGE_STACK && self.stack.height() <= self.stack.capacity() / SHRINK_RATIO {
            self.shrink();
        }
    }

    /// Leaves room for twice the slots and frames that are in use.
    pub(crate) fn shrink(&self) {
        let (slots, frames) = if self.is_root() { KEPT_BY_ROOT } else { KEPT };
        // A short cut may have been lent some of the slots.
        if self.engine().contexts.open_short_cuts.get() > 0 {
            return;
        }
        self.free_frames_beyond(frames.max(self.innermost().depth.saturating_mul(2)));
        if self.stack.capacity() <= slots {
            return;
        }
        // A callee's frame lies over its caller's registers, and may end before they do.
        let ends = self.live_frames().map(|frame| self.stack.index_of(frame.base.get()) + frame.size());
        let needed = ends.fold(self.stack.height(), usize::max);
        if needed <= self.stack.capacity() / SHRINK_RATIO {
            // It stays as it is if the host's allocator fails, and the heap reports that.
            let _ = self.move_stack(slots.max(needed * 2));
        }
    }
}
