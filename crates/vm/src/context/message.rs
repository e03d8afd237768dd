//! Messages: how faults are reported, filtered, and printed with a backtrace.
//!
//! Reporting never unwinds. It is the default handler that aborts the script on an error.

use super::Context;
use super::frame::Frame;
use super::trap::trap_message;
use crate::limits::MAX_MESSAGE_DEPTH;
use crate::native::guard;
use crate::native_stack::Anchor;
use crate::{Buffer, Dialect, Engine, Failed, Stream, Text};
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

    pub(super) fn is_trap(self) -> bool {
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

impl Engine {
    /// Whether the running code is inside a message handler.
    pub fn is_reporting(&self) -> bool {
        self.running_handlers.get().1.is_live() && self.is_running()
    }
}

/// A line of up to this many bytes is put together on the native stack.
const SHORT_LINE: usize = 256;

impl Context {
    /// Hands `pieces` to `emit` as one line, or one by one if there is no memory to join them.
    fn emit_joined(&self, pieces: &[&[u8]], emit: &mut impl FnMut(&[u8])) {
        let size = pieces.iter().map(|piece| piece.len()).sum();
        let (mut short, mut long) = ([0; SHORT_LINE], self.buffer());
        let line = match size {
            ..=SHORT_LINE => &mut short[..size],
            _ if !self.engine().is_stopping() && long.resize(size, 0).is_ok() => &mut long[..],
            _ => return pieces.iter().for_each(|piece| emit(piece)),
        };
        line.iter_mut().zip(pieces.iter().copied().flatten()).for_each(|(place, byte)| *place = *byte);
        emit(line);
    }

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
            if prefix.and_then(|()| line.write((text, "\0"))).is_ok() {
                self.route_line(level, line);
            }
        }
        Failed
    }

    /// Delivers a `line` that ends in a NUL. A short one is freed first, so that a host loses no memory each time that
    /// its message function throws.
    pub(crate) fn route_line(&self, level: Level, line: Buffer) {
        let Some(mut line) = self.engine().work.postpone(level, line) else { return };
        let mut short = [0; SHORT_LINE];
        let bytes = if let Some(short) = short.get_mut(..line.len()) {
            short.copy_from_slice(&line.take());
            &*short
        } else {
            &line
        };
        self.route(self.handler.get(), level, CStr::from_bytes_until_nul(bytes).unwrap_or_default());
    }

    /// Whether a message of `level` would reach the handler. While scripts are being stopped none does, as it would
    /// only be about the wreckage.
    pub fn would_report(&self, level: Level) -> bool {
        level >= self.minimum_level.get()
            && !self.engine().is_stopping()
            && !self.is_silenced()
            && !self.is_suppressed()
    }

    /// Delivers a message, by way of the script's error handler if it is for the host.
    pub(super) fn route(&self, handler: Handler, level: Level, text: &CStr) {
        if let Some(level) = if handler.is_trap() { Some(level) } else { self.tell_script_handler(level, text) } {
            self.deliver(handler, level, text);
        }
    }

    /// With too many handlers running, a message for a `pcall` goes to the host instead, and any other is dropped.
    #[inline(never)]
    fn deliver(&self, handler: Handler, level: Level, text: &CStr) {
        let (running, here) = (&self.engine().running_handlers, Anchor::here());
        let outer @ (count, anchor) = running.get();
        // Handlers that wait on neighbouring fibers must not add up, so only a close one passes its count on.
        let is_nested = anchor.encloses(here);
        let count = if is_nested && anchor.closely_encloses(here) { count } else { 0 };
        if !is_nested || (count < MAX_MESSAGE_DEPTH && self.native_room().has_half_reserves(1)) {
            running.set((count + 1, here));
            self.call_handler(handler, level, text);
        } else if handler.is_trap() && count != u32::MAX {
            running.set((u32::MAX, here));
            self.call_handler(self.host_handler(), level, text);
        }
        running.set(outer);
    }

    pub(crate) fn call_handler(&self, handler: Handler, level: Level, text: &CStr) {
        // SAFETY: see `set_handler`.
        let call = || unsafe { (handler.function)(handler.userdata, self.as_pointer(), level.0, text.as_ptr()) };
        self.in_copied_frame(self.object_argument(), call);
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
        for frame in self.live_frames().take_while(|frame| !frame.has(Frame::PAUSED) || self.barriers.get() == 0) {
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
        if let Some(frame) = self.live_frames().next() {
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
        let silence = &self.engine().silence;
        let outer = silence.replace((self, Anchor::here()));
        let result = work();
        silence.set(outer);
        result
    }

    fn is_silenced(&self) -> bool {
        let (context, anchor) = self.engine().silence.get();
        ptr::eq(context, self) && anchor.is_live()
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
        if !self.is_under_trap() && !handler.is_trap() {
            self.host_handler.set(handler);
        }
        self.handler.set(handler);
    }

    /// Hands each line of the backtrace to `emit`, outermost call first. A native function that is innermost is left
    /// out, as its name is in the message.
    pub fn backtrace_lines(&self, mut emit: impl FnMut(&[u8])) {
        let shown =
            self.innermost().depth as usize - usize::from(self.live_frames().next().is_some_and(Frame::is_native));
        for frame in self.frames_from_outermost().take(shown) {
            if self.is_called_through_object(&frame) {
                emit(b"- \"<object>\" in [C code]\n");
            }
            let info = self.describe(&frame);
            let mut digits = itoa::Buffer::new();
            let line: [&[u8]; 2] =
                if frame.is_native() { [b""; 2] } else { [b", line ", digits.format(info.line).as_bytes()] };
            let (name, file) = (info.name().to_bytes(), info.file().to_bytes());
            self.emit_joined(&[b"- \"", name, b"\" in ", file, line[0], line[1], b"\n"], &mut emit);
        }
    }

    /// Hands `emit` the line that the default handler prints for a message.
    pub fn message_line(&self, level: Level, text: &[u8], mut emit: impl FnMut(&[u8])) {
        self.emit_joined(&[level.label().as_bytes(), b": ", text, b"\n"], &mut emit);
    }
}
