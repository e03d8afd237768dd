//! `pcall` and its kin, which take the messages of the code that they run.
//!
//! A trap is installed as the context's message handler. That handler can outlast the call that set it: a coroutine
//! inherits it, and a host may leave the call by an exception. So a trap takes only the messages of code that its call
//! encloses, and passes the rest on.

use super::Context;
use super::frame::Frame;
use super::message::{Handler, Level};
use crate::native::guard;
use crate::native_stack::Anchor;
use crate::{Result, Str, Value};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

/// A `pcall` that has not returned.
#[derive(Clone)]
pub(crate) struct Trap {
    /// The userdata of its handler, which may outlive it and so is no pointer.
    number: usize,
    /// The script's handler, or null. With `catches_above`, the text of the first error.
    pub(crate) function: Value,
    outer: Handler,
    context: *const Context,
    anchor: Anchor,
    /// For [`Context::catch_error`], how many frames the context had.
    catches_above: Option<u32>,
}

pub(super) unsafe extern "C" fn trap_message(
    number: *mut c_void,
    context: *mut Context,
    level: c_int,
    text: *const c_char,
) {
    // SAFETY: the caller passes a live context and a C string.
    let (vm, text) = unsafe { (&*context, CStr::from_ptr(text)) };
    guard(vm, (), || {
        let Some(trap) = vm.find_trap(number.addr()) else { return vm.route(vm.host_handler(), Level(level), text) };
        match trap.catches_above {
            _ if !trap.anchor.is_live() => vm.route(trap.outer, Level(level), text),
            Some(_) if Level(level) < Level::ERROR => vm.route(trap.outer, Level(level), text),
            // SAFETY: a context's traps are gone before it is.
            Some(depth) => vm.hand_to_catcher(unsafe { &*trap.context }, depth, trap.number, text),
            None if trap.function.is_null() => {}
            None => vm.hand_to_script(&trap, level, text),
        }
    });
}

impl Context {
    /// `pcall`: runs `body` with its messages going to the script function `handler`, or nowhere if that is null. The
    /// handler gets the level and the text, and may return a level at which to pass the message on.
    pub fn with_trap<T>(&self, handler: &Value, body: impl FnOnce() -> T) -> Result<T> {
        Ok(self.run_trapped(handler, None, body)?.0)
    }

    /// Runs `body` so that its first error ends the scripts that it has called, and is returned instead of reported.
    /// Lesser messages pass. An abort without an error gives the text "aborted".
    pub fn catch_error<T>(&self, body: impl FnOnce() -> T) -> Result<std::result::Result<T, Str>> {
        let (result, error) = self.run_trapped(&Value::NULL, Some(self.innermost().depth), body)?;
        Ok(match (error.as_str(), self.was_aborted.take()) {
            (Some(text), _) => Err(text.clone()),
            (None, true) => Err(self.name("aborted")?),
            (None, false) => Ok(result),
        })
    }

    /// Returns the result of `body`, and what the trap holds at the end.
    fn run_trapped<T>(
        &self,
        handler: &Value,
        catches_above: Option<u32>,
        body: impl FnOnce() -> T,
    ) -> Result<(T, Value)> {
        let (engine, anchor, replaced) = (self.engine(), Anchor::here(), self.handler.get());
        let mut outer = replaced;
        // An abandoned trap that was set from this very address would seem to be running again.
        while let Some(trap) = self.trap_of(outer).filter(|trap| !trap.anchor.is_above(anchor)) {
            outer = trap.outer;
        }
        let number = engine.traps_made.get().wrapping_add(1);
        engine.traps_made.set(number);
        let trap = Trap { number, function: handler.clone(), outer, context: self, anchor, catches_above };
        engine.traps.borrow_mut().push(trap)?;
        self.handler.set(Handler { function: trap_message, userdata: ptr::without_provenance_mut(number) });
        let result = body();
        self.handler.set(replaced);
        Ok((result, self.remove_trap(|trap| trap.number == number).map(|trap| trap.function).into()))
    }

    fn find_trap(&self, number: usize) -> Option<Trap> {
        self.engine().traps.borrow().iter().rfind(|trap| trap.number == number).cloned()
    }

    fn trap_of(&self, handler: Handler) -> Option<Trap> {
        handler.is_trap().then(|| self.find_trap(handler.userdata.addr()))?
    }

    fn remove_trap(&self, is_wanted: impl Fn(&Trap) -> bool) -> Option<Trap> {
        let mut traps = self.engine().traps.borrow_mut();
        let position = traps.iter().rposition(is_wanted)?;
        traps.swap_remove(position)
    }

    /// Drops the traps of its calls that will never return.
    pub(super) fn forget_traps(&self) {
        while self.remove_trap(|trap| ptr::eq(trap.context, self)).is_some() {}
    }

    /// Whether its messages go to a `pcall` that the running code is inside.
    pub(super) fn is_under_trap(&self) -> bool {
        let is_own = |trap: &&Trap| ptr::eq(trap.context, self) || self.handler.get().is_trap();
        self.engine().traps.borrow().iter().filter(is_own).any(|trap| trap.anchor.is_live())
    }

    fn hand_to_script(&self, trap: &Trap, level: c_int, text: &CStr) {
        let Ok(message) = self.string(text.to_bytes()) else { return };
        let own = self.handler.replace(trap.outer);
        let verdict = self.call(&trap.function, None, &[level.into(), message.into()]).unwrap_or_default();
        if self.was_aborted() {
            self.abort();
        }
        let passed_on = self.to_int(&verdict) as c_int;
        if passed_on != 0 {
            self.route(trap.outer, Level(passed_on), text);
        }
        self.handler.set(own);
    }

    /// Keeps `text` in the trap `number`, and aborts this script and all those of `catcher` above `depth`.
    fn hand_to_catcher(&self, catcher: &Self, depth: u32, number: usize, text: &CStr) {
        let text = self.string(text.to_bytes()).ok();
        let mut traps = self.engine().traps.borrow_mut();
        if let Some(trap) = traps.iter_mut().rfind(|trap| trap.number == number && trap.function.is_null()) {
            trap.function = text.into();
        }
        drop(traps);
        if !ptr::eq(self, catcher) {
            self.abort();
        }
        let called = catcher.live_frames().take_while(|frame| frame.depth > depth).filter(|frame| !frame.is_native());
        called.for_each(|frame| frame.set_flags(Frame::ABORTED, true));
    }
}
