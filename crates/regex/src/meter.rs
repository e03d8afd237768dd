//! Counts the steps of one call, for both matchers and across all its matches.
//!
//! Two things depend on the count: the allowance of the running search, and the caller, who is told each time
//! [`STEPS_BETWEEN_POLLS`] have been taken. The matchers decrement one number, which runs out at the nearer of the two.

use crate::limits::STEPS_BETWEEN_POLLS;

/// Why a matcher has no answer.
#[derive(Debug, PartialEq, Eq)]
pub enum GaveUp {
    OutOfSteps,
    OutOfEntries,
    Stopped,
}

pub struct Meter<'a> {
    /// The steps until either the allowance ends or the caller is told.
    free: usize,
    /// The rest of the allowance, after those.
    allowed_later: usize,
    /// The rest of the steps until the caller is told, after those.
    unpolled_later: usize,
    pub must_stop: &'a dyn Fn(usize) -> bool,
}

impl Meter<'_> {
    pub fn new() -> Self {
        Self { free: 0, allowed_later: 0, unpolled_later: STEPS_BETWEEN_POLLS, must_stop: &|_| false }
    }

    /// Sets the allowance. The steps that were taken under the last one still count towards the next poll.
    pub fn allow(&mut self, steps: usize) {
        self.divide(steps, self.free + self.unpolled_later);
    }

    /// What is left of the allowance.
    pub fn unspent(&self) -> usize {
        self.free + self.allowed_later
    }

    fn divide(&mut self, allowed: usize, unpolled: usize) {
        self.free = allowed.min(unpolled);
        (self.allowed_later, self.unpolled_later) = (allowed - self.free, unpolled - self.free);
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), GaveUp> {
        let Some(free) = self.free.checked_sub(steps) else { return self.poll_and_spend(steps) };
        self.free = free;
        Ok(())
    }

    #[cold]
    fn poll_and_spend(&mut self, steps: usize) -> Result<(), GaveUp> {
        let unpolled = self.free + self.unpolled_later;
        let polls = steps.saturating_sub(unpolled).div_ceil(STEPS_BETWEEN_POLLS);
        if (self.must_stop)(polls) {
            return Err(GaveUp::Stopped);
        }
        let allowed = self.unspent().checked_sub(steps);
        self.divide(allowed.unwrap_or(self.unspent()), unpolled + polls * STEPS_BETWEEN_POLLS - steps);
        allowed.map(drop).ok_or(GaveUp::OutOfSteps)
    }

    /// Asks the caller whether to go on, in work that takes no steps.
    #[cold]
    pub fn poll(&self) -> Result<(), GaveUp> {
        if (self.must_stop)(0) { Err(GaveUp::Stopped) } else { Ok(()) }
    }
}
