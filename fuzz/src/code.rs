//! Source text and bytecode files. Whatever loads is run.

use crate::{Sandbox, Settings, seal};
use sgs_compiler::bytecode::Program;
use sgs_compiler::{Options, file};
use sgs_stdlib::{BUILT_IN, EXTRAS};

pub fn source(settings: Settings, text: &[u8]) {
    let options = Options { dialect: settings.dialect, optimize: settings.optimize, ..Options::default() };
    sgs_compiler::is_incomplete(text, settings.dialect);
    if let Ok(program) = sgs_compiler::compile(text, &options) {
        assert_eq!(sgs_compiler::verify(&program), Ok(()));
        run(&with_every_library(settings), &program);
    }
}

/// An engine that denies everything, bytecode included.
pub fn with_every_library(settings: Settings) -> Sandbox {
    let vm = Sandbox::new(settings, &BUILT_IN.iter().chain(EXTRAS).map(|(name, _)| *name).collect::<Vec<_>>());
    vm.engine().restrict(u32::MAX);
    vm
}

pub fn bytecode(settings: Settings, input: &[u8]) {
    load(settings, input, seal::OURS);
}

pub fn original_bytecode(settings: Settings, input: &[u8]) {
    load(settings, input, seal::ORIGINAL);
}

/// Reads `input` as a file of the format that starts with `mark`.
fn load(settings: Settings, input: &[u8], mark: &[u8]) {
    let mut data = [mark, input.get(mark.len()..).unwrap_or_default()].concat();
    seal::bytecode(&mut data);
    match file::decode(&data) {
        Ok(program) => {
            assert!(!sgs_compiler::listing(&program).is_empty());
            run(&Sandbox::new(settings, &[]), &program);
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// Checks that `program` survives being saved, and runs it and whatever threads it starts.
pub fn run(vm: &Sandbox, program: &Program) {
    let saved = file::encode(program);
    assert_eq!(file::decode(&saved).map(|program| file::encode(&program)), Ok(saved));

    vm.set_limits();
    if let Ok(function) = vm.load_program(program, b"input") {
        drop(vm.call(&function.into(), None, &[]));
    }
    vm.set_limits();
    vm.process_threads(1.0);
    vm.collect_garbage();
    vm.settle();
}
