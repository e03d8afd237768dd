//! Turning a program into functions, each of which is lowered when it is first called.
//!
//! Most functions of a large program never run, and the lowered form is several times the size of the portable one. So
//! a function starts as a place in the program's encoded image, which serialization needs anyway.

use super::instruction::{Instruction, Kind};
use super::{Lowering, frame_size};
use crate::function::{Body, Code};
use crate::interpreter::Op;
use crate::work_area::DECODED_BYTES_PER_BYTE;
use crate::{Context, Failed, Function, Result, Value};
use sgs_compiler::bytecode::{self, Constant, Program};
use sgs_compiler::file;
use std::cell::{Cell, OnceCell};

/// Where a call of a function without a body lands, so that calls need not test for one. It has no fast path and no
/// cache, so nothing writes to it.
static LOWER: Instruction =
    Instruction { op: Op::General, mode: 0, a: 0, b: 0, c: 0, extra: 0, words: 1, previous: 0, kind: Kind::Lower };

/// Makes the functions of a program, and returns the first.
///
/// # Safety
/// The program has passed the verifier. The interpreter checks none of what that does.
pub(crate) unsafe fn program(vm: &Context, program: &Program, file: &[u8]) -> Result<Function> {
    vm.watch().check()?;
    let (image, places) = file::encode_with_places(program);
    let (file, image) = (vm.name(file)?, vm.string(&image)?);
    let mut functions = vm.list();
    functions.resize(program.functions.len(), Value::NULL)?;
    // A function refers only to later ones.
    for (index, (function, place)) in program.functions.iter().zip(places).enumerate().rev() {
        vm.watch().check()?;
        let mut nested = vm.list();
        for constant in &function.constants {
            if let Constant::Function(index) = *constant {
                nested.push(functions[index as usize].clone())?;
            }
        }
        let code = Code {
            count: Cell::new(1),
            parameters: function.parameters,
            bare_parameters: if function.captures == 0 { function.parameters as i32 } else { -1 },
            variables: function.variables,
            frame_size: frame_size(function),
            captures: function.captures,
            start: Cell::new((&raw const LOWER).cast_mut()),
            body: OnceCell::new(),
            nested,
            name: vm.name(&function.name)?,
            file: file.clone(),
            image: image.clone(),
            index: index as u32,
            place,
            line: function.line,
            fields: Cell::new(0),
            uses_this: function.uses_this,
            engine: vm.engine,
            next_dead: None,
        };
        functions[index] = Function::new(vm.engine(), code)?.into();
    }
    // The first is about to run, and need not be read back.
    let first = functions.first().and_then(Value::as_function).ok_or(Failed)?;
    first.code().lower(vm, &program.functions[0])?;
    Ok(first.clone())
}

impl Code {
    /// Makes its body if it has none. That runs no script, and fails only when the script must stop.
    #[inline(always)]
    pub(crate) fn ensure_lowered(&self, vm: &Context) -> Result<()> {
        if self.body.get().is_some() { Ok(()) } else { self.lower_from_image(vm) }
    }

    #[cold]
    fn lower_from_image(&self, vm: &Context) -> Result<()> {
        let bytes = &self.image[self.place.clone()];
        // The memory cap has no say: it allowed the whole program in this form when that was loaded.
        let has_room = sgs_compiler::process_has_room(bytes.len().saturating_mul(DECODED_BYTES_PER_BYTE));
        let lowered = has_room && file::decode_function(bytes).is_ok_and(|function| self.lower(vm, &function).is_ok());
        // Whatever failed, the script must not come back to try again.
        if lowered { Ok(()) } else { vm.watch().check().and_then(|()| Err(vm.engine().heap.exhausted())) }
    }

    fn lower(&self, vm: &Context, function: &bytecode::Function) -> Result<()> {
        let mut lowering = Lowering::new(vm, function, &self.nested)?;
        lowering.lower_code(vm)?;
        let Lowering { constants, out, fields_of_this, .. } = lowering;
        let body = self.body.get_or_init(|| Body { words: out.words, _constants: constants, origins: out.origins });
        self.start.set(body.words.as_ptr().cast_mut().cast());
        self.fields.set(fields_of_this);
        Ok(())
    }
}
