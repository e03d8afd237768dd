//! The verifier: one linear pass that proves a [`Program`] keeps the promises of [`crate::bytecode`].
//!
//! The VM runs verified code without bounds checks, so every index and range is checked here. It checks the types of
//! values as it runs, which is why the verifier needs no data flow: any register may hold any value.

use std::fmt;

use foldhash::HashMap;

use crate::bytecode::{
    Cell, Constant, ConstantId, Function, Instruction, Label, MAX_LITERAL_ITEMS, MAX_REGISTERS, Operand, Program,
    Register,
};

/// The most parts of a `Concat` and values of a `Return`. The VM may gather them in a frame's worth of slots.
pub const MAX_OPERANDS: u32 = MAX_REGISTERS;

/// Why a program must not run, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VerifyError {
    /// The index of the function at fault.
    pub function: usize,
    /// The index of the instruction, if the fault lies in one.
    pub instruction: Option<usize>,
    /// What is wrong.
    pub fault: Fault,
}

/// A broken rule of the bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the text that each variant displays describes it")]
pub enum Fault {
    NoFunctions,
    FrameLayout,
    FrameTooLarge,
    DebugTables,
    RunsOffEnd,
    FunctionReference,
    SharedFunction,
    UnusedFunction,
    Register,
    Window,
    Cell,
    Constant,
    Label,
    NameNotString,
    NotFunction,
    Captures,
    DuplicateKey,
    LiteralTooLong,
    OperandCount,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NoFunctions => "the program has no functions",
            Self::FrameLayout => "the parameters, variables or captures do not fit the frame",
            Self::FrameTooLarge => return write!(out, "more than {MAX_REGISTERS} registers and cells"),
            Self::DebugTables => "the lines or names do not match the code",
            Self::RunsOffEnd => "control runs off the end",
            Self::FunctionReference => "a function constant does not name a later function",
            Self::SharedFunction => "a function is named twice",
            Self::UnusedFunction => "no other function names it",
            Self::Register => "register out of range",
            Self::Window => "a run of registers lies outside the temporaries",
            Self::Cell => "cell out of range",
            Self::Constant => "constant out of range",
            Self::Label => "jump out of range",
            Self::NameNotString => "a name is not a string",
            Self::NotFunction => "a closure is made of a constant that is not a function",
            Self::Captures => "a function is not given the cells that it captures",
            Self::DuplicateKey => "a dict literal repeats a key",
            Self::LiteralTooLong => return write!(out, "a literal has more than {MAX_LITERAL_ITEMS} items"),
            Self::OperandCount => "too few or too many operands",
        })
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "function {}", self.function)?;
        if let Some(instruction) = self.instruction {
            write!(out, ", instruction {instruction}")?;
        }
        write!(out, ": {}", self.fault)
    }
}

impl std::error::Error for VerifyError {}

type Check = Result<(), Fault>;

fn require(condition: bool, fault: Fault) -> Check {
    if condition { Ok(()) } else { Err(fault) }
}

/// Checks that `program` is safe to run. Every function but the first is then named by exactly one constant.
///
/// The first function may have captures: whoever runs it must supply them or refuse.
pub fn verify(program: &Program) -> Result<(), VerifyError> {
    if program.functions.is_empty() {
        return Err(VerifyError { function: 0, instruction: None, fault: Fault::NoFunctions });
    }
    let mut named = vec![false; program.functions.len()];
    for (index, function) in program.functions.iter().enumerate() {
        let error = |instruction, fault| VerifyError { function: index, instruction, fault };
        check_references(index, function, &mut named).map_err(|fault| error(None, fault))?;
        check_shape(function).map_err(|fault| error(None, fault))?;
        let mut checker = Checker { program, function, spellings: Vec::new() };
        for (position, instruction) in function.code.iter().enumerate() {
            checker.instruction(instruction).map_err(|fault| error(Some(position), fault))?;
        }
    }
    Ok(())
}

/// Checks that the functions form a tree. References point forwards, so a function's parent has been seen before it.
fn check_references(index: usize, function: &Function, named: &mut [bool]) -> Check {
    require(index == 0 || named[index], Fault::UnusedFunction)?;
    for constant in &function.constants {
        if let Constant::Function(child) = *constant {
            let child = child as usize;
            require(index < child && child < named.len(), Fault::FunctionReference)?;
            require(!std::mem::replace(&mut named[child], true), Fault::SharedFunction)?;
        }
    }
    Ok(())
}

fn check_shape(function: &Function) -> Check {
    let Function { parameters, variables, registers, captures, cells, .. } = *function;
    require(parameters < variables && variables <= registers && captures <= cells, Fault::FrameLayout)?;
    require(u64::from(registers) + u64::from(cells) <= u64::from(MAX_REGISTERS), Fault::FrameTooLarge)?;
    require(function.origins.len() == function.code.len(), Fault::DebugTables)?;
    require(function.variable_names.len() <= variables as usize, Fault::DebugTables)?;
    require(function.cell_names.len() <= cells as usize, Fault::DebugTables)?;
    let ends = matches!(
        function.code.last(),
        Some(Instruction::Return { .. } | Instruction::Jump { .. } | Instruction::WaitYield { .. })
    );
    require(ends, Fault::RunsOffEnd)
}

struct Checker<'a> {
    program: &'a Program,
    function: &'a Function,
    /// For each constant, the first that spells the same string. Filled by the first dict literal, so that long keys
    /// are read once however many literals use them.
    spellings: Vec<usize>,
}

impl Checker<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Check {
        use Instruction::*;
        match *instruction {
            Move { to, from: operand } | Unary { to, operand, .. } => self.register(to).and(self.operand(operand)),
            Binary { to, left, right, .. } | Compare { to, left, right, .. } => {
                self.register(to).and(self.operands(&[left, right]))
            }
            Concat { to, ref parts } => {
                require(parts.len() >= 2, Fault::OperandCount).and(self.register(to)).and(self.operands(parts))
            }
            Jump { target } | WaitYield { target } => self.label(target),
            JumpIf { value, target, .. } => self.operand(value).and(self.label(target)),
            JumpIfCompare { left, right, target, .. } => self.operands(&[left, right]).and(self.label(target)),
            GetGlobal { to, name } => self.register(to).and(self.name(name)),
            SetGlobal { name, value } | RegisterSymbol { name, value } => self.name(name).and(self.operand(value)),
            GetCell { to, cell } => self.register(to).and(self.cell(cell)),
            SetCell { cell, value } => self.cell(cell).and(self.operand(value)),
            Get { to, object, key, .. } => self.register(to).and(self.operands(&[object, key])),
            Set { object, key, value, .. } => self.operands(&[object, key, value]),
            GetMethod { base, object, name } => self.window(base, 2).and(self.operand(object)).and(self.name(name)),
            Call { base, arguments, results, .. } => self.window(base, (2 + u64::from(arguments)).max(results.into())),
            Construct { base, arguments } => self.window(base, 3 + u64::from(arguments)),
            Return { ref values } => self.operands(values),
            NewArray { to, first, count } => self.register(to).and(self.items(first, count.into())),
            Append { array, value } => self.register(array).and(self.operand(value)),
            NewDict { to, first, ref keys } => {
                self.register(to).and(self.items(first, keys.len() as u64))?;
                self.keys(keys)
            }
            NewMap { to } => self.register(to),
            NewClosure { to, function, ref cells } => self.register(to).and(self.closure(function, cells)),
            NewClass { to, name, parent } => {
                self.register(to).and(self.name(name)).and(parent.map_or(Ok(()), |parent| self.name(parent)))
            }
            IterateStart { iterator, source } => self.window(iterator, 2).and(self.operand(source)),
            IterateNext { iterator, key, value, body } => {
                self.window(iterator, 2).and(self.label(body))?;
                key.into_iter().chain(value).try_for_each(|register| self.register(register))
            }
            WaitStart => Ok(()),
            WaitCheck { result, subject, .. } => self.register(result).and(self.operand(subject)),
            AbortThread { subject } => self.operand(subject),
        }
    }

    fn register(&self, register: Register) -> Check {
        require(register.0 < self.function.registers, Fault::Register)
    }

    fn window(&self, first: Register, length: u64) -> Check {
        let fits = u64::from(first.0) + length <= u64::from(self.function.registers);
        require(fits && first.0 >= self.function.variables, Fault::Window)
    }

    fn items(&self, first: Register, count: u64) -> Check {
        require(count <= u64::from(MAX_LITERAL_ITEMS), Fault::LiteralTooLong)?;
        // An empty literal reads nothing, but the VM may still compute the address of `first`.
        if count == 0 { require(first.0 <= self.function.registers, Fault::Window) } else { self.window(first, count) }
    }

    fn cell(&self, cell: Cell) -> Check {
        require(cell.0 < self.function.cells, Fault::Cell)
    }

    fn label(&self, label: Label) -> Check {
        require((label.0 as usize) < self.function.code.len(), Fault::Label)
    }

    fn constant(&self, id: ConstantId) -> Result<&Constant, Fault> {
        self.function.constants.get(id.0 as usize).ok_or(Fault::Constant)
    }

    fn name(&self, id: ConstantId) -> Check {
        require(matches!(self.constant(id)?, Constant::String(_)), Fault::NameNotString)
    }

    fn captures(&self, function: u32) -> usize {
        self.program.functions[function as usize].captures as usize
    }

    fn operand(&self, operand: Operand) -> Check {
        match operand {
            Operand::Register(register) | Operand::Spent(register) => self.register(register),
            Operand::Constant(id) => match *self.constant(id)? {
                Constant::Function(function) => require(self.captures(function) == 0, Fault::Captures),
                _ => Ok(()),
            },
        }
    }

    fn operands(&self, operands: &[Operand]) -> Check {
        require(operands.len() <= MAX_OPERANDS as usize, Fault::OperandCount)?;
        operands.iter().try_for_each(|&operand| self.operand(operand))
    }

    fn closure(&self, function: ConstantId, cells: &[Cell]) -> Check {
        let Constant::Function(function) = *self.constant(function)? else { return Err(Fault::NotFunction) };
        require(self.captures(function) == cells.len(), Fault::Captures)?;
        cells.iter().try_for_each(|&cell| self.cell(cell))
    }

    fn keys(&mut self, keys: &[ConstantId]) -> Check {
        keys.iter().try_for_each(|&key| self.name(key))?;
        if keys.len() < 2 {
            return Ok(());
        }
        if self.spellings.is_empty() {
            let mut seen = HashMap::default();
            self.spellings.extend(self.function.constants.iter().enumerate().map(|(index, constant)| match constant {
                Constant::String(text) => *seen.entry(text).or_insert(index),
                _ => index,
            }));
        }
        let spelling = |key: &ConstantId| self.spellings[key.0 as usize];
        let repeats = |(index, key)| keys[..index].iter().any(|earlier| spelling(earlier) == spelling(key));
        require(!keys.iter().enumerate().any(repeats), Fault::DuplicateKey)
    }
}
