//! Runs the rows of `docs/equivalents.md`, and checks that every entry of `tests/equivalents/` has one.

use capi_tests::{Api, cases, in_parallel, root, run, scratch};
use std::collections::BTreeSet;
use std::fs;

struct Row {
    peer: String,
    entry: String,
    /// The script and what it prints. None if the entry has no meaning here.
    example: Option<(String, String)>,
}

fn document() -> String {
    fs::read_to_string(root().join("docs/equivalents.md")).expect("the document is readable")
}

/// The text of a cell that is one span of code.
fn code(cell: &str) -> Option<String> {
    Some(cell.strip_prefix('`')?.strip_suffix('`')?.replace("\\|", "|"))
}

fn row(peer: &str, line: &str) -> Option<Row> {
    let cells: Vec<&str> = line.strip_prefix('|')?.strip_suffix(" |")?.split(" |").map(str::trim).collect();
    let [entry, script, result] = cells[..] else { return None };
    let example = match script.starts_with("None: ") {
        true => None,
        false => Some((code(script)?, code(result)?.replace("\\n", "\n"))),
    };
    Some(Row { peer: peer.to_lowercase(), entry: code(entry)?, example })
}

fn rows(document: &str) -> Vec<Row> {
    let (mut rows, mut peer) = (Vec::new(), "");
    for line in document.lines() {
        peer = line.strip_prefix("## ").unwrap_or(peer);
        if line.starts_with("| ") && !line.starts_with("| Entry |") {
            rows.push(row(peer, line).unwrap_or_else(|| panic!("not a row: {line}")));
        }
    }
    rows
}

#[test]
fn every_entry_has_one_row() {
    let rows = rows(&document());
    let mut complaints = Vec::new();
    for peer in ["sparkling", "sink", "quirrel"] {
        let list = fs::read_to_string(root().join(format!("tests/equivalents/{peer}.txt"))).expect("a peer has a list");
        let mut missing: BTreeSet<&str> = list.lines().collect();
        for row in rows.iter().filter(|row| row.peer == peer && !missing.remove(row.entry.as_str())) {
            complaints.push(format!("{peer}: {} is not listed, or has two rows", row.entry));
        }
        if !missing.is_empty() {
            complaints.push(format!("{peer}: no row for {missing:?}"));
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn every_row_prints_its_result() {
    let document = document();
    let includes = document.lines().find(|line| line.starts_with("include ")).expect("the document has its includes");
    let built = scratch();
    let host = built.path().join("host");
    Api::V1_4.library().build_program(&root().join("tests/conformance/host.c"), &host).expect("the host builds");
    let module = built.path().join("answer.so");
    Api::V1_4.library().build_module(&root().join("tests/equivalents/answer.c"), &module).expect("the module builds");

    let failures = in_parallel(&rows(&document), |row| {
        let Some((script, result)) = &row.example else { return Ok(()) };
        let folder = scratch();
        fs::copy(&module, folder.path().join("answer.so")).expect("the folder is writable");
        fs::write(folder.path().join("row.sgs"), format!("{includes} {script}\n")).expect("the folder is writable");
        let printed = run(&host, &["row.sgs"], folder.path());
        cases::compare(result.as_bytes(), printed.strip_suffix(b"\n").unwrap_or(&printed))
            .map_err(|difference| format!("FAIL {}: {}\n{difference}", row.peer, row.entry))
    });
    assert!(failures.is_empty(), "{}", failures.concat());
}
