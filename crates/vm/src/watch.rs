//! Loops that end when the script must stop.
//!
//! Memory does not bound the time of a library function: an array can hold one long string a million times, and even one
//! pass over a large string outlasts a deadline. So library code loops over a script's data through this module. Each
//! iterator here yields a [`Result`], which the caller has to unwrap to get at the item, and so cannot forget to pass on.
//! Ending early without a word would be worse, as the caller would take a part for the whole.
//!
//! A check is one test of the [alarm](crate::engine::alarm), and takes no step. The library's `clippy.toml` refuses the
//! plain iterators of containers, and `benches/deadline` finds the loops that neither covers.

use crate::engine::alarm::Alarm;
use crate::{Array, Buffer, Context, Engine, Failed, List, Result, Str, Table, Value};
use std::ptr::NonNull;

/// The most bytes that a loop should go through between two checks. At tens of nanoseconds each they take a millisecond.
pub const PIECE_SIZE: usize = 32 << 10;

/// Tells long work whether it must be given up. Once it has failed it keeps failing, until control is back with the host.
/// Like every handle, it must not outlive its engine.
#[derive(Clone, Copy)]
pub struct Watch(NonNull<Alarm>);

impl Watch {
    /// Fails if the script must stop.
    #[inline(always)]
    pub fn check(self) -> Result<()> {
        // The C ABI promises not to unwind, so a loop needs no landing pad for this.
        #[cold]
        #[inline(never)]
        extern "C" fn heed(alarm: &Alarm) {
            alarm.raise(Alarm::HEEDED);
        }
        // SAFETY: the alarm is part of the engine, which outlives its handles.
        let alarm = unsafe { self.0.as_ref() };
        if alarm.bits() & Alarm::ANY_STOP == 0 {
            return Ok(());
        }
        heed(alarm);
        Err(Failed)
    }

    /// [`Self::check`] once more than a piece has been `done`. Hosts count on small conversions even during a stop.
    #[inline(always)]
    pub fn check_after(self, done: usize) -> Result<()> {
        if done < PIECE_SIZE { Ok(()) } else { self.check() }
    }

    /// Each of `items`, after a check. Filter the result and not `items`, or the ones that are left out go unchecked.
    #[inline(always)]
    pub fn over<I: IntoIterator>(self, items: I) -> Watched<I::IntoIter> {
        Watched { watch: self, items: items.into_iter() }
    }

    /// `bytes` in pieces of [`PIECE_SIZE`], with a check between each two.
    #[inline]
    pub fn pieces(self, bytes: &[u8]) -> impl Iterator<Item = Result<&[u8]>> {
        let pieces = bytes.chunks(PIECE_SIZE).enumerate();
        pieces.map(move |(number, piece)| self.check_after(number * PIECE_SIZE).map(|()| piece))
    }

    /// How many bytes at the start of `bytes` pass `belongs`. It checks at least once, so a loop around it need not.
    #[inline(always)]
    pub fn count_leading(self, bytes: &[u8], mut belongs: impl FnMut(u8) -> bool) -> Result<usize> {
        self.check()?;
        let piece = &bytes[..bytes.len().min(PIECE_SIZE)];
        match piece.iter().position(|&byte| !belongs(byte)) {
            Some(count) => Ok(count),
            None if piece.len() == bytes.len() => Ok(bytes.len()),
            None => self.count_further(bytes, belongs),
        }
    }

    /// [`Self::count_leading`] after its first piece.
    #[cold]
    fn count_further(self, bytes: &[u8], mut belongs: impl FnMut(u8) -> bool) -> Result<usize> {
        for (number, piece) in self.pieces(bytes).enumerate().skip(1) {
            if let Some(count) = piece?.iter().position(|&byte| !belongs(byte)) {
                return Ok(number * PIECE_SIZE + count);
            }
        }
        Ok(bytes.len())
    }

    /// How many bytes at the end of `bytes` pass `belongs`.
    #[inline]
    pub fn count_trailing(self, bytes: &[u8], mut belongs: impl FnMut(u8) -> bool) -> Result<usize> {
        let mut rest = bytes;
        while let [before @ .., last] = rest
            && belongs(*last)
        {
            self.check()?;
            rest = before;
        }
        Ok(bytes.len() - rest.len())
    }
}

/// What [`Watch::over`] gives.
pub struct Watched<I> {
    watch: Watch,
    items: I,
}

impl<I: Iterator> Iterator for Watched<I> {
    type Item = Result<I::Item>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let item = self.items.next()?;
        Some(self.watch.check().map(|()| item))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Watched<I> {}

impl Engine {
    /// The watch for work on this engine.
    #[inline(always)]
    pub fn watch(&self) -> Watch {
        Watch((&self.heap.alarm).into())
    }
}

impl<T> List<T> {
    /// The watch of the engine that it belongs to, for code that is given only the list to write to.
    #[inline(always)]
    pub fn watch(&self) -> Watch {
        Watch((&self.heap().alarm).into())
    }

    /// Appends each of `items`, up to the first failure.
    #[inline]
    pub fn try_extend(&mut self, mut items: impl Iterator<Item = Result<T>>) -> Result<()> {
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item?))
    }
}

impl Context {
    /// The watch for work on this context.
    #[inline(always)]
    pub fn watch(&self) -> Watch {
        self.engine().watch()
    }

    /// An array of `items`, with a check after each.
    #[inline]
    pub fn array_of(&self, items: impl IntoIterator<Item = Value>) -> Result<Array> {
        let items = items.into_iter();
        let array = Array::with_capacity(self.engine(), items.size_hint().0)?;
        for item in items {
            array.push(item)?;
            self.watch().check()?;
        }
        Ok(array)
    }

    /// The string that has been built in `text`. Copying a long one takes as long as writing it did, so a check comes first.
    #[inline]
    pub fn finish_string(&self, text: &Buffer) -> Result<Str> {
        self.watch().check_after(text.len())?;
        self.string(text)
    }

    /// A string of `size` bytes, which start as 0 and which `fill` writes, unless it fails.
    #[inline]
    pub fn build_string(&self, size: usize, fill: impl FnOnce(&mut [u8]) -> Result<()>) -> Result<Str> {
        let string = Str::uninitialised(self.engine(), size)?;
        // The first write to fresh memory is the slow one, as the system has to provide each page.
        let mut cleared = 0;
        while cleared < size {
            self.watch().check_after(cleared)?;
            let count = PIECE_SIZE.min(size - cleared);
            // SAFETY: the piece lies within the string, which nothing else has seen yet.
            unsafe { string.bytes_pointer().add(cleared).write_bytes(0, count) };
            cleared += count;
        }
        // SAFETY: the string has that many bytes, all of them written, and this is the only reference to it.
        fill(unsafe { std::slice::from_raw_parts_mut(string.bytes_pointer(), size) })?;
        Ok(string)
    }
}

impl Array {
    /// [`Self::iter`] with a check before each item.
    #[inline(always)]
    pub fn items(&self) -> impl Iterator<Item = Result<Value>> {
        let (watch, mut indices) = (self.engine().watch(), 0..self.len());
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let index = indices.next()?;
                if watch.check().is_ok() { self.get(index).map(Ok) } else { Some(Err(Failed)) }
            },
        )
    }

    /// [`Self::resize`] that a stop may cut short, which leaves the array as it was.
    pub fn resize_watched(&self, len: usize) -> Result<()> {
        let before = self.len();
        if len.saturating_sub(before) > PIECE_SIZE {
            // Room is made once, and for as many items as one call of `resize` would make it.
            if len > self.slots().capacity.get() as usize {
                self.make_room(len - before)?;
            }
            for reached in (before..len).step_by(PIECE_SIZE) {
                self.engine().watch().check().inspect_err(|_| self.erase(before..self.len()))?;
                self.resize(reached)?;
            }
        }
        self.resize(len)
    }
}

impl Table {
    /// [`Self::iter`] with a check before each entry.
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = Result<(Value, Value)>> {
        let (watch, mut positions) = (self.engine().watch(), 0..self.len());
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let position = positions.next()?;
                if watch.check().is_ok() {
                    self.key_at(position).zip(self.value_at(position)).map(Ok)
                } else {
                    Some(Err(Failed))
                }
            },
        )
    }
}
