//! Schemas that are part of the program.

use std::path::Path;
use std::sync::OnceLock;

use super::Schema;
use crate::source::{Overlay, Sources};

/// A schema from `schemas/`, compiled when it is first needed.
pub(crate) struct Embedded {
    /// The name and text of the schema's file, and then of each file that it includes.
    pub files: &'static [(&'static str, &'static str)],
    /// Whether it is for files that only serve a format's documents, such as set definitions. `--schema` does not
    /// replace these.
    pub is_auxiliary: bool,
    compiled: OnceLock<Schema>,
}

impl Embedded {
    pub const fn new(files: &'static [(&'static str, &'static str)]) -> Self {
        Self { files, is_auxiliary: false, compiled: OnceLock::new() }
    }

    pub const fn auxiliary(files: &'static [(&'static str, &'static str)]) -> Self {
        Self { files, is_auxiliary: true, compiled: OnceLock::new() }
    }

    pub fn schema(&self) -> &Schema {
        self.compiled.get_or_init(|| {
            let mut files = Overlay::default();
            for (name, text) in self.files {
                files.insert(Path::new(name), text.as_bytes());
            }
            let name = self.files[0].0;
            // A test compiles every embedded schema.
            Schema::load(&Sources::new(files), Path::new(name))
                .unwrap_or_else(|faults| panic!("{name} is broken: {faults:#?}"))
        })
    }
}
