//! Entering the engine from native code, which is bounded by the native stack, and aborting back to it.

use super::Context;
use super::frame::Frame;
use crate::engine::alarm::Alarm;
use crate::engine::native_stack;
use crate::limits::{MAX_NATIVE_DEPTH, MAX_NATIVE_DEPTH_UNMEASURED, NATIVE_STACK_RESERVE};
use crate::{Failed, Result};
use std::ptr;

/// Up to this depth re-entry cannot have used much stack, so it is not measured.
pub(crate) const UNCHECKED_DEPTH: u32 = 4;

/// A stay in the engine by native code. It keeps the context alive, and makes it the current one.
pub(crate) struct Entry<'a> {
    context: &'a Context,
    outer: *const Context,
}

impl Drop for Entry<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let (context, engine) = (self.context, self.context.engine());
        context.barriers.set(context.barriers.get() - 1);
        engine.depth.set(engine.depth.get() - 1);
        context.settle();
        if !ptr::eq(self.outer, context) {
            engine.contexts.current.set(self.outer);
            engine.current().activate_globals();
        }
        // A host that lets go of a context inside a call of it gets no dangling pointer: the engine frees it later.
        context.count.set((context.count.get() - 1).max(1));
    }
}

impl Context {
    /// Passes if there is native stack left for one more level of recursion, and reports an error if not. Library code
    /// that recurses on a script's data calls this at each level.
    pub fn check_native_stack(&self) -> Result<()> {
        if self.has_native_stack() { Ok(()) } else { Err(self.too_deep()) }
    }

    pub(super) fn has_native_stack(&self) -> bool {
        let depth = self.engine().depth.get();
        match native_stack::remaining() {
            Some(left) => left >= NATIVE_STACK_RESERVE && depth < MAX_NATIVE_DEPTH,
            None => depth < MAX_NATIVE_DEPTH_UNMEASURED,
        }
    }

    /// Runs `work` as one more level of native recursion, or reports an error if there is no room for that.
    #[inline]
    pub fn nested<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        let _entry = self.enter()?;
        Ok(work())
    }

    #[inline(always)]
    pub(crate) fn enter(&self) -> Result<Entry<'_>> {
        let engine = self.engine();
        let depth = engine.depth.get();
        if depth > UNCHECKED_DEPTH {
            self.check_native_stack()?;
        }
        if engine.is_stopping() {
            self.settle();
            if engine.heap.alarm.bits() & Alarm::STOPPING != 0 {
                return Err(Failed);
            }
        }
        engine.depth.set(depth + 1);
        self.barriers.set(self.barriers.get() + 1);
        self.count.set(self.count.get() + 1);
        self.activate_globals();
        Ok(Entry { context: self, outer: engine.contexts.current.replace(self) })
    }

    /// `sgs_Abort`: ends the script frames between the running native function, if there is one, and the next native
    /// frame. False if there are none.
    pub fn abort(&self) -> bool {
        let skipped = usize::from(self.innermost().is_native());
        let mut aborted = false;
        for frame in self.frames().skip(skipped).take_while(|frame| !frame.is_native()) {
            // A script that was paused before this one started has no part in it.
            if frame.has(Frame::PAUSED) && !ptr::eq(frame, self.innermost()) && aborted {
                break;
            }
            frame.set_flags(Frame::ABORTED, true);
            aborted = true;
            if self.is_called_through_object(frame) {
                break;
            }
        }
        // The original clears this again when a native function returns, which scripts can see in `was_aborted`.
        if self.has_frames() {
            self.was_aborted.set(aborted && skipped == 0);
        }
        aborted
    }

    /// If the last call from native code was aborted, aborts the script that called the running native function too, as
    /// if there were no native code between them.
    pub fn pass_on_abort(&self) -> Result<()> {
        if !self.was_aborted() {
            return Ok(());
        }
        // With no script to abort, it is for the native caller to see.
        self.was_aborted.set(!self.abort());
        Err(Failed)
    }

    /// Whether the last call from native code was aborted, or the context has been since.
    pub fn was_aborted(&self) -> bool {
        self.was_aborted.get()
    }
}
