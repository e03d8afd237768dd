//! The backtracker's instructions, and their layout from a [`Tree`].
//!
//! Counts are kept in registers and never unrolled, so a program is proportional to its pattern's text. A repeat of
//! one byte set, by far the commonest kind, is a single instruction that leaves at most one choice behind.

use crate::byte_set::ByteSet;
use crate::limits::MAX_CAPTURES;
use crate::tree::{Anchor, Count, Node, Tree, UNBOUNDED};

/// An index into [`Program::instructions`].
pub type Address = u32;

/// An index into the backtracker's registers. Capture `n` has `2n` and `2n + 1`; loops have the ones after those.
pub type Register = u32;

#[derive(Debug)]
pub enum Instruction {
    /// Consume one byte of the set.
    Byte(ByteSet),
    /// Consume as many bytes of the set as the count allows. They are handed back one by one on failure, unless
    /// `gives_back` is false because what follows could not use them.
    GreedyRun {
        set: ByteSet,
        count: Count,
        gives_back: bool,
    },
    /// Consume as few bytes of the set as the count allows, and one more on each failure.
    LazyRun {
        set: ByteSet,
        count: Count,
    },
    Anchor(Anchor),
    BackReference(Register),
    /// Store the position.
    Save(Register),
    /// Go on, and try the address on failure.
    Fork(Address),
    Jump(Address),
    /// Set a loop's round counter to zero.
    EnterLoop {
        rounds: Register,
    },
    /// Choose between another round, which is the next instruction, and `exit`.
    Loop {
        rounds: Register,
        count: Count,
        exit: Address,
    },
    /// Count the round, whose start was saved in the register after `rounds`, and return to the `Loop` at `head`.
    EndRound {
        rounds: Register,
        min: u32,
        head: Address,
    },
    Match,
}

/// Where a match can start, so that the search skips the other places.
pub enum Start {
    Anywhere,
    AtOrigin,
    AtByte(u8),
    InSet(ByteSet),
}

pub struct Program {
    pub instructions: Vec<Instruction>,
    pub register_count: usize,
    pub start: Start,
    /// The set of an unbounded run that opens the pattern. When an attempt fails, one that starts further along the
    /// same run could only try the same continuations again.
    pub opening_run: Option<ByteSet>,
}

impl Program {
    pub fn new(tree: &Tree) -> Self {
        let mut program = Self {
            instructions: Vec::new(),
            register_count: 2 * MAX_CAPTURES,
            start: Start::Anywhere,
            opening_run: None,
        };
        program.emit(&tree.root);
        program.push(Instruction::Match);
        program.drop_useless_choices();

        let mut first = ByteSet::default();
        if !tree.root.add_first_bytes(&mut first) {
            program.start = first.single().map_or(Start::InSet(first), Start::AtByte);
        }
        match *program.next_test(0) {
            Instruction::Anchor(Anchor::TextStart) => program.start = Start::AtOrigin,
            Instruction::GreedyRun { set, count, .. } | Instruction::LazyRun { set, count } => {
                program.opening_run = (count.max == UNBOUNDED && !tree.has_back_references).then_some(set);
            }
            _ => {}
        }
        program
    }

    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    fn push(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    /// Points the forward branch at `address` to the next instruction pushed.
    fn land(&mut self, address: Address) {
        let here = self.here();
        if let Instruction::Fork(target) | Instruction::Jump(target) | Instruction::Loop { exit: target, .. } =
            &mut self.instructions[address as usize]
        {
            *target = here;
        }
    }

    fn emit(&mut self, node: &Node) {
        match node {
            Node::Byte(set) => _ = self.push(Instruction::Byte(*set)),
            Node::Anchor(anchor) => _ = self.push(Instruction::Anchor(*anchor)),
            Node::BackReference(index) => _ = self.push(Instruction::BackReference(2 * *index as Register)),
            Node::Capture(index, body) => {
                self.push(Instruction::Save(2 * *index as Register));
                self.emit(body);
                self.push(Instruction::Save(2 * *index as Register + 1));
            }
            Node::Sequence(items) => items.iter().for_each(|item| self.emit(item)),
            Node::Alternatives(branches) => self.emit_alternatives(branches),
            Node::Repeat(count, body) => self.emit_repeat(*count, body),
        }
    }

    fn emit_alternatives(&mut self, branches: &[Node]) {
        let Some((last, others)) = branches.split_last() else { return };
        let mut exits = Vec::with_capacity(others.len());
        for branch in others {
            let fork = self.push(Instruction::Fork(0));
            self.emit(branch);
            exits.push(self.push(Instruction::Jump(0)));
            self.land(fork);
        }
        self.emit(last);
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    fn emit_repeat(&mut self, count: Count, body: &Node) {
        match *body {
            Node::Byte(set) if count.lazy => _ = self.push(Instruction::LazyRun { set, count }),
            Node::Byte(set) => _ = self.push(Instruction::GreedyRun { set, count, gives_back: true }),
            _ if (count.min, count.max, count.lazy) == (0, 1, false) => {
                let fork = self.push(Instruction::Fork(0));
                self.emit(body);
                self.land(fork);
            }
            _ => {
                let rounds = self.register_count as Register;
                self.register_count += 2;
                self.push(Instruction::EnterLoop { rounds });
                let head = self.push(Instruction::Loop { rounds, count, exit: 0 });
                self.push(Instruction::Save(rounds + 1));
                self.emit(body);
                self.push(Instruction::EndRound { rounds, min: count.min, head });
                self.land(head);
            }
        }
    }

    /// The first instruction from `address` on that can fail or choose.
    fn next_test(&self, address: usize) -> &Instruction {
        let mut rest = self.instructions[address..].iter();
        rest.find(|instruction| !matches!(instruction, Instruction::Save(_))).unwrap_or(&Instruction::Match)
    }

    fn drop_useless_choices(&mut self) {
        for address in 0..self.instructions.len() {
            let Instruction::GreedyRun { set, count, .. } = self.instructions[address] else { continue };
            let gives_back = match self.next_test(address + 1) {
                Instruction::Byte(next) => next.overlaps(&set),
                Instruction::GreedyRun { set: next, count, .. } => count.min == 0 || next.overlaps(&set),
                Instruction::Anchor(Anchor::TextEnd) | Instruction::Match => false,
                _ => true,
            };
            self.instructions[address] = Instruction::GreedyRun { set, count, gives_back };
        }
    }
}
