//! Making arrays, dicts, closures and instances. The general path shares the functions.

use super::machine::{Constant, Machine, Register, Step, capture, give_up, peek, slot_at};
use crate::context::stack::take;
use crate::lower::Instruction;
use crate::lower::instruction::{Entry, ShapeCache};
use crate::object::shapes::KeySource;
use crate::object::slots::MAX_IN_PLACE;
use crate::value::Raw;
use crate::{Array, Closure, Engine, Metamethod, Result, Table, Value};

/// The room in `{}`, which is as a rule filled in next.
const EMPTY_DICT_ROOM: usize = 4;

/// An array of the `count` values from `first`, which it takes.
#[inline(never)]
pub(super) unsafe fn array(engine: &Engine, first: *mut Raw, count: usize) -> Result<Value> {
    let array = Array::with_capacity(engine, count)?;
    (0..count).for_each(|index| array.slots().push(take(first.add(index))));
    Ok(array.into())
}

/// The dict of the `NewDict` at `pc`, with the values from `first`, which it takes.
#[inline(never)]
pub(super) unsafe fn dict(engine: &Engine, pc: *mut Instruction, first: *mut Raw) -> Result<Value> {
    let count = (*pc).extra as usize;
    let Some(shape) = (*pc.add(1).cast::<ShapeCache>()).shape else { return dict_key_by_key(engine, pc, first) };
    let (shape, room) = (shape.as_ref(), if count == 0 { EMPTY_DICT_ROOM } else { count });
    let dict = Table::allocate(engine, shape.layout, engine.interfaces.dict, shape, room)?;
    (0..count).for_each(|index| dict.slots().slot(index).write(take(first.add(index))));
    dict.slots().len.set(count as u32);
    Ok(dict.into())
}

#[cold]
unsafe fn dict_key_by_key(engine: &Engine, pc: *mut Instruction, first: *mut Raw) -> Result<Value> {
    let (count, keys) = ((*pc).extra as usize, pc.add(2).cast::<Raw>());
    let dict = Table::dict(engine, count.clamp(EMPTY_DICT_ROOM, MAX_IN_PLACE))?;
    // The values move only once nothing can fail.
    (0..count).try_for_each(|index| dict.append(peek(keys.add(index)), Value::NULL, KeySource::Code))?;
    (0..count).for_each(|index| dict.slots().slot(index).write(take(first.add(index))));
    if dict.has_permanent_shape() {
        (*pc.add(1).cast::<ShapeCache>()).shape = Some(dict.keys().into());
    }
    Ok(dict.into())
}

/// The closure of the `NewClosure` at `pc`, in the frame at `base`.
#[inline(never)]
pub(super) unsafe fn closure(engine: &Engine, pc: *mut Instruction, base: *mut Raw) -> Result<Value> {
    let (function, cells) = (peek(pc.add(1).cast()).cast(), pc.add(2).cast::<Entry>());
    let cell_at = |index| match *cells.add(index) {
        Entry { marker: Entry::CAPTURE, number } => capture(base, number as usize),
        Entry { number, .. } => (*slot_at(base, number)).pointer(),
    };
    Ok(Closure::with_cells(engine, function, cell_at)?.into())
}

/// An instance of `class` and its constructor, if the class is plain and has one.
#[inline(never)]
unsafe fn instance(engine: &Engine, class: &Value) -> Option<(Table, Value)> {
    let class = class.as_object()?;
    let constructor = engine.inherited(class, engine.name(Metamethod::Construct))?.slot.as_ref()?;
    Some((engine.new_instance(class, Some(peek(constructor))).ok()?, peek(constructor).clone()))
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn new_array(&mut self) -> Step {
        self.produce(array(self.engine, self.b::<Register>(), self.instruction().c.into())?.into_raw(), 1)
    }

    #[inline(always)]
    pub(super) unsafe fn new_dict(&mut self) -> Step {
        let words = 2 + self.instruction().extra as usize;
        self.produce(dict(self.engine, self.pc, self.b::<Register>())?.into_raw(), words)
    }

    #[inline(always)]
    pub(super) unsafe fn new_closure(&mut self) -> Step {
        let words = self.length::<Register, Constant>() + self.instruction().extra as usize;
        self.produce(closure(self.engine, self.pc, self.base)?.into_raw(), words)
    }

    #[inline(always)]
    pub(super) unsafe fn new_instance(&mut self) -> Step {
        let class = self.a();
        if (*class.add(1)).is_counted() || (*class.add(2)).is_counted() {
            return give_up();
        }
        let Some((instance, constructor)) = instance(self.engine, peek(class)) else { return give_up() };
        class.add(1).write(constructor.into_raw());
        class.add(2).write(Value::from(&instance).into_raw());
        self.produce(Value::from(instance).into_raw(), 1)
    }
}
