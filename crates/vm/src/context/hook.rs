//! The host's hook, which sees calls, instructions and the life of contexts.
//!
//! Setting one flags the context's frames, and a flagged frame runs on the general path, one instruction at a time.
//! The fast paths know nothing of hooks.

use super::Context;
use super::frame::Frame;
use crate::native_stack::Anchor;
use std::ffi::{c_int, c_void};
use std::ptr;

/// `sgs_HookFunc`
pub type HookFunction = unsafe extern "C" fn(userdata: *mut c_void, context: *mut Context, event: c_int);

/// A hook and its first argument.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the type says it all")]
pub struct Hook {
    pub function: HookFunction,
    pub userdata: *mut c_void,
}

/// What a hook is told, numbered as `SGS_HOOK_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HookEvent {
    /// A call has begun.
    Enter = 1,
    /// A call is ending.
    Exit,
    /// An instruction is about to run.
    Step,
    /// The context has paused.
    Pause,
    /// The context is resuming.
    Continue,
    /// An empty context has been made.
    Create,
    /// A context has been copied.
    Fork,
    /// The context is going.
    Free,
}

impl Context {
    /// The hook that the host has given it.
    pub fn hook(&self) -> Option<Hook> {
        self.host_hook.get()
    }

    /// Sets or removes its hook.
    ///
    /// # Safety
    /// The hook may be called with its userdata until it is replaced. Of the contexts that are running a script, it
    /// uses the stack only of the one that it is given.
    pub unsafe fn set_hook(&self, hook: Option<Hook>) {
        self.host_hook.set(hook);
        self.choose_hook();
    }

    /// Takes up a change of the host's hook or the script's.
    pub(super) fn choose_hook(&self) {
        let hook = self.engine().shared_hook().or(self.host_hook.get());
        self.hook.set(hook);
        self.live_frames().for_each(|frame| frame.set_flags(Frame::TRACED, hook.is_some()));
    }

    #[inline(always)]
    pub(crate) fn notify(&self, event: HookEvent) {
        if self.hook.get().is_some() {
            self.notify_with(self.hook.get(), event);
        }
    }

    /// Like [`Self::notify`], for an event that a script's hook does not see.
    #[inline(always)]
    pub(super) fn notify_host(&self, event: HookEvent) {
        if self.host_hook.get().is_some() {
            self.notify_with(self.host_hook.get(), event);
        }
    }

    /// Calls `hook`, unless the event comes from that hook's own work.
    #[cold]
    #[inline(never)]
    pub(super) fn notify_with(&self, hook: Option<Hook>, event: HookEvent) {
        self.call_hook(hook, event);
    }

    /// [`Self::notify`] of a step, compiled into the loop that makes them.
    #[inline(always)]
    pub(crate) fn notify_step(&self) {
        self.call_hook(self.hook.get(), HookEvent::Step);
    }

    #[inline(always)]
    fn call_hook(&self, hook: Option<Hook>, event: HookEvent) {
        let (running, here) = (&self.engine().running_hook, Anchor::here());
        let outer @ (context, anchor) = running.get();
        if let Some(Hook { function, userdata }) = hook
            && !(ptr::eq(context, self) && anchor.encloses(here))
        {
            running.set((self, here));
            // SAFETY: see `set_hook`.
            let call = || unsafe { function(userdata, self.as_pointer(), event as c_int) };
            if event == HookEvent::Step {
                self.in_empty_frame(0, call)
            } else {
                self.in_copied_frame(0, call)
            }
            running.set(outer);
        }
    }
}
