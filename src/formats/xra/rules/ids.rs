//! Ids, and the references that must lead to tiers (1.2, 4.4 to 4.6).

use std::cell::RefCell;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::annotation::Spanned;
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Cause, Finding, PackedSpan, rules};
use crate::formats::Job;
use crate::xml::{Id, IdTable, Value};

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
    /// How many ids there were before the open tier.
    tier_start: usize,
    /// The cause of the open tier's having the id of an earlier one.
    pub tier_copy: Option<Arc<Cause>>,
    /// The cause of the latest ids that were repeated within a tier, and how many ids there were then.
    copies: Option<(Arc<Cause>, usize)>,
    /// How many tiers lack their id. Each is a fault already, and accounts for one id that is looked for in vain.
    nameless: usize,
    accounted_for: RefCell<HashSet<Box<str>>>,
}

impl Ids {
    /// If an earlier annotation of the same tier has the id of this one, returns the cause of that.
    #[inline]
    pub fn add(&mut self, id: Value<'_>, holder: Holder, job: &mut Job<'_>) -> Option<Arc<Cause>> {
        let earlier = self.all.insert(id.as_str(), (id.span().into(), holder)).err()?;
        self.report_duplicate(id, holder, earlier, job)
    }

    #[cold]
    fn report_duplicate(
        &mut self,
        id: Value<'_>,
        holder: Holder,
        earlier: Id,
        job: &mut Job<'_>,
    ) -> Option<Arc<Cause>> {
        let &(first_span, first) = self.all.value(earlier);
        let here = || Cause::in_document(format!("{} copy at byte {}", DUPLICATE_ID.code(), id.span().start));
        let is_in_same_tier = earlier.index() >= self.tier_start && self.tier_copy.is_none();
        let (rule, help, cause) = match (holder, first) {
            (Holder::Unknown, _) | (_, Holder::Unknown) => return None,
            (Holder::Annotation, Holder::Annotation) if is_in_same_tier => {
                let same = self.copies.take().filter(|(_, known)| *known == self.all.len());
                let cause = self.copies.insert(same.unwrap_or_else(|| (here().into(), self.all.len()))).0.clone();
                (&DUPLICATE_ANNOTATION_ID, "give this annotation a new id, or remove it if it is a copy", Some(cause))
            }
            (Holder::Annotation, Holder::Annotation) => {
                let cause = self.tier_copy.as_deref().map_or_else(
                    || {
                        Cause::in_corpus(DUPLICATE_ANNOTATION_ID.code())
                            .named("{count} annotations have the id of one in another tier")
                    },
                    |copy| copy.clone().named("this tier is a copy of an earlier one, with the same ids"),
                );
                (
                    &DUPLICATE_ANNOTATION_ID,
                    "give this annotation a new id; SPPAS keeps the old one when it copies",
                    Some(cause.into()),
                )
            }
            (Holder::Tier, Holder::Tier) => {
                (&DUPLICATE_ID, "give one of the two a new id", Some(self.tier_copy.insert(here().into()).clone()))
            }
            _ => (&DUPLICATE_ID, "give one of the two a new id", None),
        };
        if job.wants(rule) {
            let finding = Finding::new(rule, id.span(), format!("the id {} is used twice", quoted(id.as_str())))
                .label(format!("used again, for {}", holder.noun()))
                .related(first_span.get(), format!("first used here, for {}", first.noun()))
                .help(help);
            job.report(Finding { cause: cause.clone(), ..finding });
        }
        cause.filter(|_| is_in_same_tier && holder == Holder::Annotation)
    }

    pub fn add_tier(&mut self, id: Option<Value<'_>>, name: Option<&str>, number: usize, job: &mut Job<'_>) {
        (self.tier_start, self.tier_copy, self.copies) = (self.all.len(), None, None);
        let Some(id) = id else {
            self.nameless += 1;
            return;
        };
        self.add(id, Holder::Tier, job);
        _ = self.tiers.insert(id.as_str(), number);
        if let Some(name) = name {
            _ = self.tier_names.insert(name, id.as_str().into());
        }
    }

    /// Says that the reading broke off, so that any tier may be in the rest.
    pub fn lose_rest(&mut self) {
        self.nameless = usize::MAX;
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
        let finding = Finding::new(&UNKNOWN_TIER, reference.span, format!("no tier has the id {}", quoted(id)))
            .cause(Cause::in_document(format!("{} {id}", UNKNOWN_TIER.code())));
        let ids = || self.tiers.iter().map(|(_, id, _)| id);
        job.report(match (self.all.get(id), self.tier_names.get(id)) {
            (Some((_, Holder::Unknown)), _) => return,
            (_, Some(meant)) => {
                let habit = Cause::in_corpus(format!("{} by name", UNKNOWN_TIER.code()));
                let habit = habit.named("{count} references give the name of a tier, and not its id");
                finding
                    .label("the name of a tier")
                    .help("refer to a tier by its `id`")
                    .did_you_mean(Some(meant))
                    .cause(habit)
            }
            (Some(&(span, holder)), None) => finding
                .label("not a tier")
                .related(span.get(), format!("it is the id of {}", holder.noun()))
                .help("write the id of a tier"),
            (None, None) if self.is_of_nameless_tier(id) => return,
            (None, None) => {
                let help = match self.tiers.len() {
                    1..=8 => format!("write the id of a tier: {}", listed(ids(), "or")),
                    _ => "write the id of a tier, or remove the reference".to_owned(),
                };
                // A short id such as `t7` is near to all the others.
                let meant = nearest(id, ids().take(100)).filter(|_| id.len() > 3);
                let longer =
                    || ids().take(100).find(|other| other.strip_prefix(id).is_some_and(|rest| rest.len() == 1));
                let meant = meant.or_else(longer);
                let finding = finding.label("no such tier").help(help).did_you_mean(meant);
                match meant.and_then(|meant| self.all.get(meant)) {
                    Some((span, _)) => finding.related(span.get(), "this tier has a similar id"),
                    None => finding,
                }
            }
        });
    }

    fn is_of_nameless_tier(&self, id: &str) -> bool {
        let mut accounted_for = self.accounted_for.borrow_mut();
        accounted_for.contains(id) || accounted_for.len() < self.nameless && accounted_for.insert(id.into())
    }
}
