//! Statements, apart from those that define something.

use super::expression::{LastComma, Until};
use super::{Failed, Parsed, Parser};
use crate::Dialect;
use crate::ast::{Kind, List, NodeId, Position};
use crate::lexer::{Keyword, Symbol};

impl Parser<'_> {
    /// Parses statements, and moves past the `end` after them.
    pub(super) fn statements_until(&mut self, end: Symbol) -> Parsed<List> {
        let start = self.open_items.len();
        while !self.accept(end) {
            let statement = self.statement()?;
            self.open_items.push(statement);
        }
        Ok(self.close_list(start))
    }

    fn statement(&mut self) -> Parsed {
        self.nested(|parser| match parser.token.symbol {
            Symbol::Punctuation(b'{') => parser.block(),
            Symbol::Keyword(Keyword::If) => parser.if_statement(),
            Symbol::Keyword(Keyword::Else) => Err(parser.fail(&"Found 'else' without matching 'if'")),
            Symbol::Keyword(Keyword::While) => parser.while_loop(),
            Symbol::Keyword(Keyword::Do) => parser.do_loop(),
            Symbol::Keyword(Keyword::For) => parser.for_loop(),
            Symbol::Keyword(Keyword::Foreach) => parser.foreach_loop(),
            Symbol::Keyword(Keyword::Break) => parser.loop_exit("break", Kind::Break),
            Symbol::Keyword(Keyword::Continue) => parser.loop_exit("continue", Kind::Continue),
            Symbol::Keyword(Keyword::Return) => parser.return_statement(),
            Symbol::Keyword(Keyword::Defer) => parser.defer_statement(),
            Symbol::Keyword(Keyword::Function) => parser.function_statement(),
            // These words are not reserved. Before a parenthesis they are the names of ordinary functions.
            Symbol::Name if parser.next.symbol != Symbol::Punctuation(b'(') => {
                match (parser.token.text, parser.dialect) {
                    (b"print", _) | (b"println" | b"yield", Dialect::V14) => parser.command(),
                    (b"include", _) => parser.include(),
                    (b"class", Dialect::V14) => parser.class(),
                    _ => parser.sequence(b';'),
                }
            }
            _ => parser.sequence(b';'),
        })
    }

    fn block(&mut self) -> Parsed {
        let position = self.advance();
        let statements = self.statements_until(Symbol::Punctuation(b'}'))?;
        Ok(self.tree.add(Kind::Block(statements), position))
    }

    /// Parses a keyword and the condition in parentheses after it.
    fn condition(&mut self, complaint: &str) -> Parsed {
        self.advance();
        self.expect(b'(', complaint)?;
        let condition = self.expression(Until::Only(b')'))?;
        self.advance();
        Ok(condition)
    }

    fn if_statement(&mut self) -> Parsed {
        let mut earlier_arms = Vec::new();
        let (last_arm, otherwise) = loop {
            let arm = (self.token.position, self.condition("Expected '(' after 'if'")?, self.statement()?);
            if !self.accept(Symbol::Keyword(Keyword::Else)) {
                break (arm, None);
            }
            if !self.at_keyword(Keyword::If) {
                break (arm, Some(self.statement()?));
            }
            earlier_arms.push(arm);
        };
        let last = self.add_if(last_arm, otherwise);
        Ok(earlier_arms.into_iter().rfold(last, |otherwise, arm| self.add_if(arm, Some(otherwise))))
    }

    fn add_if(&mut self, (position, condition, then): (Position, NodeId, NodeId), otherwise: Option<NodeId>) -> NodeId {
        self.tree.add(Kind::If { condition, then, otherwise }, position)
    }

    fn while_loop(&mut self) -> Parsed {
        let position = self.token.position;
        let condition = self.condition("Expected '(' after 'while'")?;
        let body = self.statement()?;
        Ok(self.tree.add(Kind::While { condition, body }, position))
    }

    /// A semicolon after the condition is no part of the loop, but an empty statement.
    fn do_loop(&mut self) -> Parsed {
        let position = self.advance();
        let body = self.statement()?;
        if !self.at_keyword(Keyword::While) {
            return Err(self.fail(&"Expected 'while' after statement in do/while"));
        }
        let condition = self.condition("Expected '(' after 'while'")?;
        Ok(self.tree.add(Kind::DoWhile { body, condition }, position))
    }

    fn for_loop(&mut self) -> Parsed {
        let position = self.advance();
        self.expect(b'(', "Expected '(' after 'for'")?;
        let start = self.sequence(b';')?;
        let condition = if self.accept_punctuation(b';') { None } else { Some(self.sequence(b';')?) };
        let step = self.sequence(b')')?;
        let body = self.statement()?;
        Ok(self.tree.add(Kind::For { start, condition, step, body }, position))
    }

    fn foreach_loop(&mut self) -> Parsed {
        let position = self.advance();
        let Ok((key, value)) = self.foreach_variables() else {
            // SGScript goes on to read the rest of a bad header as a statement, and reports that as well.
            if self.token.symbol != Symbol::End {
                self.statement()?;
            }
            return Err(Failed);
        };
        let source = self.sequence(b')')?;
        let body = self.statement()?;
        Ok(self.tree.add(Kind::Foreach { key, value, source, body }, position))
    }

    /// Parses `(value :`, `(key, value :` or `(key, :`.
    fn foreach_variables(&mut self) -> Parsed<(Option<NodeId>, Option<NodeId>)> {
        self.expect(b'(', "Expected '(' after 'foreach'")?;
        let first = self.loop_variable("Expected identifier after '(' in 'foreach'")?;
        if self.accept_punctuation(b':') {
            return Ok((None, Some(first)));
        }
        self.expect(b',', "Expected ':' or ',' after identifier in 'foreach'")?;
        if self.accept_punctuation(b':') {
            return Ok((Some(first), None));
        }
        let second = self.loop_variable("Expected identifier or ':' after ',' in 'foreach'")?;
        self.expect(b':', "Expected ':' after identifier #2 or ',' in 'foreach'")?;
        Ok((Some(first), Some(second)))
    }

    fn loop_variable(&mut self, complaint: &str) -> Parsed {
        let name = self.expect_name(complaint)?;
        Ok(self.tree.add(Kind::Name(name), self.previous))
    }

    fn loop_exit(&mut self, keyword: &str, kind: fn(u8) -> Kind) -> Parsed {
        let position = self.advance();
        let mut level = 1;
        if let Symbol::Int(written) = self.token.symbol {
            level = match u8::try_from(written) {
                Ok(level @ 1..) => level,
                _ => return Err(self.fail(&format_args!("Invalid {keyword} level (can be between 1 and 255)"))),
            };
            self.advance();
        }
        if !self.accept_punctuation(b';') {
            return Err(self.fail_unfinished());
        }
        Ok(self.tree.add(kind(level), position))
    }

    /// Parses `return values;`, or the `= values;` that is the body of a short function.
    pub(super) fn return_statement(&mut self) -> Parsed {
        let position = self.advance();
        let values = self.expressions(b';', LastComma::Refused)?;
        Ok(self.tree.add(Kind::Return(values), position))
    }

    fn defer_statement(&mut self) -> Parsed {
        let position = self.advance();
        let statement = self.statement()?;
        Ok(self.tree.add(Kind::Defer(statement), position))
    }

    /// `print a, b;` is `print(a, b);`.
    fn command(&mut self) -> Parsed {
        let callee = self.take_node(Kind::Name);
        let arguments = self.expressions(b';', LastComma::Refused)?;
        Ok(self.tree.add(Kind::Call { callee, arguments }, self.tree[callee].position))
    }

    /// `include a, b;` is `include(a), include(b);`.
    fn include(&mut self) -> Parsed {
        let (position, name) = (self.token.position, self.take_text());
        let files = self.expressions(b';', LastComma::Refused)?;
        let start = self.open_items.len();
        for index in 0..self.tree[files].len() {
            let callee = self.tree.add(Kind::Name(name), position);
            let arguments = self.tree.add_list(&[self.tree[files][index]]);
            self.open_items.push(self.tree.add(Kind::Call { callee, arguments }, position));
        }
        let calls = self.close_list(start);
        Ok(self.tree.add(Kind::Group(calls), position))
    }
}
