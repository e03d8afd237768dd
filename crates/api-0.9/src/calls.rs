//! Calling functions. In this API the function is on top of its arguments, and in the engine it is under them.

use crate::prelude::*;
use crate::stack::peek;
use sgs_ffi::stack::resize;
use sgs_vm::Called;

/// Calls `function`, which is not on the stack, with `this` and the `arguments` from `first` to the top.
#[inline(always)]
fn call(vm: &Context, function: Value, first: usize, arguments: usize, expected: usize) -> Reply<()> {
    let called = if vm.stack_len() - first > arguments { Called::AsMethod } else { Called::Plainly };
    let is_callable = function.is_callable();
    vm.take_refused_call();
    if vm.insert_stack_item(first, function).is_ok() {
        vm.call_stack(arguments, called);
    } else {
        vm.truncate_stack(first);
    }
    let succeeded = is_callable && !vm.take_refused_call();
    if vm.stack_len() != first + expected {
        resize(vm, first + expected)?;
    }
    if succeeded { Ok(()) } else { Err(Status::INTERRUPTED) }
}

/// Calls the top item with the `arguments` items under it, and with `has_this` the item under those as `this`. It
/// replaces them all with exactly `expected` results. `SGS_EINPROC` if the call could not be made, which leaves nulls,
/// and `SGS_EINVAL` if the items are not there, which leaves the stack alone.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_FCall(context: ContextPointer, arguments: c_int, expected: c_int, has_this: c_int) -> SGSRESULT {
    context.code(|vm| {
        let (arguments, expected) = (to_size(arguments)?, to_size(expected)?);
        let first = vm.stack_len().checked_sub(arguments + 1 + usize::from(has_this != 0)).ok_or(Status::INVALID)?;
        call(vm, vm.pop().unwrap_or_default(), first, arguments, expected)
    })
}

/// Calls the global `name` with the top `arguments` items. `SGS_ENOTFND` if there is none, or as `sgs_FCall`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GlobalCall(context: ContextPointer, name: CText, arguments: c_int, expected: c_int) -> SGSRESULT {
    context.code(|vm| {
        let function = vm.global(name.text()?).ok_or(Status::NOT_FOUND)?;
        let first = crate::stack::first_of_top(vm, arguments)?;
        call(vm, function, first, arguments as usize, to_size(expected)?)
    })
}

/// Whether the item at `index` is a function, or an object with a call callback.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IsCallable(context: ContextPointer, index: c_int) -> SGSBOOL {
    context.with(|vm| peek(vm, index, Value::is_callable).unwrap_or(false).into())
}

/// Makes `this` item 0 of the running C function. False if it was not called as a method, or has done this already.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Method(context: ContextPointer) -> SGSBOOL {
    context.with(|vm| vm.show_this().into())
}

/// Ends the script functions between the running C function and the next C function down, or as far as the first with
/// `use` variables. `SGS_ENOTFND` if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Abort(context: ContextPointer) -> SGSRESULT {
    context.code(|vm| if vm.abort() { Ok(()) } else { Err(Status::NOT_FOUND) })
}
