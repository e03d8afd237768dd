//! A safe handle on a library's engine, and the callbacks that go with it: Ctrl-C, an early exit, and a failure of
//! standard output.

use crate::library::Library;
use sgs_tool_interface::{self as tool, Bytes, Form, Interface, Outcome, Settings, Sink};
use sgscript_cli::{Failure, Result, replace_file};
use std::ffi::{OsString, c_int, c_void};
use std::path::PathBuf;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};
use std::{io, ptr};

/// For the callbacks, which get no argument. A process uses one library.
static INTERFACE: OnceLock<&'static Interface> = OnceLock::new();
/// The session whose reports are still due, or null.
static UNREPORTED: AtomicPtr<tool::Session> = AtomicPtr::new(ptr::null_mut());
/// The file for folded stacks, and those of the sessions so far.
static FOLDED: Mutex<Option<(PathBuf, Vec<u8>)>> = Mutex::new(None);
/// The session that Ctrl-C stops, or null.
static INTERRUPTIBLE: AtomicPtr<tool::Session> = AtomicPtr::new(ptr::null_mut());

/// An open session, which is what makes each call of the library sound.
pub struct Session {
    interface: &'static Interface,
    raw: *mut tool::Session,
}

impl Session {
    pub fn open(library: &Library, settings: Settings) -> Result<Self> {
        let interface = library.interface;
        if INTERFACE.set(interface).is_ok() {
            // SAFETY: the library is never unloaded.
            unsafe { libc::atexit(finish_at_exit) };
        }
        let settings = Settings { why_no_modules: Bytes::new(library.why_no_modules.as_bytes()), ..settings };
        // SAFETY: any settings will do.
        let raw = unsafe { (interface.open)(&settings) };
        UNREPORTED.store(raw, SeqCst);
        if raw.is_null() { Err(Failure::Work("out of memory".into())) } else { Ok(Self { interface, raw }) }
    }

    pub fn run(&self, form: Form, code: &[u8], name: &[u8]) -> Outcome {
        // SAFETY: see the type.
        unsafe { (self.interface.run)(self.raw, form, Bytes::new(code), Bytes::new(name)) }
    }

    /// Includes `name`, and returns whether that succeeded.
    pub fn include(&self, name: &[u8]) -> bool {
        // SAFETY: see the type.
        unsafe { (self.interface.include)(self.raw, Bytes::new(name)) }
    }

    pub fn set_arguments(&self, arguments: &[OsString]) {
        let arguments: Vec<_> = arguments.iter().map(|argument| Bytes::new(argument.as_encoded_bytes())).collect();
        // SAFETY: see the type.
        unsafe { (self.interface.set_arguments)(self.raw, arguments.as_ptr(), arguments.len()) }
    }

    /// Runs `work`, during which Ctrl-C stops the script. A second one ends the process, in case native code is stuck.
    pub fn interruptibly<T>(&self, work: impl FnOnce() -> T) -> T {
        INTERRUPTIBLE.store(self.raw, SeqCst);
        // SAFETY: the handler does only what a signal handler may.
        let previous =
            unsafe { libc::signal(libc::SIGINT, on_interrupt as extern "C" fn(c_int) as libc::sighandler_t) };
        #[cfg(unix)]
        stop_restarting_calls();
        let result = work();
        // SAFETY: it was the handler before.
        unsafe { libc::signal(libc::SIGINT, previous) };
        INTERRUPTIBLE.store(ptr::null_mut(), SeqCst);
        result
    }

    /// Prints its reports and ends the engine. It returns whether that went without an error.
    pub fn close(self) -> bool {
        // SAFETY: see the type. The handle goes with the session.
        report(self.interface) & unsafe { (self.interface.close)(self.raw) }
    }
}

/// Makes the profiles of all sessions go to `path`, as folded stacks.
pub fn fold_profiles_into(path: PathBuf) {
    *FOLDED.lock().expect("nothing panics while it is locked") = Some((path, Vec::new()));
}

/// Delivers the reports that are due, and returns whether it could.
fn report(interface: &Interface) -> bool {
    unsafe extern "C" fn append(text: *mut c_void, bytes: Bytes) {
        // SAFETY: the userdata is the vector below.
        unsafe { (*text.cast::<Vec<u8>>()).extend(bytes.get()) }
    }
    let session = UNREPORTED.swap(ptr::null_mut(), SeqCst);
    if session.is_null() {
        return true;
    }
    let mut folded = FOLDED.lock().expect("nothing panics while it is locked");
    let sink = folded.as_mut().map(|(_, text)| Sink { write: append, userdata: ptr::from_mut(text).cast() });
    // SAFETY: a session is open while it is stored there.
    let reported = unsafe { (interface.report)(session, sink.as_ref()) };
    (interface.flush)();
    let saved = folded.as_ref().map_or(Ok(()), |(path, text)| replace_file(path, text));
    saved.inspect_err(|failure| _ = failure.report(crate::TOOL)).is_ok() && reported
}

/// Makes Ctrl-C end a system call that is waiting, such as a read of the terminal.
#[cfg(unix)]
fn stop_restarting_calls() {
    // SAFETY: all zeros is a valid action, and only a flag of the current one changes.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, ptr::null(), &mut action);
        action.sa_flags &= !libc::SA_RESTART;
        libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
    }
}

extern "C" fn on_interrupt(_: c_int) {
    let session = INTERRUPTIBLE.load(SeqCst);
    // SAFETY: a session is open while it is stored there, and both functions may be called from a signal handler.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        if let Some(interface) = INTERFACE.get().filter(|_| !session.is_null()) {
            (interface.interrupt)(session);
        }
    }
}

/// A script that calls `app_exit` does not come back, but its reports are still due and its output must be checked.
extern "C" fn finish_at_exit() {
    if let Some(interface) = INTERFACE.get() {
        report(interface);
        (interface.flush)();
    }
}

/// Ends the process, as a script would otherwise go on printing to no one.
pub extern "C" fn output_failed(error: c_int) {
    let failure = match error {
        libc::EPIPE => Failure::Silent,
        // This is what the C library of Windows says about a pipe without a reader.
        libc::EINVAL if cfg!(windows) => Failure::Silent,
        0 => Failure::Work("cannot write to standard output".into()),
        // SAFETY: `strerror` returns a C string.
        _ => Failure::output(&io::Error::other(
            unsafe { std::ffi::CStr::from_ptr(libc::strerror(error)) }.to_string_lossy(),
        )),
    };
    let status = failure.report(crate::TOOL);
    // SAFETY: the script's open files are saved first. Plain `exit` will not do, as this may be running inside it.
    unsafe {
        libc::fflush(ptr::null_mut());
        libc::_exit(status.into())
    }
}
