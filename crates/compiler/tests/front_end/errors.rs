//! Messages and their lines. The texts are those of the original, except where `docs/compatibility.md` says not.

use sgs_compiler::{Dialect, Options, compile, compile_with_messages, is_incomplete};

use crate::{accepted, accepted_with, refusal, refusal_with};

#[test]
fn names_the_fault_and_its_line() {
    for (source, message) in [
        ("x = a ==== 1;", "[line 1] invalid operator found: \"===...\", size=4"),
        ("x = a ?! 1;", "[line 1] invalid operator found: \"?!\", size=2"),
        ("x = 1 *\n* 2;", "[line 2] Invalid expression"),
        ("x = 1 +\n;", "[line 1] Invalid expression"),
        ("x = a!f().y;", "[line 1] Invalid expression"),
        ("x = 1\ny = 2;", "[line 2] Missing operators or separators"),
        ("a.\nf(\n1)(2)\ng();", "[line 2] Missing operators or separators"),
        ("f(1,\n);", "[line 2] Empty expression found"),
        ("x =\n();", "[line 2] Empty expression found"),
        ("x = a\n[];", "[line 2] Invalid number of arguments in an array accessor"),
        ("x = new A() +\n1;", "[line 2] expected plain function call after 'new'"),
        ("x = new a.B();", "[line 1] expected plain function call after 'new'"),
        ("subthread f;", "[line 1] expected function call after 'subthread'"),
        ("x = {'a'};", "[line 1] Expected '=' in dictionary expression / missing closing bracket before '{'"),
        ("x = {", "[line -1] expected key identifier, string or '[' in dictionary expression"),
        ("var a, ;", "[line 1] Unexpected token while parsing argument 2"),
        ("var a b;", "[line 1] Expected ',' or ';'"),
        ("var a = ;", "[line 1] Expected initializing expression"),
        ("x = (var y);", "[line 1] A declaration has no value"),
        ("function f();", "[line 1] Expected '{', '=' or 'use'"),
        ("function f() use(a,\na) {}", "[line 2] Cannot redeclare used variables with the same name"),
        ("global y;\nf = function() use(y) {};", "[line 1] Variable storage redefined: closure -> global"),
        ("global g; (a,\ng) = f();", "[line 2] Variable storage redefined: global -> local"),
        ("var _G;", "[line 1] Variable storage redefined: global -> local"),
        ("A = 1; class A {}", "[line 1] Variable storage redefined: local -> global"),
        ("while (1) break x;", "Unexpected end of code"),
        ("while (1) continue 256;", "[line 1] Invalid continue level (can be between 1 and 255)"),
        ("while (1) f = function() { break; };", "[line 1] Attempted to break while not in a loop"),
        ("if (0) x = a.while;", "[line 1] Cannot read from specified keyword"),
        ("('a')\n[0] = 1;", "[line 2] Cannot set indexed value of a constant"),
        ("a.{x = 1} = 2;", "[line 1] Cannot write to multi-property-set expression"),
        ("(a, b) += f();", "[line 1] Expression writes only allowed with function call reads"),
        ("x = race();", "[line 1] 'sync' pseudo-function requires [1;255] arguments"),
        ("x = 1;\0", "[line 1], unexpected symbol: \\0"),
    ] {
        assert_eq!(refusal(source), message, "{source}");
    }
}

#[test]
fn prefers_a_bad_token_to_a_bad_bracket_to_a_bad_operator() {
    assert_eq!(refusal("x = 1 2 );\n#"), "[line 2], unexpected symbol: #");
    assert_eq!(refusal("x = 1 2 );"), "[line 1] Unexpected token ')' found!");
    assert_eq!(refusal("x = 1 2"), "Unexpected end of code");
}

#[test]
fn reports_twice_for_a_bad_foreach() {
    assert_eq!(
        refusal("foreach (: a) {}"),
        "[line 1] Expected identifier after '(' in 'foreach'\n[line 1] Unexpected token ':' found!"
    );
}

#[test]
fn gives_the_column() {
    let errors = compile(b"x = '''\n''' + 1 * * 2;", &Options::default()).unwrap_err();
    assert_eq!((errors[0].line, errors[0].column), (2, 11));
}

#[test]
fn reports_an_unclosed_comment_but_compiles() {
    let (program, messages) = compile_with_messages(b"x = 1;\n/* open", &Options::default());
    assert_eq!(program, Some(accepted("x = 1;")));
    assert_eq!(messages[0].message, b"[line 2] Comment has no end");
    assert_eq!(refusal("x = 1 /*"), "[line 1] Comment has no end\nUnexpected end of code");
}

#[test]
fn keeps_the_leniencies_of_the_original() {
    for (odd, plain) in [
        ("/*/ x = 1;", "x = 1;"),
        ("x = (1,);", "x = 1;"),
        ("a = 1, var b = 2, c;", "a = 1; var b = 2, c;"),
        ("function f(a = 5) {}", "function f(a) {}"),
        ("do f(); while (x) g();", "do { f(); } while (x); g();"),
        ("i = 0; i++ f();", "i = 0; i++;"),
        ("missing; use; [f()];", ""),
    ] {
        assert_eq!(accepted(odd), accepted(plain), "{odd}");
    }
}

#[test]
fn the_old_dialect_lacks_the_later_syntax() {
    let old = Options { dialect: Dialect::V09, ..Options::default() };
    accepted_with(
        "new = thread + sync + race; defer = use; println = yield; class = 1; f = function() use(use) {};",
        &old,
    );
    for (source, message) in [
        ("x = a ?? b;", "[line 1], unexpected symbol: ?"),
        ("x = a .. b;", "[line 1] Invalid expression"),
        ("x = map{[1] = 2};", "[line 1] Expected key identifier in dictionary expression"),
        ("println 1;", "[line 1] Missing operators or separators"),
        ("class A {}", "Unexpected end of code"),
        ("function f() = 1;", "[line 1] Expected '{' or 'use'"),
    ] {
        assert_eq!(refusal_with(source, &old), message, "{source}");
    }
}

#[test]
fn knows_when_more_input_could_help() {
    for source in ["f(1,", "if (x) {", "x = [[1]", "x = 'a", "x = '''a'", "/* a", "{ // }"] {
        assert!(is_incomplete(source.as_bytes(), Dialect::V14), "{source}");
    }
    for source in ["", "x = 1", "x = '(';", "// (", "f(]", ") (", "( #"] {
        assert!(!is_incomplete(source.as_bytes(), Dialect::V14), "{source}");
    }
}
