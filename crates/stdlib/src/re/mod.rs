//! The `re` library: script functions on top of [`sgs_regex`], which holds the syntax and the matching.

mod cache;

use std::rc::Rc;

use sgs_regex::limits::{COMPILED_BYTES_PER_BYTE, MAX_GROUP_DEPTH, MAX_PATTERN_BYTES};
use sgs_regex::{BudgetExceeded, Captures, Modifiers, Regex};
use sgs_vm::native::Library;
use sgs_vm::{Array, Context, Failed, Result, Str, Value, native};

const RETURN_CAPTURED: i64 = 1;
const RETURN_OFFSETS: i64 = 2;
const RETURN_BOTH: i64 = RETURN_CAPTURED | RETURN_OFFSETS;

/// The globals of `include "re"`.
pub static LIBRARY: Library = Library {
    functions: &[native!("re_match", find), native!("re_match_all", find_all), native!("re_replace", replace)],
    integers: &[
        ("RE_RETURN_CAPTURED", RETURN_CAPTURED),
        ("RE_RETURN_OFFSETS", RETURN_OFFSETS),
        ("RE_RETURN_BOTH", RETURN_BOTH),
    ],
    ..Library::EMPTY
};

/// Defines the globals of the library.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// Passes if the native stack has room for `pattern`. Parsing recurses for each group inside another, and so does building
/// the automaton, which may happen in any later search.
fn check_stack(vm: &Context, pattern: &[u8]) -> Result<()> {
    const BYTES_PER_GROUP: usize = if cfg!(debug_assertions) { 1_400 } else { 700 };
    /// This many fit the stack that every library function can count on.
    const FREE_GROUPS: usize = 12;
    if pattern.len() <= 2 * FREE_GROUPS {
        return Ok(());
    }
    match memchr::memchr_iter(b'(', pattern).take(MAX_GROUP_DEPTH).count() {
        ..=FREE_GROUPS => Ok(()),
        groups => vm.require_native_stack((FREE_GROUPS / 2 + groups) * BYTES_PER_GROUP),
    }
}

/// Compiles a pattern with its delimiters and modifiers, such as `/a+/i`, or warns.
pub fn compile(vm: &Context, pattern: &[u8]) -> Result<Rc<Regex>> {
    check_stack(vm, pattern)?;
    cache::get_or_compile(vm, pattern, || {
        let [delimiter @ 1..=u8::MAX, rest @ ..] = pattern else {
            return Err(vm.warn("argument 2 (pattern) is empty"));
        };
        let end = memchr::memchr(*delimiter, rest)
            .ok_or_else(|| vm.warn("unmatched pattern/modifier separator defined at character 0"))?;
        // The original reads the modifiers as a C string.
        let letters = rest[end + 1..].split(|&byte| byte == 0).next().unwrap_or_default();
        vm.engine().heap().ensure_working_memory(end.min(MAX_PATTERN_BYTES) * COMPILED_BYTES_PER_BYTE)?;
        // A last backslash does not keep the delimiter from ending the expression, but does make it a part of it.
        let is_escaped = rest[..end].iter().rev().take_while(|byte| **byte == b'\\').count() % 2 == 1;
        Modifiers::parse(letters)
            .and_then(|modifiers| Regex::new(&rest[..end + usize::from(is_escaped)], modifiers))
            .map_err(|error| vm.warn(format_args!("failed to parse the pattern - {error}")))
    })
}

fn over_budget(vm: &Context, exceeded: BudgetExceeded) -> Failed {
    vm.warn(format_args!("{exceeded}"))
}

/// A long search uses up steps, and ends with the script.
fn must_stop(vm: &Context) -> impl Fn() -> bool {
    || vm.engine().step().is_err()
}

/// The arguments that `re_match` and `re_match_all` share.
struct Search {
    text: Str,
    regex: Rc<Regex>,
    /// The `RE_RETURN_` bits.
    details: i64,
    offset: usize,
}

impl Search {
    fn new(vm: &Context, text: Str, pattern: &[u8], flags: Option<i64>, offset: Option<i64>) -> Result<Self> {
        let offset = offset.map_or(0, |offset| if offset < 0 { offset + text.len() as i64 } else { offset });
        let offset = usize::try_from(offset).ok().filter(|&offset| offset <= text.len());
        // It is argument 4, but this is the original's text.
        let offset = offset.ok_or_else(|| vm.warn("argument 5 (offset) out of bounds"))?;
        Ok(Self { text, regex: compile(vm, pattern)?, details: flags.unwrap_or(0) & RETURN_BOTH, offset })
    }

    fn describe(&self, vm: &Context, found: &Captures) -> Result<Array> {
        let captures = Array::with_capacity(vm.engine(), self.regex.capture_count())?;
        for index in 0..self.regex.capture_count() {
            let range = found.group(index);
            let text = || range.clone().map(|range| vm.string(&self.text[range])).transpose().map(Value::from);
            let start = Value::from(range.as_ref().map(|range| range.start));
            let end = Value::from(range.as_ref().map(|range| range.end));
            captures.push(match self.details {
                RETURN_CAPTURED => text()?,
                RETURN_OFFSETS => Array::from_values(vm.engine(), [start, end])?.into(),
                _ => Array::from_values(vm.engine(), [text()?, start, end])?.into(),
            })?;
        }
        Ok(captures)
    }
}

fn find(vm: &Context, text: Str, pattern: Str, flags: Option<i64>, offset: Option<i64>) -> Result<Value> {
    let search = Search::new(vm, text, &pattern, flags, offset)?;
    let found = search.regex.matches(&search.text, search.offset).stopping_when(&must_stop(vm)).next();
    match found.transpose().map_err(|exceeded| over_budget(vm, exceeded))? {
        Some(found) if search.details != 0 => Ok(search.describe(vm, &found)?.into()),
        found => Ok(found.is_some().into()),
    }
}

fn find_all(vm: &Context, text: Str, pattern: Str, flags: Option<i64>, offset: Option<i64>) -> Result<Value> {
    let search = Search::new(vm, text, &pattern, flags, offset)?;
    let must_stop = must_stop(vm);
    let matches = search.regex.matches(&search.text, search.offset).stopping_when(&must_stop);
    let mut matches = matches.map(|found| found.map_err(|exceeded| over_budget(vm, exceeded)));
    if search.details == 0 {
        return matches.try_fold(0_usize, |count, found| found.map(|_| count + 1)).map(Value::from);
    }
    let all = Array::with_capacity(vm.engine(), 0)?;
    matches.try_for_each(|found| all.push(search.describe(vm, &found?)?))?;
    Ok(all.into())
}

fn replace(vm: &Context, text: Str, pattern: Str, replacement: Str) -> Result<Str> {
    let regex = compile(vm, &pattern)?;
    let mut replaced = vm.buffer();
    replaced.reserve(text.len())?;
    let write = |piece: &[u8]| if vm.engine().is_stopping() { Err(Failed) } else { replaced.write(piece) };
    let outcome = regex.matches(&text, 0).stopping_when(&must_stop(vm)).replace(&replacement, write)?;
    outcome.map_err(|exceeded| over_budget(vm, exceeded))?;
    vm.string(&replaced)
}
