//! Follows the events of a document, and hands each part to its rules.
//!
//! Elements are told by their names in any version, and by their parents only where a name has two meanings. So the
//! rules go on within an element that the schema refuses.

use super::facts::Teller;
use super::model::names::{Element, Field};
use super::model::number::NumberType;
use super::model::tag::TagType;
use super::model::tier::{Link, LinkType, LocationKind, Shape, Tier};
use super::model::version::attribute;
use super::rules::ids::{Holder, Ids};
use super::rules::membership::{self, Declared};
use super::rules::metadata::Keys;
use super::rules::tier::{self, OpenTier};
use super::rules::{hierarchy, tag, time, version};
use crate::annotation::Spanned;
use crate::annotation::timeline::Point;
use crate::diagnostic::Span;
use crate::formats::{Job, Rules};
use crate::schema::Fit;
use crate::xml::{EndTag, NameMap, StartTag, Text, Value};

/// A `Tag` or a vocabulary's `Entry` whose text is yet to come.
#[derive(Clone, Copy)]
struct OpenTag {
    /// `None` if the schema has refused the type, or may have refused a misspelling of it.
    kind: Option<TagType>,
    /// The value of `type`, or else the element's name.
    span: Span,
}

#[derive(Default)]
pub(super) struct Walk {
    elements: NameMap<Element>,
    fields: NameMap<Field>,
    open: Vec<Element>,
    ids: Ids,
    keys: Keys,
    tiers: Vec<Tier>,
    tier: OpenTier,
    is_in_tier: bool,
    /// The bounds of the open interval.
    bounds: [Option<Point>; 2],
    score: Option<f64>,
    /// The key of the open label, until it has a child.
    label_key: Option<Span>,
    tag: Option<OpenTag>,
    media_tiers: Vec<Spanned>,
    hierarchies: usize,
    links: Vec<Link>,
    /// Whether the root is in the wrong case.
    is_miscased: bool,
    vocabularies: Vec<Declared>,
    /// `None` unless a sink listens.
    teller: Option<Box<Teller>>,
}

impl Walk {
    pub fn new(teller: Option<Box<Teller>>) -> Self {
        Self { teller, ..Self::default() }
    }

    #[inline(always)]
    fn tell_time(&mut self, start: Point, end: Point) {
        if let Some(teller) = &mut self.teller {
            teller.add_time(start, end, self.tier.number_types.has(NumberType::Float));
        }
    }

    /// The rules that need the whole document. If the reading broke off, they run on the parts that are complete.
    pub fn finish(mut self, is_whole: bool, job: &mut Job<'_>) {
        if !is_whole {
            self.ids.lose_rest();
            if self.open.contains(&Element::Vocabulary) {
                self.vocabularies.pop();
            }
            if self.is_in_tier {
                self.tier.lose_point();
                self.end_tier(job);
            }
        }
        for reference in &self.media_tiers {
            self.ids.tier(reference, job);
        }
        hierarchy::check(&self.links, &mut self.tiers, &self.ids, job);
        membership::check(&self.vocabularies, &self.tiers, &self.ids, job);
    }

    fn end_tier(&mut self, job: &mut Job<'_>) {
        self.tiers.push(self.tier.close(self.ids.tier_copy.take(), job));
        self.is_in_tier = false;
    }

    #[inline(always)]
    fn fields<'a, const N: usize>(&mut self, tag: StartTag<'a>, wanted: [Field; N]) -> [Option<Value<'a>>; N] {
        let mut found = [None; N];
        for attribute in tag.attributes() {
            let field = self.fields.get(attribute.name(), || Field::named(attribute.qname().written()));
            for (slot, wanted) in found.iter_mut().zip(wanted) {
                if field == wanted {
                    *slot = Some(attribute.value());
                }
            }
        }
        found
    }

    /// Whether the schema has refused an attribute that may be the misspelling of an absent one.
    #[inline(always)]
    fn may_misspell(&mut self, tag: StartTag<'_>, fit: Fit) -> bool {
        !fit.content && self.fields(tag, [Field::Other])[0].is_some()
    }

    #[inline(always)]
    fn add_id<'a>(&mut self, tag: StartTag<'a>, holder: Holder, job: &mut Job<'_>) -> Option<Value<'a>> {
        let [id] = self.fields(tag, [Field::Id]);
        if let Some(cause) = self.ids.add(id?, holder, job) {
            self.tier.locations.add_copy(cause);
        }
        id
    }

    #[inline(always)]
    fn point(&mut self, tag: StartTag<'_>, fit: Fit, job: &mut Job<'_>) -> Option<Point> {
        let [midpoint, radius] = self.fields(tag, [Field::Midpoint, Field::Radius]);
        let midpoint = midpoint?;
        let (point, number_type) = time::read_point(midpoint, radius, job)?;
        self.tier.number_types.add(number_type, || midpoint.span());
        // Without its radius, the point might seem to equal no other.
        Some(point).filter(|_| radius.is_some() || !self.may_misspell(tag, fit))
    }

    #[inline(always)]
    fn start_place(&mut self, kind: LocationKind, parent: Element, tag: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        if fit.element && matches!(parent, Element::Location | Element::Localization) {
            self.tier.location_kinds.add(kind, || tag.name_span());
        }
        match kind.shape {
            Shape::Point => match self.point(tag, fit, job) {
                Some(point) => {
                    self.tier.locations.add_point(point, false, &mut self.tier.tier.timeline);
                    self.tell_time(point, point);
                }
                None => self.tier.lose_point(),
            },
            Shape::Interval => {
                self.bounds = [None; 2];
                self.read_score(tag);
            }
            Shape::Disjoint => {
                self.tier.first_disjoint.get_or_insert(tag.name_span());
                self.read_score(tag);
            }
        }
    }

    #[inline(always)]
    fn read_score(&mut self, tag: StartTag<'_>) {
        if let [Some(score)] = self.fields(tag, [Field::Score]) {
            self.score = score.as_str().trim().parse().ok();
        }
    }

    #[inline(always)]
    fn end_interval(&mut self, job: &mut Job<'_>) {
        let OpenTier { tier, locations, .. } = &mut self.tier;
        match std::mem::take(&mut self.bounds) {
            [Some(begin), Some(end)] if time::check_interval(&begin, &end, job) => {
                locations.add_point(begin, true, &mut tier.timeline);
                locations.add_point(end, true, &mut tier.timeline);
                if let Some(score) = self.score.take() {
                    locations.add_score(score);
                }
                self.tell_time(begin, end);
            }
            _ => self.tier.lose_point(),
        }
    }

    #[inline(always)]
    fn start_tag(&mut self, tag: StartTag<'_>, fit: Fit) -> OpenTag {
        let open = match self.fields(tag, [Field::Type]) {
            [Some(written)] => OpenTag { kind: TagType::named(written.as_str()), span: written.span() },
            [None] => OpenTag { kind: (!self.may_misspell(tag, fit)).then_some(TagType::Str), span: tag.name_span() },
        };
        *self.tag.insert(open)
    }

    /// Takes the text of a tag or an entry. `span` is that of the text without the white space around it.
    #[inline(always)]
    fn take_text(&mut self, open: OpenTag, text: &str, span: Span, job: &mut Job<'_>) {
        if let Some(fault) = open.kind.and_then(|kind| tag::fault(kind, text, span)) {
            job.report(fault);
        }
        if let Some(teller) = &mut self.teller
            && self.open.last() == Some(&Element::Tag)
        {
            teller.add_tag(text, span);
        }
        match (self.open.last(), open.kind, self.vocabularies.last_mut()) {
            (Some(Element::Tag), Some(kind), _) if !text.is_empty() => self.tier.tier.tags.push(kind, text, span),
            (Some(Element::VocabularyEntry), _, Some(last)) => last.add_entry(open.kind, open.span, text, span, job),
            _ => {}
        }
    }

    /// The text of a tag or an entry that is not well-formed, and so only a guess.
    #[cold]
    fn lose_text(&mut self, guess: &str) {
        if let (Some(Element::VocabularyEntry), Some(last)) = (self.open.last(), self.vocabularies.last_mut()) {
            last.add_guess(guess);
        }
    }

    /// The elements around the annotations. Returns what the element counts as.
    #[inline(never)]
    fn start_other(
        &mut self,
        element: Element,
        parent: Element,
        tag: StartTag<'_>,
        fit: Fit,
        job: &mut Job<'_>,
    ) -> Element {
        if self.is_miscased {
            version::blame_case(tag, job);
        }
        let written = |name| attribute(tag, name).map(<Spanned>::from);
        match (element, parent) {
            (Element::Metadata, _) => {}
            (Element::Hierarchy, _) => self.hierarchies += 1,
            (Element::Entry, Element::Metadata) => {
                if let [Some(key)] = self.fields(tag, [Field::Key]) {
                    self.keys.add(key);
                }
            }
            (Element::Entry | Element::Unknown, Element::Vocabulary) => {
                self.start_tag(tag, fit);
                return Element::VocabularyEntry;
            }
            (Element::Tier, Element::Document) => {
                let name = written("tiername");
                let [id] = self.fields(tag, [Field::Id]);
                self.ids.add_tier(id, name.as_ref().map(|name| &*name.text), self.tiers.len(), job);
                self.tier.start = (tag.span().start, job.findings_mut().len());
                self.tier.tier = Tier { id: id.map(|id| id.as_str().into()), name, ..Tier::default() };
                self.is_in_tier = true;
            }
            (Element::Tier, _) => {
                match (parent, self.vocabularies.last_mut()) {
                    (Element::Media, _) => self.media_tiers.extend(written("id")),
                    (Element::Vocabulary, Some(vocabulary)) => vocabulary.tiers.extend(written("id")),
                    _ => _ = self.add_id(tag, Holder::Unknown, job),
                }
                return Element::Inert;
            }
            (Element::Media, _) => _ = self.add_id(tag, Holder::Media, job),
            (Element::Vocabulary, _) => {
                let mut vocabulary = Declared::default();
                vocabulary.id = self.add_id(tag, Holder::Vocabulary, job).map(Spanned::from);
                self.vocabularies.push(vocabulary);
            }
            (Element::Link, _) => {
                let kind = attribute(tag, "type").and_then(|kind| match kind.as_str() {
                    "TimeAlignment" => Some(LinkType::Alignment),
                    "TimeAssociation" => Some(LinkType::Association),
                    _ => None,
                });
                self.links.push(Link {
                    span: tag.span(),
                    kind,
                    from: written("from"),
                    to: written("to"),
                    is_in_repeat: self.hierarchies > 1,
                });
            }
            (Element::Unknown, Element::Document) => _ = self.add_id(tag, Holder::Unknown, job),
            (Element::Unknown, Element::Location | Element::Localization) => self.tier.lose_point(),
            (Element::Unknown, _) => {}
            _ => return Element::Inert,
        }
        element
    }
}

impl Rules for Walk {
    #[inline]
    fn start(&mut self, tag: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        let Some(&parent) = self.open.last() else {
            self.is_miscased = !fit.element && tag.qname().local().eq_ignore_ascii_case("Document");
            if self.is_miscased {
                version::blame_case(tag, job);
            }
            self.open.push(Element::Document);
            return;
        };
        let mut element = self.elements.get(tag.name(), || Element::named(tag.qname().local()));
        (self.tag, self.label_key) = (None, None);
        match element {
            _ if !self.is_in_tier => element = self.start_other(element, parent, tag, fit, job),
            Element::Annotation => {
                self.tier.annotations += 1;
                self.add_id(tag, Holder::Annotation, job);
            }
            Element::Location => {
                self.score = None;
                if !fit.element {
                    self.tier.locations.spoil();
                }
            }
            Element::Localization => self.read_score(tag),
            Element::Place(kind) => self.start_place(kind, parent, tag, fit, job),
            Element::Begin | Element::End => {
                let point = self.point(tag, fit, job);
                // Of two `Begin`s the first counts, since the schema refuses the second.
                let bound = &mut self.bounds[usize::from(element == Element::End)];
                *bound = bound.or(point);
            }
            Element::Label => self.label_key = self.fields(tag, [Field::Key])[0].map(Value::span),
            Element::Tag => {
                if let OpenTag { kind: Some(kind), span } = self.start_tag(tag, fit) {
                    self.tier.tag_types.add(kind, || span);
                }
            }
            _ => element = self.start_other(element, parent, tag, fit, job),
        }
        if let Some(teller) = &mut self.teller
            && let Some(facts) = job.facts()
        {
            teller.start(element, &self.open, tag, facts);
        }
        self.open.push(element);
    }

    #[inline]
    fn text(&mut self, text: Text<'_>, job: &mut Job<'_>) {
        if let Some(open) = self.tag.take() {
            if text.is_faulty() {
                return self.lose_text(text.as_str());
            }
            let (value, whole) = (text.value(), text.as_str());
            let span = match whole.trim_ascii() {
                "" => open.span,
                inner if inner.len() == whole.len() => value.span(),
                _ => value.span_of(whole.len() - whole.trim_ascii_start().len()..whole.trim_ascii_end().len()),
            };
            self.take_text(open, whole, span, job);
        } else if let Some(teller) = &mut self.teller
            && let Some(facts) = job.facts()
        {
            teller.text(text.as_str(), text.value().span(), facts);
        }
    }

    #[inline]
    fn end(&mut self, _tag: EndTag<'_>, fit: Fit, job: &mut Job<'_>) {
        if let Some(open) = self.tag.take() {
            self.take_text(open, "", open.span, job);
        }
        let element = self.open.pop();
        match element {
            Some(Element::Place(LocationKind { shape: Shape::Interval, .. })) => self.end_interval(job),
            Some(Element::Location | Element::Annotation) => {
                if !fit.content {
                    self.tier.lose_point();
                }
                self.tier.locations.close();
            }
            Some(Element::Label) => {
                if let Some(key) = self.label_key.take() {
                    job.report(tier::empty_keyed_label(key));
                }
            }
            Some(Element::Metadata) => self.keys.close(job),
            Some(Element::Tier) => self.end_tier(job),
            Some(Element::Vocabulary) => {
                if let Some(last) = self.vocabularies.last_mut() {
                    last.close(job);
                }
            }
            _ => {}
        }
        if let Some(teller) = &mut self.teller
            && let (Some(element), Some(facts)) = (element, job.facts())
        {
            teller.end(element, facts);
        }
    }
}
