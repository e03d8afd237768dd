//! Expressions that choose: conditions, `&&`, `||`, `??` and the inline `if`.
//!
//! Where only the truth of an expression matters, it becomes jumps, and no bool is ever made.

use super::expression::Link;
use super::value::{Value, Want};
use super::{Generated, Generator, fold};
use crate::ast::{Infix, Kind, Logical, NodeId, Prefix};
use crate::bytecode::{Instruction, Label, Test};

/// A request to continue at `target` if the truth of `condition` is `when`.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    condition: NodeId,
    when: bool,
    target: Label,
}

/// The branch for a right operand, and perhaps a label that must follow it.
pub(super) type Postponed = (Branch, Option<Label>);

impl<'a> Generator<'a> {
    /// Continues at `target` if the truth of `condition` is `when`, and otherwise falls through.
    pub(super) fn branch(&mut self, condition: NodeId, when: bool, target: Label) -> Generated {
        let floor = self.branches.len();
        let first = self.split_branch(Branch { condition, when, target })?;
        self.test(first)?;
        while self.branches.len() > floor
            && let Some((right, skip)) = self.branches.pop()
        {
            self.branch(right.condition, right.when, right.target)?;
            if let Some(skip) = skip {
                self.code.bind(skip);
            }
        }
        Ok(())
    }

    /// Finds the first test of a condition. Each `&&` and `||` on the way postpones its right operand.
    fn split_branch(&mut self, mut branch: Branch) -> Generated<Branch> {
        loop {
            self.visit(branch.condition)?;
            branch = match *self.kind(branch.condition) {
                Kind::Group(items) if self.tree[items].len() == 1 => {
                    Branch { condition: self.tree[items][0], ..branch }
                }
                Kind::Prefix { operator: Prefix::Not, operand } => {
                    Branch { condition: operand, when: !branch.when, ..branch }
                }
                Kind::Infix { operator: Infix::Logical(operator @ (Logical::And | Logical::Or)), left, right } => {
                    let decisive = operator == Logical::Or;
                    let skip = (decisive != branch.when).then(|| self.code.label());
                    self.branches.push((Branch { condition: right, ..branch }, skip));
                    Branch { condition: left, when: decisive, target: skip.unwrap_or(branch.target) }
                }
                _ => return Ok(branch),
            };
        }
    }

    fn test(&mut self, Branch { condition, when, target }: Branch) -> Generated {
        let (mark, line) = (self.code.mark(), self.line(condition));
        if let Kind::Infix { operator: Infix::Compare(comparison), left, right } = *self.kind(condition) {
            let (left, right) = (self.value(left)?, self.value(right)?);
            let (left, right) = (self.code.spend(left), self.code.spend(right));
            self.code.emit(Instruction::JumpIfCompare { comparison, outcome: when, left, right, target }, line);
        } else {
            match self.value(condition)? {
                Value::Literal(literal) if self.options.optimize => {
                    if fold::truth(literal) == when {
                        self.code.jump(target, line);
                    }
                }
                value => self.jump_if(if when { Test::True } else { Test::False }, value, target, line),
            }
        }
        self.code.release(mark);
        Ok(())
    }

    fn jump_if(&mut self, test: Test, value: Value<'a>, target: Label, line: u32) {
        let value = self.code.spend(value);
        self.code.emit(Instruction::JumpIf { test, value, target }, line);
    }

    /// `condition && action` or `condition || action`, for its effects alone.
    pub(super) fn guarded(&mut self, condition: NodeId, runs_when: bool, action: NodeId) -> Generated<Value<'a>> {
        let end = self.code.label();
        self.branch(condition, !runs_when, end)?;
        self.discard(action)?;
        self.code.bind(end);
        Ok(Value::NONE)
    }

    /// Gives the left operand if it settles the matter, and otherwise evaluates the right one in its place.
    pub(super) fn logical(&mut self, link: &Link<'a>, operator: Logical, right: NodeId) -> Generated<Value<'a>> {
        let (end, line) = (self.code.label(), self.line(link.id));
        let settled = match operator {
            Logical::And => Test::False,
            Logical::Or => Test::True,
            Logical::NotNull => Test::NotNull,
        };
        let want = match (link.left, link.want) {
            (_, Want::Nothing) => {
                self.jump_if(settled, link.left, end, line);
                Want::Nothing
            }
            (Value::Variable(left), Want::In(to)) if left == to => {
                self.jump_if(settled, link.left, end, line);
                link.want
            }
            _ => {
                let kept = Value::Variable(self.code.hold(link.left, line));
                self.jump_if(settled, kept, end, line);
                Want::Anywhere
            }
        };
        self.code.release(link.mark);
        let value = self.alternative(right, want)?;
        self.code.bind(end);
        Ok(value)
    }

    pub(super) fn choice(&mut self, id: NodeId, items: &[NodeId], want: Want) -> Generated<Value<'a>> {
        let &[condition, then, otherwise] = items else {
            return Err(self.error(id, &"'if' pseudo-function requires exactly 3 arguments"));
        };
        let (mark, second, end) = (self.code.mark(), self.code.label(), self.code.label());
        self.branch(condition, false, second)?;
        self.alternative(then, want)?;
        self.code.jump(end, self.line(id));
        self.code.release(mark);
        self.code.bind(second);
        let value = self.alternative(otherwise, want)?;
        self.code.bind(end);
        Ok(value)
    }

    /// Evaluates one of two alternatives, to a place that depends only on `want`.
    fn alternative(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        match want {
            Want::Anywhere => self.push(id).map(Value::Temporary),
            Want::In(to) => self.evaluate_into(id, to).map(|()| Value::Variable(to)),
            Want::Nothing => self.discard(id).map(|()| Value::NONE),
        }
    }
}
