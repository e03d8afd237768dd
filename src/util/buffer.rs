//! Growable byte buffers in an engine's memory. [`HostBuffer`] does the work.

use crate::prelude::*;
use sgs_ffi::HostBuffer;
use sgs_vm::Heap;

/// A growable run of bytes. If memory runs out, a change leaves it as it was and the engine reports an error.
#[repr(C)]
pub struct sgs_MemBuf {
    /// The bytes, in a block from `sgs_Memory`.
    pub ptr: *mut c_char,
    /// How many are in use.
    pub size: usize,
    /// How many are allocated.
    pub mem: usize,
}

fn edit(mb: Pointer<sgs_MemBuf>, change: impl FnOnce(&mut HostBuffer)) {
    let Some(sgs_MemBuf { ptr, size, mem }) = mb.get() else { return };
    let mut buffer = HostBuffer { start: ptr, size, capacity: mem, limit: isize::MAX as usize };
    change(&mut buffer);
    mb.set(sgs_MemBuf { ptr: buffer.start, size: buffer.size, mem: buffer.capacity });
}

/// Applies a `change` that may allocate. The engine notes a failure, and reports it once the buffer is whole.
fn edit_on_heap<T>(mb: Pointer<sgs_MemBuf>, context: ContextPointer, change: impl FnOnce(&mut HostBuffer, &Heap) -> T) {
    context.with(|vm| edit(mb, |buffer| drop(change(buffer, vm.engine().heap()))))
}

/// Returns an empty buffer, which has allocated nothing yet.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_membuf_create() -> sgs_MemBuf {
    sgs_membuf_partial(ptr::null_mut(), 0)
}

/// Returns a view of bytes that stay the caller's. It must not be grown or destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_membuf_partial(ch: *mut c_char, size: usize) -> sgs_MemBuf {
    sgs_MemBuf { ptr: ch, size, mem: size }
}

/// Frees the bytes, and leaves an empty buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_destroy(mb: Pointer<sgs_MemBuf>, context: ContextPointer) {
    // SAFETY: the crate's contract.
    edit_on_heap(mb, context, |buffer, heap| unsafe { buffer.free(heap) })
}

/// Makes room for `size` bytes in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_reserve(mb: Pointer<sgs_MemBuf>, context: ContextPointer, size: usize) {
    // SAFETY: the crate's contract.
    edit_on_heap(mb, context, |buffer, heap| unsafe { buffer.reserve(heap, size) })
}

/// Sets the size, and allocates no more than that. New bytes are not initialised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_resize(mb: Pointer<sgs_MemBuf>, context: ContextPointer, size: usize) {
    // SAFETY: the crate's contract.
    edit_on_heap(mb, context, |buffer, heap| unsafe { buffer.resize(heap, size) })
}

/// Like `sgs_membuf_resize`, but never lowers the size, and allocates ahead for a buffer that keeps growing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_resize_opt(mb: Pointer<sgs_MemBuf>, context: ContextPointer, size: usize) {
    // SAFETY: the crate's contract.
    edit_on_heap(mb, context, |buffer, heap| unsafe { buffer.resize_ahead(heap, size) })
}

/// Inserts `size` bytes before `pos`, or at the end if that is past it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_insbuf(
    mb: Pointer<sgs_MemBuf>,
    context: ContextPointer,
    pos: usize,
    buf: *const c_void,
    size: usize,
) {
    // SAFETY: the crate's contract.
    edit_on_heap(mb, context, |buffer, heap| unsafe { buffer.insert(heap, pos, buf.cast(), size) })
}

/// Appends `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_appbuf(
    mb: Pointer<sgs_MemBuf>,
    context: ContextPointer,
    buf: *const c_void,
    size: usize,
) {
    // SAFETY: the crate's contract, and the short cut stays within the capacity.
    unsafe {
        match mb.get().filter(|old| size > 0 && !buf.is_null() && size <= old.mem.saturating_sub(old.size)) {
            Some(old) => {
                mb.set(sgs_MemBuf { size: old.size + size, ..old });
                let (end, bytes) = (old.ptr.add(old.size), buf.cast::<c_char>());
                // `sgs_membuf_appchr` comes here, and is not worth a call of `memmove`.
                if size == 1 { end.write(bytes.read()) } else { end.copy_from(bytes, size) }
            }
            None => sgs_membuf_insbuf(mb, context, usize::MAX, buf, size),
        }
    }
}

/// Removes the bytes from `from` up to, but not including, `to`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_erase(mb: Pointer<sgs_MemBuf>, from: usize, to: usize) {
    // SAFETY: the crate's contract.
    guard(|| edit(mb, |buffer| unsafe { buffer.erase(from, to) }))
}
