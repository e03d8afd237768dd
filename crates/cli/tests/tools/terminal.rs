//! The tools on a pseudo-terminal, with keys typed at them.

use crate::*;
use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr::null_mut;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Ends a test that hangs.
const PATIENCE: Duration = Duration::from_secs(60);

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

struct Terminal {
    program: Child,
    keys: File,
    screen: Receiver<String>,
    unread: String,
}

impl Terminal {
    fn start(mut command: Command) -> Self {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: `openpty` makes two new descriptors, and the child makes only system calls.
        let (keys, device) = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                Ok(())
            });
            (File::from_raw_fd(ours), File::from_raw_fd(theirs))
        };
        let share = || device.try_clone().unwrap();
        let program = command.env("TERM", "xterm").stdin(share()).stdout(share()).stderr(share()).spawn().unwrap();
        let (mut output, (sender, screen), mut bytes) = (keys.try_clone().unwrap(), channel(), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(size @ 1..) = output.read(&mut bytes) {
                let _ = sender.send(String::from_utf8_lossy(&bytes[..size]).replace('\r', ""));
            }
        });
        Self { program, keys, screen, unread: String::new() }
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let Ok(more) = self.screen.recv_timeout(PATIENCE) else { panic!("no {text:?} in {:?}", self.unread) };
            self.unread += &more;
        }
        self.unread = self.unread.split_once(text).unwrap().1.into();
        self
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types a line at `prompt`, and waits until the editor has taken it.
    #[track_caller]
    fn enters(&mut self, prompt: &str, line: &str) -> &mut Self {
        self.sees(prompt).types(line).types("\r").sees("\n")
    }

    fn status(&mut self) -> Option<i32> {
        self.program.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.program.kill().and_then(|()| self.program.wait());
    }
}

#[test]
fn ctrl_c_stops_a_script_or_drops_an_entry_and_loses_nothing() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(folder.command(SGSVM, &[]));
    terminal.sees("SGSVM [SGScript v1.4.1]\n").enters("> ", "x = 20");
    for endless in ["for (;;) {}", "for (;;) pcall(function() { for (;;) {} });", "for (;;) println('flood');"] {
        terminal.enters("> ", &format!("println(x + 1); {endless}")).sees("21\n");
        terminal.types(CTRL_C).sees("Error: script interrupted\n");
    }
    terminal.enters("> ", "f(").sees(". ").types(CTRL_C).enters("> ", "x * 3").sees("60\n");
    assert_eq!(terminal.sees("> ").types(CTRL_D).status(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_stops_a_script_that_waits_for_input() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(folder.command(SGSVM, &[]));
    terminal.enters("> ", "include 'io'; file = io_file('/dev/stdin', FILE_READ); println(21); for (;;) file.read(9);");
    let status = format!("/proc/{}/stat", terminal.sees("21\n").program.id());
    while !fs::read_to_string(&status).unwrap().contains(") S ") {
        std::thread::yield_now();
    }
    terminal.types(CTRL_C).sees("Error: script interrupted\n").enters("> ", "2 + 2").sees("4\n");
}

#[test]
fn history_keeps_whole_entries_between_runs() {
    let folder = Folder::with(&[]);
    let mut first = Terminal::start(folder.command(SGSVM, &[]));
    assert_eq!(first.enters("> ", "app_exit(").enters(". ", "5)").status(), Some(5));
    let mut second = Terminal::start(folder.command(SGSVM, &[]));
    assert_eq!(second.enters("> ", UP).status(), Some(5));
}

#[test]
fn a_compile_error_shows_its_line_with_a_mark() {
    let folder = Folder::with(&[("bad.sgs", "x = 1;\r\n\ty = 'é' $ `;\r\n"), ("outer.sgs", "include 'bad';")]);
    for (tool, arguments) in [(SGSVM, &["bad.sgs"][..]), (SGSVM, &["outer.sgs"]), (SGSC, &["--check", "bad.sgs"])] {
        let mut terminal = Terminal::start(folder.command(tool, arguments));
        terminal.sees("[line 2], unexpected symbol").sees("bad.sgs:2:13\n    \ty = 'é' $ `;\n    \t          ^\n");
        assert_eq!(terminal.status(), Some(1));
    }
}
