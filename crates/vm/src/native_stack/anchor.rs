//! Telling whether a function that began earlier is a caller of the running code.
//!
//! State that lasts "until this call returns" may outlast it, because the call may have been abandoned or may wait on
//! another fiber. So such state carries an [`Anchor`], and applies only while that anchor encloses the running code.
//! Nothing tells an abandoned call from a waiting one. So an anchor may be used to ignore a call's state, but only the
//! host's own request may free it.

use super::{bounds, walk};
use crate::limits::{MAX_FRAME_GAP, MAX_STACK_USE};
use std::arch::asm;
use std::cell::Cell;

/// One running function: where its frame is, and an address in its code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Anchor {
    pub(super) stack: usize,
    pub(super) code: usize,
}

/// How many answers of the unwinder each thread remembers.
const REMEMBERED: usize = 32;

thread_local! {
    /// Hashes of pairs of anchors of which one was found to enclose the other. Walking the stack takes microseconds,
    /// and a loop asks the same question each round.
    static ENCLOSING: [Cell<u64>; REMEMBERED] = const { [const { Cell::new(0) }; REMEMBERED] };
}

impl Default for Anchor {
    fn default() -> Self {
        Self::NONE
    }
}

impl Anchor {
    /// Encloses nothing.
    pub(crate) const NONE: Self = Self { stack: 0, code: 0 };

    /// The function that this is compiled into.
    #[inline(always)]
    pub(crate) fn here() -> Self {
        let (stack, code);
        // SAFETY: these only read the stack pointer and the program counter, and leave the stack as it was.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("mov {}, rsp", "lea {}, [rip]", out(reg) stack, out(reg) code, options(nomem, preserves_flags));
            #[cfg(target_arch = "x86")]
            asm!("mov {}, esp", "call 2f", "2: pop {}", out(reg) stack, out(reg) code, options(nomem, preserves_flags));
            #[cfg(target_arch = "aarch64")]
            asm!("mov {}, sp", "adr {}, .", out(reg) stack, out(reg) code, options(nomem, preserves_flags));
            #[cfg(target_arch = "arm")]
            asm!("mov {}, sp", "mov {}, pc", out(reg) stack, out(reg) code, options(nomem, preserves_flags));
        }
        Self { stack, code }
    }

    /// Whether it lies where a caller of `inner` would, if both are on one stack.
    #[inline(always)]
    pub(crate) fn is_above(self, inner: Self) -> bool {
        self.stack > inner.stack
    }

    /// Whether the running function `inner` was called from this one, at any depth, and will return to it.
    #[inline(always)]
    pub(crate) fn encloses(self, inner: Self) -> bool {
        self.is_above(inner) && self.is_caller_of(inner, MAX_STACK_USE)
    }

    /// [`Self::encloses`] for an anchor that can only be a few frames away, which rules out more of the other fibers.
    #[inline(always)]
    pub(crate) fn closely_encloses(self, inner: Self) -> bool {
        self.is_above(inner) && self.is_caller_of(inner, MAX_FRAME_GAP)
    }

    /// Whether it encloses the function that asks.
    #[inline(always)]
    pub(crate) fn is_live(self) -> bool {
        #[inline(never)]
        fn from_below(anchor: Anchor) -> bool {
            // A tail call would give up the frame that `here` describes.
            std::hint::black_box(anchor.encloses(Anchor::here()))
        }
        self.stack != 0 && from_below(self)
    }

    /// Where the unwinder cannot say, an anchor counts as a caller if it is less than `reach` bytes away.
    #[inline(never)]
    fn is_caller_of(self, inner: Self, reach: usize) -> bool {
        let distance = self.stack - inner.stack;
        // The far end of a fiber's stack may hold anything, so there the unwinder gets only short walks.
        let may_walk = match bounds::stack_around(inner.stack) {
            Some(stack) if !stack.contains(&self.stack) => return false,
            Some(_) => true,
            None => distance < MAX_FRAME_GAP,
        };
        may_walk.then(|| self.ask_unwinder(inner)).flatten().unwrap_or(distance < reach)
    }

    fn ask_unwinder(self, inner: Self) -> Option<bool> {
        let mix = |hash: u64, word: usize| (hash ^ word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32);
        let hash = [self.stack, self.code, inner.stack, inner.code].into_iter().fold(0, mix);
        ENCLOSING.with(|known| {
            let known = &known[hash as usize % REMEMBERED];
            let answer = if known.get() == hash { Some(true) } else { walk::is_caller(self, inner) };
            if answer == Some(true) {
                known.set(hash);
            }
            answer
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::hint::black_box;

    #[inline(never)]
    fn within<T>(work: impl FnOnce(Anchor) -> T) -> T {
        black_box(work(Anchor::here()))
    }

    #[inline(never)]
    fn under_a_large_frame(anchor: Anchor) -> bool {
        let mut room = [0_u8; 4096];
        black_box(&mut room);
        black_box(anchor.is_live())
    }

    #[test]
    fn a_running_function_is_live() {
        assert!(within(under_a_large_frame));
        assert!(!Anchor::NONE.is_live());
    }

    #[test]
    fn a_function_that_has_ended_is_not_live_even_from_deeper_in_the_stack() {
        let ended = within(|anchor| anchor);
        assert!(!ended.is_live());
        assert!(!under_a_large_frame(ended));
    }

    #[test]
    fn a_function_of_another_thread_is_not_live() {
        let seen = within(|anchor| std::thread::spawn(move || anchor.is_live()).join());
        assert!(!seen.unwrap());
    }
}
