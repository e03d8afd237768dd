//! Pausing, resuming and copying contexts.
//!
//! Script frames live on the heap, so a context pauses by simply returning from the interpreter. The values that it
//! yields lie where the results of the pausing call will go, and are all that native code sees of its stack.

use super::entry::{Outer, PAUSABLE};
use super::frame::Frame;
use super::hook::HookEvent;
use super::invoke::Called;
use super::{Context, Thread};
use crate::object::closure::new_cell;
use crate::{Result, Value, interpreter};

impl Context {
    /// `sgs_PauseState`: makes the script pause when the running native function returns, yielding its results. False
    /// if no script called that function, or if there is other native code to return through.
    #[inline]
    pub fn pause(&self) -> bool {
        let frame = self.innermost();
        let can_pause = self.can_yield() && frame.is_native() && !frame.has(Frame::ENTRY);
        frame.caller().filter(|_| can_pause).map(|caller| caller.set_flags(Frame::PAUSED, true)).is_some()
    }

    /// Whether it waits to be resumed.
    #[inline]
    pub fn is_paused(&self) -> bool {
        self.innermost().has(Frame::PAUSED)
    }

    /// Whether a call is under way on it, paused or not.
    #[inline]
    pub fn has_frames(&self) -> bool {
        self.innermost().depth > 0
    }

    /// Whether it is a coroutine that has never been resumed.
    #[inline]
    pub fn is_not_started(&self) -> bool {
        self.not_started.get()
    }

    /// Whether it has not finished.
    #[inline]
    pub fn can_resume(&self) -> bool {
        self.has_frames() || self.not_started.get()
    }

    /// Whether native code is at work on it, so that it cannot be resumed.
    #[inline(always)]
    pub(super) fn is_in_use(&self) -> bool {
        self.barriers.get() > 0 && (self.innermost().has(Frame::IN_CALLBACK) || self.is_running())
    }

    /// `sgs_ResumeStateRet`: goes on after a pause, with the top `arguments` items as the results of the call that
    /// paused. It returns how many items the script has then yielded or returned, or None if it cannot be resumed.
    #[inline]
    pub fn resume(&self, arguments: usize) -> Option<usize> {
        if !self.is_paused() || self.is_in_use() || arguments > self.stack_len() {
            return None;
        }
        if self.barriers.get() > 0 {
            // SAFETY: it is paused, and the arguments are there.
            return self.stand_alone(|| self.enter(PAUSABLE, || unsafe { self.run_from_pause(arguments) }).ok());
        }
        self.check_entry().ok()?;
        self.open_call(PAUSABLE);
        // SAFETY: as above.
        let count = unsafe { self.run_from_pause(arguments) };
        self.close_entry(Outer::IDLE, PAUSABLE);
        Some(count)
    }

    /// # Safety
    /// It is paused, and has that many `arguments` on its stack.
    #[inline(always)]
    unsafe fn run_from_pause(&self, arguments: usize) -> usize {
        self.notify(HookEvent::Continue);
        self.innermost().set_flags(Frame::PAUSED, false);
        // SAFETY: the frame is paused in a call, and the floor is where that call's results go.
        let (count, _) = unsafe {
            if self.stack_len() > arguments {
                self.stack.collapse(self.stack.floor(), arguments);
            }
            interpreter::deliver_results(self, arguments);
            interpreter::run(self)
        };
        self.last_result_count.set(count as u32);
        count
    }

    /// `co_create`: a context that will call `function` when it is first resumed.
    pub fn new_coroutine(&self, function: &Value) -> Result<Thread> {
        let coroutine = self.fork()?;
        coroutine.push(function.clone())?;
        coroutine.not_started.set(true);
        Ok(coroutine)
    }

    /// `co_resume`: starts or resumes `coroutine` with this context's top `arguments` items, which it replaces by what
    /// the coroutine yields or returns. It returns how many items that is, or None if it is finished or running.
    #[inline]
    pub fn resume_coroutine(&self, coroutine: &Thread, arguments: usize) -> Result<Option<usize>> {
        if coroutine.barriers.get() > 0 || !(coroutine.is_paused() || coroutine.not_started.get()) {
            return Ok(None);
        }
        let arguments = arguments.min(self.stack_len());
        if arguments > 0 {
            self.move_items(coroutine, arguments)?;
        }
        self.notify_host(HookEvent::Pause);
        let count = match coroutine.not_started.replace(false) {
            true => coroutine.call_stack(arguments, Called::Plainly),
            false => coroutine.resume(arguments),
        };
        self.switch_to();
        self.notify_host(HookEvent::Continue);
        let count = count.unwrap_or(0);
        coroutine.move_items(self, count)?;
        Ok(Some(count))
    }

    /// `sgs_ForkState` with a copy: a context with the same stack, and if this one is paused, the same frames, so that
    /// each can be resumed on its own.
    pub fn fork_copy(&self) -> Result<Thread> {
        let copy = self.fork_quietly()?;
        // Native frames cannot be copied, so of a context that is running only the visible items are.
        let with_frames = self.is_paused() && self.barriers.get() == 0;
        let first = if with_frames { 0 } else { self.stack.floor().min(self.stack.height()) };
        copy.reserve_stack(self.stack.index_of(self.stack.end.get()) - first)?;
        for index in first..self.stack.height() {
            let value = self.stack.get(index);
            // A captured variable that no closure shares yet is the frame's own, like any other.
            let own = value.as_cell().filter(|_| value.reference_count() == Some(2));
            copy.push(own.map_or(Ok(value.clone()), |variable| new_cell(self.engine(), variable.value.get()))?)?;
        }
        if with_frames {
            for frame in self.frames_from_outermost() {
                // Frames that are not paused must not stay, as the error's handler may keep the copy.
                let twin = copy.extend_chain().inspect_err(|_| copy.discard_state())?;
                twin.pc.set(frame.pc.get());
                twin.base.set(copy.stack.slot(self.stack.index_of(frame.base.get())));
                twin.code.set(frame.code.get());
                twin.arguments.set(frame.arguments.get());
                twin.flags.set(frame.flags.get() & !Frame::TRACED);
                twin.outer_floor.set(frame.outer_floor.get());
                twin.suppression.set(frame.suppression.get());
                copy.frame.set(twin);
            }
            copy.stack.set_floor(self.stack.floor());
        }
        copy.not_started.set(self.not_started.get());
        copy.choose_hook();
        copy.notify_with(self.hook(), HookEvent::Fork);
        Ok(copy)
    }
}
