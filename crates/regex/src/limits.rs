//! The limits that keep a pattern from exhausting the host's time, stack or memory.

/// Captures per match, the whole match included, as `\1` to `\9` can name no more. Later groups only group.
pub const MAX_CAPTURES: usize = 10;

/// Bytes in a pattern. The compiled form is proportional to the text, so this bounds it too.
pub const MAX_PATTERN_BYTES: usize = 65_536;

/// Groups inside groups. The parser and both compilers recurse on them, which takes up to 40 KB of stack.
pub const MAX_GROUP_DEPTH: usize = 64;

/// Digits in a count such as `{3}`, as in the original.
pub const MAX_COUNT_DIGITS: usize = 8;

/// Steps that any search may take, however short its subject: a fraction of a second.
pub const BASE_STEPS: usize = 20_000_000;

/// Steps added for each byte of the subject, so that a long subject alone never exhausts the budget.
pub const STEPS_PER_BYTE: usize = 256;

/// Choices and undo records that the backtracker may hold at once: 12 MB.
pub const MAX_BACKTRACK_ENTRIES: usize = 1 << 19;

/// Bytes of automaton states. Counts are unrolled there, so a short pattern can ask for any number.
pub const MAX_AUTOMATON_BYTES: usize = 256 * 1024;

/// How many steps a call takes, in all its matches together, before it asks its caller whether to go on: some tens of microseconds.
pub const STEPS_BETWEEN_POLLS: usize = 16_384;

/// How many bytes a search scans before it asks too. Those that it only skips are not steps.
pub const BYTES_BETWEEN_POLLS: usize = 256 << 10;

/// The memory that building and running the largest automaton takes.
pub const AUTOMATON_WORKING_BYTES: usize = 16 * MAX_AUTOMATON_BYTES;

/// The memory that compiling takes for each byte of a pattern.
pub const COMPILED_BYTES_PER_BYTE: usize = 192;
