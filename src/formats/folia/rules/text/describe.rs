//! Putting a difference between two levels of text into words.

use hashbrown::HashSet;

use super::consistency::TEXT_MISMATCH;
use crate::diagnostic::wording::{character_name, quoted};
use crate::diagnostic::{Finding, Span};
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::text::align::{Difference, Kind};
use crate::formats::folia::model::text::pieces::{Piece, Source};
use crate::formats::folia::model::text::store::{Class, ContentId, Gap, NodeId, Texts, flag};

/// How many bytes of context stand on each side of a difference, at most.
const CONTEXT: usize = 24;
/// The most words on each side of a difference that are quoted as a whole.
const WORDS: usize = 8;
/// Beyond this many bytes, the element's start tag is out of sight and gets a label of its own.
const NEAR: u64 = 200;

pub(crate) struct Comparison<'a> {
    pub texts: &'a Texts,
    pub node: NodeId,
    pub content: ContentId,
    pub pieces: &'a [Piece],
    pub ends_in_correction: bool,
}

/// "text", or "`ocr` text".
pub(crate) fn text_of_class(texts: &Texts, class: Class) -> String {
    if class == Class::CURRENT { "text".to_owned() } else { format!("{} text", quoted(texts.class_name(class))) }
}

/// The words of `text` around a byte: `extra` more on each side than the one that it is in.
pub(crate) fn words_around(text: &str, at: usize, extra: usize) -> String {
    let at = text.floor_char_boundary(at);
    let (least, most) = (text.floor_char_boundary(at.saturating_sub(CONTEXT)), text.ceil_char_boundary(at + CONTEXT));
    let start = text[least..at].rmatch_indices([' ', '\n']).nth(extra).map_or(least, |(space, _)| least + space + 1);
    let end = text[at..most].match_indices([' ', '\n']).nth(extra).map_or(most, |(space, _)| at + space);
    let dots = |is_cut: bool| if is_cut && extra > 0 { "…" } else { "" };
    quoted(&format!("{}{}{}", dots(start > 0), &text[start..end], dots(end < text.len())))
}

/// The character at a byte, by name if it could be taken for another.
fn character(text: &str, at: usize) -> String {
    match text[at..].chars().next() {
        None => "ends here".to_owned(),
        Some(' ') => "has a space".to_owned(),
        Some('\n') => "has a line break".to_owned(),
        Some(c) if c.is_ascii() => format!("has {}", quoted(c.encode_utf8(&mut [0; 4]))),
        Some(c) => format!("has {} ({})", quoted(c.encode_utf8(&mut [0; 4])), character_name(c)),
    }
}

impl Comparison<'_> {
    pub fn describe(&self, difference: &Difference, excuse: Option<&str>) -> Finding {
        let texts = self.texts;
        let (parent, at) = (texts.text(self.content), difference.parent_at);
        let name = self.name(self.node);
        let subject = format!("the {} of {name}", text_of_class(texts, texts.content(self.content).class));
        let span = texts.character_span(self.content, at);
        let fault = |span, message: String| Finding::new(&TEXT_MISMATCH, span, message);
        let piece = &self.pieces[difference.piece.min(self.pieces.len() - 1)];
        let child = if piece.node == self.node { "correction".to_owned() } else { self.name(piece.node) };
        let (text, _) = piece.text(texts);
        let context = words_around(parent, at, 2);

        let (mut finding, mut help) = match difference.kind {
            Kind::MissingSpace | Kind::ExtraSpace => {
                let before = &self.pieces[difference.piece.saturating_sub(1)];
                let (before_text, _) = before.text(texts);
                let (word, mut owner) = (words_around(before_text, before_text.len(), 0), self.name(piece.gap_owner));
                if matches!(texts.node(piece.gap_owner).element, Element::Sentence | Element::Quote) {
                    owner = format!("last word of the {owner}");
                }
                let (has, they, label, other, help) = if difference.kind == Kind::MissingSpace {
                    let help = format!("add `space=\"no\"` to the {owner}, or put a space in the text of {name}");
                    ("no space", "do", "no space before this", "a space follows this", help)
                } else {
                    let help =
                        format!("remove `space=\"no\"` from the {owner}, or take the space out of the text of {name}");
                    ("a space", "do not", "a space", "no space follows this", help)
                };
                let finding =
                    fault(span, format!("{subject} has {has} after {word} in {context}, but its children {they}"));
                (finding.label(label).related(self.span_in(before, before_text.len()), other), help)
            }
            Kind::OnlyInParent | Kind::Characters if let Some((word, other)) = self.in_other_class(difference) => {
                let (text, owner) = (texts.text(other), self.name(word));
                let class = quoted(texts.class_name(texts.content(other).class));
                let message =
                    format!("{subject} has {}, which its {owner} has only in the class {class}", quoted(text));
                let finding = fault(texts.range_span(self.content, at..at + text.len().min(2 * CONTEXT)), message)
                    .label(format!("only in {name}"))
                    .related(texts.whole_span(other), format!("of the class {class}"))
                    .formerly(&TEXT_MISMATCH);
                let own = quoted(texts.class_name(texts.content(self.content).class));
                (finding, format!("correct the class to {own}, or give the {owner} a second `t` of that class"))
            }
            Kind::Characters if let Some(worded) = self.in_words(difference, &subject, &child) => {
                let (message, help) = worded;
                let other = self.span_in(piece, difference.piece_at);
                let finding = fault(span, message).label(format!("in {name}")).related(other, format!("in {child}"));
                (finding, help.unwrap_or_else(|| format!("correct the one that is wrong; {name} reads {context}")))
            }
            Kind::Characters => {
                let is_spacing =
                    [&parent[at..], &text[difference.piece_at..]].iter().any(|rest| rest.starts_with([' ', '\n']));
                // A space is seen only with the word after it.
                let extra = usize::from(is_spacing && text.contains([' ', '\n']));
                let inner = words_around(text, difference.piece_at, extra);
                let counterpart = parent
                    .get(at.saturating_sub(difference.piece_at)..difference.parent.end)
                    .unwrap_or("")
                    .trim_ascii();
                let is_one_word = difference.pieces.end == difference.piece + 1 && !text.contains([' ', '\n']);
                let outer = match counterpart.len() {
                    1..=CONTEXT if is_one_word => quoted(counterpart),
                    _ => words_around(parent, at, extra),
                };
                let finding = fault(span, format!("{subject} has {outer} where its {child} has {inner}"))
                    .label(format!("{name} {}", character(parent, at)))
                    .related(
                        self.span_in(piece, difference.piece_at),
                        format!("{child} {}", character(text, difference.piece_at)),
                    );
                (finding, format!("correct the one that is wrong; {name} reads {context}"))
            }
            Kind::OnlyInParent => {
                let extra = parent[at..difference.parent.end].trim_ascii_end();
                let shown = extra.floor_char_boundary(2 * CONTEXT);
                let words = quoted(&format!("{}{}", &extra[..shown], if shown < extra.len() { "…" } else { "" }));
                let (place, other) = match self.pieces.get(difference.piece) {
                    Some(next) => (texts.node(next.node).name_span(), "the children go on with this"),
                    None => (self.span_in(piece, text.len()), "the children end here"),
                };
                let finding = fault(
                    texts.range_span(self.content, at..at + shown),
                    format!("{subject} has {words}, which its children lack"),
                )
                .label(format!("only in {name}"))
                .related(place, other);
                (finding, format!("add the missing {child} or its text, or take this out of the text of {name}"))
            }
            Kind::OnlyInChildren if piece.source == Source::Bar => {
                let finding = fault(span, format!("{subject} lacks the `|` between two cells: {context}"));
                let finding = finding.label("missing before this").related(self.span_in(piece, 0), "the second cell");
                (finding, format!("write ` | ` between the cells' texts, or remove the text of {name}"))
            }
            Kind::OnlyInChildren => {
                let message = format!("{subject} lacks {}, which its {child} has", words_around(text, 0, 2));
                let label = if at < parent.len() { "missing before this" } else { "missing after this" };
                let finding = fault(span, message).label(label).related(self.span_in(piece, 0), "only here");
                (finding, format!("add it to the text of {name}, which reads {context}, or remove the {child}"))
            }
        };

        let is_corrected =
            self.pieces.get(difference.piece).map_or(self.ends_in_correction, |piece| piece.is_corrected);
        let is_spacing = matches!(difference.kind, Kind::MissingSpace | Kind::ExtraSpace);
        if is_corrected && !is_spacing && texts.content(self.content).class == Class::CURRENT {
            help = format!(
                "a correction may not have been carried upwards: change the text of {name} too. It reads {context}"
            );
        }
        if let Some(silent) = self.without_text(difference).filter(|_| !is_spacing) {
            finding = finding.related(
                texts.node(silent).name_span(),
                format!("has no {}", text_of_class(texts, texts.content(self.content).class)),
            );
        }
        let start_tag = texts.node(self.node).name_span();
        if span.start.saturating_sub(start_tag.start) > NEAR {
            finding = finding.related(start_tag, format!("the {name}"));
        }
        finding.help(excuse.map_or(help.clone(), |excuse| format!("{help}. {excuse}")))
    }

    /// The message, and a help of its own, for a difference that is more than one wrong word.
    fn in_words(&self, difference: &Difference, subject: &str, child: &str) -> Option<(String, Option<String>)> {
        let parent = self.texts.text(self.content);
        let outer = parent.get(difference.parent_at.checked_sub(difference.piece_at)?..difference.parent.end)?;
        let pieces = self.pieces.get(difference.piece..difference.pieces.end)?;
        let spelt = |piece: &Piece| [if piece.gap == Gap::Nothing { "" } else { " " }, piece.text(self.texts).0];
        let inner: String = pieces.iter().flat_map(spelt).collect();
        let [outer, inner] = [outer, &inner].map(|text| text.split_ascii_whitespace().collect::<Vec<_>>());
        let start = outer.iter().zip(&inner).take_while(|(a, b)| a == b).count();
        let end = outer[start..].iter().rev().zip(inner[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (own, other) = (&outer[start..outer.len() - end], &inner[start..inner.len() - end]);
        let (own_words, other_words) = (quoted(&own.join(" ")), quoted(&other.join(" ")));
        let (children, have, lack) =
            if pieces.len() > 1 { ("children", "have", "lack") } else { (child, "has", "lacks") };
        let is_all = pieces.len() == self.pieces.len() && start + end == 0 && difference.parent.end == parent.len();
        let is_unrelated = || {
            let words: HashSet<_> = other.iter().collect();
            own.len().max(other.len()) > 2 && !own.iter().any(|word| words.contains(word))
        };
        let message = match (own.len(), other.len()) {
            (0, 0) | (1, 1) => return None,
            (0, _) => format!("{subject} lacks {other_words}, which its {children} {have}"),
            (_, 0) => format!("{subject} has {own_words}, which its {children} {lack}"),
            _ if is_all && is_unrelated() => {
                let message =
                    format!("{subject} is {own_words}, but that of its {children} is quite another: {other_words}");
                let name = self.name(self.node);
                let help = format!(
                    "all that {name} holds counts as its text: move the {children} out of it, or make the two texts agree"
                );
                return Some((message, Some(help)));
            }
            (..=WORDS, ..=WORDS) => format!("{subject} has {own_words} where its {children} {have} {other_words}"),
            _ => return None,
        };
        Some((message, None))
    }

    /// The first childless element just before a difference that has no text of the class.
    fn without_text(&self, difference: &Difference) -> Option<NodeId> {
        let (texts, class) = (self.texts, self.texts.content(self.content).class);
        let before =
            difference.piece.checked_sub(1).map(|before| self.pieces[before].node).filter(|&it| it != self.node);
        let from = before.map_or(self.node + 1, |before| texts.node(before).end);
        let to = self.pieces.get(difference.piece).map_or(texts.node(self.node).end, |next| next.node);
        (from..to).take(8).find(|&id| {
            let node = texts.node(id);
            let is_break = matches!(node.element, Element::Linebreak | Element::Whitespace);
            node.element.family() == Family::Structure
                && !is_break
                && !node.is(flag::SILENT | flag::HAS_CHILDREN)
                && texts.own(id, class).is_none()
        })
    }

    /// A child that has the text which the children lack, but in another class.
    pub fn in_other_class(&self, difference: &Difference) -> Option<(NodeId, ContentId)> {
        let (texts, node) = (self.texts, self.without_text(difference)?);
        let extra = texts.text(self.content).get(difference.parent_at..difference.parent.end)?;
        let is_it = |&id: &ContentId| !texts.text(id).is_empty() && extra.starts_with(texts.text(id));
        // Several classes may have the same text. One that the parent has too is not the misspelt one.
        let is_shared = |&id: &ContentId| texts.own(self.node, texts.content(id).class).is_some();
        texts.contents_of(node).filter(is_it).min_by_key(is_shared).map(|id| (node, id))
    }

    fn name(&self, node: NodeId) -> String {
        match self.texts.node(node).element.tag() {
            "" => "element".to_owned(),
            tag => format!("`{tag}`"),
        }
    }

    fn span_in(&self, piece: &Piece, at: usize) -> Span {
        match piece.content() {
            Some(content) => self.texts.character_span(content, piece.text(self.texts).1 + at),
            None => self.texts.node(piece.node).name_span(),
        }
    }
}
