//! The syntax tree: what [`parse`](crate::parse) produces and [`generate`](crate::generate) consumes.
//!
//! The nodes, their lists and their text live in three arrays of one [`Tree`] and refer to each other by index. So a
//! parse makes few allocations, and a tree of any depth is cloned and dropped without recursion.
//!
//! A tree is built from the leaves up: a node may refer only to nodes added before it, and no node may have two
//! parents. `generate` reports a tree that breaks these rules, or that has a node where its kind makes no sense.
//!
//! ```
//! use sgs_compiler::ast::{Kind, Position, Tree};
//!
//! let mut tree = Tree::default();
//! let answer = tree.add(Kind::Int(42), Position::START);
//! let values = tree.add_list(&[answer]);
//! let statement = tree.add(Kind::Return(values), Position::START);
//! tree.body = tree.add_list(&[statement]);
//! assert!(sgs_compiler::generate(&tree, &Default::default()).is_ok());
//! ```

use std::ops::{Index, Range};

pub use crate::bytecode::{Access, Binary, Comparison, Wait};

/// A parsed source file. Indexing it with a handle from another tree may panic; the `get` methods never do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    /// The statements at the top level.
    pub body: List,
    pub(crate) nodes: Vec<Node>,
    pub(crate) lists: Vec<NodeId>,
    pub(crate) text: Vec<u8>,
}

/// A handle to a node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

/// A handle to a sequence of nodes in a [`Tree`]. The default is the empty list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct List(Span);

/// A handle to a name or the bytes of a string in a [`Tree`]. The default is the empty text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Text(Span);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Span {
    start: u32,
    end: u32,
}

/// A place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line, counted from 1.
    pub line: u32,
    /// The byte within the line, counted from 1.
    pub column: u32,
}

/// An expression, a statement or a part of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    /// What it is.
    pub kind: Kind,
    /// The place that messages about it name: its operator or opening bracket if it has one, or else its start.
    pub position: Position,
}

/// The kinds of node. Any expression may stand where a statement is expected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each kind's comment describes its fields")]
pub enum Kind {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// An integer literal.
    Int(i64),
    /// A real literal.
    Real(f64),
    /// A string literal, with its escapes resolved.
    String(Text),
    /// A variable.
    Name(Text),
    /// `this`
    This,
    /// Any other keyword in the place of an operand. It parses, but reading or writing it is an error.
    Reserved(Text),
    /// `[items]`
    Array(List),
    /// `{entries}`, each an [`Entry`](Kind::Entry).
    Dict(List),
    /// `map{entries}`, each an [`Entry`](Kind::Entry).
    Map(List),
    /// `[key] = value` in braces. A plain `key` is a [`String`](Kind::String).
    Entry { key: NodeId, value: NodeId },
    /// `function name(parameters) use(captures) { body }`. Parameters and captures are [`Name`](Kind::Name)s. The
    /// name only labels the function in backtraces, and may be empty.
    Function { name: Text, parameters: List, captures: List, body: List },
    /// Expressions between commas, usually in parentheses. Its value is the last. As the target of `=`, it receives
    /// the results of a call.
    Group(List),
    /// `operator operand`
    Prefix { operator: Prefix, operand: NodeId },
    /// `++target` or `--target`, or with `postfix`, `target++` or `target--`.
    Step { direction: Direction, postfix: bool, target: NodeId },
    /// `left operator right`
    Infix { operator: Infix, left: NodeId, right: NodeId },
    /// `target = value`, or `target operator= value`.
    Assign { operator: Option<Infix>, target: NodeId, value: NodeId },
    /// `object[key]` or `object.(key)`. In `object.name` the key is a [`String`](Kind::String).
    Member { access: Access, object: NodeId, key: NodeId },
    /// `object[]{entries}` or `object.{entries}`, each an [`Entry`](Kind::Entry).
    Fill { access: Access, object: NodeId, entries: List },
    /// `callee(arguments)`. If the callee is a property, its object is passed as `this`.
    Call { callee: NodeId, arguments: List },
    /// `this!callee(arguments)`
    CallOn { this: NodeId, callee: NodeId, arguments: List },
    /// `new class(arguments)`
    New { class: NodeId, arguments: List },
    /// `thread call`, or with `child`, `subthread call`. The call is a [`Call`](Kind::Call) or a
    /// [`CallOn`](Kind::CallOn).
    Thread { child: bool, call: NodeId },
    /// `if(condition, then, otherwise)`, whose list must have these three items.
    Choice(List),
    /// `sync(subjects)` or `race(subjects)`
    Wait { wait: Wait, subjects: List },

    /// `{ statements }`
    Block(List),
    /// `if (condition) then else otherwise`
    If { condition: NodeId, then: NodeId, otherwise: Option<NodeId> },
    /// `while (condition) body`
    While { condition: NodeId, body: NodeId },
    /// `do body while (condition)`
    DoWhile { body: NodeId, condition: NodeId },
    /// `for (start; condition; step) body`
    For { start: NodeId, condition: Option<NodeId>, step: NodeId, body: NodeId },
    /// `foreach (key, value : source) body`, where key and value are [`Name`](Kind::Name)s.
    Foreach { key: Option<NodeId>, value: Option<NodeId>, source: NodeId, body: NodeId },
    /// `break level;`, where 1 is the innermost loop.
    Break(u8),
    /// `continue level;`, where 1 is the innermost loop.
    Continue(u8),
    /// `return values;`
    Return(List),
    /// `defer statement`
    Defer(NodeId),
    /// `var variables;` or `global variables;`, each a [`Variable`](Kind::Variable). It may also stand for an
    /// expression whose value is not used.
    Declare { global: bool, variables: List },
    /// `name` or `name = value` in a declaration or a class.
    Variable { name: Text, value: Option<NodeId> },
    /// A function statement, which stores a [`Function`](Kind::Function) in a [`Name`](Kind::Name) or a
    /// [`Member`](Kind::Member).
    Define { target: NodeId, function: NodeId },
    /// `class name : parent { members }`, each a [`Variable`](Kind::Variable) or a [`Method`](Kind::Method).
    Class { name: Text, parent: Option<Text>, members: List },
    /// A [`Function`](Kind::Function) in a class.
    Method { name: Text, function: NodeId },
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    /// `+`, which gives its operand unchanged.
    Plus,
    /// `-`
    Negate,
    /// `!`
    Not,
    /// `~`
    Invert,
    /// `@`, which silences the messages of its operand.
    Quiet,
}

/// Which way a [`Kind::Step`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// `++`
    Up,
    /// `--`
    Down,
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    /// An arithmetic or bitwise operator, or `<=>`.
    Binary(Binary),
    /// An operator that gives a bool.
    Compare(Comparison),
    /// `$` or `..`
    Concat,
    /// An operator that may skip its right operand.
    Logical(Logical),
}

/// An operator that gives its left operand if that settles the matter, and otherwise evaluates the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logical {
    /// `&&`
    And,
    /// `||`
    Or,
    /// `??`
    NotNull,
}

/// Something that a node refers to.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Node(NodeId),
    List(List),
    Text(Text),
}

impl Kind {
    /// Hands `visit` everything that the node refers to, in source order.
    #[inline(always)]
    pub(crate) fn each_part(&self, mut visit: impl FnMut(Part)) {
        use Part::{List, Node, Text};
        match *self {
            Self::Null | Self::Bool(_) | Self::Int(_) | Self::Real(_) | Self::This => {}
            Self::Break(_) | Self::Continue(_) => {}
            Self::String(bytes) | Self::Name(bytes) | Self::Reserved(bytes) => visit(Text(bytes)),
            Self::Array(items)
            | Self::Dict(items)
            | Self::Map(items)
            | Self::Group(items)
            | Self::Choice(items)
            | Self::Wait { subjects: items, .. }
            | Self::Block(items)
            | Self::Return(items)
            | Self::Declare { variables: items, .. } => visit(List(items)),
            Self::Prefix { operand: only, .. }
            | Self::Step { target: only, .. }
            | Self::Thread { call: only, .. }
            | Self::Defer(only) => visit(Node(only)),
            Self::Entry { key: first, value: second }
            | Self::Infix { left: first, right: second, .. }
            | Self::Assign { target: first, value: second, .. }
            | Self::Member { object: first, key: second, .. }
            | Self::While { condition: first, body: second }
            | Self::DoWhile { body: first, condition: second }
            | Self::Define { target: first, function: second } => {
                visit(Node(first));
                visit(Node(second));
            }
            Self::Fill { object: first, entries: rest, .. }
            | Self::Call { callee: first, arguments: rest }
            | Self::New { class: first, arguments: rest } => {
                visit(Node(first));
                visit(List(rest));
            }
            Self::Function { name, parameters, captures, body } => {
                [Text(name), List(parameters), List(captures), List(body)].into_iter().for_each(visit);
            }
            Self::CallOn { this, callee, arguments } => {
                visit(Node(this));
                visit(Node(callee));
                visit(List(arguments));
            }
            Self::If { condition, then, otherwise } => {
                visit(Node(condition));
                visit(Node(then));
                otherwise.into_iter().for_each(|otherwise| visit(Node(otherwise)));
            }
            Self::For { start, condition, step, body } => {
                [Some(start), condition, Some(step), Some(body)]
                    .into_iter()
                    .flatten()
                    .for_each(|child| visit(Node(child)));
            }
            Self::Foreach { key, value, source, body } => {
                [key, value, Some(source), Some(body)].into_iter().flatten().for_each(|child| visit(Node(child)));
            }
            // An iterator of `Part`s would compile to a test of the padding of a `Node`, which valgrind reports.
            Self::Variable { name, value } => {
                visit(Text(name));
                value.into_iter().for_each(|value| visit(Node(value)));
            }
            Self::Class { name, parent, members } => {
                visit(Text(name));
                parent.into_iter().for_each(|parent| visit(Text(parent)));
                visit(List(members));
            }
            Self::Method { name, function } => {
                visit(Text(name));
                visit(Node(function));
            }
        }
    }
}

impl Position {
    /// The first byte of the first line.
    pub const START: Self = Self { line: 1, column: 1 };
}

impl NodeId {
    /// Its place among [`Tree::nodes`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Text {
    /// The handle to bytes that a tree's text has already.
    pub(crate) fn within(range: Range<usize>) -> Self {
        Self(Span::new(range.start, range.end))
    }
}

impl Span {
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Tree {
    /// Adds a node, whose children must already be in the tree.
    #[inline(always)]
    pub fn add(&mut self, kind: Kind, position: Position) -> NodeId {
        self.nodes.push(Node { kind, position });
        NodeId((self.nodes.len() - 1) as u32)
    }

    /// Adds a list of nodes.
    pub fn add_list(&mut self, items: &[NodeId]) -> List {
        let start = self.lists.len();
        match items {
            [only] => self.lists.push(*only),
            _ => self.lists.extend_from_slice(items),
        }
        List(Span::new(start, self.lists.len()))
    }

    /// Adds a name or the bytes of a string.
    pub fn add_text(&mut self, bytes: &[u8]) -> Text {
        self.write_text(|text| text.extend_from_slice(bytes))
    }

    /// Adds whatever `write` appends as one text.
    pub(crate) fn write_text(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Text {
        let start = self.text.len();
        write(&mut self.text);
        Text(Span::new(start, self.text.len()))
    }

    /// The node, unless the handle is out of range.
    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id.index())
    }

    /// The items of the list, unless the handle is out of range.
    pub fn get_list(&self, list: List) -> Option<&[NodeId]> {
        self.lists.get(list.0.range())
    }

    /// The bytes of the text, unless the handle is out of range.
    pub fn get_text(&self, text: Text) -> Option<&[u8]> {
        self.text.get(text.0.range())
    }

    /// Every node, children before their parents.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &Node)> {
        self.nodes.iter().enumerate().map(|(index, node)| (NodeId(index as u32), node))
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Index<List> for Tree {
    type Output = [NodeId];

    fn index(&self, list: List) -> &[NodeId] {
        &self.lists[list.0.range()]
    }
}

impl Index<Text> for Tree {
    type Output = [u8];

    fn index(&self, text: Text) -> &[u8] {
        &self.text[text.0.range()]
    }
}
