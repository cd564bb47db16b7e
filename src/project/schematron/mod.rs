//! ISO Schematron, over the XML as it is written.
//!
//! `files` gathers a schema's files, `read` and `assertions` compile it for one phase, and `run` applies it.

mod assertions;
mod files;
mod read;
mod run;
mod variables;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use files::is_schematron;

use super::written::{Origin, Template};
use crate::diagnostic::{Rule, Severity, rules};
use crate::query::{Expression, Key};

rules! {
    /// An `assert` of a Schematron schema does not hold.
    ///
    /// The message is that of the schema. If the `assert`, its `rule` or its `pattern` has an `id`, the code is
    /// `schematron::` and that id, so that the rule can be selected or ignored alone. A `role` such as `warning` or
    /// `info` makes it a warning.
    ///
    /// With `<assert test="@lemma">a word needs a lemma</assert>` in a rule for `w`, `<w>cafés</w>` is at fault, and
    /// `<w lemma="café">cafés</w>` is not.
    ASSERT = "schematron::assert", Error;

    /// A `report` of a Schematron schema has found what it looks for.
    ///
    /// The message is that of the schema. If the `report`, its `rule` or its `pattern` has an `id`, the code is
    /// `schematron::` and that id. A `role` such as `warning` or `info` makes it a warning.
    ///
    /// With `<report test="@when and @from">when excludes from</report>` in a rule for `date`,
    /// `<date when="1900" from="1800"/>` is at fault, and `<date when="1900"/>` is not.
    REPORT = "schematron::report", Error;

    /// A Schematron schema has a fault, or needs something that annolint lacks.
    ///
    /// Nothing is checked against it, since to pass over a rule could let faults through, and the exit code is 2.
    /// `docs/schematron.md` says what annolint reads.
    BROKEN = "schematron::broken-schema", Error;

    /// The Schematron rules were not run on a file.
    ///
    /// The rules need the whole document, and this one could not be read to its end, or is larger than 4 GB. Mend the
    /// fault that ended the reading, and check it again.
    NOT_RUN = "schematron::not-run", Unchecked;
}

/// A compiled schema, with the patterns of one phase. If it lacks the phase that was asked for, that is its default one.
pub(crate) struct Schematron {
    patterns: Vec<Pattern>,
    keys: Vec<Key>,
    /// The ids of its phases.
    pub phases: Vec<String>,
    /// Its files.
    pub uses: Vec<PathBuf>,
}

struct Pattern {
    /// The names of the files that it applies to, in place of the document.
    documents: Option<Expression>,
    /// Whether a node is taken by the first rule that matches it, as in a `pattern`, or by all, as in a `group`.
    is_exclusive: bool,
    rules: Vec<Context>,
}

/// A `rule` of the schema.
struct Context {
    pattern: Expression,
    origin: Origin,
    assertions: Vec<Assertion>,
}

struct Assertion {
    rule: &'static Rule,
    severity: Severity,
    test: Expression,
    /// Whether it is a fault if the test holds.
    is_report: bool,
    origin: Origin,
    message: Template,
    /// The text of its diagnostics.
    help: Template,
    /// The node at which a finding stands.
    subject: Option<Arc<Expression>>,
}

impl Schematron {
    /// The rules that its findings can have, some of them several times.
    pub fn rules(&self) -> impl Iterator<Item = &'static Rule> {
        let contexts = self.patterns.iter().flat_map(|pattern| &pattern.rules);
        contexts.flat_map(|context| &context.assertions).map(|assertion| assertion.rule)
    }
}
