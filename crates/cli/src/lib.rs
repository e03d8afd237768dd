//! What `sgsvm` and `sgsc` share: how they read code, write files, and end.

mod files;

pub use files::{Source, is_same_file, replace_file};

use sgs_compiler::Dialect;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Why a tool gives up.
#[derive(Debug)]
pub enum Failure {
    /// The command line makes no sense.
    Usage(String),
    /// The work could not be done.
    Work(String),
    /// The same, but there is nothing more to say.
    Silent,
}

/// The result of a tool's step.
pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// The system refused to do `action`.
    pub fn io(action: impl Display, error: &io::Error) -> Self {
        let reason = error.to_string();
        Self::Work(format!("cannot {action}: {}", reason.split(" (os error").next().unwrap_or_default()))
    }

    /// Standard output could not be written. A reader that has gone is no news to anyone.
    pub fn output(error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::Silent
        } else {
            Self::io("write to standard output", error)
        }
    }

    /// Prints its line, and returns the exit status.
    pub fn report(&self, tool: &str) -> u8 {
        match self {
            Self::Usage(text) => complain(format_args!("{tool}: {text}; see {tool} --help\n")),
            Self::Work(text) => complain(format_args!("{tool}: {text}\n")),
            Self::Silent => {}
        }
        if matches!(self, Self::Usage(_)) { 2 } else { 1 }
    }
}

impl From<lexopt::Error> for Failure {
    fn from(error: lexopt::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

/// Runs the body of the program `tool`.
pub fn run(tool: &str, body: impl FnOnce() -> Result<()>) -> ExitCode {
    // Rust ignores this signal, but a tool in a pipeline should end by it, and so should the commands of a script.
    #[cfg(unix)]
    // SAFETY: it only restores the default.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
    }
    body().map_or_else(|failure| failure.report(tool).into(), |()| ExitCode::SUCCESS)
}

/// Writes to standard output.
pub fn say(text: impl Display) -> Result<()> {
    let mut output = io::stdout().lock();
    write!(output, "{text}").and_then(|()| output.flush()).map_err(|error| Failure::output(&error))
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn complain(text: impl Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}

/// The value of `--dialect`.
pub fn parse_dialect(name: &OsStr) -> Result<Dialect> {
    match name.to_str() {
        Some("1.4" | "1.4.1") => Ok(Dialect::V14),
        Some("0.9" | "0.9.0") => Ok(Dialect::V09),
        _ => Err(Failure::Usage(format!("--dialect takes 1.4 or 0.9, not '{}'", name.display()))),
    }
}

/// The line that names a tool. Scripts may look for the original's, so it starts the same way.
pub fn banner(tool: &str, dialect: Dialect) -> String {
    format!("{} [SGScript v{}]\n", tool.to_uppercase(), if dialect == Dialect::V09 { "0.9.0" } else { "1.4.1" })
}

/// The answer to `--version`.
pub fn version(tool: &str, dialect: Dialect) -> String {
    banner(tool, dialect) + concat!("SGScript in Rust ", env!("CARGO_PKG_VERSION"), "\n")
}
