//! Messages: how faults are reported, filtered, caught by `pcall`, and printed with a backtrace.
//!
//! Reporting never unwinds. It is the default handler that aborts the script on an error.

use super::Context;
use super::frame::Frame;
use crate::engine::native_stack;
use crate::limits::{MAX_MESSAGE_DEPTH, MESSAGE_STACK_RESERVE};
use crate::native::guard;
use crate::{Dialect, Failed, Stream, Text, Value};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

/// How serious a message is. Any number is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Level(pub c_int);

impl Level {
    /// Below every message.
    pub const ALL: Self = Self(c_int::MIN);
    /// `SGS_INFO`
    pub const INFO: Self = Self(100);
    /// `SGS_WARNING`
    pub const WARNING: Self = Self(200);
    /// `SGS_ERROR`
    pub const ERROR: Self = Self(300);
    /// `SGS_APIERR`
    pub const API_ERROR: Self = Self(330);
    /// `SGS_INTERR`
    pub const INTERNAL_ERROR: Self = Self(360);
    /// Above every message.
    pub const NONE: Self = Self(c_int::MAX);

    /// The word that the default handler puts before a message.
    pub fn label(self) -> &'static str {
        match self {
            _ if self >= Self::ERROR => "Error",
            _ if self >= Self::WARNING => "Warning",
            _ => "Info",
        }
    }
}

/// `sgs_MsgFunc`
pub type MessageFunction =
    unsafe extern "C" fn(userdata: *mut c_void, context: *mut Context, level: c_int, text: *const c_char);

/// A message function and its first argument.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the type says it all")]
pub struct Handler {
    pub function: MessageFunction,
    pub userdata: *mut c_void,
}

impl Handler {
    /// Prints the backtrace and the message, and aborts the script on an error.
    pub const DEFAULT: Self = Self { function: print_message::<true>, userdata: ptr::null_mut() };
    /// Only prints.
    pub const NO_ABORT: Self = Self { function: print_message::<false>, userdata: ptr::null_mut() };

    fn is_trap(self) -> bool {
        ptr::fn_addr_eq(self.function, trap_message as MessageFunction)
    }
}

unsafe extern "C" fn print_message<const ABORT: bool>(
    _: *mut c_void,
    context: *mut Context,
    level: c_int,
    text: *const c_char,
) {
    // SAFETY: the caller passes a live context and a C string.
    let (vm, text) = unsafe { (&*context, CStr::from_ptr(text)) };
    guard(vm, (), || {
        vm.backtrace_lines(|line| vm.write(Stream::Error, line));
        vm.message_line(Level(level), text.to_bytes(), |line| vm.write(Stream::Error, line));
        if ABORT && Level(level) >= Level::ERROR {
            vm.abort();
        }
    });
}

/// Hands `pieces` to `emit` as one line, or one by one if there is no memory to join them. It does not use the engine's
/// heap, which may be what has run out.
fn emit_joined(pieces: &[&[u8]], emit: &mut impl FnMut(&[u8])) {
    let mut line = Vec::new();
    if line.try_reserve_exact(pieces.iter().map(|piece| piece.len()).sum()).is_ok() {
        pieces.iter().for_each(|piece| line.extend_from_slice(piece));
        emit(&line);
    } else {
        pieces.iter().for_each(|piece| emit(piece));
    }
}

/// A `pcall` that is under way.
pub(crate) struct Trap {
    /// The userdata of its handler. A coroutine that inherits the handler may outlive the call, so it is no pointer.
    number: usize,
    /// The script's handler, or null. With a `catcher`, the text of the first error.
    pub(crate) function: Value,
    outer: Handler,
    /// For [`Context::catch_error`], its context and how many frames that had.
    catcher: Option<(*const Context, u32)>,
}

unsafe extern "C" fn trap_message(number: *mut c_void, context: *mut Context, level: c_int, text: *const c_char) {
    // SAFETY: the caller passes a live context and a C string.
    let (vm, text) = unsafe { (&*context, CStr::from_ptr(text)) };
    guard(vm, (), || {
        let traps = vm.engine().traps.borrow();
        let trap = traps.iter().rfind(|trap| trap.number == number.addr());
        let trap = trap.map(|trap| (trap.function.clone(), trap.outer, trap.catcher));
        drop(traps);
        let Some((function, outer, catcher)) = trap else { return vm.route(vm.host_handler(), Level(level), text) };
        match catcher {
            Some(_) if Level(level) < Level::ERROR => return vm.route(outer, Level(level), text),
            // SAFETY: a trap is gone before the call that set it returns, and its context lives until then.
            Some((catcher, depth)) => return vm.hand_to_catcher(unsafe { &*catcher }, depth, number.addr(), text),
            None => {}
        }
        let Some(message) = vm.string(text.to_bytes()).ok().filter(|_| !function.is_null()) else { return };

        let own = vm.handler.replace(outer);
        let verdict = vm.call(&function, None, &[level.into(), message.into()]).unwrap_or_default();
        if vm.was_aborted() {
            vm.abort();
        }
        let passed_on = vm.to_int(&verdict) as c_int;
        if passed_on != 0 {
            vm.route(outer, Level(passed_on), text);
        }
        vm.handler.set(own);
    });
}

impl Context {
    /// Reports a warning.
    #[cold]
    pub fn warn(&self, text: impl Text) -> Failed {
        self.report(Level::WARNING, &text)
    }

    /// Reports an error.
    #[cold]
    pub fn error(&self, text: impl Text) -> Failed {
        self.report(Level::ERROR, &text)
    }

    /// Reports a message, after the name of the native function that is running, if it has one.
    #[cold]
    pub fn message(&self, level: Level, text: impl Text) -> Failed {
        self.report(level, &text)
    }

    #[inline(never)]
    fn report(&self, level: Level, text: &dyn Text) -> Failed {
        if self.would_report(level) {
            let mut line = self.buffer();
            let prefix = self.function_name().map_or(Ok(()), |name| line.write((name, "(): ")));
            if prefix.and_then(|()| line.write((text, "\0"))).is_ok()
                && let Ok(line) = CStr::from_bytes_until_nul(&line)
            {
                self.route(self.handler.get(), level, line);
            }
        }
        Failed
    }

    /// Whether a message of `level` would reach the handler. While scripts are being stopped none does, as it would
    /// only be about the wreckage.
    pub fn would_report(&self, level: Level) -> bool {
        level >= self.minimum_level.get() && !self.engine().is_stopping() && !self.is_suppressed()
    }

    /// Delivers a message, by way of the script's error handler if it is for the host.
    fn route(&self, handler: Handler, level: Level, text: &CStr) {
        if let Some(level) = if handler.is_trap() { Some(level) } else { self.tell_script_handler(level, text) } {
            self.deliver(handler, level, text);
        }
    }

    /// With too many handlers running, a message for a `pcall` goes to the host instead, and any other is dropped.
    fn deliver(&self, handler: Handler, level: Level, text: &CStr) {
        let depth = &self.engine().message_depth;
        let outer = depth.get();
        if outer == 0 || (outer < MAX_MESSAGE_DEPTH && native_stack::has_room(MESSAGE_STACK_RESERVE)) {
            depth.set(outer + 1);
            self.call_handler(handler, level, text);
        } else if handler.is_trap() && outer != u32::MAX {
            depth.set(u32::MAX);
            self.call_handler(self.host_handler(), level, text);
        }
        depth.set(outer);
    }

    pub(crate) fn call_handler(&self, handler: Handler, level: Level, text: &CStr) {
        // SAFETY: see `set_handler`.
        let call = || unsafe { (handler.function)(handler.userdata, self.as_pointer(), level.0, text.as_ptr()) };
        self.in_empty_frame(self.object_argument(), call);
    }

    #[cold]
    pub(crate) fn too_deep(&self) -> Failed {
        self.error(match self.engine().dialect() {
            Dialect::V09 => "Max. call stack size reached",
            Dialect::V14 => "max. call stack size reached",
        })
    }

    /// How many `@` operators the running code stands under.
    pub fn suppression(&self) -> i32 {
        self.count_suppression(i32::MAX)
    }

    /// It looks no further than the first `@`, which keeps that cheap at the bottom of a deep recursion.
    fn is_suppressed(&self) -> bool {
        self.count_suppression(1) > 0
    }

    fn count_suppression(&self, most: i32) -> i32 {
        let mut level = 0_i32;
        for frame in self.frames().take_while(|frame| !frame.has(Frame::PAUSED) || self.barriers.get() == 0) {
            if frame.has(Frame::SETS_SUPPRESSION) {
                return level.saturating_add(frame.suppression.get());
            }
            level += i32::from(self.is_quiet(frame));
            if level == most {
                break;
            }
        }
        level
    }

    /// Overrides [`Self::suppression`] until the innermost call returns.
    pub fn set_suppression(&self, level: i32) {
        if let Some(frame) = self.frames().next() {
            frame.suppression.set(level);
            frame.set_flags(Frame::SETS_SUPPRESSION, true);
        }
    }

    /// The level below which messages are dropped.
    pub fn minimum_level(&self) -> Level {
        self.minimum_level.get()
    }

    /// Sets [`Self::minimum_level`].
    pub fn set_minimum_level(&self, level: Level) {
        self.minimum_level.set(level);
    }

    /// Runs `work` with every message dropped.
    #[inline]
    pub fn silently<T>(&self, work: impl FnOnce() -> T) -> T {
        let level = self.minimum_level.replace(Level::NONE);
        let result = work();
        self.minimum_level.set(level);
        result
    }

    /// The level below which a look-up from C fails silently.
    pub fn api_level(&self) -> Level {
        self.api_level.get()
    }

    /// Sets [`Self::api_level`].
    pub fn set_api_level(&self, level: Level) {
        self.api_level.set(level);
    }

    /// Its message handler.
    pub fn handler(&self) -> Handler {
        self.handler.get()
    }

    pub(crate) fn host_handler(&self) -> Handler {
        self.host_handler.get()
    }

    /// Sets its message handler.
    ///
    /// # Safety
    /// The function may be called with its userdata, by this context and its forks, until it is replaced.
    pub unsafe fn set_handler(&self, handler: Handler) {
        self.handler.set(handler);
        if self.engine().traps.borrow().is_empty() {
            self.host_handler.set(handler);
        }
    }

    /// `pcall`: runs `body` with its messages going to the script function `handler`, or nowhere if that is null. The
    /// handler gets the level and the text, and may return a level at which to pass the message on.
    pub fn with_trap<T>(&self, handler: &Value, body: impl FnOnce() -> T) -> crate::Result<T> {
        Ok(self.run_trapped(handler, None, body)?.0)
    }

    /// Runs `body` so that its first error ends the scripts that it has called, and is returned instead of reported.
    /// Lesser messages pass. An abort without an error gives the text "aborted".
    pub fn catch_error<T>(&self, body: impl FnOnce() -> T) -> crate::Result<Result<T, crate::Str>> {
        let (result, error) = self.run_trapped(&Value::NULL, Some((self, self.innermost().depth)), body)?;
        Ok(match (error.as_str(), self.was_aborted.take()) {
            (Some(text), _) => Err(text.clone()),
            (None, true) => Err(self.name("aborted")?),
            (None, false) => Ok(result),
        })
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
        let called = catcher.frames().take_while(|frame| frame.depth > depth).filter(|frame| !frame.is_native());
        called.for_each(|frame| frame.set_flags(Frame::ABORTED, true));
    }

    /// Returns the result of `body`, and what the trap holds at the end.
    fn run_trapped<T>(
        &self,
        handler: &Value,
        catcher: Option<(*const Self, u32)>,
        body: impl FnOnce() -> T,
    ) -> crate::Result<(T, Value)> {
        let engine = self.engine();
        let (number, outer) = (engine.traps_made.get().wrapping_add(1), self.handler.get());
        engine.traps_made.set(number);
        engine.traps.borrow_mut().push(Trap { number, function: handler.clone(), outer, catcher })?;
        self.handler.set(Handler { function: trap_message, userdata: ptr::without_provenance_mut(number) });
        let result = body();
        self.handler.set(outer);
        let trap = engine.traps.borrow_mut().pop();
        Ok((result, trap.map(|trap| trap.function).into()))
    }

    /// Hands each line of the backtrace to `emit`, outermost call first. A native function that is innermost is left
    /// out, as its name is in the message.
    pub fn backtrace_lines(&self, mut emit: impl FnMut(&[u8])) {
        let shown = self.innermost().depth as usize - usize::from(self.frames().next().is_some_and(Frame::is_native));
        for frame in self.frames_from_outermost().take(shown) {
            if self.is_called_through_object(frame) {
                emit(b"- \"<object>\" in [C code]\n");
            }
            let info = self.describe(frame);
            let mut digits = itoa::Buffer::new();
            let line: [&[u8]; 2] =
                if frame.is_native() { [b""; 2] } else { [b", line ", digits.format(info.line).as_bytes()] };
            let (name, file) = (info.name().to_bytes(), info.file().to_bytes());
            emit_joined(&[b"- \"", name, b"\" in ", file, line[0], line[1], b"\n"], &mut emit);
        }
    }

    /// Hands `emit` the line that the default handler prints for a message.
    pub fn message_line(&self, level: Level, text: &[u8], mut emit: impl FnMut(&[u8])) {
        emit_joined(&[level.label().as_bytes(), b": ", text, b"\n"], &mut emit);
    }
}
