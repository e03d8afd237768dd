//! Checks that each link in the documentation leads to a file, and to a heading if it names one. Links to the web are
//! not followed.

mod pages;

use std::collections::HashMap;
use std::path::Path;

/// The numbered lines that are outside code blocks.
fn prose(page: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut in_block = false;
    (1..).zip(page.lines()).filter(move |(_, text)| {
        let is_fence = text.trim_start().starts_with("```");
        in_block ^= is_fence;
        !in_block && !is_fence
    })
}

/// The line and the target of each `[text](target)` that is not code.
fn links(page: &str) -> Vec<(usize, &str)> {
    let outside_code = prose(page).flat_map(|(line, text)| text.split('`').step_by(2).map(move |part| (line, part)));
    let starts = outside_code.flat_map(|(line, part)| part.split("](").skip(1).map(move |rest| (line, rest)));
    starts.filter_map(|(line, rest)| Some((line, rest.split_once(')')?.0))).collect()
}

/// The anchors that GitHub gives to the headings.
fn anchors(page: &str) -> Vec<String> {
    let mut repeats = HashMap::new();
    let headings =
        prose(page).filter_map(|(_, text)| text.strip_prefix('#')?.trim_start_matches('#').strip_prefix(' '));
    let anchors = headings.map(|heading| {
        let mut anchor = heading.to_lowercase().replace(' ', "-");
        anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        match *repeats.entry(anchor.clone()).and_modify(|count| *count += 1).or_insert(0) {
            0 => anchor,
            count => format!("{anchor}-{count}"),
        }
    });
    anchors.collect()
}

fn leads_somewhere(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    if anchor.is_empty() {
        return path.exists();
    }
    path.is_file() && anchors(&pages::read(&path)).iter().any(|found| found == anchor)
}

#[test]
fn every_link_leads_somewhere() {
    let (mut count, mut faults) = (0, Vec::new());
    for page in pages::all() {
        for (line, target) in links(&pages::read(&page)).into_iter().filter(|(_, target)| !target.contains("://")) {
            if !leads_somewhere(&page, target) {
                faults.push(format!("{}:{line} {target}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0, "no link was found");
    assert!(faults.is_empty(), "{} of {count} links lead nowhere:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let page = pages::root().join("SECURITY.md");
    let found = ["docs", "#security", "docs/limits.md#limits", "nowhere.md", "#nowhere", "docs#limits"];
    assert_eq!(found.map(|target| leads_somewhere(&page, target)), [true, true, true, false, false, false]);
}

#[test]
fn code_has_neither_links_nor_headings() {
    let page = "# The `a_b.h` file, 0.9\n[`x`](one) `f[0](1)` [y](two#z)\n```sh\n# No\n[n](no)\n```\n## A\n### A\n";
    assert_eq!(links(page), [(2, "one"), (2, "two#z")]);
    assert_eq!(anchors(page), ["the-a_bh-file-09", "a", "a-1"]);
}
