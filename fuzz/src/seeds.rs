//! The inputs that fuzzing starts from, most of them made from the conformance cases. Each starts with its settings.

use crate::text::FORMATTERS;
use crate::{Sandbox, Settings, seal};
use sgs_compiler::{Options, file};
use sgs_stdlib::serialize::{Mode, serialize};
use sgs_vm::Dialect;
use std::fs;
use std::path::Path;

/// Values to save. Each format takes those that it can.
const VALUES: &[&str] = &[
    "return [null, true, -7, 2.5, 'a\\n\\x00', []];",
    "return { name = 'a', 'b c' = { d = [1.0e+300] } };",
    "return map(true, null, 1.5, [], {}, 'x');",
    "var shared = [1]; return [shared, shared];",
    "var ring = {}; ring.me = [ring]; return ring;",
    "return [function(x) { var y = function() use(x) { return x * 2; }; return [y(), y]; }];",
    "var n = 1, both = [function(x) use(n) { n += x; }, function() use(n, both) { return both; }]; return both;",
    "class A { function __get(k) { return k; } function __call() { return this; } } return [new A(), A];",
    "return metaobj_set([1], { size = 2 });",
    "return [event(true), print];",
    "return co_create(function(a) { yield(a); });",
    "var co = co_create(function(x) { var k = 0, g = function() use(k) { k += yield(k); };
        foreach (i : [1, 2]) g(); return va_get_args(); }); co_resume(co, {}, 7); return co;",
    "function f(n) { defer { n++; } yield(n); return n; } function g() { subthread f(1); yield(0.5); }
        return [thread g(), thread f(2)];",
];

/// The files with `extension` under `folder` of the conformance cases, in a fixed order.
fn cases(folder: impl AsRef<Path>, extension: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance").join(folder);
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let contents = |path: &Path| match path.extension() {
        _ if path.is_dir() => cases(path, extension),
        Some(own) if own == extension => vec![fs::read(path).unwrap()],
        _ => Vec::new(),
    };
    paths.iter().flat_map(|path| contents(path)).collect()
}

fn with_settings(settings: &[u8], inputs: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<Vec<u8>> {
    inputs.into_iter().map(|input| [settings, input.as_ref()].concat()).collect()
}

/// Each paragraph of each script for a dialect. Short inputs run faster, and more of their mutations compile.
fn paragraphs(folder: &str) -> Vec<Vec<u8>> {
    let split = |script: Vec<u8>| String::from_utf8_lossy(&script).split("\n\n").map(Vec::from).collect::<Vec<_>>();
    cases(folder, "sgs").into_iter().flat_map(split).collect()
}

pub fn sources() -> Vec<Vec<u8>> {
    [with_settings(b"2", paragraphs("1.4")), with_settings(b"3", paragraphs("0.9"))].concat()
}

pub fn bytecode() -> Vec<Vec<u8>> {
    let sources = paragraphs("1.4/lang").into_iter().chain(VALUES.iter().copied().map(Vec::from));
    let programs = sources.filter_map(|source| sgs_compiler::compile(&source, &Options::default()).ok());
    with_settings(b"2", programs.map(|program| file::encode(&program)))
}

pub fn original_bytecode() -> Vec<Vec<u8>> {
    with_settings(b"2", cases("1.4", "sgc").iter().filter(|file| file.starts_with(seal::ORIGINAL)))
}

/// For the targets that make sense of any bytes. These cover all the settings.
pub fn noise() -> Vec<Vec<u8>> {
    let bytes = |seed: u8| (0..=u8::MAX).map(move |position| (crc32fast::hash(&[seed, position]) % 257) as u8);
    (0..64).map(|seed| [b'0' + seed % 16].into_iter().chain(bytes(seed)).collect()).collect()
}

pub fn saved(mode: Mode) -> Vec<Vec<u8>> {
    let vm = Sandbox::new(Settings::new(b'2', b""), &[]);
    let made = VALUES.iter().filter_map(|code| Some(serialize(&vm, &vm.value_of(code), mode).ok()?.to_vec()));
    let recorded = match mode {
        Mode::Stream(Dialect::V09) => Vec::new(),
        Mode::Stream(Dialect::V14) => cases("1.4", "mode1"),
        Mode::Graph => cases("1.4", "mode2"),
        Mode::Text => cases("1.4", "sgson"),
    };
    with_settings(b"0", made.chain(recorded))
}

pub fn pickles() -> Vec<Vec<u8>> {
    let vm = Sandbox::new(Settings::new(b'2', b""), &["std/pickle"]);
    let pairs = VALUES.iter().flat_map(|code| ["pickle_encode", "pickle_json_encode"].map(|encode| (encode, code)));
    let made = pairs.filter_map(|(encode, code)| Some(vm.call_global(encode, &[vm.value_of(code)]).as_str()?.to_vec()));
    with_settings(b"0", made.chain([br#" {"\ud83d\ude00\u00e9": [-0.5E+3, 18446744073709551616, false]}"#.into()]))
}

/// The string literals, as they are written, on the lines of the scripts that mention `function`.
fn literals_near(scripts: &[Vec<u8>], function: &str) -> Vec<String> {
    let mut found = Vec::new();
    for script in scripts.iter().map(|script| String::from_utf8_lossy(script)) {
        let lines = script.lines().filter(|line| line.contains(function));
        found.extend(lines.flat_map(|line| line.split('"').skip(1).step_by(2)).map(|text| text.replace(r"\\", r"\")));
    }
    found.sort();
    found.dedup();
    found
}

pub fn patterns() -> Vec<Vec<u8>> {
    let mut patterns = literals_near(&cases("", "sgs"), "re_");
    patterns.retain(|text| text.len() > 2 && text.starts_with(|first: char| first.is_ascii_punctuation()));
    with_settings(b"0", patterns.iter().map(|pattern| format!("{pattern}\n<$1\\2>\naaab abc=12\nAb\r\n")))
}

pub fn formats() -> Vec<Vec<u8>> {
    let scripts = cases("", "sgs");
    let for_function = |(choice, (_, function, _)): (u8, &(_, &str, _))| {
        let formats = literals_near(&scripts, function);
        with_settings(&[b'0', choice], formats.iter().map(|format| format!("{format}\n\x02\0\0\0\0\0\0\0eight by")))
    };
    (0..).zip(FORMATTERS).flat_map(for_function).collect()
}
