//! The command line.

use lexopt::Arg::{Long, Short, Value};
use sgs_compiler::Dialect;
use sgs_tool_interface::{Bytes, Profile, Settings};
use sgscript_cli::{Failure, Result, is_same_file, parse_dialect};
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

pub const HELP: &str = "\
Runs SGScript source or bytecode.

Usage: sgsvm [OPTIONS] [FILE | - | -e CODE]...
       sgsvm [OPTIONS] -p NAME [ARGUMENT]...

Scripts run in order, in one engine. - is standard input. With none, sgsvm prompts on a terminal and
otherwise runs standard input.

  -e, --eval CODE            run CODE
  -p, --program NAME ...     include NAME, with it and all that follows in argv and argc
  -i, --interactive          prompt after the scripts
  -s, --separate             give each script a new engine
      --dialect 0.9          speak the language of SGScript 0.9 (default: 1.4)
  -v, --version              print the version
  -h, --help                 print this text

Limits (0 lifts one):
      --max-memory SIZE      bytes that the engine may hold, such as 65536, 512K, 64M or 2G
      --max-steps COUNT      loop rounds and calls that each script may take
      --max-depth COUNT      calls that may nest (default: 200, in 0.9: 256)
      --deny LIST            forbid some of files,os,native,bytecode, or all

Inspection:
  -d, --debug                open the debugger at each warning or error
      --stats                print the engine's counters at the end
      --profile              print the time in each call stack
      --profile-ops          print the time and count of each kind of instruction
      --profile-mem          print the allocations in each call stack
      --profile-folded FILE  write the profile to FILE instead, for flame-graph tools

Exit status: 0 on success, 1 if a script fails or cannot be read, 2 for a bad command line.
";

/// The words of `--deny`, and their `SGS_DENY_*`.
const RESTRICTIONS: [(&str, u32); 5] = [("files", 1), ("os", 2), ("native", 4), ("bytecode", 8), ("all", 15)];

/// Something to run.
pub enum Job {
    File(OsString),
    Code(OsString),
    /// A name to include, and then its arguments.
    Program(Vec<OsString>),
}

impl Job {
    fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path.as_ref()),
            Self::Program(arguments) => Some(arguments[0].as_ref()),
            Self::Code(_) => None,
        }
    }
}

pub struct Options {
    pub jobs: Vec<Job>,
    pub settings: Settings,
    pub folded_output: Option<PathBuf>,
    pub interactive: bool,
    pub separate: bool,
    pub version: bool,
}

impl Options {
    /// None if the user asks for help.
    pub fn parse() -> Result<Option<Self>> {
        let mut settings = Settings {
            dialect_0_9: false,
            debug: false,
            statistics: false,
            show_source: io::stderr().is_terminal(),
            profile: Profile::Off,
            denied: 0,
            call_depth_limit: -1,
            memory_limit: 0,
            step_limit: 0,
            why_no_modules: Bytes::new(b""),
            output_failed: crate::session::output_failed,
        };
        let (mut jobs, mut folded_output, mut interactive, mut separate, mut version) =
            (Vec::new(), None, false, false, false);
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Value(path) => jobs.push(Job::File(path)),
                Short('e') | Long("eval") => jobs.push(Job::Code(parser.value()?)),
                Short('p') | Long("program") => {
                    let name = parser.value()?;
                    jobs.push(Job::Program([name].into_iter().chain(parser.raw_args()?).collect()));
                }
                Short('i') | Long("interactive") => interactive = true,
                Short('s') | Long("separate") => separate = true,
                Long("dialect") => settings.dialect_0_9 = parse_dialect(&parser.value()?)? == Dialect::V09,
                Short('v') | Long("version") => version = true,
                Short('h') | Long("help") => return Ok(None),
                Long("max-memory") => settings.memory_limit = size(&parser.value()?)?,
                Long("max-steps") => settings.step_limit = count("--max-steps", &parser.value()?)?,
                Long("max-depth") => settings.call_depth_limit = count("--max-depth", &parser.value()?)?,
                Long("deny") => settings.denied |= restrictions(&parser.value()?)?,
                Short('d') | Long("debug") => settings.debug = true,
                Long("stats") => settings.statistics = true,
                Long("profile") => settings.profile = Profile::Time,
                Long("profile-ops") => settings.profile = Profile::Instructions,
                Long("profile-mem") => settings.profile = Profile::Memory,
                Long("profile-folded") => folded_output = Some(profile_file(parser.value()?.into())?),
                unknown => return Err(unknown.unexpected().into()),
            }
        }
        if let Some(path) = &folded_output
            && jobs.iter().any(|job| job.file().is_some_and(|script| is_same_file(script, path)))
        {
            return Err(not_for_a_profile(path));
        }
        if folded_output.is_some() && settings.profile == Profile::Off {
            settings.profile = Profile::Time;
        }
        Ok(Some(Self { jobs, settings, folded_output, interactive, separate, version }))
    }

    pub fn dialect(&self) -> Dialect {
        if self.settings.dialect_0_9 { Dialect::V09 } else { Dialect::V14 }
    }
}

fn refuse(flag: &str, wanted: &str, given: impl AsRef<OsStr>) -> Failure {
    Failure::Usage(format!("{flag} takes {wanted}, not '{}'", given.as_ref().display()))
}

fn not_for_a_profile(script: &Path) -> Failure {
    Failure::Usage(format!("--profile-folded takes the file to write, and '{}' is a script", script.display()))
}

/// Someone who leaves the file out must not lose the script that follows.
fn profile_file(path: PathBuf) -> Result<PathBuf> {
    let is_script = path.extension().is_some_and(|extension| extension == "sgs" || extension == "sgc");
    if is_script { Err(not_for_a_profile(&path)) } else { Ok(path) }
}

fn count<T: TryFrom<u64>>(flag: &str, text: &OsStr) -> Result<T> {
    let number = text.to_str().and_then(|text| text.parse::<u64>().ok());
    let number = number.ok_or_else(|| refuse(flag, "a whole number", text))?;
    number.try_into().map_err(|_| refuse(flag, "a smaller number", text))
}

fn size(text: &OsStr) -> Result<usize> {
    let upper = text.to_string_lossy().to_uppercase();
    let (digits, unit) = upper.split_at(upper.bytes().take_while(u8::is_ascii_digit).count());
    let unit: Option<usize> = match unit {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let bytes = unit.and_then(|unit| unit.checked_mul(digits.parse().ok()?));
    bytes.ok_or_else(|| refuse("--max-memory", "a size such as 65536, 512K, 64M or 2G", text))
}

fn restrictions(list: &OsStr) -> Result<u32> {
    list.to_string_lossy().split(',').try_fold(0, |denied, word| {
        let known = RESTRICTIONS.iter().find(|(name, _)| *name == word);
        known.map(|(_, bits)| denied | bits).ok_or_else(|| refuse("--deny", "files, os, native, bytecode or all", word))
    })
}
