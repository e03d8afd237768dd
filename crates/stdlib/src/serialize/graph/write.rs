//! Writing mode 2. Whatever has parts becomes a [`Task`] on a stack, which asks for its parts one at a time and is
//! told the number of each.

use super::numbering::Identity;
use super::{CAPTURE, CLOSURE, CLOSURE_FUNCTION, NO_METAOBJECT, OBJECT, RESULT, THREAD, THREAD_STATE, VARIABLE};
use crate::serialize::bytes::{SYMBOL, member_tag, write_function, write_scalar};
use crate::serialize::constructors::SIZED_ARRAY;
use crate::serialize::path::Kind;
use crate::serialize::session::Session;
use sgs_vm::limits::MAX_METAOBJECT_CHAIN;
use sgs_vm::{
    Access, Buffer, Closure, Context, Dialect, Failed, List, Object, Reply, Result, SharedVariable, Snapshot, Thread,
    Value, View,
};

enum Task {
    /// An object that waits for its metaobject, which is `links` along a chain of them.
    Object {
        object: Object,
        links: usize,
    },
    Members(Members),
    /// Its function is part 0, and its variables follow.
    Closure {
        closure: Closure,
        number: u32,
        part: usize,
    },
    Variable(SharedVariable),
    /// The last of [`Writer::threads`].
    Thread,
}

/// A container that has been made, and is being filled.
struct Members {
    container: Object,
    number: u32,
    position: u32,
    size: u32,
    /// The number of the key at `position`, once that is written.
    key: Option<u32>,
}

/// A thread that has been made, and waits for its values and then its variables.
struct ThreadTask {
    number: u32,
    snapshot: Snapshot,
    parts: List<u32>,
}

enum Progress {
    Written(u32),
    /// This must be finished first.
    Waits(Task),
}

struct Writer<'a> {
    vm: &'a Context,
    session: &'a mut Session,
    /// Kept apart, as they would make every task several times larger.
    threads: List<ThreadTask>,
}

#[inline]
fn write_numbers(out: &mut Buffer, numbers: impl IntoIterator<Item = u32>) -> Result<()> {
    numbers.into_iter().try_for_each(|number| out.extend_from_slice(&number.to_le_bytes()))
}

#[inline]
fn write_record<const N: usize>(out: &mut Buffer, tag: u8, numbers: [u32; N]) -> Result<()> {
    out.push(tag)?;
    out.extend_from_slice(numbers.map(u32::to_le_bytes).as_flattened())
}

fn write_call(
    out: &mut Buffer,
    (object, metaobject): (&Object, u32),
    function: &[u8],
    arguments: impl ExactSizeIterator<Item = u32>,
) -> Result<()> {
    write_record(out, OBJECT, [arguments.len() as u32])?;
    out.extend_from_slice(&[function.len() as u8, object.has_metamethods().into()])?;
    write_numbers(out, [metaobject].into_iter().chain(arguments))?;
    out.extend_from_slice(function)?;
    out.push(0)
}

impl Session {
    /// Writes `value` unless it has been written, and returns its number.
    pub(in crate::serialize) fn graph_value(&mut self, vm: &Context, value: &Value) -> Reply<u32> {
        let (mut writer, mut tasks) = (Writer { vm, session: self, threads: vm.list() }, vm.list());
        let mut progress = writer.visit(value)?;
        loop {
            let part = match progress {
                Progress::Written(number) => Some(number),
                Progress::Waits(task) => tasks.push(task).map(|()| None)?,
            };
            let Some(task) = tasks.last_mut() else { return part.ok_or(Failed.into()) };
            progress = match writer.advance(task, part)? {
                Step::Part(progress) => progress,
                Step::Finished(progress) => {
                    tasks.pop();
                    progress
                }
            };
            writer.session.check_progress(vm)?;
        }
    }

    /// Writes the call that makes the current object from the items from `first` on, and returns its number.
    pub(in crate::serialize) fn graph_call(&mut self, first: usize, function: &[u8]) -> Result<u32> {
        let (object, metaobject) = self.graph.current.clone().ok_or(Failed)?;
        let arguments = self.items[first..].iter().map(|&number| number as u32);
        write_call(&mut self.out, (&object, metaobject), function, arguments)?;
        self.graph.forget(Identity::of(object.as_value()));
        self.graph.add(object.as_value())
    }

    #[inline]
    pub(in crate::serialize) fn graph_member(&mut self, access: Access, owner_key_value: [u32; 3]) -> Result<()> {
        write_record(&mut self.out, member_tag(access), owner_key_value)
    }

    pub(in crate::serialize) fn graph_result(&mut self, number: usize) -> Result<()> {
        write_record(&mut self.out, RESULT, [number as u32])
    }
}

/// What a task did when it was advanced.
enum Step {
    /// It visited one of its parts.
    Part(Progress),
    /// It ended, or gave way to another.
    Finished(Progress),
}

impl Writer<'_> {
    #[inline]
    fn visit(&mut self, value: &Value) -> Reply<Progress> {
        match value.view() {
            View::Null | View::Bool(_) | View::Int(_) | View::Real(_) | View::String(_) => {
                Ok(Progress::Written(self.scalar(value)?))
            }
            _ => self
                .session
                .graph
                .find(Identity::of(value))
                .map_or_else(|| self.begin(value), |number| Ok(Progress::Written(number))),
        }
    }

    #[inline]
    fn scalar(&mut self, value: &Value) -> Result<u32> {
        let interned: Value;
        let value = match value.as_str().cloned() {
            Some(mut text) => {
                // Interning compares a string with its equal each time, however long it is.
                self.vm.watch().check()?;
                text.intern()?;
                interned = text.into();
                &interned
            }
            None => value,
        };
        let Session { graph, out, .. } = self.session;
        if let Some(number) = graph.find(Identity::of(value)) {
            return Ok(number);
        }
        self.vm.watch().check()?;
        write_scalar(out, value, Dialect::V14)?;
        // NaN equals nothing, so the original writes it anew each time.
        if value.as_real().is_some_and(f64::is_nan) { Ok(graph.skip()) } else { graph.add(value) }
    }

    /// Starts on a function, object, pointer or thread that has not been met before.
    fn begin(&mut self, value: &Value) -> Reply<Progress> {
        let vm = self.vm;
        if let View::Pointer(_) = value.view() {
            return Err(vm.warn("Cannot serialize pointers").into());
        }
        if let Some(name) = self.session.symbol(vm, value)? {
            let name = self.scalar(name.as_value())?;
            write_record(&mut self.session.out, SYMBOL, [name])?;
            return Ok(Progress::Written(self.session.graph.add(value)?));
        }
        let Session { graph, out, .. } = self.session;
        match value.view() {
            View::Function(function) => {
                write_function(vm, out, function, Dialect::V14)?;
                Ok(Progress::Written(graph.add(value)?))
            }
            View::Object(object) => match object.as_closure().filter(|closure| closure.is_builtin()) {
                Some(closure) => {
                    write_record(out, CLOSURE, [closure.function().captures() as u32])?;
                    Ok(Progress::Waits(Task::Closure { closure: closure.clone(), number: graph.add(value)?, part: 0 }))
                }
                None => match object
                    .metaobject()
                    .map_or(Some(NO_METAOBJECT), |meta| graph.find(Identity::of(meta.as_value())))
                {
                    Some(metaobject) => self.object(object, metaobject),
                    None => Ok(Progress::Waits(Task::Object { object: object.clone(), links: 1 })),
                },
            },
            View::Thread(thread) => self.thread(thread),
            _ => Err(vm.warn("Cannot serialize C functions").into()),
        }
    }

    /// Makes `object`, whose metaobject has been written.
    fn object(&mut self, object: &Object, metaobject: u32) -> Reply<Progress> {
        let Some(kind) = Kind::of(object) else { return self.ask(object, metaobject).map(Progress::Written) };
        let size =
            object.as_array().map(|array| array.len()).or(object.as_table().map(|table| table.len())).unwrap_or(0);
        let (function, argument) = match kind {
            Kind::Array => (SIZED_ARRAY, Some(self.scalar(&size.into())?)),
            _ => (kind.constructor(), None),
        };
        write_call(&mut self.session.out, (object, metaobject), function, argument.into_iter())?;
        let number = self.session.graph.add(object.as_value())?;
        let members = Members { container: object.clone(), number, position: 0, size: size as u32, key: None };
        Ok(Progress::Waits(Task::Members(members)))
    }

    fn ask(&mut self, object: &Object, metaobject: u32) -> Reply<u32> {
        if object.interface().serialize.is_none() {
            return Err(self.vm.warn(("Cannot serialize object of type '", object.interface_name(), "'")).into());
        }
        let outer = self.session.graph.current.replace((object.clone(), metaobject));
        let number = self.session.call_back_for_item(self.vm, object);
        self.session.graph.current = outer;
        number.map(|number| number as u32)
    }

    fn thread(&mut self, thread: &Thread) -> Reply<Progress> {
        let snapshot = thread.snapshot()?.ok_or_else(|| self.vm.error("failed to serialize thread"))?;
        self.session.out.push(THREAD)?;
        let number = self.session.graph.add(thread.as_value())?;
        self.threads.push(ThreadTask { number, snapshot, parts: self.vm.list() })?;
        Ok(Progress::Waits(Task::Thread))
    }

    fn visit_variable(&self, variable: SharedVariable) -> Progress {
        let number = self.session.graph.find(Identity::of_variable(&variable));
        number.map_or(Progress::Waits(Task::Variable(variable)), Progress::Written)
    }

    /// Goes on with `task`. `part` is the number of the part that it visited last, or None at its start.
    #[inline]
    fn advance(&mut self, task: &mut Task, part: Option<u32>) -> Reply<Step> {
        let Session { graph, out, .. } = self.session;
        Ok(match (task, part) {
            (Task::Members(members), _) => self.fill(members, part)?,
            (Task::Thread, _) => self.fill_thread(part)?,

            (Task::Object { object, links }, None) => {
                let metaobject = object.metaobject().filter(|_| *links <= MAX_METAOBJECT_CHAIN);
                let metaobject =
                    metaobject.ok_or_else(|| self.vm.warn("the chain of metaobjects is too long to serialize"))?;
                let mut progress = self.visit(metaobject.as_value())?;
                if let Progress::Waits(Task::Object { links: further, .. }) = &mut progress {
                    *further += *links;
                }
                Step::Part(progress)
            }
            // The members of its metaobject may have led back to it.
            (Task::Object { object, .. }, Some(metaobject)) => match graph.find(Identity::of(object.as_value())) {
                Some(number) => Step::Finished(Progress::Written(number)),
                None => Step::Finished(self.object(object, metaobject)?),
            },

            (Task::Closure { closure, .. }, None) => Step::Part(self.visit(closure.function().as_value())?),
            (Task::Closure { closure, number, part: index }, Some(part)) => {
                match index.checked_sub(1) {
                    None => write_record(out, CLOSURE_FUNCTION, [*number, part])?,
                    Some(capture) => write_record(out, CAPTURE, [capture as u32, *number, part])?,
                }
                *index += 1;
                match closure.shared_variable(*index - 1) {
                    Some(variable) => Step::Part(self.visit_variable(variable)),
                    None => Step::Finished(Progress::Written(*number)),
                }
            }

            (Task::Variable(variable), None) => Step::Part(self.visit(&variable.get())?),
            (Task::Variable(variable), Some(value)) => {
                // Its value may have led back to it.
                let identity = Identity::of_variable(variable);
                Step::Finished(Progress::Written(match graph.find(identity) {
                    Some(number) => number,
                    None => {
                        write_record(out, VARIABLE, [value])?;
                        graph.variables.push(variable.clone())?;
                        graph.add_identity(identity)?
                    }
                }))
            }
        })
    }

    #[inline]
    fn fill(&mut self, members: &mut Members, mut part: Option<u32>) -> Reply<Step> {
        loop {
            match (part, members.key.take()) {
                (Some(value), Some(key)) => {
                    self.session.graph_member(Access::Index, [members.number, key, value])?;
                    members.position += 1;
                }
                (key, _) => members.key = key,
            }
            let position = members.position as usize;
            // A callback may have changed the container since its size was written.
            let next = match (members.container.as_table(), members.key) {
                _ if members.position == members.size => None,
                (Some(table), None) => table.key_at(position),
                (Some(table), Some(_)) => table.value_at(position),
                (None, None) => Some(position.into()),
                (None, Some(_)) => members.container.as_array().and_then(|array| array.get(position)),
            };
            match next.map(|next| self.visit(&next)).transpose()? {
                Some(Progress::Written(number)) => part = Some(number),
                Some(waiting) => return Ok(Step::Part(waiting)),
                None => return Ok(Step::Finished(Progress::Written(members.number))),
            }
        }
    }

    fn fill_thread(&mut self, part: Option<u32>) -> Reply<Step> {
        let ThreadTask { number, snapshot, parts } = self.threads.last_mut().ok_or(Failed)?;
        parts.extend(part)?;
        if let Some(value) = snapshot.values.get(parts.len()).cloned() {
            return Ok(Step::Part(self.visit(&value)?));
        }
        if let Some(variable) = snapshot.variables.get(parts.len() - snapshot.values.len()).cloned() {
            return Ok(Step::Part(self.visit_variable(variable)));
        }
        let (out, number) = (&mut self.session.out, *number);
        write_record(out, THREAD_STATE, [number, snapshot.not_started.into(), snapshot.minimum_level.0 as u32])?;
        out.extend_from_slice(&snapshot.waited.to_le_bytes())?;
        write_numbers(out, [snapshot.values.len(), snapshot.variables.len(), snapshot.frames.len()].map(|n| n as u32))?;
        write_numbers(out, parts.iter().copied())?;
        for frame in snapshot.frames.iter() {
            write_numbers(out, [frame.pause, frame.pauses, frame.arguments, frame.registers, frame.aborted.into()])?;
        }
        self.threads.pop();
        Ok(Step::Finished(Progress::Written(number)))
    }
}
