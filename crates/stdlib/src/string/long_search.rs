//! Searching a text that is too long to search between two checks for a stop.
//!
//! The usual search is run on one window of the text after another. A very long needle would take that search too long
//! even to prepare, so it is found by a rolling hash, as Karp and Rabin do, which can be stopped at any byte.

use foldhash::fast::RandomState;
use memchr::memmem::{Finder, FinderRev};
use sgs_vm::{Result, Watch};
use std::hash::BuildHasher;

/// The bytes that the usual search gets at once. On the worst input it needs some milliseconds for them.
pub const WINDOW: usize = 1 << 20;

/// The longest needle for the usual search. Windows overlap by a needle, so this keeps the waste to a quarter.
pub const LONGEST_NEEDLE: usize = WINDOW / 4;

/// A prime for which a remainder needs no division.
const MODULUS: u64 = (1 << 61) - 1;

/// Where `needle` first occurs in `text`.
#[cold]
pub fn find(watch: Watch, text: &[u8], needle: &[u8]) -> Result<Option<usize>> {
    if needle.len() <= LONGEST_NEEDLE {
        return find_with(watch, text, &Finder::new(needle));
    }
    roll(watch, text.iter(), needle.iter(), |passed| text[passed..].starts_with(needle))
}

/// [`find`] with a `finder` for a needle that is not too long.
pub fn find_with(watch: Watch, text: &[u8], finder: &Finder) -> Result<Option<usize>> {
    let mut start = 0;
    loop {
        let end = text.len().min(start + WINDOW);
        match finder.find(&text[start..end]) {
            None if end < text.len() => start = end + 1 - finder.needle().len(),
            found => return Ok(found.map(|found| start + found)),
        }
        watch.check()?;
    }
}

/// Where `needle` last occurs in `text`.
#[cold]
pub fn find_last(watch: Watch, text: &[u8], needle: &[u8]) -> Result<Option<usize>> {
    if needle.len() > LONGEST_NEEDLE {
        let is_match = |passed: usize| text[..text.len() - passed].ends_with(needle);
        let passed = roll(watch, text.iter().rev(), needle.iter().rev(), is_match)?;
        return Ok(passed.map(|passed| text.len() - passed - needle.len()));
    }
    let (finder, mut end) = (FinderRev::new(needle), text.len());
    loop {
        let start = end.saturating_sub(WINDOW);
        match finder.rfind(&text[start..end]) {
            None if start > 0 => end = start + needle.len() - 1,
            found => return Ok(found.map(|found| start + found)),
        }
        watch.check()?;
    }
}

/// `(left * right + added) % MODULUS`, for factors below the modulus.
fn multiply_add(left: u64, right: u64, added: u64) -> u64 {
    let whole = u128::from(left) * u128::from(right) + u128::from(added);
    let folded = (whole as u64 & MODULUS) + (whole >> 61) as u64;
    if folded >= MODULUS { folded - MODULUS } else { folded }
}

/// How many bytes of `text` come before the first place that has the hash of `needle` and passes `is_match`.
fn roll<'a, Bytes: ExactSizeIterator<Item = &'a u8> + Clone>(
    watch: Watch,
    text: Bytes,
    needle: Bytes,
    is_match: impl Fn(usize) -> bool,
) -> Result<Option<usize>> {
    if needle.len() > text.len() {
        return Ok(None);
    }
    // With a base that the script cannot know, no text has many places with the right hash and the wrong bytes.
    let base = RandomState::default().hash_one(needle.len()) % MODULUS;
    let (mut entering, mut wanted, mut hash, mut weight) = (text.clone(), 0, 0, 1);
    for pair in watch.over(needle.zip(&mut entering)) {
        let (&of_needle, &of_text) = pair?;
        (wanted, hash) = (multiply_add(wanted, base, of_needle.into()), multiply_add(hash, base, of_text.into()));
        weight = multiply_add(weight, base, 0);
    }
    for (passed, leaving) in watch.over(text).enumerate() {
        if hash == wanted && is_match(passed) {
            return Ok(Some(passed));
        }
        let Some(&entered) = entering.next() else { break };
        let change = multiply_add((*leaving?).into(), MODULUS - weight, entered.into());
        hash = multiply_add(hash, base, change);
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::OwnedEngine;

    #[test]
    fn a_needle_is_found_at_the_ends_and_across_the_edge_of_a_window() {
        // SAFETY: it is the test's only engine, and is declared before every handle.
        let vm = unsafe { OwnedEngine::new(Default::default()) }.unwrap();
        for size in [2, 100, LONGEST_NEEDLE + 1] {
            let (length, mut needle) = (WINDOW + 3 * size, vec![b'a'; size]);
            (needle[0], needle[size - 1]) = (b'<', b'>');
            for place in [0, WINDOW - size, WINDOW - size + 1, 3 * size - 1, 3 * size, length - size] {
                let mut text = vec![b'a'; length];
                text[place..place + size].copy_from_slice(&needle);
                assert_eq!(find(vm.watch(), &text, &needle), Ok(Some(place)));
                assert_eq!(find_last(vm.watch(), &text, &needle), Ok(Some(place)));
            }
            assert_eq!(find(vm.watch(), &vec![b'a'; length], &needle), Ok(None));
            assert_eq!(find_last(vm.watch(), &needle[1..], &needle), Ok(None));
        }
    }
}
