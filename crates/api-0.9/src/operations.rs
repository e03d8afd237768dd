//! Operations on the top of the stack, comparisons and serialization.

use crate::host_object::ask_to_convert;
use crate::prelude::*;
use crate::stack::{first_of_top, items_from, replace_from};
use sgs_stdlib::serialize;
use sgs_vm::{Conversion, write_indented};

/// Replaces the top item with the name of its type. `SGS_EINPROC` if the frame is empty.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_TypeOf(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| vm.replace_top(|item| Ok(vm.type_name(&item)?)))
}

/// Replaces the top item with its dump, which goes `depth` levels into objects. `SGS_EINPROC` if the frame is empty.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_DumpVar(context: ContextPointer, depth: c_int) -> SGSRESULT {
    context.code(|vm| vm.replace_top(|item| Ok(vm.dump(&item, depth)?)))
}

/// Puts two spaces after each line break of the top item. `SGS_EINPROC` if the frame is empty, and `SGS_EINVAL` if
/// that is no string.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PadString(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| {
        vm.replace_top(|item| {
            let mut padded = vm.buffer();
            write_indented(&mut padded, item.as_str().ok_or(Status::INVALID)?)?;
            Ok(vm.string(&padded)?)
        })
    })
}

fn join_from(vm: &Context, first: usize) -> Reply<()> {
    let mut text = vm.buffer();
    items_from(vm, first).try_for_each(|part| vm.write_value(&mut text, &part))?;
    replace_from(vm, first, vm.string(&text)?)
}

/// Replaces the top two items with their text, joined. `SGS_EINPROC` if there are not two.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StringConcat(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| join_from(vm, first_of_top(vm, 2).map_err(|_| Status::INTERRUPTED)?))
}

/// Replaces the top `count` items with their text, joined. A count of 0 does nothing. `SGS_EINVAL` if there are not
/// that many.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StringMultiConcat(context: ContextPointer, count: c_int) -> SGSRESULT {
    context.code(|vm| if count == 0 { Ok(()) } else { join_from(vm, first_of_top(vm, count)?) })
}

/// Pushes a copy of the object at `index`, or any other item itself. `SGS_EBOUNDS` if there is none, `SGS_ENOTFND` if
/// the object cannot be cloned, or the object's own code.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_CloneItem(context: ContextPointer, index: c_int) -> SGSRESULT {
    context.code(|vm| {
        let item = vm.item(index)?;
        let copy = item.as_object().map(|object| ask_to_convert(vm, object, Conversion::CLONE)).transpose();
        let copy = copy.map_err(|status| if status == Status::NOT_SUPPORTED { Status::NOT_FOUND } else { status })?;
        Ok(vm.push(copy.unwrap_or(item))?)
    })
}

/// For two numbers their difference, and otherwise -1, 0 or 1 as `left` is less than, equal to or more than `right`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_CompareF(context: ContextPointer, left: VariablePointer, right: VariablePointer) -> sgs_Real {
    context.with(|vm| {
        let [left, right] = [left, right].map(|variable| variable.get().unwrap_or_default());
        match (left.as_int().zip(right.as_int()), left.as_number().zip(right.as_number())) {
            (Some((left, right)), _) => (i128::from(left) - i128::from(right)) as f64,
            (_, Some((left, right))) if !(left - right).is_nan() => left - right,
            _ => f64::from(vm.compare(&left, &right) as i8),
        }
    })
}

/// Whether two variables have the same type, and if they are objects, the same interface.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_EqualTypes(context: ContextPointer, left: VariablePointer, right: VariablePointer) -> SGSBOOL {
    context.with(|_| left.get().and_then(|left| Ok(left.has_type_of(&right.get()?))).unwrap_or(false).into())
}

/// Replaces the top item with its serialized form. In a serializing callback it pops the item into the data that is
/// being written instead. `SGS_EBOUNDS` if the frame is empty, `SGS_EINVAL` for a C function or a cycle, `SGS_ENOTFND`
/// for an object without the callback, or a callback's own code.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Serialize(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| {
        let data = serialize::v09::serialize(vm, &vm.item(-1)?)?;
        vm.pop();
        Ok(data.map_or(Ok(()), |data| vm.push(data))?)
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
    context.code(|vm| {
        let data = vm.item(-1).ok().and_then(|item| vm.parse_string(&item)).filter(|data| !data.is_empty());
        let values = serialize::v09::unserialize(vm, &data.ok_or(Status::INVALID)?)?;
        vm.reserve_stack(values.len())?;
        Ok(values.iter().try_for_each(|value| vm.push(value.clone()))?)
    })
}
