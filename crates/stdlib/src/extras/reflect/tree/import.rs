//! From a script's tree to the compiler's, without recursion.
//!
//! A node's fields are read twice. The first reading only notes its children, which are then built. The second takes
//! their handles in the same order. No script code runs in between, so both see the same.

use super::fields::Field;
use super::{PROGRAM, read_kind};
use sgs_compiler::MAX_SOURCE_BYTES;
use sgs_compiler::ast::{self, Kind, NodeId, Position, Tree};
use sgs_vm::{Context, List, Result, Table, WorkArea};

/// The bytes of source text that a node counts as, when asking whether there is memory to compile the tree.
const NODE_SIZE: usize = 4;

enum Task {
    /// Note the children of a node, which has the position of its parent unless it names its own.
    Open(Table, Position),
    /// Build a node, whose children are built from this index on.
    Close(Table, Position, usize),
}

enum Reading {
    /// The first, for a node at this position.
    Noting(Position),
    /// The second, and the index of the next child.
    Taking(usize),
}

pub struct Importer<'a> {
    pub(super) vm: &'a Context,
    area: WorkArea<'a>,
    tree: Tree,
    tasks: List<Task>,
    built: List<NodeId>,
    reading: Reading,
    /// What the first reading gives for a child.
    placeholder: NodeId,
    /// The size of the tree in bytes of source text, and the size that there is known to be room for.
    size: usize,
    room: usize,
}

impl Importer<'_> {
    /// The field `key` of `node`.
    pub(super) fn field<T: Field>(&mut self, node: &Table, key: &str) -> Result<T> {
        T::import(self, &node.get_named(key).unwrap_or_default())?.ok_or_else(|| {
            let kind = node.get_named("kind").unwrap_or_default();
            let kind = kind.as_str().map_or(&[][..], |kind| kind.as_bytes());
            self.vm.warn(("'", key, "' of a node of kind '", kind, "' must be ", T::EXPECTED))
        })
    }

    /// The tree is outside the engine's heap, and a node that has two parents is copied, so it can grow to any size.
    fn grow(&mut self, bytes: usize) -> Result<()> {
        self.size = self.size.saturating_add(bytes);
        if self.size > MAX_SOURCE_BYTES {
            return Err(self.vm.warn("the tree is too large"));
        }
        if self.size > self.room {
            self.room = self.size + self.size / 2;
            self.area.ensure_room_to_compile(self.room)?;
        }
        Ok(())
    }

    pub(super) fn child(&mut self, node: &Table) -> Result<NodeId> {
        match &mut self.reading {
            Reading::Noting(position) => {
                self.tasks.push(Task::Open(node.clone(), *position)).map(|()| self.placeholder)
            }
            Reading::Taking(next) => {
                *next += 1;
                Ok(self.built[*next - 1])
            }
        }
    }

    pub(super) fn list(&mut self, items: &[NodeId]) -> ast::List {
        if let Reading::Taking(_) = self.reading { self.tree.add_list(items) } else { ast::List::default() }
    }

    pub(super) fn text(&mut self, bytes: &[u8]) -> Result<ast::Text> {
        if let Reading::Noting(_) = self.reading {
            return self.grow(bytes.len()).map(|()| ast::Text::default());
        }
        Ok(self.tree.add_text(bytes))
    }

    /// Reads `node`. A program counts as a block here.
    fn read(&mut self, node: &Table, reading: Reading) -> Result<Kind> {
        self.reading = reading;
        let kind = node.get_named("kind").unwrap_or_default();
        let name = kind.as_str().ok_or_else(|| self.vm.warn("a node must have a string as its 'kind'"))?;
        if is_program(node) { self.field(node, "body").map(Kind::Block) } else { read_kind(self, name, node) }
    }

    fn build(&mut self, root: &Table) -> Result<Kind> {
        let ancestors = Table::map(self.vm.engine(), 0)?;
        self.tasks.push(Task::Open(root.clone(), Position::START))?;
        while let Some(task) = self.tasks.pop() {
            self.vm.watch().check()?;
            match task {
                Task::Open(node, inherited) => {
                    if ancestors.position(node.as_value()).is_some() {
                        return Err(self.vm.warn("a node contains itself"));
                    }
                    self.vm.engine().step()?;
                    self.grow(NODE_SIZE)?;
                    ancestors.set(node.as_value(), true)?;
                    let position = position_of(&node, inherited);
                    self.tasks.push(Task::Close(node.clone(), position, self.built.len()))?;
                    let first_child = self.tasks.len();
                    self.read(&node, Reading::Noting(position))?;
                    self.tasks[first_child..].reverse();
                }
                Task::Close(node, position, first_child) => {
                    let kind = self.read(&node, Reading::Taking(first_child))?;
                    if self.tasks.is_empty() {
                        return Ok(kind);
                    }
                    ancestors.remove(node.as_value())?;
                    self.built.truncate(first_child);
                    self.built.push(self.tree.add(kind, position))?;
                }
            }
        }
        Ok(Kind::Null)
    }
}

fn is_program(node: &Table) -> bool {
    node.get_named("kind").is_some_and(|kind| kind.as_str().is_some_and(|kind| kind.as_bytes() == PROGRAM.as_bytes()))
}

fn position_of(node: &Table, inherited: Position) -> Position {
    let number = |key| u32::try_from(node.get_named(key)?.as_int()?).ok().filter(|number| *number > 0);
    Position { line: number("line").unwrap_or(inherited.line), column: number("column").unwrap_or(inherited.column) }
}

/// The program that `root` is, or if it is an expression, one that returns its value.
pub fn import(vm: &Context, area: WorkArea, root: &Table) -> Result<Tree> {
    let mut tree = Tree::default();
    let (placeholder, reading) = (tree.add(Kind::Null, Position::START), Reading::Taking(0));
    let mut importer =
        Importer { vm, area, tree, tasks: vm.list(), built: vm.list(), reading, placeholder, size: 0, room: 0 };
    let (kind, mut tree) = (importer.build(root)?, importer.tree);
    tree.body = match kind {
        Kind::Block(body) if is_program(root) => body,
        _ => {
            let position = position_of(root, Position::START);
            let value = tree.add(kind, position);
            let values = tree.add_list(&[value]);
            let statement = tree.add(Kind::Return(values), position);
            tree.add_list(&[statement])
        }
    };
    Ok(tree)
}
