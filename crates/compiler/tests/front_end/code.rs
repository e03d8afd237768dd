//! The shape of the generated code, which decides how fast it runs.

use sgs_compiler::{Dialect, Options, listing};

use crate::{accepted, accepted_with};

/// The instructions of a source whose locals `a`, `b` and `c` are `r1` to `r3`, without the last `return`.
fn code_with(source: &str, options: &Options) -> String {
    let listing = listing(&accepted_with(format!("var a, b, c; {source}"), options));
    let top_level = listing.lines().take_while(|line| !line.is_empty());
    let instructions: Vec<_> = top_level.filter_map(|line| Some(line.split_once(']')?.1.trim())).collect();
    instructions.join("; ").trim_end_matches("; return").to_owned()
}

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(code_with(source, &Options::default()), expected);
}

#[test]
fn results_go_straight_to_their_variable() {
    check("a = b * c + 1;", "r4 = r2 * r3; r1 = r4! + 1");
    check("a++; b -= c;", "r1 = increment r1; r2 = r2 - r3");
    check("a = [b, 1];", "r4 = r2; r5 = 1; r1 = [r4..r5]");
    check("a ??= 1;", "goto 2 if r1 is not null; r1 = 1");
    check("a $= b $ 'x' $ c;", "r1 = concat r1, r2, \"x\", r3");
}

#[test]
fn a_chain_of_calls_stays_in_one_window() {
    check(
        "a.f(b).g();",
        "r4..r5 = method \"f\" of r1; r6 = r2; r4 = call r5!r4(r6); r4..r5 = method \"g\" of r4!; call r5!r4()",
    );
}

#[test]
fn conditions_are_jumps() {
    check(
        "if (a < b && !(c || a)) a = 1;",
        "goto 4 unless r1 < r2; goto 4 if r3 is true; goto 4 if r1 is true; r1 = 1",
    );
    check("for (; a < b; a++) if (c) break;", "goto 3; goto 4 if r3 is true; r1 = increment r1; goto 1 if r1 < r2");
    check("foreach (a, b : c) {}", "r4..r5 = iterate r3; goto 2; goto 2 if r1, r2 = next r4..r5; r4 = null; r5 = null");
}

#[test]
fn a_variable_is_copied_only_if_a_later_operand_may_change_it() {
    check("c = a $ b $ a++;", "r4 = r1; r5 = r2; r6 = r1; r1 = increment r1; r3 = concat r4!, r5!, r6!");
    check("c = a + (a = 5);", "r1 = 5; r3 = r1 + r1");
}

#[test]
fn the_value_of_an_assignment_is_read_back_only_in_the_new_dialect() {
    check("c = a[b] = 1;", "r1[r2] = 1; r3 = r1[r2]");
    let old = Options { dialect: Dialect::V09, ..Options::default() };
    assert_eq!(code_with("c = a[b] = 1;", &old), "r1[r2] = 1; r3 = 1");
}

#[test]
fn folds_only_what_is_silent() {
    check("a = -(2 + 3) * 4 << 1; b = 1 / 4;", "r1 = -40; r2 = 0.25");
    check("a = 1 / 0; b = 1 % 0; c = 1 << 64;", "r1 = 1 / 0; r2 = 1 % 0; r3 = 1 << 64");
    check("if (0) f(); else a = 1;", "r1 = 1");
    assert_eq!(code_with("a = 2 + 3;", &Options { optimize: false, ..Options::default() }), "r1 = 2 + 3");
}

#[test]
fn shares_equal_constants_only() {
    let program = accepted("a = 'x'; a = 'x'; a = 0; a = 0.0; a = -0.0; a = false; a = 0;");
    assert_eq!(program.functions[0].constants.len(), 5);
}

#[test]
fn lays_out_variables_and_cells() {
    let program = accepted("function f(p, q) use(outer) { n++; v = this; return function() use(q, own) {}; }");
    let function = &program.functions[1];
    assert_eq!(function.variable_names, [&b"this"[..], b"p", b"q", b"v", b"n"]);
    assert_eq!(function.cell_names, [&b"outer"[..], b"q", b"own"]);
    assert_eq!((function.parameters, function.captures, function.uses_this), (2, 1, true));
}

#[test]
fn marks_only_what_stands_under_an_at_sign() {
    let program = accepted("x = @a.b + c;");
    let quiet: Vec<bool> = program.functions[0].origins.iter().map(|origin| origin.quiet).collect();
    assert_eq!(quiet, [true, true, false, false, false]);
}
