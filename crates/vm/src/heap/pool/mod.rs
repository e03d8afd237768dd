//! The pools of small blocks.
//!
//! Allocating pops a free list and freeing pushes one, with a list for each multiple of eight bytes. The lists are only
//! a cache. An empty one is refilled from one of three sources:
//!
//! - An engine's first blocks are cut from a few [`starter`] chunks that all sizes share, so that it starts small.
//! - Later ones come from [`pages`] of one size each. A page goes back to the host as soon as all its blocks are free.
//! - Blocks cannot move, so one survivor keeps a whole page. Under a memory cap the pages therefore get only a share of
//!   it, and further blocks are [`loose`]: the host allocates each by itself, and gets each back by itself.
//!
//! Once the lists hold more than their allowance, they are emptied, and each block returns to its source. That costs
//! a constant for each block that was freed, and never depends on the size of the heap. The allowance follows what the
//! program has just had to fetch. So one that frees and allocates the same amount again and again stays on the lists,
//! and one that only frees is left with almost nothing on them.

mod directory;
mod loose;
mod pages;
mod starter;

use super::{ALIGNMENT, Heap};
use crate::Result;
use directory::Link;
use loose::Loose;
use pages::{PAGE_SIZE, Pages};
use starter::Starter;
use std::cell::Cell;
use std::ptr::NonNull;

/// The largest pooled block. It covers a context, and a dict or array with a dozen items in place.
const MAX_POOLED_SIZE: usize = 400;
const _: () = assert!(size_of::<crate::Context>() <= MAX_POOLED_SIZE);

/// The number of sizes. A block's *class* is its size in units of [`ALIGNMENT`], rounded up.
const CLASSES: usize = MAX_POOLED_SIZE / ALIGNMENT + 1;

/// The least that the free lists may hold. Each of those blocks may be the last to keep a page.
pub(super) const MIN_ALLOWANCE: usize = 16 << 10;

/// The most that they may hold is a quarter of the pages, kept within these bounds. The upper one bounds the pause in
/// which they are emptied.
const MAX_ALLOWANCE: (usize, usize) = (512 << 10, 4 << 20);

/// Chunks and pages may take one part in this many of a memory cap.
const SHARE_OF_CAP: usize = 4;

struct FreeBlock {
    next: Option<NonNull<FreeBlock>>,
}

/// Puts a block that is not in use at the head of `list`.
#[inline(always)]
unsafe fn push(list: &Link<FreeBlock>, block: NonNull<FreeBlock>) {
    // SAFETY: every block is large enough for a link.
    unsafe { block.write(FreeBlock { next: list.replace(Some(block)) }) }
}

pub(super) struct Pools {
    /// The largest size that is pooled: 0 when the pools are off, so that a memory checker sees each block.
    largest: usize,
    free: [Link<FreeBlock>; CLASSES],
    /// The bytes that the sources have supplied since the lists were last emptied.
    supplied: Cell<usize>,
    starter: Starter,
    pages: Pages,
    loose: Loose,
}

impl Pools {
    pub(super) fn new(enabled: bool) -> Self {
        Self {
            largest: if enabled { MAX_POOLED_SIZE } else { 0 },
            free: [const { Cell::new(None) }; CLASSES],
            supplied: Cell::new(0),
            starter: Starter::new(),
            pages: Pages::new(),
            loose: Loose::new(),
        }
    }

    #[inline(always)]
    pub(super) fn serves(&self, size: usize) -> bool {
        size <= self.largest
    }

    #[inline(always)]
    pub(super) fn pop(&self, size: usize) -> Option<NonNull<u8>> {
        let list = self.free.get(size.wrapping_add(ALIGNMENT - 1) / ALIGNMENT)?;
        let block = list.get()?;
        // SAFETY: a block on a list holds a link.
        list.set(unsafe { block.as_ref().next });
        Some(block.cast())
    }

    /// Recycles a block of a size that the pools serve.
    #[inline(always)]
    pub(super) unsafe fn push(&self, block: NonNull<u8>, size: usize) {
        // SAFETY: a served size has a list, and the block is no longer in use.
        unsafe { push(self.free.get_unchecked(size.div_ceil(ALIGNMENT)), block.cast()) }
    }
}

impl Heap {
    /// A block of a pooled `size` whose free list is empty. It may fill that list too.
    #[inline]
    pub(super) fn refill(&self, size: usize) -> Result<NonNull<u8>> {
        let (pools, class) = (&self.pools, size.div_ceil(ALIGNMENT));
        let (block, count) = match pools.starter.take_block(class) {
            Some(block) => (block, 1),
            None => self.fetch_blocks(class)?,
        };
        pools.supplied.set(pools.supplied.get().saturating_add(count * class * ALIGNMENT));
        self.usage.count_refill(size + (count - 1) * class * ALIGNMENT);
        Ok(block)
    }

    /// A block from any source but the present starter chunk, and how many were fetched. The rest are on their list.
    #[inline(never)]
    fn fetch_blocks(&self, class: usize) -> Result<(NonNull<u8>, usize)> {
        let Pools { free, starter, pages, loose, .. } = &self.pools;
        let may_pool = |size: usize| {
            starter.bytes() + pages.bytes() + size <= self.budget.cap() / SHARE_OF_CAP && size <= self.budget.room()
        };
        let (first, count) = match (pages.take_blocks(class), starter.next_chunk_size()) {
            (Some(blocks), _) => blocks,
            (None, Some(size)) if may_pool(size) => return Ok((starter.grow(self, class)?, 1)),
            (None, None) if may_pool(PAGE_SIZE) => pages.grow(self, class)?,
            (None, _) => return Ok((loose.allocate(self, class * ALIGNMENT)?, 1)),
        };
        // SAFETY: a free block holds a link.
        free[class].set(unsafe { first.as_ref().next });
        Ok((first.cast(), count))
    }

    /// Empties the free lists, and gives the host back every page and loose block that is then unused.
    #[cold]
    #[inline(never)]
    pub(crate) fn trim(&self) {
        let Pools { free, supplied, starter, pages, loose, .. } = &self.pools;
        let most = (pages.bytes() / 4).clamp(MAX_ALLOWANCE.0, MAX_ALLOWANCE.1);
        self.usage.set_credit(supplied.take().saturating_mul(2).clamp(MIN_ALLOWANCE, most));
        for (class, list) in free.iter().enumerate() {
            while let Some(block) = list.get() {
                // SAFETY: a block on a list is free, holds a link, and came from one of the three sources.
                unsafe {
                    if !pages.take_back(self, list) {
                        list.set(block.as_ref().next);
                        if !starter.take_back(block, class) {
                            loose.free(self, block.cast(), class * ALIGNMENT);
                        }
                    }
                }
            }
        }
        pages.fit_directory(self);
        loose.fit_directory(self);
    }

    /// Lets the free lists grow from now on. A closing engine frees its pages whole, which is faster.
    pub(crate) fn stop_trimming(&self) {
        self.usage.set_credit(isize::MAX as usize / 2);
    }

    /// Gives the host back all the memory of the pools. No small block may be used afterwards.
    pub(super) unsafe fn release_pools(&self) {
        // SAFETY: nothing uses the blocks any more.
        unsafe {
            self.pools.loose.release(self);
            self.pools.pages.release(self);
            self.pools.starter.release(self);
        }
    }
}
