//! Stack indices as C writes them: from the bottom of the frame if they are 0 or more, and otherwise from the top.

use sgs_vm::{Context, Result, Str, Value};
use std::ffi::c_int;
use std::mem::ManuallyDrop;

/// The number of items in the frame. The engine keeps it within an `int`.
#[inline(always)]
pub fn size(vm: &Context) -> c_int {
    vm.stack_len() as c_int
}

/// `index` counted from the bottom. It may lie outside the frame, on either side.
#[inline(always)]
pub fn absolute(vm: &Context, index: c_int) -> c_int {
    if index < 0 { index + size(vm) } else { index }
}

/// The position that `index` means. One that is below the frame comes out far above it.
#[inline(always)]
pub fn position(vm: &Context, index: c_int) -> usize {
    absolute(vm, index) as usize
}

/// Whether there is an item at `index`.
#[inline(always)]
pub fn is_valid(vm: &Context, index: c_int) -> bool {
    position(vm, index) < vm.stack_len()
}

/// The item at `index`.
#[inline(always)]
pub fn item(vm: &Context, index: c_int) -> Option<Value> {
    vm.stack_item(position(vm, index))
}

/// Lends `inspect` the item at `index`, in the form that C may see. `inspect` gets no context, so the item stays put.
#[inline(always)]
pub fn inspect<T>(vm: &Context, index: c_int, inspect: impl FnOnce(&Value) -> T) -> Option<T> {
    // SAFETY: the item is not used after the closure, which only reads it.
    unsafe { vm.peek_published(position(vm, index)) }.map(|item| inspect(&item))
}

/// Lends `read` the item at `index` as it is, which may be a string that C must not see yet.
#[inline(always)]
pub fn glance<T>(vm: &Context, index: c_int, read: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
    // SAFETY: the item is not used after the closure, which only reads it.
    read(&*unsafe { vm.peek(position(vm, index)) }?)
}

/// Makes the item at `index` a string with `convert`, unless it is one, and returns it as C may see it. The stack keeps
/// it alive. None if there is no item, or `convert` refuses it.
#[inline(always)]
pub fn convert_to_string(
    vm: &Context,
    index: c_int,
    convert: impl FnOnce(&Value) -> Option<Str>,
) -> Option<ManuallyDrop<Str>> {
    let position = position(vm, index);
    // SAFETY: each view of the slot is dropped before anything can change it.
    unsafe {
        if vm.peek(position)?.as_str().is_none() {
            vm.set_stack_item(position, convert(&vm.stack_item(position)?)?);
        }
        vm.peek_published(position)?.as_str().map(|string| ManuallyDrop::new(std::ptr::read(string)))
    }
}

/// Pops items from the top, or pushes nulls, until the frame has `size` items.
#[inline]
pub fn resize(vm: &Context, size: usize) -> Result<()> {
    let Some(missing) = size.checked_sub(vm.stack_len()) else {
        vm.truncate_stack(size);
        return Ok(());
    };
    vm.reserve_stack(missing)?;
    (0..missing).try_for_each(|_| vm.push(Value::NULL))
}

/// The top `count` items, bottom first. They stay on the stack.
pub fn top_items(vm: &Context, count: usize) -> impl Iterator<Item = Value> {
    let size = vm.stack_len();
    (size.saturating_sub(count)..size).filter_map(|position| vm.stack_item(position))
}

/// Releases the top `count` items, top first.
#[inline]
pub fn pop(vm: &Context, count: usize) {
    vm.truncate_stack(vm.stack_len().saturating_sub(count));
}
