//! Each limit at its value and past it, and long sources that must meet none.

use sgs_compiler::bytecode::MAX_REGISTERS;
use sgs_compiler::{
    MAX_NAME_BYTES, MAX_NESTING, MAX_OPERANDS, MAX_PARAMETERS, MAX_SOURCE_BYTES, Options, compile, parse,
};

use crate::{accepted, accepted_with, refusal, refusal_with};

/// What each way of nesting has before, inside and after it.
const NESTINGS: [[&str; 3]; 12] = [
    ["{", "", "}"],
    ["if (a) ", ";", ""],
    ["foreach (a : b) ", ";", ""],
    ["defer ", ";", ""],
    ["function f() {", "", "}"],
    ["(", "1", ")"],
    ["f([", "1", "])"],
    ["f({a = ", "1", "})"],
    ["- ", "a", ""],
    ["a = ", "1", ""],
    ["a++ ", "a", ""],
    ["a || b == c <=> d $ e & f + g * h!i(", "1", ")"],
];

fn nest([open, inside, close]: [&str; 3], depth: usize) -> String {
    format!("{}{inside}{};", open.repeat(depth), close.repeat(depth))
}

fn numbered(template: &str, count: usize, separator: &str) -> String {
    (0..count).map(|number| template.replace('#', &number.to_string())).collect::<Vec<_>>().join(separator)
}

fn on_stack(bytes: usize, test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(bytes).spawn(test).unwrap().join().unwrap();
}

#[test]
fn nesting() {
    on_stack(16 << 20, || {
        let roomy = Options { stack_budget: 15 << 20, ..Options::default() };
        accepted_with(nest(NESTINGS[0], MAX_NESTING as usize), &roomy);
        for form in NESTINGS {
            accepted_with(nest(form, MAX_NESTING as usize / 2 - 1), &roomy);
            let message = refusal_with(nest(form, MAX_NESTING as usize + 1), &roomy);
            assert_eq!(message, "[line 1] Code is nested too deeply (max. 1000 levels)", "{form:?}");
        }
    });
}

#[test]
fn stays_within_a_small_stack() {
    on_stack(64 << 10, || {
        let tight = Options { stack_budget: 48 << 10, ..Options::default() };
        for form in NESTINGS {
            let compiles = |depth| compile(nest(form, depth).as_bytes(), &tight).is_ok();
            assert!((1..).take_while(|&depth| compiles(depth)).count() >= 3, "{form:?}");
            assert!(refusal_with(nest(form, 200_000), &tight).contains("nested too deeply"), "{form:?}");
        }
    });
}

#[test]
fn long_flat_sources_need_little_stack_and_few_registers() {
    on_stack(64 << 10, || {
        let tight = Options { stack_budget: 48 << 10, ..Options::default() };
        let links = [" + y", " $ f()", " && y", " ?? y", " < y", ".a", "[y]", "(1)", ".f(y)", "!f()", ".{a = 1}"];
        let chains = links.map(|link| format!("x = y{0}; if (y{0}) y{0};", link.repeat(20_000)));
        let others = [
            format!("x = y{};", " + y".repeat(200_000)),
            format!("if (x < 0) {{}}{}", numbered(" else if (x == #) print #;", 2000, "")),
            format!("t = [{}];", numbered("{id = #, name = 'n#'}", 50_000, ",")),
            format!("t = {{{}}};", numbered("k# = f()", 50_000, ",")),
            numbered("function f#() { return #; }", 20_000, "\n"),
            numbered("n += #;", 100_000, "\n"),
            numbered("defer f(#); if (x) return #;", 5000, "\n"),
        ];
        for source in chains.iter().chain(&others) {
            assert!(accepted_with(source, &tight).functions[0].registers < 100, "{}", &source[..20]);
        }
    });
}

#[test]
fn lines_do_not_wrap() {
    let program = accepted("\n".repeat(70_000) + "x = y;");
    assert_eq!(program.functions[0].origins[0].line, 70_001);
}

#[test]
fn nested_defers_grow_the_code_linearly() {
    let size = |depth| {
        let source = nest(["for (;;) { defer {", "f();", "} if (a) break; if (b) continue; }"], depth);
        accepted(source).functions[0].code.len()
    };
    assert_eq!(size(12) - size(8), size(8) - size(4));
}

#[test]
fn nested_targets_are_refused_before_they_explode() {
    accepted(nest(["a[", "0", "] += 1"], 6));
    let message = refusal(nest(["a[", "0", "] += 1"], 20));
    assert_eq!(message, "[line 1] Too many assignments are nested in the targets of others");
}

#[test]
fn counts() {
    let check = |limit: usize, source: fn(usize) -> String, message: &str| {
        accepted(source(limit));
        assert_eq!(refusal(source(limit + 1)), format!("[line 1] {message}"));
    };
    check(MAX_NAME_BYTES, |count| "a".repeat(count) + " = 1;", "identifier too long");
    check(
        MAX_PARAMETERS,
        |count| format!("function f({}) {{}}", numbered("a#", count, ",")),
        "Argument count exceeded (max. 255 arguments)",
    );
    // One register is for `this`.
    check(MAX_REGISTERS as usize - 1, |count| numbered("a# = 1;", count, ""), "Max. register count exceeded");
    check(
        MAX_OPERANDS as usize,
        |count| format!("return {};", numbered("1", count, ",")),
        "Too many return values (max. 32000)",
    );
    check(
        255,
        |count| format!("sync({});", numbered("#", count, ",")),
        "'sync' pseudo-function requires [1;255] arguments",
    );
}

#[test]
fn source_size() {
    // Zeroed pages that are never touched cost nothing, and the first NUL ends the lexing.
    let source = vec![0; MAX_SOURCE_BYTES + 1];
    assert_eq!(refusal(&source), "[line 1] Source is larger than 1 GiB");
    let errors = parse(&source[1..], &Options::default()).unwrap_err();
    assert_eq!(errors[0].message, b"[line 1], unexpected symbol: \\0");
}
