//! Parser objects: the constructors, members and methods that scripts see of a [`Stream`].

use std::ffi::CStr;

use sgs_vm::native::{Arguments, Callable, Parse, This};
use sgs_vm::{Access, Callbacks, Context, Failed, Instance, ObjectType, Reply, Result, Status, Str, Value, native};

use super::class::Class;
use super::stream::{ReadError, Stream};
use crate::io::File;

/// How many bytes a parser asks its source for, unless the script says otherwise.
const DEFAULT_CHUNK_SIZE: i64 = 1024;

/// The most characters of a number, unless the script says otherwise.
const DEFAULT_NUMBER_LENGTH: i64 = 128;

type Parser = This<Instance<Stream>>;

impl ObjectType for Stream {
    const NAME: &'static CStr = c"fmtstream";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES.and(Callbacks::GET);

    fn mark(&self, vm: &Context) {
        vm.mark(&self.source.get());
    }

    fn clear(&self) {
        self.source.set(Value::NULL);
    }

    fn get(&self, vm: &Context, key: &Value, _: Access) -> Reply<Value> {
        let method = match vm.parse_string(key).ok_or(Status::NOT_FOUND)?.as_bytes() {
            b"at_end" => return Ok(self.at_end().into()),
            b"stream_offset" => return Ok(self.offset().into()),
            b"read" => native!("fmtstream.read", read),
            b"getchar" => native!("fmtstream.getchar", get_character),
            b"readcc" => native!("fmtstream.readcc", read_class),
            b"skipcc" => native!("fmtstream.skipcc", skip_class),
            // The original's messages give it this name.
            b"check" => native!("fmtstream.skipcc", check),
            b"read_real" => native!("fmtstream.read_real", |vm: &Context| REAL.read(vm)),
            b"read_int" => native!("fmtstream.read_int", |vm: &Context| INTEGER.read(vm)),
            b"read_binary_int" => native!("fmtstream.read_binary_int", |vm: &Context| BINARY.read(vm)),
            b"read_octal_int" => native!("fmtstream.read_octal_int", |vm: &Context| OCTAL.read(vm)),
            b"read_decimal_int" => native!("fmtstream.read_decimal_int", |vm: &Context| DECIMAL.read(vm)),
            b"read_hex_int" => native!("fmtstream.read_hex_int", |vm: &Context| HEX.read(vm)),
            _ => return Err(Status::NOT_FOUND),
        };
        Ok(method.value())
    }
}

/// A count from a script, for which a negative number means none.
fn to_count(number: i64) -> usize {
    usize::try_from(number.max(0)).unwrap_or(usize::MAX)
}

fn chunk_size(vm: &Context, size: Option<i64>) -> Result<usize> {
    match size.unwrap_or(DEFAULT_CHUNK_SIZE) {
        ..=0 => Err(vm.warn("buffer size must be positive")),
        size => Ok(to_count(size)),
    }
}

/// `fmt_parser`
pub fn over_callable(vm: &Context, source: Callable, size: Option<i64>) -> Result<Instance<Stream>> {
    Instance::new(vm.engine(), Stream::from_source(source.0, chunk_size(vm, size)?))
}

/// `fmt_string_parser`. The whole string is at hand, so the buffer size is only checked.
pub fn over_string(vm: &Context, text: Str, offset: Option<i64>, size: Option<i64>) -> Result<Instance<Stream>> {
    chunk_size(vm, size)?;
    if offset.is_some_and(i64::is_negative) {
        return Err(vm.warn("offset must not be negative"));
    }
    Instance::new(vm.engine(), Stream::from_string(text, offset.map_or(0, to_count)))
}

/// A file object, which the original's warning does not call by its name.
pub struct ParsedFile(Value);

impl Parse for ParsedFile {
    const EXPECTED: &'static str = "custom object";

    fn parse(_: &Context, value: Value) -> Option<Self> {
        Instance::<File>::from_value(&value).map(|_| Self(value))
    }
}

/// `fmt_file_parser`
pub fn over_file(vm: &Context, ParsedFile(file): ParsedFile, size: Option<i64>) -> Result<Instance<Stream>> {
    Instance::new(vm.engine(), Stream::from_source(file, chunk_size(vm, size)?))
}

fn report(vm: &Context, error: ReadError) -> Failed {
    match error {
        ReadError::BadChunk => vm.warn("unexpected read error"),
        ReadError::Failed => Failed,
    }
}

fn read_while(
    vm: &Context,
    stream: &Stream,
    prefix: &str,
    limit: usize,
    accepts: impl FnMut(u8) -> bool,
) -> Result<Str> {
    let mut text = vm.buffer();
    text.write(prefix)?;
    stream.consume(vm, limit, accepts, |piece| text.write(piece)).map_err(|error| report(vm, error))?;
    vm.finish_string(&text)
}

fn read(vm: &Context, parser: Parser, count: i64) -> Result<Str> {
    read_while(vm, &parser, "", to_count(count), |_| true)
}

fn get_character(vm: &Context, parser: Parser, peek: Option<bool>, as_int: Option<bool>) -> Result<Value> {
    let mut next = None;
    let look = |byte| {
        next = Some(byte);
        peek != Some(true)
    };
    parser.consume(vm, 1, look, |_| Ok(())).map_err(|error| report(vm, error))?;
    // The end is C's `EOF`, as an int or cut to a byte.
    if as_int == Some(true) {
        Ok(next.map_or(-1, i64::from).into())
    } else {
        Ok(vm.engine().character(next.unwrap_or(0xFF))?.into())
    }
}

fn parse_class(vm: &Context, class: &[u8]) -> Result<Class> {
    Class::parse(vm.watch(), class)?.ok_or_else(|| vm.warn("error in character class"))
}

fn read_class(vm: &Context, parser: Parser, class: Str, limit: Option<i64>) -> Result<Str> {
    let class = parse_class(vm, &class)?;
    read_while(vm, &parser, "", limit.map_or(usize::MAX, to_count), |byte| class.contains(byte))
}

fn skip_class(vm: &Context, parser: Parser, class: Str, limit: Option<i64>) -> Result<usize> {
    let class = parse_class(vm, &class)?;
    let skipped = parser.consume(vm, limit.map_or(usize::MAX, to_count), |byte| class.contains(byte), |_| Ok(()));
    skipped.map_err(|error| match error {
        ReadError::BadChunk => vm.warn("fmtstream.skipcc(): unexpected read error"),
        ReadError::Failed => Failed,
    })
}

fn check(vm: &Context, parser: Parser, text: Str, ignore_case: Option<bool>, partial: Option<bool>) -> Result<Value> {
    let mut expected = text.iter();
    let is_next = |byte: u8| {
        expected
            .next()
            .is_some_and(|next| byte == *next || ignore_case == Some(true) && byte.eq_ignore_ascii_case(next))
    };
    let matched = parser.consume(vm, text.len(), is_next, |_| Ok(())).map_err(|error| report(vm, error))?;
    Ok(if partial == Some(true) { matched.into() } else { (matched == text.len()).into() })
}

/// One way to write a number.
struct Notation {
    /// What makes the language read the digits in their base.
    prefix: &'static str,
    characters: Class,
    convert: fn(&Context, &Value) -> Value,
}

const REAL: Notation = Notation { convert: |vm, text| vm.to_real(text).into(), ..Notation::integer("", b"-+0-9.eE") };
const INTEGER: Notation = Notation::integer("", b"-+0-9A-Fa-fxob");
const BINARY: Notation = Notation::integer("0b", b"01");
const OCTAL: Notation = Notation::integer("0o", b"0-7");
const DECIMAL: Notation = Notation::integer("", b"-+0-9");
const HEX: Notation = Notation::integer("0x", b"0-9a-fA-F");

impl Notation {
    const fn integer(prefix: &'static str, class: &[u8]) -> Self {
        Self { prefix, characters: Class::listing(class), convert: |vm, text| vm.to_int(text).into() }
    }

    /// The method `read_*(convert = true, limit = 128)`.
    fn read(&self, vm: &Context) -> Result<Value> {
        let mut arguments = Arguments::new(vm);
        let (parser, convert, limit): (Parser, Option<bool>, Option<i64>) =
            (arguments.take()?, arguments.take()?, arguments.take()?);
        let limit = to_count(limit.unwrap_or(DEFAULT_NUMBER_LENGTH));
        let text = read_while(vm, &parser, self.prefix, limit, |byte| self.characters.contains(byte))?.into();
        Ok(if convert == Some(false) { text } else { (self.convert)(vm, &text) })
    }
}
