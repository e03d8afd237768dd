//! What patterns match, and how faulty ones are refused.

use std::convert::Infallible;

use sgs_regex::SyntaxErrorKind::*;
use sgs_regex::{Modifiers, Regex};

fn compile(pattern: &str, modifiers: &str) -> Regex {
    Regex::new(pattern.as_bytes(), Modifiers::parse(modifiers.as_bytes()).unwrap()).unwrap()
}

/// The captures of the first match, joined by commas.
fn first(pattern: &str, modifiers: &str, subject: &str) -> Option<String> {
    let regex = compile(pattern, modifiers);
    let found = regex.find(subject.as_bytes(), 0).unwrap()?;
    let groups = (0..regex.capture_count()).map(|index| found.group(index).map_or("unset", |range| &subject[range]));
    Some(groups.collect::<Vec<_>>().join(","))
}

#[test]
fn patterns_match() {
    for (pattern, modifiers, subject, expected) in [
        ("<.+>", "", "<a><b>", "<a><b>"),
        ("<.+?>", "", "<a><b>", "<a>"),
        ("o{2,}", "", "zooom", "ooo"),
        ("(ab){2,3}?", "", "ababab", "abab,abab"),
        ("(x|y)*z", "", "xyxz", "xyxz,x"),
        ("(a|ab)(c|bcd)", "", "abcd", "abcd,a,bcd"),
        ("(a*)*b", "", "aab", "aab,aa"),
        ("(a)|(b)", "", "b", "b,unset,b"),
        ("a(b)?", "", "a", "a,"),
        ("a(b|c)*", "", "a", "a,"),
        (r"\**", "", "**", "**"),
        (r"(\w+) \1", "", "say no no", "no no,no"),
        (r"(a+)b\1", "", "aaaba", "aba,a"),
        (r"(a)?b\1", "", "b", "b,"),
        (r"\h\v\n", "", "\t\rn", "\t\rn"),
        ("a.+", "", "ab\rc", "ab"),
        ("a.+", "s", "ab\rc", "ab\rc"),
        ("^b$", "m", "a\r\nb\rc", "b"),
        ("[^a]", "i", "Aab", "b"),
        ("[Z-a]+", "i", "z_A", "z_A"),
        (r"[\d\s]+", "", "d1 2", "1 2"),
        (r"[^\W\d]+", "", "1ab2", "ab"),
        (r"[\/]+", "", r"a\/", r"\/"),
        (r"[\]", "", r"]\", r"\"),
        (r"[^\]]+", "", r"]a\]", r"a\"),
        (r"[a\-z]+", "", "ba-z", "a-z"),
        (r"[\\d]+", "", r"1\d", r"\d"),
        ("[]a]+", "", "b]a", "]a"),
        ("[0-9-_]+", "", "A1-_", "1-_"),
        ("(.)(.)(.)(.)(.)(.)(.)(.)(.)(.)+", "", "123456789ab", "123456789ab,1,2,3,4,5,6,7,8,9"),
    ] {
        assert_eq!(first(pattern, modifiers, subject).as_deref(), Some(expected), "{pattern}");
    }
}

#[test]
fn no_match_starts_at_the_end_of_the_subject() {
    assert_eq!(first("a*", "", ""), None);
    assert_eq!(first("$", "", "a"), None);
}

#[test]
fn faults_have_the_original_kind_and_position() {
    for (pattern, kind, position) in [
        ("", Empty, 0),
        ("a()", Empty, 2),
        ("(a", Unexpected, 2),
        ("x(a(b**))", Unexpected, 2),
        ("a||b", Unexpected, 2),
        ("^*", Unexpected, 1),
        ("a{1,x}", Unexpected, 3),
        ("a|", Partial, 2),
        ("[^a", Partial, 2),
        ("a\\", Partial, 1),
        ("a{2,1}", InvalidRange, 5),
        ("a{123456789}", TooManyDigits, 10),
        (r"(a)\2", InvalidReference, 5),
        (r"(a\1)", InvalidReference, 1),
    ] {
        let error = Regex::new(pattern.as_bytes(), Modifiers::default()).unwrap_err();
        assert_eq!((error.kind, error.position), (kind, position), "{pattern}");
    }
    assert_eq!(Modifiers::parse(b"ix").unwrap_err().to_string(), "invalid modifier at character 1");
}

#[test]
fn matches_are_replaced() {
    for (pattern, subject, template, expected) in [
        (r"(\w+) (\w+)", "a b", r"$2\1$0$5", "baa b"),
        ("a", "a", r"$$0 \\0 \$0 $x $", r"$0 \0 \a $x $"),
        ("^a", "aaba", "-", "--ba"),
        ("(^|,)x($|,)", "x,x,x", "$1y$2", "y,y,y"),
        ("^ *", "  a b", "-", "-a b"),
        ("^", "ab", "-", "-ab"),
        ("^b*|a", "bac", "-", "--c"),
        // The backtracker gives the second search to the automaton.
        ("(a*)*c|^b", &format!("bb{}", "a".repeat(40)), "-", &format!("--{}", "a".repeat(40))),
        ("b*", "abc", "-", "-a--c"),
        (".*", "abc", "-", "-"),
    ] {
        let mut text = Vec::new();
        let outcome = compile(pattern, "").replace(subject.as_bytes(), template.as_bytes(), |piece| {
            text.extend_from_slice(piece);
            Ok::<_, Infallible>(())
        });
        assert_eq!((outcome, text.as_slice()), (Ok(Ok(())), expected.as_bytes()), "{pattern}");
    }
}
