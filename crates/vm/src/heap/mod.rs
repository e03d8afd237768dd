//! The engine's memory.
//!
//! Everything comes from the host's allocator function. Small blocks are cut from chunks and recycled through one free
//! list per size, which makes allocating a string or an object a handful of instructions. Callers remember the size of
//! each block, so small blocks carry no header.
//!
//! Allocation can fail. A failure raises the engine's [`Alarm`], which stops the running script, so a caller has only
//! to pass [`Failed`] upwards.

mod blocks;
mod budget;
mod list;
mod pool;

pub use list::{Buffer, List};

use crate::engine::alarm::Alarm;
use crate::{Failed, Result};
use allocator_api2::alloc::{AllocError, Allocator, Layout};
use blocks::{Blocks, Links};
use budget::Budget;
use pool::Pools;
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{self, NonNull};

/// The host's allocator: like `realloc`, with size 0 meaning `free`.
pub type MemoryFunction = unsafe extern "C" fn(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void;

/// The alignment of every block.
pub(crate) const ALIGNMENT: usize = 8;

/// What precedes a block from [`Heap::resize_for_host`]: its size, padded to keep `malloc`'s alignment.
const HOST_HEADER: usize = 16;

/// What precedes each of the engine's own blocks that is not pooled.
const LINKS: usize = size_of::<Links>();

/// The C library's allocator as a [`MemoryFunction`].
///
/// # Safety
/// `block` is null or came from this function.
pub unsafe extern "C" fn system_memory(_: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the caller's promise is what `free` and `realloc` ask for.
    unsafe {
        if size == 0 {
            libc::free(block);
            return ptr::null_mut();
        }
        libc::realloc(block, size)
    }
}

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
    used: Cell<usize>,
    allocations: Cell<usize>,
    frees: Cell<usize>,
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
            used: Cell::new(taken),
            allocations: Cell::new(1),
            frees: Cell::new(0),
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

    /// The host's allocator and its userdata.
    pub(crate) fn host_allocator(&self) -> (MemoryFunction, *mut c_void) {
        (self.function, self.userdata)
    }

    /// The counters as they stand.
    pub fn statistics(&self) -> MemoryStatistics {
        MemoryStatistics {
            used: self.used.get(),
            taken: self.budget.taken.get(),
            allocations: self.allocations.get(),
            frees: self.frees.get(),
        }
    }

    /// Caps the bytes held from the host. 0 lifts the cap.
    pub fn set_limit(&self, bytes: usize) {
        self.budget.set_cap(if bytes == 0 { usize::MAX } else { bytes });
    }

    /// The bytes that the cap allows for work on the global allocator, such as compiling.
    pub(crate) fn working_memory(&self) -> usize {
        self.budget.working_memory(self.used.get())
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
        self.budget.note_shortage(self.used.get());
    }

    /// Takes that back once enough has been freed.
    pub(crate) fn recover_from_shortage(&self) {
        if self.budget.recover(self.used.get()) {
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
        let block = match self.pools.pop(size) {
            Some(block) => block,
            None => self.allocate_fresh(size)?,
        };
        self.count_block(size);
        Ok(block)
    }

    /// [`Self::allocate`] if a freed block of that size is at hand, which needs no call of any function.
    #[inline(always)]
    pub(crate) fn recycle(&self, size: usize) -> Option<NonNull<u8>> {
        self.pools.pop(size).inspect(|_| self.count_block(size))
    }

    #[inline(always)]
    fn count_block(&self, size: usize) {
        self.used.set(self.used.get() + size);
        self.allocations.set(self.allocations.get().wrapping_add(1));
    }

    #[inline(always)]
    fn count_free(&self, size: usize) {
        self.used.set(self.used.get() - size);
        self.frees.set(self.frees.get().wrapping_add(1));
    }

    #[inline(never)]
    fn allocate_fresh(&self, size: usize) -> Result<NonNull<u8>> {
        if !self.pools.serves(size) {
            // SAFETY: a null block asks for a new one, which has room for its links in front.
            unsafe {
                let start = self.ask_host(ptr::null_mut(), 0, size.saturating_add(LINKS))?;
                self.blocks.add(start.cast());
                return Ok(start.add(LINKS));
            }
        }
        if let Some(block) = self.pools.cut(size) {
            return Ok(block);
        }
        let chunk_size = self.pools.next_chunk_size(self.budget.room());
        // SAFETY: a null block asks for a new one, which the pools then own.
        unsafe { self.pools.add_chunk(self.ask_host(ptr::null_mut(), 0, chunk_size)?, chunk_size) };
        self.pools.cut(size).ok_or(Failed)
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
        self.count_free(size);
        // SAFETY: the size decides where the block came from.
        unsafe { if self.pools.serves(size) { self.pools.push(block, size) } else { self.free_listed(block, size) } }
    }

    #[inline(never)]
    unsafe fn free_listed(&self, block: NonNull<u8>, size: usize) {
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
            self.used.set(self.used.get() - old + new);
            Ok(moved.add(LINKS))
        }
    }

    /// `sgs_Memory`: like `realloc`, for blocks whose owner does not remember their size. It has an overdraft.
    ///
    /// # Safety
    /// `block` is null or came from this function on this heap.
    #[inline(always)]
    pub unsafe fn resize_for_host(&self, block: *mut c_void, size: usize) -> *mut c_void {
        // SAFETY: a block from here follows a header that holds its whole size.
        unsafe {
            let start = NonNull::new(block.cast::<u8>()).map(|block| block.sub(HOST_HEADER));
            let old = start.map_or(0, |start| start.cast::<usize>().read());
            if size == 0 {
                if let Some(start) = start {
                    self.count_free(old);
                    self.give_back(start, old);
                }
                return ptr::null_mut();
            }
            let new = size.saturating_add(HOST_HEADER);
            let admitted = self.budget.has_plenty_for(new) || self.with_overdraft(|| self.admit(old, new)).is_ok();
            let moved = admitted.then(|| self.call_host(start.map_or(ptr::null_mut(), NonNull::as_ptr), old, new));
            let Some(Ok(moved)) = moved else { return ptr::null_mut() };
            moved.cast::<usize>().write(new);
            self.count_block(new);
            if start.is_some() {
                self.count_free(old);
            }
            moved.add(HOST_HEADER).as_ptr().cast()
        }
    }

    unsafe fn ask_host(&self, block: *mut u8, old: usize, new: usize) -> Result<NonNull<u8>> {
        if !self.budget.has_plenty_for(new) {
            self.admit(old, new)?;
        }
        self.open_requests.set(self.open_requests.get() + 1);
        // SAFETY: the caller's block is null or the host's own.
        let moved = unsafe { self.call_host(block, old, new) };
        self.open_requests.set(self.open_requests.get() - 1);
        moved
    }

    /// Passes if a block may go from `old` to `new` bytes.
    #[inline(never)]
    fn admit(&self, old: usize, new: usize) -> Result<()> {
        if new > isize::MAX as usize {
            return Err(self.exhausted());
        }
        if new > old && !self.budget.admits(new - old) {
            self.trim();
            if !self.budget.admits(new - old) {
                let failed = self.exhausted();
                if !self.overdraft.get() {
                    return Err(failed);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn call_host(&self, block: *mut u8, old: usize, new: usize) -> Result<NonNull<u8>> {
        // SAFETY: the caller's block is null or the host's own.
        let Some(moved) = NonNull::new(unsafe { (self.function)(self.userdata, block.cast(), new) }) else {
            return Err(self.exhausted());
        };
        self.budget.taken.set(self.budget.taken.get() - old + new);
        Ok(moved.cast())
    }

    #[inline(always)]
    unsafe fn give_back(&self, block: NonNull<u8>, size: usize) {
        self.budget.taken.set(self.budget.taken.get() - size);
        // SAFETY: the caller's block is the host's own.
        unsafe { (self.function)(self.userdata, block.as_ptr().cast(), 0) };
    }

    /// Gives the host back every chunk that holds no live block.
    pub(crate) fn trim(&self) {
        // SAFETY: the pools hand over only chunks that they no longer use.
        self.pools.trim(|chunk, size| unsafe { self.give_back(chunk, size) });
    }

    /// Notes that a call has been left unfinished, and so will not free what it holds.
    pub(crate) fn expect_strays(&self) {
        self.has_strays.set(true);
    }

    /// Gives the host back every chunk, and the blocks of unfinished calls. No block may be used afterwards. Without
    /// such calls any block that is left is a leak, which stays where a leak checker can see it.
    pub(crate) unsafe fn release_all(&self) {
        // SAFETY: the caller has finished with the blocks, and each is the host's own.
        unsafe {
            self.pools.drain(|chunk, size| self.give_back(chunk, size));
            if self.has_strays.get() || self.open_requests.get() > 0 {
                std::iter::from_fn(|| self.blocks.pop()).for_each(|block| self.give_back(block.cast(), 0));
            }
        }
    }
}

/// A heap as the allocator of a hash table, which must not outlive it.
#[derive(Clone, Copy)]
pub struct TableAllocator(pub(crate) NonNull<Heap>);

impl TableAllocator {
    /// An allocator on `heap`. A table must grow with `try_reserve`, as its other ways abort when memory runs out.
    pub fn new(heap: &Heap) -> Self {
        Self(heap.into())
    }
}

// SAFETY: blocks stay valid until they are freed. Tables may want more alignment than the heap gives, so each block
// is over-allocated, and the byte before the aligned part says how far in it starts.
unsafe impl Allocator for TableAllocator {
    fn allocate(&self, layout: Layout) -> std::result::Result<NonNull<[u8]>, AllocError> {
        // SAFETY: the heap outlives its tables, and the padding lies inside the block.
        unsafe {
            let block = self.0.as_ref().allocate(layout.size() + layout.align()).map_err(|_| AllocError)?;
            let padding = layout.align() - block.addr().get() % layout.align();
            block.add(padding - 1).write(padding as u8);
            Ok(NonNull::slice_from_raw_parts(block.add(padding), layout.size()))
        }
    }

    unsafe fn deallocate(&self, aligned: NonNull<u8>, layout: Layout) {
        // SAFETY: this undoes `allocate`.
        unsafe { self.0.as_ref().free(aligned.sub(aligned.sub(1).read().into()), layout.size() + layout.align()) }
    }
}
