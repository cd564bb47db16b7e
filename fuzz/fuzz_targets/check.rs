//! A whole check of a folder.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| annolint::fuzzing::check(input));
