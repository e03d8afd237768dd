//! Frozen containers.
//!
//! Freezing gives a container an interface that reads through the engine's own and has no `setindex`. Every fast path
//! insists on the engine's own interface, so none of them needs to know.
//!
//! Native code changes containers directly, and may run a script between a check and the change. So each method that
//! changes an array, a table or a metaobject asks [`Object::allow_change`] itself, and for a frozen one warns and does
//! nothing. A library function also asks [`Context::check_mutable`], so as to give up early and with one warning. The
//! caches of globals write without either check, so a frozen table never becomes the globals, nor the globals frozen.

use super::{Interface, Object, ObjectHeader};
use crate::{Context, Failed, Level, Result, Status};
use std::ffi::{CStr, c_int};

macro_rules! forward {
    ($name:ident $(, $number:ident)?) => {{
        unsafe extern "C" fn $name(vm: *mut Context, object: *mut ObjectHeader, $($number: c_int)?) -> c_int {
            // SAFETY: a callback gets a live object, and the same arguments suit the callback that it stands in for.
            unsafe {
                let own = Object::from_pointer(object).own_interface().and_then(|interface| interface.$name);
                own.map_or(Status::NOT_SUPPORTED.0, |callback| callback(vm, object, $($number)?))
            }
        }
        Some($name)
    }};
}

const fn read_only(name: &'static CStr) -> Interface {
    Interface {
        getindex: forward!(getindex),
        convert: forward!(convert, to),
        serialize: forward!(serialize),
        dump: forward!(dump, depth),
        ..Interface::named(name)
    }
}

static ARRAY: Interface = read_only(c"array");
static DICT: Interface = read_only(c"dict");
static MAP: Interface = read_only(c"map");

impl Object {
    /// The interface that a container is made with.
    fn own_interface(&self) -> Option<&'static Interface> {
        let interfaces = &self.engine().interfaces;
        let of_table = self.as_table().map(|table| if table.is_map() { interfaces.map } else { interfaces.dict });
        of_table.or(self.as_array().map(|_| interfaces.array))
    }

    /// The interface that says what type it is, which freezing does not change.
    pub fn type_interface(&self) -> *const Interface {
        self.is_frozen().then(|| self.own_interface()).flatten().map_or(self.real_interface(), std::ptr::from_ref)
    }

    /// Whether it refuses every change.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.header().has(ObjectHeader::FROZEN)
    }

    /// Whether it is a container whose interface the host has left alone, and not the globals of any context, which
    /// are written without a look at their interface.
    pub fn can_freeze(&self) -> bool {
        let mut is_globals = false;
        if self.as_table().is_some() {
            self.engine().each_context(|context| is_globals |= context.environment.get().is_identical(self.as_value()));
        }
        self.is_frozen() || (self.own_interface().is_some() && self.is_builtin() && !is_globals)
    }

    /// Passes if it may be changed, and warns if it is frozen. The warning can run any code.
    #[inline(always)]
    pub(crate) fn allow_change(&self) -> Result<()> {
        if self.is_frozen() { Err(self.report_change()) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn report_change(&self) -> Failed {
        self.engine().current().handle().refuse_change(self, Level::ALL)
    }

    /// Lets the collector empty it.
    pub(super) fn thaw(&self) {
        self.header().set_flags(ObjectHeader::FROZEN, false);
    }

    /// Freezes it for good, if it [can be frozen](Self::can_freeze).
    pub fn freeze(&self) {
        if !self.can_freeze() {
            return;
        }
        let interface = self.as_table().map_or(&ARRAY, |table| if table.is_map() { &MAP } else { &DICT });
        self.header().set_flags(ObjectHeader::FROZEN, true);
        // SAFETY: the interface is static, and its callbacks check what the object is.
        unsafe { self.set_interface(interface) };
    }
}

impl Context {
    /// Passes if `object` may be changed, and warns if it is frozen.
    #[inline]
    pub fn check_mutable(&self, object: &Object) -> Result<()> {
        if object.is_frozen() { Err(self.refuse_change(object, Level::ALL)) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn refuse_change(&self, object: &Object, threshold: Level) -> Failed {
        self.complain(Level::WARNING, threshold, ("cannot change a frozen ", object.interface_name()))
    }
}
