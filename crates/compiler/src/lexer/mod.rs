//! Splits text into tokens, one at a time, which borrow from it.
//!
//! A lexical error ends the stream, and is kept until [`Lexer::finish`]. So the parser's steps cannot fail, and a bad
//! token anywhere in the file outranks a syntax error before it, as it does in SGScript.

mod string;
mod token;

pub(crate) use token::{Keyword, Symbol, Token};
use token::{LONGEST_OPERATOR, is_operator_byte};

use crate::ast::Position;
use crate::number::{self, Number};
use crate::{Diagnostic, Dialect};

/// The longest identifier, as in SGScript.
pub const MAX_NAME_BYTES: usize = 255;

#[derive(Clone, Copy)]
enum LineEnd {
    Lf,
    CrLf,
    Cr,
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    source: &'a [u8],
    dialect: Dialect,
    offset: usize,
    line: u32,
    line_start: usize,
    /// How the file ends its lines, once that is known.
    line_end: Option<LineEnd>,
    error: Option<Diagnostic>,
    /// A fault that is reported, but does not stop the script: a comment that runs to the end of the source.
    complaint: Option<Diagnostic>,
    /// Whether the source ends in a string or a comment.
    unclosed: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(source: &'a [u8], dialect: Dialect) -> Self {
        let offset = if source.starts_with(b"#!") { line_length(source) } else { 0 };
        Self {
            source,
            dialect,
            offset,
            line: 1,
            line_start: 0,
            line_end: None,
            error: None,
            complaint: None,
            unclosed: false,
        }
    }

    /// The next token. After the last, it is [`Symbol::End`] for ever.
    pub(crate) fn next(&mut self) -> Token<'a> {
        self.skip_blanks();
        let (rest, position) = (self.rest(), self.position());
        let scanned = match rest.first() {
            None => Ok((Symbol::End, 0)),
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => self.word(rest),
            Some(&byte @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':')) => {
                Ok((Symbol::Punctuation(byte), 1))
            }
            Some(&quote @ (b'"' | b'\'')) => return self.string(quote),
            Some(&byte) if is_operator_byte(byte, self.dialect) => self.operator(rest),
            Some(&byte) => match number::scan(rest) {
                Some((Number::Int(value), length)) => Ok((Symbol::Int(value), length)),
                Some((Number::Real(value), length)) => Ok((Symbol::Real(value), length)),
                None => Err(unexpected_symbol(position, byte)),
            },
        };
        match scanned {
            Ok((symbol, length)) => {
                self.offset += length;
                Token { symbol, text: &rest[..length], position }
            }
            Err(error) => self.stop(error),
        }
    }

    /// Reads what is left. Gives the lexical error if the source has one, and otherwise any lesser complaint.
    pub(crate) fn finish(mut self) -> Result<Option<Diagnostic>, Diagnostic> {
        while self.next().symbol != Symbol::End {}
        self.error.map_or(Ok(self.complaint), Err)
    }

    /// Whether the source ends inside a bracket, a string or a comment, with no other lexical fault before that.
    pub(crate) fn ends_open(mut self) -> bool {
        let mut open = Vec::new();
        loop {
            match self.next().symbol {
                Symbol::End => return self.unclosed || (self.error.is_none() && !open.is_empty()),
                Symbol::Punctuation(b'(') => open.push(b')'),
                Symbol::Punctuation(b'[') => open.push(b']'),
                Symbol::Punctuation(b'{') => open.push(b'}'),
                Symbol::Punctuation(close @ (b')' | b']' | b'}')) if open.pop() != Some(close) => return false,
                _ => {}
            }
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.source[self.offset..]
    }

    fn position(&self) -> Position {
        Position { line: self.line, column: (self.offset - self.line_start + 1) as u32 }
    }

    #[cold]
    fn stop(&mut self, error: Diagnostic) -> Token<'a> {
        self.error = Some(error);
        self.offset = self.source.len();
        Token { symbol: Symbol::End, text: &[], position: self.position() }
    }

    #[cold]
    fn skip_unclosed_comment(&mut self) {
        self.complaint = Some(Diagnostic::at(self.position(), "Comment has no end"));
        self.unclosed = true;
        self.skip_lines(self.rest().len());
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t', ..] => self.offset += 1,
                [b'\n', ..] => self.skip_line_end(LineEnd::Lf, 1),
                [b'\r', b'\n', ..] => self.skip_line_end(LineEnd::CrLf, 2),
                [b'\r', ..] => self.skip_line_end(LineEnd::Cr, 1),
                rest @ [b'/', b'/', ..] => self.offset += line_length(rest),
                // The two marks may share their star: `/*/` is a whole comment.
                rest @ [b'/', b'*', ..] => match memchr::memmem::find(&rest[1..], b"*/") {
                    Some(end) => self.skip_lines(end + 3),
                    None => self.skip_unclosed_comment(),
                },
                _ => return,
            }
        }
    }

    fn skip_line_end(&mut self, line_end: LineEnd, length: usize) {
        self.line_end.get_or_insert(line_end);
        self.offset += length;
        self.line += 1;
        self.line_start = self.offset;
    }

    /// Skips `length` bytes that may have line ends among them.
    fn skip_lines(&mut self, length: usize) {
        let text = &self.rest()[..length];
        if let Some(last) = memchr::memrchr2(b'\n', b'\r', text) {
            self.line += count_line_ends(text);
            self.line_start = self.offset + last + 1;
        }
        self.offset += length;
    }

    fn word(&self, rest: &[u8]) -> Result<(Symbol, usize), Diagnostic> {
        let length = rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        if length > MAX_NAME_BYTES {
            return Err(Diagnostic::at(self.position(), "identifier too long"));
        }
        Ok((Symbol::word(&rest[..length], self.dialect), length))
    }

    /// A short run of signs splits into operators, longest first. A run longer than any operator is refused whole.
    fn operator(&self, rest: &[u8]) -> Result<(Symbol, usize), Diagnostic> {
        let run = rest.iter().take_while(|&&byte| is_operator_byte(byte, self.dialect)).count();
        let fitting = |length| Some((Symbol::operator(&rest[..length], self.dialect)?, length));
        let found = if run <= LONGEST_OPERATOR { (1..=run).rev().find_map(fitting) } else { None };
        found.ok_or_else(|| {
            let shown = String::from_utf8_lossy(&rest[..run.min(LONGEST_OPERATOR)]);
            let more = if run > LONGEST_OPERATOR { "..." } else { "" };
            Diagnostic::at(self.position(), format_args!("invalid operator found: \"{shown}{more}\", size={run}"))
        })
    }

    fn string(&mut self, quote: u8) -> Token<'a> {
        let (rest, position) = (self.rest(), self.position());
        let (symbol, marks, length) = if self.dialect == Dialect::V14 && rest.starts_with(&[quote; 3]) {
            (Symbol::RawString, 3, memchr::memmem::find(&rest[3..], &[quote; 3]))
        } else {
            (Symbol::String, 1, find_unescaped(&rest[1..], quote))
        };
        let Some(length) = length else {
            self.unclosed = true;
            return self.stop(Diagnostic::at(position, "end of string not found"));
        };
        self.skip_lines(length + 2 * marks);
        Token { symbol, text: &rest[marks..marks + length], position }
    }
}

fn find_unescaped(text: &[u8], quote: u8) -> Option<usize> {
    let mut offset = 0;
    loop {
        offset += memchr::memchr2(quote, b'\\', text.get(offset..)?)?;
        if text[offset] == quote {
            return Some(offset);
        }
        offset += 2;
    }
}

fn line_length(text: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

/// The number of LFs, CRLFs and lone CRs in `text`.
pub(crate) fn count_line_ends(text: &[u8]) -> u32 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count() as u32
}

#[cold]
fn unexpected_symbol(position: Position, byte: u8) -> Diagnostic {
    let mut message = format!("[line {}], unexpected symbol: ", position.line).into_bytes();
    match byte {
        // Hosts get the message as a C string, which a NUL would cut short.
        0 => message.extend_from_slice(b"\\0"),
        _ => message.push(byte),
    }
    Diagnostic::verbatim(position, message)
}
