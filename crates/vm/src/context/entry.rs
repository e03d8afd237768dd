//! Entering the engine from native code, which is bounded by the native stack, and aborting back to it.
//!
//! Each call that crosses between native code and the engine, in either direction, is *open* on its context until it
//! returns. Calls on one context nest, but those on different contexts may end in any order, and a call may never end.
//! So an engine keeps only a count of open calls. Whether one is really under the running code is asked of its
//! [`Anchor`], and only where the count is not 0.

use super::Context;
use super::frame::Frame;
use crate::native_stack::{Anchor, Chain, Room};
use crate::{Engine, Failed, Result};
use std::ptr;

/// With fewer open calls than this, re-entry cannot have used much of a stack of the default size, so it is not measured.
pub(crate) const FIRST_MEASURED_DEPTH: usize = 5;

/// The largest limit of the native stack that a [`Chain`] can count to.
const MAX_STACK_LIMIT: usize = 1 << 31;

/// What a call adds to a context's `barriers`. A script may pause only under a single barrier, so native code that could
/// not deal with a pause counts twice.
pub(super) const PAUSABLE: u32 = 1;
pub(super) const UNPAUSABLE: u32 = 2;

/// A context's open calls as they were before one more began.
#[derive(Clone, Copy)]
pub(super) struct Outer {
    pub(super) barriers: u32,
    anchor: Anchor,
}

impl Outer {
    /// That of a context without any.
    pub(super) const IDLE: Self = Self { barriers: 0, anchor: Anchor::NONE };
}

impl Engine {
    /// Lets each call from the host use `bytes` of the native stack, with the callbacks that it makes. 0 restores the default.
    pub fn set_stack_limit(&self, bytes: usize) {
        self.stack_limit.set((bytes > 0).then_some(bytes.min(MAX_STACK_LIMIT)));
        self.first_measured_depth.set(if bytes > 0 { 0 } else { FIRST_MEASURED_DEPTH });
    }

    /// Whether one more call from native code has to ask for room on the native stack.
    #[inline(always)]
    pub(crate) fn must_measure_stack(&self) -> bool {
        self.depth.get() >= self.first_measured_depth.get()
    }

    /// Whether the running code is inside a call or callback of this engine, and will return to it. Calls that wait on
    /// other fibers or threads do not count, nor do those that the host has left by an exception, `longjmp` or `exit`.
    #[inline(never)]
    pub fn is_running(&self) -> bool {
        let is_running = self.is_running_without(Anchor::NONE);
        #[cfg(windows)]
        let is_running =
            is_running && !crate::native_stack::passes_c_runtime(self.current().anchor.get(), Anchor::here());
        is_running
    }

    /// The same, where the call at `ended` is over. An abandoned call may have had just the same anchor.
    #[inline(never)]
    pub(crate) fn is_running_without(&self, ended: Anchor) -> bool {
        let here = Anchor::here();
        let is_live = |context: &Context| context.anchor.get() != ended && context.anchor.get().closely_encloses(here);
        // A context that is being destroyed is on no list, but it is current during its callbacks.
        self.depth.get() > 0 && (is_live(self.current()) || self.contexts.any(is_live))
    }

    /// Says that no call under the running code will return, as before `exit`. The engine can then be destroyed.
    ///
    /// # Safety
    /// None of them does return. The engine no longer protects their frames.
    pub unsafe fn abandon_calls(&self) {
        self.each_context(|context| context.anchor.set(Anchor::NONE));
    }

    /// Stops counting open calls that will never end.
    pub(crate) fn forget_calls(&self, count: u32) {
        self.depth.set(self.depth.get() - count as usize);
        self.heap.expect_strays();
    }
}

impl Context {
    /// Counts one more open call, whose `weight` is [`PAUSABLE`] or [`UNPAUSABLE`].
    #[inline(always)]
    pub(super) fn open_call(&self, weight: u32) -> Outer {
        debug_assert!(!self.engine().work.is_open(), "no foreign code may run in a work area");
        let (depth, barriers) = (&self.engine().depth, self.barriers.get());
        depth.set(depth.get() + weight as usize);
        self.barriers.set(barriers.wrapping_add(weight));
        Outer { barriers, anchor: self.anchor.replace(Anchor::here()) }
    }

    #[inline(always)]
    pub(super) fn close_call(&self, outer: Outer, weight: u32) {
        let depth = &self.engine().depth;
        depth.set(depth.get() - weight as usize);
        self.barriers.set(outer.barriers);
        self.anchor.set(outer.anchor);
    }

    /// [`Self::close_call`] for a call from native code, which also reports a stop, and ends it if this call is outermost.
    #[inline(always)]
    pub(super) fn close_entry(&self, outer: Outer, weight: u32) {
        #[cold]
        #[inline(never)]
        fn close_and_settle(context: &Context, barriers: u32, anchor: Anchor, weight: u32) {
            let ended = context.anchor.get();
            context.close_call(Outer { barriers, anchor }, weight);
            context.settle_stop(ended);
        }
        if self.engine().is_stopping() {
            close_and_settle(self, outer.barriers, outer.anchor, weight);
        } else {
            self.close_call(outer, weight);
        }
    }

    /// Whether the running code is inside a call on this context.
    #[inline(never)]
    pub(crate) fn is_running(&self) -> bool {
        // A tail call would give up the frame that `here` describes.
        std::hint::black_box(self.anchor.get().closely_encloses(Anchor::here()))
    }

    /// Whether a script can return to the native code that called it without leaving other native code half done.
    #[inline(always)]
    pub(crate) fn can_yield(&self) -> bool {
        self.barriers.get() == self.barriers_to_yield.get()
    }

    /// The native stack that is left.
    #[inline(never)]
    pub(crate) fn native_room(&self) -> Room {
        let (engine, here) = (self.engine(), Anchor::here());
        // The context's own record outlasts a switch of fibers, and the others lead into a context that is new.
        let records = [self, engine.current()].map(|context| (context.chain.get(), context.anchor.get()));
        let (depth, limit) = (engine.depth.get(), engine.stack_limit.get());
        // What lies a whole limit away is on another fiber, unless this context has a call open there.
        let is_near = |(number, chain): &(usize, Chain)| {
            limit.is_none_or(|limit| chain.len() < limit || (*number == 0 && self.barriers.get() > 0))
        };
        let records = records.into_iter().chain([(engine.chain.get(), Anchor::NONE)]).enumerate().filter(|_| depth > 0);
        let mut chains = records.filter_map(|(number, (chain, caller))| Some((number, chain.continued(here, caller)?)));
        let mut chain = chains.find(is_near).map_or(Chain::new(here), |(_, chain)| chain);
        let room = chain.room(depth, limit);
        self.chain.set(chain);
        engine.chain.set(chain);
        room
    }

    /// Passes if there is native stack left for one more level of recursion, and reports an error if not. Library code
    /// that recurses on a script's data calls this at each level.
    pub fn check_native_stack(&self) -> Result<()> {
        if self.has_native_stack() { Ok(()) } else { Err(self.too_deep()) }
    }

    /// Passes if `bytes` of native stack are left, and reports an error if not. Library code calls this before work
    /// that takes more than [`MIN_STACK_RESERVE`](crate::limits::MIN_STACK_RESERVE) allows for.
    pub fn require_native_stack(&self, bytes: usize) -> Result<()> {
        if self.native_room().left >= bytes { Ok(()) } else { Err(self.too_deep()) }
    }

    pub(super) fn has_native_stack(&self) -> bool {
        self.native_room().has_half_reserves(2)
    }

    /// Runs `work` as one more level of native recursion, or reports an error if there is no room for that.
    #[inline]
    pub fn nested<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.enter(PAUSABLE, work)
    }

    /// [`Self::nested`] for work that precedes a script. A stop that comes meanwhile makes it fail, however late, so that
    /// the script does not start as if nothing had happened.
    pub(super) fn before_script<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.check_entry()?;
        let outer = self.open_call(PAUSABLE);
        let result = work();
        if self.watch().check().is_ok() {
            self.close_call(outer, PAUSABLE);
            return Ok(result);
        }
        drop(result);
        self.close_entry(outer, PAUSABLE);
        Err(Failed)
    }

    /// Runs `work` as a call from native code, with this context as the current one.
    #[inline(always)]
    pub(super) fn enter<T>(&self, weight: u32, work: impl FnOnce() -> T) -> Result<T> {
        self.check_entry()?;
        let outer = self.open_call(weight);
        let result = work();
        self.close_entry(outer, weight);
        Ok(result)
    }

    /// Passes if a call from native code may begin, and makes this context the current one.
    #[inline(always)]
    pub(super) fn check_entry(&self) -> Result<()> {
        let engine = self.engine();
        if engine.must_measure_stack() {
            self.check_native_stack()?;
        }
        if engine.is_stopping() {
            self.refuse_to_start()?;
        }
        self.switch_to();
        Ok(())
    }

    /// Runs `work` so that a script which it calls may pause, although the context has open calls. None of them may be
    /// under the running code. As in the original, the frame of a native function still stands in the way.
    #[cold]
    pub(super) fn stand_alone<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.barriers_to_yield.get();
        if !self.live_frames().any(Frame::is_native) {
            self.barriers_to_yield.set(self.barriers.get() + PAUSABLE);
        }
        // The call that was left may be a destructor's.
        self.engine().objects.destruction_depth.set(0);
        let result = work();
        self.barriers_to_yield.set(outer);
        result
    }

    /// `sgs_Abort`: ends the script frames between the running native function, if there is one, and the next native
    /// frame. False if there are none.
    pub fn abort(&self) -> bool {
        let skipped = usize::from(self.innermost().is_native());
        let mut aborted = false;
        for frame in self.live_frames().skip(skipped).take_while(|frame| !frame.is_native()) {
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
