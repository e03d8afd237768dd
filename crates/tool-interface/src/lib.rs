//! The table of C functions through which `sgsvm` drives an engine.
//!
//! A native module calls the shared library that it was linked with, so the tool must run on that very library, and
//! there are two of them with different APIs. Each therefore exports this one table, under [`SYMBOL`], and the tool
//! needs nothing else from it. The table is private to this project: no header declares it, and a tool and a library
//! that disagree about [`VERSION`] refuse each other.

use std::ffi::{CStr, c_int, c_void};
use std::marker::PhantomData;

/// The name of a library's [`Entry`].
pub const SYMBOL: &CStr = c"sgs_ToolInterface";

/// Changes whenever anything in this crate does.
pub const VERSION: u32 = 1;

/// Returns the table, or None if the library's [`VERSION`] is another.
pub type Entry = extern "C" fn(version: u32) -> Option<&'static Interface>;

/// An engine, with the profiler and debugger that were asked for.
pub enum Session {}

/// The functions. A session is used from `open` to `close`, by one thread apart from `interrupt`.
#[repr(C)]
pub struct Interface {
    /// Starts a session. Null if there is not enough memory.
    pub open: unsafe extern "C" fn(settings: &Settings) -> *mut Session,
    /// Runs `code`, which backtraces call `name`.
    pub run: unsafe extern "C" fn(session: *mut Session, form: Form, code: Bytes, name: Bytes) -> Outcome,
    /// Sets `argv` and `argc`.
    pub set_arguments: unsafe extern "C" fn(session: *mut Session, arguments: *const Bytes, count: usize),
    /// Includes `name`, and returns whether that succeeded.
    pub include: unsafe extern "C" fn(session: *mut Session, name: Bytes) -> bool,
    /// Stops the running script. A signal handler may call it.
    pub interrupt: unsafe extern "C" fn(session: *mut Session),
    /// Prints the reports that were asked for, even while a script is running. A profile goes to `folded` instead, as
    /// folded stacks, if that is given. False if memory ran out.
    pub report: unsafe extern "C" fn(session: *mut Session, folded: Option<&Sink>) -> bool,
    /// Destroys the engine. False if an error was reported meanwhile.
    pub close: unsafe extern "C" fn(session: *mut Session) -> bool,
    /// Flushes standard output, and calls [`Settings::output_failed`] if anything could not be written.
    pub flush: extern "C" fn(),
}

/// How to set up an engine.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Settings {
    /// Whether it speaks the 0.9 dialect.
    pub dialect_0_9: bool,
    /// Whether warnings and errors stop in the debugger.
    pub debug: bool,
    /// Whether its counters are printed at the end.
    pub statistics: bool,
    /// Whether a compile error shows its line of source.
    pub show_source: bool,
    /// What to measure.
    pub profile: Profile,
    /// The `SGS_DENY_*` actions that scripts are forbidden.
    pub denied: u32,
    /// As for `sgs_SetCallDepthLimit`, or negative for the default.
    pub call_depth_limit: c_int,
    /// As for `sgs_SetMemoryLimit`.
    pub memory_limit: usize,
    /// As for `sgs_SetStepLimit`. Each piece of code that is run gets this many.
    pub step_limit: u64,
    /// Unless it is empty, native modules cannot work in this process, and this line tells the user why.
    pub why_no_modules: Bytes<'static>,
    /// Is told the `errno` of a failed write to standard output, or 0 if that is not known.
    pub output_failed: extern "C" fn(error: c_int),
}

/// What to measure, numbered as `SGS_PROF_*`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Nothing.
    Off,
    /// The time in each call stack.
    Time,
    /// The time and count of each kind of instruction.
    Instructions,
    /// The allocations in each call stack.
    Memory,
}

/// Where code came from, which decides how strictly it is read.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A file of source or bytecode.
    File,
    /// A command line. The last semicolon may be left out.
    Argument,
    /// A prompt. Top-level variables are global, and a last expression without a semicolon is printed.
    Prompt,
}

/// How a piece of code ended.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It ran, and no error got past it.
    Succeeded,
    /// It reported an error that it did not catch.
    Failed,
    /// It is a file that did not compile or decode. The message that says why does not name it.
    Refused,
}

/// Receives bytes.
#[repr(C)]
pub struct Sink {
    /// Is called with `userdata` and each piece.
    pub write: unsafe extern "C" fn(userdata: *mut c_void, bytes: Bytes),
    /// The first argument of `write`.
    pub userdata: *mut c_void,
}

/// A `&[u8]` with a layout that C could rely on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Bytes<'a> {
    start: *const u8,
    size: usize,
    borrowed: PhantomData<&'a [u8]>,
}

impl<'a> Bytes<'a> {
    /// Wraps a slice.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { start: bytes.as_ptr(), size: bytes.len(), borrowed: PhantomData }
    }

    /// The slice.
    pub fn get(self) -> &'a [u8] {
        // SAFETY: these are the parts of a slice that is borrowed for `'a`.
        unsafe { std::slice::from_raw_parts(self.start, self.size) }
    }
}
