//! The records of mode 2, taken apart but not yet acted on.

use super::{CAPTURE, CLOSURE, CLOSURE_FUNCTION, OBJECT, ORIGINAL_THREAD, RESULT, THREAD, THREAD_STATE, VARIABLE};
use crate::serialize::bytes::{Fault, INDEX, Input, Loaded, PLAIN, PROPERTY, Plain, SYMBOL, member_access};
use sgs_vm::{Access, Dialect, Level, SavedFrame};

/// What the state of one of the original's threads starts with.
const ORIGINAL_THREAD_MARK: u32 = 0x5C05_7A7E;
/// The bit of its flags that says it has not started.
const ORIGINAL_NOT_STARTED: u32 = 0x0080;
/// The bytes in each of its frames.
const ORIGINAL_FRAME_SIZE: usize = 30;

/// The numbers in each frame of one of our threads.
const FRAME_NUMBERS: usize = 5;

/// A list of numbers.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a>(&'a [[u8; 4]]);

impl<'a> Numbers<'a> {
    #[inline]
    fn read(input: &mut Input<'a>, count: usize) -> Loaded<'a, Self> {
        Ok(Self(input.bytes(count.saturating_mul(4))?.as_chunks().0))
    }

    pub fn iter(self) -> impl Iterator<Item = u32> {
        self.0.iter().copied().map(u32::from_le_bytes)
    }

    pub fn frames(self) -> impl Iterator<Item = SavedFrame> {
        self.0.as_chunks::<FRAME_NUMBERS>().0.iter().map(|frame| {
            let [pause, pauses, arguments, registers, aborted] = frame.map(u32::from_le_bytes);
            SavedFrame { pause, pauses, arguments, registers, aborted: aborted != 0 }
        })
    }
}

pub(super) struct ThreadState<'a> {
    pub not_started: bool,
    pub minimum_level: Level,
    pub waited: f64,
    pub values: Numbers<'a>,
    pub variables: Numbers<'a>,
    pub frames: Numbers<'a>,
}

pub(super) enum Record<'a> {
    Plain(Plain<'a>),
    Symbol {
        name: u32,
    },
    Object {
        function: &'a [u8],
        arguments: Numbers<'a>,
        metaobject: u32,
        metamethods: bool,
    },
    Member {
        access: Access,
        owner: u32,
        key: u32,
        value: u32,
    },
    Variable {
        value: u32,
    },
    Closure,
    ClosureFunction {
        closure: u32,
        function: u32,
    },
    Capture {
        index: u32,
        closure: u32,
        variable: u32,
    },
    Thread,
    ThreadState {
        thread: u32,
        state: ThreadState<'a>,
    },
    /// None if it is in the middle of a call, at a place that only the original's own code has.
    OriginalThread(Option<ThreadState<'a>>),
    Result(u32),
}

impl<'a> Record<'a> {
    /// The next record, or None at the end.
    #[inline(always)]
    pub fn read(input: &mut Input<'a>) -> Loaded<'a, Option<Self>> {
        let Ok(tag) = input.byte() else { return Ok(None) };
        Ok(Some(match tag {
            PLAIN => Self::Plain(input.plain(Dialect::V14)?),
            SYMBOL => Self::Symbol { name: input.number()? },
            OBJECT => {
                let (count, length, metamethods) = (input.number()?, input.byte()?, input.byte()? != 0);
                let (metaobject, arguments) = (input.number()?, Numbers::read(input, count as usize)?);
                Self::Object { function: input.name(length)?, arguments, metaobject, metamethods }
            }
            INDEX | PROPERTY => {
                let [owner, key, value] = input.numbers()?;
                Self::Member { access: member_access(tag), owner, key, value }
            }
            VARIABLE => Self::Variable { value: input.number()? },
            // The original's count includes variables that the function does not capture.
            CLOSURE => input.number().map(|_| Self::Closure)?,
            CLOSURE_FUNCTION => Self::ClosureFunction { closure: input.number()?, function: input.number()? },
            CAPTURE => Self::Capture { index: input.number()?, closure: input.number()?, variable: input.number()? },
            THREAD => Self::Thread,
            THREAD_STATE => Self::ThreadState { thread: input.number()?, state: thread_state(input)? },
            ORIGINAL_THREAD => Self::OriginalThread(original_thread(input)?),
            RESULT => Self::Result(input.number()?),
            _ => return Err(Fault::Damaged),
        }))
    }
}

fn thread_state<'a>(input: &mut Input<'a>) -> Loaded<'a, ThreadState<'a>> {
    let ([not_started, level], waited) = (input.numbers()?, input.real()?);
    let [values, variables, frames] = input.numbers()?.map(|count| count as usize);
    Ok(ThreadState {
        not_started: not_started != 0,
        minimum_level: Level(level as i32),
        waited,
        values: Numbers::read(input, values)?,
        variables: Numbers::read(input, variables)?,
        frames: Numbers::read(input, frames.saturating_mul(FRAME_NUMBERS))?,
    })
}

fn original_thread<'a>(input: &mut Input<'a>) -> Loaded<'a, Option<ThreadState<'a>>> {
    let count = input.number()?;
    let values = Numbers::read(input, count as usize)?;
    let [ORIGINAL_THREAD_MARK, level, _, _, flags, _, _, _, frames, _] = input.numbers()? else {
        return Err(Fault::Damaged);
    };
    input.bytes((frames as usize).saturating_mul(ORIGINAL_FRAME_SIZE))?;
    Ok((frames == 0).then_some(ThreadState {
        not_started: flags & ORIGINAL_NOT_STARTED != 0,
        minimum_level: Level(level as i32),
        waited: 0.0,
        values,
        variables: Numbers(&[]),
        frames: Numbers(&[]),
    }))
}
