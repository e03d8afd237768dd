//! Finding, counting and comparing.

use super::long_search::{self, LONGEST_NEEDLE, WINDOW};
use super::{from_either_end, nearest};
use memchr::memmem::{self, Finder};
use memchr::{memchr, memrchr};
use sgs_vm::{Context, Result, Str, Value, Watch};
use std::cmp::Ordering;

/// In a text shorter than this, trying each place is done before a vector search has been set up.
const SHORT_TEXT: usize = 32;

/// Where `needle` first occurs in `text`.
#[inline]
pub fn position(watch: Watch, text: &[u8], needle: &[u8]) -> Result<Option<usize>> {
    if text.len() > WINDOW && needle.len() > 1 {
        long_search::find(watch, text, needle)
    } else {
        Ok(position_at_once(text, needle))
    }
}

/// [`position`] for a text that fits a window, or a needle of one byte.
#[inline]
fn position_at_once(text: &[u8], needle: &[u8]) -> Option<usize> {
    match needle {
        [] => Some(0),
        [byte] if text.len() < SHORT_TEXT => text.iter().position(|each| each == byte),
        [byte] => memchr(*byte, text),
        [first, ..] if text.len() < SHORT_TEXT => {
            text.windows(needle.len()).position(|window| window[0] == *first && window == needle)
        }
        _ if needle.len() > text.len() => None,
        _ => memmem::find(text, needle),
    }
}

/// Searches one text for one needle, again and again, with the set-up done once.
pub struct Search<'a> {
    watch: Watch,
    text: &'a [u8],
    needle: &'a [u8],
    finder: Option<Finder<'a>>,
}

impl<'a> Search<'a> {
    /// Prepares to look for `needle`, which must not be empty.
    #[inline]
    pub fn new(watch: Watch, text: &'a [u8], needle: &'a [u8]) -> Self {
        let finder =
            ((2..=LONGEST_NEEDLE).contains(&needle.len()) && text.len() >= SHORT_TEXT).then(|| Finder::new(needle));
        Self { watch, text, needle, finder }
    }

    /// The first occurrence at or after `start`.
    #[inline(always)]
    pub fn next_from(&self, start: usize) -> Result<Option<usize>> {
        let Some(rest) = self.text.get(start..) else { return Ok(None) };
        let found = match &self.finder {
            _ if rest.len() > WINDOW => self.next_in_long(rest)?,
            Some(finder) => finder.find(rest),
            None => position_at_once(rest, self.needle),
        };
        Ok(found.map(|found| start + found))
    }

    /// All the occurrences in one window take only milliseconds together, so the last window needs no checks.
    #[inline(never)]
    fn next_in_long(&self, rest: &[u8]) -> Result<Option<usize>> {
        self.watch.check()?;
        match &self.finder {
            Some(finder) => long_search::find_with(self.watch, rest, finder),
            None => position(self.watch, rest, self.needle),
        }
    }

    /// The occurrences from left to right, leaving out those that overlap an earlier one.
    #[inline]
    pub fn occurrences(&self) -> impl Iterator<Item = Result<usize>> {
        let mut start = 0;
        std::iter::from_fn(move || {
            Some(self.next_from(start).transpose()?.inspect(|found| start = found + self.needle.len()))
        })
    }

    /// How many of those there are.
    #[inline]
    pub fn count(&self) -> Result<usize> {
        self.occurrences().try_fold(0, |count, found| found.map(|_| count + 1))
    }

    /// The stretches of the text around the occurrences: one more than there are of those.
    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = Result<&'a [u8]>> {
        let mut start = 0;
        self.occurrences()
            .chain([Ok(self.text.len())])
            .map(move |end| end.map(|end| &self.text[std::mem::replace(&mut start, end + self.needle.len())..end]))
    }

    /// Counts overlapping occurrences too. Where they follow each other closely they do so at a fixed stride, and only
    /// the bytes that each adds are compared, which keeps a long run of them linear.
    fn count_overlapping(&self) -> Result<usize> {
        let size = self.needle.len();
        let Some(mut found) = self.next_from(0)? else { return Ok(0) };
        let (mut count, mut stride) = (1, size);
        loop {
            self.watch.check()?;
            let repeats = stride < size && self.text[found + size..].starts_with(&self.needle[size - stride..]);
            let next = if repeats { Some(found + stride) } else { self.next_from(found + 1)? };
            let Some(next) = next else { return Ok(count) };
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
    let search = Search::new(vm.watch(), &text, &needle);
    match *needle {
        [byte] => Ok(memchr::memchr_iter(byte, &text).count()),
        _ if overlap == Some(true) => search.count_overlapping(),
        _ => search.count(),
    }
}

#[inline(always)]
fn start_at(text: &[u8], offset: i64) -> usize {
    nearest(from_either_end(offset, text.len()), text.len())
}

/// `string_find`
pub fn find(vm: &Context, text: Str, needle: Str, offset: Option<i64>) -> Result<Option<usize>> {
    require_needle(vm, &needle)?;
    let start = start_at(&text, offset.unwrap_or(0));
    Ok(position(vm.watch(), &text[start..], &needle)?.map(|found| start + found))
}

pub(super) fn find_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let (text, needle, offset) = match arguments {
        [text, needle] => (text.as_str()?, needle.as_str()?, 0),
        [text, needle, offset] => (text.as_str()?, needle.as_str()?, offset.as_int()?),
        _ => return None,
    };
    let start = start_at(text, offset);
    let find = || position_at_once(&text[start..], needle).map(|found| start + found).into();
    (!needle.is_empty() && (text.len() - start <= WINDOW || needle.len() == 1)).then(find)
}

/// `string_find_rev`
pub fn find_last(vm: &Context, text: Str, needle: Str, offset: Option<i64>) -> Result<Option<usize>> {
    require_needle(vm, &needle)?;
    let latest = from_either_end(offset.unwrap_or(-1), text.len());
    let searched = &text[..nearest(latest.saturating_add(needle.len() as i64), text.len())];
    Ok(match *needle {
        [byte] => memrchr(byte, searched),
        _ if needle.len() > searched.len() => None,
        _ if searched.len() > WINDOW => long_search::find_last(vm.watch(), searched, &needle)?,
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
        // SAFETY: it is the test's only engine, and is declared before every handle.
        let vm = unsafe { crate::OwnedEngine::new(Default::default()) }.unwrap();
        for seed in 0..400_u64 {
            let bits = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let text = spell(bits & bits >> 7, SHORT_TEXT - 8 + seed as usize % 32);
            for needle in (2..=6).flat_map(|size| (0..1 << size).map(move |bits| spell(bits, size))) {
                let expected = text.windows(needle.len()).filter(|window| *window == needle).count();
                assert_eq!(Search::new(vm.watch(), &text, &needle).count_overlapping(), Ok(expected));
            }
        }
    }
}
