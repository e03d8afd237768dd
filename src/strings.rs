//! Making, reading and joining strings.

use crate::prelude::*;
use crate::stack::bad_index;
use sgs_vm::{Buffer, write_indented, write_print_safe};

/// A string for the host to fill in. Hosts do not check it for NULL, so it may go over the memory limit.
fn draft(vm: &Context, function: &str, size: sgs_SizeVal) -> Result<Str> {
    let size = usize::try_from(size).map_err(|_| misuse(vm, (function, ": size (", size, ") cannot be negative")))?;
    vm.engine().heap().with_overdraft(|| Str::draft(vm.engine(), size))
}

fn finished(vm: &Context, value: &Value) -> Result<Str> {
    value.as_str().cloned().map(Str::finish_draft).ok_or_else(|| misuse(vm, "sgs_FinalizeStringAlloc: string required"))
}

fn replace_top(vm: &Context, text: &[u8], rewrite: fn(&mut Buffer, &[u8]) -> Result<()>) -> Result<()> {
    let mut rewritten = vm.buffer();
    rewrite(&mut rewritten, text)?;
    vm.set_stack_item(stack::position(vm, -1), vm.string(&rewritten)?);
    Ok(())
}

fn bytes_of(value: &Value) -> *mut c_char {
    value.as_str().map_or(ptr::null_mut(), |string| string.bytes_pointer().cast())
}

fn length_of(value: &Value) -> sgs_SizeVal {
    value.as_str().map_or(0, |string| string.len() as sgs_SizeVal)
}

/// Writes a copy of a C string to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitString(context: ContextPointer, out: Pointer<sgs_Variable>, text: CText) {
    context.attempt(|vm| {
        let string = text.required(vm, "sgs_InitString: str").and_then(|text| vm.name(text));
        out.required(vm, "sgs_InitString: out").map(|out| out.initialize(string.ok()))
    });
}

/// Writes a string with a copy of `size` bytes to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitStringBuf(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    bytes: CText,
    size: sgs_SizeVal,
) {
    context.attempt(|vm| {
        // SAFETY: the host passed the size with the pointer.
        let string =
            unsafe { bytes.required_with_size(vm, "sgs_InitStringBuf: str", size) }.and_then(|bytes| vm.name(bytes));
        out.required(vm, "sgs_InitStringBuf: out").map(|out| out.initialize(string.ok()))
    });
}

/// Pushes a string of `size` zero bytes, and returns them to be filled in. `sgs_FinalizeStringAlloc` must follow.
/// If there is no memory, pushes null and returns NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushStringAlloc(context: ContextPointer, size: sgs_SizeVal) -> *mut c_char {
    context.attempt(|vm| {
        let string = Value::from(draft(vm, "sgs_PushStringAlloc", size).ok());
        let bytes = bytes_of(&string);
        vm.engine().heap().with_overdraft(|| vm.push(string)).map(|()| bytes)
    })
}

/// Like `sgs_PushStringAlloc`, but the string goes to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitStringAlloc(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    size: sgs_SizeVal,
) -> *mut c_char {
    context.attempt(|vm| {
        out.required(vm, "sgs_InitStringAlloc: var")?.initialize(draft(vm, "sgs_InitStringAlloc", size).ok());
        Ok(bytes_of(&out.borrow()))
    })
}

/// Finishes the item that `sgs_PushStringAlloc` made. Its bytes may move, and must not be written again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_FinalizeStringAlloc(context: ContextPointer, index: sgs_StkIdx) {
    context.attempt(|vm| {
        let item = stack::item(vm, index).ok_or_else(|| bad_index(vm, index)).unwrap_or_default();
        vm.set_stack_item(stack::position(vm, index), finished(vm, &item)?);
        Ok(())
    });
}

/// Finishes the variable that `sgs_InitStringAlloc` made. Its bytes may move, and must not be written again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_FinalizeStringAllocP(context: ContextPointer, variable: Pointer<sgs_Variable>) {
    context.attempt(|vm| finished(vm, &variable.borrow()).map(|string| variable.assign(string)));
}

/// The bytes of an item, which last as long as the string does, or NULL if it is no string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetStringPtr(context: ContextPointer, index: sgs_StkIdx) -> *mut c_char {
    context.attempt(|vm| stack::inspect(vm, index, bytes_of).ok_or(Failed))
}

/// `sgs_GetStringPtr` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetStringPtrP(variable: Pointer<sgs_Variable>) -> *mut c_char {
    guard(|| bytes_of(&variable.borrow()))
}

/// The size of an item in bytes, or 0 if it is no string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetStringSize(context: ContextPointer, index: sgs_StkIdx) -> sgs_SizeVal {
    context.with(|vm| stack::item(vm, index).as_ref().map_or(0, length_of))
}

/// `sgs_GetStringSize` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetStringSizeP(variable: Pointer<sgs_Variable>) -> sgs_SizeVal {
    guard(|| length_of(&variable.borrow()))
}

/// Replaces the top `count` items with their text, joined. One item is left as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StringConcat(context: ContextPointer, count: sgs_StkIdx) {
    context.attempt(|vm| {
        let size = stack::size(vm);
        if !(0..=size).contains(&count) {
            return Err(misuse(
                vm,
                ("sgs_StringConcat: not enough items on stack (need: ", count, ", have: ", size, ")"),
            ));
        }
        if count != 1 {
            let mut parts = vm.list();
            let joined = parts.extend(stack::top_items(vm, count as usize)).and_then(|()| vm.concat(&parts));
            stack::pop(vm, count as usize);
            vm.push(joined.ok())?;
        }
        Ok(())
    });
}

/// Replaces the string on top with one that has two spaces after each line break, for nesting a dump.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PadString(context: ContextPointer) {
    context.attempt(|vm| {
        let top = stack::item(vm, -1).ok_or_else(|| misuse(vm, "sgs_PadString: stack is empty"))?;
        let text = top.as_str().ok_or_else(|| misuse(vm, "sgs_PadString: need string at top of stack"))?;
        replace_top(vm, text, write_indented)
    });
}

/// Replaces the top item with its text, in which each byte that is not printable ASCII is `\xHH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ToPrintSafeString(context: ContextPointer) {
    context.attempt(|vm| {
        // The original names the wrong function here, and hosts' logs know that text.
        let top = stack::item(vm, -1).ok_or_else(|| misuse(vm, "sgs_PadString: stack is empty"))?;
        replace_top(vm, &vm.to_string(&top)?, write_print_safe)
    });
}

/// Pushes what `dumpvar` gives for `value`, going `depth` levels into containers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_DumpVar(context: ContextPointer, value: sgs_Variable, depth: c_int) {
    context.attempt(|vm| vm.push(vm.dump(&value.borrow(), depth).ok()));
}

/// Pushes the dump of `value`, or its text if `depth` is negative, and returns the bytes. The caller pops the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_DebugDumpVarExt(
    context: ContextPointer,
    value: sgs_Variable,
    depth: c_int,
) -> *const c_char {
    context.with(|vm| {
        let text = if depth < 0 { vm.to_string(&value.value()) } else { vm.dump(&value.borrow(), depth) };
        let bytes = vm.push(text.ok()).ok().and_then(|()| stack::inspect(vm, -1, bytes_of));
        bytes.filter(|bytes| !bytes.is_null()).map_or(c"".as_ptr(), <*mut c_char>::cast_const)
    })
}
