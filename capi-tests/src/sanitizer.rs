//! Running the C tests under AddressSanitizer, which `SANITIZE=1` asks for.
//!
//! The libraries and the C programs are both instrumented. The programs link the runtime that comes with `rustc`, since
//! that of the C compiler may be too old for Rust's instrumentation.
//! `docs/testing.md` lists what cannot run this way.

use crate::{checked_output, root};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

/// Makes a C compiler instrument what it compiles. The runtime follows frame pointers to record where a block came from.
pub(crate) const C_FLAGS: [&str; 2] = ["-fsanitize=address", "-fno-omit-frame-pointer"];

const OPTIONS: [&str; 4] = [
    // Without `llvm-symbolizer`, a report would otherwise have only addresses.
    "allow_addr2line=1",
    // This check moves variables to the heap, and the engine measures the stack by their addresses.
    "detect_stack_use_after_return=0",
    // The engine must survive a refused allocation, and some cases ask for more than any machine has.
    "allocator_may_return_null=1",
    // Freed blocks are held back until they add up to this. The default of 256 makes the large cases slower.
    "quarantine_size_mb=64",
];

/// The lines that the runtime prints for a program that uses fibers, however correct it is. No option turns them off.
const FIBER_NOTICES: [&str; 4] = [
    "ASan doesn't fully support makecontext/swapcontext",
    "ASan is ignoring requested __asan_handle_no_return",
    "False positive error reports may follow",
    "For details see https://github.com/google/sanitizers/issues/189",
];

/// Whether the tests run under the sanitizer.
pub(crate) fn is_on() -> bool {
    env::var_os("SANITIZE").is_some_and(|value| value == "1")
}

/// Makes a `cargo build` of the `dev` profile instrument what it builds. Returns the folder that will hold the library.
pub(crate) fn instrument_library(cargo: &mut Command, target_folder: &Path) -> PathBuf {
    let folder = target_folder.join("sanitizer");
    // The sanitizer is not yet a stable feature. Naming the target keeps it away from build scripts.
    cargo.env("RUSTC_BOOTSTRAP", "1").env("RUSTFLAGS", "-Zsanitizer=address -Cforce-frame-pointers=yes");
    cargo.env("CFLAGS", C_FLAGS.join(" ")).args(["--target", env!("TARGET")]);
    // Unoptimised, the instrumented frames are far larger than the engine allows for. Debug assertions stay on.
    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "1").env("CARGO_INCREMENTAL", "0");
    cargo.arg("--target-dir").arg(&folder);
    folder.join(env!("TARGET")).join("debug")
}

/// Makes a C compiler link the runtime into a program, which then exports it to the library and to native modules.
pub(crate) fn link_runtime(compiler: &mut Command) {
    static RUNTIME: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = checked_output(Command::new("rustc").args(["--print", "target-libdir"]).current_dir(root()));
        let mut files =
            fs::read_dir(folder.trim()).expect("the toolchain is readable").flatten().map(|file| file.path());
        files.find(|path| path.to_string_lossy().ends_with("_rt.asan.a")).expect("the toolchain has AddressSanitizer")
    });
    compiler.args(["-rdynamic", "-Wl,--whole-archive"]).arg(&*RUNTIME).args(["-Wl,--no-whole-archive", "-ldl"]);
}

/// Sets the options of the sanitizer for a program. Those that are in the environment already take precedence.
pub(crate) fn configure(program: &mut Command) {
    program.env("ASAN_OPTIONS", format!("{}:{}", OPTIONS.join(":"), env::var("ASAN_OPTIONS").unwrap_or_default()));
}

/// What a program printed, without the runtime's notices about fibers. Its reports of faults stay.
pub(crate) fn without_notices(output: &[u8]) -> Vec<u8> {
    let is_notice = |line: &[u8]| FIBER_NOTICES.iter().any(|notice| String::from_utf8_lossy(line).contains(notice));
    output.split_inclusive(|&byte| byte == b'\n').filter(|line| !is_notice(line)).flatten().copied().collect()
}
