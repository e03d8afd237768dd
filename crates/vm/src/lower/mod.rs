//! Lowering: from verified portable bytecode to the private form that runs.
//!
//! It makes the constants, turns registers into distances, gives each instruction its caches and its fast path, and
//! inserts what the portable form leaves implicit. A function's own cells get registers between its variables and its
//! temporaries, where the portable code cannot name them.

pub(crate) mod instruction;
mod occupancy;
mod program;
mod select;
mod writer;

pub(crate) use instruction::Instruction;
pub(crate) use program::program;

use crate::function::MIN_FRAME_SIZE;
use crate::object::Layout;
use crate::value::{Raw, Tag};
use crate::{Context, Failed, List, Result, Value};
use instruction::{CallCache, FieldSite, GlobalSite, Kind, MethodSite, OwnCache, ShapeCache, StoreSite};
use sgs_compiler::bytecode::{self, Constant, ConstantId, Operand, Register};
use std::ptr;
use writer::{Draft, Field, UNUSED, Writer};

/// Where the `name` of a site is, in words from its instruction.
const NAME_WORD: usize = 2;

/// Where a register of `function` is in its frame.
fn slot(function: &bytecode::Function, register: u32) -> u32 {
    register + if register < function.variables { 0 } else { function.cells - function.captures }
}

fn frame_size(function: &bytecode::Function) -> u32 {
    slot(function, function.registers).max(MIN_FRAME_SIZE as u32)
}

struct Lowering<'a> {
    function: &'a bytecode::Function,
    constants: List<Value>,
    out: Writer,
    fields_of_this: u8,
}

impl<'a> Lowering<'a> {
    fn new(vm: &Context, function: &'a bytecode::Function, nested: &[Value]) -> Result<Self> {
        let mut nested = nested.iter();
        let mut constants = vm.list();
        constants.reserve(function.constants.len())?;
        for constant in &function.constants {
            vm.watch().check()?;
            constants.push(match *constant {
                Constant::Null => Value::NULL,
                Constant::Bool(truth) => truth.into(),
                Constant::Int(int) => int.into(),
                Constant::Real(real) => real.into(),
                Constant::String(ref bytes) => vm.name(bytes)?.into(),
                Constant::Function(_) => nested.next().ok_or(Failed)?.clone(),
            })?;
        }
        Ok(Self { function, constants, out: Writer::new(vm, function)?, fields_of_this: 0 })
    }

    fn slot(&self, register: u32) -> u32 {
        slot(self.function, register)
    }

    fn register(&self, Register(register): Register) -> Field {
        Field::Plain(self.slot(register) as u16 * 2)
    }

    fn raw(&self, ConstantId(index): ConstantId) -> Raw {
        self.constants[index as usize].0
    }

    fn constant(&self, constant: ConstantId) -> Field {
        Field::Constant(self.raw(constant))
    }

    fn operand(&self, operand: Operand) -> Field {
        match operand {
            Operand::Register(register) => self.register(register),
            Operand::Spent(register) => Field::Spent(self.slot(register.0) as u16 * 2),
            Operand::Constant(constant) => self.constant(constant),
        }
    }

    /// A cell's capture number or register, and which of the two it is.
    fn cell(&self, bytecode::Cell(cell): bytecode::Cell) -> (u16, bool) {
        match cell.checked_sub(self.function.captures) {
            Some(own) => ((self.function.variables + own) as u16 * 2, false),
            None => (cell as u16, true),
        }
    }

    /// The site and the field for `key`, if that is a constant string.
    fn field_site(&self, key: Operand) -> Option<(FieldSite, Field, &'a [u8])> {
        let Operand::Constant(id) = key else { return None };
        let Constant::String(text) = &self.function.constants[id.0 as usize] else { return None };
        let name = self.raw(id);
        debug_assert_eq!(name.tag, Tag::String);
        Some((FieldSite { own: OwnCache::EMPTY, name }, Field::Name(name, NAME_WORD), text))
    }

    fn lower_code(&mut self, vm: &Context) -> Result<()> {
        let function = self.function;
        for cell in function.captures..function.cells {
            let register = Field::Plain(self.cell(bytecode::Cell(cell)).0);
            self.emit(Kind::NewCell, register, UNUSED, UNUSED)?;
        }
        let occupied = occupancy::analyse(vm, function)?;
        for (index, instruction) in function.code.iter().enumerate() {
            vm.watch().check()?;
            self.out.begin(function.origins[index])?;
            self.lower(instruction, occupied[index])?;
        }
        self.out.link();
        self.out.words.shrink()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit(&mut self, kind: Kind, a: Field, b: Field, c: Field) -> Result<()> {
        self.out.emit(Draft::new(kind, a, b, c))
    }

    fn list(&mut self, operands: &[Operand]) -> Result<()> {
        operands.iter().try_for_each(|operand| self.out.entry(self.operand(*operand)))
    }

    /// Releases the `occupied` registers from `first` on.
    fn clear_from(&mut self, first: u32, occupied: u32) -> Result<()> {
        match occupied.saturating_sub(first) {
            0 => Ok(()),
            count => self.emit(Kind::Clear, self.register(Register(first)), UNUSED, Field::Plain(count as u16)),
        }
    }

    fn call(&mut self, base: Register, has_this: bool, arguments: u32, results: u32) -> Result<()> {
        let (arguments, results) = (Field::Plain(arguments as u16), Field::Plain(results as u16));
        let draft = Draft::new(Kind::Call, self.register(base), arguments, results).flag(Instruction::FLAG, has_this);
        self.out.emit_with(draft, CallCache { native: 0, direct: None }, b"")
    }

    fn global(&mut self, kind: Kind, a: Field, b: Field, name: ConstantId) -> Result<()> {
        let site = GlobalSite { epoch: 0, slot: ptr::null_mut(), name: self.raw(name) };
        self.out.emit_with(Draft::new(kind, a, b, Field::Name(site.name, NAME_WORD)), site, b"")
    }

    fn lower(&mut self, instruction: &bytecode::Instruction, occupied: u32) -> Result<()> {
        use bytecode::Instruction as Portable;
        const FLAG: u8 = Instruction::FLAG;
        match *instruction {
            Portable::Move { to, from } => self.emit(Kind::Move, self.register(to), self.operand(from), UNUSED),
            Portable::Unary { operator, to, operand } => {
                self.emit(Kind::Unary(operator), self.register(to), self.operand(operand), UNUSED)
            }
            Portable::Binary { operator, to, left, right } => {
                self.emit(Kind::Binary(operator), self.register(to), self.operand(left), self.operand(right))
            }
            Portable::Compare { comparison, to, left, right } => {
                self.emit(Kind::Compare(comparison), self.register(to), self.operand(left), self.operand(right))
            }
            Portable::Concat { to, ref parts } => {
                self.out.emit(Draft::new(Kind::Concat, self.register(to), UNUSED, UNUSED).listing(parts.len()))?;
                self.list(parts)
            }

            Portable::Jump { target } => self.out.emit(Draft::new(Kind::Jump, UNUSED, UNUSED, UNUSED).jumping(target)),
            Portable::JumpIf { test, value, target } => {
                self.out.emit(Draft::new(Kind::JumpIf(test), UNUSED, self.operand(value), UNUSED).jumping(target))
            }
            Portable::JumpIfCompare { comparison, outcome, left, right, target } => {
                let draft =
                    Draft::new(Kind::JumpIfCompare(comparison), UNUSED, self.operand(left), self.operand(right));
                self.out.emit(draft.flag(FLAG, outcome).jumping(target))
            }

            Portable::GetGlobal { to, name } => self.global(Kind::GetGlobal, self.register(to), UNUSED, name),
            Portable::SetGlobal { name, value } => self.global(Kind::SetGlobal, UNUSED, self.operand(value), name),
            Portable::GetCell { to, cell } => {
                let (cell, is_capture) = self.cell(cell);
                let draft = Draft::new(Kind::GetCell, self.register(to), UNUSED, Field::Plain(cell));
                self.out.emit(draft.flag(FLAG, is_capture))
            }
            Portable::SetCell { cell, value } => {
                let (cell, is_capture) = self.cell(cell);
                let draft = Draft::new(Kind::SetCell, UNUSED, self.operand(value), Field::Plain(cell));
                self.out.emit(draft.flag(FLAG, is_capture))
            }
            Portable::Get { access, to, object, key } => {
                let draft = |key| Draft::new(Kind::Get(access), self.register(to), self.operand(object), key);
                match self.field_site(key) {
                    Some((site, key, name)) => self.out.emit_with(draft(key), site, name),
                    None => self.out.emit(draft(self.operand(key))),
                }
            }
            Portable::Set { access, object, key, value } => {
                let draft = |key| Draft::new(Kind::Set(access), self.operand(object), self.operand(value), key);
                let Some((field, key, name)) = self.field_site(key) else {
                    return self.out.emit(draft(self.operand(key)));
                };
                let site = StoreSite { field, metaobject: ptr::null(), epoch: 0, before: Layout::NONE, after: None };
                self.out.emit_with(draft(key), site, name)?;
                self.fields_of_this =
                    self.fields_of_this.saturating_add((object == Operand::Register(Register(0))).into());
                Ok(())
            }
            Portable::GetMethod { base, object, name } => {
                let (field, key, name) = self.field_site(Operand::Constant(name)).ok_or(Failed)?;
                let (interface, metaobject, slot) = (ptr::null(), ptr::null(), ptr::null_mut());
                let site = MethodSite { field, layout: Layout::NONE, interface, metaobject, epoch: 0, slot };
                self.out.emit_with(
                    Draft::new(Kind::GetMethod, self.register(base), self.operand(object), key),
                    site,
                    name,
                )
            }

            Portable::Call { base, has_this, arguments, results } => {
                self.clear_from(base.0 + 2 + arguments, occupied)?;
                self.call(base, has_this, arguments, results)
            }
            Portable::Construct { base, arguments } => {
                self.clear_from(base.0 + 3 + arguments, occupied)?;
                let draft = Draft::new(Kind::NewInstance, self.register(base), Field::Plain(arguments as u16), UNUSED);
                self.out.emit(draft.jumping(self.out.next_label()))?;
                self.call(Register(base.0 + 1), true, arguments, 0)
            }
            Portable::Return { ref values } => {
                let only = match values[..] {
                    [Operand::Constant(constant)] => Field::Name(self.raw(constant), 1),
                    [register] => self.operand(register),
                    _ => UNUSED,
                };
                let draft = Draft::new(Kind::Return, Field::Plain(self.slot(occupied) as u16), only, UNUSED);
                self.out.emit(draft.listing(values.len()))?;
                self.list(values)
            }

            Portable::NewArray { to, first, count } => {
                self.emit(Kind::NewArray, self.register(to), self.register(first), Field::Plain(count as u16))
            }
            Portable::Append { array, value } => {
                self.emit(Kind::Append, self.register(array), self.operand(value), UNUSED)
            }
            Portable::NewDict { to, first, ref keys } => {
                let draft = Draft::new(Kind::NewDict, self.register(to), self.register(first), UNUSED);
                self.out.emit_with(draft.listing(keys.len()), ShapeCache { shape: None }, b"")?;
                keys.iter().try_for_each(|key| self.out.entry(self.constant(*key)))
            }
            Portable::NewMap { to } => self.emit(Kind::NewMap, self.register(to), UNUSED, UNUSED),
            Portable::NewClosure { to, function, ref cells } => {
                let draft = Draft::new(Kind::NewClosure, self.register(to), UNUSED, self.constant(function));
                self.out.emit(draft.listing(cells.len()))?;
                cells.iter().try_for_each(|cell| match self.cell(*cell) {
                    (capture, true) => self.out.capture_entry(capture),
                    (register, false) => self.out.entry(Field::Plain(register)),
                })
            }
            Portable::NewClass { to, name, parent } => {
                let parent_name = parent.map_or(UNUSED, |parent| self.constant(parent));
                let draft = Draft::new(Kind::NewClass, self.register(to), self.constant(name), parent_name);
                self.out.emit(draft.flag(FLAG, parent.is_some()))
            }
            Portable::RegisterSymbol { name, value } => {
                self.emit(Kind::RegisterSymbol, UNUSED, self.operand(value), self.constant(name))
            }

            Portable::IterateStart { iterator, source } => {
                self.emit(Kind::IterateStart, self.register(iterator), self.operand(source), UNUSED)
            }
            Portable::IterateNext { iterator, key, value, body } => {
                let [to_key, to_value] = [key, value].map(|to| to.map_or(UNUSED, |to| self.register(to)));
                let draft = Draft::new(Kind::IterateNext, self.register(iterator), to_value, to_key).jumping(body);
                self.out.emit(draft.flag(FLAG, key.is_some()).flag(Instruction::OTHER_FLAG, value.is_some()))
            }

            Portable::WaitStart => self.emit(Kind::WaitStart, UNUSED, UNUSED, UNUSED),
            Portable::WaitCheck { wait, result, subject } => {
                self.emit(Kind::WaitCheck(wait), self.register(result), self.operand(subject), UNUSED)
            }
            Portable::AbortThread { subject } => self.emit(Kind::AbortThread, UNUSED, self.operand(subject), UNUSED),
            Portable::WaitYield { target } => {
                let draft = Draft::new(Kind::Yield, Field::Plain(frame_size(self.function) as u16 * 2), UNUSED, UNUSED);
                self.out.emit_with(draft, CallCache { native: 0, direct: None }, b"")?;
                self.out.emit(Draft::new(Kind::Jump, UNUSED, UNUSED, UNUSED).jumping(target))
            }
        }
    }
}
