//! Metaobjects, and the routers that turn members into calls of getters and setters.

use sgs_vm::native::{Native, Rest};
use sgs_vm::{Access, Context, Level, Object, Result, Value, native};

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("metaobj_set", metaobj_set),
    native!("metaobj_get", metaobj_get),
    native!("metamethods_enable", metamethods_enable),
    native!("metamethods_test", metamethods_test),
    native!("mm_getindex_router", route_get),
    native!("mm_setindex_router", route_set),
];

fn inherit(vm: &Context, object: &Object, metaobject: Option<Object>) -> Result<()> {
    vm.check_mutable(object)?;
    if metaobject.as_ref().is_some_and(|metaobject| metaobject.inherits_from(object)) {
        return Err(vm.warn("loop detected"));
    }
    object.set_metaobject(metaobject);
    Ok(())
}

/// `class(object, metaobject)`
pub fn class(vm: &Context, object: Object, metaobject: Object) -> Result<Object> {
    inherit(vm, &object, Some(metaobject))?;
    object.enable_metamethods(true);
    Ok(object)
}

/// `metaobj_set(object, metaobject = null)`
pub fn metaobj_set(vm: &Context, object: Object, metaobject: Option<Value>) -> Result<Object> {
    let metaobject =
        metaobject.map(|value| value.as_object().cloned().ok_or_else(|| vm.argument_error(1, false, "object")));
    inherit(vm, &object, metaobject.transpose()?)?;
    Ok(object)
}

/// `metaobj_get(object)`
pub fn metaobj_get(_: &Context, object: Object) -> Value {
    object.metaobject().into()
}

/// `metamethods_enable(object, on)`
pub fn metamethods_enable(vm: &Context, object: Object, on: bool) -> Result<Object> {
    vm.check_mutable(&object)?;
    object.enable_metamethods(on);
    Ok(object)
}

/// `metamethods_test(object)`
pub fn metamethods_test(_: &Context, object: Object) -> bool {
    object.has_metamethods()
}

/// Calls the member of the metaobject of `this` whose name is `prefix` and the first argument, with the other
/// `expected` arguments. None if the call is of another shape, or there is no such member.
fn route(vm: &Context, prefix: &str, arguments: Rest, expected: usize) -> Option<Value> {
    let this = vm.this().filter(|_| arguments.len() == 1 + expected)?;
    let metaobject = this.as_object()?.metaobject()?;
    let name = vm.text((prefix, vm.to_string(&arguments.get(vm, 0)?).ok()?)).ok()?;
    let accessor = vm.try_get(metaobject.as_value(), name.as_value(), Access::Property, Level::NONE).ok()?;
    vm.call(&accessor, Some(&this), arguments.get(vm, 1).as_slice()).ok()
}

/// `mm_getindex_router(key)`
pub fn route_get(vm: &Context, arguments: Rest) -> Option<Value> {
    route(vm, "__get_", arguments, 0)
}

/// `mm_setindex_router(key, value)`. It returns nothing, so the plain write happens as well.
pub fn route_set(vm: &Context, arguments: Rest) {
    route(vm, "__set_", arguments, 1);
}
