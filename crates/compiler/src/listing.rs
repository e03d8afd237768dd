//! A readable listing of a [`Program`], for people. Its layout is not a stable format.
//!
//! `r3` is a register, and `r3!` one that is spent. `c0` is a cell. Constants are shown by value. An `@` before an
//! instruction marks it as quiet.

use std::fmt::Write;

use crate::bytecode::{
    Access, Binary, Comparison, Constant, ConstantId, Function, Instruction, Operand, Program, Register, Test, Unary,
    Wait,
};

/// The most bytes shown of a string. Many instructions may name one long string, and each shows it.
const MAX_STRING_SHOWN: usize = 60;

/// Lists every function of `program`, with the source line of each instruction.
pub fn listing(program: &Program) -> String {
    let mut out = String::new();
    for (index, function) in program.functions.iter().enumerate() {
        list_function(&mut out, index, function).expect("writing to a string cannot fail");
    }
    out
}

fn list_function(out: &mut String, index: usize, function: &Function) -> std::fmt::Result {
    let Function { line, parameters, variables, registers, captures, cells, .. } = function;
    let name = if function.name.is_empty() { b"<anonymous>" } else { &function.name[..] };
    let method = if function.uses_this { ", uses this" } else { "" };
    writeln!(
        out,
        "{}function #{index} {}, line {line}{method}",
        if index > 0 { "\n" } else { "" },
        name.escape_ascii()
    )?;
    write!(out, "  parameters {parameters}, variables {variables}, registers {registers}, ")?;
    writeln!(out, "captures {captures}, cells {cells}")?;
    for (prefix, names) in [('r', &function.variable_names), ('c', &function.cell_names)] {
        let known = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
        let names = join(known.map(|(index, name)| format!("{prefix}{index} {}", name.escape_ascii())));
        if !names.is_empty() {
            writeln!(out, "  {names}")?;
        }
    }
    for (position, (instruction, origin)) in function.code.iter().zip(&function.origins).enumerate() {
        let (line, quiet) = (format!("[{}]", origin.line), if origin.quiet { '@' } else { ' ' });
        writeln!(out, "{position:6} {line:>7} {quiet} {}", Names(function).instruction(instruction))?;
    }
    Ok(())
}

fn join(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// The register `offset` places after `base`.
fn nth(base: Register, offset: u32) -> String {
    format!("r{}", u64::from(base.0) + u64::from(offset))
}

/// The `count` registers that start `offset` places after `base`.
fn run(base: Register, offset: u32, count: u32) -> String {
    match count {
        0 => String::new(),
        1 => nth(base, offset),
        _ => format!("{}..{}", nth(base, offset), nth(base, offset.saturating_add(count - 1))),
    }
}

struct Names<'a>(&'a Function);

impl Names<'_> {
    fn constant(&self, id: ConstantId) -> String {
        match self.0.constants.get(id.0 as usize) {
            None => format!("<no constant {}>", id.0),
            Some(Constant::Null) => "null".into(),
            Some(Constant::Bool(value)) => value.to_string(),
            Some(Constant::Int(value)) => value.to_string(),
            Some(Constant::Real(value)) => format!("{value:?}"),
            Some(Constant::String(text)) => match text.get(..MAX_STRING_SHOWN) {
                Some(start) if start.len() < text.len() => format!("\"{}\"...", start.escape_ascii()),
                _ => format!("\"{}\"", text.escape_ascii()),
            },
            Some(Constant::Function(index)) => format!("function #{index}"),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Register(register) => format!("r{}", register.0),
            Operand::Spent(register) => format!("r{}!", register.0),
            Operand::Constant(id) => self.constant(id),
        }
    }

    fn member(&self, access: Access, object: Operand, key: Operand) -> String {
        match access {
            Access::Index => format!("{}[{}]", self.operand(object), self.operand(key)),
            Access::Property => format!("{}.({})", self.operand(object), self.operand(key)),
        }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        use Instruction::*;
        let show = |operand| self.operand(operand);
        let list = |operands: &[Operand]| join(operands.iter().copied().map(show));
        let infix = |left, symbol, right| format!("{} {symbol} {}", show(left), show(right));
        let set = |to: Register, value: String| format!("r{} = {value}", to.0);
        match *instruction {
            Move { to, from } => set(to, show(from)),
            Unary { operator, to, operand } => set(to, format!("{}{}", unary_symbol(operator), show(operand))),
            Binary { operator, to, left, right } => set(to, infix(left, binary_symbol(operator), right)),
            Compare { comparison, to, left, right } => set(to, infix(left, comparison_symbol(comparison), right)),
            Concat { to, ref parts } => set(to, format!("concat {}", list(parts))),
            Jump { target } => format!("goto {}", target.0),
            JumpIf { test, value, target } => format!("goto {} if {} is {}", target.0, show(value), test_name(test)),
            JumpIfCompare { comparison, outcome, left, right, target } => {
                let word = if outcome { "if" } else { "unless" };
                format!("goto {} {word} {}", target.0, infix(left, comparison_symbol(comparison), right))
            }
            GetGlobal { to, name } => set(to, format!("global {}", self.constant(name))),
            SetGlobal { name, value } => format!("global {} = {}", self.constant(name), show(value)),
            GetCell { to, cell } => set(to, format!("c{}", cell.0)),
            SetCell { cell, value } => format!("c{} = {}", cell.0, show(value)),
            Get { access, to, object, key } => set(to, self.member(access, object, key)),
            Set { access, object, key, value } => format!("{} = {}", self.member(access, object, key), show(value)),
            GetMethod { base, object, name } => {
                format!("{} = method {} of {}", run(base, 0, 2), self.constant(name), show(object))
            }
            Call { base, has_this, arguments, results } => {
                let results = if results == 0 { String::new() } else { run(base, 0, results) + " = " };
                let this = if has_this { nth(base, 1) + "!" } else { String::new() };
                format!("{results}call {this}r{}({})", base.0, run(base, 2, arguments))
            }
            Construct { base, arguments } => set(base, format!("new r{}({})", base.0, run(base, 3, arguments))),
            Return { ref values } => format!("return {}", list(values)).trim_end().into(),
            NewArray { to, first, count } => set(to, format!("[{}]", run(first, 0, count))),
            Append { array, value } => format!("append {} to r{}", show(value), array.0),
            NewDict { to, first, ref keys } => {
                let entry = |(&key, offset)| format!("{} = {}", self.constant(key), nth(first, offset));
                set(to, format!("{{{}}}", join(keys.iter().zip(0..).map(entry))))
            }
            NewMap { to } => set(to, "map{}".into()),
            NewClosure { to, function, ref cells } => {
                let cells = join(cells.iter().map(|cell| format!("c{}", cell.0)));
                set(to, format!("{} use({cells})", self.constant(function)))
            }
            NewClass { to, name, parent } => {
                let parent = parent.map(|parent| format!(" : {}", self.constant(parent))).unwrap_or_default();
                set(to, format!("class {}{parent}", self.constant(name)))
            }
            RegisterSymbol { name, value } => format!("symbol {} = {}", self.constant(name), show(value)),
            IterateStart { iterator, source } => format!("{} = iterate {}", run(iterator, 0, 2), show(source)),
            IterateNext { iterator, key, value, body } => {
                let outputs = join([key, value].into_iter().map(|to| to.map_or("_".into(), |to| nth(to, 0))));
                format!("goto {} if {outputs} = next {}", body.0, run(iterator, 0, 2))
            }
            WaitStart => "start waiting".into(),
            WaitCheck { wait: Wait::Any, result, subject } => format!("r{} ||= done {}", result.0, show(subject)),
            WaitCheck { wait: Wait::All, result, subject } => format!("r{} &&= done {}", result.0, show(subject)),
            AbortThread { subject } => format!("abort {}", show(subject)),
            WaitYield { target } => format!("yield and goto {}", target.0),
        }
    }
}

fn unary_symbol(operator: Unary) -> &'static str {
    match operator {
        Unary::Negate => "-",
        Unary::Not => "!",
        Unary::Invert => "~",
        Unary::Increment => "increment ",
        Unary::Decrement => "decrement ",
    }
}

fn binary_symbol(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Modulo => "%",
        Binary::And => "&",
        Binary::Or => "|",
        Binary::Xor => "^",
        Binary::ShiftLeft => "<<",
        Binary::ShiftRight => ">>",
        Binary::Order => "<=>",
    }
}

fn comparison_symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Same => "===",
        Comparison::NotSame => "!==",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

fn test_name(test: Test) -> &'static str {
    match test {
        Test::True => "true",
        Test::False => "false",
        Test::Null => "null",
        Test::NotNull => "not null",
    }
}
