//! Pushing, copying and popping stack items, and holding values outside the stack.

use crate::prelude::*;
use crate::variable::lend;
use sgs_stdlib::v09::type_flags;
use sgs_vm::{Array, Failed, NativeFunction, Str, Table};

/// A host's function as a value. NULL gives null.
pub(crate) fn native(function: sgs_CFunc) -> Value {
    // SAFETY: the host vouches for its function, and the two types differ only in the name of the context's type.
    function
        .map(|function| unsafe { Value::native(std::mem::transmute::<*const (), NativeFunction>(function as _)) })
        .into()
}

/// The position of the first of the top `count` items.
pub(crate) fn first_of_top(vm: &Context, count: c_int) -> Reply<usize> {
    vm.stack_len().checked_sub(to_size(count)?).ok_or(Status::INVALID)
}

/// The items from `first` to the top.
pub(crate) fn items_from(vm: &Context, first: usize) -> impl ExactSizeIterator<Item = Value> {
    (first..vm.stack_len()).map(|position| vm.stack_item(position).unwrap_or_default())
}

/// Replaces the items from `first` to the top with `value`.
pub(crate) fn replace_from(vm: &Context, first: usize, value: impl Into<Value>) -> Reply<()> {
    vm.truncate_stack(first);
    Ok(vm.push(value)?)
}

/// Pushes null.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushNull(context: ContextPointer) {
    context.push(|_| Ok(Value::NULL));
}

/// Pushes whether `value` is not 0.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushBool(context: ContextPointer, value: sgs_Bool) {
    context.push(|_| Ok(value != 0));
}

/// Pushes an int.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushInt(context: ContextPointer, value: sgs_Int) {
    context.push(|_| Ok(value));
}

/// Pushes a real.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushReal(context: ContextPointer, value: sgs_Real) {
    context.push(|_| Ok(value));
}

/// Pushes a copy of `size` bytes. With NULL the bytes are 0, and the host may fill them in through `sgs_GetStringPtr`
/// before anything else sees the string. A negative size pushes null.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushStringBuf(context: ContextPointer, bytes: CText, size: sgs_SizeVal) {
    context.push(|vm| match bytes.sized(size) {
        Ok(bytes) => vm.string(bytes),
        Err(_) => {
            let size = to_size(size).map_err(|_| Failed)?;
            vm.engine().heap().with_overdraft(|| Str::build(vm.engine(), size, |_| {}))
        }
    });
}

/// Pushes a copy of a C string. NULL pushes null.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushString(context: ContextPointer, text: CText) {
    context.push(|vm| vm.string(text.text().map_err(|_| Failed)?));
}

/// Pushes a C function. NULL pushes null.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushCFunction(context: ContextPointer, function: sgs_CFunc) {
    context.push(|_| Ok(native(function)));
}

/// Pushes a new reference to the value in `variable`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushVariable(context: ContextPointer, variable: VariablePointer) {
    context.push(|_| Ok(variable.get().ok()));
}

/// Inserts a new reference so that it is at `index`, where -1 is the new top. Fails with `SGS_EBOUNDS`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_InsertVariable(context: ContextPointer, index: c_int, variable: VariablePointer) -> SGSRESULT {
    context.code(|vm| Ok(vm.insert_stack_item(resolve(index, vm.stack_len() + 1)?, variable.get()?)?))
}

/// Replaces the top `count` items with an array of them. `SGS_EINVAL` if there are not that many.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushArray(context: ContextPointer, count: sgs_SizeVal) -> SGSRESULT {
    context.code(|vm| {
        let first = first_of_top(vm, count)?;
        replace_from(vm, first, Array::from_values(vm.engine(), items_from(vm, first))?)
    })
}

/// Replaces the top `count` items, keys and values in turn, with a dict of them. `SGS_EINVAL` if there are not that
/// many, the count is odd, or a key is null or a function.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushDict(context: ContextPointer, count: sgs_SizeVal) -> SGSRESULT {
    context.code(|vm| {
        let first = first_of_top(vm, count).ok().filter(|_| count % 2 == 0).ok_or(Status::INVALID)?;
        let (dict, mut items) = (Table::dict(vm.engine(), count as usize / 2)?, items_from(vm, first));
        while let (Some(key), Some(value)) = (items.next(), items.next()) {
            dict.set(vm.parse_string(&key).ok_or(Status::INVALID)?.as_value(), value)?;
        }
        replace_from(vm, first, dict)
    })
}

/// Pushes the item at `index` again. Fails with `SGS_EBOUNDS`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushItem(context: ContextPointer, index: c_int) -> SGSRESULT {
    context.code(|vm| Ok(vm.push(vm.item(index)?)?))
}

/// Pops the top item into `index`, which counts without it. Fails with `SGS_EBOUNDS`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreItem(context: ContextPointer, index: c_int) -> SGSRESULT {
    context.code(|vm| {
        let position = resolve(index, vm.stack_len().saturating_sub(1))?;
        vm.set_stack_item(position, vm.pop());
        Ok(())
    })
}

/// Pops `count` items. `SGS_EINVAL` if there are not that many, or it is negative.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Pop(context: ContextPointer, count: c_int) -> SGSRESULT {
    context.code(|vm| first_of_top(vm, count).map(|first| vm.truncate_stack(first)))
}

/// Removes `count` items from under the top `skip`. `SGS_EINVAL` if there are not that many, or either is negative.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PopSkip(context: ContextPointer, count: c_int, skip: c_int) -> SGSRESULT {
    context.code(|vm| {
        first_of_top(vm, skip)?.checked_sub(to_size(count)?).ok_or(Status::INVALID)?;
        vm.pop_skip(count as usize, skip as usize);
        Ok(())
    })
}

/// Pops items, or pushes nulls, until the frame has `size`. `SGS_EINVAL` if that is negative.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_SetStackSize(context: ContextPointer, size: c_int) -> SGSRESULT {
    context.code(|vm| Ok(sgs_ffi::stack::resize(vm, to_size(size)?)?))
}

/// The number of items in the frame.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StackSize(context: ContextPointer) -> c_int {
    context.with(|vm| vm.stack_len() as c_int)
}

/// Whether there is an item at `index`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IsValidIndex(context: ContextPointer, index: c_int) -> SGSBOOL {
    context.with(|vm| vm.position(index).is_ok().into())
}

/// Copies the item at `index` to `out`, without a reference of its own. False if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetStackItem(context: ContextPointer, index: c_int, out: Pointer<sgs_Variable>) -> SGSBOOL {
    context.with(|vm| peek(vm, index, |item| out.set(lend(item))).is_some().into())
}

/// Looks at the item at `index` without adding to its count, which hosts can see. `look` must not change the stack.
#[inline(always)]
pub(crate) fn peek<T>(vm: &Context, index: c_int, look: impl FnOnce(&Value) -> T) -> Option<T> {
    // SAFETY: the slot stays as it is while `look` runs.
    Some(look(&*unsafe { vm.peek(vm.position(index).ok()?) }?))
}

/// The `SGS_VT_*` type of the item at `index`, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ItemType(context: ContextPointer, index: c_int) -> c_int {
    context.with(|vm| peek(vm, index, type_flags).unwrap_or(0) as c_int & SGS_VTYPE_MASK)
}

/// The `SGS_VTC_*` type of the item at `index`, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ItemTypeExt(context: ContextPointer, index: c_int) -> c_int {
    context.with(|vm| peek(vm, index, type_flags).unwrap_or(0) as c_int)
}

/// Takes a reference to the value in `variable`. That does not keep an object from the collector: see `sgs_GCMark`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Acquire(context: ContextPointer, variable: VariablePointer) {
    context.with(|_| std::mem::forget(variable.get()));
}

/// Gives back a reference. A variable that held one becomes null.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Release(context: ContextPointer, variable: VariablePointer) {
    context.with(|_| drop(variable.take()));
}

/// `sgs_Release` for a destructor, which passes its argument on. With 0, no object is destroyed by it.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ReleaseOwned(context: ContextPointer, variable: VariablePointer, free_children: c_int) {
    context.with(|vm| {
        // A collection destroys nothing twice, and frees only the objects whose counts have come back.
        let is_object = || variable.get().is_ok_and(|value| value.as_object().is_some());
        if free_children != 0 || vm.engine().is_sweeping() || !is_object() {
            drop(variable.take());
        }
    });
}
