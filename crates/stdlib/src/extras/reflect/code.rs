//! From text to a tree, and from either to a function.

use super::calls::Bound;
use super::tree;
use sgs_compiler::Diagnostic;
use sgs_compiler::ast::{Access, Kind, Position, Tree};
use sgs_vm::native::{AllValid, Dict};
use sgs_vm::{Context, Result, Str, Table, Value, WorkArea};

/// What an expression is put between, to parse it as a program. The line break ends a comment.
const BEFORE_EXPRESSION: &str = "return(";
const AFTER_EXPRESSION: &str = "\n);";

/// Faults in code are faults in an argument here, so they warn and the script carries on.
fn checked<T>(vm: &Context, area: WorkArea, result: std::result::Result<T, Vec<Diagnostic>>) -> Result<T> {
    area.check_compiler(result.as_ref().err().map_or(&[], Vec::as_slice))?;
    result.map_err(|diagnostics| vm.warn(diagnostics.first().map_or(&[][..], |first| &first.message)))
}

fn parse_text(vm: &Context, area: WorkArea, source: &[u8]) -> Result<Tree> {
    checked(vm, area, area.compile(|options| sgs_compiler::parse(source, options)))
}

pub fn parse(vm: &Context, source: Str) -> Result<Value> {
    vm.with_work_area(|area| tree::Exporter::new(vm, &parse_text(vm, area, &source)?, 0)?.program())
}

pub fn parse_expression(vm: &Context, source: Str) -> Result<Value> {
    let program = vm.text((BEFORE_EXPRESSION, &source, AFTER_EXPRESSION))?;
    vm.with_work_area(|area| only_expression(vm, &parse_text(vm, area, &program)?))
}

fn only_expression(vm: &Context, tree: &Tree) -> Result<Value> {
    // Text such as `1), (2` parses too, but as something else.
    if let [statement] = tree[tree.body]
        && let Kind::Return(values) = tree[statement].kind
        && let [group] = tree[values]
        && let Kind::Group(items) = tree[group].kind
        && let [expression] = tree[items]
    {
        return Ok(tree::Exporter::new(vm, tree, BEFORE_EXPRESSION.len() as u32)?.node(expression));
    }
    Err(vm.warn("the text is not one expression"))
}

/// Starts the program with `var name = this["name"]` for each of `names`.
fn declare(vm: &Context, area: WorkArea, tree: &mut Tree, names: &[Str]) -> Result<()> {
    /// The source text that a declaration stands for, apart from its name.
    const DECLARATION_SIZE: usize = 16;
    area.ensure_room_to_compile(names.iter().map(|name| name.len() + DECLARATION_SIZE).sum())?;
    let variables = vm.watch().over(names).map(|name| {
        let name = tree.add_text(name?);
        let [object, key] = [Kind::This, Kind::String(name)].map(|kind| tree.add(kind, Position::START));
        let value = tree.add(Kind::Member { access: Access::Index, object, key }, Position::START);
        Ok(tree.add(Kind::Variable { name, value: Some(value) }, Position::START))
    });
    let variables = variables.collect::<Result<Vec<_>>>()?;
    let variables = tree.add_list(&variables);
    let declaration = tree.add(Kind::Declare { global: false, variables }, Position::START);
    tree.body = tree.add_list(&[&[declaration], &tree[tree.body]].concat());
    Ok(())
}

fn to_function(vm: &Context, area: WorkArea, code: &Value, file: &[u8], bindings: Option<&Table>) -> Result<Value> {
    let mut tree = match code.as_str() {
        Some(source) => parse_text(vm, area, source)?,
        None => tree::import(vm, area, code.as_table().ok_or_else(|| vm.argument_error(0, false, "string / dict"))?)?,
    };
    let mut names = Vec::new();
    if let Some(bindings) = bindings {
        area.ensure_room(bindings.len() * size_of::<Str>())?;
        names.reserve_exact(bindings.len());
        names.extend((0..bindings.len()).filter_map(|position| bindings.key_at(position)?.as_str().cloned()));
        declare(vm, area, &mut tree, &names)?;
    }
    let names = names.iter().map(Str::as_bytes).collect::<Vec<_>>();
    let program = area.compile(|options| sgs_compiler::generate_with_bindings(&tree, &names, options));
    drop(tree);
    Ok(vm.load_program(&checked(vm, area, program)?, file)?.into())
}

pub fn compile(vm: &Context, code: Value, file: Option<Str>, bindings: Option<Dict>, _: AllValid) -> Result<Value> {
    let bindings = bindings.filter(|bindings| !bindings.is_empty()).map(|bindings| bindings.duplicate()).transpose()?;
    let file = file.as_ref().map_or(&b"<compiled>"[..], Str::as_bytes);
    let function = vm.with_work_area(|area| to_function(vm, area, &code, file, bindings.as_ref()))?;
    Ok(match bindings {
        Some(bindings) => Bound::create(vm, function, bindings.into(), None)?.into(),
        None => function,
    })
}
