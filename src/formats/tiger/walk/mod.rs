//! Follows the events of one file, and hands each part to its rules.

mod carriers;

use crate::diagnostic::Span;
use crate::formats::tiger::facts::Teller;
use crate::formats::tiger::model::declarations::{Domain, Mark, Scope, label_name};
use crate::formats::tiger::model::dialect::{Dialect, Variant};
use crate::formats::tiger::model::ids::Holder;
use crate::formats::tiger::model::names::{Element, Field};
use crate::formats::tiger::model::pointer::Purpose;
use crate::formats::tiger::rules::external::{self, External};
use crate::formats::tiger::rules::features::Features;
use crate::formats::tiger::rules::header::Header;
use crate::formats::tiger::rules::ids;
use crate::formats::tiger::rules::pointers::Pointers;
use crate::formats::tiger::rules::standoff::Standoff;
use crate::formats::tiger::rules::structure::{self, Parts};
use crate::formats::{Job, Rules};
use crate::schema::Fit;
use crate::xml::{Attribute, Document, EndTag, Id, NameMap, StartTag, Text};

/// Why a file is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// For its own sake.
    Checked,
    /// Another file names it. The files that it names in turn are left to the caller, lest a chain fill the stack.
    Named,
}

pub(super) struct Walk<'s> {
    dialect: Dialect,
    role: Role,
    elements: NameMap<Element>,
    fields: NameMap<Field>,
    open: Vec<Element>,
    corpora: Vec<(Parts, Mark)>,
    scope: &'s mut Scope,
    /// The names of TIGER-XML's labels of primary and secondary edges.
    labels: [Id; 2],
    /// The head being read; for a named file, all that it declares.
    pub header: Header,
    /// The TIGER-XML subcorpora that stand in other files.
    pub subcorpora: Vec<External>,
    features: Features,
    /// The features of the latest TIGER-XML node.
    present: Vec<Id>,
    pointers: Pointers,
    standoff: Standoff,
    /// The id of the open node.
    node: Option<Id>,
    /// The name of the open nonterminal, until it has a child.
    childless: Option<Span>,
    has_salsa: bool,
    /// `None` unless a sink listens.
    teller: Option<Box<Teller>>,
    /// Whether the file was read to its end.
    pub is_whole: bool,
}

impl<'s> Walk<'s> {
    /// Checks a file and, if `tells`, tells its facts.
    pub fn run(
        document: Document,
        variant: Variant,
        role: Role,
        tells: bool,
        scope: &'s mut Scope,
        job: &mut Job<'_>,
    ) -> Self {
        let (dialect, path) = (variant.dialect, document.path().clone());
        let mut walk = Self {
            dialect,
            role,
            elements: NameMap::default(),
            fields: NameMap::default(),
            open: Vec::new(),
            corpora: Vec::new(),
            labels: [false, true].map(|is_secondary| scope.name(label_name(is_secondary))),
            scope,
            header: Header::default(),
            subcorpora: Vec::new(),
            features: Features::new(dialect),
            present: Vec::new(),
            pointers: Pointers::new(dialect),
            standoff: Standoff::default(),
            node: None,
            childless: None,
            has_salsa: false,
            teller: tells.then(|| Box::new(Teller::new(path.clone()))),
            is_whole: false,
        };
        walk.features.expect_declared(walk.scope);
        walk.is_whole = job.validate_with(document, variant.schema, variant.options, &mut walk);
        walk.header.is_partial |= !walk.is_whole;
        if let Some(teller) = &mut walk.teller {
            teller.finish(&walk.pointers, job);
        }
        let has_ended = walk.open.is_empty();
        job.in_file(&path, |job| {
            walk.pointers.finish(has_ended, job);
            walk.standoff.finish(job);
        });
        walk
    }

    #[inline(always)]
    fn field(&mut self, attribute: Attribute<'_>) -> Field {
        self.fields.get(attribute.name(), || Field::named(attribute.qname(), self.dialect, self.scope))
    }

    /// Says that the open node has a fault which leaves open whether it reaches a terminal.
    #[cold]
    fn anchor_node(&mut self) {
        if let Some(node) = self.node.filter(|_| self.dialect != Dialect::TigerXml) {
            self.pointers.set_holder(node, Holder::Anchored);
        }
    }

    /// Every element but the nodes and edges. Returns what it counts as.
    #[inline(never)]
    fn start_other(
        &mut self,
        element: Element,
        parent: Option<Element>,
        tag: StartTag<'_>,
        fit: Fit,
        job: &mut Job<'_>,
    ) -> Element {
        let value = |name| tag.attribute("", name).map(Attribute::value);
        // A misspelt root still holds the head and the body.
        let element = if (element, parent) == (Element::Unknown, None) { Element::Corpus } else { element };
        if element == Element::Graph {
            self.pointers.start_graph(job);
        }
        if let Some(id) = tag.attributes().find(|&attribute| self.field(attribute) == Field::Id) {
            self.pointers.add_id(id.value(), element, fit.element || parent.is_none(), job);
        } else if !fit.content
            && let Some(id) = tag.attribute("", "id")
        {
            ids::explain_plain_id(id, job);
        }
        if parent.is_none() {
            self.start_root(element, tag, job);
        }
        if let (Some(Element::Corpus | Element::Subcorpus), Some((parts, _))) = (parent, self.corpora.last_mut()) {
            parts.has_head |= matches!(element, Element::Head | Element::Unknown);
            parts.has_body |= !matches!(element, Element::Head | Element::Subcorpus);
        }
        let is_early = self.dialect == Dialect::TigerXml;
        match (element, parent) {
            (Element::Graph | Element::Match | Element::Variable, _) => {
                if let Some(node) = element.pointer(self.dialect).and_then(|(name, _)| value(name)) {
                    self.pointers.add(
                        node,
                        if element == Element::Graph { Purpose::Root } else { Purpose::Edge },
                        None,
                    );
                }
            }
            (Element::Subcorpus, _) if is_early => {
                self.subcorpora.extend(value("external").map(|file| External::new("subcorpus", file, job)));
            }
            (Element::Corpus | Element::Subcorpus, _) if !is_early => {
                let parts = Parts { name: tag.name_span(), has_head: false, has_body: false };
                self.corpora.push((parts, self.scope.mark()));
                if let Some(finding) = structure::subcorpus_version(tag).filter(|_| element == Element::Subcorpus) {
                    job.report(finding);
                }
            }
            (Element::Head, _) if is_early => {
                self.header.externals.extend(value("external").map(|file| External::new("head", file, job)));
            }
            (Element::External, Some(holder)) => {
                let root = if holder == Element::Meta { "meta" } else { "annotation" };
                self.header.is_partial |= root == "annotation" && value("corresp").is_none();
                self.header.externals.extend(value("corresp").map(|file| External::new(root, file, job)));
            }
            (Element::Feature | Element::Labels { .. }, _) | (Element::Unknown, Some(Element::Annotation)) => {
                let is_declared = self.header.start_feature(element, tag, self.dialect, job);
                return if is_declared { Element::Feature } else { Element::Inert };
            }
            (Element::Value | Element::Unknown, Some(Element::Feature)) => self.header.add_value(tag, job),
            (Element::Salsa, _) => self.note_salsa(tag.name_span(), job),
            (Element::Unknown, _) => {
                self.pointers.spoil_graph();
                self.anchor_node();
            }
            _ => {}
        }
        element
    }

    #[inline(never)]
    fn tell_start(&mut self, element: Element, tag: StartTag<'_>, job: &mut Job<'_>) {
        let Self { teller: Some(teller), fields, dialect, scope, .. } = self else { return };
        let mut field = |it: Attribute<'_>| fields.get(it.name(), || Field::named(it.qname(), *dialect, scope));
        match (element, element.domain()) {
            (_, Some(Domain::Edge)) => teller.start_edge(tag, field),
            (_, Some(domain)) => teller.start_node(tag, domain, &self.pointers, field, job),
            (Element::Segment, _) => {
                teller.start_sentence(tag, tag.attributes().find(|&it| field(it) == Field::Id), job)
            }
            // The metadata of a subcorpus is not that of the document.
            _ if self.open.last() == Some(&Element::Meta) && self.corpora.len() <= 1 => teller.start_meta_field(tag),
            _ => {}
        }
    }

    fn start_root(&mut self, element: Element, root: StartTag<'_>, job: &mut Job<'_>) {
        if let Some(name) = root.attribute("", "corpusname").filter(|_| self.dialect == Dialect::TigerXml) {
            self.note_salsa(name.name_span(), job);
        }
        let is_excerpt = match element {
            Element::Subcorpus | Element::Body | Element::Segment | Element::Feature => true,
            Element::Head => self.dialect != Dialect::TigerXml,
            Element::Annotation => self.dialect == Dialect::TigerXml,
            _ => false,
        };
        if is_excerpt && self.role == Role::Checked {
            self.scope.is_partial = true;
            // Only TIGER-XML can name a subcorpus in another file, which is then checked in full through its corpus.
            if element == Element::Subcorpus && self.dialect == Dialect::TigerXml {
                job.report_unless_used(structure::fragment(root));
            } else {
                job.report(structure::fragment(root));
            }
        }
    }

    fn note_salsa(&mut self, sign: Span, job: &mut Job<'_>) {
        if !std::mem::replace(&mut self.has_salsa, true) {
            job.report(structure::salsa(sign));
        }
    }

    /// Reads the files that the head names, and puts all its declarations in force.
    fn commit_header(&mut self, job: &mut Job<'_>) {
        let mut header = std::mem::take(&mut self.header);
        if self.role == Role::Named {
            return self.header = header;
        }
        let externals = std::mem::take(&mut header.externals);
        let tells = self.teller.is_some() && self.corpora.len() <= 1;
        let is_whole = external::follow(externals, self.dialect, job, |document, variant, job| {
            let mut part = Walk::run(document, variant, Role::Named, tells, &mut Scope::default(), job).header;
            header.declarations.append(&mut part.declarations);
            header.is_partial |= part.is_partial;
            part.externals
        });
        header.is_partial |= !is_whole;
        header.commit(self.scope, job);
        if self.dialect == Dialect::TigerXml {
            self.features.expect_declared(self.scope);
        }
    }

    #[inline(never)]
    fn end_other(&mut self, element: Element, fit: Fit, job: &mut Job<'_>) {
        match element {
            Element::Graph => self.pointers.end_graph(fit.content, job),
            Element::Corpus | Element::Subcorpus => {
                if let Some((parts, mark)) = self.corpora.pop() {
                    parts.fault().into_iter().for_each(|finding| job.report(finding));
                    self.scope.go_back(mark);
                }
            }
            _ => {}
        }
        // A misspelt or missing `head` still holds the declarations.
        let is_part = matches!(self.open.last(), None | Some(Element::Corpus | Element::Subcorpus));
        if is_part && !self.header.is_empty() {
            self.commit_header(job);
        }
    }
}

impl Rules for Walk<'_> {
    #[inline]
    fn start(&mut self, tag: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        let parent = self.open.last().copied();
        let mut element = self.elements.get(tag.name(), || Element::named(tag.qname().local(), self.dialect));
        self.childless = None;
        if !fit.element {
            self.pointers.note_refused(tag.name_span());
        }
        match element.domain() {
            _ if parent == Some(Element::Salsa) => element = Element::Salsa,
            Some(domain) => self.start_carrier(element, domain, tag, fit, job),
            None => element = self.start_other(element, parent, tag, fit, job),
        }
        if self.teller.is_some() {
            self.tell_start(element, tag, job);
        }
        self.open.push(element);
    }

    #[inline]
    fn text(&mut self, text: Text<'_>, job: &mut Job<'_>) {
        if let Some(teller) = &mut self.teller {
            teller.text(text, job);
        }
    }

    #[inline]
    fn end(&mut self, _tag: EndTag<'_>, fit: Fit, job: &mut Job<'_>) {
        if let Some(teller) = &mut self.teller
            && let Some(&element) = self.open.last()
        {
            teller.end(element, &self.pointers, job);
        }
        match self.open.pop() {
            Some(Element::Terminal | Element::Edge) | None => {}
            Some(Element::Nonterminal) => {
                if let Some(name) = self.childless.take() {
                    structure::report_nonterminal_without_edge(name, job);
                    self.anchor_node();
                }
                if !fit.content {
                    self.pointers.spoil_graph();
                }
            }
            Some(element) => self.end_other(element, fit, job),
        }
    }
}
