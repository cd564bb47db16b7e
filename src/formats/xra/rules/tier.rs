//! The rules that hold within one tier (1.2, 3.1.1, 3.3, 4.3).

use std::sync::Arc;

use super::habits;
use super::location::Locations;
use super::mixture::Census;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::xra::model::number::NumberType;
use crate::formats::xra::model::tag::TagType;
use crate::formats::xra::model::tier::{LocationKind, Shape, Tier};
use crate::xml::IdTable;

rules! {
    /// One tier has locations of more than one kind.
    ///
    /// A tier holds points, intervals or disjoint intervals, never a mixture (clause 1.2), and SPPAS refuses the file
    /// otherwise. The rarer kind is reported. Move those annotations to a tier of their own.
    MIXED_LOCATIONS = "xra::mixed-locations", Error;

    /// One tier has both integer and decimal midpoints.
    ///
    /// All points of a tier must be of one type (clause 3.1.1). A midpoint of nothing but digits is an integer, so
    /// `0` does not go with `0.25`. The rarer type is reported. In a tier of decimals, write `0.0`.
    MIXED_TIME_TYPES = "xra::mixed-time-types", Error;

    /// One tier has tags of more than one type.
    ///
    /// All tags of a tier must be of one type (clauses 1.2 and 3.3). A tag without `type` is a `str`, even an empty
    /// one. The rarer type is reported. Give all tags the same `type`, or split the tier.
    MIXED_TAG_TYPES = "xra::mixed-tag-types", Error;

    /// Two tiers have the same name.
    ///
    /// The specification allows it, but SPPAS renames the second to `name(2)`, and a tool that finds tiers by name
    /// sees only one. Rename one of them.
    REPEATED_TIER_NAME = "xra::repeated-tier-name", Warning;

    /// A tier has disjoint intervals, which SPPAS cannot read.
    ///
    /// `Disjoint` is valid, but the specification calls it unused (clause 3.1.3), and SPPAS 5.1 crashes on it. This
    /// is reported once for the tier. If the file is to be opened in SPPAS, make each interval an annotation.
    DISJOINT_LOCATION = "xra::disjoint-location", Warning;

    /// A label has a key but no tag.
    ///
    /// `<Label key="a"/>` is valid, but SPPAS 5.1 crashes on it. Give the label a tag, or remove it.
    EMPTY_KEYED_LABEL = "xra::empty-keyed-label", Warning;
}

/// The tier being read, with what is needed only until its end.
#[derive(Default)]
pub(crate) struct OpenTier {
    pub tier: Tier,
    pub locations: Locations,
    pub location_kinds: Census<LocationKind>,
    pub number_types: Census<NumberType>,
    pub tag_types: Census<TagType>,
    pub first_disjoint: Option<Span>,
    pub annotations: usize,
    /// Where it starts, and how many findings there were before it.
    pub start: (u64, usize),
    /// The names of the tiers before it.
    names: IdTable<Span>,
}

impl OpenTier {
    pub fn lose_point(&mut self) {
        self.tier.timeline.lose_point();
        self.locations.spoil();
    }

    /// Checks the tier as a whole, and makes room for the next. `copy` is the cause of its id being that of an earlier tier.
    pub fn close(&mut self, copy: Option<Arc<Cause>>, job: &mut Job<'_>) -> Tier {
        self.locations.finish(&self.tier.timeline, job);
        self.check_name(copy, job);
        self.check_mixtures(job);
        let (start, earlier) = self.start;
        let findings = job.findings_mut().get_mut(earlier..).unwrap_or_default();
        habits::find(&self.tier, start, std::mem::take(&mut self.annotations), findings);
        if let Some(span) = self
            .first_disjoint
            .take()
            .filter(|_| self.location_kinds.usual().is_some_and(|usual| usual.shape == Shape::Disjoint))
        {
            job.report(
                Finding::new(
                    &DISJOINT_LOCATION,
                    span,
                    format!("the tier {} has disjoint intervals", self.tier.title()),
                )
                .label("valid, but SPPAS cannot read it")
                .help("if the file is to be opened in SPPAS, make each interval an annotation")
                .cause(Cause::in_corpus(DISJOINT_LOCATION.code()).named("{count} tiers have disjoint intervals")),
            );
        }
        self.tier.tag_type = self.tag_types.usual().unwrap_or_default();
        self.location_kinds.clear();
        self.number_types.clear();
        self.tag_types.clear();
        std::mem::take(&mut self.tier)
    }

    fn check_name(&mut self, copy: Option<Arc<Cause>>, job: &mut Job<'_>) {
        let Some(name) = self.tier.name.as_ref().filter(|name| !name.text.is_empty()) else { return };
        if let Err(earlier) = self.names.insert(&name.text, name.span) {
            let own = || Cause::in_corpus(format!("{} {}", REPEATED_TIER_NAME.code(), name.text)).into();
            job.report(
                Finding::new(&REPEATED_TIER_NAME, name.span, format!("two tiers are called {}", quoted(&name.text)))
                    .label("SPPAS will rename this one")
                    .related(*self.names.value(earlier), "the first tier of that name")
                    .help("rename one of them")
                    .cause(copy.unwrap_or_else(own)),
            );
        }
    }

    fn check_mixtures(&self, job: &mut Job<'_>) {
        if !self.location_kinds.is_mixed() && !self.number_types.is_mixed() && !self.tag_types.is_mixed() {
            return;
        }
        let title = || self.tier.title();
        let message = |odd: LocationKind, usual: LocationKind| {
            format!("this is {}, but elsewhere in the tier {} a location is {}", odd.name(), title(), usual.name())
        };
        for finding in self.location_kinds.strays(&MIXED_LOCATIONS, LocationKind::name, message) {
            job.report(finding.help("a tier has one kind of location; move the others to a tier of their own"));
        }
        let name = |kind| if kind == NumberType::Integer { "an integer" } else { "a decimal" }.to_owned();
        let message = |_, _| format!("the tier {} has both integer and decimal midpoints", title());
        for finding in self.number_types.strays(&MIXED_TIME_TYPES, name, message) {
            job.report(
                finding.help("write all midpoints of the tier with a decimal point, as in `2.0`, or all without"),
            );
        }
        let message = |odd: TagType, usual: TagType| {
            format!("this tag is of type `{}`, but the tier {} has `{}` tags", odd.name(), title(), usual.name())
        };
        for finding in self.tag_types.strays(&MIXED_TAG_TYPES, |kind| format!("of type `{}`", kind.name()), message) {
            job.report(
                finding.help(
                    "give all tags of the tier the same `type`; a tag without one is a `str`, even if it is empty",
                ),
            );
        }
    }
}

#[cold]
pub(crate) fn empty_keyed_label(key: Span) -> Finding {
    Finding::new(&EMPTY_KEYED_LABEL, key, "this label has a key but no tag")
        .label("valid, but SPPAS cannot read it")
        .help("give the label a tag, or remove it")
        .cause(Cause::in_corpus(EMPTY_KEYED_LABEL.code()).named("{count} labels have a key but no tag"))
}
