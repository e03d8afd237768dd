//! Arrays, dicts and maps behind one type, for the functions that take any of them.

use sgs_vm::native::Parse;
use sgs_vm::{Array, Context, List, Object, Result, Table, Value};

/// An array, a dict or a map. The keys of an array are its indices.
#[derive(Clone)]
pub enum Container {
    /// An array.
    Array(Array),
    /// A dict or a map.
    Table(Table),
}

impl Parse for Container {
    const EXPECTED: &'static str = "array / dict / map";

    fn parse(_: &Context, value: Value) -> Option<Self> {
        Self::of(&value)
    }
}

impl Container {
    /// The container in `value`, if it is one.
    pub fn of(value: &Value) -> Option<Self> {
        value.as_array().cloned().map(Self::Array).or_else(|| value.as_table().cloned().map(Self::Table))
    }

    /// The container as an object.
    pub fn object(&self) -> &Object {
        match self {
            Self::Array(array) => array,
            Self::Table(table) => table,
        }
    }

    /// The container as a value.
    pub fn value(&self) -> &Value {
        self.object().as_value()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        match self {
            Self::Array(array) => array.len(),
            Self::Table(table) => table.len(),
        }
    }

    /// The key and value at `position`.
    pub fn entry(&self, position: usize) -> Option<(Value, Value)> {
        match self {
            Self::Array(array) => Some((position.into(), array.get(position)?)),
            Self::Table(table) => Some((table.key_at(position)?, table.value_at(position)?)),
        }
    }

    /// The entries, for a loop that runs a script's code. An array is read as the loop goes, but never past its present
    /// size. A table is copied first, since removing one of its entries moves another.
    pub fn entries(&self) -> Result<impl Iterator<Item = Result<(Value, Value)>> + use<>> {
        let mut copied = List::new(self.object().engine().heap());
        if let Self::Table(table) = self {
            copied.reserve(table.len())?;
            copied.try_extend(table.entries())?;
        }
        let source = self.clone();
        let entry = move |position| match source {
            Self::Array(_) => source.entry(position),
            Self::Table(_) => copied.get(position).cloned(),
        };
        Ok(self.object().engine().watch().over((0..self.len()).map_while(entry)))
    }

    /// The entries as they are when the loop gets to each, but never more than there are now.
    pub fn into_entries(self) -> impl Iterator<Item = Result<(Value, Value)>> {
        self.object().engine().watch().over((0..self.len()).map_while(move |position| self.entry(position)))
    }

    /// An empty container of the same kind, with room for `capacity` entries.
    pub fn empty_like(&self, capacity: usize) -> Result<Self> {
        let engine = self.object().engine();
        Ok(match self {
            Self::Array(_) => Self::Array(Array::with_capacity(engine, capacity)?),
            Self::Table(table) if table.is_map() => Self::Table(Table::map(engine, capacity)?),
            Self::Table(_) => Self::Table(Table::dict(engine, capacity)?),
        })
    }

    /// Appends `value` to an array, or stores it under `key`, which for a dict must be a string.
    pub fn add(&self, key: &Value, value: Value) -> Result<()> {
        match self {
            Self::Array(array) => array.push(value),
            Self::Table(table) => table.set(key, value),
        }
    }

    /// Removes every entry.
    pub fn clear(&self) {
        match self {
            Self::Array(array) => array.clear(),
            Self::Table(table) => table.clear(),
        }
    }
}

/// `key` as `table` stores it: a dict's keys are strings.
pub fn key_for(vm: &Context, table: &Table, key: Value) -> Result<Value> {
    if table.is_map() {
        return Ok(key);
    }
    let refuse = || vm.warn(("a dict cannot have a key of type ", key.type_of().name()));
    Ok(vm.parse_string(&key).ok_or_else(refuse)?.into())
}

/// A dict of `fields`.
pub fn record<const N: usize>(vm: &Context, fields: [(&str, Value); N]) -> Result<Table> {
    let record = Table::dict(vm.engine(), N)?;
    fields.into_iter().try_for_each(|(name, value)| record.set_named(name, value))?;
    Ok(record)
}

/// Gives `copy` the class of `original`.
pub fn copy_class(original: &Object, copy: &Object) {
    copy.set_metaobject(original.metaobject());
    copy.enable_metamethods(original.has_metamethods());
}

/// The containers that a value leads to, each once, numbered in the order in which they were met. Reading them back by
/// number while adding their members walks a graph of any depth without recursion.
pub struct Reached(Table);

impl Reached {
    /// None so far.
    pub fn new(vm: &Context) -> Result<Self> {
        Table::map(vm.engine(), 0).map(Self)
    }

    /// Every container that `root` leads to, through keys and values.
    pub fn from_root(vm: &Context, root: &Value) -> Result<Self> {
        let reached = Self::new(vm)?;
        reached.meet(root)?;
        for container in reached.iter() {
            for entry in container.into_entries() {
                let (key, value) = entry?;
                reached.meet(&key)?;
                reached.meet(&value)?;
            }
        }
        Ok(reached)
    }

    /// Adds `value`, if it is a container that is not there yet.
    pub fn meet(&self, value: &Value) -> Result<()> {
        if Container::of(value).is_some() { self.0.set(value, Value::NULL) } else { Ok(()) }
    }

    /// The number of `value`, if it has been met.
    pub fn number_of(&self, value: &Value) -> Option<usize> {
        value.as_object().and_then(|_| self.0.position(value))
    }

    /// The containers in order, those that are added on the way included.
    pub fn iter(&self) -> impl Iterator<Item = Container> {
        (0..).map_while(|number| Container::of(&self.0.key_at(number)?))
    }
}
