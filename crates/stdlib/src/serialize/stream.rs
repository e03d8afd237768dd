//! Mode 1 and the format of 0.9: commands that push a value, or call a global function with the last few pushed.

use super::bytes::{self, Fault, INDEX, Input, Loaded, PLAIN, PROPERTY, SYMBOL, present, write_scalar};
use super::constructors::Constructors;
use super::path::{self, Kind, Path};
use super::session::Session;
use sgs_vm::{Context, Dialect, List, Reply, Result, Status, Value, View};

const CALL: u8 = b'C';

impl Session {
    pub(super) fn stream_value(&mut self, vm: &Context, value: &Value, dialect: Dialect) -> Reply<()> {
        let mut path = vm.list();
        self.stream_item(vm, value, dialect, &mut path)?;
        while let Some(open) = path.last_mut() {
            match open.next() {
                Some(item) => self.stream_item(vm, &item, dialect, &mut path)?,
                None => {
                    self.stream_call(open.count, open.constructor())?;
                    path.pop();
                }
            }
            self.check_progress(vm)?;
        }
        Ok(())
    }

    /// Writes `value`, or enters it if it is a container.
    #[inline]
    fn stream_item(&mut self, vm: &Context, value: &Value, dialect: Dialect, path: &mut Path) -> Reply<()> {
        if write_scalar(&mut self.out, value, dialect)? {
            return Ok(());
        }
        if dialect == Dialect::V14
            && !matches!(value.view(), View::Pointer(_))
            && let Some(name) = self.symbol(vm, value)?
        {
            write_scalar(&mut self.out, name.as_value(), dialect)?;
            return Ok(self.out.push(SYMBOL)?);
        }
        match value.view() {
            View::Function(function) => Ok(bytes::write_function(vm, &mut self.out, function, dialect)?),
            View::Object(object) => match Kind::of(object).or(object.as_wrapper().map(|_| Kind::Array)) {
                Some(kind) => path::enter(vm, path, object, kind, self.mode),
                None if object.interface().serialize.is_some() => self.call_back_for_item(vm, object).map(drop),
                None => Err(refuse(vm, value, dialect)),
            },
            _ => Err(refuse(vm, value, dialect)),
        }
    }

    pub(super) fn stream_call(&mut self, arguments: usize, function: &[u8]) -> Result<()> {
        let [a, b, c, d] = (arguments as u32).to_le_bytes();
        self.out.extend_from_slice(&[CALL, a, b, c, d, function.len() as u8])?;
        self.out.extend_from_slice(function)?;
        self.out.push(0)
    }
}

#[cold]
fn refuse(vm: &Context, value: &Value, dialect: Dialect) -> Status {
    let unsupported = |what| vm.error(("serialization mode 1 does not support ", what, " serialization"));
    match (value.view(), dialect) {
        (View::Object(_), Dialect::V09) => return Status::NOT_FOUND,
        (View::Native(_), Dialect::V09) => vm.warn("Cannot serialize C functions"),
        (View::Object(object), _) => vm.error(("cannot serialize object of type '", object.interface_name(), "'")),
        (View::Native(_), _) => unsupported("C function"),
        (View::Thread(_), _) => unsupported("thread"),
        _ => unsupported("pointer"),
    };
    Status::INVALID
}

/// Runs the commands in `data`, and returns the stack that they leave.
pub(super) fn read<'a>(vm: &Context, data: &'a [u8], dialect: Dialect) -> Loaded<'a, List<Value>> {
    let (mut input, mut stack, mut constructors) = (Input(data), vm.list(), Constructors::default());
    while let Ok(tag) = input.byte() {
        vm.watch().check()?;
        let value = match (tag, dialect) {
            (PLAIN, _) => input.plain(dialect)?.load(vm)?,
            (CALL, _) => {
                let (arguments, length) = (input.number()?, input.byte()?);
                let name = input.name(length)?;
                let first = present(stack.len().checked_sub(arguments as usize))?;
                let made = match constructors.build(vm, name, &stack[first..])? {
                    Some(container) => container,
                    None => constructors.call(vm, name, &stack[first..])?,
                };
                stack.truncate(first);
                made
            }
            (SYMBOL, Dialect::V14) => bytes::look_up_symbol(vm, &present(stack.pop())?)?,
            (INDEX | PROPERTY, Dialect::V14) => {
                let (value, key, owner) = (present(stack.pop())?, present(stack.pop())?, present(stack.pop())?);
                constructors.set(vm, &owner, &key, value, bytes::member_access(tag))?;
                owner
            }
            _ => return Err(Fault::Damaged),
        };
        stack.push(value)?;
    }
    Ok(stack)
}
