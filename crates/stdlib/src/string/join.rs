//! Between strings and arrays of strings.

use super::search::Search;
use super::{Writer, piece};
use memchr::memchr_iter;
use sgs_vm::{Array, Context, Result, Str, Value};

/// The text of each of `items`, with `separator` between them.
pub fn joined(vm: &Context, items: &Array, separator: &[u8]) -> Result<Str> {
    let separators = separator.len().saturating_mul(items.len().saturating_sub(1));
    let item_size = |index| Some(items.get(index)?.as_str()?.len());
    let size = (0..items.len()).try_fold(separators, |size, index| Some(size.saturating_add(item_size(index)?)));
    if let Some(size) = size {
        return vm.build_string(size, |bytes| {
            let mut out = Writer(bytes);
            for (index, item) in items.items().enumerate() {
                if index > 0 && !separator.is_empty() {
                    out.put(separator);
                }
                out.put(item?.as_str().map_or(&[], Str::as_bytes));
            }
            Ok(())
        });
    }
    let mut out = vm.buffer();
    for (index, item) in items.items().enumerate() {
        if index > 0 {
            out.write(separator)?;
        }
        vm.write_value(&mut out, &item?)?;
    }
    vm.finish_string(&out)
}

/// `string_implode`. As in the original, the only item of an array is returned as it is.
pub fn implode(vm: &Context, items: Array, separator: Str) -> Result<Value> {
    match items.get(0) {
        Some(only) if items.len() == 1 => Ok(only),
        _ => joined(vm, &items, &separator).map(Value::from),
    }
}

/// An array of a string for each of `pieces`.
pub fn array_of<'a>(vm: &Context, mut pieces: impl Iterator<Item = Result<&'a [u8]>>) -> Result<Array> {
    let array = Array::with_capacity(vm.engine(), pieces.size_hint().0)?;
    pieces.try_for_each(|bytes| vm.watch().check().and_then(|()| array.push(piece(vm, bytes?)?)))?;
    Ok(array)
}

/// `string_explode`
pub fn explode(vm: &Context, text: Str, separator: Str) -> Result<Array> {
    match *separator {
        [] => array_of(vm, text.chunks(1).map(Ok)),
        [byte] => {
            // Counting is far quicker than growing the array.
            let (array, mut start) = (Array::with_capacity(vm.engine(), memchr_iter(byte, &text).count() + 1)?, 0);
            for end in memchr_iter(byte, &text).chain([text.len()]) {
                vm.watch().check()?;
                array.push(piece(vm, &text[std::mem::replace(&mut start, end + 1)..end])?)?;
            }
            Ok(array)
        }
        _ => array_of(vm, Search::new(vm.watch(), &text, &separator).pieces()),
    }
}
