//! Growable byte buffers on the engine's allocator.

use crate::prelude::*;
use sgs_ffi::HostBuffer;
use sgs_vm::{Failed, Heap, Result};

/// A growable run of bytes. If it cannot grow, it stays as it is and the engine reports that memory ran out.
#[repr(C)]
pub struct sgs_MemBuf {
    /// The bytes, or NULL.
    pub ptr: *mut c_char,
    /// How many are in use.
    pub size: i32,
    /// How many there is room for.
    pub mem: i32,
}

fn size_of_host(size: i32) -> Result<usize> {
    to_size(size).map_err(|_| Failed)
}

fn edit(place: Pointer<sgs_MemBuf>, edit: impl FnOnce(&mut HostBuffer) -> Result<()>) -> Result<()> {
    let sgs_MemBuf { ptr: start, size, mem } = place.get().ok_or(Failed)?;
    let (size, capacity) = (size_of_host(size)?, size_of_host(mem)?);
    let mut buffer = HostBuffer { start, size, capacity, limit: i32::MAX as usize };
    let edited = edit(&mut buffer);
    place.set(sgs_MemBuf { ptr: buffer.start, size: buffer.size as i32, mem: buffer.capacity as i32 });
    edited
}

/// An edit that may allocate.
fn change(
    place: Pointer<sgs_MemBuf>,
    context: ContextPointer,
    change: impl FnOnce(&mut HostBuffer, &Heap) -> Result<()>,
) {
    context.attempt(|vm| edit(place, |buffer| change(buffer, vm.engine().heap())));
}

/// An empty buffer, which holds no memory yet.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_membuf_create() -> sgs_MemBuf {
    sgs_MemBuf { ptr: ptr::null_mut(), size: 0, mem: 0 }
}

/// A view of bytes that stay the caller's. It must not be grown or destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_membuf_partial(bytes: *mut c_char, size: i32) -> sgs_MemBuf {
    sgs_MemBuf { ptr: bytes, size, mem: size }
}

/// Frees the bytes, and leaves the buffer empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_destroy(buffer: Pointer<sgs_MemBuf>, context: ContextPointer) {
    change(buffer, context, |buffer, heap| {
        // SAFETY: the crate's contract.
        unsafe { buffer.free(heap) };
        Ok(())
    });
}

/// Makes room for `size` bytes in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_reserve(buffer: Pointer<sgs_MemBuf>, context: ContextPointer, size: i32) {
    // SAFETY: the crate's contract.
    change(buffer, context, |buffer, heap| unsafe { buffer.reserve(heap, size_of_host(size)?) });
}

/// Sets the size. New bytes are undefined.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_resize(buffer: Pointer<sgs_MemBuf>, context: ContextPointer, size: i32) {
    // SAFETY: the crate's contract.
    change(buffer, context, |buffer, heap| unsafe { buffer.resize(heap, size_of_host(size)?) });
}

/// Like `sgs_membuf_resize`, but never lowers the size, and allocates ahead for a buffer that keeps growing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_resize_opt(buffer: Pointer<sgs_MemBuf>, context: ContextPointer, size: i32) {
    // SAFETY: the crate's contract.
    change(buffer, context, |buffer, heap| unsafe { buffer.resize_ahead(heap, size_of_host(size)?) });
}

/// Inserts `size` bytes before `position`, or at the end if that is past it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_insbuf(
    buffer: Pointer<sgs_MemBuf>,
    context: ContextPointer,
    position: i32,
    bytes: *const c_void,
    size: i32,
) {
    // SAFETY: the crate's contract.
    change(buffer, context, |buffer, heap| unsafe {
        buffer.insert(heap, size_of_host(position)?, bytes.cast(), size_of_host(size)?)
    });
}

/// Removes the bytes from `first` to `last`, both included, as far as they exist.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_erase(buffer: Pointer<sgs_MemBuf>, first: i32, last: i32) {
    let erase = |buffer: &mut HostBuffer| {
        // SAFETY: the crate's contract.
        unsafe { buffer.erase(size_of_host(first)?, size_of_host(last)? + 1) };
        Ok(())
    };
    guard(|| _ = edit(buffer, erase));
}

/// Appends `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_membuf_appbuf(
    buffer: Pointer<sgs_MemBuf>,
    context: ContextPointer,
    bytes: *const c_void,
    size: i32,
) {
    // SAFETY: the crate's contract.
    change(buffer, context, |buffer, heap| unsafe {
        buffer.insert(heap, buffer.size, bytes.cast(), size_of_host(size)?)
    });
}
