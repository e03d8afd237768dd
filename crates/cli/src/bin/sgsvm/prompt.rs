//! The interactive prompt. An entry goes on over as many lines as it needs.

use crate::session::Session;
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use sgs_compiler::{Dialect, Options, is_incomplete, parse};
use sgs_tool_interface::Form;
use sgscript_cli::{Failure, Result, banner, complain, say};
use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// The entries that are remembered: months of use, in a file that still loads at once.
const HISTORY_SIZE: usize = 1000;

/// `SGSVM_HISTORY` names another file, or none if it is empty.
fn history_file() -> Option<PathBuf> {
    match env::var_os("SGSVM_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => env::home_dir().map(|home| home.join(".sgsvm_history")),
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::Work(format!("cannot read the terminal: {error}"))
}

/// Runs entries until the input ends. An error in one is only shown.
pub fn run(session: &Session, dialect: Dialect) -> Result<()> {
    let config = Config::builder().max_history_size(HISTORY_SIZE).map_err(unreadable)?.build();
    let mut editor = DefaultEditor::with_config(config).map_err(unreadable)?;
    let is_typed = io::stdin().is_terminal();
    let mut history = history_file().filter(|_| is_typed);
    if is_typed {
        say(banner(crate::TOOL, dialect) + "Ctrl-C stops a script, and Ctrl-D leaves.\n")?;
    }
    if let Some(path) = &history {
        // There is none on the first run, and any other trouble shows when it is saved.
        let _ = editor.load_history(path);
    }
    while let Some(entry) = read_entry(&mut editor, dialect, is_typed)? {
        // It is saved first, since the entry may end the process.
        if editor.add_history_entry(&entry).is_ok_and(|is_new| is_new)
            && let Some(path) = &history
            && let Err(error) = editor.append_history(path)
        {
            complain(format_args!("{}: cannot save the history in '{}': {error}\n", crate::TOOL, path.display()));
            history = None;
        }
        session.interruptibly(|| session.run(Form::Prompt, entry.as_bytes(), b"<prompt>"));
    }
    Ok(())
}

/// None at the end of the input. Ctrl-C drops what has been typed.
fn read_entry(editor: &mut DefaultEditor, dialect: Dialect, is_typed: bool) -> Result<Option<String>> {
    let mut entry = String::new();
    loop {
        let prompt = if entry.is_empty() { "> " } else { ". " };
        match editor.readline(if is_typed { prompt } else { "" }) {
            Ok(line) if entry.is_empty() && line.trim().is_empty() => {}
            Ok(line) => {
                entry += &line;
                if !needs_more(&entry, dialect) {
                    return Ok(Some(entry));
                }
                entry.push('\n');
            }
            Err(ReadlineError::Interrupted) => entry.clear(),
            // An unfinished entry is still run, for the error that says what it lacks.
            Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                complain(format_args!("{}: the input is not valid UTF-8\n", crate::TOOL));
                entry.clear();
            }
            Err(error) => return Err(unreadable(error)),
        }
    }
}

/// Whether something is still open, or a body or an operand is still to come. A pair of braces can stand for either.
fn needs_more(entry: &str, dialect: Dialect) -> bool {
    let options = Options { dialect, ..Options::default() };
    let parses_with = |end: &str| parse([entry, end].concat().as_bytes(), &options).is_ok();
    is_incomplete(entry.as_bytes(), dialect)
        || (!parses_with("") && (parses_with("\n{}") || (!parses_with("\n;") && parses_with("\n{};"))))
}
