//! One run of saving, and how a `serialize` callback joins it.
//!
//! The code that is writing owns the session. It lends it to the engine only for the length of a callback, and each
//! call from there takes it back out while it works. So nothing is borrowed across foreign code, and a message handler
//! or destructor that saves something meanwhile finds no session to disturb.

use super::{Mode, graph, sgson};
use sgs_vm::limits::MAX_STRING_SIZE;
use sgs_vm::{Access, Buffer, Context, Engine, Extension, List, Object, Reply, Scoped, Status, Str, Value};

/// The longest name of a function that makes an object. The formats give its length one byte, and the original
/// refuses 255.
const MAX_NAME_LENGTH: usize = 254;

pub(super) struct Session {
    pub mode: Mode,
    pub out: Buffer,
    /// What running callbacks have written and not yet used as arguments: numbers of records in mode 2, and otherwise
    /// where each starts in `out`.
    pub items: List<usize>,
    pub graph: graph::Numbering,
    pub layout: sgson::Layout,
    /// Where the `items` of the innermost callback start.
    floor: usize,
    /// Why the data is spoilt. A host cannot see a failure, so it may carry on writing.
    failure: Option<Status>,
    context: *const Context,
}

/// A wrong call from a `serialize` callback, or from outside one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Misuse {
    Outside,
    NameTooLong,
    TooManyArguments,
    NoOwner,
    MemberInText,
}

/// The session of the innermost callback.
struct Lent(Scoped<Option<Session>>);

impl Extension for Lent {
    fn new(engine: &Engine) -> Self {
        Self(Scoped::new(engine))
    }
}

impl Session {
    pub fn new(vm: &Context, mode: Mode) -> Self {
        Self {
            mode,
            out: vm.buffer(),
            items: vm.list(),
            graph: graph::Numbering::new(vm),
            layout: sgson::Layout::default(),
            floor: 0,
            failure: None,
            context: vm,
        }
    }

    pub fn save(mut self, vm: &Context, value: &Value) -> Reply<Str> {
        let item = self.value(vm, value)?;
        if self.mode == Mode::Graph {
            self.graph_result(item)?;
        }
        self.check_progress(vm)?;
        Ok(vm.string(&self.out)?)
    }

    /// Writes `value`, and returns what stands for it in `items`.
    fn value(&mut self, vm: &Context, value: &Value) -> Reply<usize> {
        let start = self.out.len();
        match self.mode {
            Mode::Stream(dialect) => self.stream_value(vm, value, dialect).map(|()| start),
            Mode::Graph => self.graph_value(vm, value).map(|number| number as usize),
            Mode::Text => self.text_value(vm, value).map(|()| start),
        }
    }

    /// Fails once the data cannot be used. A shared value is written again each time it is met in modes 1 and 3, so a
    /// small structure can take any time and space.
    #[inline]
    pub fn check_progress(&self, vm: &Context) -> Reply<()> {
        if self.out.len() > MAX_STRING_SIZE {
            return Err(vm.error("serialized string too long").into());
        }
        Ok(vm.watch().check()?)
    }

    /// The name that `value` is registered under, which is saved in its place.
    pub fn symbol(&mut self, vm: &Context, value: &Value) -> Reply<Option<Str>> {
        Ok(vm.engine().symbol(value)?.and_then(|name| name.as_str().cloned()))
    }

    /// Runs the `serialize` callback of `object`, and returns the last item that it left, if any.
    pub fn call_back(&mut self, vm: &Context, object: &Object) -> Reply<Option<usize>> {
        let (Lent(lent), mode) = (vm.engine().extension()?, self.mode);
        let floor = self.items.len();
        let outer_floor = std::mem::replace(&mut self.floor, floor);
        let session = Some(std::mem::replace(self, Self::new(vm, mode)));
        let (reply, session) = lent.with(session, || vm.ask_to_serialize(object, mode.number()))?;
        *self = session.flatten().ok_or(Status::INTERRUPTED)?;

        let item = self.items[floor..].last().copied();
        self.items.truncate(floor);
        self.floor = outer_floor;
        match (self.failure, reply) {
            (Some(status), _) => Err(status),
            (None, Err(_)) if mode == Mode::Text => {
                Err(vm.error(("failed to serialize object of type '", object.interface_name(), "'")).into())
            }
            (None, reply) => reply.map(|()| item),
        }
    }

    /// Like [`Self::call_back`], for the modes in which the callback must write something.
    pub fn call_back_for_item(&mut self, vm: &Context, object: &Object) -> Reply<usize> {
        let refuse = || vm.warn(("object of type '", object.interface_name(), "' serialized nothing")).into();
        self.call_back(vm, object)?.ok_or_else(refuse)
    }

    /// Runs `write` unless the data is spoilt, and remembers if it fails.
    fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Reply<()>) {
        if self.failure.is_none() {
            self.failure = write(self).err();
        }
    }
}

/// Runs `work` on the session of the callback that is running on `vm`.
fn with_lent<T>(vm: &Context, work: impl FnOnce(&mut Session) -> T) -> Option<T> {
    let Lent(lent) = vm.engine().existing_extension()?;
    let mut session = lent.innermost(|lent| lent.take_if(|session| std::ptr::eq(session.context, vm)))??;
    let result = work(&mut session);
    // Dropping a session releases values, which must not happen while the variable is borrowed.
    let mut session = Some(session);
    lent.innermost(|lent| std::mem::swap(lent, &mut session));
    Some(result)
}

/// The mode of the `serialize` callback that is running on `vm`, if there is one.
pub fn current_mode(vm: &Context) -> Option<Mode> {
    with_lent(vm, |session| session.mode)
}

fn outcome(vm: &Context, written: Result<(), Misuse>) -> Reply<()> {
    match written {
        Ok(()) => with_lent(vm, |session| session.failure).flatten().map_or(Ok(()), Err),
        Err(Misuse::Outside) => Err(Status::INTERRUPTED),
        Err(_) => Err(Status::INVALID),
    }
}

/// In a `serialize` callback: writes `value`, as an argument for [`write_object`] or in place of the object.
pub fn write_value(vm: &Context, value: &Value) -> Reply<()> {
    let written = with_lent(vm, |session| {
        session.attempt(|session| {
            let item = session.value(vm, value)?;
            Ok(session.items.push(item)?)
        });
        session.failure
    });
    written.ok_or(Status::INTERRUPTED)?.map_or(Ok(()), Err)
}

/// In a `serialize` callback: writes that the object is made by calling the global `function` with the last
/// `arguments` values written. It fails with `INTERRUPTED` outside a callback, and `INVALID` for a bad name or count.
pub fn write_object(vm: &Context, arguments: usize, function: &[u8]) -> Reply<()> {
    outcome(vm, try_write_object(vm, arguments, function))
}

/// In a `serialize` callback, after [`write_object`]: writes that the object's member `key` is then set to `value`.
/// Only modes 1 and 2 can say that.
pub fn write_member(vm: &Context, key: &Value, value: &Value, access: Access) -> Reply<()> {
    outcome(vm, try_write_member(vm, key, value, access))
}

pub(super) fn try_write_object(vm: &Context, arguments: usize, function: &[u8]) -> Result<(), Misuse> {
    let write = |session: &mut Session| {
        if session.failure.is_some() {
            return Ok(());
        }
        let too_long = function.len() > MAX_NAME_LENGTH;
        if too_long || arguments > session.items.len() - session.floor {
            session.failure = Some(Status::INVALID);
            return Err(if too_long { Misuse::NameTooLong } else { Misuse::TooManyArguments });
        }
        session.attempt(|session| {
            let first = session.items.len() - arguments;
            let start = session.items.get(first).copied().unwrap_or(session.out.len());
            let item = match session.mode {
                Mode::Stream(_) => session.stream_call(arguments, function).map(|()| start)?,
                Mode::Graph => session.graph_call(first, function)? as usize,
                Mode::Text => session.text_call(vm, first, function).map(|()| start)?,
            };
            session.items.truncate(first);
            Ok(session.items.push(item)?)
        });
        Ok(())
    };
    with_lent(vm, write).ok_or(Misuse::Outside)?
}

pub(super) fn try_write_member(vm: &Context, key: &Value, value: &Value, access: Access) -> Result<(), Misuse> {
    let write = |session: &mut Session| {
        let owner = match (session.mode, session.items[session.floor..].last()) {
            _ if session.failure.is_some() => return Ok(()),
            (Mode::Text, _) => return Err(Misuse::MemberInText),
            (_, None) => return Err(Misuse::NoOwner),
            (_, Some(&owner)) => owner,
        };
        session.attempt(|session| {
            let (key, value) = (session.value(vm, key)?, session.value(vm, value)?);
            Ok(match session.mode {
                Mode::Graph => session.graph_member(access, [owner, key, value].map(|number| number as u32)),
                _ => session.out.push(super::bytes::member_tag(access)),
            }?)
        });
        Ok(())
    };
    with_lent(vm, write).ok_or(Misuse::Outside)?
}
