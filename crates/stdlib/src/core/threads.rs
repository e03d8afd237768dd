//! Coroutines and managed threads.

use super::calls::receiver;
use sgs_vm::native::{Arguments, Callable, End, Native, Pushed, Rest};
use sgs_vm::{Context, Result, Thread, Value, native};

static END_ON: Native = native!("end_on", end_on);
static RESUME: Native = native!("co_resume", co_resume);
static ABORT: Native = native!("abort", abort);

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    END_ON,
    native!("co_create", co_create),
    RESUME,
    native!("thread_create", thread_create),
    native!("subthread_create", subthread_create),
    ABORT,
    native!("process_threads", process_threads),
    native!("yield", pause),
];

/// The property `name` of `thread`.
pub fn property(thread: &Thread, name: &[u8]) -> Option<Value> {
    Some(match name {
        b"resume" => RESUME.value(),
        b"abort" => ABORT.value(),
        b"end_on" => END_ON.value(),
        b"can_resume" => thread.can_resume().into(),
        b"running" => thread.has_frames().into(),
        b"not_started" => thread.is_not_started().into(),
        b"was_aborted" => thread.was_aborted().into(),
        _ => return None,
    })
}

/// `thread.end_on(event, enable = true)`. A plain call means the running thread.
pub fn end_on(vm: &Context) -> Result<()> {
    let thread = if vm.has_this() { receiver(vm)? } else { vm.handle() };
    let mut arguments = Arguments::new(vm);
    let event = arguments.take::<Option<Value>>()?.filter(|event| event.as_object().is_some());
    let event = event.ok_or_else(|| vm.argument_error(0, false, "object"))?;
    thread.end_on(&event, arguments.take::<Option<bool>>()?.unwrap_or(true))
}

/// `co_create(function)`
pub fn co_create(vm: &Context, function: Callable, _: End) -> Result<Thread> {
    vm.new_coroutine(&function)
}

/// `co_resume(coroutine, values...)` and `coroutine.resume(values...)`
#[inline]
pub fn co_resume(vm: &Context) -> Result<Pushed> {
    let coroutine: Thread = receiver(vm)?;
    vm.resume_coroutine(&coroutine, vm.stack_len())?.map(Pushed).ok_or_else(|| {
        vm.warn(if coroutine.can_resume() {
            "failed to resume coroutine"
        } else {
            "coroutine is finished, cannot resume"
        })
    })
}

/// `thread_create(function, this, arguments...)`
pub fn thread_create(vm: &Context, function: Callable, this: Value, arguments: Rest) -> Result<Thread> {
    vm.start_thread(&vm.topmost(), &function, Some(&this), &arguments.to_list(vm)?)
}

/// `subthread_create(function, this, arguments...)`
pub fn subthread_create(vm: &Context, function: Callable, this: Value, arguments: Rest) -> Result<Thread> {
    vm.start_thread(vm, &function, Some(&this), &arguments.to_list(vm)?)
}

/// `abort(threads...)` and `thread.abort()`: how many were running. Without any it aborts the caller.
pub fn abort(vm: &Context) -> Result<usize> {
    vm.show_this();
    if vm.stack_len() == 0 {
        return Ok(vm.abort().into());
    }
    (0..vm.stack_len()).map(|index| Ok(usize::from(vm.argument::<Thread>(index)?.abort()))).sum()
}

/// `process_threads(elapsed = 0)`
pub fn process_threads(vm: &Context, elapsed: Option<f64>) -> usize {
    vm.process_threads(elapsed.unwrap_or(0.0))
}

/// `yield(values...)`
#[inline]
pub fn pause(vm: &Context) -> Result<Pushed> {
    if vm.pause() { Ok(Pushed(vm.stack_len())) } else { Err(vm.warn("cannot yield with C functions in stack")) }
}
