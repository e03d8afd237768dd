//! Calling functions, and what a C function can learn about its own call.

use crate::globals::look_up;
use crate::prelude::*;
use crate::stack::change_size;
use sgs_vm::Called;

#[inline(always)]
fn call(vm: &Context, arguments: c_int, called: Called) -> Result<c_int> {
    let count = usize::try_from(arguments).ok().and_then(|arguments| vm.call_stack(arguments, called));
    count
        .map(|count| count as c_int)
        .ok_or_else(|| refuse_call(vm, arguments, 1 + i64::from(called == Called::AsMethod)))
}

/// Reports that the stack does not hold `arguments` items with `others` under them.
#[cold]
pub(crate) fn refuse_call(vm: &Context, arguments: c_int, others: i64) -> Failed {
    if arguments < 0 {
        return misuse(vm, ("sgs_XFCall: negative argument count (", arguments, ")"));
    }
    let needed = i64::from(arguments) + others;
    misuse(vm, ("sgs_XFCall: not enough items in stack (need: ", needed, ", got: ", stack::size(vm), ")"))
}

/// Calls a function. The stack holds the function, then `this` if `has_this`, then the `arguments`.
/// Replaces all of them with the results, and returns how many those are. If the script pauses, they are what it yields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_XFCall(context: ContextPointer, arguments: c_int, has_this: c_int) -> c_int {
    context.attempt(|vm| call(vm, arguments, if has_this != 0 { Called::AsMethod } else { Called::Plainly }))
}

/// Calls the global `name`, and replaces the top `arguments` items with exactly `expected` results.
/// If there is no such global, returns false and leaves the stack alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GlobalCall(
    context: ContextPointer,
    name: CText,
    arguments: c_int,
    expected: c_int,
) -> SGSBOOL {
    context.attempt(|vm| {
        let function = look_up(vm, name.required(vm, "sgs_GlobalCall: name")?).ok_or(Failed)?;
        let count =
            vm.call_with_stack(function, arguments as usize).ok_or_else(|| refuse_call(vm, arguments, 1))? as c_int;
        if count != expected {
            change_size(vm, i64::from(expected) - i64::from(count))?;
        }
        Ok(true.into())
    })
}

/// In a C function that was called as a method, makes `this` item 0. False if there is none, or it shows already.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Method(context: ContextPointer) -> SGSBOOL {
    context.read(|vm| vm.show_this().into())
}

/// Undoes `sgs_Method`. False if `this` was not showing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_HideThis(context: ContextPointer) -> SGSBOOL {
    context.read(|vm| vm.hide_this().into())
}

/// Hides item 0 as `this`, even in a plain call. False if `this` is hidden already, or there is no item.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ForceHideThis(context: ContextPointer) -> SGSBOOL {
    context.read(|vm| vm.force_hide_this().into())
}

/// Names the running C function in messages and backtraces. The text is not copied, so pass a literal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_FuncName(context: ContextPointer, name: CText) {
    // SAFETY: the host keeps the name alive.
    context.read(|vm| unsafe { vm.set_function_name_pointer(name.as_raw()) });
}

/// Whether the running C function has been given a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_HasFuncName(context: ContextPointer) -> c_int {
    context.with(|vm| vm.function_name().is_some().into())
}
