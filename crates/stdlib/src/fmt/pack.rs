//! Packing values into bytes and back. Each function walks the format twice: once to measure it, and once to work.

use sgs_vm::native::{Pushed, Rest};
use sgs_vm::{Array, Context, Dialect, Failed, Result, Str, Value, Watch};

/// What one value is in the bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Unsigned,
    Signed,
    Single,
    Double,
    Text,
    /// Zeros, which stand for no value.
    Padding,
}

/// A letter of a format, with the count and the modes that apply to it.
#[derive(Clone, Copy)]
struct Field {
    kind: Kind,
    /// The bytes of each repeat.
    size: u64,
    repeats: u64,
    big_endian: bool,
}

/// The fields of a format. They end early at a stop, so a check follows each loop over them.
struct Fields<'a> {
    watch: Watch,
    rest: std::iter::Enumerate<std::slice::Iter<'a, u8>>,
    big_endian: bool,
    integer: Kind,
    /// The offset of the first character so far that means nothing. The 0.9 manual allows those.
    first_invalid: Option<usize>,
}

const HOST_IS_BIG_ENDIAN: bool = cfg!(target_endian = "big");

impl<'a> Fields<'a> {
    fn new(vm: &'a Context, format: &'a [u8]) -> Self {
        Self {
            watch: vm.watch(),
            rest: format.iter().enumerate(),
            big_endian: HOST_IS_BIG_ENDIAN,
            integer: Kind::Unsigned,
            first_invalid: None,
        }
    }

    fn field(&self, letter: u8, count: u64) -> Option<Field> {
        let (kind, size, repeats) = match letter {
            b'c' => (self.integer, 1, count),
            b'w' => (self.integer, 2, count),
            b'l' => (self.integer, 4, count),
            b'q' => (self.integer, 8, count),
            b'p' => (self.integer, size_of::<usize>() as u64, count),
            b'f' => (Kind::Single, 4, count),
            b'd' => (Kind::Double, 8, count),
            b's' => (Kind::Text, count, 1),
            b'x' => (Kind::Padding, count, 1),
            _ => return None,
        };
        Some(Field { kind, size, repeats, big_endian: self.big_endian })
    }

    /// Each field as often as it repeats.
    fn unrolled(self) -> impl Iterator<Item = Result<Field>> {
        self.watch.over(self.flat_map(|field| std::iter::repeat_n(field, field.repeats as usize)))
    }
}

impl Iterator for Fields<'_> {
    type Item = Field;

    #[inline(always)]
    fn next(&mut self) -> Option<Field> {
        let mut count = 0_u64;
        loop {
            self.watch.check().ok()?;
            let (offset, &character) = self.rest.next()?;
            match character {
                b'0'..=b'9' => {
                    count = count.saturating_mul(10).saturating_add((character - b'0').into());
                    continue;
                }
                b' ' | b'\t' | b'\r' | b'\n' => continue,
                b'<' | b'>' => self.big_endian = character == b'>',
                b'=' | b'@' => self.big_endian = HOST_IS_BIG_ENDIAN == (character == b'='),
                b'+' => self.integer = Kind::Unsigned,
                b'-' => self.integer = Kind::Signed,
                b'#' => {}
                letter => match self.field(letter, count.max(1)) {
                    Some(field) => return Some(field),
                    None => _ = self.first_invalid.get_or_insert(offset),
                },
            }
            count = 0;
        }
    }
}

/// What a format adds up to. The sums stop at the largest int.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// The number of values.
    pub values: i64,
    /// The number of bytes.
    pub bytes: i64,
}

impl Totals {
    /// Measures `format`, and warns of the first character in it that means nothing.
    pub fn of(vm: &Context, format: &[u8]) -> Result<Self> {
        let mut totals = Self::default();
        let mut fields = Fields::new(vm, format);
        for field in &mut fields {
            totals.bytes = totals.bytes.saturating_add_unsigned(field.size.saturating_mul(field.repeats));
            if field.kind != Kind::Padding {
                totals.values = totals.values.saturating_add_unsigned(field.repeats);
            }
        }
        if let Some(offset) = fields.first_invalid.filter(|_| vm.engine().dialect() != Dialect::V09) {
            // The original counts from 1, and names the place after the character.
            vm.warn(("invalid character at position ", offset + 2, " (there might be more)"));
        }
        vm.watch().check().map(|()| totals)
    }
}

impl Field {
    /// Writes `value` over the zeros in `bytes`. None if it does not convert.
    fn pack(self, vm: &Context, value: &Value, bytes: &mut [u8]) -> Option<()> {
        let bits = match self.kind {
            Kind::Unsigned | Kind::Signed => vm.parse_int(value)? as u64,
            Kind::Single => (vm.parse_real(value)? as f32).to_bits().into(),
            Kind::Double => vm.parse_real(value)?.to_bits(),
            Kind::Text | Kind::Padding => {
                let text = vm.parse_string(value)?;
                let length = text.len().min(bytes.len());
                bytes[..length].copy_from_slice(&text[..length]);
                return Some(());
            }
        };
        bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
        if self.big_endian {
            bytes.reverse();
        }
        Some(())
    }

    fn unpack(self, vm: &Context, bytes: &[u8]) -> Result<Value> {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = || if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        Ok(match self.kind {
            Kind::Unsigned => (bits() as i64).into(),
            Kind::Signed => {
                let unused = 64 - 8 * self.size;
                ((bits() << unused) as i64 >> unused).into()
            }
            Kind::Single => f64::from(f32::from_bits(bits() as u32)).into(),
            Kind::Double => f64::from_bits(bits()).into(),
            Kind::Text | Kind::Padding => vm.string(bytes)?.into(),
        })
    }
}

/// `fmt_pack_count`
pub fn count(vm: &Context, format: Str) -> Result<i64> {
    Ok(Totals::of(vm, &format)?.values)
}

/// `fmt_pack_size`
pub fn size(vm: &Context, format: Str) -> Result<i64> {
    Ok(Totals::of(vm, &format)?.bytes)
}

/// `fmt_pack`
pub fn pack(vm: &Context, format: Str, values: Rest) -> Result<Str> {
    let totals = Totals::of(vm, &format)?;
    if totals.values > values.len() as i64 {
        let expected = totals.values.saturating_add(1);
        return Err(vm.warn(("expected at least ", expected, " arguments, got ", values.len() + 1, "\n")));
    }
    let mut values = values.items(vm);
    let mut is_complete = true;
    let packed = vm.build_string(usize::try_from(totals.bytes).unwrap_or(usize::MAX), |mut unwritten| {
        for field in Fields::new(vm, &format).unrolled() {
            let field = field?;
            let bytes;
            (bytes, unwritten) = unwritten.split_at_mut(field.size as usize);
            if field.kind != Kind::Padding
                && field.pack(vm, &values.next().transpose()?.unwrap_or_default(), bytes).is_none()
            {
                vm.warn("error in arguments, could not read all");
                is_complete = false;
                break;
            }
        }
        vm.watch().check()
    })?;
    if is_complete || vm.engine().dialect() != Dialect::V09 { Ok(packed) } else { Err(Failed) }
}

/// `fmt_unpack`
pub fn unpack(vm: &Context, format: Str, data: Str) -> Result<Pushed> {
    let totals = Totals::of(vm, &format)?;
    if totals.bytes > data.len() as i64 {
        return Err(vm.warn("not enough data to successfully unpack"));
    }
    let mut unread = data.as_bytes();
    let mut unpack_each = |keep: &dyn Fn(Value) -> Result<()>| {
        for field in Fields::new(vm, &format).unrolled() {
            let field = field?;
            let bytes = unread.split_off(..field.size as usize).ok_or(Failed)?;
            if field.kind != Kind::Padding {
                keep(field.unpack(vm, bytes)?)?;
            }
        }
        vm.watch().check()
    };
    if format.contains(&b'#') && vm.engine().dialect() != Dialect::V09 {
        unpack_each(&|value| vm.push(value))?;
        return Ok(Pushed(totals.values as usize));
    }
    let array = Array::with_capacity(vm.engine(), totals.values as usize)?;
    unpack_each(&|value| array.push(value))?;
    vm.push(array).map(|()| Pushed(1))
}
