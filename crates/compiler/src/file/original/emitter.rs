//! Collects translated instructions, and tidies each straight run of them as it grows.
//!
//! The translation moves many values: into a call's window, out of it, and onto the stack of pushed values. Most of
//! these moves vanish, because the instruction that made the value can write it in the right place to begin with.

use crate::bytecode::{Access, Constant, Instruction, Label, Operand, Origin, Register, Test};

/// How many instructions a rewrite looks back over. It covers the arguments of most calls, and keeps the time linear.
const LOOK_BACK: usize = 24;

#[derive(Default)]
pub(super) struct Emitter {
    pub code: Vec<Instruction>,
    pub origins: Vec<Origin>,
    /// The origin of the instructions that come next.
    pub origin: Origin,
    /// No jump lands after this instruction, so those from here on may be rewritten or removed.
    run_start: usize,
}

impl Emitter {
    pub fn emit(&mut self, instruction: Instruction) {
        self.code.push(instruction);
        self.origins.push(self.origin);
    }

    /// Marks the next instruction as one that jumps land on.
    pub fn label(&mut self) -> Label {
        self.run_start = self.code.len();
        Label(self.run_start as u32)
    }

    fn remove(&mut self, position: usize) {
        self.code.remove(position);
        self.origins.remove(position);
    }

    /// The position of the oldest instruction that may be rewritten, looking back over at most `distance`.
    fn horizon(&self, distance: usize) -> usize {
        self.code.len().saturating_sub(distance).max(self.run_start)
    }

    fn last(&self) -> Option<&Instruction> {
        self.code[self.run_start..].last()
    }

    /// Copies `from` to a register that nothing else can see, so that it may be written early.
    pub fn move_to_temporary(&mut self, to: Register, from: Operand) {
        self.copy(to, from, LOOK_BACK);
    }

    /// Copies `from` to a variable, whose old value must not be released early.
    pub fn move_to_variable(&mut self, to: Register, from: Operand) {
        self.copy(to, from, 1);
    }

    fn copy(&mut self, to: Register, from: Operand, distance: usize) {
        if let Operand::Spent(from) = from
            && let Some(producer) = self.producer(from, to, distance)
        {
            let (made, later) = self.code[producer..].split_at_mut(1);
            if let Some(output) = visit_registers(&mut made[0], |_| {}).flatten() {
                *output = to;
            }
            for instruction in later {
                visit_registers(instruction, |register| *register = if *register == from { to } else { *register });
            }
            if self.code[producer] == (Instruction::Move { to, from: Operand::Spent(to) }) {
                self.remove(producer);
            }
        } else {
            self.emit(Instruction::Move { to, from });
        }
    }

    /// Finds the instruction that wrote `from`, if nothing since then stands in the way of its writing `to` instead.
    fn producer(&mut self, from: Register, to: Register, distance: usize) -> Option<usize> {
        for position in (self.horizon(distance)..self.code.len()).rev() {
            let mut reads_to = false;
            let output = visit_registers(&mut self.code[position], |register| reads_to |= *register == to)?.copied();
            if output == Some(from) {
                return Some(position);
            }
            if reads_to || output == Some(to) {
                break;
            }
        }
        None
    }

    /// If the last instruction copies a register that keeps its value into `to`, takes it back and gives that register.
    pub fn take_back_copy(&mut self, to: Register) -> Option<Operand> {
        match *self.last()? {
            Instruction::Move { to: written, from: from @ Operand::Register(source) }
                if written == to && source < to =>
            {
                self.remove(self.code.len() - 1);
                Some(from)
            }
            _ => None,
        }
    }

    /// Jumps on `value`. A comparison or `!` that has just made it is folded in if nothing else `needs` the value.
    pub fn jump_if(&mut self, test: Test, value: Operand, needed: bool, target: Label) {
        let fused = match (value, test, self.last()) {
            (Operand::Register(read) | Operand::Spent(read), Test::True | Test::False, Some(last)) if !needed => {
                fuse(last, read, test == Test::True, target)
            }
            _ => None,
        };
        match (fused, self.code.last_mut()) {
            (Some(fused), Some(last)) => *last = fused,
            _ => self.emit(Instruction::JumpIf { test, value, target }),
        }
    }

    /// Joins the two instructions that put an object and its method into the window at `base`, where they exist.
    pub fn fuse_method(&mut self, base: Register, constants: &[Constant]) {
        let this = Register(base.0 + 1);
        for position in (self.horizon(LOOK_BACK) + 1..self.code.len()).rev() {
            if let [Instruction::Move { to, from: object }, Instruction::Get { access, to: callee, object: read, key }] =
                self.code[position - 1..=position]
                && (to, callee, read, access) == (this, base, Operand::Register(this), Access::Property)
                && let Operand::Constant(name) = key
                && let Some(Constant::String(_)) = constants.get(name.0 as usize)
            {
                self.code[position] = Instruction::GetMethod { base, object, name };
                self.remove(position - 1);
                return;
            }
        }
    }
}

/// The jump that is taken if `maker` would leave `outcome` in `register`.
fn fuse(maker: &Instruction, register: Register, outcome: bool, target: Label) -> Option<Instruction> {
    match *maker {
        Instruction::Compare { comparison, to, left, right } if to == register => {
            Some(Instruction::JumpIfCompare { comparison, outcome, left, right, target })
        }
        Instruction::Unary { operator: crate::bytecode::Unary::Not, to, operand } if to == register => {
            Some(Instruction::JumpIf { test: if outcome { Test::False } else { Test::True }, value: operand, target })
        }
        _ => None,
    }
}

/// Visits the registers that `instruction` reads, and returns the one that it writes, if any. Returns `None` for an
/// instruction that no value may be moved across: one that jumps, or that touches registers it does not name.
fn visit_registers(
    instruction: &mut Instruction,
    mut visit: impl FnMut(&mut Register),
) -> Option<Option<&mut Register>> {
    use Instruction::*;
    let mut read = |operand: &mut Operand| {
        if let Operand::Register(register) | Operand::Spent(register) = operand {
            visit(register);
        }
    };
    Some(match instruction {
        GetGlobal { to, .. } | GetCell { to, .. } | NewMap { to } | NewClosure { to, .. } => Some(to),
        // The translation makes only empty literals.
        NewArray { to, .. } | NewDict { to, .. } => Some(to),
        Move { to, from: operand } | Unary { to, operand, .. } => {
            read(operand);
            Some(to)
        }
        Binary { to, left, right, .. } | Compare { to, left, right, .. } | Get { to, object: left, key: right, .. } => {
            read(left);
            read(right);
            Some(to)
        }
        Concat { to, parts } => {
            parts.iter_mut().for_each(read);
            Some(to)
        }
        Set { object, key, value, .. } => {
            [object, key, value].into_iter().for_each(read);
            None
        }
        Append { array, value } => {
            read(value);
            visit(array);
            None
        }
        _ => return None,
    })
}
