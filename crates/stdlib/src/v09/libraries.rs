//! The libraries that `include` loads. They are those of 1.4 without the later additions, so that a script's own
//! globals of those names survive an include.

use crate::c_runtime::{self, Errno, Stream};
use crate::io::record;
use crate::{Loader, fmt, io, math, os, re, string};
use sgs_vm::native::Library;
use sgs_vm::{Context, Restriction, Result, Str, native};
use std::path::is_separator;

/// The libraries by name.
pub const BUILT_IN: &[(&str, Loader)] = &[
    ("fmt", load_fmt),
    ("io", load_io),
    ("math", load_math),
    ("os", os::load),
    ("re", re::load),
    ("string", load_string),
];

/// How the names of the later additions start.
const LATER: &[&str] = &[
    "FMT_NUMBER_",
    "fmt_custom_encode",
    "io_getexecpath",
    "string_utf8_offset",
    "string_utf8_length",
    "string_utf8_iterator",
];

static IO: Library = Library {
    functions: &[
        native!("io_rename", rename),
        native!("io_file_write", write_file),
        native!("io_file_read", read_file),
    ],
    ..Library::EMPTY
};

/// The manual's names for the flags, which release 0.9.0 gave a prefix.
static STRING: Library = Library {
    integers: &[
        ("NO_REV_INDEX", string::NO_REVERSE_INDEX),
        ("STRICT_RANGES", string::STRICT_RANGES),
        ("LEFT", string::LEFT),
        ("RIGHT", string::RIGHT),
    ],
    ..Library::EMPTY
};

fn load_as_of_0_9(vm: &Context, library: &Library) -> Result<()> {
    let functions = library.functions.iter().map(|native| (native.name, native.value()));
    let integers = library.integers.iter().map(|(name, value)| (*name, (*value).into()));
    let mut globals = integers.chain(functions).filter(|(name, _)| !LATER.iter().any(|later| name.starts_with(later)));
    globals.try_for_each(|(name, value)| vm.set_global(name, value))?;
    vm.engine().register_natives(library.functions)
}

/// Defines the globals of the `fmt` library.
pub fn load_fmt(vm: &Context) -> Result<()> {
    load_as_of_0_9(vm, &fmt::LIBRARY)
}

/// Defines the globals of the `io` library.
pub fn load_io(vm: &Context) -> Result<()> {
    load_as_of_0_9(vm, &io::LIBRARY).and_then(|()| vm.load_library(&IO))
}

/// Defines the globals of the `math` library.
pub fn load_math(vm: &Context) -> Result<()> {
    math::load(vm).and_then(|()| vm.load_library(&math::AS_OF_0_9))
}

/// Defines the globals of the `string` library.
pub fn load_string(vm: &Context) -> Result<()> {
    load_as_of_0_9(vm, &string::LIBRARY).and_then(|()| vm.load_library(&STRING))
}

/// A path's folder with the separator after it, and its last name.
fn split_folder(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(path.iter().rposition(|byte| is_separator(char::from(*byte))).map_or(0, |last| last + 1))
}

/// `io_rename(path, name)`, which keeps the file in its folder. Scripts for 0.9.0 spell that folder out again.
fn rename(vm: &Context, path: Str, name: Str) -> Result<bool> {
    vm.permit(Restriction::Files)?;
    let old = path.as_c_str().to_bytes();
    // A folder may be named with separators after it.
    let end = old.iter().rposition(|byte| !is_separator(char::from(*byte))).map_or(0, |last| last + 1);
    let ((folder, _), (new_folder, name)) = (split_folder(&old[..end]), split_folder(name.as_c_str().to_bytes()));
    let outcome = if new_folder.is_empty() || new_folder == folder {
        c_runtime::rename(path.as_c_str(), vm.text((folder, name))?.as_c_str())
    } else {
        Err(Errno(libc::EINVAL))
    };
    Ok(record(vm, outcome).is_some())
}

/// `io_file_write(path, data)`, whose failure is false and not a warning.
fn write_file(vm: &Context, path: Str, data: Str) -> Result<bool> {
    vm.permit(Restriction::Files)?;
    let outcome = Stream::open(path.as_c_str(), c"wb").and_then(|stream| stream.write(&data).and(stream.close()));
    Ok(record(vm, outcome).is_some())
}

/// `io_file_read(path)`, which clears `errno` when it succeeds, as the other functions do.
fn read_file(vm: &Context, path: Str) -> Result<Str> {
    io::path::read_file(vm, path).inspect(|_| vm.set_errno(0))
}
