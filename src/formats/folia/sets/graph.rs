//! The statements of an RDF file that matter to a set, each with the span of its object.
//!
//! The RDF parsers give no positions. We know how far they have read when a statement comes out, and look for the
//! object in the stretch before that.

use hashbrown::{HashMap, HashSet};
use oxrdf::Term;
use oxrdfxml::RdfXmlParser;
use oxttl::n3::{N3Parser, N3Term};

use crate::diagnostic::{Finding, Span, rules};

rules! {
    /// A set definition is not valid Turtle, N3 or RDF/XML.
    ///
    /// The usual causes in Turtle are a missing `.`, `;` or `,` at the end of the line before, and a prefix that no
    /// `@prefix` line declares. No document can be checked against the set until this is mended.
    SYNTAX = "folia::set-syntax", Error;
}

pub(super) const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";
const FSD: &str = "http://folia.science.ru.nl/setdefinition#";
const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
/// What `<#name>` is relative to, unless the file says otherwise.
const BASE: &str = "file:///set";
/// How far back from the parser's position an object is looked for.
const REACH: usize = 2048;
/// The most text that the entities of an RDF/XML file may stand for.
const EXPANSION_LIMIT: usize = 1 << 28;

/// The object of a statement, and where it is written.
pub(super) struct Object<T> {
    pub value: T,
    pub span: Span,
}

/// What the file says about one IRI or blank node. A type is present as the span of the statement that gives it.
#[derive(Default)]
pub(super) struct Resource {
    /// The part of the IRI after the last `#` or `/`; empty for a blank node.
    pub local_name: Box<str>,
    /// Whether it is the subject of any statement.
    pub described: bool,
    pub collection: Option<Span>,
    pub concept: Option<Span>,
    pub constraint: Option<Span>,
    pub notations: Vec<Object<String>>,
    pub label: Option<String>,
    pub open: bool,
    pub empty: bool,
    pub constraint_type: Option<Object<String>>,
    /// Positions in [`Graph::resources`].
    pub members: Vec<Object<usize>>,
    pub constrains: Vec<Object<usize>>,
}

#[derive(Default)]
pub(super) struct Graph {
    /// In the order in which the file first names them.
    pub resources: Vec<Resource>,
}

impl Graph {
    /// Reads Turtle, or N3, of which Turtle is a part.
    pub fn from_turtle(text: &str) -> Result<Self, Vec<Finding>> {
        let mut collector = Collector::new(text);
        let mut parser = N3Parser::new().with_base_iri(BASE).unwrap_or_default().lenient().low_level();
        let (mut faults, mut messages, mut recovering) = (Vec::new(), HashSet::new(), false);
        let mut fed = 0;
        while !parser.is_end() {
            // The parser rereads an unfinished token for each piece, so pieces grow while no statement comes out.
            let least = (fed + (fed - collector.stretch.end).saturating_sub(REACH) / 4).min(text.len());
            let piece_end = memchr::memchr3(b'\n', b',', b';', &text.as_bytes()[least..]).map(|at| least + at + 1);
            parser.extend_from_slice(&text.as_bytes()[fed..piece_end.unwrap_or(text.len())]);
            fed = piece_end.unwrap_or(text.len());
            if piece_end.is_none() {
                parser.end();
            }
            while let Some(result) = parser.parse_next() {
                match &result {
                    // Statements inside an N3 formula are quoted, not asserted.
                    Ok(quad) if !quad.graph_name.is_default_graph() => {}
                    Ok(quad) => collector.add(&quad.subject, &quad.predicate, &quad.object, fed),
                    Err(error) if !recovering && messages.insert(error.message().to_owned()) => {
                        let place = error.location();
                        let span = visible(text, place.start.offset as usize, place.end.offset as usize);
                        faults.push(turtle_fault(text, span, error.message()));
                    }
                    Err(_) => {}
                }
                recovering = result.is_err();
            }
        }
        if faults.is_empty() { Ok(collector.graph) } else { Err(faults) }
    }

    /// Reads RDF/XML that is known to be well-formed.
    pub fn from_xml(text: &str) -> Result<Self, Vec<Finding>> {
        let fault = |span, reason: &str| {
            let finding = Finding::new(&SYNTAX, span, format!("this is not valid RDF/XML: {}", as_clause(reason)));
            vec![finding.help("mend the file, or export it again from the program that made it")]
        };
        if expansion_bound(text) > EXPANSION_LIMIT {
            return Err(fault(Span::default(), "its entities stand for too much text"));
        }
        // The text is decoded, so the encoding that the XML declaration names no longer applies.
        let start = if text.starts_with("<?xml") { text.find("?>").map_or(0, |at| at + 2) } else { 0 };
        let mut collector = Collector::new(text);
        let mut parser =
            RdfXmlParser::new().with_base_iri(BASE).unwrap_or_default().lenient().for_slice(&text[start..]);
        while let Some(result) = parser.next() {
            let read = text.floor_char_boundary(start + parser.buffer_position() as usize);
            match result {
                Ok(triple) => {
                    let subject = Term::from(triple.subject).into();
                    collector.add(&subject, &triple.predicate.into(), &triple.object.into(), read);
                }
                Err(error) => {
                    let tag = text[..read].rfind('<').unwrap_or(0);
                    return Err(fault(visible(text, tag, read), &error.to_string()));
                }
            }
        }
        Ok(collector.graph)
    }
}

fn turtle_fault(text: &str, span: Span, reason: &str) -> Finding {
    let reason = &reason.replace("of N3 statements", "of a statement");
    let before = text[..span.start as usize].trim_end_matches([' ', '\t']);
    let help = if reason.contains("has not been declared") {
        "correct the prefix, or declare it in an `@prefix` line"
    } else if before.ends_with('\n') {
        "see whether the line before lacks its closing `.`, `;` or `,`"
    } else {
        "write `subject property value .`, with `;` between properties and `,` between values"
    };
    Finding::new(&SYNTAX, span, format!("this is not valid Turtle: {}", as_clause(reason))).help(help)
}

/// A parser's message in our style. It may repeat any amount of the file.
fn as_clause(reason: &str) -> String {
    let mut characters = reason.trim_end_matches('.').chars().take_while(|c| !c.is_control()).take(160);
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}

/// An upper bound on the text that entity references stand for. The RDF/XML parser sets no limit of its own.
fn expansion_bound(text: &str) -> usize {
    let references = |part: &str| memchr::memchr_iter(b'&', part.as_bytes()).count();
    let values = text.split("<!ENTITY").skip(1).filter_map(|declaration| declaration.split('"').nth(1));
    let longest = values.fold(0_usize, |longest, value| {
        longest.max(references(value).saturating_mul(longest).saturating_add(value.len()))
    });
    longest.saturating_mul(references(text))
}

/// The last line of `text[start..end]` that is not blank, without the white space around it.
fn visible(text: &str, start: usize, end: usize) -> Span {
    let (start, end) = (text.floor_char_boundary(start.min(end)), text.ceil_char_boundary(end));
    let kept = text[start..end].trim_end();
    let line = kept.rsplit('\n').next().unwrap_or(kept).trim_start();
    Span::at((start + kept.len() - line.len()) as u64, line.len())
}

struct Collector<'a> {
    text: &'a str,
    graph: Graph,
    iris: HashMap<String, usize>,
    /// What the parser read for the latest statements.
    stretch: std::ops::Range<usize>,
}

impl<'a> Collector<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, graph: Graph::default(), iris: HashMap::new(), stretch: 0..0 }
    }

    fn add(&mut self, subject: &N3Term, predicate: &N3Term, object: &N3Term, read: usize) {
        if read != self.stretch.end {
            self.stretch = self.stretch.end..read;
        }
        let (Some(subject), N3Term::NamedNode(predicate)) = (self.resource(subject), predicate) else { return };
        self.graph.resources[subject].described = true;
        let predicate = predicate.as_str();
        let (skos, fsd) = (predicate.strip_prefix(SKOS), predicate.strip_prefix(FSD));
        match object {
            N3Term::NamedNode(class) if predicate == RDF_TYPE => {
                let (class, span) = (class.as_str(), Some(self.find(object)));
                let resource = &mut self.graph.resources[subject];
                match (class.strip_prefix(SKOS), class.strip_prefix(FSD)) {
                    (Some("Collection" | "OrderedCollection"), _) => resource.collection = span,
                    (Some("Concept"), _) => resource.concept = span,
                    (_, Some("Constraint")) => resource.constraint = span,
                    _ => {}
                }
            }
            N3Term::Literal(literal) => {
                let value = literal.value();
                let located = matches!((skos, fsd), (Some("notation"), _) | (_, Some("constraintType")))
                    .then(|| Object { value: value.to_owned(), span: self.find(object) });
                let resource = &mut self.graph.resources[subject];
                let is_true = value.eq_ignore_ascii_case("true") || value == "1";
                match (skos, fsd) {
                    (Some("notation"), _) => resource.notations.extend(located),
                    (Some("prefLabel"), _) => _ = resource.label.get_or_insert_with(|| value.to_owned()),
                    (_, Some("open")) => resource.open = is_true,
                    (_, Some("empty")) => resource.empty = is_true,
                    (_, Some("constraintType")) => resource.constraint_type = located,
                    _ => {}
                }
            }
            _ if skos == Some("member") || fsd == Some("constrain") => {
                let link = self.resource(object).map(|value| Object { value, span: self.find(object) });
                let resource = &mut self.graph.resources[subject];
                if skos.is_some() { &mut resource.members } else { &mut resource.constrains }.extend(link);
            }
            _ => {}
        }
    }

    fn resource(&mut self, term: &N3Term) -> Option<usize> {
        let (key, local_name) = match term {
            N3Term::NamedNode(node) => (node.as_str(), local_name(node.as_str())),
            N3Term::BlankNode(node) => (node.as_str(), ""),
            _ => return None,
        };
        let resources = &mut self.graph.resources;
        Some(*self.iris.entry_ref(key).or_insert_with(|| {
            resources.push(Resource { local_name: local_name.into(), ..Resource::default() });
            resources.len() - 1
        }))
    }

    /// Where `object` is written: the characters of a literal, or the local name of an IRI. If escapes hide it, the
    /// line on which it ends.
    fn find(&self, object: &N3Term) -> Span {
        let end = self.stretch.end;
        let start = self.text.ceil_char_boundary(self.stretch.start.max(end.saturating_sub(REACH)));
        let stretch = &self.text[start..end];
        let (wanted, before, after): (_, &[u8], &[u8]) = match object {
            N3Term::Literal(literal) => (literal.value(), b"\"'>", b"\"'<"),
            N3Term::NamedNode(node) => (local_name(node.as_str()), b":#/<\"'", b" \t\r\n,;.>])\"'/"),
            _ => ("", b"", b""),
        };
        let mut matches = stretch.rmatch_indices(wanted).map(|(at, _)| start + at).filter(|&at| {
            let bytes = self.text.as_bytes();
            at > 0 && before.contains(&bytes[at - 1]) && bytes.get(at + wanted.len()).is_some_and(|b| after.contains(b))
        });
        matches.next().map_or_else(|| visible(self.text, start, end), |at| Span::at(at as u64, wanted.len()))
    }
}

fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).find(|part| !part.is_empty()).unwrap_or(iri)
}
