//! Reading lines of text, however an editor saved them.
//!
//! A line ends in LF, CRLF or CR. Nothing is read beyond that end, so other reads can be mixed with these. A byte-order
//! mark counts only at the start of a stream, and decides how the rest of its lines are decoded.

use crate::byte_order::{self, Encoding};
use crate::c_runtime::{Errno, Stream};
use crate::io::{File, record};
use crate::string::piece;
use sgs_vm::{Buffer, Context, Engine, Extension, Failed, Result, Str};
use std::cell::Cell;

/// The encoding of the standard input, which outlives each file object for it.
struct StandardInput(Cell<Option<Encoding>>);

impl Extension for StandardInput {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(None))
    }
}

/// Why a line could not be read.
enum Fault {
    Stream(Errno),
    /// The script is being stopped.
    Stopped,
}

impl From<Errno> for Fault {
    fn from(reason: Errno) -> Self {
        Self::Stream(reason)
    }
}

impl From<Failed> for Fault {
    fn from(_: Failed) -> Self {
        Self::Stopped
    }
}

type Read<T> = std::result::Result<T, Fault>;

/// The next line of `file` without its end, or None at the end of the file.
pub(super) fn next_line(vm: &Context, file: &File) -> Result<Option<Str>> {
    let (mut line, StandardInput(standard)) = (vm.buffer(), vm.engine().extension()?);
    let outcome = file.with_stream(vm, |stream| {
        take_line(vm, stream, if stream.is_standard_input() { standard } else { &stream.encoding }, &mut line)
    })?;
    let outcome = match outcome {
        Ok(taken) => Ok(taken),
        Err(Fault::Stream(reason)) => Err(reason),
        Err(Fault::Stopped) => return Err(Failed),
    };
    let (encoding, has_end) = record(vm, outcome).ok_or_else(|| vm.warn("failed to read file"))?;
    if line.is_empty() && !has_end {
        return Ok(None);
    }
    let Encoding::Utf16(order) = encoding else { return piece(vm, &line).map(Some) };
    let mut text = vm.buffer();
    if !byte_order::decode_utf16(&line, order, &mut text)? {
        return Err(vm.warn("the line is not valid UTF-16"));
    }
    piece(vm, &text).map(Some)
}

/// Puts the bytes of the next line in `line`. Returns their encoding, and whether a line end followed them.
fn take_line(
    vm: &Context,
    stream: &Stream,
    known: &Cell<Option<Encoding>>,
    line: &mut Buffer,
) -> Read<(Encoding, bool)> {
    // Reading on at the end of the input would make a terminal wait for more.
    let Some(first) = stream.read_byte()? else { return Ok((Encoding::Bytes, false)) };
    let encoding = take_mark(stream, first, known.get(), line)?;
    known.set(Some(encoding));
    let has_end = match encoding {
        Encoding::Bytes => take_units(vm, stream, *b"\r", *b"\n", line),
        Encoding::Utf16(order) => take_units(vm, stream, order.ascii(b'\r'), order.ascii(b'\n'), line),
    }?;
    Ok((encoding, has_end))
}

/// Passes the byte-order mark that `first`, the byte just read, may begin, and returns the stream's encoding. Bytes that
/// are no mark go back to the stream or into `line`.
fn take_mark(stream: &Stream, first: u8, known: Option<Encoding>, line: &mut Buffer) -> Read<Encoding> {
    let mark = byte_order::MARKS.into_iter().find(|mark| mark[0] == first);
    // A pipe has no offset, but it cannot return to its start either.
    let Some(mark) = mark.filter(|_| stream.offset().map_or(known.is_none(), |offset| offset == 1)) else {
        stream.unread(&[first])?;
        return Ok(known.unwrap_or_default());
    };
    for (matched, &expected) in mark.iter().enumerate().skip(1) {
        let byte = stream.read_byte()?;
        if byte != Some(expected) {
            stream.unread(byte.as_slice())?;
            line.extend_from_slice(&mark[..matched])?;
            return Ok(Encoding::Bytes);
        }
    }
    Ok(Encoding::split_mark(mark).0)
}

/// Appends units of `SIZE` bytes to `line`, and says whether they ended at a line end and not at the end of the file.
fn take_units<const SIZE: usize>(
    vm: &Context,
    stream: &Stream,
    carriage_return: [u8; SIZE],
    line_feed: [u8; SIZE],
    line: &mut Buffer,
) -> Read<bool> {
    let mut unit = [0; SIZE];
    while !vm.engine().is_stopping() {
        let size = read_unit(stream, &mut unit)?;
        if size < SIZE {
            line.extend_from_slice(&unit[..size])?;
            return Ok(false);
        } else if unit == line_feed {
            return Ok(true);
        } else if unit == carriage_return {
            let size = read_unit(stream, &mut unit)?;
            if unit[..size] != line_feed {
                stream.unread(&unit[..size])?;
            }
            return Ok(true);
        }
        unit.iter().try_for_each(|&byte| line.push(byte))?;
    }
    Err(Fault::Stopped)
}

/// Fills `unit`, and returns how many bytes it got: fewer at the end of the file.
#[inline]
fn read_unit(stream: &Stream, unit: &mut [u8]) -> Read<usize> {
    for (count, place) in unit.iter_mut().enumerate() {
        let Some(byte) = stream.read_byte()? else { return Ok(count) };
        *place = byte;
    }
    Ok(unit.len())
}
