//! The harness that builds the C libraries, compiles C programs against them and runs those programs.
//!
//! | Variable | Effect |
//! |---|---|
//! | `CASES=1.4/lang/defer,0.9/capi` | Runs only the conformance cases whose path starts with one of these |
//! | `VALGRIND=1` | Runs each program under valgrind, with the engine's pools off so that it sees every block |
//! | `SANITIZE=1` | Builds the libraries and the programs with AddressSanitizer. `make sanitize` sets it |
//! | `INSTALL_TREE=folder` | Tests the libraries in that tree, and builds none |
//! | `CROSS_TARGET`, `CROSS_RUNNER` | That tree is for another platform. `make test-cross` sets them |

mod adjustments;
pub mod cases;
mod library;
mod process;
mod sanitizer;
pub mod target;

pub use library::{Api, Library, compiler};
pub use process::{checked_output, in_parallel, run};
pub use tempfile::TempDir;

use std::path::Path;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is inside the repository")
}

/// A new folder that is removed when dropped.
pub fn scratch() -> TempDir {
    TempDir::with_prefix("sgscript-").expect("the temporary folder is writable")
}
