//! Global variables, and the four names that only look like them.

use super::Context;
use crate::{Access, Dialect, Level, Result, Str, Table, Value};

/// A name that the engine answers itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Special {
    Globals,
    Registry,
    Function,
    Thread,
}

#[inline(always)]
fn special(name: &[u8], dialect: Dialect) -> Option<Special> {
    match (name, dialect) {
        (b"_G", _) => Some(Special::Globals),
        (b"_R", Dialect::V14) => Some(Special::Registry),
        (b"_F", Dialect::V14) => Some(Special::Function),
        (b"_T", Dialect::V14) => Some(Special::Thread),
        _ => None,
    }
}

#[cold]
fn thawed_copy(frozen: &Table) -> Result<Table> {
    let copy = frozen.duplicate()?;
    copy.set_metaobject(frozen.metaobject());
    copy.enable_metamethods(frozen.has_metamethods());
    Ok(copy)
}

impl Context {
    /// Whether reading or writing the global `name` is more than an access to the table.
    #[inline]
    pub(crate) fn is_special_global(&self, name: &[u8]) -> bool {
        special(name, self.engine().dialect()).is_some()
    }

    /// `_G`. It is missing only while the engine closes.
    #[inline]
    pub fn globals(&self) -> Option<Table> {
        self.environment.get().as_table().cloned()
    }

    /// Replaces `_G` for this context. Scripts write to their globals, so of a frozen table they get a copy. If
    /// there is no memory for that, nothing changes, and the script stops.
    pub fn set_globals(&self, globals: &Table) {
        let Ok(globals) = (if globals.is_frozen() { thawed_copy(globals) } else { Ok(globals.clone()) }) else {
            return;
        };
        let old = self.environment.take();
        self.environment.set(globals);
        self.engine().current().activate_globals();
        drop(old);
    }

    /// Points the caches of globals at this context's table.
    #[inline(always)]
    pub(crate) fn activate_globals(&self) {
        // SAFETY: only the bits are read.
        self.engine().caches.use_environment(unsafe { (*self.environment.slot()).bits });
    }

    /// The global `name`, or None, silently, if there is none.
    #[inline(always)]
    pub fn global(&self, name: impl AsRef<[u8]>) -> Option<Value> {
        let name = name.as_ref();
        match special(name, self.engine().dialect()) {
            Some(special) => self.special_global(special),
            // SAFETY: a look-up runs no other code, so the table stays.
            None => unsafe { &*self.environment.slot().cast::<Value>() }.as_table()?.get_named(name),
        }
    }

    #[cold]
    fn special_global(&self, special: Special) -> Option<Value> {
        match special {
            Special::Globals => Some(self.environment.get()),
            Special::Registry => self.engine().registry().ok().map(Value::from),
            Special::Function => Some(self.live_frames().next().and_then(|frame| self.callee_of(frame)).into()),
            Special::Thread => Some(self.into()),
        }
    }

    /// Reads a global as a script does, with a warning if it is missing and `threshold` lets it through.
    /// A table of globals whose metamethods are on is indexed like any object, and is as silent as a look-up from C.
    pub fn read_global(&self, name: &Str, threshold: Level) -> Option<Value> {
        let value = match special(name, self.engine().dialect()) {
            Some(special) => self.special_global(special),
            None => match self.globals() {
                Some(globals) if globals.has_metamethods() => {
                    return self.try_get(globals.as_value(), name.as_value(), Access::Index, self.api_level()).ok();
                }
                globals => globals.and_then(|globals| globals.get(name.as_value())),
            },
        };
        if value.is_none() && threshold <= Level::WARNING {
            self.warn(("variable '", name, "' was not found"));
        }
        value
    }

    /// Sets the global `name`.
    pub fn set_global(&self, name: impl AsRef<[u8]>, value: impl Into<Value>) -> Result<()> {
        self.write_named_global(name.as_ref(), value.into(), Level::ALL)
    }

    /// [`Self::write_global`] for a name that is not a script string yet.
    pub fn write_named_global(&self, name: &[u8], value: Value, threshold: Level) -> Result<()> {
        if !self.is_special_global(name)
            && let Some(globals) = self.globals().filter(|globals| !globals.has_metamethods())
            && let Some(position) = globals.position_named(name)
        {
            globals.set_at(position, value);
            return Ok(());
        }
        self.write_global(&self.name(name)?, value, threshold)
    }

    /// Writes a global as a script does. Messages below `threshold` are dropped.
    pub fn write_global(&self, name: &Str, value: Value, threshold: Level) -> Result<()> {
        match special(name, self.engine().dialect()) {
            None => match self.globals().ok_or(crate::Failed)? {
                globals if globals.has_metamethods() => {
                    self.set(globals.as_value(), name.as_value(), value, Access::Index, self.api_level())
                }
                globals => globals.set(name.as_value(), value),
            },
            Some(Special::Globals) => match value.as_table() {
                Some(globals) if globals.is_frozen() => Err(self.refuse_change(globals, threshold)),
                Some(globals) => {
                    self.set_globals(globals);
                    Ok(())
                }
                None if self.speaks_v09() => {
                    Err(self.complain(Level::ERROR, threshold, "_G only accepts 'dict' values"))
                }
                None => Err(self.complain(Level::ERROR, threshold, "_G only accepts 'map'/'dict' values")),
            },
            Some(_) => Err(self.complain(Level::WARNING, threshold, ("cannot change ", name))),
        }
    }
}
