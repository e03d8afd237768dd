//! Asking the host's allocator for memory, within the budget.

use super::Heap;
use crate::Result;
use crate::limits::MAX_HEAP_SIZE;
use std::ffi::c_void;
use std::ptr::{self, NonNull};

/// The host's allocator: like `realloc`, with size 0 meaning `free`.
pub type MemoryFunction = unsafe extern "C" fn(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void;

/// What precedes a block from [`Heap::resize_for_host`]: its size, padded to keep `malloc`'s alignment.
const HOST_HEADER: usize = 16;

/// The C library's allocator as a [`MemoryFunction`].
///
/// # Safety
/// `block` is null or came from this function.
pub unsafe extern "C" fn system_memory(_: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: such a block is null or came from `realloc`.
    unsafe {
        if size == 0 {
            libc::free(block);
            return ptr::null_mut();
        }
        libc::realloc(block, size)
    }
}

impl Heap {
    /// The host's allocator and its userdata.
    pub(crate) fn host_allocator(&self) -> (MemoryFunction, *mut c_void) {
        (self.function, self.userdata)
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
                    self.usage.count_direct_free(old);
                    self.give_back(start, old);
                }
                return ptr::null_mut();
            }
            let new = size.saturating_add(HOST_HEADER);
            let admitted = self.budget.has_plenty_for(new) || self.with_overdraft(|| self.admit(old, new)).is_ok();
            let moved = admitted.then(|| self.call_host(start.map_or(ptr::null_mut(), NonNull::as_ptr), old, new));
            let Some(Ok(moved)) = moved else { return ptr::null_mut() };
            moved.cast::<usize>().write(new);
            self.usage.count_direct_block(new);
            if start.is_some() {
                self.usage.count_direct_free(old);
            }
            moved.add(HOST_HEADER).as_ptr().cast()
        }
    }

    /// A new block of the host's.
    pub(super) fn take(&self, size: usize) -> Result<NonNull<u8>> {
        // SAFETY: a null block asks for a new one.
        unsafe { self.ask_host(ptr::null_mut(), 0, size) }
    }

    /// [`Self::take`] for a block that the engine can do without, so that reaching the cap stops no script.
    pub(super) fn take_if_room(&self, size: usize) -> Option<NonNull<u8>> {
        self.budget.admits(size).then(|| self.take(size).ok())?
    }

    /// Changes a block of `old` bytes, which is null or the host's own, to `new` bytes.
    pub(super) unsafe fn ask_host(&self, block: *mut u8, old: usize, new: usize) -> Result<NonNull<u8>> {
        if !self.budget.has_plenty_for(new) {
            self.admit(old, new)?;
        }
        self.open_requests.set(self.open_requests.get() + 1);
        // SAFETY: the block is one that the host accepts.
        let moved = unsafe { self.call_host(block, old, new) };
        self.open_requests.set(self.open_requests.get() - 1);
        moved
    }

    /// Passes if a block may go from `old` to `new` bytes.
    #[inline(never)]
    fn admit(&self, old: usize, new: usize) -> Result<()> {
        let total = (self.budget.taken.get() as u64).saturating_add(new.saturating_sub(old) as u64);
        if new > isize::MAX as usize || (new > old && total > MAX_HEAP_SIZE) {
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
        // SAFETY: the function accepts null and its own blocks.
        let Some(moved) = NonNull::new(unsafe { (self.function)(self.userdata, block.cast(), new) }) else {
            return Err(self.exhausted());
        };
        self.budget.taken.set(self.budget.taken.get() - old + new);
        Ok(moved.cast())
    }

    /// Frees a block of the host's, of `size` bytes.
    #[inline(always)]
    pub(super) unsafe fn give_back(&self, block: NonNull<u8>, size: usize) {
        self.budget.taken.set(self.budget.taken.get() - size);
        // SAFETY: the function accepts its own blocks.
        unsafe { (self.function)(self.userdata, block.as_ptr().cast(), 0) };
    }
}
