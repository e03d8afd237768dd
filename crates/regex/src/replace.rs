//! Replacing matches. The text goes to the caller piece by piece, so that the caller's allocator holds it.

use crate::{BudgetExceeded, Captures, Matches, Regex};

impl Regex {
    /// Passes `subject` to `write`, with each match replaced by `template`.
    ///
    /// In the template `$0` to `$9` and `\0` to `\9` stand for captures, and `$$` and `\\` for the character itself.
    ///
    /// As in the original, `^` also matches where the last match ended, so `(^|,)x($|,)` finds both items of `x,x`. That
    /// holds only between two matches that are not empty, so `^ *` is replaced once.
    ///
    /// The outer error is the first one that `write` returned.
    pub fn replace<E>(
        &self,
        subject: &[u8],
        template: &[u8],
        write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<Result<(), BudgetExceeded>, E> {
        self.matches(subject, 0).replace(template, write)
    }
}

impl Matches<'_> {
    /// [`Regex::replace`] for these matches.
    pub fn replace<E>(
        mut self,
        template: &[u8],
        mut write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<Result<(), BudgetExceeded>, E> {
        let (subject, mut copied) = (self.subject, 0);
        while let Some(found) = self.next() {
            let found = match found {
                Ok(found) => found,
                Err(exceeded) => return Ok(Err(exceeded)),
            };
            write(&subject[copied..found.range().start])?;
            expand(template, &found, subject, &mut write)?;
            copied = found.range().end;
            if !found.range().is_empty() {
                self.restart_text();
            }
        }
        write(&subject[copied..]).map(Ok)
    }
}

fn expand<E>(
    mut template: &[u8],
    found: &Captures,
    subject: &[u8],
    write: &mut impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    while let Some(index) = template.iter().position(|byte| matches!(byte, b'$' | b'\\')) {
        let (piece, length) = match template.get(index + 1) {
            Some(digit @ b'0'..=b'9') => (found.text(usize::from(digit - b'0'), subject), 2),
            next => (&template[index..=index], if next == Some(&template[index]) { 2 } else { 1 }),
        };
        write(&template[..index])?;
        write(piece)?;
        template = &template[index + length..];
    }
    write(template)
}
