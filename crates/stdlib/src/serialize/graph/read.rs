//! Reading mode 2.

use super::NO_METAOBJECT;
use super::record::{Numbers, Record, ThreadState};
use crate::core::plain_sort;
use crate::serialize::bytes::{Fault, Input, Loaded, look_up_symbol, present};
use crate::serialize::constructors::{Constructors, SIZED_ARRAY};
use sgs_vm::{Closure, Context, List, Result, SharedVariable, Snapshot, Thread, Value};

/// The size of the record that sets one item of an array.
const ITEM_RECORD_SIZE: usize = 13;

/// Arrays up to this size are made without asking whether the rest of the data can fill them.
const UNCHECKED_ARRAY_SIZE: usize = 256;

/// Which variables the closures capture. A closure gets them all when it is made, but the records that say so come
/// later, as the variables may hold the closure. So the first closure has the rest of the data searched.
struct Captures {
    /// The numbers of a closure, of one of its captures and of the variable for that, sorted.
    records: List<[u32; 3]>,
    /// The variables by number, sorted.
    variables: List<(u32, SharedVariable)>,
}

/// What a number stands for, besides its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Value,
    /// A container or thread that was made here, and not by other code.
    Own,
    /// A closure that has no function yet, and so no value.
    Reserved,
    Variable,
}

struct Reader<'a> {
    vm: &'a Context,
    input: Input<'a>,
    values: List<Value>,
    roles: List<Role>,
    /// The variables so far, by number.
    variables: List<(u32, SharedVariable)>,
    captures: Option<Captures>,
    constructors: Constructors,
    arguments: List<Value>,
}

pub(in crate::serialize) fn read<'a>(vm: &'a Context, data: &'a [u8]) -> Loaded<'a, Value> {
    let mut reader = Reader {
        vm,
        input: Input(data),
        values: vm.list(),
        roles: vm.list(),
        variables: vm.list(),
        captures: None,
        constructors: Constructors::default(),
        arguments: vm.list(),
    };
    reader.run().inspect_err(|_| reader.break_cycles())
}

fn find(variables: &[(u32, SharedVariable)], number: u32) -> Option<SharedVariable> {
    variables.binary_search_by_key(&number, |(number, _)| *number).ok().map(|index| variables[index].1.clone())
}

impl<'a> Reader<'a> {
    fn run(&mut self) -> Loaded<'a, Value> {
        let (vm, mut result) = (self.vm, None);
        while let Some(record) = Record::read(&mut self.input)? {
            match record {
                Record::Plain(plain) => self.add(plain.load(vm)?, Role::Value)?,
                Record::Symbol { name } => self.add(look_up_symbol(vm, self.value(name)?)?, Role::Value)?,
                Record::Object { function, arguments, metaobject, metamethods } => {
                    self.object(function, arguments, metaobject, metamethods)?;
                }
                Record::Member { access, owner, key, value } => {
                    let value = self.value(value)?.clone();
                    self.value(owner).and(self.value(key))?;
                    let (owner, key) = (&self.values[owner as usize], &self.values[key as usize]);
                    self.constructors.set(vm, owner, key, value, access)?;
                }
                Record::Variable { value } => self.variable(value)?,
                Record::Closure => self.add(Value::NULL, Role::Reserved)?,
                Record::ClosureFunction { closure, function } => self.closure(closure, function)?,
                Record::Capture { variable, .. } => drop(present(find(&self.variables, variable))?),
                Record::Thread => self.add(vm.fork()?.into(), Role::Own)?,
                Record::ThreadState { thread, state } => {
                    let own = self.value(thread)?.as_thread().filter(|_| self.roles[thread as usize] == Role::Own);
                    self.restore(present(own)?, &state)?;
                }
                Record::OriginalThread(state) => {
                    let refuse =
                        || vm.warn("failed to unserialize: cannot resume a thread that SGScript 1.4.1 suspended");
                    let (state, thread) = (state.ok_or_else(refuse)?, vm.fork()?);
                    self.restore(&thread, &state)?;
                    self.add(thread.into(), Role::Own)?;
                }
                Record::Result(number) => result = Some(self.value(number)?.clone()),
            }
            vm.watch().check()?;
        }
        result.ok_or(Fault::Incomplete)
    }

    #[inline]
    fn add(&mut self, value: Value, role: Role) -> Result<()> {
        self.values.push(value)?;
        self.roles.push(role)
    }

    #[inline]
    fn value(&self, number: u32) -> Loaded<'a, &Value> {
        match self.roles.get(number as usize) {
            Some(Role::Value | Role::Own) => Ok(&self.values[number as usize]),
            _ => Err(Fault::Damaged),
        }
    }

    fn object(&mut self, function: &'a [u8], arguments: Numbers, metaobject: u32, metamethods: bool) -> Loaded<'a, ()> {
        self.arguments.clear();
        for number in arguments.iter() {
            self.arguments.push(self.value(number)?.clone())?;
        }
        let metaobject = match metaobject {
            NO_METAOBJECT => None,
            number => Some(present(self.value(number)?.as_object().cloned())?),
        };
        // One damaged byte of a size could otherwise ask for gigabytes.
        let fillable = UNCHECKED_ARRAY_SIZE.max(self.input.0.len() / ITEM_RECORD_SIZE) as i64;
        if function == SIZED_ARRAY && self.arguments.first().is_some_and(|size| self.vm.to_int(size) > fillable) {
            return Err(Fault::Incomplete);
        }
        let (made, role) = match self.constructors.build(self.vm, function, &self.arguments)? {
            Some(container) => (container, Role::Own),
            None => (self.constructors.call(self.vm, function, &self.arguments)?, Role::Value),
        };
        let object = made.as_object().ok_or(Fault::Constructor(function))?;
        if role != Role::Own && metaobject.as_ref().is_some_and(|metaobject| metaobject.inherits_from(object)) {
            return Err(Fault::Damaged);
        }
        object.enable_metamethods(metamethods);
        object.set_metaobject(metaobject);
        Ok(self.add(made, role)?)
    }

    fn variable(&mut self, value: u32) -> Loaded<'a, ()> {
        let number = self.values.len() as u32;
        let captured = self.captures.as_ref().and_then(|captures| find(&captures.variables, number));
        let variable = captured.map_or_else(|| SharedVariable::new(self.vm.engine()), Ok)?;
        variable.set(self.value(value)?.clone());
        self.variables.push((number, variable))?;
        Ok(self.add(Value::NULL, Role::Variable)?)
    }

    fn closure(&mut self, number: u32, function: u32) -> Loaded<'a, ()> {
        let function = present(self.value(function)?.as_function().cloned())?;
        present(self.roles.get(number as usize).filter(|role| **role == Role::Reserved))?;
        let Captures { records, variables } = match self.captures {
            Some(ref captures) => captures,
            None => self.captures.insert(self.search_captures()?),
        };
        let mut captured = self.vm.list();
        for index in 0..function.captures() as u32 {
            let found = records.binary_search_by_key(&[number, index], |&[closure, index, _]| [closure, index]);
            captured.push(present(found.ok().and_then(|found| find(variables, records[found][2])))?)?;
        }
        self.values[number as usize] = Closure::with_variables(self.vm.engine(), &function, &captured)?.into();
        self.roles[number as usize] = Role::Value;
        Ok(())
    }

    #[inline(never)]
    fn search_captures(&self) -> Loaded<'a, Captures> {
        let (mut input, mut records, mut numbers) = (self.input.clone(), self.vm.list(), self.vm.list());
        while let Some(record) = Record::read(&mut input)? {
            self.vm.watch().check()?;
            if let Record::Capture { index, closure, variable } = record {
                records.push([closure, index, variable])?;
                numbers.push(variable)?;
            }
        }
        plain_sort::sort(self.vm.watch(), &mut records, plain_sort::LONGEST_RUN_OF_OTHERS, Ord::cmp)?;
        plain_sort::sort(self.vm.watch(), &mut numbers, plain_sort::LONGEST_RUN_OF_NUMBERS, Ord::cmp)?;
        let mut variables = self.vm.list();
        for number in numbers.chunk_by(u32::eq).map(|same| same[0]) {
            self.vm.watch().check()?;
            let variable = find(&self.variables, number).map_or_else(|| SharedVariable::new(self.vm.engine()), Ok)?;
            variables.push((number, variable))?;
        }
        Ok(Captures { records, variables })
    }

    fn restore(&self, thread: &Thread, state: &ThreadState) -> Loaded<'a, ()> {
        let ThreadState { not_started, minimum_level, waited, .. } = *state;
        let (values, variables, frames) = (self.vm.list(), self.vm.list(), self.vm.list());
        let mut snapshot = Snapshot { values, variables, frames, not_started, minimum_level, waited };
        for number in state.values.iter() {
            snapshot.values.push(self.value(number)?.clone())?;
        }
        for number in state.variables.iter() {
            snapshot.variables.push(present(find(&self.variables, number))?)?;
        }
        snapshot.frames.extend(state.frames.frames())?;
        if thread.restore(&snapshot)? {
            return Ok(());
        }
        Err(self.vm.warn("failed to unserialize: a thread does not match the functions that it was running").into())
    }

    /// Empties what was made before a failure, so that no cycle keeps it alive. What has been frozen meanwhile is
    /// left to the collector.
    fn break_cycles(&self) {
        self.variables.iter().for_each(|(_, variable)| variable.set(Value::NULL));
        for (value, _) in self.values.iter().zip(self.roles.iter()).filter(|(_, role)| **role == Role::Own) {
            if value.as_object().is_some_and(|object| object.is_frozen()) {
                continue;
            } else if let Some(array) = value.as_array() {
                array.clear();
            } else if let Some(table) = value.as_table() {
                table.clear();
            } else if let Some(thread) = value.as_thread() {
                thread.discard_state();
            }
        }
    }
}
