//! The verifier's limit on the values of one `return`, which only a file can pass: the compiler stops at it too.

use sgs_compiler::bytecode::Instruction;
use sgs_compiler::{Fault, MAX_OPERANDS, Options, compile, verify};

#[test]
fn the_verifier_bounds_the_values_of_a_return() {
    let fault_with = |count| {
        let mut program = compile(b"return 1;", &Options::default()).unwrap();
        for instruction in &mut program.functions[0].code {
            if let Instruction::Return { values } = instruction {
                *values = values.repeat(count as usize).into();
            }
        }
        verify(&program).err().map(|error| error.fault)
    };
    assert_eq!([MAX_OPERANDS, MAX_OPERANDS + 1].map(fault_with), [None, Some(Fault::OperandCount)]);
}
