//! What the cases print differently on Windows. `tests/conformance/windows.txt` lists it, and explains its rules.

use crate::{root, target};
use std::fs;
use std::sync::LazyLock;

static LIST: LazyLock<String> = LazyLock::new(|| {
    let path = root().join("tests/conformance/windows.txt");
    if target::is_windows() { fs::read_to_string(path).expect("the list is readable") } else { String::new() }
});

/// The rules for the case called `name`.
fn rules(name: &str) -> impl Iterator<Item = &'static str> {
    let mut applies = false;
    LIST.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).filter_map(move |line| {
        let rule = line.strip_prefix("    ");
        if rule.is_none() {
            let case = line.strip_prefix("i686 ").filter(|_| target::triple().starts_with("i686")).unwrap_or(line);
            applies = case == "*" || case == name;
        }
        rule.filter(|_| applies)
    })
}

/// Whether the case makes no sense on the platform.
pub(crate) fn skips(name: &str) -> bool {
    rules(name).any(|rule| rule.starts_with("skip: "))
}

/// Readies what a case should print and what it did print for comparing.
pub(crate) fn apply(name: &str, expected: &mut String, actual: &mut String) {
    for rule in rules(name) {
        if let Some(text) = rule.strip_prefix("ignore: ") {
            for output in [&mut *expected, &mut *actual] {
                *output = output.split_inclusive('\n').filter(|line| !line.contains(text)).collect();
            }
        } else {
            let (old, new) = rule.split_once(" => ").unwrap_or_else(|| panic!("{name} has an unknown rule: {rule}"));
            *expected = expected.replace(old, new);
        }
    }
}
