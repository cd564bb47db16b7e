//! Tests that run annolint as its users do, with a module for each subject.

mod conformance;
mod fetching;
mod sets;
