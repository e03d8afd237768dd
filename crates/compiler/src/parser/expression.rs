//! Operators, by precedence climbing, and lists of expressions.
//!
//! SGScript finds where an expression ends before it looks at the operators, so a stray bracket or a missing
//! semicolon is reported in preference to a misplaced operator before it. To give the same messages, a fault in the
//! operators is held back as [`Malformed`] while the rest of the expression is skimmed.

use super::{Failed, Parsed, Parser};
use crate::Dialect;
use crate::ast::{Access, Binary, Infix, Kind, List, Logical, NodeId, Position, Prefix};
use crate::lexer::{Keyword, Symbol};

pub(super) const INVALID: &str = "Invalid expression";

/// A fault that is reported only if its expression turns out to end properly.
pub(super) struct Malformed {
    /// `None` blames the end of the expression.
    position: Option<Position>,
    complaint: &'static str,
}

/// The punctuation that may end an expression.
#[derive(Clone, Copy)]
pub(super) enum Until {
    Only(u8),
    CommaOr(u8),
}

/// Whether a list may have a comma after its last item.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LastComma {
    Allowed,
    Refused,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Assignment,
    Logic,
    Comparison,
    Order,
    Concat,
    Bits,
    Sum,
    Product,
    Prefix,
}

/// The precedence of `operator`, and the loosest that its right operand may have.
fn precedence(operator: Infix) -> (Precedence, Precedence) {
    use Binary::{Add, And, Divide, Modulo, Multiply, Or, Order, ShiftLeft, ShiftRight, Subtract, Xor};
    match operator {
        Infix::Logical(Logical::And | Logical::Or) => (Precedence::Logic, Precedence::Comparison),
        Infix::Logical(Logical::NotNull) | Infix::Compare(_) => (Precedence::Comparison, Precedence::Order),
        Infix::Binary(Order) => (Precedence::Order, Precedence::Concat),
        Infix::Concat => (Precedence::Concat, Precedence::Bits),
        Infix::Binary(And | Or | Xor | ShiftLeft | ShiftRight) => (Precedence::Bits, Precedence::Sum),
        Infix::Binary(Add | Subtract) => (Precedence::Sum, Precedence::Product),
        Infix::Binary(Multiply | Divide | Modulo) => (Precedence::Product, Precedence::Prefix),
    }
}

impl Parser<'_> {
    /// Parses an expression, and stops at the punctuation after it.
    pub(super) fn expression(&mut self, until: Until) -> Parsed {
        if self.at_end(until) {
            return Err(self.fail(&"Empty expression found"));
        }
        self.nested(|parser| match parser.operation(Precedence::Assignment) {
            Ok(expression) if parser.at_end(until) => Ok(expression),
            parsed => Err(parser.explain(parsed.ok(), until)),
        })
    }

    /// Parses expressions between commas, and moves past the `close` after them.
    pub(super) fn expressions(&mut self, close: u8, last_comma: LastComma) -> Parsed<List> {
        let start = self.open_items.len();
        if !self.at(close) {
            loop {
                // A declaration may stand in any list, and takes the rest of it.
                if self.at_keyword(Keyword::Var) || self.at_keyword(Keyword::Global) {
                    let declaration = self.declaration(close)?;
                    self.open_items.push(declaration);
                    return Ok(self.close_list(start));
                }
                let item = self.expression(Until::CommaOr(close))?;
                self.open_items.push(item);
                if !self.accept_punctuation(b',') || (last_comma == LastComma::Allowed && self.at(close)) {
                    break;
                }
            }
        }
        self.advance();
        Ok(self.close_list(start))
    }

    /// Parses what [`Self::expressions`] does, as one node.
    pub(super) fn sequence(&mut self, close: u8) -> Parsed {
        let position = self.token.position;
        let items = self.expressions(close, LastComma::Refused)?;
        Ok(match self.tree[items] {
            [only] => only,
            _ => self.tree.add(Kind::Group(items), position),
        })
    }

    pub(super) fn malformed(&mut self, position: Option<Position>, complaint: &'static str) -> Failed {
        self.malformed = Some(Malformed { position, complaint });
        Failed
    }

    fn at_end(&self, until: Until) -> bool {
        match until {
            Until::Only(end) => self.at(end),
            Until::CommaOr(end) => self.at(b',') || self.at(end),
        }
    }

    /// Parses operands joined by operators that bind at least as tightly as `loosest`.
    fn operation(&mut self, loosest: Precedence) -> Parsed {
        let mut left = match self.token.symbol {
            Symbol::Keyword(keyword @ (Keyword::New | Keyword::Thread | Keyword::Subthread)) => {
                return self.launch(keyword, loosest);
            }
            Symbol::Infix(Infix::Binary(Binary::Add)) => self.prefix(Prefix::Plus),
            Symbol::Infix(Infix::Binary(Binary::Subtract)) => self.prefix(Prefix::Negate),
            Symbol::Prefix(operator) => self.prefix(operator),
            Symbol::Step(direction) => self.prefixed(|target| Kind::Step { direction, postfix: false, target }),
            _ => self.chain(),
        }?;
        loop {
            left = match self.token.symbol {
                Symbol::Infix(operator) if precedence(operator).0 >= loosest => self.infix(left, operator)?,
                Symbol::Assign(operator) if loosest == Precedence::Assignment => self.assignment(left, operator)?,
                _ => return Ok(left),
            };
        }
    }

    fn infix(&mut self, left: NodeId, operator: Infix) -> Parsed {
        let position = self.advance();
        let right = self.operation(precedence(operator).1)?;
        Ok(self.tree.add(Kind::Infix { operator, left, right }, position))
    }

    fn assignment(&mut self, target: NodeId, operator: Option<Infix>) -> Parsed {
        let position = self.advance();
        let value = self.nested(|parser| parser.operation(Precedence::Assignment))?;
        Ok(self.tree.add(Kind::Assign { operator, target, value }, position))
    }

    fn prefix(&mut self, operator: Prefix) -> Parsed {
        self.prefixed(|operand| Kind::Prefix { operator, operand })
    }

    fn prefixed(&mut self, kind: impl FnOnce(NodeId) -> Kind) -> Parsed {
        let position = self.advance();
        let operand = self.nested(|parser| parser.operation(Precedence::Prefix))?;
        Ok(self.tree.add(kind(operand), position))
    }

    /// `new`, `thread` and `subthread` claim all of the operand that they start, and it must be a call.
    fn launch(&mut self, keyword: Keyword, loosest: Precedence) -> Parsed {
        let position = self.advance();
        let call = self.nested(|parser| parser.operation(loosest))?;
        match (keyword, self.tree[call].kind) {
            (Keyword::New, Kind::Call { callee, arguments })
                if !matches!(self.tree[callee].kind, Kind::Member { access: Access::Property, .. }) =>
            {
                self.tree.nodes[call.index()].kind = Kind::New { class: callee, arguments };
                Ok(call)
            }
            (Keyword::New, _) => Err(self.malformed(None, "expected plain function call after 'new'")),
            (_, Kind::Call { .. } | Kind::CallOn { .. }) => {
                Ok(self.tree.add(Kind::Thread { child: keyword == Keyword::Subthread, call }, position))
            }
            (Keyword::Subthread, _) => Err(self.malformed(None, "expected function call after 'subthread'")),
            _ => Err(self.malformed(None, "expected function call after 'thread'")),
        }
    }

    /// Reports why an expression failed, or why one that was `parsed` is not followed by its end.
    #[cold]
    fn explain(&mut self, parsed: Option<NodeId>, until: Until) -> Failed {
        if parsed.is_some() && self.token.symbol.is_operator() {
            self.malformed(Some(self.token.position), INVALID);
        } else if let Some(parsed) = parsed {
            let run = self.last_bracket_run(parsed).filter(|_| self.dialect == Dialect::V14);
            self.malformed(Some(run.unwrap_or(self.token.position)), "Missing operators or separators");
        }
        match self.malformed.take() {
            Some(fault) if self.skim(until).is_ok() => {
                self.fail_at(fault.position.unwrap_or(self.token.position), &fault.complaint)
            }
            _ => Failed,
        }
    }

    /// Where the calls and indices that end an expression begin. 1.4 blames a missing separator on that place.
    fn last_bracket_run(&self, mut id: NodeId) -> Option<Position> {
        let mut run = None;
        loop {
            let node = self.tree[id];
            id = match node.kind {
                Kind::Infix { right: last, .. }
                | Kind::Assign { value: last, .. }
                | Kind::Prefix { operand: last, .. }
                | Kind::Step { postfix: false, target: last, .. }
                | Kind::Thread { call: last, .. } => last,
                Kind::Call { callee: inner, .. }
                | Kind::CallOn { callee: inner, .. }
                | Kind::New { class: inner, .. }
                | Kind::Member { access: Access::Index, object: inner, .. } => {
                    run = Some(node.position);
                    inner
                }
                Kind::Choice(_) | Kind::Wait { .. } => return Some(node.position),
                _ => return run,
            };
        }
    }

    /// Moves to the end of an expression, checking only its brackets and what they hold.
    fn skim(&mut self, until: Until) -> Parsed<()> {
        while !self.at_end(until) {
            match self.token.symbol {
                Symbol::End => return Err(self.fail_unfinished()),
                Symbol::Punctuation(b'(' | b'[' | b'{') | Symbol::Keyword(Keyword::Function) => _ = self.operand()?,
                Symbol::Punctuation(stray) => {
                    return Err(self.fail(&format_args!("Unexpected token '{}' found!", char::from(stray))));
                }
                _ => _ = self.advance(),
            }
        }
        Ok(())
    }
}
