//! `sgs_LoadArgs`: reads the items of a frame into C variables, one letter of a command string at a time.
//!
//! Most C functions start with it, so plain numbers, bools and strings of the right type take a short loop, and the
//! first letter or argument of any other kind hands over to the [`Loader`].

use crate::variadic::VaListPointer;
use crate::{Pointer, stack};
use sgs_vm::{Context, Object, Text, Value};
use std::ffi::{c_char, c_int, c_void};
use std::marker::PhantomData;

/// What differs between the two libraries.
pub trait Flavor {
    /// The letters that only the other library has.
    const UNKNOWN_LETTERS: &[u8] = b"";

    /// Whether a null counts as a missing optional argument, and not as one of the wrong type.
    const SKIPS_OPTIONAL_NULL: bool = true;

    /// Whether `#` and `^` treat a negative int as out of range for an unsigned `q`.
    const CHECKS_UNSIGNED_QUAD: bool = false;

    /// Writes a borrowed `sgs_Variable`, for the letter `v`.
    ///
    /// # Safety
    /// `out` is NULL or has room for one.
    unsafe fn write_variable(value: &Value, out: *mut c_void);

    /// Whether `object` has the `interface` that a host passed for the letter `o`.
    fn has_interface(object: &Object, interface: *const c_void) -> bool {
        object.interface_pointer().cast() == interface
    }

    /// What the letter `o` writes.
    fn object_output(object: &Object) -> *mut c_void {
        object.data()
    }

    /// Calls the host's `checker`, for the letter `x`.
    ///
    /// # Safety
    /// `checker` is an `sgs_ArgCheckFunc`, and `list` holds what it reads.
    unsafe fn check(vm: &Context, checker: *mut c_void, index: c_int, list: VaListPointer, mode: Mode) -> bool;
}

/// What happens to an integer that does not fit its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    /// `~`: the high bits are dropped.
    Wrap,
    /// `#`: the argument is refused.
    Refuse,
    /// `^`: it becomes the nearest that fits.
    Clamp,
}

/// The modifiers that are in force for one letter.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// `!`: no conversion is allowed.
    pub strict: bool,
    /// The result is stored, unless there was a `?`.
    pub write: bool,
    /// It comes after `|`.
    pub optional: bool,
    /// `-` and `+`
    pub signed: bool,
    /// `~`, `#` and `^`
    pub overflow: Overflow,
}

impl Mode {
    /// The `SGS_LOADARG_*` flags of the 1.4 API. In the 0.9 API the bit for `write` has the opposite sense.
    pub fn flags(self) -> c_int {
        let Self { strict, write, optional, signed, overflow } = self;
        let bits = [strict, write, optional, signed, overflow == Overflow::Refuse, overflow == Overflow::Clamp];
        bits.iter().enumerate().map(|(bit, on)| c_int::from(*on) << bit).sum()
    }
}

/// A fault in the command string, which each library reports in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadCommand {
    /// A character has no meaning.
    Unrecognized,
    /// `<` went below the first item.
    BeforeStart,
    /// The checker of an `x` is NULL.
    NullChecker,
}

/// How far a command string has been read.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Progress {
    commands: *const c_char,
    index: c_int,
    optional: bool,
}

/// Reads the items from `first` on. False, after a warning, if a required one is wrong.
///
/// # Safety
/// `commands` is a C string, and `list` holds the arguments that it describes.
#[inline(always)]
pub unsafe fn load<F: Flavor>(
    vm: &Context,
    first: c_int,
    commands: *const c_char,
    list: VaListPointer,
) -> Result<bool, BadCommand> {
    // SAFETY: the caller's promise.
    unsafe { load_plain(vm, first, commands, list).map_or(Ok(true), |progress| load_rest::<F>(vm, progress, list)) }
}

/// The first part of [`load`], which neither allocates nor runs other code. None if it has read everything.
///
/// # Safety
/// As for `load`.
#[inline(always)]
pub unsafe fn load_plain(vm: &Context, first: c_int, commands: *const c_char, list: VaListPointer) -> Option<Progress> {
    let mut at = Progress { commands, index: stack::absolute(vm, first), optional: false };
    macro_rules! store {
        ($value:expr) => {
            Pointer::new(list.pointer()).set($value)
        };
    }
    // SAFETY: the caller's promise. Nothing in this loop can change the stack under a peeked item.
    unsafe {
        let items = vm.peek_all();
        loop {
            let letter = *at.commands as u8;
            if letter == 0 {
                return None;
            } else if letter == b'|' {
                (at.commands, at.optional) = (at.commands.add(1), true);
                continue;
            }
            let Some(item) = items.get(at.index as usize) else {
                return (!(at.optional && at.index >= 0 && letter.is_ascii_alphabetic())).then_some(at);
            };
            if let (b'i', Some(int)) = (letter, item.as_int()) {
                store!(int);
            } else if let (b'r' | b'd', Some(real)) = (letter, item.as_number()) {
                store!(real);
            } else if let (b'f', Some(real)) = (letter, item.as_number()) {
                store!(real as f32);
            } else if let (b's' | b'm', Some(string)) = (letter, item.as_str().filter(|text| text.is_published())) {
                store!(string.bytes_pointer());
                if letter == b'm' {
                    store!(string.len() as c_int);
                }
            } else if let (b'l', Some(int)) = (letter, item.as_int()) {
                store!(int as u32);
            } else if let (b'b', Some(truth)) = (letter, item.as_bool()) {
                store!(c_int::from(truth));
            } else {
                return Some(at);
            }
            (at.commands, at.index) = (at.commands.add(1), at.index + 1);
        }
    }
}

/// The second part of [`load`].
///
/// # Safety
/// `progress` and `list` are as [`load_plain`] left them.
#[inline(always)]
pub unsafe fn load_rest<F: Flavor>(vm: &Context, progress: Progress, list: VaListPointer) -> Result<bool, BadCommand> {
    // SAFETY: the caller's promise.
    unsafe { Loader::<F>::run(vm, progress, list) }
}

/// Warns that the item at `index` is not what was `expected`. With `is_method`, item 0 is `this`.
pub fn refuse(vm: &Context, index: c_int, is_method: bool, expected: impl Text) {
    if let Ok(index) = usize::try_from(index) {
        vm.argument_error(index, is_method, expected);
    } else {
        let given = stack::item(vm, index).unwrap_or_default().type_of().name();
        vm.warn(("argument ", index + c_int::from(!is_method), " - expected ", expected, ", got ", given));
    }
}

/// The state of one call. Its methods are as unsafe as [`load`], and for the same reason.
struct Loader<'a, F> {
    vm: &'a Context,
    list: VaListPointer,
    index: c_int,
    is_method: bool,
    mode: Mode,
    flavor: PhantomData<F>,
}

impl<'a, F: Flavor> Loader<'a, F> {
    #[inline(never)]
    unsafe fn run(vm: &'a Context, progress: Progress, list: VaListPointer) -> Result<bool, BadCommand> {
        let Progress { mut commands, index, optional } = progress;
        let mode = Mode { strict: false, write: true, optional, signed: true, overflow: Overflow::Wrap };
        let mut loader = Self { vm, list, index, is_method: false, mode, flavor: PhantomData };
        loop {
            // SAFETY: the string goes on until a NUL, which ends the loop.
            let command = unsafe { *commands } as u8;
            commands = commands.wrapping_add(1);
            match command {
                0 => return Ok(true),
                b' ' | b'\t' | b'\n' | b'\r' => {}
                b'|' => loader.mode.optional = true,
                b'?' => loader.mode.write = false,
                b'!' => loader.mode.strict = true,
                b'-' | b'+' => loader.mode.signed = command == b'-',
                b'~' => loader.mode.overflow = Overflow::Wrap,
                b'#' => loader.mode.overflow = Overflow::Refuse,
                b'^' => loader.mode.overflow = Overflow::Clamp,
                b'@' => loader.is_method = true,
                b'>' => loader.index = loader.index.saturating_add(1),
                b'<' if loader.index <= 0 => return Err(BadCommand::BeforeStart),
                b'<' => loader.index -= 1,
                b'.' if stack::size(vm) > loader.index => return Ok(loader.refuse_surplus()),
                b'.' => {}
                _ if loader.mode.optional && loader.index >= stack::size(vm) => return Ok(true),
                letter if F::UNKNOWN_LETTERS.contains(&letter) => return Err(BadCommand::Unrecognized),
                letter => {
                    // SAFETY: the caller's promise.
                    if !unsafe { loader.take(letter) }? {
                        return Ok(loader.mode.optional);
                    }
                    loader.index = loader.index.saturating_add(1);
                    (loader.mode.strict, loader.mode.write) = (false, true);
                }
            }
        }
    }

    #[cold]
    fn refuse_surplus(&self) -> bool {
        let this = c_int::from(self.is_method);
        let (expected, given) = (self.index - this, stack::size(self.vm) - this);
        self.vm.warn(("function expects exactly ", expected, " arguments, ", given, " given"));
        false
    }

    /// The next output variable, which is NULL under `?`.
    #[inline(always)]
    unsafe fn output<T>(&self) -> Pointer<T> {
        // SAFETY: a letter that writes has a pointer to its type in the list.
        unsafe { Pointer::new(if self.mode.write { self.list.pointer() } else { std::ptr::null_mut() }) }
    }

    /// Reads one item for `letter`. False if it was refused.
    #[inline(always)]
    unsafe fn take(&self, letter: u8) -> Result<bool, BadCommand> {
        let (vm, strict) = (self.vm, self.mode.strict);
        let item = vm.stack_item(self.index as usize);
        let value = item.as_ref().unwrap_or(const { &Value::NULL });
        // A null in place of an optional argument leaves its variables alone. They are still taken from the list.
        let is_skipped = F::SKIPS_OPTIONAL_NULL && self.mode.optional && value.is_null();
        macro_rules! store {
            ($expected:expr, $parsed:expr) => {{
                let out = self.output();
                is_skipped || $parsed.map(|parsed| out.set(parsed)).is_some() || self.refuse($expected)
            }};
        }
        let real = || if strict { value.as_real() } else { vm.parse_real(value) };
        let table =
            |is_map| value.as_table().filter(|table| table.is_map() == is_map).map(|table| table.len() as c_int);

        // SAFETY: each letter takes from the list what the API says it does.
        Ok(unsafe {
            match letter {
                b'n' if value.is_null() => {
                    self.output::<c_int>().set(1);
                    true
                }
                b'n' => self.refuse("null"),
                b'b' => {
                    let truth = || if strict { value.as_bool() } else { vm.parse_bool(value) };
                    store!(self.strictly("bool"), truth().map(c_int::from))
                }
                b'c' => self.take_integer(value, is_skipped, 8, |int| int as u8),
                b'w' => self.take_integer(value, is_skipped, 16, |int| int as u16),
                b'l' | b'I' => self.take_integer(value, is_skipped, 32, |int| int as u32),
                // The ints that are not negative are those of 63 unsigned bits.
                b'q' if F::CHECKS_UNSIGNED_QUAD && !self.mode.signed => {
                    self.take_integer(value, is_skipped, 63, |int| int)
                }
                b'q' | b'i' => self.take_integer(value, is_skipped, 64, |int| int),
                b'f' => store!(self.strictly("real"), real().map(|real| real as f32)),
                b'd' | b'r' => store!(self.strictly("real"), real()),
                b's' | b'm' => self.take_string(is_skipped, letter == b'm'),
                b'p' => store!("callable", value.is_callable().then_some::<c_int>(1)),
                b'y' => store!("thread", value.as_thread().map(|thread| thread.as_pointer())),
                b'a' => store!("array", value.as_array().map(|array| array.len() as c_int)),
                b't' => store!("dict", table(false)),
                b'h' => store!("map", table(true)),
                b'o' => {
                    let interface = self.list.pointer();
                    let object = value.as_object().filter(|object| F::has_interface(object, interface));
                    store!("custom object", object.map(F::object_output))
                }
                b'*' => store!("object", value.as_object().map(Object::interface_pointer)),
                b'&' => store!("pointer", vm.parse_pointer(value)),
                b'v' => self.take_variable(is_skipped, item.is_none() || (strict && value.is_null())),
                b'x' => {
                    drop(item);
                    let checker = std::ptr::NonNull::new(self.list.pointer()).ok_or(BadCommand::NullChecker)?;
                    F::check(vm, checker.as_ptr(), self.index, self.list, self.mode)
                }
                _ => return Err(BadCommand::Unrecognized),
            }
        })
    }

    fn strictly(&self, expected: &'static str) -> impl Text {
        (if self.mode.strict { "strict " } else { "" }, expected)
    }

    #[cold]
    fn refuse(&self, expected: impl Text) -> bool {
        refuse(self.vm, self.index, self.is_method, expected);
        false
    }

    #[inline(always)]
    unsafe fn take_integer<T>(
        &self,
        value: &Value,
        is_skipped: bool,
        bits: u32,
        narrow: impl FnOnce(i64) -> T,
    ) -> bool {
        // SAFETY: the letter's variable is a `T`.
        let out = unsafe { self.output::<T>() };
        if is_skipped {
            return true;
        }
        let Some(int) = (if self.mode.strict { value.as_int() } else { self.vm.parse_int(value) }) else {
            return self.refuse(self.strictly("int"));
        };
        self.fit(int, bits).map(|int| out.set(narrow(int))).is_some()
    }

    /// Applies the rule for overflow. With 64 `bits` any int fits, signed or not.
    #[inline]
    fn fit(&self, int: i64, bits: u32) -> Option<i64> {
        if self.mode.overflow == Overflow::Wrap || bits == i64::BITS {
            return Some(int);
        }
        let lowest = if self.mode.signed { -1 << (bits - 1) } else { 0 };
        let highest = lowest + (i64::MAX >> (63 - bits));
        let fitted = int.clamp(lowest, highest);
        if fitted != int && self.mode.overflow == Overflow::Refuse {
            self.vm.warn(("integer argument ", self.index, " (", int, ") out of range [", lowest, ",", highest, "]"));
            return None;
        }
        Some(fitted)
    }

    unsafe fn take_string(&self, is_skipped: bool, with_size: bool) -> bool {
        // SAFETY: the letter has a `char**`, and `m` a size after it.
        let (bytes, size) = unsafe { (self.output::<*mut u8>(), with_size.then(|| self.output::<c_int>())) };
        if is_skipped {
            return true;
        }
        let convert = |value: &Value| if self.mode.strict { None } else { self.vm.parse_string(value) };
        let Some(string) = stack::convert_to_string(self.vm, self.index, convert) else {
            return self.refuse(self.strictly("string"));
        };
        bytes.set(string.bytes_pointer());
        size.inspect(|size| size.set(string.len() as c_int));
        true
    }

    unsafe fn take_variable(&self, is_skipped: bool, is_refused: bool) -> bool {
        // SAFETY: the letter has a pointer to a variable.
        let out = if self.mode.write { unsafe { self.list.pointer() } } else { std::ptr::null_mut() };
        if is_refused && !is_skipped {
            return self.refuse(if self.mode.strict { "non-null" } else { "any" });
        }
        if !is_skipped {
            // SAFETY: as above.
            stack::inspect(self.vm, self.index, |value| unsafe { F::write_variable(value, out) });
        }
        true
    }
}
