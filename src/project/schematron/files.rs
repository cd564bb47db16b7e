//! The files of a schema: a `.sch` with its includes, or a grammar with the rules that are embedded in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;

use super::BROKEN;
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::project::written::finding_at;
use crate::query::{Node, Tree};
use crate::source::{Sources, Unresolved};
use crate::xml::{self, Document, ReadOptions};

/// Those of ISO Schematron and of Schematron 1.5.
const NAMESPACES: [&str; 2] = ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];
pub(super) const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// Whether a file is a Schematron schema, by its extension or else by its root element.
pub(crate) fn is_schematron(sources: &Sources, path: &Path) -> bool {
    match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
        "sch" => true,
        "rng" | "xsd" | "dtd" | "rnc" => false,
        _ => Document::open(sources, path.into(), ReadOptions::default().for_a_glance())
            .is_ok_and(|document| NAMESPACES.contains(&document.root().qname().namespace())),
    }
}

pub(super) fn is_own(element: Node<'_>) -> bool {
    NAMESPACES.contains(&element.namespace())
}

pub(super) fn broken(node: Node<'_>, message: impl Into<String>) -> Finding {
    finding_at(&BROKEN, node, message.into())
}

pub(super) struct Files {
    /// The first files, and then the others in the order in which they are named.
    trees: Vec<Tree>,
    /// Those that are files of a grammar.
    grammars: Vec<usize>,
    /// By the file and the text of a reference: the file that it leads to.
    links: HashMap<(Arc<Path>, String), usize>,
}

impl Files {
    pub fn gather(sources: &Sources, paths: &[&Path], is_grammar: bool) -> Result<Self, Vec<Finding>> {
        let real = |path: &Path| sources.storage.real_path(path).unwrap_or_else(|_| path.to_owned());
        let mut pending: Vec<_> = paths.iter().map(|&path| (path.to_owned(), is_grammar)).collect();
        let mut numbers: HashMap<_, _> = paths.iter().map(|path| real(path)).zip(0..).collect();
        let (mut files, mut faults) =
            (Self { trees: Vec::new(), grammars: Vec::new(), links: HashMap::new() }, Vec::new());
        while let Some((path, is_grammar)) = pending.get(files.trees.len()).cloned() {
            let tree = read(sources, &path, is_grammar)?;
            for (link, to_grammar) in tree.root().all_elements().filter_map(|element| link_of(element, is_grammar)) {
                let reference = link.value().trim_ascii().split('#').next().unwrap_or_default();
                match if reference.is_empty() { Ok(path.clone()) } else { sources.resolve(&path, reference) } {
                    Ok(found) => {
                        let number = *numbers.entry(real(&found)).or_insert_with(|| {
                            pending.push((found, to_grammar));
                            pending.len() - 1
                        });
                        files.links.insert((tree.path().clone(), link.value().to_owned()), number);
                    }
                    // Whoever compiles the grammar judges whether it can do without the file.
                    Err(_) if to_grammar => {}
                    Err(why) => faults.push(unreadable(link, &why)),
                }
            }
            files.grammars.extend(is_grammar.then_some(files.trees.len()));
            files.trees.push(tree);
        }
        if faults.is_empty() { Ok(files) } else { Err(faults) }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.trees.iter().map(|tree| tree.path().to_path_buf()).collect()
    }

    /// The root element of the first file.
    pub fn root(&self) -> Node<'_> {
        root_of(&self.trees[0])
    }

    /// The outermost elements of Schematron and XSLT in the grammar.
    pub fn embedded(&self) -> impl Iterator<Item = Node<'_>> {
        let is_rule = |element: Node<'_>| is_own(element) || element.namespace() == XSLT && element.local() == "key";
        let elements = self.grammars.iter().flat_map(|&number| self.trees[number].root().all_elements());
        elements.filter(move |&element| {
            let is_shield = |outer: Node<'_>| is_rule(outer) || matches!(outer.local(), "documentation" | "egXML");
            is_rule(element) && !std::iter::successors(element.parent(), |outer| outer.parent()).any(is_shield)
        })
    }

    /// The element that the `href` of an `include` or `extends` leads to.
    pub fn target(&self, link: Node<'_>) -> Result<Node<'_>, Box<Finding>> {
        let root = root_of(&self.trees[self.links[&(link.tree().path().clone(), link.value().to_owned())]]);
        let Some((_, id)) = link.value().trim_ascii().split_once('#') else { return Ok(root) };
        let has_id = |element: &Node<'_>| {
            element.attribute("id").or_else(|| element.attribute("xml:id")).is_some_and(|own| own.value() == id)
        };
        let missing = || Box::new(broken(link, format!("no element there has the id {}", quoted(id))));
        root.all_elements().find(has_id).ok_or_else(missing)
    }
}

fn root_of(tree: &Tree) -> Node<'_> {
    tree.root().elements().next().expect("a file that could be read has a root element")
}

fn read(sources: &Sources, path: &Path, is_grammar: bool) -> Result<Tree, Vec<Finding>> {
    if !is_grammar {
        // This reading is the one that tells every fault of XML.
        xml::Tree::read(sources, path)?;
    }
    Tree::read(sources, &path.into(), ReadOptions::default())
        .map_err(|why| vec![Finding::about(&BROKEN, path, why.to_string())])
}

/// The attribute by which an element names another file, and whether that is a file of the grammar.
fn link_of(element: Node<'_>, is_in_grammar: bool) -> Option<(Node<'_>, bool)> {
    match (element.namespace(), element.local()) {
        (_, "include" | "extends") if is_own(element) => Some((element.attribute("href")?, false)),
        (RELAX_NG, "include" | "externalRef") if is_in_grammar => Some((element.attribute("href")?, true)),
        (XSD, "include" | "import" | "redefine") if is_in_grammar => Some((element.attribute("schemaLocation")?, true)),
        _ => None,
    }
}

fn unreadable(link: Node<'_>, why: &Unresolved) -> Finding {
    broken(link, format!("{} cannot be read: {why}", quoted(link.value()))).help(match why {
        Unresolved::Remote => "save a copy of the file, and map its address to the copy with `--catalog`",
        _ => "give the path of the file, from the folder of this one",
    })
}
