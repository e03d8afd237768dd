//! Definitions of variables, functions and classes.

use super::expression::Until;
use super::{Parsed, Parser};
use crate::Dialect;
use crate::ast::{Access, Kind, List, NodeId, Position, Text};
use crate::lexer::{Keyword, Symbol};

const NO_PARAMETERS: &str = "Expected '(' after 'function' and its name";

impl Parser<'_> {
    /// Parses `var` or `global`, its variables and the `close` after them.
    pub(super) fn declaration(&mut self, close: u8) -> Parsed {
        let global = self.at_keyword(Keyword::Global);
        let position = self.advance();
        let start = self.open_items.len();
        self.names(close, |name, value| Kind::Variable { name, value })?;
        let variables = self.close_list(start);
        Ok(self.tree.add(Kind::Declare { global, variables }, position))
    }

    /// Parses `name, name = value, ...` and the `close` after it, and leaves an open item for each name.
    fn names(&mut self, close: u8, kind: fn(Text, Option<NodeId>) -> Kind) -> Parsed<()> {
        if self.accept_punctuation(close) {
            return Ok(());
        }
        for number in 1usize.. {
            let (position, name) = (self.token.position, self.declared_name(number)?);
            let value = if self.accept(Symbol::Assign(None)) { Some(self.initial_value(close)?) } else { None };
            self.open_items.push(self.tree.add(kind(name, value), position));
            if !self.accept_punctuation(b',') {
                break;
            }
        }
        if self.accept_punctuation(close) {
            return Ok(());
        }
        Err(self.fail_unless_unfinished(&format_args!("Expected ',' or '{}'", char::from(close))))
    }

    fn declared_name(&mut self, number: usize) -> Parsed<Text> {
        match self.token.symbol {
            Symbol::Name => Ok(self.take_text()),
            Symbol::Keyword(_) => Err(self.fail(&"Argument name cannot be a reserved keyword")),
            _ => Err(self.fail_unless_unfinished(&format_args!("Unexpected token while parsing argument {number}"))),
        }
    }

    fn initial_value(&mut self, close: u8) -> Parsed {
        if self.at(b',') || self.at(close) {
            return Err(self.fail(&"Expected initializing expression"));
        }
        self.expression(Until::CommaOr(close))
    }

    /// Parses parameters or captures. SGScript lets them have initial values, which it ignores.
    fn parameters(&mut self, complaint: &str) -> Parsed<List> {
        self.expect(b'(', complaint)?;
        let start = self.open_items.len();
        self.names(b')', |name, _| Kind::Name(name))?;
        Ok(self.close_list(start))
    }

    pub(super) fn function_statement(&mut self) -> Parsed {
        let position = self.advance();
        let (target, name) = self.function_name()?;
        let function = self.function(name, position, NO_PARAMETERS)?;
        Ok(self.tree.add(Kind::Define { target, function }, position))
    }

    /// A name here only labels the function.
    pub(super) fn function_expression(&mut self) -> Parsed {
        let position = self.advance();
        if self.token.symbol == Symbol::Name && self.dialect == Dialect::V14 {
            let (_, name) = self.function_name()?;
            return self.function(name, position, NO_PARAMETERS);
        }
        self.function(Text::default(), position, "Expected '(' after 'function'")
    }

    /// Parses `name` or `object.name`, and gives it both as a place to store to and as text.
    fn function_name(&mut self) -> Parsed<(NodeId, Text)> {
        let first = self.expect_name("Expected identifier after 'function'")?;
        let object = self.tree.add(Kind::Name(first), self.previous);
        let position = self.token.position;
        if !self.accept(Symbol::Dot) {
            return Ok((object, first));
        }
        let second = self.expect_name("Expected identifier after 'function', identifier and '.'")?;
        let key = self.tree.add(Kind::String(second), self.previous);
        let member = self.tree.add(Kind::Member { access: Access::Property, object, key }, position);
        Ok((member, self.dotted(first, second)))
    }

    fn dotted(&mut self, owner: Text, name: Text) -> Text {
        let joined = [&self.tree[owner], &self.tree[name]].join(&b'.');
        self.tree.add_text(&joined)
    }

    /// Parses a function from its parameters on.
    fn function(&mut self, name: Text, position: Position, no_parameters: &str) -> Parsed {
        let parameters = self.parameters(no_parameters)?;
        // In 0.9 `use` is a name everywhere else.
        let mut captures = List::default();
        if matches!(self.token.symbol, Symbol::Name | Symbol::Keyword(_)) && self.token.text == b"use" {
            self.advance();
            captures = self.parameters("Expected '(' after 'use' in 'function'")?;
        }
        let body = self.function_body()?;
        Ok(self.tree.add(Kind::Function { name, parameters, captures, body }, position))
    }

    fn function_body(&mut self) -> Parsed<List> {
        if self.accept_punctuation(b'{') {
            return self.statements_until(Symbol::Punctuation(b'}'));
        }
        match (self.dialect, self.token.symbol) {
            (Dialect::V09, _) => Err(self.fail(&"Expected '{' or 'use'")),
            (_, Symbol::Assign(None)) => self.return_statement().map(|statement| self.tree.add_list(&[statement])),
            _ => Err(self.fail(&"Expected '{', '=' or 'use'")),
        }
    }

    pub(super) fn class(&mut self) -> Parsed {
        self.advance();
        let (position, name) = (self.token.position, self.expect_name("Expected identifier after 'class'")?);
        let mut parent = None;
        if self.accept_punctuation(b':') {
            parent = Some(self.expect_name("Expected identifier after ':' in class")?);
        }
        self.expect(b'{', "Expected '{' after (inherited) class name")?;
        let start = self.open_items.len();
        while !self.accept_punctuation(b'}') {
            if self.accept(Symbol::Keyword(Keyword::Global)) {
                self.names(b';', |name, value| Kind::Variable { name, value })?;
            } else if self.at_keyword(Keyword::Function) {
                self.method(name)?;
            } else {
                return Err(self.fail(&"Unexpected token in class"));
            }
        }
        let members = self.close_list(start);
        Ok(self.tree.add(Kind::Class { name, parent, members }, position))
    }

    /// Leaves an open item for a method, unless it has no name to be stored under.
    fn method(&mut self, class: Text) -> Parsed<()> {
        if self.next.symbol != Symbol::Name {
            return self.function_expression().map(drop);
        }
        let (position, name) = (self.advance(), self.take_text());
        let label = self.dotted(class, name);
        let function = self.function(label, position, NO_PARAMETERS)?;
        self.open_items.push(self.tree.add(Kind::Method { name, function }, position));
        Ok(())
    }
}
