//! The thread's floating-point environment: its rounding mode, its enabled traps and its exception flags.
//!
//! The environment belongs to the host, and a script's own arithmetic runs in it. Arithmetic that the script did not ask
//! for, such as folding constants in code that may never run, must not trap or leave a flag behind. So that work runs
//! with traps masked, and the host's environment is put back afterwards.

use platform::Environment;

/// Runs `work` in the host's rounding mode, without trapping and without raising flags. `work` must not call the host.
pub fn without_traps<T>(work: impl FnOnce() -> T) -> T {
    let _saved = Environment::hold();
    fenced(work)
}

/// Runs `work` with results rounded to the nearest, whatever mode the host has set. `work` must not call the host.
#[inline]
pub fn rounding_to_nearest<T>(work: impl FnOnce() -> T) -> T {
    if platform::rounds_to_nearest() {
        return work();
    }
    let saved = Environment::hold();
    saved.round_to_nearest();
    fenced(work)
}

/// The optimiser takes arithmetic to have no side effects, and would move it across a change of the environment.
#[inline(never)]
fn fenced<T>(work: impl FnOnce() -> T) -> T {
    std::hint::black_box(std::hint::black_box(work)())
}

/// Returns `real`, and keeps the optimiser from computing with the result ahead of the test that guards this call. Such
/// a result would be thrown away, but computing it can trap.
#[inline(always)]
pub fn after_check(real: f64) -> f64 {
    platform::opaque(real)
}

/// Rust's arithmetic uses only SSE here, and one register holds all of that unit's environment.
#[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2"))]
mod platform {
    use std::arch::asm;

    /// The bits of MXCSR that mask the six traps.
    const TRAP_MASKS: u32 = 0x1F80;
    /// The bits of MXCSR that choose a rounding mode, flush tiny results to zero and read tiny operands as zero.
    const ROUNDING: u32 = 0xE040;

    /// The host's environment. Dropping it puts it back.
    pub struct Environment(u32);

    impl Environment {
        /// Saves the environment, and masks every trap.
        pub fn hold() -> Self {
            let saved = read();
            write(saved | TRAP_MASKS);
            Self(saved)
        }

        pub fn round_to_nearest(&self) {
            write((self.0 | TRAP_MASKS) & !ROUNDING);
        }
    }

    impl Drop for Environment {
        fn drop(&mut self) {
            write(self.0);
        }
    }

    #[inline]
    pub fn rounds_to_nearest() -> bool {
        read() & ROUNDING == 0
    }

    #[inline]
    fn read() -> u32 {
        let mut register = 0;
        // SAFETY: the instruction writes four bytes to the local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut register, options(nostack, preserves_flags)) };
        register
    }

    fn write(register: u32) {
        // SAFETY: the value is one that the register had, changed only towards Rust's default.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const register, options(nostack)) };
    }

    #[inline(always)]
    pub fn opaque(mut real: f64) -> f64 {
        // SAFETY: there is no instruction.
        unsafe { asm!("/* {} */", inout(xmm_reg) real, options(nomem, nostack, preserves_flags)) };
        real
    }
}

/// Other processors are reached through C's `fenv.h`.
#[cfg(not(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2")))]
mod platform {
    use std::ffi::c_int;

    pub use std::hint::black_box as opaque;

    const FE_TONEAREST: c_int = 0;

    /// Room for the `fenv_t` of any runtime.
    type Storage = [u64; 16];

    unsafe extern "C" {
        safe fn feholdexcept(saved: &mut Storage) -> c_int;
        fn fesetenv(saved: &Storage) -> c_int;
        safe fn fegetround() -> c_int;
        fn fesetround(mode: c_int) -> c_int;
    }

    /// The host's environment. Dropping it puts it back.
    pub struct Environment(Storage);

    impl Environment {
        /// Saves the environment, and masks every trap.
        pub fn hold() -> Self {
            let mut saved = Storage::default();
            feholdexcept(&mut saved);
            Self(saved)
        }

        pub fn round_to_nearest(&self) {
            // SAFETY: this is the mode that Rust assumes.
            unsafe { fesetround(FE_TONEAREST) };
        }
    }

    impl Drop for Environment {
        fn drop(&mut self) {
            // SAFETY: `feholdexcept` has filled the storage in.
            unsafe { fesetenv(&self.0) };
        }
    }

    pub fn rounds_to_nearest() -> bool {
        fegetround() == FE_TONEAREST
    }
}
