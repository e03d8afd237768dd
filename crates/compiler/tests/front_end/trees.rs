//! Whatever the compiler is given, it refuses or turns into code that verifies.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use sgs_compiler::ast::{
    Access, Binary, Comparison, Direction, Infix, Kind, List, Logical, NodeId, Position, Prefix, Text, Tree, Wait,
};
use sgs_compiler::{Dialect, Options, compile, generate, parse, verify};

const WORDS: &str = "a b f() 1 's' this null ( ) [ ] { } , ; ; ; : = += $= ||= + - $ && ?? < . ! @ ++ if else while do \
    for foreach break continue return defer var global function use class new thread race print map";

fn generation_error(tree: &Tree) -> String {
    generate(tree, &Options::default()).unwrap_err()[0].to_string()
}

#[test]
fn parse_and_generate_make_up_compile() {
    let (source, options) = (b"function f(n) = n * 2; print f(21);", Options::default());
    assert_eq!(generate(&parse(source, &options).unwrap(), &options), compile(source, &options));
}

#[test]
fn refuses_what_is_no_tree() {
    let mut shared = Tree::default();
    let one = shared.add(Kind::Int(1), Position::START);
    shared.body = shared.add_list(&[one, one]);
    assert_eq!(generation_error(&shared), "[line 1] Invalid syntax tree: a node is used twice");

    // In a new tree, the handle of the first node of another makes a cycle.
    let mut cyclic = Tree::default();
    cyclic.add(Kind::Defer(one), Position::START);
    assert!(generation_error(&cyclic).contains("not added before it"));

    let mut foreign = Tree::default();
    foreign.body = shared.body;
    assert!(generation_error(&foreign).contains("not added before it"));
}

#[test]
fn refuses_a_tree_that_is_too_deep() {
    let mut tree = Tree::default();
    let leaf = tree.add(Kind::This, Position::START);
    let nest = |operand, _| tree.add(Kind::Prefix { operator: Prefix::Negate, operand }, Position::START);
    let root = (0..100_000).fold(leaf, nest);
    tree.body = tree.add_list(&[root]);
    assert!(generation_error(&tree).contains("nested too deeply"));
}

/// Builds a tree from a list of choices, with no regard for which kind of node belongs where.
struct Grower {
    tree: Tree,
    choices: std::vec::IntoIter<u8>,
}

impl Grower {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[usize::from(self.choices.next().unwrap_or(0)) % options.len()]
    }

    fn text(&mut self) -> Text {
        let name = self.pick(&["a", "b", "_G", ""]);
        self.tree.add_text(name.as_bytes())
    }

    fn list(&mut self) -> List {
        let items: Vec<_> = (0..self.pick(&[0, 1, 1, 2, 3])).map(|_| self.node()).collect();
        self.tree.add_list(&items)
    }

    fn maybe(&mut self) -> Option<NodeId> {
        self.flag().then(|| self.node())
    }

    fn flag(&mut self) -> bool {
        self.pick(&[false, true])
    }

    fn access(&mut self) -> Access {
        self.pick(&[Access::Index, Access::Property])
    }

    fn infix(&mut self) -> Infix {
        let (and, not_null) = (Infix::Logical(Logical::And), Infix::Logical(Logical::NotNull));
        self.pick(&[Infix::Binary(Binary::Add), Infix::Compare(Comparison::Less), Infix::Concat, and, not_null])
    }

    fn node(&mut self) -> NodeId {
        let kind = match self.choices.next().unwrap_or(0) % 56 {
            1 => Kind::Array(self.list()),
            2 => Kind::Dict(self.list()),
            3 => Kind::Entry { key: self.node(), value: self.node() },
            4 => {
                Kind::Function { name: self.text(), parameters: self.list(), captures: self.list(), body: self.list() }
            }
            5 => Kind::Group(self.list()),
            6 => {
                Kind::Prefix { operator: self.pick(&[Prefix::Plus, Prefix::Not, Prefix::Quiet]), operand: self.node() }
            }
            7 => Kind::Step { direction: Direction::Up, postfix: self.flag(), target: self.node() },
            8 => Kind::Infix { operator: self.infix(), left: self.node(), right: self.node() },
            9 => Kind::Assign { operator: self.flag().then(|| self.infix()), target: self.node(), value: self.node() },
            10 => Kind::Member { access: self.access(), object: self.node(), key: self.node() },
            11 => Kind::Fill { access: self.access(), object: self.node(), entries: self.list() },
            12 => Kind::Call { callee: self.node(), arguments: self.list() },
            13 => Kind::CallOn { this: self.node(), callee: self.node(), arguments: self.list() },
            14 => Kind::New { class: self.node(), arguments: self.list() },
            15 => Kind::Thread { child: self.flag(), call: self.node() },
            16 => Kind::Choice(self.list()),
            17 => Kind::Wait { wait: self.pick(&[Wait::Any, Wait::All]), subjects: self.list() },
            18 => Kind::Block(self.list()),
            19 => Kind::If { condition: self.node(), then: self.node(), otherwise: self.maybe() },
            20 => Kind::DoWhile { body: self.node(), condition: self.node() },
            21 => Kind::For { start: self.node(), condition: self.maybe(), step: self.node(), body: self.node() },
            22 => Kind::Foreach { key: self.maybe(), value: self.maybe(), source: self.node(), body: self.node() },
            23 => Kind::Break(self.pick(&[0, 1, 2])),
            24 => Kind::Continue(self.pick(&[0, 1, 2])),
            25 => Kind::Return(self.list()),
            26 => Kind::Defer(self.node()),
            27 => Kind::Declare { global: self.flag(), variables: self.list() },
            28 => Kind::Variable { name: self.text(), value: self.maybe() },
            29 => Kind::Define { target: self.node(), function: self.node() },
            30 => Kind::Class { name: self.text(), parent: None, members: self.list() },
            31 => Kind::Method { name: self.text(), function: self.node() },
            32..36 => Kind::Int(self.pick(&[0, 1])),
            36..40 => Kind::String(self.text()),
            _ => Kind::Name(self.text()),
        };
        self.tree.add(kind, Position::START)
    }
}

fn any_options() -> impl Strategy<Value = Options<'static>> {
    (select(&[Dialect::V09, Dialect::V14][..]), any::<bool>()).prop_map(|(dialect, optimize)| Options {
        dialect,
        optimize,
        ..Options::default()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_tree(choices in vec(any::<u8>(), 0..40), options in any_options()) {
        let mut grower = Grower { tree: Tree::default(), choices: choices.into_iter() };
        grower.tree.body = grower.list();
        if let Ok(program) = generate(&grower.tree, &options) {
            prop_assert_eq!(verify(&program), Ok(()));
        }
    }

    #[test]
    fn any_words(words in vec(select(WORDS.split(' ').collect::<Vec<_>>()), 0..10), options in any_options()) {
        match compile((words.join(" ") + ";").as_bytes(), &options) {
            Ok(program) => prop_assert_eq!(verify(&program), Ok(())),
            Err(errors) => prop_assert!(!errors.is_empty()),
        }
    }
}
