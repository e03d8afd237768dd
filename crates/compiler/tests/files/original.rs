//! The files of SGScript 1.4.1. That they run as they did is tested by the conformance cases.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use sgs_compiler::bytecode::{Constant, ConstantId, Instruction};
use sgs_compiler::file::{LoadError, decode, encode};
use sgs_compiler::{listing, verify};

const ORIGINAL: &[u8] = include_bytes!("../fixtures/original.sgc");
const HEADER_SIZE: usize = 14;

const RETURN: u32 = 4;
const LOAD_CONSTANT: u32 = 13;
const GET_GLOBAL: u32 = 14;
const CHECK_ANY: u32 = 58;
const ABORT_LOSERS: u32 = 60;

fn file(body: &[u8]) -> Vec<u8> {
    [&ORIGINAL[..10], &((HEADER_SIZE + body.len()) as u32).to_le_bytes(), body].concat()
}

/// What comes before the constants of a nameless function.
fn function_head(constants: u16, instructions: usize) -> Vec<u8> {
    [&constants.to_le_bytes()[..], &(instructions as u16).to_le_bytes(), &vec![0; 7 + 2 * instructions + 4]].concat()
}

fn function(count: u16, constants: &[u8], code: &[u32]) -> Vec<u8> {
    let words: Vec<u8> = code.iter().flat_map(|word| word.to_le_bytes()).collect();
    [&function_head(count, code.len()), constants, &words].concat()
}

#[test]
fn a_file_is_translated() {
    assert_eq!(listing(&decode(ORIGINAL).unwrap()), include_str!("../fixtures/original.txt"));
}

#[test]
fn a_translation_can_be_saved_in_our_format() {
    let program = decode(ORIGINAL).unwrap();
    assert_eq!(decode(&encode(&program)), Ok(program));
}

#[test]
fn a_cut_file_is_refused_whatever_its_header_says() {
    for length in HEADER_SIZE..ORIGINAL.len() {
        assert_eq!(decode(&ORIGINAL[..length]), Err(LoadError::WrongSize));
        assert_eq!(decode(&file(&ORIGINAL[HEADER_SIZE..length])), Err(LoadError::Damaged("unexpected end")));
    }
}

#[test]
fn other_sizes_of_numbers_are_refused() {
    let mut data = ORIGINAL.to_vec();
    data[7] = 4;
    assert_eq!(decode(&data), Err(LoadError::OtherNumbers));
}

#[test]
fn a_big_endian_file_is_read() {
    let head = b"SGS\0\x01\x04\x01\x08\x08\0\0\0\0\x2c\0\x01\0\x01\0\0\0\0\0\0\x03\0\x04\0\0\0\0\x02";
    let program = decode(&[&head[..], &258_i64.to_be_bytes(), &RETURN.to_be_bytes()].concat()).unwrap();
    let main = &program.functions[0];
    assert_eq!((main.line, main.origins[0].line, &main.constants[0]), (3, 4, &Constant::Int(258)));
}

#[test]
fn a_name_past_the_first_256_constants_comes_through_a_register() {
    let constants = [&[0; 300][..], b"\x04\x01\0\0\0x"].concat();
    let program = decode(&file(&function(301, &constants, &[LOAD_CONSTANT | 300 << 6, GET_GLOBAL, RETURN]))).unwrap();
    assert!(matches!(program.functions[0].code[1], Instruction::GetGlobal { name: ConstantId(300), .. }));
}

#[test]
fn deeply_nested_functions_need_no_stack() {
    const DEPTH: usize = 50_000;
    let opening = [function_head(1, 1), vec![5]].concat().repeat(DEPTH - 1);
    let data = file(&[opening, function_head(0, 1), RETURN.to_le_bytes().repeat(DEPTH)].concat());
    assert_eq!(decode(&data).unwrap().functions.len(), DEPTH);
}

#[test]
fn nested_races_cannot_blow_up_the_translation() {
    let races = |subjects: u32, depth: u32| {
        let back_to_start = |position: u32| ABORT_LOSERS | (!position & 0xffff) << 6;
        let aborts = (subjects..subjects + depth).map(back_to_start);
        let code: Vec<u32> = (0..subjects).map(|_| CHECK_ANY).chain(aborts).chain([RETURN]).collect();
        decode(&file(&function(0, &[], &code))).err()
    };
    // 80 subjects, aborted 9 times, are 8 for each of the 90 instructions.
    assert_eq!(races(80, 9), None);
    assert_eq!(races(81, 9), Some(LoadError::Damaged("races nested too deeply")));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, ..crate::seeded() })]

    #[test]
    fn a_damaged_file_is_refused_or_valid(changes in vec(any::<(Index, u8)>(), 1..4)) {
        let mut data = ORIGINAL.to_vec();
        for (place, byte) in changes {
            *place.get_mut(&mut data) = byte;
        }
        if let Ok(program) = decode(&data) {
            prop_assert_eq!(verify(&program), Ok(()));
        }
    }

    #[test]
    fn any_instructions_are_refused_or_valid(code in vec((0..64_u32, 0..4_u32, 0..4_u32, 0..4_u32), 0..6)) {
        let words = code.into_iter().map(|(opcode, a, b, c)| opcode | a << 6 | b << 14 | c << 23);
        if let Ok(program) = decode(&file(&function(1, &[0], &words.chain([RETURN]).collect::<Vec<_>>()))) {
            prop_assert_eq!(verify(&program), Ok(()));
        }
    }
}
