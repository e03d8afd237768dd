//! Assignments, `++` and `--`.

use super::expression::Link;
use super::scope::Storage;
use super::value::{Value, Want};
use super::{Generated, Generator};
use crate::Dialect;
use crate::ast::{Access, Direction, Infix, Kind, NodeId};
use crate::bytecode::{Instruction, Operand, Register, Unary};

const NEEDS_CALL: &str = "Expression writes only allowed with function call reads";

impl<'a> Generator<'a> {
    pub(super) fn assign(
        &mut self,
        id: NodeId,
        operator: Option<Infix>,
        target: NodeId,
        source: NodeId,
        want: Want,
    ) -> Generated<Value<'a>> {
        let mark = self.code.mark();
        let local = self.local(target);
        let place = local.map_or(Want::Anywhere, Want::In);
        let value = match (operator, self.kind(target)) {
            (None, &Kind::Group(targets)) => return self.destructure(id, &self.tree[targets], source, want),
            (None, _) => self.evaluate(source, place),
            (Some(Infix::Concat), _) => self.concat(id, Some(target), source, place),
            (Some(operator), _) => {
                self.value(target).and_then(|left| self.infix(&Link { id, left, mark, want: place }, operator, source))
            }
        }?;
        if let Some(register) = local {
            self.code.put(register, value, self.line(id));
            self.code.release(mark);
            return Ok(Value::Variable(register));
        }
        self.finish_assignment(target, value, mark, want)
    }

    /// Stores `value`, and gives the result of the assignment. In 1.4 that is whatever the target then reads as.
    fn finish_assignment(
        &mut self,
        target: NodeId,
        value: Value<'a>,
        mark: Register,
        want: Want,
    ) -> Generated<Value<'a>> {
        if want != Want::Nothing && self.options.dialect == Dialect::V09 {
            let operand = self.code.lend(value);
            return self.store(target, operand).map(|()| value);
        }
        let operand = self.code.spend(value);
        self.store(target, operand)?;
        self.code.release(mark);
        if want == Want::Nothing { Ok(Value::NONE) } else { self.evaluate(target, want) }
    }

    /// `(a, b) = f()`, whose own value is the first result.
    fn destructure(&mut self, id: NodeId, targets: &[NodeId], source: NodeId, want: Want) -> Generated<Value<'a>> {
        let first = self.code.mark();
        self.push_results(id, source, targets.len() as u32)?;
        let keeps_first = want != Want::Nothing && !targets.is_empty();
        for (register, &target) in (first.0..).map(Register).zip(targets) {
            let kept = keeps_first && register == first;
            self.store(target, if kept { Operand::Register(register) } else { Operand::Spent(register) })?;
        }
        self.code.reserve(first, keeps_first.into());
        Ok(if keeps_first { Value::Temporary(first) } else { Value::NONE })
    }

    /// Leaves `count` results of `source` in new temporaries.
    fn push_results(&mut self, assignment: NodeId, source: NodeId, count: u32) -> Generated {
        let form = match self.kind(source) {
            Kind::Call { .. } | Kind::CallOn { .. } => return self.call_for_results(source, count),
            Kind::Choice(_) => "if",
            Kind::Wait { .. } => "sync",
            _ => return Err(self.error(assignment, &NEEDS_CALL)),
        };
        let detail = match (self.options.dialect, count) {
            (Dialect::V14, 0) => return self.discard(source),
            (Dialect::V14, 1) => return self.push(source).map(drop),
            (Dialect::V14, _) => " with multiple outputs",
            (Dialect::V09, _) => "",
        };
        Err(self.error(
            source,
            &format_args!("'{form}' pseudo-function cannot be used as input for expression writes{detail}"),
        ))
    }

    pub(super) fn step(
        &mut self,
        id: NodeId,
        direction: Direction,
        postfix: bool,
        target: NodeId,
        want: Want,
    ) -> Generated<Value<'a>> {
        let operator = if direction == Direction::Up { Unary::Increment } else { Unary::Decrement };
        let (mark, line) = (self.code.mark(), self.line(id));
        let place = self.local(target).map_or(Want::Anywhere, Want::In);
        let mut old = self.value(target)?;
        let gives_old = postfix && want != Want::Nothing;
        let (operand, above) = if gives_old {
            old = Value::Temporary(self.code.hold(old, line));
            let read = if let Want::In(variable) = place { Value::Variable(variable) } else { old };
            (self.code.lend(read), self.code.mark())
        } else {
            (self.code.spend(old), mark)
        };
        let new = self.code.produce(above, place, line, |to| Instruction::Unary { operator, to, operand });
        let gives_new = !postfix && want != Want::Nothing;
        if place == Want::Anywhere {
            let stored = if gives_new { self.code.lend(new) } else { self.code.spend(new) };
            self.store(target, stored)?;
        }
        if gives_new {
            return Ok(new);
        }
        self.code.release(above);
        Ok(if gives_old { old } else { Value::NONE })
    }

    /// Writes `value` to `target`, using only temporaries above those in use.
    pub(super) fn store(&mut self, target: NodeId, value: Operand) -> Generated {
        let complaint = match *self.kind(target) {
            Kind::Name(name) => {
                self.write(&self.tree[name], value, self.line(target));
                return Ok(());
            }
            Kind::Member { access, object, key } if !self.is_constant(object) => {
                return self.store_member(target, access, object, key, value);
            }
            Kind::Member { access: Access::Index, .. } => "Cannot set indexed value of a constant",
            Kind::Member { access: Access::Property, .. } => "Cannot set property of a constant",
            Kind::Null | Kind::Bool(_) | Kind::This | Kind::Reserved(_) => "Cannot write to reserved keywords",
            Kind::Int(_) | Kind::Real(_) | Kind::String(_) | Kind::Function { .. } => "Cannot write to constants",
            Kind::Array(_) | Kind::Dict(_) | Kind::Map(_) => "Cannot write to constants",
            Kind::Fill { access: Access::Index, .. } => "Cannot write to multi-index-set expression",
            Kind::Fill { access: Access::Property, .. } => "Cannot write to multi-property-set expression",
            Kind::Group(_) => NEEDS_CALL,
            // SGScript accepts any other target, as in `a && b = 1`. It evaluates it, and stores nothing.
            _ => {
                if let Operand::Spent(register) = value {
                    self.code.clear(register, self.line(target));
                }
                return self.discard(target);
            }
        };
        Err(self.error(target, &complaint))
    }

    pub(super) fn write(&mut self, name: &'a [u8], value: Operand, line: u32) {
        let instruction = match self.code.scope.storage_for_write(name) {
            Storage::Local(to) if value == Operand::Register(to) => return,
            Storage::Local(to) => Instruction::Move { to, from: value },
            Storage::Cell(cell) => Instruction::SetCell { cell, value },
            Storage::Global => Instruction::SetGlobal { name: self.code.string(name), value },
        };
        self.code.emit(instruction, line);
    }

    fn store_member(&mut self, id: NodeId, access: Access, object: NodeId, key: NodeId, value: Operand) -> Generated {
        let mark = self.code.mark();
        let (object, key) = (self.value(object)?, self.value(key)?);
        let (object, key) = (self.code.spend(object), self.code.spend(key));
        self.code.emit(Instruction::Set { access, object, key, value }, self.line(id));
        self.code.release(mark);
        Ok(())
    }

    fn is_constant(&self, mut id: NodeId) -> bool {
        while let Kind::Group(items) = *self.kind(id)
            && let Some(&last) = self.tree[items].last()
        {
            id = last;
        }
        matches!(self.kind(id), Kind::Null | Kind::Bool(_) | Kind::Int(_) | Kind::Real(_) | Kind::String(_))
    }
}
