//! Rewrites the steps of one of the original's functions as portable instructions.
//!
//! The original copies a call's operands to the top of its stack, keeps an iterator in one register, and pushes the
//! parts of a long concatenation. The portable form does each in registers, so the new frame has four floors:
//!
//! | the original's registers | a pair for each iterator | the pushed values | one window for all calls |
//!
//! A file does not say where named variables end and temporaries begin. Only a register that is known to be a
//! temporary is ever spent, since a variable keeps its object alive even if nothing reads it again.

use super::emitter::Emitter;
use super::flow::{Liveness, Slots};
use super::step::{Slot, Source, Step, unpack};
use crate::bytecode::{Constant, ConstantId, Function, Instruction, Label, Operand, Origin, Register, Test};
use crate::file::LoadError;

type Outcome<T = ()> = Result<T, LoadError>;

/// Fills in the frame and code of `functions[index]`, whose constants and nested functions have been read.
pub(super) fn translate(functions: &mut [Function], index: usize, words: &[u32], lines: &[u16]) -> Outcome {
    let steps = unpack(words)?;
    let liveness = Liveness::of(&steps);
    let function = &functions[index];
    let frame = Frame::plan(function, &steps, &liveness);
    let mut translator = Translator {
        functions,
        constants: &function.constants,
        steps: &steps,
        lines,
        registers: frame.window.0,
        frame,
        out: Emitter::default(),
        pushed: Vec::new(),
        loaded: [None; 256],
        unneeded: Slots::default(),
        quiet_depth: 0,
    };
    translator.run(&liveness)?;

    let Translator { frame, registers, out, .. } = translator;
    let function = &mut functions[index];
    (function.variables, function.registers) = (frame.variables, registers);
    (function.code, function.origins) = (out.code, out.origins);
    function.constants.push(Constant::Null);
    Ok(())
}

/// Where the floors of the new frame begin.
struct Frame {
    /// 1 if the original has no register for `this`, and otherwise 0.
    shift: u32,
    variables: u32,
    /// The original's registers that hold iterators, in the order of their pairs.
    iterators: Vec<Slot>,
    pairs: Register,
    pushed: Register,
    window: Register,
}

impl Frame {
    fn plan(function: &Function, steps: &[Step], liveness: &Liveness) -> Self {
        let shift = u32::from(!function.uses_this);
        let (mut used, mut iterators) = (Slots::default(), Vec::new());
        let (mut depth, mut deepest) = (0_usize, 0);
        for step in steps {
            step.reads(|slot| used.insert(slot));
            step.writes(|slot| used.insert(slot));
            match *step {
                Step::IterateStart { iterator, .. } if !iterators.contains(&iterator) => iterators.push(iterator),
                Step::Push(_) => depth += 1,
                Step::ConcatPushed { count, .. } | Step::ReturnPushed(count) => depth = depth.saturating_sub(count),
                _ => {}
            }
            deepest = deepest.max(depth);
        }
        let first_temporary = steps.iter().filter_map(Step::temporary).min().map_or(u32::MAX, u32::from);
        // Whatever is read before it is written must start as null, as a variable does.
        let variables = first_temporary.max(liveness.on_entry().end()).min(used.end());
        let variables = (variables + shift).max(1 + function.parameters);
        let pairs = variables.max(used.end() + shift);
        let pushed = pairs + 2 * iterators.len() as u32;
        let window = Register(pushed + deepest as u32);
        Self { shift, variables, iterators, pairs: Register(pairs), pushed: Register(pushed), window }
    }

    fn iterator(&self, slot: Slot) -> Outcome<Register> {
        let index = self.iterators.iter().position(|&iterator| iterator == slot);
        Ok(Register(self.pairs.0 + 2 * index.ok_or(LoadError::Damaged("loop without an iterator"))? as u32))
    }
}

struct Translator<'a> {
    functions: &'a [Function],
    constants: &'a [Constant],
    steps: &'a [Step],
    lines: &'a [u16],
    frame: Frame,
    registers: u32,
    out: Emitter,
    pushed: Vec<Operand>,
    /// The constant that each register was last given. An instruction can name only the first 256 constants, so the
    /// original passes a later name or function through a register.
    loaded: [Option<ConstantId>; 256],
    /// The registers whose present value the current step reads once, and nothing reads after it.
    unneeded: Slots,
    quiet_depth: u32,
}

impl Translator<'_> {
    fn run(&mut self, liveness: &Liveness) -> Outcome {
        let steps = self.steps;
        let mut is_target = vec![false; steps.len() + 1];
        let mut ends_loop = vec![None; steps.len()];
        for (position, step) in steps.iter().enumerate() {
            if let Some(target) = step.target() {
                is_target[target] = true;
            }
            match *step {
                Step::IterateAdvance { iterator, target } => {
                    is_target[position + 1] = true;
                    ends_loop[target] = Some(self.frame.iterator(iterator)?);
                }
                Step::AbortIf { .. } | Step::YieldUnless { .. } => is_target[position + 1] = true,
                _ => {}
            }
        }

        // Until the end, a jump holds the position of a step rather than of an instruction.
        let mut labels = vec![Label(u32::MAX); steps.len() + 1];
        for (position, step) in steps.iter().enumerate() {
            if is_target[position] {
                labels[position] = self.out.label();
            }
            self.out.origin = Origin { line: self.lines[position].into(), quiet: self.quiet_depth > 0 };
            if let Some(iterator) = ends_loop[position] {
                self.release_iterator(iterator);
            }
            self.unneeded = unneeded(step, liveness.after(position, step));
            self.step(position)?;
            let constant = if let Step::Move { from: Source::Constant(id), .. } = *step { Some(id) } else { None };
            step.writes(|slot| self.loaded[usize::from(slot)] = constant);
        }
        for instruction in &mut self.out.code {
            use Instruction::{IterateNext, Jump, JumpIf, JumpIfCompare, WaitYield};
            if let Jump { target }
            | JumpIf { target, .. }
            | JumpIfCompare { target, .. }
            | WaitYield { target }
            | IterateNext { body: target, .. } = instruction
            {
                *target = labels[target.0 as usize];
            }
        }
        Ok(())
    }

    fn step(&mut self, position: usize) -> Outcome {
        let (steps, window, next) = (self.steps, self.frame.window, Label(position as u32 + 1));
        let instruction = match steps[position] {
            Step::Nothing | Step::IterateLoad { .. } => return Ok(()),
            Step::BeginQuiet | Step::EndQuiet => {
                let change = if matches!(steps[position], Step::BeginQuiet) { 1 } else { -1 };
                self.quiet_depth = self.quiet_depth.saturating_add_signed(change);
                return Ok(());
            }
            Step::Push(value) => return self.push(value),
            Step::Move { to, from } => return self.copy(to, from),
            Step::Return(value) => Instruction::Return { values: [self.operand(value)?].into() },
            Step::ReturnPushed(count) => Instruction::Return { values: self.pop(count)? },
            // Going back to the top of a `foreach` advances it on the spot, which saves a jump in each round.
            Step::Jump { target } if matches!(steps[target], Step::IterateAdvance { .. }) => {
                return self.advance(target, position);
            }
            Step::Jump { target } => Instruction::Jump { target: Label(target as u32) },
            Step::JumpIf { test, value, target } => {
                let needed = !matches!(value, Source::Slot(slot) if self.unneeded.contains(slot));
                self.out.jump_if(test, self.operand(value)?, needed, Label(target as u32));
                return Ok(());
            }
            Step::Call { first, last, has_this, results } => {
                let arguments = self.fill_window(first, last, u32::from(!has_this))? - u32::from(has_this);
                if has_this {
                    self.out.fuse_method(window, self.constants);
                }
                self.out.emit(Instruction::Call { base: window, has_this, arguments, results: results.into() });
                self.take_results(first, results);
                return Ok(());
            }
            Step::Construct { first, last } => {
                let arguments = self.fill_window(first, last, 2)?;
                self.out.emit(Instruction::Construct { base: window, arguments });
                self.take_results(first, 1);
                return Ok(());
            }
            Step::IterateStart { iterator, source } => {
                Instruction::IterateStart { iterator: self.frame.iterator(iterator)?, source: self.operand(source)? }
            }
            Step::IterateAdvance { .. } => return self.advance(position, position),
            Step::GetGlobal { to, name } => Instruction::GetGlobal { to: self.register(to), name: self.known(name)? },
            Step::SetGlobal { name, value } => {
                Instruction::SetGlobal { name: self.known(name)?, value: self.operand(value)? }
            }
            Step::GetCell { to, cell } => Instruction::GetCell { to: self.register(to), cell },
            Step::SetCell { cell, value } => Instruction::SetCell { cell, value: self.operand(value)? },
            Step::Get { access, to, object, key } => {
                let (object, key) = (self.operand(object)?, self.operand(key)?);
                Instruction::Get { access, to: self.register(to), object, key }
            }
            Step::Set { access, object, key, value } => {
                let object = self.operand(Source::Slot(object))?;
                Instruction::Set { access, object, key: self.operand(key)?, value: self.operand(value)? }
            }
            Step::Unary { operator, to, operand } => {
                Instruction::Unary { operator, to: self.register(to), operand: self.operand(operand)? }
            }
            Step::Binary { operator, to, left, right } => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                Instruction::Binary { operator, to: self.register(to), left, right }
            }
            Step::Compare { comparison, to, left, right } => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                Instruction::Compare { comparison, to: self.register(to), left, right }
            }
            Step::Concat { to, left, right } => {
                Instruction::Concat { to: self.register(to), parts: [self.operand(left)?, self.operand(right)?].into() }
            }
            Step::ConcatPushed { to, count } => Instruction::Concat { to: self.register(to), parts: self.pop(count)? },
            Step::NewArray { to } => Instruction::NewArray { to: self.register(to), first: window, count: 0 },
            Step::Append { array, value } => {
                Instruction::Append { array: self.register(array), value: self.operand(value)? }
            }
            Step::NewDict { to } => Instruction::NewDict { to: self.register(to), first: window, keys: [].into() },
            Step::NewMap { to } => Instruction::NewMap { to: self.register(to) },
            Step::NewClosure { to, function, ref cells } => {
                Instruction::NewClosure { to: self.register(to), function: self.known(function)?, cells: cells.clone() }
            }
            Step::NewClass { to, name, parent } => {
                let parent = parent.map(|parent| self.known(parent)).transpose()?;
                Instruction::NewClass { to: self.register(to), name: self.known(name)?, parent }
            }
            Step::RegisterSymbol { name, value } => {
                Instruction::RegisterSymbol { name: self.known(name)?, value: self.operand(value)? }
            }
            Step::WaitStart => Instruction::WaitStart,
            Step::WaitCheck { wait, result, subject } => {
                Instruction::WaitCheck { wait, result: self.register(result), subject: self.operand(subject)? }
            }
            Step::AbortIf { done, ref subjects } => {
                self.out.emit(Instruction::JumpIf { test: Test::False, value: self.operand(done)?, target: next });
                for &subject in subjects {
                    self.out.emit(Instruction::AbortThread { subject: self.operand(subject)? });
                }
                return Ok(());
            }
            Step::YieldUnless { done, target } => {
                self.out.emit(Instruction::JumpIf { test: Test::True, value: self.operand(done)?, target: next });
                Instruction::WaitYield { target: Label(target as u32) }
            }
        };
        self.out.emit(instruction);
        Ok(())
    }

    fn register(&self, slot: Slot) -> Register {
        Register(u32::from(slot) + self.frame.shift)
    }

    fn is_temporary(&self, slot: Slot) -> bool {
        self.register(slot).0 >= self.frame.variables
    }

    fn constant(&self, id: ConstantId) -> Outcome<&Constant> {
        self.constants.get(id.0 as usize).ok_or(LoadError::Damaged("constant out of range"))
    }

    fn operand(&self, source: Source) -> Outcome<Operand> {
        Ok(match source {
            Source::Constant(id) => self.constant(id).map(|_| Operand::Constant(id))?,
            Source::Slot(slot) if self.unneeded.contains(slot) && self.is_temporary(slot) => {
                Operand::Spent(self.register(slot))
            }
            Source::Slot(slot) => Operand::Register(self.register(slot)),
        })
    }

    /// The constant in `source`, where the portable form takes nothing else.
    fn known(&self, source: Source) -> Outcome<ConstantId> {
        match source {
            Source::Constant(id) => Ok(id),
            Source::Slot(slot) => self.loaded[usize::from(slot)].ok_or(LoadError::Damaged("name is not a constant")),
        }
    }

    fn copy(&mut self, to: Slot, from: Source) -> Outcome {
        // A function with captures is no value: it is on its way to a closure, which takes it from `loaded`.
        if let Source::Constant(id) = from
            && let Constant::Function(function) = *self.constant(id)?
            && self.functions[function as usize].captures > 0
        {
            return Ok(());
        }
        let (register, from) = (self.register(to), self.operand(from)?);
        if self.is_temporary(to) {
            self.out.move_to_temporary(register, from);
        } else {
            self.out.move_to_variable(register, from);
        }
        Ok(())
    }

    fn push(&mut self, value: Source) -> Outcome {
        let mut value = self.operand(value)?;
        if !matches!(value, Operand::Constant(_)) {
            let register = Register(self.frame.pushed.0 + self.pushed.len() as u32);
            self.out.move_to_temporary(register, value);
            value = Operand::Spent(register);
        }
        self.pushed.push(value);
        Ok(())
    }

    fn pop(&mut self, count: usize) -> Outcome<Box<[Operand]>> {
        let start = self.pushed.len().checked_sub(count).ok_or(LoadError::Damaged("too few values were pushed"))?;
        let mut values: Box<[Operand]> = self.pushed.drain(start..).collect();
        for value in values.iter_mut().rev() {
            if let Operand::Spent(register) = *value {
                let Some(source) = self.out.take_back_copy(register) else { break };
                *value = source;
            }
        }
        Ok(values)
    }

    /// Moves a callee and the registers after it into the window, with `gap` registers between them. Returns how many
    /// followed the callee.
    fn fill_window(&mut self, first: Slot, last: Slot, gap: u32) -> Outcome<u32> {
        let count = u32::from(last - first);
        for slot in first..=last {
            let offset = if slot == first { 0 } else { u32::from(slot - first) + gap };
            self.out.move_to_temporary(Register(self.frame.window.0 + offset), self.operand(Source::Slot(slot))?);
        }
        self.registers = self.registers.max(self.frame.window.0 + 1 + gap + count);
        Ok(count)
    }

    fn take_results(&mut self, first: Slot, count: u8) {
        for offset in 0..count {
            let from = Operand::Spent(Register(self.frame.window.0 + u32::from(offset)));
            self.out.emit(Instruction::Move { to: self.register(first + offset), from });
        }
        self.registers = self.registers.max(self.frame.window.0 + u32::from(count));
    }

    /// Emits the advance of the loop whose first step is at `top`, in place of the step at `position`.
    fn advance(&mut self, top: usize, position: usize) -> Outcome {
        let [Step::IterateAdvance { iterator, target }, Step::IterateLoad { key, value }, ..] = self.steps[top..]
        else {
            return Err(LoadError::Damaged("loop without variables"));
        };
        let (key, value) = (key.map(|slot| self.register(slot)), value.map(|slot| self.register(slot)));
        let (iterator, body) = (self.frame.iterator(iterator)?, Label(top as u32 + 1));
        self.out.origin.line = self.lines[top].into();
        self.out.emit(Instruction::IterateNext { iterator, key, value, body });
        if target != position + 1 {
            self.out.emit(Instruction::Jump { target: Label(target as u32) });
        }
        Ok(())
    }

    /// Lets go of a finished loop's container. In the original the next statement reuses the iterator's register.
    fn release_iterator(&mut self, iterator: Register) {
        // `translate` adds this constant.
        let from = Operand::Constant(ConstantId(self.constants.len() as u32));
        for to in [iterator, Register(iterator.0 + 1)] {
            self.out.emit(Instruction::Move { to, from });
        }
    }
}

/// The registers that `step` reads just once, and whose value is not `live` after it.
fn unneeded(step: &Step, mut live: Slots) -> Slots {
    let mut unneeded = Slots::default();
    step.writes(|slot| live.remove(slot));
    step.reads(|slot| {
        if live.contains(slot) {
            unneeded.remove(slot);
        } else {
            unneeded.insert(slot);
            live.insert(slot);
        }
    });
    unneeded
}
