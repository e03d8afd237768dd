//! Variable arguments, and calls with an array of arguments.

use sgs_vm::native::{Arguments, Callable, End, Native, Parse, Pushed};
use sgs_vm::{Array, Context, FrameRef, Result, Value, native};

/// `sys_apply`, which is also the property `apply` of every function.
pub static APPLY: Native = native!("apply", apply).renamed("sys_apply");

/// The functions. A short cut has no frame, so the innermost is its caller's.
pub static FUNCTIONS: &[Native] = &[
    native!("va_get_args", va_get_args),
    native!("va_get_arg", va_get_arg).with_direct(|vm, _, arguments| {
        vm.frame_argument(vm.frames().next().as_deref()?, usize::try_from(arguments.first()?.as_int()?).ok()?)
    }),
    native!("va_arg_count", va_arg_count).with_direct(|vm, _, _| Some(vm.frames().next()?.argument_count().into())),
    APPLY,
];

fn caller(vm: &Context) -> Result<FrameRef<'_>> {
    vm.frames().nth(1).filter(|frame| !frame.is_native()).ok_or_else(|| vm.warn("not called from function"))
}

/// `va_get_args()`
pub fn va_get_args(vm: &Context) -> Result<Array> {
    let frame = caller(vm)?;
    let arguments = (0..frame.argument_count()).map(|index| vm.frame_argument(&frame, index).unwrap_or_default());
    Array::from_values(vm.engine(), arguments)
}

/// `va_get_arg(index)`
pub fn va_get_arg(vm: &Context) -> Result<Value> {
    let (frame, index) = (caller(vm)?, vm.argument::<i64>(0)?);
    let argument = usize::try_from(index).ok().and_then(|index| vm.frame_argument(&frame, index));
    argument.ok_or_else(|| vm.warn("argument ID out of bounds"))
}

/// `va_arg_count()`
pub fn va_arg_count(vm: &Context) -> Result<usize> {
    Ok(caller(vm)?.argument_count())
}

/// `this`, or in a plain call the first argument, which a warning calls 'this' all the same. The arguments then count
/// from the one after it.
#[inline(always)]
pub fn receiver<T: Parse>(vm: &Context) -> Result<T> {
    vm.show_this();
    let this = vm.stack_item(0).and_then(|this| T::parse(vm, this));
    let this = this.ok_or_else(|| vm.argument_error(0, true, T::EXPECTED))?;
    vm.force_hide_this();
    Ok(this)
}

/// `sys_apply(function, this, arguments)` and `function.apply(this, arguments)`
pub fn apply(vm: &Context) -> Result<Pushed> {
    let function: Callable = receiver(vm)?;
    let mut arguments = Arguments::new(vm);
    let (this, items, End): (Value, Array, End) = (arguments.take()?, arguments.take()?, arguments.take()?);
    vm.call_pushing(&function, Some(&this), &items.to_list()?).map(Pushed)
}
