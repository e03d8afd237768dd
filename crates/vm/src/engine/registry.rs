//! The registry `_R`, with its tables of symbols and of included files.
//!
//! Every library function and named script function is a symbol, so that serialization can write its name. Few
//! programs ever ask, so registrations wait in a list until something looks at the registry.
//!
//! When a name is registered again, as by reloading a script, its old value leaves the table, so that it can be freed.
//! For as long as something else holds that value it still has the name, so that an instance of the old class is saved
//! as one of the new.

use super::Engine;
use crate::native::Native;
use crate::object::weak;
use crate::{Result, Str, Table, Value, ValueCell};

/// How many registrations may wait. Each new one is compared with them.
const MAX_WAITING: usize = 256;

pub(super) enum Waiting {
    Natives(&'static [Native]),
    Symbol(Str, Value),
}

impl Waiting {
    /// Whether it would set the value of `older` free, which waiting must not put off.
    fn replaces(&self, older: &Self) -> bool {
        matches!((self, older), (Self::Symbol(name, _), Self::Symbol(old_name, _)) if name == old_name)
    }
}

impl Engine {
    /// The table in `place`, which `make` provides on first use.
    pub(crate) fn lazy_table(&self, place: &ValueCell, make: impl FnOnce() -> Result<Table>) -> Result<Table> {
        if let Some(table) = place.get().as_table() {
            return Ok(table.clone());
        }
        let table = make()?;
        place.set(&table);
        Ok(table)
    }

    /// `_R`: a map for hosts and scripts to keep things in.
    pub fn registry(&self) -> Result<Table> {
        self.lazy_table(&self.registry, || {
            let registry = Table::map(self, 2)?;
            registry.set_named("$sym", self.symbols()?)?;
            registry.set_named("$inc", self.includes()?)?;
            Ok(registry)
        })
    }

    /// The map whose keys are the names that have been included.
    pub fn includes(&self) -> Result<Table> {
        self.lazy_table(&self.includes, || Table::map(self, 0))
    }

    /// The map from each symbol's name to its value, and from its value to its name.
    pub fn symbols(&self) -> Result<Table> {
        let mut replaced = crate::List::new(&self.heap);
        let symbols = self.lazy_table(&self.symbols, || {
            let symbols = Table::map(self, 0)?;
            for waiting in self.waiting_symbols.borrow().iter() {
                // No destructor may run while the list is borrowed. It holds each value for now.
                store(&symbols, waiting)?;
            }
            replaced = self.waiting_symbols.borrow_mut().take();
            Ok(symbols)
        });
        drop(replaced);
        symbols
    }

    /// The value of the symbol whose name is `key`, or the name of the value `key`.
    pub fn symbol(&self, key: &Value) -> Result<Option<Value>> {
        Ok(self.symbols()?.get(key).or_else(|| weak::name_of(self, key)))
    }

    /// Registers `value` as the symbol `name`.
    pub fn register_symbol(&self, name: &Str, value: &Value) -> Result<()> {
        self.register(Waiting::Symbol(name.clone(), value.clone()))
    }

    /// Registers each of `natives` as a symbol under its name, and lets calls of them take their direct paths.
    pub fn register_natives(&self, natives: &'static [Native]) -> Result<()> {
        let mut known = self.natives.borrow_mut();
        if !known.iter().any(|other| std::ptr::eq(*other, natives)) {
            known.push(natives)?;
        }
        drop(known);
        self.register(Waiting::Natives(natives))
    }

    fn register(&self, symbol: Waiting) -> Result<()> {
        let may_wait =
            |waiting: &[Waiting]| waiting.len() < MAX_WAITING && !waiting.iter().any(|old| symbol.replaces(old));
        if self.symbols.get().is_null() && may_wait(&self.waiting_symbols.borrow()) {
            self.waiting_symbols.borrow_mut().reserve(1)?;
            return self.waiting_symbols.borrow_mut().push(symbol);
        }
        store(&self.symbols()?, &symbol)
    }
}

fn store(symbols: &Table, waiting: &Waiting) -> Result<()> {
    let both_ways = |name: &Str, value: &Value| {
        let replaced = symbols.get(name.as_value()).filter(|old| !old.is_identical(value));
        symbols.set(name.as_value(), value.clone())?;
        symbols.set(value, name)?;
        // It may have been given another name since, under which it is still registered.
        let has_this_name = |old: &Value| symbols.get(old).is_some_and(|other| other.is_identical(name.as_value()));
        if let Some(old) = replaced.filter(has_this_name)
            && weak::set_name(symbols.engine(), &old, name)?
        {
            symbols.remove(&old)?;
        }
        Ok(())
    };
    match waiting {
        Waiting::Symbol(name, value) => both_ways(name, value),
        Waiting::Natives(natives) => natives.iter().try_for_each(|native| {
            both_ways(&Str::interned(symbols.engine(), native.name.as_bytes())?, &native.value())
        }),
    }
}
