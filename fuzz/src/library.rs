//! Calls of any library function with awkward values, which mutated source reaches only by luck.

use crate::{Settings, code};
use sgs_vm::{Value, View};

/// The values to start with. The functions among them change the containers that they may be called back for.
const VALUES: &str = r#"
    global list = [3, 1, 'b', [2], 1], table = { a = 1, b = [], size = 2 };
    var ring = [];
    ring.push(ring);
    return [
        null, true, 0, 1, 2, -1, -3, 7, 255, 2147483647, -2147483648, 4294967296, 9223372036854775807,
        -9223372036854775807 - 1, 0.5, -1.0e+300, 1.0e+300 * 1.0e+300, 1.0e+300 * 1.0e+300 * 0,
        '', 'a', 'b a,b', '-12', '\xe2\x82\xac\xff\x00', 'size', '{1} %s {d}', '/(a)|/', list, table, ring, [], {}, [1, 2],
        function(a, b) { list.clear(); unset(table, 'a'); return a; },
        function(a, b) { list.push(a); table[list.size] = b; gc_collect(); return -1; },
        function() use(ring) { return ring; }
    ];"#;

/// What only 1.4 can make.
const LATER_VALUES: &str = "
    class Odd {
        function __tostring() { list.clear(); return 'odd'; }
        function __compare(a, b) { list.pop(); return 1; }
        function __get(key) { unset(table, 'b'); return list; }
        function __destruct() { list.clear(); }
    }
    return [new Odd(), Odd, map(1, 2, list, table), co_create(function(a) { yield(a); }), get_iterator(list)];";

/// The calls in one input.
const MAX_CALLS: usize = 32;

/// Each call is two bytes for the function, the number of arguments, and one byte for each. Results become values.
pub fn calls(settings: Settings, input: &[u8]) {
    let vm = code::with_every_library(settings);
    let items = |code| vm.value_of(code).as_array().expect("it returns an array").iter().collect::<Vec<_>>();
    let array_methods = vm.engine().array_class().and_then(|class| class.as_table().cloned());
    let tables = [vm.globals(), array_methods].into_iter().flatten().enumerate();
    let functions: Vec<(bool, Value)> = tables
        .flat_map(|(index, table)| table.iter().map(|(_, function)| (index == 1, function)).collect::<Vec<_>>())
        .filter(|(_, function)| matches!(function.view(), View::Native(_)))
        .collect();
    let mut values = items(VALUES);
    if settings.dialect == sgs_vm::Dialect::V14 {
        values.extend(items(LATER_VALUES));
    }

    let mut input = input.iter().map(|&byte| usize::from(byte));
    for _ in 0..MAX_CALLS {
        let (Some(low), Some(high), Some(count)) = (input.next(), input.next(), input.next()) else { break };
        let (is_method, function) = &functions[(high << 8 | low) % functions.len()];
        let arguments: Vec<Value> =
            input.by_ref().take(count % 6).map(|at| values[at % values.len()].clone()).collect();
        let (this, arguments) = arguments.split_at(arguments.len().min(usize::from(*is_method)));
        vm.set_limits();
        let result = vm.call(function, this.first(), arguments).unwrap_or_default();
        if !result.is_null() {
            values.push(result);
        }
    }
    vm.settle();
}
