//! Every program of `examples-c` that has a `.out` file beside it builds, and prints what that file holds.

use capi_tests::{Api, cases};

#[test]
fn library_1_4() {
    cases::check_examples(Api::V1_4);
}

#[test]
fn library_0_9() {
    cases::check_examples(Api::V0_9);
}
