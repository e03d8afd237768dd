//! Call frames and the hook.
//!
//! `sgs_StackFrame` is a public struct that the engine's frames are not. So each `sgs_GetFramePtr` describes the calls
//! that are under way in a chain of records, one for each call. A record never moves, and lasts until the engine closes.

use crate::prelude::*;
use crate::variable::lend;
use sgs_vm::{Engine, Extension, Frame, Hook, HookFunction, List};
use std::cell::RefCell;
use std::ptr::NonNull;

#[repr(C)]
struct Record {
    public: sgs_StackFrame,
    callee: sgs_Variable,
    /// The engine's frame, which lasts at least while `depth` calls are under way.
    frame: *const Frame,
    depth: usize,
    /// It stands for the call of the object that a function with `use` variables is, which the engine skips.
    is_object_call: bool,
}

/// What `iptr` points to. Profilers read the original's instruction there without a check, and 0 is its `nop`.
static NO_INSTRUCTION: u32 = 0;

struct Records(RefCell<List<NonNull<Record>>>);

impl Extension for Records {
    fn new(engine: &Engine) -> Self {
        Self(RefCell::new(List::new(engine.heap())))
    }
}

impl Drop for Records {
    fn drop(&mut self) {
        let records = self.0.get_mut();
        for record in records.iter() {
            // SAFETY: each record came from this heap, and the engine is closing.
            unsafe { records.heap().resize_for_host(record.as_ptr().cast(), 0) };
        }
    }
}

/// Fills in `record`, but for its links.
///
/// # Safety
/// It is writable.
unsafe fn write_record(vm: &Context, record: *mut Record, frame: &Frame, is_object_call: bool) {
    let function = vm.describe(frame).function.filter(|_| !is_object_call);
    let public = sgs_StackFrame {
        func: record.wrapping_byte_add(std::mem::offset_of!(Record, callee)).cast(),
        lntable: ptr::null_mut(),
        code: ptr::null(),
        iptr: if function.is_some() { &NO_INSTRUCTION } else { ptr::null() },
        iend: ptr::null(),
        lptr: ptr::null(),
        nfname: vm.given_name(frame),
        filename: function.as_ref().map_or(ptr::null(), |function| function.file().as_c_str().as_ptr()),
        prev: ptr::null_mut(),
        next: ptr::null_mut(),
        cached: ptr::null_mut(),
    };
    let callee = lend(&function.map(Value::from).or_else(|| vm.callee_of(frame)).unwrap_or_default());
    // SAFETY: the caller's promise.
    unsafe { record.write(Record { public, callee, frame, depth: frame.depth(), is_object_call }) };
}

/// Brings the records up to date, and returns the first and the last. None if there is no call, or no memory.
fn describe_frames(vm: &Context) -> Option<[*mut sgs_StackFrame; 2]> {
    let calls = || {
        vm.frames_from_outermost().flat_map(|frame| {
            vm.is_called_through_object(&frame).then(|| (frame.clone(), true)).into_iter().chain([(frame, false)])
        })
    };
    let count = calls().count();
    let mut records = vm.engine().extension::<Records>().ok()?.0.borrow_mut();
    while records.len() < count {
        records.reserve(1).ok()?;
        // SAFETY: this only allocates.
        let record = unsafe { vm.engine().heap().resize_for_host(ptr::null_mut(), size_of::<Record>()) };
        records.push(NonNull::new(record.cast())?).ok()?;
    }
    let at = |position: usize| records[..count].get(position).map_or(ptr::null_mut(), |record| record.as_ptr());
    for (position, (frame, is_object_call)) in calls().enumerate() {
        // SAFETY: there is a record for each call.
        unsafe {
            write_record(vm, at(position), &frame, is_object_call);
            let public = &mut (*at(position)).public;
            (public.prev, public.next) = (at(position.wrapping_sub(1)).cast(), at(position + 1).cast());
        }
    }
    Some([at(0).cast(), at(count.checked_sub(1)?).cast()])
}

/// The frame of the outermost call, or with `innermost` that of the last one. NULL if nothing is running. The frames
/// are linked by `prev` and `next`, and each is valid until its call returns.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetFramePtr(context: ContextPointer, innermost: c_int) -> *mut sgs_StackFrame {
    context.with(|vm| {
        let ends = vm.engine().heap().with_overdraft(|| describe_frames(vm));
        ends.map_or(ptr::null_mut(), |ends| ends[usize::from(innermost != 0)])
    })
}

/// Gives the name, file and line of a frame, as a backtrace shows them. Each of the three may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StackFrameInfo(
    context: ContextPointer,
    frame: *mut sgs_StackFrame,
    name: Pointer<*const c_char>,
    file: Pointer<*const c_char>,
    line: Pointer<c_int>,
) {
    context.with(|vm| {
        // SAFETY: a host's frame is NULL or the start of a record, and records last as long as the engine.
        let record = unsafe { frame.cast::<Record>().as_ref() };
        let call =
            record.filter(|record| vm.frames().next().is_some_and(|innermost| record.depth <= innermost.depth()));
        // SAFETY: a call of that depth is under way, and the frame of a depth moves only once it has been freed. The host
        // keeps no record of so deep a call past its return.
        let info = call.map(|record| (!record.is_object_call).then(|| vm.describe(unsafe { &*record.frame })));
        let described = match &info {
            None => (c"", c"", 0),
            Some(None) => (c"<object>", c"[C code]", 0),
            Some(Some(info)) => (info.name(), info.file(), info.line as c_int),
        };
        name.set(described.0.as_ptr());
        file.set(described.1.as_ptr());
        line.set(described.2);
    });
}

/// Sets the hook, in place of any other. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetHookFunc(context: ContextPointer, function: sgs_HookFunc, userdata: *mut c_void) {
    // SAFETY: the host vouches for its hook, which differs from the engine's only in the name of the context's type.
    context.with(|vm| unsafe {
        let function = std::mem::transmute::<sgs_HookFunc, Option<HookFunction>>(function);
        vm.set_hook(function.map(|function| Hook { function, userdata }));
    });
}

/// Gives the hook and its userdata. False, with nothing written, if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetHookFunc(
    context: ContextPointer,
    function: Pointer<sgs_HookFunc>,
    userdata: Pointer<*mut c_void>,
) -> SGSBOOL {
    context.with(|vm| {
        let Some(hook) = vm.hook() else { return false.into() };
        // SAFETY: the reverse of the conversion in `sgs_SetHookFunc`.
        function.set(unsafe { std::mem::transmute::<HookFunction, sgs_HookFunc>(hook.function) });
        userdata.set(hook.userdata);
        true.into()
    })
}
