//! The chunks that an engine's first small blocks are cut from. All sizes share them, so a small engine does not pay
//! for a page of each size. Most of what they hold lasts as long as the engine, and so do they.

use super::directory::Link;
use super::{ALIGNMENT, CLASSES, FreeBlock, push};
use crate::{Failed, Heap, Result};
use std::cell::Cell;
use std::ptr::NonNull;

const CHUNK_SIZES: [usize; 3] = [4 << 10, 8 << 10, 16 << 10];

pub(super) struct Starter {
    chunks: [Link<u8>; CHUNK_SIZES.len()],
    /// The part of the newest chunk that has not been cut yet.
    uncut: Cell<(NonNull<u8>, usize)>,
    /// The blocks of each class that have come back.
    returned: [Link<FreeBlock>; CLASSES],
}

impl Starter {
    pub(super) fn new() -> Self {
        Self {
            chunks: Default::default(),
            uncut: Cell::new((NonNull::dangling(), 0)),
            returned: [const { Cell::new(None) }; CLASSES],
        }
    }

    fn chunks(&self) -> impl Iterator<Item = (NonNull<u8>, usize)> {
        self.chunks.iter().map_while(Cell::get).zip(CHUNK_SIZES)
    }

    /// The bytes that it holds from the host.
    pub(super) fn bytes(&self) -> usize {
        self.chunks().map(|(_, size)| size).sum()
    }

    /// None once it has all its chunks.
    pub(super) fn next_chunk_size(&self) -> Option<usize> {
        CHUNK_SIZES.get(self.chunks().count()).copied()
    }

    #[inline]
    pub(super) fn take_block(&self, class: usize) -> Option<NonNull<u8>> {
        if let Some(block) = self.returned[class].get() {
            // SAFETY: a free block holds a link.
            self.returned[class].set(unsafe { block.as_ref().next });
            return Some(block.cast());
        }
        let (start, left) = self.uncut.get();
        let left = left.checked_sub(class * ALIGNMENT)?;
        // SAFETY: at least that many bytes of the chunk were left.
        self.uncut.set((unsafe { start.add(class * ALIGNMENT) }, left));
        Some(start)
    }

    /// Adds the next chunk, once the last is too short for a block of `class`, and cuts that block from it.
    pub(super) fn grow(&self, heap: &Heap, class: usize) -> Result<NonNull<u8>> {
        let index = self.chunks().count();
        let chunk = heap.take(CHUNK_SIZES[index])?;
        self.chunks[index].set(Some(chunk));
        let (rest, left) = self.uncut.replace((chunk, CHUNK_SIZES[index]));
        if left > 0 {
            // SAFETY: the rest of the old chunk has never been handed out.
            unsafe { push(&self.returned[left / ALIGNMENT], rest.cast()) };
        }
        self.take_block(class).ok_or(Failed)
    }

    /// Takes back a free block, if it lies in one of the chunks.
    #[inline]
    pub(super) unsafe fn take_back(&self, block: NonNull<FreeBlock>, class: usize) -> bool {
        let is_own = self.chunks().any(|(chunk, size)| block.addr().get().wrapping_sub(chunk.addr().get()) < size);
        if is_own {
            // SAFETY: the block is not in use, and on no other list.
            unsafe { push(&self.returned[class], block) };
        }
        is_own
    }

    /// Frees the chunks. None of their blocks may be used afterwards.
    pub(super) unsafe fn release(&self, heap: &Heap) {
        // SAFETY: each chunk came from the host with that size.
        self.chunks().for_each(|(chunk, size)| unsafe { heap.give_back(chunk, size) });
    }
}
