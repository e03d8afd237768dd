//! How much more an engine may take from its host.
//!
//! Scripts are stopped a little before memory is really gone, so that the host can still run the code that frees it.
//! Under a cap, a last part of the cap is held back. And a margin of the process's own memory is always left, because
//! the compiler and the libraries make small allocations there that cannot fail gracefully. Each shortage gives up half
//! of both, until memory has been freed.

use crate::limits::{MAX_HELD_BACK, PROCESS_MARGIN, WORKING_MEMORY};
use sgs_compiler::process_has_room;
use std::cell::Cell;

/// What is held back of a small cap: one part in this many.
const HELD_BACK_SHARE: usize = 16;

/// How much an engine may grow between two looks at the process's memory.
const PROBE_INTERVAL: usize = PROCESS_MARGIN / 16;

/// How often the margin may be halved, which leaves room for one interval and for the small allocations.
const MAX_MARGIN_HALVINGS: u32 = 3;

pub(super) struct Budget {
    /// The bytes held from the host.
    pub(super) taken: Cell<usize>,
    cap: Cell<usize>,
    /// Up to this many bytes taken, the process is known to have its margin.
    probed: Cell<usize>,
    shortages: Cell<u32>,
    /// The bytes that were in use after the last shortage.
    used_when_short: Cell<usize>,
}

impl Budget {
    pub(super) fn new(taken: usize) -> Self {
        Self {
            taken: Cell::new(taken),
            cap: Cell::new(usize::MAX),
            probed: Cell::new(PROBE_INTERVAL),
            shortages: Cell::new(0),
            used_when_short: Cell::new(0),
        }
    }

    pub(super) fn set_cap(&self, cap: usize) {
        self.cap.set(cap);
        self.shortages.set(0);
    }

    /// The memory cap, or the largest number if there is none.
    pub(super) fn cap(&self) -> usize {
        self.cap.get()
    }

    fn held_back(&self) -> usize {
        MAX_HELD_BACK.min(self.cap.get() / HELD_BACK_SHARE)
    }

    /// The bytes that may still be taken under the cap.
    pub(super) fn room(&self) -> usize {
        (self.cap.get() - self.held_back().unbounded_shr(self.shortages.get())).saturating_sub(self.taken.get())
    }

    /// Whether `extra` more bytes are so far from every limit that [`Self::admits`] need not be asked.
    #[inline(always)]
    pub(super) fn has_plenty_for(&self, extra: usize) -> bool {
        extra < PROBE_INTERVAL && {
            let total = self.taken.get() + extra;
            total <= self.probed.get() && total + MAX_HELD_BACK <= self.cap.get()
        }
    }

    /// Whether `extra` more bytes may be taken.
    pub(super) fn admits(&self, extra: usize) -> bool {
        if extra > self.room() {
            return false;
        }
        let total = self.taken.get() + extra;
        if total > self.probed.get() {
            let margin = PROCESS_MARGIN >> self.shortages.get().min(MAX_MARGIN_HALVINGS);
            if !process_has_room(extra.saturating_add(margin)) {
                return false;
            }
            self.probed.set(total.saturating_add(PROBE_INTERVAL));
        }
        true
    }

    /// The bytes that work outside the heap may take. It is counted by an estimate that includes room never touched.
    pub(super) fn working_memory(&self, used: usize) -> usize {
        self.cap.get().saturating_sub(used).saturating_mul(2).saturating_add(WORKING_MEMORY)
    }

    /// Notes that a script was stopped for lack of memory, and has left `used` bytes in use.
    pub(super) fn note_shortage(&self, used: usize) {
        self.shortages.set(self.shortages.get().saturating_add(1));
        self.used_when_short.set(used);
    }

    /// Holds everything back again if much has been freed since the last shortage, and says whether it did.
    pub(super) fn recover(&self, used: usize) -> bool {
        let has_recovered = self.shortages.get() > 0 && used + 2 * self.held_back() < self.used_when_short.get();
        if has_recovered {
            self.shortages.set(0);
            self.probed.set(0);
        }
        has_recovered
    }
}
