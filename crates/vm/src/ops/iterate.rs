//! Iterators: objects with a `getnext` callback.

use crate::object::Layout;
use crate::object::cursor::Cursor;
use crate::{Context, Conversion, GETNEXT_KEY, GETNEXT_VALUE, ObjectType, Reply, Result, Status, Value};
use std::ffi::c_int;

impl Context {
    /// The iterator of `source`, or an error.
    pub fn iterator(&self, source: &Value) -> Result<Value> {
        if let Some(container) =
            source.as_object().filter(|object| object.is_builtin() && object.as_closure().is_none())
        {
            return Cursor::over(container);
        }
        let can_advance = |iterator: &Value| iterator.as_object().is_some_and(|it| it.interface().getnext.is_some());
        source
            .as_object()
            .and_then(|object| self.ask_to_convert(object, Conversion::ITERATOR))
            .filter(|iterator| !self.speaks_v09() || can_advance(iterator))
            .ok_or_else(|| self.not_iterable(source))
    }

    /// Reports that `source` has no iterator.
    #[cold]
    pub fn not_iterable(&self, source: &Value) -> crate::Failed {
        match source.as_object() {
            None => self.error(("Variable of type '", source.type_of().name(), "' doesn't have an iterator")),
            Some(_) if self.speaks_v09() => {
                self.error(("Object [", crate::Address(source.payload()), "] doesn't have an iterator"))
            }
            Some(object) => self.error(("Object '", object.interface_name(), "' doesn't have an iterator")),
        }
    }

    /// [`Self::advance_iterator`] for a loop in a library function. It fails if the script must stop. The host's iterator
    /// may never end, so each of its items takes a step, as a round of a `foreach` does.
    pub fn next_entry(&self, iterator: &Value) -> Result<bool> {
        self.watch().check()?;
        let has_entry = self.advance_iterator(iterator)?;
        if has_entry && iterator.as_object().is_some_and(|object| object.layout() == Layout::HOST) {
            self.engine().step()?;
        }
        Ok(has_entry)
    }

    /// Moves `iterator` to its next entry. False at the end.
    pub fn advance_iterator(&self, iterator: &Value) -> Result<bool> {
        let object = iterator.as_object().ok_or_else(|| match self.speaks_v09() {
            true => self.lost_place(false),
            false => self.error("iterator is not an object"),
        })?;
        let is_array = std::ptr::eq(object.interface_pointer(), self.engine().interfaces.array_iterator);
        self.try_advance_iterator(iterator).map_err(|_| self.lost_place(is_array))
    }

    /// Like [`Self::advance_iterator`], but it says why it failed and reports nothing.
    pub fn try_advance_iterator(&self, iterator: &Value) -> Reply<bool> {
        let object = iterator.as_object().ok_or(Status::INVALID)?;
        if let Some(cursor) = Cursor::of(object) {
            return cursor.advance(self);
        }
        let getnext = object.interface().getnext.ok_or(Status::NOT_SUPPORTED)?;
        // SAFETY: the callback is the object's own.
        Ok(self.ask(self.object_argument(), &[], |vm| unsafe { getnext(vm, object.as_pointer(), 0) })?.0 > 0)
    }

    /// Reports that an iteration cannot go on, as a rule because its container has changed size.
    #[cold]
    pub(crate) fn lost_place(&self, is_array: bool) -> crate::Failed {
        match (self.speaks_v09(), is_array) {
            (true, true) => crate::Failed,
            (true, false) => self.error("Failed to retrieve data from iterator"),
            (false, true) => self.error("array changed size during iteration"),
            (false, false) => self.error("failed to advance iterator"),
        }
    }

    /// The key and value that `iterator` is at. One that is not wanted is null.
    pub fn iterator_entry(&self, iterator: &Value, want_key: bool, want_value: bool) -> Result<(Value, Value)> {
        let object = iterator.as_object().ok_or_else(|| self.error("iterator is not an object"))?;
        if let Some((key, value)) = Cursor::of(object).and_then(|cursor| cursor.entry(self).ok()) {
            return Ok((want_key.then_some(key).into(), want_value.then_some(value).into()));
        }
        let wanted = (c_int::from(want_key) * GETNEXT_KEY) | (c_int::from(want_value) * GETNEXT_VALUE);
        let mut entry = (wanted == 0).then(Default::default);
        if let Some(getnext) = object.interface().getnext.filter(|_| wanted != 0) {
            let _ = self.ask(self.object_argument(), &[], |vm| {
                // SAFETY: the callback is the object's own.
                let code = unsafe { getnext(vm, object.as_pointer(), wanted) };
                let take = |is_wanted| if is_wanted { self.pop() } else { Some(Value::NULL) };
                entry = take(want_value).and_then(|value| Some((take(want_key)?, value))).filter(|_| code >= 0);
                code
            });
        }
        entry.ok_or_else(|| {
            self.error((if self.speaks_v09() { "Failed" } else { "failed" }, " to retrieve data from iterator"))
        })
    }

    /// Hands each key and value of `source` to `visit`, as a `foreach` would.
    pub fn for_each(&self, source: &Value, mut visit: impl FnMut(Value, Value) -> Result<()>) -> Result<()> {
        let iterator = self.iterator(source)?;
        while self.advance_iterator(&iterator)? {
            self.engine().step()?;
            let (key, value) = self.iterator_entry(&iterator, true, true)?;
            visit(key, value)?;
        }
        Ok(())
    }
}
