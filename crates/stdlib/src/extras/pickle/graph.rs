//! Data as a graph: copying it, and finding the containers that it reaches more than once.

use crate::extras::container::{Container, Reached, copy_class};
use sgs_vm::{Context, Result, Table, Value};

pub fn copy(vm: &Context, root: Value) -> Result<Value> {
    let (originals, mut copies) = (Reached::from_root(vm, &root)?, vm.list());
    for original in vm.watch().over(originals.iter()) {
        let original = original?;
        copies.push(original.empty_like(original.len())?)?;
    }
    let copy_of = |value: Value| originals.number_of(&value).map_or(value, |number| copies[number].value().clone());
    for (original, copy) in originals.iter().zip(copies.iter()) {
        for entry in original.clone().into_entries() {
            let (key, value) = entry?;
            copy.add(&copy_of(key), copy_of(value))?;
        }
        copy_class(original.object(), copy.object());
    }
    Ok(copy_of(root))
}

/// A second way to a container.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    /// From outside it.
    Shared,
    /// From inside it.
    Circular,
}

/// Walks depth first. A container that is met again is still open if the walk is inside it.
pub fn has(vm: &Context, root: &Value, wanted: Link) -> Result<bool> {
    let (is_open, mut path) = (Table::map(vm.engine(), 0)?, vm.list());
    let mut next = root.clone();
    loop {
        if let Some(container) = Container::of(&next) {
            match is_open.get(&next).and_then(|open| open.as_bool()) {
                Some(open) if open == (wanted == Link::Circular) => return Ok(true),
                Some(_) => {}
                None => {
                    is_open.set(&next, true)?;
                    path.push((container, 0_usize))?;
                }
            }
        }
        next = loop {
            vm.watch().check()?;
            // Each entry has two members, its key and its value.
            let Some((container, members)) = path.last_mut() else { return Ok(false) };
            if let Some((key, value)) = container.entry(*members / 2) {
                *members += 1;
                break if *members % 2 == 1 { key } else { value };
            }
            is_open.set(container.value(), false)?;
            path.pop();
        };
    }
}
