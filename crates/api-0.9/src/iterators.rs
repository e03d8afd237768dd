//! Walking containers, and changing arrays and dicts as a whole.

use crate::host_object::ask_to_convert;
use crate::prelude::*;
use crate::stack::{first_of_top, items_from};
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

/// Pushes an iterator that stands before the first entry of the item at `index`. `SGS_EBOUNDS` if there is none,
/// `SGS_ENOTSUP` if it is no object, `SGS_ENOTFND` if the object has no iterator, or the object's own code.
/// All but the first also report an error, as `foreach` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushIterator(context: ContextPointer, index: c_int) -> SGSRESULT {
    context.code(|vm| {
        let source = vm.item(index)?;
        let iterator = source.as_object().ok_or(Status::NOT_SUPPORTED).and_then(|object| {
            ask_to_convert(vm, object, Conversion::ITERATOR)
                .map_err(|status| if status == Status::NOT_SUPPORTED { Status::NOT_FOUND } else { status })
        });
        Ok(vm.push(iterator.inspect_err(|_| _ = vm.not_iterable(&source))?)?)
    })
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
        let iterator = vm.item(index)?;
        let wanted = (c_int::from(key != 0) * SGS_GETNEXT_KEY) | (c_int::from(value != 0) * SGS_GETNEXT_VALUE);
        if wanted != 0 {
            vm.reserve_stack(2)?;
            ask_iterator(vm, &iterator, wanted)?.1.into_iter().flatten().try_for_each(|part| vm.push(part))?;
        }
        Ok(())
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
