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
        let (is_space, mut rest) = (byte_set(vm.watch(), WHITESPACE)?, text.as_bytes());
        let mut next_word = || {
            rest = &rest[vm.watch().count_leading(rest, is_space)?..];
            let size = vm.watch().count_leading(rest, |byte| !is_space(byte))?;
            Ok(rest.split_off(..if may_split() { size } else { rest.len() }).filter(|word| !word.is_empty()))
        };
        return array_of(vm, std::iter::from_fn(|| next_word().transpose()));
    };
    if separator.is_empty() {
        return Err(vm.warn("the separator must not be empty"));
    }
    let (search, mut start) = (Search::new(vm.watch(), &text, &separator), 0);
    let ends = search.occurrences().take_while(|found| found.is_err() || may_split()).chain([Ok(text.len())]);
    array_of(vm, ends.map(|end| end.map(|end| &text[std::mem::replace(&mut start, end + separator.len())..end])))
}

pub fn split_any(vm: &Context, text: Str, separators: Str, skip_empty: Option<bool>, _: AllValid) -> Result<Array> {
    let (is_separator, mut start) = (byte_set(vm.watch(), &separators)?, 0);
    let pieces = std::iter::from_fn(|| {
        let rest = text.get(start..)?;
        let size = vm.watch().count_leading(rest, |byte| !is_separator(byte)).inspect(|size| start += size + 1);
        Some(size.map(|size| &rest[..size]))
    });
    array_of(vm, pieces.filter(|piece| skip_empty != Some(true) || *piece != Ok(b"")))
}

pub fn lines(vm: &Context, text: Str) -> Result<Array> {
    let mut rest = text.as_bytes();
    let lines = std::iter::from_fn(|| {
        let end = memchr::memchr2(b'\n', b'\r', rest).or((!rest.is_empty()).then_some(rest.len()))?;
        let line = rest.split_off(..end)?;
        rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    });
    array_of(vm, lines.map(Ok))
}
