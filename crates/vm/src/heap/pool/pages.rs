//! Pages: blocks of the host's that are cut into small blocks of one size.
//!
//! A page counts the blocks that have come back to it. With some it is *partial*, and refills a free list before any
//! new page is made. With all of them it is freed.

use super::directory::{Directory, Link, Record};
use super::{ALIGNMENT, CLASSES, FreeBlock};
use crate::{Heap, Result};
use std::cell::Cell;
use std::ptr::NonNull;

/// The most bytes in a page. Smaller pages leave less memory behind a survivor, and larger ones ask the host less often.
pub(super) const PAGE_SIZE: usize = 2 << 10;

/// A page's header, which its blocks follow.
#[repr(C, align(8))]
struct Page {
    in_directory: Link<Page>,
    /// Its neighbours among the partial pages of its class.
    previous: Link<Page>,
    next: Link<Page>,
    free: Link<FreeBlock>,
    free_count: Cell<u16>,
    capacity: u16,
    class: u16,
    /// The bytes of the whole page, which ends with its last block.
    size: u16,
}

impl Page {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    #[inline(always)]
    fn contains(&self, block: NonNull<FreeBlock>) -> bool {
        block.addr().get().wrapping_sub(self.address()) < self.size.into()
    }
}

impl Record for Page {
    fn key(&self) -> usize {
        self.address() / PAGE_SIZE
    }

    fn link(&self) -> &Link<Self> {
        &self.in_directory
    }
}

pub(super) struct Pages {
    directory: Directory<Page>,
    /// For each class, the partial page that became so last.
    partial: [Link<Page>; CLASSES],
    bytes: Cell<usize>,
}

impl Pages {
    pub(super) fn new() -> Self {
        Self { directory: Directory::new(), partial: [const { Cell::new(None) }; CLASSES], bytes: Cell::new(0) }
    }

    /// The bytes that they hold from the host.
    pub(super) fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// All the free blocks of one partial page, as a list, and their number.
    pub(super) fn take_blocks(&self, class: usize) -> Option<(NonNull<FreeBlock>, usize)> {
        // SAFETY: a page stops being partial before it is freed.
        let page = unsafe { self.partial[class].get()?.as_ref() };
        self.remove_partial(page);
        Some((page.free.take()?, page.free_count.take().into()))
    }

    /// The blocks of a new page, as a list in the order of their addresses, and their number.
    pub(super) fn grow(&self, heap: &Heap, class: usize) -> Result<(NonNull<FreeBlock>, usize)> {
        let block_size = class * ALIGNMENT;
        let capacity = (PAGE_SIZE - size_of::<Page>()) / block_size;
        let size = size_of::<Page>() + capacity * block_size;
        let page = heap.take(size)?.cast::<Page>();
        self.bytes.set(self.bytes.get() + size);
        // SAFETY: the memory is new, and holds the header and `capacity` blocks.
        let first = unsafe {
            page.write(Page {
                in_directory: Cell::new(None),
                previous: Cell::new(None),
                next: Cell::new(None),
                free: Cell::new(None),
                free_count: Cell::new(0),
                capacity: capacity as u16,
                class: class as u16,
                size: size as u16,
            });
            self.directory.insert(page);
            let first = page.add(1).cast::<FreeBlock>();
            let mut block = first;
            for _ in 1..capacity {
                block.write(FreeBlock { next: Some(block.byte_add(block_size)) });
                block = block.byte_add(block_size);
            }
            block.write(FreeBlock { next: None });
            first
        };
        self.fit_directory(heap);
        Ok((first, capacity))
    }

    /// Takes back the first block of `list`, and those that directly follow it from the same page. False if it is in no
    /// page. The list holds only free blocks.
    #[inline]
    pub(super) unsafe fn take_back(&self, heap: &Heap, list: &Link<FreeBlock>) -> bool {
        let Some(first) = list.get() else { return false };
        // A page starts in the same stretch of addresses as the block, or in the one before.
        let key = first.addr().get() / PAGE_SIZE;
        let find = |key| self.directory.find(key, |page| page.contains(first));
        let Some(pointer) = find(key).or_else(|| find(key.wrapping_sub(1))) else { return false };
        // SAFETY: pages in the directory are live, and free blocks hold links. A page is freed only once none of its
        // blocks is in use or on any other list.
        unsafe {
            let (page, mut last, mut count) = (pointer.as_ref(), first, 1);
            while let Some(next) = last.as_ref().next.filter(|next| page.contains(*next)) {
                (last, count) = (next, count + 1);
            }
            list.set(last.replace(FreeBlock { next: page.free.replace(Some(first)) }).next);
            let was_partial = page.free_count.replace(page.free_count.get() + count) > 0;
            if page.free_count.get() == page.capacity {
                if was_partial {
                    self.remove_partial(page);
                }
                self.directory.remove(page);
                self.bytes.set(self.bytes.get() - usize::from(page.size));
                heap.give_back(pointer.cast(), page.size.into());
            } else if !was_partial {
                page.previous.set(None);
                page.next.set(self.partial[usize::from(page.class)].replace(Some(pointer)));
                page.next.get().inspect(|next| next.as_ref().previous.set(Some(pointer)));
            }
        }
        true
    }

    fn remove_partial(&self, page: &Page) {
        let (previous, next) = (page.previous.get(), page.next.get());
        // SAFETY: a page stops being partial before it is freed, so its neighbours are live.
        unsafe {
            previous.map_or(&self.partial[usize::from(page.class)], |previous| &previous.as_ref().next).set(next);
            next.inspect(|next| next.as_ref().previous.set(previous));
        }
    }

    pub(super) fn fit_directory(&self, heap: &Heap) {
        self.directory.fit(heap);
    }

    /// Frees every page. None of their blocks may be used afterwards.
    pub(super) unsafe fn release(&self, heap: &Heap) {
        // SAFETY: each page came from the host with the size in its header.
        self.directory.drain(heap, |page| unsafe { heap.give_back(page.cast(), page.as_ref().size.into()) });
    }
}
