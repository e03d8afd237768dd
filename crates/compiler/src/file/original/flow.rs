//! Which of the original's registers are live where: read later, before anything overwrites them.

use super::step::{Slot, Step};

/// The most backward passes over a function. Each carries liveness round one more level of nested loops. Code that
/// needs more has every register taken as live, which is only slower, so the time stays linear.
const MAX_PASSES: usize = 16;

/// A set of registers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Slots([u64; 4]);

impl Slots {
    const ALL: Self = Self([u64::MAX; 4]);

    pub fn contains(&self, slot: Slot) -> bool {
        self.0[usize::from(slot / 64)] >> (slot % 64) & 1 == 1
    }

    pub fn insert(&mut self, slot: Slot) {
        self.0[usize::from(slot / 64)] |= 1 << (slot % 64);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.0[usize::from(slot / 64)] &= !(1 << (slot % 64));
    }

    fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    /// One more than the highest member, or 0.
    pub fn end(&self) -> u32 {
        let highest = self.0.iter().rposition(|&word| word != 0);
        highest.map_or(0, |index| 64 * (index as u32 + 1) - self.0[index].leading_zeros())
    }
}

/// The registers that are live before each step.
pub(super) struct Liveness(Vec<Slots>);

impl Liveness {
    pub fn of(steps: &[Step]) -> Self {
        let mut liveness = Self(vec![Slots::default(); steps.len() + 1]);
        for _ in 0..MAX_PASSES {
            let mut changed = false;
            for (position, step) in steps.iter().enumerate().rev() {
                let mut live = liveness.after(position, step);
                step.writes(|slot| live.remove(slot));
                step.reads(|slot| live.insert(slot));
                changed |= std::mem::replace(&mut liveness.0[position], live) != live;
            }
            if !changed {
                return liveness;
            }
        }
        liveness.0.fill(Slots::ALL);
        liveness
    }

    pub fn on_entry(&self) -> Slots {
        self.0[0]
    }

    /// The registers that are live after `step`, which stands at `position`, whichever way it goes.
    pub fn after(&self, position: usize, step: &Step) -> Slots {
        let next = if step.falls_through() { self.0[position + 1] } else { Slots::default() };
        step.target().map_or(next, |target| next.union(self.0[target]))
    }
}
