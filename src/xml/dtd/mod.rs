//! Document type definitions: both subsets, with parameter entities and conditional sections.

mod attributes;
mod cursor;
mod elements;
mod entities;
mod model;
mod subset;
mod validity;

use std::path::Path;
use std::sync::Arc;

use cursor::{Frame, Parsed, Parser};
pub(crate) use model::{
    Attribute, AttributeList, AttributeType, Content, Dtd, Element, Entity, EntityValue, ExternalId, Occurs, Particle,
    Place, Presence, Term, Word,
};

use super::entities::{DtdUse, Expander};
use super::external::External;
use super::markup::check_characters;
use super::origin::Origin;
use crate::diagnostic::{Finding, Severity, Span, rules};
use crate::source::Sources;

rules! {
    /// A DOCTYPE or a DTD is not written as XML demands.
    ///
    /// In `<!ELEMENT s (w, pc | gap)>`, for example, one group mixes `,` and `|`; it must be `(w, (pc | gap))`. Correct
    /// the declaration. Nothing is validated against a DTD with such a fault.
    MALFORMED_DTD = "xml::malformed-dtd", Error;

    /// The declarations of a DTD break a validity constraint of XML.
    ///
    /// Examples are an element that is declared twice, two `ID` attributes on one element, and a default value that is
    /// not among those listed. This is checked only for a DTD that documents are validated against. Correct the DTD.
    INVALID_DTD = "schema::invalid-dtd", Error;

    /// A document has no DOCTYPE to be validated against.
    ///
    /// `--schema doctype` holds each document to the DTD that it names or contains. Add a line such as
    /// `<!DOCTYPE corpus SYSTEM "corpus.dtd">` before the root element, or name the DTD with `--schema corpus.dtd`.
    NO_DOCTYPE = "schema::no-doctype", Error;
}

/// A document type declaration.
#[derive(Clone, Debug)]
pub(crate) struct Doctype {
    /// From `<!DOCTYPE` to `>`.
    pub span: Span,
    pub root: String,
    /// The address of the DTD, and where it is written.
    pub system: Option<(String, Span)>,
    pub dtd: Arc<Dtd>,
}

impl Dtd {
    /// Reads a DTD file, or gives all its faults. Each names its file.
    pub fn read(sources: &Sources, path: &Path) -> Result<Self, Vec<Finding>> {
        let (mut expander, mut faults) = (Expander::new(sources.clone(), DtdUse::Validate), Vec::new());
        let Some(text) = expander.read(path, &mut faults) else { return Err(faults) };
        let mut parser = Parser::new(Frame::of_file(text), &mut expander, &mut faults);
        parser.dtd.open_ended = true;
        match parser.declarations().map(|()| parser.finish()) {
            Ok(dtd) if faults.iter().all(|fault| fault.severity != Severity::Error) => return Ok(dtd),
            Ok(_) => {}
            Err(fault) => faults.push(*fault),
        }
        Err(faults)
    }
}

impl Doctype {
    /// Reads the declaration that `text` starts with, which is at `start` in `file`. The error ends all reading.
    pub(super) fn parse(
        text: &str,
        start: u64,
        file: &Arc<Path>,
        expander: &mut Expander,
        faults: &mut Vec<Finding>,
    ) -> Parsed<Self> {
        let own = Frame::of_file(External { file: file.clone(), text: text.into(), start: "<!DOCTYPE".len() });
        let origin = Origin::Stored(start);
        let mut parser = Parser::new(Frame { origin, external: false, ..own }, expander, faults);
        parser.space()?;
        let root = parser.name("the name of the root element")?.text.to_string();
        let subset = if parser.skip_space()? { parser.external_id()? } else { None };
        parser.dtd.open_ended = subset.is_some();
        parser.skip_space()?;
        if parser.eat("[") {
            parser.declarations()?;
            if let Err(fault) = parser.expect("]") {
                // After a fault in a declaration, the end was missed because of that fault.
                return Err(parser.faults.pop_if(|_| parser.dtd.broken).map_or(fault, Box::new));
            }
            parser.skip_space()?;
        }
        if !parser.eat(">") {
            let help = "write it as `<!DOCTYPE root SYSTEM \"file.dtd\">`, or with declarations between `[` and `]`";
            return Err(Box::new(parser.expected("`>`").help(help)));
        }
        let length = parser.top.at;
        check_characters(&text[..length], origin, parser.faults);
        if let Some(id) = subset.as_ref().filter(|_| !parser.expander.replaces_subset())
            && let Some(frame) = parser.load(id, &id.system.place)
        {
            parser.top = frame;
            parser.declarations()?;
        }
        let system = subset.map(|id| (id.system.text.to_string(), id.system.place.span));
        Ok(Self { span: origin.span(0..length), root, system, dtd: Arc::new(parser.finish()) })
    }
}
