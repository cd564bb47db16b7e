//! Putting a difference between two levels of text into words.

use super::consistency::TEXT_MISMATCH;
use crate::diagnostic::wording::{character_name, quoted};
use crate::diagnostic::{Finding, Span};
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::text::align::{Difference, Kind};
use crate::formats::folia::model::text::pieces::{Piece, Source};
use crate::formats::folia::model::text::store::{Class, ContentId, NodeId, Texts};

/// How many bytes of context stand on each side of a difference, at most.
const CONTEXT: usize = 24;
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
                    Some(_) => (0, "the children go on with this"),
                    None => (text.len(), "the children end here"),
                };
                let finding = fault(
                    texts.range_span(self.content, at..at + shown),
                    format!("{subject} has {words}, which its children lack"),
                )
                .label(format!("only in {name}"))
                .related(self.span_in(piece, place), other);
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
        let start_tag = texts.node(self.node).name_span();
        if span.start.saturating_sub(start_tag.start) > NEAR {
            finding = finding.related(start_tag, format!("the {name}"));
        }
        finding.help(excuse.map_or(help.clone(), |excuse| format!("{help}. {excuse}")))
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
