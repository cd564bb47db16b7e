//! The RELAX NG front end, and the matcher on what it makes.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| annolint::fuzzing::schema(input, "rng"));
