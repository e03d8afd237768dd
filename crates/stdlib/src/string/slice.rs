//! Taking a part of a string.

use super::{LEFT, NO_REVERSE_INDEX, RIGHT, STRICT_RANGES, from_either_end, nearest, substring};
use sgs_vm::{Context, Dialect, Result, Str, Value, Watch};
use std::ops::Range;

/// What `string_trim` removes by default.
const BLANKS: &[u8] = b" \t\r\n";

/// The positions that a call asks for, which may reach outside the string.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: i64,
    end: i64,
    size: usize,
    /// Whether the call counted from the end.
    is_reversed: bool,
    /// Whether [`STRICT_RANGES`] accepts it.
    is_inside: bool,
}

impl Span {
    /// From the position `first` to the position `last`, both included.
    #[inline(always)]
    fn between(size: usize, first: i64, last: Option<i64>) -> Self {
        let start = from_either_end(first, size);
        let end = last.map_or(size as i64, |last| from_either_end(last, size).saturating_add(1));
        let is_inside = 0 <= start && start < end && end <= size as i64;
        Self { start, end, size, is_reversed: first < 0 || last.is_some_and(|last| last < 0), is_inside }
    }

    /// `length` bytes from the position `first`. A negative length has the size added to it.
    #[inline(always)]
    pub(super) fn counted(vm: &Context, size: usize, first: i64, length: Option<i64>) -> Self {
        let start = from_either_end(first, size);
        let end = length.map_or(size as i64, |length| start.saturating_add(from_either_end(length, size)));
        let is_inside = (0..size as i64).contains(&start) && (start..=size as i64).contains(&end);
        // As in the original, a span that ends just before the string takes its first byte. The 0.9 manual rules that out.
        let end = if start < 0 && end == 0 && vm.engine().dialect() != Dialect::V09 { 1 } else { end };
        Self { start, end, size, is_reversed: first < 0 || length.is_some_and(|length| length < 0), is_inside }
    }

    #[inline(always)]
    fn clipped(self) -> Range<usize> {
        let start = nearest(self.start, self.size);
        start..nearest(self.end, self.size).max(start)
    }

    /// The part that is inside the string, if `flags` accept the span.
    pub(super) fn checked(self, vm: &Context, flags: Option<i64>) -> Result<Range<usize>> {
        let flags = flags.unwrap_or(0);
        if flags & NO_REVERSE_INDEX != 0 && self.is_reversed {
            return Err(vm.warn("detected negative indices"));
        }
        if flags & STRICT_RANGES != 0 && !self.is_inside {
            return Err(vm.warn("invalid character range"));
        }
        Ok(self.clipped())
    }
}

/// `string_cut`
pub fn cut(vm: &Context, text: Str, first: i64, last: Option<i64>, flags: Option<i64>) -> Result<Str> {
    substring(vm, &text, Span::between(text.len(), first, last).checked(vm, flags)?)
}

/// `string_part`
pub fn part(vm: &Context, text: Str, first: i64, length: Option<i64>, flags: Option<i64>) -> Result<Str> {
    substring(vm, &text, Span::counted(vm, text.len(), first, length).checked(vm, flags)?)
}

#[inline(always)]
fn slice_directly(vm: &Context, arguments: &[Value], span: impl Fn(usize, i64, Option<i64>) -> Span) -> Option<Value> {
    let (text, first, second) = match arguments {
        [text, first] => (text.as_str()?, first.as_int()?, None),
        [text, first, second] => (text.as_str()?, first.as_int()?, Some(second.as_int()?)),
        _ => return None,
    };
    substring(vm, text, span(text.len(), first, second).clipped()).ok().map(Value::from)
}

pub(super) fn cut_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    slice_directly(vm, arguments, Span::between)
}

pub(super) fn part_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    slice_directly(vm, arguments, |size, first, length| Span::counted(vm, size, first, length))
}

/// A test for being one of `members`, which takes the same time however many there are.
#[inline]
pub fn byte_set(watch: Watch, members: &[u8]) -> Result<impl Fn(u8) -> bool + Copy + use<>> {
    let mut bits = [0_u64; 4];
    for piece in watch.pieces(members) {
        piece?.iter().for_each(|member| bits[usize::from(member / 64)] |= 1 << (member % 64));
    }
    Ok(move |byte: u8| bits[usize::from(byte / 64)] & (1 << (byte % 64)) != 0)
}

/// `text` without the bytes of `unwanted` at the given `sides`.
#[inline]
pub fn trimmed(vm: &Context, text: &Str, unwanted: &[u8], sides: i64) -> Result<Str> {
    let is_unwanted = byte_set(vm.watch(), unwanted)?;
    let start = if sides & LEFT == 0 { 0 } else { vm.watch().count_leading(text, is_unwanted)? };
    let cut = if sides & RIGHT == 0 { 0 } else { vm.watch().count_trailing(&text[start..], is_unwanted)? };
    substring(vm, text, start..text.len() - cut)
}

/// `string_trim`
pub fn trim(vm: &Context, text: Str, unwanted: Option<Str>, sides: Option<i64>) -> Result<Str> {
    trimmed(vm, &text, unwanted.as_deref().unwrap_or(BLANKS), sides.unwrap_or(LEFT | RIGHT))
}

pub(super) fn trim_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [text] = arguments else { return None };
    trimmed(vm, text.as_str()?, BLANKS, LEFT | RIGHT).ok().map(Value::from)
}
