//! Laying instructions out as words.

use super::instruction::{self, Entry, Instruction, Kind, Word};
use super::select::{self, Form};
use crate::function::Origin;
use crate::interpreter::Op;
use crate::value::Raw;
use crate::{Context, List, Result};
use sgs_compiler::bytecode::{self, Label};
use std::cell::Cell;

/// Jumps are measured in bytes with 32 signed bits.
const MAX_WORDS: usize = i32::MAX as usize / size_of::<Word>();

/// What an instruction takes on average, with its caches and constants.
const USUAL_WORDS: usize = 3;

/// One of the fields `a`, `b` and `c`.
#[derive(Clone, Copy)]
pub(super) enum Field {
    /// A register's distance, or a plain number.
    Plain(u16),
    /// A register that may be moved out of.
    Spent(u16),
    /// A constant to put after the caches.
    Constant(Raw),
    /// A constant string that is part of the site already, that many words after the instruction.
    Name(Raw, usize),
}

pub(super) const UNUSED: Field = Field::Plain(0);

/// An instruction that is being put together.
pub(super) struct Draft {
    pub(super) kind: Kind,
    pub(super) fields: [Field; 3],
    pub(super) mode: u8,
    pub(super) target: Option<Label>,
    pub(super) entries: usize,
}

impl Draft {
    pub(super) fn new(kind: Kind, a: Field, b: Field, c: Field) -> Self {
        Self { kind, fields: [a, b, c], mode: 0, target: None, entries: 0 }
    }

    pub(super) fn flag(self, mode: u8, on: bool) -> Self {
        Self { mode: self.mode | if on { mode } else { 0 }, ..self }
    }

    pub(super) fn jumping(self, target: Label) -> Self {
        Self { target: Some(target), ..self }
    }

    /// The caller adds that many entries after it.
    pub(super) fn listing(self, entries: usize) -> Self {
        Self { entries, ..self }
    }
}

pub(super) struct Writer {
    pub(super) words: List<Cell<Word>>,
    pub(super) origins: List<Origin>,
    /// The first word of each portable instruction so far.
    starts: List<u32>,
    jumps: List<(u32, Label)>,
    origin: bytecode::Origin,
    /// The last instruction, if it may yet be fused with the next.
    previous: Option<usize>,
    optimize: bool,
}

impl Writer {
    pub(super) fn new(vm: &Context, function: &bytecode::Function) -> Result<Self> {
        let (mut words, mut starts) = (vm.list(), vm.list());
        words.reserve(function.code.len() * USUAL_WORDS)?;
        starts.reserve(function.code.len())?;
        let origin = bytecode::Origin { line: function.line, quiet: false };
        let optimize = vm.engine().optimizes();
        Ok(Self { words, origins: vm.list(), starts, jumps: vm.list(), origin, previous: None, optimize })
    }

    /// Begins the next portable instruction.
    pub(super) fn begin(&mut self, origin: bytecode::Origin) -> Result<()> {
        self.origin = origin;
        self.starts.push(self.words.len() as u32)
    }

    /// The label of the portable instruction after this one.
    pub(super) fn next_label(&self) -> Label {
        Label(self.starts.len() as u32)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push<T>(&mut self, item: T) -> Result<()> {
        let (start, count) = (self.words.len(), instruction::words::<T>());
        if start + count > MAX_WORDS {
            return Err(self.words.heap().exhausted());
        }
        self.words.resize(start + count, Cell::new([0; 2]))?;
        // SAFETY: that many words are there, and nothing in code needs more alignment than a word has.
        unsafe { self.words.as_mut_ptr().add(start).cast::<T>().write(item) };
        Ok(())
    }

    fn instruction_at(&mut self, word: usize) -> &mut Instruction {
        // SAFETY: the callers pass the place of an instruction.
        unsafe { &mut *self.words[word].as_ptr().cast() }
    }

    pub(super) fn entry(&mut self, field: Field) -> Result<()> {
        match field {
            Field::Plain(register) => self.push(Entry { marker: Entry::REGISTER, number: register.into() }),
            Field::Spent(register) => self.push(Entry { marker: Entry::SPENT_REGISTER, number: register.into() }),
            Field::Constant(value) | Field::Name(value, _) => self.push(value),
        }
    }

    pub(super) fn capture_entry(&mut self, capture: u16) -> Result<()> {
        self.push(Entry { marker: Entry::CAPTURE, number: capture.into() })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn emit(&mut self, draft: Draft) -> Result<()> {
        self.emit_with(draft, (), b"")
    }

    /// Writes an instruction, its `site`, and its constants. `name` is its constant string key.
    ///
    /// Each caller knows the kind and most of the forms, so little is left of this once it is inlined.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn emit_with<Site>(&mut self, draft: Draft, site: Site, name: &[u8]) -> Result<()> {
        let start = self.words.len();
        if self.origins.last().is_none_or(|last| last.line != self.origin.line) {
            self.origins.push(Origin { word: start as u32, line: self.origin.line })?;
        }
        if let Some(target) = draft.target {
            self.jumps.push((start as u32, target))?;
        }
        self.push::<Word>([0; 2])?;
        self.push(site)?;
        self.finish_instruction(start, &draft, name)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish_instruction(&mut self, start: usize, draft: &Draft, name: &[u8]) -> Result<()> {
        let mut mode = draft.mode | if self.origin.quiet { Instruction::QUIET } else { 0 };
        let (mut numbers, mut forms): ([u16; 3], [Form; 3]) = Default::default();
        for (index, field) in draft.fields.into_iter().enumerate() {
            let (value, word) = match field {
                Field::Plain(number) | Field::Spent(number) => {
                    numbers[index] = number;
                    mode |= if index == 1 && matches!(field, Field::Spent(_)) { Instruction::SPENT } else { 0 };
                    continue;
                }
                Field::Name(value, word) => (value, word),
                Field::Constant(value) => {
                    self.push(value)?;
                    (value, self.words.len() - 1 - start)
                }
            };
            (numbers[index], forms[index]) = (word as u16 * 2, Some(value.tag));
            mode |= Instruction::CONSTANT_A << index;
        }
        let [a, b, c] = numbers;
        let (words, extra) = ((self.words.len() - start) as u8, draft.entries as i32);
        let previous =
            self.previous.replace(start).and_then(|previous| u8::try_from(start - previous).ok()).unwrap_or(0);
        let mut instruction = Instruction { op: Op::General, mode, a, b, c, extra, words, previous, kind: draft.kind };
        if self.optimize {
            instruction.op = select::fast_path(&instruction, forms, name);
        }
        // SAFETY: the word was reserved for it.
        unsafe { self.words[start].as_ptr().cast::<Instruction>().write(instruction) };

        if previous > 0 {
            self.fuse(start - usize::from(previous), instruction.op);
        }
        Ok(())
    }

    #[inline(never)]
    fn fuse(&mut self, previous: usize, next: Op) {
        let previous = self.instruction_at(previous);
        previous.op = previous.op.before(next);
    }

    /// Points the jumps at their targets.
    pub(super) fn link(&mut self) {
        while let Some((word, Label(target))) = self.jumps.pop() {
            let distance = self.starts[target as usize] as i32 - word as i32;
            self.instruction_at(word as usize).extra = distance * size_of::<Word>() as i32;
        }
    }
}
