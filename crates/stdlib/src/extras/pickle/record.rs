//! Struct templates: numbers packed as C lays them out, without padding. Unlike `fmt_pack`, a template repeats over an
//! array of any number of records, and refuses both a field that it does not know and a number that does not fit.

use crate::extras::number::Number;
use sgs_vm::{Array, Context, List, Result, Str, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy)]
struct Field {
    kind: Kind,
    size: usize,
    big_endian: bool,
}

impl Field {
    /// Reads a name such as `u8`, `s32` or `f64be`.
    fn named(name: &[u8]) -> Option<Self> {
        let (name, big_endian) = match name {
            [name @ .., order @ (b'l' | b'b'), b'e'] => (name, *order == b'b'),
            _ => (name, cfg!(target_endian = "big")),
        };
        let kind = match name.first()? {
            b'u' => Kind::Unsigned,
            b's' => Kind::Signed,
            b'f' => Kind::Float,
            _ => return None,
        };
        let size = match &name[1..] {
            b"8" if kind != Kind::Float => 1,
            b"16" if kind != Kind::Float => 2,
            b"32" => 4,
            b"64" => 8,
            _ => return None,
        };
        Some(Self { kind, size, big_endian })
    }

    /// The number in the low bits of `bits`.
    fn number(self, bits: u64) -> Number {
        let unused = 64 - 8 * self.size;
        match self.kind {
            Kind::Unsigned => Number::Int((bits << unused >> unused) as i64),
            Kind::Signed => Number::Int((bits << unused) as i64 >> unused),
            Kind::Float if self.size == 4 => Number::Real(f32::from_bits(bits as u32).into()),
            Kind::Float => Number::Real(f64::from_bits(bits)),
        }
    }

    /// The bits of `number`, if it fits.
    fn bits(self, number: Number) -> Option<u64> {
        let bits = match (self.kind, number) {
            (Kind::Float, _) if self.size == 4 => return Some((number.real() as f32).to_bits().into()),
            (Kind::Float, _) => return Some(number.real().to_bits()),
            (_, Number::Int(int)) => int as u64,
            (_, Number::Real(real)) => real as i64 as u64,
        };
        self.number(bits).compare(number)?.is_eq().then_some(bits)
    }

    /// How far each of its bytes, first to last, is shifted in its bits.
    fn shifts(self) -> impl Iterator<Item = usize> {
        (0..self.size).map(move |index| 8 * if self.big_endian { self.size - 1 - index } else { index })
    }
}

fn fields(vm: &Context, template: &[u8]) -> Result<List<Field>> {
    let mut fields = vm.list();
    let mut rest = template;
    loop {
        rest = &rest[vm.watch().count_leading(rest, |byte| byte.is_ascii_whitespace())?..];
        let size = vm.watch().count_leading(rest, |byte| !byte.is_ascii_whitespace())?;
        let Some(name) = rest.split_off(..size).filter(|name| !name.is_empty()) else { break };
        fields.push(Field::named(name).ok_or_else(|| vm.warn(("unknown field '", name, "' in the template")))?)?;
    }
    if fields.is_empty() { Err(vm.warn("the template has no fields")) } else { Ok(fields) }
}

fn total_size(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.size).sum()
}

pub fn size(vm: &Context, template: Str) -> Result<usize> {
    Ok(total_size(&fields(vm, &template)?))
}

pub fn encode(vm: &Context, numbers: Array, template: Str) -> Result<Str> {
    let (fields, mut out) = (fields(vm, &template)?, vm.buffer());
    if !numbers.len().is_multiple_of(fields.len()) {
        return Err(vm.warn((numbers.len(), " numbers do not fill records of ", fields.len(), " fields")));
    }
    for (index, (item, field)) in numbers.items().zip(fields.iter().cycle()).enumerate() {
        let number = Number::of(&item?).ok_or_else(|| vm.warn(("item ", index, " is not a number")))?;
        let bits = field.bits(number).ok_or_else(|| vm.warn(("item ", index, " does not fit in its field")))?;
        out.extend(field.shifts().map(|shift| (bits >> shift) as u8))?;
    }
    vm.finish_string(&out)
}

pub fn decode(vm: &Context, data: Str, template: Str) -> Result<Array> {
    let fields = fields(vm, &template)?;
    let size = total_size(&fields);
    if !data.len().is_multiple_of(size) {
        return Err(vm.warn((data.len(), " bytes do not fill records of ", size, " bytes")));
    }
    let mut bytes = data.iter();
    let read = |field: &Field| {
        let bits = field.shifts().zip(&mut bytes).fold(0, |bits, (shift, byte)| bits | u64::from(*byte) << shift);
        Value::from(field.number(bits))
    };
    vm.array_of(fields.iter().cycle().take(data.len() / size * fields.len()).map(read))
}
