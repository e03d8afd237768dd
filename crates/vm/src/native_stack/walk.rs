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

/// Whether the callers of the running code lead to the start of its thread. The C library starts a thread or a program
/// from a frame of its own, under which it has a second. A fiber has only one under the host's first function.
#[cold]
#[inline(never)]
pub(super) fn leads_to_thread_start() -> bool {
    let mut outermost = [0; 2];
    unwinder::find(Anchor::here(), &mut |Caller { function, .. }| {
        outermost = [function, outermost[0]];
        None
    });
    is_in_c_library(outermost[1])
}

#[cfg(unix)]
fn is_in_c_library(code: usize) -> bool {
    let file_of = |code: *const ()| {
        // SAFETY: `dladdr` only looks the address up, and fills in the plain struct.
        unsafe {
            let mut found: libc::Dl_info = std::mem::zeroed();
            (libc::dladdr(code.cast(), &mut found) != 0).then_some(found.dli_fbase)
        }
    };
    // Before glibc 2.34 threads have a library of their own. In a static program all code is in one file.
    let libraries = [libc::getpid as *const (), libc::pthread_setspecific as *const ()].map(file_of);
    let file = file_of(std::ptr::without_provenance(code));
    file.is_some() && libraries.contains(&file) && file != file_of(is_in_c_library as *const ())
}

#[cfg(not(unix))]
fn is_in_c_library(_: usize) -> bool {
    false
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
