//! `sgs_prof.h`

use crate::prelude::*;
use sgs_tooling::profiler::{Mode, Profiler};
use sgs_vm::Stream;

/// Measures the time in each call stack.
pub const SGS_PROF_FUNCTIME: c_int = 1;
/// Measures the time and count of each kind of instruction.
pub const SGS_PROF_OPTIME: c_int = 2;
/// Counts the allocations in each call stack.
pub const SGS_PROF_MEMUSAGE: c_int = 3;

/// A profiler. It has the size of the original's, and the measurements are kept by the engine.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sgs_Prof {
    /// The `SGS_PROF_*` that it was started with.
    pub mode: c_int,
    /// Private.
    pub reserved_pointers: [*mut c_void; 6],
    /// Private: which of the engine's profilers it is, or 0.
    pub number: u32,
    /// Private.
    pub reserved: [u32; 7],
}

impl sgs_Prof {
    fn new(mode: c_int, number: u32) -> Self {
        Self { mode, reserved_pointers: [ptr::null_mut(); 6], number, reserved: [0; 7] }
    }
}

/// Runs `body` on a profiler that is open.
fn with(
    context: ContextPointer,
    name: &'static str,
    profiler: Pointer<sgs_Prof>,
    body: impl FnOnce(&Context, Profiler) -> Result<()>,
) {
    context.attempt(|vm| match required(vm, name, profiler.get())?.number {
        0 => Ok(()),
        number => body(vm, Profiler(number)),
    });
}

/// Starts measuring this context, and those that are made from it later. `mode` is one of `SGS_PROF_*`.
/// A hook that the context has goes on being called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfInit(context: ContextPointer, profiler: Pointer<sgs_Prof>, mode: c_int) {
    context.attempt(|vm| {
        let profiler = profiler.required(vm, "sgs_ProfInit: P")?;
        profiler.set(sgs_Prof::new(mode, 0));
        let measured = Mode::numbered(mode).ok_or_else(|| misuse(vm, ("sgs_ProfInit: unknown mode (", mode, ")")))?;
        profiler.set(sgs_Prof::new(mode, Profiler::start(vm, measured)?.0));
        Ok(())
    });
}

/// Measures another context of the same engine too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfAttach(context: ContextPointer, profiler: Pointer<sgs_Prof>) {
    with(context, "sgs_ProfAttach: P", profiler, |vm, profiler| profiler.attach(vm));
}

/// Stops measuring this context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfDetach(context: ContextPointer, profiler: Pointer<sgs_Prof>) {
    with(context, "sgs_ProfDetach: P", profiler, |vm, profiler| {
        profiler.detach(vm);
        Ok(())
    });
}

/// Stops measuring every context, and frees the measurements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfClose(context: ContextPointer, profiler: Pointer<sgs_Prof>) {
    with(context, "sgs_ProfClose: P", profiler, |vm, profiler| {
        profiler.close(vm);
        Ok(())
    });
}

/// Writes the measurements so far to the engine's output, as a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfDump(context: ContextPointer, profiler: Pointer<sgs_Prof>) {
    with(context, "sgs_ProfDump: P", profiler, |vm, profiler| {
        profiler.report(vm).map(|text| vm.write(Stream::Out, &text))
    });
}

/// Writes them as folded stacks, the input of flame-graph tools: lines such as `<main>;update;draw 1200`, with the
/// nanoseconds or allocations of the last function alone. The original has no such function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfDumpFolded(context: ContextPointer, profiler: Pointer<sgs_Prof>) {
    with(context, "sgs_ProfDumpFolded: P", profiler, |vm, profiler| {
        profiler.folded_stacks(vm).map(|text| vm.write(Stream::Out, &text))
    });
}
