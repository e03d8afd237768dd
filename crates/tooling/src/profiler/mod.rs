//! The profiler: a hook that charges what was spent between two events to the code that ran between them.
//!
//! The clock is read once for each event, so the times add up to the time that passed, the hook's own included. Memory
//! is read again as the hook leaves, so the profiler's own allocations are charged to no one. Only one context runs at
//! a time, and a coroutine's cost is its own and not its resumer's.
//!
//! All state belongs to the engine, and a hook's userdata is only an index into it. So whatever order hosts attach,
//! chain and close in, no pointer is left dangling.

mod measurements;
mod report;

use measurements::{Measurements, Track};
use sgs_vm::native::guard;
use sgs_vm::{Buffer, Context, Engine, Extension, Failed, Hook, HookEvent, List, Result};
use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::ptr;

/// What to measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The time in each call stack.
    Time,
    /// The time and count of each kind of instruction.
    Instructions,
    /// The allocations in each call stack.
    Memory,
}

impl Mode {
    /// The mode that C calls `SGS_PROF_*`.
    pub fn numbered(number: c_int) -> Option<Self> {
        match number {
            1 => Some(Self::Time),
            2 => Some(Self::Instructions),
            3 => Some(Self::Memory),
            _ => None,
        }
    }
}

/// Names one of an engine's profilers. The number is never 0, and never used twice in an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Profiler(pub u32);

/// A profiler's hook on one context.
struct Attachment {
    context: *const Context,
    /// None once it is detached while another hook stands on it. It then only passes events on.
    profiler: Option<Profiler>,
    previous: Option<Hook>,
    track: Track,
}

struct State {
    started: u32,
    profilers: List<(Profiler, Measurements)>,
    attachments: List<Option<Attachment>>,
    vacant: List<usize>,
}

struct Profiling(RefCell<State>);

impl Extension for Profiling {
    fn new(engine: &Engine) -> Self {
        let heap = engine.heap();
        let (profilers, attachments, vacant) = (List::new(heap), List::new(heap), List::new(heap));
        Self(RefCell::new(State { started: 0, profilers, attachments, vacant }))
    }
}

/// Nothing that `work` does runs foreign code, so the state is never borrowed twice.
fn with_state<T>(vm: &Context, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
    work(&mut vm.engine().extension::<Profiling>()?.0.borrow_mut())
}

fn measurements(profilers: &mut [(Profiler, Measurements)], profiler: Profiler) -> Result<&mut Measurements> {
    profilers.iter_mut().find(|(name, _)| *name == profiler).map(|(_, measurements)| measurements).ok_or(Failed)
}

impl State {
    fn vacate(&mut self, index: usize) {
        let attachment = self.attachments.get_mut(index).and_then(Option::take);
        attachment.and_then(|attachment| attachment.profiler).inspect(|&profiler| self.forget(profiler, index));
        // Without the memory to remember the place, it is only not used again.
        let _ = self.vacant.push(index);
    }

    fn forget(&mut self, profiler: Profiler, index: usize) {
        if let Ok(measurements) = measurements(&mut self.profilers, profiler) {
            measurements.stop_running(index);
        }
    }

    /// The index of the attachment that is the hook of `vm`, if one is.
    fn topmost(&self, vm: &Context) -> Option<usize> {
        let index = vm.hook().filter(|hook| ptr::fn_addr_eq(hook.function, HOOK))?.userdata.addr();
        self.attachments.get(index)?.as_ref().filter(|attachment| ptr::eq(attachment.context, vm)).map(|_| index)
    }

    /// Detaches `profiler` from `only` one context, or from all.
    fn detach(&mut self, profiler: Profiler, only: Option<&Context>) {
        for index in 0..self.attachments.len() {
            if let Some(attachment) = &mut self.attachments[index]
                && attachment.profiler == Some(profiler)
                && only.is_none_or(|context| ptr::eq(attachment.context, context))
            {
                attachment.profiler = None;
                self.forget(profiler, index);
            }
        }
    }

    /// Gives `vm` back the hook that it had before those that are detached.
    fn unhook(&mut self, vm: &Context) {
        while let Some(index) = self.topmost(vm)
            && let Some(Attachment { profiler: None, previous, .. }) = self.attachments[index]
        {
            // SAFETY: whoever set that hook has not replaced it.
            unsafe { vm.set_hook(previous) };
            self.vacate(index);
        }
    }
}

impl Profiler {
    /// Starts measuring `vm`, and the contexts that are made from it.
    pub fn start(vm: &Context, mode: Mode) -> Result<Self> {
        let profiler = with_state(vm, |state| {
            state.started = state.started.checked_add(1).ok_or(Failed)?;
            state.profilers.push((Self(state.started), Measurements::new(vm, mode)?))?;
            Ok(Self(state.started))
        })?;
        profiler.attach(vm).map(|()| profiler)
    }

    /// Measures `vm` too, unless it does already. The hook that `vm` has goes on being called.
    pub fn attach(self, vm: &Context) -> Result<()> {
        let is_this = |other: &Attachment| ptr::eq(other.context, vm) && other.profiler == Some(self);
        let known = with_state(vm, |state| Ok(state.attachments.iter().flatten().any(is_this)))?;
        if known && vm.hook().is_some() { Ok(()) } else { self.attach_to_new(vm) }
    }

    fn attach_to_new(self, vm: &Context) -> Result<()> {
        with_state(vm, |state| {
            measurements(&mut state.profilers, self)?;
            let index = match state.vacant.pop() {
                Some(index) => index,
                None => state.attachments.push(None).map(|()| state.attachments.len() - 1)?,
            };
            let track = Track::new(vm, index);
            state.attachments[index] =
                Some(Attachment { context: vm, profiler: Some(self), previous: vm.hook(), track });
            // SAFETY: the hook accepts any userdata.
            unsafe { vm.set_hook(Some(Hook { function: HOOK, userdata: ptr::without_provenance_mut(index) })) };
            Ok(())
        })
    }

    /// Stops measuring `vm`.
    pub fn detach(self, vm: &Context) {
        let _ = with_state(vm, |state| {
            state.detach(self, Some(vm));
            state.unhook(vm);
            Ok(())
        });
    }

    /// Stops measuring, and frees the measurements.
    pub fn close(self, vm: &Context) {
        let _ = with_state(vm, |state| {
            state.detach(self, None);
            let position = state.profilers.iter().position(|(name, _)| *name == self);
            position.and_then(|position| state.profilers.swap_remove(position));
            vm.engine().each_context(|context| state.unhook(context));
            Ok(())
        });
    }

    /// The measurements so far, in the original's layout.
    pub fn report(self, vm: &Context) -> Result<Buffer> {
        with_state(vm, |state| report::table(vm, measurements(&mut state.profilers, self)?))
    }

    /// The measurements so far, as the input of flame-graph tools.
    pub fn folded_stacks(self, vm: &Context) -> Result<Buffer> {
        with_state(vm, |state| report::folded(vm, measurements(&mut state.profilers, self)?))
    }
}

/// A static, because a function may have several addresses and this one is compared.
static HOOK: sgs_vm::HookFunction = hook;

unsafe extern "C" fn hook(userdata: *mut c_void, context: *mut Context, event: c_int) {
    use HookEvent::*;
    let events = [Enter, Exit, Step, Pause, Continue, Create, Fork, Free];
    let Some(event) = events.into_iter().find(|&known| known as c_int == event) else { return };
    // SAFETY: the engine passes a live context.
    let (vm, index) = (unsafe { &*context }, userdata.addr());
    // A failure is a lack of memory, which stops the script.
    let _ = guard(vm, Err(Failed), || {
        let (profiler, previous, is_own) = with_state(vm, |state| record(state, vm, index, event))?;
        if let Some(Hook { function, userdata }) = previous {
            // SAFETY: whoever set that hook has not replaced it.
            unsafe { function(userdata, context, event as c_int) };
        }
        match (event, profiler) {
            (Create | Fork, Some(profiler)) => profiler.attach_to_new(vm),
            (Free, _) if is_own => with_state(vm, |state| {
                state.vacate(index);
                Ok(())
            }),
            _ => Ok(()),
        }
    });
}

/// Returns the attachment's profiler and previous hook, and whether `vm` is its context. The event that a context has
/// been made comes through the hook of its maker.
fn record(
    state: &mut State,
    vm: &Context,
    index: usize,
    event: HookEvent,
) -> Result<(Option<Profiler>, Option<Hook>, bool)> {
    let attachment = state.attachments.get_mut(index).and_then(Option::as_mut).ok_or(Failed)?;
    let is_own = ptr::eq(attachment.context, vm);
    if let Some(profiler) = attachment.profiler.filter(|_| is_own) {
        // The previous hook gets its event even if there is no memory to record this one.
        let _ = measurements(&mut state.profilers, profiler)?.record(vm, &mut attachment.track, event);
    }
    Ok((attachment.profiler, attachment.previous, is_own))
}
