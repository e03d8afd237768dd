//! Reading, rearranging and shrinking the stack.

use crate::prelude::*;

#[cold]
pub(crate) fn bad_index(vm: &Context, index: sgs_StkIdx) -> Failed {
    let (absolute, size) = (stack::absolute(vm, index), stack::size(vm));
    vm.error(("invalid stack index - ", index, " (abs = ", absolute, ", stack size = ", size, ")"))
}

#[inline]
pub(crate) fn pop(vm: &Context, count: sgs_StkIdx) -> Result<()> {
    let invalid = || misuse(vm, ("sgs_Pop: invalid count - ", count, " (stack size = ", stack::size(vm), ")"));
    vm.stack_len().checked_sub(count as usize).map(|size| vm.truncate_stack(size)).ok_or_else(invalid)
}

#[inline]
pub(crate) fn change_size(vm: &Context, change: i64) -> Result<()> {
    let size = i64::from(stack::size(vm)) + change;
    let negative =
        |_| misuse(vm, ("sgs_SetDeltaSize: resulting size (", size, ") cannot be negative (diff = ", change, ")"));
    stack::resize(vm, usize::try_from(size).map_err(negative)?)
}

/// The item at `index`, if C may see it as it is.
#[inline(always)]
fn lend(vm: &Context, index: sgs_StkIdx) -> Option<sgs_Variable> {
    stack::glance(vm, index, |item| item.is_published().then(|| sgs_Variable::lend(item)))
}

/// The number of items in the frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StackSize(context: ContextPointer) -> sgs_StkIdx {
    context.get().map_or(0, stack::size)
}

/// Pops items, top first, or pushes nulls, until the frame has `size` items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetStackSize(context: ContextPointer, size: sgs_StkIdx) {
    context.attempt(|vm| {
        let negative = |_| misuse(vm, ("sgs_SetStackSize: size (", size, ") cannot be negative"));
        stack::resize(vm, usize::try_from(size).map_err(negative)?)
    });
}

/// Pushes `change` nulls, or pops that many items if it is negative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetDeltaSize(context: ContextPointer, change: sgs_StkIdx) {
    context.attempt(|vm| change_size(vm, change.into()));
}

/// Turns the `count` results on top into `expected` ones, by popping or by pushing nulls, and returns `count`.
/// A negative `count` is an error code, which passes through with the stack unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_AdjustStack(context: ContextPointer, expected: c_int, count: c_int) -> SGSRESULT {
    if count >= 0 && count != expected {
        let change = i64::from(expected) - i64::from(count);
        context.quickly(|vm| (change == -1 && vm.pop_if_shared()).then_some(()), move |vm| change_size(vm, change));
    }
    SGSRESULT(count)
}

/// `index` counted from the bottom. It is not checked, so the result may lie outside the frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_AbsIndex(context: ContextPointer, index: sgs_StkIdx) -> sgs_StkIdx {
    context.read(|vm| stack::absolute(vm, index))
}

/// Whether there is an item at `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsValidIndex(context: ContextPointer, index: sgs_StkIdx) -> SGSBOOL {
    context.read(|vm| stack::is_valid(vm, index).into())
}

/// The `SGS_VT_*` of an item, or `SGS_VT_NULL` if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ItemType(context: ContextPointer, index: sgs_StkIdx) -> u32 {
    context.read(|vm| stack::glance(vm, index, |item| Some(item.type_of() as u32)).unwrap_or(SGS_VT_NULL))
}

/// An item, borrowed from the stack. A missing one is an error, and gives null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StackItem(context: ContextPointer, index: sgs_StkIdx) -> sgs_Variable {
    context.quickly(
        |vm| lend(vm, index),
        move |vm| stack::inspect(vm, index, sgs_Variable::lend).ok_or_else(|| bad_index(vm, index)),
    )
}

/// An item, borrowed from the stack, or null if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_OptStackItem(context: ContextPointer, index: sgs_StkIdx) -> sgs_Variable {
    context.quickly(|vm| lend(vm, index), move |vm| stack::inspect(vm, index, sgs_Variable::lend).ok_or(Failed))
}

/// Copies an item to `out`, which the caller then owns. If there is none, writes null and returns false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetStackItem(
    context: ContextPointer,
    index: sgs_StkIdx,
    out: Pointer<sgs_Variable>,
) -> SGSBOOL {
    context
        .attempt(|vm| Ok(out.required(vm, "sgs_GetStackItem: out")?.receive(stack::inspect(vm, index, Value::clone))))
}

/// Replaces an item with `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetStackItem(context: ContextPointer, index: sgs_StkIdx, value: sgs_Variable) {
    context.with(|vm| {
        if !vm.set_stack_item(stack::position(vm, index), value.value()) {
            bad_index(vm, index);
        }
    });
}

/// Inserts `value` so that it ends up at `index`: 0 puts it at the bottom, and -1 on top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InsertVariable(context: ContextPointer, index: sgs_StkIdx, value: sgs_Variable) {
    context.attempt(|vm| {
        let size = stack::size(vm);
        let position = if index < 0 { index + size + 1 } else { index };
        if !(0..=size).contains(&position) {
            return Err(vm.error(("sgs_InsertVariable: invalid index - ", index, " (stack size = ", size, ")")));
        }
        vm.insert_stack_item(position as usize, value.value())
    });
}

/// Pops the top item into `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StoreVariable(context: ContextPointer, out: Pointer<sgs_Variable>) {
    context.attempt(|vm| {
        out.required(vm, "sgs_StoreVariable: out")?.initialize(vm.pop().ok_or_else(|| bad_index(vm, -1)).ok());
        Ok(())
    });
}

/// Pops `count` items, top first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Pop(context: ContextPointer, count: sgs_StkIdx) {
    if count != 1 {
        return context.quickly(|_| None, move |vm| pop(vm, count));
    }
    context.quickly(|vm| vm.pop_if_shared().then_some(()), |vm| vm.pop().map_or_else(|| pop(vm, 1), |_| Ok(())));
}

/// Removes the `count` items that lie under the top `kept`, bottom first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PopSkip(context: ContextPointer, count: sgs_StkIdx, kept: sgs_StkIdx) {
    context.with(|vm| {
        let size = stack::size(vm);
        if count < 0 || kept < 0 || count > size - kept {
            misuse(vm, ("sgs_PopSkip: invalid counts - skip:", kept, ", pop:", count, " (stack size = ", size, ")"));
        } else {
            vm.pop_skip(count as usize, kept as usize);
        }
    });
}
