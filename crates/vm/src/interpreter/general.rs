//! The general path: the whole meaning of each instruction, for any operands.
//!
//! Any operation here may run foreign code, which may move the stack and change any container. So operands are taken as
//! owned values, and a register's address is worked out again for each use.

use super::joining::{entry_slot, join_any};
use super::machine::{cell_slot, locate, peek, slot_at};
use super::{Exit, building, operations};
use crate::context::call::Begun;
use crate::context::frame::Frame;
use crate::context::stack::take;
use crate::lower::Instruction;
use crate::lower::instruction::{CallCache, Entry, Kind, Place};
use crate::object::closure::new_cell;
use crate::object::cursor::{entry_at, size_of_container};
use crate::value::{Raw, Tag};
use crate::{Access, Context, HookEvent, Level, Object, Result, Str, Table, Value};
use sgs_compiler::bytecode::{Test, Wait};

/// The instruction that the innermost frame is at.
struct Current<'a> {
    vm: &'a Context,
    frame: &'a Frame,
    pc: *mut Instruction,
    instruction: Instruction,
}

/// Whether an instruction jumps.
type Jumps = bool;

/// Carries out the instruction that the innermost frame is at, and moves on.
#[inline(never)]
pub(super) unsafe fn step(vm: &Context) -> Option<Exit> {
    let frame = vm.innermost();
    let pc = frame.pc.get();
    let current = Current { vm, frame, pc, instruction: *pc };
    match (*pc).kind {
        Kind::Call => return call(vm),
        Kind::Return => return current.leave_function(),
        Kind::Yield => return current.pause(),
        Kind::Lower => return current.lower(),
        _ => {}
    }
    // A failure has been reported, or has raised the alarm. Either way the script goes on until the outer loop looks.
    if current.execute().unwrap_or(false) {
        if (*pc).extra > 0 || vm.engine().step().is_ok() {
            frame.pc.set(pc.byte_offset((*pc).extra as isize));
        }
    } else if !vm.engine().is_stopping() {
        frame.pc.set(pc.add((*pc).length()));
    }
    None
}

/// [`step`] for a `Get`, `GetMethod` or `Set` whose register holds an object that the host made.
#[inline(never)]
pub(super) unsafe fn access_host_member(vm: &Context) {
    let frame = vm.innermost();
    let pc = frame.pc.get();
    let current = || Current { vm, frame, pc, instruction: *pc };
    let object = |field| peek(current().register(field)).cast::<Object>().clone();
    // The instruction is read again after the callback, which is cheaper than keeping its fields.
    match (*pc).kind {
        Kind::Set(access) => set_host_member(&current(), access),
        kind => {
            let access = if let Kind::Get(access) = kind { access } else { Access::Property };
            let member = vm.get_from_host(&object((*pc).b), &current().c(), access);
            if (*pc).kind == Kind::GetMethod {
                current().store((*pc).a + 2, current().claim_b());
            }
            current().produce(member);
        }
    }
    if !vm.engine().is_stopping() {
        frame.pc.set(pc.add((*pc).words.into()));
    }
}

#[inline(never)]
unsafe fn set_host_member(current: &Current, access: Access) {
    let object = peek(current.register(current.instruction.a)).cast::<Object>().clone();
    current.vm.set_on_host(&object, &current.c(), current.claim_b(), access);
}

/// Carries out the `Call` that the innermost frame is at.
#[inline(never)]
pub(super) unsafe fn call(vm: &Context) -> Option<Exit> {
    let frame = vm.innermost();
    let pc = frame.pc.get();
    let (callee, has_this) = (slot_at(frame.base.get(), (*pc).a), (*pc).has(Instruction::FLAG));
    let slot = vm.stack.index_of(callee);
    vm.stack.top.set(callee.add(2 + usize::from((*pc).b)));
    if (*pc.add(1).cast::<CallCache>()).native == 0 && (*callee).tag == Tag::Native {
        remember_native(vm, pc, (*callee).bits);
    }
    if !has_this {
        drop(Value(take(callee.add(1))));
    }
    let Begun::Finished(count) = vm.begin_call(slot, has_this, 0) else { return None };
    after_native_call(vm, slot, count)
}

/// Ends the native call that a fast path has made.
#[inline(never)]
pub(super) unsafe fn end_native_call(vm: &Context) -> Option<Exit> {
    let caller = &*vm.innermost().caller;
    let slot = vm.stack.index_of(slot_at(caller.base.get(), (*caller.pc.get()).a));
    after_native_call(vm, slot, vm.end_native_frame(slot, "Function", vm.last_result_count.get() as i32))
}

/// Goes on from a call whose `count` results are at `slot`, or pauses there.
unsafe fn after_native_call(vm: &Context, slot: usize, count: usize) -> Option<Exit> {
    let frame = vm.innermost();
    if frame.has(Frame::PAUSED) {
        if !frame.has(Frame::ABORTED) && !vm.engine().is_stopping() {
            vm.stack.set_floor(slot);
            vm.notify(HookEvent::Pause);
            return Some((count, false));
        }
        frame.set_flags(Frame::PAUSED, false);
    }
    if vm.engine().is_stopping() {
        vm.report_stop();
    }
    deliver_results(vm, count);
    None
}

#[cold]
unsafe fn remember_native(vm: &Context, pc: *mut Instruction, address: u64) {
    let libraries = vm.engine().natives.borrow();
    let mut natives = libraries.iter().flat_map(|natives| natives.iter());
    let native = natives.find(|native| native.direct.is_some() && native.value().payload() == address);
    pc.add(1).cast::<CallCache>().write(CallCache { native: address, direct: native.and_then(|native| native.direct) });
    if native.is_some_and(|native| native.appends) {
        operations::narrow_to_append(pc);
    }
}

/// Ends the call that the innermost frame is at, whose `count` results are on top of the stack and in their place.
#[inline(always)]
pub(crate) unsafe fn deliver_results(vm: &Context, count: usize) {
    let (frame, stack) = (vm.innermost(), &vm.stack);
    let wanted = usize::from((*frame.pc.get()).c);
    if count > wanted {
        stack.collapse(stack.height() - (count - wanted), 0);
    } else {
        (count..wanted).for_each(|_| stack.push_unchecked(Raw::NULL));
    }
    frame.pc.set(frame.pc.get().add(Instruction::CALL_WORDS));
    stack.top.set(frame.base.get().add((*frame.code.get()).frame_size as usize));
}

impl Current<'_> {
    unsafe fn register(&self, field: u16) -> *mut Raw {
        slot_at(self.frame.base.get(), field)
    }

    unsafe fn operand(&self, field: u16, constant_bit: u8) -> Value {
        peek(locate(self.pc, self.frame.base.get(), field, constant_bit)).clone()
    }

    unsafe fn a(&self) -> Value {
        self.operand(self.instruction.a, Instruction::CONSTANT_A)
    }

    unsafe fn b(&self) -> Value {
        self.operand(self.instruction.b, Instruction::CONSTANT_B)
    }

    unsafe fn c(&self) -> Value {
        self.operand(self.instruction.c, Instruction::CONSTANT_C)
    }

    /// `b`, moved out of its register if that is spent, as the fast paths do.
    unsafe fn claim_b(&self) -> Value {
        if self.instruction.has(Instruction::SPENT) { Value(take(self.register(self.instruction.b))) } else { self.b() }
    }

    /// A field that is a constant string.
    unsafe fn name(&self, field: u16) -> &Str {
        peek(slot_at(self.pc.cast(), field)).cast()
    }

    #[inline(always)]
    unsafe fn store(&self, field: u16, value: impl Into<Value>) {
        let value = value.into().into_raw();
        drop(Value(self.register(field).replace(value)));
    }

    unsafe fn produce(&self, value: impl Into<Value>) {
        self.store(self.instruction.a, value);
    }

    unsafe fn entries(&self) -> impl Iterator<Item = Value> {
        let first = self.pc.add(self.instruction.words.into()).cast::<Entry>();
        (0..self.instruction.extra as usize)
            .map(move |index| peek(entry_slot(first.add(index), self.frame.base.get())).clone())
    }

    unsafe fn execute(&self) -> Result<Jumps> {
        let (vm, engine) = (self.vm, self.vm.engine());
        let Instruction { a, b, c, kind, .. } = self.instruction;
        let flag = self.instruction.has(Instruction::FLAG);
        match kind {
            Kind::Move => self.produce(self.claim_b()),
            Kind::Clear => (0..c).for_each(|index| self.store(a + index * 2, Value::NULL)),
            Kind::Unary(operator) => self.produce(vm.unary(operator, &self.b())),
            Kind::Binary(operator) => self.produce(vm.binary(operator, &self.b(), &self.c())),
            Kind::Compare(comparison) => self.produce(vm.test(comparison, &self.b(), &self.c())),
            Kind::Concat => self.produce(join_any(vm, self.frame, self.entries())?),

            Kind::Jump => return Ok(true),
            Kind::JumpIf(Test::True) => return Ok(vm.to_bool(&self.b())),
            Kind::JumpIf(Test::False) => return Ok(!vm.to_bool(&self.b())),
            Kind::JumpIf(Test::Null) => return Ok(self.b().is_null()),
            Kind::JumpIf(Test::NotNull) => return Ok(!self.b().is_null()),
            Kind::JumpIfCompare(comparison) => return Ok(vm.test(comparison, &self.b(), &self.c()) == flag),

            Kind::GetGlobal => self.produce(vm.read_global(self.name(c), Level::ALL)),
            Kind::SetGlobal => vm.write_global(self.name(c), self.claim_b(), Level::ALL)?,
            Kind::NewCell => self.produce(new_cell(engine, Value::NULL)?),
            Kind::GetCell => self.produce(peek(cell_slot(self.frame.base.get(), c, flag)).clone()),
            Kind::SetCell => drop(Value(cell_slot(self.frame.base.get(), c, flag).replace(self.claim_b().into_raw()))),
            Kind::Get(access) => {
                let member = vm.get(&self.b(), &self.c(), access);
                self.produce(member);
            }
            Kind::Set(access) => vm.set(&self.a(), &self.c(), self.claim_b(), access, Level::ALL)?,
            Kind::GetMethod => {
                let method = vm.get(&self.b(), &self.c(), Access::Property);
                self.store(a + 2, self.claim_b());
                self.produce(method);
            }

            Kind::NewInstance => return Ok(self.instantiate()),
            Kind::NewArray => self.produce(building::array(engine, self.register(b), c.into())?),
            Kind::Append => self.a().as_array().map_or(Ok(()), |array| array.push(self.claim_b()))?,
            Kind::NewDict => self.produce(building::dict(engine, self.pc, self.register(b))?),
            Kind::NewMap => self.produce(Table::map(engine, 0)?),
            Kind::NewClosure => self.produce(building::closure(engine, self.pc, self.frame.base.get())?),
            Kind::NewClass => self.produce(vm.new_class(self.name(b), flag.then(|| self.name(c)))?),
            Kind::RegisterSymbol => engine.register_symbol(self.name(c), &self.b())?,

            Kind::IterateStart => self.start_walk(),
            Kind::IterateNext => return self.continue_walk(),

            Kind::WaitStart => vm.schedule.waited.set(0.0),
            Kind::WaitCheck(wait) => {
                if vm.is_done(&self.b()) == (wait == Wait::Any) {
                    self.produce(wait == Wait::Any);
                }
            }
            Kind::AbortThread => drop(self.b().as_thread().map(|thread| thread.abort())),
            Kind::Call | Kind::Return | Kind::Yield | Kind::Lower => {}
        }
        Ok(false)
    }

    /// Prepares the constructor's call, or releases its arguments and jumps over it.
    unsafe fn instantiate(&self) -> Jumps {
        let Instruction { a, b: arguments, .. } = self.instruction;
        let (instance, constructor) = self.vm.instantiate(&self.a()).ok().unzip();
        let instance = Value::from(instance);
        self.produce(instance.clone());
        let Some(constructor) = constructor.flatten() else {
            (1..arguments + 3).for_each(|index| self.store(a + index * 2, Value::NULL));
            return true;
        };
        self.store(a + 2, constructor);
        self.store(a + 4, instance);
        false
    }

    unsafe fn start_walk(&self) {
        let source = self.claim_b();
        let (walker, place) =
            match size_of_container(&source).filter(|_| source.as_object().is_some_and(Object::is_builtin)) {
                Some(size) => (source, Value(Place::start(size))),
                None => (self.vm.iterator(&source).unwrap_or_default(), Value::NULL),
            };
        self.store(self.instruction.a + 2, place);
        self.produce(walker);
    }

    unsafe fn continue_walk(&self) -> Result<Jumps> {
        let (vm, Instruction { a, b, c, .. }) = (self.vm, self.instruction);
        let (wants_key, wants_value) =
            (self.instruction.has(Instruction::FLAG), self.instruction.has(Instruction::OTHER_FLAG));
        let walker = self.a();
        let (key, value) = if let Some(place) = peek(self.register(a + 2)).as_int().map(|bits| Place(bits as u64)) {
            if size_of_container(&walker) != Some(place.size()) {
                return Err(vm.lost_place(walker.as_array().is_some()));
            }
            let Some(entry) = entry_at(&walker, place.position()) else { return Ok(false) };
            (*self.register(a + 2)).bits += 1;
            entry
        } else if vm.advance_iterator(&walker)? {
            vm.iterator_entry(&walker, wants_key, wants_value).unwrap_or_default()
        } else {
            return Ok(false);
        };
        if wants_key {
            self.store(c, key);
        }
        if wants_value {
            self.store(b, value);
        }
        Ok(true)
    }

    unsafe fn leave_function(&self) -> Option<Exit> {
        let (vm, count) = (self.vm, self.instruction.extra as usize);
        vm.reserve_stack(count).ok()?;
        self.entries().for_each(|result| vm.stack.push_unchecked(result.into_raw()));
        if vm.end_script_frame(count) {
            return Some((count, false));
        }
        deliver_results(vm, count);
        None
    }

    #[cold]
    unsafe fn lower(&self) -> Option<Exit> {
        let code = &*self.frame.code.get();
        // If memory has run out, the outer loop ends the frame.
        code.ensure_lowered(self.vm).ok()?;
        self.frame.pc.set(code.start());
        None
    }

    unsafe fn pause(&self) -> Option<Exit> {
        let vm = self.vm;
        if !vm.can_yield() {
            // Going on would only spin, since what it waits for cannot run.
            vm.error("cannot yield with C functions in stack");
            vm.abort();
            return None;
        }
        self.frame.set_flags(Frame::PAUSED, true);
        vm.stack.floor.set(vm.stack.top.get());
        vm.notify(HookEvent::Pause);
        Some((0, false))
    }
}
