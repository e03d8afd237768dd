//! Reading code, and writing a file so that it is either replaced whole or left alone.

use crate::{Failure, Result};
use sgs_compiler::MAX_SOURCE_BYTES;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// Source text or bytecode.
pub struct Source {
    /// What messages call it.
    pub name: Vec<u8>,
    /// Its contents.
    pub code: Vec<u8>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &OsStr) -> Result<Self> {
        let name = if path == "-" { "<stdin>".as_ref() } else { path };
        let code = match path {
            _ if path == "-" => read_all(io::stdin()),
            _ if Path::new(path).is_dir() => Err(io::Error::other("it is a folder")),
            _ => File::open(path).and_then(read_all),
        };
        let code = code.map_err(|error| Failure::io(format_args!("read '{}'", name.display()), &error))?;
        Ok(Self { name: name.as_encoded_bytes().into(), code })
    }
}

fn read_all(input: impl Read) -> io::Result<Vec<u8>> {
    let mut code = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut code)?;
    if code.len() > MAX_SOURCE_BYTES {
        Err(io::Error::other("it is larger than 1 GiB"))
    } else if code.starts_with(b"\x7fELF") {
        Err(io::Error::other("it is native code, not a script"))
    } else {
        Ok(code)
    }
}

/// Whether two names lead to one file that exists.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// Makes `bytes` the contents of `path`, by renaming a finished file over it. A link is followed, and permissions stay.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = match fs::metadata(path) {
        Ok(old) if old.is_dir() => Err(io::Error::other("it is a folder")),
        // A device or a pipe has no contents to lose, and must not be replaced by a file.
        Ok(old) if !old.is_file() => fs::write(path, bytes),
        Ok(old) => fs::canonicalize(path).and_then(|real| write_and_rename(&real, bytes, Some(old.permissions()))),
        Err(_) => write_and_rename(path, bytes, None),
    };
    written.map_err(|error| Failure::io(format_args!("write '{}'", path.display()), &error))
}

fn write_and_rename(path: &Path, bytes: &[u8], permissions: Option<fs::Permissions>) -> io::Result<()> {
    let (temporary, mut file) = create_beside(path)?;
    let written = file.write_all(bytes).and_then(|()| permissions.map_or(Ok(()), |old| file.set_permissions(old)));
    let written = written.and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| _ = fs::remove_file(&temporary))
}

fn create_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0_u32;
    loop {
        let temporary = path.with_file_name(format!(".sgs-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&temporary) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (temporary, file)),
        }
    }
}
