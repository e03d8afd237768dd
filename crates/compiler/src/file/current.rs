//! Our own format: a header with a length and a checksum, and then the functions as they stand in a [`Program`].

use std::ops::Range;

use super::field::{Field, read_list, write_list};
use super::reader::Reader;
use super::{FORMAT_VERSION, LoadError, MAGIC, OUR_MARK};
use crate::bytecode::{Function, Origin, Program};

/// The magic, our mark and the version come before the length and the checksum.
const LENGTH_AT: usize = MAGIC.len() + 2;
const CHECKSUM_AT: usize = LENGTH_AT + size_of::<u64>();
const HEADER_SIZE: usize = CHECKSUM_AT + size_of::<u32>();

/// Tells `written` where each function is.
pub(super) fn encode(program: &Program, mut written: impl FnMut(Range<usize>)) -> Vec<u8> {
    // A generous guess for ordinary code, so that the buffer seldom grows.
    let guess = |function: &Function| 64 + 6 * function.code.len() + 12 * function.constants.len();
    let mut out = Vec::with_capacity(HEADER_SIZE + program.functions.iter().map(guess).sum::<usize>());
    out.extend_from_slice(MAGIC);
    out.extend_from_slice(&[OUR_MARK, FORMAT_VERSION]);
    out.resize(HEADER_SIZE, 0);
    (program.functions.len() as u64).write(&mut out);
    for function in &program.functions {
        let start = out.len();
        function.write(&mut out);
        written(start..out.len());
    }

    let (length, checksum) = (out.len() as u64, crc32fast::hash(&out[HEADER_SIZE..]));
    out[LENGTH_AT..CHECKSUM_AT].copy_from_slice(&length.to_le_bytes());
    out[CHECKSUM_AT..HEADER_SIZE].copy_from_slice(&checksum.to_le_bytes());
    out
}

pub(super) fn decode(data: &[u8]) -> Result<Program, LoadError> {
    if data.len() < HEADER_SIZE {
        return Err(LoadError::WrongSize);
    }
    let mut input = Reader(&data[LENGTH_AT..]);
    if u64::from_le_bytes(input.array()?) != data.len() as u64 {
        return Err(LoadError::WrongSize);
    }
    if u32::from_le_bytes(input.array()?) != crc32fast::hash(input.0) {
        return Err(LoadError::Checksum);
    }
    let functions = read_list(&mut input)?;
    input.finish()?;
    Ok(Program { functions })
}

impl Field for Function {
    fn write(&self, out: &mut Vec<u8>) {
        self.name.write(out);
        self.uses_this.write(out);
        for number in [self.line, self.parameters, self.variables, self.registers, self.captures, self.cells] {
            number.write(out);
        }
        write_list(&self.constants, out);
        write_list(&self.code, out);
        let mut line = self.line;
        for origin in &self.origins {
            let step = i64::from(origin.line) - i64::from(line);
            (step * 2 + i64::from(origin.quiet)).write(out);
            line = origin.line;
        }
        write_list(&self.variable_names, out);
        write_list(&self.cell_names, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, LoadError> {
        let mut function = Function {
            name: Field::read(input)?,
            uses_this: Field::read(input)?,
            line: Field::read(input)?,
            parameters: Field::read(input)?,
            variables: Field::read(input)?,
            registers: Field::read(input)?,
            captures: Field::read(input)?,
            cells: Field::read(input)?,
            constants: read_list(input)?,
            code: read_list(input)?,
            ..Function::default()
        };
        let mut line = function.line;
        function.origins.reserve_exact(function.code.len());
        for _ in &function.code {
            let number = i64::read(input)?;
            line = (i64::from(line) + (number >> 1)).try_into().map_err(|_| LoadError::Damaged("line out of range"))?;
            function.origins.push(Origin { line, quiet: number & 1 == 1 });
        }
        function.variable_names = read_list(input)?;
        function.cell_names = read_list(input)?;
        Ok(function)
    }
}
