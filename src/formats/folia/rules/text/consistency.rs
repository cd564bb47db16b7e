//! An element's own text against that of its children.

use std::ops::Range;

use hashbrown::HashSet;

use super::content::TEXT_UNCHECKED;
use super::describe::Comparison;
use crate::diagnostic::wording::character_name;
use crate::diagnostic::{Finding, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::text::align::{Aligner, Difference, Kind};
use crate::formats::folia::model::text::normalise::plain;
use crate::formats::folia::model::text::pieces::{Piece, Pieces, Reading, Source};
use crate::formats::folia::model::text::store::{
    Class, ContentId, Gap, Invisible, NodeId, Shift, Standing, State, Texts, flag,
};

rules! {
    /// An element's text is not the same as the text of its children.
    ///
    /// A sentence with `<t>Hello, world</t>` must have words that spell just that, for each text class by itself. A
    /// space follows each word unless it has `space="no"`, and a correction gives the text of its `new`. Runs of white
    /// space count as one space.
    ///
    /// Correct the side that is wrong. After correcting a word, change the sentence and paragraph too. This is a
    /// warning before FoLiA 1.5, and where the texts agree under the white-space rules before 2.4.1 or under
    /// folialint's reading of corrections.
    TEXT_MISMATCH = "folia::text-mismatch", Error;

    /// Two levels of text differ only in a character that cannot be seen.
    ///
    /// The sentence has a soft hyphen or a zero-width space and its word does not, or the other way round. foliapy
    /// ignores all such characters, but folialint refuses some. Remove the character, or put it in both.
    INVISIBLE_CHARACTER = "folia::invisible-character", Warning;
}

#[derive(Default)]
pub(crate) struct Consistency {
    /// Before 1.5, text faults are warnings.
    pub is_strict: bool,
    pieces: Pieces,
    own: Vec<ContentId>,
    reported: HashSet<(NodeId, Kind, bool)>,
}

impl Consistency {
    /// For a node that has just been closed, and has both text and children.
    pub fn check(&mut self, texts: &mut Texts, node: NodeId, job: &mut Job<'_>) {
        if texts.node(node).is(flag::HAS_SUBDOCUMENT) {
            let message = "this element's text was not compared with that of the subdocument in it";
            return job.report(Finding::new(&TEXT_UNCHECKED, texts.node(node).name_span(), message));
        }
        self.own.clear();
        self.own.extend(texts.contents_of(node).filter(|&id| texts.own(node, texts.content(id).class) == Some(id)));
        while let Some(content) = self.own.pop() {
            let reading =
                if texts.content(content).class == Class::ORIGINAL { Reading::Original } else { Reading::New };
            if !self.agrees(texts, node, content, texts.text(content), reading) {
                self.investigate(texts, node, content, reading, job);
            } else if !texts.invisibles.is_empty() {
                self.check_invisibles(texts, node, content, job);
            }
        }
    }

    #[inline(always)]
    fn differences(
        &mut self,
        texts: &Texts,
        node: NodeId,
        own: ContentId,
        parent: &str,
        reading: Reading,
    ) -> Vec<Difference> {
        let content = texts.content(own);
        self.pieces.collect(texts, node, content.class, reading);
        if self.pieces.list.is_empty() {
            // A corrected text beside a direct one must say the same.
            match texts.find(node, content.class, Standing::Corrected).filter(|&other| other != own) {
                Some(other) => {
                    let source = Source::Text(other);
                    self.pieces.list.push(Piece {
                        source,
                        node,
                        gap: Gap::Either,
                        gap_owner: node,
                        is_corrected: true,
                    });
                }
                None => return Vec::new(),
            }
        }
        Aligner { texts, parent, pieces: &self.pieces.list }.differences(|_, _| {})
    }

    fn agrees(&mut self, texts: &Texts, node: NodeId, content: ContentId, text: &str, reading: Reading) -> bool {
        self.differences(texts, node, content, text, reading).is_empty()
    }

    #[cold]
    fn investigate(&mut self, texts: &mut Texts, node: NodeId, content: ContentId, usual: Reading, job: &mut Job<'_>) {
        let (text, class) = (texts.text(content), texts.content(content).class);
        let (mut reading, mut excuse) = (usual, None);
        if texts.node(node).is(flag::HAS_CORRECTION) {
            // The number of differences, and of those that are more than a wrong word.
            let mut count = |reading| {
                let found = self.differences(texts, node, content, text, reading);
                let count = if self.pieces.list.is_empty() { usize::MAX } else { found.len() };
                (count, found.iter().filter(|difference| difference.kind != Kind::Characters).count())
            };
            if class == Class::CURRENT {
                if count(Reading::Mixed).0 == 0 {
                    excuse = Some("The texts agree if the `original` of a correction is read, as folialint does");
                }
            } else {
                // Any other class may describe the text before the corrections, or after them.
                let readings = [usual, Reading::Original, Reading::Mixed].map(|reading| (count(reading), reading));
                match readings.into_iter().min_by_key(|&(count, _)| count) {
                    Some(((0, _), _)) | None => return,
                    Some((_, nearest)) => reading = nearest,
                }
                if class != Class::ORIGINAL && has_nested_corrections(texts, node) {
                    excuse = Some("Because corrections are nested here, foliavalidator skips this comparison");
                } else if class != Class::ORIGINAL && is_on_both_sides(texts, node, class) {
                    excuse = Some(
                        "Because the class is on both sides of a correction, foliavalidator skips this comparison",
                    );
                }
            }
        }
        let is_outdated =
            texts.untouched(content).is_some_and(|old| self.agrees(texts, node, content, &plain(old), reading));
        if is_outdated {
            excuse = Some("The texts agree only if white space at the edges of markup counts, as before FoLiA 2.4.1");
        }

        let differences = self.differences(texts, node, content, text, reading);
        let (pieces, ends_in_correction) = (&self.pieces.list[..], self.pieces.ends_in_correction);
        let comparison = Comparison { texts, node, content, pieces, ends_in_correction };
        // Texts that have little in common differ once, not at every word.
        let passed_over: usize = differences.iter().map(|difference| difference.pieces.len()).sum();
        let is_unrelated = differences.len() > 2 && 2 * passed_over > pieces.len();
        let shown = if is_unrelated || excuse.is_some() { 1 } else { usize::MAX };
        for difference in differences.iter().filter(|difference| !difference.is_excused).take(shown) {
            // A wrong `space`, or a word too many or too few, shows in every class.
            let place = pieces.get(difference.piece).map_or(node, |piece| piece.node);
            let is_error = self.is_strict && excuse.is_none();
            if difference.kind != Kind::Characters && !self.reported.insert((place, difference.kind, is_error)) {
                continue;
            }
            let finding = comparison.describe(difference, excuse);
            job.report(if is_error { finding } else { finding.warning() });
        }

        let misclassed: Vec<_> = differences.iter().filter_map(|it| Some(comparison.in_other_class(it)?.1)).collect();
        let shifts = shifts(texts, text, pieces, &differences);
        texts.shifts.insert(content, shifts);
        misclassed.into_iter().for_each(|content| texts.contents[content as usize].is_blamed = true);
        texts.contents[content as usize].state = if is_outdated { State::Outdated } else { State::Faulty };
        for difference in
            differences.iter().filter(|it| !is_outdated && !matches!(it.kind, Kind::MissingSpace | Kind::ExtraSpace))
        {
            let first = if difference.kind == Kind::Characters { difference.piece } else { difference.pieces.start };
            for blamed in pieces[first..difference.pieces.end].iter().filter_map(Piece::content) {
                texts.contents[blamed as usize].is_blamed = true;
            }
        }
    }

    /// The texts agree, and the pieces are still at hand.
    #[inline(never)]
    fn check_invisibles(&self, texts: &Texts, node: NodeId, content: ContentId, job: &mut Job<'_>) {
        let pieces = &self.pieces.list;
        let (mut outer, mut inner) = (texts.invisibles_in(content).iter().peekable(), Vec::new());
        let mut places: Vec<(Range<usize>, &Piece)> = Vec::new();
        let of_piece = |piece: &Piece| piece.content().map_or(&[][..], |id| texts.invisibles_in(id));
        if pieces.is_empty() || outer.peek().is_none() && pieces.iter().all(|piece| of_piece(piece).is_empty()) {
            return;
        }
        Aligner { texts, parent: texts.text(content), pieces }.differences(|index, place| {
            inner.extend(
                of_piece(&pieces[index]).iter().map(|it| ((place.start + it.at).min(place.end), it, &pieces[index])),
            );
            places.push((place, &pieces[index]));
        });
        let mut report = |it: &Invisible, has: Element, lacks: Element, other| {
            let (name, has, lacks) = (character_name(it.character), has.tag(), lacks.tag());
            let message = format!("the text of `{has}` has the invisible {name}, and that of `{lacks}` does not");
            job.report(
                Finding::new(&INVISIBLE_CHARACTER, it.source, message)
                    .label(name)
                    .related(other, "not here")
                    .help("remove the character, or put it in both texts"),
            );
        };
        let (parent, mut inner) = (texts.node(node).element, inner.into_iter().peekable());
        loop {
            match (outer.peek(), inner.peek()) {
                // A space may stand between them, or runs of white space may differ in length.
                (Some(own), Some((at, other, _))) if own.character == other.character && own.at.abs_diff(*at) <= 2 => {
                    _ = (outer.next(), inner.next());
                }
                (Some(own), next) if next.is_none_or(|&(at, ..)| own.at <= at) => {
                    let nearest = places.partition_point(|(place, _)| place.end < own.at).min(places.len() - 1);
                    let (place, piece) = &places[nearest];
                    let at = |id| texts.character_span(id, own.at.saturating_sub(place.start));
                    let child = texts.node(piece.node);
                    report(own, parent, child.element, piece.content().map_or(child.name_span(), at));
                    outer.next();
                }
                (_, Some(&(at, other, piece))) => {
                    report(other, texts.node(piece.node).element, parent, texts.character_span(content, at));
                    inner.next();
                }
                _ => return,
            }
        }
    }
}

/// Whether the class occurs both in what the corrections in a node replace and in what they give. They do not nest.
fn is_on_both_sides(texts: &Texts, node: NodeId, class: Class) -> bool {
    let (mut is_in_new, mut is_in_original) = (false, false);
    // The last branch that was opened, and its end.
    let mut branch = (Standing::Direct, 0);
    for id in node..texts.node(node).end {
        match texts.node(id).element {
            Element::New | Element::Current => branch = (Standing::Corrected, texts.node(id).end),
            Element::Original => branch = (Standing::Original, texts.node(id).end),
            _ => {}
        }
        for content in texts.contents_of(id).map(|id| texts.content(id)).filter(|content| content.class == class) {
            let standing = if id < branch.1 { branch.0 } else { content.standing };
            is_in_new |= standing == Standing::Corrected;
            is_in_original |= standing == Standing::Original;
        }
    }
    is_in_new && is_in_original
}

fn has_nested_corrections(texts: &Texts, node: NodeId) -> bool {
    let mut corrections = (node..texts.node(node).end).filter(|&id| texts.node(id).element == Element::Correction);
    let mut end = 0;
    corrections.any(|id| id < std::mem::replace(&mut end, texts.node(id).end))
}

/// How the differences move the parent's text away from that of the children, which offsets may have been counted in.
fn shifts(texts: &Texts, parent: &str, pieces: &[Piece], differences: &[Difference]) -> Vec<Shift> {
    let (mut bytes, mut characters, mut by) = (0, 0, 0);
    let shift = |difference: &Difference| {
        characters += parent[bytes..difference.parent.start].chars().count();
        bytes = difference.parent.start;
        let start = characters.saturating_add_signed(-by);
        let Some(with_next) = pieces.get(difference.pieces.start..=difference.pieces.end) else {
            return Shift { differing: start..usize::MAX, by };
        };
        let spaces = with_next.iter().filter(|piece| piece.gap == Gap::Space).count();
        let letters: usize = pieces[difference.pieces.clone()].iter().map(|it| it.text(texts).0.chars().count()).sum();
        by += parent[difference.parent.clone()].chars().count() as isize - (spaces + letters) as isize;
        Shift { differing: start..start + spaces + letters, by }
    };
    differences.iter().map(shift).collect()
}
