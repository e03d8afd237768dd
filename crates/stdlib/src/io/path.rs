//! The functions that take a path and are done with it when they return.

use super::file::read_into;
use super::{record, record_failure};
use crate::c_runtime::{self, Errno, Outcome, Stream, at_path};
use sgs_vm::limits::MAX_STRING_SIZE;
use sgs_vm::native::End;
use sgs_vm::{Context, Restriction, Result, Str, Table};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fs, io};

/// What a path names, numbered as `FST_*`.
#[allow(missing_docs, reason = "the names say it")]
pub enum Kind {
    Other,
    File,
    Directory,
}

/// Runs `action` on the path `name`, if the host allows it.
pub(super) fn on_path<T>(vm: &Context, name: &Str, action: impl FnOnce(&Path) -> io::Result<T>) -> Result<Outcome<T>> {
    vm.permit(Restriction::Files)?;
    Ok(at_path(name.as_c_str(), action))
}

fn change(vm: &Context, name: &Str, action: impl FnOnce(&Path) -> io::Result<()>) -> Result<bool> {
    Ok(record(vm, on_path(vm, name, action)?).is_some())
}

fn find_path(vm: &Context, find: fn() -> io::Result<PathBuf>) -> Result<Option<Str>> {
    vm.permit(Restriction::Files)?;
    record(vm, find().map_err(Errno::from)).map(|path| vm.string(path.as_os_str().as_encoded_bytes())).transpose()
}

/// `io_getcwd`
pub fn working_directory(vm: &Context, _: End) -> Result<Option<Str>> {
    find_path(vm, env::current_dir)
}

/// `io_getexecpath`
pub fn executable(vm: &Context, _: End) -> Result<Option<Str>> {
    find_path(vm, env::current_exe)
}

/// `io_setcwd`
pub fn set_working_directory(vm: &Context, name: Str) -> Result<bool> {
    change(vm, &name, |path| env::set_current_dir(path))
}

/// `io_rename`
pub fn rename(vm: &Context, old: Str, new: Str) -> Result<bool> {
    vm.permit(Restriction::Files)?;
    Ok(record(vm, c_runtime::rename(old.as_c_str(), new.as_c_str())).is_some())
}

/// `io_file_exists`: whether it can be opened for reading, which on Unix a directory can.
pub fn file_exists(vm: &Context, name: Str) -> Result<bool> {
    Ok(on_path(vm, &name, |path| fs::File::open(path))?.is_ok())
}

/// `io_dir_exists`: whether it can be listed.
pub fn directory_exists(vm: &Context, name: Str) -> Result<bool> {
    Ok(on_path(vm, &name, |path| fs::read_dir(path))?.is_ok())
}

fn seconds(time: io::Result<SystemTime>) -> i64 {
    time.map_or(0, |time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs() as i64,
        Err(before) => -(before.duration().as_secs_f64().ceil() as i64),
    })
}

/// `io_stat`
pub fn stat(vm: &Context, name: Str) -> Result<Option<Table>> {
    let Some(found) = record(vm, on_path(vm, &name, |path| fs::metadata(path))?) else { return Ok(None) };
    #[cfg(unix)]
    let changed = std::os::unix::fs::MetadataExt::ctime(&found);
    #[cfg(not(unix))]
    let changed = seconds(found.created());
    let kind = match found.file_type() {
        kind if kind.is_dir() => Kind::Directory,
        kind if kind.is_file() => Kind::File,
        _ => Kind::Other,
    };
    let fields = [
        ("atime", seconds(found.accessed())),
        ("ctime", changed),
        ("mtime", seconds(found.modified())),
        ("type", kind as i64),
        ("size", found.len() as i64),
    ];
    let table = Table::dict(vm.engine(), fields.len())?;
    fields.into_iter().try_for_each(|(name, value)| table.set_named(name, value))?;
    Ok(Some(table))
}

/// `io_dir_create`
#[cfg_attr(not(unix), allow(unused_variables, unused_mut, reason = "only Unix has modes"))]
pub fn create_directory(vm: &Context, name: Str, mode: Option<i64>) -> Result<bool> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode.unwrap_or(0o777) as u32);
    change(vm, &name, |path| builder.create(path))
}

/// `io_dir_delete`
pub fn delete_directory(vm: &Context, name: Str) -> Result<bool> {
    change(vm, &name, |path| fs::remove_dir(path))
}

/// `io_file_delete`. Like C's `remove`, on Unix it also takes an empty directory.
pub fn delete_file(vm: &Context, name: Str) -> Result<bool> {
    change(vm, &name, |path| match fs::symlink_metadata(path) {
        Ok(found) if cfg!(unix) && found.is_dir() => fs::remove_dir(path),
        _ => fs::remove_file(path),
    })
}

/// `io_file_write`
pub fn write_file(vm: &Context, name: Str, data: Str) -> Result<bool> {
    vm.permit(Restriction::Files)?;
    let stream = record(vm, Stream::open(name.as_c_str(), c"wb")).ok_or_else(|| vm.warn("failed to create file"))?;
    record(vm, stream.write(&data).and(stream.close())).ok_or_else(|| vm.warn("failed to write to file"))?;
    Ok(true)
}

/// `io_file_read`. It reads to the end whatever size the file claims, so pipes and `/proc` work.
pub fn read_file(vm: &Context, name: Str) -> Result<Str> {
    let claimed = on_path(vm, &name, |path| fs::metadata(path))?.map_or(0, |found| found.len());
    let opened = Stream::open(name.as_c_str(), c"rb");
    let stream = record_failure(vm, opened).ok_or_else(|| vm.warn("failed to open file"))?;
    let too_big = || vm.warn("file bigger than allowed to store");
    let claimed = usize::try_from(claimed).ok().filter(|size| *size <= MAX_STRING_SIZE).ok_or_else(too_big)?;
    let (mut count, mut outcome) = (0, Ok(()));
    let start = vm.build_string(claimed, |bytes| {
        (count, outcome) = stream.read(bytes);
        Ok(())
    })?;
    let mut rest = vm.buffer();
    if outcome.is_ok() {
        outcome = read_into(vm, &stream, &mut rest, MAX_STRING_SIZE + 1 - count)?;
    }
    record_failure(vm, outcome).ok_or_else(|| vm.warn("failed to read file"))?;
    match count + rest.len() {
        size if size > MAX_STRING_SIZE => Err(too_big()),
        _ if count == claimed && rest.is_empty() => Ok(start),
        _ => vm.text((&start[..count], &rest)),
    }
}
