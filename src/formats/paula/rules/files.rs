//! The files that pointers and `xml:base` name must be in the folder.

use super::SUGGESTION_LIMIT;
use super::renames::{self, Successor};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::paula::model::{Absence, Absent, Folder};

rules! {
    /// An `xml:base` or a pointer names a file that is not in the folder, or is no PAULA file.
    ///
    /// Everything that is annotated through it is lost. Restore the file or correct the name; case matters. All uses
    /// of one name in a folder are one diagnostic.
    MISSING_FILE = "paula::missing-file", Error;

    /// An `xml:base` or a pointer leads out of its folder.
    ///
    /// A document is a folder, and nothing in it may refer to another document (chapter 2). Put what belongs together,
    /// such as aligned texts, into one folder. A link that cannot be followed is a warning that the pointers into it
    /// were not checked.
    OUTSIDE_DOCUMENT = "paula::outside-document", Error;
}

/// The most uses of an absent file that are labelled.
const USES_SHOWN: usize = 6;

/// Labels some uses of an absent file, and says how many files use it.
pub(super) fn mention_uses(folder: &Folder<'_>, finding: Finding, uses: &[(usize, Span)]) -> Finding {
    uses.iter().take(USES_SHOWN).enumerate().fold(finding, |finding, (index, &(file, span))| {
        let message = match uses.len() - index - 1 {
            more if more > 0 && index + 1 == USES_SHOWN => {
                format!("needed here, and in {}", counted(more, "more file", "more files"))
            }
            _ => "needed here".to_owned(),
        };
        finding.related_in(folder.layers[file].path, span, message)
    })
}

/// One finding for each absent file.
pub(super) fn absences<'f>(folder: &'f Folder<'_>) -> impl Iterator<Item = (&'f str, Finding)> {
    folder.absent.iter().map(|(id, name, Absent { why, uses, places })| {
        let (layer, span, shown) = (&folder.layers[uses[0].0], uses[0].1, quoted(name));
        let finding = match why {
            Absence::Missing => {
                let others = folder.layers.iter().filter(|other| other.name != layer.name).map(|other| &*other.name);
                let meant = (id.index() < SUGGESTION_LIMIT)
                    .then(|| renames::likely(folder, name, &others.collect::<Vec<_>>()))
                    .flatten();
                let mut finding = layer.fault(&MISSING_FILE, span, format!("there is no file {shown} in this folder"));
                finding.fix = meant
                    .map(|name| renames::fix(folder, places.iter().copied(), Successor { name, is_certain: false }));
                finding
                    .help("restore the file or correct the name; pointers into it were not checked")
                    .did_you_mean(meant)
            }
            Absence::Foreign => layer
                .fault(&MISSING_FILE, span, format!("{shown} is not a PAULA file"))
                .help("name the file that holds the text or the nodes that are pointed at"),
            Absence::Unopened => layer
                .fault(&OUTSIDE_DOCUMENT, span, format!("pointers into {shown} were not checked"))
                .warning()
                .label("a link that leads nowhere or out of the project, or a device")
                .help("put the file itself into this folder"),
            Absence::Outside => layer
                .fault(&OUTSIDE_DOCUMENT, span, format!("{shown} lies outside this folder"))
                .help("a file may point only into its own document; name a file in the same folder, without a path"),
        };
        (name, mention_uses(folder, finding, &uses[1..]).standing_for(uses.len()))
    })
}
