//! The tools as their users meet them: as programs, with arguments, files, pipes and a terminal.

mod bad_input;
mod compiling;
mod inspection;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod installed;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod modules;
mod prompt;
mod running;
#[cfg(unix)]
mod terminal;

use capi_tests::TempDir;
use std::fs;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

const SGSVM: &str = env!("CARGO_BIN_EXE_sgsvm");
const SGSC: &str = env!("CARGO_BIN_EXE_sgsc");

/// What a tool did.
#[derive(Debug, PartialEq, Eq)]
struct Ran {
    status: i32,
    out: String,
    errors: String,
}

fn ran(status: i32, out: &str, errors: &str) -> Ran {
    Ran { status, out: out.into(), errors: errors.into() }
}

fn printed(out: &str) -> Ran {
    ran(0, out, "")
}

/// A working folder.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(capi_tests::scratch());
        files.iter().for_each(|(name, text)| fs::write(folder.path(name), text).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, tool: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(tool);
        command.args(arguments).current_dir(self.0.path()).env("SGSVM_HISTORY", self.path("history"));
        command
    }

    fn feed(&self, tool: &str, arguments: &[&str], input: &str) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
        let output = self.command(tool, arguments).stdin(file).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).replace("\r\n", "\n");
        let status = output.status.code().unwrap_or_else(|| panic!("{arguments:?}: {output:?}"));
        Ran { status, out: text(&output.stdout), errors: text(&output.stderr) }
    }

    fn sgsvm(&self, arguments: &[&str]) -> Ran {
        self.feed(SGSVM, arguments, "")
    }

    fn sgsc(&self, arguments: &[&str]) -> Ran {
        self.feed(SGSC, arguments, "")
    }
}

fn sgsvm(arguments: &[&str]) -> Ran {
    sgsvm_with_input(arguments, "")
}

fn sgsvm_with_input(arguments: &[&str], input: &str) -> Ran {
    Folder::with(&[]).feed(SGSVM, arguments, input)
}
