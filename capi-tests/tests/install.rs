//! `make install`, and then a program outside the checkout that finds the library the way users' builds do.

#![cfg(target_os = "linux")]

use capi_tests::{checked_output, root, scratch};
use std::fs;
use std::path::Path;
use std::process::Command;

const HOST: &str = r#"
#include <sgscript.h>
int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "print 6 * 7;");
    sgs_Writef(C, " on %d.%d", SGS_VERSION_MAJOR, SGS_VERSION_MINOR);
    sgs_DestroyEngine(C);
    return 0;
}
"#;

/// The pkg-config name, the CMake target, and what `HOST` prints.
const LIBRARIES: [(&str, &str, &str); 2] =
    [("sgscript", "sgscript", "42 on 1.4"), ("sgscript-0.9", "sgscript09", "42 on 0.9")];

fn libraries() -> &'static [(&'static str, &'static str, &'static str)] {
    &LIBRARIES[..if root().join("crates/api-0.9").exists() { 2 } else { 1 }]
}

/// Runs a command line in `folder`, with `$ROOT` as the checkout and without Cargo's library search path.
fn shell(folder: &Path, line: &str) -> String {
    let mut command = Command::new("sh");
    command.args(["-ec", line]).current_dir(folder).env("ROOT", root()).env_remove("LD_LIBRARY_PATH");
    // A target folder of its own, because `make` builds the libraries differently from the other tests.
    command
        .env("MAKEFLAGS", "PROFILE=dev")
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    checked_output(command.env("CARGO", env!("CARGO")).env("CARGO_PROFILE_DEV_DEBUG", "false"))
}

fn check_pkg_config(folder: &Path, prefix: &str) {
    for (package, _, answer) in libraries() {
        let ask = format!("env PKG_CONFIG_PATH={prefix}/lib/pkgconfig pkg-config {package}");
        let libdir = format!("$({ask} --variable=libdir)");
        let shared = format!("cc host.c $({ask} --cflags --libs) -o host; LD_LIBRARY_PATH={libdir} ./host");
        assert_eq!(shell(folder, &shared), *answer);
        let archive = format!("cc host.c $({ask} --cflags) {libdir}/libsgscript.a -lm -ldl -lpthread -o host; ./host");
        assert_eq!(shell(folder, &archive), *answer);
    }
}

fn check_cmake(folder: &Path, prefix: &str) {
    let mut project =
        "cmake_minimum_required(VERSION 3.10)\nproject(host C)\nfind_package(SGScript 1.4 REQUIRED)\n".to_owned();
    let targets: Vec<_> = libraries()
        .iter()
        .flat_map(|(_, name, answer)| ["", "_static"].map(|kind| (format!("{name}{kind}"), answer)))
        .collect();
    for (target, _) in &targets {
        project += &format!("add_executable({target} host.c)\ntarget_link_libraries({target} SGScript::{target})\n");
    }
    fs::write(folder.join("CMakeLists.txt"), project).unwrap();
    shell(folder, &format!("cmake -B build -DCMAKE_PREFIX_PATH={prefix}; cmake --build build"));
    for (target, answer) in targets {
        assert_eq!(shell(folder, &format!("build/{target}")), *answer);
    }
}

/// One test, because its steps share one build.
#[test]
fn the_installed_tree_serves_outside_builds() {
    let scratch = scratch();
    let folder = scratch.path();
    fs::write(folder.join("host.c"), HOST).unwrap();

    shell(folder, r#"make -C "$ROOT" install PREFIX="$PWD/prefix""#);
    check_pkg_config(folder, "$PWD/prefix");
    shell(folder, r#"touch prefix/lib/other.so; make -C "$ROOT" uninstall PREFIX="$PWD/prefix""#);
    assert_eq!(shell(folder, "find prefix -type f -o -iname '*sgscript*'"), "prefix/lib/other.so\n");

    shell(folder, r#"make -C "$ROOT" install PREFIX=/opt/sgs DESTDIR="$PWD/package""#);
    assert_eq!(shell(folder, "head -n 1 package/opt/sgs/lib/pkgconfig/sgscript.pc"), "prefix=/opt/sgs\n");

    shell(
        folder,
        r#"make -C "$ROOT" dist; mkdir moved; tar -C moved --strip-components 1 -xf "$CARGO_TARGET_DIR"/*.tar.gz"#,
    );
    check_pkg_config(folder, "$PWD/moved");
    check_cmake(folder, "$PWD/moved");
}
