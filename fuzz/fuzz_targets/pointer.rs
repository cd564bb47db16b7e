//! The parser of PAULA pointers.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| annolint::fuzzing::pointer(&String::from_utf8_lossy(input)));
