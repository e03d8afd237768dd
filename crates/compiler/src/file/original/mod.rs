//! Reads the files of SGScript 1.4.1 into the portable bytecode.
//!
//! This module takes a file apart into functions. [`step`] gives each instruction word a meaning, [`flow`] finds out
//! which registers are still needed where, and [`translate`] rewrites the steps through the peephole of [`emitter`].
//! None of them has to be trusted: the verifier checks the result.

mod emitter;
mod flow;
mod step;
mod translate;

use super::LoadError;
use super::reader::Reader;
use crate::bytecode::{Constant, Function, Program};

/// The magic and the release number come before the sizes of an int and a real, the flags and the length.
const SIZES_AT: usize = 7;
const HEADER_SIZE: usize = 14;
const LITTLE_ENDIAN_FLAG: u8 = 1;

/// A function whose constants are being read. A nested function stands among them, before its parent's code.
struct Unfinished {
    index: usize,
    constants: usize,
    lines: Vec<u16>,
}

struct Input<'a> {
    reader: Reader<'a>,
    little_endian: bool,
}

pub(super) fn decode(data: &[u8]) -> Result<Program, LoadError> {
    if data.len() < HEADER_SIZE {
        return Err(LoadError::WrongSize);
    }
    let mut reader = Reader(&data[SIZES_AT..]);
    let [8, 8, flags] = reader.array()? else { return Err(LoadError::OtherNumbers) };
    let mut input = Input { reader, little_endian: flags & LITTLE_ENDIAN_FLAG != 0 };
    if input.long()? as usize != data.len() {
        return Err(LoadError::WrongSize);
    }

    let mut functions = Vec::new();
    let mut path = vec![input.begin_function(&mut functions)?];
    while let Some(current) = path.last() {
        let (index, next) = (current.index, functions.len() as u32);
        if functions[index].constants.len() < current.constants {
            let constant = input.constant(next)?;
            if let Constant::Function(_) = constant {
                path.push(input.begin_function(&mut functions)?);
            }
            functions[index].constants.push(constant);
        } else {
            let words = current.lines.iter().map(|_| input.long()).collect::<Result<Vec<_>, _>>()?;
            translate::translate(&mut functions, index, &words, &current.lines)?;
            path.pop();
        }
    }
    input.reader.finish()?;
    Ok(Program { functions })
}

impl Input<'_> {
    /// Reads a number's bytes, and returns them lowest first.
    fn number<const N: usize>(&mut self) -> Result<[u8; N], LoadError> {
        let mut bytes = self.reader.array()?;
        if !self.little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn short(&mut self) -> Result<u16, LoadError> {
        self.number().map(u16::from_le_bytes)
    }

    fn long(&mut self) -> Result<u32, LoadError> {
        self.number().map(u32::from_le_bytes)
    }

    fn string(&mut self) -> Result<Vec<u8>, LoadError> {
        let length = self.long()?;
        self.reader.bytes(length as usize).map(<[u8]>::to_vec)
    }

    /// Reads what comes before a function's constants, and adds the function to `functions`.
    fn begin_function(&mut self, functions: &mut Vec<Function>) -> Result<Unfinished, LoadError> {
        let (constants, instructions) = (self.short()?, self.short()?);
        let [uses_this, parameters, _temporaries, cells, captures] = self.reader.array()?;
        let line = self.short()?;
        let lines = (0..instructions).map(|_| self.short()).collect::<Result<_, _>>()?;
        functions.push(Function {
            name: self.string()?,
            line: line.into(),
            uses_this: uses_this != 0,
            parameters: parameters.into(),
            captures: captures.into(),
            cells: cells.into(),
            ..Function::default()
        });
        Ok(Unfinished { index: functions.len() - 1, constants: constants.into(), lines })
    }

    /// Reads a constant. For a function it reads only the type, and gives it the index `next_function`.
    fn constant(&mut self, next_function: u32) -> Result<Constant, LoadError> {
        Ok(match self.reader.byte()? {
            0 => Constant::Null,
            1 => Constant::Bool(self.reader.byte()? != 0),
            2 => Constant::Int(i64::from_le_bytes(self.number()?)),
            3 => Constant::Real(f64::from_le_bytes(self.number()?)),
            4 => Constant::String(self.string()?),
            5 => Constant::Function(next_function),
            _ => return Err(LoadError::Damaged("unknown type of constant")),
        })
    }
}
