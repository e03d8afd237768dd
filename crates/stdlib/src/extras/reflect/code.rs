//! From text to a tree, and from either to a function.

use super::calls::Bound;
use super::tree;
use sgs_compiler::Diagnostic;
use sgs_compiler::ast::{Access, Kind, Position, Tree};
use sgs_vm::native::{AllValid, Dict};
use sgs_vm::{Context, Result, Str, Table, Value};

/// What an expression is put between, to parse it as a program. The line break ends a comment.
const BEFORE_EXPRESSION: &str = "return(";
const AFTER_EXPRESSION: &str = "\n);";

/// Faults in code are faults in an argument here, so they warn and the script carries on.
fn checked<T>(vm: &Context, result: std::result::Result<T, Vec<Diagnostic>>) -> Result<T> {
    vm.check_compiler_memory(result.as_ref().err().map_or(&[], Vec::as_slice))?;
    result.map_err(|diagnostics| vm.warn(diagnostics.first().map_or(&[][..], |first| &first.message)))
}

fn parse_text(vm: &Context, source: &[u8]) -> Result<Tree> {
    checked(vm, vm.with_compiler(|options| sgs_compiler::parse(source, options)))
}

pub fn parse(vm: &Context, source: Str) -> Result<Value> {
    let tree = parse_text(vm, &source)?;
    tree::Exporter::new(vm, &tree, 0)?.program()
}

pub fn parse_expression(vm: &Context, source: Str) -> Result<Value> {
    let tree = parse_text(vm, &vm.text((BEFORE_EXPRESSION, &source, AFTER_EXPRESSION))?)?;
    // Text such as `1), (2` parses too, but as something else.
    if let [statement] = tree[tree.body]
        && let Kind::Return(values) = tree[statement].kind
        && let [group] = tree[values]
        && let Kind::Group(items) = tree[group].kind
        && let [expression] = tree[items]
    {
        return Ok(tree::Exporter::new(vm, &tree, BEFORE_EXPRESSION.len() as u32)?.node(expression));
    }
    Err(vm.warn("the text is not one expression"))
}

/// Starts the program with `var name = this["name"]` for each binding, and returns the names.
fn declare(vm: &Context, tree: &mut Tree, bindings: &Table) -> Result<Vec<Str>> {
    /// The source text that a declaration stands for, apart from its name.
    const DECLARATION_SIZE: usize = 16;

    let names = || bindings.iter().filter_map(|(name, _)| name.as_str().cloned());
    vm.ensure_room_to_compile(names().map(|name| name.len() + DECLARATION_SIZE).sum())?;
    let variables = names().map(|name| {
        let name = tree.add_text(&name);
        let [object, key] = [Kind::This, Kind::String(name)].map(|kind| tree.add(kind, Position::START));
        let value = tree.add(Kind::Member { access: Access::Index, object, key }, Position::START);
        tree.add(Kind::Variable { name, value: Some(value) }, Position::START)
    });
    let variables = variables.collect::<Vec<_>>();
    let variables = tree.add_list(&variables);
    let declaration = tree.add(Kind::Declare { global: false, variables }, Position::START);
    tree.body = tree.add_list(&[&[declaration], &tree[tree.body]].concat());
    Ok(names().collect())
}

pub fn compile(vm: &Context, code: Value, file: Option<Str>, bindings: Option<Dict>, _: AllValid) -> Result<Value> {
    let mut tree = match code.as_str() {
        Some(source) => parse_text(vm, source)?,
        None => tree::import(vm, code.as_table().ok_or_else(|| vm.argument_error(0, false, "string / dict"))?)?,
    };
    let bindings = bindings.filter(|bindings| !bindings.is_empty()).map(|bindings| bindings.duplicate()).transpose()?;
    let names = bindings.as_ref().map_or(Ok(Vec::new()), |bindings| declare(vm, &mut tree, bindings))?;
    let names = names.iter().map(Str::as_bytes).collect::<Vec<_>>();
    let program =
        checked(vm, vm.with_compiler(|options| sgs_compiler::generate_with_bindings(&tree, &names, options)))?;
    let function = vm.load_program(&program, file.as_ref().map_or(b"<compiled>", |file| file.as_bytes()))?.into();
    Ok(match bindings {
        Some(bindings) => Bound::create(vm, function, bindings.into(), None)?.into(),
        None => function,
    })
}
