//! Closures, and the cells that hold the variables they share.

use super::{Layout, Object, object_kind};
use crate::value::{Raw, Tag, handle};
use crate::{Engine, Function, Result, Value, ValueCell};
use std::cell::Cell;
use std::ptr::NonNull;

/// A captured variable, counted like a value.
#[repr(C)]
pub(crate) struct Variable {
    count: Cell<i32>,
    /// Whether the collector has counted the reference that it holds.
    pub(crate) visited: Cell<bool>,
    engine: NonNull<Engine>,
    pub(crate) value: ValueCell,
}

/// A new cell that holds `value`.
#[inline]
pub(crate) fn new_cell(engine: &Engine, value: Value) -> Result<Value> {
    let (count, visited, value) = (Cell::new(1), Cell::new(false), ValueCell::new(value));
    let cell = engine.heap.boxed(Variable { count, visited, engine: engine.into(), value })?;
    Ok(Value(Raw::from_pointer(Tag::Cell, cell.as_ptr())))
}

/// Frees a cell whose count has reached 0.
#[inline]
pub(crate) unsafe fn destroy_cell(cell: NonNull<Variable>) {
    // SAFETY: `new_cell` boxed it, and nothing refers to it any more.
    unsafe { cell.as_ref().engine.as_ref().heap.unbox(cell) }
}

impl Value {
    /// The variable, if this is a cell.
    #[inline(always)]
    pub(crate) fn as_cell(&self) -> Option<&Variable> {
        // SAFETY: the handle keeps the cell live.
        (self.0.tag == Tag::Cell).then(|| unsafe { &*self.0.pointer() })
    }
}

/// A counted reference to a variable that closures and frames share.
#[derive(Clone)]
pub struct SharedVariable(pub(crate) Value);

impl SharedVariable {
    /// A new variable that holds null.
    pub fn new(engine: &Engine) -> Result<Self> {
        new_cell(engine, Value::NULL).map(Self)
    }

    /// Its value.
    pub fn get(&self) -> Value {
        self.0.as_cell().map(|variable| variable.value.get()).unwrap_or_default()
    }

    /// Stores `value`.
    pub fn set(&self, value: Value) {
        if let Some(variable) = self.0.as_cell() {
            variable.value.set(value);
        }
    }

    /// Its identity.
    pub fn address(&self) -> usize {
        self.0.0.pointer::<Variable>().addr()
    }
}

/// A pointer to a cell follows it for each of the function's captures. None of them ever changes.
#[repr(C)]
pub(crate) struct ClosureBody {
    pub(crate) function: Function,
    pub(crate) cells: [*const Variable; 0],
}

handle! {
    /// A script function together with the variables that it captured.
    Closure(Object)
}
object_kind!(Closure);

impl Closure {
    /// A closure whose captures `cell_at` gives by number, as live cells.
    #[inline(always)]
    pub(crate) unsafe fn with_cells(
        engine: &Engine,
        function: &Function,
        cell_at: impl Fn(usize) -> *const Variable,
    ) -> Result<Self> {
        let captures = function.captures();
        let size = size_of::<ClosureBody>() + captures * size_of::<*const Variable>();
        let closure = Self(Object::allocate(engine, Layout::CLOSURE, engine.interfaces.closure, size)?);
        // SAFETY: the body was allocated with that much room, and the cells are live.
        unsafe {
            closure.body::<Function>().write(function.clone());
            for index in 0..captures {
                // These pointers are half the size of a value, so the bound on the heap does not cover their count.
                let cell = cell_at(index);
                crate::increment_count(&(*cell).count);
                closure.cells().add(index).write(cell);
            }
        }
        Ok(closure)
    }

    /// A closure with variables of its own, which hold null.
    pub fn new(engine: &Engine, function: &Function) -> Result<Self> {
        let mut cells = crate::List::new(&engine.heap);
        (0..function.captures()).try_for_each(|_| cells.push(new_cell(engine, Value::NULL)?))?;
        // SAFETY: there is a cell for each capture.
        unsafe { Self::with_cells(engine, function, |index| cells[index].0.pointer()) }
    }

    /// A closure that captures `variables`.
    ///
    /// # Panics
    /// If there is not one for each of the function's captures.
    pub fn with_variables(engine: &Engine, function: &Function, variables: &[SharedVariable]) -> Result<Self> {
        assert_eq!(variables.len(), function.captures());
        // SAFETY: there is a cell for each capture.
        unsafe { Self::with_cells(engine, function, |index| variables[index].0.0.pointer()) }
    }

    /// The variable that it captures as number `index`.
    pub fn shared_variable(&self, index: usize) -> Option<SharedVariable> {
        // SAFETY: the closure holds a count of a cell for each capture.
        let cell = || unsafe { Raw::from_pointer(Tag::Cell, *self.cells().add(index)).share() };
        (index < self.function().captures()).then(|| SharedVariable(cell()))
    }

    #[inline(always)]
    pub(crate) fn cells(&self) -> *mut *const Variable {
        self.body::<ClosureBody>().wrapping_add(1).cast()
    }

    /// Its code.
    #[inline(always)]
    pub fn function(&self) -> &Function {
        // SAFETY: the body starts with it.
        unsafe { &*self.body() }
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Variable> {
        // SAFETY: the closure holds a count of a cell for each capture.
        (0..self.function().captures()).map(|index| unsafe { &**self.cells().add(index) })
    }

    /// Each captured variable, with the number of closures and frames that share it. Its address is its identity.
    pub fn captured(&self) -> impl Iterator<Item = (&ValueCell, i32)> {
        self.variables().map(|variable| (&variable.value, variable.count.get()))
    }

    /// Breaks the cycles through a closure that the collector has doomed. It leaves alone the variables that live code
    /// shares, which the collector has visited.
    pub(super) fn clear(&self) {
        self.variables().filter(|variable| !variable.visited.get()).for_each(|variable| drop(variable.value.take()));
    }

    #[inline(always)]
    pub(super) unsafe fn drop_contents(&self) {
        // SAFETY: the caller is destroying the closure, which owns these counts.
        unsafe {
            for index in 0..self.function().captures() {
                drop(Value(Raw::from_pointer(Tag::Cell, self.cells().add(index).read())));
            }
            self.body::<Function>().drop_in_place();
        }
    }
}
