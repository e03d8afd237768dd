//! Every header compiles on its own, twice over, without a warning, in each language and configuration.

use capi_tests::{Api, compiler, in_parallel, scratch};
use std::fs;
use std::path::PathBuf;

const LANGUAGES: [(&str, &str); 4] = [("c", "c89"), ("c", "c11"), ("cpp", "c++03"), ("cpp", "c++17")];
const WARNINGS: [&str; 7] = ["-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-Wundef", "-Werror"];
const CONFIGURATIONS: [&[&str]; 2] = [
    &[],
    &[
        "-D_DEBUG",
        "-DSGS_DLL=1",
        "-DSGS_COMPILE_MODULE",
        "-DSGS_USE_FILESYSTEM",
        "-DSGS_NO_STDLIB=1",
        "-DSGS_DEBUG_FLOW=1",
    ],
];

fn headers() -> Vec<PathBuf> {
    let entries = [Api::V1_4, Api::V0_9].into_iter().flat_map(|api| fs::read_dir(api.include())).flatten();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect()
}

#[test]
fn headers_compile_without_warnings() {
    let headers = headers();
    assert!(headers.iter().any(|header| header.ends_with("sgscript.h")));
    let complaints = in_parallel(&headers, |header| {
        let folder = scratch();
        let name = header.file_name().unwrap().display();
        for (extension, standard) in LANGUAGES {
            let source = folder.path().join("host").with_extension(extension);
            fs::write(&source, format!("#include <{name}>\n#include <{name}>\nint main(void) {{ return 0; }}\n"))
                .unwrap();
            for configuration in CONFIGURATIONS {
                let mut command = compiler(&source);
                command.arg(format!("-std={standard}")).args(WARNINGS).args(configuration);
                command.arg("-I").arg(header.parent().unwrap()).arg("-c").arg(&source).current_dir(folder.path());
                let output = command.output().unwrap();
                if !output.status.success() {
                    let complaint = String::from_utf8_lossy(&output.stderr);
                    return Err(format!("{} as {standard} {configuration:?}:\n{complaint}", header.display()));
                }
            }
        }
        Ok(())
    });
    assert!(complaints.is_empty(), "{}", complaints.concat());
}
