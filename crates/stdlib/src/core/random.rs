//! Random numbers and hashes.
//!
//! Each engine has a generator of its own. It is the additive generator of the GNU C library, which the original uses
//! on Linux, so a seed gives the sequence that it gave there, on every platform.

use sgs_vm::native::{End, Native, This};
use sgs_vm::{Array, Context, Engine, Extension, Result, Str, Value, native};
use std::cell::Cell;

/// `RAND_MAX`
pub const MAX: u32 = i32::MAX as u32;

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

#[derive(Default)]
struct Generator {
    history: [Cell<u32>; LONG_LAG],
    oldest: Cell<usize>,
}

impl Extension for Generator {
    fn new(_: &Engine) -> Self {
        let generator = Self::default();
        generator.seed(1);
        generator
    }
}

impl Generator {
    fn seed(&self, seed: u32) {
        let mut word = seed.max(1) as i32;
        for slot in &self.history {
            slot.set(word as u32);
            word = (i64::from(word) * 16_807).rem_euclid(MAX.into()) as i32;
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

    fn below(&self, bound: usize) -> usize {
        self.next() as usize % bound
    }
}

fn generator(vm: &Context) -> Result<&Generator> {
    vm.engine().extension()
}

/// `rand()`
pub fn rand(vm: &Context) -> Result<u32> {
    Ok(generator(vm)?.next())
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
    Array::from_values(vm.engine(), (0..count).map(|_| array.get(generator.below(array.len())).unwrap_or_default()))
}

/// `array.shuffle()`
pub fn shuffle(vm: &Context, This(array): This<Array>, _: End) -> Result<Array> {
    vm.check_mutable(&array)?;
    let generator = generator(vm)?;
    (1..array.len()).rev().for_each(|last| array.swap(last, generator.below(last + 1)));
    Ok(array)
}

/// `hash_fnv(text, as_hex = false)`: 32-bit FNV-1a.
pub fn hash_fnv(vm: &Context, text: Str, as_hex: Option<bool>) -> Result<Value> {
    let hash = text.iter().fold(2_166_136_261_u32, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(16_777_619));
    Ok(if as_hex.unwrap_or(false) { vm.text(format_args!("{hash:08x}"))?.into() } else { hash.into() })
}
