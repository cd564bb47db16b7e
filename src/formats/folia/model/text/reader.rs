//! Reading a `t` or `ph` with its markup.

use super::normalise::Normaliser;
use super::store::{Class, ContentId, NodeId, Standing, Texts, flag};
use crate::formats::folia::model::inventory::{Element, InText};
use crate::formats::folia::model::tag::Tag;
use crate::xml::{Text, Value};

/// The `t` or `ph` being read.
#[derive(Default)]
pub(crate) struct Reader {
    normaliser: Normaliser,
    /// For each open element in it: where the text around it is trimmed from, or `None` if it gives no text.
    markup: Vec<Option<usize>>,
    muted: usize,
    pub has_characters: bool,
    has_markup: bool,
    /// Whether a fault that has been reported, in its characters or its markup, may have changed its text.
    pub is_garbled: bool,
}

impl Reader {
    /// `source` is the end of the start tag. The characters of a `ph` are not kept.
    #[inline(always)]
    pub fn open(&mut self, texts: &Texts, element: Element, source: u64) {
        self.normaliser = Normaliser::new(texts, source);
        self.muted = usize::from(element == Element::PhonContent);
        (self.has_characters, self.has_markup, self.is_garbled) = (false, false, false);
    }

    #[inline(always)]
    pub fn characters(&mut self, texts: &mut Texts, text: Text<'_>, preserve: bool) {
        let value = text.value();
        self.has_characters |= !value.as_bytes().is_empty();
        self.is_garbled |= text.is_faulty();
        if self.muted == 0 {
            let is_verbatim = value.span().len() == value.as_bytes().len() && !text.has_markup();
            self.normaliser.push(texts, value, is_verbatim, preserve);
        }
    }

    pub fn open_markup(&mut self, texts: &mut Texts, tag: &Tag<'_>) {
        self.has_markup = true;
        self.is_garbled |= tag.element == Element::Unknown;
        match tag.element.in_text() {
            _ if self.muted > 0 => {}
            InText::StandsFor(text) => self.normaliser.put_break(texts, text, tag.source.span()),
            InText::Nothing if tag.fit.element => {}
            // An element that the schema refuses here is probably meant as markup.
            InText::Content | InText::Nothing => return self.markup.push(Some(self.normaliser.enter(texts))),
        }
        self.muted += 1;
        self.markup.push(None);
    }

    pub fn close_markup(&mut self) {
        match self.markup.pop() {
            Some(Some(outer)) => self.normaliser.leave(outer),
            Some(None) => self.muted -= 1,
            None => {}
        }
    }

    /// Whether it holds neither markup nor anything that can be seen.
    #[inline(always)]
    pub fn is_blank(&self, texts: &Texts) -> bool {
        self.normaliser.is_empty(texts) && !self.has_markup && (self.muted == 0 || !self.has_characters)
    }

    /// Keeps the text, without giving it to a node.
    pub fn keep(&self, texts: &mut Texts) -> ContentId {
        self.normaliser.finish(texts, Class::CURRENT, Standing::Direct)
    }

    /// Keeps the text. Returns it if it has become one of `owner`'s.
    #[inline(always)]
    pub fn close(
        &self,
        texts: &mut Texts,
        owner: Option<NodeId>,
        class: Class,
        standing: Standing,
    ) -> Option<ContentId> {
        let content = self.normaliser.finish(texts, class, standing);
        (standing != Standing::Suggested && texts.link(owner?, content)).then_some(content)
    }
}

/// Lets the value of `space` follow a node's text (0.10.1, section 2.10.10).
#[cold]
pub(crate) fn add_separator(texts: &mut Texts, node: NodeId, value: Value<'_>) {
    let mut normaliser = Normaliser::new(texts, value.span().start);
    normaliser.push(texts, value, false, true);
    let content = normaliser.finish(texts, Class::CURRENT, Standing::Direct);
    texts.separators.insert(node, content);
    texts.node_mut(node).flags |= flag::HAS_SEPARATOR;
}
