//! How the `sgsvm` of `make install`, which has no engine of its own, finds its library.

use crate::*;
use capi_tests::{checked_output, root};
use std::path::Path;

/// Runs a command line with `$ROOT` as the checkout. `make` reuses the build of the install test in `capi-tests`.
fn shell(folder: &Folder, line: &str) -> String {
    let mut command = folder.command("sh", &["-ec", line]);
    command.env("ROOT", root()).env_remove("LD_LIBRARY_PATH").env("MAKEFLAGS", "PROFILE=dev");
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    checked_output(command.env("CARGO", env!("CARGO")).env("CARGO_PROFILE_DEV_DEBUG", "false"))
}

/// One test, because its steps share one build.
#[test]
fn it_loads_one_library_from_wherever_the_tree_is() {
    let folder = Folder::with(&[("other.c", "int unrelated;")]);
    shell(&folder, r#"make -C "$ROOT" install PREFIX="$PWD/first"; mv first moved; ln -s moved/bin/sgsvm link"#);

    // The module points at another copy of the library, and must still get the tool's.
    for (dialect, subfolder) in [("1.4", ""), ("0.9", "sgscript-0.9")] {
        let run = format!(
            r#"cp moved/lib/{subfolder}/libsgscript.so .
            cc -shared -fPIC "$ROOT/tests/conformance/{dialect}/capi/greeter.module.c" -o greeter.so \
                -Imoved/include/{subfolder} -L. -lsgscript -Wl,-rpath,"$PWD"
            LD_DEBUG=libs ./link --dialect {dialect} -e 'include "greeter"; print greet("you")' 2>&1"#
        );
        let log = shell(&folder, &run);
        let loaded: Vec<_> =
            log.lines().filter(|line| line.contains("calling init") && line.contains("libsgscript")).collect();
        assert!(log.contains("hello, you") && loaded.len() == 1 && loaded[0].contains("/moved/lib/"), "{log}");
    }

    shell(&folder, "mkdir -p far/bin; cp moved/bin/sgsvm far/bin");
    assert_eq!(shell(&folder, "LD_LIBRARY_PATH=moved/lib far/bin/sgsvm -e 'print 1'"), "1");
    let missing = shell(&folder, "! LD_LIBRARY_PATH=moved/lib far/bin/sgsvm --dialect 0.9 -e '' 2>&1");
    assert!(missing.starts_with("sgsvm: cannot find the library '"), "{missing}");
    let foreign = shell(&folder, "cc -shared other.c -o far/bin/libsgscript.so; ! far/bin/sgsvm -e '' 2>&1");
    assert!(foreign.ends_with("it is not from the same release as this tool\n"), "{foreign}");
}
