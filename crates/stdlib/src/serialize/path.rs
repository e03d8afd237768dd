//! The walk through nested containers, for the formats that write them as a tree.

use super::Mode;
use sgs_vm::{Context, List, Object, Reply, Status, Value};

/// A kind of built-in container.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Array,
    Dict,
    Map,
}

impl Kind {
    /// The kind of `object`, unless it must be asked through its callback.
    #[inline]
    pub fn of(object: &Object) -> Option<Self> {
        let kind = match object.as_table() {
            Some(table) if table.is_map() => Self::Map,
            Some(_) => Self::Dict,
            None => object.as_array().map(|_| Self::Array)?,
        };
        object.is_builtin().then_some(kind)
    }

    /// The global function that makes one from its items.
    pub fn constructor(self) -> &'static [u8] {
        match self {
            Self::Array => b"array",
            Self::Dict => b"dict",
            Self::Map => b"map",
        }
    }

    pub fn from_constructor(name: &[u8]) -> Option<Self> {
        [Self::Array, Self::Dict, Self::Map].into_iter().find(|kind| kind.constructor() == name)
    }
}

/// A container that is being written. The items of a table are its keys and values in turn.
pub(super) struct Open {
    container: Object,
    pub kind: Kind,
    /// How many items [`Self::next`] has given.
    pub count: usize,
    /// The value of the key that was given last.
    value: Option<Value>,
    /// Whether that key was a string.
    pub key_is_string: bool,
}

impl Open {
    /// The global function that makes it from its items. A 0.9 class is walked as an array of its two parts.
    pub fn constructor(&self) -> &'static [u8] {
        if self.container.as_wrapper().is_some() { b"class" } else { self.kind.constructor() }
    }

    #[inline]
    pub fn next(&mut self) -> Option<Value> {
        let item = match self.container.as_table() {
            None => match self.container.as_array() {
                Some(array) => array.get(self.count)?,
                None => self.container.as_wrapper()?.parts().into_iter().nth(self.count)?,
            },
            Some(_) if self.value.is_some() => self.value.take()?,
            Some(table) => {
                let key = table.key_at(self.count / 2)?;
                self.value = table.value_at(self.count / 2);
                self.key_is_string = key.as_str().is_some();
                key
            }
        };
        self.count += 1;
        Some(item)
    }
}

/// The containers that are being written, outermost first.
pub(super) type Path = List<Open>;

/// Adds `container` to `path`, unless it turns out to contain itself.
///
/// Going round a cycle repeats the path for ever. So, as in Brent's algorithm, it is enough to compare each container
/// with the one at the last depth that was a power of two.
#[inline]
pub(super) fn enter(vm: &Context, path: &mut Path, container: &Object, kind: Kind, mode: Mode) -> Reply<()> {
    if path.len().checked_ilog2().is_some_and(|power| path[(1 << power) - 1].container == *container) {
        vm.warn((
            "cannot serialize a value that contains itself",
            if mode == super::v09::MODE { "" } else { ": use mode 2" },
        ));
        return Err(Status::INVALID);
    }
    Ok(path.push(Open { container: container.clone(), kind, count: 0, value: None, key_is_string: false })?)
}
