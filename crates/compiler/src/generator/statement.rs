//! Statements in general, `if`, and the loops.
//!
//! A loop has its test at the bottom and is entered by a jump to it, so that each round takes only one jump.

use super::exit::Loop;
use super::{Generated, Generator, error_at};
use crate::ast::{Kind, NodeId, Position};
use crate::bytecode::{Instruction, MAX_REGISTERS, Operand, Register};

impl Generator<'_> {
    pub(super) fn statement(&mut self, id: NodeId) -> Generated {
        self.visit(id)?;
        let tree = self.tree;
        match *self.kind(id) {
            Kind::Block(statements) => self.block(&tree[statements], self.line(id)),
            Kind::If { .. } => self.if_chain(id),
            Kind::While { condition, body } => self.tested_loop(id, Some(condition), None, body),
            Kind::DoWhile { body, condition } => self.do_loop(id, body, condition),
            Kind::For { start, condition, step, body } => {
                self.discard(start).and_then(|()| self.tested_loop(id, condition, Some(step), body))
            }
            Kind::Foreach { key, value, source, body } => self.foreach_loop(id, [key, value], source, body),
            Kind::Break(level) => self.break_out(id, level),
            Kind::Continue(level) => self.continue_loop(id, level),
            Kind::Return(values) => self.return_values(&tree[values], self.line(id)),
            Kind::Defer(statement) => {
                self.defer(statement);
                Ok(())
            }
            Kind::Define { target, function } => self.define(target, function),
            Kind::Class { name, parent, members } => self.class(id, name, parent, &tree[members]),
            _ => self.discard(id),
        }?;
        self.check_frame(tree[id].position)
    }

    pub(super) fn check_frame(&self, position: Position) -> Generated {
        let function = &self.code.function;
        if function.registers.saturating_add(function.cells) > MAX_REGISTERS {
            return Err(error_at(position, &"Max. register count exceeded"));
        }
        Ok(())
    }

    pub(super) fn block(&mut self, statements: &[NodeId], line: u32) -> Generated {
        self.open_block();
        for &statement in statements {
            self.statement(statement)?;
        }
        self.close_block(line)
    }

    /// Generates a statement that is a block of its own even without braces.
    pub(super) fn as_block(&mut self, id: NodeId) -> Generated {
        match self.kind(id) {
            Kind::Block(_) => self.statement(id),
            _ => self.block(&[id], self.line(id)),
        }
    }

    fn if_chain(&mut self, first: NodeId) -> Generated {
        let end = self.code.label();
        let mut rest = Some(first);
        while let Some(id) = rest {
            let Kind::If { condition, then, otherwise } = *self.kind(id) else {
                self.statement(id)?;
                break;
            };
            let next = if otherwise.is_some() { self.code.label() } else { end };
            self.branch(condition, false, next)?;
            self.statement(then)?;
            if otherwise.is_some() {
                self.code.jump(end, self.line(id));
                self.code.bind(next);
            }
            rest = otherwise;
        }
        self.code.bind(end);
        Ok(())
    }

    /// A `while` or a `for`.
    fn tested_loop(&mut self, id: NodeId, condition: Option<NodeId>, step: Option<NodeId>, body: NodeId) -> Generated {
        let (test, line) = (self.code.label(), self.line(id));
        let condition = condition.filter(|&condition| !matches!(self.kind(condition), Kind::Bool(true) | Kind::Int(1)));
        if condition.is_some() {
            self.code.jump(test, line);
        }
        let top = self.code.label_here();
        let finished = self.loop_body(body, None)?;
        if let Some(step) = step {
            self.discard(step)?;
        }
        self.code.bind(test);
        match condition {
            Some(condition) => self.branch(condition, true, top)?,
            None => self.code.jump(top, line),
        }
        self.end_loop(finished, line);
        Ok(())
    }

    fn do_loop(&mut self, id: NodeId, body: NodeId, condition: NodeId) -> Generated {
        let top = self.code.label_here();
        let finished = self.loop_body(body, None)?;
        self.branch(condition, true, top)?;
        self.end_loop(finished, self.line(id));
        Ok(())
    }

    fn foreach_loop(&mut self, id: NodeId, variables: [Option<NodeId>; 2], source: NodeId, body: NodeId) -> Generated {
        let (iterator, test, line) = (self.code.mark(), self.code.label(), self.line(id));
        let source = self.value(source)?;
        let source = self.code.spend(source);
        self.code.reserve(iterator, 2);
        self.code.emit(Instruction::IterateStart { iterator, source }, line);
        self.code.jump(test, line);

        let top = self.code.label_here();
        let [key, value] = self.receive(variables)?;
        let finished = self.loop_body(body, Some(iterator))?;
        self.code.bind(test);
        // If both have one name, it gets the value.
        let key = key.filter(|_| key != value);
        self.code.emit(Instruction::IterateNext { iterator, key, value, body: top }, line);
        self.end_loop(finished, line);
        self.code.release(iterator);
        Ok(())
    }

    /// The registers that the variables of a `foreach` are loaded into. One that is not a local is loaded into a
    /// temporary, and stored from there.
    fn receive(&mut self, variables: [Option<NodeId>; 2]) -> Generated<[Option<Register>; 2]> {
        let mark = self.code.mark();
        let mut registers = [None; 2];
        for (variable, register) in variables.into_iter().zip(&mut registers) {
            let Some(variable) = variable else { continue };
            *register = self.local(variable);
            if register.is_none() {
                let temporary = *register.insert(self.code.allocate());
                self.write(self.name(variable)?, Operand::Spent(temporary), self.line(variable));
            }
        }
        self.code.release(mark);
        Ok(registers)
    }

    /// Generates the body of a loop, up to where `continue` leads.
    fn loop_body(&mut self, body: NodeId, iterator: Option<Register>) -> Generated<Loop> {
        let (next, end) = (self.code.label(), self.code.label());
        let this_loop = Loop { next, end, iterator, outer_blocks: self.code.blocks.len() };
        self.code.loops.push(this_loop);
        self.as_block(body)?;
        self.code.loops.pop();
        self.code.bind(next);
        Ok(this_loop)
    }

    fn end_loop(&mut self, finished: Loop, line: u32) {
        self.code.bind(finished.end);
        self.drop_iterator(finished, line);
    }
}
