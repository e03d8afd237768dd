//! Walking containers, and changing arrays and dicts as a whole.

use crate::host_object::ask_to_convert;
use crate::prelude::*;
use crate::stack::{first_of_top, items_from};
use crate::variable::give;
use sgs_vm::{Array, Conversion};

/// Asks the `getnext` callback of `iterator`, and gives its number with the key and value that were `wanted`.
fn ask_iterator(vm: &Context, iterator: &Value, wanted: c_int) -> Reply<(c_int, [Option<Value>; 2])> {
    let object = iterator.as_object().ok_or(Status::INTERRUPTED)?;
    let getnext = object.interface().getnext.ok_or(Status::INTERRUPTED)?;
    let mut entry = [None, None];
    let answer = vm.ask(0, &[], |context| {
        // SAFETY: the callback belongs to the object.
        let code = unsafe { getnext(context, object.as_pointer(), wanted) };
        let take = |flag| (wanted & flag != 0).then(|| vm.pop().unwrap_or_default());
        let value = take(SGS_GETNEXT_VALUE);
        entry = [take(SGS_GETNEXT_KEY), value];
        code
    });
    let interfaces = vm.engine().interfaces();
    let is_builtin = [interfaces.array_iterator, interfaces.dict_iterator]
        .map(std::ptr::from_ref)
        .contains(&object.interface_pointer());
    match answer {
        Ok((code, _)) => Ok((code, entry)),
        // The engine's own iterators fail only when their container has changed, or they are not at an entry.
        Err(status) if is_builtin || status == Status::INVALID => Err(Status::INVALID),
        Err(_) => Err(Status::INTERRUPTED),
    }
}

fn iterator_of(vm: &Context, index: c_int) -> Reply<Value> {
    let source = vm.item(index)?;
    let iterator = source.as_object().ok_or(Status::NOT_SUPPORTED).and_then(|object| {
        ask_to_convert(vm, object, Conversion::ITERATOR)
            .map_err(|status| if status == Status::NOT_SUPPORTED { Status::NOT_FOUND } else { status })
    });
    iterator.inspect_err(|_| _ = vm.not_iterable(&source))
}

/// The key and the value of the iterator at `index`, each if it is wanted.
fn entry_of(vm: &Context, index: c_int, wants_key: bool, wants_value: bool) -> Reply<[Option<Value>; 2]> {
    let iterator = vm.item(index)?;
    match (c_int::from(wants_key) * SGS_GETNEXT_KEY) | (c_int::from(wants_value) * SGS_GETNEXT_VALUE) {
        0 => Ok([None, None]),
        wanted => Ok(ask_iterator(vm, &iterator, wanted)?.1),
    }
}

/// Pushes an iterator that stands before the first entry of the item at `index`. `SGS_EBOUNDS` if there is none,
/// `SGS_ENOTSUP` if it is no object, `SGS_ENOTFND` if the object has no iterator, or the object's own code.
/// All but the first also report an error, as `foreach` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushIterator(context: ContextPointer, index: c_int) -> SGSRESULT {
    context.code(|vm| Ok(vm.push(iterator_of(vm, index)?)?))
}

/// Like `sgs_PushIterator`, but it writes the iterator to `out`, or null if it fails. The caller releases it with
/// `sgs_Release`. `SGS_EINVAL` if `out` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetIterator(context: ContextPointer, index: c_int, out: Pointer<sgs_Variable>) -> SGSRESULT {
    context.code(|vm| write_result(out, || iterator_of(vm, index)))
}

/// Moves the iterator at `index` on, and returns 1 if it is at an entry or 0 at the end. `SGS_EBOUNDS` if there is no
/// item, `SGS_EINVAL` if its container has changed size, and `SGS_EINPROC` if it is no iterator or its callback fails.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IterAdvance(context: ContextPointer, index: c_int) -> SGSMIXED {
    context.count(|vm| Ok(ask_iterator(vm, &vm.item(index)?, 0)?.0))
}

/// Pushes the key and then the value of the iterator at `index`, each if it is asked for. Fails as `sgs_IterAdvance`
/// does, and with `SGS_EINVAL` if the iterator is not at an entry.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IterPushData(context: ContextPointer, index: c_int, key: c_int, value: c_int) -> SGSRESULT {
    context.code(|vm| {
        let entry = entry_of(vm, index, key != 0, value != 0)?;
        vm.reserve_stack(2)?;
        Ok(entry.into_iter().flatten().try_for_each(|part| vm.push(part))?)
    })
}

/// Like `sgs_IterPushData`, but it writes to those of `key` and `value` that are not NULL, and writes null if it fails.
/// The caller releases them with `sgs_Release`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IterGetData(
    context: ContextPointer,
    index: c_int,
    key: Pointer<sgs_Variable>,
    value: Pointer<sgs_Variable>,
) -> SGSRESULT {
    context.code(|vm| {
        let entry = entry_of(vm, index, !key.is_null(), !value.is_null());
        let status = entry.as_ref().map(drop).map_err(|status| *status);
        for (out, part) in [key, value].into_iter().zip(entry.unwrap_or_default()) {
            out.set(give(part.unwrap_or_default()));
        }
        status
    })
}

fn array_at(vm: &Context, index: c_int) -> Reply<Array> {
    vm.item(index).ok().and_then(|item| item.as_array().cloned()).ok_or(Status::INVALID)
}

/// The size of the array at `index`. `SGS_EINVAL` if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ArraySize(context: ContextPointer, index: c_int) -> SGSMIXED {
    context.count(|vm| Ok(array_at(vm, index)?.len() as c_int))
}

/// Does one of the `SGS_ACT_*` actions to the item at `index`. `SGS_ENOTFND` for an unknown action, and `SGS_EINVAL` if
/// the item or the argument does not fit it.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ObjectAction(context: ContextPointer, index: c_int, action: c_int, argument: c_int) -> SGSRESULT {
    context.code(|vm| {
        match action {
            SGS_ACT_ARRAY_PUSH => {
                let (array, first) = (array_at(vm, index)?, first_of_top(vm, argument)?);
                vm.check_mutable(&array)?;
                items_from(vm, first).try_for_each(|item| array.push(item))?;
                vm.truncate_stack(first);
            }
            SGS_ACT_ARRAY_POP | SGS_ACT_ARRAY_POPRET => {
                let array = array_at(vm, index)?;
                vm.check_mutable(&array)?;
                let kept = array.len().checked_sub(to_size(argument)?).ok_or(Status::INVALID)?;
                if action == SGS_ACT_ARRAY_POPRET {
                    (kept..array.len()).try_for_each(|position| vm.push(array.get(position)))?;
                }
                array.resize(kept)?;
            }
            SGS_ACT_DICT_UNSET => {
                let (dict, key) = (vm.item(index).unwrap_or_default(), vm.item(argument).unwrap_or_default());
                let (dict, key) = dict.as_table().zip(key.as_str()).ok_or(Status::INVALID)?;
                vm.check_mutable(dict)?;
                dict.remove(key.as_value())?;
            }
            _ => return Err(Status::NOT_FOUND),
        }
        Ok(())
    })
}
