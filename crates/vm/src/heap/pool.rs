//! Free lists for small blocks, one for each multiple of eight bytes, fed from chunks that all sizes share.

use super::ALIGNMENT;
use std::cell::Cell;
use std::ptr::NonNull;

/// The largest pooled block. It covers a context, and a dict or array with a dozen items in place.
const MAX_POOLED_SIZE: usize = 400;
const _: () = assert!(size_of::<crate::Context>() <= MAX_POOLED_SIZE);
/// Chunks start small so that an idle engine is small, and double up to the largest size.
const FIRST_CHUNK_SIZE: usize = 4 << 10;
const SMALLEST_CHUNK_SIZE: usize = 512;
const LARGEST_CHUNK_SIZE: usize = 32 << 10;

struct FreeBlock {
    next: Option<NonNull<FreeBlock>>,
}

struct Chunk {
    next: Option<NonNull<Chunk>>,
    size: usize,
}

pub(super) struct Pools {
    /// The largest size that is pooled: 0 when the pools are off, so that valgrind sees each block.
    largest: usize,
    free: [Cell<Option<NonNull<FreeBlock>>>; MAX_POOLED_SIZE / ALIGNMENT + 1],
    /// The part of the newest chunk that has not been cut yet.
    uncut: Cell<(NonNull<u8>, usize)>,
    chunks: Cell<Option<NonNull<Chunk>>>,
}

impl Pools {
    pub(super) fn new(enabled: bool) -> Self {
        Self {
            largest: if enabled { MAX_POOLED_SIZE } else { 0 },
            free: [const { Cell::new(None) }; MAX_POOLED_SIZE / ALIGNMENT + 1],
            uncut: Cell::new((NonNull::dangling(), 0)),
            chunks: Cell::new(None),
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
        // SAFETY: a served size has a list, and the caller gives up the block.
        unsafe {
            let list = self.free.get_unchecked(size.div_ceil(ALIGNMENT));
            block.cast().write(FreeBlock { next: list.replace(Some(block.cast())) });
        }
    }

    pub(super) fn cut(&self, size: usize) -> Option<NonNull<u8>> {
        let size = size.next_multiple_of(ALIGNMENT);
        let (start, left) = self.uncut.get();
        let left = left.checked_sub(size)?;
        // SAFETY: at least `size` bytes of the chunk were left.
        self.uncut.set((unsafe { start.add(size) }, left));
        Some(start)
    }

    /// The size for the next chunk. Near the end of the `room` under the cap they shrink, and leave some for large blocks.
    pub(super) fn next_chunk_size(&self, room: usize) -> usize {
        // SAFETY: listed chunks are live.
        let doubled = self.chunks.get().map_or(FIRST_CHUNK_SIZE, |last| unsafe { last.as_ref().size } * 2);
        doubled.min(room / 4).clamp(SMALLEST_CHUNK_SIZE, LARGEST_CHUNK_SIZE).next_multiple_of(ALIGNMENT)
    }

    /// Takes over a new chunk, once the last is too short to cut from.
    pub(super) unsafe fn add_chunk(&self, chunk: NonNull<u8>, size: usize) {
        // SAFETY: the caller gives up the chunk, and the rest of the old one is smaller than a pooled block.
        unsafe {
            let (rest, left) = self.uncut.replace((chunk.add(size_of::<Chunk>()), size - size_of::<Chunk>()));
            if left > 0 {
                self.push(rest, left);
            }
            chunk.cast().write(Chunk { next: self.chunks.replace(Some(chunk.cast())), size });
        }
    }

    /// Hands every chunk to `release`.
    pub(super) fn drain(&self, mut release: impl FnMut(NonNull<u8>, usize)) {
        while let Some(chunk) = self.chunks.get() {
            // SAFETY: listed chunks are live.
            let Chunk { next, size } = unsafe { chunk.read() };
            self.chunks.set(next);
            release(chunk.cast(), size);
        }
    }

    /// Hands the chunks that hold only free blocks to `release`. It visits every free block, so it is for when memory
    /// is short.
    pub(super) fn trim(&self, mut release: impl FnMut(NonNull<u8>, usize)) {
        // SAFETY: listed chunks and free blocks are live, and hold their links. A chunk is released only after its
        // blocks have left the lists.
        unsafe {
            // Each chunk, with the bytes that are not known to be free.
            let mut busy = Vec::new();
            let chunks = std::iter::successors(self.chunks.get(), |chunk| chunk.as_ref().next);
            if busy.try_reserve_exact(chunks.clone().count()).is_err() {
                return;
            }
            busy.extend(chunks.map(|chunk| (chunk, chunk.as_ref().size - size_of::<Chunk>())));
            busy.sort_unstable();
            let home = |busy: &[(NonNull<Chunk>, usize)], block: NonNull<FreeBlock>| {
                busy.partition_point(|(chunk, _)| chunk.addr() <= block.addr()) - 1
            };

            let (uncut, left) = self.uncut.get();
            let newest = (left > 0).then(|| home(&busy, uncut.cast()));
            if let Some(index) = newest {
                busy[index].1 -= left;
            }
            for (class, list) in self.free.iter().enumerate() {
                for block in std::iter::successors(list.get(), |block| block.as_ref().next) {
                    let index = home(&busy, block);
                    busy[index].1 -= class * ALIGNMENT;
                }
            }

            if newest.is_some_and(|index| busy[index].1 == 0) {
                self.uncut.set((NonNull::dangling(), 0));
            }
            for list in &self.free {
                let mut rest = list.take();
                while let Some(mut block) = rest {
                    rest = block.as_ref().next;
                    if busy[home(&busy, block)].1 > 0 {
                        block.as_mut().next = list.replace(Some(block));
                    }
                }
            }
            self.chunks.set(None);
            for (mut chunk, bytes) in busy {
                if bytes == 0 {
                    release(chunk.cast(), chunk.as_ref().size);
                } else {
                    chunk.as_mut().next = self.chunks.replace(Some(chunk));
                }
            }
        }
    }
}
