//! Looking for an anchor among the callers, with the unwinder that exceptions use.

use super::Anchor;

/// Whether `outer` is a caller of `inner` that control will return to. None if the unwinder does not get that far, as
/// when a frame has no unwind table or the stack ends first.
#[cfg(not(any(target_env = "msvc", target_arch = "arm")))]
pub(super) fn is_caller(outer: Anchor, inner: Anchor) -> Option<bool> {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" {
        fn _Unwind_Backtrace(visit: unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int, _: *mut c_void) -> c_int;
        fn _Unwind_GetIP(frame: *mut c_void) -> usize;
        fn _Unwind_GetCFA(frame: *mut c_void) -> usize;
        safe fn _Unwind_FindEnclosingFunction(code: usize) -> usize;
    }
    const GO_ON: c_int = 0;
    const STOP: c_int = 4;
    /// The arguments that a function may have pushed since it took its anchor.
    const PUSHED_BYTES: usize = 128;

    struct Search {
        outer: Anchor,
        inner: Anchor,
        answer: Option<bool>,
    }

    unsafe extern "C" fn visit(frame: *mut c_void, search: *mut c_void) -> c_int {
        // SAFETY: the unwinder passes a frame that is valid during this call, and the search that it was given. What it
        // calls the CFA is the frame's stack pointer.
        let (stack, return_address, Search { outer, inner, answer }) =
            unsafe { (_Unwind_GetCFA(frame), _Unwind_GetIP(frame), &mut *search.cast()) };
        if stack <= inner.stack || return_address == 0 {
            return GO_ON;
        }
        let function = _Unwind_FindEnclosingFunction(return_address - 1);
        // `exit` runs the host's `atexit` handlers and static destructors, and never returns to its callers.
        *answer = if stack > outer.stack || function == (libc::exit as *const ()).addr() {
            Some(false)
        } else if outer.stack - stack <= PUSHED_BYTES && function == _Unwind_FindEnclosingFunction(outer.code) {
            Some(true)
        } else {
            return GO_ON;
        };
        STOP
    }

    let mut search = Search { outer, inner, answer: None };
    // SAFETY: the unwinder only reads the stack, and passes `search` to `visit` unchanged.
    unsafe { _Unwind_Backtrace(visit, (&raw mut search).cast()) };
    search.answer
}

/// These platforms have an unwinder of another kind, so anchors are judged by their distance alone.
#[cfg(any(target_env = "msvc", target_arch = "arm"))]
pub(super) fn is_caller(_: Anchor, _: Anchor) -> Option<bool> {
    None
}
