//! The patterns that an engine compiled last. Scripts pass the text of a pattern on every call, usually in a loop.

use std::cell::RefCell;
use std::rc::Rc;

use sgs_regex::Regex;
use sgs_regex::limits::COMPILED_BYTES_PER_BYTE;
use sgs_vm::{Context, Engine, Extension, Result, WorkArea};

/// How many patterns are kept: enough for a tokenizer's loop, and few enough to search one by one.
const CACHED_PATTERNS: usize = 32;

/// Longer patterns are compiled on each call, which keeps the cache small whatever a script does.
const LONGEST_CACHED_PATTERN: usize = 1024;

struct Entry {
    text: Box<[u8]>,
    /// Shared with the caller, so that a search does not keep the cache borrowed.
    regex: Rc<Regex>,
}

/// The latest used comes first.
struct Cache(RefCell<Vec<Entry>>);

impl Extension for Cache {
    fn new(_: &Engine) -> Self {
        Self(RefCell::default())
    }
}

/// The pattern with this `text`, from the cache or else from `compile`.
pub fn get_or_compile(
    vm: &Context,
    area: WorkArea,
    text: &[u8],
    compile: impl FnOnce() -> Result<Regex>,
) -> Result<Rc<Regex>> {
    let cache = vm.engine().extension::<Cache>()?;
    if let Some(regex) = cache.find(text) {
        return Ok(regex);
    }
    let regex = Rc::new(compile()?);
    if text.len() <= LONGEST_CACHED_PATTERN {
        let mut entries = cache.0.borrow_mut();
        let evicted =
            if entries.len() == CACHED_PATTERNS { entries.pop().map_or(0, |last| last.text.len()) } else { 0 };
        area.retain(evicted * COMPILED_BYTES_PER_BYTE, text.len() * COMPILED_BYTES_PER_BYTE);
        entries.insert(0, Entry { text: text.into(), regex: Rc::clone(&regex) });
    }
    Ok(regex)
}

impl Cache {
    fn find(&self, text: &[u8]) -> Option<Rc<Regex>> {
        let mut entries = self.0.borrow_mut();
        let index = entries.iter().position(|entry| *entry.text == *text)?;
        entries[..=index].rotate_right(1);
        Some(Rc::clone(&entries[0].regex))
    }
}
