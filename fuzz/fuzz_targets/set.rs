//! The loaders of FoLiA sets: legacy XML, Turtle and RDF/XML.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| annolint::fuzzing::set(input));
