//! The platform that is tested: this one, or another that `make test-cross` describes in the environment.

use std::env;
use std::path::PathBuf;

/// Its name in Rust.
pub fn triple() -> String {
    env::var("CROSS_TARGET").unwrap_or_else(|_| env!("TARGET").to_owned())
}

/// Whether it is Windows.
pub fn is_windows() -> bool {
    triple().contains("windows")
}

/// The file name of the program called `name`.
pub fn program_file(name: &str) -> String {
    format!("{name}{}", if is_windows() { ".exe" } else { "" })
}

/// The file name of the native module called `name`.
pub fn module_file(name: &str) -> String {
    format!("{name}.{}", if is_windows() { "dll" } else { "so" })
}

/// The install tree to test, if the libraries are not to be built here.
pub fn stage() -> Option<PathBuf> {
    env::var_os("INSTALL_TREE").map(PathBuf::from)
}

/// The program that runs the programs of another platform.
pub(crate) fn runner() -> Option<PathBuf> {
    env::var_os("CROSS_RUNNER").filter(|runner| !runner.is_empty()).map(PathBuf::from)
}
