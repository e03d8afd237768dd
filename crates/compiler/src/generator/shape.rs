//! Checks that a tree is a tree, and notes what each of its expressions can do.
//!
//! Anyone can build a [`Tree`]. Once every handle is known to be in range, every child to precede its parent and no
//! node to be shared, the generator can index it freely and its walks must end. Children come first, so one pass in
//! the order of the array also sums up their effects.

use crate::Diagnostic;
use crate::ast::{Kind, NodeId, Part, Position, Tree};

/// What evaluating a node may do, not counting the bodies of functions in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Effects {
    /// It has an assignment or a step. Nothing else can change a register: what a callee can reach is in a cell.
    pub(super) assigns: bool,
    /// It has a call.
    pub(super) calls: bool,
    has_parent: bool,
}

/// The effects of each node, by its index.
pub(super) fn check(tree: &Tree) -> Result<Vec<Effects>, Diagnostic> {
    let invalid = |position, fault| Diagnostic::at(position, format_args!("Invalid syntax tree: {fault}"));
    let mut earlier = Vec::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        let mut effects = Effects {
            assigns: matches!(node.kind, Kind::Assign { .. } | Kind::Step { .. }),
            calls: matches!(node.kind, Kind::Call { .. } | Kind::CallOn { .. } | Kind::New { .. } | Kind::Wait { .. }),
            has_parent: false,
        };
        for part in node.kind.parts().into_iter().flatten() {
            adopt(tree, part, &mut earlier, &mut effects).map_err(|fault| invalid(node.position, fault))?;
        }
        earlier.push(if matches!(node.kind, Kind::Function { .. }) { Effects::default() } else { effects });
    }
    adopt(tree, Part::List(tree.body), &mut earlier, &mut Effects::default())
        .map_err(|fault| invalid(Position::START, fault))?;
    Ok(earlier)
}

fn adopt(tree: &Tree, part: Part, earlier: &mut [Effects], parent: &mut Effects) -> Result<(), &'static str> {
    const FOREIGN: &str = "a node refers to something that was not added before it";
    let children: &[NodeId] = match &part {
        Part::Node(child) => std::slice::from_ref(child),
        Part::List(list) => tree.get_list(*list).ok_or(FOREIGN)?,
        Part::Text(text) => return tree.get_text(*text).map(drop).ok_or(FOREIGN),
    };
    for child in children {
        let child = earlier.get_mut(child.index()).ok_or(FOREIGN)?;
        if std::mem::replace(&mut child.has_parent, true) {
            return Err("a node is used twice");
        }
        parent.assigns |= child.assigns;
        parent.calls |= child.calls;
    }
    Ok(())
}
