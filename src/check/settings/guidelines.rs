//! Reads the tables `[[guideline]]`, here and in the files that `guidelines` names.

use std::path::Path;
use std::sync::Arc;

use toml::de::DeTable;

use super::globs::Globs;
use super::read::Reader;
use super::values::{
    BROKEN_SETTINGS, Value, change_to_string, choice, expected, fault, refuse_other_keys, span_of, string,
};
use crate::check::written::check_written_prefix;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Finding, Level, Rule, Span};
use crate::formats::Format;
use crate::project::guidelines::{self, Guideline, LayerUse};
use crate::project::written::{Origin, Part, Template};
use crate::query::{Compiled, Expression, normalize_space};
use crate::xml::faults::unreadable;

/// A guideline, and the documents that it is for.
pub(super) struct Entry {
    pub guideline: Arc<Guideline>,
    /// Here and in `formats`, `None` stands for all.
    pub paths: Option<Globs>,
    pub formats: Option<Vec<Format>>,
}

const REQUIRED: [&str; 4] = ["name", "for", "must", "message"];

impl Reader {
    pub(super) fn guidelines(&mut self, top: Option<&DeTable<'_>>) -> Vec<Entry> {
        let (mut entries, faults) = (Vec::new(), self.out.as_slice().len());
        let Some(top) = top else { return entries };
        for (name, span) in top.get("guidelines").map(|names| self.file_names(names)).unwrap_or_default() {
            if let Some(path) = self.file(name, span) {
                self.guideline_file(&path, &mut entries);
            }
        }
        self.guideline_tables(top.get("guideline"), &mut entries);
        if self.out.as_slice().len() == faults {
            self.refuse_unknown_guidelines(top, &entries);
        }
        entries
    }

    /// One name, or a list of them.
    pub(super) fn file_names<'v>(&mut self, value: &'v Value<'_>) -> Vec<(&'v str, Span)> {
        let items = value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items);
        let name = |item: &'v Value<'_>| {
            item.get_ref()
                .as_str()
                .or_else(|| expected(item, "the name of a file, in quotes", &mut self.out))
                .zip(Some(span_of(item)))
        };
        items.iter().filter_map(name).collect()
    }

    fn guideline_file(&mut self, path: &Path, entries: &mut Vec<Entry>) {
        let Ok(text) = self.sources.read_text(path).map_err(|error| self.out.add(unreadable(path, &error))) else {
            return;
        };
        let outer = self.out.enter(path.into());
        if let Some(top) = self.parse(&text) {
            refuse_other_keys(Some(&top), &["guideline"], &mut self.out);
            self.guideline_tables(top.get("guideline"), entries);
        }
        self.out.enter(outer);
    }

    fn guideline_tables(&mut self, list: Option<&Value<'_>>, entries: &mut Vec<Entry>) {
        let tables = list.and_then(|list| {
            list.get_ref().as_array().or_else(|| expected(list, "written `[[guideline]]`", &mut self.out))
        });
        for table in tables.into_iter().flatten() {
            let Some(entry) = self.guideline(table) else { continue };
            let (rule, origin) = (entry.guideline.rule, &entry.guideline.origin);
            if let Some(first) =
                entries.iter().map(|known| &known.guideline).find(|known| known.rule.code() == rule.code())
            {
                let finding = fault(origin.span, "two guidelines have this name").help("rename one of them");
                self.out.add(finding.related_in(&first.origin.file, first.origin.span, "the other"));
            }
            entries.push(entry);
        }
    }

    fn guideline(&mut self, table: &Value<'_>) -> Option<Entry> {
        let faults = self.out.as_slice().len();
        let keys = self.table_at(&["guideline"], Some(table))?;
        let missing: Vec<_> = REQUIRED.into_iter().filter(|&key| !keys.contains_key(key)).collect();
        if !missing.is_empty() && self.out.as_slice().len() == faults {
            let finding = fault(span_of(table), format!("this guideline lacks {}", listed(missing, "and")));
            self.out.add(finding.help(
                "give it a `name`, say what it is `for`, what `must` hold there, and the `message` if it does not",
            ));
        }
        let mut layers = Vec::new();
        let name = keys.get("name").and_then(|name| self.guideline_name(name));
        let pattern = keys.get("for").and_then(|value| self.expression(value, guidelines::pattern, &mut layers));
        let [condition, subject] =
            ["must", "at"].map(|key| self.expression(keys.get(key)?, guidelines::condition, &mut layers));
        let [message, help] = ["message", "help"].map(|key| self.template(keys.get(key)?, &mut layers));
        let levels = [("error", Level::Error), ("warning", Level::Warning), ("off", Level::Off)];
        let level = keys.get("severity").and_then(|value| choice(value, levels, &mut self.out)).unwrap_or(Level::Error);
        let paths = keys.get("paths").and_then(|patterns| self.globs(patterns));
        let formats = keys.get("formats").map(|formats| self.format_list(formats));
        let rule =
            Rule::made(&format!("guideline::{}", name?), level, &rule_text(keys, [&message, &help], self.out.file()));
        let (origin, help) = (self.origin(keys.get("name")?), help.unwrap_or_default());
        let guideline = Guideline {
            rule,
            origin,
            pattern: pattern?,
            condition: condition?,
            message: message?,
            help,
            subject,
            layers,
        };
        Some(Entry { guideline: Arc::new(guideline), paths, formats })
    }

    fn guideline_name<'v>(&mut self, value: &'v Value<'_>) -> Option<&'v str> {
        let name = string(value, &mut self.out)?;
        let why = if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.')) {
            "a guideline's name is made of letters, digits and hyphens".to_owned()
        } else if guidelines::RULES.iter().any(|rule| rule.code().strip_prefix("guideline::") == Some(name)) {
            format!("annolint has a rule of its own called {}", quoted(name))
        } else {
            return Some(name);
        };
        self.out.add(fault(span_of(value), why).help("it becomes a rule code: `one-root` gives `guideline::one-root`"));
        None
    }

    fn origin(&self, value: &Value<'_>) -> Origin {
        Origin { file: self.out.file().clone(), span: span_of(value) }
    }

    fn compile<'v, T>(
        &mut self,
        value: &'v Value<'_>,
        compile: fn(&Arc<Path>, &str) -> Compiled<T>,
    ) -> Option<(T, &'v str)> {
        let (text, origin) = (string(value, &mut self.out)?, self.origin(value));
        let compiled = compile(&origin.file, text);
        let compiled =
            compiled.map_err(|mistake| self.out.add(origin.report(&BROKEN_SETTINGS, &self.sources, text, *mistake)));
        compiled.ok().zip(Some(text))
    }

    fn expression(
        &mut self,
        value: &Value<'_>,
        compile: fn(&Arc<Path>, &str) -> Compiled<Expression>,
        layers: &mut Vec<LayerUse>,
    ) -> Option<Expression> {
        let (expression, text) = self.compile(value, compile)?;
        layers.extend(LayerUse::all_in(&expression, text, &self.origin(value)));
        Some(expression)
    }

    fn template(&mut self, value: &Value<'_>, layers: &mut Vec<LayerUse>) -> Option<Template> {
        let (template, text) = self.compile(value, guidelines::template)?;
        for part in &template.0 {
            if let Part::Value(expression) = part {
                layers.extend(LayerUse::all_in(expression, text, &self.origin(value)));
            }
        }
        Some(template)
    }

    /// Refuses a key of `[rules]` that names a guideline which there is not.
    fn refuse_unknown_guidelines(&mut self, top: &DeTable<'_>, entries: &[Entry]) {
        let overrides = top.get("override").and_then(|list| list.get_ref().as_array()).into_iter().flatten();
        let scopes = overrides.filter_map(|entry| entry.get_ref().as_table()).chain([top]);
        let rules: Vec<_> = entries.iter().map(|entry| entry.guideline.rule).collect();
        for (prefix, _) in scopes.filter_map(|scope| scope.get("rules")?.get_ref().as_table()).flatten() {
            if let (true, Err(error)) =
                (prefix.get_ref().starts_with("guideline::"), check_written_prefix(prefix.get_ref(), &rules))
            {
                let fix = error.respelling().map(|(_, meant)| change_to_string(span_of(prefix), meant));
                self.out.add(Finding {
                    fix,
                    ..fault(span_of(prefix), error.to_string()).help("`annolint rules` lists them")
                });
            }
        }
    }
}

/// What `annolint rules` and `annolint explain` say of a guideline.
fn rule_text(keys: &DeTable<'_>, templates: [&Option<Template>; 2], file: &Path) -> String {
    let text = |key: &str| {
        normalize_space(keys.get(key).and_then(|value| value.get_ref().as_str()).unwrap_or_default().into())
    };
    let [message, help] = templates.map(|template| template.as_ref().map(Template::outline).unwrap_or_default());
    let help = if help.is_empty() { help } else { format!("{help}\n\n") };
    let file = file.file_name().unwrap_or_default().to_string_lossy();
    let (pattern, condition) = (text("for"), text("must"));
    let terms = format!("It is for `{pattern}`, where `{condition}` must hold.");
    format!("{message}\n\n{help}This is a guideline of the project, from `{file}`. {terms}")
}
