//! Generated programs must do the same with the optimisations on as on the general path alone.
//!
//! | Variable | Effect |
//! |---|---|
//! | `SEEDS=5000`, `SEEDS=170..171` | Which programs to run |
//! | `PROGRAMS=folder` | Also saves there the programs that SGScript 1.4.1 can run, to compare another library with |
//!
//! A program that fails is cut down, and saved in `target/tmp`.

mod grammar;
#[path = "../support/mod.rs"]
mod support;

use grammar::Grammar;
use sgs_stdlib::core::eval::evaluate;
use sgs_vm::Dialect;
use std::ops::Range;
use std::path::Path;

const COMMON: &str = include_str!("grammar/common.txt");
const V14: &str = include_str!("grammar/v14.txt");
const V14_CORRECTED: &str = include_str!("grammar/v14_corrected.txt");
const V09: &str = include_str!("grammar/v09.txt");

/// A string that doubles in a loop ends here. The two runs would reach the limit at different points.
const MEMORY_LIMIT: usize = 4 << 20;

/// Only a program that is being cut down, and has lost the end of a loop, takes this many steps.
const STEP_LIMIT: u64 = 500_000;

fn seeds(usual: u64) -> Range<u64> {
    let Ok(wanted) = std::env::var("SEEDS") else { return 0..usual };
    let (start, end) = wanted.split_once("..").unwrap_or(("0", &wanted));
    let number = |text: &str| text.parse().expect("SEEDS is a count or a range");
    number(start)..number(end)
}

/// Drops the address that a message of 0.9 gives for an object, and the sign of a NaN, which the machine code decides.
fn without_accidents(printed: &str) -> String {
    let parts = printed.split("Object [").map(|part| part.split_once("] doesn't").map_or(part, |(_, rest)| rest));
    parts.collect::<String>().replace("-nan", "nan")
}

/// What `program` prints and reports, and how many objects it leaves. None if it does not compile, or meets a limit.
fn run(program: &str, dialect: Dialect, optimize: bool, limit_steps: bool) -> Option<String> {
    let vm = support::engine(dialect);
    vm.engine().set_optimize(optimize);
    vm.engine().heap().set_limit(MEMORY_LIMIT);
    vm.engine().set_step_limit(if limit_steps { STEP_LIMIT } else { 0 });
    let finished = evaluate(&vm, program.as_bytes()).is_ok();
    let objects = vm.engine().object_count();
    drop(vm);
    let printed = without_accidents(&support::take_printed());
    let met_limit = ["out of memory", "step limit"].iter().any(|limit| printed.contains(limit));
    (finished && !met_limit).then(|| format!("{printed}\n{objects} objects are left"))
}

/// The first line of output in which the two runs differ, if they do.
fn compare(program: &str, dialect: Dialect, limit_steps: bool) -> Option<Result<(), String>> {
    let (general, fast) = (run(program, dialect, false, limit_steps)?, run(program, dialect, true, limit_steps)?);
    Some(match general.lines().zip(fast.lines()).find(|(general, fast)| general != fast) {
        Some((general, fast)) => Err(format!("general: {general}\nfast:    {fast}")),
        None => Ok(()),
    })
}

/// Removes ever shorter runs of lines for as long as the runs still differ.
fn cut_down(program: &str, dialect: Dialect) -> String {
    let mut lines: Vec<&str> = program.lines().collect();
    for length in [64, 32, 16, 8, 6, 5, 4, 3, 2, 1] {
        let mut end = lines.len();
        while end >= length {
            let shorter = [&lines[..end - length], &lines[end..]].concat();
            if matches!(compare(&shorter.join("\n"), dialect, true), Some(Err(_))) {
                lines = shorter;
                end -= length - 1;
            }
            end -= 1;
        }
    }
    lines.join("\n")
}

fn check(name: &str, dialect: Dialect, texts: &[&str], usual_count: u64) {
    let (grammar, seeds) = (Grammar::new(texts), seeds(usual_count));
    let mut skipped = Vec::new();
    for seed in seeds.clone() {
        let (program, path) = (grammar.program(seed), format!("{}/{name}.sgs", env!("CARGO_TARGET_TMPDIR")));
        // Written first, so that it is there after a crash too.
        std::fs::write(&path, format!("{program}\n// seed {seed}\n")).expect("the folder can be written");
        // Counting steps changes the way through the interpreter, so some programs do.
        match compare(&program, dialect, seed % 4 == 0) {
            Some(Ok(())) => {}
            Some(Err(difference)) => {
                eprintln!("seed {seed}\n{difference}");
                let short = cut_down(&program, dialect);
                std::fs::write(&path, &short).expect("the folder can be written");
                let difference = compare(&short, dialect, true).and_then(Result::err).unwrap_or(difference);
                panic!("the runs differ on seed {seed}, cut down in {path}:\n{short}\n{difference}");
            }
            None => skipped.push(seed),
        }
    }
    assert!(skipped.len() <= 1 + seeds.count() / 10, "these did not compile, or met a limit: {skipped:?}");
}

#[test]
fn programs_of_1_4_run_the_same_without_optimisations() {
    check("generated-1.4", Dialect::V14, &[COMMON, V14, V14_CORRECTED], 80);
}

#[test]
fn programs_that_the_original_can_run_do_too() {
    let texts = [COMMON, V14];
    if let Some(folder) = std::env::var_os("PROGRAMS") {
        let grammar = Grammar::new(&texts);
        std::fs::create_dir_all(&folder).expect("the folder can be made");
        for seed in seeds(20) {
            let path = Path::new(&folder).join(format!("{seed}.sgs"));
            std::fs::write(path, grammar.program(seed)).expect("the folder can be written");
        }
    }
    check("generated-1.4.1", Dialect::V14, &texts, 20);
}

#[test]
fn programs_of_0_9_run_the_same_without_optimisations() {
    check("generated-0.9", Dialect::V09, &[COMMON, V09], 40);
}
