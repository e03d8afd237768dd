//! Reading JSON, strictly as RFC 8259 defines it. It is written out here because a crate's parser would recurse, and
//! would take memory that the host's limit does not see.

use super::Fault;
use crate::extras::container::Container;
use crate::string::utf8::first_invalid;
use sgs_compiler::count_line_ends;
use sgs_compiler::number::{count_leading, parse_real};
use sgs_vm::float_environment::rounding_to_nearest;
use sgs_vm::{Array, Buffer, Context, Table, Value};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

type Read<T> = Result<T, Fault>;

struct Reader<'a> {
    vm: &'a Context,
    text: &'a [u8],
    offset: usize,
    /// The contents of the last string.
    string: Buffer,
}

impl Reader<'_> {
    /// A fault at `offset`. Columns count characters, as editors do.
    fn fault_at(&self, offset: usize, problem: &'static str) -> Fault {
        let before = &self.text[..offset];
        let line = 1 + count_line_ends(before) as usize;
        let line_start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1);
        let column = 1 + before[line_start..].iter().filter(|byte| !matches!(byte, 0x80..0xC0)).count();
        Fault::Json { line, column, problem }
    }

    fn fault(&self, problem: &'static str) -> Fault {
        self.fault_at(self.offset, if self.offset < self.text.len() { problem } else { "the text ends too early" })
    }

    fn take_while(&mut self, belongs: impl Fn(&u8) -> bool) -> usize {
        let count = count_leading(&self.text[self.offset..], |byte| belongs(&byte));
        self.offset += count;
        count
    }

    fn take(&mut self, word: &[u8]) -> bool {
        let is_there = self.text[self.offset..].starts_with(word);
        self.offset += if is_there { word.len() } else { 0 };
        is_there
    }

    fn skip_space(&mut self) {
        self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    fn take_after_space(&mut self, word: &[u8]) -> bool {
        self.skip_space();
        self.take(word)
    }

    fn digits(&mut self) -> Read<()> {
        if self.take_while(u8::is_ascii_digit) > 0 { Ok(()) } else { Err(self.fault("expected a digit")) }
    }

    /// An int if it is written as one and fits, and otherwise a real.
    fn number(&mut self) -> Read<Value> {
        let start = self.offset;
        self.take(b"-");
        if !self.take(b"0") {
            self.digits()?;
        } else if self.take_while(u8::is_ascii_digit) > 0 {
            return Err(self.fault_at(start, "a number cannot have a leading zero"));
        }
        if self.take(b".") {
            self.digits()?;
        }
        if self.take(b"e") || self.take(b"E") {
            let _ = self.take(b"+") || self.take(b"-");
            self.digits()?;
        }
        let text = &self.text[start..self.offset];
        let real = || rounding_to_nearest(|| parse_real(text)).filter(|real| real.is_finite()).map(Value::from);
        let number = str::from_utf8(text).ok().and_then(|text| text.parse::<i64>().ok()).map(Value::from).or_else(real);
        number.ok_or_else(|| self.fault_at(start, "the number is too large for a real"))
    }

    /// The four digits after `\u`.
    fn code_unit(&mut self) -> Read<u16> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.text.get(self.offset).and_then(|byte| char::from(*byte).to_digit(16));
            let digit = digit.ok_or_else(|| self.fault("expected a hexadecimal digit"))?;
            self.offset += 1;
            Ok(unit << 4 | digit as u16)
        })
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Read<char> {
        let start = self.offset - 1;
        if self.take(b"u") {
            let first = self.code_unit()?;
            let second = if (0xD800..0xDC00).contains(&first) && self.take(b"\\u") { self.code_unit()? } else { 0 };
            let character = char::decode_utf16([first, second]).next().and_then(Result::ok);
            return character.ok_or_else(|| self.fault_at(start, "half of a surrogate pair"));
        }
        let character = match self.text.get(self.offset) {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(*byte),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0C',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => return Err(self.fault("an unknown escape")),
        };
        self.offset += 1;
        Ok(character)
    }

    /// Reads what follows an opening quote into `self.string`.
    fn rest_of_string(&mut self) -> Read<()> {
        self.string.clear();
        loop {
            let (rest, watch) = (&self.text[self.offset..], self.vm.watch());
            let plain = &rest[..watch.count_leading(rest, |byte| !matches!(byte, ..b' ' | b'"' | b'\\'))?];
            if let Some(valid) = first_invalid(watch, plain)? {
                return Err(self.fault_at(self.offset + valid, "invalid UTF-8"));
            }
            self.offset += plain.len();
            self.string.write(plain)?;
            if self.take(b"\"") {
                return Ok(());
            } else if !self.take(b"\\") {
                return Err(self.fault("a control character in a string must be escaped"));
            }
            let character = self.escape()?;
            self.string.write(character)?;
        }
    }

    /// A plain value, or an empty container whose opening bracket has been read.
    fn begin(&mut self) -> Read<Value> {
        self.skip_space();
        Ok(match self.text.get(self.offset) {
            Some(b'-' | b'0'..=b'9') => self.number()?,
            _ if self.take(b"\"") => {
                self.rest_of_string()?;
                self.vm.string(&self.string)?.into()
            }
            _ if self.take(b"[") => Array::with_capacity(self.vm.engine(), 0)?.into(),
            _ if self.take(b"{") => Table::dict(self.vm.engine(), 0)?.into(),
            _ if self.take(b"true") => true.into(),
            _ if self.take(b"false") => false.into(),
            _ if self.take(b"null") => Value::NULL,
            _ => return Err(self.fault("expected a value")),
        })
    }

    /// A key and its colon.
    fn key(&mut self) -> Read<Value> {
        if !self.take_after_space(b"\"") {
            return Err(self.fault("expected a key in double quotes"));
        }
        self.rest_of_string()?;
        if !self.take_after_space(b":") {
            return Err(self.fault("expected ':'"));
        }
        Ok(self.vm.name(&*self.string)?.into())
    }

    /// Adds the next entry to `container` and returns its value, or reads the closing bracket.
    fn entry(&mut self, container: &Container) -> Read<Option<Value>> {
        let is_array = matches!(container, Container::Array(_));
        if self.take_after_space(if is_array { b"]" } else { b"}" }) {
            return Ok(None);
        }
        if container.len() > 0 && !self.take(b",") {
            return Err(self.fault(if is_array { "expected ',' or ']'" } else { "expected ',' or '}'" }));
        }
        let key = if is_array { Value::NULL } else { self.key()? };
        let value = self.begin()?;
        container.add(&key, value.clone())?;
        Ok(Some(value))
    }
}

pub(super) fn decode(vm: &Context, text: &[u8]) -> Read<Value> {
    if let [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] = text {
        return Err(Fault::Json { line: 1, column: 1, problem: "the text is UTF-16, and JSON must be UTF-8" });
    }
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let mut reader = Reader { vm, text, offset: 0, string: vm.buffer() };
    let (root, mut open) = (reader.begin()?, vm.list());
    open.extend(Container::of(&root))?;
    while let Some(container) = open.last() {
        vm.watch().check()?;
        match reader.entry(container)? {
            Some(value) => open.extend(Container::of(&value))?,
            None => drop(open.pop()),
        }
    }
    reader.skip_space();
    if reader.offset < text.len() { Err(reader.fault("there is more text after the value")) } else { Ok(root) }
}
