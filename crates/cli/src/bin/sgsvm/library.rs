//! Finds the engine to run on. Native modules must find that same one, and no second.
//!
//! | The tool | Engine | Native modules |
//! |---|---|---|
//! | has a built-in engine that it exports (see `build.rs`) | that one | those of 1.4 |
//! | otherwise, with the dialect's library installed beside it | the library | yes |
//! | otherwise, with a built-in engine | that one | no |
//! | otherwise | the 1.4 library, wherever the system's loader finds it | yes |
//!
//! A tool that exports the 1.4 API cannot use the 0.9 library, as modules would bind to the tool's functions.

use sgs_compiler::Dialect;
use sgs_tool_interface::{Entry, Interface, SYMBOL, VERSION};
use sgscript_cli::{Failure, Result};
use std::path::{Path, PathBuf};

#[cfg(feature = "built-in-engine")]
const BUILT_IN: Option<Entry> = Some(sgscript::tools::sgs_ToolInterface);
#[cfg(not(feature = "built-in-engine"))]
const BUILT_IN: Option<Entry> = None;

const NO_MODULES: &str =
    "sgsvm: native modules of this dialect need its shared library: use the sgsvm that `make install` installs\n";

pub struct Library {
    pub interface: &'static Interface,
    /// Empty if native modules work.
    pub why_no_modules: &'static str,
}

impl Library {
    pub fn find(dialect: Dialect) -> Result<Self> {
        let candidates = if cfg!(exports_engine) { Vec::new() } else { candidates(dialect) };
        if let Some(path) = candidates.iter().find(|path| path.is_file()) {
            return Ok(Self { interface: load(path)?, why_no_modules: "" });
        }
        if let Some(interface) = BUILT_IN.and_then(|entry| entry(VERSION)) {
            let has_modules = cfg!(exports_engine) && dialect == Dialect::V14;
            return Ok(Self { interface, why_no_modules: if has_modules { "" } else { NO_MODULES } });
        }
        let on_search_path = (dialect == Dialect::V14).then(|| load(&file_name()).ok()).flatten();
        on_search_path.map(|interface| Self { interface, why_no_modules: "" }).ok_or_else(|| {
            let expected = candidates.into_iter().next().unwrap_or_else(file_name);
            Failure::Work(format!("cannot find the library '{}'", expected.display()))
        })
    }
}

fn file_name() -> PathBuf {
    libloading::library_filename("sgscript").into()
}

/// Where the library is in an installed tree, and then in a flat one such as the original's or those of Windows.
fn candidates(dialect: Dialect) -> Vec<PathBuf> {
    let Ok(tool) = std::env::current_exe().and_then(std::fs::canonicalize) else { return Vec::new() };
    let folders = [tool.ancestors().nth(2).map(|prefix| prefix.join("lib")), tool.parent().map(PathBuf::from)];
    let subfolder = if dialect == Dialect::V09 { "sgscript-0.9" } else { "" };
    folders.into_iter().flatten().map(|folder| folder.join(subfolder).join(file_name())).collect()
}

/// The library stays loaded until the process ends.
fn load(path: &Path) -> Result<&'static Interface> {
    let refuse = |reason: &str| Failure::Work(format!("cannot use the library '{}': {reason}", path.display()));
    // SAFETY: it is part of this installation, and the symbol has the same type in every version.
    let entry = unsafe {
        let library = Box::leak(Box::new(open(path).map_err(|error| refuse(&error.to_string()))?));
        library.get::<Entry>(SYMBOL.to_bytes_with_nul()).ok()
    };
    entry.and_then(|entry| entry(VERSION)).ok_or_else(|| refuse("it is not from the same release as this tool"))
}

/// Its symbols are global, for the modules that were linked without naming it.
#[cfg(unix)]
unsafe fn open(path: &Path) -> std::result::Result<libloading::Library, libloading::Error> {
    use libloading::os::unix;
    // SAFETY: the caller trusts the library.
    unsafe { unix::Library::open(Some(path), unix::RTLD_NOW | unix::RTLD_GLOBAL) }.map(Into::into)
}

#[cfg(not(unix))]
unsafe fn open(path: &Path) -> std::result::Result<libloading::Library, libloading::Error> {
    // SAFETY: the caller trusts the library.
    unsafe { libloading::Library::new(path) }
}
