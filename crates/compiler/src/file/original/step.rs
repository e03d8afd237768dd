//! The instructions of SGScript 1.4.1, unpacked.
//!
//! From its lowest bit, a word holds an opcode (6 bits) and the fields A (8), B (9) and C (9). E (17) is A and B
//! together. A field that names a value is a constant if its ninth bit is set, and otherwise a register.

use crate::bytecode::{Access, Binary, Cell, Comparison, ConstantId, Test, Unary, Wait};
use crate::file::LoadError;

/// One of the original's 256 registers.
pub(super) type Slot = u8;

/// How many subjects the races of a function may abort, for each of its instructions. A race aborts those of the races
/// nested in it too, so without a bound a small file could ask for a huge translation.
const ABORTS_PER_INSTRUCTION: usize = 8;

const NINTH_BIT: u32 = 0x100;

/// The opcode of the words that follow the making of a closure, and list its cells.
const CELL_LIST: u32 = 21;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Slot(Slot),
    Constant(ConstantId),
}

/// What an instruction does. A `target` is the index of a step.
pub(super) enum Step {
    Nothing,
    /// Puts a value on a stack of its own, for a later `ConcatPushed` or `ReturnPushed`.
    Push(Source),
    BeginQuiet,
    EndQuiet,
    Return(Source),
    ReturnPushed(usize),
    Jump {
        target: usize,
    },
    JumpIf {
        test: Test,
        value: Source,
        target: usize,
    },
    /// The callee is in `first`, then comes `this` if there is one, and the arguments run up to `last`.
    Call {
        first: Slot,
        last: Slot,
        has_this: bool,
        results: u8,
    },
    Construct {
        first: Slot,
        last: Slot,
    },
    IterateStart {
        iterator: Slot,
        source: Source,
    },
    /// Advances `iterator` and falls through to an `IterateLoad`, or jumps if it is exhausted.
    IterateAdvance {
        iterator: Slot,
        target: usize,
    },
    IterateLoad {
        key: Option<Slot>,
        value: Option<Slot>,
    },
    Move {
        to: Slot,
        from: Source,
    },
    GetGlobal {
        to: Slot,
        name: Source,
    },
    SetGlobal {
        name: Source,
        value: Source,
    },
    GetCell {
        to: Slot,
        cell: Cell,
    },
    SetCell {
        cell: Cell,
        value: Source,
    },
    Get {
        access: Access,
        to: Slot,
        object: Source,
        key: Source,
    },
    Set {
        access: Access,
        object: Slot,
        key: Source,
        value: Source,
    },
    Unary {
        operator: Unary,
        to: Slot,
        operand: Source,
    },
    Binary {
        operator: Binary,
        to: Slot,
        left: Source,
        right: Source,
    },
    Compare {
        comparison: Comparison,
        to: Slot,
        left: Source,
        right: Source,
    },
    Concat {
        to: Slot,
        left: Source,
        right: Source,
    },
    ConcatPushed {
        to: Slot,
        count: usize,
    },
    NewArray {
        to: Slot,
    },
    Append {
        array: Slot,
        value: Source,
    },
    NewDict {
        to: Slot,
    },
    NewMap {
        to: Slot,
    },
    NewClosure {
        to: Slot,
        function: Source,
        cells: Box<[Cell]>,
    },
    NewClass {
        to: Slot,
        name: Source,
        parent: Option<Source>,
    },
    RegisterSymbol {
        name: Source,
        value: Source,
    },
    WaitStart,
    WaitCheck {
        wait: Wait,
        result: Slot,
        subject: Source,
    },
    /// Aborts the `subjects` of a race if it is `done`.
    AbortIf {
        done: Source,
        subjects: Box<[Source]>,
    },
    YieldUnless {
        done: Source,
        target: usize,
    },
}

fn source(field: u32) -> Source {
    if field & NINTH_BIT == 0 { Source::Slot(field as Slot) } else { Source::Constant(ConstantId(field & 0xff)) }
}

fn slot(field: u32) -> Result<Slot, LoadError> {
    field.try_into().map_err(|_| LoadError::Damaged("register out of range"))
}

/// The fields A, B and C.
fn fields(word: u32) -> [u32; 3] {
    [(word >> 6) & 0xff, (word >> 14) & 0x1ff, word >> 23]
}

/// Unpacks a function's instructions, one step for each word.
pub(super) fn unpack(words: &[u32]) -> Result<Vec<Step>, LoadError> {
    let mut unpacker = Unpacker { words, subjects: Vec::new(), aborts_left: ABORTS_PER_INSTRUCTION * words.len() };
    (0..words.len()).map(|position| unpacker.step(position)).collect()
}

struct Unpacker<'a> {
    words: &'a [u32],
    /// The position and subject of each wait check so far.
    subjects: Vec<(usize, Source)>,
    aborts_left: usize,
}

impl Unpacker<'_> {
    fn step(&mut self, position: usize) -> Result<Step, LoadError> {
        let word = self.words[position];
        let [a, b, c] = fields(word);
        let e = (word >> 6) & 0x1ffff;
        let (to, left, right) = (a as Slot, source(b), source(c));
        let length = self.words.len();
        let target = || {
            let target = (position + 1).checked_add_signed((e as i16).into());
            target.filter(|&target| target < length).ok_or(LoadError::Damaged("jump out of range"))
        };
        let last = |first: Slot, reserved: u32| match slot(c)? {
            last if u32::from(last) >= u32::from(first) + reserved => Ok(last),
            _ => Err(LoadError::Damaged("call without a callee")),
        };
        let unary = |operator| Step::Unary { operator, to, operand: left };
        let binary = |operator| Step::Binary { operator, to, left, right };
        let compare = |comparison| Step::Compare { comparison, to, left, right };

        Ok(match word & 0x3f {
            0 | CELL_LIST => Step::Nothing,
            1 => Step::Push(left),
            2 => match c {
                1 => Step::BeginQuiet,
                2 => Step::EndQuiet,
                3 => Step::WaitStart,
                _ => return Err(LoadError::Damaged("unknown instruction")),
            },
            3 => Step::Return(right),
            4 => Step::ReturnPushed(a as usize),
            5 => Step::Jump { target: target()? },
            6 => Step::JumpIf { test: Test::True, value: right, target: target()? },
            7 => Step::JumpIf { test: Test::False, value: right, target: target()? },
            8 => Step::JumpIf { test: Test::Null, value: right, target: target()? },
            9 => {
                let (first, has_this) = (b as Slot, b & NINTH_BIT != 0);
                slot(u32::from(first) + a.saturating_sub(1))?;
                Step::Call { first, last: last(first, has_this.into())?, has_this, results: a as u8 }
            }
            10 => Step::IterateStart { iterator: to, source: left },
            11 => Step::IterateLoad { key: slot(b).ok(), value: slot(c).ok() },
            12 => Step::IterateAdvance { iterator: slot(c)?, target: target()? },
            13 => Step::Move { to: slot(c)?, from: Source::Constant(ConstantId(e)) },
            14 => Step::GetGlobal { to, name: left },
            15 => Step::SetGlobal { name: left, value: right },
            16 => Step::Get { access: Access::Property, to, object: left, key: right },
            17 => Step::Set { access: Access::Property, object: to, key: left, value: right },
            18 => Step::Get { access: Access::Index, to, object: left, key: right },
            19 => Step::Set { access: Access::Index, object: to, key: left, value: right },
            20 => Step::Append { array: to, value: right },
            22 => Step::NewClosure { to, function: left, cells: self.cells(position + 1, c as usize)? },
            23 => Step::GetCell { to, cell: Cell(b) },
            24 => Step::SetCell { cell: Cell(b), value: right },
            25 => Step::Move { to, from: left },
            26 => Step::ConcatPushed { to, count: b as usize },
            27 => Step::Concat { to, left, right },
            28 => unary(Unary::Negate),
            29 => unary(Unary::Not),
            30 => unary(Unary::Invert),
            31 => unary(Unary::Increment),
            32 => unary(Unary::Decrement),
            33 => binary(Binary::Add),
            34 => binary(Binary::Subtract),
            35 => binary(Binary::Multiply),
            36 => binary(Binary::Divide),
            37 => binary(Binary::Modulo),
            38 => binary(Binary::And),
            39 => binary(Binary::Or),
            40 => binary(Binary::Xor),
            41 => binary(Binary::ShiftLeft),
            42 => binary(Binary::ShiftRight),
            43 => compare(Comparison::Same),
            44 => compare(Comparison::NotSame),
            45 => compare(Comparison::Equal),
            46 => compare(Comparison::NotEqual),
            47 => compare(Comparison::Less),
            48 => compare(Comparison::GreaterOrEqual),
            49 => compare(Comparison::Greater),
            50 => compare(Comparison::LessOrEqual),
            51 => binary(Binary::Order),
            52 => Step::NewArray { to: slot(c)? },
            53 => Step::NewDict { to: slot(c)? },
            54 => Step::NewMap { to: slot(c)? },
            55 => Step::NewClass { to, name: left, parent: (c != a).then_some(right) },
            56 => Step::Construct { first: slot(b)?, last: last(slot(b)?, 0)? },
            57 => Step::RegisterSymbol { name: left, value: right },
            opcode @ (58 | 59) => {
                self.subjects.push((position, left));
                Step::WaitCheck { wait: if opcode == 58 { Wait::Any } else { Wait::All }, result: to, subject: left }
            }
            60 => Step::AbortIf { done: right, subjects: self.subjects_since(target()?)? },
            61 => Step::YieldUnless { done: right, target: target()? },
            _ => return Err(LoadError::Damaged("unknown instruction")),
        })
    }

    /// The `count` cells of a closure, which the words from `position` on list three at a time.
    fn cells(&self, position: usize, count: usize) -> Result<Box<[Cell]>, LoadError> {
        let lists = self.words[position..].iter().take_while(|&word| word & 0x3f == CELL_LIST);
        let cells: Box<[Cell]> = lists.flat_map(|&word| fields(word)).take(count).map(Cell).collect();
        if cells.len() == count { Ok(cells) } else { Err(LoadError::Damaged("closure without its cells")) }
    }

    fn subjects_since(&mut self, start: usize) -> Result<Box<[Source]>, LoadError> {
        let subjects = &self.subjects[self.subjects.partition_point(|&(position, _)| position < start)..];
        self.aborts_left =
            self.aborts_left.checked_sub(subjects.len()).ok_or(LoadError::Damaged("races nested too deeply"))?;
        Ok(subjects.iter().map(|&(_, subject)| subject).collect())
    }
}

impl Step {
    /// Visits each register that the step reads. An iterator is not counted: it moves to registers of its own.
    pub fn reads(&self, mut visit: impl FnMut(Slot)) {
        let mut read = |sources: &[Source]| {
            for source in sources {
                if let Source::Slot(slot) = *source {
                    visit(slot);
                }
            }
        };
        match *self {
            Self::Push(value)
            | Self::Return(value)
            | Self::JumpIf { value, .. }
            | Self::IterateStart { source: value, .. }
            | Self::Move { from: value, .. }
            | Self::GetGlobal { name: value, .. }
            | Self::SetCell { value, .. }
            | Self::Unary { operand: value, .. }
            | Self::NewClosure { function: value, .. }
            | Self::NewClass { name: value, parent: None, .. }
            | Self::YieldUnless { done: value, .. } => read(&[value]),
            Self::SetGlobal { name: left, value: right }
            | Self::RegisterSymbol { name: left, value: right }
            | Self::Get { object: left, key: right, .. }
            | Self::Binary { left, right, .. }
            | Self::Compare { left, right, .. }
            | Self::Concat { left, right, .. }
            | Self::NewClass { name: left, parent: Some(right), .. } => read(&[left, right]),
            Self::Append { array: slot, value } | Self::WaitCheck { result: slot, subject: value, .. } => {
                read(&[Source::Slot(slot), value]);
            }
            Self::Set { object, key, value, .. } => read(&[Source::Slot(object), key, value]),
            Self::AbortIf { done, ref subjects } => {
                read(&[done]);
                read(subjects);
            }
            Self::Call { first, last, .. } | Self::Construct { first, last } => (first..=last).for_each(visit),
            _ => {}
        }
    }

    /// Visits each register that the step always overwrites.
    pub fn writes(&self, mut visit: impl FnMut(Slot)) {
        match *self {
            Self::Move { to, .. }
            | Self::GetGlobal { to, .. }
            | Self::GetCell { to, .. }
            | Self::Get { to, .. }
            | Self::Unary { to, .. }
            | Self::Binary { to, .. }
            | Self::Compare { to, .. }
            | Self::Concat { to, .. }
            | Self::ConcatPushed { to, .. }
            | Self::NewArray { to }
            | Self::NewDict { to }
            | Self::NewMap { to }
            | Self::NewClosure { to, .. }
            | Self::NewClass { to, .. }
            | Self::Construct { first: to, .. } => visit(to),
            Self::Call { first, results, .. } => (0..results).for_each(|offset| visit(first + offset)),
            Self::IterateLoad { key, value } => key.into_iter().chain(value).for_each(visit),
            _ => {}
        }
    }

    /// Where the step may jump.
    pub fn target(&self) -> Option<usize> {
        match *self {
            Self::Jump { target }
            | Self::JumpIf { target, .. }
            | Self::IterateAdvance { target, .. }
            | Self::YieldUnless { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether the next step may follow this one.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Jump { .. } | Self::Return(_) | Self::ReturnPushed(_))
    }

    /// A register of this step that the original's compiler never gives to a named variable.
    pub fn temporary(&self) -> Option<Slot> {
        match *self {
            Self::Call { first: slot, .. }
            | Self::Construct { first: slot, .. }
            | Self::IterateStart { iterator: slot, .. }
            | Self::ConcatPushed { to: slot, .. }
            | Self::Append { array: slot, .. }
            | Self::NewClass { to: slot, .. }
            | Self::WaitCheck { result: slot, .. } => Some(slot),
            _ => None,
        }
    }
}
