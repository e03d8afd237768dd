//! A suspended context as plain values and numbers, for serialization.
//!
//! A snapshot is in the terms of the portable bytecode, so it stays valid when the lowered form changes. Restoring
//! trusts none of it: the interpreter takes any value in any register, and everything else is checked against the code.

use super::Context;
use super::frame::Frame;
use crate::function::Code;
use crate::lower::Instruction;
use crate::lower::instruction::Kind;
use crate::{Level, List, Result, SharedVariable, Value};

/// The state of a context that is not running.
pub struct Snapshot {
    /// Its globals, then the items under its frames, and then for each frame the callee, the arguments beyond its
    /// parameters, and its registers.
    pub values: List<Value>,
    /// The cells that each frame has made, in order.
    pub variables: List<SharedVariable>,
    /// Its frames, outermost first.
    pub frames: List<SavedFrame>,
    /// Whether it is a coroutine that has never been resumed.
    pub not_started: bool,
    /// See [`Context::minimum_level`].
    pub minimum_level: Level,
    /// The time since its `sync` or `race` began.
    pub waited: f64,
}

/// A call that waits to go on.
#[derive(Clone, Copy)]
pub struct SavedFrame {
    /// Which of the function's `Call`, `Construct` and `WaitYield` instructions it is at.
    pub pause: u32,
    /// How many of them the function has, to notice that a function of the same name has changed.
    pub pauses: u32,
    /// The number of arguments that it was called with.
    pub arguments: u32,
    /// The number of its values that follow the callee.
    pub registers: u32,
    /// Whether it is to end as soon as it is resumed.
    pub aborted: bool,
}

impl Code {
    fn instructions(&self) -> impl Iterator<Item = (*mut Instruction, Instruction)> {
        let mut word = 0;
        std::iter::from_fn(move || {
            let pc = self.body.get()?.words.get(word).map(|_| self.start().wrapping_add(word))?;
            // SAFETY: the code starts with an instruction, and each one's length leads to the next.
            let instruction = unsafe { *pc };
            word += instruction.length();
            Some((pc, instruction))
        })
    }

    /// The places where a frame can wait, each with the number of slots that are in use under its call.
    fn pauses(&self) -> impl Iterator<Item = (*mut Instruction, usize)> {
        let pauses =
            self.instructions().filter(|(_, instruction)| matches!(instruction.kind, Kind::Call | Kind::Yield));
        pauses.map(|(pc, instruction)| (pc, usize::from(instruction.a / 2)))
    }

    fn own_cells(&self) -> usize {
        self.instructions().take_while(|(_, instruction)| instruction.kind == Kind::NewCell).count()
    }
}

/// The code that calling `callee` runs, if that is script code.
fn code_of(callee: &Value) -> Option<&Code> {
    match callee.as_object() {
        Some(object) => Some(object.as_closure()?.function().code()),
        None => callee.as_function().filter(|function| function.captures() == 0).map(|function| function.code()),
    }
}

impl Context {
    /// Its state, or None if it is running or native code has a part in it.
    pub fn snapshot(&self) -> Result<Option<Snapshot>> {
        let is_plain = |frame: &Frame| !frame.is_native() && frame.has(Frame::ENTRY) == (frame.depth == 1);
        if self.barriers.get() > 0 || self.has_frames() != self.is_paused() || !self.live_frames().all(is_plain) {
            return Ok(None);
        }
        let (stack, mut values, mut variables, mut frames) = (&self.stack, self.list(), self.list(), self.list());
        let outermost = self.frames_from_outermost().next();
        values.push(self.environment.get())?;
        let under_frames = outermost.map_or(stack.height(), |frame| stack.index_of(frame.result_slot()));
        values.extend((0..under_frames).map(|index| stack.get(index)))?;

        for frame in self.frames_from_outermost() {
            let (base, arguments) = (stack.index_of(frame.base.get()), frame.arguments.get());
            let callee = stack.get(base - 1);
            let Some(code) = code_of(&callee) else { return Ok(None) };
            let place = code.pauses().enumerate().find(|(_, (pc, _))| *pc == frame.pc.get());
            let Some((pause, (_, slots))) = place else { return Ok(None) };
            values.push(callee.clone())?;
            let (first, extra) = (values.len(), arguments.saturating_sub(code.parameters) as usize);
            for value in (base - 1 - extra..base - 1).chain(base..base + slots).map(|index| stack.get(index)) {
                if value.as_cell().is_some() { variables.push(SharedVariable(value)) } else { values.push(value) }?;
            }
            let (pauses, registers) = (code.pauses().count() as u32, (values.len() - first) as u32);
            let aborted = frame.has(Frame::ABORTED);
            frames.push(SavedFrame { pause: pause as u32, pauses, arguments, registers, aborted })?;
        }
        let (not_started, waited) = (self.not_started.get(), self.schedule.waited.get());
        Ok(Some(Snapshot { values, variables, frames, not_started, minimum_level: self.minimum_level(), waited }))
    }

    /// Takes on the state in `snapshot`. False if this context is in use, or the snapshot does not fit its functions.
    pub fn restore(&self, snapshot: &Snapshot) -> Result<bool> {
        if self.barriers.get() > 0 || self.can_resume() || self.stack.height() > 0 {
            return Ok(false);
        }
        let restored = self.rebuild(snapshot);
        if restored != Ok(true) {
            self.discard_state();
        }
        restored
    }

    /// Drops its frames and its stack, and so finishes it, unless it is running.
    pub fn discard_state(&self) {
        if self.barriers.get() == 0 {
            self.frame.set(&self.bottom_frame);
            self.not_started.set(false);
            self.stack.set_floor(0);
            self.truncate_stack(0);
        }
    }

    fn rebuild(&self, snapshot: &Snapshot) -> Result<bool> {
        let in_frames = snapshot.frames.iter().map(|frame| 1 + frame.registers as usize).fold(0, usize::saturating_add);
        let split = snapshot.values.len().checked_sub(in_frames).map(|count| snapshot.values.split_at(count));
        let Some(([globals, items @ ..], mut values)) = split else { return Ok(false) };
        let Some(globals) = globals.as_table() else { return Ok(false) };
        // This may run a destructor, so it comes before there is anything half made to see.
        self.set_globals(globals);
        if self.has_frames() || self.stack.height() > 0 {
            return Ok(false);
        }
        items.iter().try_for_each(|item| self.push(item.clone()))?;

        let mut variables = &snapshot.variables[..];
        for frame in snapshot.frames.iter() {
            let (own, rest) = values.split_at(1 + frame.registers as usize);
            if !self.rebuild_frame(frame, &own[0], &own[1..], &mut variables)? {
                return Ok(false);
            }
            values = rest;
        }
        if self.has_frames() {
            self.innermost().set_flags(Frame::PAUSED, true);
            self.stack.set_floor(self.stack.height());
        }
        self.not_started.set(snapshot.not_started && !self.has_frames());
        self.set_minimum_level(snapshot.minimum_level);
        self.schedule.waited.set(snapshot.waited);
        Ok(variables.is_empty())
    }

    fn rebuild_frame(
        &self,
        saved: &SavedFrame,
        callee: &Value,
        values: &[Value],
        variables: &mut &[SharedVariable],
    ) -> Result<bool> {
        let Some(code) = code_of(callee) else { return Ok(false) };
        code.ensure_lowered(self)?;
        if code.pauses().count() != saved.pauses as usize {
            return Ok(false);
        }
        let extra = saved.arguments.saturating_sub(code.parameters) as usize;
        let parts = (code.pauses().nth(saved.pause as usize), values.split_at_checked(extra));
        let ((Some((pc, slots)), Some((extra, registers))), Some(cells)) =
            (parts, variables.split_off(..code.own_cells()))
        else {
            return Ok(false);
        };
        // SAFETY: an outer frame is at the instruction that it was given here.
        let is_called = !self.has_frames() || unsafe { (*self.innermost().pc.get()).kind } == Kind::Call;
        if !is_called
            || registers.len() + cells.len() != slots
            || self.innermost().depth >= self.engine().call_depth_limit.get()
        {
            return Ok(false);
        }

        let frame = self.next_frame()?;
        if !extra.is_empty() {
            (0..2 + code.parameters).try_for_each(|_| self.push(Value::NULL))?;
            extra.iter().try_for_each(|argument| self.push(argument.clone()))?;
        }
        self.reserve_stack(1 + code.frame_size as usize)?;
        self.push(callee.clone())?;
        let base = self.stack.height();
        let (named, temporaries) = registers.split_at(code.variables as usize);
        let mut slots = named.iter().chain(cells.iter().map(|cell| &cell.0)).chain(temporaries);
        slots.try_for_each(|value| self.push(value.clone()))?;

        frame.base.set(self.stack.slot(base));
        frame.code.set(code);
        frame.pc.set(pc);
        frame.arguments.set(saved.arguments);
        frame.outer_floor.set(0);
        frame.flags.set(0);
        frame.set_flags(Frame::ENTRY, frame.depth == 1);
        frame.set_flags(Frame::EXTRA_ARGUMENTS, !extra.is_empty());
        frame.set_flags(Frame::ABORTED, saved.aborted);
        self.frame.set(frame);
        Ok(true)
    }
}
