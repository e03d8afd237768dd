//! Small blocks that the host has allocated one by one.
//!
//! A closing engine must find those that an abandoned call or a careless host still holds. A header on each would cost
//! scripts up to a third of their memory cap, so their addresses are kept as bits instead.

use super::directory::{Directory, Link, Record};
use crate::{Heap, Result};
use std::cell::Cell;
use std::ptr::NonNull;

/// The bytes of addresses for which one bit stands. An allocator aligns its blocks at least so far.
const STEP: usize = align_of::<usize>();

/// The bytes of addresses that one [`Bitmap`] covers.
const STRETCH: usize = 16 << 10;

struct Bitmap {
    in_directory: Link<Bitmap>,
    key: usize,
    /// How many bits are set, each for the start of a block.
    count: Cell<usize>,
    words: [Cell<u64>; STRETCH / STEP / 64],
}

impl Bitmap {
    fn flip(&self, address: usize) {
        let bit = address % STRETCH / STEP;
        self.words[bit / 64].set(self.words[bit / 64].get() ^ (1 << (bit % 64)));
    }

    fn addresses(&self) -> impl Iterator<Item = usize> {
        let bits = (0..STRETCH / STEP).filter(|bit| self.words[bit / 64].get() & (1 << (bit % 64)) != 0);
        bits.map(|bit| self.key * STRETCH + bit * STEP)
    }
}

impl Record for Bitmap {
    fn key(&self) -> usize {
        self.key
    }

    fn link(&self) -> &Link<Self> {
        &self.in_directory
    }
}

pub(super) struct Loose {
    directory: Directory<Bitmap>,
    /// An unused bitmap. One is at hand before each block is asked for, so that recording the block cannot fail.
    spare: Link<Bitmap>,
}

impl Loose {
    pub(super) fn new() -> Self {
        Self { directory: Directory::new(), spare: Cell::new(None) }
    }

    fn bitmap_of(&self, address: usize) -> Option<NonNull<Bitmap>> {
        self.directory.find(address / STRETCH, |bitmap| bitmap.key == address / STRETCH)
    }

    pub(super) fn allocate(&self, heap: &Heap, size: usize) -> Result<NonNull<u8>> {
        let spare = self.spare.get().map_or_else(|| heap.take(size_of::<Bitmap>()).map(NonNull::cast), Ok)?;
        self.spare.set(Some(spare));
        let block = heap.take(size)?;
        let address = block.as_ptr().expose_provenance();
        // SAFETY: the spare is memory for a bitmap, and those in the directory are live.
        unsafe {
            let bitmap = self.bitmap_of(address).unwrap_or_else(|| {
                let words = [const { Cell::new(0) }; STRETCH / STEP / 64];
                spare.write(Bitmap {
                    in_directory: Cell::new(None),
                    key: address / STRETCH,
                    count: Cell::new(0),
                    words,
                });
                self.spare.set(None);
                self.directory.insert(spare);
                spare
            });
            bitmap.as_ref().flip(address);
            bitmap.as_ref().count.update(|count| count + 1);
        }
        self.fit_directory(heap);
        Ok(block)
    }

    /// Frees a block that [`Self::allocate`] made with `size`.
    pub(super) unsafe fn free(&self, heap: &Heap, block: NonNull<u8>, size: usize) {
        // SAFETY: bitmaps in the directory are live, and they and the block came from the host.
        unsafe {
            let emptied = self.bitmap_of(block.addr().get()).filter(|bitmap| {
                bitmap.as_ref().flip(block.addr().get());
                bitmap.as_ref().count.update(|count| count - 1);
                bitmap.as_ref().count.get() == 0
            });
            heap.give_back(block, size);
            if let Some(bitmap) = emptied {
                self.directory.remove(bitmap.as_ref());
                heap.give_back(bitmap.cast(), size_of::<Bitmap>());
            }
        }
    }

    pub(super) fn fit_directory(&self, heap: &Heap) {
        self.directory.fit(heap);
    }

    /// Frees every block. None may be used afterwards, and their sizes are not known, so the budget is left wrong.
    pub(super) unsafe fn release(&self, heap: &Heap) {
        // SAFETY: each bit stands for a block of the host's, and the bitmaps are the host's too.
        unsafe {
            self.directory.drain(heap, |bitmap| {
                let blocks = bitmap.as_ref().addresses().map(std::ptr::with_exposed_provenance_mut);
                blocks.filter_map(NonNull::new).for_each(|block| heap.give_back(block, 0));
                heap.give_back(bitmap.cast(), size_of::<Bitmap>());
            });
            self.spare.take().inspect(|spare| heap.give_back(spare.cast(), size_of::<Bitmap>()));
        }
    }
}
