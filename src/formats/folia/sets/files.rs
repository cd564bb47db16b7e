//! Set files: telling their syntax by their content, reading them, and checking them by themselves.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::definition::SetDefinition;
use super::graph::{Graph, SKOS, SYNTAX};
use super::soundness::{Reading, Unreadable};
use super::{legacy, skos};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::formats::Job;
use crate::formats::sets::SIZE_LIMIT;
use crate::schema::{Embedded, MatchOptions};
use crate::source::Sources;
use crate::xml::{Document, Event, ReadOptions, Tree, XML_NAMESPACE};

pub(crate) static SCHEMA: Embedded =
    Embedded::auxiliary(&[("set.rng", include_str!("../../../../schemas/folia/set.rng"))]);

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// How many events of an XML file are looked at to tell whether it is a set.
const LOOK_AHEAD: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    /// FoLiA's own XML, in this namespace.
    Legacy(&'static str),
    RdfXml,
    Turtle,
}

/// Whether an XML document may be a set definition.
pub(crate) fn recognise(document: &mut Document) -> bool {
    let Some(syntax) = xml_syntax(document) else { return false };
    let mut seen = 0;
    let answer = document.look_ahead(|event| {
        seen += 1;
        let Event::Start(tag) = event else { return None };
        let is_evidence = match syntax {
            // Other vocabularies have a root `set` too.
            Syntax::Legacy("") if seen == 1 => {
                let set_type = tag.attribute("", "type").and_then(|it| legacy::set_type(it.as_str()));
                set_type.is_some() && tag.attribute(XML_NAMESPACE, "id").is_some()
            }
            Syntax::Legacy("") => {
                ["class", "subset"].contains(&tag.qname().written()) && tag.attribute(XML_NAMESPACE, "id").is_some()
            }
            Syntax::Legacy(_) => true,
            _ => tag.declarations().any(|declaration| declaration.as_str() == SKOS),
        };
        (is_evidence || seen > LOOK_AHEAD).then_some(is_evidence)
    });
    answer == Some(true)
}

fn xml_syntax(document: &Document) -> Option<Syntax> {
    let root = document.root().qname();
    match (root.namespace(), root.local()) {
        (RDF | SKOS, _) => Some(Syntax::RdfXml),
        (namespace, "set") => legacy::NAMESPACES.into_iter().find(|known| *known == namespace).map(Syntax::Legacy),
        _ => None,
    }
}

/// Whether a file that starts with these bytes may be Turtle, N3 or N-Triples.
pub(crate) fn looks_like_turtle(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let Some(first) = lines.find(|line| !line.starts_with(b"#")) else {
        // A licence may fill all that we get to see.
        return head.len() >= 1000 && head.trim_ascii().starts_with(b"#");
    };
    let starts: [&[u8]; 10] =
        [b"@prefix", b"@base", b"prefix ", b"base <", b"<http:/", b"<https:/", b"<urn:", b"<#", b"<>", b"_:"];
    starts.iter().any(|start| first.get(..start.len()).is_some_and(|written| written.eq_ignore_ascii_case(start)))
}

fn is_turtle(sources: &Sources, path: &Path) -> bool {
    sources.decoder(path).is_ok_and(|decoder| looks_like_turtle(decoder.head()))
}

fn bounded_text(sources: &Sources, path: &Path) -> Result<String, String> {
    let measure = |file: Box<dyn Read + Send>| io::copy(&mut file.take(SIZE_LIMIT as u64 + 1), &mut io::sink());
    match sources.storage.open(path).and_then(measure) {
        Ok(size) if size > SIZE_LIMIT as u64 => Err(format!("it is larger than {} MB", SIZE_LIMIT >> 20)),
        measured => measured.and_then(|_| sources.read_text(path)).map_err(|error| error.to_string()),
    }
}

/// Reads a set for documents to be checked against.
pub(crate) fn read(sources: &Sources, path: &Arc<Path>) -> Result<SetDefinition, Unreadable> {
    let unreadable = |reason| Unreadable { reason, span: None };
    let text = bounded_text(sources, path).map_err(unreadable)?;
    let start = text.trim_start();
    let starts_with = |tag: &str| start.get(..tag.len()).is_some_and(|written| written.eq_ignore_ascii_case(tag));
    let syntax = if looks_like_turtle(text.as_bytes()) {
        Syntax::Turtle
    } else if start.is_empty() {
        return Err(unreadable("it is empty".to_owned()));
    } else if starts_with("<!doctype html") || starts_with("<html") {
        return Err(unreadable("it is a web page, not a set definition".to_owned()));
    } else if !starts_with("<") {
        return Err(unreadable("it is neither XML nor Turtle".to_owned()));
    } else {
        let document = match Document::open(sources, path.clone(), ReadOptions::default()) {
            Ok(document) => document,
            Err(faults) => return Reading::failed(faults).definition,
        };
        let root = quoted(document.root().qname().written());
        xml_syntax(&document).ok_or_else(|| unreadable(format!("its root {root} is not that of a set definition")))?
    };
    let reading = match syntax {
        Syntax::Legacy(_) => Tree::read(sources, path).map(|tree| legacy::read(&tree)),
        Syntax::RdfXml => {
            Tree::read(sources, path).and_then(|_| Graph::from_xml(&text)).map(|graph| skos::read(path, &graph))
        }
        Syntax::Turtle => Graph::from_turtle(&text).map(|graph| skos::read(path, &graph)),
    };
    let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
    reading.unwrap_or_else(Reading::failed).definition.map(|set| SetDefinition { line_ends, ..set })
}

/// Opens the file to check. If it is a set definition, or other RDF, it is dealt with here.
pub(crate) fn open_unless_set(job: &mut Job<'_>, path: &Arc<Path>) -> Option<Document> {
    if is_turtle(job.sources(), path) {
        job.note_auxiliary();
        check_turtle(job, path);
        return None;
    }
    let document = job.open(path)?;
    match xml_syntax(&document) {
        None => return Some(document),
        Some(Syntax::Legacy(namespace)) => check_legacy(job, document, namespace),
        Some(_) => check_rdf_xml(job, document),
    }
    job.note_auxiliary();
    None
}

fn check_legacy(job: &mut Job<'_>, document: Document, namespace: &'static str) {
    let path = document.path().clone();
    let current = legacy::NAMESPACES[0];
    let options = MatchOptions { alias: (namespace != current).then_some((namespace, current)), ..Default::default() };
    // What keeps the tree from being read has been reported by the pass before it.
    if job.validate_with(document, &SCHEMA, options, &mut ())
        && let Ok(tree) = Tree::read(job.sources(), &path)
    {
        report(job, legacy::read(&tree).flaws);
    }
}

fn check_rdf_xml(job: &mut Job<'_>, document: Document) {
    let path = document.path().clone();
    let Some(text) = text_of_rdf_set(job.sources(), &path) else {
        // Like all foreign XML, it must be well-formed only if its name promises that.
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")) {
            job.validate_foreign(document);
        }
        return job.disown();
    };
    match Tree::read(job.sources(), &path) {
        Ok(_) => check_graph(job, &path, Graph::from_xml(&text)),
        Err(faults) => report(job, faults),
    }
}

fn check_turtle(job: &mut Job<'_>, path: &Arc<Path>) {
    let Some(text) = text_of_rdf_set(job.sources(), path).filter(|text| looks_like_turtle(text.as_bytes())) else {
        return job.disown();
    };
    if let Ok(mut decoder) = job.sources().decoder(path)
        && decoder.read(&mut String::new(), text.len() + 4).is_ok()
        && let Some(bad) = decoder.bad_bytes.first()
    {
        let finding = Finding::new(&SYNTAX, bad.span, "this is not valid Turtle: the file is not in UTF-8");
        job.report(finding.label(format!("the byte 0x{:02X}", bad.byte)).help("save the file as UTF-8"));
    }
    check_graph(job, path, Graph::from_turtle(&text));
}

/// The text of an RDF file, if it is meant as a set. Words must tell, because the file may be too broken to parse.
fn text_of_rdf_set(sources: &Sources, path: &Path) -> Option<String> {
    let text = bounded_text(sources, path).ok()?;
    let says_so = (text.contains("folia.science.ru.nl/setdefinition") && text.contains(SKOS))
        || path.file_name().is_some_and(|name| name.to_string_lossy().contains("foliaset"));
    // A thesaurus has a concept scheme, which a set never has.
    let is_like_one =
        [SKOS, "Collection", "notation"].iter().all(|word| text.contains(word)) && !text.contains("ConceptScheme");
    (says_so || is_like_one).then_some(text)
}

fn check_graph(job: &mut Job<'_>, path: &Arc<Path>, graph: Result<Graph, Vec<Finding>>) {
    match graph {
        Err(faults) => report(job, faults),
        Ok(graph) if job.is_deep() => report(job, skos::read(path, &graph).flaws),
        Ok(_) => {}
    }
}

fn report(job: &mut Job<'_>, flaws: Vec<Finding>) {
    flaws.into_iter().for_each(|flaw| job.report(flaw));
}
