//! Conversions. The `to_` methods take any value, as operators do. The `parse_` methods refuse what makes no sense as
//! an argument.

use crate::object::cursor::size_of_container;
use crate::{Buffer, Context, Conversion, Level, Metamethod, Result, Str, Value, View};
use sgs_compiler::number::{self, Number};
use std::ffi::c_void;

/// Truncates a real. Like the processor's own conversion, which the original uses, it gives the smallest int for
/// whatever does not fit.
#[inline(always)]
pub fn real_to_int(real: f64) -> i64 {
    if real < -(i64::MIN as f64) { real as i64 } else { i64::MIN }
}

/// The int or real that `text` starts with.
pub fn parse_number(text: &[u8]) -> Option<Value> {
    Some(match number::scan(text)?.0 {
        Number::Int(int) => int.into(),
        Number::Real(real) => real.into(),
    })
}

impl Value {
    /// Whether it converts to true, if that can be told without asking an object.
    #[inline(always)]
    pub(crate) fn plain_truth(&self) -> Option<bool> {
        Some(match self.view() {
            View::Null => false,
            View::Real(real) => real != 0.0,
            View::String(string) => !string.is_empty(),
            View::Object(object) if object.has_metamethods() || !object.is_builtin() => return None,
            View::Object(_) => size_of_container(self) != Some(0),
            _ => self.payload() != 0,
        })
    }

    /// Whether it is a function, a closure, or an object with a `call` callback. `__call` does not count.
    pub fn is_callable(&self) -> bool {
        match self.view() {
            View::Function(_) | View::Native(_) => true,
            View::Object(object) => object.is_callable(),
            _ => false,
        }
    }
}

impl Context {
    /// `tobool`
    #[inline]
    pub fn to_bool(&self, value: &Value) -> bool {
        value.plain_truth().unwrap_or_else(|| self.object_to_bool(value))
    }

    #[inline(never)]
    fn object_to_bool(&self, value: &Value) -> bool {
        let Some(object) = value.as_object() else { return false };
        let own = || match object.is_builtin() {
            true => Some(size_of_container(value) != Some(0)),
            false if self.speaks_v09() => self.ask_to_convert(object, Conversion::BOOL)?.plain_truth(),
            false => self.ask_to_convert(object, Conversion::BOOL)?.as_bool(),
        };
        self.call_metamethod(value, Metamethod::ToBool, &[])
            .and_then(|truth| truth.as_bool())
            .or_else(own)
            .unwrap_or(true)
    }

    /// `toint`
    #[inline]
    pub fn to_int(&self, value: &Value) -> i64 {
        value.as_int().unwrap_or_else(|| self.other_to_int(value))
    }

    fn other_to_int(&self, value: &Value) -> i64 {
        match value.view() {
            View::Real(real) => real_to_int(real),
            View::String(text) => parse_number(text).map_or(0, |number| self.to_int(&number)),
            View::Bool(_) | View::Int(_) | View::Pointer(_) | View::Thread(_) => value.payload() as i64,
            View::Object(object) if self.speaks_v09() => {
                self.to_int(&self.object_as_number_v09(object, Conversion::INT))
            }
            View::Null | View::Function(_) | View::Native(_) | View::Object(_) => 0,
        }
    }

    /// `toreal`
    #[inline]
    pub fn to_real(&self, value: &Value) -> f64 {
        value.as_number().unwrap_or_else(|| self.other_to_real(value))
    }

    fn other_to_real(&self, value: &Value) -> f64 {
        match value.view() {
            View::String(text) => parse_number(text).and_then(|number| number.as_number()).unwrap_or(0.0),
            View::Object(object) if self.speaks_v09() => {
                self.to_real(&self.object_as_number_v09(object, Conversion::REAL))
            }
            _ => self.other_to_int(value) as f64,
        }
    }

    /// `toptr`
    pub fn to_pointer(&self, value: &Value) -> *mut c_void {
        match value.view() {
            View::Pointer(pointer) => pointer,
            View::Object(object) => object.data(),
            View::String(string) => string.bytes_pointer().cast(),
            View::Function(_) | View::Native(_) => std::ptr::null_mut(),
            _ => std::ptr::with_exposed_provenance_mut(self.to_int(value) as usize),
        }
    }

    /// `tostring`. Hosts seldom test the result, so a container whose text is given up for a stop gives its type's name.
    #[inline]
    pub fn to_string(&self, value: &Value) -> Result<Str> {
        value.as_str().map_or_else(|| self.other_to_string(value, true), |string| Ok(string.clone()))
    }

    /// [`Self::to_string`] for a text that will be stored or shown, where that name must not pass for it.
    #[inline]
    pub fn to_whole_string(&self, value: &Value) -> Result<Str> {
        value.as_str().map_or_else(|| self.other_to_string(value, false), |string| Ok(string.clone()))
    }

    fn other_to_string(&self, value: &Value, accepts_name: bool) -> Result<Str> {
        match value.view() {
            View::Int(int) => self.string(itoa::Buffer::new().format(int).as_bytes()),
            View::Real(real) => self.string(crate::General::new(real).as_bytes()),
            View::Object(object) => {
                let text = |value: Option<Value>| value?.as_str().cloned();
                let own = text(self.call_metamethod(value, Metamethod::ToString, &[]));
                if object.has_metamethods() {
                    self.watch().check()?;
                }
                if let Some(text) = own.or_else(|| text(self.ask_to_convert(object, Conversion::STRING))) {
                    return Ok(text);
                }
                if !accepts_name && size_of_container(value).is_some() {
                    self.watch().check()?;
                }
                self.string(if self.speaks_v09() { self.text_of_object_v09(object) } else { object.interface_name() })
            }
            _ => {
                let mut text = self.buffer();
                self.write_brief(&mut text, value)?;
                self.string(&text)
            }
        }
    }

    /// Appends what `tostring` gives.
    pub fn write_value(&self, out: &mut Buffer, value: &Value) -> Result<()> {
        if value.as_object().is_some() { out.write(self.to_whole_string(value)?) } else { self.write_brief(out, value) }
    }

    /// Appends a value as it shows inside a container: like `tostring`, but an object is only its type name.
    pub fn write_brief(&self, out: &mut Buffer, value: &Value) -> Result<()> {
        match value.view() {
            View::Null => out.write("null"),
            View::Bool(truth) => out.write(truth),
            View::Int(int) => out.write(int),
            View::Real(real) => out.write(real),
            View::String(string) => out.write(string),
            View::Function(_) if self.speaks_v09() => out.write("Function"),
            View::Native(_) if self.speaks_v09() => out.write("C Function"),
            View::Function(_) | View::Native(_) => out.write(value.type_of().name()),
            View::Object(_) => out.write(self.type_name(value)?),
            View::Pointer(_) => out.write(("ptr(", super::dump::Address(value.payload()), ")")),
            View::Thread(_) => out.write(("thread(", super::dump::Address(value.payload()), ")")),
        }
    }

    /// `typeof`
    pub fn type_name(&self, value: &Value) -> Result<Str> {
        self.name(match value.view() {
            View::Object(object) if self.speaks_v09() => return self.type_name_v09(object),
            View::Object(object) => {
                let own = self.call_metamethod(value, Metamethod::TypeOf, &[]).and_then(|name| name.as_str().cloned());
                return own.map_or_else(|| self.name(object.interface_name()), Ok);
            }
            View::Function(_) => "func",
            View::Native(_) => "cfunc",
            View::Pointer(_) => "pointer",
            _ => value.type_of().name(),
        })
    }

    /// `clone`: a copy of an object, and any other value itself.
    pub fn clone_value(&self, value: &Value) -> Result<Value> {
        let is_function = |object: &&crate::Object| self.speaks_v09() && object.as_closure().is_some();
        let Some(object) = value.as_object().filter(|object| !is_function(object)) else { return Ok(value.clone()) };
        self.call_metamethod(value, Metamethod::Clone, &[])
            .or_else(|| self.ask_to_convert(object, Conversion::CLONE))
            .ok_or_else(|| {
                self.message(if self.speaks_v09() { Level::WARNING } else { Level::ERROR }, "failed to clone variable")
            })
    }

    /// Whether a value is something other than null and the functions.
    fn is_data(value: &Value) -> bool {
        !matches!(value.view(), View::Null | View::Function(_) | View::Native(_))
    }

    /// Whether a value can stand for a bool or a number without being parsed.
    fn is_quantity(value: &Value) -> bool {
        matches!(value.view(), View::Bool(_) | View::Int(_) | View::Real(_) | View::Object(_))
    }

    /// `sgs_ParseBool`: it takes only bools, numbers and objects.
    #[inline]
    pub fn parse_bool(&self, value: &Value) -> Option<bool> {
        Self::is_quantity(value).then(|| self.to_bool(value))
    }

    /// `sgs_ParseInt`: it takes what [`Self::parse_bool`] does, and strings that start with a number.
    #[inline]
    pub fn parse_int(&self, value: &Value) -> Option<i64> {
        value.as_int().or_else(|| self.numeric(value).map(|number| self.to_int(&number)))
    }

    /// `sgs_ParseReal`: it refuses what [`Self::parse_int`] does.
    #[inline]
    pub fn parse_real(&self, value: &Value) -> Option<f64> {
        value.as_number().or_else(|| self.numeric(value).map(|number| self.to_real(&number)))
    }

    #[inline(never)]
    fn numeric(&self, value: &Value) -> Option<Value> {
        value.as_str().map_or_else(|| Self::is_quantity(value).then(|| value.clone()), |text| parse_number(text))
    }

    /// `sgs_ParseString`: it refuses null and functions.
    #[inline]
    pub fn parse_string(&self, value: &Value) -> Option<Str> {
        value.as_str().cloned().or_else(|| Self::is_data(value).then(|| self.other_to_string(value, false).ok())?)
    }

    /// `sgs_ParsePtr`: it takes only null and pointers.
    pub fn parse_pointer(&self, value: &Value) -> Option<*mut c_void> {
        matches!(value.view(), View::Null | View::Pointer(_)).then(|| self.to_pointer(value))
    }
}
