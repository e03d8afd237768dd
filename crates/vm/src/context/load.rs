//! From source text or a bytecode file to a function that can be called.

use super::Context;
use crate::{Engine, Extension, Failed, Function, List, Restriction, Result, Status, Str, WorkArea, lower};
use sgs_compiler::bytecode::Program;
use sgs_compiler::{Options, file};
use std::cell::Cell;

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

/// While a compile error is being reported, its [excerpt](sgs_compiler::Diagnostic::excerpt). Only an engine that has this extension makes them.
pub struct SourceExcerpt(pub Cell<Option<Str>>);

impl Extension for SourceExcerpt {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(None))
    }
}

type Loaded<T> = std::result::Result<T, LoadError>;

/// The compiler's messages, each with its excerpt if those are wanted.
type Reports = List<(Str, Option<Str>)>;

impl Context {
    /// [`WorkArea::compile`] for a tool, which may keep the result because no script can make it hold several.
    pub fn with_compiler<T>(&self, work: impl FnOnce(&Options) -> T) -> T {
        self.with_work_area(|area| area.compile(work))
    }

    /// [`WorkArea::ensure_room_to_compile`] for a tool.
    pub fn ensure_room_to_compile(&self, size: usize) -> Result<()> {
        self.with_work_area(|area| area.ensure_room_to_compile(size))
    }

    /// Compiles source text, and reports its faults.
    pub fn compile(&self, source: &[u8]) -> Loaded<Program> {
        self.compile_then(source, b"<buffer>", Ok)
    }

    /// Compiles `source`, reports its faults, and hands the program to `finish` inside the work area.
    fn compile_then<T>(&self, source: &[u8], file_name: &[u8], finish: impl Fn(Program) -> Loaded<T>) -> Loaded<T> {
        let attempt = |mut reports: Option<&mut Reports>| {
            self.with_work_area(|area| {
                let program = self.compile_in(area, source, file_name, reports.as_deref_mut())?;
                let program = program.ok_or(LoadError(Status::COMPILE_ERROR))?;
                reports.is_none_or(|reports| reports.is_empty()).then(|| finish(program)).transpose()
            })
        };
        let mut reports = self.list();
        let finished = attempt(Some(&mut reports));
        let wanted = self.engine().existing_extension::<SourceExcerpt>();
        for (message, excerpt) in reports.iter() {
            wanted.inspect(|wanted| wanted.0.set(excerpt.clone()));
            self.error(message);
            wanted.inspect(|wanted| wanted.0.set(None));
        }
        // A source can compile and still have a message. Its program could not be kept while the handler ran.
        finished?.map_or_else(|| attempt(None)?.ok_or(LoadError(Status::COMPILE_ERROR)), Ok)
    }

    fn compile_in(
        &self,
        area: WorkArea,
        source: &[u8],
        file_name: &[u8],
        reports: Option<&mut Reports>,
    ) -> Result<Option<Program>> {
        let (program, diagnostics) = area.compile(|options| sgs_compiler::compile_with_messages(source, options));
        area.check_compiler(&diagnostics)?;
        let Some(reports) = reports else { return Ok(program) };
        for diagnostic in diagnostics {
            let wanted = self.engine().existing_extension::<SourceExcerpt>();
            let excerpt = wanted.and_then(|_| diagnostic.excerpt(source, file_name));
            reports.push((self.text(&diagnostic.message)?, excerpt.map(|text| self.text(text)).transpose()?))?;
        }
        Ok(program)
    }

    /// Reads a bytecode file, if the host allows it, and reports its faults.
    pub fn decode(&self, bytes: &[u8]) -> Loaded<Program> {
        self.with_work_area(|area| self.decode_in(area, bytes))
    }

    fn decode_in(&self, area: WorkArea, bytes: &[u8]) -> Loaded<Program> {
        self.permit(Restriction::Bytecode).map_err(|_| LoadError(Status::NOT_SUPPORTED))?;
        area.ensure_room_to_compile(bytes.len())?;
        file::decode(bytes).map_err(|error| {
            self.error(("Failed to read bytecode file (", error.reason(self.engine().dialect()), ")"));
            LoadError(Status::INVALID)
        })
    }

    /// The top level of `code`, which is source text or bytecode. Backtraces say that it is in `file_name`.
    pub fn load(&self, code: &[u8], file_name: &[u8]) -> Loaded<Function> {
        self.engine().heap.recover_from_shortage();
        let finish = |program| self.load_program(&program, file_name);
        self.before_script(|| match file::is_bytecode(code) {
            true => self.with_work_area(|area| finish(self.decode_in(area, code)?)),
            false => self.compile_then(code, file_name, finish),
        })?
    }

    /// Verifies and lowers `program`, and returns its first function. If that has captures, only a
    /// [`Closure`](crate::Closure) of it can be called.
    pub fn load_program(&self, program: &Program, file_name: &[u8]) -> Loaded<Function> {
        self.watch().check()?;
        if let Err(error) = sgs_compiler::verify(program) {
            self.error(format_args!("{error}"));
            return Err(LoadError(Status::INVALID));
        }
        // SAFETY: the program is verified.
        Ok(unsafe { lower::program(self, program, file_name) }?)
    }
}
