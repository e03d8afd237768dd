//! Checks that a tree is a tree, and notes what each of its expressions can do.
//!
//! Anyone can build a [`Tree`]. Once every handle is known to be in range, every child to precede its parent and no
//! node to be shared, the generator can index it freely and its walks must end. Children come first, so one pass in
//! the order of the array also sums up their effects.

use crate::Diagnostic;
use crate::ast::{Kind, NodeId, Part, Position, Tree};

/// What a node or anything in it does, not counting the bodies of functions.
#[derive(Clone, Copy, Default)]
pub(super) struct Effects(u8);

impl Effects {
    const ASSIGNS: u8 = 1;
    const CALLS: u8 = 2;
    const DECLARES: u8 = 4;
    const HAS_PARENT: u8 = 8;

    /// It has an assignment or a step. Nothing else can change a register: what a callee can reach is in a cell.
    pub(super) fn assigns(self) -> bool {
        self.0 & Self::ASSIGNS != 0
    }

    pub(super) fn calls(self) -> bool {
        self.0 & Self::CALLS != 0
    }

    /// It has something that [`super::scope`] must see.
    pub(super) fn bears_on_scope(self) -> bool {
        self.0 & (Self::ASSIGNS | Self::DECLARES) != 0
    }

    /// The effects of a node, given those of its `children`.
    #[inline(always)]
    fn of(kind: &Kind, children: u8) -> Self {
        Self(match kind {
            Kind::Function { .. } => Self::DECLARES,
            Kind::Assign { .. } | Kind::Step { .. } => children | Self::ASSIGNS,
            Kind::Call { .. } | Kind::CallOn { .. } | Kind::New { .. } | Kind::Wait { .. } => children | Self::CALLS,
            Kind::Foreach { .. } | Kind::Declare { .. } | Kind::Define { .. } | Kind::Class { .. } | Kind::Defer(_) => {
                children | Self::DECLARES
            }
            _ => children,
        })
    }
}

/// The children of one node, as they are gathered.
struct Family<'a> {
    tree: &'a Tree,
    earlier: &'a mut [Effects],
    effects: u8,
    is_foreign: bool,
}

/// The effects of each node, by its index.
#[inline(never)]
pub(super) fn check(tree: &Tree) -> Result<Vec<Effects>, Diagnostic> {
    let mut all = vec![Effects::default(); tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate() {
        let mut family = Family { tree, earlier: &mut all[..index], effects: 0, is_foreign: false };
        node.kind.each_part(
            #[inline(always)]
            |part| family.adopt(part),
        );
        all[index] = Effects::of(&node.kind, family.finish(node.position)?);
    }
    let mut family = Family { tree, earlier: &mut all, effects: 0, is_foreign: false };
    family.adopt(Part::List(tree.body));
    family.finish(Position::START)?;
    Ok(all)
}

impl Family<'_> {
    #[inline(always)]
    fn adopt(&mut self, part: Part) {
        match part {
            Part::Node(child) => self.adopt_node(child),
            Part::List(list) => match self.tree.get_list(list) {
                Some(children) => children.iter().for_each(|&child| self.adopt_node(child)),
                None => self.is_foreign = true,
            },
            Part::Text(text) => self.is_foreign |= self.tree.get_text(text).is_none(),
        }
    }

    #[inline(always)]
    fn adopt_node(&mut self, child: NodeId) {
        let Some(Effects(child)) = self.earlier.get_mut(child.index()) else { return self.is_foreign = true };
        self.effects |= *child;
        *child |= Effects::HAS_PARENT;
    }

    /// The effects of all the children.
    #[inline(always)]
    fn finish(self, position: Position) -> Result<u8, Diagnostic> {
        if self.is_foreign {
            Err(invalid(position, "a node refers to something that was not added before it"))
        } else if self.effects & Effects::HAS_PARENT != 0 {
            Err(invalid(position, "a node is used twice"))
        } else {
            Ok(self.effects)
        }
    }
}

#[cold]
fn invalid(position: Position, fault: &str) -> Diagnostic {
    Diagnostic::at(position, format_args!("Invalid syntax tree: {fault}"))
}
