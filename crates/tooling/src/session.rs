//! The engine's side of `sgsvm`: the functions of [`Interface`]. A library builds its table with [`interface`], from
//! its own way to make an engine.

use crate::profiler::{Mode, Profiler};
use crate::{console, debugger, snippet};
use sgs_stdlib::core::{eval, include, statistics};
use sgs_tool_interface::{self as tool, Bytes, Form, Interface, Outcome, Settings, Sink};
use sgs_vm::native::guard;
use sgs_vm::{Array, Called, Context, Engine, Failed, Handler, Level, Restriction, Result};
use sgs_vm::{SourceExcerpt, Status, Stream};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, NonNull};

/// `SGS_STAT_DUMP_STATS`
const COUNTERS: c_int = 14;

/// The table of a library whose `open` makes an engine and passes it to [`start`].
pub const fn interface(open: unsafe extern "C" fn(&Settings) -> *mut tool::Session) -> Interface {
    Interface { open, run, set_arguments, include, interrupt, report, close, flush: console::flush }
}

struct Session {
    root: NonNull<Context>,
    settings: Settings,
    /// The library's default, which prints a message and aborts the script on an error.
    printer: Handler,
    profiler: Cell<Option<Profiler>>,
    /// Whether an error has been reported since this was last looked at.
    failed: Cell<bool>,
    at_prompt: Cell<bool>,
}

/// Sets up a new engine as `settings` say. Null if `root` is, or if memory runs out.
///
/// # Safety
/// `root` is null or the root context of a new engine, which the session takes over.
pub unsafe fn start(root: *mut Context, settings: &Settings) -> *mut tool::Session {
    let Some(root) = NonNull::new(root) else { return ptr::null_mut() };
    // SAFETY: the session owns the engine, and outlives it.
    unsafe {
        let (profiler, failed, at_prompt) = Default::default();
        let session =
            Session { root, settings: *settings, printer: root.as_ref().handler(), profiler, failed, at_prompt };
        let session = Box::into_raw(Box::new(session));
        root.as_ref().set_handler(Handler { function: on_message, userdata: session.cast() });
        root.as_ref().engine().set_output(Stream::Out, console::output(settings.output_failed));
        if (*session).configure().is_err() {
            close(session.cast());
            return ptr::null_mut();
        }
        session.cast()
    }
}

impl Session {
    /// # Safety
    /// `session` came from [`start`], and is not closed while the result is in use.
    unsafe fn from<'a, T>(session: *mut T) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*session.cast() }
    }

    fn vm(&self) -> &Context {
        // SAFETY: the session owns the engine.
        unsafe { self.root.as_ref() }
    }

    fn configure(&self) -> Result<()> {
        let (vm, engine, settings) = (self.vm(), self.vm().engine(), &self.settings);
        if settings.show_source {
            engine.extension::<SourceExcerpt>()?;
        }
        if settings.debug {
            debugger::define_functions(vm)?;
        }
        let mode = Mode::numbered(settings.profile as c_int);
        self.profiler.set(mode.map(|mode| Profiler::start(vm, mode)).transpose()?);
        let no_modules = !settings.why_no_modules.get().is_empty();
        engine.restrict(settings.denied | if no_modules { Restriction::Native as u32 } else { 0 });
        if let Ok(frames) = settings.call_depth_limit.try_into() {
            engine.set_call_depth_limit(frames);
        }
        engine.heap().set_limit(settings.memory_limit);
        Ok(())
    }

    /// Runs `work` with a fresh allowance of steps, and returns whether all went well.
    fn attempt(&self, work: impl FnOnce(&Context) -> Result<()>) -> bool {
        let vm = self.vm();
        vm.forget_idle_interrupt();
        vm.engine().set_step_limit(self.settings.step_limit);
        let outcome = guard(vm, Err(Failed), || work(vm));
        vm.truncate_stack(0);
        vm.settle();
        self.make_way(vm);
        console::set_interrupted(false);
        !self.failed.take() && outcome.is_ok()
    }

    /// Keeps the two outputs in order where they meet, and keeps a prompt from overwriting an unfinished line.
    fn make_way(&self, vm: &Context) {
        if self.at_prompt.get() && console::line_is_open() {
            vm.write(Stream::Out, b"\n");
        }
        console::flush();
    }

    fn run_snippet(&self, code: &[u8], name: &[u8]) -> Result<()> {
        let vm = self.vm();
        vm.push(snippet::load(vm, code, name, self.at_prompt.get())?)?;
        let count = vm.call_stack(0, Called::Plainly).ok_or(Failed)?;
        if !self.at_prompt.get() || self.failed.get() {
            return Ok(());
        }
        self.make_way(vm);
        let results = (vm.stack_len().saturating_sub(count)..).map_while(|index| vm.stack_item(index));
        results.filter(|value| count > 1 || !value.is_null()).try_for_each(|value| snippet::show(vm, &value))
    }
}

unsafe extern "C" fn on_message(session: *mut c_void, context: *mut Context, level: c_int, text: *const c_char) {
    // SAFETY: the userdata is the session, and the engine passes a live context and a C string.
    let (session, vm, text) = unsafe { (Session::from(session), &*context, CStr::from_ptr(text)) };
    guard(vm, (), || {
        session.make_way(vm);
        session.failed.set(session.failed.get() || Level(level) >= Level::ERROR);
        // SAFETY: the library's default handler needs nothing else.
        unsafe { (session.printer.function)(session.printer.userdata, context, level, text.as_ptr()) };
        if let Some(excerpt) = vm.engine().existing_extension::<SourceExcerpt>().and_then(|excerpt| excerpt.0.take()) {
            vm.write(Stream::Error, excerpt.as_bytes());
        }
        let asked_for = session.settings.denied & Restriction::Native as u32 != 0;
        if !asked_for && text.to_string_lossy().contains("(SGS_DENY_NATIVE)") {
            vm.write(Stream::Error, session.settings.why_no_modules.get());
        }
        if session.settings.debug && Level(level) >= Level::WARNING {
            // SAFETY: as above.
            unsafe { debugger::inspect(vm, session.printer, Level(level), text) };
            // What was typed there may have used up a limit, which ends the script too.
            session.failed.set(session.failed.get() || vm.engine().is_stopping());
        }
    });
}

unsafe extern "C" fn run(session: *mut tool::Session, form: Form, code: Bytes, name: Bytes) -> Outcome {
    // SAFETY: the tool passes an open session.
    let session = unsafe { Session::from(session) };
    session.at_prompt.set(form == Form::Prompt);
    let mut failure = Outcome::Failed;
    let succeeded = session.attempt(|vm| match form {
        Form::File => eval::evaluate_as_file(vm, code.get(), name.get()).map(drop).map_err(|status| {
            failure = if status == Status::INTERRUPTED { Outcome::Failed } else { Outcome::Refused };
            Failed
        }),
        Form::Argument | Form::Prompt => session.run_snippet(code.get(), name.get()),
    });
    if succeeded { Outcome::Succeeded } else { failure }
}

unsafe extern "C" fn set_arguments(session: *mut tool::Session, arguments: *const Bytes, count: usize) {
    // SAFETY: the tool passes an open session, and that many arguments.
    let (vm, arguments) = unsafe { (Session::from(session).vm(), std::slice::from_raw_parts(arguments, count)) };
    // A failure is a lack of memory, which settling reports, and which then counts against the script.
    let _ = guard(vm, Err(Failed), || {
        let array = Array::with_capacity(vm.engine(), count)?;
        arguments.iter().try_for_each(|argument| array.push(vm.string(argument.get())?))?;
        vm.set_global("argv", array).and_then(|()| vm.set_global("argc", count as i64))
    });
    vm.settle();
}

unsafe extern "C" fn include(session: *mut tool::Session, name: Bytes) -> bool {
    // SAFETY: the tool passes an open session.
    let session = unsafe { Session::from(session) };
    session.attempt(|vm| include::include_for_host(vm, name.get(), None).then_some(()).ok_or(Failed))
}

unsafe extern "C" fn interrupt(session: *mut tool::Session) {
    console::set_interrupted(true);
    // SAFETY: the tool passes an open session, whose root never changes.
    unsafe { Engine::interrupt((*session.cast::<Session>()).root.as_ptr()) }
}

unsafe extern "C" fn report(session: *mut tool::Session, folded: Option<&Sink>) -> bool {
    // SAFETY: the tool passes an open session.
    let session = unsafe { Session::from(session) };
    let vm = session.vm();
    vm.engine().heap().set_limit(0);
    let reported = guard(vm, Err(Failed), || {
        if let Some(profiler) = session.profiler.take() {
            match folded {
                // SAFETY: the function and its userdata belong together.
                Some(sink) => unsafe { (sink.write)(sink.userdata, Bytes::new(&profiler.folded_stacks(vm)?)) },
                None => vm.write(Stream::Out, &profiler.report(vm)?),
            }
            profiler.close(vm);
        }
        if session.settings.statistics {
            statistics::query(vm, COUNTERS);
        }
        Ok(())
    });
    vm.settle();
    reported.is_ok()
}

unsafe extern "C" fn close(pointer: *mut tool::Session) -> bool {
    // SAFETY: the tool gives up an open session, which goes after the destructors that may still report to it.
    unsafe {
        let engine = Session::from(pointer).vm().engine();
        engine.set_step_limit(Session::from(pointer).settings.step_limit);
        Engine::destroy(engine.into());
        console::flush();
        !Box::from_raw(pointer.cast::<Session>()).failed.get()
    }
}
