//! Ids, and the references to them.

use super::copies::Copies;
use super::duplicates::Duplicates;
use super::guesses::Guesses;
use super::text::content::TEXT_UNCHECKED;
use super::text::offsets::OFFSET_WITHOUT_TEXT;
use super::text::outline::Outline;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::target::Target;
use crate::formats::folia::model::text::{Class, NodeId, Texts};
use crate::xml::{IdTable, Value};

rules! {
    /// A `wref` does not name a word that stands before it.
    ///
    /// `<wref id="s1.w2"/>` needs a `w`, `hiddenw`, `morpheme` or `phoneme` with that `xml:id`, earlier in the file.
    /// Correct the id, or move the layer after the words. All references to one missing word make one diagnostic.
    INVALID_WREF = "folia::invalid-wref", Error;

    /// A reference names no element of the document.
    ///
    /// The `id` of an `xref`, a `ref` or text markup, and the `ref` of a `t`, should be some element's `xml:id`.
    /// Correct it, or say with `xlink:href` on the `relation` or `ref` that it is in another document.
    DANGLING_REFERENCE = "folia::dangling-reference", Warning;

    /// The `type` of a reference is not the tag of the element that it names.
    ///
    /// `<xref id="s1.w2" type="s"/>` says that it names a sentence, but that id is a word's (FoLiA 0.10.1, section
    /// 2.10.8). Correct the type or the id.
    REFERENCE_TYPE = "folia::reference-type", Warning;

    /// `textclass` names a class that no text has.
    ///
    /// `<pos textclass="ocr">` says that the tag was given to the text `<t class="ocr">`, but the document has no such
    /// text. Correct the class.
    UNKNOWN_TEXTCLASS = "folia::unknown-textclass", Warning;
}

/// How many further uses of one missing id are labelled.
const MENTIONS: usize = 3;

enum Purpose {
    Word,
    /// With the `type` that the target should have.
    Link(Option<(Box<str>, Span)>),
    Offset,
}

struct Pending {
    id: Box<str>,
    span: Span,
    purpose: Purpose,
}

#[derive(Default)]
pub(crate) struct References {
    pub ids: IdTable<Target>,
    /// References that had no target when they were read.
    pending: Vec<Pending>,
    /// How many start tags have been lost, each with the id that it may have had; and how many of them were words'.
    lost_ids: usize,
    lost_words: usize,
    /// Whether that of a processor or a `submetadata` is among them.
    pub has_lost_header_ids: bool,
    copies: Copies,
    pub duplicates: Duplicates,
    /// The first use of each `textclass` that no text had then.
    text_classes: IdTable<Span>,
}

impl References {
    #[inline(always)]
    pub fn define(&mut self, id: Value<'_>, element: Element, node: Option<NodeId>, job: &mut Job<'_>) {
        if let Err(first) = self.ids.insert(id.as_str().trim_ascii(), Target::new(element, id.span(), node)) {
            self.duplicates.report(id, node, first, &self.ids, job);
        }
    }

    pub fn note_if_lost(&mut self, tag: &Tag<'_>) {
        if tag.is_lost() {
            self.lost_ids += 1;
            self.lost_words += usize::from(tag.element.is_token());
            self.has_lost_header_ids |= matches!(tag.element, Element::Processor | Element::Submetadata);
        }
    }

    /// `class` is the span's text class, if any text has it.
    #[inline(always)]
    pub fn word(&mut self, tag: &Tag<'_>, class: Option<Class>, texts: &Texts) {
        let Some(id) = tag.get(Key::Id) else { return };
        let word =
            self.ids.get(id.as_str()).filter(|target| target.element.is_token()).and_then(|target| target.node());
        let Some(word) = word.filter(|&word| texts.node(word).end != 0) else {
            self.pending.push(Pending { id: id.as_str().into(), span: id.span(), purpose: Purpose::Word });
            return;
        };
        self.copies.compare(tag, word, class, texts);
    }

    /// Checks the `id` of an `xref`, a `ref`, a `br` or markup, unless it is in another document.
    pub fn check_link(&mut self, tag: &Tag<'_>) {
        if let Some(id) = tag.get(Key::Id).filter(|_| !tag.has(Key::LinkAddress)) {
            self.link(id, tag.named("type").filter(|_| tag.fit.content));
        }
    }

    /// Checks the `ref` of a `t` or `ph`. With an offset, the rules on offsets see to it.
    #[inline(always)]
    pub fn check_content(&mut self, tag: &Tag<'_>) {
        if let Some(id) = tag.get(Key::Ref).filter(|_| !tag.has(Key::Offset)) {
            self.link(id, None);
        }
    }

    /// A reference that nothing but a reader follows.
    fn link(&mut self, id: Value<'_>, kind: Option<Value<'_>>) {
        let is_sound = |target: &Target| kind.is_none_or(|kind| kind.as_str() == target.element.tag());
        if !self.ids.get(id.as_str()).is_some_and(is_sound) {
            let purpose = Purpose::Link(kind.map(|kind| (kind.as_str().into(), kind.span())));
            self.pending.push(Pending { id: id.as_str().into(), span: id.span(), purpose });
        }
    }

    pub fn text_class(&mut self, name: Value<'_>, texts: &Texts) -> Option<Class> {
        let class = texts.find_class(name.as_str());
        if class.is_none() {
            _ = self.text_classes.insert(name.as_str(), name.span());
        }
        class
    }

    /// Settles all that the file itself can answer. `is_partial` says that it is not all of its document.
    pub fn finish(&mut self, outline: &mut Outline, is_partial: bool, job: &mut Job<'_>) {
        for mut referring in std::mem::take(&mut outline.referring) {
            match self.ids.get(&referring.id).map(|target| (target.node(), target)) {
                Some((Some(node), _)) => {
                    referring.offset.target = node;
                    outline.offsets.push(referring.offset);
                }
                Some((None, target)) => {
                    let message =
                        format!("the offset points into {}, which cannot have text", describe(target.element));
                    let finding = Finding::new(&OFFSET_WITHOUT_TEXT, referring.id_span, message)
                        .related(target.span(&referring.id), "has this id")
                        .help("name the sentence or paragraph whose text the offset counts in");
                    job.report(if outline.consistency.is_strict { finding } else { finding.warning() });
                }
                None => {
                    self.pending.push(Pending { id: referring.id, span: referring.id_span, purpose: Purpose::Offset })
                }
            }
        }
        let texts = &outline.texts;
        self.copies.finish(&self.ids, texts, job);
        let mut guesses = Guesses::default();
        for (_, name, &span) in
            self.text_classes.iter().filter(|(_, name, _)| !is_partial && texts.find_class(name).is_none())
        {
            let finding = Finding::new(&UNKNOWN_TEXTCLASS, span, format!("no text has the class {}", quoted(name)));
            let finding = finding.help("`textclass` must be the `class` of some `t`");
            job.report(finding.did_you_mean(guesses.nearest(name, texts.class_names())));
        }
        let ids = &self.ids;
        // A layer that stands before its words is one fault: all its references come before the first of those words.
        let mut awaited_word = 0;
        self.pending.retain(|pending| {
            let Some(target) = ids.get(&pending.id) else { return true };
            let finding = match pending.purpose {
                Purpose::Word if target.element.is_token() => (pending.span.start > awaited_word).then(|| {
                    awaited_word = target.start;
                    too_early(pending)
                }),
                _ => misdirected(pending, target.element),
            };
            if let Some(finding) = finding {
                job.report(finding.related(target.span(&pending.id), "has this id"));
            }
            false
        });
    }

    /// For a file that was not read to its end. A `wref` must name an earlier word, so nothing later could mend it.
    pub fn settle_cut_short(&mut self, job: &mut Job<'_>) {
        self.pending.retain(|pending| matches!(pending.purpose, Purpose::Word));
        self.settle(true, |_| None).into_iter().for_each(|finding| job.report(finding));
    }

    /// The first reference that the document itself cannot answer.
    pub fn first_open(&self) -> Option<Span> {
        self.pending.first().map(|pending| pending.span)
    }

    /// The faults in the references that are still open. `elsewhere` looks an id up in the document's other files.
    pub fn settle(&self, is_strict: bool, elsewhere: impl Fn(&str) -> Option<Element>) -> Vec<Finding> {
        let (mut findings, mut missing) = (Vec::new(), Vec::new());
        for pending in &self.pending {
            match elsewhere(&pending.id) {
                Some(element) => findings.extend(misdirected(pending, element)),
                None => missing.push(pending),
            }
        }
        fn key(pending: &Pending) -> (&str, u8) {
            (
                &pending.id,
                matches!(pending.purpose, Purpose::Word) as u8 + 2 * matches!(pending.purpose, Purpose::Offset) as u8,
            )
        }
        missing.sort_by(|a, b| key(a).cmp(&key(b)));
        let ids = || missing.chunk_by(|a, b| key(a) == key(b));
        let words = ids().filter(|uses| matches!(uses[0].purpose, Purpose::Word)).count();
        let others = ids().count() - words;
        let is_explained = |uses: &&[&Pending]| match uses[0].purpose {
            Purpose::Word => words <= self.lost_words,
            _ => others <= self.lost_ids,
        };
        let mut guesses = Guesses::default();
        for uses in ids().filter(|uses| !is_explained(uses)) {
            let (id, span) = (quoted(&uses[0].id), uses[0].span);
            let often = if uses.len() > 1 {
                format!(", which is named {}", counted(uses.len(), "time", "times"))
            } else {
                String::new()
            };
            let message = format!("no element has the id {id}{often}");
            let finding = match uses[0].purpose {
                Purpose::Word => {
                    let finding = Finding::new(&INVALID_WREF, span, format!("no word has the id {id}{often}"))
                        .help("correct the id; if the word is gone, remove the `wref`");
                    match self.word_meant_by(uses[0], &mut guesses) {
                        Some((id, word)) => finding.related(word, "nearly the same id").did_you_mean(Some(id)),
                        None => finding,
                    }
                }
                Purpose::Link(_) => Finding::new(&DANGLING_REFERENCE, span, message)
                    .help("correct the id; if it is in another document, name that with `xlink:href`"),
                Purpose::Offset => {
                    let finding = Finding::new(&OFFSET_WITHOUT_TEXT, span, message)
                        .help("name the sentence or paragraph whose text the offset counts in");
                    if is_strict { finding } else { finding.warning() }
                }
            };
            let finding = finding.standing_for(uses.len());
            findings.push(
                uses[1..].iter().take(MENTIONS).fold(finding, |finding, other| finding.related(other.span, "and here")),
            );
        }
        findings
    }

    /// An earlier word whose id is a slip away. One with other digits is simply another word.
    fn word_meant_by(&self, wref: &Pending, guesses: &mut Guesses) -> Option<(&str, Span)> {
        let has_same_digits =
            |id: &str| id.bytes().filter(u8::is_ascii_digit).eq(wref.id.bytes().filter(u8::is_ascii_digit));
        let earlier = self.ids.iter().rev().filter(|(_, _, it)| it.element.is_token() && it.start < wref.span.start);
        let meant = guesses.nearest(&wref.id, earlier.map(|(_, id, _)| id).filter(|id| has_same_digits(id)))?;
        Some((meant, self.ids.get(meant)?.span(meant)))
    }
}

fn describe(element: Element) -> String {
    match element.tag() {
        "" => "an unknown element".to_owned(),
        tag => format!("`{tag}`"),
    }
}

fn too_early(pending: &Pending) -> Finding {
    Finding::new(
        &INVALID_WREF,
        pending.span,
        format!("the word {} does not stand before this `wref`", quoted(&pending.id)),
    )
    .help("FoLiA's libraries read a file in order; move the layer after all words that it names")
}

/// The fault, if a reference has found the wrong kind of element.
fn misdirected(pending: &Pending, element: Element) -> Option<Finding> {
    let (id, found) = (quoted(&pending.id), describe(element));
    match &pending.purpose {
        // The schema has refused the element.
        _ if element == Element::Unknown => None,
        Purpose::Word => (!element.is_token()).then(|| {
            Finding::new(&INVALID_WREF, pending.span, format!("{id} is the id of {found}, not of a word"))
                .help("a `wref` names a `w`, `hiddenw`, `morpheme` or `phoneme`")
        }),
        Purpose::Link(Some((kind, span))) if Element::named(kind).0 != element => Some(
            Finding::new(
                &REFERENCE_TYPE,
                *span,
                format!("the type is {}, but {id} is the id of {found}", quoted(kind)),
            )
            .help(format!("write `type=\"{}\"`, or correct the id", element.tag())),
        ),
        Purpose::Link(_) => None,
        Purpose::Offset => {
            Some(Finding::new(&TEXT_UNCHECKED, pending.span, "an offset into another file was not checked"))
        }
    }
}
