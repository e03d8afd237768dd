//! The include search path, and the paths of the running script and program.
//!
//! A search path is a list of patterns with `;` between them. In a pattern `?` stands for the name that is asked for,
//! `|` for the folder of the calling script, and `@` for that of the program.

use super::file_system;
use sgs_vm::native::{Native, Rest};
use sgs_vm::{Array, Context, Dialect, Restriction, Result, Str, Value, native};

#[cfg(windows)]
macro_rules! patterns {
    ($folder:literal) => {
        concat!($folder, "?;", $folder, "?.dll;", $folder, "lib?.dll;", $folder, "?.sgc;", $folder, "?.sgs")
    };
}

#[cfg(not(windows))]
macro_rules! patterns {
    ($folder:literal) => {
        concat!($folder, "?;", $folder, "?.so;", $folder, "lib?.so;", $folder, "?.sgc;", $folder, "?.sgs")
    };
}

/// What `SGS_PATH` starts as.
pub const DEFAULT_SEARCH_PATH: &str = concat!(patterns!("|/"), ";", patterns!(""), ";", patterns!("@/"));

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("sys_curfile", sys_curfile),
    native!("sys_curfiledir", sys_curfiledir),
    native!("sys_curprocfile", sys_curprocfile),
    native!("sys_curprocdir", sys_curprocdir),
    native!("multiply_path_ext_lists", multiply_path_ext_lists),
];

/// The part of `path` before its last separator, or `.` if it has none.
fn folder_of(path: &[u8]) -> &[u8] {
    path.iter().rposition(|byte| matches!(byte, b'/' | b'\\')).map_or(b".", |end| &path[..end])
}

/// The file of the function that called the running native function.
fn calling_file(vm: &Context) -> Result<Option<Str>> {
    vm.frames().nth(1).map(|frame| vm.string(vm.describe(&frame).file().to_bytes())).transpose()
}

/// The program's file. On failure it sets `errno`.
fn program_file(vm: &Context) -> Result<Option<Str>> {
    let Some(path) = crate::io::record(vm, std::env::current_exe().map_err(Into::into)) else { return Ok(None) };
    vm.string(path.as_os_str().as_encoded_bytes()).map(Some)
}

fn folder(vm: &Context, file: Option<Str>) -> Result<Option<Str>> {
    file.map(|file| vm.string(folder_of(&file))).transpose()
}

fn no_arguments(vm: &Context, arguments: Rest) -> Result<()> {
    if arguments.is_empty() { Ok(()) } else { Err(vm.warn("function expects 0 arguments")) }
}

/// `sys_curfile()`
pub fn sys_curfile(vm: &Context, arguments: Rest) -> Result<Option<Str>> {
    no_arguments(vm, arguments).and_then(|()| calling_file(vm))
}

/// `sys_curfiledir()`
pub fn sys_curfiledir(vm: &Context, arguments: Rest) -> Result<Option<Str>> {
    folder(vm, sys_curfile(vm, arguments)?)
}

/// `sys_curprocfile()`
pub fn sys_curprocfile(vm: &Context, arguments: Rest) -> Result<Option<Str>> {
    no_arguments(vm, arguments)?;
    vm.permit(Restriction::Files)?;
    program_file(vm)
}

/// `sys_curprocdir()`
pub fn sys_curprocdir(vm: &Context, arguments: Rest) -> Result<Option<Str>> {
    folder(vm, sys_curprocfile(vm, arguments)?)
}

fn entries(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(b';', list)
        .chain([list.len()])
        .map(move |end| &list[std::mem::replace(&mut start, end + 1)..end])
}

/// `multiply_path_ext_lists(folders, joiner = "/", patterns = those of SGS_PATH)`
pub fn multiply_path_ext_lists(
    vm: &Context,
    folders: Str,
    joiner: Option<Str>,
    patterns: Option<Str>,
) -> Result<Array> {
    let joiner = joiner.as_ref().map_or(c"/", Str::as_c_str);
    let patterns = patterns.as_ref().map_or(patterns!("").as_bytes(), |patterns| patterns.as_c_str().to_bytes());
    let paths = Array::with_capacity(vm.engine(), 0)?;
    for folder in entries(folders.as_c_str().to_bytes()) {
        vm.watch().over(entries(patterns)).try_for_each(|pattern| paths.push(vm.text((folder, joiner, pattern?))?))?;
    }
    Ok(paths)
}

/// The search path that scripts have set, or else the default.
pub fn search_path(vm: &Context) -> Result<Str> {
    let (set, default): (Option<Value>, _) = match vm.engine().dialect() {
        Dialect::V09 => (vm.global("sys_include_path").filter(|path| !path.is_null()), crate::v09::DEFAULT_SEARCH_PATH),
        Dialect::V14 => (None, DEFAULT_SEARCH_PATH),
    };
    set.or_else(|| vm.global("SGS_PATH")).map_or_else(|| vm.string(default.as_bytes()), |path| vm.to_string(&path))
}

/// `pattern` with its placeholders filled in, or None if one of them has no value here.
fn expand(vm: &Context, pattern: &[u8], name: &[u8]) -> Result<Option<Str>> {
    let mut path = vm.buffer();
    for byte in vm.watch().over(pattern) {
        let byte = *byte?;
        match byte {
            b'?' => path.write(name)?,
            b'@' if vm.engine().dialect() == Dialect::V09 => path.push(byte)?,
            b'|' | b'@' => match if byte == b'|' { calling_file(vm)? } else { program_file(vm)? } {
                Some(file) => path.write(folder_of(&file))?,
                None => return Ok(None),
            },
            _ => path.push(byte)?,
        }
    }
    vm.string(&path).map(Some)
}

/// Whether `name` says where its file is: it is absolute, or starts at the working directory.
fn is_anchored(name: &[u8]) -> bool {
    match name {
        [b'.', b'/' | b'\\', _, ..] => true,
        [b'/', _, ..] => !cfg!(windows),
        [_, b':', _, ..] => cfg!(windows),
        _ => false,
    }
}

/// The first file on `search_path` that `name` can mean. An anchored name means only itself.
pub fn search(vm: &Context, search_path: &[u8], name: &[u8]) -> Result<Option<Str>> {
    let search_path = if is_anchored(name) { b"?" } else { search_path };
    for pattern in vm.watch().over(entries(search_path)).filter(|pattern| *pattern != Ok(b"")) {
        if let Some(path) = expand(vm, pattern?, name)?.filter(|path| file_system::exists(vm, path.as_c_str())) {
            return Ok(Some(path));
        }
    }
    Ok(None)
}
