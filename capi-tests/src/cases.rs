//! Finds and runs the cases of `tests/conformance`, and the programs of `examples-c`, which follow the same rules.
//!
//! A case is `NAME.sgs`, `NAME.sgc`, `NAME.c` or `NAME.cpp` with `NAME.out` beside it: what it must print, stdout and
//! stderr together. Other files are fixtures. Scripts run in `host.c`, C cases are hosts of their own, and
//! `NAME.module.c` is built as the native module `NAME.so`. Cases write files, so each runs in its own copy of its folder.
//!
//! The cases of the folders called `optimised` need the small frames of a release build, so they run only on an install
//! tree. On Windows a module is `NAME.dll`, `windows.txt` lists what prints differently, and the cases of the folders called
//! `windows` run too.

use crate::{Api, Library, adjustments, in_parallel, root, run, scratch, target};
use similar::TextDiff;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// How much of one difference is shown.
const SHOWN_LINES: usize = 40;

fn cases_folder() -> PathBuf {
    root().join("tests/conformance")
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|&extension| found == extension))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    entries.map(|entry| entry.expect("the folder is readable").path()).collect()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    entries(folder).into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn name_of(case: &Path) -> String {
    let name = case.strip_prefix(cases_folder()).or_else(|_| case.strip_prefix(root()));
    name.expect("cases are in the repository").to_string_lossy().replace('\\', "/")
}

fn cases_under(folder: &Path) -> Vec<PathBuf> {
    let mut cases = files_under(folder);
    cases.retain(|path| has_extension(path, &["sgs", "sgc", "c", "cpp"]) && path.with_extension("out").exists());
    cases.retain(|case| target::is_windows() || !name_of(case).contains("/windows/"));
    cases.retain(|case| target::stage().is_some() || !name_of(case).contains("/optimised/"));
    cases.retain(|case| !adjustments::skips(&name_of(case)));
    cases
}

/// The cases of both libraries that `CASES` selects.
fn selected() -> Vec<PathBuf> {
    let prefixes = std::env::var("CASES").unwrap_or_default();
    let mut cases = cases_under(&cases_folder());
    cases.retain(|case| prefixes.split(',').any(|prefix| name_of(case).starts_with(prefix)));
    assert!(!cases.is_empty(), "no case starts with CASES={prefixes}");
    cases
}

/// Runs the selected cases of one library, and fails the test with a difference for each that is wrong.
pub fn check(api: Api) {
    let mut cases = selected();
    cases.retain(|case| name_of(case).starts_with(api.name()));
    check_all(api, cases);
}

/// Runs the examples of one library. Those of the 0.9 library are in `examples-c/0.9`.
pub fn check_examples(api: Api) {
    let mut examples = cases_under(&root().join("examples-c"));
    assert!(!examples.is_empty(), "examples-c has no example with a .out file");
    examples.retain(|example| name_of(example).starts_with("examples-c/0.9/") == (api == Api::V0_9));
    check_all(api, examples);
}

fn check_all(api: Api, cases: Vec<PathBuf>) {
    if cases.is_empty() {
        return;
    }
    let built = scratch();
    let runner = Runner { library: api.library(), built: built.path() };
    runner.build_fixtures(&cases).unwrap_or_else(|complaint| panic!("{complaint}"));

    let failures =
        in_parallel(&cases, |case| runner.check(case).map_err(|why| format!("FAIL {}\n{why}", name_of(case))));
    let summary = format!("{}: {} passed, {} failed", api.name(), cases.len() - failures.len(), failures.len());
    println!("{}{summary}", failures.concat());
    assert!(failures.is_empty(), "{summary}");
}

struct Runner<'a> {
    library: &'a Library,
    /// Holds the script host, and the native modules in folders named like those of the cases.
    built: &'a Path,
}

impl Runner<'_> {
    fn host(&self) -> PathBuf {
        self.built.join(target::program_file("host"))
    }

    fn build_fixtures(&self, cases: &[PathBuf]) -> Result<(), String> {
        self.library.build_program(&cases_folder().join("host.c"), &self.host())?;
        for folder in cases.iter().filter_map(|case| case.parent()).collect::<BTreeSet<_>>() {
            let modules = self.built.join(name_of(folder));
            fs::create_dir_all(&modules).expect("the scratch folder is writable");
            for source in entries(folder) {
                if let Some(name) = source.file_name().and_then(|name| name.to_str()?.strip_suffix(".module.c")) {
                    self.library.build_module(&source, &modules.join(target::module_file(name)))?;
                }
            }
        }
        Ok(())
    }

    fn check(&self, case: &Path) -> Result<(), String> {
        let folder = case.parent().expect("a case is in a folder");
        let name = case.file_name().and_then(|name| name.to_str()).expect("a case has a plain name");
        let work = scratch();
        copy_folder(folder, work.path());
        copy_folder(&self.built.join(name_of(folder)), work.path());

        let actual = if has_extension(case, &["c", "cpp"]) {
            let program = work.path().join(name).with_extension("exe");
            self.library.build_program(case, &program).map_err(|complaint| excerpt(&complaint))?;
            run(&program, &[], work.path())
        } else {
            run(&self.host(), &[name], work.path())
        };
        let expected = fs::read(case.with_extension("out")).expect("a case has its output");
        if !target::is_windows() {
            return compare(&expected, &actual);
        }
        let [mut expected, mut actual] = [expected, actual].map(|output| readable(&output));
        adjustments::apply(&name_of(case), &mut expected, &mut actual);
        compare(expected.as_bytes(), actual.as_bytes())
    }
}

fn copy_folder(from: &Path, to: &Path) {
    for file in files_under(from) {
        let target = to.join(file.strip_prefix(from).expect("the file is in the folder"));
        let folder = target.parent().expect("the target is in a folder");
        fs::create_dir_all(folder).and_then(|()| fs::copy(&file, &target)).expect("the scratch folder is writable");
    }
}

/// Compares two outputs. The error is their difference.
pub fn compare(expected: &[u8], actual: &[u8]) -> Result<(), String> {
    if expected == actual {
        return Ok(());
    }
    let [expected, actual] = [expected, actual].map(readable);
    let difference = TextDiff::from_lines(&expected, &actual);
    Err(excerpt(&difference.unified_diff().context_radius(1).header("expected", "actual").to_string()))
}

/// Escapes the bytes that a terminal would hide.
fn readable(bytes: &[u8]) -> String {
    let show = |&byte: &u8| match byte {
        b'\n' | b' '..=b'~' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    bytes.iter().map(show).collect()
}

fn excerpt(text: &str) -> String {
    text.lines().take(SHOWN_LINES).map(|line| format!("    {line}\n")).collect()
}
