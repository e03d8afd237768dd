//! Saying why SGSON could not be read.

use sgs_compiler::count_line_ends;
use sgs_vm::{Context, Failed, Level};

/// How many bytes of the text a message quotes.
const QUOTED_BYTES: usize = 8;

/// Why text could not be read. Positions count the bytes of UTF-8 after any byte-order mark.
pub(super) enum Fault {
    /// It goes wrong at this byte.
    At(usize),
    /// It ends too soon.
    Unfinished,
    Reported,
}

impl From<Failed> for Fault {
    fn from(_: Failed) -> Self {
        Self::Reported
    }
}

impl Fault {
    /// Reports the original's message. In a text of one line its position is the column. For any other text, the line
    /// and the column follow.
    pub(super) fn report(&self, vm: &Context, text: &[u8], level: Level) -> Failed {
        // The original blames the first byte for a text that ends too soon.
        let (position, place) = match *self {
            Self::At(position) => (position, position),
            Self::Unfinished => (0, text.trim_ascii_end().len()),
            Self::Reported => return Failed,
        };
        let rest = text.get(position..).unwrap_or_default();
        let quoted = &rest[..rest.iter().take(QUOTED_BYTES).take_while(|&&byte| byte != 0).count()];
        let original = ("failed to parse SGSON (position ", position, ", ", quoted, "...");
        if count_line_ends(text) == 0 {
            return vm.message(level, original);
        }
        let before = text.get(..place).unwrap_or(text);
        let line_start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1);
        let (line, column) = (1 + count_line_ends(before), 1 + before.len() - line_start);
        vm.message(level, (original, ") at line ", line, ", column ", column))
    }
}
