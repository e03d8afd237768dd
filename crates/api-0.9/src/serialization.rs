//! Saving values as bytes or text, and loading them again.

use crate::prelude::*;
use sgs_stdlib::serialize::{self, Mode, v09};
use sgs_vm::Str;

/// The format that a host means by `number`. Mode 2 needs globals and metaobjects that this dialect lacks.
fn mode_from(vm: &Context, number: c_int) -> Reply<Mode> {
    match number {
        SGS_SERIALIZE_DEFAULT => Ok(serialize::current_mode(vm).unwrap_or(v09::MODE)),
        _ => [v09::MODE, Mode::Text].into_iter().find(|mode| mode.number() == number).ok_or(Status::NOT_SUPPORTED),
    }
}

fn saved_data(vm: &Context) -> Reply<Str> {
    vm.item(-1).ok().and_then(|item| vm.parse_string(&item)).filter(|data| !data.is_empty()).ok_or(Status::INVALID)
}

/// Replaces the top item with its serialized form. In a serializing callback it pops the item into the data that is
/// being written instead. `SGS_EBOUNDS` if the frame is empty, `SGS_EINVAL` for a C function or a cycle, `SGS_ENOTFND`
/// for an object without the callback, or a callback's own code.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Serialize(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| {
        let data = v09::serialize(vm, &vm.item(-1)?)?;
        vm.pop();
        Ok(data.map_or(Ok(()), |data| vm.push(data))?)
    })
}

/// `sgs_Serialize` in a chosen `mode`: 1 is the usual format, and 3 is SGSON text. In a serializing callback of another
/// mode it replaces the top item, as it does outside one. `SGS_ENOTSUP` for any other mode.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SerializeExt(context: ContextPointer, mode: c_int) -> SGSRESULT {
    context.code(|vm| {
        let (value, mode) = (vm.item(-1)?, mode_from(vm, mode)?);
        if serialize::current_mode(vm) == Some(mode) {
            serialize::write_value(vm, &value).map(|()| _ = vm.pop())
        } else {
            vm.replace_top(|value| serialize::serialize(vm, &value, mode))
        }
    })
}

/// In a serializing callback, writes that the object is made by calling the global `function` with the last
/// `arguments` values that were serialized. `SGS_EINVAL` for a name of 255 bytes or more, or a wrong count, and
/// `SGS_EINPROC` outside such a callback.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SerializeObject(context: ContextPointer, arguments: c_int, function: CText) -> SGSRESULT {
    context.code(|vm| serialize::write_object(vm, to_size(arguments)?, function.text()?))
}

/// Pushes the value that the string on top holds. The data may call any global function, so it must be trusted.
/// `SGS_EINVAL` if there is no string, `SGS_ENOTFND` if such a function is missing, and `SGS_EINPROC` for damaged data.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Unserialize(context: ContextPointer) -> SGSRESULT {
    sgs_UnserializeExt(context, v09::MODE.number())
}

/// `sgs_Unserialize` for data of one of the modes of `sgs_SerializeExt`. Any fault in SGSON is `SGS_EINPROC`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_UnserializeExt(context: ContextPointer, mode: c_int) -> SGSRESULT {
    context.code(|vm| {
        let (data, mode) = (saved_data(vm)?, mode_from(vm, mode)?);
        if mode == Mode::Text {
            return Ok(vm.push(serialize::unserialize(vm, &data, mode)?)?);
        }
        let values = v09::unserialize(vm, &data)?;
        vm.reserve_stack(values.len())?;
        Ok(values.iter().try_for_each(|value| vm.push(value.clone()))?)
    })
}
