//! Builds a [`Tree`] from tokens by recursive descent, with one token of lookahead.
//!
//! Only nesting recurses. Whatever can be long without being nested, such as a chain of operators, calls or
//! `else if`s, is a loop. The first error ends the parse.

mod definition;
mod expression;
mod operand;
mod statement;

use std::fmt::Display;

use crate::ast::{Kind, List, NodeId, Position, Text, Tree};
use crate::lexer::{Keyword, Lexer, Symbol, Token};
use crate::memory::{BYTES_PER_ITEM, MemoryBudget};
use crate::stack::{self, StackBudget};
use crate::{Diagnostic, Dialect, Options};

/// How deeply statements, brackets, prefix operators and assignments may nest. It is far beyond what people write,
/// and small enough to fit the stack of a main thread, so that there the limit does not depend on the build.
pub const MAX_NESTING: u32 = 1000;

/// The parse has failed, and the parser holds the reason. It has no size, which keeps the recursion's frames small.
struct Failed;

type Parsed<T = NodeId> = Result<T, Failed>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    dialect: Dialect,
    token: Token<'a>,
    next: Token<'a>,
    /// Where the token before the current one was.
    previous: Position,
    tree: Tree,
    /// The items of the lists that are still open, innermost last.
    open_items: Vec<NodeId>,
    nesting: u32,
    stack: StackBudget,
    memory: MemoryBudget<'a>,
    malformed: Option<expression::Malformed>,
    diagnostics: Vec<Diagnostic>,
}

/// The tree, unless the source is refused, and what there is to report either way.
pub(crate) fn parse(source: &[u8], options: &Options, memory: MemoryBudget) -> (Option<Tree>, Vec<Diagnostic>) {
    let mut lexer = Lexer::new(source, options.dialect, options.must_stop);
    let mut parser = Parser {
        token: lexer.next(),
        next: lexer.next(),
        lexer,
        dialect: options.dialect,
        previous: Position::START,
        tree: tree_for(source),
        open_items: Vec::with_capacity(16),
        nesting: 0,
        stack: StackBudget::new(options),
        memory,
        malformed: None,
        diagnostics: Vec::new(),
    };
    let body = parser.statements_until(Symbol::End);
    // A stop may have cut a string short, which nothing else shows.
    if !parser.memory.spend(0) || options.must_stop.now() {
        return (None, vec![parser.memory.refusal()]);
    }
    match parser.lexer.finish() {
        Ok(complaint) => {
            let tree = body.ok().map(|body| Tree { body, ..parser.tree });
            (tree, complaint.into_iter().chain(parser.diagnostics).collect())
        }
        Err(error) => (None, vec![error]),
    }
}

/// Ordinary code has a node for every four or five bytes. Room is made for that up to this many bytes of source.
const MAX_PRESIZED_BYTES: usize = 1 << 20;

/// An empty tree whose text starts with the source, so that names and most strings need no copy of their own.
fn tree_for(source: &[u8]) -> Tree {
    let (mut tree, nodes) = (Tree::default(), 16 + source.len().min(MAX_PRESIZED_BYTES) / 4);
    tree.text.reserve_exact(source.len() + nodes);
    tree.text.extend_from_slice(source);
    // Without this room the lists grow as they need to, within the budget.
    _ = tree.nodes.try_reserve_exact(nodes).and_then(|()| tree.lists.try_reserve_exact(nodes / 2));
    tree
}

impl Parser<'_> {
    /// Moves past the current token, and gives its position.
    #[inline(never)]
    fn advance(&mut self) -> Position {
        self.previous = self.token.position;
        self.token = self.next;
        self.lexer.scan(&mut self.next);
        if !self.memory.spend(BYTES_PER_ITEM) {
            self.next.symbol = Symbol::End;
        }
        self.previous
    }

    fn at(&self, punctuation: u8) -> bool {
        matches!(self.token.symbol, Symbol::Punctuation(found) if found == punctuation)
    }

    fn at_keyword(&self, keyword: Keyword) -> bool {
        matches!(self.token.symbol, Symbol::Keyword(found) if found == keyword)
    }

    #[inline(always)]
    fn accept(&mut self, symbol: Symbol) -> bool {
        let found = self.token.symbol == symbol;
        if found {
            self.advance();
        }
        found
    }

    fn accept_punctuation(&mut self, punctuation: u8) -> bool {
        self.accept(Symbol::Punctuation(punctuation))
    }

    fn expect(&mut self, punctuation: u8, complaint: &str) -> Parsed<()> {
        if self.accept_punctuation(punctuation) { Ok(()) } else { Err(self.fail(&complaint)) }
    }

    fn expect_name(&mut self, complaint: &str) -> Parsed<Text> {
        if self.token.symbol == Symbol::Name { Ok(self.take_text()) } else { Err(self.fail(&complaint)) }
    }

    /// The spelling of the current token.
    fn spelling(&self) -> Text {
        Text::within(self.lexer.range(&self.token))
    }

    /// Moves past the current token, and keeps its spelling.
    fn take_text(&mut self) -> Text {
        let text = self.spelling();
        self.advance();
        text
    }

    /// Moves past the current token, and makes a node of its spelling.
    #[inline(always)]
    fn take_node(&mut self, kind: fn(Text) -> Kind) -> NodeId {
        let text = self.take_text();
        self.tree.add(kind(text), self.previous)
    }

    /// Makes a list of the open items from `start` on.
    fn close_list(&mut self, start: usize) -> List {
        let list = self.tree.add_list(&self.open_items[start..]);
        self.open_items.truncate(start);
        list
    }

    /// Runs `parse` one level deeper. Every cycle of the recursion passes through here.
    #[inline(always)]
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.check_depth()?;
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn check_depth(&mut self) -> Parsed<()> {
        if self.nesting >= MAX_NESTING {
            Err(self
                .fail_at(self.token.position, &format_args!("Code is nested too deeply (max. {MAX_NESTING} levels)")))
        } else if self.stack.is_exhausted() {
            Err(self.fail_at(self.token.position, &stack::EXHAUSTED))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn fail_at(&mut self, position: Position, complaint: &dyn Display) -> Failed {
        self.diagnostics.push(Diagnostic::at(position, complaint));
        Failed
    }

    /// Complains about the current token. SGScript puts the end of the source on line -1.
    #[cold]
    fn fail(&mut self, complaint: &dyn Display) -> Failed {
        if self.token.symbol != Symbol::End {
            return self.fail_at(self.token.position, complaint);
        }
        self.diagnostics.push(Diagnostic::verbatim(self.token.position, format!("[line -1] {complaint}")));
        Failed
    }

    #[cold]
    fn fail_unfinished(&mut self) -> Failed {
        self.diagnostics.push(Diagnostic::verbatim(self.token.position, "Unexpected end of code"));
        Failed
    }

    /// Complains about the current token, or about there being none.
    #[cold]
    fn fail_unless_unfinished(&mut self, complaint: &dyn Display) -> Failed {
        if self.token.symbol == Symbol::End { self.fail_unfinished() } else { self.fail(complaint) }
    }
}
