//! Each limit, at it and past it.

use std::cell::Cell;
use std::ops::Range;

use sgs_regex::limits::*;
use sgs_regex::{BudgetExceeded, Modifiers, Regex, SyntaxErrorKind};

fn compile(pattern: &str) -> Result<Regex, SyntaxErrorKind> {
    Regex::new(pattern.as_bytes(), Modifiers::default()).map_err(|error| error.kind)
}

fn find(pattern: &str, subject: &str) -> Result<Option<Range<usize>>, BudgetExceeded> {
    Ok(compile(pattern).unwrap().find(subject.as_bytes(), 0)?.map(|found| found.range()))
}

#[test]
fn pattern_length() {
    let longest = "a".repeat(MAX_PATTERN_BYTES);
    assert_eq!(find(&longest, &longest), Ok(Some(0..MAX_PATTERN_BYTES)));
    assert_eq!(compile(&(longest + "a")).unwrap_err(), SyntaxErrorKind::TooLong);
}

#[test]
fn count_digits() {
    assert_eq!(find("(ab){1,99999999}", "abab"), Ok(Some(0..4)));
    assert_eq!(compile("(ab){1,100000000}").unwrap_err(), SyntaxErrorKind::TooManyDigits);
}

#[test]
fn the_deepest_groups_fit_a_small_stack() {
    let nested = |depth| format!("{}(a+)+b{}", "(x|y?".repeat(depth - 1), ")?".repeat(depth - 1)) + "c";
    let check = move || {
        assert_eq!(find(&nested(MAX_GROUP_DEPTH), &"a".repeat(40)), Ok(None));
        assert_eq!(compile(&nested(MAX_GROUP_DEPTH + 1)).unwrap_err(), SyntaxErrorKind::TooDeep);
    };
    std::thread::Builder::new().stack_size(192 * 1024).spawn(check).unwrap().join().unwrap();
}

#[test]
fn exponential_patterns_get_their_answer() {
    let subject = "a".repeat(2000);
    for pattern in ["(a*)*b", "(a|aa)+b", "(a?){40}a{40}b", "((a*)*)*b", "a*a*a*a*a*b"] {
        assert_eq!(find(pattern, &subject), Ok(None), "{pattern}");
    }
    assert_eq!(find("(a+)+b|a+c", &(subject + "c")), Ok(Some(0..2001)));
}

#[test]
fn exponential_patterns_without_an_automaton_stop() {
    let stopped = Err(BudgetExceeded::Steps(BASE_STEPS + 64 * STEPS_PER_BYTE));
    assert_eq!(find(r"(a*)*\1b", &"a".repeat(64)), stopped);
    assert_eq!(find("(a+){1,99999999}b", &"a".repeat(64)), stopped);
}

#[test]
fn backtracking_entries() {
    let subject = "a".repeat(MAX_BACKTRACK_ENTRIES / 4);
    assert_eq!(find(r"(a|b)+\1", &subject[..subject.len() / 2]), Ok(Some(0..subject.len() / 2)));
    assert_eq!(find(r"(a|b)+\1", &subject), Err(BudgetExceeded::Memory));
    assert_eq!(find("(a|b)+a", &subject), Ok(Some(0..subject.len())));
}

#[test]
fn successive_matches_share_the_budget() {
    let subject = "a".repeat(100_000);
    let regex = compile("a*b|a").unwrap();
    assert!(matches!(regex.matches(subject.as_bytes(), 0).last(), Some(Err(BudgetExceeded::Steps(_)))));
}

/// How often [`STEPS_BETWEEN_POLLS`] are reported for all the matches, and how often the caller is asked.
fn polls(pattern: &str, subject: &str) -> (usize, usize) {
    let (regex, counts) = (compile(pattern).unwrap(), Cell::new((0, 0)));
    let count = |reported| {
        counts.set((counts.get().0 + reported, counts.get().1 + 1));
        false
    };
    assert!(regex.matches(subject.as_bytes(), 0).stopping_when(&count).all(|found| found.is_ok()));
    counts.get()
}

#[test]
fn steps_are_reported_however_they_are_taken() {
    let subject = "a".repeat(100 * STEPS_BETWEEN_POLLS);
    // Each match is two instructions, and the one long run is a step for each byte.
    assert_eq!(polls("a", &subject).0, 199);
    assert_eq!(polls("a+", &subject).0, 100);
    // The automaton visits two states for each of the 200 groups, at each byte.
    assert!(polls("(a?){200}b", &subject[..1000]).0 >= 400 * 1000 / STEPS_BETWEEN_POLLS);
}

#[test]
fn skipping_to_a_match_polls_but_takes_no_steps() {
    let (reported, asked) = polls("[bc]", &"a".repeat(8 * BYTES_BETWEEN_POLLS));
    assert_eq!((reported, asked), (0, 7));
}

#[test]
fn either_matcher_stops_when_it_is_asked_to() {
    let (regex, subject) = (compile("(a?){200}b").unwrap(), "a".repeat(1000));
    for moment in 0..polls("(a?){200}b", &subject).1 {
        let asked = Cell::new(0);
        let must_stop = |_| asked.replace(asked.get() + 1) >= moment;
        let outcome = regex.matches(subject.as_bytes(), 0).stopping_when(&must_stop).next();
        assert_eq!((outcome, asked.get()), (Some(Err(BudgetExceeded::Stopped)), moment + 1));
    }
}

#[test]
fn a_search_keeps_within_the_memory_that_it_is_given() {
    let (regex, subject) = (compile(r"(a|b)+\1").unwrap(), "a".repeat(10_000));
    let search = |bytes| regex.matches(subject.as_bytes(), 0).within_memory(bytes).next().unwrap().map(drop);
    assert_eq!((search(4 << 20), search(64 << 10)), (Ok(()), Err(BudgetExceeded::Memory)));
}
