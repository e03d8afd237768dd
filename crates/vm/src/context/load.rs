//! From source text or a bytecode file to a function that can be called.

use super::Context;
use crate::float_environment::without_traps;
use crate::limits::FRAME_SCALE;
use crate::{Engine, Extension, Failed, Function, Restriction, Result, Status, Str, lower};
use sgs_compiler::bytecode::Program;
use sgs_compiler::{Diagnostic, Options, file};
use std::cell::Cell;

/// The native stack that compiling leaves for a signal handler, and the most that it may take when the size of the stack
/// is not known.
const COMPILER_STACK_RESERVE: usize = FRAME_SCALE * (4 << 10);
const COMPILER_STACK_UNMEASURED: usize = 128 << 10;

/// Programs and trees live outside the engine's heap, where allocation cannot fail gracefully. They take less than
/// this many bytes for each byte of a bytecode file, which must be there before it is decoded.
pub(crate) const DECODED_BYTES_PER_BYTE: usize = 64;

/// Why code could not be loaded. It has been reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadError(pub Status);

impl From<Failed> for LoadError {
    fn from(_: Failed) -> Self {
        Self(Status::INTERRUPTED)
    }
}

impl From<LoadError> for Failed {
    fn from(_: LoadError) -> Self {
        Self
    }
}

/// While a compile error is being reported, its [`Diagnostic::excerpt`]. Only an engine that has this extension makes them.
pub struct SourceExcerpt(pub Cell<Option<Str>>);

impl Extension for SourceExcerpt {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(None))
    }
}

impl Context {
    /// Runs a part of the compiler, with the options that hold here and now and the host's floating-point traps masked.
    /// `work` must not call back into the engine.
    pub fn with_compiler<T>(&self, work: impl FnOnce(&Options) -> T) -> T {
        let options = self.compiler_options();
        without_traps(|| work(&options))
    }

    /// The options to compile with here and now.
    pub fn compiler_options(&self) -> Options {
        let (engine, room) = (self.engine(), self.native_room());
        let stack = room.left.saturating_sub(COMPILER_STACK_RESERVE);
        Options {
            dialect: engine.dialect(),
            optimize: engine.optimizes(),
            stack_budget: if room.is_measured { stack } else { stack.min(COMPILER_STACK_UNMEASURED) },
            memory_budget: engine.heap.working_memory(),
            ..Options::default()
        }
    }

    /// Passes if there is memory to decode `size` bytes of bytecode, or to build a tree that stands for as much source.
    pub fn ensure_room_to_compile(&self, size: usize) -> Result<()> {
        self.engine().heap.ensure_working_memory(size.saturating_mul(DECODED_BYTES_PER_BYTE))
    }

    /// Passes unless `diagnostics` say that the compiler ran out of memory, which stops the script as it does elsewhere.
    pub fn check_compiler_memory(&self, diagnostics: &[Diagnostic]) -> Result<()> {
        if diagnostics.iter().any(Diagnostic::is_out_of_memory) { Err(self.engine().heap.exhausted()) } else { Ok(()) }
    }

    /// Compiles source text, and reports its faults.
    pub fn compile(&self, source: &[u8]) -> std::result::Result<Program, LoadError> {
        self.compile_named(source, b"<buffer>")
    }

    fn compile_named(&self, source: &[u8], file_name: &[u8]) -> std::result::Result<Program, LoadError> {
        let (program, diagnostics) = self.with_compiler(|options| sgs_compiler::compile_with_messages(source, options));
        self.check_compiler_memory(&diagnostics)?;
        // The message function may never return, and closing the engine frees only what is on the engine's heap.
        let (wanted, mut reports) = (self.engine().existing_extension::<SourceExcerpt>(), self.list());
        for diagnostic in diagnostics {
            let excerpt = wanted.and_then(|_| diagnostic.excerpt(source, file_name));
            reports.push((self.text(&diagnostic.message)?, excerpt.map(|text| self.text(text)).transpose()?))?;
        }
        for (message, excerpt) in reports.iter() {
            wanted.inspect(|wanted| wanted.0.set(excerpt.clone()));
            self.error(message);
            wanted.inspect(|wanted| wanted.0.set(None));
        }
        program.ok_or(LoadError(Status::COMPILE_ERROR))
    }

    /// Reads a bytecode file, if the host allows it, and reports its faults.
    pub fn decode(&self, bytes: &[u8]) -> std::result::Result<Program, LoadError> {
        self.permit(Restriction::Bytecode).map_err(|_| LoadError(Status::NOT_SUPPORTED))?;
        self.ensure_room_to_compile(bytes.len())?;
        file::decode(bytes).map_err(|error| {
            self.error(("Failed to read bytecode file (", error.reason(self.engine().dialect()), ")"));
            LoadError(Status::INVALID)
        })
    }

    /// The top level of `code`, which is source text or bytecode. Backtraces say that it is in `file_name`.
    pub fn load(&self, code: &[u8], file_name: &[u8]) -> std::result::Result<Function, LoadError> {
        self.engine().heap.recover_from_shortage();
        // Loading counts as running, so that an interrupt which comes meanwhile is not lost.
        self.nested(|| {
            let program =
                if file::is_bytecode(code) { self.decode(code) } else { self.compile_named(code, file_name) }?;
            let function = self.load_program(&program, file_name)?;
            self.settle();
            if self.engine().is_stopping() { Err(Failed.into()) } else { Ok(function) }
        })?
    }

    /// Verifies and lowers `program`, and returns its first function. If that has captures, only a
    /// [`Closure`](crate::Closure) of it can be called.
    pub fn load_program(&self, program: &Program, file_name: &[u8]) -> std::result::Result<Function, LoadError> {
        if let Err(error) = sgs_compiler::verify(program) {
            self.error(format_args!("{error}"));
            return Err(LoadError(Status::INVALID));
        }
        // SAFETY: the program is verified.
        Ok(unsafe { lower::program(self, program, file_name) }?)
    }
}
