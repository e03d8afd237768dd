//! Code that a person has typed. It is parsed as it stands and then with a semicolon, and for a prompt its tree is
//! adjusted, so the language itself needs no second grammar.

use sgs_compiler::ast::{Access, Kind, NodeId, Position, Prefix, Tree};
use sgs_compiler::bytecode::Program;
use sgs_compiler::{Options, generate, parse};
use sgs_stdlib::core::printing::DEFAULT_DEPTH;
use sgs_vm::{Context, Function, Result, Stream, Value, View, write_print_safe};

/// Loads `code`, whose last semicolon is optional. At a `prompt`, top-level variables become globals so that the next
/// entry sees them, and a last expression without a semicolon is returned.
pub(crate) fn load(vm: &Context, code: &[u8], name: &[u8], prompt: bool) -> Result<Function> {
    vm.ensure_room_to_compile(code.len())?;
    let (tree, source, is_open) = match vm.with_compiler(|options| parse(code, options)) {
        Ok(tree) => (tree, code.to_vec(), false),
        Err(_) => match vm.with_compiler(|options| terminate(code, options)) {
            Some((tree, source)) => (tree, source, true),
            None => {
                let code = code.trim_ascii_end();
                return Ok(vm.load(&[code.strip_suffix(b";").unwrap_or(code), b";"].concat(), name)?);
            }
        },
    };
    if prompt && let Some(program) = vm.with_compiler(|options| generate_for_prompt(tree, is_open, *options)) {
        return Ok(vm.load_program(&program, name)?);
    }
    Ok(vm.load(&source, name)?)
}

/// The semicolon is on a line of its own, out of the reach of a comment. Braces that are no block may be a dict.
fn terminate(code: &[u8], options: &Options) -> Option<(Tree, Vec<u8>)> {
    let attempt = |source: Vec<u8>| parse(&source, options).ok().map(|tree| (tree, source));
    let as_dict = || attempt([b"(", code, b"\n);"].concat()).filter(|_| code.trim_ascii_start().starts_with(b"{"));
    attempt([code, b"\n;"].concat()).or_else(as_dict)
}

fn generate_for_prompt(mut tree: Tree, return_last: bool, options: Options) -> Option<Program> {
    let options = Options { global_top_level: true, ..options };
    let captured = generate(&tree, &options).ok()?.functions.swap_remove(0).cell_names;
    let (mut statements, stores): (Vec<_>, Vec<_>) = captured.iter().map(|name| mirror_global(&mut tree, name)).unzip();
    statements.extend(&tree[tree.body]);
    match statements.pop_if(|last| return_last && is_worth_showing(tree[*last].kind)) {
        Some(last) => statements.push(return_after(&mut tree, last, &stores)),
        None => statements.extend(stores),
    }
    tree.body = tree.add_list(&statements);
    generate(&tree, &options).ok()
}

/// `return value;`, or if anything must follow it, `return [value, others][0];`.
fn return_after(tree: &mut Tree, mut value: NodeId, others: &[NodeId]) -> NodeId {
    let position = tree[value].position;
    if !others.is_empty() {
        let items = tree.add_list(&[&[value], others].concat());
        let (object, key) = (tree.add(Kind::Array(items), position), tree.add(Kind::Int(0), position));
        value = tree.add(Kind::Member { access: Access::Index, object, key }, position);
    }
    let values = tree.add_list(&[value]);
    tree.add(Kind::Return(values), position)
}

/// `name = @_G.name` and `_G.name = name`, because a variable that is captured cannot itself be a global.
fn mirror_global(tree: &mut Tree, name: &[u8]) -> (NodeId, NodeId) {
    let (name, globals) = (tree.add_text(name), tree.add_text(b"_G"));
    let mut add = |kind| tree.add(kind, Position::START);
    let [(variable, global), (value, target)] = [(); 2].map(|()| {
        let (object, key) = (add(Kind::Name(globals)), add(Kind::String(name)));
        (add(Kind::Name(name)), add(Kind::Member { access: Access::Property, object, key }))
    });
    let global = add(Kind::Prefix { operator: Prefix::Quiet, operand: global });
    let load = add(Kind::Assign { operator: None, target: variable, value: global });
    (load, add(Kind::Assign { operator: None, target, value }))
}

fn is_worth_showing(kind: Kind) -> bool {
    use Kind::*;
    let is_loop = matches!(kind, While { .. } | DoWhile { .. } | For { .. } | Foreach { .. });
    let is_jump = matches!(kind, If { .. } | Break(_) | Continue(_) | Return(_) | Defer(_));
    !(is_loop || is_jump || matches!(kind, Assign { .. } | Block(_) | Declare { .. } | Define { .. } | Class { .. }))
}

/// Prints `value` on a line: a number or string as it would be written, and anything else as `printvar` does.
pub(crate) fn show(vm: &Context, value: &Value) -> Result<()> {
    let mut text = vm.buffer();
    match value.view() {
        View::Null | View::Bool(_) | View::Int(_) | View::Real(_) => vm.write_value(&mut text, value)?,
        View::String(string) => {
            text.write("\"")?;
            match std::str::from_utf8(string) {
                Ok(valid) if !valid.contains(char::is_control) => text.write(valid)?,
                _ => write_print_safe(&mut text, string)?,
            }
            text.write("\"")?;
        }
        _ => text.write(vm.dump(value, DEFAULT_DEPTH)?)?,
    }
    vm.write_text(Stream::Out, (&text, "\n"))
}
