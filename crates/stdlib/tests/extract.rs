//! A function that is taken out of its program is the same whether only it or the whole program is decoded.

use sgs_compiler::file;
use sgs_stdlib::OwnedEngine;
use sgs_vm::Object;

#[test]
fn nested_functions_are_numbered_as_in_the_whole_program() {
    let source = b"function before() { return function() {}; }
        function wanted(n) {
            first = function() use(n) { return [function() { return 1; }, function() { return function() {}; }]; };
            return first, function() { return function() { return 'last'; }; };
        }
        return wanted;";
    // SAFETY: it is the test's only engine, and is declared before every handle.
    let vm = unsafe { OwnedEngine::new(Default::default()) }.unwrap();
    let top_level = vm.load(source, b"source").unwrap();
    let wanted = vm.call(top_level.as_value(), None, &[]).unwrap();
    for (function, count) in
        [(&top_level, 10), (wanted.as_object().and_then(Object::as_closure).unwrap().function(), 7)]
    {
        let (image, index) = function.image();
        let expected = file::extract(&file::decode(image).unwrap(), index);
        let extracted = vm.with_work_area(|area| function.extract(area)).unwrap();
        assert_eq!(extracted.functions.len(), count);
        assert_eq!(file::encode(&extracted), file::encode(&expected));
    }
}
