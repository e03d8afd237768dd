//! The bytes behind a parser.
//!
//! A stream reads straight from the string that its source gave last, and asks for another only when that is used up.
//! The source may be a script, which may read from this very stream or drop it, so all state is in cells, and is read
//! afresh after each call.

use std::cell::Cell;

use sgs_vm::{Context, Failed, Instance, Result, Str, Value, ValueCell};

use crate::io::File;

/// The state of a parser object.
pub struct Stream {
    /// A file or a callable, or null if `chunk` is all there is.
    pub(super) source: ValueCell,
    /// How many bytes to ask the source for.
    chunk_size: usize,
    /// A string, or null before the first.
    chunk: ValueCell,
    /// How much of `chunk` has been consumed.
    position: Cell<usize>,
    consumed: Cell<i64>,
    at_end: Cell<bool>,
}

/// Why a read did not finish.
pub enum ReadError {
    /// The source gave something other than a string of at most the size asked for.
    BadChunk,
    /// The reason has been dealt with.
    Failed,
}

impl From<Failed> for ReadError {
    fn from(_: Failed) -> Self {
        Self::Failed
    }
}

type Read<T> = std::result::Result<T, ReadError>;

impl Stream {
    /// A stream that asks `source`, which is a file or a callable, for `chunk_size` bytes at a time.
    pub fn from_source(source: Value, chunk_size: usize) -> Self {
        let (chunk, position, consumed, at_end) = Default::default();
        Self { source: ValueCell::new(source), chunk_size, chunk, position, consumed, at_end }
    }

    /// A stream of `text` from `offset` on.
    pub fn from_string(text: Str, offset: usize) -> Self {
        let position = Cell::new(offset.min(text.len()));
        Self { position, chunk: ValueCell::new(text.into()), ..Self::from_source(Value::NULL, 0) }
    }

    /// Whether a read has run into the end.
    pub fn at_end(&self) -> bool {
        self.at_end.get()
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> i64 {
        self.consumed.get()
    }

    /// Consumes up to `limit` bytes while `accepts` does, and returns how many. They go to `keep` in pieces.
    /// Neither function may call into the engine.
    pub fn consume(
        &self,
        vm: &Context,
        limit: usize,
        mut accepts: impl FnMut(u8) -> bool,
        mut keep: impl FnMut(&[u8]) -> Result<()>,
    ) -> Read<usize> {
        let mut count = 0;
        while count < limit {
            let chunk = self.chunk.get();
            let unread = self.unread(&chunk);
            let wanted = &unread[..unread.len().min(limit - count)];
            let length = vm.watch().count_leading(wanted, &mut accepts)?;
            keep(&unread[..length])?;
            count += length;
            self.position.set(self.position.get() + length);
            self.consumed.set(self.consumed.get() + length as i64);
            if length < unread.len() || count == limit || !self.refill(vm)? {
                break;
            }
        }
        Ok(count)
    }

    fn unread<'a>(&self, chunk: &'a Value) -> &'a [u8] {
        chunk.as_str().map_or(&[], |chunk| &chunk[self.position.get()..])
    }

    /// Asks the source for more. False if the stream has ended.
    fn refill(&self, vm: &Context) -> Read<bool> {
        if self.at_end() {
            return Ok(false);
        }
        let fetched = self.fetch(vm)?;
        // A source that read from this stream may have left bytes, which come first.
        let current = self.chunk.get();
        let chunk = match (self.unread(&current), fetched) {
            ([], None) => {
                self.at_end.set(true);
                return Ok(false);
            }
            (_, None) => return Ok(true),
            ([], Some(fetched)) => fetched,
            (left, Some(fetched)) => vm.text((left, fetched))?,
        };
        self.position.set(0);
        self.chunk.set(chunk);
        Ok(true)
    }

    fn fetch(&self, vm: &Context) -> Read<Option<Str>> {
        let source = self.source.get();
        if let Some(file) = Instance::<File>::from_value(&source) {
            let chunk = file.is_open().then(|| file.read(vm, self.chunk_size)).transpose()?;
            return Ok(chunk.filter(|chunk| !chunk.is_empty()));
        }
        let chunk = if source.is_null() { source } else { vm.call(&source, None, &[self.chunk_size.into()])? };
        if chunk.is_null() {
            return Ok(None);
        }
        vm.parse_string(&chunk).filter(|chunk| chunk.len() <= self.chunk_size).map(Some).ok_or(ReadError::BadChunk)
    }
}
