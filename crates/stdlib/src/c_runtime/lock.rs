//! The lock that keeps engines on other threads away from the environment, the locale and the runtime's static results.
//!
//! The original has no such lock, so a host must never be able to find it taken for good. No code of the host runs while
//! it is held, not even its allocator, and the child of a `fork` starts with the lock free.

use std::cell::UnsafeCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Replaceable(UnsafeCell<Mutex<()>>);

// SAFETY: the mutex is replaced only in the child of a `fork`, at which point the process has one thread.
unsafe impl Sync for Replaceable {}

static PROCESS_STATE: Replaceable = Replaceable(UnsafeCell::new(Mutex::new(())));

pub(super) fn lock() -> MutexGuard<'static, ()> {
    #[cfg(unix)]
    free_after_fork();
    // SAFETY: no other thread can be replacing the mutex.
    unsafe { &*PROCESS_STATE.0.get() }.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The thread that holds the lock during a `fork` does not exist in the child, and would never release it there.
#[cfg(unix)]
fn free_after_fork() {
    use std::sync::atomic::{AtomicBool, Ordering};

    unsafe extern "C" fn replace() {
        // SAFETY: the only thread of the child is inside `fork`, so nothing is using the mutex.
        unsafe { PROCESS_STATE.0.get().write(Mutex::new(())) };
    }

    // A `Once` could itself be caught halfway by a `fork`. Two threads may both register the handler, which is harmless.
    static IS_REGISTERED: AtomicBool = AtomicBool::new(false);
    if !IS_REGISTERED.load(Ordering::Acquire) {
        // SAFETY: the runtime forgets the handler if it unloads this library.
        let status = unsafe { libc::pthread_atfork(None, None, Some(replace)) };
        IS_REGISTERED.store(status == 0, Ordering::Release);
    }
}
