//! `std/pickle`: data as JSON or in a binary form, deep copies, and binary records.
//!
//! Data is null, bools, numbers, strings, arrays, dicts and maps. Unlike `serialize`, nothing here runs a script's code
//! or looks up a global, so untrusted input is safe to read. Nothing recurses, so only memory limits the depth.

mod binary;
mod graph;
mod json_reader;
mod json_writer;
mod record;

use sgs_vm::native::Library;
use sgs_vm::{Context, Failed, Result, Str, Value, native};

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("pickle_json_encode", json_writer::encode),
        native!("pickle_json_decode", |vm: &Context, text: Str| json_reader::decode(vm, &text)
            .map_err(|fault| fault.report(vm))),
        native!("pickle_encode", binary::encode),
        native!("pickle_decode", decode),
        native!("pickle_format", format),
        native!("pickle_copy", graph::copy),
        native!("pickle_has_shared", |vm: &Context, root: Value| graph::has(vm, &root, graph::Link::Shared)),
        native!("pickle_has_cycle", |vm: &Context, root: Value| graph::has(vm, &root, graph::Link::Circular)),
        native!("pickle_struct_size", record::size),
        native!("pickle_struct_encode", record::encode),
        native!("pickle_struct_decode", record::decode),
    ],
    ..Library::EMPTY
};

/// Why input could not be read. It is kept apart from reporting, since validation is silent.
enum Fault {
    /// The script must stop.
    Stopped,
    Json {
        line: usize,
        column: usize,
        problem: &'static str,
    },
    Binary {
        offset: usize,
        problem: &'static str,
    },
}

impl From<Failed> for Fault {
    fn from(_: Failed) -> Self {
        Self::Stopped
    }
}

impl Fault {
    fn report(self, vm: &Context) -> Failed {
        match self {
            Self::Stopped => Failed,
            Self::Json { line, column, problem } => vm.warn(("line ", line, ", column ", column, ": ", problem)),
            Self::Binary { offset, problem } => vm.warn(("byte ", offset, ": ", problem)),
        }
    }
}

fn decode(vm: &Context, data: Str) -> Result<Value> {
    let decoded = if binary::is_binary(&data) { binary::decode(vm, &data) } else { json_reader::decode(vm, &data) };
    decoded.map_err(|fault| fault.report(vm))
}

fn format(vm: &Context, data: Str) -> Result<Value> {
    let name = match binary::is_binary(&data) {
        true => binary::is_valid(vm, &data).then_some("binary"),
        false => json_reader::decode(vm, &data).is_ok().then_some("json"),
    };
    vm.watch().check()?;
    Ok(name.map(|name| vm.name(name)).transpose()?.into())
}

/// Warns that `value` is not data.
fn refuse(vm: &Context, value: &Value) -> Failed {
    let kind = value.as_object().map_or(value.type_of().name().as_bytes(), |object| object.interface_name());
    vm.warn(("cannot encode a value of type ", kind))
}
