//! The format of SGScript 0.9: mode 1 with other type numbers, and without symbols or members.
//!
//! These functions give the result codes of the 0.9 C API, and leave most messages to their callers. Its
//! `sgs_SerializeObject` is [`write_object`](super::write_object).

use super::bytes::Fault;
use super::{Mode, current_mode, stream, write_value};
use sgs_vm::{Context, Dialect, List, Reply, Status, Str, Value};

/// The format, for [`serialize`](super::serialize).
pub const MODE: Mode = Mode::Stream(Dialect::V09);

/// `sgs_Serialize`: the data for `value`, or None if it has been added to the data of a running callback.
///
/// It fails with `INVALID` for a C function or a cycle, `NOT_FOUND` for an object without a callback, or the code of a
/// callback that failed.
pub fn serialize(vm: &Context, value: &Value) -> Reply<Option<Str>> {
    match current_mode(vm) {
        Some(_) => write_value(vm, value).map(|()| None),
        None => super::serialize(vm, value, MODE).map(Some),
    }
}

/// `sgs_Unserialize`: the values that `data` leaves on its stack, which for saved data is one.
///
/// It fails with `NOT_FOUND` if a function that the data calls is missing, and otherwise with `INTERRUPTED`.
pub fn unserialize(vm: &Context, data: &[u8]) -> Reply<List<Value>> {
    stream::read(vm, data, Dialect::V09).map_err(|fault| match fault {
        Fault::Constructor(_) => Status::NOT_FOUND,
        _ => Status::INTERRUPTED,
    })
}
