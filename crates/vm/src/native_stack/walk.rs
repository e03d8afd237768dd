//! Looking for an anchor among the callers, with the unwinder that exceptions use.

use super::Anchor;

/// The arguments that a function may have pushed since it took its anchor.
const PUSHED_BYTES: usize = 128;

/// A function that is waiting for a call to return.
struct Caller {
    stack: usize,
    /// Where its code starts.
    function: usize,
}

/// Whether `outer` is a caller of `inner` that control will return to. None if the unwinder does not get that far, as
/// when a frame has no unwind table or the stack ends first.
pub(super) fn is_caller(outer: Anchor, inner: Anchor) -> Option<bool> {
    unwinder::find(inner, &mut |Caller { stack, function }| {
        // `exit` runs the host's `atexit` handlers and static destructors, and never returns to its callers.
        if stack > outer.stack || function == (libc::exit as *const ()).addr() {
            return Some(false);
        }
        (outer.stack - stack <= PUSHED_BYTES && function == unwinder::function_around(outer.code)).then_some(true)
    })
}

/// Whether the C runtime has a frame between the two. On Windows `exit` has no frame of its own, and this is the only
/// sign of it.
#[cfg(windows)]
pub(crate) fn passes_c_runtime(outer: Anchor, inner: Anchor) -> bool {
    use std::ffi::c_char;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleA(name: *const c_char) -> usize;
        safe fn RtlPcToFileHeader(code: usize, module: &mut usize) -> usize;
    }
    // SAFETY: the names are C strings.
    let runtimes = [c"msvcrt.dll", c"ucrtbase.dll"].map(|name| unsafe { GetModuleHandleA(name.as_ptr()) });
    let is_found = unwinder::find(inner, &mut |Caller { stack, function }| {
        let module = RtlPcToFileHeader(function, &mut 0);
        if stack >= outer.stack { Some(false) } else { (module != 0 && runtimes.contains(&module)).then_some(true) }
    });
    is_found == Some(true)
}

#[cfg(not(any(target_env = "msvc", target_arch = "arm")))]
mod unwinder {
    use super::{Anchor, Caller};
    use std::ffi::{c_int, c_void};

    unsafe extern "C" {
        fn _Unwind_Backtrace(visit: unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int, _: *mut c_void) -> c_int;
        fn _Unwind_GetIP(frame: *mut c_void) -> usize;
        fn _Unwind_GetCFA(frame: *mut c_void) -> usize;
        #[link_name = "_Unwind_FindEnclosingFunction"]
        pub(super) safe fn function_around(code: usize) -> usize;
    }

    const GO_ON: c_int = 0;
    const STOP: c_int = 4;

    struct Search<'a> {
        inner: Anchor,
        judge: &'a mut dyn FnMut(Caller) -> Option<bool>,
        answer: Option<bool>,
    }

    unsafe extern "C" fn visit(frame: *mut c_void, search: *mut c_void) -> c_int {
        // SAFETY: the unwinder passes a frame that is valid during this call, and the search that it was given. What it
        // calls the CFA is the frame's stack pointer.
        let (stack, return_address, search) =
            unsafe { (_Unwind_GetCFA(frame), _Unwind_GetIP(frame), &mut *search.cast::<Search>()) };
        if stack > search.inner.stack && return_address != 0 {
            search.answer = (search.judge)(Caller { stack, function: function_around(return_address - 1) });
        }
        if search.answer.is_some() { STOP } else { GO_ON }
    }

    /// The first answer that `judge` gives for a caller of `inner`, going outwards.
    pub(super) fn find(inner: Anchor, judge: &mut dyn FnMut(Caller) -> Option<bool>) -> Option<bool> {
        let mut search = Search { inner, judge, answer: None };
        // SAFETY: the unwinder only reads the stack, and passes `search` to `visit` unchanged.
        unsafe { _Unwind_Backtrace(visit, (&raw mut search).cast()) };
        search.answer
    }
}

/// These platforms have an unwinder of another kind, so anchors are judged by their distance alone.
#[cfg(any(target_env = "msvc", target_arch = "arm"))]
mod unwinder {
    use super::{Anchor, Caller};

    pub(super) fn function_around(_: usize) -> usize {
        0
    }

    pub(super) fn find(_: Anchor, _: &mut dyn FnMut(Caller) -> Option<bool>) -> Option<bool> {
        None
    }
}
