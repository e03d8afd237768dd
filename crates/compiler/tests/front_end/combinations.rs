//! Every kind of operand in every place, however pointless: what compiles must also verify.

use sgs_compiler::{Dialect, Options, compile, verify};

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "null", "true", "0", "1.5", "'s'", "a", "g", "this", "[]", "[a]", "{k = a}", "map{[1] = a}", "f()", "a.k", "a++",
    "function() {}", "function() use(b) { return b; }", "function(p) { return function() use(p) {}; }",
];

/// Each holds a `#` for what it is put around.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "#", "!#", "-#", "+#", "~#", "@#", "# + 1", "1 + #", "# $ 's'", "a $ #", "# == a", "# && a", "0 && #", "# || a",
    "1 || #", "# ?? a", "a ?? #", "#, a", "a, #", "if(#, 1, 2)", "if(0, #, 2)", "if(a, 1, #)", "a = #", "a += #",
    "a &&= #", "b $= #", "g = #", "#.k", "#[0]", "a[#]", "#.k = a", "#.k++", "#()", "#.m()", "f(#)", "a!f(#)", "[#]",
    "{k = #}", "{k = #, k = 1}", "{[#] = 1}", "a.{k = #}", "new C(#)", "thread f(#)", "sync(#)",
];

#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "#;", "var v = #;", "return #;", "return; #;", "if (#) f();", "while (#) break;", "do f(); while (#);",
    "for (#;;) break;", "foreach (v : #) f();", "defer #; while (a) return;", "(a, g) = f(#);",
];

fn each_around(places: &'static [&str], inner: &str) -> impl Iterator<Item = String> + use<> {
    let inner = format!("({inner})");
    places.iter().map(move |place| place.replace('#', &inner))
}

#[test]
fn what_compiles_verifies() {
    for dialect in [Dialect::V14, Dialect::V09] {
        let (mut tried, mut compiled) = (0, 0);
        let expressions = OPERANDS.iter().flat_map(|operand| each_around(EXPRESSIONS, operand));
        for statement in expressions.flat_map(|expression| each_around(STATEMENTS, &expression)) {
            let source = format!("function t(a, b) {{ f(function() use(b) {{}}); {statement} }}");
            for optimize in [false, true] {
                tried += 1;
                if let Ok(program) = compile(source.as_bytes(), &Options { dialect, optimize, ..Options::default() }) {
                    compiled += 1;
                    assert_eq!(verify(&program), Ok(()), "{dialect:?}: {source}");
                }
            }
        }
        assert!(compiled * 2 > tried, "{dialect:?} compiled only {compiled} of {tried}");
    }
}
