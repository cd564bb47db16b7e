//! Schematron rules that stand in a RELAX NG schema or an XSD, and that the grammar knows nothing of.

use std::path::Path;
use std::sync::Arc;

use super::Schema;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::xml::{Document, Tree};

rules! {
    /// The schema has Schematron rules in it, and they were not run.
    ///
    /// Schemas such as TEI's keep what a grammar cannot say in `<sch:assert>` and `<sch:report>` elements, for example
    /// that `when` and `from` exclude each other. A document that fits the grammar may still break them.
    ///
    /// `--embedded-rules` runs them, and so does `embedded-rules = true` under `[schemas]` in the settings.
    EMBEDDED_RULES = "schema::embedded-rules", Unchecked;
}

/// That of ISO Schematron, and that of Schematron 1.5.
const NAMESPACES: [&str; 2] = ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];

/// The assertions in the files of one schema.
#[derive(Default)]
pub(super) struct Assertions {
    count: usize,
    first: Option<(Arc<Path>, Span)>,
}

impl Assertions {
    pub fn add(&mut self, tree: &Tree) {
        for element in tree.root().descendants() {
            if NAMESPACES.contains(&element.qname().namespace())
                && matches!(element.qname().local(), "assert" | "report")
            {
                self.count += 1;
                self.first.get_or_insert_with(|| (tree.path().clone(), element.name_span()));
            }
        }
    }
}

impl Schema {
    pub fn has_rules(&self) -> bool {
        self.assertions.count > 0
    }

    /// The warning for a document that is held to this schema without its Schematron rules, if it has any.
    pub fn unrun_rules(&self, document: &Document) -> Option<Finding> {
        let ((file, span), rules) = (self.assertions.first.as_ref()?, self.assertions.count);
        let message = format!(
            "the schema has {}, which this file was not checked against",
            counted(rules, "Schematron rule", "Schematron rules")
        );
        let finding = Finding::new(&EMBEDDED_RULES, document.root().name_span(), message)
            .related_in(file, *span, "the first of them")
            .help("run them with `--embedded-rules`")
            .cause(Cause::in_corpus(EMBEDDED_RULES.code()));
        Some(finding.in_file(document.path()))
    }
}
