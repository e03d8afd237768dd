//! Native modules in an `sgsvm` with a built-in engine, as `cargo install` makes it.

use crate::*;
use capi_tests::{Api, root};

fn folder_with_greeter() -> Folder {
    let folder = Folder::with(&[]);
    let source = root().join("tests/conformance/1.4/capi/greeter.module.c");
    Api::V1_4.library().build_module(&source, &folder.path("greeter.so")).unwrap();
    folder
}

#[test]
fn a_module_that_links_the_library_gets_the_engine_of_the_tool() {
    let code = "include 'greeter', 'io'; greet('you'); print io_file_read('/proc/self/maps')";
    let Ran { status, out, errors } = folder_with_greeter().sgsvm(&["-e", code]);
    assert_eq!((status, &*errors), (0, ""));
    assert!(out.starts_with("greeter starts\nhello, you\n") && out.contains("greeter.so"), "{out}");
    assert!(!out.contains("libsgscript"), "{out}");
}

#[test]
fn the_tool_exports_the_whole_api() {
    let table = capi_tests::checked_output(Command::new("nm").args(["-D", "--defined-only", SGSVM]));
    let symbols = fs::read_to_string(root().join("capi-tests/abi/1.4-symbols.txt")).unwrap();
    assert_eq!(symbols.lines().filter(|name| !table.contains(&format!(" {name}\n"))).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_other_dialect_says_why_it_has_no_modules() {
    let refused = folder_with_greeter().sgsvm(&["--dialect", "0.9", "-e", "include_shared('./greeter.so')"]);
    assert!(
        refused.out.is_empty() && refused.errors.contains("use the sgsvm that `make install` installs"),
        "{refused:?}"
    );
}
