//! Keeps the compiler within the memory that the caller can spare, and that the process really has.
//!
//! Its lists are on the global allocator, which ends the process when it fails. So the parser and the generator keep a
//! generous estimate of what they hold, and make sure that there is room for much more each time it has grown by half.
//! The estimate also measures their progress, so it is where they ask whether to give up.

use crate::{Diagnostic, Options, StopCheck};

/// What a token, a node or an instruction may cost, with the spare room of the lists that hold it.
pub(crate) const BYTES_PER_ITEM: usize = 96;

/// How often a byte of a literal or a name may be copied on its way into a bytecode file.
pub(crate) const COPIES_OF_TEXT: usize = 4;

/// What compiling next to nothing takes.
const BASE: usize = 8 << 10;

/// How much the estimate may grow before the caller is asked whether to go on: some thousands of items.
const BYTES_BETWEEN_CHECKS: usize = 4096 * BYTES_PER_ITEM;

/// Whether the global allocator can provide `bytes` more at this moment. It touches none of them.
pub fn process_has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes).is_ok();
    // Otherwise the optimiser drops the allocation, and assumes that it worked.
    std::hint::black_box(&probe);
    has_room
}

/// An estimate of the bytes in use, and how far it may go.
pub(crate) struct MemoryBudget<'a> {
    used: usize,
    /// Up to here nothing needs checking.
    unchecked: usize,
    /// Up to here there is known to be room.
    assured: usize,
    limit: usize,
    pub(crate) must_stop: StopCheck<'a>,
}

impl<'a> MemoryBudget<'a> {
    pub(crate) fn new(options: &Options<'a>) -> Self {
        Self { used: BASE, unchecked: 0, assured: 0, limit: options.memory_budget, must_stop: options.must_stop }
    }

    /// Accounts for `bytes` more. False if they are not there or the caller wants to stop, and from then on.
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> bool {
        self.used = self.used.saturating_add(bytes);
        self.used <= self.unchecked || self.check()
    }

    /// Why [`Self::spend`] has failed.
    #[cold]
    pub(crate) fn refusal(&self) -> Diagnostic {
        if self.must_stop.now() { Diagnostic::stopped() } else { Diagnostic::out_of_memory() }
    }

    #[cold]
    fn check(&mut self) -> bool {
        let may_go_on = !self.must_stop.now() && (self.used <= self.assured || self.assure());
        self.unchecked = if may_go_on { self.assured.min(self.used.saturating_add(BYTES_BETWEEN_CHECKS)) } else { 0 };
        may_go_on
    }

    fn assure(&mut self) -> bool {
        // A list that grows may need its old and its new block at once.
        let has_room = self.used <= self.limit && process_has_room(self.used.saturating_mul(2));
        self.limit = if has_room { self.limit } else { 0 };
        self.assured = self.limit.min(self.used.saturating_add(self.used / 2));
        has_room
    }
}
