//! Each rule of the verifier, at its edge and past it.

use sgs_compiler::bytecode::Instruction::*;
use sgs_compiler::bytecode::{
    Cell, Constant, ConstantId, Function, Instruction, Label, MAX_LITERAL_ITEMS, MAX_REGISTERS, Operand, Program,
    Register,
};
use sgs_compiler::{Fault, MAX_OPERANDS, verify};

use crate::sample::*;

fn fault_in(instruction: Instruction) -> Option<Fault> {
    verify(&program_with(vec![instruction])).err().map(|error| error.fault)
}

fn fault_after(change: impl FnOnce(&mut Function)) -> Option<Fault> {
    let mut program = program_with(Vec::new());
    change(&mut program.functions[0]);
    verify(&program).err().map(|error| error.fault)
}

/// Checks that `make` is valid for `limit`, and has `fault` for anything larger.
#[track_caller]
fn assert_limit(limit: u32, fault: Fault, make: impl Fn(u32) -> Instruction) {
    assert_eq!([limit, limit + 1, u32::MAX].map(make).map(fault_in), [None, Some(fault), Some(fault)]);
}

#[test]
fn indices_stay_in_range() {
    let (to, last) = (VARIABLE, REGISTERS - 1);
    assert_limit(last, Fault::Register, |n| NewMap { to: Register(n) });
    assert_limit(last, Fault::Register, |n| Move { to, from: Operand::Spent(Register(n)) });
    assert_limit(last, Fault::Register, |n| Return { values: [VALUE, Operand::Register(Register(n))].into() });
    let next = |n| IterateNext { iterator: TEMPORARY, key: None, value: Some(Register(n)), body: Label(0) };
    assert_limit(last, Fault::Register, next);
    assert_limit(CONSTANTS - 1, Fault::Constant, |n| Move { to, from: Operand::Constant(ConstantId(n)) });
    assert_limit(1, Fault::Cell, |n| GetCell { to, cell: Cell(n) });
    assert_limit(1, Fault::Cell, |n| NewClosure { to, function: CAPTURING_FUNCTION, cells: [Cell(n)].into() });
    assert_limit(1, Fault::Label, |n| Jump { target: Label(n) });
}

#[test]
fn windows_lie_among_the_temporaries() {
    let (base, room) = (TEMPORARY, REGISTERS - VARIABLES);
    assert_limit(room - 2, Fault::Window, |arguments| Call { base, has_this: false, arguments, results: 0 });
    assert_limit(room, Fault::Window, |results| Call { base, has_this: false, arguments: 0, results });
    assert_limit(room - 3, Fault::Window, |arguments| Construct { base, arguments });
    let pairs: [fn(u32) -> Instruction; 6] = [
        |n| Call { base: Register(n), has_this: false, arguments: 0, results: 0 },
        |n| GetMethod { base: Register(n), object: VALUE, name: NAME },
        |n| IterateStart { iterator: Register(n), source: VALUE },
        |n| IterateNext { iterator: Register(n), key: None, value: None, body: Label(0) },
        |n| NewArray { to: VARIABLE, first: Register(n), count: 2 },
        |n| NewDict { to: VARIABLE, first: Register(n), keys: [NAME, OTHER_NAME].into() },
    ];
    for pair in pairs {
        assert_limit(REGISTERS - 2, Fault::Window, pair);
        assert_eq!([VARIABLES, VARIABLES - 1].map(pair).map(fault_in), [None, Some(Fault::Window)]);
    }
}

#[test]
fn lists_are_bounded() {
    let (to, first) = (VARIABLE, TEMPORARY);
    assert_limit(MAX_LITERAL_ITEMS, Fault::LiteralTooLong, |count| NewArray { to, first, count });
    let keys = vec![NAME; MAX_LITERAL_ITEMS as usize + 1].into();
    assert_eq!(fault_in(NewDict { to, first, keys }), Some(Fault::LiteralTooLong));
    let concat = |count| fault_in(Concat { to, parts: vec![VALUE; count as usize].into() });
    let refused = Some(Fault::OperandCount);
    assert_eq!([1, 2, MAX_OPERANDS, MAX_OPERANDS + 1].map(concat), [refused, None, None, refused]);
}

#[test]
fn constants_have_the_right_kind() {
    let to = VARIABLE;
    assert_eq!(fault_in(GetGlobal { to, name: NUMBER }), Some(Fault::NameNotString));
    assert_eq!(fault_in(NewClass { to, name: NAME, parent: Some(NUMBER) }), Some(Fault::NameNotString));
    let dict = |keys: [_; 2]| fault_in(NewDict { to, first: TEMPORARY, keys: keys.into() });
    assert_eq!(dict([NAME, NUMBER]), Some(Fault::NameNotString));
    assert_eq!(dict([NAME, SAME_NAME]), Some(Fault::DuplicateKey));
    assert_eq!(fault_in(NewClosure { to, function: NAME, cells: [].into() }), Some(Fault::NotFunction));
    assert_eq!(fault_in(NewClosure { to, function: CAPTURING_FUNCTION, cells: [].into() }), Some(Fault::Captures));
    assert_eq!(fault_in(Move { to, from: Operand::Constant(CAPTURING_FUNCTION) }), Some(Fault::Captures));
}

#[test]
fn frames_are_well_formed() {
    assert_eq!(fault_after(|main| main.parameters = VARIABLES - 1), None);
    assert_eq!(fault_after(|main| main.parameters = VARIABLES), Some(Fault::FrameLayout));
    assert_eq!(fault_after(|main| main.registers = VARIABLES - 1), Some(Fault::FrameLayout));
    assert_eq!(fault_after(|main| main.captures = main.cells), None);
    assert_eq!(fault_after(|main| main.captures = main.cells + 1), Some(Fault::FrameLayout));
    assert_eq!(fault_after(|main| main.cells = MAX_REGISTERS - REGISTERS), None);
    assert_eq!(fault_after(|main| main.cells = MAX_REGISTERS - REGISTERS + 1), Some(Fault::FrameTooLarge));
    assert_eq!(fault_after(|main| main.cells = u32::MAX), Some(Fault::FrameTooLarge));
    assert_eq!(fault_after(|main| main.origins.clear()), Some(Fault::DebugTables));
    assert_eq!(fault_after(|main| main.variable_names.push(Vec::new())), Some(Fault::DebugTables));
    assert_eq!(fault_after(|main| main.code[0] = WaitStart), Some(Fault::RunsOffEnd));
    assert_eq!(fault_after(|main| (main.code, main.origins) = Default::default()), Some(Fault::RunsOffEnd));
}

#[test]
fn functions_form_a_tree() {
    assert_eq!(verify(&Program::default()).unwrap_err().fault, Fault::NoFunctions);
    let naming = |index| fault_after(|main| main.constants.push(Constant::Function(index)));
    assert_eq!([0, 4].map(naming), [Some(Fault::FunctionReference); 2]);
    assert_eq!([1, 3].map(naming), [Some(Fault::SharedFunction); 2]);
    assert_eq!(fault_after(|main| main.constants.clear()), Some(Fault::UnusedFunction));
}

#[test]
fn an_error_names_the_place_and_the_cause() {
    let error = verify(&program_with(vec![WaitStart, Jump { target: Label(9) }])).unwrap_err();
    assert_eq!(error.to_string(), "function 0, instruction 1: jump out of range");
}
