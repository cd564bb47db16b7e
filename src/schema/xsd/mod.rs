//! XML Schema 1.0, lowered to the grammar.
//!
//! `documents` gathers the files. Each is held to the `syntax` of XSD and then read by xsd-parser into its `model`. The
//! `compiler` resolves the names in those models, and makes the patterns of each kind of component.

mod attributes;
mod compiler;
mod complex_types;
mod consistency;
mod documents;
mod elements;
mod forms;
mod globals;
pub(super) mod identity;
mod model;
mod particles;
mod simple_types;
mod site;
mod syntax;
#[cfg(test)]
mod tests;
mod types;
mod wildcards;

use std::path::Path;

#[cfg(feature = "libxml")]
pub(super) use documents::{built_in, locate};

use documents::SecondImport;

use super::grammar::Grammar;
use super::schematron::Assertions;
use super::watcher::Constraints;
use crate::diagnostic::{Finding, rules};
use crate::source::Sources;

rules! {
    /// An XSD schema needs something that annolint lacks, or is beyond one of its limits.
    ///
    /// annolint implements XSD 1.0. It refuses a schema that uses XSD 1.1, such as `xs:assert`, since to ignore a
    /// construct would be to pass documents that the schema forbids. Nothing is checked, and the exit code is 2.
    ///
    /// Take the construct out of the schema, or use an XSD 1.1 validator.
    UNSUPPORTED = "schema::unsupported-xsd", Error;
}

pub(super) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// How deeply elements may nest in a schema file, and how long a chain of definitions that build on each other may be.
const DEPTH_LIMIT: usize = 200;
/// xsd-parser and the compiler recurse up to [`DEPTH_LIMIT`], with frames too large for the stack of any given thread.
const STACK_SIZE: usize = 64 << 20;

type Compiled = (Grammar, Option<Box<dyn Constraints>>);

/// The grammar of the schema in the files at `paths` and its identity constraints, or the faults in the schema.
pub(super) fn compile(sources: &Sources, paths: &[&Path]) -> Result<(Compiled, Assertions), Vec<Finding>> {
    let attempt = |second_import| {
        let documents = documents::gather(sources, paths, second_import)?;
        let files: Vec<_> = documents.iter().filter_map(site::File::new).collect();
        let mut assertions = Assertions::default();
        documents.iter().for_each(|document| assertions.add(&document.tree));
        Ok((compiler::Compiler::new(&files).run()?, assertions))
    };
    // Two files for one namespace may complement each other, or be two copies that define the same names.
    let work = || {
        attempt(SecondImport::Read).or_else(|faults: Vec<Finding>| {
            let is_repeat = |fault: &Finding| fault.related.iter().any(|other| other.file != fault.file);
            if faults.iter().all(is_repeat) { attempt(SecondImport::Skip).map_err(|_| faults) } else { Err(faults) }
        })
    };
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}
