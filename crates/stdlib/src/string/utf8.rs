//! Code points. Decoding is as lenient as the original's: the first byte alone says how long a sequence is, and overlong
//! forms and surrogates are let through. A broken sequence reads as one replacement character.

use super::slice::Span;
use super::{from_either_end, nearest};
use crate::serialize;
use sgs_vm::native::{Arguments, Rest};
use sgs_vm::watch::PIECE_SIZE;
use sgs_vm::{
    Access, Array, Buffer, Callbacks, Context, Conversion, Instance, InterfaceOf, Object, ObjectType, Reply, Result,
    callback,
};
use sgs_vm::{Status, Str, Value, Watch};
use std::cell::Cell;
use std::ffi::CStr;

const REPLACEMENT: u32 = char::REPLACEMENT_CHARACTER as u32;
const CONTINUATION: u8 = 0b1000_0000;
const PAYLOAD: u8 = 0b0011_1111;

/// The code point that `bytes` start with, and how many of them it takes.
#[inline]
pub fn first_code_point(bytes: &[u8]) -> Option<(u32, usize)> {
    first_sequence(bytes).map(|(code, size)| (code.unwrap_or(REPLACEMENT), size))
}

/// The same, but with None as the code point of a broken sequence.
#[inline]
pub fn first_sequence(bytes: &[u8]) -> Option<(Option<u32>, usize)> {
    let first = *bytes.first()?;
    let size = match first.leading_ones() {
        0 => return Some((Some(first.into()), 1)),
        size @ 2..=4 => size as usize,
        _ => return Some((None, 1)),
    };
    let Some(rest) = bytes.get(1..size) else { return Some((None, bytes.len())) };
    let code = rest.iter().try_fold(u32::from(first & (0x7F >> size)), |code, byte| {
        (byte & !PAYLOAD == CONTINUATION).then_some(code << 6 | u32::from(byte & PAYLOAD))
    });
    Some((code, size))
}

/// Each code point of `bytes`, with its size.
pub fn code_points(mut bytes: &[u8]) -> impl Iterator<Item = (u32, usize)> {
    std::iter::from_fn(move || first_code_point(bytes).inspect(|(_, size)| bytes = &bytes[*size..]))
}

fn count_code_points(watch: Watch, bytes: &[u8]) -> Result<usize> {
    if bytes.is_ascii() {
        return Ok(bytes.len());
    }
    watch.over(code_points(bytes)).try_fold(0, |count, point| point.map(|_| count + 1))
}

/// Where `bytes` stop being UTF-8 by its strict rules, if they do.
#[inline]
pub fn first_invalid(watch: Watch, bytes: &[u8]) -> Result<Option<usize>> {
    if bytes.is_ascii() {
        return Ok(None);
    }
    let mut start = 0;
    loop {
        let end = bytes.len().min(start + PIECE_SIZE);
        start = match str::from_utf8(&bytes[start..end]) {
            Ok(_) if end == bytes.len() => return Ok(None),
            Ok(_) => end,
            // The piece ends inside a sequence, with which the next one starts.
            Err(error) if error.error_len().is_none() && end < bytes.len() => start + error.valid_up_to(),
            Err(error) => return Ok(Some(start + error.valid_up_to())),
        };
        watch.check()?;
    }
}

/// The bytes of `code`, written to `room`, or None if it is outside Unicode. A surrogate is written like any other.
pub fn sequence_of(code: u32, room: &mut [u8; 4]) -> Option<&[u8]> {
    if !(0xD800..0xE000).contains(&code) {
        return Some(char::from_u32(code)?.encode_utf8(room).as_bytes());
    }
    let following = |shift: u32| CONTINUATION | (code >> shift) as u8 & PAYLOAD;
    *room = [0xED, following(6), following(0), 0];
    Some(&room[..3])
}

/// Appends `code`, or the replacement character if it is outside Unicode.
pub fn write_code_point(out: &mut Buffer, code: i64) -> Result<()> {
    match sequence_of(u32::try_from(code).unwrap_or(u32::MAX), &mut [0; 4]) {
        Some(bytes) => out.write(bytes),
        None => out.write(char::REPLACEMENT_CHARACTER),
    }
}

/// `string_utf8_decode`
pub fn decode(vm: &Context, text: Str) -> Result<Array> {
    let codes = Array::with_capacity(vm.engine(), count_code_points(vm.watch(), &text)?)?;
    vm.watch().over(code_points(&text)).try_for_each(|point| codes.push(point?.0))?;
    Ok(codes)
}

/// `string_utf8_encode`
pub fn encode(vm: &Context, arguments: Rest) -> Result<Str> {
    let mut out = vm.buffer();
    let write = |code: Result<Value>| write_code_point(&mut out, vm.to_int(&code?));
    match arguments.get(vm, 0).as_ref().and_then(Value::as_array) {
        Some(codes) => codes.items().try_for_each(write)?,
        None => arguments.items(vm).try_for_each(write)?,
    }
    super::piece(vm, &out)
}

/// `string_utf8_offset`: the position, and whether there were that many code points.
pub fn offset(vm: &Context, text: Str, count: i64, start: Option<i64>) -> Result<(usize, bool)> {
    let start = usize::try_from(from_either_end(start.unwrap_or(0), text.len())).ok();
    let start =
        start.filter(|start| *start < text.len().max(1)).ok_or_else(|| vm.warn("starting offset out of bounds"))?;
    if count < 0 {
        return Err(vm.warn("negative character number is not allowed"));
    }
    let mut passed = vm.watch().over(code_points(&text[start..]).take(nearest(count, text.len())));
    let (offset, left) =
        passed.try_fold((start, count), |(offset, left), point| point.map(|(_, size)| (offset + size, left - 1)))?;
    Ok((offset, left == 0))
}

/// `string_utf8_length`
pub fn length(vm: &Context, text: Str, start: Option<i64>) -> Result<usize> {
    // A wrong `start` does not end the reading of the arguments here, as it would elsewhere.
    let mut later = Arguments::new(vm);
    let _: [Option<Value>; 2] = [later.take()?, later.take()?];
    let (size, flags) = (later.take()?, later.take()?);
    count_code_points(vm.watch(), &text[Span::counted(vm, text.len(), start.unwrap_or(0), size).checked(vm, flags)?])
}

/// `string_utf8_iterator`
pub fn iterator(vm: &Context, text: Str, start: Option<i64>) -> Result<Instance<CodePoints>> {
    let iterator = CodePoints { text, offset: Cell::new(0), has_started: Cell::new(false) };
    iterator.restart(start.unwrap_or(0));
    iterator.into_object(vm)
}

/// The iterator of `string_utf8_iterator`. Its keys are byte offsets.
#[derive(Clone)]
pub struct CodePoints {
    text: Str,
    offset: Cell<usize>,
    /// Whether it is at the code point at `offset`, and not just before it.
    has_started: Cell<bool>,
}

impl CodePoints {
    fn into_object(self, vm: &Context) -> Result<Instance<Self>> {
        Instance::with_interface(vm.engine(), self, &INTERFACE)
    }

    fn restart(&self, position: i64) {
        self.offset.set(nearest(from_either_end(position, self.text.len()), self.text.len()));
        self.has_started.set(false);
    }

    fn current(&self) -> Option<(u32, usize)> {
        first_code_point(&self.text[self.offset.get()..]).filter(|_| self.has_started.get())
    }
}

static INTERFACE: InterfaceOf<CodePoints> = InterfaceOf::PLAIN.with_serialize(callback!(save));

/// As in the original, only the string is saved, so a loaded iterator starts again.
fn save(vm: &Context, object: &Object) -> Reply<()> {
    serialize::write_value(vm, object.downcast::<CodePoints>().ok_or(Status::INVALID)?.text.as_value())?;
    serialize::write_object(vm, 1, b"string_utf8_iterator")
}

impl ObjectType for CodePoints {
    const NAME: &'static CStr = c"utf8_iterator";
    const CALLBACKS: Callbacks = Callbacks::GET.and(Callbacks::SET).and(Callbacks::CONVERT).and(Callbacks::ITERATE);

    fn get(&self, _: &Context, key: &Value, _: Access) -> Reply<Value> {
        match key.as_str().map(Str::as_bytes) {
            Some(b"string") => Ok(self.text.clone().into()),
            Some(b"offset") => Ok(self.offset.get().into()),
            _ => Err(Status::NOT_FOUND),
        }
    }

    fn set(&self, vm: &Context, key: &Value, value: Value, _: Access) -> Reply<()> {
        if key.as_str().map(Str::as_bytes) != Some(b"offset") {
            return Err(Status::NOT_FOUND);
        }
        self.restart(vm.parse_int(&value).ok_or(Status::INVALID)?);
        Ok(())
    }

    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        match to {
            Conversion::ITERATOR => Ok(this.into()),
            Conversion::CLONE => Ok(self.clone().into_object(vm)?.into()),
            _ => Err(Status::NOT_SUPPORTED),
        }
    }

    fn advance(&self, _: &Context) -> Reply<bool> {
        self.offset.set(self.offset.get() + self.current().map_or(0, |(_, size)| size));
        self.has_started.set(true);
        Ok(self.offset.get() < self.text.len())
    }

    fn entry(&self, _: &Context) -> Reply<(Value, Value)> {
        let (code, _) = self.current().ok_or(Status::INTERRUPTED)?;
        Ok((self.offset.get().into(), code.into()))
    }
}
