//! Mode 2: records that each make a value or fill one in. The values are numbered as they are made, and later records
//! refer to them by number. A container is made empty and filled afterwards, which is how cycles are kept.

mod numbering;
mod read;
mod record;
mod write;

pub(super) use numbering::Numbering;
pub(super) use read::read;

/// Calls a global function that makes an object.
const OBJECT: u8 = b'O';
/// Makes a captured variable.
const VARIABLE: u8 = b'C';
/// Reserves the number of a closure.
const CLOSURE: u8 = b'Q';
/// Gives a closure its function.
const CLOSURE_FUNCTION: u8 = b'f';
/// Gives a closure one of its variables.
const CAPTURE: u8 = b'<';
/// Names the value that the data stands for.
const RESULT: u8 = b'R';
/// Makes a thread from the original's own stack and frames.
const ORIGINAL_THREAD: u8 = b'T';
/// Makes an empty thread.
const THREAD: u8 = b't';
/// Gives a thread its stack and frames.
const THREAD_STATE: u8 = b'u';

/// In place of a metaobject's number.
const NO_METAOBJECT: u32 = u32::MAX;
