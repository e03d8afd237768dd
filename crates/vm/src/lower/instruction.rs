//! The private form of code, which is free to change.
//!
//! Code is a run of 16-byte words. An instruction is one word, followed by its caches and then its constants, which are
//! values, so everything that it needs lies beside it. An operand is the distance of its value, in units of eight
//! bytes, from the frame's base or, for a constant, from the instruction.
//!
//! An instruction says what it does twice. Its [`Kind`] is its whole meaning, which the general path carries out for
//! any operands. Its [`Op`] picks the fast path that the interpreter tries first.

use crate::interpreter::Op;
use crate::native::Direct;
use crate::object::keys::Keys;
use crate::object::{Interface, Layout, ObjectHeader};
use crate::value::Raw;
use crate::{Access, Binary, Comparison, Unary};
use sgs_compiler::bytecode::{Test, Wait};
use std::ptr::NonNull;

/// Sixteen bytes of code.
pub(crate) type Word = [u64; 2];

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) mode: u8,
    pub(crate) a: u16,
    pub(crate) b: u16,
    pub(crate) c: u16,
    /// The distance to a jump's target in bytes, or the number of entries in a list.
    pub(crate) extra: i32,
    /// Its length in words, without its list.
    pub(crate) words: u8,
    /// The length of the instruction before it, or 0 if that is not fused with it for being absent or long.
    pub(crate) previous: u8,
    pub(crate) kind: Kind,
}

macro_rules! kinds {
    ($($(#[$documentation:meta])* $name:ident $(($detail:ty))?,)*) => {
        /// What an instruction does. Unless it says otherwise, `a` is the result, and `b` and `c` are the operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            $($(#[$documentation])* $name $(($detail))?,)*
        }

        impl Kind {
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$name { .. } => stringify!($name),)*
                }
            }
        }
    };
}

kinds! {
    /// Lowers the running function, and goes to its start.
    Lower,
    Move,
    /// Releases `c` registers from `a`, which a call is about to be laid over.
    Clear,
    Unary(Unary),
    Binary(Binary),
    Compare(Comparison),
    /// Joins its list.
    Concat,
    Jump,
    JumpIf(Test),
    /// Jumps if the comparison equals `FLAG`.
    JumpIfCompare(Comparison),
    /// Reads the global named `c`. It is a [`GlobalSite`].
    GetGlobal,
    /// Writes `b` to the global named `c`. It is a [`GlobalSite`].
    SetGlobal,
    /// Puts a new cell in `a`.
    NewCell,
    /// Reads the cell in register `c`, or with `FLAG` the closure's capture number `c`.
    GetCell,
    /// Writes `b` to such a cell.
    SetCell,
    /// Reads `b[c]`. With a constant string key it is a [`FieldSite`].
    Get(Access),
    /// Writes `b` to `a[c]`. With a constant string key it is a [`StoreSite`].
    Set(Access),
    /// Puts `b.c` in `a`, and `b` in the next register. It is a [`MethodSite`].
    GetMethod,
    /// Calls `a` with `b` arguments for `c` results, and with `FLAG` a `this`. It has a [`CallCache`].
    Call,
    /// Replaces the class in `a` by an instance, and prepares the call of its constructor, or jumps over that.
    NewInstance,
    /// Returns its list, and releases `a` registers. With one entry that is a register, that is also `b`.
    Return,
    /// Takes `c` items from `b` on.
    NewArray,
    /// Appends `b` to `a`.
    Append,
    /// Takes values from `b` on for the keys in its list. It has a [`ShapeCache`].
    NewDict,
    NewMap,
    /// Makes a closure of `c` with the cells in its list.
    NewClosure,
    /// Makes the class `b`, which with `FLAG` inherits from `c`.
    NewClass,
    /// Registers `b` as the symbol `c`.
    RegisterSymbol,
    /// Starts a walk over `b` in `a` and the next register: an iterator and null, or a plain container and a [`Place`].
    IterateStart,
    /// Advances the walk in `a`, and jumps unless it has ended. With `FLAG` it stores the key in `c`, and with
    /// `OTHER_FLAG` the value in `b`.
    IterateNext,
    WaitStart,
    WaitCheck(Wait),
    AbortThread,
    /// Pauses like a call of `a` that gives no results, and has the same length.
    Yield,
}

impl Instruction {
    pub(crate) const CONSTANT_A: u8 = 1;
    pub(crate) const CONSTANT_B: u8 = 2;
    pub(crate) const CONSTANT_C: u8 = 4;
    /// `b` may be moved out of its register.
    pub(crate) const SPENT: u8 = 8;
    /// It stands under `@`.
    pub(crate) const QUIET: u8 = 16;
    pub(crate) const FLAG: u8 = 32;
    pub(crate) const OTHER_FLAG: u8 = 64;

    /// The length of every call, so that a return knows where to go on.
    pub(crate) const CALL_WORDS: usize = words::<CallCache>() + 1;

    #[inline(always)]
    pub(crate) fn has(&self, mode: u8) -> bool {
        self.mode & mode != 0
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.has(Self::QUIET)
    }

    /// Its length in words.
    #[inline(always)]
    pub(crate) fn length(&self) -> usize {
        let has_list = matches!(self.kind, Kind::Concat | Kind::Return | Kind::NewDict | Kind::NewClosure);
        usize::from(self.words) + if has_list { self.extra as usize } else { 0 }
    }
}

/// How many words a `T` takes.
pub(crate) const fn words<T>() -> usize {
    size_of::<T>().div_ceil(size_of::<Word>())
}

/// An entry of a list: a constant, or in place of its tag one of the markers below and then a number.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Entry {
    pub(crate) marker: u64,
    pub(crate) number: u64,
}

impl Entry {
    pub(crate) const REGISTER: u64 = 0x100;
    pub(crate) const SPENT_REGISTER: u64 = 0x101;
    pub(crate) const CAPTURE: u64 = 0x102;

    #[inline(always)]
    pub(crate) fn is_register(&self) -> bool {
        self.marker & !1 == Self::REGISTER
    }
}

/// How far a walk over a plain container has come, as the payload of an int.
#[derive(Clone, Copy)]
pub(crate) struct Place(pub(crate) u64);

impl Place {
    #[inline(always)]
    pub(crate) fn start(size: usize) -> Raw {
        Raw::int((size as i64) << 32)
    }

    #[inline(always)]
    pub(crate) fn position(self) -> usize {
        self.0 as u32 as usize
    }

    /// The size that the container must keep.
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// Where a global was during one epoch. Epoch 0 is never the present one.
#[repr(C)]
pub(crate) struct GlobalSite {
    pub(crate) epoch: u64,
    pub(crate) slot: *mut Raw,
    pub(crate) name: Raw,
}

/// Where two shapes keep a key, in bytes from their first value.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct OwnCache {
    pub(crate) entries: [(Layout, u32); 2],
}

impl OwnCache {
    pub(crate) const EMPTY: Self = Self { entries: [(Layout::NONE, 0); 2] };
}

/// What follows a read with a constant key.
#[repr(C)]
pub(crate) struct FieldSite {
    pub(crate) own: OwnCache,
    pub(crate) name: Raw,
}

/// What follows a method look-up: also where one kind of receiver inherited the method from during one epoch.
#[repr(C)]
pub(crate) struct MethodSite {
    pub(crate) field: FieldSite,
    pub(crate) layout: Layout,
    pub(crate) interface: *const Interface,
    pub(crate) metaobject: *const ObjectHeader,
    pub(crate) epoch: u64,
    pub(crate) slot: *mut Raw,
}

/// What follows a write with a constant key.
#[repr(C)]
pub(crate) struct StoreSite {
    pub(crate) field: FieldSite,
    /// A metaobject that had no `__setindex` during `epoch`.
    pub(crate) metaobject: *const ObjectHeader,
    pub(crate) epoch: u64,
    /// A shape without the key, and the shape with it.
    pub(crate) before: Layout,
    pub(crate) after: Option<NonNull<Keys>>,
}

/// The first native function that a call has met, and its short cut.
#[repr(C)]
pub(crate) struct CallCache {
    pub(crate) native: u64,
    pub(crate) direct: Option<Direct>,
}

/// The shape of the dicts that a literal makes, once it has made one.
#[repr(C)]
pub(crate) struct ShapeCache {
    pub(crate) shape: Option<NonNull<Keys>>,
}

#[test]
fn an_instruction_and_a_value_are_one_word_each() {
    assert_eq!([size_of::<Instruction>(), size_of::<Raw>(), size_of::<Entry>()], [size_of::<Word>(); 3]);
}
