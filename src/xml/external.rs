//! External entities and DTD files. They are read whole, and only from local files.

use std::path::Path;
use std::sync::Arc;

use super::faults::{DECLARATION, unreadable};
use super::limits;
use super::markup::{check_characters, declaration, starts_declaration};
use super::origin::Origin;
use super::stored::{Misfits, declared_encoding_fault, refusal};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span};
use crate::source::Sources;

/// The text of a file, with its characters checked.
#[derive(Clone)]
pub(super) struct External {
    pub file: Arc<Path>,
    pub text: Arc<str>,
    /// Where its text declaration ends.
    pub start: usize,
}

impl External {
    /// Reads at most `room` bytes. `version` is that of the document. Each fault names its file.
    pub fn read(
        sources: &Sources,
        file: Arc<Path>,
        room: usize,
        version: &str,
        faults: &mut Vec<Finding>,
    ) -> Option<Self> {
        let mut own = Vec::new();
        let text = decode(sources, &file, room, &mut own).map_err(|fault| own.push(*fault)).ok();
        let external = text.map(|text| {
            check_characters(&text, Origin::Stored(0), &mut own);
            let start = text_declaration(&text, version, &mut own);
            Self { file: file.clone(), text: text.into(), start }
        });
        // The document itself is still read to its end.
        faults.extend(own.into_iter().map(|fault| Finding { fatal: false, ..fault.in_file(&file) }));
        external
    }
}

fn decode(sources: &Sources, file: &Path, room: usize, faults: &mut Vec<Finding>) -> Result<String, Box<Finding>> {
    let mut decoder = sources.decoder(file).map_err(|error| unreadable(file, &error))?;
    if let Some(refusal) = refusal(&decoder, file) {
        return Err(Box::new(refusal));
    }
    let (mut text, mut misfits, mut more) = (String::new(), Misfits::default(), true);
    while more {
        more = decoder.read(&mut text, 1 << 14).map_err(|error| unreadable(file, &error))?;
        misfits.take_from(&mut decoder);
        if text.len() > room {
            let subject = "the external entities of one document have";
            return Err(Box::new(limits::exceeded(Span::default(), subject, limits::EXTERNAL_LENGTH, "bytes")));
        }
    }
    faults.extend(declared_encoding_fault(decoder.detected()).into_iter().chain(misfits.finding(decoder.detected())));
    Ok(text)
}

/// Checks the text declaration, if there is one, and returns its length.
fn text_declaration(text: &str, own_version: &str, faults: &mut Vec<Finding>) -> usize {
    if !starts_declaration(text) {
        return 0;
    }
    let length = text.find('>').map_or(text.len(), |end| end + 1);
    match declaration(&text[..length], Origin::Stored(0), true).map(|declared| declared.version) {
        Ok(Some(version)) if version != "1.0" && version != own_version => {
            let message = format!("an entity in XML {} cannot be part of an XML 1.0 document", quoted(version));
            faults.push(Finding::new(&DECLARATION, Span::at(0, length), message).help("write `version=\"1.0\"`"));
        }
        Ok(_) => {}
        Err(fault) => faults.push(*fault),
    }
    length
}
