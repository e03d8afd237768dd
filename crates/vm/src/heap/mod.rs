//! The engine's memory.
//!
//! Everything comes from the host's allocator function. Small blocks go through the [`pool`]s, which make allocating a
//! string or an object a handful of instructions. Callers remember the size of each block, so those carry no header.
//!
//! Allocation can fail. A failure raises the engine's [`Alarm`], which stops the running script, so a caller has only
//! to pass [`Failed`] upwards.

mod blocks;
mod budget;
mod host;
mod list;
mod pool;
mod tables;
mod usage;

pub use host::{MemoryFunction, system_memory};
pub use list::{Buffer, List};
pub use tables::TableAllocator;

use crate::engine::alarm::Alarm;
use crate::{Failed, Result};
use blocks::{Blocks, Links};
use budget::Budget;
use pool::Pools;
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::NonNull;
use usage::Usage;

/// The alignment of every block.
pub(crate) const ALIGNMENT: usize = 8;

/// What precedes each of the engine's own blocks that is not pooled.
const LINKS: usize = size_of::<Links>();

/// What a heap has handed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryStatistics {
    /// The bytes in live blocks.
    pub used: usize,
    /// The bytes held from the host, pools included. This is what the memory limit caps.
    pub taken: usize,
    /// The blocks handed out so far.
    pub allocations: usize,
    /// The blocks given back so far.
    pub frees: usize,
}

/// An engine's allocator.
#[repr(C)]
pub struct Heap {
    pub(crate) alarm: Alarm,
    usage: Usage,
    pools: Pools,
    function: MemoryFunction,
    userdata: *mut c_void,
    budget: Budget,
    overdraft: Cell<bool>,
    blocks: Blocks,
    /// How many calls of the host's allocator have not returned.
    open_requests: Cell<u32>,
    /// Whether a call has been left unfinished, so that some blocks may have no owner.
    has_strays: Cell<bool>,
}

impl Heap {
    pub(crate) fn new(function: MemoryFunction, userdata: *mut c_void, pooled: bool, taken: usize) -> Self {
        Self {
            alarm: Alarm::default(),
            usage: Usage::new(taken, pool::MIN_ALLOWANCE),
            pools: Pools::new(pooled),
            function,
            userdata,
            budget: Budget::new(taken),
            overdraft: Cell::new(false),
            blocks: Blocks::default(),
            open_requests: Cell::new(0),
            has_strays: Cell::new(false),
        }
    }

    /// The counters as they stand.
    pub fn statistics(&self) -> MemoryStatistics {
        MemoryStatistics {
            used: self.usage.bytes(),
            taken: self.budget.taken.get(),
            allocations: self.usage.allocations.get(),
            frees: self.usage.frees.get(),
        }
    }

    /// Caps the bytes held from the host. 0 lifts the cap.
    pub fn set_limit(&self, bytes: usize) {
        self.budget.set_cap(if bytes == 0 { usize::MAX } else { bytes });
    }

    /// The bytes that the cap allows for work on the global allocator, such as compiling.
    pub(crate) fn working_memory(&self) -> usize {
        self.budget.working_memory(self.usage.bytes())
    }

    /// Passes if work that is about to take `bytes` from the global allocator may have them, and will get them.
    pub fn ensure_working_memory(&self, bytes: usize) -> Result<()> {
        let has_room = bytes <= self.working_memory() && sgs_compiler::process_has_room(bytes);
        if has_room { Ok(()) } else { Err(self.exhausted()) }
    }

    /// Lets the host's next calls have some of the memory that was kept from the script that has run out.
    pub(crate) fn ease_shortage(&self) {
        // The host may have left a call that had one.
        self.overdraft.set(false);
        self.trim();
        self.budget.note_shortage(self.usage.bytes());
    }

    /// Takes that back once enough has been freed.
    pub(crate) fn recover_from_shortage(&self) {
        if self.budget.recover(self.usage.bytes()) {
            self.trim();
        }
    }

    /// Runs `work` with allocations past the cap granted, though they still stop the script. This is for memory that a
    /// host writes to without checking for NULL.
    #[inline(always)]
    pub fn with_overdraft<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.overdraft.replace(true);
        let result = work();
        self.overdraft.set(before);
        result
    }

    /// Records that memory ran out, also where a size is too large to ask for.
    #[cold]
    pub fn exhausted(&self) -> Failed {
        self.alarm.raise(Alarm::OUT_OF_MEMORY);
        Failed
    }

    /// Allocates `size` bytes, which is not 0.
    #[inline(always)]
    pub(crate) fn allocate(&self, size: usize) -> Result<NonNull<u8>> {
        self.recycle(size).map_or_else(|| self.allocate_fresh(size), Ok)
    }

    /// [`Self::allocate`] if a freed block of that size is at hand, which needs no call of any function.
    #[inline(always)]
    pub(crate) fn recycle(&self, size: usize) -> Option<NonNull<u8>> {
        self.pools.pop(size).inspect(|_| self.usage.count_pooled_block(size))
    }

    #[inline(never)]
    fn allocate_fresh(&self, size: usize) -> Result<NonNull<u8>> {
        if self.pools.serves(size) {
            return self.refill(size).inspect(|_| self.usage.count_pooled_block(size));
        }
        let start = self.take(size.saturating_add(LINKS))?;
        self.usage.count_direct_block(size);
        // SAFETY: the block is new, and has room for its links in front.
        unsafe {
            self.blocks.add(start.cast());
            Ok(start.add(LINKS))
        }
    }

    /// Moves `value` into a block of its own.
    #[inline(always)]
    pub(crate) fn boxed<T>(&self, value: T) -> Result<NonNull<T>> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let block = self.allocate(size_of::<T>().max(1))?.cast();
        // SAFETY: the block is new, and fits a `T`.
        unsafe { block.write(value) };
        Ok(block)
    }

    /// Drops and frees what [`Self::boxed`] made.
    pub(crate) unsafe fn unbox<T>(&self, block: NonNull<T>) {
        // SAFETY: the caller gives up the block.
        unsafe {
            block.drop_in_place();
            self.free(block.cast(), size_of::<T>().max(1));
        }
    }

    /// Gives back a block that was allocated with `size`.
    #[inline(always)]
    pub(crate) unsafe fn free(&self, block: NonNull<u8>, size: usize) {
        if !self.pools.serves(size) {
            // SAFETY: the size decides where the block came from.
            return unsafe { self.free_listed(block, size) };
        }
        // SAFETY: the same.
        unsafe { self.pools.push(block, size) };
        if !self.usage.count_pooled_free(size) {
            self.trim();
        }
    }

    #[inline(never)]
    unsafe fn free_listed(&self, block: NonNull<u8>, size: usize) {
        self.usage.count_direct_free(size);
        // SAFETY: a block that is not pooled follows its links.
        unsafe {
            self.blocks.remove(block.sub(LINKS).cast());
            self.give_back(block.sub(LINKS), size + LINKS);
        }
    }

    /// Changes a block's size. On failure the block is untouched.
    pub(crate) unsafe fn resize(&self, block: NonNull<u8>, old: usize, new: usize) -> Result<NonNull<u8>> {
        // SAFETY: the caller owns `old` bytes at `block`.
        unsafe {
            if self.pools.serves(old) || self.pools.serves(new) {
                let moved = self.allocate(new)?;
                moved.copy_from_nonoverlapping(block, old.min(new));
                self.free(block, old);
                return Ok(moved);
            }
            let moved = self.ask_host(block.sub(LINKS).as_ptr(), old + LINKS, new.saturating_add(LINKS))?;
            self.blocks.update(moved.cast());
            self.usage.count_resize(old, new);
            Ok(moved.add(LINKS))
        }
    }

    /// Notes that a call has been left unfinished, and so will not free what it holds.
    pub(crate) fn expect_strays(&self) {
        self.has_strays.set(true);
    }

    pub(crate) fn has_strays(&self) -> bool {
        self.has_strays.get()
    }

    /// Gives the host back the pools, and the blocks of unfinished calls. No block may be used afterwards. Without
    /// such calls any block that is left is a leak, which stays where a leak checker can see it.
    pub(crate) unsafe fn release_all(&self) {
        // SAFETY: the caller has finished with the blocks, and each is the host's own.
        unsafe {
            self.release_pools();
            if self.has_strays.get() || self.open_requests.get() > 0 {
                std::iter::from_fn(|| self.blocks.pop()).for_each(|block| self.give_back(block.cast(), 0));
            }
        }
    }
}
