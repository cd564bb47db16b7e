//! The reader: its two paths and two buffer sizes against each other.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| annolint::fuzzing::reader(input));
