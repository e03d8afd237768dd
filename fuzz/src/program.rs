//! Programs that pass the verifier and that no compiler would write: any register may be read at any time, and jumps
//! land anywhere. Mutated files seldom get this far, and the VM runs it all without bounds checks.

use crate::{Sandbox, Settings, code};
use sgs_compiler::bytecode::{
    Access, Binary, Cell, Comparison, Constant, ConstantId, Function, Instruction, Label, Operand, Origin, Program,
    Register, Test, Unary, Wait,
};

/// Each function but the last has the next as a constant. The one at index 2 captures a cell.
const FUNCTIONS: u32 = 3;
const VARIABLES: u32 = 4;
const REGISTERS: u32 = 12;
const CELLS: u32 = 2;

/// The first constants: names of members and of globals.
#[rustfmt::skip]
const NAMES: &[&str] = &[
    "a", "b", "size", "push", "clear", "call", "resume", "__get", "__set", "__call", "__add", "__compare", "__tostring",
    "__construct", "__destruct", "_G", "_F", "_T", "yield", "co_create", "co_resume", "thread_create", "process_threads",
    "pcall", "gc_collect", "metaobj_set", "metamethods_enable", "serialize", "unserialize", "va_get_args", "unset",
    "get_iterator", "sys_backtrace",
];
const SCALARS: [Constant; 7] = [
    Constant::Null,
    Constant::Bool(true),
    Constant::Int(0),
    Constant::Int(1),
    Constant::Int(-1),
    Constant::Int(i64::MIN),
    Constant::Real(2.5),
];
const NEXT_FUNCTION: ConstantId = ConstantId((NAMES.len() + SCALARS.len()) as u32);

/// The byte that ends a function.
const END: u8 = 0xff;

/// Makes a program from `input`, and runs it.
pub fn instructions(settings: Settings, input: &[u8]) {
    let mut parts = input.splitn(FUNCTIONS as usize, |&byte| byte == END);
    let functions = (0..FUNCTIONS).map(|index| function(index, parts.next().unwrap_or_default())).collect();
    code::run(&Sandbox::new(settings, &[]), &Program { functions });
}

fn function(index: u32, input: &[u8]) -> Function {
    let mut maker = Maker { input: input.iter(), index, code: Vec::new() };
    while maker.input.len() > 0 {
        let instruction = maker.instruction();
        maker.code.push(instruction);
    }
    let mut code = maker.code;
    code.push(Instruction::Return { values: [Operand::Register(Register(1))].into() });
    let last = code.len() as u32 - 1;
    for instruction in &mut code {
        use Instruction::{IterateNext, Jump, JumpIf, JumpIfCompare, WaitYield};
        if let Jump { target }
        | JumpIf { target, .. }
        | JumpIfCompare { target, .. }
        | WaitYield { target }
        | IterateNext { body: target, .. } = instruction
        {
            target.0 = target.0.min(last);
        }
    }
    let names = NAMES.iter().map(|name| Constant::String(name.as_bytes().into()));
    let next = if index + 1 < FUNCTIONS { Constant::Function(index + 1) } else { Constant::Null };
    Function {
        uses_this: index == 2,
        parameters: index,
        variables: VARIABLES,
        registers: REGISTERS,
        captures: (index == 2).into(),
        cells: if index == 0 { 0 } else { CELLS },
        constants: names.chain(SCALARS).chain([next]).collect(),
        origins: vec![Origin::default(); code.len()],
        code,
        ..Function::default()
    }
}

struct Maker<'a> {
    input: std::slice::Iter<'a, u8>,
    /// That of the function.
    index: u32,
    code: Vec<Instruction>,
}

impl Maker<'_> {
    fn below(&mut self, bound: u32) -> u32 {
        self.input.next().map_or(0, |&byte| u32::from(byte) % bound)
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    fn register(&mut self) -> Register {
        Register(self.below(REGISTERS))
    }

    /// The first of `length` temporaries.
    fn window(&mut self, length: u32) -> Register {
        Register(VARIABLES + self.below(REGISTERS - VARIABLES - length + 1))
    }

    fn name(&mut self) -> ConstantId {
        ConstantId(self.below(NAMES.len() as u32))
    }

    fn operand(&mut self) -> Operand {
        match self.below(6) {
            0..3 => Operand::Register(self.register()),
            3 => Operand::Spent(self.register()),
            4 => Operand::Constant(self.name()),
            _ => Operand::Constant(ConstantId(NAMES.len() as u32 + self.below(SCALARS.len() as u32))),
        }
    }

    fn operands(&mut self, least: u32) -> Box<[Operand]> {
        (0..least + self.below(3)).map(|_| self.operand()).collect()
    }

    /// A place nearby, more often ahead than behind.
    fn label(&mut self) -> Label {
        Label((self.code.len() as u32 + self.below(16)).saturating_sub(5))
    }

    fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        self.one_of(&[Equal, NotEqual, Same, NotSame, Less, LessOrEqual, Greater, GreaterOrEqual])
    }

    fn access(&mut self) -> Access {
        self.one_of(&[Access::Index, Access::Property])
    }

    /// A call whose callee and arguments are put in place first, so that it is likely to do something.
    fn prepared_call(&mut self) -> Instruction {
        let (base, arguments, has_this) = (self.window(4), self.below(3), self.below(4) == 0);
        let callee = match (has_this, self.below(2)) {
            (true, _) => Instruction::GetMethod { base, object: self.operand(), name: self.name() },
            (false, 0) => Instruction::GetGlobal { to: base, name: self.name() },
            (false, _) => Instruction::Move { to: base, from: self.operand() },
        };
        self.code.push(callee);
        for argument in 0..arguments {
            let from = self.operand();
            self.code.push(Instruction::Move { to: Register(base.0 + 2 + argument), from });
        }
        Instruction::Call { base, has_this, arguments, results: self.below(3) }
    }

    fn instruction(&mut self) -> Instruction {
        use self::{Binary::*, Unary::*};
        use Instruction as I;
        let (kind, to) = (self.below(36), self.register());
        match kind {
            0 => I::Unary {
                operator: self.one_of(&[Negate, Not, Invert, Increment, Decrement]),
                to,
                operand: self.operand(),
            },
            1 | 2 => {
                let all = [Add, Subtract, Multiply, Divide, Modulo, And, Or, Xor, ShiftLeft, ShiftRight, Order];
                I::Binary { operator: self.one_of(&all), to, left: self.operand(), right: self.operand() }
            }
            3 => I::Compare { comparison: self.comparison(), to, left: self.operand(), right: self.operand() },
            4 => I::Concat { to, parts: self.operands(2) },
            5 => I::Jump { target: self.label() },
            6 => {
                let test = self.one_of(&[Test::True, Test::False, Test::Null, Test::NotNull]);
                I::JumpIf { test, value: self.operand(), target: self.label() }
            }
            7 => {
                let (comparison, outcome) = (self.comparison(), self.below(2) == 0);
                I::JumpIfCompare {
                    comparison,
                    outcome,
                    left: self.operand(),
                    right: self.operand(),
                    target: self.label(),
                }
            }
            8 => I::GetGlobal { to, name: self.name() },
            9 => I::SetGlobal { name: self.name(), value: self.operand() },
            10 if self.index > 0 => I::GetCell { to, cell: Cell(self.below(CELLS)) },
            11 if self.index > 0 => I::SetCell { cell: Cell(self.below(CELLS)), value: self.operand() },
            12 => I::Get { access: self.access(), to, object: self.operand(), key: self.operand() },
            13 => I::Set { access: self.access(), object: self.operand(), key: self.operand(), value: self.operand() },
            14 => I::GetMethod { base: self.window(2), object: self.operand(), name: self.name() },
            15 => I::Call {
                base: self.window(5),
                has_this: self.below(2) == 0,
                arguments: self.below(4),
                results: self.below(6),
            },
            16..19 => self.prepared_call(),
            19 => I::Construct { base: self.window(5), arguments: self.below(3) },
            20 => I::Return { values: self.operands(0) },
            21 => I::NewArray { to, first: self.window(3), count: self.below(4) },
            22 => I::Append { array: to, value: self.operand() },
            23 => I::NewDict { to, first: self.window(2), keys: (0..self.below(3)).map(ConstantId).collect() },
            24 => I::NewMap { to },
            25 | 26 if self.index == 0 => I::Move { to, from: Operand::Constant(NEXT_FUNCTION) },
            25 | 26 if self.index == 1 => {
                I::NewClosure { to, function: NEXT_FUNCTION, cells: [Cell(self.below(CELLS))].into() }
            }
            27 => I::NewClass { to, name: self.name(), parent: (self.below(2) == 0).then(|| self.name()) },
            28 => I::IterateStart { iterator: self.window(2), source: self.operand() },
            29 => {
                let [key, value] = [(); 2].map(|()| (self.below(3) > 0).then(|| self.register()));
                I::IterateNext { iterator: self.window(2), key, value, body: self.label() }
            }
            30 => match self.below(5) {
                0 => I::WaitStart,
                1 => I::WaitCheck { wait: self.one_of(&[Wait::Any, Wait::All]), result: to, subject: self.operand() },
                2 => I::AbortThread { subject: self.operand() },
                3 => I::WaitYield { target: self.label() },
                _ => I::RegisterSymbol { name: self.name(), value: self.operand() },
            },
            _ => I::Move { to, from: self.operand() },
        }
    }
}
