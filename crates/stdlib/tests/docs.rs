//! Runs the examples in the documentation.
//!
//! A block marked `sgs` runs as the file `example.sgs`, in an empty folder. If the next block is marked `text`, and only
//! blank lines lie between them, that is what the example must print. Without one it must report nothing. A block
//! marked `sgs 0.9` runs in that dialect, and one marked `sgs fragment` is only compiled.

mod pages;
mod support;

use sgs_stdlib::core::eval::evaluate_file;
use sgs_vm::Dialect;
use std::collections::HashSet;
use std::path::Path;
use std::{env, fs};

#[derive(Debug, PartialEq)]
struct Example<'a> {
    line: usize,
    marks: Vec<&'a str>,
    code: String,
    output: Option<String>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let mut examples = Vec::<Example>::new();
    let (mut lines, mut follows_example) = ((1..).zip(page.lines()), false);
    while let Some((line, text)) = lines.next() {
        let Some((indent, label)) = text.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) else {
            follows_example &= text.trim().is_empty();
            continue;
        };
        let body = lines.by_ref().map(|(_, text)| text.strip_prefix(indent).unwrap_or(text));
        let body: String = body.take_while(|text| *text != "```").flat_map(|text| [text, "\n"]).collect();
        let mut words = label.split_whitespace();
        let language = words.next();
        match (language, examples.last_mut()) {
            (Some("sgs"), _) => examples.push(Example { line, marks: words.collect(), code: body, output: None }),
            (Some("text"), Some(example)) if follows_example => example.output = Some(body),
            _ => {}
        }
        follows_example = language == Some("sgs");
    }
    examples
}

/// What is wrong with `example`, if anything.
fn check(example: &Example) -> Option<String> {
    if let Some(unknown) = example.marks.iter().find(|mark| !["0.9", "fragment"].contains(mark)) {
        return Some(format!("has the unknown mark `{unknown}`"));
    }
    let vm = support::engine(if example.marks.contains(&"0.9") { Dialect::V09 } else { Dialect::V14 });
    if example.marks.contains(&"fragment") {
        vm.compile(example.code.as_bytes()).ok();
    } else {
        fs::write("example.sgs", &example.code).expect("the folder can be written");
        evaluate_file(&vm, c"example.sgs").ok();
    }
    drop(vm);
    let printed = support::take_printed();
    let is_right = match &example.output {
        Some(output) => printed.trim_end() == output.trim_end(),
        None => !["Error: ", "Warning: "].iter().any(|level| printed.contains(level)),
    };
    (!is_right).then(|| format!("printed:\n{printed}"))
}

#[test]
fn examples_print_what_the_docs_say() {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("docs");
    let (mut count, mut faults) = (0, Vec::new());
    for path in pages::all() {
        for example in examples(&pages::read(&path)) {
            env::set_current_dir(pages::root()).expect("the folder exists");
            fs::remove_dir_all(&scratch).ok();
            fs::create_dir_all(&scratch).and_then(|()| env::set_current_dir(&scratch)).expect("the folder can be made");
            faults.extend(check(&example).map(|fault| format!("{}:{} {fault}", path.display(), example.line)));
            count += 1;
        }
    }
    assert!(count > 0, "no example was found");
    assert!(faults.is_empty(), "{} of {count} examples are wrong:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn an_example_has_only_the_output_that_follows_it_directly() {
    let page = "```sgs 0.9\na\n```\n\n```text\nb\n```\n  ```sgs\n  c\n  ```\nWords.\n```text\nd\n```\n";
    let first = Example { line: 1, marks: vec!["0.9"], code: "a\n".into(), output: Some("b\n".into()) };
    assert_eq!(examples(page), [first, Example { line: 8, marks: vec![], code: "c\n".into(), output: None }]);
}

#[test]
fn the_library_reference_names_every_global_and_array_method() {
    let text: String = pages::under(&pages::root().join("docs/library")).iter().map(|page| pages::read(page)).collect();
    let words: HashSet<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();

    let vm = support::engine(Dialect::V14);
    for (_, load) in sgs_stdlib::BUILT_IN.iter().chain(sgs_stdlib::EXTRAS) {
        load(&vm).expect("there is memory");
    }
    let globals = vm.globals().expect("an engine has globals");
    let methods = globals.get_named("array").expect("arrays have a class");
    let entries = globals.entries().chain(methods.as_table().expect("it is a dict").entries()).flatten();
    let names = entries.filter_map(|(name, _)| Some(String::from_utf8_lossy(name.as_str()?).into_owned()));
    let missing: Vec<String> = names.filter(|name| !words.contains(name.as_str())).collect();
    assert!(missing.is_empty(), "docs/library does not name {missing:?}");
}
