//! The portable bytecode: what the compiler produces, what files hold, and what the VM lowers before it runs.
//!
//! A function works on a window of registers. Register 0 holds `this` (null in a plain call), the parameters follow,
//! then the other named variables, which start as null, and last the temporaries, which start unspecified. A variable
//! that a nested function captures lives in a [`Cell`] instead.
//!
//! A call's callee, `this` and arguments sit in consecutive temporaries, and the callee's frame is laid over them. So
//! a call leaves every register from its `base` upwards unspecified, apart from the results that it asked for.

/// The most registers and cells that one function may have together. The VM addresses a frame with 16 bits.
pub const MAX_REGISTERS: u32 = 32_000;

/// The most keys in an [`Instruction::NewDict`], and items in an [`Instruction::NewArray`]. A longer literal is filled
/// item by item, so that the size of a literal does not decide the size of a frame.
pub const MAX_LITERAL_ITEMS: u32 = 32;

/// A compiled source file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// The first is the file's top level. A function refers only to later ones, so there are no cycles, and no
    /// function is named by two others.
    pub functions: Vec<Function>,
}

/// One compiled function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    /// The name in backtraces: `<main>` for a top level, and empty for an anonymous function.
    pub name: Vec<u8>,
    /// The line of the definition.
    pub line: u32,
    /// Whether the body mentions `this`.
    pub uses_this: bool,
    /// The number of declared parameters.
    pub parameters: u32,
    /// The number of registers below the temporaries: `this`, the parameters and the other variables.
    pub variables: u32,
    /// The number of registers, temporaries included.
    pub registers: u32,
    /// The number of cells that come from the closure. They are the first cells.
    pub captures: u32,
    /// The number of cells, captures included. The others are made on entry, and hold null.
    pub cells: u32,
    /// The literal values that the code refers to.
    pub constants: Vec<Constant>,
    /// The instructions. Control never runs off the end.
    pub code: Vec<Instruction>,
    /// Where each instruction came from.
    pub origins: Vec<Origin>,
    /// The name of each register below `variables`, for debuggers. Empty if unknown.
    pub variable_names: Vec<Vec<u8>>,
    /// The name of each cell, for debuggers. Empty if unknown.
    pub cell_names: Vec<Vec<u8>>,
}

/// What the source says about an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The line, counted from 1.
    pub line: u32,
    /// Whether it stands under `@`, which silences its messages and those of whatever it calls.
    pub quiet: bool,
}

/// A literal value.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A real.
    Real(f64),
    /// Any bytes.
    String(Vec<u8>),
    /// An index into [`Program::functions`]. One with captures may only be used by [`Instruction::NewClosure`].
    Function(u32),
}

/// An index into a function's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

/// An index into [`Function::constants`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantId(pub u32);

/// An index into a function's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub u32);

/// An index into [`Function::code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// Where an instruction reads a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A register that keeps its value.
    Register(Register),
    /// A register that is not read again before it is written. The VM may move the value out, which saves a pair of
    /// count updates and lets a destructor run on time.
    Spent(Register),
    /// A constant.
    Constant(ConstantId),
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// `-x`
    Negate,
    /// `!x`
    Not,
    /// `~x`
    Invert,
    /// The value that `++` stores.
    Increment,
    /// The value that `--` stores.
    Decrement,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Modulo,
    /// `&`
    And,
    /// `|`
    Or,
    /// `^`
    Xor,
    /// `<<`
    ShiftLeft,
    /// `>>`
    ShiftRight,
    /// `<=>`
    Order,
}

/// An operator that compares two operands and gives a bool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `===`
    Same,
    /// `!==`
    NotSame,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

/// What a conditional jump asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// It converts to true.
    True,
    /// It converts to false.
    False,
    /// It is null.
    Null,
    /// It is not null.
    NotNull,
}

/// The two ways to name a member of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// `object[key]`
    Index,
    /// `object.key` and `object.(key)`
    Property,
}

/// The two ways to wait for several things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// `race`: the result becomes true if the subject is done.
    Any,
    /// `sync`: the result becomes false if the subject is not done.
    All,
}

/// One step of a function. Each reads all of its operands before it writes, so `to` may be one of them.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each instruction's comment describes its fields")]
pub enum Instruction {
    /// `to = from`
    Move { to: Register, from: Operand },
    /// `to = operator operand`
    Unary { operator: Unary, to: Register, operand: Operand },
    /// `to = left operator right`
    Binary { operator: Binary, to: Register, left: Operand, right: Operand },
    /// `to = left comparison right`
    Compare { comparison: Comparison, to: Register, left: Operand, right: Operand },
    /// Joins the text of two or more `parts`. If `to` is also the first part, the string may grow in place.
    Concat { to: Register, parts: Box<[Operand]> },

    /// Continues at `target`.
    Jump { target: Label },
    /// Continues at `target` if `value` passes `test`.
    JumpIf { test: Test, value: Operand, target: Label },
    /// Continues at `target` if `left comparison right` equals `outcome`.
    JumpIfCompare { comparison: Comparison, outcome: bool, left: Operand, right: Operand, target: Label },

    /// Reads the global with the string `name`. `_G`, `_R`, `_F` and `_T` are read this way too.
    GetGlobal { to: Register, name: ConstantId },
    /// Writes the global with the string `name`.
    SetGlobal { name: ConstantId, value: Operand },
    /// `to = cell`
    GetCell { to: Register, cell: Cell },
    /// `cell = value`
    SetCell { cell: Cell, value: Operand },
    /// `to = object[key]` or `to = object.(key)`
    Get { access: Access, to: Register, object: Operand, key: Operand },
    /// `object[key] = value` or `object.(key) = value`
    Set { access: Access, object: Operand, key: Operand, value: Operand },
    /// Prepares a method call: `base + 1 = object`, and `base = object.name` for the string `name`.
    GetMethod { base: Register, object: Operand, name: ConstantId },

    /// Calls `base`. `this` is `base + 1`, which is reserved but unread without `has_this`, and the `arguments` start
    /// at `base + 2`. Exactly `results` values are left from `base` on, padded with null.
    Call { base: Register, has_this: bool, arguments: u32, results: u32 },
    /// `new`: makes an instance of the class in `base`, calls its constructor, and leaves the instance in `base`.
    /// Two registers are reserved, and the `arguments` start at `base + 3`.
    Construct { base: Register, arguments: u32 },
    /// Leaves the function with `values`.
    Return { values: Box<[Operand]> },

    /// Makes an array of the `count` spent registers from `first`.
    NewArray { to: Register, first: Register, count: u32 },
    /// Appends `value` to an array literal.
    Append { array: Register, value: Operand },
    /// Makes a dict that pairs the distinct string `keys` with the spent registers from `first`.
    NewDict { to: Register, first: Register, keys: Box<[ConstantId]> },
    /// Makes an empty map.
    NewMap { to: Register },
    /// Makes a closure object from a `function` constant, with one of `cells` for each of its captures.
    NewClosure { to: Register, function: ConstantId, cells: Box<[Cell]> },
    /// Makes a class called `name`, which inherits from the global called `parent`, and registers it as a symbol.
    NewClass { to: Register, name: ConstantId, parent: Option<ConstantId> },
    /// Registers `value` as the symbol with the string `name`, which serialization writes in its place.
    RegisterSymbol { name: ConstantId, value: Operand },

    /// Starts a `foreach` over `source`. Its state takes two registers, `iterator` and the next.
    IterateStart { iterator: Register, source: Operand },
    /// Advances `iterator`. If there is another entry, stores its `key` and `value` and continues at `body`.
    IterateNext { iterator: Register, key: Option<Register>, value: Option<Register>, body: Label },

    /// Starts the clock that the timeouts of a `sync` or `race` are measured on.
    WaitStart,
    /// Updates `result` by whether `subject`, a thread, timeout or event, is done.
    WaitCheck { wait: Wait, result: Register, subject: Operand },
    /// Aborts `subject` if it is a thread: a loser of a `race`.
    AbortThread { subject: Operand },
    /// Suspends the thread, yielding nothing, and continues at `target` when it is resumed.
    WaitYield { target: Label },
}
