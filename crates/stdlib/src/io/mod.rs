//! The `io` library: paths, whole files, file objects and directory listings.
//!
//! A call that can fail sets the script's `errno` and says so in its result. Where there is no result to say it, as when
//! a file is closed by being released, a lost write is a warning. A name ends at its first NUL, as it does for C.

pub mod directory;
pub mod file;
pub mod path;

pub use file::File;

use crate::c_runtime::Outcome;
use sgs_vm::native::Library;
use sgs_vm::{Context, Result, native};

/// The globals.
pub static LIBRARY: Library = Library {
    functions: &[
        native!("io_getcwd", path::working_directory),
        native!("io_setcwd", path::set_working_directory),
        native!("io_getexecpath", path::executable),
        native!("io_rename", path::rename),
        native!("io_file_exists", path::file_exists),
        native!("io_dir_exists", path::directory_exists),
        native!("io_stat", path::stat),
        native!("io_dir_create", path::create_directory),
        native!("io_dir_delete", path::delete_directory),
        native!("io_file_delete", path::delete_file),
        native!("io_file_write", path::write_file),
        native!("io_file_read", path::read_file),
        native!("io_file", file::create),
        native!("io_dir", directory::open),
    ],
    integers: &[
        ("FILE_READ", file::READ),
        ("FILE_WRITE", file::WRITE),
        ("SEEK_SET", file::FROM_START),
        ("SEEK_CUR", file::FROM_HERE),
        ("SEEK_END", file::FROM_END),
        ("FST_UNKNOWN", path::Kind::Other as i64),
        ("FST_FILE", path::Kind::File as i64),
        ("FST_DIR", path::Kind::Directory as i64),
    ],
    ..Library::EMPTY
};

/// Defines the globals.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// Sets the script's `errno` from `outcome`, which clears it on success.
pub fn record<T>(vm: &Context, outcome: Outcome<T>) -> Option<T> {
    vm.set_errno(outcome.as_ref().err().map_or(0, |reason| reason.0));
    outcome.ok()
}

/// Sets the script's `errno` if `outcome` is a failure, and otherwise leaves it.
pub fn record_failure<T>(vm: &Context, outcome: Outcome<T>) -> Option<T> {
    outcome.map_err(|reason| vm.set_errno(reason.0)).ok()
}
