//! Documents in several files: subdocuments and stand-off documents (FoLiA 0.10.1, section 2.12).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::duplicates::{DUPLICATE_ID, duplicate};
use super::references::References;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::{Declaration, Declarations, Declared};
use crate::formats::folia::model::frame::Scope;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::nesting::may_hold;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::target::Target;
use crate::formats::folia::model::text::Texts;
use crate::source::Unresolved;
use crate::xml::{Document, Value};

rules! {
    /// A subdocument or stand-off document is missing, or cannot be used where it is named.
    ///
    /// `<external src="chapter2.xml" include="yes"/>` puts that file's content in its own place, so the file must
    /// exist, must hold structure that may stand there, and must not be included twice or include itself. A file with
    /// `external="yes"` names no further files (FoLiA 0.10.1, section 2.12).
    INVALID_EXTERNAL = "folia::invalid-external", Error;

    /// A stand-off document does not fit its main document.
    ///
    /// For `<pos-annotation set="tags" external="pos.xml"/>`, that file must have `external="yes"` on its root and the
    /// same declaration. Each structure element in it repeats, by `xml:id`, one of the main document.
    INVALID_STAND_OFF = "folia::invalid-stand-off", Error;

    /// A subdocument or stand-off document declares a type otherwise than the document that names it.
    ///
    /// The files make one document, so if both declare `pos-annotation` they must have a set in common, with the same
    /// alias and the same default annotator. Make the declarations agree.
    DECLARATION_CLASH = "folia::declaration-clash", Error;

    /// A part of a document in several files could not be checked.
    ///
    /// annolint does not download subdocuments; map the address to a local copy with `--catalog`. A file with
    /// `external="yes"` shares its ids with a main document, so its references are checked when that one is.
    EXTERNAL_UNCHECKED = "folia::external-unchecked", Unchecked;
}

#[derive(Clone, Copy)]
enum Role {
    /// With the element that it is included in.
    Subdocument(Element),
    StandOff(Declared),
}

struct Link {
    role: Role,
    address: Box<str>,
    span: Span,
}

/// What one file says about others, and what others need to know of it.
#[derive(Default)]
pub(crate) struct Links {
    /// From 1.0 these attributes are errors, and lead nowhere.
    is_enabled: bool,
    root: Span,
    /// Its `external="yes"`.
    fragment: Option<Span>,
    list: Vec<Link>,
    /// The first child of the body of each kind.
    children: Vec<(Element, Span)>,
}

impl Links {
    pub fn start_root(&mut self, tag: &Tag<'_>, is_enabled: bool) {
        (self.is_enabled, self.root) = (is_enabled, tag.name_span());
        self.fragment = tag.get(Key::External).filter(|value| value.as_str() == "yes").map(Value::span);
    }

    pub fn is_fragment(&self) -> bool {
        self.fragment.is_some()
    }

    /// Whether the file is a document by itself.
    pub fn is_alone(&self) -> bool {
        self.list.is_empty() && !self.is_fragment()
    }

    fn add(&mut self, role: Role, address: Value<'_>) {
        self.list.push(Link { role, address: address.as_str().into(), span: address.span() });
    }

    pub fn add_declaration(&mut self, tag: &Tag<'_>, declared: Option<Declared>) {
        if let (true, Some(declared), Some(address)) = (self.is_enabled, declared, tag.get(Key::External)) {
            self.add(Role::StandOff(declared), address);
        }
    }

    /// Returns whether it includes a subdocument.
    pub fn add_external(&mut self, tag: &Tag<'_>, host: Element) -> bool {
        let is_included = self.is_enabled && tag.get(Key::Include).is_some_and(|value| value.as_str() == "yes");
        tag.named("src").filter(|_| is_included).map(|address| self.add(Role::Subdocument(host), address)).is_some()
    }

    #[inline(always)]
    pub fn add_child(&mut self, tag: &Tag<'_>, parent: Element, depth: Scope) {
        if depth == 3
            && parent.family() == Family::Structure
            && tag.fit.element
            && self.children.iter().all(|it| it.0 != tag.element)
        {
            self.children.push((tag.element, tag.name_span()));
        }
    }
}

/// One file of the document.
pub(crate) struct Part {
    pub path: Arc<Path>,
    pub declarations: Declarations,
    pub references: References,
    pub texts: Texts,
    pub links: Links,
    /// Whether its version makes text faults errors.
    pub is_strict: bool,
}

/// Runs both levels over a further file. The result is `None` unless the deep rules saw all of it.
pub(crate) type Read = fn(Document, &mut Job<'_>) -> Option<Part>;

/// How a part came to be read.
#[derive(Clone, Copy)]
struct Origin {
    part: usize,
    span: Span,
    is_stand_off: bool,
}

#[derive(Default)]
struct Assembly {
    parts: Vec<Part>,
    origins: Vec<Option<Origin>>,
    by_file: HashMap<PathBuf, usize>,
    /// Whether some file could not be read, so that any id may be in it.
    has_gaps: bool,
}

/// Reads the files that a document names, and settles the references that no single file could.
pub(crate) fn check(main: Part, read: Read, job: &mut Job<'_>) {
    let mut assembly = Assembly::default();
    if !main.links.list.is_empty() {
        assembly.by_file.insert(identity(&main.path, job), 0);
    }
    assembly.parts.push(main);
    assembly.origins.push(None);
    let mut next = 0;
    while let Some(part) = assembly.parts.get_mut(next) {
        for link in std::mem::take(&mut part.links.list) {
            assembly.follow(next, &link, read, job);
        }
        next += 1;
    }
    assembly.settle(job);
}

fn identity(path: &Path, job: &Job<'_>) -> PathBuf {
    job.sources().storage.real_path(path).unwrap_or_else(|_| path.to_owned())
}

impl Assembly {
    fn follow(&mut self, from: usize, link: &Link, read: Read, job: &mut Job<'_>) {
        let (file, name) = (self.parts[from].path.clone(), quoted(&link.address));
        let fault = |problem: String| Finding::new(&INVALID_EXTERNAL, link.span, problem).in_file(&file);
        let found = job.resolve(&file, &link.address).map(|path| (identity(&path, job), path));
        let known = found.as_ref().ok().and_then(|(identity, _)| self.by_file.get(identity).copied());
        let is_stand_off = matches!(link.role, Role::StandOff(_));
        if let Some(mark) = self.parts[from].links.fragment {
            // The specification's own stand-off document repeats the declaration that names it.
            if !(is_stand_off && known == Some(from)) {
                let finding =
                    fault(format!("a file with `external=\"yes\"` cannot use {name}")).related(mark, "only a part");
                job.report(finding.help("name the file in the main document"));
            }
            return;
        }
        let to = match (found, known) {
            (Ok(_), Some(to)) if is_stand_off && self.origins[to].is_some_and(|origin| origin.is_stand_off) => to,
            (Ok(_), Some(to)) => {
                let mut above = std::iter::successors(Some(from), |&part| self.origins[part].map(|origin| origin.part));
                return job.report(match self.origins[to].filter(|_| !above.any(|part| part == to)) {
                    Some(first) => fault(format!("{name} is included twice, which repeats all its ids"))
                        .related_in(&self.parts[first.part].path, first.span, "first included here")
                        .help("include each file once"),
                    None => {
                        fault(format!("{name} would be a part of itself")).help("remove one reference of the circle")
                    }
                });
            }
            (Ok((identity, path)), None) => {
                let Some(part) = job.open(&path.into()).and_then(|document| read(document, job)) else {
                    self.has_gaps = true;
                    return;
                };
                self.by_file.insert(identity, self.parts.len());
                self.origins.push(Some(Origin { part: from, span: link.span, is_stand_off }));
                self.parts.push(part);
                clashes(&self.parts[from], &self.parts[self.parts.len() - 1], job);
                self.parts.len() - 1
            }
            (Err(why), _) => {
                self.has_gaps = true;
                return job.report(match why {
                    Unresolved::Remote | Unresolved::Outside => {
                        Finding::new(&EXTERNAL_UNCHECKED, link.span, format!("{name} was not checked: {why}"))
                            .help("map the address to a local copy with `--catalog`")
                            .in_file(&file)
                    }
                    _ => fault(format!("{name} cannot be read: {why}"))
                        .help("the address counts from this file's folder"),
                });
            }
        };
        let (main, part) = (&self.parts[from], &self.parts[to]);
        match link.role {
            Role::Subdocument(host) => check_subdocument(part, host, (&file, link.span), job),
            Role::StandOff(declared) => check_stand_off(part, main.declarations.get(declared), (&file, link.span), job),
        }
    }

    fn settle(&self, job: &mut Job<'_>) {
        let mut shared: HashMap<&str, (&Part, Target)> = HashMap::new();
        let is_stand_off = |index: usize| self.origins[index].is_some_and(|origin| origin.is_stand_off);
        let is_repeated = |index, target: &Target| is_stand_off(index) && target.element.family() == Family::Structure;
        // A document in one file needs no second table of its ids.
        for (index, part) in self.parts.iter().enumerate().filter(|_| self.parts.len() > 1) {
            for (_, id, &target) in part.references.ids.iter() {
                if is_content(target.element)
                    && !is_repeated(index, &target)
                    && let Err(taken) = shared.try_insert(id, (part, target))
                {
                    let (other, first) = *taken.entry.get();
                    let cause = Cause::in_document(format!(
                        "{} between {index} and {}",
                        DUPLICATE_ID.code(),
                        other.path.file_name().unwrap_or_default().display()
                    ));
                    let cause = cause.named("{count} ids are also used in another file of the document");
                    let finding = duplicate(id, target.span(id)).in_file(&part.path).cause(cause);
                    job.report(finding.related_in(&other.path, first.span(id), "first used here"));
                }
            }
        }
        for (index, part) in self.parts.iter().enumerate() {
            let element = |id: &str| shared.get(id).map(|(_, target)| target.element);
            if is_stand_off(index) && !self.has_gaps {
                check_repeated_structure(part, element, job);
            }
            match part.references.first_open() {
                Some(span) if index == 0 && part.links.is_fragment() => {
                    let message = "references to the main document were not checked, since this file is only a part";
                    job.report(
                        Finding::new(&EXTERNAL_UNCHECKED, span, message).help("checking the main document covers them"),
                    );
                }
                Some(_) if !self.has_gaps => {
                    let findings = part.references.settle(part.is_strict, element);
                    findings.into_iter().for_each(|finding| job.report(finding.in_file(&part.path)));
                }
                _ => {}
            }
        }
    }
}

/// Whether an element is in a file's body, and so becomes part of the whole document.
fn is_content(element: Element) -> bool {
    element.family() != Family::Header && !matches!(element, Element::Text | Element::Speech)
}

fn check_subdocument(part: &Part, host: Element, (file, link): (&Arc<Path>, Span), job: &mut Job<'_>) {
    for &(child, span) in &part.links.children {
        let (tag, place) = (child.tag(), host.tag());
        let (message, help) = match child.family() {
            Family::Inline | Family::Layer => {
                (format!("a subdocument must hold structure, not `{tag}`"), "keep annotations in a stand-off document")
            }
            _ if child == Element::Foreign || may_hold(host, child) => continue,
            _ => (
                format!("`{tag}` cannot stand in the `{place}` that includes this file"),
                "move the `external` element",
            ),
        };
        let finding = Finding::new(&INVALID_EXTERNAL, span, message).in_file(&part.path);
        job.report(finding.related_in(file, link, "included here").help(help));
    }
}

fn check_stand_off(part: &Part, wanted: &Declaration, (file, link): (&Arc<Path>, Span), job: &mut Job<'_>) {
    let mut report = |message: String, help| {
        let finding = Finding::new(&INVALID_STAND_OFF, part.links.root, message).in_file(&part.path);
        job.report(finding.related_in(file, link, "named here").help(help));
    };
    if !part.links.is_fragment() {
        report("the stand-off document is not marked as one".into(), "add `external=\"yes\"` to its root");
    }
    // With another set, the declarations clash.
    if part.declarations.of_type(wanted.kind).len() == 0 {
        let message = format!("the stand-off document has no `{}`", wanted.kind.declaration());
        report(message, "repeat the main document's declaration in it");
    }
}

fn check_repeated_structure(part: &Part, main: impl Fn(&str) -> Option<Element>, job: &mut Job<'_>) {
    let is_structure = |element: Element| element.family() == Family::Structure && is_content(element);
    let mut report = |span, message: String| {
        let help = "a stand-off document only repeats structure of its main document, with the same `xml:id`";
        job.report(Finding::new(&INVALID_STAND_OFF, span, message).in_file(&part.path).help(help));
    };
    let mut named = HashSet::new();
    for (_, id, &target) in part.references.ids.iter().filter(|(_, _, target)| is_structure(target.element)) {
        named.extend(target.node());
        if main(id) != Some(target.element) {
            report(
                target.span(id),
                format!("the main document has no `{}` with the id {}", target.element.tag(), quoted(id)),
            );
        }
    }
    for (node, _) in
        part.texts.nodes.iter().zip(0..).filter(|(node, id)| is_structure(node.element) && !named.contains(id))
    {
        report(
            node.name_span(),
            format!("`{}` has no id, so it repeats nothing of the main document", node.element.tag()),
        );
    }
}

fn clashes(main: &Part, part: &Part, job: &mut Job<'_>) {
    let (ours, theirs) = (&main.declarations, &part.declarations);
    let shared_types: HashSet<_> =
        theirs.all().iter().filter(|it| ours.find(it.kind, &it.set).is_some()).map(|it| it.kind).collect();
    for own in theirs.all() {
        let differ = |a: &Option<Box<str>>, b: &Option<Box<str>>| a.is_some() && b.is_some() && a != b;
        let same_set = ours.find(own.kind, &own.set).map(|declared| ours.get(declared));
        let same_alias =
            own.alias.as_deref().and_then(|alias| ours.find(own.kind, alias)).map(|declared| ours.get(declared));
        let (other, what) = match (same_set, same_alias, ours.of_type(own.kind).next()) {
            (_, Some(other), _) if other.set != own.set => (other, "has another set for its alias"),
            (Some(other), ..) if differ(&own.alias, &other.alias) => (other, "has another alias"),
            (Some(other), ..) if differ(&own.annotator, &other.annotator) => (other, "has another annotator"),
            (None, _, Some(other)) if !shared_types.contains(&own.kind) => (other, "has another set"),
            _ => continue,
        };
        let message = format!("`{}` {what} than in the main document", own.kind.declaration());
        let finding = Finding::new(&DECLARATION_CLASH, own.span, message).in_file(&part.path);
        job.report(
            finding.related_in(&main.path, other.span, "declared otherwise").help("make the two declarations agree"),
        );
    }
}
