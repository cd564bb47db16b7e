//! Tests that run annolint as its users do, with a module for each subject.

mod command;
#[cfg(unix)]
mod confinement;
mod fetching;
mod folia;
mod gate;
mod generated;
mod guidelines;
mod human_output;
mod inert_text;
mod layers;
#[cfg(target_os = "linux")]
mod limits;
mod machine_outputs;
mod manuals;
mod paula;
mod profile;
mod project;
mod saved_forms;
mod schema_command;
mod sets;
