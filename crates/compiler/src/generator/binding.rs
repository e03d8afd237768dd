//! Lets inner functions read chosen variables of the top level, the *bindings*, without naming them after `use`.
//!
//! A binding takes the place of the global of its name, and of nothing else: a function's parameters, locals and
//! `global` declarations hide it. A function that reads a binding captures its cell, and so does each function around
//! it. Those captures are kept apart from the function's own names, so a local in between does not get in the way.

use foldhash::{HashMap, HashSet};

use super::{Generated, Generator};
use crate::ast::{Kind, NodeId, Part};
use crate::memory::{BYTES_PER_ITEM, COPIES_OF_TEXT};

/// The bindings that each function has to provide or capture. Each list is sorted.
#[derive(Default)]
pub(super) struct Bindings<'a> {
    /// What inner functions read, and so needs a cell at the top level.
    pub(super) shared: Vec<&'a [u8]>,
    captured: HashMap<NodeId, Vec<&'a [u8]>>,
}

impl<'a> Bindings<'a> {
    /// What `function` or any function inside it reads.
    pub(super) fn captured_by(&self, function: NodeId) -> &[&'a [u8]] {
        self.captured.get(&function).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Generator<'a> {
    /// Finds the functions that read any of `names`.
    pub(super) fn trace_bindings(&mut self, names: &[&[u8]]) -> Generated {
        if names.is_empty() {
            return Ok(());
        }
        let (tree, names) = (self.tree, names.iter().copied().collect::<HashSet<_>>());
        // Children precede their parents, so each function is traced after those inside it.
        for (id, node) in tree.nodes() {
            let Kind::Function { parameters, captures, body, .. } = node.kind else { continue };
            if self.options.must_stop.now() {
                return Err(self.memory.refusal().into());
            }
            // A function that cannot be resolved is reported when it is generated, in the order of the source.
            let Ok((_, scope)) = self.resolve(Some(id), &tree[parameters], &tree[captures], &tree[body]) else {
                continue;
            };
            let read = self.bindings_read(&tree[body], |name| names.contains(name) && !scope.knows(name))?;
            self.bindings.captured.insert(id, read);
        }
        self.bindings.shared = self.bindings_read(&tree[tree.body], |_| false)?;
        Ok(())
    }

    /// The names in `body` that pass `is_binding`, and the bindings that the functions in it capture.
    fn bindings_read(&mut self, body: &[NodeId], is_binding: impl Fn(&[u8]) -> bool) -> Generated<Vec<&'a [u8]>> {
        let (tree, mut unvisited, mut read) = (self.tree, body.to_vec(), Vec::new());
        while let Some(id) = unvisited.pop() {
            match tree[id].kind {
                Kind::Name(name) => read.extend(Some(&tree[name]).filter(|name| is_binding(name))),
                Kind::Function { .. } => read.extend_from_slice(self.bindings.captured_by(id)),
                kind => kind.each_part(|part| match part {
                    Part::Node(child) => unvisited.push(child),
                    Part::List(children) => unvisited.extend_from_slice(&tree[children]),
                    Part::Text(_) => {}
                }),
            }
        }
        read.sort_unstable();
        read.dedup();
        read.shrink_to_fit();
        let size = read.iter().map(|name| BYTES_PER_ITEM + name.len() * COPIES_OF_TEXT).fold(0, usize::saturating_add);
        if self.memory.spend(size) { Ok(read) } else { Err(self.memory.refusal().into()) }
    }
}
