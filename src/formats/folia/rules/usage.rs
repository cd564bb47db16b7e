//! Declarations as they are written, and annotations against them.

use std::sync::Arc;

use hashbrown::HashSet;

use super::guesses::Guesses;
use crate::diagnostic::wording::{escape_markup, listed, quoted};
use crate::diagnostic::{Cause, Finding, Fix, Severity, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::{Declarations, Declared, UNDEFINED_SET, Undeclared};
use crate::formats::folia::model::frame::Frame;
use crate::formats::folia::model::header::Block;
use crate::formats::folia::model::inventory::{AnnotationType, Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::version::Version;
use crate::formats::folia::sets::{SetChecker, SetHandle};
use crate::xml::Value;

rules! {
    /// An annotation's type is not declared.
    ///
    /// From FoLiA 2.0 every type in use needs a declaration in `annotations`, even text, sentences and line breaks.
    /// Earlier versions need one for an annotation that names a set; a class without a declaration is a warning there,
    /// since only folialint refuses it. The first use of each type is reported.
    ///
    /// For `<s>`, add `<sentence-annotation/>`. `--fix` does so wherever the set is known or not needed. For an
    /// optional class, such as that of `w`, it writes the set `undefined`.
    UNDECLARED_ANNOTATION = "folia::undeclared-annotation", Error;

    /// An annotation names a set that is not declared for its type.
    ///
    /// `<pos set="brown" class="NN"/>` needs a `pos-annotation` whose `set` or `alias` is `brown`, letter for letter.
    /// Correct the name or add the declaration. The first use of each name is reported.
    UNDECLARED_SET = "folia::undeclared-set", Error;

    /// An annotation names no set, and its type is declared with several.
    ///
    /// With two `pos-annotation` declarations, nothing says which tagset `<pos class="N"/>` uses. Add the attribute
    /// `set`, or remove the declaration that is not needed.
    AMBIGUOUS_SET = "folia::ambiguous-set", Error;

    /// A declaration has no set, but its annotations have a class.
    ///
    /// A class means something only within a set. From FoLiA 2.0 this is an error for types that must have a class,
    /// such as `pos` and `lemma`. It is a warning for other types, and if the declaration is never used.
    ///
    /// Write `<pos-annotation set="tags.foliaset.xml"/>`, not `<pos-annotation/>`. An empty `set=""` on a declaration
    /// is always an error.
    MISSING_SET = "folia::missing-set", Error;

    /// An alias does not stand for exactly one set.
    ///
    /// Within an annotation type each set has at most one alias, and an alias is neither another set's alias nor its
    /// name. If two `pos-annotation` declarations both have `alias="tags"`, rename one.
    ALIAS_CLASH = "folia::alias-clash", Error;

    /// A document declares more than one set for its text.
    ///
    /// folialint allows one `text-annotation` set. Keep one, and tell kinds of text apart by class:
    /// `<t class="ocr">`.
    SEVERAL_TEXT_SETS = "folia::several-text-sets", Warning;

    /// A span holds an inline annotation, and its declaration does not allow that.
    ///
    /// `<entity><lemma class="New York"/>…</entity>` gives one lemma to a group of words. Add
    /// `groupannotations="yes"` to the `entity-annotation`, or move the annotation into a word.
    GROUP_ANNOTATIONS = "folia::group-annotations", Error;
}

/// From this many undeclared types, the document was written for a version that asks for no declarations.
const MANY_TYPES: u32 = 3;

/// What is noted of each declaration while the document is read.
struct Use {
    set: SetHandle,
    /// From 2.0: it has no set, and this has not been reported.
    lacks_set: bool,
    is_group_reported: bool,
}

/// A set of annotation types.
#[derive(Clone, Copy, Default)]
struct Types(u64);
const _: () = assert!(AnnotationType::ALL.len() <= u64::BITS as usize);

impl Types {
    fn insert(&mut self, kind: AnnotationType) {
        self.0 |= 1 << kind as u32;
    }

    fn contains(self, kind: AnnotationType) -> bool {
        self.0 >> kind as u32 & 1 != 0
    }
}

#[derive(Default)]
pub(crate) struct Usage {
    pub declarations: Declarations,
    pub sets: SetChecker,
    pub version: Version,
    uses: Vec<Use>,
    pub block: Block,
    guesses: Guesses,
    reported_types: Types,
    reported_sets: HashSet<(AnnotationType, Box<str>)>,
    /// Types whose declaration the schema has refused.
    garbled: Types,
    /// The first of each kind of layer whose type is not declared.
    undeclared_layers: Vec<(Element, Span)>,
}

impl Usage {
    /// An element in `annotations` that is no declaration may be a misspelt one.
    pub fn garbled_declaration(&mut self, tag: &Tag<'_>) {
        if let Some(kind) = AnnotationType::meant_by(tag.source.qname().local()) {
            self.garbled.insert(kind);
        }
    }

    pub fn declare(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) -> Option<Declared> {
        let (kind, _) = AnnotationType::declared_by(tag.source.qname().local())?;
        self.block.add_declaration(tag);
        let (set, empty_set) = match tag.attribute(Key::Set) {
            Some(set) if set.as_str().is_empty() => (None, Some(set)),
            set => (set.map(|set| set.value()), None),
        };
        if let Some(empty) = empty_set {
            let help = "give the address of a set definition, or remove the attribute";
            job.report(Finding::new(&MISSING_SET, empty.span(), "the declaration's `set` is empty").help(help));
        }
        let is_garbled = empty_set.is_some() || tag.misspells("set") || tag.misspells("alias");
        if is_garbled {
            self.garbled.insert(kind);
        }
        let is_modern = self.version.is_at_least([2, 0, 0]);
        let name = set.map(Value::as_str).filter(|&set| is_modern || set != UNDEFINED_SET).unwrap_or("");
        let declared = match self.declarations.declare(kind, name, tag.name_span()) {
            Ok(declared) => {
                let format = tag.named("format").map(Value::as_str);
                let without_set = if kind.standard_set().is_some() { SetHandle::NONE } else { SetHandle::UNDEFINED };
                self.uses.push(Use {
                    set: set.map_or(without_set, |set| self.sets.declare(job, set.into(), format)),
                    lacks_set: is_modern && !is_garbled && self.declarations.get(declared).set.is_empty(),
                    is_group_reported: false,
                });
                let mut same_type = self.declarations.of_type(kind);
                if let (AnnotationType::Text, 2, Some(first)) = (kind, same_type.len(), same_type.next()) {
                    let span = set.map_or(tag.name_span(), Value::span);
                    let finding = Finding::new(&SEVERAL_TEXT_SETS, span, "the text has a second set");
                    let help = "folialint allows only one; keep one set and tell the texts apart by their `class`";
                    job.report(finding.related(first.span, "the first").help(help));
                }
                declared
            }
            Err(earlier) => {
                if let Some(set) = set.filter(|_| !name.is_empty() && *self.declarations.get(earlier).set != *name) {
                    job.report(self.alias_clash(set, earlier, "is already the alias of another set"));
                }
                earlier
            }
        };
        if let Some(alias) = tag.named("alias").filter(|alias| !alias.as_str().is_empty()) {
            let is_second = self.declarations.get(declared).alias.as_deref().is_some_and(|old| old != alias.as_str());
            match self.declarations.add_alias(declared, alias.as_str()) {
                Err(other) => job.report(self.alias_clash(alias, other, "already stands for another set")),
                Ok(()) if is_second => job.report(self.alias_clash(alias, declared, "is a second alias for its set")),
                Ok(()) => {}
            }
        }
        let declaration = self.declarations.get_mut(declared);
        declaration.annotator = tag.get(Key::Annotator).map(|name| name.as_str().into());
        declaration.has_group_annotations |= tag.misspells("groupannotations")
            || tag.named("groupannotations").is_some_and(|value| matches!(value.as_str(), "yes" | "true"));
        Some(declared)
    }

    fn alias_clash(&self, name: Value<'_>, other: Declared, problem: &str) -> Finding {
        Finding::new(&ALIAS_CLASH, name.span(), format!("{} {problem}", quoted(name.as_str())))
            .related(self.declarations.get(other).span, "the other declaration")
            .help("within one annotation type, give each set one alias of its own")
    }

    /// The declaration of an annotation, if it has one.
    #[inline(always)]
    pub fn resolve(&mut self, tag: &Tag<'_>, kind: AnnotationType, job: &mut Job<'_>) -> Option<Declared> {
        match self.declarations.resolve(kind, tag.get(Key::Set).map_or("", Value::as_str)) {
            Ok(declared) => {
                if tag.has(Key::Class) && self.uses[declared as usize].lacks_set {
                    self.class_without_set(tag, declared, job);
                }
                Some(declared)
            }
            Err(why) => self.unresolved(tag, kind, why, job),
        }
    }

    /// Whether an annotation without a declaration is of the set that versions before 2.0 imply.
    pub fn is_implied(&self, tag: &Tag<'_>, kind: AnnotationType) -> bool {
        !self.version.is_at_least([2, 0, 0]) && !tag.has(Key::Set) && self.declarations.of_type(kind).len() == 0
    }

    #[inline(always)]
    pub fn set_of(&self, declared: Declared) -> SetHandle {
        self.uses[declared as usize].set
    }

    #[cold]
    fn class_without_set(&mut self, tag: &Tag<'_>, declared: Declared, job: &mut Job<'_>) {
        let Some(class) = tag.get(Key::Class).filter(|_| !tag.misspells("set")) else { return };
        self.uses[declared as usize].lacks_set = false;
        let declaration = self.declarations.get(declared);
        let message = format!("{} has a class, but its declaration has no set", tag.quoted());
        let finding = Finding::new(&MISSING_SET, class.span(), message)
            .label("a class of no set")
            .related(declaration.span, "declared without a set")
            .help(format!(
                "add `set=\"…\"` to `{}`, with the address of a set definition",
                declaration.kind.declaration()
            ));
        job.report(if tag.element.needs_class() { finding } else { finding.warning() });
    }

    /// Not cold: before 2.0 most elements come here.
    #[inline(never)]
    fn unresolved(
        &mut self,
        tag: &Tag<'_>,
        kind: AnnotationType,
        why: Undeclared,
        job: &mut Job<'_>,
    ) -> Option<Declared> {
        let set = tag.get(Key::Set).filter(|set| !set.as_str().is_empty());
        let is_modern = self.version.is_at_least([2, 0, 0]);
        if !is_modern {
            let is_implied =
                set.is_none_or(|set| set.as_str() == UNDEFINED_SET || Some(set.as_str()) == kind.standard_set());
            let is_plain = why == Undeclared::Type && !tag.has(Key::Class) && !tag.has(Key::Processor);
            if is_implied && (is_plain || kind.standard_set().is_some() && !tag.has(Key::Processor)) {
                return None;
            }
            if let Some(setless) = self.declarations.find(kind, "").filter(|_| is_implied) {
                return Some(setless);
            }
        }
        let is_reported = set.is_none() && self.reported_types.contains(kind);
        if is_reported || self.block.name.is_none() || self.garbled.contains(kind) || tag.misspells("set") {
            return None;
        }
        match (why, set) {
            // Its spans speak for a layer that names no set.
            (_, None) if tag.element.family() == Family::Layer => {
                if why == Undeclared::Type && self.undeclared_layers.iter().all(|&(layer, _)| layer != tag.element) {
                    self.undeclared_layers.push((tag.element, tag.name_span()));
                }
            }
            (Undeclared::Default, _) if job.wants(&AMBIGUOUS_SET) => job.report(self.ambiguous(tag, kind)),
            (Undeclared::Default, _) => {}
            (_, Some(set)) if !self.reported_sets.insert((kind, set.as_str().into())) => {}
            (Undeclared::Set, Some(set)) => job.report(self.undeclared_set(tag, kind, set)),
            _ => {
                self.reported_types.insert(kind);
                let name = set.map(Value::as_str);
                // From 2.0 a class needs a set, and this is the name for one that is not known.
                let has_free_class =
                    is_modern && tag.has(Key::Class) && !kind.needs_set() && kind.standard_set().is_none();
                let declared_set = name.or(has_free_class.then_some(UNDEFINED_SET));
                let finding = self.undeclared(tag.element, &tag.quoted(), tag.name_span(), declared_set);
                let is_refused = is_modern || name.is_some_and(|name| name != UNDEFINED_SET) || tag.has(Key::Processor);
                job.report(if is_refused { finding } else { finding.warning() });
            }
        }
        None
    }

    #[cold]
    fn undeclared(&self, element: Element, name: &str, span: Span, set: Option<&str>) -> Finding {
        let kind = element.annotation_type().map_or("", AnnotationType::declaration);
        let mut finding =
            Finding::new(&UNDECLARED_ANNOTATION, span, format!("{name} is used, but there is no `{kind}`"))
                .label("first used here");
        if let Some(block) = self.block.name {
            finding = finding.related(block, "not declared here");
        }
        let attribute = match set {
            Some(set) => format!(" set=\"{}\"", escape_markup(set)),
            None if element.annotation_type().is_some_and(AnnotationType::needs_set) => {
                return finding
                    .help(format!("add `<{kind} set=\"…\"/>` to `annotations`, with the address of a set definition"));
            }
            None => String::new(),
        };
        let declaration = self.block.element(kind, &attribute);
        let (span, text) = self.block.insertion(&declaration);
        let fix = Fix::certain(format!("Add `{kind}`"), span, text);
        finding.help(format!("add {} to `annotations`", quoted(&declaration))).fix(fix)
    }

    #[cold]
    fn undeclared_set(&mut self, tag: &Tag<'_>, kind: AnnotationType, set: Value<'_>) -> Finding {
        let message = format!("the set {} is not declared for {}", quoted(set.as_str()), tag.quoted());
        let names = self.declarations.of_type(kind).flat_map(|found| [Some(&*found.set), found.alias.as_deref()]);
        let finding = Finding::new(&UNDECLARED_SET, set.span(), message)
            .help(format!("use a declared set or its alias, or add another `{}` with this set", kind.declaration()));
        let meant = self.guesses.nearest(set.as_str(), names.flatten());
        self.mention_declarations(finding, kind).did_you_mean(meant)
    }

    #[cold]
    fn ambiguous(&self, tag: &Tag<'_>, kind: AnnotationType) -> Finding {
        let declared = self.declarations.of_type(kind);
        let message = format!("{} names no set, and {} are declared for it", tag.quoted(), declared.len());
        let names = declared.take(8).map(|found| found.alias.as_deref().unwrap_or(&found.set));
        let name = kind.declaration();
        let cause = Cause::in_document(format!("{} {name}", AMBIGUOUS_SET.code())).named(format!(
            "`{name}` is declared with several sets, and {{count}} annotations do not say which they use"
        ));
        let finding = Finding::new(&AMBIGUOUS_SET, tag.name_span(), message).label("of which set?").cause(cause);
        self.mention_declarations(finding, kind).help(format!("add the attribute `set`, with {}", listed(names, "or")))
    }

    fn mention_declarations(&self, finding: Finding, kind: AnnotationType) -> Finding {
        self.declarations
            .of_type(kind)
            .take(3)
            .fold(finding, |finding, found| finding.related(found.span, "declared here"))
    }

    /// Checks where an inline annotation stands.
    #[inline(always)]
    pub fn check_inline(&mut self, tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
        if let Some(span) = parent.declared.filter(|_| parent.is_span_or_role()) {
            self.group_annotation(tag, span, job);
        }
    }

    fn group_annotation(&mut self, tag: &Tag<'_>, span: Declared, job: &mut Job<'_>) {
        let (declaration, used) = (self.declarations.get(span), &mut self.uses[span as usize]);
        if !declaration.has_group_annotations && !std::mem::replace(&mut used.is_group_reported, true) {
            let kind = declaration.kind.declaration();
            let message = format!("{} stands in a span, but `{kind}` does not allow group annotations", tag.quoted());
            job.report(
                Finding::new(&GROUP_ANNOTATIONS, tag.name_span(), message)
                    .related(declaration.span, "the span's declaration")
                    .help("add `groupannotations=\"yes\"` to the declaration, or move the annotation into a word"),
            );
        }
    }

    /// Warns of what only folialint refuses, once the whole document has shown that it is no error.
    pub fn finish(&self, job: &mut Job<'_>) {
        for (declaration, used) in self.declarations.all().iter().zip(&self.uses) {
            if used.lacks_set && declaration.kind.needs_set() {
                let message = format!("`{}` has no set, but its annotations need one", declaration.kind.declaration());
                let help = "add `set=\"…\"`, or remove the declaration, which nothing uses";
                job.report(Finding::new(&MISSING_SET, declaration.span, message).help(help).warning());
            }
        }
        for &(layer, span) in &self.undeclared_layers {
            if layer.annotation_type().is_some_and(|kind| !self.reported_types.contains(kind)) {
                job.report(self.undeclared(layer, &quoted(layer.tag()), span, None).warning());
            }
        }
        if self.reported_types.0.count_ones() >= MANY_TYPES && self.version.is_at_least([2, 0, 0]) {
            let cause = Cause::in_corpus(UNDECLARED_ANNOTATION.code());
            let cause =
                Arc::new(cause.named("annotation types are used without being declared, which FoLiA demands from 2.0"));
            let is_refused = |it: &&mut Finding| *it.rule == UNDECLARED_ANNOTATION && it.severity == Severity::Error;
            for finding in job.findings_mut().iter_mut().filter(is_refused) {
                finding.cause = Some(cause.clone());
            }
        }
    }
}
