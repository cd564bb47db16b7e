//! The text of each word, read as the rules read it.

use std::path::Path;
use std::sync::Arc;

use super::Role;
use crate::annotation::{Fact, Facts, Node, Placed, Spanned};
use crate::diagnostic::Span;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::text::Texts;
use crate::formats::folia::model::text::reader::Reader;
use crate::formats::folia::model::text::store::ContentId;
use crate::xml::Text;

/// An open word. Its text is the first of these three that it has.
struct Word {
    node: Node,
    current: Option<ContentId>,
    /// The current text of its `part` elements.
    parts: Option<Spanned<String>>,
    /// Its first text of another class.
    other: Option<ContentId>,
}

/// Which of a word's texts is being read.
#[derive(Clone, Copy, Default)]
enum Slot {
    #[default]
    Current,
    /// With whether a space follows.
    Part(bool),
    Other,
}

#[derive(Default)]
pub(super) struct Words {
    open: Vec<Word>,
    slot: Slot,
    reader: Reader,
    /// Only those of the open words.
    texts: Texts,
}

impl Words {
    pub fn open(&mut self, node: Node) {
        self.open.push(Word { node, current: None, parts: None, other: None });
    }

    /// Returns whether a `t` or `ph` in `parent` is text of the open word.
    pub fn open_text(&mut self, tag: &Tag<'_>, parent: Role) -> bool {
        let is_current = tag.get(Key::Class).is_none_or(|class| class.as_str() == "current");
        self.slot = match parent {
            _ if tag.element != Element::TextContent || self.open.is_empty() => return false,
            Role::Word(_) if is_current => Slot::Current,
            Role::Word(_) => Slot::Other,
            Role::WordPart(has_space) if is_current => Slot::Part(has_space),
            _ => return false,
        };
        self.reader.open(&self.texts, tag.element, tag.source.span().end);
        true
    }

    pub fn characters(&mut self, text: Text<'_>, preserve: bool) {
        self.reader.characters(&mut self.texts, text, preserve);
    }

    pub fn open_markup(&mut self, tag: &Tag<'_>) {
        self.reader.open_markup(&mut self.texts, tag);
    }

    pub fn close_markup(&mut self) {
        self.reader.close_markup();
    }

    pub fn close_text(&mut self) {
        let content = self.reader.keep(&mut self.texts);
        let Some(word) = self.open.last_mut() else { return };
        match self.slot {
            Slot::Current => _ = word.current.get_or_insert(content),
            Slot::Other => _ = word.other.get_or_insert(content),
            Slot::Part(has_space) => {
                let span = self.texts.whole_span(content);
                let parts = word.parts.get_or_insert(Spanned { text: String::new(), span });
                parts.text.extend([self.texts.text(content), if has_space { " " } else { "" }]);
                parts.span = Span::new(parts.span.start, span.end.max(parts.span.end));
            }
        }
    }

    pub fn close(&mut self, file: &Arc<Path>, facts: &mut Facts<'_>) {
        let Some(word) = self.open.pop() else { return };
        let placed = |content| Placed::new(self.texts.text(content), file, self.texts.whole_span(content));
        let parts = word.parts.as_ref().map(|parts| Placed::new(parts.text.trim_ascii_end(), file, parts.span));
        if let Some(text) = word.current.map(placed).or(parts).or_else(|| word.other.map(placed)) {
            facts.tell(Fact::Text { word: word.node, text });
        }
        if self.open.is_empty() {
            self.texts.clear();
        }
    }
}
