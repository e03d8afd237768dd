//! The `re` library: script functions on top of [`sgs_regex`], which holds the syntax and the matching.

mod cache;

use std::rc::Rc;

use sgs_regex::limits::{COMPILED_BYTES_PER_BYTE, MAX_GROUP_DEPTH, MAX_PATTERN_BYTES};
use sgs_regex::{BudgetExceeded, Captures, Matches, Modifiers, Regex};
use sgs_vm::native::Library;
use sgs_vm::{Array, Context, Failed, Result, Str, Value, WorkArea, native};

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
fn compile(vm: &Context, area: WorkArea, pattern: &[u8]) -> Result<Rc<Regex>> {
    check_stack(vm, pattern)?;
    cache::get_or_compile(vm, area, pattern, || {
        let [delimiter @ 1..=u8::MAX, rest @ ..] = pattern else {
            return Err(vm.warn("argument 2 (pattern) is empty"));
        };
        let end = memchr::memchr(*delimiter, rest)
            .ok_or_else(|| vm.warn("unmatched pattern/modifier separator defined at character 0"))?;
        // The original reads the modifiers as a C string.
        let letters = &rest[end + 1..];
        let letters = &letters[..memchr::memchr(0, letters).unwrap_or(letters.len())];
        area.ensure_room(compiled_size(&rest[..end]))?;
        // A last backslash does not keep the delimiter from ending the expression, but does make it a part of it.
        let is_escaped = vm.watch().count_trailing(&rest[..end], |byte| byte == b'\\')? % 2 == 1;
        Modifiers::parse(letters)
            .and_then(|modifiers| Regex::new(&rest[..end + usize::from(is_escaped)], modifiers))
            .map_err(|error| vm.warn(format_args!("failed to parse the pattern - {error}")))
    })
}

/// The memory that the compiled form of `pattern` may take.
fn compiled_size(pattern: &[u8]) -> usize {
    pattern.len().min(MAX_PATTERN_BYTES) * COMPILED_BYTES_PER_BYTE
}

fn over_budget(vm: &Context, exceeded: BudgetExceeded) -> Failed {
    vm.warn(format_args!("{exceeded}"))
}

/// Compiles `pattern`, and hands its matches in `text` from `offset` on to `work`, with the number of their captures.
/// The pattern and the search are both in one work area, so they are gone before a warning reaches its handler.
#[inline]
fn search<T>(
    vm: &Context,
    (text, offset): (&[u8], usize),
    pattern: &[u8],
    work: impl FnOnce(Matches, usize) -> Result<T>,
) -> Result<T> {
    let must_stop = |steps| vm.watch().check().and_then(|()| (0..steps).try_for_each(|_| vm.engine().step())).is_err();
    vm.with_work_area(|area| {
        let regex = compile(vm, area, pattern)?;
        let room = area.room().saturating_sub(compiled_size(pattern));
        work(regex.matches(text, offset).stopping_when(&must_stop).within_memory(room), regex.capture_count())
    })
}

/// Where `re_match` and `re_match_all` start in `text`.
fn start(vm: &Context, text: &[u8], offset: Option<i64>) -> Result<usize> {
    let offset = offset.map_or(0, |offset| if offset < 0 { offset + text.len() as i64 } else { offset });
    let offset = usize::try_from(offset).ok().filter(|&offset| offset <= text.len());
    // It is argument 4, but this is the original's text.
    offset.ok_or_else(|| vm.warn("argument 5 (offset) out of bounds"))
}

/// An item for each of `count` captures, with the `details` that the `RE_RETURN_` bits ask for.
fn describe(vm: &Context, text: &[u8], found: &Captures, count: usize, details: i64) -> Result<Array> {
    let captures = Array::with_capacity(vm.engine(), count)?;
    for index in 0..count {
        vm.watch().check()?;
        let range = found.group(index);
        let text = || range.clone().map(|range| vm.string(&text[range])).transpose().map(Value::from);
        let start = Value::from(range.as_ref().map(|range| range.start));
        let end = Value::from(range.as_ref().map(|range| range.end));
        captures.push(match details {
            RETURN_CAPTURED => text()?,
            RETURN_OFFSETS => Array::from_values(vm.engine(), [start, end])?.into(),
            _ => Array::from_values(vm.engine(), [text()?, start, end])?.into(),
        })?;
    }
    Ok(captures)
}

fn find(vm: &Context, text: Str, pattern: Str, flags: Option<i64>, offset: Option<i64>) -> Result<Value> {
    let details = flags.unwrap_or(0) & RETURN_BOTH;
    search(vm, (&text, start(vm, &text, offset)?), &pattern, |mut matches, count| {
        match matches.next().transpose().map_err(|exceeded| over_budget(vm, exceeded))? {
            Some(found) if details != 0 => Ok(describe(vm, &text, &found, count, details)?.into()),
            found => Ok(found.is_some().into()),
        }
    })
}

fn find_all(vm: &Context, text: Str, pattern: Str, flags: Option<i64>, offset: Option<i64>) -> Result<Value> {
    let details = flags.unwrap_or(0) & RETURN_BOTH;
    search(vm, (&text, start(vm, &text, offset)?), &pattern, |matches, count| {
        let mut matches = matches.map(|found| found.map_err(|exceeded| over_budget(vm, exceeded)));
        if details == 0 {
            return matches.try_fold(0_usize, |count, found| found.map(|_| count + 1)).map(Value::from);
        }
        let all = Array::with_capacity(vm.engine(), 0)?;
        matches.try_for_each(|found| all.push(describe(vm, &text, &found?, count, details)?))?;
        Ok(all.into())
    })
}

fn replace(vm: &Context, text: Str, pattern: Str, replacement: Str) -> Result<Str> {
    let mut replaced = vm.buffer();
    search(vm, (&text, 0), &pattern, |matches, _| {
        replaced.reserve(text.len())?;
        let outcome = matches.replace(&replacement, |piece| vm.watch().check().and_then(|()| replaced.write(piece)))?;
        outcome.map_err(|exceeded| over_budget(vm, exceeded))
    })?;
    vm.finish_string(&replaced)
}
