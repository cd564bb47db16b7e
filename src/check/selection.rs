//! Which rules report, and how severely.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::settings::{self, Settings};
use super::{Error, Options, baseline, comments, discover, foreign, plan, schemas, unused, written};
use crate::diagnostic::wording::nearest;
use crate::diagnostic::{Finding, Gate, Level, Rule, Severity};
use crate::formats::FORMATS;
use crate::{project, schema, xml};

/// All rules, sorted by code.
pub fn rules() -> &'static [&'static Rule] {
    static ALL: LazyLock<Vec<&Rule>> = LazyLock::new(|| {
        let modules = [xml::RULES, schema::RULES].into_iter().chain(FORMATS.map(|format| format.rules));
        let mut all: Vec<&Rule> = modules
            .flatten()
            .copied()
            .chain([
                baseline::stored::RULES,
                comments::RULES,
                foreign::RULES,
                plan::RULES,
                settings::RULES,
                unused::RULES,
            ])
            .chain([discover::unopened::RULES, discover::walk::RULES])
            .chain(schemas::RULES)
            .chain(project::rules())
            .flatten()
            .copied()
            .collect();
        all.sort_by_key(|rule| rule.code());
        all
    });
    &ALL
}

/// Refuses a prefix that no rule's code starts with, since a misspelt one would silently do nothing. One for a
/// rule that a project has written is judged later, once those are known.
pub(crate) fn check_prefix(prefix: &str) -> Result<(), Error> {
    let codes = || rules().iter().map(|rule| rule.code());
    if written::is_written(prefix) || !prefix.is_empty() && codes().any(|code| code.starts_with(prefix)) {
        return Ok(());
    }
    let without_area = codes().find(|code| code.split_once("::").is_some_and(|(_, name)| name == prefix));
    let suggestion = without_area.or_else(|| nearest(prefix, codes().chain(rules().iter().map(|rule| rule.area()))));
    Err(Error::UnknownRule { prefix: prefix.to_owned(), suggestion })
}

/// The severity that a finding has under `options` and `settings`, or `None` if it is not to be reported.
pub(super) fn severity(options: &Options, settings: Option<&Settings>, finding: &Finding) -> Option<Severity> {
    let code = finding.rule.code();
    let longest =
        |prefixes: &[String]| prefixes.iter().filter(|prefix| code.starts_with(*prefix)).map(String::len).max();
    let selected = longest(&options.select).max(longest(&options.extend_select));
    let set = settings.zip(finding.file.as_deref()).and_then(|(settings, file)| settings.severity(file, code));
    let is_on = match (selected, longest(&options.ignore)) {
        // The more specific of the two wins, and `ignore` a tie.
        (selected, ignored @ Some(_)) => selected > ignored,
        (Some(_), None) => true,
        (None, None) if !options.select.is_empty() => finding.fatal && set != Some(None),
        (None, None) => set.map_or(finding.rule.level != Level::Off, |set| set.is_some()),
    };
    let is_strict = options.strict || settings.is_some_and(|settings| settings.strict);
    is_on.then_some(if is_strict { Severity::Error } else { set.flatten().unwrap_or(finding.severity) })
}

/// Tells a job which rules are reported in a file, so that it need not keep the findings of the others.
pub(super) fn gate(options: Arc<Options>, settings: Option<Arc<Settings>>) -> Gate {
    let mut answers: Vec<(&Rule, Arc<Path>, bool)> = Vec::new();
    Box::new(move |rule, file| {
        answers.retain(|(_, known, _)| Arc::ptr_eq(known, file));
        if let Some((.., is_on)) = answers.iter().find(|(known, ..)| std::ptr::eq(*known, rule)) {
            return *is_on;
        }
        let is_on = severity(&options, settings.as_deref(), &Finding::about(rule, file, "")).is_some();
        answers.push((rule, file.clone(), is_on));
        is_on
    })
}
