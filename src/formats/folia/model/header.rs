//! The layout of `annotations`, so that a fix can add a declaration that looks like the others.

use super::tag::Tag;
use crate::diagnostic::Span;
use crate::xml::{EndTag, Text};

#[derive(Default)]
pub(crate) struct Block {
    /// The name of `annotations`, if the document has that element.
    pub name: Option<Span>,
    /// Its end tag.
    pub end: Option<Span>,
    /// What a new declaration replaces, and what is written around it.
    place: Span,
    before: String,
    after: String,
    /// The namespace prefix, with its colon.
    prefix: String,
    /// The last text in the block, and its last line with the line break before that.
    last_text: (Span, String),
}

impl Block {
    pub fn open(&mut self, tag: &Tag<'_>) {
        let (name, end) = (tag.source.qname(), tag.source.span().end);
        self.prefix = name.written().strip_suffix(name.local()).unwrap_or("").to_owned();
        self.name = Some(tag.name_span());
        (self.place, self.before, self.after) = if tag.source.is_self_closing() {
            (Span::new(end - 2, end), ">".into(), format!("</{}>", name.written()))
        } else {
            (Span::new(end, end), String::new(), String::new())
        };
    }

    pub fn add_text(&mut self, text: Text<'_>) {
        let indent = text.as_str().rfind('\n').filter(|_| text.is_blank()).map_or("", |line| &text.as_str()[line..]);
        self.last_text = (text.value().span(), indent.to_owned());
    }

    pub fn add_declaration(&mut self, tag: &Tag<'_>) {
        if self.last_text.0.end == tag.source.span().start {
            self.before = std::mem::take(&mut self.last_text.1);
        }
    }

    pub fn close(&mut self, end: EndTag<'_>) {
        self.end = Some(end.span());
        if !end.is_self_closing() {
            let (text, _) = self.last_text;
            self.place = Span::at(if text.end == end.span().start { text.start } else { end.span().start }, 0);
        }
    }

    /// An empty element with the block's prefix. `attributes` is empty, or starts with a space.
    pub fn element(&self, name: &str, attributes: &str) -> String {
        format!("<{}{name}{attributes}/>", self.prefix)
    }

    /// The replacement that puts `element` last in the block, indented like the last declaration there.
    pub fn insertion(&self, element: &str) -> (Span, String) {
        (self.place, format!("{}{element}{}", self.before, self.after))
    }
}
