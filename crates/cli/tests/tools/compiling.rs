//! `sgsc`

use crate::*;

const BANNER: &str = "SGSC [SGScript v1.4.1]\n";

#[test]
fn it_names_its_output_as_the_original_does_and_the_output_runs() {
    for (input, output) in [("a.sgs", "a.sgc"), ("a", "a.sgc"), ("a.txt", "a.txt.sgc"), ("a.sgs.in", "a.sgc.in")] {
        let folder = Folder::with(&[(input, "print 6 * 7;")]);
        assert_eq!(
            folder.sgsc(&["-c", input]),
            printed(&format!("{BANNER}successfully wrote bytecode to '{output}'\n"))
        );
        assert_eq!(folder.sgsvm(&[output]), printed("42"));
    }
}

#[test]
fn it_works_in_a_pipeline() {
    let folder = Folder::with(&[("a.sgs", "print '\n', 42;")]);
    let source = fs::File::open(folder.path("a.sgs")).unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    assert!(folder.command(SGSC, &["-c", "-"]).stdin(source).stdout(writer).status().unwrap().success());
    assert!(folder.command(SGSVM, &["-"]).stdin(reader).output().unwrap().stdout.ends_with(b"\n42"));
}

#[test]
fn source_and_bytecode_have_the_same_listing() {
    let folder = Folder::with(&[("a.sgs", "function twice(n) { return n * 2; }")]);
    folder.sgsc(&["-o", "out", "-c", "a.sgs"]);
    let listing = folder.sgsc(&["-d", "a.sgs"]);
    assert!(listing.out.starts_with(BANNER) && listing.out.contains("function #1 twice, line 1"), "{listing:?}");
    assert_eq!(folder.sgsc(&["-d", "out"]), listing);
}

#[test]
fn checking_reports_every_file_and_runs_and_writes_nothing() {
    let folder = Folder::with(&[("a.sgs", "print 1;"), ("b.sgs", "\nx = 1 + ;"), ("old.sgs", "class = 1;")]);
    assert_eq!(folder.sgsc(&["--check", "--dialect", "0.9", "a.sgs", "old.sgs"]), printed(""));
    let checked = folder.sgsc(&["--check", "b.sgs", "a.sgs", "old.sgs"]);
    let places: Vec<_> = checked.errors.lines().filter_map(|line| line.split(": Error: ").next()).collect();
    assert_eq!((checked.status, places), (1, vec!["b.sgs:2:7", "old.sgs:1:7"]));
    assert_eq!(folder.names(), ["a.sgs", "b.sgs", "old.sgs"]);
}

#[test]
fn a_compile_error_leaves_the_old_output() {
    let folder = Folder::with(&[("a.sgs", "x = ;"), ("a.sgc", "good")]);
    assert_eq!(folder.sgsc(&["-c", "a.sgs"]).status, 1);
    assert_eq!(fs::read(folder.path("a.sgc")).unwrap(), b"good");
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_halfway_leaves_the_old_output() {
    let folder = Folder::with(&[("a.sgs", &format!("print '{}';", "x".repeat(9000))), ("a.sgc", "good")]);
    let failed = folder.feed("sh", &["-c", "ulimit -f 1; exec \"$0\" -c a.sgs", SGSC], "");
    assert_eq!(failed, ran(1, "", "sgsc: cannot write 'a.sgc': File too large\n"));
    assert_eq!(fs::read(folder.path("a.sgc")).unwrap(), b"good");
    assert_eq!(folder.names(), ["a.sgc", "a.sgs"]);
}

#[test]
#[cfg(unix)]
fn a_link_is_followed_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("a.sgs", "print 1;"), ("real", "old")]);
    fs::set_permissions(folder.path("real"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink("real", folder.path("a.sgc")).unwrap();
    folder.sgsc(&["-c", "a.sgs"]);
    assert_eq!(folder.sgsvm(&["real"]), printed("1"));
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o750);
}
