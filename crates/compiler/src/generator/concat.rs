//! Concatenation. A whole chain of `$` is one instruction, so no string is made for the steps between.

use super::value::{Value, Want};
use super::{Generated, Generator};
use crate::Dialect;
use crate::ast::{Infix, Kind, NodeId};
use crate::bytecode::{Instruction, Operand, Register};

/// The most parts in one instruction. A longer chain is joined in stages, so that its length does not decide the
/// size of the frame.
const MAX_PARTS: usize = 32;

impl<'a> Generator<'a> {
    /// Joins `first`, if there is one, and the operands of `chain`.
    pub(super) fn concat(
        &mut self,
        id: NodeId,
        first: Option<NodeId>,
        chain: NodeId,
        want: Want,
    ) -> Generated<Value<'a>> {
        let operands = self.concat_operands(first, chain);
        // SGScript 1.4 reads the operands of a longer chain in their turn, and those of a single `$` when it is applied.
        let in_turn = self.options.dialect == Dialect::V14 && operands.len() > 2;
        let copied = if in_turn { self.count_before_assignment(&operands) } else { 0 };
        let (mark, line) = (self.code.mark(), self.line(id));
        let mut parts = Vec::with_capacity(operands.len().min(MAX_PARTS));
        for (index, &operand) in operands.iter().enumerate() {
            if parts.len() == MAX_PARTS || (parts.len() > 1 && self.must_join_before(operand)) {
                let joined = self.join(std::mem::take(&mut parts), mark, Want::Anywhere, line);
                parts.push(self.code.spend(joined));
            }
            let part = self.value_before(operand, index < copied)?;
            parts.push(self.code.spend(part));
        }
        Ok(self.join(parts, mark, want, line))
    }

    fn concat_operands(&self, first: Option<NodeId>, chain: NodeId) -> Vec<NodeId> {
        let mut operands = Vec::new();
        let mut rest = chain;
        while let Kind::Infix { operator: Infix::Concat, left, right } = *self.kind(rest) {
            operands.push(right);
            rest = left;
        }
        operands.push(rest);
        if let Some(first) = first {
            // A stage that began with the target of `$=` would copy it, where it could have grown in place.
            if operands.len() >= MAX_PARTS || self.must_join_before(chain) {
                return vec![first, chain];
            }
            operands.push(first);
        }
        operands.reverse();
        operands
    }

    /// 0.9 joins from the left as it goes, which shows when a later operand changes an earlier one.
    fn must_join_before(&self, operand: NodeId) -> bool {
        let effects = self.effects[operand.index()];
        self.options.dialect == Dialect::V09 && (effects.calls() || effects.assigns())
    }

    fn join(&mut self, parts: Vec<Operand>, mark: Register, want: Want, line: u32) -> Value<'a> {
        self.code.produce(mark, want, line, |to| Instruction::Concat { to, parts: parts.into() })
    }
}
