//! Tests that run annolint as its users do, with a module for each subject.

mod command;
mod conformance;
mod fetching;
mod gate;
mod generated;
mod human_output;
mod inert_text;
mod machine_outputs;
mod manuals;
mod project;
mod schema_command;
mod sets;
