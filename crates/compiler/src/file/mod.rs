//! Bytecode files: our own format, which is written and read, and that of SGScript 1.4.1, which is only read.
//!
//! Every generation starts with `SGS\0`. The original follows it with its release number, and we follow it with a byte
//! that no release has. What [`decode`] returns has passed the verifier. `docs/formats.md` gives the layouts.

mod current;
mod field;
mod original;
mod reader;

use std::fmt;
use std::ops::Range;

use crate::bytecode::{Constant, Function, Program};
use crate::{Dialect, VerifyError, verify};

/// The version of our format that [`encode`] writes.
pub const FORMAT_VERSION: u8 = 1;

const MAGIC: &[u8; 4] = b"SGS\0";

/// Stands where the original keeps its major version.
const OUR_MARK: u8 = 0xff;

/// Why bytecode could not be loaded. It displays as the `%s` of "Failed to read bytecode file (%s)".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// The data does not start as bytecode does.
    NotBytecode,
    /// The data is not as long as its header says.
    WrongSize,
    /// The checksum does not match the contents.
    Checksum,
    /// A release of the original other than 1.4.1 made it: major, minor and patch.
    OtherRelease([u8; 3]),
    /// It has a version of our format that this library does not know.
    OtherFormat(u8),
    /// A build of the original whose numbers are not 64 bits wide made it.
    OtherNumbers,
    /// The contents make no sense, for the reason given.
    Damaged(&'static str),
    /// The verifier refused the code.
    Invalid(VerifyError),
}

impl LoadError {
    /// The cause in the words of the given generation of the original, where it has words for it.
    pub fn reason(&self, dialect: Dialect) -> String {
        match (self, dialect) {
            (Self::WrongSize, Dialect::V09) => "incomplete file".into(),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotBytecode => out.write_str("data error (not bytecode)"),
            Self::WrongSize => out.write_str("data error (fn. data size mismatch)"),
            Self::Checksum => out.write_str("data error (checksum mismatch)"),
            Self::OtherRelease([major, minor, patch]) => {
                write!(out, "made by SGScript {major}.{minor}.{patch}; recompile it from its source")
            }
            Self::OtherFormat(version) => write!(out, "unknown format version {version}; recompile it from its source"),
            Self::OtherNumbers => out.write_str("made for numbers of another size; recompile it from its source"),
            Self::Damaged(reason) => write!(out, "data error ({reason})"),
            Self::Invalid(error) => write!(out, "invalid code in {error}"),
        }
    }
}

impl std::error::Error for LoadError {}

/// Whether `data` is meant as bytecode, of any version and in any condition. No valid source starts this way.
pub fn is_bytecode(data: &[u8]) -> bool {
    data.starts_with(MAGIC)
}

/// Writes `program` in our format.
pub fn encode(program: &Program) -> Vec<u8> {
    current::encode(program, drop)
}

/// Like [`encode`], but it also says where in the file each function is.
pub fn encode_with_places(program: &Program) -> (Vec<u8>, Vec<Range<usize>>) {
    let mut places = Vec::with_capacity(program.functions.len());
    (current::encode(program, |place| places.push(place)), places)
}

/// Reads the function at such a place. It is not verified: it is as valid as the one that was written.
pub fn decode_function(bytes: &[u8]) -> Result<Function, LoadError> {
    field::Field::read(&mut reader::Reader(bytes))
}

/// Reads and verifies a file in our format or in that of SGScript 1.4.1.
///
/// Time and memory grow in proportion to the length of `data`, and nothing recurses.
pub fn decode(data: &[u8]) -> Result<Program, LoadError> {
    let program = match *data.strip_prefix(MAGIC).ok_or(LoadError::NotBytecode)? {
        [OUR_MARK, FORMAT_VERSION, ..] => current::decode(data)?,
        [OUR_MARK, version, ..] => return Err(LoadError::OtherFormat(version)),
        [1, 4, 1, ..] => original::decode(data)?,
        [major, minor, patch, ..] => return Err(LoadError::OtherRelease([major, minor, patch])),
        _ => return Err(LoadError::WrongSize),
    };
    verify(&program).map_err(LoadError::Invalid)?;
    Ok(program)
}

/// Makes the program that holds `function` of the verified `program` first, and then the functions nested in it.
///
/// # Panics
/// If `program` has no such function.
pub fn extract(program: &Program, function: u32) -> Program {
    let mut functions = Vec::new();
    let mut sources = vec![function];
    while let Some(&source) = sources.get(functions.len()) {
        let mut function = program.functions[source as usize].clone();
        for constant in &mut function.constants {
            if let Constant::Function(child) = constant {
                let source = std::mem::replace(child, sources.len() as u32);
                sources.push(source);
            }
        }
        functions.push(function);
    }
    Program { functions }
}
