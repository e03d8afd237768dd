//! The small languages inside strings: regular expressions and formats. The lines of an input are the arguments.

use crate::{Sandbox, Settings};
use sgs_vm::Value;

/// The first `N` lines of `input` as strings. The last has all that is left, and missing ones are empty.
fn lines<const N: usize>(vm: &Sandbox, input: &[u8]) -> [Value; N] {
    let mut lines = input.splitn(N, |&byte| byte == b'\n');
    std::array::from_fn(|_| vm.string(lines.next().unwrap_or_default()).unwrap().into())
}

/// A pattern with its delimiters, a replacement, and a subject.
pub fn pattern(settings: Settings, input: &[u8]) {
    let vm = Sandbox::new(settings, &["re"]);
    let [pattern, replacement, subject] = lines(&vm, input);
    let everything = vm.global("RE_RETURN_BOTH").expect("it is a constant of re");
    vm.set_limits();
    vm.call_global("re_match", &[subject.clone(), pattern.clone(), everything.clone(), 1.into()]);
    vm.call_global("re_match_all", &[subject.clone(), pattern.clone(), everything]);
    vm.call_global("re_replace", &[subject, pattern, replacement]);
}

/// Where a function that takes a format wants it.
#[derive(Clone, Copy)]
pub enum Place {
    BeforeValues,
    BeforeText,
    AfterText,
    AfterNumbers,
    AfterDate,
}

/// Each function that takes a format, after its library.
pub const FORMATTERS: &[(&str, &str, Place)] = &[
    ("fmt", "fmt_text", Place::BeforeValues),
    ("fmt", "fmt_pack", Place::BeforeValues),
    ("fmt", "fmt_pack_size", Place::BeforeValues),
    ("fmt", "fmt_unpack", Place::BeforeText),
    ("fmt", "fmt_charcc", Place::AfterText),
    ("os", "os_date_string", Place::BeforeValues),
    ("string", "string_format", Place::BeforeValues),
    ("std/pickle", "pickle_struct_encode", Place::AfterNumbers),
    ("std/pickle", "pickle_struct_decode", Place::AfterText),
    ("std/system", "system_format_date", Place::AfterDate),
    ("std/text", "text_format", Place::BeforeValues),
    ("std/text", "text_substitute", Place::BeforeValues),
];

/// A byte that picks the function, its format, and a line of text for it.
pub fn format(settings: Settings, input: &[u8]) {
    let Some((&choice, input)) = input.split_first() else { return };
    let (library, function, place) = FORMATTERS[usize::from(choice) % FORMATTERS.len()];
    let vm = Sandbox::new(settings, &[library]);
    let [format, text] = lines(&vm, input);
    // Each eight bytes of the text are also a value, as an int or as a real.
    let (words, _) = text.as_str().unwrap().as_chunks::<8>();
    let numbers = words.iter().map(|word| match word[0] % 2 {
        0 => Value::from(i64::from_le_bytes(*word) >> 1),
        _ => f64::from_le_bytes(*word).into(),
    });
    let arguments = match place {
        Place::BeforeValues => {
            let others = [7.into(), text.clone(), (-2.5).into(), vm.call_global("dict", &[text.clone(), true.into()])];
            [format].into_iter().chain(numbers).chain(others).chain([Value::NULL]).collect()
        }
        Place::BeforeText => vec![format, text],
        Place::AfterText => vec![text, format],
        Place::AfterNumbers => vec![vm.call_global("array", &numbers.collect::<Vec<_>>()), format],
        Place::AfterDate => vec![vm.call_global("system_utc_date", &numbers.collect::<Vec<_>>()), format],
    };
    vm.set_limits();
    vm.call_global(function, &arguments);
}
