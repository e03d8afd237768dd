//! `std/random`: generators that give the same numbers on every platform and in every release.
//!
//! The algorithm is Blackman and Vigna's xoshiro256**, seeded through SplitMix64. How its output becomes a real, an
//! index or a permutation is as much a part of the promise, so all of it is here and none in a crate that may change.

use super::list::Progression;
use super::number::Number;
use sgs_vm::native::{AllValid, Library, Native, This};
use sgs_vm::{Access, Array, Callbacks, Context, Conversion, Instance, Object, ObjectType, Reply, Result, Status};
use sgs_vm::{Str, Value, native};
use std::cell::Cell;
use std::ffi::CStr;
use std::hash::{BuildHasher, RandomState};

/// What a saved state starts with. The digit is the version of the format.
const STATE_PREFIX: &str = "sgsrandom1:";

/// The hexadecimal digits of one word of a saved state.
const WORD_DIGITS: usize = 16;

pub(super) static LIBRARY: Library = Library { functions: &[native!("random_create", create)], ..Library::EMPTY };

static METHODS: &[Native] = &[
    native!("random.seed", seed),
    native!("random.int", |_: &Context, this: Method| (this.next() >> 32) as u32),
    native!("random.real", |_: &Context, this: Method| (this.next() >> 11) as f64 / (1_u64 << 53) as f64),
    native!("random.range", range),
    native!("random.pick", pick),
    native!("random.shuffle", shuffle),
    native!("random.get_state", get_state),
    native!("random.set_state", set_state),
];

#[derive(Clone)]
struct Generator {
    state: Cell<[u64; 4]>,
}

type Method = This<Instance<Generator>>;

/// The state for `seed`, or without one, for a seed from the system.
fn state_for(seed: Option<i64>) -> [u64; 4] {
    // The children of a `fork` inherit the keys of `RandomState`, so the process number tells them apart.
    let mut counter = seed.map_or_else(|| RandomState::new().hash_one(std::process::id()), |seed| seed as u64);
    std::array::from_fn(|_| {
        counter = counter.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (counter ^ (counter >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    })
}

impl Generator {
    fn next(&self) -> u64 {
        let [a, b, c, d] = self.state.get();
        let (c, d) = (c ^ a, d ^ b);
        self.state.set([a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45)]);
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    /// A number below `bound`, which is not 0. Drawing again for the few outputs that are left over avoids a bias.
    fn below(&self, bound: u64) -> u64 {
        let left_over = bound.wrapping_neg() % bound;
        loop {
            let product = u128::from(self.next()) * u128::from(bound);
            if product as u64 >= left_over {
                return (product >> 64) as u64;
            }
        }
    }
}

impl ObjectType for Generator {
    const NAME: &'static CStr = c"random";
    const CALLBACKS: Callbacks = Callbacks::GET.and(Callbacks::CONVERT);

    fn get(&self, _: &Context, key: &Value, _: Access) -> Reply<Value> {
        let name = key.as_str().ok_or(Status::NOT_FOUND)?;
        let is_named = |method: &&Native| method.name.as_bytes().strip_prefix(b"random.") == Some(name);
        METHODS.iter().find(is_named).map(Native::value).ok_or(Status::NOT_FOUND)
    }

    fn convert(&self, vm: &Context, _: &Object, to: Conversion) -> Reply<Value> {
        if to == Conversion::CLONE {
            Ok(Instance::new(vm.engine(), self.clone())?.into())
        } else {
            Err(Status::NOT_SUPPORTED)
        }
    }
}

fn create(vm: &Context, seed: Option<i64>, _: AllValid) -> Result<Instance<Generator>> {
    Instance::new(vm.engine(), Generator { state: Cell::new(state_for(seed)) })
}

fn seed(_: &Context, This(this): Method, seed: Option<i64>, _: AllValid) -> Instance<Generator> {
    this.state.set(state_for(seed));
    this
}

fn range(
    vm: &Context,
    this: Method,
    first: Number,
    second: Option<Number>,
    step: Option<Number>,
    _: AllValid,
) -> Result<Value> {
    let numbers = Progression::new(vm, first, second, step, false)?;
    if numbers.len == 0 {
        return Err(vm.warn("the range is empty"));
    }
    Ok(numbers.at(this.below(numbers.len)))
}

fn pick(vm: &Context, this: Method, array: Array) -> Result<Option<Value>> {
    if array.is_empty() {
        return Err(vm.warn("the array is empty"));
    }
    Ok(array.get(this.below(array.len() as u64) as usize))
}

fn shuffle(vm: &Context, this: Method, array: Array) -> Result<Array> {
    vm.check_mutable(&array)?;
    for last in vm.watch().over((1..array.len()).rev()) {
        let last = last?;
        array.swap(last, this.below(last as u64 + 1) as usize);
    }
    Ok(array)
}

fn get_state(vm: &Context, This(this): Method) -> Result<Str> {
    let [a, b, c, d] = this.state.get();
    vm.text(format_args!("{STATE_PREFIX}{a:016x}{b:016x}{c:016x}{d:016x}"))
}

fn parse_state(text: &[u8]) -> Option<[u64; 4]> {
    let digits = text.strip_prefix(STATE_PREFIX.as_bytes()).filter(|digits| digits.len() == 4 * WORD_DIGITS)?;
    let mut state = [0; 4];
    for (position, digit) in digits.iter().enumerate() {
        let word = &mut state[position / WORD_DIGITS];
        *word = *word << 4 | u64::from(char::from(*digit).to_digit(16)?);
    }
    // From all zeros the generator would give nothing but zeros.
    (state != [0; 4]).then_some(state)
}

fn set_state(vm: &Context, This(this): Method, saved: Str) -> Result<Instance<Generator>> {
    this.state.set(parse_state(&saved).ok_or_else(|| vm.warn("the text is not a state from get_state"))?);
    Ok(this)
}
