//! How a check is to be done.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::formats::Format;

/// What documents are held to before the deep rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SchemaChoice {
    /// The embedded schema of each document's format. Other XML is skipped.
    #[default]
    Embedded,
    /// This `.rng`, `.xsd` or `.dtd`, for any XML; or this `.sch`, which adds to the embedded schemas.
    File(PathBuf),
    /// Each document's own DTD.
    Doctype,
    /// No schema and no deep rules: any XML is only checked to be well-formed.
    WellFormed,
    /// The schemas that each document names, with the rules that are embedded in them.
    Auto,
}

/// What holds documents to an XSD.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// annolint's own matcher.
    #[default]
    Native,
    /// libxml2, for a second opinion. Needs the feature `libxml`.
    Libxml2,
}

/// Where a project's settings come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingsChoice {
    /// For each file, the `annolint.toml` in its folder or in the nearest folder above it.
    #[default]
    Nearest,
    /// This file, for all.
    File(PathBuf),
    /// No settings file is read.
    None,
}

/// The options of a check. They win over a project's settings. Start from [`Options::default`] and change the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Takes all XML to be of this format, instead of recognising each file by its content.
    pub format: Option<Format>,
    /// The schema.
    pub schema: SchemaChoice,
    /// Further schemas that documents must satisfy, each as in [`SchemaChoice::File`].
    pub extra_schemas: Vec<PathBuf>,
    /// Also runs the Schematron rules that stand in a RELAX NG schema or XSD.
    pub embedded_rules: bool,
    /// The phase of the Schematron rules.
    pub phase: Option<String>,
    /// Carries out XInclude.
    pub xinclude: bool,
    /// The engine for XSD schemas. RELAX NG and DTDs always use the native one.
    pub engine: Engine,
    /// Stops after the schema.
    pub shallow: bool,
    /// Makes warnings errors.
    pub strict: bool,
    /// If not empty, reports only the rules whose code starts with one of these, and faults that end the reading of
    /// a file.
    pub select: Vec<String>,
    /// Also reports the rules whose code starts with one of these.
    pub extend_select: Vec<String>,
    /// Drops the rules whose code starts with one of these.
    pub ignore: Vec<String>,
    /// OASIS XML catalogs, which map addresses to local files.
    pub catalogs: Vec<PathBuf>,
    /// The project's settings.
    pub settings: SettingsChoice,
    /// A file from `--write-baseline`. The faults that it knows are left out.
    pub baseline: Option<PathBuf>,
    /// Lets nothing inside the checked paths set the terms of the check: no settings, no `annolint-ignore` comments and
    /// no folders of fetched sets.
    pub delivery: bool,
    /// The most threads to use. The default is one for each core.
    pub jobs: Option<NonZeroUsize>,
}
