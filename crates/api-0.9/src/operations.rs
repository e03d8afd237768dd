//! Operations on the top of the stack, arithmetic and comparisons.

use crate::host_object::ask_to_convert;
use crate::prelude::*;
use crate::stack::{first_of_top, items_from, replace_from};
use sgs_vm::{Conversion, Operation, write_indented};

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

/// Replaces the top `count` items with their text, joined. A count of 0 or 1 does nothing. `SGS_EINVAL` if there are not
/// that many.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StringMultiConcat(context: ContextPointer, count: c_int) -> SGSRESULT {
    context.code(|vm| first_of_top(vm, count).and_then(|first| if count < 2 { Ok(()) } else { join_from(vm, first) }))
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

/// Another name for `sgs_CloneItem`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Clone(context: ContextPointer, index: c_int) -> SGSRESULT {
    sgs_CloneItem(context, index)
}

/// Applies an `SGS_EOP_*` as a script's operator does, messages included, and overwrites `out` with the result, or with
/// null if it fails. The caller releases that with `sgs_Release`. Negation ignores `right`. `SGS_ENOTSUP` for
/// `SGS_EOP_COMPARE` or an unknown operation, and `SGS_EINVAL` for NULL or for operands that the operator refuses.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ArithOp(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    left: VariablePointer,
    right: VariablePointer,
    operation: c_int,
) -> SGSRESULT {
    context.code(|vm| {
        write_result(out, || {
            let result = match Operation::from_number(operation) {
                None | Some(Operation::Compare) => return Err(Status::NOT_SUPPORTED),
                Some(Operation::Negate) => vm.negate(&left.get()?),
                Some(operation) => vm.arithmetic(operation, &left.get()?, &right.get()?),
            };
            result.map_err(|_| Status::INVALID)
        })
    })
}

/// How far apart two values are, if that has a measure.
fn difference(vm: &Context, left: &Value, right: &Value) -> Option<f64> {
    if let Some((left, right)) = left.as_int().zip(right.as_int()) {
        Some((i128::from(left) - i128::from(right)) as f64)
    } else if let Some((left, right)) = left.as_str().zip(right.as_str()) {
        (left.starts_with(right) || right.starts_with(left)).then(|| left.len() as f64 - right.len() as f64)
    } else if left.as_object().or(right.as_object()).is_some() {
        let answer = vm.overloaded(Operation::Compare, &[left.clone(), right.clone()]);
        let by_identity = || left.type_of().cmp(&right.type_of()).then(left.payload().cmp(&right.payload()));
        Some(answer.map_or_else(|| f64::from(by_identity() as i8), |answer| vm.to_real(&answer)))
    } else {
        Some(left.as_number()? - right.as_number()?).filter(|difference| !difference.is_nan())
    }
}

/// A number below, at or above 0 as `left` is less than, equal to or more than `right`. It is the difference of two
/// numbers, that of the sizes of a string and its start, or an object's own answer. Otherwise it is -1, 0 or 1.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_CompareF(context: ContextPointer, left: VariablePointer, right: VariablePointer) -> sgs_Real {
    context.with(|vm| {
        let [left, right] = [left, right].map(|variable| variable.get().unwrap_or_default());
        difference(vm, &left, &right).unwrap_or_else(|| f64::from(vm.compare(&left, &right) as i8))
    })
}

/// Whether two variables have the same type, and if they are objects, the same interface.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_EqualTypes(context: ContextPointer, left: VariablePointer, right: VariablePointer) -> SGSBOOL {
    context.with(|_| left.get().and_then(|left| Ok(left.has_type_of(&right.get()?))).unwrap_or(false).into())
}
