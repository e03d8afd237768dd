//! Finds the pages of the documentation.

use std::fs;
use std::path::{Path, PathBuf};

/// The top folder of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in the workspace")
}

/// Every page.
pub fn all() -> Vec<PathBuf> {
    let mut pages = under(&root().join("docs"));
    pages.extend(["README.md", "SECURITY.md", "fuzz/README.md"].map(|name| root().join(name)));
    pages
}

/// The pages in `folder`, at any depth.
pub fn under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).expect("the folder exists").map(|entry| entry.expect("it can be listed").path());
    let found = paths.flat_map(|path| if path.is_dir() { under(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The text of a page.
pub fn read(page: &Path) -> String {
    fs::read_to_string(page).expect("the page is UTF-8")
}
