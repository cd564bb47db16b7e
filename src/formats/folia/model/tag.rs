//! A start tag, with the attributes that the rules look at picked out in one walk.

use super::inventory::{Currency, Element};
use crate::annotation::Spanned;
use crate::diagnostic::Span;
use crate::diagnostic::wording::{nearest, quoted};
use crate::schema::Fit;
use crate::xml::{Attribute, NameMap, QName, StartTag, Value, XML_NAMESPACE};

const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";

/// An attribute that some rule looks at. Those up to `Datetime` are common enough to be kept at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    XmlId,
    Class,
    Set,
    Id,
    Subset,
    T,
    Offset,
    Processor,
    Datetime,
    Annotator,
    Auth,
    BeginTime,
    EndTime,
    External,
    Include,
    LinkAddress,
    LinkType,
    Metadata,
    Ref,
    Space,
    SourceOffset,
    TextClass,
    XmlLang,
    XmlSpace,
    /// Any that abbreviates a feature on some element.
    Feature,
    Other,
}

/// In the order of [`Key`].
const NAMES: [(Key, &str, &str); Key::Feature as usize] = [
    (Key::XmlId, XML_NAMESPACE, "id"),
    (Key::Class, "", "class"),
    (Key::Set, "", "set"),
    (Key::Id, "", "id"),
    (Key::Subset, "", "subset"),
    (Key::T, "", "t"),
    (Key::Offset, "", "offset"),
    (Key::Processor, "", "processor"),
    (Key::Datetime, "", "datetime"),
    (Key::Annotator, "", "annotator"),
    (Key::Auth, "", "auth"),
    (Key::BeginTime, "", "begintime"),
    (Key::EndTime, "", "endtime"),
    (Key::External, "", "external"),
    (Key::Include, "", "include"),
    (Key::LinkAddress, XLINK_NAMESPACE, "href"),
    (Key::LinkType, XLINK_NAMESPACE, "type"),
    (Key::Metadata, "", "metadata"),
    (Key::Ref, "", "ref"),
    (Key::Space, "", "space"),
    (Key::SourceOffset, "", "srcoffset"),
    (Key::TextClass, "", "textclass"),
    (Key::XmlLang, XML_NAMESPACE, "lang"),
    (Key::XmlSpace, XML_NAMESPACE, "space"),
];

const AT_HAND: usize = Key::Datetime as usize + 1;

impl Key {
    /// The bits of some keys, for [`Tag::has_any`].
    pub const fn mask(keys: &[Self]) -> u32 {
        match keys {
            [] => 0,
            [first, rest @ ..] => 1 << *first as u32 | Self::mask(rest),
        }
    }

    fn of(name: &QName) -> Self {
        let is_feature = |element: Element| element.feature_attributes().contains(&name.written());
        match NAMES.iter().find(|(_, namespace, local)| name.is(namespace, local)) {
            Some(&(key, ..)) => key,
            None if Element::all().any(is_feature) => Self::Feature,
            None => Self::Other,
        }
    }
}

/// What the names in one file mean.
#[derive(Default)]
pub(crate) struct Names {
    /// The root's. If it is wrong, that is one fault, and all elements in it count as FoLiA's.
    namespace: Option<Box<str>>,
    elements: NameMap<Element>,
    keys: NameMap<Key>,
}

impl Names {
    /// The first tag must be the root's. `first_use` is set if no earlier element had this name.
    #[inline(always)]
    pub fn read<'a>(&mut self, source: StartTag<'a>, fit: Fit, first_use: &mut Option<Currency>) -> Tag<'a> {
        let element = self.elements.get(source.name(), || {
            let (name, is_root) = (source.qname(), self.namespace.is_none());
            let own = self.namespace.get_or_insert_with(|| name.namespace().into());
            let (element, currency) = Element::named(name.local());
            *first_use = Some(currency);
            match element {
                Element::Unknown if is_root => Element::Root,
                _ if *name.namespace() == **own || name.namespace().is_empty() => element,
                _ => Element::Foreign,
            }
        });
        Tag::read(source, element, fit, &mut self.keys)
    }
}

pub(crate) struct Tag<'a> {
    pub source: StartTag<'a>,
    pub element: Element,
    pub fit: Fit,
    present: u32,
    at_hand: [Option<Attribute<'a>>; AT_HAND],
}

impl<'a> Tag<'a> {
    #[inline(always)]
    fn read(source: StartTag<'a>, element: Element, fit: Fit, keys: &mut NameMap<Key>) -> Self {
        let fit = Fit { content: fit.content && !source.span().is_empty(), ..fit };
        let mut tag = Self { source, element, fit, present: 0, at_hand: [None; AT_HAND] };
        for attribute in source.attributes() {
            let key = keys.get(attribute.name(), || Key::of(attribute.qname()));
            tag.present |= 1 << key as u32;
            if let Some(slot) = tag.at_hand.get_mut(key as usize) {
                *slot = Some(attribute);
            }
        }
        tag
    }

    #[inline(always)]
    pub fn has(&self, key: Key) -> bool {
        self.has_any(1 << key as u32)
    }

    #[inline(always)]
    pub fn has_any(&self, mask: u32) -> bool {
        self.present & mask != 0
    }

    #[inline(always)]
    pub fn attribute(&self, key: Key) -> Option<Attribute<'a>> {
        match self.at_hand.get(key as usize) {
            Some(&attribute) => attribute,
            None if self.has(key) => self.search(key),
            None => None,
        }
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Value<'a>> {
        self.attribute(key).map(Attribute::value)
    }

    #[inline(never)]
    fn search(&self, key: Key) -> Option<Attribute<'a>> {
        let (_, namespace, local) = NAMES.get(key as usize)?;
        self.source.attribute(namespace, local)
    }

    /// Its `xml:id`, or else an `id` that the schema has refused in its place.
    #[inline(always)]
    pub fn id(&self) -> Option<Value<'a>> {
        let has_own_use =
            |element: Element| element.refers_by("id") || matches!(element, Element::Meta | Element::Feature);
        match self.get(Key::XmlId) {
            None if !self.fit.content && !has_own_use(self.element) => {
                self.get(Key::Id).or_else(|| self.resembling("xml:id"))
            }
            id => id,
        }
    }

    /// What its `xml:space` says, if it has one.
    pub fn preserves_space(&self) -> Option<bool> {
        self.get(Key::XmlSpace).map(|space| space.as_str() == "preserve")
    }

    /// An attribute too rare to have a [`Key`].
    pub fn named(&self, local: &str) -> Option<Value<'a>> {
        self.source.attribute("", local).map(Attribute::value)
    }

    /// Whether the file lacks this start tag, and the reader has supplied it without attributes.
    #[inline(always)]
    pub fn is_lost(&self) -> bool {
        self.source.span().is_empty()
    }

    /// Whether the schema has refused an attribute that looks like `meant`, or the whole tag is lost, so that the
    /// attribute's absence is no further fault.
    #[inline(always)]
    pub fn misspells(&self, meant: &str) -> bool {
        !self.fit.content && (self.is_lost() || self.resembling(meant).is_some())
    }

    #[cold]
    pub fn resembling(&self, meant: &str) -> Option<Value<'a>> {
        let mut attributes = self.source.attributes().filter(|attribute| Key::of(attribute.qname()) == Key::Other);
        attributes.find(|attribute| nearest(attribute.qname().written(), [meant]).is_some()).map(Attribute::value)
    }

    /// The subset and class of each attribute that abbreviates a feature.
    pub fn abbreviated_features(&self) -> impl Iterator<Item = (Spanned<&'a str>, Spanned<&'a str>)> {
        let names = self.element.feature_attributes();
        self.source.attributes().filter_map(move |attribute| {
            let subset = Spanned { text: attribute.qname().written(), span: attribute.name_span() };
            (names.contains(&subset.text) && !attribute.as_str().is_empty()).then(|| (subset, attribute.into()))
        })
    }

    #[inline(always)]
    pub fn name_span(&self) -> Span {
        self.source.name_span()
    }

    /// The element's name as written, for a message.
    pub fn quoted(&self) -> String {
        quoted(self.source.qname().local())
    }
}
