//! Writing JSON. Whatever would not read back as it was is refused, except that a map comes back as a dict.

use super::refuse;
use crate::extras::container::Container;
use crate::string::utf8::first_invalid;
use sgs_compiler::number::count_leading;
use sgs_vm::native::AllValid;
use sgs_vm::{Buffer, Context, List, Result, Str, Table, Value, View};

struct Writer<'a> {
    vm: &'a Context,
    out: Buffer,
    indent: Option<Str>,
    /// The containers that have been begun, each with the number of its entries that are written.
    open: List<(Container, usize)>,
    /// The same as a set.
    ancestors: Table,
}

impl Writer<'_> {
    fn string(&mut self, text: &[u8]) -> Result<()> {
        if let Some(valid) = first_invalid(self.vm.watch(), text)? {
            return Err(self.vm.warn(("a string is not valid UTF-8 at byte ", valid)));
        }
        self.out.push(b'"')?;
        let mut rest = text;
        while let special = self.vm.watch().count_leading(rest, |byte| !matches!(byte, ..b' ' | b'"' | b'\\'))?
            && special < rest.len()
        {
            self.out.write(&rest[..special])?;
            match rest[special] {
                b'\n' => self.out.write("\\n"),
                b'\r' => self.out.write("\\r"),
                b'\t' => self.out.write("\\t"),
                byte @ ..b' ' => self.out.write(format_args!("\\u{byte:04x}")),
                byte => self.out.write([b'\\', byte]),
            }?;
            rest = &rest[special + 1..];
        }
        self.out.write((rest, "\""))
    }

    /// Writes a plain value, or the start of a container.
    fn begin(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Null | View::Bool(_) | View::Int(_) => self.vm.write_brief(&mut self.out, value),
            // The shortest digits that read back exactly, always with a point or an exponent, so that it stays a real.
            View::Real(real) if real.is_finite() => self.out.write(format_args!("{real:?}")),
            View::Real(_) => Err(self.vm.warn("JSON has no NaN or infinity")),
            View::String(text) => self.string(text),
            _ => {
                let container = Container::of(value).ok_or_else(|| refuse(self.vm, value))?;
                if self.ancestors.position(value).is_some() {
                    return Err(self.vm.warn("JSON cannot hold a container that contains itself"));
                }
                // A shared container is written once for each path to it, which can take far longer than making it.
                self.vm.engine().step()?;
                self.ancestors.set(value, true)?;
                self.out.push(brackets(&container)[0])?;
                self.open.push((container, 0))
            }
        }
    }

    fn new_line(&mut self) -> Result<()> {
        let Some(indent) = &self.indent else { return Ok(()) };
        self.out.push(b'\n')?;
        self.open.iter().try_for_each(|_| self.out.write(indent))
    }

    /// Writes the next entry of the innermost container, or its end. False if there is no container left.
    fn advance(&mut self) -> Result<bool> {
        let Some((container, written)) = self.open.last_mut() else { return Ok(false) };
        let (container, position) = (container.clone(), *written);
        *written += 1;
        let Some((key, value)) = container.entry(position) else {
            self.open.pop();
            self.ancestors.remove(container.value())?;
            if position > 0 {
                self.new_line()?;
            }
            return self.out.push(brackets(&container)[1]).map(|()| true);
        };
        if position > 0 {
            self.out.push(b',')?;
        }
        self.new_line()?;
        if let Container::Table(_) = container {
            let refuse = || self.vm.warn(("JSON cannot have a key of type ", key.type_of().name()));
            self.string(key.as_str().ok_or_else(refuse)?)?;
            self.out.write(if self.indent.is_some() { ": " } else { ":" })?;
        }
        self.begin(&value).map(|()| true)
    }
}

fn brackets(container: &Container) -> &'static [u8; 2] {
    if let Container::Array(_) = container { b"[]" } else { b"{}" }
}

pub fn encode(vm: &Context, root: Value, indent: Option<Str>, _: AllValid) -> Result<Str> {
    if indent.as_ref().is_some_and(|indent| count_leading(indent, |byte| matches!(byte, b' ' | b'\t')) < indent.len()) {
        return Err(vm.warn("the indent must be a string of spaces and tabs"));
    }
    let indent = indent.filter(|indent| !indent.is_empty());
    let mut writer = Writer { vm, out: vm.buffer(), indent, open: vm.list(), ancestors: Table::map(vm.engine(), 0)? };
    writer.begin(&root)?;
    while writer.advance()? {
        vm.watch().check()?;
    }
    vm.finish_string(&writer.out)
}
