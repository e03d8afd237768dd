//! The listings that `sgs_Stat` prints to the engine's output.

use sgs_vm::{Buffer, Context, Object, Result, Stream, Table, Text, Value, View, write_print_safe};

/// The bytes of a string that a listing shows.
const SHOWN_BYTES: usize = 16;
/// How far the detailed listing of the stack goes into containers.
const DUMP_DEPTH: i32 = 5;

fn print(vm: &Context, text: impl Text) -> Result<()> {
    vm.write_text(Stream::Out, text)
}

fn list(vm: &Context, subject: &str, entries: impl FnOnce() -> Result<()>) -> Result<()> {
    print(vm, ("\n", subject, " ---- LIST ---- START ----\n"))?;
    entries()?;
    print(vm, (subject, " ---- LIST ---- END ----\n"))
}

/// A value on one line. The listing holds one reference to it, which is left out of the count.
struct Summary<'a>(&'a Value);

impl Text for Summary<'_> {
    fn write_to(&self, out: &mut Buffer) -> Result<()> {
        const NAMES: [&str; 10] = ["null", "bool", "int", "real", "string", "func", "cfunc", "obj", "ptr", "thread"];
        let value = self.0;
        out.write(NAMES[value.type_of() as usize])?;
        if let Some(count) = value.reference_count().filter(|_| value.as_object().is_none()) {
            out.write((" [rc:", count - 1, "]"))?;
        }
        match value.view() {
            View::Null => Ok(()),
            View::Bool(truth) => out.write((" = ", truth)),
            View::Int(int) => out.write((" = ", int)),
            View::Real(real) => out.write(format_args!(" = {real:.6}")),
            View::String(string) => {
                out.write(" = \"")?;
                write_print_safe(out, &string[..string.len().min(SHOWN_BYTES)])?;
                out.write(if string.len() > SHOWN_BYTES { "...\"" } else { "\"" })
            }
            View::Function(function) => {
                let name = if function.name().is_empty() { b"<anonymous>" } else { function.name().as_bytes() };
                out.write((
                    " '",
                    name,
                    "'[",
                    function.parameters(),
                    "]",
                    if function.uses_this() { " (method)" } else { "" },
                ))
            }
            View::Object(object) => out.write(" = ").and_then(|()| write_object(out, object)),
            View::Native(_) | View::Pointer(_) | View::Thread(_) => {
                out.write(format_args!(" = {:#x}", value.payload()))
            }
        }
    }
}

fn write_object(out: &mut Buffer, object: &Object) -> Result<()> {
    let count = object.as_value().reference_count().unwrap_or(1) - 1;
    let (address, data, interface) = (object.as_pointer(), object.data(), object.interface_pointer());
    out.write(format_args!("OBJECT {address:p} refcount={count} data={data:p} iface={interface:p} type="))?;
    out.write(object.interface_name())
}

/// Prints the items of the frame, and if `detailed`, the dump of each.
pub fn stack(vm: &Context, detailed: bool) -> Result<()> {
    print(vm, "\nVARIABLE -- ---- STACK ---- BASE ----\nVARIABLE -- ---- STACK ---- OFFSET ----\n")?;
    for position in 0..vm.stack_len() {
        let item = vm.stack_item(position).unwrap_or_default();
        print(vm, (format_args!("VARIABLE {position:02} "), Summary(&item), "\n"))?;
        if detailed {
            print(vm, (vm.dump(&item, DUMP_DEPTH)?, "\n"))?;
        }
    }
    print(vm, "VARIABLE -- ---- STACK ---- TOP ----\n")
}

fn named_entries(vm: &Context, subject: &str, table: Option<Table>) -> Result<()> {
    list(vm, subject, || {
        for (key, value) in table.iter().flat_map(Table::iter) {
            if let Some(name) = key.as_str() {
                let mut escaped = vm.buffer();
                write_print_safe(&mut escaped, name)?;
                print(vm, (subject, " '", escaped, "' = ", Summary(&value), "\n"))?;
            }
        }
        Ok(())
    })
}

/// Prints the globals.
pub fn globals(vm: &Context) -> Result<()> {
    named_entries(vm, "GLOBAL", vm.globals())
}

/// Prints the symbols.
pub fn symbols(vm: &Context) -> Result<()> {
    named_entries(vm, "SYMBOL", Some(vm.engine().symbols()?))
}

/// Prints every object, newest first.
pub fn objects(vm: &Context) -> Result<()> {
    list(vm, "OBJECT", || {
        vm.engine().all_objects()?.iter().try_for_each(|object| {
            let mut line = vm.buffer();
            write_object(&mut line, object)?;
            print(vm, (line, "\n"))
        })
    })
}

/// Prints the calls that are under way, outermost first.
pub fn frames(vm: &Context) -> Result<()> {
    list(vm, "FRAME", || {
        vm.frames_from_outermost().try_for_each(|frame| {
            let info = vm.describe(frame);
            print(vm, ("FRAME \"", info.name(), "\" in ", info.file(), ", line ", info.line, "\n"))
        })
    })
}

/// Prints the counters of the heap.
pub fn memory(vm: &Context) -> Result<()> {
    let (heap, objects) = (vm.engine().heap().statistics(), vm.engine().object_count());
    print(vm, ("\nSTATS ---- ---- ----\n# allocs: ", heap.allocations, "\n# frees: ", heap.frees, "\n"))?;
    print(vm, ("# mem blocks: ", heap.allocations.wrapping_sub(heap.frees), "\n# mem bytes: ", heap.used, "\n"))?;
    print(vm, ("# objects: ", objects, "\n---- ---- ---- -----\n"))
}

/// Prints the counters, each context with its calls and its stack, and every object.
pub fn everything(vm: &Context) -> Result<()> {
    memory(vm)?;
    let mut contexts = vm.list();
    let mut listed = Ok(());
    vm.engine().each_context(|context| listed = listed.and(contexts.push(context.handle())));
    listed?;
    for context in contexts.iter() {
        print(vm, format_args!("\nCONTEXT: {:p}\n", context.as_pointer()))?;
        frames(context)?;
        stack(context, false)?;
    }
    objects(vm)
}
