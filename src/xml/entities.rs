//! From the name of an entity to its text, within the limits on expansion (XML 1.0, section 4).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::dtd::{Dtd, EntityValue, ExternalId};
use super::external::External;
use super::limits;
use super::origin::Origin;
use super::reference::html_character;
use crate::diagnostic::wording::{character_name, quoted};
use crate::diagnostic::{Cause, Finding, Severity, Span, rules};
use crate::source::{Sources, Unresolved};

rules! {
    /// A reference names an entity that is not declared.
    ///
    /// XML has only `&amp;`, `&lt;`, `&gt;`, `&quot;` and `&apos;`, unless a DTD declares more. Names from HTML, such
    /// as `&nbsp;` and `&eacute;`, mean nothing in it. Write the character itself, or its number: `&#160;`.
    UNDECLARED_ENTITY = "xml::undeclared-entity", Error;

    /// An entity is used in a way that XML forbids.
    ///
    /// An entity may not refer to itself, and must hold whole elements: `<!ENTITY open "<b>">` cannot be used. In an
    /// attribute value it may neither hold `<` nor be external. Correct the entity's declaration, or write its text in
    /// place of the reference.
    ENTITY = "xml::entity", Error;

    /// An external entity or DTD was not read, so what it holds went unchecked.
    ///
    /// Such files are read only under `--schema doctype` and `--well-formed`, and only if they are local and within
    /// the project. A `--catalog` maps an address on the network to a local copy.
    UNREAD_ENTITY = "xml::unread-entity", Unchecked;

    /// A document says `standalone="yes"`, but depends on declarations outside it.
    ///
    /// A program that skips the external DTD would miss an entity or a default value, or see other white space. Remove
    /// `standalone="yes"` from the XML declaration.
    STANDALONE = "xml::standalone", Error;
}

/// What becomes of a document's DTD. Its internal subset is always read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DtdUse {
    /// Nothing external is read.
    #[default]
    Internal,
    /// Nothing external is read, and a schema that declares no entities stands in for the external subset.
    Replaced,
    /// External entities and the external subset are read.
    Read,
    /// They are read, and the validity constraints count.
    Validate,
}

/// Where a reference stands.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub dtd: &'a Dtd,
    /// Whether it is in an external markup declaration.
    pub outside_document: bool,
    pub in_attribute: bool,
}

/// What a reference to a general entity stands for.
pub(super) enum Expansion {
    /// The entity's name and its replacement text.
    Text(Arc<str>, Arc<str>),
    /// Nothing that can be had, which has been reported; perhaps this character was meant.
    Guess(Option<char>),
}

/// What the uses of entities in one document share.
pub(super) struct Expander {
    sources: Sources,
    dtd_use: DtdUse,
    pub standalone: bool,
    /// The document's version of XML, if it is not 1.0.
    pub version: String,
    /// How many references have had no text, reported or not.
    pub guesses: usize,
    /// The bytes that may still be added to the document.
    credit: usize,
    /// The offset up to which reading has earned credit.
    credited: u64,
    external_length: usize,
    files: HashMap<PathBuf, Option<External>>,
    /// The replacement text of external general entities.
    texts: HashMap<Arc<str>, Option<Arc<str>>>,
    /// The entities that have been reported in a way that need not be repeated.
    reported: HashSet<Box<str>>,
}

pub(super) fn recursion(name: &str, span: Span) -> Finding {
    Finding::new(&ENTITY, span, format!("the entity {} refers to itself", quoted(name)))
        .help("break the circle in its declaration; the rest of the file was not checked")
        .fatal()
}

pub(super) fn not_standalone(span: Span, what: &str) -> Finding {
    Finding::new(&STANDALONE, span, format!("the document says that it is standalone, but {what}"))
        .help("remove `standalone=\"yes\"` from the XML declaration")
}

/// What one use of a text counts for. A reference or a tag takes time and memory beyond its bytes.
pub(super) fn cost(text: &str) -> usize {
    128 + text.len() + 64 * memchr::memchr_iter(b'<', text.as_bytes()).count()
}

impl Expander {
    pub fn new(sources: Sources, dtd_use: DtdUse) -> Self {
        let (version, files, texts, reported) = Default::default();
        let (standalone, guesses, credit, credited, external_length) = (false, 0, limits::EXPANSION, 0, 0);
        Self {
            sources,
            dtd_use,
            standalone,
            version,
            guesses,
            credit,
            credited,
            external_length,
            files,
            texts,
            reported,
        }
    }

    pub fn validates(&self) -> bool {
        self.dtd_use == DtdUse::Validate
    }

    /// Whether the embedded schema takes the place of the external subset.
    pub fn replaces_subset(&self) -> bool {
        self.dtd_use == DtdUse::Replaced
    }

    /// Notes that the document has been read up to `offset`, which earns room for more expansion.
    pub fn advance_to(&mut self, offset: u64) {
        let read = offset.saturating_sub(self.credited).min(limits::EXPANSION as u64) as usize;
        self.credit = (self.credit + read * limits::EXPANSION_RATE).min(limits::EXPANSION.max(self.credit));
        self.credited = offset;
    }

    pub fn charge(&mut self, cost: usize, span: Span) -> Result<(), Box<Finding>> {
        self.credit = self.credit.checked_sub(cost).ok_or_else(|| limits::large_expansion(span))?;
        Ok(())
    }

    /// The general entity `name`, whose reference stands at the start of `origin`.
    pub fn expand(
        &mut self,
        name: &str,
        origin: Origin,
        context: Context<'_>,
        faults: &mut Vec<Finding>,
    ) -> Result<Expansion, Box<Finding>> {
        let span = origin.span(0..name.len() + 2);
        let Some(entity) = context.dtd.entities.get(name) else {
            self.undeclared(name, origin, context, faults);
            self.guesses += 1;
            return Ok(Expansion::Guess(html_character(name)));
        };
        if self.standalone && entity.external && !context.outside_document && self.reported.insert(name.into()) {
            faults.push(not_standalone(span, &format!("the entity {} is declared outside it", quoted(name))));
        }
        let mut misuse = |kind: &str, help: &str| {
            let place = &entity.name.place;
            limits::report(faults, || {
                let finding = Finding::new(&ENTITY, span, format!("the entity {} is {kind}", quoted(name)));
                finding.related_in(&place.file, place.span, "declared here").help(help)
            });
            None
        };
        let text = match &entity.value {
            EntityValue::Internal(text) => Some(text.clone()),
            EntityValue::Unparsed => {
                misuse("data (`NDATA`), not text", "name it in an attribute of type `ENTITY` instead")
            }
            EntityValue::External(_) if context.in_attribute => {
                misuse("external, and may not stand in an attribute value", "write its text here instead")
            }
            EntityValue::External(id) => self.external_text(&entity.name.text, id, span, faults),
        };
        let Some(text) = text else {
            self.guesses += 1;
            return Ok(Expansion::Guess(None));
        };
        self.charge(cost(&text), span)?;
        Ok(Expansion::Text(entity.name.text.clone(), text))
    }

    /// Section 4.1, "Entity Declared".
    #[cold]
    fn undeclared(&mut self, name: &str, origin: Origin, context: Context<'_>, faults: &mut Vec<Finding>) {
        let (span, written) = (origin.span(0..name.len() + 2), quoted(&format!("&{name};")));
        let may_be_elsewhere = context.dtd.open_ended && (!self.standalone || context.outside_document);
        let unread = context.dtd.unread.as_ref().filter(|_| may_be_elsewhere);
        // A lost declaration has been reported, and a fault within an entity is the same at each use.
        if context.dtd.broken || (unread.is_some() || !origin.is_stored()) && !self.reported.insert(name.into()) {
            return;
        }
        if let Some(unread) = unread {
            let finding = Finding::new(&UNREAD_ENTITY, span, format!("what {written} stands for went unchecked"))
                .related_in(&unread.file, unread.span, "this may declare it, but was not read");
            return faults.push(finding.help(self.how_to_read()));
        }
        let is_mere_validity = may_be_elsewhere && self.dtd_use == DtdUse::Read;
        limits::report(faults, || {
            let finding = Finding::new(&UNDECLARED_ENTITY, span, format!("the entity {written} is not declared"))
                .cause(Cause::in_corpus(format!("{} {name}", UNDECLARED_ENTITY.code())));
            let finding = match html_character(name) {
                Some(c) => {
                    let number = format!("&#{};", u32::from(c));
                    let help = format!("XML does not have HTML's names: write `{number}`, or the character itself");
                    origin.mend(finding.label(format!("in HTML, {}", character_name(c))).help(help), &number)
                }
                None => finding.help("write the character itself, or `&amp;` if the `&` is meant as text"),
            };
            if is_mere_validity { finding.warning() } else { finding }
        });
    }

    fn how_to_read(&self) -> &'static str {
        if self.reads_files() {
            "put the file within the project, or map its address to a local copy with `--catalog`"
        } else {
            "`--schema doctype` and `--well-formed` read external entities and DTDs"
        }
    }

    fn reads_files(&self) -> bool {
        matches!(self.dtd_use, DtdUse::Read | DtdUse::Validate)
    }

    fn external_text(
        &mut self,
        name: &Arc<str>,
        id: &ExternalId,
        span: Span,
        faults: &mut Vec<Finding>,
    ) -> Option<Arc<str>> {
        if let Some(known) = self.texts.get(name) {
            return known.clone();
        }
        let unread = |reason: &str, help| {
            let message = format!("the external entity {} was not read{reason}", quoted(name));
            Finding::new(&UNREAD_ENTITY, span, message).label("its content went unchecked").help(help)
        };
        let loaded = match self.reads_files().then(|| self.load(id, faults)) {
            Some(Ok(loaded)) => loaded,
            failure => {
                let reason = failure.and_then(Result::err).map_or_else(String::new, |reason| format!(": {reason}"));
                faults.push(unread(&reason, self.how_to_read()));
                None
            }
        };
        let text =
            loaded.map(|loaded| Arc::from(loaded.text[loaded.start..].replace("\r\n", "\n").replace('\r', "\n")));
        self.texts.insert(name.clone(), text.clone());
        text
    }

    /// The external subset or an external parameter entity. Leaving it unread is no fault if files are not read at all.
    pub fn load_declarations(&mut self, id: &ExternalId, faults: &mut Vec<Finding>) -> Option<External> {
        let reason = match self.reads_files().then(|| self.load(id, faults))? {
            Ok(loaded) => return loaded,
            Err(reason) => reason,
        };
        if self.reported.insert(format!("%{}", id.system.text).into()) {
            let message = format!("the DTD {} cannot be read: {reason}", quoted(&id.system.text));
            let finding = id.system.place.finding(&UNREAD_ENTITY, message).help(self.how_to_read());
            faults.push(if self.validates() { Finding { severity: Severity::Error, ..finding } } else { finding });
        }
        None
    }

    fn load(&mut self, id: &ExternalId, faults: &mut Vec<Finding>) -> Result<Option<External>, Unresolved> {
        let path = self.sources.resolve_external(&id.system.place.file, id.public.as_deref(), &id.system.text)?;
        Ok(self.read(&path, faults))
    }

    /// The text of a file. Its faults are reported once, and its first use is no expansion.
    pub fn read(&mut self, path: &Path, faults: &mut Vec<Finding>) -> Option<External> {
        if let Some(known) = self.files.get(path) {
            return known.clone();
        }
        let room = limits::EXTERNAL_LENGTH - self.external_length;
        let external = External::read(&self.sources, path.into(), room, &self.version, faults);
        if let Some(External { text, .. }) = &external {
            self.external_length += text.len();
            self.credit = self.credit.saturating_add(cost(text));
        }
        self.files.insert(path.to_owned(), external.clone());
        external
    }
}
