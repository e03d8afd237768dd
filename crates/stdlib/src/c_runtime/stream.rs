//! C's `FILE`.
//!
//! A read or a write may never return: the host can cancel the thread that waits in it, or jump out of a signal handler.
//! The stream must still be usable afterwards, so its state is in cells and no method borrows it exclusively.

#[cfg(windows)]
use super::windows::{_fseeki64 as fseeko, _ftelli64 as ftello};
use super::{Errno, Outcome, open_file};
use crate::byte_order::Encoding;
use libc::FILE;
#[cfg(not(windows))]
use libc::{fseeko, ftello};
use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::ptr::{self, NonNull};

unsafe extern "C" {
    fn clearerr(file: *mut FILE);
}

/// The largest buffer that a stream is given. The runtime allocates it, outside the engine's memory limit.
pub const MAX_BUFFER_SIZE: usize = 1 << 20;

/// A stream, which by default is closed. Dropping it closes it without a check, so one that was written to needs
/// [`Self::close`].
#[derive(Default)]
pub struct Stream {
    file: Cell<Option<NonNull<FILE>>>,
    /// The standard streams are the host's, and stay open.
    is_borrowed: Cell<bool>,
    /// Whether the last transfer was a write. C demands a seek between transfers in opposite directions.
    was_writing: Cell<Option<bool>>,
    /// How its lines are stored, once one has been read.
    pub(crate) encoding: Cell<Option<Encoding>>,
}

impl Stream {
    fn new(file: *mut FILE, is_borrowed: bool) -> Outcome<Self> {
        let (file, stream) = (NonNull::new(file).ok_or_else(Errno::last)?, Self::default());
        stream.file.set(Some(file));
        stream.is_borrowed.set(is_borrowed);
        Ok(stream)
    }

    /// Takes the place of `other`. What this stream had open is closed without a check.
    pub fn replace(&self, other: Self) {
        self.file.swap(&other.file);
        self.is_borrowed.swap(&other.is_borrowed);
        self.was_writing.swap(&other.was_writing);
        self.encoding.swap(&other.encoding);
    }

    /// Whether it is open.
    pub fn is_open(&self) -> bool {
        self.file.get().is_some()
    }

    fn file(&self) -> Outcome<*mut FILE> {
        self.file.get().map(NonNull::as_ptr).ok_or(Errno(libc::EBADF))
    }

    /// `fopen`
    pub fn open(name: &CStr, mode: &CStr) -> Outcome<Self> {
        Self::new(open_file(name, mode), false)
    }

    /// `tmpfile`
    pub fn temporary() -> Outcome<Self> {
        // SAFETY: it has no preconditions.
        Self::new(unsafe { libc::tmpfile() }, false)
    }

    /// `stdin`, `stdout` or `stderr`, for the `descriptor` 0, 1 or 2.
    pub fn standard(descriptor: u32) -> Outcome<Self> {
        Self::new(sgs_vm::standard_stream(descriptor), true)
    }

    /// The `FILE*`, which stays this stream's to close, or null.
    pub fn as_pointer(&self) -> *mut FILE {
        self.file().unwrap_or(ptr::null_mut())
    }

    fn turn(&self, is_writing: bool) -> Outcome<()> {
        match self.was_writing.replace(Some(is_writing)) {
            Some(true) if !is_writing => self.flush(),
            // A stream that cannot seek has no position to put right. At the end C needs no seek, which would clear `eof`.
            Some(false) if is_writing && !self.is_at_end() => self.seek(0, libc::SEEK_CUR).or(Ok(())),
            _ => Ok(()),
        }
    }

    /// Fills `bytes`, and returns how many it got: fewer at the end of the file, or with the reason.
    pub fn read(&self, bytes: &mut [u8]) -> (usize, Outcome<()>) {
        let file = match self.turn(false).and(self.file()) {
            Ok(file) => file,
            Err(reason) => return (0, Err(reason)),
        };
        // SAFETY: the stream is open, and the slice has that size.
        let count = unsafe { libc::fread(bytes.as_mut_ptr().cast(), 1, bytes.len(), file) };
        (count, if count == bytes.len() || self.is_at_end() { Ok(()) } else { Err(Errno::last()) })
    }

    /// The next byte, or None at the end of the file.
    pub fn read_byte(&self) -> Outcome<Option<u8>> {
        self.turn(false)?;
        // SAFETY: the stream is open.
        let byte = u8::try_from(unsafe { libc::fgetc(self.file()?) }).ok();
        if byte.is_some() || self.is_at_end() { Ok(byte) } else { Err(Errno::last()) }
    }

    /// Makes `bytes`, which were the last to be read, the next to be read again.
    pub fn unread(&self, bytes: &[u8]) -> Outcome<()> {
        let file = self.file()?;
        // SAFETY: the stream is open.
        let put_back = |&byte: &u8| unsafe { libc::ungetc(byte.into(), file) } != libc::EOF;
        if bytes.iter().rev().all(put_back) { Ok(()) } else { Err(Errno::last()) }
    }

    /// Whether it is the process's standard input, for which there may be many streams.
    pub fn is_standard_input(&self) -> bool {
        self.file() == Ok(sgs_vm::standard_stream(0))
    }

    /// `fwrite`
    pub fn write(&self, bytes: &[u8]) -> Outcome<()> {
        self.turn(true)?;
        // SAFETY: the stream is open, and the slice has that size.
        let count = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.file()?) };
        if count == bytes.len() { Ok(()) } else { Err(Errno::last()) }
    }

    /// Says whether what others have just written to the stream got there, as far as is known yet.
    pub fn check_foreign_write(&self) -> Outcome<()> {
        self.was_writing.set(Some(true));
        if self.has_failed() { Err(Errno::last()) } else { Ok(()) }
    }

    /// `fflush`
    pub fn flush(&self) -> Outcome<()> {
        // SAFETY: the stream is open.
        Errno::check(unsafe { libc::fflush(self.file()?) })
    }

    /// Writes out what is buffered, if the last transfer was a write.
    pub fn finish_writing(&self) -> Outcome<()> {
        if self.was_writing.get() == Some(true) { self.flush() } else { Ok(()) }
    }

    /// `fseek`
    pub fn seek(&self, offset: i64, origin: c_int) -> Outcome<()> {
        #[allow(clippy::useless_conversion, reason = "`off_t` is narrower on some platforms")]
        let offset = offset.try_into().map_err(|_| Errno(libc::EINVAL))?;
        // SAFETY: the stream is open.
        Errno::check(unsafe { fseeko(self.file()?, offset, origin) })
    }

    /// `ftell`
    pub fn offset(&self) -> Outcome<i64> {
        // SAFETY: the stream is open.
        let offset = unsafe { ftello(self.file()?) };
        if offset < 0 { Err(Errno::last()) } else { Ok(offset as _) }
    }

    /// Buffers `size` bytes from now on, or none. The runtime may pick another size.
    pub fn set_buffer_size(&self, size: usize) -> Outcome<()> {
        self.flush()?;
        let mode = if size == 0 { libc::_IONBF } else { libc::_IOFBF };
        // SAFETY: the stream is open, and its buffer is empty.
        Errno::check(unsafe { libc::setvbuf(self.file()?, ptr::null_mut(), mode, size.clamp(2, MAX_BUFFER_SIZE)) })
    }

    /// `feof`
    pub fn is_at_end(&self) -> bool {
        // SAFETY: the stream is open.
        self.file().is_ok_and(|file| unsafe { libc::feof(file) } != 0)
    }

    /// `ferror`
    pub fn has_failed(&self) -> bool {
        // SAFETY: the stream is open.
        self.file().is_ok_and(|file| unsafe { libc::ferror(file) } != 0)
    }

    /// Closes it, and says whether what was buffered got written.
    pub fn close(&self) -> Outcome<()> {
        let file = self.file()?;
        if self.is_borrowed.get() {
            let written = self.finish_writing();
            self.file.set(None);
            return written;
        }
        self.file.set(None);
        // SAFETY: the stream is open, and is not used again.
        Errno::check(unsafe {
            // Earlier failures have been reported, and some runtimes would fail this call for them too.
            clearerr(file);
            libc::fclose(file)
        })
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        if let Some(file) = self.file.get().filter(|_| !self.is_borrowed.get()) {
            // SAFETY: the stream is open, and is not used again.
            unsafe { libc::fclose(file.as_ptr()) };
        }
    }
}
