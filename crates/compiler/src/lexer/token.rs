//! The words and signs of the language, and which of them each dialect has.

use crate::Dialect;
use crate::ast::{Binary, Comparison, Direction, Infix, Logical, Position, Prefix};

/// The length of the longest operator.
pub(super) const LONGEST_OPERATOR: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) symbol: Symbol,
    /// Its spelling. For a string, what stands between the quotes.
    pub(crate) text: &'a [u8],
    pub(crate) position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symbol {
    /// The end of the source, or of the part before a lexical error.
    End,
    Name,
    Keyword(Keyword),
    Int(i64),
    Real(f64),
    /// A string with escapes.
    String,
    /// A string in triple quotes.
    RawString,
    /// A bracket, comma, colon or semicolon.
    Punctuation(u8),
    /// Includes `+` and `-`, which the parser may take as prefixes.
    Infix(Infix),
    Assign(Option<Infix>),
    Prefix(Prefix),
    Step(Direction),
    Dot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Break,
    Continue,
    Defer,
    Do,
    Else,
    False,
    For,
    Foreach,
    Function,
    Global,
    If,
    New,
    Null,
    Race,
    Return,
    Subthread,
    Sync,
    This,
    Thread,
    True,
    Use,
    Var,
    While,
}

impl Symbol {
    pub(crate) fn is_operator(self) -> bool {
        matches!(self, Self::Infix(_) | Self::Assign(_) | Self::Prefix(_) | Self::Step(_) | Self::Dot)
    }

    /// The keyword spelled `text`, or else a name.
    #[inline(always)]
    pub(super) fn word(text: &[u8], dialect: Dialect) -> Self {
        Self::Keyword(match text {
            b"break" => Keyword::Break,
            b"continue" => Keyword::Continue,
            b"do" => Keyword::Do,
            b"else" => Keyword::Else,
            b"false" => Keyword::False,
            b"for" => Keyword::For,
            b"foreach" => Keyword::Foreach,
            b"function" => Keyword::Function,
            b"global" => Keyword::Global,
            b"if" => Keyword::If,
            b"null" => Keyword::Null,
            b"return" => Keyword::Return,
            b"this" => Keyword::This,
            b"true" => Keyword::True,
            b"var" => Keyword::Var,
            b"while" => Keyword::While,
            _ if dialect == Dialect::V09 => return Self::Name,
            b"defer" => Keyword::Defer,
            b"new" => Keyword::New,
            b"race" => Keyword::Race,
            b"subthread" => Keyword::Subthread,
            b"sync" => Keyword::Sync,
            b"thread" => Keyword::Thread,
            b"use" => Keyword::Use,
            _ => return Self::Name,
        })
    }

    /// The operator spelled `text`.
    #[inline(always)]
    pub(super) fn operator(text: &[u8], dialect: Dialect) -> Option<Self> {
        let compare = |comparison| Self::Infix(Infix::Compare(comparison));
        Some(match text {
            b"=" => Self::Assign(None),
            b"." => Self::Dot,
            b"++" => Self::Step(Direction::Up),
            b"--" => Self::Step(Direction::Down),
            b"!" => Self::Prefix(Prefix::Not),
            b"~" => Self::Prefix(Prefix::Invert),
            b"@" => Self::Prefix(Prefix::Quiet),
            b"==" => compare(Comparison::Equal),
            b"!=" => compare(Comparison::NotEqual),
            b"===" => compare(Comparison::Same),
            b"!==" => compare(Comparison::NotSame),
            b"<" => compare(Comparison::Less),
            b"<=" => compare(Comparison::LessOrEqual),
            b">" => compare(Comparison::Greater),
            b">=" => compare(Comparison::GreaterOrEqual),
            b"<=>" if dialect == Dialect::V14 => Self::Infix(Infix::Binary(Binary::Order)),
            [operator @ .., b'='] => Self::Assign(Some(assignable_operator(operator, dialect)?)),
            _ => Self::Infix(assignable_operator(text, dialect)?),
        })
    }
}

/// An operator that also has a form with `=` after it.
#[inline(always)]
fn assignable_operator(text: &[u8], dialect: Dialect) -> Option<Infix> {
    Some(match text {
        b"+" => Infix::Binary(Binary::Add),
        b"-" => Infix::Binary(Binary::Subtract),
        b"*" => Infix::Binary(Binary::Multiply),
        b"/" => Infix::Binary(Binary::Divide),
        b"%" => Infix::Binary(Binary::Modulo),
        b"&" => Infix::Binary(Binary::And),
        b"|" => Infix::Binary(Binary::Or),
        b"^" => Infix::Binary(Binary::Xor),
        b"<<" => Infix::Binary(Binary::ShiftLeft),
        b">>" => Infix::Binary(Binary::ShiftRight),
        b"&&" => Infix::Logical(Logical::And),
        b"||" => Infix::Logical(Logical::Or),
        b"??" => Infix::Logical(Logical::NotNull),
        b"$" => Infix::Concat,
        b".." if dialect == Dialect::V14 => Infix::Concat,
        _ => return None,
    })
}

/// What a byte can be a part of.
#[derive(Clone, Copy)]
pub(super) enum Class {
    Letter,
    Digit,
    Blank,
    LineEnd,
    Punctuation,
    Quote,
    Sign,
    /// A sign that 0.9 lacks.
    LaterSign,
    Other,
}

/// The class of each byte.
pub(super) static CLASSES: [Class; 256] = {
    let (mut classes, mut byte) = ([Class::Other; 256], 0);
    while byte < classes.len() {
        classes[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => Class::Letter,
            b'0'..=b'9' => Class::Digit,
            b' ' | b'\t' => Class::Blank,
            b'\n' | b'\r' => Class::LineEnd,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' => Class::Punctuation,
            b'"' | b'\'' => Class::Quote,
            b'=' | b'<' | b'>' | b'+' | b'-' | b'*' | b'/' | b'%' => Class::Sign,
            b'!' | b'~' | b'&' | b'|' | b'^' | b'.' | b'$' => Class::Sign,
            b'?' | b'@' => Class::LaterSign,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

/// Whether operators are spelled with `byte`.
#[inline(always)]
pub(super) fn is_operator_byte(byte: u8, dialect: Dialect) -> bool {
    match CLASSES[usize::from(byte)] {
        Class::Sign => true,
        Class::LaterSign => dialect == Dialect::V14,
        _ => false,
    }
}
