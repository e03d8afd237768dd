//! Script functions: lowered code, and what backtraces and serialization need to know about it.

use crate::lower::instruction::{Instruction, Word};
use crate::value::{Raw, Tag, handle};
use crate::{Engine, Failed, List, Result, Str, Value, WorkArea};
use sgs_compiler::bytecode::{self, Constant, Program};
use sgs_compiler::file;
use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::ptr::NonNull;

/// Every frame has this many registers, so that a return can test them all at once.
pub(crate) const MIN_FRAME_SIZE: usize = 5;

/// The line of the instructions from `word` on.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) word: u32,
    pub(crate) line: u32,
}

/// What lowering makes of a function.
pub(crate) struct Body {
    /// The instructions with their caches and constants, which the interpreter changes in place.
    pub(crate) words: List<Cell<Word>>,
    /// The counts of the constants in `words`.
    pub(crate) _constants: List<Value>,
    pub(crate) origins: List<Origin>,
}

#[repr(C)]
pub(crate) struct Code {
    /// First, where C looks for it.
    pub(crate) count: Cell<i32>,
    pub(crate) parameters: u32,
    /// `parameters`, or -1 if it has captures. One comparison then tells a call both that there are no extra
    /// arguments and that no closure is needed.
    pub(crate) bare_parameters: i32,
    /// The registers that must start as null, if they get no argument.
    pub(crate) variables: u32,
    pub(crate) frame_size: u32,
    pub(crate) captures: u32,
    /// The first instruction of the body, or until there is one, the instruction that makes it.
    pub(crate) start: Cell<*mut Instruction>,
    pub(crate) body: OnceCell<Body>,
    /// The functions among its constants, in order.
    pub(crate) nested: List<Value>,
    pub(crate) name: Str,
    pub(crate) file: Str,
    /// The whole program in the bytecode file format, and this function's place in it.
    pub(crate) image: Str,
    pub(crate) index: u32,
    pub(crate) place: Range<usize>,
    pub(crate) line: u32,
    /// How many fields it gives `this`, which as a constructor says how large to make the instance.
    pub(crate) fields: Cell<u8>,
    pub(crate) uses_this: bool,
    pub(crate) engine: NonNull<Engine>,
    /// The next function to free, while a nest of them is being freed.
    pub(crate) next_dead: Option<NonNull<Code>>,
}

impl Code {
    #[inline(always)]
    pub(crate) fn start(&self) -> *mut Instruction {
        self.start.get()
    }

    /// The instruction at `pc`, if it is in this function, and where it came from.
    pub(crate) fn locate(&self, pc: *const Instruction) -> Option<(Origin, Instruction)> {
        let Body { words, origins, .. } = self.body.get()?;
        let word = pc.addr().checked_sub(self.start().addr())? / size_of::<Instruction>();
        let after = origins.partition_point(|origin| origin.word as usize <= word);
        // SAFETY: a frame's `pc` is always at an instruction, never at a cache or a constant.
        let instruction = unsafe { words.get(word)?.as_ptr().cast::<Instruction>().read() };
        Some((*origins.get(after.checked_sub(1)?)?, instruction))
    }
}

handle! {
    /// A script function, without any captured variables.
    Function(Value)
}

impl Function {
    pub(crate) fn new(engine: &Engine, code: Code) -> Result<Self> {
        Ok(Self(Value(Raw::from_pointer(Tag::Function, engine.heap.boxed(code)?.as_ptr()))))
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> &Code {
        // SAFETY: the handle keeps the code live.
        unsafe { &*self.0.0.pointer() }
    }

    /// Its name, which is empty if it is anonymous.
    pub fn name(&self) -> &Str {
        &self.code().name
    }

    /// The file that it was loaded from.
    pub fn file(&self) -> &Str {
        &self.code().file
    }

    /// The line of its definition.
    pub fn line(&self) -> u32 {
        self.code().line
    }

    /// The number of declared parameters.
    pub fn parameters(&self) -> usize {
        self.code().parameters as usize
    }

    /// The number of variables that it takes from a closure.
    #[inline(always)]
    pub fn captures(&self) -> usize {
        self.code().captures as usize
    }

    /// Whether its body mentions `this`.
    pub fn uses_this(&self) -> bool {
        self.code().uses_this
    }

    /// The bytecode file of the program that it belongs to, and its index there.
    pub fn image(&self) -> (&Str, u32) {
        (&self.code().image, self.code().index)
    }

    /// The portable bytecode of this function alone. Its constants name nested functions by their places in the image.
    pub fn bytecode(&self, area: WorkArea) -> Result<bytecode::Function> {
        area.ensure_room_to_compile(self.code().place.len())?;
        self.decode()
    }

    fn decode(&self) -> Result<bytecode::Function> {
        file::decode_function(&self.code().image[self.code().place.clone()]).map_err(|_| Failed)
    }

    /// The portable bytecode of this function, which comes first, and of those nested in it. Only they are decoded.
    pub fn extract(&self, area: WorkArea) -> Result<Program> {
        // SAFETY: the engine outlives its functions.
        let engine = unsafe { self.code().engine.as_ref() };
        let (mut sources, mut size, mut visited) = (List::new(&engine.heap), 0, 0);
        sources.push(self.clone())?;
        while let Some(source) = sources.get(visited).cloned() {
            sources.extend(source.code().nested.iter().filter_map(Value::as_function).cloned())?;
            (size, visited) = (size + source.code().place.len(), visited + 1);
        }
        area.ensure_room_to_compile(size)?;
        // Both loops meet the nested functions in the order of the constants.
        let (mut functions, mut numbered) = (Vec::with_capacity(sources.len()), 0);
        for source in engine.watch().over(sources.iter()) {
            let mut function = source?.decode()?;
            for constant in &mut function.constants {
                if let Constant::Function(index) = constant {
                    numbered += 1;
                    *index = numbered;
                }
            }
            functions.push(function);
        }
        Ok(Program { functions })
    }

    /// [`Self::extract`] for a tool, which may keep the result because no script can make it hold several.
    pub fn program(&self) -> Option<Program> {
        // SAFETY: the engine outlives its functions.
        unsafe { self.code().engine.as_ref() }.current().with_work_area(|area| self.extract(area).ok())
    }
}

/// Frees a function whose count has reached 0, and without recursion those nested in it.
pub(crate) unsafe fn destroy(code: NonNull<Code>) {
    let mut next = Some(code);
    while let Some(mut code) = next {
        // SAFETY: nothing refers to a dead function. A nested one is dead if this was its last count.
        unsafe {
            next = code.as_ref().next_dead;
            crate::object::weak::expire_address(code.as_ref().engine.as_ref(), code.as_ptr().cast());
            drop(code.as_mut().body.take());
            while let Some(constant) = code.as_mut().nested.pop() {
                if constant.reference_count() == Some(1) {
                    let mut nested = NonNull::new_unchecked(constant.into_raw().pointer::<Code>());
                    nested.as_mut().next_dead = next.replace(nested);
                }
            }
            code.as_ref().engine.as_ref().heap.unbox(code);
        }
    }
}
