//! Where an engine's text goes. By default that is the C library's own streams, so that it stays in order with what
//! the host prints.

use super::Context;
use crate::{Engine, Result, Text};
use libc::FILE;
use std::ffi::c_void;

/// `sgs_OutputFunc`
pub type OutputFunction =
    unsafe extern "C" fn(userdata: *mut c_void, context: *mut Context, bytes: *const c_void, size: usize);

/// One of an engine's two outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// What scripts print.
    Out,
    /// What the default message handler prints.
    Error,
}

/// An output function and its first argument.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the type says it all")]
pub struct Output {
    pub function: OutputFunction,
    pub userdata: *mut c_void,
}

/// The C library's `stdin`, `stdout` or `stderr`, for the `descriptor` 0, 1 or 2.
pub fn standard_stream(descriptor: u32) -> *mut FILE {
    #[cfg(windows)]
    {
        unsafe extern "C" {
            safe fn __acrt_iob_func(index: u32) -> *mut FILE;
        }
        __acrt_iob_func(descriptor.min(2))
    }
    #[cfg(not(windows))]
    {
        unsafe extern "C" {
            #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stdinp")]
            static stdin: *mut FILE;
            #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stdoutp")]
            static stdout: *mut FILE;
            #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
            static stderr: *mut FILE;
        }
        // SAFETY: the C library has set them before any of this runs.
        unsafe { [stdin, stdout, stderr][descriptor.min(2) as usize] }
    }
}

unsafe extern "C" fn write_to_file(file: *mut c_void, _: *mut Context, bytes: *const c_void, size: usize) {
    // SAFETY: the userdata of this function is an open file, and the caller passes `size` bytes.
    unsafe { libc::fwrite(bytes, 1, size, file.cast()) };
}

impl Output {
    /// Writes to `stdout` or `stderr`.
    pub fn standard(stream: Stream) -> Self {
        Self::file(standard_stream(stream as u32 + 1))
    }

    /// Writes to `file`, and never flushes it.
    pub fn file(file: *mut FILE) -> Self {
        Self { function: write_to_file, userdata: file.cast() }
    }
}

impl Engine {
    /// Where `stream` goes.
    pub fn output(&self, stream: Stream) -> Output {
        self.outputs[stream as usize].get()
    }

    /// Redirects `stream`.
    ///
    /// # Safety
    /// The function may be called with its userdata until it is replaced.
    pub unsafe fn set_output(&self, stream: Stream, output: Output) {
        self.outputs[stream as usize].set(output);
    }
}

impl Context {
    /// Writes `bytes` to `stream`.
    pub fn write(&self, stream: Stream, bytes: &[u8]) {
        let Output { function, userdata } = self.engine().output(stream);
        // SAFETY: see `set_output`.
        self.in_empty_frame(0, || unsafe { function(userdata, self.as_pointer(), bytes.as_ptr().cast(), bytes.len()) });
    }

    /// Writes `text` to `stream` in one piece.
    pub fn write_text(&self, stream: Stream, text: impl Text) -> Result<()> {
        let mut buffer = self.buffer();
        buffer.write(text)?;
        self.write(stream, &buffer);
        Ok(())
    }
}
