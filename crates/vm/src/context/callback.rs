//! Calling the host's callbacks, and carrying on from whatever they have done.
//!
//! A callback may re-enter the engine and leave that inner call unfinished, by catching an exception or with `longjmp`.
//! It may also let other fibers run. So when one returns, the engine checks that the context has the calls open that it
//! had before, and makes it the current one again.

use super::Context;
use super::entry::PAUSABLE;
use super::frame::Frame;
use crate::Value;
use crate::limits::MAX_LENT_ITEMS;
use crate::native_stack::Anchor;
use std::ffi::c_int;
use std::ptr;

impl Context {
    /// `sgs_ObjectArg`: the number that goes with the callback that is running.
    #[inline]
    pub fn object_argument(&self) -> c_int {
        self.object_argument.get()
    }

    /// Runs `callback` with an empty window, and `argument` as the [`Self::object_argument`]. What it leaves on the
    /// stack is released. Every call of a host's callback goes through here.
    #[inline(always)]
    pub fn in_empty_frame<T>(&self, argument: c_int, callback: impl FnOnce() -> T) -> T {
        let (stack, frame) = (&self.stack, self.innermost());
        let (floor, start) = (stack.offset_of(stack.floor.get()), stack.offset_of(stack.top.get()));
        let outer_argument = self.object_argument.replace(argument);
        let other_flags = frame.flags.replace(frame.flags.get() | Frame::IN_CALLBACK) | !Frame::IN_CALLBACK;
        stack.floor.set(stack.top.get());
        if !frame.is_native() {
            // The callback may name itself, as a native function does.
            frame.name.set(ptr::null());
        }
        let outer = self.open_call(PAUSABLE);
        let result = callback();
        self.regain_control(frame, outer.barriers + PAUSABLE);
        // SAFETY: the callback could not pop below its floor.
        unsafe { stack.release_from(start) };
        self.close_call(outer, PAUSABLE);
        stack.floor.set(stack.at_offset(floor));
        self.object_argument.set(outer_argument);
        frame.flags.set(frame.flags.get() & other_flags);
        result
    }

    /// [`Self::in_empty_frame`] for a message function or a hook. If it interrupts native code, its window starts as a
    /// copy of that code's. So it can look at the items but cannot take them away, and a host that leaves it by an
    /// exception finds its items where they were.
    #[inline(always)]
    pub(super) fn in_copied_frame(&self, argument: c_int, callback: impl FnOnce()) {
        let is_native = self.innermost().is_native() || self.innermost().has(Frame::IN_CALLBACK);
        let count = Some(self.stack_len()).filter(|&count| is_native && count <= MAX_LENT_ITEMS).unwrap_or(0);
        let first = self.stack.floor();
        self.in_empty_frame(argument, || {
            // A report that memory has run out must not ask for more.
            if count > 0 && !self.engine().is_stopping() && self.reserve_stack(count).is_ok() {
                for item in (first..first + count).map(|index| self.stack.get(index)) {
                    // While a script's frame is being ended, the window may still reach into it.
                    let item = if item.as_cell().is_some() { Value::NULL } else { item };
                    // SAFETY: there is room for that many.
                    unsafe { self.stack.push_unchecked(item.into_raw()) };
                }
            }
            callback();
        });
    }

    /// Follows the return of foreign code that began with `frame` innermost, and with that many `barriers`.
    #[inline(always)]
    pub(crate) fn regain_control(&self, frame: &Frame, barriers: u32) {
        if self.barriers.get() != barriers {
            self.drop_inner_calls(barriers);
        }
        self.frame.set(frame);
        self.make_current();
    }

    /// Forgets the calls that foreign code has begun on this context and not finished. Their values are still on the
    /// stack, where they count as items that the code has left.
    #[cold]
    #[inline(never)]
    fn drop_inner_calls(&self, barriers: u32) {
        let Some(unfinished) = self.barriers.get().checked_sub(barriers) else {
            // Fibers have shared this context out of order, and an older call has ended this one. Its frames are gone, so
            // the only way on is back to the nearest panic guard.
            std::panic::resume_unwind(Box::new("a call outlived an older call on the same context"));
        };
        self.engine().forget_calls(unfinished);
        self.barriers.set(barriers);
        self.anchor.set(Anchor::NONE);
        if self.barriers_to_yield.get() > barriers {
            self.barriers_to_yield.set(PAUSABLE);
        }
    }
}
