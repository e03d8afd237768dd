//! Reading SGSON. What is still open waits on a stack on the heap, so the depth is unlimited.

use super::fault::Fault;
use super::{continues_name, is_keyword, starts_name};
use crate::byte_order::{self, Encoding};
use crate::serialize::constructors::{TABLE_ROOM, store};
use sgs_compiler::number::{Number, count_leading, scan};
use sgs_vm::float_environment::rounding_to_nearest;
use sgs_vm::{Array, Buffer, Context, Failed, Level, List, Str, Table, Value};

/// The longest bare key or name of a function, as in the language.
const MAX_NAME_LENGTH: usize = 255;

type Parsed<T> = Result<T, Fault>;

/// Something that waits for a value.
enum Open<'a> {
    /// An array, whose items start here in `values`.
    Array(usize),
    /// A call of the named global, whose arguments start here in `values`.
    Call(&'a [u8], usize),
    /// A table, inside the brackets of a key.
    Key(Table),
    /// A table, after this key.
    Entry(Table, Value),
}

struct Parser<'a> {
    vm: &'a Context,
    text: &'a [u8],
    position: usize,
    open: List<Open<'a>>,
    values: List<Value>,
    /// For strings with escapes.
    scratch: Buffer,
}

/// The value that `text` describes, in the encoding that its byte-order mark names. A fault in it is reported at `level`,
/// if there is one.
pub(in crate::serialize) fn read(vm: &Context, text: &[u8], level: Option<Level>) -> Result<Value, Failed> {
    let (encoding, text) = Encoding::split_mark(text);
    let mut decoded = vm.buffer();
    let text = match encoding {
        Encoding::Bytes => text,
        Encoding::Utf16(order) if byte_order::decode_utf16(text, order, &mut decoded)? => &decoded,
        Encoding::Utf16(_) => {
            return Err(level.map_or(Failed, |level| vm.message(level, "failed to parse SGSON (not valid UTF-16)")));
        }
    };
    parse(vm, text).map_err(|fault| level.map_or(Failed, |level| fault.report(vm, text, level)))
}

fn parse(vm: &Context, text: &[u8]) -> Parsed<Value> {
    let mut parser = Parser { vm, text, position: 0, open: vm.list(), values: vm.list(), scratch: vm.buffer() };
    loop {
        vm.watch().check()?;
        let mut finished = parser.begin_value()?;
        while let Some(value) = finished {
            vm.watch().check()?;
            let Some(open) = parser.open.pop() else {
                return if parser.peek().is_none() { Ok(value) } else { Err(parser.fault()) };
            };
            finished = parser.deliver(open, value)?;
        }
    }
}

// The methods that return `Option<Value>` give a value that is finished, or None if a value is to be read next.
impl<'a> Parser<'a> {
    fn fault(&self) -> Fault {
        Fault::At(self.position)
    }

    /// Skips white space, and returns the next byte.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        let is_space = |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        match *self.text.get(self.position)? {
            byte if is_space(byte) => self.position += count_leading(&self.text[self.position..], is_space),
            byte => return Some(byte),
        }
        self.text.get(self.position).copied()
    }

    #[inline]
    fn take(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    #[inline]
    fn next_byte(&mut self) -> Parsed<u8> {
        self.peek().ok_or(Fault::Unfinished)
    }

    /// Passes the comma after an item, which the last one need not have.
    #[inline]
    fn end_item(&mut self, closer: u8) -> Parsed<()> {
        if self.take(b',') || self.next_byte()? == closer { Ok(()) } else { Err(self.fault()) }
    }

    #[inline]
    fn begin_value(&mut self) -> Parsed<Option<Value>> {
        match self.next_byte()? {
            b'[' => {
                self.position += 1;
                self.continue_array(self.values.len())
            }
            b'{' => {
                self.position += 1;
                self.continue_table(Table::dict(self.vm.engine(), TABLE_ROOM)?)
            }
            quote @ (b'"' | b'\'') => Ok(Some(self.string(quote)?.into())),
            b'-' | b'0'..=b'9' => self.number().map(Some),
            byte if starts_name(byte) => self.word(),
            _ => Err(self.fault()),
        }
    }

    #[inline]
    fn deliver(&mut self, open: Open<'a>, value: Value) -> Parsed<Option<Value>> {
        match open {
            Open::Array(first) => {
                self.end_item(b']')?;
                self.values.push(value)?;
                self.continue_array(first)
            }
            Open::Call(name, first) => {
                self.end_item(b')')?;
                self.values.push(value)?;
                self.continue_call(name, first)
            }
            Open::Key(table) if self.next_byte()? == b']' => {
                self.position += 1;
                self.after_key(table, value)
            }
            Open::Key(_) => Err(self.fault()),
            Open::Entry(table, key) => {
                self.end_item(b'}')?;
                store(self.vm, &table, &key, value)?;
                self.continue_table(table)
            }
        }
    }

    #[inline]
    fn wait(&mut self, open: Open<'a>) -> Parsed<Option<Value>> {
        self.open.push(open)?;
        Ok(None)
    }

    fn continue_array(&mut self, first: usize) -> Parsed<Option<Value>> {
        if !self.take(b']') {
            return self.wait(Open::Array(first));
        }
        let array = Array::from_values(self.vm.engine(), self.values[first..].iter_mut().map(std::mem::take))?;
        self.values.truncate(first);
        Ok(Some(array.into()))
    }

    fn continue_call(&mut self, name: &'a [u8], first: usize) -> Parsed<Option<Value>> {
        if !self.take(b')') {
            return self.wait(Open::Call(name, first));
        }
        let result = self.vm.call(&self.vm.global(name).unwrap_or_default(), None, &self.values[first..])?;
        self.values.truncate(first);
        Ok(Some(result))
    }

    fn continue_table(&mut self, table: Table) -> Parsed<Option<Value>> {
        let key = match self.next_byte()? {
            b'}' => {
                self.position += 1;
                return Ok(Some(table.into()));
            }
            b'[' => {
                self.position += 1;
                return self.wait(Open::Key(table));
            }
            quote @ (b'"' | b'\'') => self.string(quote)?,
            byte if starts_name(byte) => match (self.position, self.name()?) {
                (start, name) if is_keyword(name) => return Err(Fault::At(start)),
                (_, name) => self.vm.name(name)?,
            },
            _ => return Err(self.fault()),
        };
        self.after_key(table, key.into())
    }

    #[inline]
    fn after_key(&mut self, table: Table, key: Value) -> Parsed<Option<Value>> {
        if self.take(b'=') { self.wait(Open::Entry(table, key)) } else { Err(self.fault()) }
    }

    #[inline]
    fn name(&mut self) -> Parsed<&'a [u8]> {
        let rest = &self.text[self.position..];
        let length = rest.iter().take(MAX_NAME_LENGTH + 1).take_while(|&&byte| continues_name(byte)).count();
        if length > MAX_NAME_LENGTH {
            return Err(self.fault());
        }
        self.position += length;
        Ok(&rest[..length])
    }

    /// Reads what starts with a name: a keyword, a map or a call.
    fn word(&mut self) -> Parsed<Option<Value>> {
        let name = self.name()?;
        Ok(Some(match name {
            b"null" => Value::NULL,
            b"true" => true.into(),
            b"false" => false.into(),
            _ if self.take(b'(') => return self.continue_call(name, self.values.len()),
            b"map" if self.take(b'{') => return self.continue_table(Table::map(self.vm.engine(), TABLE_ROOM)?),
            _ => special_real(name).ok_or(self.fault())?.into(),
        }))
    }

    #[inline]
    fn number(&mut self) -> Parsed<Value> {
        let rest = &self.text[self.position..];
        let negative_word = || Some((Number::Real(-special_real(rest.get(1..4)?)?), 4));
        let (number, length) = rounding_to_nearest(|| scan(rest)).or_else(negative_word).ok_or(self.fault())?;
        self.position += length;
        Ok(match number {
            Number::Int(value) => value.into(),
            Number::Real(value) => value.into(),
        })
    }

    fn string(&mut self, quote: u8) -> Parsed<Str> {
        let start = self.position + 1;
        self.position = start;
        self.scratch.clear();
        loop {
            let rest = &self.text[self.position..];
            let is_plain = |byte: u8| byte != quote && byte != b'\\' && !byte.is_ascii_control();
            let (run, after @ [_, ..]) = rest.split_at(self.vm.watch().count_leading(rest, is_plain)?) else {
                return Err(Fault::At(start));
            };
            self.position += run.len() + 1;
            if after[0] == quote && self.scratch.is_empty() {
                return Ok(self.vm.string(run)?);
            }
            self.scratch.extend_from_slice(run)?;
            match after[0] {
                b'\\' => self.escape().and_then(|byte| Ok(self.scratch.push(byte)?))?,
                byte if byte == quote => return Ok(self.vm.string(&self.scratch)?),
                _ => return Err(Fault::At(self.position - 1)),
            }
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Parsed<u8> {
        let digit = |at: usize| self.text.get(at).and_then(|&byte| char::from(byte).to_digit(16)).ok_or(Fault::At(at));
        let (byte, length) = match self.text.get(self.position) {
            Some(&byte @ (b'"' | b'\'' | b'\\')) => (byte, 1),
            Some(b'n') => (b'\n', 1),
            Some(b'r') => (b'\r', 1),
            Some(b't') => (b'\t', 1),
            Some(b'x') => ((digit(self.position + 1)? << 4 | digit(self.position + 2)?) as u8, 3),
            _ => return Err(self.fault()),
        };
        self.position += length;
        Ok(byte)
    }
}

/// The reals that are written as words.
fn special_real(name: &[u8]) -> Option<f64> {
    match name {
        b"inf" => Some(f64::INFINITY),
        b"nan" => Some(f64::NAN),
        _ => None,
    }
}
