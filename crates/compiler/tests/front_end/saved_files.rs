//! Encodings, line ends and the bytes of literals.

use sgs_compiler::bytecode::Constant;

use crate::{accepted, refusal};

const CLEAN: &str = "// é\ns = 'one\u{1}two\\\u{1}three'; /* a\nb */\nr = \"\"\"\u{1}𝄞\u{1}\"\"\";\nprint s, r;\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn first_string(source: &[u8]) -> Vec<u8> {
    match accepted(source).functions.remove(0).constants.remove(0) {
        Constant::String(bytes) => bytes,
        other => panic!("{other:?} is no string"),
    }
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    // The line ends inside literals are data, so they are the same in every version.
    const KEPT: &str = "\u{1}";
    let clean = accepted(CLEAN.replace(KEPT, "\n"));
    for first_line in ["// é", "#!/usr/bin/env sgsvm"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = CLEAN.replace("// é", first_line).replace('\n', line_end).replace(KEPT, "\n");
            let marked = format!("\u{FEFF}{text}");
            assert_eq!(accepted(&text), clean);
            assert_eq!(accepted(&marked), clean);
            assert_eq!(accepted(utf16(&marked, u16::to_le_bytes)), clean);
            assert_eq!(accepted(utf16(&marked, u16::to_be_bytes)), clean);
        }
    }
}

#[test]
fn a_literal_keeps_its_line_ends() {
    assert_eq!(first_string(b"x = 'a\r\nb\rc';\r\n"), b"a\r\nb\rc");
    assert_eq!(first_string(b"x = 'a\r\nb\rc';\r"), b"a\r\nb\rc");
    assert_eq!(first_string(b"x = 'a\r\nb\rc';\n"), b"a\r\nb\rc");
    assert_eq!(first_string(b"x = 'a\r\nb\rc';"), b"a\r\nb\rc");
    assert_eq!(first_string(b"x = '\xE9\xFF\0\\r\\n';\r\n"), b"\xE9\xFF\0\r\n");
}

#[test]
fn resolves_escapes() {
    assert_eq!(first_string(br"x = '\a\b\f\n\r\t\v\\\'\q\8';"), b"\x07\x08\x0C\n\r\t\x0B\\'q8");
    assert_eq!(first_string(br"x = '\x41\x4g\0\1234\400';"), b"Ax4g\0S4\x10\0");
    assert_eq!(first_string(br"x = '''\n'\''';"), br"\n'\");
}

#[test]
fn names_an_encoding_that_it_cannot_read() {
    let utf32 = |text: &str, bytes: fn(u32) -> [u8; 4]| text.chars().flat_map(|c| bytes(c.into())).collect::<Vec<_>>();
    for text in ["x = 1;", "\u{FEFF}x = 1;"] {
        for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_eq!(refusal(utf32(text, bytes)), "[line 1] Source is encoded as UTF-32; save it as UTF-8");
        }
    }
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        assert!(refusal(utf16("x = 1;", bytes)).contains("UTF-16 without a byte-order mark"));
    }
    assert_eq!(refusal(b"\xFF\xFE\n\0\x00\xD8;\0"), "[line 2] Source is not valid UTF-16");
    assert_eq!(refusal(b"\xFF\xFE;\0;"), "[line 1] Source is not valid UTF-16");
}
