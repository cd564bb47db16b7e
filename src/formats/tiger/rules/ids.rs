//! Ids must be names, and unique in their file (5).

use std::sync::Arc;

use crate::diagnostic::wording::{grouped, nearest, quoted};
use crate::diagnostic::{Cause, Finding, Fix, Span, rules};
use crate::formats::tiger::model::ids::Ids;
use crate::formats::tiger::model::names::Element;
use crate::formats::{Job, amend};
use crate::schema::{MISSING_ATTRIBUTE, REPEATED_ELEMENT, UNKNOWN_ATTRIBUTE, malformed_id_cause};
use crate::xml::{Attribute, Id, StartTag, Value};

rules! {
    /// Two elements have the same id.
    ///
    /// An id must be unique in its file, or an edge could not tell which node it leads to. Give one of the two a new
    /// id, and correct the edges that are meant for it. If a sentence was pasted twice, remove the copy.
    DUPLICATE_ID = "tiger::duplicate-id", Error;

    /// An `xml:id` is not a name.
    ///
    /// An `xml:id` starts with a letter or `_`, and goes on with letters, digits, `_`, `-` and `.`. So `1` and
    /// `s1 t4` are not ids; write `s1` and `s1_t4`.
    INVALID_ID = "tiger::invalid-id", Error;
}

/// So many stretches of repeated ids in one file show that its sentences are numbered each by itself.
const RESTARTS: usize = 3;

/// Ids that are used again, with no new id between them.
struct Stretch {
    /// Where each stands, and its number.
    repeats: Vec<(Span, Id)>,
    /// How many ids the file had before it.
    known: usize,
    starts_with_sentence: bool,
    sentences: usize,
    /// That of the element around it, if the schema has refused that as a repetition.
    cause: Option<Arc<Cause>>,
}

impl Stretch {
    /// Whether its ids lie as far apart as their first uses do, so that the text between them is most likely the same.
    fn is_copy(&self, ids: &Ids) -> bool {
        let distance = |&(span, id): &(Span, Id)| span.start.wrapping_sub(ids.value(id).0.get().start);
        self.repeats.array_windows().all(|[a, b]| distance(a) == distance(b))
    }

    fn copy(&self) -> Cause {
        let is_next = self.repeats.last().is_some_and(|(_, id)| id.index() + 1 == self.known);
        copy_at(self.repeats[0].0).named(match (self.starts_with_sentence, self.sentences) {
            (true, 1) if is_next => "this sentence is a copy of the one above".to_owned(),
            (true, 1) => "this sentence is a copy of an earlier one".to_owned(),
            (true, count) => format!("these {} sentences are a copy of earlier ones", grouped(count)),
            (false, _) => "these nodes are a copy of earlier ones, with the same {count} ids".to_owned(),
        })
    }
}

fn copy_at(span: Span) -> Cause {
    Cause::in_document(format!("{} copy at byte {}", DUPLICATE_ID.code(), span.start))
}

/// The ids of a file that are used again. They are reported at its end, when it is known what they have in common.
#[derive(Default)]
pub(crate) struct Duplicates {
    stretches: Vec<Stretch>,
    /// The name of the latest element that the schema has refused, and how many ids the file had before it.
    refused: Option<(Span, usize)>,
}

impl Duplicates {
    pub fn note_refused(&mut self, name: Span, ids: &Ids) {
        self.refused = Some((name, ids.len()));
    }

    pub fn add(&mut self, span: Span, id: Id, element: Element, ids: &Ids, job: &mut Job<'_>) {
        if !job.wants(&DUPLICATE_ID) {
            return;
        }
        let (known, is_sentence) = (ids.len(), element == Element::Segment);
        if self.stretches.last().is_none_or(|last| last.known != known) {
            let around = self.refused.take().filter(|&(_, before)| before == known);
            let refusal = around.and_then(|(name, _)| amend::recent(job, &REPEATED_ELEMENT, name));
            let cause = refusal.map(|refusal| refusal.cause.insert(copy_at(span).into()).clone());
            let repeats = Vec::new();
            self.stretches.push(Stretch { repeats, known, starts_with_sentence: is_sentence, sentences: 0, cause });
        }
        if let Some(stretch) = self.stretches.last_mut() {
            stretch.repeats.push((span, id));
            stretch.sentences += usize::from(is_sentence);
        }
    }

    pub fn finish(&mut self, ids: &Ids, job: &mut Job<'_>) {
        let stretches = std::mem::take(&mut self.stretches);
        if stretches.is_empty() {
            return;
        }
        let restarts = stretches.iter().filter(|stretch| !stretch.is_copy(ids)).count() >= RESTARTS;
        let restart = Cause::in_document(format!("{} numbering", DUPLICATE_ID.code()));
        let restart = Arc::new(restart.named("the numbering of the ids starts again, so that {count} are used twice"));
        for stretch in stretches {
            let is_copy = stretch.is_copy(ids) && (stretch.starts_with_sentence || !restarts);
            let (cause, help) = match &stretch.cause {
                Some(cause) => (Some(cause.clone()), "remove the copy"),
                None if stretch.repeats.len() == 1 && !restarts => (None, "give one of the two a new id"),
                None if is_copy => (Some(stretch.copy().into()), "remove the copy, or give it new ids"),
                None => (Some(restart.clone()), "make the ids unique in the whole file, as in `s1_1` and `s2_1`"),
            };
            for (span, id) in stretch.repeats {
                let finding =
                    Finding::new(&DUPLICATE_ID, span, format!("the id {} is used twice", quoted(ids.key(id))))
                        .label("used again")
                        .related(ids.value(id).0.get(), "first used here")
                        .help(help);
                job.report(Finding { cause: cause.clone(), ..finding });
            }
        }
    }
}

/// Whether `text` is a name in ASCII, without a colon.
#[inline(always)]
pub(super) fn is_plain_name(text: &[u8]) -> bool {
    static IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    text.first().is_some_and(|&first| first >= b'A')
        && text.iter().fold(true, |all, &byte| all & IS_PLAIN[usize::from(byte)])
}

#[cold]
pub(super) fn report_invalid(id: Value<'_>, job: &mut Job<'_>) {
    if !job.wants(&INVALID_ID) {
        return;
    }
    let finding = Finding::new(&INVALID_ID, id.span(), format!("{} cannot be an `xml:id`", quoted(id.as_str())))
        .label("not a name")
        .help("start with a letter or `_`, and go on with letters, digits, `_`, `-` and `.`");
    job.report(Finding { cause: malformed_id_cause(id.as_str()).map(Arc::new), ..finding });
}

/// The cause of all that follows from writing `id` for `xml:id`.
pub(crate) fn plain_id() -> Cause {
    Cause::in_corpus("tiger id for xml:id").named("the ids are written `id`, but must be written `xml:id`")
}

/// Says what the `id` of an element of ISOTiger or tiger2 was meant as, if the schema has just refused it.
#[cold]
pub(crate) fn explain_plain_id(id: Attribute<'_>, job: &mut Job<'_>) {
    if let Some(finding) = amend::recent(job, &UNKNOWN_ATTRIBUTE, id.name_span()) {
        finding.help = Some("an id is written `xml:id`".to_owned());
        finding.fix = Some(Fix::guess("Change to `xml:id`", id.name_span(), "xml:id"));
        finding.cause = Some(plain_id().into());
    }
}

/// The attribute that misspells `name`, which the schema has just missed in `tag`. Nodes and edges may have any
/// attribute, so the schema cannot tell.
#[cold]
pub(crate) fn misspelling<'a>(
    name: &str,
    tag: StartTag<'a>,
    mut is_declared: impl FnMut(Attribute<'a>) -> bool,
    job: &mut Job<'_>,
) -> Option<Attribute<'a>> {
    let bare = name.rsplit(':').next().unwrap_or(name);
    let is_near = |local: &str| match (bare, local) {
        // The dialects differ in what they call the end of an edge.
        ("id", "i" | "d") | ("target", "idref") | ("idref", "target") => true,
        _ => local == bare || nearest(local, [bare]).is_some(),
    };
    let written = tag.attributes().find(|&attribute| is_near(attribute.qname().local()) && !is_declared(attribute))?;
    if let Some(finding) = amend::recent(job, &MISSING_ATTRIBUTE, tag.name_span()) {
        let (wrong, span) = (written.qname().written(), written.name_span());
        finding.help = Some(format!("did you mean {} for {}?", quoted(name), quoted(wrong)));
        finding.fix = Some(Fix::guess(format!("Change to {}", quoted(name)), span, name));
        let cause = Cause::in_corpus(format!("tiger {wrong} for {name}"));
        finding.cause =
            Some(cause.named(format!("{} is written for {} {{count}} times", quoted(wrong), quoted(name))).into());
    }
    Some(written)
}
