//! The profiler, the counters and the debugger of `sgsvm`.

use crate::*;

const WORK: &str = "global kept = []; function leaf() { return [1]; }
    function work(n) { while (n--) kept.push(leaf()); } work(1000); leaf();";

/// The number that follows `start` on the line that begins with it.
#[track_caller]
fn number_after(text: &str, start: &str) -> f64 {
    let rest = text.lines().find_map(|line| line.strip_prefix(start)).unwrap_or_else(|| panic!("{start} in {text}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn time_is_listed_by_call_stack_and_includes_callees() {
    for dialect in ["1.4", "0.9"] {
        let out = sgsvm(&["--profile", "--dialect", dialect, "-e", WORK]).out;
        let stacks: Vec<_> = out.lines().filter_map(|line| line.split(" - ").next()).collect();
        let work = ["<main>::work", "<main>::work::array.push", "<main>::work::leaf"];
        assert_eq!(
            stacks,
            [&["--- Time by call stack frame ---", "<main>", "<main>::leaf"], &work[..], &["---"]].concat()
        );
        assert!(number_after(&out, "<main>::work - ") >= number_after(&out, "<main>::work::leaf - "));
    }
}

#[test]
fn allocations_go_to_the_function_that_made_them() {
    let out = sgsvm(&["--profile-mem", "-e", WORK]).out;
    assert!(out.starts_with("--- Memory usage by call stack frame ---\n<main> - "), "{out}");
    assert!((1000.0..1010.0).contains(&number_after(&out, "<main>::work::leaf - ")), "{out}");
    assert!(number_after(&out, "<main>::leaf - ") < 10.0, "{out}");
}

#[test]
fn instructions_are_counted() {
    let out = sgsvm(&["--profile-ops", "-e", WORK]).out;
    let count = |name| {
        let row = out.lines().find(|line| line.contains(&format!(" {name} - "))).unwrap_or_else(|| panic!("{out}"));
        row.split_whitespace().nth_back(1).unwrap().parse::<u64>().unwrap()
    };
    assert!(out.starts_with("--- Time by VM instruction ---\n"), "{out}");
    assert_eq!(count("NewArray"), 1002);
    assert!(count("Total") > 5000);
}

#[test]
fn folded_stacks_go_to_a_file_and_cover_every_engine() {
    let folder = Folder::with(&[]);
    let arguments = ["--profile-mem", "--profile-folded", "out", "-s", "-e", WORK, "-e", "print 1"];
    assert_eq!(folder.sgsvm(&arguments), printed("1"));
    let folded = fs::read_to_string(folder.path("out")).unwrap();
    assert!((1000.0..1010.0).contains(&number_after(&folded, "<main>;work;leaf ")), "{folded}");
    assert!(number_after(&folded, "<main>;work ") < 10.0 && folded.contains("<main>;print "), "{folded}");
}

#[test]
fn reports_survive_an_exit_and_an_error() {
    for (end, status) in [("app_exit(3)", 3), ("ERROR('e')", 1)] {
        let ended = sgsvm(&["--profile", "--stats", "-e", &format!("{WORK}{end}")]);
        assert_eq!(ended.status, status);
        assert!(ended.out.contains("<main>::work::leaf - ") && number_after(&ended.out, "# objects:") > 1000.0);
    }
}

#[test]
fn the_debugger_shows_and_changes_a_stopped_script() {
    let script = "function f(a) { var b = a + 1; var c = absent; println('b is ', b); } f(1)";
    let commands = "locals\nprint a + b\nprint (\nexec dbg_setstackitem(1, 77)\nstack\ncontinue\n";
    let debugged = sgsvm_with_input(&["-d", "-e", script], commands);
    let expected = "----- Interactive SGScript Debug Inspector -----\n> a = 1\nb = 2\nc = null\n\n> int (3)\n\n> \n> \n> \
        FRAME \"<main>\"\nFRAME \"f\"\nVARIABLE 00 int (1)\nVARIABLE 01 int (77)\nVARIABLE 02 null\n\n> b is 77\n";
    assert_eq!(debugged.out, expected);
    assert!(debugged.errors.contains("'absent' was not found") && debugged.errors.contains("Error: [line"));
    assert_eq!(debugged.status, 0);
}

#[test]
fn the_debugger_opens_at_the_depth_limit_and_can_quit() {
    let arguments = ["-d", "-e", "function f(n) { f(n + 1); } f(1)", "-e", "print 'next'"];
    assert!(sgsvm_with_input(&arguments, "print n > 100\nquit\n").out.ends_with("> bool (true)\n\n> "));
}

#[test]
fn a_limit_that_is_used_up_in_the_debugger_fails_the_script() {
    let stopped = sgsvm_with_input(&["-d", "--max-steps", "100", "-e", "x = absent"], "exec for (;;) {}\n");
    assert!(stopped.status == 1 && stopped.errors.ends_with("Error: step limit reached\n"), "{stopped:?}");
}
