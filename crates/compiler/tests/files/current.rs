//! Our own format.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use sgs_compiler::bytecode::{Constant, Origin, Program};
use sgs_compiler::file::{LoadError, decode, encode, extract, is_bytecode};
use sgs_compiler::{Dialect, listing, verify};

use crate::sample;

const FORMAT_1: &[u8] = include_bytes!("../fixtures/format-1.sgc");
const HEADER_SIZE: usize = 18;

/// Gives `body` a valid header, so that damage reaches the decoder.
fn sealed(body: &[u8]) -> Vec<u8> {
    let length = (HEADER_SIZE + body.len()) as u64;
    [&FORMAT_1[..6], &length.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body].concat()
}

#[test]
fn version_1_is_read_and_written() {
    assert_eq!(decode(FORMAT_1), Ok(sample::program()));
    assert_eq!(encode(&sample::program()), FORMAT_1);
}

#[test]
fn the_listing_shows_every_instruction() {
    assert_eq!(listing(&sample::program()), include_str!("../fixtures/format-1.txt"));
}

#[test]
fn source_is_not_taken_for_bytecode() {
    assert!(is_bytecode(FORMAT_1));
    assert!(!is_bytecode(b"SGS_PATH = '?';"));
    assert_eq!(decode(b"SGS"), Err(LoadError::NotBytecode));
}

#[test]
fn other_versions_are_named() {
    let message = |data: &[u8]| decode(data).unwrap_err().to_string();
    assert_eq!(message(b"SGS\0\0\x09\0\x08\x08\x01"), "made by SGScript 0.9.0; recompile it from its source");
    assert_eq!(message(b"SGS\0\xff\x02"), "unknown format version 2; recompile it from its source");
}

#[test]
fn every_cut_and_every_flipped_bit_is_noticed() {
    for length in 4..FORMAT_1.len() {
        assert_eq!(decode(&FORMAT_1[..length]), Err(LoadError::WrongSize));
    }
    assert_eq!(LoadError::WrongSize.reason(Dialect::V09), "incomplete file");
    for bit in 0..FORMAT_1.len() * 8 {
        let mut data = FORMAT_1.to_vec();
        data[bit / 8] ^= 1 << (bit % 8);
        assert!(decode(&data).is_err(), "bit {bit}");
    }
}

#[test]
fn a_count_cannot_exceed_the_input() {
    assert_eq!(decode(&sealed(b"\xff\xff\xff\xff\x0f")), Err(LoadError::Damaged("unexpected end")));
    assert_eq!(decode(&sealed(&[0xff; 11])), Err(LoadError::Damaged("number too large")));
}

#[test]
fn decoding_verifies() {
    let mut program = sample::program();
    program.functions[0].registers -= 1;
    let message = decode(&encode(&program)).unwrap_err().to_string();
    assert_eq!(message, "invalid code in function 0, instruction 1: register out of range");
}

#[test]
fn a_function_is_extracted_with_those_nested_in_it() {
    let program = sample::program();
    assert_eq!(extract(&program, 0), program);
    let outer = extract(&program, 1);
    assert_eq!(outer.functions[0].constants, [Constant::Function(1)]);
    assert_eq!(outer.functions[1..], program.functions[3..]);
    assert_eq!(verify(&outer), Ok(()));
    assert_eq!(verify(&extract(&program, 2)), Ok(()));
}

fn programs() -> impl Strategy<Value = Program> {
    let constant = prop_oneof![
        any::<i64>().prop_map(Constant::Int),
        any::<f64>().prop_map(Constant::Real),
        vec(any::<u8>(), 0..300).prop_map(Constant::String),
    ];
    let origin = any::<(u32, bool)>().prop_map(|(line, quiet)| Origin { line, quiet });
    let instruction = select(sample::program().functions.swap_remove(0).code);
    (vec((instruction, origin), 1..200), vec(constant, 0..20)).prop_map(|(code, constants)| {
        let (code, origins): (Vec<_>, Vec<_>) = code.into_iter().unzip();
        let mut program = sample::program_with(code);
        program.functions[0].origins[..origins.len()].copy_from_slice(&origins);
        program.functions[0].constants.extend(constants);
        program
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn programs_survive_a_round_trip(program in programs()) {
        prop_assert_eq!(decode(&encode(&program)), Ok(program));
    }

    #[test]
    fn damage_under_a_good_checksum_is_refused_or_valid(changes in vec(any::<(Index, u8)>(), 1..4)) {
        let mut body = FORMAT_1[HEADER_SIZE..].to_vec();
        for (place, byte) in changes {
            *place.get_mut(&mut body) = byte;
        }
        if let Ok(program) = decode(&sealed(&body)) {
            prop_assert_eq!(verify(&program), Ok(()));
        }
    }
}
