//! The interactive debugger: a prompt on standard input and output that a message function opens.
//!
//! What the user types runs on a context of its own, which shares the globals. So a mistake there cannot abort the
//! stopped script, and there is room for calls even if that script stopped at the depth limit.

use crate::snippet;
use sgs_compiler::MAX_PARAMETERS;
use sgs_stdlib::core::{printing::DEFAULT_DEPTH, statistics};
use sgs_vm::native::Library;
use sgs_vm::{Buffer, Context, Engine, Extension, Failed, Frame, Handler, Level, List, Result, Stream, Thread, Value};
use sgs_vm::{native, standard_stream};
use std::cell::RefCell;
use std::ffi::{CStr, c_int, c_void};

const BANNER: &[u8] = b"----- Interactive SGScript Debug Inspector -----";
const HELP: &[u8] = b"\
continue, cont     leave the debugger
quit               end the program
reprint            show the message again
callstack, frames  list the calls that are under way
locals             list the variables of the innermost script function
stack              list the items of every call, as dbg_stackitem(index, true) numbers them
globals, objects   list those
print EXPRESSION   show a value; it can use the local variables
eval CODE          run code and show what it returns
exec CODE          run code
";

/// What backtraces call the code that the user types.
const CODE_NAME: &[u8] = b"<debugger>";

// The listings of `sgs_Stat`.
const GLOBALS: c_int = 11;
const OBJECTS: c_int = 12;
const FRAMES: c_int = 13;

struct State {
    /// The context that waits for the prompt to close.
    stopped: RefCell<Option<Thread>>,
    /// What `dbg_setstackitem` has taken out of frames, whose code may still be looking at it.
    replaced: RefCell<List<Value>>,
}

impl Extension for State {
    fn new(engine: &Engine) -> Self {
        Self { stopped: RefCell::new(None), replaced: RefCell::new(List::new(engine.heap())) }
    }

    fn mark(&self, vm: &Context) {
        (0..).map_while(|index| self.replaced.borrow().get(index).cloned()).for_each(|value| vm.mark(&value));
    }

    fn close(&self) {
        let replaced = self.replaced.borrow_mut().take();
        drop(replaced);
    }
}

static LIBRARY: Library = Library {
    functions: &[native!("dbg_stackitem", stack_item), native!("dbg_setstackitem", set_stack_item)],
    ..Library::EMPTY
};

/// Defines the script functions that reach into a stopped script.
pub fn define_functions(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// Gives `replaced` back to `vm`, and to every other context whose message function has the userdata `debugger`.
///
/// # Safety
/// `replaced` may be called with its userdata while the engine lives.
pub unsafe fn detach(vm: &Context, debugger: *mut c_void, replaced: Handler) {
    vm.engine().each_context(|other| {
        if std::ptr::eq(other, vm) || other.handler().userdata == debugger {
            // SAFETY: the caller's promise.
            unsafe { other.set_handler(replaced) };
        }
    });
}

/// The fields of a host's `sgs_IDbg` that decide whether a message opens the prompt. The host may change them at any time.
pub struct Gate {
    /// Not 0 while the prompt is open.
    pub is_open: *mut c_int,
    /// The lowest level that opens it.
    pub minimum_level: *const c_int,
}

/// Shows a message with `printer`, and then opens the prompt if `gate` allows.
///
/// # Safety
/// As for [`inspect`], and the fields of `gate` stay valid during the call.
pub unsafe fn relay(vm: &Context, printer: Handler, gate: Gate, level: Level, message: &CStr) {
    // SAFETY: the caller's promise.
    unsafe {
        (printer.function)(printer.userdata, vm.as_pointer(), level.0, message.as_ptr());
        if *gate.is_open == 0 && level.0 >= *gate.minimum_level {
            *gate.is_open = 1;
            inspect(vm, printer, level, message);
            *gate.is_open = 0;
        }
    }
}

/// Takes commands until the user leaves or the input ends. It does nothing if a prompt is open already, or if the
/// engine is stopping scripts, since no code could run.
///
/// # Safety
/// `printer`, which shows messages, may be called with its userdata while the engine lives.
pub unsafe fn inspect(vm: &Context, printer: Handler, level: Level, message: &CStr) {
    let engine = vm.engine();
    if engine.is_stopping() || engine.is_closing() {
        return;
    }
    let Some(state) = engine.extension::<State>().ok().filter(|state| state.stopped.borrow().is_none()) else { return };
    state.stopped.replace(Some(vm.handle()));
    vm.write(Stream::Out, BANNER);
    while let Some(line) = read_command(vm).filter(|_| !engine.is_stopping()) {
        let line = line.trim_ascii();
        let (command, rest) = line.split_at(line.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        // A command that fails has said why.
        let _ = match command {
            b"continue" | b"cont" => break,
            // SAFETY: ending the process is what the user asked for.
            b"quit" => unsafe { libc::exit(0) },
            b"reprint" => {
                // SAFETY: the caller's promise.
                unsafe { (printer.function)(printer.userdata, vm.as_pointer(), level.0, message.as_ptr()) };
                Ok(())
            }
            b"print" | b"eval" | b"exec" => vm.fork().and_then(|scratch| {
                // SAFETY: the caller's promise.
                unsafe { scratch.set_handler(printer) };
                evaluate(vm, &scratch, command, rest)
            }),
            _ if line.is_empty() => Ok(()),
            _ => list(vm, command),
        };
    }
    state.stopped.take();
}

/// It reads through the C library, whose buffer the host and the script may be using too.
fn read_command(vm: &Context) -> Option<Buffer> {
    vm.write(Stream::Out, b"\n> ");
    // SAFETY: the stream is the C library's own.
    unsafe { libc::fflush(standard_stream(1)) };
    let mut line = vm.buffer();
    // SAFETY: as above.
    while let Ok(byte) = u8::try_from(unsafe { libc::fgetc(standard_stream(0)) }) {
        line.push(byte).ok()?;
        if byte == b'\n' {
            break;
        }
    }
    if line.is_empty() {
        vm.write(Stream::Out, b"\n");
    }
    (!line.is_empty()).then_some(line)
}

fn list(vm: &Context, command: &[u8]) -> Result<()> {
    match command {
        b"globals" => _ = statistics::query(vm, GLOBALS),
        b"objects" => _ = statistics::query(vm, OBJECTS),
        b"callstack" | b"frames" => _ = statistics::query(vm, FRAMES),
        b"help" => vm.write(Stream::Out, HELP),
        b"locals" => {
            for (name, value) in locals(vm) {
                vm.write_text(Stream::Out, (&name[..], " = "))?;
                snippet::show(vm, &value)?;
            }
        }
        b"stack" => {
            let mut index = 0..;
            for frame in vm.frames_from_outermost() {
                vm.write_text(Stream::Out, ("FRAME \"", vm.describe(&frame).name(), "\"\n"))?;
                for (value, index) in vm.frame_items(&frame).zip(&mut index) {
                    vm.write_text(Stream::Out, (format_args!("VARIABLE {index:02} "), vm.dump(&value, 1)?, "\n"))?;
                }
            }
        }
        _ => vm.write(Stream::Out, b"unknown command; try help\n"),
    }
    Ok(())
}

/// The named variables of the innermost script frame. A captured variable wins over the parameter that it started as.
fn locals(vm: &Context) -> Vec<(Vec<u8>, Value)> {
    let Some(frame) = vm.frames().find(|frame| !frame.is_native()) else { return Vec::new() };
    let program = vm.describe(&frame).function.and_then(|function| function.program());
    let Some(function) = program.and_then(|program| program.functions.into_iter().next()) else { return Vec::new() };
    let cells = function.cell_names.into_iter().enumerate().map(|(cell, name)| (name, vm.frame_cell(&frame, cell)));
    let registers = function.variable_names.into_iter().enumerate().skip(1);
    let mut locals: Vec<(Vec<u8>, Value)> = Vec::new();
    for (name, value) in cells.chain(registers.map(|(register, name)| (name, vm.frame_variable(&frame, register)))) {
        if !name.is_empty() && locals.iter().all(|(known, _)| *known != name) {
            locals.push((name, value.unwrap_or_default()));
        }
    }
    locals
}

fn evaluate(stopped: &Context, vm: &Context, command: &[u8], code: &[u8]) -> Result<()> {
    let results = if command == b"print" {
        // The locals are the parameters of a function around the expression. Most have no part in it.
        let is_mentioned = |name: &[u8]| code.windows(name.len()).any(|window| window == name);
        let mentioned = locals(stopped).into_iter().filter(|(name, _)| is_mentioned(name));
        let (names, values): (Vec<_>, Vec<_>) = mentioned.take(MAX_PARAMETERS).unzip();
        let source = [b"return function(", &names.join(&b',')[..], b") { return ", code, b"\n; };"].concat();
        let function = vm.call(&vm.load(&source, CODE_NAME)?.into(), None, &[])?;
        let frame = stopped.frames().find(|frame| !frame.is_native());
        vm.call_for_all(&function, frame.and_then(|frame| stopped.frame_variable(&frame, 0)).as_ref(), &values)?
    } else {
        vm.call_for_all(&snippet::load(vm, code, CODE_NAME, false)?.into(), None, &[])?
    };
    let mut shown = results.iter().filter(|_| command != b"exec");
    shown.try_for_each(|value| vm.write_text(Stream::Out, (vm.dump(value, DEFAULT_DEPTH)?, "\n")))
}

/// Calls `visit` with the stopped context, and the frame and position of item `index` of its innermost frame, or of
/// `all` its frames. A negative index counts from the end.
fn with_item<T>(
    vm: &Context,
    index: i64,
    all: Option<bool>,
    visit: impl FnOnce(&Context, &Frame, usize) -> Result<T>,
) -> Result<T> {
    let stopped = vm.engine().existing_extension::<State>().and_then(|state| state.stopped.borrow().clone());
    let stopped = stopped.ok_or_else(|| vm.warn("no script is stopped in the debugger"))?;
    let skipped = if all == Some(true) { 0 } else { stopped.frames().count().saturating_sub(1) };
    let items = || {
        let frames = stopped.frames_from_outermost().skip(skipped);
        frames.flat_map(|frame| {
            let count = stopped.frame_items(&frame).len();
            (0..count).map(move |position| (frame.clone(), position))
        })
    };
    let count = items().count();
    let item =
        usize::try_from(if index < 0 { index + count as i64 } else { index }).ok().and_then(|at| items().nth(at));
    let (frame, position) = item.ok_or_else(|| vm.warn(("index ", index, " out of bounds, count = ", count)))?;
    visit(&stopped, &frame, position)
}

/// `dbg_stackitem(index, all = false)`
fn stack_item(vm: &Context, index: i64, all: Option<bool>) -> Result<Value> {
    with_item(vm, index, all, |stopped, frame, position| stopped.frame_items(frame).nth(position).ok_or(Failed))
}

/// `dbg_setstackitem(index, value, all = false)`
fn set_stack_item(vm: &Context, index: i64, value: Value, all: Option<bool>) -> Result<()> {
    with_item(vm, index, all, |stopped, frame, position| {
        let mut replaced = vm.engine().extension::<State>()?.replaced.borrow_mut();
        replaced.reserve(1)?;
        // SAFETY: the old value is kept until the engine closes.
        replaced.extend(unsafe { stopped.replace_frame_item(frame, position, value) })
    })
}
