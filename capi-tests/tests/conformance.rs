//! Every case of `tests/conformance`. To run some: `CASES=1.4/lang/defer cargo test -p capi-tests --test conformance`.

use capi_tests::{Api, cases};

#[test]
fn library_1_4() {
    cases::check(Api::V1_4);
}

#[test]
fn library_0_9() {
    cases::check(Api::V0_9);
}
