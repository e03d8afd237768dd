//! The list of blocks that are too large for the pools.
//!
//! A call that the host leaves by an exception or `longjmp` never drops what its native frames hold. Small blocks go
//! back with the pools all the same, and this list finds the others when the engine closes.

use std::cell::Cell;
use std::ptr::NonNull;

/// What precedes each listed block. Its size keeps `malloc`'s alignment.
#[repr(C)]
pub(super) struct Links {
    newer: Option<NonNull<Links>>,
    older: Option<NonNull<Links>>,
}

#[derive(Default)]
pub(super) struct Blocks {
    newest: Cell<Option<NonNull<Links>>>,
}

impl Blocks {
    /// Lists a new block that starts with room for its links.
    pub(super) unsafe fn add(&self, block: NonNull<Links>) {
        // SAFETY: the caller's block has that room, and the newest block is listed.
        unsafe {
            block.write(Links { newer: None, older: self.newest.get() });
            self.update(block);
        }
    }

    /// Points the neighbours of a listed block at it, as is needed once it has moved.
    pub(super) unsafe fn update(&self, block: NonNull<Links>) {
        // SAFETY: the block holds its links.
        unsafe { self.bridge(block, Some(block), Some(block)) }
    }

    pub(super) unsafe fn remove(&self, block: NonNull<Links>) {
        // SAFETY: the block holds its links.
        unsafe { self.bridge(block, block.as_ref().older, block.as_ref().newer) }
    }

    /// Sets the link that the newer neighbour of `block` has to it, and the one that the older has.
    unsafe fn bridge(
        &self,
        block: NonNull<Links>,
        from_newer: Option<NonNull<Links>>,
        from_older: Option<NonNull<Links>>,
    ) {
        // SAFETY: a block leaves the list before it is freed, so its neighbours are live.
        unsafe {
            let Links { newer, older } = block.read();
            match newer {
                Some(mut newer) => newer.as_mut().older = from_newer,
                None => self.newest.set(from_newer),
            }
            if let Some(mut older) = older {
                older.as_mut().newer = from_older;
            }
        }
    }

    /// Takes any block off the list.
    pub(super) fn pop(&self) -> Option<NonNull<Links>> {
        // SAFETY: the newest block is listed.
        self.newest.get().inspect(|&block| unsafe { self.remove(block) })
    }
}
