//! Reading a `t` or `ph` with its markup.

use super::super::inventory::Element;
use super::normalise::Normaliser;
use super::store::{Class, ContentId, NodeId, Standing, Texts, flag};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::xml::{Text, Value};

rules! {
    /// A `t` or `ph` is empty.
    ///
    /// FoLiA's libraries refuse `<t/>`. Write the text, or remove the element. A `t` that holds only white space or
    /// invisible characters gets a warning: FoLiA 0.10.1 forbids it (section 2.10.10), but foliapy reads it.
    EMPTY_TEXT = "folia::empty-text", Error;

    /// Some text was not compared with its other levels.
    ///
    /// annolint compares up to 100 text classes in a document, and compares no text across a subdocument's border.
    /// Use fewer classes, or give the text only to elements that lie within one file. It also gives up on the strings
    /// of a text once 100 of them are not in it; mend those, and check again.
    TEXT_UNCHECKED = "folia::text-unchecked", Unchecked;
}

/// The `t` or `ph` being read.
#[derive(Default)]
pub(in super::super) struct Reader {
    normaliser: Normaliser,
    /// For each open element in it: where the text around it is trimmed from, or `None` if it gives no text.
    markup: Vec<Option<usize>>,
    muted: usize,
    has_characters: bool,
    has_markup: bool,
    is_garbled: bool,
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

    pub fn open_markup(&mut self, texts: &mut Texts, element: Element, span: Span, gives_text: bool) {
        self.has_markup = true;
        let stands_for = match element {
            Element::Linebreak => Some("\n"),
            Element::WhitespaceMarkup => Some("\n\n"),
            Element::HSpace => Some(" "),
            Element::HyphenBreak => Some(""),
            _ => None,
        };
        if self.muted == 0 && gives_text && stands_for.is_none() {
            return self.markup.push(Some(self.normaliser.enter(texts)));
        }
        if let (0, Some(text)) = (self.muted, stands_for) {
            self.normaliser.put_break(texts, text, span);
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

    /// Reports an empty element. Returns whether its text can be relied on.
    #[inline(always)]
    pub fn check(&self, texts: &Texts, element: Element, name: Span, job: &mut Job<'_>) -> bool {
        if self.normaliser.is_empty(texts) && !self.has_markup && (self.muted == 0 || !self.has_characters) {
            job.report(self.empty(element, name));
            return self.has_characters;
        }
        !self.is_garbled
    }

    #[cold]
    fn empty(&self, element: Element, name: Span) -> Finding {
        let problem = if self.has_characters { "holds nothing that can be seen" } else { "is empty" };
        let finding = Finding::new(&EMPTY_TEXT, name, format!("`{}` {problem}", element.tag()))
            .help("write the text, or remove the element");
        if self.has_characters { finding.warning() } else { finding }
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
pub(in super::super) fn add_separator(texts: &mut Texts, node: NodeId, value: Value<'_>) {
    let mut normaliser = Normaliser::new(texts, value.span().start);
    normaliser.push(texts, value, false, true);
    let content = normaliser.finish(texts, Class::CURRENT, Standing::Direct);
    texts.separators.insert(node, content);
    texts.node_mut(node).flags |= flag::HAS_SEPARATOR;
}
