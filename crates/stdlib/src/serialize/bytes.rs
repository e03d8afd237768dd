//! What the binary formats share: plain values, and reading untrusted bytes. Numbers are little-endian.

use sgs_compiler::file;
use sgs_vm::{Access, Buffer, Context, Dialect, Failed, Function, Restriction, Result, Value, View, WorkArea};

/// The record of a value that refers to no other.
pub(super) const PLAIN: u8 = b'P';
/// The record that looks up a symbol.
pub(super) const SYMBOL: u8 = b'S';
/// The record that sets a member by index.
pub(super) const INDEX: u8 = b'[';
/// The record that sets a property.
pub(super) const PROPERTY: u8 = b'.';

/// The file that backtraces say a loaded function is in.
const FUNCTION_FILE: &[u8] = b"<anonymous>";

pub(super) fn member_tag(access: Access) -> u8 {
    if access == Access::Property { PROPERTY } else { INDEX }
}

pub(super) fn member_access(tag: u8) -> Access {
    if tag == PROPERTY { Access::Property } else { Access::Index }
}

/// The type bytes of plain values. Null, bool and int are 0, 1 and 2 in both dialects.
struct Types {
    real: u8,
    string: u8,
    function: u8,
}

const fn types(dialect: Dialect) -> Types {
    match dialect {
        Dialect::V09 => Types { real: 4, string: 8, function: 16 },
        Dialect::V14 => Types { real: 3, string: 4, function: 5 },
    }
}

/// Why data could not be loaded.
pub(super) enum Fault<'a> {
    Incomplete,
    Damaged,
    /// The global of this name is missing, or made no object.
    Constructor(&'a [u8]),
    Symbol(Value),
    Reported,
}

impl From<Failed> for Fault<'_> {
    fn from(_: Failed) -> Self {
        Self::Reported
    }
}

impl Fault<'_> {
    pub fn report(&self, vm: &Context) -> Failed {
        const FAILED: &str = "failed to unserialize: ";
        match self {
            Self::Incomplete => vm.warn((FAILED, "incomplete data")),
            Self::Damaged => vm.warn((FAILED, "error in data")),
            Self::Constructor(name) => vm.warn((FAILED, "could not create object from function '", *name, "'")),
            Self::Symbol(name) => match name.as_str() {
                Some(name) => vm.warn((FAILED, "could not map name to symbol '", name, "'")),
                None => Self::Damaged.report(vm),
            },
            Self::Reported => Failed,
        }
    }
}

pub(super) type Loaded<'a, T> = std::result::Result<T, Fault<'a>>;

/// Something that sound data would have provided.
#[inline]
pub(super) fn present<'a, T>(item: Option<T>) -> Loaded<'a, T> {
    item.ok_or(Fault::Damaged)
}

/// The value of the symbol `name`.
pub(super) fn look_up_symbol<'a>(vm: &Context, name: &Value) -> Loaded<'a, Value> {
    vm.engine().symbols()?.get(name).ok_or_else(|| Fault::Symbol(name.clone()))
}

/// Writes the record of a script function.
#[inline(never)]
pub(super) fn write_function(vm: &Context, out: &mut Buffer, function: &Function, dialect: Dialect) -> Result<()> {
    vm.with_work_area(|area| write_sized(out, types(dialect).function, &file::encode(&function.extract(area)?)))
}

#[inline]
fn write_sized(out: &mut Buffer, kind: u8, bytes: &[u8]) -> Result<()> {
    let [a, b, c, d] = (bytes.len() as u32).to_le_bytes();
    out.extend_from_slice(&[PLAIN, kind, a, b, c, d])?;
    out.extend_from_slice(bytes)
}

#[inline]
fn write_number(out: &mut Buffer, kind: u8, bytes: [u8; 8]) -> Result<()> {
    let mut record = [PLAIN, kind, 0, 0, 0, 0, 0, 0, 0, 0];
    record[2..].copy_from_slice(&bytes);
    out.extend_from_slice(&record)
}

/// Writes the record of null, a bool, a number or a string. False for anything else.
#[inline]
pub(super) fn write_scalar(out: &mut Buffer, value: &Value, dialect: Dialect) -> Result<bool> {
    match value.view() {
        View::Null => out.extend_from_slice(&[PLAIN, 0]),
        View::Bool(value) => out.extend_from_slice(&[PLAIN, 1, value.into()]),
        View::Int(value) => write_number(out, 2, value.to_le_bytes()),
        View::Real(value) => write_number(out, types(dialect).real, value.to_le_bytes()),
        View::String(text) => write_sized(out, types(dialect).string, text),
        _ => return Ok(false),
    }?;
    Ok(true)
}

/// What a [`PLAIN`] record holds, before anything is allocated for it.
pub(super) enum Plain<'a> {
    Immediate(Value),
    String(&'a [u8]),
    Function(&'a [u8]),
}

impl Plain<'_> {
    #[inline]
    pub fn load(self, vm: &Context) -> Result<Value> {
        match self {
            Self::Immediate(value) => Ok(value),
            Self::String(text) => vm.string(text).map(Value::from),
            Self::Function(bytecode) => load_function(vm, bytecode).map(Value::from),
        }
    }
}

#[inline(never)]
fn load_function(vm: &Context, bytecode: &[u8]) -> Result<Function> {
    vm.with_work_area(|area| load_function_in(vm, area, bytecode))
}

fn load_function_in(vm: &Context, area: WorkArea, bytecode: &[u8]) -> Result<Function> {
    vm.permit(Restriction::Bytecode)?;
    area.ensure_room_to_compile(bytecode.len())?;
    let program = file::decode(bytecode).map_err(|error| match (error, vm.engine().dialect()) {
        // 0.9 gives a saved function no header.
        (file::LoadError::NotBytecode, Dialect::V09) => {
            vm.warn("failed to unserialize function: damaged, or saved by SGScript 0.9; save it again from its source")
        }
        _ => vm.warn(format_args!("failed to unserialize function: {error}")),
    })?;
    Ok(vm.load_program(&program, FUNCTION_FILE)?)
}

/// The bytes that have not been read yet.
#[derive(Clone)]
pub(super) struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    #[inline]
    pub fn bytes(&mut self, length: usize) -> Loaded<'a, &'a [u8]> {
        self.0.split_off(..length).ok_or(Fault::Incomplete)
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> Loaded<'a, [u8; N]> {
        let (array, rest) = self.0.split_first_chunk().ok_or(Fault::Incomplete)?;
        self.0 = rest;
        Ok(*array)
    }

    #[inline]
    pub fn byte(&mut self) -> Loaded<'a, u8> {
        self.array().map(|[byte]| byte)
    }

    #[inline]
    pub fn number(&mut self) -> Loaded<'a, u32> {
        self.array().map(u32::from_le_bytes)
    }

    #[inline]
    pub fn numbers<const N: usize>(&mut self) -> Loaded<'a, [u32; N]> {
        let (numbers, _) = self.bytes(4 * N)?.as_chunks();
        Ok(std::array::from_fn(|index| u32::from_le_bytes(numbers[index])))
    }

    #[inline]
    pub fn real(&mut self) -> Loaded<'a, f64> {
        self.array().map(f64::from_le_bytes)
    }

    /// A name of `length` bytes, and the NUL after it.
    #[inline]
    pub fn name(&mut self, length: u8) -> Loaded<'a, &'a [u8]> {
        present(self.bytes(usize::from(length) + 1)?.strip_suffix(&[0]))
    }

    #[inline]
    pub fn sized(&mut self) -> Loaded<'a, &'a [u8]> {
        let length = self.number()?;
        self.bytes(length as usize)
    }

    /// The rest of a [`PLAIN`] record.
    #[inline]
    pub fn plain(&mut self, dialect: Dialect) -> Loaded<'a, Plain<'a>> {
        let types = types(dialect);
        Ok(match self.byte()? {
            0 => Plain::Immediate(Value::NULL),
            1 => Plain::Immediate((self.byte()? != 0).into()),
            2 => Plain::Immediate(i64::from_le_bytes(self.array()?).into()),
            kind if kind == types.real => Plain::Immediate(self.real()?.into()),
            kind if kind == types.string => Plain::String(self.sized()?),
            kind if kind == types.function => Plain::Function(self.sized()?),
            _ => return Err(Fault::Damaged),
        })
    }
}
