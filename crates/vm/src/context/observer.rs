//! A script's own debug hook and error handler.
//!
//! Both stand beside the host's, not in their place. The host's hook sees every event first, those of the script's hook
//! included, and a stop by a limit goes straight to the host's handler. They are kept in an extension, so an engine
//! whose scripts set neither has no trace of them.

use super::Context;
use super::frame::Frame;
use super::hook::{Hook, HookEvent};
use crate::native::guard;
use crate::native_stack::Anchor;
use crate::{Engine, Extension, Level, Result, Value, ValueCell};
use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};
use std::ptr;

/// A script's function that must not be told of its own work.
#[derive(Default)]
struct Observer {
    function: ValueCell,
    running: Cell<Anchor>,
}

impl Observer {
    /// The function, if it may be called now. It is not shown how the engine closes.
    fn ready(&self, engine: &Engine) -> Option<Value> {
        let is_free = !self.running.get().is_live() && !engine.is_closing() && !engine.is_stopping();
        Some(self.function.get()).filter(|function| is_free && !function.is_null())
    }

    /// Calls `function`, and returns its result and whether it was aborted. The code that it interrupts sees no change.
    fn call(&self, vm: &Context, function: &Value, arguments: &[Value]) -> (Value, bool) {
        let (was_aborted, result_count) = (vm.was_aborted.get(), vm.last_result_count.get());
        self.running.set(Anchor::here());
        let result = vm.in_empty_frame(0, || vm.call(function, None, arguments)).unwrap_or_default();
        self.running.set(Anchor::NONE);
        vm.last_result_count.set(result_count);
        (result, vm.was_aborted.replace(was_aborted))
    }
}

/// Where a script is, by addresses that are only compared.
#[derive(Clone, Copy, Default)]
struct Place {
    frame: usize,
    line: u32,
    instruction: usize,
}

#[derive(Default)]
struct Observers {
    hook: Observer,
    handler: Observer,
    /// The instruction before this one, which tells whether a new line begins.
    place: Cell<Place>,
}

impl Extension for Observers {
    fn new(_: &Engine) -> Self {
        Self::default()
    }

    fn mark(&self, vm: &Context) {
        vm.mark(&self.hook.function.get());
        vm.mark(&self.handler.function.get());
    }

    fn close(&self) {
        self.hook.function.set(Value::NULL);
        self.handler.function.set(Value::NULL);
    }
}

impl Engine {
    /// Sets the script function that is told of each call, line and return in all contexts, and returns the old one.
    /// Null stands for none.
    pub fn replace_script_hook(&self, function: Value) -> Result<Value> {
        let observers = self.extension::<Observers>()?;
        let old = observers.hook.function.take();
        observers.hook.function.set(function);
        observers.place.take();
        self.each_context(Context::choose_hook);
        Ok(old)
    }

    /// Sets the script function that gets the messages of scripts that no `pcall` takes, and returns the old one. It is
    /// called as the handler of a `pcall` is. Null stands for none.
    pub fn replace_script_handler(&self, function: Value) -> Result<Value> {
        let handler = &self.extension::<Observers>()?.handler.function;
        let old = handler.take();
        handler.set(function);
        Ok(old)
    }

    /// The hook that serves both the host's and the script's, if a script has set one.
    pub(super) fn shared_hook(&self) -> Option<Hook> {
        let is_set = !self.existing_extension::<Observers>()?.hook.function.get().is_null();
        is_set.then_some(Hook { function: tell_both, userdata: ptr::null_mut() })
    }
}

unsafe extern "C" fn tell_both(_: *mut c_void, context: *mut Context, event: c_int) {
    // SAFETY: a hook is called with a live context.
    let vm = unsafe { &*context };
    let _ = guard(vm, Ok(()), || {
        if let Some(Hook { function, userdata }) = vm.hook() {
            // SAFETY: the host vouched for its hook when it set it.
            vm.in_copied_frame(0, || unsafe { function(userdata, context, event) });
        }
        // The host's hook sees the work of the script's, and `notify_with` restores this.
        vm.engine().running_hook.set((ptr::null(), Anchor::NONE));
        vm.tell_script_hook(event)
    });
}

impl Context {
    fn place_of(&self, frame: &Frame) -> Place {
        let line = self.describe(frame).line;
        Place { frame: ptr::from_ref(frame).addr(), line, instruction: frame.pc.get().addr() }
    }

    fn tell_script_hook(&self, event: c_int) -> Result<()> {
        let (engine, frame) = (self.engine(), self.innermost());
        let Some(observers) = engine.existing_extension::<Observers>() else { return Ok(()) };
        let Some(function) = observers.hook.ready(engine) else { return Ok(()) };
        let word = if event == HookEvent::Step as c_int {
            let now = self.place_of(frame);
            let last = observers.place.replace(now);
            // A jump backwards begins a line again.
            if (now.frame, now.line) == (last.frame, last.line) && now.instruction >= last.instruction {
                return Ok(());
            }
            "line"
        } else if event == HookEvent::Enter as c_int {
            observers.place.take();
            "call"
        } else if event == HookEvent::Exit as c_int {
            // Coming back to the middle of a line does not.
            observers.place.set(frame.caller().map(|caller| self.place_of(caller)).unwrap_or_default());
            "return"
        } else {
            if event == HookEvent::Continue as c_int {
                observers.place.set(self.place_of(frame));
            }
            return Ok(());
        };
        let info = self.describe(frame);
        let Some(running) = &info.function else { return Ok(()) };
        let line = if word == "call" { running.line() } else { info.line };
        let arguments = [self.name(word)?.into(), running.file().into(), line.into(), running.name().into()];
        // A hook that has failed would fail again for each frame that its error unwinds.
        if observers.hook.call(self, &function, &arguments).1 {
            engine.replace_script_hook(Value::NULL)?;
        }
        Ok(())
    }

    /// Shows a message to the script's error handler, and returns the level at which the host should get it, if at all.
    /// What the host's own calls report, with no script running, is none of a script's business.
    pub(super) fn tell_script_handler(&self, level: Level, text: &CStr) -> Option<Level> {
        let Some(Observers { handler, .. }) = self.engine().existing_extension() else { return Some(level) };
        let function = handler.ready(self.engine()).filter(|_| !self.live_frames().all(Frame::is_native));
        let Some(function) = function else { return Some(level) };
        let (verdict, aborted) =
            handler.call(self, &function, &[level.0.into(), self.string(text.to_bytes()).ok()?.into()]);
        if aborted {
            self.abort();
        }
        Some(Level(self.to_int(&verdict) as c_int)).filter(|level| level.0 != 0)
    }
}
