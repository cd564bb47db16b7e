//! Gathers the files of a schema through its includes, imports and redefines (XSD part 1, section 4.2).

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use xsd_parser::models::schema::Schemas;

use super::UNSUPPORTED;
use super::{XSD_NAMESPACE, model, syntax};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::schema::load::BROKEN_SCHEMA;
use crate::source::{Overlay, Sources, Unresolved};
use crate::xml::{Element, Tree, XML_NAMESPACE};

const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";

/// The longest chain of files that include or import each other.
const INCLUDE_LIMIT: usize = 64;

/// A file of the schema. One without a target namespace counts once for each namespace that includes it.
pub(super) struct Document {
    pub tree: Tree,
    pub model: Schemas,
    /// Its target namespace, or that of the file that includes it.
    pub namespace: String,
}

/// A file that another one names.
struct Request {
    path: PathBuf,
    depth: usize,
    /// The namespace that it must have, and the fault to finish if it has another.
    wanted: Option<(String, Finding)>,
    /// Whether it may have none.
    included: bool,
}

struct Gathering<'a> {
    sources: &'a Sources,
    documents: Vec<Document>,
    pending: VecDeque<Request>,
    seen: HashSet<(PathBuf, String)>,
    faults: Vec<Finding>,
    /// Imports that lead to no file. They do no harm if another file has their namespace.
    lost_imports: Vec<(String, Finding)>,
    uses_xml_namespace: bool,
}

/// What becomes of a further file that is imported for a namespace which has one (section 4.2.3 leaves it open).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SecondImport {
    Read,
    Skip,
}

/// The files at `paths` and all that they lead to, each after the first file that names it.
pub(super) fn gather(
    sources: &Sources,
    paths: &[&Path],
    second_import: SecondImport,
) -> Result<Vec<Document>, Vec<Finding>> {
    let mut gathering = Gathering {
        sources,
        documents: Vec::new(),
        pending: paths
            .iter()
            .map(|&path| Request { path: path.into(), depth: 0, wanted: None, included: false })
            .collect(),
        seen: HashSet::new(),
        faults: Vec::new(),
        lost_imports: Vec::new(),
        uses_xml_namespace: false,
    };
    while let Some(request) = gathering.pending.pop_front() {
        let wanted = request.wanted.as_ref().filter(|_| !request.included && second_import == SecondImport::Skip);
        if wanted.is_some_and(|(wanted, _)| gathering.documents.iter().any(|known| known.namespace == *wanted)) {
            continue;
        }
        if let Err(faults) = gathering.load(request) {
            gathering.faults.extend(faults);
        }
    }
    let Gathering { mut documents, mut faults, lost_imports, uses_xml_namespace, .. } = gathering;
    let imports_xlink = lost_imports.iter().any(|(namespace, _)| namespace == XLINK_NAMESPACE);
    for (namespace, is_used) in [(XML_NAMESPACE, uses_xml_namespace), (XLINK_NAMESPACE, imports_xlink)] {
        let is_lacking = is_used && documents.iter().all(|document| document.namespace != namespace);
        if let Some((sources, path)) = built_in(namespace).filter(|_| is_lacking) {
            let tree = Tree::read(&sources, path)?;
            let model = model::read(&tree)?;
            documents.push(Document { tree, model, namespace: namespace.to_owned() });
        }
    }
    let mut found: HashSet<_> = documents.iter().map(|document| document.namespace.as_str()).collect();
    found.insert(XSD_NAMESPACE);
    faults.extend(
        lost_imports.into_iter().filter(move |(namespace, _)| !found.contains(&**namespace)).map(|lost| lost.1),
    );
    if faults.is_empty() { Ok(documents) } else { Err(faults) }
}

impl Gathering<'_> {
    fn load(&mut self, request: Request) -> Result<(), Vec<Finding>> {
        let real = self.sources.storage.real_path(&request.path).unwrap_or_else(|_| request.path.clone());
        if request.wanted.as_ref().is_some_and(|(wanted, _)| !self.seen.insert((real.clone(), wanted.clone()))) {
            return Ok(());
        }
        let tree = Tree::read(self.sources, &request.path)?;
        let faults = syntax::check(&tree);
        if !faults.is_empty() {
            return Err(faults);
        }
        let own = value(tree.root(), "targetNamespace").unwrap_or("");
        let namespace = match request.wanted {
            Some((wanted, _)) if wanted == own || (request.included && own.is_empty()) => wanted,
            Some((wanted, fault)) => {
                let message =
                    format!("the file named here has {}, where {} is needed", described(own), described(&wanted));
                return Err(vec![Finding { message, ..fault }]);
            }
            None => {
                self.seen.insert((real, own.to_owned()));
                own.to_owned()
            }
        };
        for child in tree.root().children() {
            if matches!(child.qname().local(), "include" | "import" | "redefine") {
                self.follow(child, &namespace, request.depth + 1);
            }
        }
        let refers_to_xml = |element| value(element, "ref").is_some_and(|name| name.starts_with("xml:"));
        self.uses_xml_namespace |= tree.root().descendants().any(refers_to_xml);
        let model = model::read(&tree)?;
        self.documents.push(Document { tree, model, namespace });
        Ok(())
    }

    fn follow(&mut self, link: Element<'_>, own_namespace: &str, depth: usize) {
        let included = link.qname().local() != "import";
        let wanted = if included { own_namespace } else { value(link, "namespace").unwrap_or("") };
        let location = link.attribute("", "schemaLocation");
        let from = link.tree().path();
        let span = location.map_or(link.name_span(), |location| location.value_span);
        let fault = |rule, message: String| Finding::new(rule, span, message).in_file(from);
        self.uses_xml_namespace |= wanted == XML_NAMESPACE;
        if !included && wanted == value(link.tree().root(), "targetNamespace").unwrap_or("") {
            let fault = fault(&BROKEN_SCHEMA, "a file cannot import its own namespace".to_owned());
            return self.faults.push(fault.help("use `include` for a file of the same namespace"));
        }
        if depth > INCLUDE_LIMIT {
            let message = format!("files include each other more than {INCLUDE_LIMIT} levels deep");
            return self.faults.push(fault(&UNSUPPORTED, message).help("include the deeper files from the first one"));
        }
        let written = location.map(|location| location.value.trim_ascii());
        match locate(self.sources, from, written, (!included).then_some(wanted)) {
            Some(Ok(path)) => {
                let mismatch = fault(&BROKEN_SCHEMA, String::new()).help(match included {
                    true => "use `import` for a file of another namespace",
                    false => "give `namespace` the value of that file's `targetNamespace`",
                });
                self.pending.push_back(Request { path, depth, wanted: Some((wanted.to_owned(), mismatch)), included });
            }
            Some(Err(why)) => {
                let written = quoted(written.unwrap_or(wanted));
                let fault = fault(&BROKEN_SCHEMA, format!("{written} cannot be read: {why}")).help(match why {
                    Unresolved::Remote => "save a copy of the file, and map its address to the copy with `--catalog`",
                    _ => "give the path of the file, from the folder of this one",
                });
                if included { self.faults.push(fault) } else { self.lost_imports.push((wanted.to_owned(), fault)) }
            }
            None if wanted == XLINK_NAMESPACE => {
                self.lost_imports.push((wanted.to_owned(), fault(&BROKEN_SCHEMA, String::new())));
            }
            None => {}
        }
    }
}

/// The file that a link in `from` leads to, if it names one. A catalog may map an import's namespace in its place.
pub(in crate::schema) fn locate(
    sources: &Sources,
    from: &Path,
    location: Option<&str>,
    imported: Option<&str>,
) -> Option<Result<PathBuf, Unresolved>> {
    let by_location = location.map(|location| sources.resolve(from, location));
    let mapped = imported.filter(|namespace| sources.catalog.lookup(namespace).is_some());
    by_location.clone().filter(Result::is_ok).or_else(|| Some(sources.resolve(from, mapped?))).or(by_location)
}

/// The built-in schema of a namespace. There is one for `xml:lang` and its kin, and one for XLink.
pub(in crate::schema) fn built_in(namespace: &str) -> Option<(Sources, &'static Path)> {
    let (path, text) = match namespace {
        XML_NAMESPACE => (Path::new("built-in/xml.xsd"), include_str!("xml.xsd")),
        XLINK_NAMESPACE => (Path::new("built-in/xlink.xsd"), include_str!("xlink.xsd")),
        _ => return None,
    };
    let mut storage = Overlay::default();
    storage.insert(path, text.as_bytes());
    Some((Sources::new(storage), path))
}

fn value<'t>(element: Element<'t>, attribute: &str) -> Option<&'t str> {
    element.attribute("", attribute).map(|attribute| attribute.value.trim_ascii())
}

pub(super) fn described(namespace: &str) -> String {
    if namespace.is_empty() { "no namespace".to_owned() } else { format!("the namespace {}", quoted(namespace)) }
}
