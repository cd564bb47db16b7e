//! Reads OASIS XML catalogs.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use super::{Element, Tree, XML_NAMESPACE};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, rules};
use crate::source::{Catalog, Match, Sources, local_part, normalise, unescape};

rules! {
    /// A catalog cannot be used.
    ///
    /// `--catalog` takes an OASIS XML catalog: a `catalog` element in the namespace
    /// `urn:oasis:names:tc:entity:xmlns:xml:catalog`, with entries such as
    /// `<uri name="https://example.org/pos" uri="sets/pos.foliaset.xml"/>`. Correct the entry that is labelled.
    BROKEN_CATALOG = "io::broken-catalog", Error;
}

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// Each kind of entry: its element, the attributes for the address and for the file, and how it matches.
const ENTRIES: [(&str, &str, &str, Match); 7] = [
    ("uri", "name", "uri", Match::Whole),
    ("system", "systemId", "uri", Match::Whole),
    ("public", "publicId", "uri", Match::Whole),
    ("rewriteURI", "uriStartString", "rewritePrefix", Match::Prefix),
    ("rewriteSystem", "systemIdStartString", "rewritePrefix", Match::Prefix),
    ("uriSuffix", "uriSuffix", "uri", Match::Suffix),
    ("systemSuffix", "systemIdSuffix", "uri", Match::Suffix),
];

/// Adds the entries of the catalog at `path`, and of those that it chains to, to `catalog`. Entries that lead to the
/// network, or beyond the limits of `sources`, are passed over.
pub(crate) fn read(sources: &Sources, path: &Path, catalog: &mut Catalog) -> Result<(), Vec<Finding>> {
    let mut queue = VecDeque::from([path.to_owned()]);
    let mut seen = HashSet::new();
    while let Some(path) = queue.pop_front() {
        if !seen.insert(sources.storage.real_path(&path).unwrap_or_else(|_| path.clone())) {
            continue;
        }
        let tree = Tree::read(sources, &path)?;
        let broken = |element: Element<'_>, message: String, help: &str| {
            vec![Finding::new(&BROKEN_CATALOG, element.name_span(), message).help(help).in_file(tree.path())]
        };
        if !tree.root().qname().is(NAMESPACE, "catalog") {
            let help = format!("its root must be `<catalog xmlns=\"{NAMESPACE}\">`");
            return Err(broken(tree.root(), "this is not an OASIS XML catalog".to_owned(), &help));
        }
        for entry in tree.root().descendants().filter(|element| element.qname().namespace() == NAMESPACE) {
            let kind = entry.qname().local();
            let value = |name: &str| match entry.attribute("", name) {
                Some(attribute) => Ok(attribute.value.as_str()),
                None => Err(broken(entry, format!("{} needs the attribute {}", quoted(kind), quoted(name)), "add it")),
            };
            if kind == "nextCatalog" || kind.starts_with("delegate") {
                // Section 8 of the standard: a catalog that is not there is passed over.
                queue.extend(target(entry, value("catalog")?).and_then(|next| sources.admit(next).ok()));
            } else if let Some(&(_, address, file, how)) = ENTRIES.iter().find(|(name, ..)| *name == kind) {
                let address = value(address)?;
                if let Some(file) = target(entry, value(file)?).filter(|file| sources.is_within_limits(file)) {
                    catalog.add(how, address, file);
                }
            }
        }
    }
    Ok(())
}

/// The local path that `reference` leads to from `entry`, through every `xml:base` around it.
fn target(entry: Element<'_>, reference: &str) -> Option<PathBuf> {
    let mut steps: Vec<&str> = vec![reference];
    steps
        .extend(entry.ancestors().filter_map(|element| Some(element.attribute(XML_NAMESPACE, "base")?.value.as_str())));
    let mut folder = entry.tree().path().parent()?.to_owned();
    while let Some(step) = steps.pop() {
        let step = unescape(local_part(step)?);
        let (folders, name) = step.split_at(step.rfind('/').map_or(0, |slash| slash + 1));
        folder = normalise(&folder.join(folders));
        if steps.is_empty() {
            // An empty name leaves a closing separator, which a rewritten prefix needs.
            folder.push(name);
        }
    }
    Some(folder)
}
