//! Saving values as bytes and making them again, in the original's formats. `docs/formats.md` gives the layouts.
//!
//! Arrays, dicts, maps, closures and threads are walked with a stack on the heap, so their depth is unlimited. Any
//! other object describes itself in its `serialize` callback, by calling [`write_value`], [`write_object`] and
//! [`write_member`]; only that recurses, within the VM's bound on re-entry. One value that cannot be saved fails the
//! whole, so no damaged data is ever handed out.

mod bytes;
mod callbacks;
mod constructors;
mod graph;
pub mod host;
mod path;
mod session;
mod sgson;
mod stream;
pub mod v09;

pub use callbacks::{ARRAY, EVENT, TABLE};
pub use session::{current_mode, write_member, write_object, write_value};

use session::Session;
use sgs_vm::native::Native;
use sgs_vm::{Context, Dialect, Level, Reply, Result, Str, Value, native};

/// `serialize`, `unserialize`, `sgson_encode` and `sgson_decode`, which belong to the core library of 1.4.
pub static FUNCTIONS: &[Native] = &[
    native!("serialize", script_serialize),
    native!("unserialize", script_unserialize),
    native!("sgson_encode", script_sgson_encode),
    native!("sgson_decode", script_sgson_decode),
];

/// A format of saved data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Mode 1, or the one format of 0.9: commands for a stack. It keeps no sharing, and refuses cycles.
    Stream(Dialect),
    /// Mode 2: numbered records. It keeps sharing, cycles, metaobjects, closures and threads.
    Graph,
    /// Mode 3: SGSON text. It keeps no sharing, and refuses cycles and functions.
    Text,
}

impl Mode {
    /// The mode that scripts and hosts of 1.4 mean by `number`.
    pub fn from_number(number: i64) -> Option<Self> {
        match number {
            1 => Some(Self::Stream(Dialect::V14)),
            2 => Some(Self::Graph),
            3 => Some(Self::Text),
            _ => None,
        }
    }

    /// The number that a `serialize` callback finds in `sgs_ObjectArg`.
    pub fn number(self) -> i32 {
        match self {
            Self::Stream(_) => 1,
            Self::Graph => 2,
            Self::Text => 3,
        }
    }
}

/// Saves `value`. Inside a `serialize` callback this starts data of its own: use [`write_value`] to add to that.
pub fn serialize(vm: &Context, value: &Value, mode: Mode) -> Reply<Str> {
    Session::new(vm, mode).save(vm, value)
}

/// Saves `value` as SGSON. With an `indent`, each item gets a line of its own.
pub fn to_sgson(vm: &Context, value: &Value, indent: Option<Str>) -> Reply<Str> {
    let mut session = Session::new(vm, Mode::Text);
    session.layout.indent = indent;
    session.save(vm, value)
}

/// Makes the value that `data` holds, calling the global functions that it names. Damaged data gets a warning, except
/// that SGSON fails silently here as it does in the original; [`from_sgson`] says where the fault is.
pub fn unserialize(vm: &Context, data: &[u8], mode: Mode) -> Result<Value> {
    match mode {
        Mode::Stream(dialect) => stream::read(vm, data, dialect).and_then(|mut values| bytes::present(values.pop())),
        Mode::Graph => graph::read(vm, data),
        Mode::Text => return sgson::read(vm, data, None),
    }
    .map_err(|fault| fault.report(vm))
}

/// Makes the value that SGSON `text` describes. A syntax error is reported at `level`, with its position.
pub fn from_sgson(vm: &Context, text: &[u8], level: Level) -> Result<Value> {
    sgson::read(vm, text, Some(level))
}

/// The string that [`unserialize`] is to read, from any value that converts to one.
fn saved_data(vm: &Context, value: &Value) -> Result<Str> {
    let refuse = || vm.message(Level::API_ERROR, "sgs_Unserialize: variable does not resolve to a non-empty string");
    vm.parse_string(value).filter(|data| !data.is_empty()).ok_or_else(refuse)
}

fn script_mode(vm: &Context, number: Option<i64>) -> Result<Mode> {
    number.map_or(Some(Mode::Graph), Mode::from_number).ok_or_else(|| vm.error("bad serialization mode"))
}

fn script_serialize(vm: &Context, value: Value, mode: Option<i64>) -> Result<Value> {
    Ok(serialize(vm, &value, script_mode(vm, mode)?).ok().into())
}

fn script_unserialize(vm: &Context, data: Str, mode: Option<i64>) -> Result<Value> {
    let mode = script_mode(vm, mode)?;
    unserialize(vm, &saved_data(vm, data.as_value())?, mode)
}

fn script_sgson_encode(vm: &Context, value: Value, indent: Option<Str>) -> Value {
    to_sgson(vm, &value, indent).ok().into()
}

fn script_sgson_decode(vm: &Context, text: Str) -> Result<Value> {
    from_sgson(vm, &text, Level::WARNING)
}
