//! Fast paths for globals, members, items and `foreach`.

use super::machine::{Leave, Machine, Register, Source, Step, give_up, is_last_reference, overwrite, peek, read};
use super::sites;
use crate::engine::alarm::cold;
use crate::lower::Instruction;
use crate::lower::instruction::{FieldSite, GlobalSite, MethodSite, OwnCache, Place, StoreSite, words};
use crate::object::cursor::size_of_container;
use crate::object::{Layout, Object};
use crate::value::{Raw, Tag};
use crate::{Array, Table};
use std::ptr;

/// The slot that a look-up found, if it did.
#[inline(always)]
fn found<T>(slot: *const T) -> Result<*mut T, Leave> {
    if slot.is_null() { give_up() } else { Ok(slot.cast_mut()) }
}

/// Leaves if the host made `owner`, since its callbacks must be asked.
#[inline(always)]
unsafe fn leave_for_host(owner: *const Raw) -> Step {
    if peek(owner).as_object().is_some_and(|object| object.layout() == Layout::HOST) {
        Err(Leave::HostMember)
    } else {
        Ok(())
    }
}

impl OwnCache {
    /// Where `dict` keeps the key, if it has one of the two shapes. Any other object has neither layout.
    #[inline(always)]
    pub(super) unsafe fn slot_in(&self, dict: &Object) -> Option<*mut Raw> {
        let [first, second] = &self.entries;
        let offset = if dict.layout() == first.0 {
            first.1
        } else if dict.layout() == second.0 {
            second.1
        } else {
            return None;
        };
        Some(dict.as_value().cast::<Table>().slots().items.get().byte_add(offset as usize))
    }
}

impl Machine<'_> {
    #[inline(always)]
    unsafe fn global(&self) -> Result<*mut Raw, Leave> {
        let site = &*self.site::<GlobalSite>();
        if site.epoch == self.engine.caches.globals_epoch.get() {
            return Ok(site.slot);
        }
        cold();
        found(sites::find_global(self.vm, self.pc))
    }

    #[inline(always)]
    pub(super) unsafe fn get_global(&mut self) -> Step {
        self.produce(read(self.global()?).acquire(), 1 + words::<GlobalSite>())
    }

    #[inline(always)]
    pub(super) unsafe fn set_global<V: Source>(&mut self) -> Step {
        let site = words::<GlobalSite>();
        self.store(self.global()?, self.claim_b::<V>(site), site + self.length::<V, Register>())
    }

    /// The object in `slot`, if it has the interface of dicts. Its layout has yet to be checked.
    #[inline(always)]
    unsafe fn dict_in<'a>(&self, slot: *const Raw) -> Option<&'a Object> {
        peek(slot).as_object().filter(|object| ptr::eq(object.interface_pointer(), self.engine.interfaces.dict))
    }

    /// The plain array in `slot`.
    #[inline(always)]
    pub(super) unsafe fn array_in<'a>(&self, slot: *const Raw) -> Option<&'a Array> {
        peek(slot).as_array().filter(|array| ptr::eq(array.interface_pointer(), self.engine.interfaces.array))
    }

    #[inline(always)]
    unsafe fn field_of(&self, owner: *const Raw) -> Result<*mut Raw, Leave> {
        if let Some(slot) = self.dict_in(owner).and_then(|dict| (*self.site::<FieldSite>()).own.slot_in(dict)) {
            return Ok(slot);
        }
        cold();
        leave_for_host(owner)?;
        found(sites::find_member(self.engine, self.pc, peek(owner)))
    }

    #[inline(always)]
    pub(super) unsafe fn get_field(&mut self) -> Step {
        self.produce(read(self.field_of(self.b::<Register>())?).acquire(), 1 + words::<FieldSite>())
    }

    #[inline(always)]
    pub(super) unsafe fn get_size(&mut self) -> Step {
        match self.array_in(self.b::<Register>()) {
            Some(array) => self.produce(Raw::int(array.len() as i64), 1 + words::<FieldSite>()),
            None => self.get_field(),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn get_length(&mut self) -> Step {
        match peek(self.b::<Register>()).as_str() {
            Some(string) => self.produce(Raw::int(string.len() as i64), 1 + words::<FieldSite>()),
            None => self.get_field(),
        }
    }

    /// With `IN_PLACE`, the receiver is where `this` goes already.
    #[inline(always)]
    pub(super) unsafe fn get_method<const IN_PLACE: bool>(&mut self) -> Step {
        let (owner, this, site) = (self.b::<Register>(), self.a().add(1), &*self.site::<MethodSite>());
        let is_cached = peek(owner).as_object().is_some_and(|object| {
            object.layout() == site.layout
                && object.header().metaobject.get() == site.metaobject
                && object.interface_pointer() == site.interface
                && site.epoch == self.engine.caches.inherited_epoch.get()
        });
        let slot = if is_cached { site.slot } else { self.field_of(owner)? };
        if !IN_PLACE {
            if is_last_reference(this) {
                return give_up();
            }
            let _ = overwrite(self.engine, this, self.claim_b::<Register>(0));
        }
        self.produce(read(slot).acquire(), 1 + words::<MethodSite>())
    }

    #[inline(always)]
    pub(super) unsafe fn set_field<V: Source>(&mut self) -> Step {
        let (site, site_words) = (&*self.site::<StoreSite>(), words::<StoreSite>());
        let words = site_words + self.length::<V, Register>();
        let is_unwatched = |dict: &&Object| {
            !dict.has_metamethods()
                || (dict.header().metaobject.get() == site.metaobject
                    && site.epoch == self.engine.caches.inherited_epoch.get())
        };
        if let Some(dict) = self.dict_in(self.a()).filter(is_unwatched) {
            if let Some(slot) = site.field.own.slot_in(dict) {
                return self.store(slot, self.claim_b::<V>(site_words), words);
            }
            let table = dict.as_value().cast::<Table>();
            if dict.layout() == site.before && dict.header().flags.get() == 0 && !table.slots().is_full() {
                // The value may be the dict itself, and be moved out of its register.
                let table = std::mem::ManuallyDrop::new(ptr::read(table));
                table.adopt(site.after.unwrap_unchecked());
                table.slots().push(self.claim_b::<V>(site_words));
                return self.advance(words);
            }
        }
        cold();
        leave_for_host(self.a())?;
        let slot = found(sites::place_member(self.engine, self.pc, peek(self.a())))?;
        self.store(slot, self.claim_b::<V>(site_words), words)
    }

    /// The item of a plain array at an int that is in range.
    #[inline(always)]
    unsafe fn item_of<K: Source>(&self, owner: *const Raw, key: *const Raw) -> Option<*mut Raw> {
        let slots = self.array_in(owner)?.slots();
        (K::tag(key) == Tag::Int && (*key).bits < slots.len() as u64).then(|| slots.slot((*key).bits as usize))
    }

    #[inline(always)]
    pub(super) unsafe fn get_index<O: Source, K: Source>(&mut self) -> Step {
        let (owner, key, words) = (self.b::<O>(), self.c::<K>(), self.length::<O, K>());
        if let Some(slot) = self.item_of::<K>(owner, key) {
            return self.produce(read(slot).acquire(), words);
        }
        cold();
        leave_for_host(owner)?;
        match sites::find_item(self.engine, peek(owner), peek(key), self.instruction().is_quiet()) {
            Some(value) => self.produce(value.into_raw(), words),
            None => give_up(),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn set_index<K: Source, V: Source>(&mut self) -> Step {
        let (owner, key) = (self.a(), self.c::<K>());
        let slot = match self.item_of::<K>(owner, key).filter(|_| !peek(owner).cast::<Object>().has_metamethods()) {
            Some(slot) => slot,
            None => {
                cold();
                leave_for_host(owner)?;
                found(sites::place_item(self.engine, peek(owner), peek(key)))?
            }
        };
        self.store(slot, self.claim_b::<V>(0), self.length::<K, V>())
    }

    #[inline(always)]
    pub(super) unsafe fn iterate_start(&mut self) -> Step {
        let (source, place) = (peek(self.b::<Register>()), self.a().add(1));
        let is_plain = source.as_object().is_some_and(Object::is_builtin) && !(*place).is_counted();
        let Some(size) = size_of_container(source).filter(|_| is_plain) else { return give_up() };
        let container = self.claim_b::<Register>(0);
        place.write(Place::start(size));
        self.produce(container, 1)
    }

    /// Without `ANY_FORM`, it is known to store only the value.
    #[inline(always)]
    pub(super) unsafe fn iterate_next<const ANY_FORM: bool>(&mut self) -> Step {
        let (instruction, container, state) = (self.instruction(), self.a(), self.a().add(1));
        let is_container = |object: &&Object| object.layout() == Layout::ARRAY || object.layout() >= Layout::MAP;
        let Some(object) = peek(container).as_object().filter(is_container) else { return give_up() };
        // Arrays and tables keep their slots in the same place.
        let (slots, place) = (object.as_value().cast::<Array>().slots(), Place((*state).bits));
        if (*state).tag != Tag::Int || slots.len() != place.size() {
            return give_up();
        }
        if place.position() >= place.size() {
            return self.advance(1);
        }
        let stores_key = ANY_FORM && instruction.has(Instruction::FLAG);
        if stores_key && is_last_reference(self.register(instruction.c)) {
            return give_up();
        }
        self.poll()?;
        self.take_jump();
        (*state).bits += 1;
        let value = slots.slot(place.position());
        if stores_key {
            let key = match object.as_table() {
                Some(table) => table.keys().list.get_unchecked(place.position()).0.acquire(),
                None => Raw::int(place.position() as i64),
            };
            let _ = overwrite(self.engine, self.register(instruction.c), key);
        }
        if ANY_FORM && !instruction.has(Instruction::OTHER_FLAG) {
            return Ok(());
        }
        overwrite(self.engine, self.register(instruction.b), read(value).acquire())
    }
}
