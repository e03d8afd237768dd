//! Making strings byte by byte, and reading single bytes.

use super::{LEFT, RIGHT, from_either_end};
use sgs_vm::native::Rest;
use sgs_vm::{Context, Result, Str, Value};

/// `string_reverse`
pub fn reverse(vm: &Context, text: Str) -> Result<Str> {
    vm.build_string(text.len(), |bytes| {
        bytes.copy_from_slice(&text);
        bytes.reverse();
        Ok(())
    })
}

/// Fills `bytes` with copies of `pattern`, doubling what is there each time.
fn tile(bytes: &mut [u8], pattern: &[u8]) {
    let mut filled = pattern.len().min(bytes.len());
    bytes[..filled].copy_from_slice(&pattern[..filled]);
    while 0 < filled && filled < bytes.len() {
        let more = filled.min(bytes.len() - filled);
        bytes.copy_within(..more, filled);
        filled += more;
    }
}

/// `string_pad`. The text is laid over a background of the pattern, so the pattern runs on behind it.
pub fn pad(vm: &Context, text: Str, size: i64, pattern: Option<Str>, sides: Option<i64>) -> Result<Str> {
    let sides = sides.unwrap_or(RIGHT) & (LEFT | RIGHT);
    if size <= text.len() as i64 || sides == 0 {
        return Ok(text);
    }
    let pattern = pattern.as_deref().unwrap_or(b" ");
    if pattern.is_empty() {
        return Err(vm.warn("argument 3 (pattern) length must be bigger than 0"));
    }
    vm.build_string(size.try_into().unwrap_or(usize::MAX), |bytes| {
        let start = match sides {
            RIGHT => 0,
            LEFT => bytes.len() - text.len(),
            _ => (bytes.len() - text.len()).div_ceil(2),
        };
        tile(bytes, pattern);
        bytes[start..start + text.len()].copy_from_slice(&text);
        Ok(())
    })
}

/// `string_repeat`
pub fn repeat(vm: &Context, text: Str, count: i64) -> Result<Str> {
    if count < 0 {
        return Err(vm.warn("argument 2 (count) must be at least 0"));
    }
    let size = text.len().saturating_mul(count.try_into().unwrap_or(usize::MAX));
    vm.build_string(size, |bytes| {
        tile(bytes, &text);
        Ok(())
    })
}

/// `text` with `change` made to each byte.
#[inline(always)]
pub(super) fn mapped(vm: &Context, text: &[u8], change: impl Fn(&u8) -> u8) -> Result<Str> {
    match text {
        [byte] => vm.engine().character(change(byte)),
        _ => vm.build_string(text.len(), |bytes| {
            bytes.iter_mut().zip(text).for_each(|(changed, byte)| *changed = change(byte));
            Ok(())
        }),
    }
}

/// `string_toupper`
pub fn to_upper(vm: &Context, text: Str) -> Result<Str> {
    mapped(vm, &text, u8::to_ascii_uppercase)
}

/// `string_tolower`
pub fn to_lower(vm: &Context, text: Str) -> Result<Str> {
    mapped(vm, &text, u8::to_ascii_lowercase)
}

pub(super) fn to_upper_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    to_upper(vm, arguments.first()?.as_str()?.clone()).ok().map(Value::from)
}

pub(super) fn to_lower_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    to_lower(vm, arguments.first()?.as_str()?.clone()).ok().map(Value::from)
}

#[inline(always)]
fn byte_at(text: &[u8], position: i64) -> Option<i64> {
    text.get(usize::try_from(from_either_end(position, text.len())).ok()?).map(|byte| i64::from(*byte))
}

/// `string_charcode`
pub fn code_at(vm: &Context, text: Str, position: Option<i64>) -> Result<i64> {
    byte_at(&text, position.unwrap_or(0)).ok_or_else(|| vm.warn("index out of bounds"))
}

pub(super) fn code_at_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let position = arguments.get(1).map_or(Some(0), Value::as_int)?;
    byte_at(arguments.first()?.as_str()?, position).map(Value::from)
}

/// `string_frombytes`
pub fn from_bytes(vm: &Context, arguments: Rest) -> Result<Str> {
    let refuse = || vm.argument_error(0, false, "array or int");
    let byte = |code: i64| u8::try_from(code).map_err(|_| vm.warn("invalid byte value"));
    let source = arguments.get(vm, 0).filter(|_| arguments.len() == 1).ok_or_else(refuse)?;
    let Some(codes) = source.as_array() else {
        return vm.engine().character(byte(vm.parse_int(&source).ok_or_else(refuse)?)?);
    };
    let mut bytes = vm.buffer();
    bytes.reserve(codes.len())?;
    codes.items().try_for_each(|code| bytes.push(byte(vm.to_int(&code?))?))?;
    vm.finish_string(&bytes)
}

pub(super) fn from_bytes_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [code] = arguments else { return None };
    vm.engine().character(code.as_int()?.try_into().ok()?).ok().map(Value::from)
}
