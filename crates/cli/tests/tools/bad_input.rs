//! Each mistake gets one line on standard error that names it, and a status.

use crate::*;

#[track_caller]
fn check(refused: Ran, status: i32, start: &str) {
    let is_one_line = refused.errors.starts_with(start) && refused.errors.lines().count() == 1;
    assert!(refused.status == status && refused.out.is_empty() && is_one_line, "{refused:?}");
}

#[test]
fn files_that_cannot_be_read() {
    let folder = Folder::with(&[("module.so", "\x7fELF")]);
    fs::create_dir(folder.path("folder")).unwrap();
    for (name, reason) in [("missing", ""), ("folder", "it is a folder"), ("module.so", "it is native code")] {
        check(folder.sgsvm(&[name]), 1, &format!("sgsvm: cannot read '{name}': {reason}"));
        for action in ["-c", "-d", "--check"] {
            check(folder.sgsc(&[action, name]), 1, &format!("sgsc: cannot read '{name}': {reason}"));
        }
    }
    check(folder.sgsvm(&["-p", "missing"]), 1, "Warning: include(): could not find 'missing'");
    check(folder.sgsvm(&["-p", "folder"]), 1, "Warning: include(): could not find 'folder'");
    assert_eq!(folder.names(), ["folder", "module.so"]);
}

#[test]
fn command_lines_of_sgsvm() {
    for (arguments, complaint) in [
        (&["--bogus"][..], "invalid option '--bogus'"),
        (&["-x"], "invalid option '-x'"),
        (&["-e"], "missing argument for option '-e'"),
        (&["-p"], "missing argument for option '-p'"),
        (&["--stats=1"], "unexpected argument for option '--stats'"),
        (&["--dialect", "2"], "--dialect takes 1.4 or 0.9, not '2'"),
        (&["--max-steps", "-1"], "--max-steps takes a whole number, not '-1'"),
        (&["--max-depth", "9999999999"], "--max-depth takes a smaller number"),
        (&["--max-memory", "1.5M"], "--max-memory takes a size"),
        (&["--max-memory", "99999999999999999G"], "--max-memory takes a size"),
        (&["--deny", "files,net"], "--deny takes files, os, native, bytecode or all, not 'net'"),
    ] {
        check(sgsvm(&[&["-e", "print 'must not run'"], arguments].concat()), 2, &format!("sgsvm: {complaint}"));
    }
}

#[test]
fn command_lines_of_sgsc() {
    let folder = Folder::with(&[("a.sgs", "")]);
    for (arguments, complaint) in [
        (&["-c", "a.sgs", "--bogus"][..], "invalid option '--bogus'"),
        (&["a.sgs"], "one of -c, -d and --check is needed"),
        (&["-c"], "no input file"),
        (&["-c", "a.sgs", "-o"], "missing argument for option '-o'"),
        (&["-c", "a.sgs", "a.sgs"], "-c and -d take one file at a time"),
    ] {
        check(folder.sgsc(arguments), 2, &format!("sgsc: {complaint}"));
    }
    assert_eq!(folder.names(), ["a.sgs"]);
}

#[test]
fn outputs_that_cannot_be_written() {
    let folder = Folder::with(&[("a.sgs", "print 1;")]);
    check(folder.sgsc(&["-c", "a.sgs", "-o", "."]), 1, "sgsc: cannot write '.': it is a folder");
    check(folder.sgsc(&["-c", "a.sgs", "-o", "no/a.sgc"]), 1, "sgsc: cannot write 'no/a.sgc': ");
    check(folder.sgsc(&["-c", "a.sgs", "-o", "./a.sgs"]), 1, "sgsc: cannot write './a.sgs': it is the input file");
    check(folder.sgsvm(&["--profile-folded", ".", "-e", ""]), 1, "sgsvm: cannot write '.': it is a folder");
    assert_eq!(fs::read(folder.path("a.sgs")).unwrap(), b"print 1;");
    assert_eq!(folder.names(), ["a.sgs"]);
}

#[test]
fn a_profile_never_replaces_a_script() {
    let folder = Folder::with(&[("a.sgs", "print 1;"), ("b", "print 2;")]);
    for arguments in [&["a.sgs"][..], &["b", "./b"], &["b", "-p", "b"]] {
        let refused = folder.sgsvm(&[&["--profile-folded"], arguments].concat());
        check(refused, 2, "sgsvm: --profile-folded takes the file to write");
    }
    assert_eq!(folder.sgsvm(&["a.sgs", "b"]), printed("12"));
}

#[test]
fn damaged_bytecode() {
    let folder = Folder::with(&[("a.sgs", "print 'some text';")]);
    folder.sgsc(&["-c", "a.sgs"]);
    let bytecode = fs::read(folder.path("a.sgc")).unwrap();
    fs::write(folder.path("a.sgc"), &bytecode[..bytecode.len() - 4]).unwrap();
    check(folder.sgsc(&["-d", "a.sgc"]), 1, "sgsc: cannot load the bytecode in 'a.sgc': ");
    let refused = folder.sgsvm(&["a.sgc"]);
    assert!(refused.status == 1 && refused.errors.ends_with("sgsvm: cannot run 'a.sgc'\n"), "{refused:?}");
}
