//! A host's objects, whose header and callbacks are not the engine's.
//!
//! Such an object is an engine object whose body starts with an `sgs_VarObj`, which is all that the host sees. They
//! all have one engine interface, [`ADAPTER`]'s. Each of its callbacks looks up the host's callback in whatever `iface`
//! is at that moment, an `SGS_OP_*` list or an `sgs_ObjInterface`, and calls it in the way of that kind.
//!
//! Any other object is handed out as it is. The engine's header keeps its unused `data` field where `sgs_VarObj` has
//! `iface`, so a host can test the interface of any object.

use crate::boundary::sgs_IfacePtr;
use crate::constants::*;
use crate::sgs_Context;
use crate::types::{sgs_ObjCallback, sgs_VarObj, sgs_Variable};
use crate::variable::lend;
use sgs_vm::native::guard;
use sgs_vm::{Adapter, Address, Context, Conversion, Interface, Object, ObjectHeader, Reply, Result, Status, Value};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

/// An operation, numbered as `SGS_OP_*`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Op {
    Destruct = 1,
    GetIndex,
    SetIndex,
    Convert,
    Serialize,
    Dump,
    Mark,
    GetNext,
    Call,
    Expression,
}

/// A first word below this is an operation, and any other is the address of a table's name. No system maps this page.
const FIRST_ADDRESS: usize = 4096;

/// Fills `redblue` and its padding. The engine's header has a size there, which is never negative.
const HOST_MARK: i32 = -1;

/// What a table's `setindex` and `expr` may take after the object. A callback that takes less ignores the rest.
type WithOperands =
    unsafe extern "C" fn(*mut Context, *mut sgs_VarObj, *mut sgs_Variable, *mut sgs_Variable, c_int) -> c_int;

/// The `sgs_ObjInterface` that `iface` points to, if it is one. It is laid out as the engine's.
fn as_table<'a>(iface: sgs_IfacePtr) -> Option<&'a Interface> {
    // SAFETY: a host's interface is NULL or outlives its objects, and both kinds have a first word.
    unsafe { (*iface.cast::<usize>().as_ref()? >= FIRST_ADDRESS).then(|| &*iface.cast()) }
}

/// The callback for `op`, whose real type depends on the kind of interface.
#[inline(always)]
fn find(iface: sgs_IfacePtr, op: Op) -> sgs_ObjCallback {
    if let Some(table) = as_table(iface) {
        let place: *const sgs_ObjCallback = match op {
            Op::Destruct => ptr::from_ref(&table.destruct).cast(),
            Op::GetIndex => ptr::from_ref(&table.getindex).cast(),
            Op::SetIndex => ptr::from_ref(&table.setindex).cast(),
            Op::Convert => ptr::from_ref(&table.convert).cast(),
            Op::Serialize => ptr::from_ref(&table.serialize).cast(),
            Op::Dump => ptr::from_ref(&table.dump).cast(),
            Op::Mark => ptr::from_ref(&table.gcmark).cast(),
            Op::GetNext => ptr::from_ref(&table.getnext).cast(),
            Op::Call => ptr::from_ref(&table.call).cast(),
            Op::Expression => ptr::from_ref(&table.expr).cast(),
        };
        // SAFETY: each of those fields is an optional function pointer.
        return unsafe { place.read() };
    }
    let mut pair = iface;
    // SAFETY: a list is pairs of words up to one that starts with 0.
    unsafe {
        loop {
            match *pair.cast::<usize>().as_ref()? {
                0 => return None,
                listed if listed == op as usize => return pair.add(1).read(),
                _ => pair = pair.add(2),
            }
        }
    }
}

/// The host's header in `object`, if the host made it.
#[inline]
pub(crate) fn header(object: &Object) -> Option<*mut sgs_VarObj> {
    ptr::eq(object.interface_pointer(), ADAPTER.interface).then(|| object.data().cast())
}

/// The interface that a host knows `object` by. That of a built-in object is a real `sgs_ObjInterface`.
#[inline]
pub(crate) fn interface_of(object: &Object) -> sgs_IfacePtr {
    // SAFETY: the header lives as long as its object.
    header(object).map_or(object.interface_pointer().cast_mut().cast(), |header| unsafe { (*header).iface })
}

/// The `sgs_VarObj*` of any object.
#[inline]
pub(crate) fn expose(object: &Object) -> *mut sgs_VarObj {
    let Some(header) = header(object) else {
        // SAFETY: only the adapter's callbacks read the field, and this object does not have them.
        unsafe { object.set_host_data(object.interface_pointer().cast_mut().cast()) };
        return object.as_pointer().cast();
    };
    // SAFETY: the header lives as long as its object.
    unsafe { (*header).refcount = object.as_value().reference_count().unwrap_or(0) };
    header
}

/// The reverse of [`expose`].
///
/// # Safety
/// `object` is NULL or live.
#[inline]
pub(crate) unsafe fn engine_header(object: *mut sgs_VarObj) -> *mut ObjectHeader {
    // SAFETY: both headers have 32 bits after their count.
    let is_hosts = !object.is_null() && unsafe { object.cast::<i32>().add(1).read() } < 0;
    object.cast::<ObjectHeader>().wrapping_sub(is_hosts.into())
}

/// A new object, and its `data`: the `in_place` bytes after its header if there are any, and otherwise `data`.
pub(crate) fn create(
    vm: &Context,
    iface: sgs_IfacePtr,
    data: *mut c_void,
    in_place: u32,
) -> Result<(Object, *mut c_void)> {
    let size = in_place.saturating_add(size_of::<sgs_VarObj>() as u32);
    // SAFETY: the adapter's interface is static, and the zeroed body has room for the header.
    unsafe {
        let object = Object::host(vm.engine(), ADAPTER.interface, ptr::null_mut(), size)?;
        let header = object.data().cast::<sgs_VarObj>();
        header.cast::<i32>().add(1).write(HOST_MARK);
        (*header).data = if in_place == 0 { data } else { header.add(1).cast() };
        (*header).iface = iface;
        Ok((object, (*header).data))
    }
}

/// Calls the host's callback for `op` in the frame as it stands. `SGS_ENOTFND` if there is none.
#[inline(always)]
fn dispatch(vm: &Context, object: &Object, op: Op, argument: c_int) -> Reply<c_int> {
    let (header, iface) = (expose(object), interface_of(object));
    let callback = find(iface, op).ok_or(Status::NOT_FOUND)?;
    // SAFETY: the host vouches for its callbacks. In C's calling conventions the caller removes the arguments, so one
    // that takes fewer than it is given is not affected.
    let code = unsafe {
        if matches!(op, Op::SetIndex | Op::Expression) && as_table(iface).is_some() {
            call_with_operands(vm, header, std::mem::transmute::<*const (), WithOperands>(callback as _), argument)
        } else {
            callback(vm.as_pointer().cast::<sgs_Context>(), header, argument)
        }
    };
    if code < 0 { Err(Status(code)) } else { Ok(code) }
}

/// Passes the items of the frame to a table's callback as parameters too.
///
/// # Safety
/// `callback` belongs to the live object of `header`.
#[inline(never)]
unsafe fn call_with_operands(vm: &Context, header: *mut sgs_VarObj, callback: WithOperands, argument: c_int) -> c_int {
    let values = [0, 1].map(|index| vm.stack_item(index));
    let mut variables = values.each_ref().map(|value| value.as_ref().map(lend));
    let [first, second] = variables.each_mut().map(|operand| operand.as_mut().map_or(ptr::null_mut(), ptr::from_mut));
    // SAFETY: the caller's promise, and `values` keeps the operands alive.
    unsafe { callback(vm.as_pointer(), header, first, second, argument) }
}

/// The name of a table. A list has none.
fn table_name<'a>(object: &Object) -> Option<&'a CStr> {
    // SAFETY: a table starts with a C string.
    as_table(interface_of(object)).map(|table| unsafe { CStr::from_ptr(table.name.cast::<c_char>()) })
}

/// Pushes the type name: a table's name, what the callback says, or else the address of the list.
fn push_type_name(vm: &Context, object: &Object) -> Reply<c_int> {
    if let Some(name) = table_name(object) {
        vm.push(vm.name(name.to_bytes())?)?;
    } else if dispatch(vm, object, Op::Convert, SGS_CONVOP_TOTYPE).is_err() || vm.stack_len() == 0 {
        vm.push(vm.text(("object (", Address(interface_of(object).addr() as u64), ")"))?)?;
    }
    Ok(0)
}

fn convert(vm: &Context, object: &Object, to: Conversion) -> Reply<c_int> {
    let target = match to {
        Conversion::TYPE_NAME => return push_type_name(vm, object),
        Conversion::BOOL => SGS_VT_BOOL,
        Conversion::INT => SGS_VT_INT,
        Conversion::REAL => SGS_VT_REAL,
        Conversion::STRING => SGS_VT_STRING,
        _ => to.0,
    };
    dispatch(vm, object, Op::Convert, target)
}

/// Applies an operator. Only 0 is success for a list in the original, and its own vector module leans on that: it returns
/// the difference of unequal operands as the code. So a positive code counts only if there is a result.
fn operate(vm: &Context, object: &Object) -> Reply<c_int> {
    let (operands, is_list) = (vm.stack_len(), as_table(interface_of(object)).is_none());
    match dispatch(vm, object, Op::Expression, vm.object_argument())? {
        1.. if is_list && vm.stack_len() == operands => Err(Status::NOT_SUPPORTED),
        code => Ok(code),
    }
}

/// Runs the host's destructor. `frees_children` is false in a collection, which destroys the children itself.
pub(crate) fn destruct(vm: &Context, object: &Object, frees_children: bool) -> Reply<c_int> {
    dispatch(vm, object, Op::Destruct, frees_children.into())
}

/// Whether the object is destructed because its last reference has gone. A collection holds the one that it destructs.
fn is_released(object: &Object) -> bool {
    object.as_value().reference_count() == Some(0)
}

/// Passes the failure of a marker or destructor to the collection that is under way, if one is.
fn tell_collector(vm: &Context, reply: Reply<c_int>) -> Reply<c_int> {
    if let Some(status) = reply.err().filter(|status| *status != Status::NOT_FOUND) {
        vm.fail_collection(status);
    }
    Ok(0)
}

macro_rules! adapted {
    (|$vm:ident, $object:ident $(, $number:ident)?| $body:expr) => {{
        unsafe extern "C" fn callback(vm: *mut Context, object: *mut ObjectHeader $(, $number: c_int)?) -> c_int {
            // SAFETY: the engine passes a live context and a live object.
            let ($vm, $object) = unsafe { (&*vm, &*Object::from_pointer(object)) };
            guard($vm, SGS_EINPROC, || $body.unwrap_or_else(|status: Status| status.0))
        }
        Some(callback)
    }};
}

static INTERFACE: Interface = Interface {
    name: c"object".as_ptr(),
    destruct: adapted!(|vm, object| tell_collector(vm, destruct(vm, object, is_released(object)))),
    gcmark: adapted!(|vm, object| tell_collector(vm, dispatch(vm, object, Op::Mark, 0))),
    getindex: adapted!(|vm, object| dispatch(vm, object, Op::GetIndex, vm.object_argument())),
    setindex: adapted!(|vm, object| dispatch(vm, object, Op::SetIndex, vm.object_argument())),
    convert: adapted!(|vm, object, to| convert(vm, object, Conversion(to))),
    serialize: adapted!(|vm, object| dispatch(vm, object, Op::Serialize, 0)),
    dump: adapted!(|vm, object, depth| dispatch(vm, object, Op::Dump, depth)),
    getnext: adapted!(|vm, object, wanted| dispatch(vm, object, Op::GetNext, wanted)),
    call: adapted!(|vm, object| dispatch(vm, object, Op::Call, 0)),
    expr: adapted!(|vm, object| operate(vm, object)),
};

/// What the engine must know of a host's objects beyond their callbacks.
pub(crate) static ADAPTER: Adapter = Adapter {
    interface: &INTERFACE,
    own_interface: |object| interface_of(object).cast_const().cast(),
    is_callable: |object| find(interface_of(object), Op::Call).is_some(),
    name: |object| table_name(object).map(CStr::to_bytes),
};

/// Asks any object for a conversion, and says why if it refuses.
pub(crate) fn ask_to_convert(vm: &Context, object: &Object, to: Conversion) -> Reply<Value> {
    let convert = object.interface().convert.ok_or(Status::NOT_FOUND)?;
    // SAFETY: the callback belongs to the object.
    let ask = |vm| unsafe { convert(vm, object.as_pointer(), to.0) };
    vm.ask(0, &[], ask)?.1.ok_or(Status::NOT_SUPPORTED)
}
