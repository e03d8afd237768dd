//! Writing SGSON.

use super::real::write_real;
use super::{continues_name, is_keyword, starts_name};
use crate::serialize::path::{self, Kind, Path};
use crate::serialize::session::Session;
use sgs_vm::{Buffer, Context, Reply, Result, Str, Value, View};

/// The longest key that is written without quotes, as in the original.
const MAX_BARE_KEY: usize = 32;

/// How the text is spread over lines.
#[derive(Default)]
pub(in crate::serialize) struct Layout {
    /// What a line starts with for each level. Without one, everything is on one line.
    pub indent: Option<Str>,
    depth: usize,
}

impl Layout {
    #[inline]
    fn new_line(&self, out: &mut Buffer) -> Result<()> {
        let Some(indent) = &self.indent else { return Ok(()) };
        out.push(b'\n')?;
        (0..if indent.is_empty() { 0 } else { self.depth }).try_for_each(|_| out.extend_from_slice(indent))
    }

    fn open(&mut self, out: &mut Buffer, kind: Kind) -> Result<()> {
        self.depth += 1;
        out.write(match kind {
            Kind::Array => "[",
            Kind::Dict => "{",
            Kind::Map => "map{",
        })
    }

    /// Writes what comes before item `position` of a container. `plain_key` says whether the key of this entry is a
    /// string, which needs no brackets.
    #[inline]
    fn separate(&self, out: &mut Buffer, kind: Kind, position: usize, plain_key: bool) -> Result<()> {
        let brackets = kind != Kind::Array && !plain_key;
        if kind != Kind::Array && position % 2 == 1 {
            if brackets {
                out.push(b']')?;
            }
            return if self.indent.is_some() { out.write(" = ") } else { out.push(b'=') };
        }
        if position > 0 {
            out.push(b',')?;
        }
        self.new_line(out)?;
        if brackets { out.push(b'[') } else { Ok(()) }
    }

    fn close(&mut self, out: &mut Buffer, kind: Kind, items: usize) -> Result<()> {
        self.depth -= 1;
        if items > 0 {
            self.new_line(out)?;
        }
        out.push(if kind == Kind::Array { b']' } else { b'}' })
    }
}

impl Session {
    pub(in crate::serialize) fn text_value(&mut self, vm: &Context, value: &Value) -> Reply<()> {
        let mut path = vm.list();
        self.text_item(vm, value, &mut path)?;
        while let Some(open) = path.last_mut() {
            let (kind, position) = (open.kind, open.count);
            if let Some(item) = open.next() {
                self.layout.separate(&mut self.out, kind, position, open.key_is_string)?;
                match item.as_str() {
                    Some(key) if kind != Kind::Array && position % 2 == 0 && is_bare_key(key) => self.out.write(key)?,
                    _ => self.text_item(vm, &item, &mut path)?,
                }
            } else {
                self.layout.close(&mut self.out, kind, position)?;
                path.pop();
            }
            self.check_progress(vm)?;
        }
        Ok(())
    }

    /// Writes `value`, or enters it if it is a container.
    #[inline]
    fn text_item(&mut self, vm: &Context, value: &Value, path: &mut Path) -> Reply<()> {
        Ok(match value.view() {
            View::Null => self.out.write("null"),
            View::Bool(value) => self.out.write(if value { "true" } else { "false" }),
            View::Int(value) => self.out.write(value),
            View::Real(value) => write_real(&mut self.out, value),
            View::String(text) => write_quoted(&mut self.out, text),
            _ => return self.text_reference(vm, value, path),
        }?)
    }

    fn text_reference(&mut self, vm: &Context, value: &Value, path: &mut Path) -> Reply<()> {
        if let Some(name) = self.symbol(vm, value)? {
            self.out.write("sym_get(")?;
            write_quoted(&mut self.out, &name)?;
            return Ok(self.out.push(b')')?);
        }
        let refuse = |what| vm.warn(("serialization mode 3 (SGSON text) does not support ", what, " serialization"));
        let object = match value.view() {
            View::Object(object) => object,
            View::Thread(_) => return Err(refuse("thread").into()),
            View::Pointer(_) => return Err(refuse("pointer").into()),
            _ => return Err(refuse("function").into()),
        };
        if let Some(kind) = Kind::of(object) {
            path::enter(vm, path, object, kind, self.mode)?;
            return Ok(self.layout.open(&mut self.out, kind)?);
        }
        if object.interface().serialize.is_none() {
            vm.warn(("cannot serialize object of type '", object.interface_name(), "'"));
            return Ok(self.out.write("null")?);
        }
        // Values that the callback wrote and did not use are dropped.
        let start = self.out.len();
        let unused = self.call_back_for_item(vm, object)? - start;
        let end = self.out.len() - unused;
        self.out.copy_within(start + unused.., start);
        self.out.truncate(end);
        Ok(())
    }

    /// Rewrites the items from `first` on, which end the text, as the arguments of a call of `function`.
    pub(in crate::serialize) fn text_call(&mut self, vm: &Context, first: usize, function: &[u8]) -> Result<()> {
        let (starts, out, layout) = (&self.items[first..], &mut self.out, &mut self.layout);
        let (start, end) = (starts.first().copied().unwrap_or(out.len()), out.len());
        let mut text = vm.buffer();
        text.extend_from_slice(&out[start..])?;
        out.truncate(start);
        let ends = starts.iter().skip(1).chain([&end]);
        let arguments = starts.iter().zip(ends).map(|(from, to)| &text[from - start..to - start]).enumerate();

        let Some(kind) = Kind::from_constructor(function).filter(|kind| *kind == Kind::Array || starts.len() % 2 == 0)
        else {
            out.write((function, "("))?;
            for (position, argument) in arguments {
                out.write((if position == 0 { "" } else { ", " }, argument))?;
            }
            return out.push(b')');
        };
        layout.open(out, kind)?;
        let mut plain_key = false;
        for (position, mut argument) in arguments {
            if let (true, [first, inner @ .., _]) = (kind != Kind::Array && position % 2 == 0, argument) {
                plain_key = *first == b'"';
                argument = if plain_key && is_bare_key(inner) { inner } else { argument };
            } else if position % 2 == 0 {
                plain_key = false;
            }
            layout.separate(out, kind, position, plain_key)?;
            // The argument was laid out one level further out.
            for line in argument.split_inclusive(|&byte| byte == b'\n') {
                vm.watch().check()?;
                out.write(line)?;
                if let Some(indent) = layout.indent.as_ref().filter(|_| line.ends_with(b"\n")) {
                    out.write(indent)?;
                }
            }
        }
        layout.close(out, kind, starts.len())
    }
}

fn is_bare_key(key: &[u8]) -> bool {
    let is_name =
        || key.first().is_some_and(|&first| starts_name(first)) && key.iter().all(|&byte| continues_name(byte));
    key.len() <= MAX_BARE_KEY && is_name() && !is_keyword(key)
}

fn write_quoted(out: &mut Buffer, mut text: &[u8]) -> Result<()> {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    out.push(b'"')?;
    let is_plain = |byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\';
    while let special = out.watch().count_leading(text, is_plain)?
        && special < text.len()
    {
        out.extend_from_slice(&text[..special])?;
        match text[special] {
            b'\n' => out.write("\\n"),
            b'\r' => out.write("\\r"),
            b'\t' => out.write("\\t"),
            byte @ (b'"' | b'\\') => out.write([b'\\', byte]),
            byte => out.write([b'\\', b'x', DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]]),
        }?;
        text = &text[special + 1..];
    }
    out.extend_from_slice(text)?;
    out.push(b'"')
}
