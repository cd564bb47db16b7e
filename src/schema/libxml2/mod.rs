//! libxml2 as a second engine for XSD.
//!
//! libxml2 never sees a user's file, only a plain `copy` that names nothing but other copies. So it cannot reach the
//! network or a file that annolint would not read, and it needs to know nothing of archives, catalogs or encodings.

mod copy;
mod messages;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use libxml::error::{StructuredError, XmlErrorLevel};
use libxml::schemas::{SchemaParserContext, SchemaValidationContext};
use tempfile::TempDir;

use super::Schema;
use super::load::BROKEN_SCHEMA;
use super::matcher::ids::{DUPLICATE_ID, UNKNOWN_ID};
use super::xsd::{self, UNSUPPORTED, XSD_NAMESPACE};
use crate::diagnostic::{Finding, Findings, Severity};
use crate::source::Sources;
use crate::xml::{Attribute, Document, ReadOptions, StartTag, XML_NAMESPACE};

/// A file, and how to read it.
#[derive(Clone)]
pub(crate) struct Origin {
    pub sources: Sources,
    pub path: Arc<Path>,
    pub options: ReadOptions,
}

impl Origin {
    pub fn new(sources: &Sources, path: &Path) -> Self {
        Self { sources: sources.clone(), path: path.into(), options: ReadOptions::default() }
    }

    fn open(&self) -> io::Result<Document> {
        let opened = Document::open(&self.sources, self.path.clone(), self.options);
        opened.map_err(|_| io::Error::other("the file has changed"))
    }

    fn failure(&self, error: &io::Error) -> Finding {
        Finding::about(&UNSUPPORTED, &self.path, format!("libxml2 could not be run: {error}"))
            .help("leave out `--engine libxml2`")
            .fatal()
    }
}

impl Schema {
    /// Has libxml2 compile the schema at `path`, which this one was loaded from.
    pub fn try_libxml2(&self, path: &Path) -> Result<(), Vec<Finding>> {
        let Some(origin) = &self.xsd else {
            let fault = Finding::about(&BROKEN_SCHEMA, path, "this is not an XSD, so libxml2 cannot be the engine");
            return Err(vec![fault.help("leave out `--engine libxml2`")]);
        };
        Engine::new(origin).map_err(|error| vec![origin.failure(&error)])?.map(drop)
    }

    /// Puts the findings of libxml2 about a document in place of the matcher's, if this schema is an XSD. Those about
    /// ids stay, since libxml2 does not check them in a stream; and all stay if the document is not well-formed.
    pub fn ask_libxml2(&self, document: &Origin, alias: Option<(&str, &str)>, findings: &mut Findings) {
        let is_about =
            |finding: &Finding, area| finding.rule.area() == area && finding.file.as_ref() == Some(&document.path);
        let is_ill_formed = |finding: &Finding| is_about(finding, "xml") && finding.severity == Severity::Error;
        let Some(schema) = self.xsd.as_ref().filter(|_| !findings.as_slice().iter().any(is_ill_formed)) else { return };
        findings.retain(|finding| !is_about(finding, "schema") || [&DUPLICATE_ID, &UNKNOWN_ID].contains(&finding.rule));
        let found =
            Engine::new(schema).and_then(|engine| engine.map_or_else(Ok, |engine| engine.check(document, alias)));
        found.unwrap_or_else(|error| vec![document.failure(&error)]).into_iter().for_each(|found| findings.add(found));
    }
}

/// A schema that libxml2 has compiled. Its types cannot pass between threads, so each document gets its own.
struct Engine {
    context: SchemaValidationContext,
    folder: TempDir,
}

impl Engine {
    fn new(schema: &Origin) -> io::Result<Result<Self, Vec<Finding>>> {
        let folder = tempfile::tempdir()?;
        let mut files = Files { list: vec![schema.clone()], real_paths: vec![real_path(schema)] };
        let mut next = 0;
        while let Some(file) = files.list.get(next).cloned() {
            let rewrite = |tag: StartTag<'_>, attribute: Attribute<'_>| files.rewrite(&file, tag, attribute);
            copy::write(file.open()?, &folder.path().join(file_name(next)), rewrite)?;
            next += 1;
        }
        let mut parser = SchemaParserContext::from_file(as_text(&folder.path().join(file_name(0)))?);
        let mut errors = match SchemaValidationContext::from_parser(&mut parser) {
            Ok(context) => return Ok(Ok(Self { context, folder })),
            Err(errors) => without_warnings(errors),
        };
        let mut faults = Vec::new();
        // The first file comes last, and takes the errors that name no other.
        for (index, file) in files.list.iter().enumerate().rev() {
            let is_here = |error: &mut StructuredError| {
                index == 0 || error.filename.as_ref().is_some_and(|name| Path::new(name).ends_with(file_name(index)))
            };
            let own = errors.extract_if(.., is_here).collect();
            faults.extend(messages::findings(file.open()?, own, Some(&BROKEN_SCHEMA)));
        }
        if faults.is_empty() {
            Err(io::Error::other("it refuses the schema without a reason"))
        } else {
            Ok(Err(faults))
        }
    }

    fn check(mut self, document: &Origin, alias: Option<(&str, &str)>) -> io::Result<Vec<Finding>> {
        let path = self.folder.path().join("document.xml");
        copy::write(document.open()?, &path, |_, attribute| {
            let is_declaration = attribute.qname().prefix() == "xmlns" || attribute.qname().written() == "xmlns";
            let read_as = alias.filter(|(written, _)| is_declaration && *written == attribute.as_str());
            Some(read_as.map_or(attribute.as_str(), |(_, read_as)| read_as).to_owned())
        })?;
        match self.context.validate_file(as_text(&path)?) {
            Ok(()) => Ok(Vec::new()),
            Err(errors) => Ok(messages::findings(document.open()?, without_warnings(errors), None)),
        }
    }
}

/// The files of a schema that are known so far.
struct Files {
    list: Vec<Origin>,
    real_paths: Vec<PathBuf>,
}

impl Files {
    /// The value of an attribute in the copy of a schema file. A location names another copy, or is left out.
    fn rewrite(&mut self, file: &Origin, tag: StartTag<'_>, attribute: Attribute<'_>) -> Option<String> {
        if attribute.qname().is(XML_NAMESPACE, "base") {
            return None;
        }
        if tag.qname().namespace() != XSD_NAMESPACE || attribute.qname().local() != "schemaLocation" {
            return Some(attribute.as_str().to_owned());
        }
        let namespace = tag.attribute("", "namespace").map(|namespace| namespace.as_str().trim_ascii());
        let location = Some(attribute.as_str().trim_ascii());
        let target = match xsd::locate(&file.sources, &file.path, location, namespace)? {
            Ok(path) => Origin::new(&file.sources, &path),
            Err(_) if let Some((sources, path)) = namespace.and_then(xsd::built_in) => Origin::new(&sources, path),
            Err(_) => return None,
        };
        let real = real_path(&target);
        let index = self.real_paths.iter().position(|known| *known == real).unwrap_or_else(|| {
            self.list.push(target);
            self.real_paths.push(real);
            self.list.len() - 1
        });
        Some(file_name(index))
    }
}

fn real_path(file: &Origin) -> PathBuf {
    file.sources.storage.real_path(&file.path).unwrap_or_else(|_| file.path.to_path_buf())
}

fn file_name(index: usize) -> String {
    format!("{index}.xsd")
}

fn as_text(path: &Path) -> io::Result<&str> {
    path.to_str().ok_or_else(|| io::Error::other("the name of the temporary folder is not UTF-8"))
}

fn without_warnings(mut errors: Vec<StructuredError>) -> Vec<StructuredError> {
    errors.retain(|error| matches!(error.level, XmlErrorLevel::Error | XmlErrorLevel::Fatal));
    errors
}
