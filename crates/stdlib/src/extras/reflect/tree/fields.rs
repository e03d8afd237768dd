//! How each type of field of a node looks to scripts.

use super::export::Exporter;
use super::import::Importer;
use sgs_compiler::ast::{Access, Binary, Comparison, Direction, Infix, List, Logical, NodeId, Prefix, Text, Wait};
use sgs_vm::{Array, Result, Value};

pub(super) trait Field: Sized {
    /// What a warning says that the field must be.
    const EXPECTED: &'static str;

    fn export(self, exporter: &Exporter) -> Result<Value>;

    /// None if `value` is not what is expected.
    fn import(importer: &mut Importer, value: &Value) -> Result<Option<Self>>;
}

macro_rules! plain {
    ($($type:ty, $expected:literal: |$value:ident| $import:expr, $export:expr;)*) => {$(
        impl Field for $type {
            const EXPECTED: &'static str = $expected;

            fn export(self, _: &Exporter) -> Result<Value> {
                Ok($export(self).into())
            }

            fn import(_: &mut Importer, $value: &Value) -> Result<Option<Self>> {
                Ok($import)
            }
        }
    )*};
}

plain! {
    bool, "a bool": |value| value.as_bool(), bool::from;
    i64, "an int": |value| value.as_int(), i64::from;
    f64, "a number": |value| value.as_number(), f64::from;
    u8, "an int from 0 to 255": |value| value.as_int().and_then(|int| int.try_into().ok()), i64::from;
}

impl Field for Text {
    const EXPECTED: &'static str = "a string";

    fn export(self, exporter: &Exporter) -> Result<Value> {
        Ok(exporter.vm.name(&exporter.tree[self])?.into())
    }

    fn import(importer: &mut Importer, value: &Value) -> Result<Option<Self>> {
        value.as_str().map(|text| importer.text(text)).transpose()
    }
}

impl Field for NodeId {
    const EXPECTED: &'static str = "a node";

    fn export(self, exporter: &Exporter) -> Result<Value> {
        Ok(exporter.node(self))
    }

    fn import(importer: &mut Importer, value: &Value) -> Result<Option<Self>> {
        value.as_table().map(|node| importer.child(node)).transpose()
    }
}

impl Field for List {
    const EXPECTED: &'static str = "an array of nodes";

    fn export(self, exporter: &Exporter) -> Result<Value> {
        Ok(Array::from_values(exporter.vm.engine(), exporter.tree[self].iter().map(|id| exporter.node(*id)))?.into())
    }

    fn import(importer: &mut Importer, value: &Value) -> Result<Option<Self>> {
        let Some(items) = value.as_array() else { return Ok(None) };
        let mut children = importer.vm.list();
        for item in items.items() {
            let Some(child) = NodeId::import(importer, &item?)? else { return Ok(None) };
            children.push(child)?;
        }
        Ok(Some(importer.list(&children)))
    }
}

impl<T: Field> Field for Option<T> {
    const EXPECTED: &'static str = T::EXPECTED;

    fn export(self, exporter: &Exporter) -> Result<Value> {
        self.map_or(Ok(Value::NULL), |field| field.export(exporter))
    }

    fn import(importer: &mut Importer, value: &Value) -> Result<Option<Self>> {
        Ok(if value.is_null() { Some(None) } else { T::import(importer, value)?.map(Some) })
    }
}

/// Enums that scripts see as strings.
macro_rules! spelled {
    ($($type:ident { $($word:literal $variant:ident $(($inner:path))?,)* })*) => {$(
        impl Field for $type {
            const EXPECTED: &'static str = concat!("one of", $(" ", $word),*);

            fn export(self, exporter: &Exporter) -> Result<Value> {
                Ok(exporter.vm.name(match self { $(Self::$variant $(($inner))? => $word,)* })?.into())
            }

            fn import(_: &mut Importer, value: &Value) -> Result<Option<Self>> {
                Ok(match value.as_str().and_then(|word| str::from_utf8(word).ok()) {
                    $(Some($word) => Some(Self::$variant $(($inner))?),)*
                    _ => None,
                })
            }
        }
    )*};
}

spelled! {
    Access { "index" Index, "property" Property, }
    Wait { "sync" All, "race" Any, }
    Direction { "++" Up, "--" Down, }
    Prefix { "+" Plus, "-" Negate, "!" Not, "~" Invert, "@" Quiet, }
    Infix {
        "+" Binary(Binary::Add),
        "-" Binary(Binary::Subtract),
        "*" Binary(Binary::Multiply),
        "/" Binary(Binary::Divide),
        "%" Binary(Binary::Modulo),
        "&" Binary(Binary::And),
        "|" Binary(Binary::Or),
        "^" Binary(Binary::Xor),
        "<<" Binary(Binary::ShiftLeft),
        ">>" Binary(Binary::ShiftRight),
        "<=>" Binary(Binary::Order),
        "==" Compare(Comparison::Equal),
        "!=" Compare(Comparison::NotEqual),
        "===" Compare(Comparison::Same),
        "!==" Compare(Comparison::NotSame),
        "<" Compare(Comparison::Less),
        "<=" Compare(Comparison::LessOrEqual),
        ">" Compare(Comparison::Greater),
        ">=" Compare(Comparison::GreaterOrEqual),
        "$" Concat,
        "&&" Logical(Logical::And),
        "||" Logical(Logical::Or),
        "??" Logical(Logical::NotNull),
    }
}
