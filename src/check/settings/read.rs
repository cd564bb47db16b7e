//! Reads `annolint.toml`, and the files that it names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;
use toml::de::{DeTable, DeValue};

use super::globs::{Globs, glob};
use super::keys::names;
use super::values::{
    Value, boolean, change_to_string, choice, expected, fault, fields, refuse_other_keys, span_of, string, strings,
    table,
};
use super::{Scope, Settings};
use crate::check::schemas::Switches;
use crate::check::selection::check_prefix;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Findings, Severity, Span};
use crate::formats::settings::{Setting, Shape};
use crate::formats::{FORMATS, FormatSettings, Tagset};
use crate::source::{Catalog, Sources, normalise};
use crate::xml::faults::unreadable;
use crate::xml::{self, IdTable};

/// The newest version of the file's format. A file that names none has version 1.
const VERSION: &str = "1";

/// `sources` limits what the settings may name. `switches` are those of the options.
pub(super) fn read(sources: &Sources, file: &Path, switches: &Switches) -> Result<Settings, Vec<Finding>> {
    let text = sources.read_text(file).map_err(|error| vec![unreadable(file, &error)])?;
    let mut reader = Reader {
        sources: sources.clone(),
        out: Findings::new(file.into()),
        uses: vec![file.to_owned()],
        switches: switches.clone(),
    };
    let settings = reader.parse(&text).map(|top| reader.settings(&top));
    let faults = reader.out.into_vec();
    settings.filter(|_| faults.is_empty()).ok_or(faults)
}

pub(super) struct Reader {
    pub sources: Sources,
    pub out: Findings,
    pub uses: Vec<PathBuf>,
    pub switches: Switches,
}

impl Reader {
    pub fn parse<'i>(&mut self, text: &'i str) -> Option<DeTable<'i>> {
        let refuse = |error: toml::de::Error| {
            let range = error.span().unwrap_or_default();
            let span = Span::new(range.start as u64, range.end as u64);
            let finding = fault(span, format!("this is not TOML: {}", error.message()));
            self.out.add(finding.help("write `key = value`, with text and rule codes in straight quotes"));
        };
        DeTable::parse(text).map(toml::Spanned::into_inner).map_err(refuse).ok()
    }

    fn settings(&mut self, top: &DeTable<'_>) -> Settings {
        let newer = top
            .get("version")
            .filter(|version| version.get_ref().as_integer().is_none_or(|number| number.as_str() != VERSION));
        if let Some(version) = newer {
            let finding = fault(span_of(version), format!("this annolint reads only settings of version {VERSION}"));
            self.out.add(finding.help("update annolint, or write `version = 1`"));
        }
        let top = newer.is_none().then_some(top);
        refuse_other_keys(top, &names(&[]), &mut self.out);
        let [include, exclude, strict, catalogs, overrides] =
            ["include", "exclude", "strict", "catalogs", "override"].map(|key| top?.get(key));
        if let Some(catalogs) = catalogs {
            self.sources.catalog = Arc::new(self.catalogs(catalogs));
        }
        let mut scopes = vec![self.scope(top)];
        let overrides = overrides.and_then(|list| {
            list.get_ref().as_array().or_else(|| expected(list, "written `[[override]]`", &mut self.out))
        });
        scopes.extend(overrides.into_iter().flatten().filter_map(|entry| self.override_scope(entry)));
        let file = self.out.file().clone();
        Settings {
            folder: self.sources.absolute(file.parent().unwrap_or(&file)),
            current: self.sources.storage.current_folder(),
            file,
            include: include.and_then(|patterns| self.globs(patterns)),
            exclude: exclude.and_then(|patterns| self.globs(patterns)),
            strict: strict.and_then(|value| boolean(value, &mut self.out)).unwrap_or(false),
            catalog: self.sources.catalog.clone(),
            formats: Arc::new(self.formats(top)),
            scopes,
            guidelines: self.guidelines(top),
            uses: std::mem::take(&mut self.uses),
        }
    }

    /// The table at `path` of [`keys`](super::keys::keys). Any key that is not listed there is a fault.
    pub fn table_at<'v, 'i>(&mut self, path: &[&str], value: Option<&'v Value<'i>>) -> Option<&'v DeTable<'i>> {
        let keys = table(value?, &mut self.out);
        refuse_other_keys(keys, &names(path), &mut self.out);
        keys
    }

    fn section<'v, 'i, const N: usize>(
        &mut self,
        value: Option<&'v Value<'i>>,
        keys: [&str; N],
    ) -> [Option<&'v Value<'i>>; N] {
        fields(value.and_then(|value| table(value, &mut self.out)), keys, &mut self.out)
    }

    pub fn file(&mut self, name: &str, span: Span) -> Option<PathBuf> {
        let path = normalise(&self.out.file().parent()?.join(name));
        let path = self
            .sources
            .admit(path)
            .map_err(|why| self.out.add(fault(span, format!("{} cannot be used: {why}", quoted(name)))))
            .ok()?;
        self.uses.push(path.clone());
        Some(path)
    }

    pub fn take_faults<T>(&mut self, result: Result<T, Vec<Finding>>) -> Option<T> {
        result.map_err(|faults| faults.into_iter().for_each(|fault| self.out.add(fault))).ok()
    }

    pub fn globs(&mut self, patterns: &Value<'_>) -> Option<Globs> {
        let mut globs = Vec::new();
        for (pattern, span) in strings(patterns, &mut self.out) {
            globs
                .extend(glob(pattern).map_err(|error| {
                    self.out.add(fault(span, format!("this pattern is malformed: {}", error.kind())))
                }));
        }
        Globs::new(globs).map_err(|error| self.out.add(fault(span_of(patterns), error.to_string()))).ok()
    }

    fn catalogs(&mut self, names: &Value<'_>) -> Catalog {
        let mut catalog = (*self.sources.catalog).clone();
        for (name, span) in strings(names, &mut self.out) {
            if let Some(path) = self.file(name, span) {
                let result = xml::catalog::read(&self.sources, &path, &mut catalog);
                self.take_faults(result);
            }
        }
        self.uses.extend(catalog.files().map(Path::to_owned));
        catalog
    }

    fn override_scope(&mut self, entry: &Value<'_>) -> Option<Scope> {
        let faults_before = self.out.as_slice().len();
        let keys = self.table_at(&["override"], Some(entry));
        let paths = keys.and_then(|keys| keys.get("paths"));
        if paths.is_none() && self.out.as_slice().len() == faults_before {
            self.out.add(
                fault(span_of(entry), "this override does not say where it applies").help("add `paths = [\"…\"]`"),
            );
        }
        Some(Scope { paths: self.globs(paths?), ..self.scope(keys) })
    }

    /// Reads the keys that the top level and an override have in common.
    fn scope(&mut self, keys: Option<&DeTable<'_>>) -> Scope {
        let [rules, schemas, layers, documents] = ["rules", "schemas", "layer", "documents"].map(|key| keys?.get(key));
        let mut scope = Scope { layers: self.layers(layers), documents: self.documents(documents), ..Scope::default() };
        for (prefix, level) in rules.and_then(|rules| table(rules, &mut self.out)).into_iter().flatten() {
            if let Err(error) = check_prefix(prefix.get_ref()) {
                let finding = fault(span_of(prefix), error.to_string()).help("`annolint rules` lists them");
                let fix = error.respelling().map(|(_, meant)| change_to_string(span_of(prefix), meant));
                self.out.add(Finding { fix, ..finding });
            }
            let levels = [("error", Some(Severity::Error)), ("warning", Some(Severity::Warning)), ("off", None)];
            scope.rules.extend(choice(level, levels, &mut self.out).map(|level| (prefix.get_ref().to_string(), level)));
        }
        Scope { schemas: self.schemas(schemas), ..scope }
    }

    fn formats(&mut self, top: Option<&DeTable<'_>>) -> FormatSettings {
        let mut settings = FormatSettings::default();
        for format in FORMATS.iter().filter(|format| !format.settings.is_empty()) {
            let section = self.table_at(&[format.name], top.and_then(|top| top.get(format.name)));
            for &key in format.settings {
                if let Some(value) = section.and_then(|section| self.setting(key.shape, section.get(key.name)?)) {
                    settings.insert(key, value);
                }
            }
        }
        settings
    }

    fn setting(&mut self, shape: Shape, value: &Value<'_>) -> Option<Setting> {
        Some(match shape {
            Shape::Name => {
                let mut values = IdTable::default();
                _ = values.insert(string(value, &mut self.out)?, ());
                Setting::List(Tagset::new(values, self.out.file().clone(), span_of(value)))
            }
            Shape::List => Setting::List(self.tagset(value)?),
            Shape::Lists => Setting::Lists(self.by_name(value, Self::tagset)),
            Shape::Files => Setting::Files(self.by_name(value, |reader, value| {
                string(value, &mut reader.out).and_then(|name| reader.file(name, span_of(value)))
            })),
            Shape::Severities => Setting::Severities(self.by_name(value, |reader, value| {
                let levels = [("error", Some(Severity::Error)), ("warning", Some(Severity::Warning)), ("off", None)];
                choice(value, levels, &mut reader.out)
            })),
        })
    }

    fn by_name<T>(&mut self, section: &Value<'_>, read: fn(&mut Self, &Value<'_>) -> Option<T>) -> HashMap<String, T> {
        let entries = table(section, &mut self.out).into_iter().flatten();
        entries.filter_map(|(name, value)| Some((name.get_ref().to_string(), read(self, value)?))).collect()
    }

    pub fn tagset(&mut self, value: &Value<'_>) -> Option<Tagset> {
        let mut values = IdTable::default();
        match value.get_ref() {
            DeValue::Array(_) => {
                strings(value, &mut self.out).into_iter().for_each(|(item, _)| _ = values.insert(item, ()))
            }
            DeValue::Table(keys) if !keys.is_empty() => {
                let [name] = self.section(Some(value), ["file"]);
                let path = string(name?, &mut self.out).and_then(|text| self.file(text, span_of(value)))?;
                let text =
                    self.take_faults(self.sources.read_text(&path).map_err(|error| vec![unreadable(&path, &error)]))?;
                // No comments: `#` is a tag in the Penn Treebank.
                text.split(['\n', '\r'])
                    .map(str::trim)
                    .filter(|line| !line.is_empty())
                    .for_each(|line| _ = values.insert(line, ()));
            }
            _ => return expected(value, "a list of values, or `{ file = \"…\" }`", &mut self.out),
        }
        Some(Tagset::new(values, self.out.file().clone(), span_of(value)))
    }
}
