//! Saving values as bytes or text, and loading them again.

use crate::index::access;
use crate::prelude::*;
use sgs_stdlib::serialize::host;

/// Pushes `value` as a string of data in `mode` 1, 2 or 3, or null after a message.
/// Inside a `serialize` callback of the same mode it pushes nothing, and adds `value` to the data being written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SerializeExt(context: ContextPointer, value: sgs_Variable, mode: c_int) {
    context.with(|vm| host::serialize(vm, &value.value(), mode));
}

/// `sgs_SerializeExt` with `SGS_SERIALIZE_DEFAULT`. A macro below sends calls there, as in the original's header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Serialize(context: ContextPointer, value: sgs_Variable) {
    context.with(|vm| host::serialize(vm, &value.value(), SGS_SERIALIZE_DEFAULT));
}

/// In a `serialize` callback, writes a call of the global `function` on the last `arguments` values that were added.
/// Loading makes that call to get the object back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SerializeObject(context: ContextPointer, arguments: sgs_StkIdx, function: CText) {
    context.attempt(|vm| {
        function
            .required(vm, "sgs_SerializeObject: func")
            .map(|function| host::serialize_object(vm, arguments, function))
    });
}

/// After `sgs_SerializeObject`, writes that the object has `value` under `key`. Mode 3 cannot hold that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SerializeObjIndex(
    context: ContextPointer,
    key: sgs_Variable,
    value: sgs_Variable,
    is_property: c_int,
) {
    context.with(|vm| host::serialize_member(vm, &key.value(), &value.value(), access(is_property)));
}

/// Pushes `data`, and on success the value that it holds above that. If `data` is no string, pushes only null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_UnserializeExt(context: ContextPointer, data: sgs_Variable, mode: c_int) -> SGSBOOL {
    context.with(|vm| host::unserialize(vm, &data.value(), mode).into())
}

/// Pushes `value` as SGSON text, or null. Unless `indent` is NULL, each item gets a line, indented with that text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SerializeSGSON(context: ContextPointer, value: sgs_Variable, indent: CText) {
    context.with(|vm| host::serialize_sgson(vm, &value.value(), indent.bytes()));
}

/// Pushes the value that `size` bytes of SGSON describe, or null after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_UnserializeSGSONExt(context: ContextPointer, text: CText, size: usize) {
    // SAFETY: the host passed the size with the pointer.
    context.with(|vm| match unsafe { text.required_with_size(vm, "sgs_UnserializeSGSONExt: str", size) } {
        Ok(text) => host::unserialize_sgson(vm, text),
        Err(Failed) => _ = vm.push(Value::NULL),
    });
}
