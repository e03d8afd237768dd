//! `sync` and `race`.
//!
//! The outermost one is a loop: it evaluates its subjects, and yields unless they are done. One that stands anywhere in
//! a subject of another does not wait. It gives its answer for this round, on the clock of the outermost.

use super::value::{Literal, Value};
use super::{Generated, Generator};
use crate::ast::{Kind, NodeId, Wait};
use crate::bytecode::{Instruction, Operand, Register, Test};

/// The most subjects of a `sync` or `race`, as in SGScript.
const MAX_SUBJECTS: usize = 255;

impl<'a> Generator<'a> {
    pub(super) fn wait(&mut self, id: NodeId, wait: Wait, subjects: &[NodeId]) -> Generated<Value<'a>> {
        let line = self.line(id);
        let is_outermost = !std::mem::replace(&mut self.code.in_wait, true);
        let again = is_outermost.then(|| {
            self.code.emit(Instruction::WaitStart, line);
            self.code.label_here()
        });
        let first_runner = self.code.runners.len();
        let result = self.check_subjects(id, wait, subjects)?;
        if let Some(again) = again {
            let (value, done) = (Operand::Register(result), self.code.label());
            self.code.emit(Instruction::JumpIf { test: Test::True, value, target: done }, line);
            self.code.emit(Instruction::WaitYield { target: again }, line);
            self.code.bind(done);
            self.code.in_wait = false;
        }
        for runner in self.code.runners.split_off(first_runner) {
            if runner > result {
                self.code.clear(runner, line);
            } else if !is_outermost {
                self.code.runners.push(runner);
            }
        }
        self.code.reserve(result, 1);
        Ok(Value::Temporary(result))
    }

    /// Evaluates the subjects once, and gives the register that says whether they are done. They stay in registers, for
    /// a `race` to abort, however deep in it they are.
    fn check_subjects(&mut self, id: NodeId, wait: Wait, subjects: &[NodeId]) -> Generated<Register> {
        self.visit(id)?;
        if !(1..=MAX_SUBJECTS).contains(&subjects.len()) {
            return Err(self.error(id, &"'sync' pseudo-function requires [1;255] arguments"));
        }
        let (result, first_runner, line) = (self.code.allocate(), self.code.runners.len(), self.line(id));
        self.code.put(result, Value::Literal(Literal::Bool(wait == Wait::All)), line);
        for &subject in subjects {
            let subject = if let Kind::Wait { wait, subjects } = *self.kind(subject) {
                Operand::Register(self.check_subjects(subject, wait, &self.tree[subjects])?)
            } else {
                let value = self.value(subject)?;
                if let Value::Variable(register) | Value::Temporary(register) = value {
                    self.code.runners.push(register);
                }
                self.code.lend(value)
            };
            self.code.emit(Instruction::WaitCheck { wait, result, subject }, line);
        }
        if wait == Wait::Any {
            self.abort_runners(id, result, first_runner)?;
        }
        Ok(result)
    }

    /// Aborts the runners from `first` on, if the race has been `won`.
    fn abort_runners(&mut self, id: NodeId, won: Register, first: usize) -> Generated {
        let (runners, end, line) = (first..self.code.runners.len(), self.code.label(), self.line(id));
        let visits_left = self.visits_left.checked_sub(runners.len());
        self.visits_left = visits_left.ok_or_else(|| self.error(id, &"Too many races are nested in others"))?;
        self.code.emit(Instruction::JumpIf { test: Test::False, value: Operand::Register(won), target: end }, line);
        for index in runners {
            self.code.emit(Instruction::AbortThread { subject: Operand::Register(self.code.runners[index]) }, line);
        }
        self.code.bind(end);
        Ok(())
    }
}
