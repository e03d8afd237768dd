//! `sgsc` compiles, lists and checks scripts. It needs no engine.

use lexopt::Arg::{Long, Short, Value};
use sgs_compiler::bytecode::Program;
use sgs_compiler::{Dialect, Options, compile_with_messages, file, listing, verify};
use sgscript_cli::{
    Failure, Result, Source, banner, complain, is_same_file, parse_dialect, replace_file, say, version,
};
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const TOOL: &str = "sgsc";

const HELP: &str = "\
Compiles SGScript to bytecode.

Usage: sgsc -c FILE [-o OUTPUT]
       sgsc -d FILE
       sgsc --check FILE...

A FILE of - is standard input, and an OUTPUT of - is standard output.

  -c, --compile        compile FILE; NAME.sgs becomes NAME.sgc
  -o, --output OUTPUT  write the bytecode to OUTPUT instead
  -d, --dump           list the instructions of a source or bytecode file
      --check          only report errors
      --dialect 0.9    read the language of SGScript 0.9 (default: 1.4)
  -v, --version        print the version
  -h, --help           print this text

Exit status: 0 on success, 1 if a file has an error or cannot be read or written, 2 for a bad command line.
";

/// Half of the smallest main stack of any platform, which is the 1 MiB of Windows.
const STACK_BUDGET: usize = 512 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Compile,
    Dump,
    Check,
}

fn main() -> ExitCode {
    // A limit on the size of files then fails the write, which is cleaned up after, instead of ending the process.
    #[cfg(unix)]
    // SAFETY: it installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    sgscript_cli::run(TOOL, run)
}

fn run() -> Result<()> {
    let (mut action, mut output, mut dialect, mut inputs) = (None, None, Dialect::V14, Vec::new());
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Short('c') | Long("compile") => action = Some(Action::Compile),
            Short('d') | Long("dump") => action = Some(Action::Dump),
            Long("check") => action = Some(Action::Check),
            Short('o') | Long("output") => output = Some(parser.value()?),
            Long("dialect") => dialect = parse_dialect(&parser.value()?)?,
            Short('v') | Long("version") => return say(version(TOOL, dialect)),
            Short('h') | Long("help") => return say(HELP),
            Value(input) => inputs.push(input),
            unknown => return Err(unknown.unexpected().into()),
        }
    }
    let usage = |text: &str| Err(Failure::Usage(text.into()));
    match (action, inputs.as_slice()) {
        (None, _) => usage("one of -c, -d and --check is needed"),
        (_, []) => usage("no input file"),
        (Some(Action::Check), _) => check(&inputs, dialect),
        (Some(Action::Compile), [input]) => compile(input, output, dialect),
        (Some(Action::Dump), [input]) => {
            let program = load(input, dialect)?;
            say(banner(TOOL, dialect) + &listing(&program))
        }
        _ => usage("-c and -d take one file at a time"),
    }
}

fn check(inputs: &[OsString], dialect: Dialect) -> Result<()> {
    let failures = inputs.iter().filter_map(|input| load(input, dialect).err());
    failures.map(|failure| failure.report(TOOL)).max().map_or(Ok(()), |_| Err(Failure::Silent))
}

fn compile(input: &OsStr, output: Option<OsString>, dialect: Dialect) -> Result<()> {
    let output = output.map_or_else(|| default_output(Path::new(input)), PathBuf::from);
    let bytecode = file::encode(&load(input, dialect)?);
    if output.as_os_str() == "-" {
        let mut stream = io::stdout().lock();
        return stream.write_all(&bytecode).and_then(|()| stream.flush()).map_err(|error| Failure::output(&error));
    }
    if is_same_file(&output, input.as_ref()) {
        return Err(Failure::Work(format!("cannot write '{}': it is the input file", output.display())));
    }
    replace_file(&output, &bytecode)?;
    say(format_args!("{}successfully wrote bytecode to '{}'\n", banner(TOOL, dialect), output.display()))
}

/// As in the original, the last `.sgs` need not end the name.
fn default_output(input: &Path) -> PathBuf {
    if input.extension().is_some_and(|extension| extension == "sgs") {
        return input.with_extension("sgc");
    }
    if let Some((stem, rest)) = input.file_name().and_then(|name| name.to_str()?.rsplit_once(".sgs")) {
        return input.with_file_name(format!("{stem}.sgc{rest}"));
    }
    let mut name = input.as_os_str().to_owned();
    name.push(if name == "-" { "" } else { ".sgc" });
    name.into()
}

/// The program in a source or bytecode file. Any error fails, also one that an engine would report and overlook.
fn load(input: &OsStr, dialect: Dialect) -> Result<Program> {
    let Source { name, code } = Source::read(input)?;
    let shown_name = String::from_utf8_lossy(&name);
    if file::is_bytecode(&code) {
        let refuse = |reason: String| Failure::Work(format!("cannot load the bytecode in '{shown_name}': {reason}"));
        let program = file::decode(&code).map_err(|error| refuse(error.reason(dialect).to_string()))?;
        return verify(&program).map_err(|error| refuse(error.to_string())).map(|()| program);
    }
    let options = Options { dialect, stack_budget: STACK_BUDGET, ..Options::default() };
    let (program, diagnostics) = compile_with_messages(&code, &options);
    for diagnostic in &diagnostics {
        let excerpt = io::stderr().is_terminal().then(|| diagnostic.excerpt(&code, &name)).flatten();
        match excerpt {
            Some(excerpt) => complain(format_args!("Error: {diagnostic}\n{excerpt}")),
            None => {
                complain(format_args!("{shown_name}:{}:{}: Error: {diagnostic}\n", diagnostic.line, diagnostic.column))
            }
        }
    }
    program.filter(|_| diagnostics.is_empty()).ok_or(Failure::Silent)
}
