//! Replacing. Several replacements run one after another, so each sees the result of those before it.

use super::Writer;
use super::bytes::mapped;
use super::search::Search;
use sgs_vm::{Array, Context, Failed, Result, Str, Value};

/// The result is measured before it is written. This many occurrences are remembered meanwhile, and not searched for again.
const REMEMBERED_PLACES: usize = 128;

/// `text` with `new` for each `old`. An empty `old` occurs nowhere.
pub fn replaced(vm: &Context, text: &Str, old: &[u8], new: &[u8]) -> Result<Str> {
    if let (&[old], &[new]) = (old, new) {
        return mapped(vm, text, |&byte| if byte == old { new } else { byte });
    }
    if old.is_empty() {
        return Ok(text.clone());
    }
    let (search, mut first_places, mut count) = (Search::new(vm.watch(), text, old), [0_u32; REMEMBERED_PLACES], 0);
    for found in search.occurrences() {
        let found = found?;
        if let Some(place) = first_places.get_mut(count) {
            *place = found as u32;
        }
        count += 1;
    }
    if count == 0 {
        return Ok(text.clone());
    }
    let size = (text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len()));
    vm.build_string(size, |bytes| {
        let (mut out, mut start) = (Writer(bytes), 0);
        for index in 0..count {
            let found = match first_places.get(index) {
                Some(place) => *place as usize,
                None => search.next_from(start)?.ok_or(Failed)?,
            };
            out.put(&text[start..found]);
            out.put(new);
            start = found + old.len();
        }
        out.put(&text[start..]);
        Ok(())
    })
}

fn string_argument(vm: &Context, index: usize, expected: &str) -> Result<Str> {
    let parsed = vm.stack_item(index).and_then(|value| vm.parse_string(&value));
    parsed.ok_or_else(|| vm.argument_error(index, false, expected))
}

fn array_argument(vm: &Context, index: usize) -> Option<Array> {
    vm.stack_item(index)?.as_array().cloned()
}

/// `string_replace`
pub fn replace(vm: &Context, text: Str) -> Result<Str> {
    let Some(olds) = array_argument(vm, 1) else {
        let old = string_argument(vm, 1, "array or string")?;
        if array_argument(vm, 2).is_some() {
            return Err(vm.argument_error(2, false, "string"));
        }
        return replaced(vm, &text, &old, &vm.argument::<Str>(2)?);
    };
    let news = match array_argument(vm, 2) {
        Some(news) => news,
        None => Array::from_values(vm.engine(), [string_argument(vm, 2, "array or string")?.into()])?,
    };
    olds.items().enumerate().try_fold(text, |text, (index, old)| {
        let new = index.checked_rem(news.len()).and_then(|index| news.get(index));
        let new = new.ok_or_else(|| vm.warn("argument 3 (replacements) must not be empty"))?;
        // The original gives null, without a word, for an item that is no string.
        let (old, new) = (vm.parse_string(&old?).ok_or(Failed)?, vm.parse_string(&new).ok_or(Failed)?);
        replaced(vm, &text, &old, &new)
    })
}

/// `string_translate`
pub fn translate(vm: &Context, mut text: Str, pairs: Option<Value>) -> Result<Str> {
    let iterator = vm.iterator(&pairs.unwrap_or_default()).map_err(|_| vm.argument_error(1, false, "iterable"))?;
    while vm.next_entry(&iterator)? {
        let (old, new) = vm.iterator_entry(&iterator, true, true)?;
        let (old, new) =
            vm.parse_string(&old).zip(vm.parse_string(&new)).ok_or_else(|| vm.warn("failed to read data"))?;
        text = replaced(vm, &text, &old, &new)?;
    }
    Ok(text)
}
