//! The serialization functions of the 1.4 C API, with their messages and their effects on the stack.

use super::session::Misuse;
use super::{Mode, current_mode, saved_data};
use sgs_vm::{Access, Context, Level, Reply, Str, Value};
use std::ffi::c_int;

/// `SGS_SERIALIZE_DEFAULT`: the mode of the callback that is running, or else 2.
const DEFAULT_MODE: c_int = 0;

fn resolve(vm: &Context, number: c_int) -> Option<Mode> {
    if number == DEFAULT_MODE { current_mode(vm).or(Some(Mode::Graph)) } else { Mode::from_number(number.into()) }
}

/// Adds `value` to the data of a running callback of `mode`. If there is none, it pushes what `save` gives, or null.
fn join_or_push(vm: &Context, value: &Value, mode: Mode, save: impl FnOnce() -> Reply<Str>) {
    if current_mode(vm) == Some(mode) {
        // The session remembers a failure.
        let _ = super::write_value(vm, value);
    } else {
        let _ = vm.push(save().ok());
    }
}

/// `sgs_SerializeExt`: pushes the data or null, unless it is adding to the data of a `serialize` callback.
pub fn serialize(vm: &Context, value: &Value, mode: c_int) {
    match resolve(vm, mode) {
        Some(mode) => join_or_push(vm, value, mode, || super::serialize(vm, value, mode)),
        None => {
            let _ = vm.push(Value::NULL);
            vm.message(Level::API_ERROR, ("sgs_SerializeExt: bad mode (", mode, ")"));
        }
    }
}

/// `sgs_SerializeSGSON`: like [`serialize`] in mode 3, with an indent.
pub fn serialize_sgson(vm: &Context, value: &Value, indent: Option<&[u8]>) {
    let save = || super::to_sgson(vm, value, indent.map(|indent| vm.string(indent)).transpose()?);
    join_or_push(vm, value, Mode::Text, save);
}

/// `sgs_SerializeObject`: see [`write_object`](super::write_object).
pub fn serialize_object(vm: &Context, arguments: c_int, function: &[u8]) {
    let arguments = usize::try_from(arguments).unwrap_or(usize::MAX);
    if let Err(misuse) = super::session::try_write_object(vm, arguments, function) {
        report(vm, misuse);
    }
}

/// `sgs_SerializeObjIndex`: see [`write_member`](super::write_member).
pub fn serialize_member(vm: &Context, key: &Value, value: &Value, access: Access) {
    if let Err(misuse) = super::session::try_write_member(vm, key, value, access) {
        report(vm, misuse);
    }
}

fn report(vm: &Context, misuse: Misuse) {
    let text = match misuse {
        Misuse::Outside => "sgs_SerializeObject: called outside the serialization process",
        Misuse::NameTooLong => "sgs_SerializeObject: function name length exceeds 255",
        Misuse::TooManyArguments => "sgs_SerializeObject: specified more arguments than there are serialized items",
        Misuse::NoOwner => "sgs_SerializeObjIndex: less than 3 serialized items found",
        Misuse::MemberInText => "sgs_SerializeObjIndex: mode 3 is not supported",
    };
    vm.message(Level::API_ERROR, text);
}

/// `sgs_UnserializeExt`: pushes `data`, and on success the value above it. Data that is no string pushes only null.
pub fn unserialize(vm: &Context, data: &Value, mode: c_int) -> bool {
    let Ok(data) = saved_data(vm, data) else {
        let _ = vm.push(Value::NULL);
        return false;
    };
    let bad_mode = || vm.message(Level::API_ERROR, ("sgs_UnserializeExt: bad mode (", mode, ")"));
    let mode = vm.push(&data).and_then(|()| resolve(vm, mode).ok_or_else(bad_mode));
    mode.and_then(|mode| super::unserialize(vm, &data, mode)).and_then(|value| vm.push(value)).is_ok()
}

/// `sgs_UnserializeSGSONExt`: pushes the value, or null after an error.
pub fn unserialize_sgson(vm: &Context, text: &[u8]) {
    let _ = vm.push(super::from_sgson(vm, text, Level::ERROR).ok());
}
