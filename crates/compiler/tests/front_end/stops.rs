//! The compiler asks its caller whether to go on, whatever a long source is made of.

use sgs_compiler::{Options, StopCheck, compile};
use std::cell::Cell;

/// Compiles `source`, stopping at the question numbered `moment`. It gives how many there were, and whether it stopped.
fn compile_until(source: &[u8], moment: usize) -> (usize, bool) {
    let asked = Cell::new(0);
    let must_stop = || asked.replace(asked.get() + 1) >= moment;
    let outcome = compile(source, &Options { must_stop: StopCheck(&must_stop), ..Options::default() });
    (asked.get(), outcome.is_err_and(|errors| errors[0].is_stopped()))
}

#[test]
fn a_long_source_can_be_stopped_at_many_places() {
    let long = |before: &str, piece: &str, after: &str| [before, &piece.repeat(400_000 / piece.len()), after].concat();
    let sources = [
        long("", "x = y + 1;          ", "").into_bytes(),
        long("return;", "f(1, 2, 3);         ", "").into_bytes(),
        long("", "\n", "").into_bytes(),
        long("", "/**/", "").into_bytes(),
        long("x = '", "\\n      ", "';").into_bytes(),
        long(") ", "a ", "").into_bytes(),
        [&b"\xFF\xFE"[..], &b" \0".repeat(100_000)].concat(),
    ];
    for (number, source) in sources.iter().enumerate() {
        let (questions, is_stopped) = compile_until(source, usize::MAX);
        assert!(questions >= 6 && !is_stopped, "source {number}: {questions} questions");
        for moment in [0, 1, questions / 2, questions - 1] {
            let (asked, is_stopped) = compile_until(source, moment);
            assert!(is_stopped && asked < moment + 8, "source {number}, at question {moment}: {asked} were asked");
        }
    }
}
