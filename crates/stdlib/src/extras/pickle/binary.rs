//! The binary form, which `docs/formats.md` lays out.
//!
//! A container is only named where it first appears, and its contents follow the root in the order of those first
//! appearances. So both directions are one flat loop, and a later appearance, even inside itself, is just its number.

use super::{Fault, refuse};
use crate::extras::container::{Container, Reached};
use sgs_vm::{Array, Buffer, Context, List, Result, Str, Table, Value, View};

/// No JSON text starts with this byte, and a transfer that is not 8-bit clean damages it.
const MAGIC: &[u8] = b"\x89SGP";
const VERSION: u8 = 1;
const CHECKSUM_SIZE: usize = 4;

/// The byte that a value starts with.
mod tag {
    pub const NULL: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const INT: u8 = 3;
    pub const REAL: u8 = 4;
    pub const STRING: u8 = 5;
    pub const KNOWN_STRING: u8 = 6;
    pub const ARRAY: u8 = 7;
    pub const DICT: u8 = 8;
    pub const MAP: u8 = 9;
    pub const KNOWN_CONTAINER: u8 = 10;
}

struct Writer<'a> {
    vm: &'a Context,
    out: Buffer,
    /// The strings so far, as keys in order.
    strings: Table,
    containers: &'a Reached,
}

impl Writer<'_> {
    fn number(&mut self, mut number: u64) -> Result<()> {
        while number >= 0x80 {
            self.out.push(number as u8 | 0x80)?;
            number >>= 7;
        }
        self.out.push(number as u8)
    }

    fn tagged(&mut self, tag: u8, number: u64) -> Result<()> {
        self.out.push(tag)?;
        self.number(number)
    }

    fn value(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Null => self.out.push(tag::NULL),
            View::Bool(truth) => self.out.push(if truth { tag::TRUE } else { tag::FALSE }),
            View::Int(int) => self.tagged(tag::INT, ((int << 1) ^ (int >> 63)) as u64),
            View::Real(real) => self.out.write(([tag::REAL], real.to_le_bytes())),
            View::String(string) => match self.strings.position(value) {
                Some(number) => self.tagged(tag::KNOWN_STRING, number as u64),
                None => {
                    self.strings.set(value, Value::NULL)?;
                    self.tagged(tag::STRING, string.len() as u64)?;
                    self.out.write(string)
                }
            },
            _ => match self.containers.number_of(value) {
                Some(number) => self.tagged(tag::KNOWN_CONTAINER, number as u64),
                None => {
                    self.containers.meet(value)?;
                    self.out.push(match Container::of(value).ok_or_else(|| refuse(self.vm, value))? {
                        Container::Array(_) => tag::ARRAY,
                        Container::Table(table) if table.is_map() => tag::MAP,
                        Container::Table(_) => tag::DICT,
                    })
                }
            },
        }
    }
}

pub fn encode(vm: &Context, root: Value) -> Result<Str> {
    let containers = &Reached::new(vm)?;
    let mut writer = Writer { vm, out: vm.buffer(), strings: Table::map(vm.engine(), 0)?, containers };
    writer.out.write((MAGIC, [VERSION]))?;
    writer.value(&root)?;
    for container in containers.iter() {
        writer.number(container.len() as u64)?;
        match container {
            Container::Array(array) => array.items().try_for_each(|item| writer.value(&item?))?,
            Container::Table(table) => {
                for entry in table.entries() {
                    let (key, value) = entry?;
                    writer.value(&key).and_then(|()| writer.value(&value))?;
                }
            }
        }
    }
    let checksum = crc32fast::hash(&writer.out);
    writer.out.write(checksum.to_le_bytes())?;
    vm.finish_string(&writer.out)
}

type Read<T> = std::result::Result<T, Fault>;

struct Reader<'a> {
    vm: &'a Context,
    data: &'a [u8],
    offset: usize,
    strings: List<Value>,
    /// The containers that are emptied when the reader goes, so that cycles that nobody got are not left behind.
    containers: List<Container>,
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        self.containers.iter().for_each(Container::clear);
    }
}

impl<'a> Reader<'a> {
    fn new(vm: &'a Context, data: &'a [u8]) -> Self {
        Self { vm, data, offset: 0, strings: vm.list(), containers: vm.list() }
    }

    fn fault(&self, problem: &'static str) -> Fault {
        Fault::Binary { offset: self.offset, problem }
    }

    fn bytes(&mut self, count: usize) -> Read<&'a [u8]> {
        let bytes = self.data[self.offset..].get(..count).ok_or_else(|| self.fault("the data ends too early"))?;
        self.offset += count;
        Ok(bytes)
    }

    fn number(&mut self) -> Read<u64> {
        let mut number = 0_u128;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.bytes(1)?[0];
            number |= u128::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return u64::try_from(number).map_err(|_| self.fault("a number is too large"));
            }
        }
        Err(self.fault("a number is too large"))
    }

    fn size(&mut self) -> Read<usize> {
        Ok(usize::try_from(self.number()?).unwrap_or(usize::MAX))
    }

    fn container(&mut self, container: Container) -> Read<Value> {
        self.containers.push(container.clone())?;
        Ok(container.value().clone())
    }

    fn value(&mut self) -> Read<Value> {
        let engine = self.vm.engine();
        engine.watch().check()?;
        Ok(match self.bytes(1)?[0] {
            tag::NULL => Value::NULL,
            tag::FALSE => false.into(),
            tag::TRUE => true.into(),
            tag::INT => self.number().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))?.into(),
            tag::REAL => {
                f64::from_bits(self.bytes(8)?.iter().rfold(0, |bits, byte| bits << 8 | u64::from(*byte))).into()
            }
            tag::STRING => {
                let size = self.size()?;
                let string = Value::from(self.vm.string(self.bytes(size)?)?);
                self.strings.push(string.clone())?;
                string
            }
            tag::KNOWN_STRING => {
                let number = self.size()?;
                self.strings.get(number).ok_or_else(|| self.fault("a reference to no string"))?.clone()
            }
            tag::ARRAY => self.container(Container::Array(Array::with_capacity(engine, 0)?))?,
            tag::DICT => self.container(Container::Table(Table::dict(engine, 0)?))?,
            tag::MAP => self.container(Container::Table(Table::map(engine, 0)?))?,
            tag::KNOWN_CONTAINER => {
                let number = self.size()?;
                self.containers.get(number).ok_or_else(|| self.fault("a reference to no container"))?.value().clone()
            }
            _ => return Err(self.fault("an unknown kind of value")),
        })
    }

    fn fill(&mut self, container: &Container) -> Read<()> {
        let count = self.size()?;
        // Each entry takes a byte at least, so a false count cannot claim much more memory than the data has.
        if count > self.data.len() - self.offset {
            return Err(self.fault("the data ends too early"));
        }
        match container {
            Container::Array(array) => {
                array.reserve(count)?;
                (0..count).try_for_each(|_| Ok(array.push(self.value()?)?))
            }
            Container::Table(table) => (0..count).try_for_each(|_| {
                let key = self.value()?;
                if !table.is_map() && key.as_str().is_none() {
                    return Err(self.fault("the key of a dict is not a string"));
                }
                Ok(table.set(&key, self.value()?)?)
            }),
        }
    }

    fn document(&mut self) -> Read<Value> {
        if self.bytes(MAGIC.len() + 1)?[MAGIC.len()] != VERSION {
            return Err(Fault::Binary { offset: MAGIC.len(), problem: "the format is of a later release" });
        }
        self.bytes(CHECKSUM_SIZE)?;
        let (body, checksum) = self.data.split_at(self.data.len() - CHECKSUM_SIZE);
        if crc32fast::hash(body).to_le_bytes() != checksum {
            return Err(Fault::Binary {
                offset: body.len(),
                problem: "wrong checksum: the data is damaged or cut short",
            });
        }
        (self.data, self.offset) = (body, MAGIC.len() + 1);
        let root = self.value()?;
        let mut filled = 0;
        while let Some(container) = self.containers.get(filled).cloned() {
            self.fill(&container)?;
            filled += 1;
        }
        if self.offset < body.len() { Err(self.fault("there is more data after the value")) } else { Ok(root) }
    }
}

pub fn is_binary(data: &[u8]) -> bool {
    data.starts_with(MAGIC)
}

pub(super) fn decode(vm: &Context, data: &[u8]) -> Read<Value> {
    let mut reader = Reader::new(vm, data);
    let root = reader.document()?;
    reader.containers.clear();
    Ok(root)
}

pub fn is_valid(vm: &Context, data: &[u8]) -> bool {
    Reader::new(vm, data).document().is_ok()
}
