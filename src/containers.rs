//! Arrays, dicts and maps.

use crate::prelude::*;
use crate::stack::pop;
use sgs_stdlib::core::array::{index_of, remove_all};
use sgs_vm::{Array, Table};

/// The top `count` items become a new container through `fill`, and are popped. A negative count is none.
fn from_stack<T>(vm: &Context, function: &str, count: sgs_SizeVal, fill: impl FnOnce(usize) -> Result<T>) -> Result<T> {
    let size = stack::size(vm);
    if count > size {
        return Err(misuse(vm, (function, ": not enough items on stack (need at least ", count, ", got ", size, ")")));
    }
    let count = count.max(0) as usize;
    let made = fill(count);
    stack::pop(vm, count);
    made
}

fn table_from_stack(vm: &Context, function: &str, count: sgs_SizeVal, is_map: bool) -> Result<Table> {
    if count % 2 != 0 {
        return Err(misuse(
            vm,
            (function, ": specified item count not even (multiple of 2 required, got ", count, ")"),
        ));
    }
    if count < 0 {
        // This reports the count, and the table is then empty.
        let _ = pop(vm, count);
    }
    from_stack(vm, function, count, |count| {
        let table = if is_map { Table::map(vm.engine(), count / 2) } else { Table::dict(vm.engine(), count / 2) }?;
        let mut items = stack::top_items(vm, count);
        while let Some((key, value)) = items.next().zip(items.next()) {
            if is_map { table.set(&key, value) } else { table.set_field(&vm.to_string(&key)?, value) }?;
        }
        Ok(table)
    })
}

fn array(vm: &Context, function: &str, variable: sgs_Variable) -> Result<Array> {
    variable.borrow().as_array().cloned().ok_or_else(|| misuse(vm, (function, ": variable is not an array")))
}

fn mutable_array(vm: &Context, function: &str, variable: sgs_Variable) -> Result<Array> {
    array(vm, function, variable).and_then(|array| vm.check_mutable(&array).map(|()| array))
}

/// Pops `count` items into a new array. It goes to `out`, which the caller then owns, or is pushed if `out` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateArray(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) -> SGSONE {
    context.attempt(|vm| {
        let fill = |count| {
            let array = Array::with_capacity(vm.engine(), count)?;
            stack::top_items(vm, count).try_for_each(|item| array.push(item)).map(|()| array)
        };
        deliver(vm, out, from_stack(vm, "sgs_CreateArray", count, fill))
    })
}

/// Like `sgs_CreateArray` for a dict. The `count` items are keys and values in turn, and the keys become strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateDict(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) -> SGSONE {
    context.attempt(|vm| deliver(vm, out, table_from_stack(vm, "sgs_CreateDict", count, false)))
}

/// Like `sgs_CreateArray` for a map. The `count` items are keys and values in turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CreateMap(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    count: sgs_SizeVal,
) -> SGSONE {
    context.attempt(|vm| deliver(vm, out, table_from_stack(vm, "sgs_CreateMap", count, true)))
}

/// Whether `variable` is an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsArray(variable: sgs_Variable) -> SGSBOOL {
    guard(|| variable.borrow().as_array().is_some_and(|array| array.is_builtin()).into())
}

/// Whether `variable` is a dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsDict(variable: sgs_Variable) -> SGSBOOL {
    guard(|| variable.borrow().as_table().is_some_and(|table| table.is_builtin() && !table.is_map()).into())
}

/// Whether `variable` is a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsMap(variable: sgs_Variable) -> SGSBOOL {
    guard(|| variable.borrow().as_table().is_some_and(|table| table.is_builtin() && table.is_map()).into())
}

/// The size of an array, or -1 for anything else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArraySize(variable: sgs_Variable) -> sgs_SizeVal {
    guard(|| variable.borrow().as_array().map_or(-1, |array| array.len() as sgs_SizeVal))
}

/// Pops `count` items, and appends them to an array, bottom first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArrayPush(context: ContextPointer, variable: sgs_Variable, count: sgs_StkIdx) {
    context.attempt(|vm| {
        let (array, size) = (mutable_array(vm, "sgs_ArrayPush", variable)?, stack::size(vm));
        if count > size {
            return Err(misuse(vm, ("sgs_ArrayPush: too few items on stack (need: ", count, ", got: ", size, ")")));
        }
        let appended = stack::top_items(vm, count.max(0) as usize).try_for_each(|item| array.push(item));
        pop(vm, count).and(appended)
    });
}

/// Removes the last `count` items of an array. With `keep`, pushes them first, in their order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArrayPop(
    context: ContextPointer,
    variable: sgs_Variable,
    count: sgs_StkIdx,
    keep: SGSBOOL,
) {
    context.attempt(|vm| {
        // The original names the wrong function here, and hosts' logs know that text.
        let array = mutable_array(vm, "sgs_ArrayPush", variable)?;
        let too_few =
            || misuse(vm, ("sgs_ArrayPop: too few items in array (need: ", count, ", got: ", array.len(), ")"));
        let range = array.len().checked_sub(count.max(0) as usize).ok_or_else(too_few)?..array.len();
        if keep.into() {
            range.clone().try_for_each(|position| vm.push(array.get(position)))?;
        }
        array.erase(range);
        Ok(())
    });
}

/// Removes `count` items of an array, from position `start` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArrayErase(
    context: ContextPointer,
    variable: sgs_Variable,
    start: sgs_StkIdx,
    count: sgs_StkIdx,
) {
    context.attempt(|vm| {
        let (array, end) = (mutable_array(vm, "sgs_ArrayErase", variable)?, i64::from(start) + i64::from(count));
        if count != 0 && (start < 0 || end.max(start.into()) > array.len() as i64) {
            let range = ("(erasing: ", start, " - ", end - 1, ", size: ", array.len(), ")");
            return Err(misuse(vm, ("sgs_ArrayErase: invalid range ", range)));
        }
        if count > 0 {
            array.erase(start as usize..end as usize);
        }
        Ok(())
    });
}

/// The position of the first item of an array that is `===` to `wanted`, or -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArrayFind(
    context: ContextPointer,
    variable: sgs_Variable,
    wanted: sgs_Variable,
) -> sgs_SizeVal {
    let found =
        context.attempt(|vm| Ok(index_of(vm, &array(vm, "sgs_ArrayFind", variable)?, &wanted.value(), true, 0)));
    found.map_or(-1, |position| position as sgs_SizeVal)
}

/// Removes the first item of an array that is `===` to `unwanted`, or with `all` each one, and returns how many.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArrayRemove(
    context: ContextPointer,
    variable: sgs_Variable,
    unwanted: sgs_Variable,
    all: SGSBOOL,
) -> sgs_SizeVal {
    context.attempt(|vm| {
        let (array, unwanted) = (mutable_array(vm, "sgs_ArrayRemove", variable)?, unwanted.value());
        if all.into() {
            return Ok(remove_all(vm, &array, &unwanted, true, 0) as sgs_SizeVal);
        }
        let position = index_of(vm, &array, &unwanted, true, 0).ok_or(Failed)?;
        array.erase(position..position + 1);
        Ok(1)
    })
}

/// Removes `key` from a dict or map, and returns whether it was there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Unset(context: ContextPointer, variable: sgs_Variable, key: sgs_Variable) -> SGSBOOL {
    context.attempt(|vm| {
        let variable = variable.value();
        let table = variable.as_table().ok_or_else(|| misuse(vm, "sgs_Unset: variable is not dict/map"))?;
        vm.check_mutable(table)?;
        Ok(table.remove(&key.value())?.is_some().into())
    })
}
