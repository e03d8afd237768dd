//! Objects whose real interface the engine cannot read. The 0.9 C library gives all of its hosts' objects one
//! [`Interface`] that passes each callback on, so what the engine would learn from an interface it asks an adapter.

use super::{Interface, Object};
use crate::Engine;

/// What an engine must know of the objects that have `interface`. Their `data` is the address that their host knows.
pub struct Adapter {
    /// The interface that they share, which has every callback.
    pub interface: &'static Interface,
    /// The interface that stands for an object's type.
    pub own_interface: fn(&Object) -> *const Interface,
    /// Whether an object can really be called.
    pub is_callable: fn(&Object) -> bool,
    /// The name of an object's type, if that takes no callback.
    pub name: fn(&Object) -> Option<&[u8]>,
}

impl Engine {
    /// Sets the engine's one adapter.
    ///
    /// # Safety
    /// Its functions only read the object that they are given. The engine calls them while a script's registers are
    /// within reach of the stack functions.
    pub unsafe fn set_adapter(&self, adapter: &'static Adapter) {
        self.adapter.set(Some(adapter));
    }

    #[inline(always)]
    pub(crate) fn has_adapter(&self) -> bool {
        self.adapter.get().is_some()
    }

    #[inline]
    pub(crate) fn adapter_of(&self, object: &Object) -> Option<&'static Adapter> {
        self.adapter.get().filter(|adapter| std::ptr::eq(adapter.interface, object.interface_pointer()))
    }
}

impl Object {
    /// Its interface, or the one behind its adapter.
    #[inline]
    pub(super) fn real_interface(&self) -> *const Interface {
        self.engine().adapter_of(self).map_or(self.interface_pointer(), |adapter| (adapter.own_interface)(self))
    }

    #[inline]
    pub(crate) fn is_callable(&self) -> bool {
        self.interface().call.is_some()
            && self.engine().adapter_of(self).is_none_or(|adapter| (adapter.is_callable)(self))
    }
}
