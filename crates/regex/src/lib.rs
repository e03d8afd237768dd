//! Regular expressions in SGScript's syntax.
