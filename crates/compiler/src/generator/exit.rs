//! The ways out of a block: its end, `break`, `continue` and `return`, and the deferred code that they run.
//!
//! A block's deferred statements are emitted once, at its end, latest first. An early exit uses them as a subroutine:
//! it puts its own number in a register, jumps to the latest statement that has been deferred so far, and is jumped
//! back to by that number. Copying them to each exit instead would grow the code exponentially as they nest.

use super::value::{Literal, Value};
use super::{Generated, Generator};
use crate::MAX_OPERANDS;
use crate::ast::{Comparison, NodeId};
use crate::bytecode::{Instruction, Label, Operand, Register};

/// An open block of a function that has a `defer`. Other functions need not keep track of theirs.
pub(super) struct Block {
    /// The statements deferred so far, each with the label that it will have.
    deferred: Vec<(NodeId, Label)>,
    /// Where each early exit continues.
    exits: Vec<Label>,
    /// Holds the index of the exit that is running the deferred code, or null at the end of the block.
    exit_taken: Register,
}

/// An open loop.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    /// Where `continue` leads.
    pub(super) next: Label,
    /// Where `break` leads.
    pub(super) end: Label,
    /// The state of a `foreach`.
    pub(super) iterator: Option<Register>,
    /// How many of the open blocks are outside the loop.
    pub(super) outer_blocks: usize,
}

impl Generator<'_> {
    pub(super) fn open_block(&mut self) {
        if self.code.scope.defers {
            let exit_taken = self.code.allocate();
            self.code.blocks.push(Block { deferred: Vec::new(), exits: Vec::new(), exit_taken });
        }
    }

    /// It is the place of a `defer` that counts, not whether control passed it: `if (false) defer f();` calls `f`.
    pub(super) fn defer(&mut self, statement: NodeId) {
        let label = self.code.label();
        if let Some(block) = self.code.blocks.last_mut() {
            block.deferred.push((statement, label));
        }
    }

    pub(super) fn close_block(&mut self, line: u32) -> Generated {
        let Some(block) = self.code.blocks.last() else { return Ok(()) };
        if !block.deferred.is_empty() {
            self.code.clear(block.exit_taken, line);
        }
        // The block stays open meanwhile, so that an exit from one deferred statement runs the others.
        while let Some((statement, label)) = self.code.blocks.last_mut().and_then(|block| block.deferred.pop()) {
            self.code.bind(label);
            self.as_block(statement)?;
        }
        if let Some(block) = self.code.blocks.pop() {
            self.resume_exits(&block, line);
            self.code.release(block.exit_taken);
        }
        Ok(())
    }

    fn resume_exits(&mut self, block: &Block, line: u32) {
        let (comparison, left) = (Comparison::Same, Operand::Register(block.exit_taken));
        for (index, &target) in (0..).zip(&block.exits) {
            let right = Operand::Constant(self.code.constant(Literal::Int(index)));
            self.code.emit(Instruction::JumpIfCompare { comparison, outcome: true, left, right, target }, line);
        }
    }

    /// Runs what has been deferred in all but the `kept` outermost blocks.
    fn run_deferred(&mut self, kept: usize, line: u32) {
        if !self.code.is_reachable() {
            return;
        }
        for depth in (kept..self.code.blocks.len()).rev() {
            let block = &self.code.blocks[depth];
            let Some(&(_, latest)) = block.deferred.last() else { continue };
            self.code.put(block.exit_taken, Value::Literal(Literal::Int(block.exits.len() as i64)), line);
            self.code.jump(latest, line);
            let back = self.code.label_here();
            self.code.blocks[depth].exits.push(back);
        }
    }

    pub(super) fn break_out(&mut self, id: NodeId, level: u8) -> Generated {
        let target = self.leave_loops(id, level, "break", "Break")?;
        self.code.jump(target.end, self.line(id));
        Ok(())
    }

    pub(super) fn continue_loop(&mut self, id: NodeId, level: u8) -> Generated {
        let target = self.leave_loops(id, level, "continue", "Continue")?;
        self.code.jump(target.next, self.line(id));
        Ok(())
    }

    /// Leaves the body of the loop at `level`, and every loop inside it.
    fn leave_loops(&mut self, id: NodeId, level: u8, verb: &str, capitalized: &str) -> Generated<Loop> {
        let (open, line) = (self.code.loops.len(), self.line(id));
        let index = match open.checked_sub(level.into()) {
            _ if level == 0 => return Err(self.error(id, &format_args!("Invalid {verb} level"))),
            Some(index) => index,
            None if open > 0 => return Err(self.error(id, &format_args!("{capitalized} level too high"))),
            None => return Err(self.error(id, &format_args!("Attempted to {verb} while not in a loop"))),
        };
        let target = self.code.loops[index];
        self.run_deferred(target.outer_blocks, line);
        for inner in (index + 1..open).rev() {
            self.drop_iterator(self.code.loops[inner], line);
        }
        Ok(target)
    }

    pub(super) fn drop_iterator(&mut self, finished: Loop, line: u32) {
        if let Some(iterator) = finished.iterator {
            self.code.clear(iterator, line);
            self.code.clear(Register(iterator.0 + 1), line);
        }
    }

    /// Deferred code runs before the values are evaluated.
    pub(super) fn return_values(&mut self, values: &[NodeId], line: u32) -> Generated {
        if let Some(&excess) = values.get(MAX_OPERANDS as usize) {
            return Err(self.error(excess, &format_args!("Too many return values (max. {MAX_OPERANDS})")));
        }
        self.run_deferred(0, line);
        let (mark, copied) = (self.code.mark(), self.count_before_assignment(values));
        let mut operands = Vec::with_capacity(values.len());
        for (index, &value) in values.iter().enumerate() {
            let value = self.value_before(value, index < copied)?;
            operands.push(self.code.spend(value));
        }
        self.code.emit(Instruction::Return { values: operands.into() }, line);
        self.code.release(mark);
        Ok(())
    }
}
