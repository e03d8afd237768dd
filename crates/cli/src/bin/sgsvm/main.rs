//! `sgsvm` runs scripts. It reads the command line, files and the terminal, and leaves the rest to a [`library`].

mod library;
mod options;
mod prompt;
mod session;

use library::Library;
use options::{Job, Options};
use session::Session;
use sgs_tool_interface::{Form, Outcome};
use sgscript_cli::{Failure, Result, Source, banner, say, version};
use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

const TOOL: &str = "sgsvm";

fn main() -> ExitCode {
    sgscript_cli::run(TOOL, run)
}

fn run() -> Result<()> {
    let Some(mut options) = Options::parse()? else { return say(options::HELP) };
    if options.jobs.is_empty() && !options.interactive {
        if options.version {
            return say(version(TOOL, options.dialect()));
        } else if io::stdin().is_terminal() {
            options.interactive = true;
        } else {
            options.jobs.push(Job::File("-".into()));
        }
    }
    if options.version {
        say(banner(TOOL, options.dialect()))?;
    }
    let library = Library::find(options.dialect())?;
    if let Some(path) = options.folded_output.take() {
        session::fold_profiles_into(path);
    }

    // As in the original, a script that fails does not keep the next from running.
    let mut succeeded = true;
    let mut session = Session::open(&library, options.settings)?;
    for (index, job) in options.jobs.iter().enumerate() {
        if options.separate && index > 0 {
            succeeded &= session.close();
            session = Session::open(&library, options.settings)?;
        }
        succeeded &= run_job(&session, job).inspect_err(|failure| _ = failure.report(TOOL)).unwrap_or(false);
    }
    let prompted = if options.interactive { prompt::run(&session, options.dialect()) } else { Ok(()) };
    succeeded &= session.close();
    prompted.and(if succeeded { Ok(()) } else { Err(Failure::Silent) })
}

fn run_job(session: &Session, job: &Job) -> Result<bool> {
    match job {
        Job::File(path) => run_file(session, path),
        Job::Code(code) => {
            Ok(session.run(Form::Argument, code.as_encoded_bytes(), b"<command line>") == Outcome::Succeeded)
        }
        Job::Program(arguments) => {
            session.set_arguments(arguments);
            let name = &arguments[0];
            if name == "-" { run_file(session, name) } else { Ok(session.include(name.as_encoded_bytes())) }
        }
    }
}

fn run_file(session: &Session, path: &OsStr) -> Result<bool> {
    let Source { name, code } = Source::read(path)?;
    match session.run(Form::File, &code, &name) {
        Outcome::Refused => Err(Failure::Work(format!("cannot run '{}'", String::from_utf8_lossy(&name)))),
        outcome => Ok(outcome == Outcome::Succeeded),
    }
}
