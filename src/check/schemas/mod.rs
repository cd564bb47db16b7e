//! The schemas that the user, the settings or a document itself name: several grammars, Schematron, and XInclude.
//!
//! A job holds a document to one grammar in its single pass. All else here takes a further pass each.

mod apply;
mod inclusion;
mod named;
mod outline;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Options, SchemaChoice};
use crate::diagnostic::{Finding, Rule};
use crate::project::{Schematron, is_schematron};
use crate::schema::{Schema, xsd_namespace};
use crate::source::Sources;

/// The rules of this module, file by file.
pub(super) static RULES: [&[&Rule]; 2] = [inclusion::RULES, named::RULES];

/// How schemas are used.
#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    pub phase: Option<String>,
    pub embedded_rules: bool,
    pub xinclude: bool,
}

impl Switches {
    pub fn of(options: &Options) -> Self {
        Self { phase: options.phase.clone(), embedded_rules: options.embedded_rules, xinclude: options.xinclude }
    }

    /// These, and where they say nothing, the `weaker` ones.
    pub fn or(&self, weaker: &Self) -> Self {
        Self {
            phase: self.phase.clone().or_else(|| weaker.phase.clone()),
            embedded_rules: self.embedded_rules || weaker.embedded_rules,
            xinclude: self.xinclude || weaker.xinclude,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Grammar {
    pub schema: Arc<Schema>,
    /// Its first file.
    #[cfg(feature = "libxml")]
    pub path: PathBuf,
    /// The Schematron rules in it, if they are to be run.
    rules: Option<Arc<Schematron>>,
}

/// Some schemas, all of which a document must satisfy.
#[derive(Clone, Default)]
pub(crate) struct Schemas {
    pub grammars: Vec<Grammar>,
    /// Those from files of their own.
    rule_sets: Vec<Arc<Schematron>>,
    /// The files that were named.
    files: Vec<PathBuf>,
    /// Whether the schemas that each document names count too.
    pub is_auto: bool,
    pub switches: Switches,
}

impl Schemas {
    /// The files that `options` name.
    pub fn files_of(options: &Options) -> Vec<PathBuf> {
        let first = if let SchemaChoice::File(path) = &options.schema { Some(path) } else { None };
        first.into_iter().chain(&options.extra_schemas).cloned().collect()
    }

    /// Compiles the files. XSDs of different namespaces become one schema, in which each may fill the wildcards of
    /// the others.
    pub fn load(sources: &Sources, paths: &[PathBuf], switches: Switches) -> Result<Self, Vec<Finding>> {
        let (mut schemas, mut faults) = (Self::default(), Vec::new());
        let mut groups: Vec<(Vec<&Path>, Vec<String>)> = Vec::new();
        let phase = switches.phase.as_deref();
        for (_, path) in paths.iter().enumerate().filter(|&(index, path)| !paths[..index].contains(path)) {
            if is_schematron(sources, path) {
                let loaded = Schematron::load(sources, path, phase);
                schemas.rule_sets.extend(loaded.map_err(|found| faults.extend(found)).map(Arc::new));
                continue;
            }
            let namespace = if paths.len() > 1 { xsd_namespace(sources, path) } else { None };
            let has_room =
                |known: &[String]| !known.is_empty() && namespace.as_ref().is_some_and(|own| !known.contains(own));
            match groups.iter_mut().find(|(_, namespaces)| has_room(namespaces)) {
                Some((files, namespaces)) => {
                    files.push(path);
                    namespaces.extend(namespace);
                }
                None => groups.push((vec![path], namespace.into_iter().collect())),
            }
        }
        for (files, _) in groups {
            let grammar = Schema::load_together(sources, &files).and_then(|schema| {
                let rules = (switches.embedded_rules && schema.has_rules())
                    .then(|| Schematron::embedded_in(sources, &files, phase));
                Ok(Grammar {
                    schema: Arc::new(schema),
                    #[cfg(feature = "libxml")]
                    path: files[0].to_owned(),
                    rules: rules.transpose()?.map(Arc::new),
                })
            });
            schemas.grammars.extend(grammar.map_err(|found| faults.extend(found)));
        }
        if faults.is_empty() { Ok(Self { files: paths.to_vec(), switches, ..schemas }) } else { Err(faults) }
    }

    /// All its Schematron, embedded or not.
    pub fn schematrons(&self) -> impl Iterator<Item = &Arc<Schematron>> {
        self.grammars.iter().flat_map(|grammar| &grammar.rules).chain(&self.rule_sets)
    }

    fn add(&mut self, other: &Self) {
        self.grammars.extend_from_slice(&other.grammars);
        self.rule_sets.extend_from_slice(&other.rule_sets);
    }

    fn is_empty(&self) -> bool {
        self.grammars.is_empty() && self.rule_sets.is_empty()
    }
}
