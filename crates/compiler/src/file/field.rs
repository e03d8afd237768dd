//! How each type of [`crate::bytecode`] is stored in our format.
//!
//! One table per enum drives both directions, so that they cannot disagree. The numbers in the tables are the format:
//! add new ones, and never change or reuse one.

use super::LoadError;
use super::reader::{ENDS_EARLY, Reader};
use crate::bytecode::{
    Access, Binary, Cell, Comparison, Constant, ConstantId, Instruction, Label, Operand, Register, Test, Unary, Wait,
};

const TOO_LARGE: LoadError = LoadError::Damaged("number too large");

/// A value with a stored form of at least one byte.
pub(super) trait Field: Sized {
    fn write(&self, out: &mut Vec<u8>);
    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError>;
}

/// LEB128: seven bits to a byte, lowest first, with the top bit set on all but the last.
impl Field for u64 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = input.byte()?;
            let bits = u64::from(byte & 0x7f);
            if bits << shift >> shift != bits {
                break;
            }
            value |= bits << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(TOO_LARGE)
    }
}

impl Field for u32 {
    fn write(&self, out: &mut Vec<u8>) {
        u64::from(*self).write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        u64::read(input)?.try_into().map_err(|_| TOO_LARGE)
    }
}

/// Zigzag: the sign is the lowest bit, so that small negative numbers are short too.
impl Field for i64 {
    fn write(&self, out: &mut Vec<u8>) {
        ((self << 1) ^ (self >> 63)).cast_unsigned().write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        u64::read(input).map(|bits| (bits >> 1).cast_signed() ^ -(bits & 1).cast_signed())
    }
}

impl Field for f64 {
    fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_le_bytes());
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        input.array().map(f64::from_le_bytes)
    }
}

impl Field for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        match input.byte()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(LoadError::Damaged("unknown flag")),
        }
    }
}

/// Reads a count of things that take a byte or more each, so that it cannot ask for more than the input justifies.
fn read_length(input: &mut Reader<'_>) -> Result<usize, LoadError> {
    usize::try_from(u64::read(input)?).ok().filter(|&length| length <= input.0.len()).ok_or(ENDS_EARLY)
}

impl Field for Vec<u8> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        out.extend_from_slice(self);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        let length = read_length(input)?;
        input.bytes(length).map(<[u8]>::to_vec)
    }
}

pub(super) fn write_list<T: Field>(items: &[T], out: &mut Vec<u8>) {
    (items.len() as u64).write(out);
    items.iter().for_each(|item| item.write(out));
}

pub(super) fn read_list<T: Field>(input: &mut Reader<'_>) -> Result<Vec<T>, LoadError> {
    (0..read_length(input)?).map(|_| T::read(input)).collect()
}

impl<T: Field> Field for Box<[T]> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        read_list(input).map(Vec::into_boxed_slice)
    }
}

impl<T: Field> Field for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        bool::read(input)?.then(|| T::read(input)).transpose()
    }
}

/// The kind shares a number with the index, so that most operands take one byte.
impl Field for Operand {
    fn write(&self, out: &mut Vec<u8>) {
        let (index, kind) = match *self {
            Self::Register(Register(index)) => (index, 0),
            Self::Spent(Register(index)) => (index, 1),
            Self::Constant(ConstantId(index)) => (index, 2),
        };
        (u64::from(index) * 3 + kind).write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        let number = u64::read(input)?;
        let index = u32::try_from(number / 3).map_err(|_| TOO_LARGE)?;
        Ok(match number % 3 {
            0 => Self::Register(Register(index)),
            1 => Self::Spent(Register(index)),
            _ => Self::Constant(ConstantId(index)),
        })
    }
}

macro_rules! indices {
    ($($index:ident),*) => {$(
        impl Field for $index {
            fn write(&self, out: &mut Vec<u8>) {
                self.0.write(out);
            }

            fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
                u32::read(input).map(Self)
            }
        }
    )*};
}

indices!(Register, ConstantId, Cell, Label);

/// Stores an enum as the number of its variant, and then the variant's fields in the order listed.
macro_rules! variants {
    ($type:ident, $unknown:literal: $($number:literal => $variant:ident $({ $($field:ident),* })? $(($inner:ident))?),* $(,)?) => {
        impl Field for $type {
            fn write(&self, out: &mut Vec<u8>) {
                match self {$(
                    Self::$variant $({ $($field),* })? $(($inner))? => {
                        out.push($number);
                        $($($field.write(out);)*)?
                        $($inner.write(out);)?
                    }
                )*}
            }

            fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
                match input.byte()? {
                    $($number => {
                        $($(let $field = Field::read(input)?;)*)?
                        $(let $inner = Field::read(input)?;)?
                        Ok(Self::$variant $({ $($field),* })? $(($inner))?)
                    })*
                    _ => Err(LoadError::Damaged($unknown)),
                }
            }
        }
    };
}

variants!(Constant, "unknown type of constant":
    0 => Null, 1 => Bool(value), 2 => Int(value), 3 => Real(value), 4 => String(value), 5 => Function(index));
variants!(Unary, "unknown operator": 0 => Negate, 1 => Not, 2 => Invert, 3 => Increment, 4 => Decrement);
variants!(Binary, "unknown operator":
    0 => Add, 1 => Subtract, 2 => Multiply, 3 => Divide, 4 => Modulo,
    5 => And, 6 => Or, 7 => Xor, 8 => ShiftLeft, 9 => ShiftRight, 10 => Order);
variants!(Comparison, "unknown comparison":
    0 => Equal, 1 => NotEqual, 2 => Same, 3 => NotSame, 4 => Less, 5 => LessOrEqual, 6 => Greater, 7 => GreaterOrEqual);
variants!(Test, "unknown test": 0 => True, 1 => False, 2 => Null, 3 => NotNull);
variants!(Access, "unknown kind of access": 0 => Index, 1 => Property);
variants!(Wait, "unknown kind of wait": 0 => Any, 1 => All);
variants!(Instruction, "unknown instruction":
    0 => Move { to, from },
    1 => Unary { operator, to, operand },
    2 => Binary { operator, to, left, right },
    3 => Compare { comparison, to, left, right },
    4 => Concat { to, parts },
    5 => Jump { target },
    6 => JumpIf { test, value, target },
    7 => JumpIfCompare { comparison, outcome, left, right, target },
    8 => GetGlobal { to, name },
    9 => SetGlobal { name, value },
    10 => GetCell { to, cell },
    11 => SetCell { cell, value },
    12 => Get { access, to, object, key },
    13 => Set { access, object, key, value },
    14 => GetMethod { base, object, name },
    15 => Call { base, has_this, arguments, results },
    16 => Construct { base, arguments },
    17 => Return { values },
    18 => NewArray { to, first, count },
    19 => Append { array, value },
    20 => NewDict { to, first, keys },
    21 => NewMap { to },
    22 => NewClosure { to, function, cells },
    23 => NewClass { to, name, parent },
    24 => RegisterSymbol { name, value },
    25 => IterateStart { iterator, source },
    26 => IterateNext { iterator, key, value, body },
    27 => WaitStart,
    28 => WaitCheck { wait, result, subject },
    29 => AbortThread { subject },
    30 => WaitYield { target },
);
