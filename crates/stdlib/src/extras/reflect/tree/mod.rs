//! The compiler's syntax tree as dicts and arrays, and back.
//!
//! One table below names each kind of node and its fields, and both directions derive from it. Scripts store and build
//! these trees, so the names are public: they are written out here rather than taken from the compiler's.

mod export;
mod fields;
mod import;

pub use export::Exporter;
pub use import::import;

use fields::Field;
use import::Importer;
use sgs_compiler::ast::Kind;
use sgs_vm::{Result, Table};

/// The kind of the root, which has a `body`.
const PROGRAM: &str = "program";

/// Each line is the kind's name for scripts, the variant, and for each field `variant's name: script's name`.
macro_rules! kinds {
    ($($name:literal $variant:ident { $($field:tt: $key:ident),* })*) => {
        /// Stores the name and the fields of `kind` in `node`.
        fn write_kind(exporter: &Exporter, kind: Kind, node: &Table) -> Result<()> {
            match kind {
                $(Kind::$variant { $($field: $key),* } => {
                    node.set_named("kind", exporter.vm.name($name)?)?;
                    $(node.set_named(stringify!($key), $key.export(exporter)?)?;)*
                    Ok(())
                })*
                _ => Err(exporter.vm.warn("the code has a kind of node that scripts have no name for")),
            }
        }

        /// The kind called `name`, with the fields of `node`.
        fn read_kind(importer: &mut Importer, name: &[u8], node: &Table) -> Result<Kind> {
            match str::from_utf8(name) {
                $(Ok($name) => Ok(Kind::$variant { $($field: importer.field(node, stringify!($key))?),* }),)*
                _ => Err(importer.vm.warn(("unknown kind of node '", name, "'"))),
            }
        }
    };
}

kinds! {
    "null" Null {}
    "bool" Bool { 0: value }
    "int" Int { 0: value }
    "real" Real { 0: value }
    "string" String { 0: value }
    "name" Name { 0: name }
    "this" This {}
    "reserved" Reserved { 0: name }
    "array" Array { 0: items }
    "dict" Dict { 0: entries }
    "map" Map { 0: entries }
    "entry" Entry { key: key, value: value }
    "function" Function { name: name, parameters: parameters, captures: captures, body: body }
    "group" Group { 0: items }
    "prefix" Prefix { operator: operator, operand: operand }
    "step" Step { direction: operator, postfix: postfix, target: target }
    "infix" Infix { operator: operator, left: left, right: right }
    "assign" Assign { operator: operator, target: target, value: value }
    "member" Member { access: access, object: object, key: key }
    "fill" Fill { access: access, object: object, entries: entries }
    "call" Call { callee: callee, arguments: arguments }
    "call_on" CallOn { this: receiver, callee: callee, arguments: arguments }
    "new" New { class: callee, arguments: arguments }
    "thread" Thread { child: is_child, call: call }
    "choice" Choice { 0: items }
    "wait" Wait { wait: operator, subjects: subjects }
    "block" Block { 0: body }
    "if" If { condition: condition, then: then, otherwise: otherwise }
    "while" While { condition: condition, body: body }
    "do_while" DoWhile { body: body, condition: condition }
    "for" For { start: start, condition: condition, step: step, body: body }
    "foreach" Foreach { key: key, value: value, source: source, body: body }
    "break" Break { 0: level }
    "continue" Continue { 0: level }
    "return" Return { 0: values }
    "defer" Defer { 0: body }
    "declare" Declare { global: is_global, variables: variables }
    "variable" Variable { name: name, value: value }
    "define" Define { target: target, function: value }
    "class" Class { name: name, parent: parent, members: members }
    "method" Method { name: name, function: value }
}
