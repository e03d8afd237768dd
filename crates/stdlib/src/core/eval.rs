//! Running and compiling code that is given as text, as bytecode or in a file.

use super::file_system::{self, ReadError};
use sgs_vm::native::{Native, Pushed};
use sgs_vm::{
    Array, Called, Context, Dialect, Engine, Extension, Level, Reply, Restriction, Result, Status, Str, Table,
};
use sgs_vm::{Scoped, Value, WorkArea, native};
use std::ffi::CStr;

/// The functions.
pub static FUNCTIONS: &[Native] =
    &[native!("eval", eval), native!("eval_file", eval_file), native!("compile_sgs", compile_sgs)];

/// The name of the innermost file that is being run. Code that is evaluated meanwhile counts as part of it.
struct RunningFile(Scoped<Str>);

impl Extension for RunningFile {
    fn new(engine: &Engine) -> Self {
        Self(Scoped::new(engine))
    }
}

/// In the 0.9 dialect this ends the file name of code that came from no file. Backtraces stop short of it.
pub(crate) const EVALUATED: &[u8] = b"\0";

/// Loads `code`, lets go of it, and runs it.
fn run(vm: &Context, code: impl std::ops::Deref<Target = [u8]>, file_name: &[u8]) -> Reply<usize> {
    let function = vm.load(&code, file_name).map_err(|error| error.0)?;
    drop(code);
    let count = vm.push(function).ok().and_then(|()| vm.call_stack(0, Called::Plainly));
    count.ok_or(Status::INTERRUPTED)
}

/// `sgs_EvalBuffer`: runs source text or bytecode, and returns how many results it has left on the stack. If the
/// context pauses, those are what it yielded.
pub fn evaluate(vm: &Context, code: &[u8]) -> Reply<usize> {
    let file =
        vm.engine().existing_extension::<RunningFile>().and_then(|running| running.0.innermost(|name| name.clone()));
    let name: &[u8] = file.as_ref().map_or(b"<buffer>", |name| name);
    let count = match vm.engine().dialect() {
        Dialect::V09 => vm.text((name, EVALUATED)).map_err(Status::from).and_then(|name| run(vm, code, &name)),
        Dialect::V14 => run(vm, code, name),
    };
    vm.settle();
    count
}

/// Why a file did not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileError {
    /// It was not read, and nothing has been reported.
    Read(ReadError),
    /// Its code was refused, and the reason has been reported.
    Code(Status),
}

impl From<FileError> for Status {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Read(ReadError::Missing) => Self::NOT_FOUND,
            FileError::Read(ReadError::Native) => Self::NOT_SUPPORTED,
            FileError::Read(ReadError::Unreadable) => Self::INTERRUPTED,
            FileError::Code(status) => status,
        }
    }
}

/// `sgs_EvalFile`: like [`evaluate`], for a file of the engine's file system. It does not ask whether scripts may read
/// files.
pub fn evaluate_file(vm: &Context, name: &CStr) -> std::result::Result<usize, FileError> {
    let code = file_system::read(vm, name).map_err(FileError::Read);
    let count = code.and_then(|code| evaluate_as_file(vm, code, name.to_bytes()).map_err(FileError::Code));
    vm.settle();
    count
}

/// Runs `code` as the contents of the file `name`. The caller settles the context afterwards.
pub fn evaluate_as_file(vm: &Context, code: impl std::ops::Deref<Target = [u8]>, name: &[u8]) -> Reply<usize> {
    let (RunningFile(running), name) = (vm.engine().extension()?, vm.string(name)?);
    running.with(name.clone(), || run(vm, code, &name))?.0
}

/// `eval(code)`
pub fn eval(vm: &Context, code: Str) -> Pushed {
    Pushed(evaluate(vm, &code).unwrap_or(0))
}

/// `eval_file(name)`
pub fn eval_file(vm: &Context, name: Str) -> Result<Pushed> {
    vm.permit(Restriction::Files)?;
    match evaluate_file(vm, name.as_c_str()) {
        Err(FileError::Read(ReadError::Missing)) => Err(vm.warn("file not found")),
        count => Ok(Pushed(count.unwrap_or(0))),
    }
}

/// `compile_sgs(source)`: the bytecode or null, and an array of the compiler's messages.
pub fn compile_sgs(vm: &Context, source: Str) -> Result<(Value, Array)> {
    vm.with_work_area(|area| compile_in(vm, area, &source))
}

fn compile_in(vm: &Context, area: WorkArea, source: &[u8]) -> Result<(Value, Array)> {
    let (program, diagnostics) = area.compile(|options| sgs_compiler::compile_with_messages(source, options));
    area.check_compiler(&diagnostics)?;
    let messages = Array::with_capacity(vm.engine(), diagnostics.len())?;
    for diagnostic in diagnostics {
        let entry = Table::dict(vm.engine(), 2)?;
        entry.set_named("type", Level::ERROR.0)?;
        entry.set_named("msg", vm.string(&diagnostic.message)?)?;
        messages.push(entry)?;
    }
    let bytecode = program.map(|program| vm.string(&sgs_compiler::file::encode(&program))).transpose()?;
    Ok((bytecode.into(), messages))
}
