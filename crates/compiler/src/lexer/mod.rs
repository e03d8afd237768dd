//! Splits text into tokens, one at a time, which borrow from it.
//!
//! A lexical error ends the stream, and is kept until [`Lexer::finish`]. So the parser's steps cannot fail, and a bad
//! token anywhere in the file outranks a syntax error before it, as it does in SGScript.

mod string;
mod token;

use std::ops::Range;

use token::{CLASSES, Class, LONGEST_OPERATOR, is_operator_byte};
pub(crate) use token::{Keyword, Symbol, Token};

use crate::ast::Position;
use crate::number::{self, Number};
use crate::{Diagnostic, Dialect, StopCheck};

/// The longest identifier, as in SGScript.
pub const MAX_NAME_BYTES: usize = 255;

/// How many bytes the lexer may skip on its own before it asks whether to go on. Tokens are the parser's to count.
const BYTES_BETWEEN_CHECKS: usize = 64 << 10;

pub(crate) struct Lexer<'a> {
    source: &'a [u8],
    dialect: Dialect,
    offset: usize,
    line: u32,
    line_start: usize,
    error: Option<Diagnostic>,
    /// A fault that is reported, but does not stop the script: a comment that runs to the end of the source.
    complaint: Option<Diagnostic>,
    /// Whether the source ends in a string or a comment.
    unclosed: bool,
    must_stop: StopCheck<'a>,
    /// The offset from which it is to be asked again.
    next_check: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(source: &'a [u8], dialect: Dialect, must_stop: StopCheck<'a>) -> Self {
        let offset = if source.starts_with(b"#!") { line_length(source) } else { 0 };
        Self {
            source,
            dialect,
            offset,
            line: 1,
            line_start: 0,
            error: None,
            complaint: None,
            unclosed: false,
            must_stop,
            next_check: BYTES_BETWEEN_CHECKS,
        }
    }

    /// The next token. After the last, it is [`Symbol::End`] for ever.
    pub(crate) fn next(&mut self) -> Token<'a> {
        let mut token = self.token(Symbol::End, &[]);
        self.scan(&mut token);
        token
    }

    /// [`Self::next`] for the parser's one hot call. Each case writes `token` itself: one result for all would be built on
    /// the stack, and reading it back whole stalls the processor.
    #[inline(always)]
    pub(crate) fn scan(&mut self, token: &mut Token<'a>) {
        loop {
            let rest = self.rest();
            let Some(&byte) = rest.first() else { return *token = self.token(Symbol::End, rest) };
            match CLASSES[usize::from(byte)] {
                Class::Blank => self.offset += rest.iter().take_while(|&&byte| matches!(byte, b' ' | b'\t')).count(),
                Class::LineEnd => self.skip_line_end(rest),
                Class::Letter => return self.word(rest, token),
                Class::Punctuation => return *token = self.token(Symbol::Punctuation(byte), &rest[..1]),
                Class::Sign if matches!(rest, [b'/', b'/' | b'*', ..]) => self.skip_comment(rest),
                Class::Sign | Class::LaterSign if is_operator_byte(byte, self.dialect) => {
                    return self.operator(rest, token);
                }
                Class::Quote => return *token = self.string(byte),
                _ => return *token = self.number(rest),
            }
        }
    }

    /// Reads what is left. Gives the lexical error if the source has one, and otherwise any lesser complaint.
    pub(crate) fn finish(mut self) -> Result<Option<Diagnostic>, Diagnostic> {
        while self.next().symbol != Symbol::End {
            self.check_stop();
        }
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

    /// Where the text of `token` lies in the source.
    pub(crate) fn range(&self, token: &Token<'a>) -> Range<usize> {
        let start = token.text.as_ptr().addr() - self.source.as_ptr().addr();
        start..start + token.text.len()
    }

    fn rest(&self) -> &'a [u8] {
        &self.source[self.offset..]
    }

    fn position(&self) -> Position {
        Position { line: self.line, column: (self.offset - self.line_start + 1) as u32 }
    }

    /// Moves past `text`, which is next and lies within one line.
    #[inline(always)]
    fn token(&mut self, symbol: Symbol, text: &'a [u8]) -> Token<'a> {
        let position = self.position();
        self.offset += text.len();
        Token { symbol, text, position }
    }

    #[cold]
    fn stop(&mut self, error: Diagnostic) -> Token<'a> {
        self.error = Some(error);
        self.offset = self.source.len();
        self.token(Symbol::End, self.rest())
    }

    /// Ends the stream if the caller wants to stop.
    #[inline(always)]
    fn check_stop(&mut self) {
        if self.offset >= self.next_check {
            self.ask_to_go_on();
        }
    }

    #[cold]
    #[inline(never)]
    fn ask_to_go_on(&mut self) {
        self.next_check = self.offset + BYTES_BETWEEN_CHECKS;
        if self.must_stop.now() {
            self.stop(Diagnostic::stopped());
        }
    }

    #[inline(never)]
    fn skip_comment(&mut self, rest: &[u8]) {
        if rest.starts_with(b"//") {
            self.offset += line_length(rest);
        } else if let Some(end) = memchr::memmem::find(&rest[1..], b"*/") {
            // The two marks may share their star: `/*/` is a whole comment.
            self.skip_lines(end + 3);
        } else {
            self.complaint = Some(Diagnostic::at(self.position(), "Comment has no end"));
            self.unclosed = true;
            self.skip_lines(rest.len());
        }
        self.check_stop();
    }

    fn skip_line_end(&mut self, rest: &[u8]) {
        self.offset += if rest.starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
        self.line_start = self.offset;
        self.check_stop();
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

    #[inline(always)]
    fn word(&mut self, rest: &'a [u8], token: &mut Token<'a>) {
        let is_outside = |&byte: &u8| !matches!(CLASSES[usize::from(byte)], Class::Letter | Class::Digit);
        let text = &rest[..rest.iter().position(is_outside).unwrap_or(rest.len())];
        if text.len() > MAX_NAME_BYTES {
            return *token = self.stop(Diagnostic::at(self.position(), "identifier too long"));
        }
        *token = self.token(Symbol::word(text, self.dialect), text);
    }

    #[inline(always)]
    fn operator(&mut self, rest: &'a [u8], token: &mut Token<'a>) {
        if rest.get(1).is_some_and(|&next| !is_operator_byte(next, self.dialect))
            && let Some(symbol) = Symbol::operator(&rest[..1], self.dialect)
        {
            return *token = self.token(symbol, &rest[..1]);
        }
        *token = self.run_of_signs(rest);
    }

    /// A short run of signs splits into operators, longest first. A run longer than any operator is refused whole.
    #[inline(never)]
    fn run_of_signs(&mut self, rest: &'a [u8]) -> Token<'a> {
        let run = rest.iter().take_while(|&&byte| is_operator_byte(byte, self.dialect)).count();
        for length in (1..run + 1).rev().take_while(|_| run <= LONGEST_OPERATOR) {
            if let Some(symbol) = Symbol::operator(&rest[..length], self.dialect) {
                return self.token(symbol, &rest[..length]);
            }
        }
        let shown = String::from_utf8_lossy(&rest[..run.min(LONGEST_OPERATOR)]);
        let more = if run > LONGEST_OPERATOR { "..." } else { "" };
        self.stop(Diagnostic::at(
            self.position(),
            format_args!("invalid operator found: \"{shown}{more}\", size={run}"),
        ))
    }

    #[inline(never)]
    fn number(&mut self, rest: &'a [u8]) -> Token<'a> {
        match number::scan(rest) {
            Some((Number::Int(value), length)) => self.token(Symbol::Int(value), &rest[..length]),
            Some((Number::Real(value), length)) => self.token(Symbol::Real(value), &rest[..length]),
            None => self.stop(unexpected_symbol(self.position(), rest[0])),
        }
    }

    #[inline(never)]
    fn string(&mut self, quote: u8) -> Token<'a> {
        let (rest, position) = (self.rest(), self.position());
        let (symbol, marks, length) = if self.dialect == Dialect::V14 && rest.starts_with(&[quote; 3]) {
            (Symbol::RawString, 3, memchr::memmem::find(&rest[3..], &[quote; 3]))
        } else {
            (Symbol::String, 1, find_unescaped(&rest[1..], quote, self.must_stop))
        };
        let Some(length) = length else {
            self.unclosed = true;
            return self.stop(Diagnostic::at(position, "end of string not found"));
        };
        self.skip_lines(length + 2 * marks);
        Token { symbol, text: &rest[marks..marks + length], position }
    }
}

/// None also if the caller wants to stop.
fn find_unescaped(text: &[u8], quote: u8, must_stop: StopCheck) -> Option<usize> {
    let mut offset = 0;
    for _ in (1..).take_while(|&round| !must_stop.in_round(round)) {
        offset += memchr::memchr2(quote, b'\\', text.get(offset..)?)?;
        if text[offset] == quote {
            return Some(offset);
        }
        offset += 2;
    }
    None
}

fn line_length(text: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

/// The number of LFs, CRLFs and lone CRs in `text`.
pub fn count_line_ends(text: &[u8]) -> u32 {
    // Counting without a branch runs on vectors, and so is quick even for a text of nothing but line ends.
    let is_lone_return = |(&byte, &next): (&u8, &u8)| u32::from((byte == b'\r') & (next != b'\n'));
    let lone_returns = text.iter().zip(text.get(1..).unwrap_or_default()).map(is_lone_return).sum::<u32>();
    memchr::memchr_iter(b'\n', text).count() as u32 + lone_returns + u32::from(text.ends_with(b"\r"))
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
