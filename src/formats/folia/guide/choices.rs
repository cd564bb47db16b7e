//! What may stand at a place in a FoLiA document, by its version, its declarations and its sets.

use std::borrow::Cow;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::{document_named_for, is_reference, meaning};
use crate::diagnostic::Span;
use crate::formats::Job;
use crate::formats::folia::model::declarations::{Declarations, Declared, Undeclared};
use crate::formats::folia::model::inventory::{AnnotationType, Element as Meaning, Family};
use crate::formats::folia::model::version::Version;
use crate::formats::folia::sets::definition::{Class, MAIN, SetDefinition, SetType, Vocabulary};
use crate::formats::folia::sets::find;
use crate::formats::guide::{Choice, Context, Defined, File, Ids, Slot, Values};
use crate::source::line_end;
use crate::xml::sketch::Element;

/// What the start of a document says.
#[derive(Default)]
struct Header {
    version: Version,
    /// The number of the element `annotations`.
    block: Option<usize>,
    declarations: Declarations,
    /// Each with a processor that its `annotator` elements name.
    annotators: Vec<(Declared, String)>,
}

fn header(file: &File) -> Rc<Header> {
    file.memo.get("", || {
        let version = file.sketch.root().and_then(|root| Version::parse(&root.value("version")?));
        let block = file.sketch.named(Meaning::Annotations.tag()).next();
        let mut header =
            Header { version: version.unwrap_or_default(), block: block.map(|it| it.index), ..Default::default() };
        for element in block.into_iter().flat_map(Element::children) {
            let Some((kind, _)) = AnnotationType::declared_by(element.name()) else { continue };
            let set = element.value("set").unwrap_or_default();
            let (Ok(declared) | Err(declared)) = header.declarations.declare(kind, &set, Span::default());
            element.value("alias").inspect(|alias| _ = header.declarations.add_alias(declared, alias));
            let processors = element.children().filter_map(|annotator| annotator.value("processor"));
            header.annotators.extend(processors.map(|processor| (declared, processor.into_owned())));
        }
        header
    })
}

impl Header {
    /// The declaration of an annotation. A span without a set has that of its layer.
    fn declaration_of(&self, annotation: Element<'_>) -> Result<Declared, Undeclared> {
        let kind = meaning(annotation).annotation_type().ok_or(Undeclared::Type)?;
        let mut of_kind = annotation.ancestors().take_while(|above| meaning(*above).annotation_type() == Some(kind));
        let inherits = meaning(annotation).family() == Family::Span;
        let set = if inherits { of_kind.find_map(|above| above.value("set")) } else { annotation.value("set") };
        self.declarations.resolve(kind, &set.unwrap_or_default())
    }
}

/// The set that an annotation's class and features come from.
fn set_of(context: &Context, annotation: Element<'_>) -> Option<Arc<SetDefinition>> {
    let header = header(&context.file);
    let declaration = header.declarations.get(header.declaration_of(annotation).ok()?);
    let path: Arc<Path> = context.file.path.as_path().into();
    find(&mut Job::new(&context.unit.run, &path, &[]), &path, &declaration.set).ok()
}

/// If `slot` takes a class: the annotation that it belongs to, and the subset unless it is of the main set.
pub(super) fn class_slot(slot: Slot<'_>) -> Option<(Element<'_>, Option<Cow<'_, str>>)> {
    match (meaning(slot.element), slot.names().1) {
        (Meaning::Feature, "class") => Some((slot.element.parent()?, Some(slot.element.value("subset")?))),
        (_, "class") => Some((slot.element, None)),
        (element, name) => element.feature_attributes().contains(&name).then(|| (slot.element, Some(name.into()))),
    }
}

fn classes<'s>(context: &Context, slot: Slot<'_>) -> Option<Values<'s>> {
    let (annotation, subset) = class_slot(slot)?;
    let set = set_of(context, annotation)?;
    let vocabulary = subset.map_or(Some(MAIN), |subset| set.subsets.get(&*subset).copied())?;
    let unlabelled = format!("a class of the {}", set.title(vocabulary));
    let choice = |class: &Class| {
        let choice = Choice::new(&class.name).detail(class.label.as_deref().unwrap_or(&unlabelled));
        choice.defined(Defined::Read(set.path.clone(), class.span))
    };
    let listed = set[vocabulary].listed.iter().map(|&class| choice(&set[class])).collect();
    Some(match set[vocabulary].set_type {
        SetType::Open => Values::Open(listed),
        SetType::Closed => Values::Closed(listed),
        SetType::Empty => Values::Closed(Vec::new()),
    })
}

fn subsets<'s>(context: &Context, feature: Element<'_>) -> Option<Values<'s>> {
    let annotation = feature.parent()?;
    let set = set_of(context, annotation)?;
    let detail = format!("a subset of the {}", set.title(MAIN));
    let others = || annotation.children().filter(|other| other.index != feature.index);
    let is_free = |subset: &&Vocabulary| {
        subset.multi || others().all(|other| other.value("subset").is_none_or(|used| *used != *subset.name))
    };
    let choice = |subset: &Vocabulary| {
        Choice::new(&subset.name).detail(&detail).defined(Defined::Read(set.path.clone(), subset.span))
    };
    Some(Values::Closed(set.vocabularies[1..].iter().filter(is_free).map(choice).collect()))
}

fn references<'s>(context: &'s Context, element: Element<'s>, attribute: &str) -> Option<Values<'s>> {
    let (file, header) = (&context.file, header(&context.file));
    let listed = |wanted: Meaning, accepts: &dyn Fn(&str) -> bool| {
        let choice = |other: Element<'_>| {
            let id = other.value("xml:id").filter(|id| accepts(id))?;
            Some(Choice::new(&id).detail(&other.value("name").unwrap_or_default()))
        };
        Values::Closed(file.sketch.named(wanted.tag()).filter_map(choice).collect())
    };
    let holder = element.ancestors().skip(1).find(|above| meaning(*above).family() == Family::Structure);
    let near = holder.unwrap_or(element).indices();
    Some(match (meaning(element), attribute) {
        (Meaning::Annotator, _) => listed(Meaning::Processor, &|_| true),
        (_, "processor") => {
            let declared = header.declaration_of(element).ok();
            let is_listed = |id: &str| header.annotators.iter().any(|(of, it)| Some(*of) == declared && it == id);
            listed(Meaning::Processor, &is_listed)
        }
        (_, "metadata") => listed(Meaning::Submetadata, &|_| true),
        (Meaning::WordReference, _) => {
            let is_closed = move |other: Element<'_>| other.indices().end <= element.index;
            let ids = Ids::new(file, near, move |other| meaning(other).is_token() && is_closed(other));
            Values::Ids(Ids { within: 0..element.index, ..ids })
        }
        (_, "ref") => {
            let around = holder?.ancestors().skip(1).filter(|above| super::contents(*above).next().is_some());
            let choice = |above: Element<'_>| Some(Choice::new(&above.value("xml:id")?).detail(above.name()));
            Values::Closed(around.filter_map(choice).collect())
        }
        _ => {
            let kind = element.value("type");
            let accepts = move |other: Element<'_>| kind.as_ref().is_none_or(|kind| meaning(other).tag() == kind);
            Values::Ids(match document_named_for(element, attribute) {
                Some(name) => Ids::new(&context.follow(file, &name)?, 0..0, accepts),
                None => Ids::new(file, near, accepts),
            })
        }
    })
}

fn sets<'s>(context: &Context, element: Element<'_>) -> Option<Values<'s>> {
    let header = header(&context.file);
    let declared = header.declarations.of_type(meaning(element).annotation_type()?);
    let names = declared.flat_map(|declaration| declaration.alias.iter().chain([&declaration.set]));
    Some(Values::Closed(names.filter(|name| !name.is_empty()).map(|name| Choice::new(name)).collect()))
}

pub(super) fn values<'s>(context: &'s Context, slot: Slot<'s>) -> Values<'s> {
    let values = match (meaning(slot.element), slot.names().1) {
        (_, attribute) if is_reference(slot.element, attribute) => references(context, slot.element, attribute),
        (Meaning::Feature, "subset") => subsets(context, slot.element),
        (_, "set") => sets(context, slot.element),
        _ => classes(context, slot),
    };
    values.unwrap_or(Values::ANY)
}

/// The declaration of `kind` as the last in `block`, in the layout of the others.
fn declaration(block: Element<'_>, kind: AnnotationType) -> Option<(usize, String)> {
    block.end_name_range()?;
    let (text, last) = (&block.sketch.text, block.children().last());
    let before = &text[..last.unwrap_or(block).range().start];
    let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
    let at = last.map_or(block.content().start, |last| last.range().end);
    Some((at, format!("{}{indent}<{}/>", line_end(text), kind.declaration())))
}

pub(super) fn admit_elements(context: &Context, parent: Element<'_>, choices: &mut Vec<Choice>) {
    if context.file.sketch.root().is_none_or(|root| meaning(root) != Meaning::Root) {
        return;
    }
    let header = header(&context.file);
    let siblings = || parent.children().take(200).filter(|other| !other.has_in_tag(context.offset));
    choices.retain_mut(|choice| {
        let (element, currency) = Meaning::named(&choice.value);
        if !header.version.takes_name(element, currency) {
            return false;
        }
        let Some(kind) = element.annotation_type() else { return true };
        match header.declarations.of_type(kind).len() {
            0 if !header.version.needs_declaration(element) => true,
            // Nobody can tell which set the user has in mind.
            0 if kind.needs_set() => false,
            0 => {
                choice.needs = header.block.and_then(|block| declaration(context.file.sketch.element(block), kind));
                choice.needs.is_some()
            }
            sets => !element.is_once_per_set() || siblings().filter(|other| meaning(*other) == element).count() < sets,
        }
    });
}

pub(super) fn admit_attributes(context: &Context, element: Element<'_>, choices: &mut Vec<Choice>) {
    let (header, meaning) = (header(&context.file), meaning(element));
    let declared = header.declaration_of(element).ok();
    let lacks_set = declared.is_some_and(|declared| header.declarations.get(declared).set.is_empty());
    choices.retain(|choice| match &*choice.value {
        "class" | "set" if lacks_set => header.version.is_before([2, 0, 0]),
        "processor" if meaning != Meaning::Annotator => header.annotators.iter().any(|(of, _)| Some(*of) == declared),
        "metadata" => context.file.sketch.named(Meaning::Submetadata.tag()).next().is_some(),
        name => !meaning.has_disused_attribute(name),
    });
}
