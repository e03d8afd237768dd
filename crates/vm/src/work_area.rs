//! Memory that is taken from the process's allocator for the length of a call: trees, programs and regular expressions.
//!
//! The cap allows a certain amount of it. That bounds the process only if one call at a time holds any, and a count of
//! the holders would not do, since a call that the host leaves by `longjmp` could neither be counted off nor freed. So no
//! foreign code runs while such memory is held. It is taken inside a *work area*, and a message that is reported there
//! waits until the area has closed and everything in it has been dropped. A handler can then nest, switch fibers or never
//! return, and nothing adds up.
//!
//! What a library keeps between calls, such as compiled patterns, is counted against the same allowance.

use crate::float_environment::without_traps;
use crate::limits::FRAME_SCALE;
use crate::native_stack::{Anchor, Basis, room_on_thread};
use crate::{Buffer, Context, Level, Result};
use sgs_compiler::{Diagnostic, Options, StopCheck};
use std::cell::Cell;

/// The native stack that compiling leaves for a signal handler, and the most that it may take when the size of the stack
/// is not known.
const COMPILER_STACK_RESERVE: usize = FRAME_SCALE * (4 << 10);
const COMPILER_STACK_UNMEASURED: usize = 128 << 10;

/// Programs and trees take less than this many bytes for each byte of a bytecode file.
pub(crate) const DECODED_BYTES_PER_BYTE: usize = 64;

/// An engine's record of its work area.
#[derive(Default)]
pub(crate) struct Work {
    /// The call that has opened it. Only the host's allocator can abandon that call.
    anchor: Cell<Anchor>,
    /// The first message from inside it. Work ends at its first fault, so any other would only be a consequence.
    postponed: Cell<Option<(Level, Buffer)>>,
    /// The bytes that libraries keep between calls.
    retained: Cell<usize>,
}

impl Work {
    /// Whether the running code is inside a work area.
    pub(crate) fn is_open(&self) -> bool {
        self.anchor.get().is_live()
    }

    /// Keeps a message from inside a work area for later, and gives any other back.
    pub(crate) fn postpone(&self, level: Level, line: Buffer) -> Option<Buffer> {
        if !self.is_open() {
            return Some(line);
        }
        self.postponed.set(self.postponed.take().or(Some((level, line))));
        None
    }
}

/// The right to take memory from the process's allocator, which [`Context::with_work_area`] lends.
#[derive(Clone, Copy)]
pub struct WorkArea<'a>(&'a Context);

impl Context {
    /// Runs `work` in a work area, and then delivers its message, if it has reported one. `work` must not call a script
    /// or the host, and what it returns should be on the engine's heap.
    #[inline]
    pub fn with_work_area<T>(&self, work: impl FnOnce(WorkArea) -> T) -> T {
        let record = &self.engine().work;
        let outer = record.anchor.replace(Anchor::here());
        let result = work(WorkArea(self));
        record.anchor.set(outer);
        if let Some((level, line)) = record.postponed.take() {
            self.route_line(level, line);
        }
        result
    }
}

impl WorkArea<'_> {
    /// The bytes that the work may hold at once.
    pub fn room(self) -> usize {
        let engine = self.0.engine();
        engine.heap.working_memory().saturating_sub(engine.work.retained.get())
    }

    /// Passes if the work may hold `bytes` in all, and the process has them. The allocator itself cannot fail gracefully.
    pub fn ensure_room(self, bytes: usize) -> Result<()> {
        let heap = &self.0.engine().heap;
        if bytes <= self.room() { heap.ensure_working_memory(bytes) } else { Err(heap.exhausted()) }
    }

    /// [`Self::ensure_room`] to decode `size` bytes of bytecode, or to build a tree that stands for as much source.
    pub fn ensure_room_to_compile(self, size: usize) -> Result<()> {
        self.ensure_room(size.saturating_mul(DECODED_BYTES_PER_BYTE))
    }

    /// Says that a library, which kept `before` bytes between calls, now keeps `after`.
    pub fn retain(self, before: usize, after: usize) {
        let retained = &self.0.engine().work.retained;
        retained.set(retained.get() - before + after);
    }

    /// Runs a part of the compiler, with the options that hold here and now and the host's floating-point traps masked.
    pub fn compile<T>(self, work: impl FnOnce(&Options) -> T) -> T {
        let (engine, room) = (self.0.engine(), self.0.native_room());
        let stack = room.left.saturating_sub(COMPILER_STACK_RESERVE);
        let options = Options {
            dialect: engine.dialect(),
            optimize: engine.optimizes(),
            stack_budget: if room.basis == Basis::Assumed { stack.min(COMPILER_STACK_UNMEASURED) } else { stack },
            more_stack: (room.basis == Basis::Unproven)
                .then_some(|| room_on_thread().saturating_sub(COMPILER_STACK_RESERVE)),
            memory_budget: self.room(),
            must_stop: StopCheck(&|| engine.watch().check().is_err()),
            ..Options::default()
        };
        without_traps(|| work(&options))
    }

    /// Passes unless the compiler, which has given `diagnostics`, was stopped or ran out of memory.
    pub fn check_compiler(self, diagnostics: &[Diagnostic]) -> Result<()> {
        self.0.watch().check()?;
        if diagnostics.iter().any(Diagnostic::is_out_of_memory) {
            Err(self.0.engine().heap.exhausted())
        } else {
            Ok(())
        }
    }
}
