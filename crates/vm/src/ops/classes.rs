//! `class` and `new`. A class is a dict, and an instance is a dict whose metaobject is its class.

use crate::object::slots::MAX_IN_PLACE;
use crate::{Access, Context, Engine, Metamethod, Object, Result, Str, Table, Value, View};

/// The room in an instance whose constructor gives no better hint.
const DEFAULT_FIELDS: usize = 4;

impl Engine {
    /// An empty instance of `class`, with room for the fields that `constructor` sets.
    #[inline]
    pub(crate) fn new_instance(&self, class: &Object, constructor: Option<&Value>) -> Result<Table> {
        let fields = constructor.and_then(Value::as_function).map_or(0, |function| function.code().fields.get().into());
        let instance = Table::dict(self, if fields == 0 { DEFAULT_FIELDS } else { MAX_IN_PLACE.min(fields) })?;
        instance.set_metaobject(Some(class.clone()));
        instance.enable_metamethods(true);
        Ok(instance)
    }
}

impl Context {
    /// The class `name`, which inherits from the global `parent`.
    pub(crate) fn new_class(&self, name: &Str, parent: Option<&Str>) -> Result<Table> {
        let engine = self.engine();
        let class = Table::dict(engine, DEFAULT_FIELDS)?;
        // Classes rarely have the same members, so theirs are data rather than a shape.
        class.set(engine.name(Metamethod::Name).as_value(), name)?;
        engine.register_symbol(name, class.as_value())?;
        if let Some(parent) = parent {
            match self.global(parent).and_then(|parent| parent.as_object().cloned()) {
                Some(parent) => {
                    class.set_metaobject(Some(parent));
                    class.enable_metamethods(true);
                }
                None => {
                    _ = self.error(("Class '", name, "' cannot inherit from '", parent, "' - no such global object"))
                }
            }
        }
        Ok(class)
    }

    /// The first half of `new`: an empty instance of `class`, and the constructor to call on it. A function is
    /// itself the constructor of a plain dict. Anything else is an error, and stands in for the instance.
    pub(crate) fn instantiate(&self, class: &Value) -> Result<(Value, Option<Value>)> {
        if matches!(class.view(), View::Function(_) | View::Native(_)) {
            return Ok((Table::dict(self.engine(), DEFAULT_FIELDS)?.into(), Some(class.clone())));
        }
        let Some(class) = class.as_object() else {
            self.error("new: expected object");
            return Ok((class.clone(), None));
        };
        let constructor = self.find_member(class, self.engine().name(Metamethod::Construct), Access::Property);
        Ok((self.engine().new_instance(class, constructor.as_ref())?.into(), constructor))
    }
}
