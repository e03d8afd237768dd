//! From the compiler's tree to a script's. Children come before their parents there, so it is one loop.

use super::fields::Field;
use super::{PROGRAM, write_kind};
use crate::extras::container::record;
use sgs_compiler::ast::{NodeId, Tree};
use sgs_vm::{Context, List, Result, Table, Value};

/// The most fields of a node: its kind, its line and column, and four of its own.
const MAX_FIELDS: usize = 7;

/// A tree, and a dict for each of its nodes.
pub struct Exporter<'a> {
    pub(super) vm: &'a Context,
    pub(super) tree: &'a Tree,
    nodes: List<Value>,
}

impl<'a> Exporter<'a> {
    /// Converts every node. The first `skipped` bytes of the source do not count towards columns.
    pub fn new(vm: &'a Context, tree: &'a Tree, skipped: u32) -> Result<Self> {
        let mut exporter = Self { vm, tree, nodes: vm.list() };
        for (_, node) in tree.nodes() {
            vm.watch().check()?;
            let (dict, at) = (Table::dict(vm.engine(), MAX_FIELDS)?, node.position);
            write_kind(&exporter, node.kind, &dict)?;
            dict.set_named("line", at.line)?;
            dict.set_named("column", if at.line == 1 { at.column.saturating_sub(skipped) } else { at.column })?;
            exporter.nodes.push(dict.into())?;
        }
        Ok(exporter)
    }

    /// The dict of a node.
    pub fn node(&self, id: NodeId) -> Value {
        self.nodes.get(id.index()).cloned().into()
    }

    /// The root.
    pub fn program(&self) -> Result<Value> {
        Ok(record(self.vm, [("kind", self.vm.name(PROGRAM)?.into()), ("body", self.tree.body.export(self)?)])?.into())
    }
}
