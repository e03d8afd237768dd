//! One function while it is being generated: its instructions, labels, constants and stack of temporaries.
//!
//! Until [`Builder::finish`], a jump holds the number of its label rather than a place in the code. Instructions that
//! control cannot reach are dropped as they come, so the rest of the generator need not care about them.

use foldhash::HashMap;

use super::exit::{Block, Loop};
use super::scope::Scope;
use super::value::{Literal, Value, Want};
use crate::bytecode::{Constant, ConstantId, Function, Instruction, Label, Operand, Origin, Register, Test};
use crate::memory::BYTES_PER_ITEM;

/// How many jumps in a row are skipped over. Stopping there keeps it linear, and safe from a loop of jumps.
const MAX_THREADED_JUMPS: usize = 8;

/// The most items for which a builder keeps room between functions.
const MAX_KEPT_ITEMS: usize = 448;

#[derive(Default)]
pub(super) struct Builder<'a> {
    /// All but its code, origins and constants.
    pub(super) function: Function,
    pub(super) scope: Scope<'a>,
    /// The open blocks, innermost last.
    pub(super) blocks: Vec<Block>,
    /// The open loops, innermost last.
    pub(super) loops: Vec<Loop>,
    /// Whether what is emitted stands under `@`.
    pub(super) quiet: bool,
    /// Whether what is emitted stands in a subject of a `sync` or `race`.
    pub(super) in_wait: bool,
    /// The registers that hold the subjects of those that are open.
    pub(super) runners: Vec<Register>,
    instructions: Vec<Instruction>,
    origins: Vec<Origin>,
    constants: Vec<Constant>,
    constant_ids: HashMap<Literal<'a>, ConstantId>,
    labels: Vec<LabelState>,
    /// The place of the last label that is jumped to. The code from there on has only one way in.
    last_label: usize,
    first_free: u32,
    unreachable: bool,
    /// The memory that it has taken since the generator last asked.
    pub(super) uncounted_bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct LabelState {
    place: u32,
    jumped_to: bool,
}

impl<'a> Builder<'a> {
    /// Starts a function, in a builder that is new or has finished another. It keeps the room that it has grown.
    pub(super) fn begin(&mut self, function: Function, scope: Scope<'a>) {
        (self.first_free, self.last_label, self.unreachable) = (function.variables, 0, false);
        (self.function, self.scope) = (function, scope);
    }

    pub(super) fn finish(&mut self, thread_jumps: bool) -> Function {
        let code = &mut self.instructions;
        for target in code.iter_mut().filter_map(target_of) {
            *target = Label(self.labels[target.0 as usize].place);
        }
        if thread_jumps {
            (0..code.len()).for_each(|index| thread_jump(code, index));
        }
        self.labels.clear();
        // Clearing takes as long as the table is large, which many small functions after a huge one would each pay.
        self.constant_ids.clear();
        self.constant_ids.shrink_to(MAX_KEPT_ITEMS);
        Function {
            code: hand_over(code),
            origins: hand_over(&mut self.origins),
            constants: hand_over(&mut self.constants),
            ..std::mem::take(&mut self.function)
        }
    }

    /// The line of the latest instruction.
    pub(super) fn last_line(&self) -> Option<u32> {
        self.origins.last().map(|origin| origin.line)
    }

    #[inline(always)]
    pub(super) fn emit(&mut self, mut instruction: Instruction, line: u32) {
        if self.unreachable {
            return;
        }
        if let Some(target) = target_of(&mut instruction) {
            self.labels[target.0 as usize].jumped_to = true;
        }
        self.unreachable = matches!(
            instruction,
            Instruction::Jump { .. } | Instruction::Return { .. } | Instruction::WaitYield { .. }
        );
        self.uncounted_bytes += BYTES_PER_ITEM;
        self.instructions.push(instruction);
        self.origins.push(Origin { line, quiet: self.quiet });
    }

    pub(super) fn is_reachable(&self) -> bool {
        !self.unreachable
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push(LabelState::default());
        Label(self.labels.len() as u32 - 1)
    }

    pub(super) fn jump(&mut self, target: Label, line: u32) {
        self.emit(Instruction::Jump { target }, line);
    }

    /// Puts `label` here, after all the jumps to it.
    pub(super) fn bind(&mut self, label: Label) {
        self.fall_into(label);
        let place = self.instructions.len();
        let state = &mut self.labels[label.0 as usize];
        state.place = place as u32;
        if state.jumped_to {
            self.unreachable = false;
            self.last_label = place;
        }
    }

    /// Removes a final jump that falling into `label` makes needless: one to the label itself, or one that a
    /// conditional jump only hops over, as in `if (done) break;`.
    fn fall_into(&mut self, label: Label) {
        match &mut self.instructions[self.last_label..] {
            [.., Instruction::Jump { target }] if *target == label => {}
            [.., Instruction::JumpIfCompare { outcome, target, .. }, Instruction::Jump { target: far }]
                if *target == label =>
            {
                (*outcome, *target) = (!*outcome, *far);
            }
            [.., Instruction::JumpIf { test, target, .. }, Instruction::Jump { target: far }] if *target == label => {
                (*test, *target) = (opposite(*test), *far);
            }
            _ => return,
        }
        self.instructions.pop();
        self.origins.pop();
    }

    /// A label here, for jumps that are still to come.
    pub(super) fn label_here(&mut self) -> Label {
        let label = self.label();
        self.labels[label.0 as usize].jumped_to = true;
        self.bind(label);
        label
    }

    pub(super) fn constant(&mut self, literal: Literal<'a>) -> ConstantId {
        *self.constant_ids.entry(literal).or_insert_with(|| {
            self.constants.push(literal.to_constant());
            ConstantId(self.constants.len() as u32 - 1)
        })
    }

    pub(super) fn string(&mut self, bytes: &'a [u8]) -> ConstantId {
        self.constant(Literal::String(bytes))
    }

    /// The operand for the last use of `value`.
    #[inline(always)]
    pub(super) fn spend(&mut self, value: Value<'a>) -> Operand {
        match value {
            Value::Temporary(register) => Operand::Spent(register),
            _ => self.lend(value),
        }
    }

    /// The operand for a use of `value` that is not the last.
    #[inline(always)]
    pub(super) fn lend(&mut self, value: Value<'a>) -> Operand {
        match value {
            Value::Literal(literal) => Operand::Constant(self.constant(literal)),
            Value::Variable(register) | Value::Temporary(register) => Operand::Register(register),
        }
    }

    /// The first free temporary.
    pub(super) fn mark(&self) -> Register {
        Register(self.first_free)
    }

    /// Frees the temporaries from `mark` on.
    pub(super) fn release(&mut self, mark: Register) {
        self.first_free = mark.0;
    }

    /// Makes the `count` temporaries from `first` the top ones.
    pub(super) fn reserve(&mut self, first: Register, count: u32) {
        self.first_free = first.0.saturating_add(count);
        self.function.registers = self.function.registers.max(self.first_free);
    }

    pub(super) fn allocate(&mut self) -> Register {
        let register = self.mark();
        self.reserve(register, 1);
        register
    }

    /// Frees the operands from `mark` on, and emits the `instruction` that turns them into a result.
    #[inline(always)]
    pub(super) fn produce(
        &mut self,
        mark: Register,
        want: Want,
        line: u32,
        instruction: impl FnOnce(Register) -> Instruction,
    ) -> Value<'a> {
        self.release(mark);
        let (to, value) = match want {
            Want::In(register) => (register, Value::Variable(register)),
            Want::Anywhere | Want::Nothing => (self.allocate(), Value::Temporary(mark)),
        };
        self.emit(instruction(to), line);
        value
    }

    /// Moves `value` to a register, unless it is there already.
    pub(super) fn put(&mut self, to: Register, value: Value<'a>, line: u32) {
        if value != Value::Variable(to) && value != Value::Temporary(to) {
            let from = self.spend(value);
            self.emit(Instruction::Move { to, from }, line);
        }
    }

    /// Makes sure that `value`, the latest result, is in a temporary.
    pub(super) fn hold(&mut self, value: Value<'a>, line: u32) -> Register {
        let register = if let Value::Temporary(register) = value { register } else { self.allocate() };
        self.put(register, value, line);
        register
    }

    /// Drops what a register holds, so that a destructor need not wait for it to be reused.
    pub(super) fn clear(&mut self, register: Register, line: u32) {
        self.put(register, Value::Literal(Literal::Null), line);
    }

    /// Drops `value`, the latest result.
    pub(super) fn drop_value(&mut self, value: Value<'a>, line: u32) {
        if let Value::Temporary(register) = value {
            self.clear(register, line);
            self.release(register);
        }
    }
}

/// Empties `items` into a list of their own. A short one is copied, so that its room can serve the next function.
fn hand_over<T>(items: &mut Vec<T>) -> Vec<T> {
    if items.len() > MAX_KEPT_ITEMS {
        return std::mem::take(items);
    }
    let mut exact = Vec::with_capacity(items.len());
    exact.append(items);
    exact
}

fn opposite(test: Test) -> Test {
    match test {
        Test::True => Test::False,
        Test::False => Test::True,
        Test::Null => Test::NotNull,
        Test::NotNull => Test::Null,
    }
}

fn target_of(instruction: &mut Instruction) -> Option<&mut Label> {
    match instruction {
        Instruction::Jump { target }
        | Instruction::JumpIf { target, .. }
        | Instruction::JumpIfCompare { target, .. }
        | Instruction::IterateNext { body: target, .. }
        | Instruction::WaitYield { target } => Some(target),
        _ => None,
    }
}

/// If the instruction at `index` leads to a jump, sends it to where that one goes.
fn thread_jump(code: &mut [Instruction], index: usize) {
    let Some(&mut mut label) = target_of(&mut code[index]) else { return };
    for _ in 0..MAX_THREADED_JUMPS {
        let Instruction::Jump { target } = code[label.0 as usize] else { break };
        label = target;
    }
    if let Some(target) = target_of(&mut code[index]) {
        *target = label;
    }
}
