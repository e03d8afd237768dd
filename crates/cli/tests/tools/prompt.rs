//! What entries at the prompt mean. [`crate::terminal`] types them for real.

use crate::*;

#[track_caller]
fn check(entries: &str, shown: &str) {
    for dialect in ["1.4", "0.9"] {
        assert_eq!(sgsvm_with_input(&["-i", "--dialect", dialect], entries), printed(shown), "{dialect}");
    }
}

#[test]
fn a_last_expression_without_a_semicolon_is_shown() {
    check("1 + 2\n3;\n'a' $ 'b'\nnull\nx = 5\nprint 1; 1.5 // why\n", "3\n\"ab\"\n1\n1.5\n");
    check("return 1, null\n", "1\nnull\n");
    assert_eq!(sgsvm_with_input(&["-i"], "{a = 1}"), printed("dict (1)\n{\n  a = int (1)\n}\n"));
}

#[test]
fn variables_of_every_kind_outlive_their_entry() {
    check("a = 1\nvar b = 2\nfor (var c = 0; c < 3; c++) {}\nforeach (d : [4]) {}\na $ b $ c $ d\n", "\"1234\"\n");
    check(
        "function two() { return 1, 2; }\n(a, b) = two()\nb\nfunction f() { a = 9; return b; }\nf()\na\n",
        "2\n2\n1\n",
    );
    check("n = 1\nnext = function() use(n) { n += 1; return n; }; next()\nn\nnext()\n", "2\n2\n3\n");
}

#[test]
fn an_entry_takes_the_lines_that_it_needs() {
    check("function f(a)\n{\n\nreturn [\na];\n}\nf(1)[0] +\n2\n'a\nb'.length\n/* (\n*/ 4\n", "3\n3\n4\n");
    check("for (i = 0; i < 2; i++)\nprint i\nif (false)\nprint 'no'\nx =\n7\nx\n", "01\n7\n");
}

#[test]
fn it_follows_the_scripts_and_outlasts_errors() {
    let ended = sgsvm_with_input(&["-i", "-e", "global x = 4"], "1 + ;\nERROR('e')\nx\nf(");
    assert_eq!((ended.status, &*ended.out, ended.errors.matches("Error: ").count()), (0, "4\n", 3));
}
