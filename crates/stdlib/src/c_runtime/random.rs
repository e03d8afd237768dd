//! C's generator of random numbers.

/// `rand`
#[inline]
pub fn random() -> u32 {
    // SAFETY: it takes no arguments, and the runtime's generator cannot be left in an invalid state.
    unsafe { libc::rand() as u32 }
}

/// `srand`
pub fn seed_random(seed: u32) {
    // SAFETY: every seed is valid.
    unsafe { libc::srand(seed) }
}
