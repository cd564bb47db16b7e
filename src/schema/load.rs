//! From a file to a schema, by the front end for its language.

use std::path::Path;

use super::grammar::Language;
use super::schematron::Assertions;
use super::{Schema, dtd, rng, xsd};
use crate::diagnostic::{Finding, rules};
use crate::source::Sources;
use crate::xml::dtd::NO_DOCTYPE;
use crate::xml::{Document, ReadOptions, Tree};

rules! {
    /// A schema breaks the rules of its own language, or passes a limit.
    ///
    /// Nothing can be checked against such a schema, so annolint stops with exit code 2. The label is in the schema
    /// file, or in a file that it includes.
    ///
    /// Mend the schema. `docs/schemas.md` says what annolint reads.
    BROKEN_SCHEMA = "schema::broken-schema", Error;
}

impl Schema {
    /// Compiles a schema that a program has built.
    #[cfg(feature = "relaxng-model")]
    pub fn from_model(model: &relaxng_model::Schema) -> Result<Self, Vec<Finding>> {
        rng::model::compile(model).map(Self::new)
    }

    /// Compiles a document's own DTD. There is none if the reader has found it broken or could not read all of it.
    pub fn of_doctype(document: &Document) -> Result<Option<Self>, Box<Finding>> {
        let Some(doctype) = &document.prolog().doctype else {
            let finding =
                Finding::new(&NO_DOCTYPE, document.root().name_span(), "there is no DOCTYPE to validate against");
            return Err(Box::new(finding.help("add one before this element, or name a DTD with `--schema FILE`")));
        };
        let lowered = doctype.dtd.is_complete().then(|| dtd::lower(&doctype.dtd, Some(&doctype.root), document.path()));
        Ok(lowered.transpose()?.map(Self::new))
    }

    /// Compiles the `.rng`, `.xsd` or `.dtd` at `path`. Each finding names its file.
    pub fn load(sources: &Sources, path: &Path) -> Result<Self, Vec<Finding>> {
        Self::load_together(sources, &[path])
    }

    /// [`load`](Self::load) for one file, or for several XSDs of different namespaces.
    pub fn load_together(sources: &Sources, paths: &[&Path]) -> Result<Self, Vec<Finding>> {
        let path = paths[0];
        match language_of(sources, path).map_err(|help| vec![unknown_language(path, help)])? {
            Language::RelaxNg => {
                let mut assertions = Assertions::default();
                let grammar = rng::compile(sources, path, &mut assertions)?;
                Ok(Self { assertions, ..Self::new(grammar) })
            }
            Language::Xsd => xsd::compile(sources, paths).map(|((grammar, constraints), assertions)| Self {
                assertions,
                #[cfg(feature = "libxml")]
                xsd: (paths.len() == 1).then(|| super::Origin::new(sources, path)),
                ..Self::new(grammar).with_constraints(constraints)
            }),
            Language::Dtd => dtd::compile(sources, path).map(Self::new),
        }
    }
}

/// The target namespace of the file at `path`, if it is an XSD.
pub(crate) fn xsd_namespace(sources: &Sources, path: &Path) -> Option<String> {
    let document = Document::open(sources, path.into(), ReadOptions::default().for_a_glance()).ok()?;
    let root = Some(document.root()).filter(|root| root.qname().is(xsd::XSD_NAMESPACE, "schema"))?;
    Some(root.attribute("", "targetNamespace").map_or("", |namespace| namespace.as_str().trim_ascii()).to_owned())
}

/// The language of a schema, by its extension or else by its root element. The error is a piece of advice.
fn language_of(sources: &Sources, path: &Path) -> Result<Language, &'static str> {
    match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
        "rng" => Ok(Language::RelaxNg),
        "xsd" => Ok(Language::Xsd),
        "dtd" => Ok(Language::Dtd),
        "rnc" => Err("convert RELAX NG's compact syntax to its XML syntax first: `trang schema.rnc schema.rng`"),
        _ => match Tree::read(sources, path).as_ref().map(|tree| tree.root().qname().namespace()) {
            Ok(rng::NAMESPACE) => Ok(Language::RelaxNg),
            Ok(xsd::XSD_NAMESPACE) => Ok(Language::Xsd),
            _ => Err("name a RELAX NG schema (`.rng`), an XSD (`.xsd`), a DTD (`.dtd`) or Schematron (`.sch`)"),
        },
    }
}

fn unknown_language(path: &Path, help: &str) -> Finding {
    Finding::about(&BROKEN_SCHEMA, path, "this is not a kind of schema that annolint reads").help(help)
}
