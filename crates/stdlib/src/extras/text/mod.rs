//! `std/text`: what the `string` library lacks. Text is bytes here too, and the character classes are those of ASCII.

mod numbers;
mod printf;
mod split;
mod substitute;

pub(super) use printf::write_formatted;

use super::position_in;
use crate::string::search::position;
use crate::string::slice::trimmed;
use crate::string::utf8::first_invalid;
use crate::string::{LEFT, RIGHT, substring};
use sgs_vm::native::{AllValid, Library};
use sgs_vm::{Array, Context, Result, Str, Value, native};

/// What C's `isspace` accepts.
const WHITESPACE: &[u8] = b" \t\n\x0B\x0C\r";

macro_rules! class {
    ($name:literal, $is_member:expr) => {
        native!($name, |vm: &Context, text: Str| is_made_of(vm, &text, $is_member))
    };
}

macro_rules! strip {
    ($name:literal, $sides:expr) => {
        native!($name, |vm: &Context, text: Str, unwanted: Option<Str>, _: AllValid| {
            trimmed(vm, &text, unwanted.as_deref().unwrap_or(WHITESPACE), $sides)
        })
    };
}

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("text_starts_with", |_: &Context, text: Str, start: Str| text.starts_with(&start)),
        native!("text_ends_with", |_: &Context, text: Str, end: Str| text.ends_with(&end)),
        native!("text_contains", contains),
        native!("text_slice", slice),
        native!("text_split", split::split),
        native!("text_split_any", split::split_any),
        native!("text_lines", split::lines),
        strip!("text_strip", LEFT | RIGHT),
        strip!("text_strip_left", LEFT),
        strip!("text_strip_right", RIGHT),
        class!("text_is_space", |byte| WHITESPACE.contains(byte)),
        class!("text_is_alpha", u8::is_ascii_alphabetic),
        class!("text_is_digit", u8::is_ascii_digit),
        class!("text_is_alnum", u8::is_ascii_alphanumeric),
        class!("text_is_hex_digit", u8::is_ascii_hexdigit),
        class!("text_is_lower", u8::is_ascii_lowercase),
        class!("text_is_upper", u8::is_ascii_uppercase),
        class!("text_is_punctuation", u8::is_ascii_punctuation),
        class!("text_is_graphic", u8::is_ascii_graphic),
        class!("text_is_printable", |byte| matches!(byte, b' '..=b'~')),
        class!("text_is_control", u8::is_ascii_control),
        native!("text_is_utf8", is_utf8),
        native!("text_bytes", bytes),
        native!("text_hash", hash),
        native!("text_format", printf::format),
        native!("text_substitute", substitute::substitute),
        native!("text_from_number", numbers::from_number),
        native!("text_to_int", numbers::to_int),
        native!("text_to_real", numbers::to_real),
        native!("text_to_number", numbers::to_number),
    ],
    ..Library::EMPTY
};

fn is_made_of(vm: &Context, text: &[u8], is_member: impl Fn(&u8) -> bool) -> Result<bool> {
    Ok(vm.watch().count_leading(text, |byte| is_member(&byte))? == text.len())
}

fn contains(vm: &Context, text: Str, needle: Str, start: Option<i64>, _: AllValid) -> Result<bool> {
    Ok(position(vm.watch(), &text[position_in(text.len(), start.unwrap_or(0))..], &needle)?.is_some())
}

fn slice(vm: &Context, text: Str, start: i64, end: Option<i64>, _: AllValid) -> Result<Str> {
    let start = position_in(text.len(), start);
    substring(vm, &text, start..position_in(text.len(), end.unwrap_or(i64::MAX)).max(start))
}

fn is_utf8(vm: &Context, subject: Value) -> Result<bool> {
    let is_character = |code: Value| code.as_int().and_then(|code| char::from_u32(code.try_into().ok()?)).is_some();
    match (subject.as_str(), subject.as_array()) {
        (Some(text), _) => Ok(first_invalid(vm.watch(), text)?.is_none()),
        (_, Some(codes)) => Ok((0..codes.len()).all(|index| codes.get(index).is_some_and(is_character))),
        _ => Err(vm.argument_error(0, false, "string or array")),
    }
}

fn bytes(vm: &Context, text: Str) -> Result<Array> {
    vm.array_of(text.iter().map(|byte| i64::from(*byte).into()))
}

/// XXH64 without its top bit. Scripts may store the result, so it never changes.
fn hash(_: &Context, text: Str, seed: Option<i64>, _: AllValid) -> i64 {
    twox_hash::XxHash64::oneshot(seed.unwrap_or(0) as u64, &text) as i64 & i64::MAX
}
