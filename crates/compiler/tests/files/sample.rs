//! A valid program that uses every instruction, operator and type of constant. `format-1.sgc` holds it.

use sgs_compiler::bytecode::Instruction as I;
use sgs_compiler::bytecode::*;

pub const VARIABLES: u32 = 3;
pub const REGISTERS: u32 = 200;
pub const VARIABLE: Register = Register(1);
pub const TEMPORARY: Register = Register(VARIABLES);
pub const VALUE: Operand = Operand::Register(VARIABLE);

pub const NAME: ConstantId = ConstantId(0);
pub const OTHER_NAME: ConstantId = ConstantId(1);
pub const SAME_NAME: ConstantId = ConstantId(2);
pub const PLAIN_FUNCTION: ConstantId = ConstantId(3);
pub const CAPTURING_FUNCTION: ConstantId = ConstantId(4);
pub const NUMBER: ConstantId = ConstantId(5);
pub const CONSTANTS: u32 = 9;

fn function(name: &str, constants: Vec<Constant>, mut code: Vec<Instruction>) -> Function {
    code.push(I::Return { values: [].into() });
    Function {
        name: name.into(),
        line: 7,
        variables: 1,
        registers: 1,
        constants,
        origins: (0..code.len() as u32).map(|index| Origin { line: index * 37 % 200, quiet: index % 5 == 4 }).collect(),
        code,
        ..Function::default()
    }
}

/// Four functions, the first of which runs `code` and returns.
pub fn program_with(code: Vec<Instruction>) -> Program {
    let constants = vec![
        Constant::String(b"name".into()),
        Constant::String(b"\0\xff\n".into()),
        Constant::String(b"name".into()),
        Constant::Function(1),
        Constant::Function(2),
        Constant::Int(i64::MIN),
        Constant::Real(-0.5),
        Constant::Bool(true),
        Constant::Null,
    ];
    let main = Function {
        parameters: 1,
        variables: VARIABLES,
        registers: REGISTERS,
        cells: 2,
        variable_names: vec![b"this".into(), b"first".into(), b"second".into()],
        cell_names: vec![b"shared".into(), Vec::new()],
        ..function("<main>", constants, code)
    };
    let outer = function("outer", vec![Constant::Function(3)], Vec::new());
    let closure = Function { captures: 1, cells: 1, uses_this: true, ..function("", Vec::new(), Vec::new()) };
    Program { functions: vec![main, outer, closure, function("inner", Vec::new(), Vec::new())] }
}

pub fn program() -> Program {
    use {Binary::*, Comparison::*, Unary::*};
    let (to, base, target) = (VARIABLE, TEMPORARY, Label(1));
    let (left, right) = (Operand::Spent(Register(REGISTERS - 1)), Operand::Constant(NUMBER));
    let mut code = vec![
        I::Move { to, from: Operand::Constant(PLAIN_FUNCTION) },
        I::Concat { to, parts: [VALUE, left, Operand::Constant(OTHER_NAME)].into() },
        I::Jump { target },
        I::JumpIfCompare { comparison: Less, outcome: false, left, right, target },
        I::GetGlobal { to, name: NAME },
        I::SetGlobal { name: NAME, value: Operand::Constant(ConstantId(6)) },
        I::GetCell { to, cell: Cell(1) },
        I::SetCell { cell: Cell(0), value: Operand::Constant(ConstantId(7)) },
        I::Get { access: Access::Index, to, object: VALUE, key: right },
        I::Set { access: Access::Property, object: VALUE, key: left, value: Operand::Constant(ConstantId(8)) },
        I::GetMethod { base, object: VALUE, name: NAME },
        I::Call { base, has_this: true, arguments: 2, results: 3 },
        I::Construct { base, arguments: 1 },
        I::NewArray { to, first: base, count: 4 },
        I::Append { array: to, value: left },
        I::NewDict { to, first: base, keys: [NAME, OTHER_NAME].into() },
        I::NewMap { to },
        I::NewClosure { to, function: CAPTURING_FUNCTION, cells: [Cell(1)].into() },
        I::NewClass { to, name: NAME, parent: Some(OTHER_NAME) },
        I::RegisterSymbol { name: NAME, value: VALUE },
        I::IterateStart { iterator: base, source: VALUE },
        I::IterateNext { iterator: base, key: None, value: Some(to), body: target },
        I::WaitStart,
        I::AbortThread { subject: VALUE },
        I::WaitYield { target },
        I::Return { values: [VALUE, right].into() },
    ];
    code.extend([Wait::Any, Wait::All].map(|wait| I::WaitCheck { wait, result: to, subject: left }));
    code.extend([Test::True, Test::False, Test::Null, Test::NotNull].map(|test| I::JumpIf {
        test,
        value: left,
        target,
    }));
    code.extend([Negate, Not, Invert, Increment, Decrement].map(|operator| I::Unary { operator, to, operand: left }));
    let operators = [Add, Subtract, Multiply, Divide, Modulo, And, Or, Xor, ShiftLeft, ShiftRight, Order];
    code.extend(operators.map(|operator| I::Binary { operator, to, left, right }));
    let comparisons = [Equal, NotEqual, Same, NotSame, Less, LessOrEqual, Greater, GreaterOrEqual];
    code.extend(comparisons.map(|comparison| I::Compare { comparison, to, left, right }));
    program_with(code)
}
