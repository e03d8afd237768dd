//! Reading values as C types. The `Get` and `To` functions convert anything, as operators do. The `Parse` functions
//! refuse what makes no sense as an argument, and then leave their outputs alone.

use crate::prelude::*;
use sgs_ffi::Fallback;
use sgs_vm::Type;

/// Reads an item with `exact` if it needs no conversion, and otherwise with `convert`.
#[inline(always)]
fn get<T: Fallback>(
    context: ContextPointer,
    index: sgs_StkIdx,
    exact: impl FnOnce(&Value) -> Option<T>,
    convert: impl FnOnce(&Context, &Value) -> T,
) -> T {
    context.quickly(
        |vm| stack::glance(vm, index, exact),
        move |vm| Ok(convert(vm, &stack::item(vm, index).ok_or(Failed)?)),
    )
}

/// Like [`get`] for a conversion that may refuse.
#[inline(always)]
fn parse<T>(
    context: ContextPointer,
    index: sgs_StkIdx,
    out: Pointer<T>,
    exact: impl FnOnce(&Value) -> Option<T>,
    convert: impl FnOnce(&Context, &Value) -> Option<T>,
) -> SGSBOOL {
    let store = move |parsed| {
        out.set(parsed);
        SGSBOOL::from(true)
    };
    context.quickly(
        |vm| stack::glance(vm, index, exact).map(store),
        move |vm| stack::item(vm, index).and_then(|item| convert(vm, &item)).map(store).ok_or(Failed),
    )
}

fn exact_bool(item: &Value) -> Option<sgs_Bool> {
    item.as_bool().map(sgs_Bool::from)
}

/// The bytes of an item that is a string which C may see as it is.
#[inline(always)]
fn exact_string(vm: &Context, index: sgs_StkIdx, size: Pointer<sgs_SizeVal>) -> Option<*mut c_char> {
    stack::glance(vm, index, |item| Some(string_parts(item.as_str().filter(|string| string.is_published())?, size)))
}

/// Like `tostring`, but an object is only its type name.
fn to_brief_string(vm: &Context, value: &Value) -> Result<Str> {
    if value.as_object().is_some() { vm.type_name(value) } else { vm.to_string(value) }
}

/// Makes `variable` hold `string`, and returns the bytes.
fn convert_variable(variable: Pointer<sgs_Variable>, string: Str, size: Pointer<sgs_SizeVal>) -> Result<*mut c_char> {
    variable.assign(string);
    variable.borrow().as_str().map(|string| string_parts(string, size)).ok_or(Failed)
}

/// An item as a bool. A missing item gives 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetBool(context: ContextPointer, index: sgs_StkIdx) -> sgs_Bool {
    get(context, index, exact_bool, |vm, item| vm.to_bool(item).into())
}

/// `sgs_GetBool` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetBoolP(context: ContextPointer, variable: Pointer<sgs_Variable>) -> sgs_Bool {
    context.attempt(|vm| Ok(vm.to_bool(&variable.value(vm, "sgs_GetBoolP: var")?).into()))
}

/// An item as an int. A missing item gives 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetInt(context: ContextPointer, index: sgs_StkIdx) -> sgs_Int {
    get(context, index, Value::as_int, Context::to_int)
}

/// `sgs_GetInt` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetIntP(context: ContextPointer, variable: Pointer<sgs_Variable>) -> sgs_Int {
    context.attempt(|vm| Ok(vm.to_int(&variable.value(vm, "sgs_GetIntP: var")?)))
}

/// An item as a real. A missing item gives 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetReal(context: ContextPointer, index: sgs_StkIdx) -> sgs_Real {
    get(context, index, Value::as_number, Context::to_real)
}

/// `sgs_GetReal` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetRealP(context: ContextPointer, variable: Pointer<sgs_Variable>) -> sgs_Real {
    context.attempt(|vm| Ok(vm.to_real(&variable.value(vm, "sgs_GetRealP: var")?)))
}

/// An item as a pointer: a string's bytes, an object's data, or a number as an address. A missing item gives NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetPtr(context: ContextPointer, index: sgs_StkIdx) -> *mut c_void {
    context.attempt(|vm| Ok(vm.to_pointer(&stack::inspect(vm, index, Value::clone).ok_or(Failed)?)))
}

/// `sgs_GetPtr` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetPtrP(context: ContextPointer, variable: Pointer<sgs_Variable>) -> *mut c_void {
    context.attempt(|vm| Ok(vm.to_pointer(&variable.value(vm, "sgs_GetPtrP: var")?)))
}

/// Makes an item a string, in place, and returns its bytes, or NULL if there is no item. `size` may be NULL.
/// The bytes last as long as the string does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ToStringBuf(
    context: ContextPointer,
    index: sgs_StkIdx,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    let convert = move |vm: &Context| {
        let string = stack::convert_to_string(vm, index, |item| vm.to_string(item).ok()).ok_or(Failed)?;
        Ok(string_parts(&string, size))
    };
    context.quickly(|vm| exact_string(vm, index, size), convert)
}

/// `sgs_ToStringBuf` for a variable that the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ToStringBufP(
    context: ContextPointer,
    variable: Pointer<sgs_Variable>,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    context.attempt(|vm| convert_variable(variable, vm.to_string(&variable.value(vm, "sgs_ToStringBufP: var")?)?, size))
}

/// Like `sgs_ToStringBuf`, but an object becomes only the name of its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ToStringBufFast(
    context: ContextPointer,
    index: sgs_StkIdx,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    context.attempt(|vm| {
        let string = stack::convert_to_string(vm, index, |item| to_brief_string(vm, item).ok()).ok_or(Failed)?;
        Ok(string_parts(&string, size))
    })
}

/// `sgs_ToStringBufFast` for a variable that the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ToStringBufFastP(
    context: ContextPointer,
    variable: Pointer<sgs_Variable>,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    context.attempt(|vm| {
        convert_variable(variable, to_brief_string(vm, &variable.value(vm, "sgs_ToStringBufFastP: var")?)?, size)
    })
}

/// Reads an item as a bool. Takes only bools, numbers and objects. `out` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseBool(context: ContextPointer, index: sgs_StkIdx, out: Pointer<sgs_Bool>) -> SGSBOOL {
    parse(context, index, out, exact_bool, |vm, item| vm.parse_bool(item).map(sgs_Bool::from))
}

/// Reads an item as an int. Takes what `sgs_ParseBool` does, and strings that start with a number. `out` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseInt(context: ContextPointer, index: sgs_StkIdx, out: Pointer<sgs_Int>) -> SGSBOOL {
    parse(context, index, out, Value::as_int, Context::parse_int)
}

/// Reads an item as a real. Refuses what `sgs_ParseInt` does. `out` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseReal(context: ContextPointer, index: sgs_StkIdx, out: Pointer<sgs_Real>) -> SGSBOOL {
    parse(context, index, out, Value::as_number, Context::parse_real)
}

/// Reads a pointer. Null and a missing item give NULL, and all else is refused. `out` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParsePtr(
    context: ContextPointer,
    index: sgs_StkIdx,
    out: Pointer<*mut c_void>,
) -> SGSBOOL {
    context.with(|vm| {
        let pointer = vm.parse_pointer(&stack::item(vm, index).unwrap_or_default());
        pointer.map(|pointer| out.set(pointer)).is_some().into()
    })
}

/// Makes an item a string, in place, and gives its bytes. Refuses null and functions. `out` and `size` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseString(
    context: ContextPointer,
    index: sgs_StkIdx,
    out: Pointer<*mut c_char>,
    size: Pointer<sgs_SizeVal>,
) -> SGSBOOL {
    let store = move |bytes| {
        out.set(bytes);
        SGSBOOL::from(true)
    };
    let convert = move |vm: &Context| {
        let string = stack::convert_to_string(vm, index, |item| vm.parse_string(item)).ok_or(Failed)?;
        Ok(store(string_parts(&string, size)))
    };
    context.quickly(|vm| exact_string(vm, index, size).map(store), convert)
}

/// `sgs_ParseString` for a variable that the caller owns. It also refuses pointers and threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseStringP(
    context: ContextPointer,
    variable: Pointer<sgs_Variable>,
    out: Pointer<*mut c_char>,
    size: Pointer<sgs_SizeVal>,
) -> SGSBOOL {
    context.attempt(|vm| {
        let value = variable.value(vm, "sgs_ParseStringP: var")?;
        if matches!(value.type_of(), Type::Pointer | Type::Thread) {
            return Err(Failed);
        }
        let string = vm.parse_string(&value).ok_or(Failed)?;
        out.set(convert_variable(variable, string, size)?);
        Ok(true.into())
    })
}

/// Whether an item is a function, or an object with a `call` callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsCallable(context: ContextPointer, index: sgs_StkIdx) -> SGSBOOL {
    context.with(|vm| stack::item(vm, index).is_some_and(|item| item.is_callable()).into())
}

/// `sgs_IsCallable` for a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsCallableP(variable: Pointer<sgs_Variable>) -> SGSBOOL {
    guard(|| variable.borrow().is_callable().into())
}

/// Whether the `size` bytes start with a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IsNumericString(bytes: CText, size: sgs_SizeVal) -> SGSBOOL {
    // SAFETY: the host passed the size with the pointer.
    guard(|| unsafe { bytes.with_size(size) }.and_then(sgs_vm::parse_number).is_some().into())
}
