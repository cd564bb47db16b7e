//! The elements of a text that is being edited. The real reader stops at a half-typed tag; this one never stops, and
//! checks nothing.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use hashbrown::HashMap;

use super::chars::{is_name_char, is_space};
use crate::diagnostic::Span;

/// How many open elements an end tag may close at once.
const REACH: usize = 16;

pub(crate) struct Sketch {
    pub text: String,
    /// In document order.
    nodes: Vec<Node>,
    /// The numbers of the elements, by local name.
    names: OnceCell<HashMap<String, Vec<usize>>>,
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
    /// The number of the first element after it that is not in it.
    after: usize,
}

/// The range in an editor's text for a span. Spans do not count a byte-order mark, which some editors leave in the text.
pub(crate) fn range_of(text: &str, span: Span) -> Range<usize> {
    let mark = if text.starts_with('\u{FEFF}') { 3 } else { 0 };
    mark + span.start as usize..mark + span.end as usize
}

/// The first character of some markup as XML reads it: how many bytes it is written with, and how many it has. A
/// reference and CR LF are one character each.
fn first_character(raw: &str) -> Option<(usize, usize)> {
    Some(match raw.chars().next()? {
        '&' => {
            let written = raw.bytes().take(12).position(|byte| byte == b';').map_or(1, |end| end + 1);
            (written, unescape(&raw[..written]).len())
        }
        '\r' if raw.starts_with("\r\n") => (2, 2),
        c => (c.len_utf8(), c.len_utf8()),
    })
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

fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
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
                        nodes[index].after = nodes.len();
                    }
                }
            } else {
                let name_end = name_end(&text, start + 1);
                let (tag_end, is_whole) = tag_end(&text, name_end);
                let has_content = is_whole && !text[..tag_end].ends_with("/>");
                let end = if has_content { text.len() } else { tag_end };
                let (parent, after) = (open.last().copied(), nodes.len() + 1);
                nodes.push(Node { start, name_end, tag_end, content_end: end, end, parent, after });
                open.extend(has_content.then_some(nodes.len() - 1));
                at = tag_end;
            }
        }
        for index in open {
            nodes[index].after = nodes.len();
        }
        Self { text, nodes, names: OnceCell::new() }
    }

    pub fn root(&self) -> Option<Element<'_>> {
        self.elements().next()
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The elements with this local name.
    pub fn named<'s>(&'s self, name: &str) -> impl DoubleEndedIterator<Item = Element<'s>> + use<'s> {
        let names = self.names.get_or_init(|| {
            let mut names: HashMap<String, Vec<usize>> = HashMap::new();
            self.elements().for_each(|element| names.entry_ref(element.name()).or_default().push(element.index));
            names
        });
        names.get(name).into_iter().flatten().map(|&index| self.element(index))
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
        local(self.name)
    }

    pub fn value(&self) -> Cow<'s, str> {
        unescape(self.raw)
    }

    /// Where some bytes of its [`value`](Self::value) are written.
    pub fn range_of(&self, wanted: Range<usize>) -> Option<Range<usize>> {
        let start = self.range.as_ref()?.start;
        if !self.raw.contains('&') || matches!(self.value(), Cow::Borrowed(_)) {
            return Some(start + wanted.start..start + wanted.end);
        }
        let offset = |bytes: usize| {
            let (mut written, mut read) = (0, 0);
            while let Some((width, length)) = first_character(&self.raw[written..]).filter(|_| read < bytes) {
                (written, read) = (written + width, read + length);
            }
            start + written
        };
        Some(offset(wanted.start)..offset(wanted.end))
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
        local(self.written())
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

    pub fn start_tag(self) -> &'s str {
        &self.sketch.text[self.node().start..self.node().tag_end]
    }

    /// The numbers of itself and of all elements in it.
    pub fn indices(self) -> Range<usize> {
        self.index..self.node().after
    }

    /// The elements before it in its parent, the nearest first.
    pub fn earlier_siblings(self) -> impl Iterator<Item = Self> {
        let previous = |element: &Self| {
            let before = Self { index: element.index.checked_sub(1)?, ..*element };
            let mut within = before.ancestors().take_while(|above| Some(above.index) != element.node().parent);
            within.find(|above| above.node().parent == element.node().parent)
        };
        std::iter::successors(previous(&self), previous)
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
        self.indices().skip(1).map(move |index| Self { index, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let at = move |index| (index < self.node().after).then_some(Self { index, ..self });
        std::iter::successors(at(self.index + 1), move |child| at(child.node().after))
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
                at += first_character(&self.sketch.text[at..self.content().end])?.0;
            }
            Some(at)
        };
        let start = skip(self.content().start, wanted.start)?;
        Some(start..skip(start, wanted.len())?)
    }

    /// The text in it, without tags and comments, and with line ends as XML reads them.
    pub fn text(self) -> String {
        self.sketch.text_in(self.content())
    }
}

impl Sketch {
    /// [`Element::text`] for a part of some element's content.
    pub fn text_in(&self, range: Range<usize>) -> String {
        let (mut rest, mut text) = (&self.text[range], String::new());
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

#[cfg(test)]
mod tests {
    use super::*;

    fn names<'s>(elements: impl Iterator<Item = Element<'s>>) -> Vec<&'s str> {
        elements.map(Element::name).collect()
    }

    #[test]
    fn half_typed_tags_leave_the_others_in_their_places() {
        let sketch = Sketch::new("<a><b><x/><y></b><!-- <no/> --><p:c k='<d><e></e></d><f>".to_owned());
        assert_eq!(names(sketch.element(0).children()), ["b", "c", "d", "f"]);
        assert_eq!(names(sketch.named("f").flat_map(Element::earlier_siblings)), ["d", "c", "b"]);
        assert_eq!(names(sketch.element(1).descendants()), ["x", "y"]);
    }

    #[test]
    fn a_part_of_a_value_is_found_behind_references() {
        let sketch = Sketch::new(r#"<a k="id(&apos;&#233;1&apos;)"/>"#.to_owned());
        let attribute = sketch.element(0).attribute("k").unwrap();
        assert_eq!(&attribute.value()[4..7], "é1");
        assert_eq!(&sketch.text[attribute.range_of(4..7).unwrap()], "&#233;1");
    }
}
