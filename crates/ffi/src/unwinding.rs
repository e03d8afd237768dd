//! Letting a host's exceptions through.
//!
//! A C++ exception, `pthread_exit` and `pthread_cancel` unwind the native stack. In the original that is C, whose frames
//! take no part: they are simply gone afterwards, as after `longjmp`. Rust's frames would take part, and the panic guard
//! would end the process on an exception that is not a panic.
//!
//! So our frames behave like C's for everything but our own panics. Rust's personality routine gets a frame's table of
//! handlers from `_Unwind_GetLanguageSpecificData`, and treats a frame without one as having none. The libraries are
//! linked so that this call goes to `c/unwinding.c`, which withholds the table unless the thread is panicking. That
//! costs nothing until something unwinds, and it holds wherever the unwinding starts: in a callback, at a cancellation
//! point of the C library, or in a signal handler. The engine never counts on a call returning, so it needs no clean-up.

unsafe extern "C" {
    fn sgs_ffi_is_panicking();
}

crate::private_label!(sgs_ffi_is_panicking => is_panicking);

extern "C" fn is_panicking() -> std::ffi::c_int {
    std::thread::panicking().into()
}
