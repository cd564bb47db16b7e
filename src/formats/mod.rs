//! The deep level: for each format, how to recognise it, which schema applies, and the rules beyond the schema.

mod amend;
mod extensions;
pub(crate) mod folia;
pub(crate) mod guide;
mod job;
mod notes;
pub(crate) mod paula;
mod run;
pub(crate) mod sets;
pub(crate) mod settings;
mod suggestions;
mod tiger;
mod xra;

use std::fmt;

pub(crate) use extensions::{promised_format, promises_xml};
pub(crate) use job::{Job, Rules, Work};
pub(crate) use notes::{Gap, Notes};
pub(crate) use run::{Cache, Run, Shallow};
pub(crate) use settings::{FormatSettings, Tagset};

use crate::diagnostic::Rule;
use crate::schema::Embedded;
use crate::xml::Document;

/// An annotation format, with its versions and close relatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// FoLiA documents and set definitions.
    Folia,
    /// PAULA XML.
    Paula,
    /// SPPAS's XRA.
    Xra,
    /// ISOTiger, tiger2 and TIGER-XML.
    Tiger,
}

/// All formats, in the order of [`Format`].
pub(crate) static FORMATS: [&Definition; 4] = [&folia::FOLIA, &paula::PAULA, &xra::XRA, &tiger::TIGER];

impl Format {
    /// The name that `--format` takes and rule codes start with.
    pub fn as_str(self) -> &'static str {
        self.definition().name
    }

    pub(crate) fn definition(self) -> &'static Definition {
        FORMATS[self as usize]
    }
}

/// The name as people write it: `FoLiA`.
impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.definition().title)
    }
}

/// What one call of a format's check covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// One file.
    File,
    /// The format's files in one folder, without those in its subfolders.
    Folder,
}

/// All that the rest of annolint knows of a format.
pub(crate) struct Definition {
    pub format: Format,
    pub name: &'static str,
    pub title: &'static str,
    pub extent: Extent,
    /// The extensions, beside `xml`, that promise a file of this format. `folia.xml` is one.
    pub extensions: &'static [&'static str],
    /// The keys of its table in the settings.
    pub settings: &'static [&'static settings::Key],
    /// How its sets are found and downloaded, if it has any.
    pub sets: Option<&'static sets::Sets>,
    /// Whether an XML document is of this format, by its root and, if need be, a short look ahead.
    pub recognise: fn(&mut Document) -> bool,
    /// Whether a file that is not XML belongs to this format, by its first bytes.
    pub recognise_other: Option<fn(&[u8]) -> bool>,
    /// Checks [`Job::path`].
    pub check: fn(&mut Job<'_>),
    /// Answers an editor's questions.
    pub guide: &'static dyn guide::Guide,
    /// The newest first.
    pub schemas: &'static [&'static Embedded],
    /// The rule for a pointer to a word or node that is not there.
    pub dangling_pointer: Option<&'static Rule>,
    /// File by file.
    pub rules: &'static [&'static [&'static Rule]],
}
