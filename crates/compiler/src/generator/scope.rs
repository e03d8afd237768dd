//! Decides where each name in a function lives.
//!
//! Blocks do not scope, so a name means one thing throughout a function. It is a cell if the function or one directly
//! inside it lists it after `use`. Otherwise its first declaration or assignment in the source decides, and a name
//! that has neither is global, unless it is a [binding](super::binding).
//!
//! `++` and `--` are the exception. Inside a function, the first one on an undeclared name reads the global, but
//! stores to a new local, which the name means from there on.

use foldhash::HashMap;

use super::{Generated, Generator};
use crate::ast::{Kind, NodeId, Part};
use crate::bytecode::{Cell, Function, Register};

/// The most parameters of a function, as in SGScript.
pub const MAX_PARAMETERS: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Local(Register),
    Cell(Cell),
    Global,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    names: HashMap<&'a [u8], Storage>,
    /// The registers that undeclared names will get when they are first stepped.
    stepped: HashMap<&'a [u8], Register>,
    /// The cells of the bindings that the function has. They stand in for globals.
    bindings: HashMap<&'a [u8], Cell>,
    /// Whether the function has a `defer`.
    pub(super) defers: bool,
}

/// What a mention of a name says about it.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Captured,
    Stepped,
    Local,
    Global,
    LocalUnlessKnown,
    GlobalUnlessKnown,
}

struct Mention<'a> {
    claim: Claim,
    name: &'a [u8],
    node: NodeId,
}

impl<'a> Scope<'a> {
    pub(super) fn storage(&self, name: &[u8]) -> Storage {
        self.names.get(name).copied().or_else(|| self.binding(name).map(Storage::Cell)).unwrap_or(Storage::Global)
    }

    /// Whether the function declares, assigns or captures `name`.
    pub(super) fn knows(&self, name: &[u8]) -> bool {
        self.names.contains_key(name)
    }

    pub(super) fn binding(&self, name: &[u8]) -> Option<Cell> {
        self.bindings.get(name).copied()
    }

    /// Where a write to `name` goes.
    pub(super) fn storage_for_write(&mut self, name: &'a [u8]) -> Storage {
        if let Some(register) = self.stepped.remove(name) {
            self.names.insert(name, Storage::Local(register));
        }
        self.storage(name)
    }

    /// Gives `name` a cell, and says whether it lacked one.
    fn add_cell(&mut self, name: &'a [u8], function: &mut Function) -> bool {
        let is_new = !self.names.contains_key(name);
        if is_new {
            self.names.insert(name, Storage::Cell(new_cell(name, function)));
        }
        is_new
    }
}

fn new_cell(name: &[u8], function: &mut Function) -> Cell {
    function.cell_names.push(name.to_vec());
    Cell(function.cell_names.len() as u32 - 1)
}

fn add_register(name: &[u8], function: &mut Function) -> Register {
    function.variable_names.push(name.to_vec());
    Register(function.variable_names.len() as u32 - 1)
}

impl<'a> Generator<'a> {
    /// Resolves the names of a function, and lays out its variables and cells. The top level has no `id`.
    pub(super) fn resolve(
        &self,
        id: Option<NodeId>,
        parameters: &[NodeId],
        captures: &[NodeId],
        body: &[NodeId],
    ) -> Generated<(Function, Scope<'a>)> {
        let (mut function, mut scope) = (Function::default(), Scope::default());
        let mentions = self.mentions(body, id.is_none(), &mut scope)?;

        for &capture in captures {
            if !scope.add_cell(self.name(capture)?, &mut function) {
                return Err(self.error(capture, &"Cannot redeclare used variables with the same name"));
            }
        }
        for &name in id.map_or(&self.bindings.shared[..], |id| self.bindings.captured_by(id)) {
            let cell = new_cell(name, &mut function);
            scope.bindings.insert(name, cell);
            if id.is_none() {
                scope.names.insert(name, Storage::Cell(cell));
            }
        }
        function.captures = if id.is_some() { function.cell_names.len() as u32 } else { 0 };
        for mention in mentions.iter().filter(|mention| mention.claim == Claim::Captured) {
            scope.add_cell(mention.name, &mut function);
        }
        // Assigning to `_G` replaces the globals, rather than making a local.
        scope.names.entry(b"_G").or_insert(Storage::Global);

        add_register(b"this", &mut function);
        for (index, &parameter) in parameters.iter().enumerate() {
            let name = self.name(parameter)?;
            if index == MAX_PARAMETERS {
                return Err(self.error(parameter, &"Argument count exceeded (max. 255 arguments)"));
            }
            if function.variable_names[1..].iter().any(|earlier| earlier == name) {
                return Err(self.error(parameter, &"Cannot redeclare arguments with the same name"));
            }
            scope.names.entry(name).or_insert(Storage::Local(add_register(name, &mut function)));
        }

        let all_global = self.options.global_top_level && id.is_none();
        for &Mention { claim, name, node } in mentions.iter().filter(|mention| mention.claim != Claim::Stepped) {
            let claim = if all_global { Claim::GlobalUnlessKnown } else { claim };
            let storage = scope.names.entry(name).or_insert_with(|| match claim {
                Claim::Global | Claim::GlobalUnlessKnown => Storage::Global,
                _ => Storage::Local(add_register(name, &mut function)),
            });
            let change = match (*storage, claim) {
                (Storage::Global, Claim::Local) => "global -> local",
                (Storage::Local(_), Claim::Global) => "local -> global",
                (Storage::Cell(_), Claim::Global) => "closure -> global",
                _ => continue,
            };
            return Err(self.error(node, &format_args!("Variable storage redefined: {change}")));
        }
        for Mention { name, .. } in mentions.iter().filter(|mention| mention.claim == Claim::Stepped) {
            if !scope.names.contains_key(name) {
                scope.stepped.entry(name).or_insert_with(|| add_register(name, &mut function));
            }
        }

        function.parameters = parameters.len() as u32;
        function.variables = function.variable_names.len() as u32;
        function.registers = function.variables;
        function.cells = function.cell_names.len() as u32;
        Ok((function, scope))
    }

    /// The text of a node that must be a name.
    pub(super) fn name(&self, id: NodeId) -> Generated<&'a [u8]> {
        match *self.kind(id) {
            Kind::Name(name) => Ok(&self.tree[name]),
            _ => Err(self.misplaced(id, "a name")),
        }
    }

    /// The register of a node that names a local variable.
    pub(super) fn local(&self, id: NodeId) -> Option<Register> {
        let Kind::Name(name) = *self.kind(id) else { return None };
        match self.code.scope.storage(&self.tree[name]) {
            Storage::Local(register) => Some(register),
            Storage::Cell(_) | Storage::Global => None,
        }
    }

    /// The mentions in `body` that bear on storage, in source order.
    fn mentions(&self, body: &[NodeId], is_top_level: bool, scope: &mut Scope<'a>) -> Generated<Vec<Mention<'a>>> {
        let tree = self.tree;
        let matters = |id: &NodeId| self.effects[id.index()].bears_on_scope();
        let mut unvisited = Vec::with_capacity(body.len() + 8);
        unvisited.extend(body.iter().rev().copied().filter(matters));
        let mut mentions = Vec::with_capacity(unvisited.len() * 2);
        while let Some(id) = unvisited.pop() {
            let mut mention = |claim, node: NodeId| {
                if let Kind::Name(name) | Kind::Variable { name, .. } | Kind::Class { name, .. } = tree[node].kind {
                    mentions.push(Mention { claim, name: &tree[name], node });
                }
            };
            match tree[id].kind {
                Kind::Function { captures, .. } => {
                    for &capture in &tree[captures] {
                        self.name(capture)?;
                        mention(Claim::Captured, capture);
                    }
                    continue;
                }
                Kind::Assign { target, .. } => match tree[target].kind {
                    Kind::Group(targets) => tree[targets].iter().for_each(|&one| mention(Claim::Local, one)),
                    _ => mention(Claim::LocalUnlessKnown, target),
                },
                Kind::Step { target, .. } if !is_top_level => mention(Claim::Stepped, target),
                Kind::Foreach { key, value, .. } => {
                    key.into_iter().chain(value).for_each(|variable| mention(Claim::LocalUnlessKnown, variable));
                }
                Kind::Declare { global, variables } => {
                    let claim = if global { Claim::Global } else { Claim::Local };
                    tree[variables].iter().for_each(|&variable| mention(claim, variable));
                }
                Kind::Define { target, .. } if is_top_level => mention(Claim::GlobalUnlessKnown, target),
                Kind::Define { target, .. } => mention(Claim::LocalUnlessKnown, target),
                Kind::Class { .. } => mention(Claim::Global, id),
                Kind::Defer(_) => scope.defers = true,
                _ => {}
            }
            let first = unvisited.len();
            tree[id].kind.each_part(
                #[inline(always)]
                |part| match part {
                    Part::Node(child) if matters(&child) => unvisited.push(child),
                    Part::List(children) => unvisited.extend(tree[children].iter().copied().filter(matters)),
                    Part::Node(_) | Part::Text(_) => {}
                },
            );
            unvisited[first..].reverse();
        }
        Ok(mentions)
    }
}
