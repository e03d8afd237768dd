//! Splitting at a separator, at whitespace, at any of a set of bytes, and into lines.

use super::WHITESPACE;
use crate::string::join::array_of;
use crate::string::search::Search;
use crate::string::slice::byte_set;
use sgs_vm::native::AllValid;
use sgs_vm::{Array, Context, Result, Str};

/// With a `limit`, the last piece is all that is left.
pub fn split(vm: &Context, text: Str, separator: Option<Str>, limit: Option<i64>, _: AllValid) -> Result<Array> {
    if limit.is_some_and(|limit| limit < 1) {
        return Err(vm.warn("the limit must be at least 1"));
    }
    let mut splits_left = limit.map_or(i64::MAX, |limit| limit - 1);
    let mut may_split = || {
        splits_left -= 1;
        splits_left >= 0
    };
    let Some(separator) = separator else {
        let (is_space, mut rest) = (byte_set(WHITESPACE), text.as_bytes());
        let words = std::iter::from_fn(|| {
            rest = &rest[rest.iter().position(|byte| !is_space(*byte))?..];
            let end = rest.iter().position(|byte| is_space(*byte)).filter(|_| may_split());
            rest.split_off(..end.unwrap_or(rest.len()))
        });
        return array_of(vm, words);
    };
    if separator.is_empty() {
        return Err(vm.warn("the separator must not be empty"));
    }
    let (search, mut start) = (Search::new(&text, &separator), 0);
    let ends = search.occurrences().take_while(|_| may_split()).chain([text.len()]);
    array_of(vm, ends.map(|end| &text[std::mem::replace(&mut start, end + separator.len())..end]))
}

pub fn split_any(vm: &Context, text: Str, separators: Str, skip_empty: Option<bool>, _: AllValid) -> Result<Array> {
    let is_separator = byte_set(&separators);
    array_of(vm, text.split(|byte| is_separator(*byte)).filter(|piece| skip_empty != Some(true) || !piece.is_empty()))
}

pub fn lines(vm: &Context, text: Str) -> Result<Array> {
    let mut rest = text.as_bytes();
    let lines = std::iter::from_fn(|| {
        let end = memchr::memchr2(b'\n', b'\r', rest).or((!rest.is_empty()).then_some(rest.len()))?;
        let line = rest.split_off(..end)?;
        rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    });
    array_of(vm, lines)
}
