//! Ids, and the references to them.

use super::text::content::TEXT_UNCHECKED;
use super::text::offsets::OFFSET_WITHOUT_TEXT;
use super::text::outline::Outline;
use crate::diagnostic::wording::{counted, escape_markup, nearest, quoted};
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::text::{Class, NodeId, Texts, plain};
use crate::xml::{IdTable, Value};

rules! {
    /// Two elements have the same `xml:id`.
    ///
    /// An id names one element in the whole document, processors and included subdocuments counted in. Give the
    /// second `<w xml:id="s1.w1">` another id, and change the references that mean it.
    DUPLICATE_ID = "folia::duplicate-id", Error;

    /// A `wref` does not name a word that stands before it.
    ///
    /// `<wref id="s1.w2"/>` needs a `w`, `hiddenw`, `morpheme` or `phoneme` with that `xml:id`, earlier in the file.
    /// Correct the id, or move the layer after the words. All references to one missing word make one diagnostic.
    INVALID_WREF = "folia::invalid-wref", Error;

    /// The `t` of a `wref` is not the text of its word.
    ///
    /// `<wref id="s1.w2" t="cat"/>` repeats the word for human readers, in the span's `textclass`. If the word reads
    /// "sat", either the copy is out of date or the id is wrong. folialint refuses this. `--fix` corrects the copy.
    WREF_TEXT = "folia::wref-text", Warning;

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

/// The element that has an id.
#[derive(Clone, Copy)]
#[repr(Rust, packed(2))]
pub(crate) struct Target {
    start: u64,
    node: NodeId,
    pub element: Element,
}

const NO_NODE: NodeId = NodeId::MAX;

impl Target {
    /// Where its id, which is `id`, is written.
    pub fn span(self, id: &str) -> Span {
        Span::at(self.start, id.len())
    }

    pub fn node(self) -> Option<NodeId> {
        (self.node != NO_NODE).then_some(self.node)
    }
}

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

/// A `wref` whose `t` differs from its word, unless that word turns out to be at fault.
struct Copied {
    word: NodeId,
    class: Class,
    text: Box<str>,
    span: Span,
    is_written: bool,
}

#[derive(Default)]
pub(crate) struct References {
    pub ids: IdTable<Target>,
    /// References that had no target when they were read.
    pending: Vec<Pending>,
    copies: Vec<Copied>,
    /// The first use of each `textclass` that no text had then.
    text_classes: IdTable<Span>,
}

#[cold]
pub(crate) fn duplicate(id: &str, span: Span) -> Finding {
    Finding::new(&DUPLICATE_ID, span, format!("the id {} is used twice", quoted(id)))
        .label("used again")
        .help("give one of the two elements another id")
}

impl References {
    #[inline(always)]
    pub fn define(&mut self, id: Value<'_>, element: Element, node: Option<NodeId>, job: &mut Job<'_>) {
        let target = Target { start: id.span().start, node: node.unwrap_or(NO_NODE), element };
        let name = id.as_str().trim_ascii();
        if let Err(first) = self.ids.insert(name, target) {
            job.report(duplicate(name, id.span()).related(self.ids.value(first).span(name), "first used here"));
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
        if let (Some(copy), Some(class)) = (tag.attribute(Key::T), class)
            && texts.word(word, class).is_some_and(|text| text != copy.as_str())
        {
            let (text, span, is_written) = (copy.as_str().into(), copy.value().span(), !copy.is_implied());
            self.copies.push(Copied { word, class, text, span, is_written });
        }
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

    /// Settles all that the document itself can answer.
    pub fn finish(&mut self, outline: &mut Outline, is_fragment: bool, job: &mut Job<'_>) {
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
        self.copies.iter().filter_map(|copy| wrong_copy(copy, texts)).for_each(|finding| job.report(finding));
        for (_, name, &span) in
            self.text_classes.iter().filter(|(_, name, _)| !is_fragment && texts.find_class(name).is_none())
        {
            let finding = Finding::new(&UNKNOWN_TEXTCLASS, span, format!("no text has the class {}", quoted(name)));
            let finding = finding.help("`textclass` must be the `class` of some `t`");
            job.report(finding.did_you_mean(nearest(name, texts.class_names())));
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
        for uses in missing.chunk_by(|a, b| key(a) == key(b)) {
            let (id, span) = (quoted(&uses[0].id), uses[0].span);
            let often = if uses.len() > 1 {
                format!(", which is named {}", counted(uses.len(), "time", "times"))
            } else {
                String::new()
            };
            let message = format!("no element has the id {id}{often}");
            let finding = match uses[0].purpose {
                Purpose::Word => Finding::new(&INVALID_WREF, span, format!("no word has the id {id}{often}"))
                    .help("correct the id; if the word is gone, remove the `wref`"),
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

fn wrong_copy(copy: &Copied, texts: &Texts) -> Option<Finding> {
    let text = plain(texts.word(copy.word, copy.class)?);
    (!text.is_empty() && text != plain(&copy.text)).then(|| {
        let message = format!("the `wref` says {}, but its word is {}", quoted(&copy.text), quoted(&text));
        let fix = Fix::certain(format!("Change to {}", quoted(&text)), copy.span, escape_markup(&text));
        Finding::new(&WREF_TEXT, copy.span, message)
            .related(texts.span_of_word(copy.word, copy.class), "the word")
            .help("correct `t`, or the id if another word is meant")
            .fix(Fix { certain: copy.is_written, ..fix })
    })
}
