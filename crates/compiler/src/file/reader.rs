//! A cursor over untrusted bytes.

use super::LoadError;

/// The error for a field that the data ends in or before.
pub(super) const ENDS_EARLY: LoadError = LoadError::Damaged("unexpected end");

/// The bytes that have not been read yet.
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8], LoadError> {
        self.0.split_off(..length).ok_or(ENDS_EARLY)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], LoadError> {
        let (array, rest) = self.0.split_first_chunk().ok_or(ENDS_EARLY)?;
        self.0 = rest;
        Ok(*array)
    }

    pub fn byte(&mut self) -> Result<u8, LoadError> {
        self.array().map(|[byte]| byte)
    }

    /// Checks that everything has been read.
    pub fn finish(&self) -> Result<(), LoadError> {
        if self.0.is_empty() { Ok(()) } else { Err(LoadError::Damaged("bytes after the last function")) }
    }
}
