//! The schemas that a document names: in `xml-model`, in `xsi:schemaLocation`, and by its DOCTYPE.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Schemas, Switches};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Run;
use crate::source::{Sources, Unresolved};
use crate::xml::asides::{Aside, Asides};
use crate::xml::chars::SPACE;
use crate::xml::{Document, DtdUse, Event, ReadOptions};

rules! {
    /// Under `--schema auto`, a document was not checked against its schema.
    ///
    /// The document names no schema, or one that is not at hand. annolint never downloads a schema: for
    /// `<?xml-model href="https://example.org/tei.rng"?>`, save a copy, and either map the address to it with
    /// `--catalog` or name it with `--schema`.
    NOT_AT_HAND = "schema::not-at-hand", Unchecked;
}

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The most schemas that one document may name.
const MOST_SCHEMAS: usize = 100;

/// A schema as a document names it.
struct Reference {
    address: String,
    span: Span,
    /// The namespace that it is for, which a catalog may map in place of the address.
    namespace: Option<String>,
    phase: Option<String>,
}

#[derive(Default)]
pub(super) struct Named {
    pub schemas: Schemas,
    /// Whether the document has a DTD to be held to.
    pub has_dtd: bool,
    pub findings: Vec<Finding>,
    pub uses: Vec<PathBuf>,
}

impl Named {
    /// In the known formats, the DOCTYPE and `xsi:schemaLocation` name the format's own schema, for which the
    /// embedded one stands in. So only `xml-model` is followed there. `given` are the schemas that it has anyway.
    pub fn by(run: &Run, path: &Arc<Path>, is_foreign: bool, given: &Schemas) -> Self {
        let mut named = Self::default();
        let options = ReadOptions { dtd: DtdUse::Internal, ..run.read_options };
        let Ok(document) = Document::open(&run.sources, path.clone(), options) else { return named };
        let root = document.root().name_span();
        let prolog = Asides::new(&run.sources, path).within(Span::new(0, document.root().span().start));
        let mut references: Vec<_> = prolog.iter().filter_map(model_reference).collect();
        if is_foreign {
            named.follow_doctype(&run.sources, &document);
            add_locations(document, &mut references);
        }
        if is_foreign && references.is_empty() && !named.has_dtd && named.findings.is_empty() && given.is_empty() {
            let finding = Finding::new(
                &NOT_AT_HAND,
                root,
                "this document names no schema, so it was checked only to be well-formed",
            );
            let finding =
                finding.help("name one with `--schema FILE`, or in the document with `<?xml-model href=\"…\"?>`");
            named.findings.push(finding.in_file(path).cause(Cause::in_corpus("schema::not-at-hand none")));
        }
        let mut files = Vec::new();
        for (index, reference) in references.iter().enumerate() {
            if index == MOST_SCHEMAS {
                named.missing(
                    path,
                    reference,
                    &format!("the document names more than {MOST_SCHEMAS} schemas"),
                    "name fewer",
                );
                break;
            }
            files.extend(named.locate(&run.sources, path, reference));
        }
        let phase = references.iter().find_map(|reference| reference.phase.clone());
        let switches = given.switches.or(&Switches { phase, embedded_rules: true, xinclude: false });
        named.load(run, &files, switches);
        named
    }

    fn follow_doctype(&mut self, sources: &Sources, document: &Document) {
        let Some(doctype) = &document.prolog().doctype else { return };
        let Some((address, span)) = doctype.system.clone() else {
            // A DOCTYPE may be there only for its entities.
            self.has_dtd = !doctype.dtd.elements.is_empty();
            return;
        };
        // The reader knows the way by a public identifier too.
        let options = ReadOptions { dtd: DtdUse::Read, ..ReadOptions::default() }.for_a_glance();
        let read = Document::open(sources, document.path().clone(), options).ok();
        let is_read =
            read.is_some_and(|read| read.prolog().doctype.as_ref().is_some_and(|doctype| doctype.dtd.unread.is_none()));
        let reference = Reference { address, span, namespace: None, phase: None };
        self.has_dtd = is_read || self.locate(sources, document.path(), &reference).is_some();
    }

    fn locate(&mut self, sources: &Sources, from: &Arc<Path>, reference: &Reference) -> Option<PathBuf> {
        let mapped = reference.namespace.as_deref().filter(|namespace| sources.catalog.lookup(namespace).is_some());
        let found = sources.resolve(from, &reference.address).or_else(|why| sources.resolve(from, mapped.ok_or(why)?));
        if let Ok(path) | Err(Unresolved::Missing(path)) = &found {
            self.uses.push(path.clone());
        }
        let unsupported =
            |path: &Path| path.extension().is_some_and(|extension| extension == "rnc" || extension == "nvdl");
        match found {
            Ok(path) if unsupported(&path) => {
                let help = "annolint reads `.rng`, `.xsd`, `.dtd` and `.sch`; `trang schema.rnc schema.rng` converts the compact syntax";
                self.missing(from, reference, "annolint does not read this kind of schema", help);
            }
            Ok(path) => return Some(path),
            Err(why) => {
                let help = "save a copy of the schema, and map this address to it with `--catalog`, or name it with `--schema FILE`";
                self.missing(from, reference, &why.to_string(), help);
            }
        }
        None
    }

    fn missing(&mut self, file: &Arc<Path>, reference: &Reference, why: &str, help: &str) {
        let message = format!("not checked against {}: {why}", quoted(&reference.address));
        if self.findings.iter().all(|known| known.message != message) {
            let cause = Cause::in_corpus(format!("{} {}", NOT_AT_HAND.code(), reference.address));
            self.findings
                .push(Finding::new(&NOT_AT_HAND, reference.span, message).help(help).in_file(file).cause(cause));
        }
    }

    fn load(&mut self, run: &Run, files: &[PathBuf], switches: Switches) {
        // Only a catalog, which is the user's own, leads beyond the limits. Such a schema may include its neighbours.
        let (own, others): (Vec<_>, Vec<_>) =
            files.iter().cloned().partition(|file| !run.sources.is_within_limits(file));
        for (files, roots) in [(others, run.sources.roots.clone()), (own, None)] {
            let key = PathBuf::from(format!("{files:?} {:?}", switches.phase));
            let sources = Sources { roots, ..run.sources.clone() };
            match &*run.cache.get(&key, || Schemas::load(&sources, &files, switches.clone())) {
                Ok(schemas) => {
                    self.schemas.add(schemas);
                    self.uses.extend(schemas.schematrons().flat_map(|rules| rules.uses.iter().cloned()));
                }
                // `--select` must not hide that the document went unchecked.
                Err(faults) => self.findings.extend(faults.iter().cloned().map(Finding::fatal)),
            }
        }
    }
}

fn model_reference(instruction: &Aside) -> Option<Reference> {
    instruction.target.as_ref().filter(|target| *target == "xml-model")?;
    let tag = quick_xml::events::BytesStart::from_content(format!("x {}", instruction.text), 1);
    let field = |name: &str| {
        let value = tag.try_get_attribute(name).ok()??.value;
        Some(quick_xml::escape::unescape(&value).ok()?.trim_matches(SPACE).to_owned())
    };
    // One that belongs to a group applies only if that group is asked for.
    if field("group").is_some_and(|group| !group.is_empty()) {
        return None;
    }
    Some(Reference { address: field("href")?, span: instruction.span, namespace: None, phase: field("phase") })
}

/// Adds the schemas that any element names in `xsi:schemaLocation` or `xsi:noNamespaceSchemaLocation`. The first for a
/// namespace counts.
fn add_locations(document: Document, references: &mut Vec<Reference>) {
    document.for_each_batch(|batch| {
        let tags = batch.events().filter_map(|event| if let Event::Start(tag) = event { Some(tag) } else { None });
        for attribute in tags.flat_map(|tag| tag.attributes()).filter(|attribute| attribute.qname().namespace() == XSI)
        {
            let words: Vec<_> = match attribute.qname().local() {
                "schemaLocation" => attribute.as_str().split_ascii_whitespace().collect(),
                "noNamespaceSchemaLocation" => vec!["", attribute.as_str().trim_matches(SPACE)],
                _ => continue,
            };
            // A lone word is taken for the address.
            for (namespace, address) in words.chunks(2).map(|pair| (pair[0], pair[pair.len() - 1])) {
                if references.len() <= MOST_SCHEMAS
                    && references.iter().all(|known| known.namespace.as_deref() != Some(namespace))
                {
                    let at = attribute.as_str().rfind(address).unwrap_or_default();
                    let span = attribute.value().span_of(at..at + address.len());
                    references.push(Reference {
                        address: address.into(),
                        span,
                        namespace: Some(namespace.into()),
                        phase: None,
                    });
                }
            }
        }
    });
}
