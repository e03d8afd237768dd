//! What `sgsvm` runs, under which limits, and how it ends.

use crate::*;

const IN_MAIN: &str = "- \"<main>\" in <command line>, line 1\n";

#[test]
fn scripts_run_in_order_in_one_engine_unless_separated() {
    let folder = Folder::with(&[("a.sgs", "global x = 'a'; print x;"), ("b.sgs", "print isset(_G, 'x');")]);
    assert_eq!(folder.feed(SGSVM, &["a.sgs", "-e", "print 2", "-", "b.sgs"], "print 3;"), printed("a23true"));
    assert_eq!(folder.sgsvm(&["a.sgs", "b.sgs", "-s"]), printed("afalse"));
}

#[test]
fn without_a_script_it_runs_its_input() {
    assert_eq!(sgsvm_with_input(&[], "print sys_curfile();"), printed("<stdin>"));
}

#[test]
fn a_program_is_included_and_gets_all_that_follows() {
    let script = "print argc, argv, sys_curfile();";
    let folder = Folder::with(&[("tool.sgs", script)]);
    assert_eq!(folder.sgsvm(&["-p", "tool", "-v", "--", "b c"]), printed("4[tool,-v,--,b c]tool.sgs"));
    assert_eq!(folder.feed(SGSVM, &["--program", "-", "x"], script), printed("2[-,x]<stdin>"));
}

#[test]
fn the_version_comes_first_as_in_the_original() {
    assert_eq!(sgsvm(&["-e", "print 1", "-v"]), printed("SGSVM [SGScript v1.4.1]\n1"));
    assert!(sgsvm(&["--version"]).out.starts_with("SGSVM [SGScript v1.4.1]\nSGScript in Rust "));
}

#[test]
fn the_manual_has_every_flag_of_the_help() {
    let manual = fs::read_to_string(capi_tests::root().join("docs/tools.md")).unwrap();
    for tool in [SGSVM, SGSC] {
        let help = Folder::with(&[]).feed(tool, &["--help"], "");
        let flags: Vec<_> = help.out.split([' ', '\n', ',']).filter(|word| word.starts_with("--")).collect();
        assert!(help.status == 0 && flags.len() > 5, "{help:?}");
        flags.iter().for_each(|flag| assert!(manual.contains(&format!("`{flag}")), "{flag}"));
    }
}

#[test]
fn the_dialect_decides_the_language_and_the_library() {
    let code = "class = 'a' $ 'b'; print class, isset(_G, 'co_create')";
    assert_eq!(sgsvm(&["--dialect", "0.9", "-e", code]), printed("abfalse"));
    assert_eq!(sgsvm(&["--dialect=1.4", "-e", code]).status, 1);
}

#[test]
fn only_an_error_that_is_not_caught_fails() {
    assert_eq!(sgsvm(&["-e", "WARNING('w'); print 1"]), ran(0, "1", &format!("{IN_MAIN}Warning: w\n")));
    assert_eq!(sgsvm(&["-e", "pcall(function() { ERROR('e'); }); @ERROR('e'); print 1"]), printed("1"));
    let failed = sgsvm(&["-e", "print 1; ERROR('e'); print 2", "-e", "print 3"]);
    assert_eq!(failed, ran(1, "13", &format!("{IN_MAIN}Error: e\n")));
    assert_eq!(sgsvm(&["-e", "function f() { ERROR('e'); } thread f()"]).status, 1);
    assert_eq!(sgsvm(&["-e", "print 1; app_exit(7)"]), ran(7, "1", ""));
}

#[test]
fn a_file_that_does_not_compile_is_named() {
    let folder = Folder::with(&[("bad.sgs", "print 1;\nx = 1 + ;")]);
    let errors = "Error: [line 2] Invalid expression\nsgsvm: cannot run 'bad.sgs'\n";
    assert_eq!(folder.sgsvm(&["bad.sgs"]), ran(1, "", errors));
    assert_eq!(folder.sgsvm(&["-p", "bad"]).status, 1);
}

#[test]
fn each_limit_stops_a_script_and_spares_the_next() {
    for (flag, value, code, message) in [
        ("--max-steps", "1000", "for (;;) {}", "step limit reached"),
        ("--max-memory", "1M", "a = []; for (;;) a.push([1]);", "out of memory"),
        ("--max-depth", "5", "function f(n) { if (n) f(n - 1); } f(9)", "max. call stack size reached"),
    ] {
        let stopped = sgsvm(&[flag, value, "-e", code, "-e", "for (i = 0; i < 900; i++) {} print 'next'"]);
        assert_eq!((stopped.status, &*stopped.out), (1, "next"));
        assert!(stopped.errors.ends_with(&format!("Error: {message}\n")), "{stopped:?}");
    }
    let deep = "function f(n) { if (n) f(n - 1); } f(5000); print 'deep'";
    assert_eq!(sgsvm(&["--max-depth", "0", "-e", deep]), printed("deep"));
}

#[test]
fn what_is_denied_is_denied_to_scripts_alone() {
    let folder = Folder::with(&[("a.sgs", "include 'io'; io_file_write('made', 'x'); print 'ran';")]);
    let denied = folder.sgsvm(&["--deny", "os,files", "a.sgs"]);
    assert!(denied.out == "ran" && denied.errors.contains("(SGS_DENY_FILES)"), "{denied:?}");
    assert_eq!(folder.names(), ["a.sgs"]);
    assert_eq!(folder.sgsvm(&["--deny", "os,native,bytecode", "a.sgs"]), printed("ran"));
    assert_eq!(folder.names(), ["a.sgs", "made"]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::with(&[("a.sgs", "for (;;) println(1);")]);
    for (tool, arguments) in [(SGSVM, &["a.sgs"][..]), (SGSVM, &["--help"]), (SGSC, &["-d", "a.sgs"])] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(tool, arguments).stdout(writer).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{arguments:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_is_lost_is_a_failure() {
    for code in ["print 1", "print 1; app_exit(0)", "for (;;) print 1;"] {
        let full = fs::File::create("/dev/full").unwrap();
        let output = Command::new(SGSVM).args(["-e", code]).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_eq!(output.stderr, b"sgsvm: cannot write to standard output: No space left on device\n");
    }
}
