//! Runs each target on its seeds and on the inputs that once made it fail.

use sgs_fuzz::{Sandbox, Settings, TARGETS};
use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The library's guards catch panics, so they are counted where they start.
static PANICS: AtomicUsize = AtomicUsize::new(0);

fn files_in(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

/// The seeds delete files and run commands if they can, so this comes before them.
fn assert_sandbox_holds() {
    let vm = Sandbox::new(Settings::new(b'2', b""), &["io", "os"]);
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    assert!(vm.call_global("io_file_exists", &[vm.string(manifest.as_bytes()).unwrap().into()]).is_null());
    assert!(vm.value_of("return os_command('exit 0');").is_null());
}

#[test]
fn seeds_and_findings_pass() {
    // SAFETY: this is the only test of its process. Without pools, each block that leaks is seen.
    unsafe { std::env::set_var("SGS_NO_POOLS", "1") };
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, Relaxed);
        report(panic);
    }));
    assert_sandbox_holds();

    let findings = Path::new(env!("CARGO_MANIFEST_DIR")).join("findings");
    for folder in files_in(&findings) {
        assert!(TARGETS.iter().any(|target| folder.ends_with(target.name)), "{} has no target", folder.display());
    }
    let mut failed = Vec::new();
    for target in TARGETS {
        let seeds = target.seeds();
        assert!(seeds.len() >= 3, "{} has lost its seeds", target.name);
        let seeds = seeds.into_iter().enumerate().map(|(number, seed)| (format!("seed-{number}"), seed));
        let kept = files_in(&findings.join(target.name));
        for (name, input) in seeds.chain(kept.iter().map(|path| (path.display().to_string(), fs::read(path).unwrap())))
        {
            drop(panic::catch_unwind(AssertUnwindSafe(|| target.run(&input))));
            if PANICS.swap(0, Relaxed) > 0 {
                failed.push(format!("{}: {name}", target.name));
            }
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}
