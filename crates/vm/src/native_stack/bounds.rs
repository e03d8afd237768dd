//! Where the running thread's stack lies, as far as the system knows.

use std::cell::Cell;
use std::ops::Range;

thread_local! {
    /// Asking the system can take a system call or more, and the answer never changes. Windows is asked every time: it
    /// answers from memory, and for the fiber that is running.
    static BOUNDS: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

/// The stack that holds `address`, or None if that is one that the system does not know, such as a fiber's.
pub(super) fn stack_around(address: usize) -> Option<Range<usize>> {
    let ask = || bounds().map_or((0, 0), |Range { start, end }| (start, end));
    let remember = || {
        let answer = ask();
        BOUNDS.set(Some(answer));
        answer
    };
    let (low, high) = if cfg!(windows) { ask() } else { BOUNDS.get().unwrap_or_else(remember) };
    Some(low..high).filter(|stack| stack.contains(&address))
}

#[cfg(any(target_os = "linux", target_os = "android"))]
fn bounds() -> Option<Range<usize>> {
    let (mut low, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        let mut attributes = std::mem::zeroed();
        if libc::pthread_getattr_np(libc::pthread_self(), &mut attributes) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(&attributes, &mut low, &mut size);
        libc::pthread_attr_destroy(&mut attributes);
        (status == 0).then(|| low.addr()..low.addr() + size)
    }
}

#[cfg(target_vendor = "apple")]
fn bounds() -> Option<Range<usize>> {
    // SAFETY: both calls only describe the running thread.
    unsafe {
        let high = libc::pthread_get_stackaddr_np(libc::pthread_self()).addr();
        Some(high - libc::pthread_get_stacksize_np(libc::pthread_self())..high)
    }
}

#[cfg(windows)]
fn bounds() -> Option<Range<usize>> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }
    /// The guard pages lie inside the limits.
    const GUARD: usize = 16 << 10;
    let (mut low, mut high) = (0, 0);
    // SAFETY: it only writes the two numbers.
    unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
    Some(low + GUARD..high)
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows)))]
fn bounds() -> Option<Range<usize>> {
    None
}
