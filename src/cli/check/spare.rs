//! Keeps `--output-file` from replacing anything but a report.
//!
//! `annolint check -o *.xml` makes the first document the output, and no input. So a file is judged by what it is, as
//! well as by whether the run uses it.

use std::path::{Path, PathBuf};

use crate::check::{Baseline, Plan, Task};
use crate::cli::Failure;
use crate::formats::{FORMATS, promised_format, promises_xml};
use crate::host::Disk;
use crate::source::{Sources, is_archive, uncompressed_name};
use crate::xml::{Document, ReadOptions};

/// An existing file that a report is to be written to.
pub(super) struct Occupant<'p> {
    path: &'p Path,
    real: PathBuf,
}

impl<'p> Occupant<'p> {
    /// A device or a pipe holds nothing that could be lost.
    pub fn at(path: &'p Path) -> Option<Self> {
        Some(Self { path, real: path.canonicalize().ok().filter(|real| real.is_file())? })
    }

    fn refusal(&self, what: &str) -> Failure {
        let failure = Failure::new(format!("`{}` is {what}", self.path.display()));
        failure.help("give `--output-file` another name, so that the report does not replace it")
    }

    pub fn spare_for_content(&self) -> Result<(), Failure> {
        [self.path, &self.real].into_iter().find_map(worth).map_or(Ok(()), |what| Err(self.refusal(&what)))
    }

    /// Refuses the file if it is among those that the check reads.
    pub fn spare_among(&self, used: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Failure> {
        let is_it = |other: &Path| other.canonicalize().is_ok_and(|other| other == self.real);
        if used.into_iter().any(|other| is_it(other.as_ref())) {
            Err(self.refusal("one of the files to check"))
        } else {
            Ok(())
        }
    }

    pub fn spare_in(&self, plan: &Plan<'_>) -> Result<(), Failure> {
        let documents = plan.units.iter().filter(|unit| unit.is_named || matches!(unit.task, Task::Check(_)));
        self.spare_among(documents.flat_map(|unit| &unit.members))?;
        let mut settings: Vec<_> = plan.units.iter().filter_map(|unit| unit.settings.as_ref()).collect();
        settings.dedup_by(|a, b| a.file == b.file);
        self.spare_among(settings.into_iter().flat_map(|settings| &settings.uses))
    }
}

/// What a file is, if its name or its first bytes show it to be something other than a report.
fn worth(path: &Path) -> Option<String> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    if let Some((format, _)) = promised_format(path) {
        return Some(format!("a {format} file"));
    }
    if uncompressed_name(path) != path || is_archive(path) {
        return Some("an archive".to_owned());
    }
    let disk = Sources::new(Disk);
    let Ok(decoder) = disk.decoder(path) else { return Some("unreadable, and may be anything".to_owned()) };
    let (head, is_wide) = (decoder.head(), decoder.detected().is_wide());
    let root = Document::open(&disk, path.into(), ReadOptions::default().for_a_glance()).ok();
    let what = match (root.as_ref().map(|document| document.root().qname().local()), &*extension) {
        (Some("html" | "testsuites"), _) => return None,
        (Some(_), _) => "an XML file",
        _ if head.is_empty() => return None,
        (_, "toml") => "a settings file",
        (_, "dtd" | "ent" | "mod" | "rng" | "rnc" | "xsd" | "sch") => "a schema",
        _ if Baseline::is_baseline(&disk, path) => "a baseline",
        _ if FORMATS.iter().filter_map(|format| format.recognise_other).any(|recognise| recognise(head)) => {
            "a corpus file"
        }
        _ if is_wide && promises_xml(path) || head.starts_with(b"<?xml") => "an XML file",
        _ if promises_xml(path) && !is_report(head) => "named as an XML file",
        _ if !is_wide && head.iter().any(|&byte| byte < b'\t') => "not text",
        _ => return None,
    };
    Some(what.to_owned())
}

/// Whether these may be the first bytes of a report that is not XML.
fn is_report(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let first = text.lines().next().unwrap_or_default();
    ["{\"version\":", "{\"$schema\":", "Checked "].iter().any(|start| first.starts_with(start))
        || first == "["
        || first == "[]"
        || !first.starts_with('<') && first.contains("::")
}
