//! `make install`, and then programs outside the checkout that find the libraries the way users' builds do.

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
    sgs_Writef(C, " %s", sgs_Stat(C, SGS_STAT_VERSION) == SGS_VERSION_INT ? "throughout" : "with another library");
    sgs_DestroyEngine(C);
    return 0;
}
"#;

const MODULE: &str = r#"
#include <sgscript.h>
int sgscript_main(sgs_Context *C) {
    sgs_Writef(C, "module for %d.%d", SGS_VERSION_MAJOR, SGS_VERSION_MINOR);
    return 0;
}
"#;

struct Library {
    version: &'static str,
    package: &'static str,
    cmake_target: &'static str,
    tool_flags: &'static str,
}

const LIBRARIES: [Library; 2] = [
    Library { version: "1.4", package: "sgscript", cmake_target: "sgscript", tool_flags: "" },
    Library { version: "0.9", package: "sgscript-0.9", cmake_target: "sgscript09", tool_flags: "--dialect 0.9" },
];

impl Library {
    fn answer(&self) -> String {
        format!("42 on {} throughout", self.version)
    }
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

/// A shared host, a static one, a static one that throws, and a native module in the installed `sgsvm`.
fn check_pkg_config(folder: &Path, prefix: &str) {
    for library in &LIBRARIES {
        let ask = format!("env PKG_CONFIG_PATH={prefix}/lib/pkgconfig pkg-config {}", library.package);
        let shared =
            format!("cc host.c $({ask} --cflags --libs) -o host; LD_LIBRARY_PATH=$({ask} --variable=libdir) ./host");
        assert_eq!(shell(folder, &shared), library.answer());

        let archive = format!("$({ask} --cflags --libs --static | sed s/-lsgscript/-l:libsgscript.a/)");
        assert_eq!(shell(folder, &format!("cc host.c {archive} -o host; ./host")), library.answer());
        let throwing =
            format!("c++ -w \"$ROOT\"/tests/conformance/1.4/hosts/leave_and_go_on.cpp {archive} -o host; ./host");
        let expected = root().join(format!("tests/conformance/{}/hosts/leave_and_go_on.out", library.version));
        assert_eq!(shell(folder, &throwing), fs::read_to_string(expected).unwrap());

        shell(folder, &format!("cc -shared -fPIC module.c $({ask} --cflags --libs) -o module.so"));
        let tool = format!("{prefix}/bin/sgsvm {} -e 'include \"module\";'", library.tool_flags);
        assert_eq!(shell(folder, &tool), format!("module for {}", library.version));
    }
    let compiled =
        format!("echo 'print 42;' > a.sgs; {prefix}/bin/sgsc -c a.sgs -o a.sgc >&2; {prefix}/bin/sgsvm a.sgc");
    assert_eq!(shell(folder, &compiled), "42");
}

fn check_cmake(folder: &Path, prefix: &str) {
    let mut project =
        "cmake_minimum_required(VERSION 3.10)\nproject(host C)\nfind_package(SGScript 1.4 REQUIRED)\n".to_owned();
    let targets: Vec<_> = LIBRARIES
        .iter()
        .flat_map(|library| ["", "_static"].map(|kind| (format!("{}{kind}", library.cmake_target), library.answer())))
        .collect();
    for (target, _) in &targets {
        project += &format!("add_executable({target} host.c)\ntarget_link_libraries({target} SGScript::{target})\n");
    }
    fs::write(folder.join("CMakeLists.txt"), project).unwrap();
    shell(folder, &format!("cmake -B build -DCMAKE_PREFIX_PATH={prefix}; cmake --build build"));
    for (target, answer) in targets {
        assert_eq!(shell(folder, &format!("build/{target}")), answer);
    }
}

/// One test, because its steps share one build.
#[test]
fn the_installed_tree_serves_outside_builds() {
    let scratch = scratch();
    let folder = scratch.path();
    fs::write(folder.join("host.c"), HOST).unwrap();
    fs::write(folder.join("module.c"), MODULE).unwrap();

    shell(folder, r#"make -C "$ROOT" install PREFIX="$PWD/prefix""#);
    check_pkg_config(folder, "$PWD/prefix");
    shell(folder, r#"touch prefix/lib/other.so; make -C "$ROOT" uninstall PREFIX="$PWD/prefix""#);
    assert_eq!(shell(folder, "find prefix -type f -o -iname '*sgscript*'"), "prefix/lib/other.so\n");

    let refusal = shell(folder, r#"! make -C "$ROOT" install PREFIX=here DESTDIR="$PWD/" 2>&1"#);
    assert!(refusal.contains("PREFIX must be an absolute path, not 'here'"), "{refusal}");

    // Nothing is built again, so `sudo make install` needs no Cargo.
    shell(folder, r#"make -C "$ROOT" install PREFIX='/opt/my sgs' DESTDIR="$PWD/package" CARGO=false"#);
    assert_eq!(shell(folder, "head -n 1 package/opt/my*/lib/pkgconfig/sgscript.pc"), "prefix=/opt/my\\ sgs\n");
    shell(folder, r#"make -C "$ROOT" uninstall PREFIX='/opt/my sgs' DESTDIR="$PWD/package""#);
    assert_eq!(shell(folder, "find package -type f"), "");

    shell(folder, r#"rm -f "$CARGO_TARGET_DIR"/*.tar.gz; make -C "$ROOT" dist"#);
    shell(folder, r#"mkdir moved; tar -C moved --strip-components 1 -xf "$CARGO_TARGET_DIR"/*.tar.gz"#);
    check_pkg_config(folder, "$PWD/moved");
    check_cmake(folder, "$PWD/moved");
}
