//! Ids, and the references that must lead to tiers (1.2, 4.4 to 4.6).

use crate::annotation::Spanned;
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Finding, PackedSpan, Span, rules};
use crate::formats::Job;
use crate::xml::{IdTable, Value};

rules! {
    /// A `Tier`, a `Media` or a `Vocabulary` has the same id as another element.
    ///
    /// Any string can be an id, but it must be unique in the document (clause 1.2), whatever kind of element has it.
    /// With two `<Tier id="t1">`, a link to `t1` could mean either. Give one of them a new id.
    DUPLICATE_ID = "xra::duplicate-id", Error;

    /// Two annotations have the same id.
    ///
    /// An id must be unique in the document (clause 1.2). SPPAS itself repeats ids when it copies annotations from
    /// one tier to another, and reads such files without complaint, but other tools may confuse the two. Give the
    /// copy a new id. If only SPPAS reads your files, `--ignore xra::duplicate-annotation-id` passes over this fault.
    DUPLICATE_ANNOTATION_ID = "xra::duplicate-annotation-id", Error;

    /// A `Link`, a `Media` or a `Vocabulary` refers to a tier that does not exist.
    ///
    /// `<Link from="…" to="…">` and the `<Tier id="…"/>` in `Media` and `Vocabulary` take the `id` of a tier, not its
    /// `tiername`. SPPAS drops such a reference when it reads the file. Correct the id, or remove the reference.
    UNKNOWN_TIER = "xra::unknown-tier", Error;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holder {
    Annotation,
    Tier,
    Media,
    Vocabulary,
    /// An element that the schema has refused, and that may be a misspelt tier.
    Unknown,
}

impl Holder {
    fn noun(self) -> &'static str {
        match self {
            Self::Annotation => "an annotation",
            Self::Tier => "a tier",
            Self::Media => "a media file",
            Self::Vocabulary => "a vocabulary",
            Self::Unknown => "an unknown element",
        }
    }
}

#[derive(Default)]
pub(crate) struct Ids {
    all: IdTable<(PackedSpan, Holder)>,
    /// The number of each tier. References find a tier even if another kind of element had its id first.
    tiers: IdTable<usize>,
    /// The id of each tier, by its `tiername`.
    tier_names: IdTable<Box<str>>,
}

impl Ids {
    #[inline]
    pub fn add(&mut self, id: Value<'_>, holder: Holder, job: &mut Job<'_>) {
        if let Err(earlier) = self.all.insert(id.as_str(), (id.span().into(), holder)) {
            let &(span, first) = self.all.value(earlier);
            if holder != Holder::Unknown && first != Holder::Unknown {
                job.report(duplicate(id, holder, span.get(), first));
            }
        }
    }

    pub fn add_tier(&mut self, id: Value<'_>, name: Option<&str>, number: usize, job: &mut Job<'_>) {
        self.add(id, Holder::Tier, job);
        _ = self.tiers.insert(id.as_str(), number);
        if let Some(name) = name {
            _ = self.tier_names.insert(name, id.as_str().into());
        }
    }

    /// The number of the tier that `reference` names. If there is none, that has been reported.
    pub fn tier(&self, reference: &Spanned, job: &mut Job<'_>) -> Option<usize> {
        let found = self.tiers.get(&reference.text).copied();
        if found.is_none() {
            self.report_unknown(reference, job);
        }
        found
    }

    #[cold]
    fn report_unknown(&self, reference: &Spanned, job: &mut Job<'_>) {
        let id = &*reference.text;
        let finding = Finding::new(&UNKNOWN_TIER, reference.span, format!("no tier has the id {}", quoted(id)));
        let ids = || self.tiers.iter().map(|(_, id, _)| id);
        job.report(match (self.all.get(id), self.tier_names.get(id)) {
            (Some((_, Holder::Unknown)), _) => return,
            (_, Some(meant)) => {
                finding.label("the name of a tier").help("refer to a tier by its `id`").did_you_mean(Some(meant))
            }
            (Some(&(span, holder)), None) => finding
                .label("not a tier")
                .related(span.get(), format!("it is the id of {}", holder.noun()))
                .help("write the id of a tier"),
            (None, None) => {
                let help = match self.tiers.len() {
                    1..=8 => format!("write the id of a tier: {}", listed(ids(), "or")),
                    _ => "write the id of a tier, or remove the reference".to_owned(),
                };
                // A short id such as `t7` is near to all the others.
                let meant = nearest(id, ids().take(100)).filter(|_| id.len() > 3);
                finding.label("no such tier").help(help).did_you_mean(meant)
            }
        });
    }
}

#[cold]
fn duplicate(id: Value<'_>, holder: Holder, first_span: Span, first: Holder) -> Finding {
    let (rule, help) = match (holder, first) {
        (Holder::Annotation, Holder::Annotation) => {
            (&DUPLICATE_ANNOTATION_ID, "give this annotation a new id; SPPAS keeps the old one when it copies")
        }
        _ => (&DUPLICATE_ID, "give one of the two a new id"),
    };
    Finding::new(rule, id.span(), format!("the id {} is used twice", quoted(id.as_str())))
        .label(format!("used again, for {}", holder.noun()))
        .related(first_span, format!("first used here, for {}", first.noun()))
        .help(help)
}
