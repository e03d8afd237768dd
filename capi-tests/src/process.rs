//! Runs programs and collects what they print.

use crate::{sanitizer, target};
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// Ends a program that hangs. It is far above what any case needs, even unoptimised, under valgrind, on a busy machine.
const PATIENCE: Duration = Duration::from_secs(120);

const VALGRIND_FLAGS: [&str; 4] =
    ["-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"];

/// Runs a test program in `folder`. Returns its stdout and stderr in order, and then its status if that is a failure.
pub fn run(program: &Path, arguments: &[&str], folder: &Path) -> Vec<u8> {
    let mut command = Command::new(program);
    if std::env::var_os("VALGRIND").is_some_and(|value| value == "1") {
        command = Command::new("valgrind");
        command.env("SGS_NO_POOLS", "1").args(VALGRIND_FLAGS).arg("--show-possibly-lost=no").arg(program);
    }
    if sanitizer::is_on() {
        sanitizer::configure(&mut command);
    }
    if let Some(runner) = target::runner() {
        command = Command::new(runner);
        command.arg(program);
    }
    // Cargo's search path would take precedence over the program's own, and give 0.9 programs the 1.4 library.
    command.env_remove("LD_LIBRARY_PATH").env_remove("DYLD_FALLBACK_LIBRARY_PATH");
    command.args(arguments).current_dir(folder).env("TZ", "UTC").env("LC_ALL", "C");

    let mut log = tempfile::tempfile().expect("the temporary folder is writable");
    let share = |log: &File| log.try_clone().expect("a file handle can be shared");
    command.stdin(Stdio::null()).stdout(share(&log)).stderr(share(&log));
    let status = wait(command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")));

    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output)).expect("the log is readable");
    if sanitizer::is_on() {
        output = sanitizer::without_notices(&output);
    }
    match status {
        Some(status) if status.success() => {}
        Some(status) => output.extend(format!("\n[{}]\n", status.to_string().replace("status:", "status")).bytes()),
        None => output.extend(b"\n[timed out]\n"),
    }
    output
}

fn wait(mut child: Child) -> Option<ExitStatus> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match child.try_wait().expect("the child can be waited for") {
            None => thread::sleep(Duration::from_millis(2)),
            status => return status,
        }
    }
    child.kill().and_then(|()| child.wait()).expect("the child can be ended");
    None
}

/// Runs a tool and returns its stdout. Fails the test, with all that the tool said, unless it succeeds.
pub fn checked_output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{stdout}{}", String::from_utf8_lossy(&output.stderr));
    stdout
}

/// Checks every item, on as many threads as there are cores, and returns the complaints in sorted order.
pub fn in_parallel<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) -> Vec<String> {
    let next = AtomicUsize::new(0);
    let work = || -> Vec<String> {
        std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed)))
            .filter_map(|item| check(item).err())
            .collect()
    };
    let mut complaints: Vec<String> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a check does not panic")).collect()
    });
    complaints.sort();
    complaints
}
