//! Pins the sizes of the core types on 64-bit targets. A change here changes the memory that every script takes.

use crate::context::frame::Frame;
use crate::lower::Instruction;
use crate::object::array::ArrayBody;
use crate::object::closure::{ClosureBody, Variable};
use crate::object::table::TableBody;
use crate::{Context, ObjectHeader, Result, Str, Value, string};

#[test]
fn values_and_instructions_are_two_words() {
    assert_eq!([size_of::<Value>(), size_of::<Str>(), size_of::<Instruction>()], [16; 3]);
    assert_eq!([size_of::<Option<Value>>(), size_of::<Result<Value>>()], [16; 2]);
}

#[test]
fn headers_are_those_of_the_c_api() {
    assert_eq!(size_of::<string::Header>(), 12);
    assert_eq!(size_of::<ObjectHeader>(), 56);
}

#[test]
fn bodies_are_small() {
    assert_eq!([size_of::<ArrayBody>(), size_of::<TableBody>()], [24; 2]);
    assert_eq!(size_of::<ClosureBody>(), 16);
    assert_eq!(size_of::<Variable>(), 32);
}

#[test]
fn calls_and_coroutines_are_cheap() {
    assert!(size_of::<Frame>() <= 80, "{}", size_of::<Frame>());
    assert!(size_of::<Context>() <= 400, "{}", size_of::<Context>());
}
