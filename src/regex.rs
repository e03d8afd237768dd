//! The `srx_*` functions of `sgs_regex.h`. They need no engine, and take an allocator of their own.
//!
//! That allocator provides the blocks that the host is handed: the context and each replaced text. The compiled
//! pattern and a search's working memory are bounded by [`sgs_regex::limits`] and come from Rust's.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, slice};

use sgs_ffi::guard;
use sgs_regex::{Captures, Modifiers, Regex, SyntaxError, SyntaxErrorKind};

/// No error.
pub const RXSUCCESS: c_int = 0;
/// A modifier is not one of `RX_ALLMODS`.
pub const RXEINMOD: c_int = -1;
/// The pattern ends inside a set, an escape or an alternation.
pub const RXEPART: c_int = -2;
/// A character means nothing where it stands.
pub const RXEUNEXP: c_int = -3;
/// The minimum of a count is above its maximum.
pub const RXERANGE: c_int = -4;
/// A count has too many digits, the pattern is too long or too deep, or memory ran out.
pub const RXELIMIT: c_int = -5;
/// The pattern or one of its groups is empty.
pub const RXEEMPTY: c_int = -6;
/// A back-reference names a group that has not been closed yet.
pub const RXENOREF: c_int = -7;

/// A byte of a pattern or a text.
pub type RX_Char = c_char;

/// Works like `realloc`, and frees the block when the size is 0.
pub type srx_MemFunc =
    Option<unsafe extern "C" fn(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void>;

/// A compiled pattern and its latest match.
///
/// cbindgen:ignore
pub struct srx_Context {
    regex: Regex,
    allocator: Allocator,
    /// The latest match, and the start of the host's text that it is in.
    found: Option<(Captures, *const RX_Char)>,
}

#[derive(Clone, Copy)]
struct Allocator {
    function: srx_MemFunc,
    userdata: *mut c_void,
}

impl Allocator {
    /// `block` must be NULL or come from this allocator.
    unsafe fn resize(self, block: *mut c_void, size: usize) -> *mut c_void {
        // SAFETY: the host vouches for its function, and the caller for the block.
        unsafe {
            match self.function {
                Some(function) => function(self.userdata, block, size),
                None if size > 0 => libc::realloc(block, size),
                None => {
                    libc::free(block);
                    ptr::null_mut()
                }
            }
        }
    }
}

/// A text that grows in the host's allocator, and is freed unless `start` is taken.
struct Text {
    allocator: Allocator,
    start: *mut c_void,
    size: usize,
    capacity: usize,
}

struct OutOfMemory;

impl Text {
    fn append(&mut self, piece: &[u8]) -> Result<(), OutOfMemory> {
        let size = self.size.checked_add(piece.len()).ok_or(OutOfMemory)?;
        if size >= self.capacity {
            let capacity = size.saturating_mul(2).max(64);
            // SAFETY: `start` is NULL or this allocator's.
            self.start =
                ptr::NonNull::new(unsafe { self.allocator.resize(self.start, capacity) }).ok_or(OutOfMemory)?.as_ptr();
            self.capacity = capacity;
        }
        // SAFETY: the block has room for `size` bytes, and nothing else points into it.
        unsafe { ptr::copy_nonoverlapping(piece.as_ptr(), self.start.cast::<u8>().add(self.size), piece.len()) };
        self.size = size;
        Ok(())
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        if !self.start.is_null() {
            // SAFETY: the block is this allocator's.
            unsafe { self.allocator.resize(self.start, 0) };
        }
    }
}

unsafe fn bytes<'a>(text: *const RX_Char, size: usize) -> &'a [u8] {
    // SAFETY: by the crate's contract, a pointer that is not NULL has `size` bytes.
    if text.is_null() { &[] } else { unsafe { slice::from_raw_parts(text.cast(), size) } }
}

unsafe fn store<T>(target: *mut T, value: T) {
    if !target.is_null() {
        // SAFETY: by the crate's contract, a pointer that is not NULL can be written.
        unsafe { target.write(value) };
    }
}

fn code_and_position(error: SyntaxError) -> [c_int; 2] {
    let code = match error.kind {
        SyntaxErrorKind::InvalidModifier => RXEINMOD,
        SyntaxErrorKind::Partial => RXEPART,
        SyntaxErrorKind::Unexpected => RXEUNEXP,
        SyntaxErrorKind::InvalidRange => RXERANGE,
        SyntaxErrorKind::TooManyDigits | SyntaxErrorKind::TooDeep | SyntaxErrorKind::TooLong => RXELIMIT,
        SyntaxErrorKind::Empty => RXEEMPTY,
        SyntaxErrorKind::InvalidReference => RXENOREF,
    };
    [code, error.position as c_int]
}

/// Compiles a pattern, which has no delimiters, for the caller to pass to `srx_Destroy`. Returns NULL on failure.
/// `errnpos` receives two ints: an `RX*` code, and the offset of the fault.
/// `mods`, `errnpos` and `memfn` may be NULL; without `memfn`, memory comes from `realloc`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_CreateExt(
    str: *const RX_Char,
    strsize: usize,
    mods: *const RX_Char,
    errnpos: *mut c_int,
    memfn: srx_MemFunc,
    memctx: *mut c_void,
) -> *mut srx_Context {
    // SAFETY: the crate's contract. The context is written into a fresh block of its size, aligned as by `realloc`.
    guard(|| unsafe {
        let letters = if mods.is_null() { &[] } else { CStr::from_ptr(mods).to_bytes() };
        let allocator = Allocator { function: memfn, userdata: memctx };
        let mut context = ptr::null_mut::<srx_Context>();
        let report = match Modifiers::parse(letters).and_then(|modifiers| Regex::new(bytes(str, strsize), modifiers)) {
            Err(error) => code_and_position(error),
            Ok(regex) => {
                context = allocator.resize(ptr::null_mut(), size_of::<srx_Context>()).cast();
                store(context, srx_Context { regex, allocator, found: None });
                [if context.is_null() { RXELIMIT } else { RXSUCCESS }, 0]
            }
        };
        store(errnpos.cast(), report);
        context
    })
}

/// Frees a compiled pattern. Returns false if `R` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_Destroy(R: *mut srx_Context) -> c_int {
    guard(|| {
        if !R.is_null() {
            // SAFETY: the host gives up the context, whose block is its own allocator's.
            unsafe { R.read().allocator.resize(R.cast(), 0) };
        }
        c_int::from(!R.is_null())
    })
}

/// Prints the compiled instructions, for debugging. Their form may change between releases.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_DumpToStdout(R: *mut srx_Context) {
    // SAFETY: the crate's contract, and the listing ends in a NUL.
    guard(|| unsafe {
        if let Some(context) = R.as_ref() {
            libc::printf(c"%s".as_ptr(), format!("{:?}\0", context.regex).as_ptr());
        }
    })
}

/// Finds the first match from `offset` on and keeps its captures. Returns false if there is none, or if the search ran
/// out of its budget.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_MatchExt(R: *mut srx_Context, str: *const RX_Char, size: usize, offset: usize) -> c_int {
    guard(|| {
        // SAFETY: the crate's contract.
        let (Some(context), subject) = (unsafe { (R.as_mut(), bytes(str, size)) }) else { return 0 };
        context.found = context.regex.find(subject, offset).ok().flatten().map(|captures| (captures, str));
        context.found.is_some().into()
    })
}

/// Returns the number of captures, at most 10. Capture 0 is the whole match.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_GetCaptureCount(R: *mut srx_Context) -> c_int {
    // SAFETY: the crate's contract.
    guard(|| unsafe { R.as_ref() }.map_or(0, |context| context.regex.capture_count() as c_int))
}

impl srx_Context {
    /// The text that capture `which` is in and its offsets there, which are NULL and 0 if it was never reached.
    fn capture(&self, which: c_int) -> Option<(*const RX_Char, usize, usize)> {
        let index = usize::try_from(which).ok().filter(|&index| index < self.regex.capture_count())?;
        let reached = self.found.and_then(|(captures, text)| Some((text, captures.group(index)?)));
        Some(reached.map_or((ptr::null(), 0, 0), |(text, range)| (text, range.start, range.end)))
    }
}

/// Gives the offsets of a capture of the latest match, both 0 for a group that it never reached. Either pointer may be
/// NULL. Returns false if the pattern has no such capture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_GetCaptured(
    R: *mut srx_Context,
    which: c_int,
    pbeg: *mut usize,
    pend: *mut usize,
) -> c_int {
    // SAFETY: the crate's contract.
    guard(|| unsafe {
        let Some((_, start, end)) = R.as_ref().and_then(|context| context.capture(which)) else { return 0 };
        store(pbeg, start);
        store(pend, end);
        1
    })
}

/// Like `srx_GetCaptured`, but gives pointers into the matched text, both NULL for a group that was never reached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_GetCapturedPtrs(
    R: *mut srx_Context,
    which: c_int,
    pbeg: *mut *const RX_Char,
    pend: *mut *const RX_Char,
) -> c_int {
    // SAFETY: the crate's contract. The text may be gone by now, so its pointer is only offset, never followed.
    guard(|| unsafe {
        let Some((text, start, end)) = R.as_ref().and_then(|context| context.capture(which)) else { return 0 };
        store(pbeg, text.wrapping_add(start));
        store(pend, text.wrapping_add(end));
        1
    })
}

/// Returns a copy of `str` with each match replaced by `rep`, in which `$0` to `$9` and `\0` to `\9` are captures.
/// The copy ends in a NUL that `outsize`, which may be NULL, does not count. Pass it to `srx_FreeReplaced`.
/// Returns NULL if memory or the search's budget ran out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_ReplaceExt(
    R: *mut srx_Context,
    str: *const RX_Char,
    strsize: usize,
    rep: *const RX_Char,
    repsize: usize,
    outsize: *mut usize,
) -> *mut RX_Char {
    // SAFETY: the crate's contract.
    guard(|| unsafe {
        store(outsize, 0);
        let Some(context) = R.as_ref() else { return ptr::null_mut() };
        let mut text = Text { allocator: context.allocator, start: ptr::null_mut(), size: 0, capacity: 0 };
        let outcome = context.regex.replace(bytes(str, strsize), bytes(rep, repsize), |piece| text.append(piece));
        if !matches!(outcome, Ok(Ok(()))) || text.append(b"\0").is_err() {
            return ptr::null_mut();
        }
        store(outsize, text.size - 1);
        std::mem::take(&mut text.start).cast()
    })
}

/// Frees a text from `srx_ReplaceExt`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srx_FreeReplaced(R: *mut srx_Context, repstr: *mut RX_Char) {
    // SAFETY: the crate's contract; the text is from this context's allocator.
    guard(|| unsafe {
        if let Some(context) = R.as_ref().filter(|_| !repstr.is_null()) {
            context.allocator.resize(repstr.cast(), 0);
        }
    })
}
