//! Stopping a script from outside: the step limit, interrupts and running out of memory. Also the host's restrictions.
//!
//! All of them raise bits in one byte, which the interpreter reads at each taken jump and each call. While nothing is
//! set that is the whole cost. A stop is reported once, straight to the host's handler, and from then on every script
//! frame of the engine unwinds and no call starts, until control is back with the host. So nothing that a script does
//! can hold it off.
//!
//! An interrupt comes from outside at any moment, so it cannot tell whether there is anything to stop. It always raises its
//! bit. Each function of the C API first forgets one that came while the engine was idle, so any later one is for that call.

use super::Engine;
use crate::native_stack::Anchor;
use crate::{Context, Failed, Level, Result};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

#[derive(Default)]
pub(crate) struct Alarm(AtomicU8);

impl Alarm {
    /// A step limit is set, so steps are counted.
    pub(crate) const COUNTING: u8 = 1;
    pub(crate) const OUT_OF_STEPS: u8 = 2;
    pub(crate) const OUT_OF_MEMORY: u8 = 4;
    pub(crate) const INTERRUPTED: u8 = 8;
    /// A stop has been reported, and scripts are unwinding.
    pub(crate) const STOPPING: u8 = 16;
    /// Work has been given up for an interrupt, which must therefore be reported even if no script is left to stop.
    pub(crate) const HEEDED: u8 = 32;
    pub(crate) const ANY_STOP: u8 = !Self::COUNTING;

    #[inline(always)]
    pub(crate) fn bits(&self) -> u8 {
        self.0.load(Relaxed)
    }

    pub(crate) fn raise(&self, bits: u8) {
        self.0.fetch_or(bits, Relaxed);
    }

    pub(crate) fn lower(&self, bits: u8) {
        self.0.fetch_and(!bits, Relaxed);
    }
}

/// Something that a host can forbid, numbered as `SGS_DENY_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// Reading, writing or listing files.
    Files = 1,
    /// Commands, the environment, and ending the process.
    System = 2,
    /// Loading native code.
    Native = 4,
    /// Loading bytecode.
    Bytecode = 8,
}

impl Engine {
    /// Allows `steps` more loop rounds and calls. 0 lifts the limit.
    pub fn set_step_limit(&self, steps: u64) {
        self.steps_left.set(steps);
        if steps == 0 { self.heap.alarm.lower(Alarm::COUNTING) } else { self.heap.alarm.raise(Alarm::COUNTING) }
    }

    /// Lets each context hold `frames` calls. 0 lifts the limit.
    pub fn set_call_depth_limit(&self, frames: u32) {
        self.call_depth_limit.set(if frames == 0 { u32::MAX } else { frames });
        self.each_context(Context::apply_call_depth_limit);
    }

    /// Stops the script that is running on the engine of `context`, if one is. This touches only an atomic, so it may
    /// be called from another thread or a signal handler.
    ///
    /// # Safety
    /// The context is live.
    pub unsafe fn interrupt(context: *const Context) {
        // SAFETY: a context's engine never changes, and no reference is made to anything but the alarm.
        unsafe { (*(*context).engine.as_ptr()).heap.alarm.raise(Alarm::INTERRUPTED) }
    }

    /// Forbids the [`Restriction`]s in the mask `denied`, and allows the rest.
    pub fn restrict(&self, denied: u32) {
        self.denied.set(denied);
    }

    /// Whether the host forbids `restriction`.
    pub fn denies(&self, restriction: Restriction) -> bool {
        self.denied.get() & restriction as u32 != 0
    }

    /// Whether a stop is pending or under way. Work that gives up for one asks a [`Watch`](crate::Watch) instead.
    #[inline(always)]
    pub fn is_stopping(&self) -> bool {
        self.heap.alarm.bits() & Alarm::ANY_STOP != 0
    }

    /// Passes a poll, which uses up a step if it `counts`. False if the script must stop.
    #[inline(always)]
    pub(crate) fn poll(&self, counts: impl FnOnce() -> bool) -> bool {
        self.heap.alarm.bits() == 0 || self.take_step(counts())
    }

    #[cold]
    #[inline(never)]
    fn take_step(&self, counts: bool) -> bool {
        self.heap.alarm.bits() == Alarm::COUNTING
            && self.steps_left.get().checked_sub(counts.into()).map(|left| self.steps_left.set(left)).is_some()
    }

    /// Uses up a step, and fails if the script must stop. Library code calls it in work that memory does not bound.
    #[inline]
    pub fn step(&self) -> Result<()> {
        if self.poll(|| true) {
            return Ok(());
        }
        self.heap.alarm.raise(if self.is_stopping() { Alarm::HEEDED } else { Alarm::OUT_OF_STEPS });
        Err(Failed)
    }
}

/// Marks the path that calls it as unlikely.
#[cold]
#[inline(always)]
pub(crate) fn cold() {}

impl Context {
    /// Passes if the host allows `restriction`, and warns if not. Call it where the action happens.
    pub fn permit(&self, restriction: Restriction) -> Result<()> {
        let action = match restriction {
            _ if !self.engine().denies(restriction) => return Ok(()),
            Restriction::Files => "file access (SGS_DENY_FILES)",
            Restriction::System => "operating system access (SGS_DENY_OS)",
            Restriction::Native => "loading native code (SGS_DENY_NATIVE)",
            Restriction::Bytecode => "loading bytecode (SGS_DENY_BYTECODE)",
        };
        Err(self.warn((action, " is denied by the host")))
    }

    /// Forgets an interrupt that found the engine idle. Each entry from the host calls this before anything else.
    #[inline(always)]
    pub fn forget_idle_interrupt(&self) {
        // The C ABI promises not to unwind, so the callers need no landing pad for it.
        #[cold]
        #[inline(never)]
        extern "C" fn settle_if_idle(context: &Context) {
            if !context.engine().is_running_without(Anchor::NONE) {
                crate::native::guard(context, (), || context.settle_stop(Anchor::NONE));
            }
        }
        if self.engine().is_stopping() {
            settle_if_idle(self);
        }
    }

    /// Fails if a stop is pending, which it reports. Unlike [`Self::settle`], it does not overlook an interrupt that came
    /// before the outermost call has begun.
    #[cold]
    pub(crate) fn refuse_to_start(&self) -> Result<()> {
        let alarm = &self.engine().heap.alarm;
        let is_interrupted = alarm.bits() & Alarm::INTERRUPTED != 0;
        if is_interrupted {
            alarm.raise(Alarm::HEEDED);
        }
        self.settle();
        if is_interrupted || alarm.bits() & Alarm::STOPPING != 0 { Err(Failed) } else { Ok(()) }
    }

    /// Reports a pending stop, and ends it if no script is running. A C API function that may have run out of memory
    /// calls this last; everything else is covered by the engine.
    #[inline(always)]
    pub fn settle(&self) {
        if self.engine().is_stopping() {
            self.settle_stop(Anchor::NONE);
        }
    }

    /// The slow part of [`Self::settle`]. `ended` is the call that has just been closed, if any.
    #[cold]
    pub(crate) fn settle_stop(&self, ended: Anchor) {
        let engine = self.engine();
        let (alarm, idle) = (&engine.heap.alarm, !engine.is_running_without(ended));
        // An interrupt that no work has heeded came too late to stop anything.
        if !(idle && alarm.bits() & Alarm::ANY_STOP == Alarm::INTERRUPTED) {
            self.report_stop();
        }
        if idle {
            if alarm.bits() & Alarm::OUT_OF_MEMORY != 0 {
                engine.heap.ease_shortage();
            }
            alarm.lower(Alarm::ANY_STOP);
        }
    }

    #[cold]
    pub(crate) fn report_stop(&self) {
        let alarm = &self.engine().heap.alarm;
        let text = match alarm.bits() {
            bits if bits & Alarm::STOPPING != 0 => return,
            bits if bits & Alarm::OUT_OF_MEMORY != 0 => c"out of memory",
            bits if bits & Alarm::OUT_OF_STEPS != 0 => c"step limit reached",
            _ => c"script interrupted",
        };
        alarm.raise(Alarm::STOPPING);
        self.call_handler(self.host_handler(), Level::ERROR, text);
    }
}
