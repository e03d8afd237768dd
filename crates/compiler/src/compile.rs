//! The entry points of the front end.

use crate::ast::Tree;
use crate::bytecode::Program;
use crate::lexer::Lexer;
use crate::memory::{COPIES_OF_TEXT, MemoryBudget};
use crate::{Diagnostic, Dialect, MAX_SOURCE_BYTES, StopCheck, encoding, generator, parser};

/// How to compile.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// The language of the source.
    pub dialect: Dialect,
    /// Whether to fold constants and thread jumps. The program does the same either way.
    pub optimize: bool,
    /// How many bytes of stack the compiler may use. Code that is nested too deeply for that is an error.
    pub stack_budget: usize,
    /// Asked once when that is used up, for the bytes that are really left there. It suits a caller that is slow to find out.
    pub more_stack: Option<fn() -> usize>,
    /// How many bytes of memory it may use. Needing more than that, or than the process has, is the error that
    /// [`Diagnostic::is_out_of_memory`].
    pub memory_budget: usize,
    /// Whether to give up, which is the error that [`Diagnostic::is_stopped`].
    pub must_stop: StopCheck<'a>,
    /// Whether the variables of the top level are globals, so that they outlive an entry at a prompt. Those that a
    /// function captures are not.
    pub global_top_level: bool,
}

impl Default for Options<'_> {
    /// SGScript 1.4.1, optimized, in half of the 256 KB that the smallest ordinary threads have.
    fn default() -> Self {
        Self {
            dialect: Dialect::V14,
            optimize: true,
            stack_budget: 128 * 1024,
            more_stack: None,
            memory_budget: usize::MAX,
            must_stop: StopCheck::NEVER,
            global_top_level: false,
        }
    }
}

/// Compiles the text of a script: 8-bit, or UTF-16 with a byte-order mark.
///
/// ```
/// let errors = sgs_compiler::compile(b"x = 1 + ;", &Default::default()).unwrap_err();
/// assert_eq!(errors[0].message, b"[line 1] Invalid expression");
/// ```
pub fn compile(source: &[u8], options: &Options) -> Result<Program, Vec<Diagnostic>> {
    let (program, diagnostics) = compile_with_messages(source, options);
    program.ok_or(diagnostics)
}

/// Like [`compile`], but also gives the messages of a source that compiles. SGScript reports a comment that has no
/// end as an error, and runs the script all the same.
pub fn compile_with_messages(source: &[u8], options: &Options) -> (Option<Program>, Vec<Diagnostic>) {
    let (tree, mut diagnostics) = parse_with_messages(source, options);
    let program =
        tree.and_then(|tree| generator::generate(&tree, &[], options).map_err(|error| diagnostics.push(error)).ok());
    (program, diagnostics)
}

/// The first half of [`compile`]: checks the syntax and builds a tree.
pub fn parse(source: &[u8], options: &Options) -> Result<Tree, Vec<Diagnostic>> {
    let (tree, diagnostics) = parse_with_messages(source, options);
    tree.ok_or(diagnostics)
}

fn parse_with_messages(source: &[u8], options: &Options) -> (Option<Tree>, Vec<Diagnostic>) {
    let mut memory = MemoryBudget::new(options);
    // A source that is too large has an error of its own.
    if source.len() <= MAX_SOURCE_BYTES && !memory.spend(source.len().saturating_mul(COPIES_OF_TEXT)) {
        return (None, vec![memory.refusal()]);
    }
    match encoding::decode(source, options.must_stop) {
        Ok(text) => parser::parse(&text, options, memory),
        Err(error) => (None, vec![error]),
    }
}

/// The second half of [`compile`]. The tree may come from anywhere: one that makes no sense is an error.
pub fn generate(tree: &Tree, options: &Options) -> Result<Program, Vec<Diagnostic>> {
    generate_with_bindings(tree, &[], options)
}

/// Like [`generate`], but an inner function that would read a global named in `bindings` reads the top level's
/// variable of that name instead.
pub fn generate_with_bindings(tree: &Tree, bindings: &[&[u8]], options: &Options) -> Result<Program, Vec<Diagnostic>> {
    generator::generate(tree, bindings, options).map_err(|error| vec![error])
}

/// Whether `source` ends inside a bracket, a string or a comment, so that a prompt should ask for another line.
pub fn is_incomplete(source: &[u8], dialect: Dialect) -> bool {
    encoding::decode(source, StopCheck::NEVER)
        .is_ok_and(|text| Lexer::new(&text, dialect, StopCheck::NEVER).ends_open())
}
