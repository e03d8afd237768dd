//! How many registers may hold a counted value before each instruction.
//!
//! A return releases only those, and a call first releases the ones above its own window, so that no slot above the top
//! of the stack ever holds a count. One number for each instruction is coarse, but it is cheap, and since temporaries
//! are used as a stack it is nearly exact.

use crate::{Context, List, Result};
use sgs_compiler::bytecode::{Function, Instruction, Label, Register};

/// Each level of nested loops can take one more pass. Beyond this it is not worth knowing.
const MAX_PASSES: usize = 4;

pub(super) fn analyse(vm: &Context, function: &Function) -> Result<List<u32>> {
    let mut before = vm.list();
    before.resize(function.code.len() + 1, function.variables)?;
    for _ in 0..MAX_PASSES {
        let mut settled = true;
        for (index, instruction) in function.code.iter().enumerate() {
            let occupied = match instruction {
                // A restored thread may have anything in the registers of a frame that waits here.
                Instruction::WaitYield { .. } => function.registers,
                _ => after(instruction, before[index]),
            };
            if !matches!(
                instruction,
                Instruction::Jump { .. } | Instruction::Return { .. } | Instruction::WaitYield { .. }
            ) {
                before[index + 1] = before[index + 1].max(occupied);
            }
            if let Some(Label(target)) = target(instruction).filter(|target| before[target.0 as usize] < occupied) {
                before[target as usize] = occupied;
                settled &= target as usize > index;
            }
        }
        if settled {
            return Ok(before);
        }
    }
    before.fill(function.registers);
    Ok(before)
}

fn target(instruction: &Instruction) -> Option<Label> {
    use Instruction::*;
    match *instruction {
        Jump { target } | JumpIf { target, .. } | JumpIfCompare { target, .. } | WaitYield { target } => Some(target),
        IterateNext { body, .. } => Some(body),
        _ => None,
    }
}

fn after(instruction: &Instruction, before: u32) -> u32 {
    use Instruction::*;
    let writing = |Register(register): Register| before.max(register + 1);
    match *instruction {
        Call { base, results, .. } => base.0 + results,
        Construct { base, .. } => base.0 + 1,
        GetMethod { base: first, .. } | IterateStart { iterator: first, .. } => writing(Register(first.0 + 1)),
        IterateNext { key, value, .. } => key.max(value).map_or(before, writing),
        Move { to, .. } | Unary { to, .. } | Binary { to, .. } | Concat { to, .. } | GetGlobal { to, .. } => {
            writing(to)
        }
        GetCell { to, .. } | Get { to, .. } | NewArray { to, .. } | NewDict { to, .. } | NewMap { to } => writing(to),
        NewClosure { to, .. } | NewClass { to, .. } => writing(to),
        Compare { .. } | WaitCheck { .. } => before,
        Jump { .. } | JumpIf { .. } | JumpIfCompare { .. } | Return { .. } | SetGlobal { .. } | SetCell { .. } => {
            before
        }
        Set { .. } | Append { .. } | RegisterSymbol { .. } | WaitStart | AbortThread { .. } | WaitYield { .. } => {
            before
        }
    }
}
