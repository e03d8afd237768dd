//! Tests of the way from source text to bytecode. What the code does when it runs is left to the conformance cases.

mod code;
mod combinations;
mod errors;
mod limits;
mod saved_files;
mod stops;
mod trees;

use sgs_compiler::bytecode::Program;
use sgs_compiler::{Options, compile, verify};

/// Compiles a source that must be accepted, and verifies the result.
#[track_caller]
fn accepted_with(source: impl AsRef<[u8]>, options: &Options) -> Program {
    let program = compile(source.as_ref(), options).unwrap_or_else(|errors| panic!("refused: {}", errors[0]));
    verify(&program).expect("generated code verifies");
    program
}

#[track_caller]
fn accepted(source: impl AsRef<[u8]>) -> Program {
    accepted_with(source, &Options::default())
}

/// The messages for a source that must be refused, one to a line.
#[track_caller]
fn refusal_with(source: impl AsRef<[u8]>, options: &Options) -> String {
    let Err(errors) = compile(source.as_ref(), options) else { panic!("the source was accepted") };
    errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn refusal(source: impl AsRef<[u8]>) -> String {
    refusal_with(source, &Options::default())
}
