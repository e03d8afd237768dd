//! The functions that go through any container. A callback may take the value, the key and the container.

use crate::core::array::equals;
use crate::extras::callback::Callback;
use crate::extras::container::Container;
use sgs_vm::native::{AllValid, Rest};
use sgs_vm::{Context, Result, Value};

/// The arguments of a callback for each entry.
fn visits(container: &Container) -> Result<impl Iterator<Item = Result<[Value; 3]>>> {
    Ok(container.entries()?.map(|entry| entry.map(|(key, value)| [value, key, container.value().clone()])))
}

pub fn map(vm: &Context, container: Container, transform: Callback) -> Result<Value> {
    let mapped = container.empty_like(container.len())?;
    for visit in visits(&container)? {
        let visit = visit?;
        mapped.add(&visit[1], transform.call(vm, 1, &visit)?)?;
    }
    Ok(mapped.value().clone())
}

pub fn filter(vm: &Context, container: Container, predicate: Callback) -> Result<Value> {
    let kept = container.empty_like(0)?;
    for visit in visits(&container)? {
        let visit = visit?;
        if predicate.test(vm, 1, &visit)? {
            let [value, key, _] = visit;
            kept.add(&key, value)?;
        }
    }
    Ok(kept.value().clone())
}

/// The initial value is taken from `rest`, since null is as good a one as any.
pub fn reduce(vm: &Context, container: Container, combine: Callback, rest: Rest) -> Result<Value> {
    let mut visits = visits(&container)?;
    let mut total = match rest.get(vm, 0) {
        Some(initial) => initial,
        None => visits.next().transpose()?.map(|[first, ..]| first).unwrap_or_default(),
    };
    for visit in visits {
        let [value, key, whole] = visit?;
        total = combine.call(vm, 2, &[total, value, key, whole])?;
    }
    Ok(total)
}

/// True if it got to the end.
pub fn each(vm: &Context, container: Container, action: Callback) -> Result<bool> {
    for visit in visits(&container)? {
        if action.call(vm, 1, &visit?)?.as_bool() == Some(false) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The first entry for which `predicate` gives `wanted`.
fn first(vm: &Context, container: &Container, predicate: &Callback, wanted: bool) -> Result<Option<[Value; 3]>> {
    for visit in visits(container)? {
        let visit = visit?;
        if predicate.test(vm, 1, &visit)? == wanted {
            return Ok(Some(visit));
        }
    }
    Ok(None)
}

pub fn any(vm: &Context, container: Container, predicate: Callback) -> Result<bool> {
    Ok(first(vm, &container, &predicate, true)?.is_some())
}

pub fn all(vm: &Context, container: Container, predicate: Callback) -> Result<bool> {
    Ok(first(vm, &container, &predicate, false)?.is_none())
}

pub fn find_key(vm: &Context, container: Container, predicate: Callback) -> Result<Value> {
    Ok(first(vm, &container, &predicate, true)?.map(|[_, key, _]| key).into())
}

pub fn find_value(vm: &Context, container: Container, predicate: Callback, default: Option<Value>) -> Result<Value> {
    Ok(first(vm, &container, &predicate, true)?.map(|[value, ..]| value).or(default).into())
}

pub fn contains(vm: &Context, container: Container, item: Value, strict: Option<bool>, _: AllValid) -> Result<bool> {
    for entry in container.entries()? {
        if equals(vm, &entry?.1, &item, strict == Some(true)) {
            return Ok(true);
        }
    }
    Ok(false)
}
