//! The elements of a text that is being edited. The real reader stops at a half-typed tag; this one never stops, and
//! checks nothing.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use super::IdTable;
use super::chars::{is_name_char, is_space};

/// How many open elements an end tag may close at once.
const REACH: usize = 16;

pub(crate) struct Sketch {
    pub text: String,
    /// In document order.
    nodes: Vec<Node>,
    ids: OnceCell<IdTable<usize>>,
}

struct Node {
    start: usize,
    name_end: usize,
    /// After the `>`, or where the tag breaks off.
    tag_end: usize,
    /// Where its end tag starts, and where that ends.
    content_end: usize,
    end: usize,
    parent: Option<usize>,
}

fn name_end(text: &str, start: usize) -> usize {
    text[start..].find(|c| !is_name_char(c)).map_or(text.len(), |length| start + length)
}

/// Where the tag with attributes from `at` ends, and whether it does so with a `>`.
fn tag_end(text: &str, at: usize) -> (usize, bool) {
    let mut quote = None;
    for (at, &byte) in text.as_bytes().iter().enumerate().skip(at) {
        match (byte, quote) {
            (b'<', _) => return (at, false),
            (b'>', None) => return (at + 1, true),
            (b'"' | b'\'', None) => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    (text.len(), false)
}

fn unescape(raw: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(raw).unwrap_or(Cow::Borrowed(raw))
}

impl Sketch {
    pub fn new(text: String) -> Self {
        let (mut nodes, mut open, mut at) = (Vec::<Node>::new(), Vec::<usize>::new(), 0);
        while let Some(start) = memchr::memchr(b'<', &text.as_bytes()[at..]).map(|offset| at + offset) {
            let rest = &text[start..];
            let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")]
                .into_iter()
                .find(|(opening, _)| rest.starts_with(opening));
            if let Some((_, closing)) = skipped {
                at = rest.find(closing).map_or(text.len(), |offset| start + offset + closing.len());
            } else if rest.starts_with("</") {
                let name = &text[start + 2..name_end(&text, start + 2)];
                at = tag_end(&text, start + 2).0;
                if let Some(depth) = open
                    .iter()
                    .rev()
                    .take(REACH)
                    .position(|&index| &text[nodes[index].start + 1..nodes[index].name_end] == name)
                {
                    for (inner, index) in open.drain(open.len() - 1 - depth..).enumerate() {
                        (nodes[index].content_end, nodes[index].end) = (start, if inner == 0 { at } else { start });
                    }
                }
            } else {
                let name_end = name_end(&text, start + 1);
                let (tag_end, is_whole) = tag_end(&text, name_end);
                let has_content = is_whole && !text[..tag_end].ends_with("/>");
                let end = if has_content { text.len() } else { tag_end };
                nodes.push(Node { start, name_end, tag_end, content_end: end, end, parent: open.last().copied() });
                open.extend(has_content.then_some(nodes.len() - 1));
                at = tag_end;
            }
        }
        Self { text, nodes, ids: OnceCell::new() }
    }

    pub fn elements(&self) -> impl DoubleEndedIterator<Item = Element<'_>> {
        (0..self.nodes.len()).map(|index| self.element(index))
    }

    pub fn element(&self, index: usize) -> Element<'_> {
        Element { sketch: self, index }
    }

    /// The last element that starts before `offset`.
    pub fn before(&self, offset: usize) -> Option<Element<'_>> {
        self.nodes.partition_point(|node| node.start < offset).checked_sub(1).map(|index| self.element(index))
    }

    /// The innermost element that the character at `offset` belongs to.
    pub fn around(&self, offset: usize) -> Option<Element<'_>> {
        self.before(offset + 1)?
            .ancestors()
            .find(|element| offset < element.node().end || element.node().end == self.text.len())
    }

    /// The first element with this id. The `id` of a FoLiA `wref` is a reference, so `xml:id` rules where it occurs.
    pub fn with_id(&self, id: &str) -> Option<Element<'_>> {
        let ids = self.ids.get_or_init(|| {
            let (mut ids, name) = (IdTable::default(), self.id_attribute());
            for element in self.elements() {
                element.value(name).inspect(|id| _ = ids.insert(id, element.index));
            }
            ids
        });
        ids.get(id).map(|&index| self.element(index))
    }

    pub fn id_attribute(&self) -> &'static str {
        if self.text.contains("xml:id") { "xml:id" } else { "id" }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'s> {
    pub sketch: &'s Sketch,
    pub index: usize,
}

pub(crate) struct Attribute<'s> {
    /// As written, with its prefix.
    pub name: &'s str,
    pub name_range: Range<usize>,
    /// What stands between the quotes. Without a closing quote it is the rest of the line; without an opening one, `None`.
    pub range: Option<Range<usize>>,
    pub is_closed: bool,
    pub raw: &'s str,
}

impl<'s> Attribute<'s> {
    pub fn local(&self) -> &'s str {
        self.name.rsplit(':').next().unwrap_or(self.name)
    }

    pub fn value(&self) -> Cow<'s, str> {
        unescape(self.raw)
    }
}

impl<'s> Element<'s> {
    fn node(self) -> &'s Node {
        &self.sketch.nodes[self.index]
    }

    pub fn written(self) -> &'s str {
        &self.sketch.text[self.name_range()]
    }

    /// The name without its prefix.
    pub fn name(self) -> &'s str {
        self.written().rsplit(':').next().unwrap_or_default()
    }

    pub fn name_range(self) -> Range<usize> {
        self.node().start + 1..self.node().name_end
    }

    pub fn range(self) -> Range<usize> {
        self.node().start..self.node().end
    }

    pub fn content(self) -> Range<usize> {
        self.node().tag_end..self.node().content_end
    }

    /// Where the name stands in its end tag, if it has one.
    pub fn end_name_range(self) -> Option<Range<usize>> {
        let Node { content_end, end, .. } = *self.node();
        (content_end < end).then(|| content_end + 2..content_end + 2 + self.written().len())
    }

    /// Whether a cursor at `offset` is inside its start tag.
    pub fn has_in_tag(self, offset: usize) -> bool {
        let Node { start, tag_end, .. } = *self.node();
        start < offset && (offset < tag_end || offset == tag_end && !self.sketch.text[..tag_end].ends_with('>'))
    }

    pub fn parent(self) -> Option<Self> {
        self.node().parent.map(|index| Self { index, ..self })
    }

    /// Itself, its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| element.parent())
    }

    /// All elements in it.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.sketch.nodes.len())
            .map(move |index| Self { index, ..self })
            .take_while(move |inner| inner.node().start < self.node().end)
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.descendants().filter(move |inner| inner.node().parent == Some(self.index))
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'s>> {
        let (text, mut at) = (&self.sketch.text[..self.node().tag_end], self.node().name_end);
        let skip_space = move |at: usize| at + text[at..].bytes().take_while(|&byte| is_space(byte)).count();
        std::iter::from_fn(move || {
            let start = at + text[at..].find(is_name_char)?;
            at = name_end(text, start);
            let mut attribute =
                Attribute { name: &text[start..at], name_range: start..at, range: None, is_closed: false, raw: "" };
            let opening = text[skip_space(at)..].starts_with('=').then(|| skip_space(skip_space(at) + 1));
            if let Some((opening, quote @ ('"' | '\''))) =
                opening.and_then(|opening| Some((opening, text[opening..].chars().next()?)))
            {
                let rest = &text[opening + 1..];
                let closing = rest.find(quote);
                let range =
                    opening + 1..opening + 1 + closing.or_else(|| rest.find(['\n', '\r'])).unwrap_or(rest.len());
                at = range.end + usize::from(closing.is_some());
                (attribute.raw, attribute.range, attribute.is_closed) =
                    (&text[range.clone()], Some(range), closing.is_some());
            }
            Some(attribute)
        })
    }

    /// An attribute by its name as written, or by its local name. `id` does not find `xml:id`.
    pub fn attribute(self, name: &str) -> Option<Attribute<'s>> {
        self.attributes()
            .find(|attribute| attribute.name == name || attribute.local() == name && !attribute.name.starts_with("xml"))
    }

    pub fn value(self, name: &str) -> Option<Cow<'s, str>> {
        self.attribute(name).map(|attribute| attribute.value())
    }

    /// Where some code points of its text are written. A reference and CR LF are one each.
    pub fn characters(self, wanted: Range<usize>) -> Option<Range<usize>> {
        let skip = |mut at: usize, count: usize| {
            for _ in 0..count {
                let rest = &self.sketch.text[at..self.content().end];
                at += match rest.chars().next()? {
                    '&' => rest.bytes().take(12).position(|byte| byte == b';').map_or(1, |end| end + 1),
                    '\r' if rest.starts_with("\r\n") => 2,
                    c => c.len_utf8(),
                };
            }
            Some(at)
        };
        let start = skip(self.content().start, wanted.start)?;
        Some(start..skip(start, wanted.len())?)
    }

    /// The text in it, without tags and comments, and with line ends as XML reads them.
    pub fn text(self) -> String {
        let (mut rest, mut text) = (&self.sketch.text[self.content()], String::new());
        while let Some((plain, markup)) = rest.split_once('<') {
            text.push_str(&unescape(plain));
            let closing =
                [("![CDATA[", "]]>"), ("!--", "-->")].into_iter().find(|(opening, _)| markup.starts_with(opening));
            let (inside, after) =
                markup.split_once(closing.map_or(">", |(_, closing)| closing)).unwrap_or((markup, ""));
            text.push_str(inside.strip_prefix("![CDATA[").unwrap_or_default());
            rest = after;
        }
        (text + &unescape(rest)).replace("\r\n", "\n")
    }
}
