//! Finding, counting and comparing.

use super::{from_either_end, nearest};
use memchr::memmem::{self, Finder};
use memchr::{memchr, memrchr};
use sgs_vm::{Context, Result, Str, Value};
use std::cmp::Ordering;

/// In a text shorter than this, trying each place is done before a vector search has been set up.
const SHORT_TEXT: usize = 32;

/// Where `needle` first occurs in `text`.
#[inline]
pub fn position(text: &[u8], needle: &[u8]) -> Option<usize> {
    match needle {
        [] => Some(0),
        [byte] if text.len() < SHORT_TEXT => text.iter().position(|each| each == byte),
        [byte] => memchr(*byte, text),
        [first, ..] if text.len() < SHORT_TEXT => {
            text.windows(needle.len()).position(|window| window[0] == *first && window == needle)
        }
        _ => memmem::find(text, needle),
    }
}

/// Searches one text for one needle, again and again, with the set-up done once.
pub struct Search<'a> {
    text: &'a [u8],
    needle: &'a [u8],
    finder: Option<Finder<'a>>,
}

impl<'a> Search<'a> {
    /// Prepares to look for `needle`, which must not be empty.
    #[inline]
    pub fn new(text: &'a [u8], needle: &'a [u8]) -> Self {
        let finder = (needle.len() > 1 && text.len() >= SHORT_TEXT).then(|| Finder::new(needle));
        Self { text, needle, finder }
    }

    /// The first occurrence at or after `start`.
    #[inline]
    pub fn next_from(&self, start: usize) -> Option<usize> {
        let rest = self.text.get(start..)?;
        Some(start + self.finder.as_ref().map_or_else(|| position(rest, self.needle), |finder| finder.find(rest))?)
    }

    /// The occurrences from left to right, leaving out those that overlap an earlier one.
    #[inline]
    pub fn occurrences(&self) -> impl Iterator<Item = usize> {
        let mut start = 0;
        std::iter::from_fn(move || self.next_from(start).inspect(|found| start = found + self.needle.len()))
    }

    /// The stretches of the text around the occurrences: one more than there are of those.
    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = &'a [u8]> {
        let mut start = 0;
        self.occurrences().chain([self.text.len()]).map(move |end| {
            let piece = &self.text[start..end];
            start = end + self.needle.len();
            piece
        })
    }

    /// Counts overlapping occurrences too. Where they follow each other closely they do so at a fixed stride, and only
    /// the bytes that each adds are compared, which keeps a long run of them linear.
    fn count_overlapping(&self) -> usize {
        let size = self.needle.len();
        let Some(mut found) = self.next_from(0) else { return 0 };
        let (mut count, mut stride) = (1, size);
        loop {
            let repeats = stride < size && self.text[found + size..].starts_with(&self.needle[size - stride..]);
            let next = if repeats { Some(found + stride) } else { self.next_from(found + 1) };
            let Some(next) = next else { return count };
            (count, stride, found) = (count + 1, next - found, next);
        }
    }
}

fn require_needle(vm: &Context, needle: &[u8]) -> Result<()> {
    if needle.is_empty() { Err(vm.warn("argument 2 (substring) length must be bigger than 0")) } else { Ok(()) }
}

/// `string_count`
pub fn count(vm: &Context, text: Str, needle: Str, overlap: Option<bool>) -> Result<usize> {
    require_needle(vm, &needle)?;
    let search = Search::new(&text, &needle);
    Ok(match *needle {
        [byte] => memchr::memchr_iter(byte, &text).count(),
        _ if overlap == Some(true) => search.count_overlapping(),
        _ => search.occurrences().count(),
    })
}

#[inline(always)]
fn position_from(text: &[u8], needle: &[u8], offset: i64) -> Option<usize> {
    let start = nearest(from_either_end(offset, text.len()), text.len());
    position(&text[start..], needle).map(|found| start + found)
}

/// `string_find`
pub fn find(vm: &Context, text: Str, needle: Str, offset: Option<i64>) -> Result<Option<usize>> {
    require_needle(vm, &needle)?;
    Ok(position_from(&text, &needle, offset.unwrap_or(0)))
}

pub(super) fn find_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let (text, needle, offset) = match arguments {
        [text, needle] => (text.as_str()?, needle.as_str()?, 0),
        [text, needle, offset] => (text.as_str()?, needle.as_str()?, offset.as_int()?),
        _ => return None,
    };
    (!needle.is_empty()).then(|| position_from(text, needle, offset).into())
}

/// `string_find_rev`
pub fn find_last(vm: &Context, text: Str, needle: Str, offset: Option<i64>) -> Result<Option<usize>> {
    require_needle(vm, &needle)?;
    let latest = from_either_end(offset.unwrap_or(-1), text.len());
    let searched = &text[..nearest(latest.saturating_add(needle.len() as i64), text.len())];
    Ok(match *needle {
        [byte] => memrchr(byte, searched),
        _ => memmem::rfind(searched, &needle),
    })
}

/// `string_compare`. A position that one string lacks sorts below every byte.
pub fn compare(_: &Context, first: Str, second: Str, limit: Option<i64>, offset: Option<i64>) -> i64 {
    let (limit, offset) = (limit.filter(|limit| *limit > 0), offset.unwrap_or(0));
    if limit.is_none() && offset >= first.len().max(second.len()) as i64 {
        return first.len().cmp(&second.len()) as i64;
    }
    let window = |text: &[u8]| {
        let start = from_either_end(offset, text.len());
        let end = limit.map_or(i64::MAX, |limit| start.saturating_add(limit));
        nearest(start, text.len())..nearest(end, text.len())
    };
    let (left, right) = (&first[window(&first)], &second[window(&second)]);
    // Counted from the end, both windows stop at the same place, so the shorter is the one that starts late.
    let starts = if offset < 0 { left.len().cmp(&right.len()) } else { Ordering::Equal };
    starts.then_with(|| left.cmp(right)) as i64
}

pub(super) fn compare_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [first, second] = arguments else { return None };
    Some((first.as_str()?.as_bytes().cmp(second.as_str()?) as i64).into())
}

#[cfg(test)]
mod tests {
    use super::{SHORT_TEXT, Search};

    #[test]
    fn overlapping_occurrences_are_counted_as_by_trying_every_place() {
        let spell = |bits: u64, size: usize| (0..size).map(|bit| b'a' + (bits >> bit & 1) as u8).collect::<Vec<_>>();
        for seed in 0..400_u64 {
            let bits = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let text = spell(bits & bits >> 7, SHORT_TEXT - 8 + seed as usize % 32);
            for needle in (2..=6).flat_map(|size| (0..1 << size).map(move |bits| spell(bits, size))) {
                let expected = text.windows(needle.len()).filter(|window| *window == needle).count();
                assert_eq!(Search::new(&text, &needle).count_overlapping(), expected);
            }
        }
    }
}
