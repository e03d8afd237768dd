//! Strings: immutable bytes behind the C API's `sgs_iStr` header.
//!
//! A new string is not hashed or interned, because most are only printed or joined. It is hashed when a table looks it
//! up, and interned when a table keeps it or C sees it. Until then the holder of its only reference may append to it
//! in place, which makes building a string in a loop linear.

mod intern;
mod text;

pub(crate) use intern::Interner;
pub use intern::public_hash;
pub use text::{General, Text};

use crate::heap::ALIGNMENT;
use crate::limits::MAX_STRING_SIZE;
use crate::value::{Raw, Tag, handle};
use crate::{Engine, Result, Value};
use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::ops::Deref;
use std::ptr::NonNull;

/// `sgs_iStr`. The bytes and a NUL follow it.
#[repr(C)]
pub(crate) struct Header {
    count: Cell<i32>,
    pub(crate) size: Cell<u32>,
    public_hash: Cell<u32>,
}

/// What the engine keeps in front of the public header.
#[repr(C)]
struct Prefix {
    engine: NonNull<Engine>,
    /// The engine's own hash, or 0 until it is needed.
    hash: Cell<u32>,
    /// The size of the whole block, a multiple of eight, with flags in the low bits.
    block: Cell<u32>,
}

const INTERNED: u32 = 1;
const PUBLISHED: u32 = 2;
const FLAGS: u32 = ALIGNMENT as u32 - 1;
const OVERHEAD: usize = size_of::<Prefix>() + size_of::<Header>() + 1;

handle! {
    /// A string of any bytes.
    Str(Value)
}

impl Str {
    /// A string of `size` bytes, which the caller fills in through [`Self::bytes_pointer`].
    #[inline]
    pub(crate) fn uninitialised(engine: &Engine, size: usize) -> Result<Self> {
        if size > MAX_STRING_SIZE {
            return Err(engine.heap.exhausted());
        }
        let block_size = (size + OVERHEAD).next_multiple_of(ALIGNMENT);
        let block = engine.heap.allocate(block_size)?.cast::<Prefix>();
        // SAFETY: the block holds both headers, the bytes and the NUL.
        unsafe {
            block.write(Prefix { engine: engine.into(), hash: Cell::new(0), block: Cell::new(block_size as u32) });
            let header = block.add(1).cast::<Header>();
            header.write(Header { count: Cell::new(1), size: Cell::new(size as u32), public_hash: Cell::new(0) });
            header.add(1).cast::<u8>().add(size).write(0);
            Ok(Self(Value(Raw::from_pointer(Tag::String, header.as_ptr()))))
        }
    }

    /// A copy of `bytes`.
    #[inline]
    pub fn new(engine: &Engine, bytes: &[u8]) -> Result<Self> {
        let string = Self::uninitialised(engine, bytes.len())?;
        // SAFETY: the string is new, and of that size.
        unsafe { copy_bytes(bytes, string.bytes_pointer()) };
        Ok(string)
    }

    /// A string of `size` bytes, which start as 0 and which `fill` writes.
    #[inline]
    pub fn build(engine: &Engine, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Self> {
        let string = Self::uninitialised(engine, size)?;
        // SAFETY: the string is new, and of that size.
        unsafe {
            string.bytes_pointer().write_bytes(0, size);
            fill(std::slice::from_raw_parts_mut(string.bytes_pointer(), size));
        }
        Ok(string)
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: the handle keeps the string live.
        unsafe { &*self.0.0.pointer() }
    }

    #[inline(always)]
    fn prefix(&self) -> &Prefix {
        // SAFETY: the handle keeps the string live.
        unsafe { &*self.0.0.pointer::<Prefix>().sub(1) }
    }

    #[inline(always)]
    fn engine<'a>(&self) -> &'a Engine {
        // SAFETY: the engine outlives its strings.
        unsafe { self.prefix().engine.as_ref() }
    }

    #[inline(always)]
    fn has(&self, flag: u32) -> bool {
        self.prefix().block.get() & flag != 0
    }

    /// Where the bytes are. Only the maker of a string may write them, before anything else has seen it.
    #[inline(always)]
    pub fn bytes_pointer(&self) -> *mut u8 {
        self.0.0.pointer::<Header>().wrapping_add(1).cast()
    }

    /// The bytes, without the NUL that follows them.
    #[inline(always)]
    pub fn as_bytes(&self) -> &[u8] {
        // SAFETY: that many bytes follow the header, and they change only through a unique handle.
        unsafe { std::slice::from_raw_parts(self.bytes_pointer(), self.header().size.get() as usize) }
    }

    /// The bytes up to the first NUL, as C would read them.
    pub fn as_c_str(&self) -> &CStr {
        // SAFETY: a NUL follows the bytes.
        unsafe { CStr::from_ptr(self.bytes_pointer().cast::<c_char>()) }
    }

    /// Shortens a string that is being written, so that it ends at `end`.
    #[inline(always)]
    pub(crate) unsafe fn end_at(&self, end: *mut u8) {
        self.header().size.set((end.addr() - self.bytes_pointer().addr()) as u32);
        // SAFETY: the caller's end lies within the string, or at its NUL.
        unsafe { end.write(0) };
    }

    /// Lengthens a string that is not interned by `extra` bytes, and returns where the caller must write them. It may
    /// move, so the caller must know every reference to it.
    #[inline]
    pub(crate) unsafe fn grow(&mut self, extra: usize) -> Result<*mut u8> {
        let (old, block_size) = (self.len(), (self.prefix().block.get() & !FLAGS) as usize);
        let new = old.saturating_add(extra);
        // SAFETY: the string is unique, so it may move and change.
        unsafe {
            if new > block_size - OVERHEAD {
                let heap = &self.engine().heap;
                if new > MAX_STRING_SIZE {
                    return Err(heap.exhausted());
                }
                let wanted = ((new + new / 2).min(MAX_STRING_SIZE) + OVERHEAD).next_multiple_of(ALIGNMENT);
                let start = NonNull::new_unchecked(self.0.0.pointer::<Prefix>().sub(1));
                let block = heap.resize(start.cast(), block_size, wanted)?.cast::<Prefix>();
                block.as_ref().block.set(wanted as u32);
                self.0.0 = Raw::from_pointer(Tag::String, block.add(1).as_ptr());
            }
            self.prefix().hash.set(0);
            self.header().size.set(new as u32);
            self.bytes_pointer().add(new).write(0);
            Ok(self.bytes_pointer().add(old))
        }
    }
}

/// Copies `bytes` to `to`. Most are a few bytes long, for which a call of `memcpy` costs more than the copy.
#[inline(always)]
pub(crate) unsafe fn copy_bytes(bytes: &[u8], to: *mut u8) {
    let (from, size) = (bytes.as_ptr(), bytes.len());
    // SAFETY: the caller has room for `size` bytes, and the two overlapping pieces cover exactly those.
    unsafe {
        let both_ends = |piece: usize| {
            to.copy_from_nonoverlapping(from, piece);
            to.add(size - piece).copy_from_nonoverlapping(from.add(size - piece), piece);
        };
        match size {
            17.. => to.copy_from_nonoverlapping(from, size),
            8.. => both_ends(8),
            4.. => both_ends(4),
            2.. => both_ends(2),
            1 => to.write(from.read()),
            0 => {}
        }
    }
}

/// Whether two runs of bytes are equal. Names are short, for which a call of `memcmp` costs more than comparing.
#[inline(always)]
pub(crate) fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk() && left.last_chunk::<N>() == right.last_chunk()
    }
    left.len() == right.len()
        && match left.len() {
            17.. => left == right,
            8.. => same_ends::<8>(left, right),
            4.. => same_ends::<4>(left, right),
            2.. => same_ends::<2>(left, right),
            _ => left.first() == right.first(),
        }
}

/// Frees a string whose count has reached 0.
#[inline]
pub(crate) unsafe fn destroy(header: NonNull<Header>) {
    // SAFETY: the prefix precedes the header, and nothing refers to either any more.
    unsafe {
        let start = header.cast::<Prefix>().sub(1);
        let prefix = start.as_ref();
        let (engine, block) = (prefix.engine.as_ref(), prefix.block.get());
        if block & INTERNED != 0 {
            engine.strings.remove(header, prefix.hash.get());
        }
        engine.heap.free(start.cast(), (block & !FLAGS) as usize);
    }
}

impl Deref for Str {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl AsRef<[u8]> for Str {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.0.bits == other.0.0.bits || (!(self.has(INTERNED) && other.has(INTERNED)) && **self == **other)
    }
}

impl Eq for Str {}
