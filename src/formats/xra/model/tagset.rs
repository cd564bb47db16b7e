//! The tags that a project's settings allow in a tier.

use std::sync::Arc;

use super::tag::TagType;
use super::vocabulary::Vocabulary;
use crate::formats::settings::{Key, Shape};
use crate::formats::{Format, FormatSettings, Job, Tagset};

/// The tags that a tier may have, by its name.
pub(crate) static TAGSETS: Key = Key { format: Format::Xra, name: "tagsets", shape: Shape::Lists };

/// The tagset that binds a tier. It holds beside every `Vocabulary` that names the tier.
pub(crate) fn tagset_of<'s>(settings: &'s FormatSettings, tier_name: &str) -> Option<&'s Tagset> {
    settings.lists(&TAGSETS)?.get(tier_name)
}

/// A tagset as the vocabulary of a tier whose tags are of this type.
pub(crate) fn as_vocabulary(tagset: &Tagset, kind: TagType) -> Vocabulary {
    let mut vocabulary = Vocabulary::default();
    for (_, value, ()) in tagset.values.iter() {
        vocabulary.add(kind, value, tagset.span);
    }
    vocabulary
}

/// [`as_vocabulary`], made once a run.
pub(crate) fn shared_vocabulary(tagset: &Tagset, kind: TagType, job: &Job<'_>) -> Arc<Vocabulary> {
    let key = tagset.file.join(format!("{} {}", tagset.span.start, kind.name()));
    job.cached(&key, || as_vocabulary(tagset, kind))
}
