//! Random numbers and hashes.
//!
//! Scripts share the C runtime's generator with their host, as in the original, so a host that calls `srand` seeds its
//! scripts too. Under `SGS_DENY_OS` a script must neither steer nor observe the host's numbers, so the engine keeps a
//! generator of its own.

use crate::c_runtime;
use sgs_vm::native::{End, Native, This};
use sgs_vm::{Array, Context, Engine, Extension, Restriction, Result, Str, Value, native};
use std::cell::Cell;

/// `RAND_MAX`
pub const MAX: u32 = libc::RAND_MAX as u32;

/// Each number is the sum of those that came this many steps before it.
const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("rand", rand).with_direct(|vm, _, _| rand(vm).ok().map(Value::from)),
    native!("randf", randf).with_direct(|vm, _, _| randf(vm).ok().map(Value::from)),
    native!("srand", srand),
    native!("hash_fnv", hash_fnv),
];

/// The additive generator of the GNU C library, so on Linux a seed gives the same numbers with and without
/// `SGS_DENY_OS`.
#[derive(Default)]
struct PrivateGenerator {
    history: [Cell<u32>; LONG_LAG],
    oldest: Cell<usize>,
}

impl Extension for PrivateGenerator {
    fn new(_: &Engine) -> Self {
        let generator = Self::default();
        generator.seed(1);
        generator
    }
}

impl PrivateGenerator {
    fn seed(&self, seed: u32) {
        let mut word = seed.max(1) as i32;
        for slot in &self.history {
            slot.set(word as u32);
            word = (i64::from(word) * 16_807).rem_euclid(i32::MAX.into()) as i32;
        }
        self.oldest.set(SHORT_LAG);
        // The first rounds still show the seed.
        for _ in 0..10 * LONG_LAG {
            self.next();
        }
    }

    fn next(&self) -> u32 {
        let oldest = self.oldest.get();
        let sum =
            self.history[oldest].get().wrapping_add(self.history[(oldest + LONG_LAG - SHORT_LAG) % LONG_LAG].get());
        self.history[oldest].set(sum);
        self.oldest.set((oldest + 1) % LONG_LAG);
        sum >> 1
    }
}

/// Where an engine's random numbers come from.
enum Generator<'a> {
    Runtime,
    Private(&'a PrivateGenerator),
}

impl Generator<'_> {
    fn seed(&self, seed: u32) {
        match self {
            Self::Runtime => c_runtime::seed_random(seed),
            Self::Private(generator) => generator.seed(seed),
        }
    }

    fn next(&self) -> u32 {
        match self {
            Self::Runtime => c_runtime::random(),
            Self::Private(generator) => generator.next(),
        }
    }

    fn below(&self, bound: usize) -> usize {
        self.next() as usize % bound
    }
}

fn generator(vm: &Context) -> Result<Generator<'_>> {
    let engine = vm.engine();
    if engine.denies(Restriction::System) { engine.extension().map(Generator::Private) } else { Ok(Generator::Runtime) }
}

/// `rand()`
pub fn rand(vm: &Context) -> Result<u32> {
    // The private generator gives 31 bits, which is more than `RAND_MAX` has on Windows.
    Ok(generator(vm)?.next() % (MAX + 1))
}

/// `randf()`
pub fn randf(vm: &Context) -> Result<f64> {
    Ok(f64::from(rand(vm)?) / f64::from(MAX))
}

/// `srand(seed)`
pub fn srand(vm: &Context, seed: i64) -> Result<()> {
    generator(vm).map(|generator| generator.seed(seed as u32))
}

/// `array.random(count)`
pub fn pick(vm: &Context, This(array): This<Array>, count: i64) -> Result<Array> {
    let count = usize::try_from(count).map_err(|_| vm.warn("argument 1 (count) cannot be negative"))?;
    if count > 0 && array.is_empty() {
        return Err(vm.warn("array is empty, cannot pick an item"));
    }
    let generator = generator(vm)?;
    vm.array_of((0..count).map(|_| array.get(generator.below(array.len())).unwrap_or_default()))
}

/// `array.shuffle()`
pub fn shuffle(vm: &Context, This(array): This<Array>, _: End) -> Result<Array> {
    vm.check_mutable(&array)?;
    let generator = generator(vm)?;
    for last in vm.watch().over((1..array.len()).rev()) {
        let last = last?;
        array.swap(last, generator.below(last + 1));
    }
    Ok(array)
}

/// `hash_fnv(text, as_hex = false)`: 32-bit FNV-1a.
pub fn hash_fnv(vm: &Context, text: Str, as_hex: Option<bool>) -> Result<Value> {
    let add = |hash: u32, byte: &u8| (hash ^ u32::from(*byte)).wrapping_mul(16_777_619);
    let hash = vm
        .watch()
        .pieces(&text)
        .try_fold(2_166_136_261, |hash, piece| piece.map(|piece| piece.iter().fold(hash, add)))?;
    Ok(if as_hex.unwrap_or(false) { vm.text(format_args!("{hash:08x}"))?.into() } else { hash.into() })
}
