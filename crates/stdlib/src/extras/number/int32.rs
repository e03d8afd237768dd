//! The `int32_` functions: arithmetic that wraps as C's `int32_t` does on two's-complement machines.

use super::operand::{Number, collect, common_size, each_of, operand};
use sgs_vm::native::{Library, Rest};
use sgs_vm::{Context, Result, Value, native};

/// 2^32
const MODULUS: f64 = 4_294_967_296.0;

macro_rules! int32 {
    ($name:literal, |$($parameter:ident),+| $result:expr) => {
        native!($name, |vm: &Context| each_of(vm, |numbers| {
            let [$($parameter),+] = numbers.map(wrap);
            Ok($result)
        }))
    };
}

pub(super) static LIBRARY: Library = Library {
    functions: &[
        int32!("int32_wrap", |a| a),
        int32!("int32_not", |a| !a),
        native!("int32_and", |vm: &Context, all: Rest| fold(vm, all, |a, b| a & b)),
        native!("int32_or", |vm: &Context, all: Rest| fold(vm, all, |a, b| a | b)),
        native!("int32_xor", |vm: &Context, all: Rest| fold(vm, all, |a, b| a ^ b)),
        int32!("int32_shl", |a, bits| a.wrapping_shl(bits as u32)),
        int32!("int32_shr", |a, bits| (a as u32).wrapping_shr(bits as u32) as i32),
        int32!("int32_sar", |a, bits| a.wrapping_shr(bits as u32)),
        int32!("int32_add", |a, b| a.wrapping_add(b)),
        int32!("int32_sub", |a, b| a.wrapping_sub(b)),
        int32!("int32_mul", |a, b| a.wrapping_mul(b)),
        native!("int32_div", |vm: &Context| divide(vm, i32::wrapping_div)),
        native!("int32_mod", |vm: &Context| divide(vm, i32::wrapping_rem)),
        int32!("int32_clz", |a| a.leading_zeros()),
        int32!("int32_popcount", |a| a.count_ones()),
        int32!("int32_bswap", |a| a.swap_bytes()),
    ],
    ..Library::EMPTY
};

/// The low 32 bits of the whole part. NaN and the infinities give 0.
fn wrap(number: Number) -> i32 {
    match number {
        Number::Int(int) => int as i32,
        Number::Real(real) => (real % MODULUS) as i64 as i32,
    }
}

fn fold(vm: &Context, all: Rest, combine: fn(i32, i32) -> i32) -> Result<Value> {
    collect(vm, common_size(vm, all.len())?, |item| {
        let at = |index| operand(vm, index, item).map(wrap);
        vm.watch().over(1..all.len()).try_fold(at(0)?, |total, index| Ok(combine(total, at(index?)?))).map(Value::from)
    })
}

fn divide(vm: &Context, operation: fn(i32, i32) -> i32) -> Result<Value> {
    each_of(vm, |[dividend, divisor]| match wrap(divisor) {
        0 => Err(vm.warn("division by 0")),
        divisor => Ok(operation(wrap(dividend), divisor)),
    })
}
