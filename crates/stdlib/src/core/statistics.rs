//! `sgs_Stat` and `sys_stat`: an engine's counters, and listings of its state for debugging.
//!
//! The listings have the original's headings. Their lines describe this engine, and are for people to read.

use super::printing::DEFAULT_DEPTH;
use sgs_vm::{Buffer, Context, Object, Result, Status, Stream, Value, View, write_print_safe};
use std::ffi::c_int;

/// `SGS_VERSION_INT`
const VERSION: isize = 0x01_04_01;

/// The bytes of a string that a listing shows.
const SHOWN_BYTES: usize = 16;

/// Returns the counter or prints the listing with the number `kind`, one of `SGS_STAT_*`.
pub fn query(vm: &Context, kind: c_int) -> isize {
    let (engine, memory) = (vm.engine(), vm.engine().heap().statistics());
    let list: fn(&Context, &mut Buffer) -> Result<()> = match kind {
        0 => return VERSION,
        1 => return engine.context_count() as isize,
        2 => return engine.object_count() as isize,
        3 => return memory.used as isize,
        4 => return memory.allocations as isize,
        5 => return memory.frees as isize,
        6 => return memory.allocations.wrapping_sub(memory.frees) as isize,
        10 => |vm, out| list_stack(vm, out, false),
        11 => list_globals,
        12 => list_objects,
        13 => list_frames,
        14 => list_counters,
        15 => list_symbols,
        16 => list_resources,
        20 => |vm, out| list_stack(vm, out, true),
        _ => return Status::INVALID.0 as isize,
    };
    let mut text = vm.buffer();
    let listed = list(vm, &mut text);
    vm.write(Stream::Out, &text);
    listed.map_or(Status::INTERRUPTED.0 as isize, |()| 0)
}

/// `held` is the number of references that the listing itself holds.
fn describe_object(out: &mut Buffer, object: &Object, held: i32) -> Result<()> {
    let count = object.as_value().reference_count().unwrap_or(0) - held;
    let (address, data, interface) = (object.as_pointer(), object.data(), object.interface_pointer());
    out.write(format_args!("OBJECT {address:p} refcount={count} data={data:p} iface={interface:p} "))?;
    out.write(object.interface_name())
}

fn describe(out: &mut Buffer, value: &Value) -> Result<()> {
    let count = value.reference_count().unwrap_or(0) - 1;
    match value.view() {
        View::Null => out.write("null"),
        View::Bool(truth) => out.write(("bool = ", truth)),
        View::Int(int) => out.write(("int = ", int)),
        View::Real(real) => out.write(format_args!("real = {real:.6}")),
        View::String(string) => {
            out.write(("string [rc:", count, "] = \""))?;
            write_print_safe(out, &string[..string.len().min(SHOWN_BYTES)])?;
            out.write(if string.len() > SHOWN_BYTES { "...\"" } else { "\"" })
        }
        View::Function(function) => {
            let name = if function.name().is_empty() { b"<anonymous>" } else { function.name().as_bytes() };
            out.write(("func [rc:", count, "] '", name, "'[", function.parameters(), "]"))
        }
        View::Native(function) => out.write(format_args!("cfunc = {function:p}")),
        View::Object(object) => out.write("obj = ").and_then(|()| describe_object(out, object, 1)),
        View::Pointer(pointer) => out.write(format_args!("ptr = {pointer:p}")),
        View::Thread(thread) => out.write(format_args!("thread = {:p}", thread.as_pointer())),
    }?;
    out.write("\n")
}

fn list_stack(vm: &Context, out: &mut Buffer, with_dumps: bool) -> Result<()> {
    out.write("\nVARIABLE -- ---- STACK ---- BASE ----\n")?;
    for (index, value) in (0..vm.stack_len()).map_while(|index| Some((index, vm.stack_item(index)?))) {
        if index == 0 {
            out.write("VARIABLE -- ---- STACK ---- OFFSET ----\n")?;
        }
        out.write(format_args!("VARIABLE {index:02} "))?;
        describe(out, &value)?;
        if with_dumps {
            out.write((vm.dump(&value, DEFAULT_DEPTH)?, "\n"))?;
        }
    }
    out.write("VARIABLE -- ---- STACK ---- TOP ----\n")
}

fn list_between_headings(out: &mut Buffer, title: &str, list: impl FnOnce(&mut Buffer) -> Result<()>) -> Result<()> {
    out.write(("\n", title, " ---- LIST ---- START ----\n"))?;
    list(out)?;
    out.write((title, " ---- LIST ---- END ----\n"))
}

fn list_named(out: &mut Buffer, title: &str, entries: impl Iterator<Item = Result<(Value, Value)>>) -> Result<()> {
    list_between_headings(out, title, |out| {
        for entry in entries {
            let (key, value) = entry?;
            let Some(name) = key.as_str() else { continue };
            out.write((title, " '"))?;
            write_print_safe(out, name)?;
            out.write("' = ")?;
            describe(out, &value)?;
        }
        Ok(())
    })
}

fn list_globals(vm: &Context, out: &mut Buffer) -> Result<()> {
    list_named(out, "GLOBAL", vm.globals().iter().flat_map(|globals| globals.entries()))
}

fn list_symbols(vm: &Context, out: &mut Buffer) -> Result<()> {
    list_named(out, "SYMBOL", vm.engine().symbols()?.entries())
}

fn list_objects(vm: &Context, out: &mut Buffer) -> Result<()> {
    let objects = vm.engine().all_objects()?;
    list_between_headings(out, "OBJECT", |out| {
        vm.watch()
            .over(objects.iter())
            .try_for_each(|object| describe_object(out, object?, 1).and_then(|()| out.write("\n")))
    })
}

fn list_frames(vm: &Context, out: &mut Buffer) -> Result<()> {
    list_between_headings(out, "FRAME", |out| {
        let mut frames = vm.frames_from_outermost().map(|frame| vm.describe(&frame));
        frames.try_for_each(|info| {
            out.write(("FRAME \"", info.name(), "\" in ", info.file(), ", line ", info.line, "\n"))
        })
    })
}

fn list_counters(vm: &Context, out: &mut Buffer) -> Result<()> {
    out.write("\nSTATS ---- ---- ----\n")?;
    for (name, kind) in [("allocs", 4), ("frees", 5), ("mem blocks", 6), ("mem bytes", 3), ("objects", 2)] {
        out.write(("# ", name, ": ", query(vm, kind), "\n"))?;
    }
    out.write("---- ---- ---- -----\n")
}

fn list_resources(vm: &Context, out: &mut Buffer) -> Result<()> {
    let (engine, memory) = (vm.engine(), vm.engine().heap().statistics());
    out.write(format_args!("SYSTEM: {engine:p}\n- version: {VERSION:#X}\n"))?;
    out.write(("- STATE COUNT: ", engine.context_count(), "\n- OBJECT COUNT: ", engine.object_count(), "\n"))?;
    out.write(("- memory usage: ", memory.used, " B (", memory.taken, " B with pools)\n"))?;
    let mut written = Ok(());
    engine.each_context(|context| {
        let (items, frames) = (context.stack_len(), context.frames().count());
        let text = format_args!("CONTEXT: {context:p}\n- stack items: {items}\n- call stack frame count: {frames}\n");
        written = written.and_then(|()| out.write(text));
    });
    written.and_then(|()| list_objects(vm, out))
}
