//! Lets the caller end a compilation that takes too long.

use std::fmt;

/// How many rounds of a short loop pass between two checks.
pub(crate) const ROUNDS_BETWEEN_CHECKS: usize = 4096;

/// Says whether to give up, and is asked about every millisecond. Once it has said so, it must keep saying so.
#[derive(Clone, Copy)]
pub struct StopCheck<'a>(pub &'a dyn Fn() -> bool);

impl StopCheck<'_> {
    /// Never gives up.
    pub const NEVER: Self = Self(&|| false);

    pub(crate) fn now(self) -> bool {
        self.0()
    }

    /// For a loop that is in its `round`. It asks only in some of them.
    #[inline(always)]
    pub(crate) fn in_round(self, round: usize) -> bool {
        round.is_multiple_of(ROUNDS_BETWEEN_CHECKS) && self.now()
    }
}

impl fmt::Debug for StopCheck<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("StopCheck")
    }
}
