//! `sgs_prof.h`

use crate::prelude::*;
use crate::sgs_Context;
use sgs_tooling::profiler::{Mode, Profiler};
use sgs_vm::{Failed, Result, Stream};

/// Measures the time in each call stack.
pub const SGS_PROF_FUNCTIME: c_int = 1;
/// Measures the time and count of each kind of instruction.
pub const SGS_PROF_OPTIME: c_int = 2;
/// Counts the allocations in each call stack. The original has no such mode.
pub const SGS_PROF_MEMUSAGE: c_int = 3;

/// A profiler. It is no larger than the original's, and the measurements are kept by the engine.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sgs_Prof {
    /// The engine that it measures, or NULL once it is closed.
    pub C: *mut sgs_Context,
    /// Private.
    pub reserved: [*mut c_void; 2],
    /// The `SGS_PROF_*` that it was started with.
    pub mode: c_int,
    /// Private: which of the engine's profilers it is.
    pub number: u32,
}

/// Runs `body` on a profiler that is open, and returns whether that succeeded.
fn with(place: Pointer<sgs_Prof>, body: impl FnOnce(&Context, Profiler) -> Result<()>) -> SGSBOOL {
    let Some(sgs_Prof { C, number, .. }) = place.get() else { return false.into() };
    // SAFETY: the crate's contract, by which the engine of an open profiler lives.
    let context = unsafe { ContextPointer::new(C.cast()) };
    context.attempt(|vm| body(vm, Profiler(number)).map(|()| true.into()))
}

/// Starts measuring, and returns whether it could. `mode` is one of `SGS_PROF_*`. A hook that the engine has goes on
/// being called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfInit(context: ContextPointer, profiler: Pointer<sgs_Prof>, mode: c_int) -> SGSBOOL {
    context.attempt(|vm| {
        let closed = sgs_Prof { C: ptr::null_mut(), reserved: [ptr::null_mut(); 2], mode, number: 0 };
        profiler.required(vm, "sgs_ProfInit: P")?.set(closed);
        let Profiler(number) = Profiler::start(vm, Mode::numbered(mode).ok_or(Failed)?)?;
        profiler.set(sgs_Prof { C: vm.as_pointer().cast(), number, ..closed });
        Ok(true.into())
    })
}

/// Stops measuring, and frees the measurements. It returns whether the profiler was open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfClose(profiler: Pointer<sgs_Prof>) -> SGSBOOL {
    with(profiler, |vm, open| {
        open.close(vm);
        profiler.set(sgs_Prof { C: ptr::null_mut(), ..profiler.get().ok_or(Failed)? });
        Ok(())
    })
}

/// Writes the measurements so far to the engine's output, as a table. It returns whether it could.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfDump(profiler: Pointer<sgs_Prof>) -> SGSBOOL {
    with(profiler, |vm, profiler| profiler.report(vm).map(|text| vm.write(Stream::Out, &text)))
}

/// Writes them as folded stacks, the input of flame-graph tools: lines such as `<main>;update;draw 1200`, with the
/// nanoseconds or allocations of the last function alone. The original has no such function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ProfDumpFolded(profiler: Pointer<sgs_Prof>) -> SGSBOOL {
    with(profiler, |vm, profiler| profiler.folded_stacks(vm).map(|text| vm.write(Stream::Out, &text)))
}
