//! Operands: literals, names and brackets, and the chain of members and calls that may follow one.

use super::expression::{INVALID, LastComma, Until};
use super::{Parsed, Parser};
use crate::Dialect;
use crate::ast::{Access, Direction, Kind, List, NodeId, Position, Prefix, Wait};
use crate::lexer::{Keyword, Symbol};

const MISSING_EQUALS: &str = "Expected '=' in dictionary expression / missing closing bracket before '{'";

impl Parser<'_> {
    /// Parses an operand with everything that follows it and binds more tightly than a prefix.
    pub(super) fn chain(&mut self) -> Parsed {
        let mut chain = self.suffixed_operand()?;
        loop {
            chain = match self.token.symbol {
                Symbol::Prefix(Prefix::Not) => self.call_on(chain)?,
                Symbol::Step(direction) => self.postfix(chain, direction)?,
                _ => return Ok(chain),
            };
        }
    }

    fn suffixed_operand(&mut self) -> Parsed {
        let operand = self.operand()?;
        self.suffixes(operand)
    }

    fn suffixes(&mut self, mut chain: NodeId) -> Parsed {
        loop {
            chain = match self.token.symbol {
                Symbol::Dot => self.property(chain)?,
                Symbol::Punctuation(b'[') => self.index(chain)?,
                Symbol::Punctuation(b'(') => self.call(chain)?,
                _ => return Ok(chain),
            };
        }
    }

    fn postfix(&mut self, target: NodeId, direction: Direction) -> Parsed {
        let position = self.advance();
        let postfix = match self.token.symbol {
            Symbol::Dot | Symbol::Step(_) => return Err(self.malformed(Some(self.token.position), INVALID)),
            Symbol::End | Symbol::Punctuation(_) | Symbol::Infix(_) | Symbol::Assign(_) | Symbol::Prefix(_) => true,
            // SGScript reads `a++ b` as `++a`, so a script that lacks a semicolon there loads, and must go on loading.
            _ => self.nested(Self::chain).map(|_ignored| false)?,
        };
        let step = self.tree.add(Kind::Step { direction, postfix, target }, position);
        self.suffixes(step)
    }

    /// Parses `!callee(arguments)`. A dot binds more tightly than `!` does, so the call that gets `this` is the one
    /// straight after the last property: `a!b().c()` passes `a` to `c`.
    fn call_on(&mut self, this: NodeId) -> Parsed {
        let position = self.advance();
        if matches!(self.token.symbol, Symbol::Punctuation(b'(' | b'[')) {
            return Err(self.malformed(Some(position), INVALID));
        }
        let chain = self.suffixed_operand()?;
        let (mut first_suffix, mut inner) = (chain, chain);
        while let Kind::Call { callee: next, .. } | Kind::Member { access: Access::Index, object: next, .. } =
            self.tree[inner].kind
        {
            (first_suffix, inner) = (inner, next);
        }
        let Kind::Call { callee, arguments } = self.tree[first_suffix].kind else {
            return Err(self.malformed(Some(position), INVALID));
        };
        self.tree.nodes[first_suffix.index()].kind = Kind::CallOn { this, callee, arguments };
        Ok(chain)
    }

    fn property(&mut self, object: NodeId) -> Parsed {
        let position = self.advance();
        let key = match self.token.symbol {
            Symbol::Name => self.take_node(Kind::String),
            Symbol::Punctuation(b'{') if self.dialect == Dialect::V14 => {
                return self.fill(Access::Property, object, position);
            }
            _ => self.operand()?,
        };
        Ok(self.tree.add(Kind::Member { access: Access::Property, object, key }, position))
    }

    fn index(&mut self, object: NodeId) -> Parsed {
        let position = self.advance();
        let keys = self.expressions(b']', LastComma::Refused)?;
        match self.tree[keys] {
            [key] => Ok(self.tree.add(Kind::Member { access: Access::Index, object, key }, position)),
            [] if self.dialect == Dialect::V14 && self.at(b'{') => self.fill(Access::Index, object, position),
            _ => Err(self.malformed(Some(position), "Invalid number of arguments in an array accessor")),
        }
    }

    fn fill(&mut self, access: Access, object: NodeId, position: Position) -> Parsed {
        let entries = self.entries()?;
        Ok(self.tree.add(Kind::Fill { access, object, entries }, position))
    }

    fn call(&mut self, callee: NodeId) -> Parsed {
        let position = self.advance();
        let arguments = self.expressions(b')', LastComma::Refused)?;
        Ok(self.add_call(callee, arguments, position))
    }

    /// `if`, `sync` and `race` look like functions, but decide for themselves when to evaluate their arguments.
    fn add_call(&mut self, callee: NodeId, arguments: List, position: Position) -> NodeId {
        let keyword = match self.tree[callee].kind {
            Kind::Reserved(keyword) => &self.tree[keyword],
            _ => &[],
        };
        let kind = match keyword {
            b"if" => Kind::Choice(arguments),
            b"sync" => Kind::Wait { wait: Wait::All, subjects: arguments },
            b"race" => Kind::Wait { wait: Wait::Any, subjects: arguments },
            _ => Kind::Call { callee, arguments },
        };
        self.tree.add(kind, position)
    }

    pub(super) fn operand(&mut self) -> Parsed {
        let position = self.token.position;
        let (kind, items): (fn(List) -> Kind, _) = match self.token.symbol {
            Symbol::Punctuation(b'(') => (Kind::Group, self.bracketed(b')')),
            Symbol::Punctuation(b'[') => (Kind::Array, self.bracketed(b']')),
            Symbol::Punctuation(b'{') => (Kind::Dict, self.entries()),
            Symbol::Name if self.at_map() => {
                self.advance();
                (Kind::Map, self.entries())
            }
            Symbol::Keyword(Keyword::Function) => return self.function_expression(),
            _ => return self.leaf(),
        };
        Ok(self.tree.add(kind(items?), position))
    }

    fn at_map(&self) -> bool {
        self.next.symbol == Symbol::Punctuation(b'{') && self.token.text == b"map" && self.dialect == Dialect::V14
    }

    fn bracketed(&mut self, close: u8) -> Parsed<List> {
        self.advance();
        self.expressions(close, LastComma::Allowed)
    }

    /// Parses an operand that is a single token.
    fn leaf(&mut self) -> Parsed {
        let kind = match self.token.symbol {
            Symbol::Name => return Ok(self.take_node(Kind::Name)),
            Symbol::Int(value) => Kind::Int(value),
            Symbol::Real(value) => Kind::Real(value),
            Symbol::String | Symbol::RawString if self.token.is_plain_string() => {
                return Ok(self.take_node(Kind::String));
            }
            Symbol::String => {
                Kind::String(self.tree.write_text(|text| self.token.write_string(text, self.memory.must_stop)))
            }
            Symbol::Keyword(Keyword::Null) => Kind::Null,
            Symbol::Keyword(Keyword::True) => Kind::Bool(true),
            Symbol::Keyword(Keyword::False) => Kind::Bool(false),
            Symbol::Keyword(Keyword::This) => Kind::This,
            Symbol::Keyword(_) => return Ok(self.take_node(Kind::Reserved)),
            symbol => {
                let operator = if symbol.is_operator() { self.token.position } else { self.previous };
                return Err(self.malformed(Some(operator), INVALID));
            }
        };
        let position = self.advance();
        Ok(self.tree.add(kind, position))
    }

    /// Parses the braces of a dict, a map or a fill.
    fn entries(&mut self) -> Parsed<List> {
        self.advance();
        let start = self.open_items.len();
        while !self.accept_punctuation(b'}') {
            let position = self.token.position;
            let (key, value) = match self.entry_key()? {
                (key, Some(value)) => (key, value),
                (key, None) => (key, self.expression(Until::CommaOr(b'}'))?),
            };
            self.open_items.push(self.tree.add(Kind::Entry { key, value }, position));
            self.accept_punctuation(b',');
        }
        Ok(self.close_list(start))
    }

    /// Parses a key and its `=`, or a lone word, which is both the key and the value.
    fn entry_key(&mut self) -> Parsed<(NodeId, Option<NodeId>)> {
        let key = match (self.token.symbol, self.dialect) {
            (Symbol::String | Symbol::RawString, _) => self.leaf()?,
            (Symbol::Name, Dialect::V09) => self.take_node(Kind::String),
            (_, Dialect::V09) => return Err(self.fail(&"Expected key identifier in dictionary expression")),
            (Symbol::Name | Symbol::Keyword(_), _) => return self.word_key(),
            (Symbol::Punctuation(b'['), _) => {
                self.advance();
                let key = self.expression(Until::Only(b']'))?;
                self.advance();
                key
            }
            _ => return Err(self.fail(&"expected key identifier, string or '[' in dictionary expression")),
        };
        if self.accept(Symbol::Assign(None)) { Ok((key, None)) } else { Err(self.fail(&MISSING_EQUALS)) }
    }

    fn word_key(&mut self) -> Parsed<(NodeId, Option<NodeId>)> {
        let word = self.spelling();
        let key = self.tree.add(Kind::String(word), self.token.position);
        if matches!(self.next.symbol, Symbol::Punctuation(b',' | b'}')) {
            return Ok((key, Some(self.leaf()?)));
        }
        self.advance();
        if self.accept(Symbol::Assign(None)) {
            Ok((key, None))
        } else {
            Err(self.fail(&"Expected '=', ',' or '}' after dictionary key"))
        }
    }
}
