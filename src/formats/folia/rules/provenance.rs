//! Processors, and which of them made an annotation.

use hashbrown::{HashMap, HashSet};

use super::guesses::Guesses;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::{Declarations, Declared};
use crate::formats::folia::model::frame::{Frame, within};
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::target::Target;
use crate::xml::{Id, IdTable, Value};

rules! {
    /// A processor is named that the provenance does not have.
    ///
    /// `processor="tagger"`, on an annotation or an `annotator`, needs `<processor xml:id="tagger" name="…"/>` in
    /// `provenance`. Correct the id or add the processor. The first use of each id is reported.
    UNKNOWN_PROCESSOR = "folia::unknown-processor", Error;

    /// An annotation's processor is not among the annotators of its declaration.
    ///
    /// For `<pos processor="tagger"/>`, the `pos-annotation` of the same set must hold
    /// `<annotator processor="tagger"/>`. Elements without an annotation type, such as `text`, `item` and `cell`, have
    /// no declaration and so take no processor.
    UNLISTED_PROCESSOR = "folia::unlisted-processor", Error;

    /// An annotation names no processor, and its declaration has several annotators.
    ///
    /// A single `annotator` in a declaration is the default. With two or more, each annotation must say which made
    /// it: add `processor="…"`. Listing one annotator twice also leaves FoLiA's libraries without a default.
    AMBIGUOUS_PROCESSOR = "folia::ambiguous-processor", Error;

    /// The old attribute `annotator` contradicts a processor.
    ///
    /// `<pos annotator="Ann"/>` cannot have been made by a processor named `tagger`. Remove the attribute, and give
    /// Ann a processor of her own. A declaration that has both the attribute and `annotator` elements gets a warning,
    /// since folialint refuses it.
    ANNOTATOR_MISMATCH = "folia::annotator-mismatch", Error;
}

/// A processor that is defined, or merely named.
#[derive(Default)]
struct Processor {
    /// Where its id is defined.
    definition: Option<Span>,
    name: Option<Box<str>>,
    /// Where it was first named without being defined.
    first_use: Option<Span>,
}

#[derive(Default)]
pub(crate) struct Provenance {
    processors: IdTable<Processor>,
    /// By declaration, as written.
    annotators: Vec<Vec<(Id, Span)>>,
    /// Pairs that are declared, or that have been reported.
    allowed: HashSet<(Declared, Id)>,
    /// Declarations whose one annotator is listed twice, and whether that has been reported.
    repeated: HashMap<Declared, bool>,
}

impl Provenance {
    fn intern(&mut self, id: &str) -> Id {
        let (Ok(id) | Err(id)) = self.processors.insert(id, Processor::default());
        id
    }

    pub fn define(&mut self, id: Value<'_>, tag: &Tag<'_>) {
        let known = self.intern(id.as_str());
        let processor = self.processors.value_mut(known);
        processor.definition.get_or_insert(id.span());
        processor.name = tag.named("name").map(|name| name.as_str().into());
    }

    pub fn add_annotator(&mut self, tag: &Tag<'_>, parent: &Frame, table: &Declarations, job: &mut Job<'_>) {
        let Some(declared) = parent.declared else { return };
        let Some(processor) = tag.get(Key::Processor).or_else(|| tag.resembling("processor")) else { return };
        let id = self.intern(processor.as_str());
        // A copy of a whole block has been reported as such.
        if parent.is_within(within::REFUSED) && self.allowed.contains(&(declared, id)) {
            return;
        }
        if self.annotators.len() <= declared as usize {
            self.annotators.resize(declared as usize + 1, Vec::new());
        }
        let annotators = &mut self.annotators[declared as usize];
        annotators.push((id, processor.span()));
        if self.allowed.insert((declared, id)) {
            self.repeated.remove(&declared);
        } else if annotators.len() == 2 {
            self.repeated.insert(declared, false);
        }
        let declaration = table.get(declared);
        if annotators.len() == 1 && declaration.annotator.is_some() {
            let message = "the declaration has both an `annotator` attribute and `annotator` elements";
            job.report(
                Finding::new(&ANNOTATOR_MISMATCH, tag.name_span(), message)
                    .related(declaration.span, "has the attribute")
                    .help("remove the attribute; processors have taken its place")
                    .warning(),
            );
        }
    }

    /// At the end of the metadata, all annotators are known.
    pub fn close_metadata(&mut self) {
        for (id, span) in self.annotators.concat() {
            self.is_defined(id, span);
        }
    }

    fn is_defined(&mut self, id: Id, span: Span) -> bool {
        let processor = self.processors.value_mut(id);
        if processor.definition.is_none() {
            processor.first_use.get_or_insert(span);
        }
        processor.definition.is_some()
    }

    /// Reports the processors that are nowhere in the document. One that is misplaced or misspelt is the schema's fault.
    /// `annotations` is the end tag of that element.
    pub fn finish(&self, ids: &IdTable<Target>, annotations: Option<Span>, job: &mut Job<'_>) {
        let defined = || self.processors.iter().filter(|(_, _, it)| it.definition.is_some()).map(|(_, id, _)| id);
        let (has_none, mut guesses) = (defined().next().is_none(), Guesses::default());
        for (_, id, processor) in self.processors.iter() {
            let (None, Some(span)) = (processor.definition, processor.first_use) else { continue };
            if ids.get(id).is_some_and(|target| target.element == Element::Unknown) {
                continue;
            }
            let finding =
                Finding::new(&UNKNOWN_PROCESSOR, span, format!("there is no processor with the id {}", quoted(id)))
                    .help("a `processor` in `provenance` must have this `xml:id`");
            let meant = guesses.nearest(id, defined());
            job.report(match (meant.and_then(|meant| self.processors.get(meant)?.definition), annotations) {
                (Some(definition), _) => finding.related(definition, "nearly the same id").did_you_mean(meant),
                (None, Some(end)) if has_none => {
                    let cause = Cause::in_document(UNKNOWN_PROCESSOR.code());
                    let cause = cause.named("the document names {count} processors, but defines none");
                    finding.related(end, "`provenance` belongs after this").cause(cause)
                }
                _ => finding,
            });
        }
    }

    /// Checks who made an annotation that belongs to `declared`.
    #[inline(always)]
    pub fn check(&mut self, tag: &Tag<'_>, declared: Declared, table: &Declarations, job: &mut Job<'_>) {
        if !self.annotators.is_empty() || tag.has(Key::Processor) {
            self.check_processor(tag, declared, table, job);
        }
    }

    fn check_processor(&mut self, tag: &Tag<'_>, declared: Declared, table: &Declarations, job: &mut Job<'_>) {
        // These have a type, but no attribute in which to name a processor.
        if tag.element.family() == Family::Layer || tag.element == Element::RawContent {
            return;
        }
        let annotators = self.annotators.get(declared as usize).map_or(&[][..], Vec::as_slice);
        let id = match (tag.get(Key::Processor), annotators) {
            (None, []) => return,
            (None, &[(only, _)]) => only,
            (None, _) => return self.ambiguous(tag, declared, table, job),
            (Some(named), _) => match self.processors.find(named.as_str()) {
                Some(id) if self.allowed.contains(&(declared, id)) => id,
                _ => return self.unlisted(tag, named, declared, table, job),
            },
        };
        if let Some(annotator) = tag.get(Key::Annotator)
            && let Processor { definition: Some(definition), name: Some(name), .. } = self.processors.value(id)
            && **name != *annotator.as_str()
        {
            let message =
                format!("the annotator is {}, but the processor is named {}", quoted(annotator.as_str()), quoted(name));
            job.report(
                Finding::new(&ANNOTATOR_MISMATCH, annotator.span(), message)
                    .related(*definition, "the annotation's processor")
                    .help("remove the attribute `annotator`, and name the right processor with `processor`"),
            );
        }
    }

    #[cold]
    fn ambiguous(&mut self, tag: &Tag<'_>, declared: Declared, table: &Declarations, job: &mut Job<'_>) {
        let (annotators, declaration) = (&self.annotators[declared as usize], table.get(declared));
        if let Some(is_reported) = self.repeated.get_mut(&declared) {
            if !std::mem::replace(is_reported, true) {
                let (id, span) = annotators[1];
                let message = format!("{} is listed twice, so it is no default", quoted(self.processors.key(id)));
                job.report(
                    Finding::new(&AMBIGUOUS_PROCESSOR, span, message)
                        .related(annotators[0].1, "first listed here")
                        .related(tag.name_span(), "names no processor")
                        .help("remove the second `annotator`"),
                );
            }
        } else if job.wants(&AMBIGUOUS_PROCESSOR) && !tag.misspells("processor") {
            let message =
                format!("{} names no processor, and its declaration has {} annotators", tag.quoted(), annotators.len());
            let kind = declaration.kind.declaration();
            let cause = Cause::in_document(format!("{} {kind} {}", AMBIGUOUS_PROCESSOR.code(), declaration.set)).named(
                format!("`{kind}` has several annotators, and {{count}} annotations do not say which made them"),
            );
            let ids = annotators.iter().take(8).map(|&(id, _)| self.processors.key(id));
            job.report(
                Finding::new(&AMBIGUOUS_PROCESSOR, tag.name_span(), message)
                    .label("made by which?")
                    .related(declaration.span, "its declaration")
                    .help(format!(
                        "add the attribute `processor`, with {}. Only a single annotator is a default, so adding a \
                         second calls for the attribute on all older annotations too",
                        listed(ids, "or")
                    ))
                    .cause(cause),
            );
        }
    }

    #[cold]
    fn unlisted(
        &mut self,
        tag: &Tag<'_>,
        named: Value<'_>,
        declared: Declared,
        table: &Declarations,
        job: &mut Job<'_>,
    ) {
        let (id, declaration) = (self.intern(named.as_str()), table.get(declared));
        self.allowed.insert((declared, id));
        // An annotator that names no processor is reported already, and is probably this one misspelt.
        let is_unknown = |&(other, _): &(Id, Span)| self.processors.value(other).definition.is_none();
        let is_excused = self.annotators.get(declared as usize).is_some_and(|all| all.iter().take(8).any(is_unknown));
        if self.is_defined(id, named.span()) && !is_excused {
            let (name, kind) = (quoted(named.as_str()), declaration.kind.declaration());
            let message = format!("the processor {name} is not an annotator of this {}", tag.quoted());
            job.report(
                Finding::new(&UNLISTED_PROCESSOR, named.span(), message)
                    .related(declaration.span, "its declaration")
                    .help(format!("add an `annotator` with this `processor` to the `{kind}`")),
            );
        }
    }
}

/// Checks an element without an annotation type.
#[inline(always)]
pub(crate) fn check_typeless(tag: &Tag<'_>, job: &mut Job<'_>) {
    // The schema has refused the attribute on the other typeless elements.
    if let Some(attribute) = tag.attribute(Key::Processor).filter(|_| tag.element.family() == Family::Structure) {
        let message = format!("{} cannot have a processor, since it has no declaration to list one", tag.quoted());
        job.report(Finding::new(&UNLISTED_PROCESSOR, attribute.name_span(), message).help("remove the attribute"));
    }
}
