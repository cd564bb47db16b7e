//! Reads OASIS XML catalogs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Element, Tree, XML_NAMESPACE};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, rules};
use crate::source::{Catalog, CatalogEntry, CatalogFile, Identifier, Match, Sources, local_part, normalise, unescape};

rules! {
    /// A catalog cannot be used.
    ///
    /// `--catalog` takes an OASIS XML catalog: a `catalog` element in the namespace
    /// `urn:oasis:names:tc:entity:xmlns:xml:catalog`, with entries such as
    /// `<uri name="https://example.org/pos" uri="sets/pos.foliaset.xml"/>`. Correct the entry that is labelled.
    BROKEN_CATALOG = "io::broken-catalog", Error;
}

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// Each kind of entry: its element, the attributes for the identifier and for the target, and what it matches.
const ENTRIES: [(&str, &str, &str, Identifier, Match); 10] = [
    ("uri", "name", "uri", Identifier::Uri, Match::Whole),
    ("rewriteURI", "uriStartString", "rewritePrefix", Identifier::Uri, Match::Prefix),
    ("uriSuffix", "uriSuffix", "uri", Identifier::Uri, Match::Suffix),
    ("delegateURI", "uriStartString", "catalog", Identifier::Uri, Match::Delegate),
    ("system", "systemId", "uri", Identifier::System, Match::Whole),
    ("rewriteSystem", "systemIdStartString", "rewritePrefix", Identifier::System, Match::Prefix),
    ("systemSuffix", "systemIdSuffix", "uri", Identifier::System, Match::Suffix),
    ("delegateSystem", "systemIdStartString", "catalog", Identifier::System, Match::Delegate),
    ("public", "publicId", "uri", Identifier::Public, Match::Whole),
    ("delegatePublic", "publicIdStartString", "catalog", Identifier::Public, Match::Delegate),
];

/// Adds the catalog at `path` to `catalog`, with those that it leads to. Entries that lead to the network, or beyond
/// the limits of `sources`, are passed over.
pub(crate) fn read(sources: &Sources, path: &Path, catalog: &mut Catalog) -> Result<(), Vec<Finding>> {
    let real = |path: &Path| sources.storage.planned_path(path);
    let first = Arc::new(read_file(sources, path)?);
    let mut by_real_path = HashMap::from([(real(path), Some(first.clone()))]);
    let mut ahead: Vec<PathBuf> = chained(&first).collect();
    catalog.insert(path.to_owned(), first);
    catalog.name(path.to_owned());
    while let Some(path) = ahead.pop() {
        let file = by_real_path.entry(real(&path)).or_insert_with(|| {
            // Section 8 of the standard: a catalog that is missing or broken is passed over.
            let file = read_file(sources, &sources.admit(path.clone()).ok()?).ok()?;
            ahead.extend(chained(&file));
            Some(Arc::new(file))
        });
        if let Some(file) = file.clone().filter(|_| catalog.get(&path).is_none()) {
            catalog.insert(path, file);
        }
    }
    Ok(())
}

/// The catalogs of `XML_CATALOG_FILES`: paths or `file:` addresses, with spaces between them. They are asked after all
/// others. As in libxml2, one that is missing or broken is passed over, since the variable serves many programs.
pub(crate) fn read_fallbacks(sources: &Sources, list: &str) -> Catalog {
    let mut catalog = Catalog::default();
    let whole = sources.admit(list.into()).ok().map(|path| vec![path]);
    let parts = || list.split_ascii_whitespace().filter_map(|name| sources.resolve(Path::new(""), name).ok()).collect();
    for path in whole.unwrap_or_else(parts) {
        _ = read(sources, &path, &mut catalog);
    }
    catalog.keep_as_fallbacks();
    catalog
}

fn chained(file: &CatalogFile) -> impl Iterator<Item = PathBuf> {
    let delegates = file.entries.iter().filter(|entry| entry.how == Match::Delegate).map(|entry| &entry.target);
    delegates.chain(&file.next).cloned()
}

fn read_file(sources: &Sources, path: &Path) -> Result<CatalogFile, Vec<Finding>> {
    let tree = Tree::read(sources, path)?;
    let broken = |element: Element<'_>, message: String, help: &str| {
        vec![Finding::new(&BROKEN_CATALOG, element.name_span(), message).help(help).in_file(tree.path())]
    };
    if !tree.root().qname().is(NAMESPACE, "catalog") {
        let help = format!("its root must be `<catalog xmlns=\"{NAMESPACE}\">`");
        return Err(broken(tree.root(), "this is not an OASIS XML catalog".to_owned(), &help));
    }
    let mut file = CatalogFile { path: path.to_owned(), ..CatalogFile::default() };
    // An element of another namespace is ignored with all that it holds.
    let counts = |entry: &Element<'_>| entry.ancestors().all(|element| element.qname().namespace() == NAMESPACE);
    for entry in tree.root().descendants().filter(counts) {
        let kind = entry.qname().local();
        let value = |name: &str| match entry.attribute("", name) {
            Some(attribute) => Ok(attribute.value.as_str()),
            None => Err(broken(entry, format!("{} needs the attribute {}", quoted(kind), quoted(name)), "add it")),
        };
        if kind == "nextCatalog" {
            file.next.extend(target(entry, value("catalog")?));
        } else if let Some(&(_, from, to, identifier, how)) = ENTRIES.iter().find(|(name, ..)| *name == kind) {
            let text = identifier.normalise(value(from)?);
            let prefer = entry.ancestors().find_map(|element| element.attribute("", "prefer"));
            let yields_to_system = identifier == Identifier::Public && prefer.is_some_and(|it| it.value == "system");
            if let Some(target) = target(entry, value(to)?).filter(|target| sources.is_within_limits(target)) {
                file.entries.push(CatalogEntry { identifier, how, text, target, yields_to_system });
            }
        }
    }
    Ok(file)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Overlay;

    fn sources(catalogs: &[(&str, &str)]) -> Sources {
        let mut files = Overlay::default();
        for (name, entries) in catalogs {
            files.insert_text(Path::new(name), &format!("<catalog xmlns='{NAMESPACE}'>{entries}</catalog>"));
        }
        Sources::new(files)
    }

    /// The catalogs `1` and `2` are named, and the others only lie beside them.
    fn catalog(catalogs: &[(&str, &str)]) -> Catalog {
        let (sources, mut catalog) = (sources(catalogs), Catalog::default());
        for (name, _) in catalogs.iter().filter(|(name, _)| ["1", "2"].contains(name)) {
            read(&sources, Path::new(name), &mut catalog).unwrap();
        }
        catalog
    }

    #[track_caller]
    fn assert_maps(catalogs: &[(&str, &str)], public: Option<&str>, system: &str, expected: Option<&str>) {
        assert_eq!(catalog(catalogs).external(public, Some(system)), expected.map(PathBuf::from));
    }

    const PUBLIC: &str = "<public publicId='-//A  B//EN' uri='public'/>";
    const SYSTEM: &str = "<system systemId='s:/a' uri='system'/>";
    const ID: Option<&str> = Some("-//A B//EN");

    #[test]
    fn an_earlier_catalog_wins_whatever_its_kind_of_entry() {
        assert_maps(&[("1", PUBLIC), ("2", SYSTEM)], ID, "s:/a", Some("public"));
        let rewrite = "<rewriteSystem systemIdStartString='s:/' rewritePrefix='copies/'/>";
        assert_maps(&[("1", rewrite), ("2", SYSTEM)], None, "s:/a", Some("copies/a"));
        assert_maps(&[("1", rewrite)], None, "s:/%2e%2e/a", None);
    }

    #[test]
    fn within_a_catalog_system_comes_before_public_and_the_longest_match_wins() {
        assert_maps(&[("1", &format!("{PUBLIC}{SYSTEM}"))], ID, "s:/a", Some("system"));
        let suffixes = "<systemSuffix systemIdSuffix='a' uri='short'/><systemSuffix systemIdSuffix='/a' uri='long'/>";
        assert_maps(&[("1", &format!("{PUBLIC}{suffixes}"))], ID, "s:/a", Some("long"));
    }

    #[test]
    fn prefer_system_sets_public_entries_aside() {
        let group = format!("<group prefer='system'>{PUBLIC}</group>");
        assert_maps(&[("1", &group)], ID, "s:/a", None);
        assert_maps(&[("1", &group)], None, "urn:publicid:-:A+B:EN", Some("public"));
        assert_maps(&[("1", &format!("<group prefer='public'>{PUBLIC}</group>"))], ID, "s:/a", Some("public"));
    }

    #[test]
    fn chained_catalogs_come_before_the_next_named_and_may_be_missing_broken_or_circular() {
        let chain = ["gone", "broken", "1", "x", "y"].map(|name| format!("<nextCatalog catalog='{name}'/>")).concat();
        let x = "<nextCatalog catalog='deep'/>";
        let catalogs = [("1", &*chain), ("2", SYSTEM), ("broken", "<"), ("x", x), ("deep", PUBLIC), ("y", SYSTEM)];
        assert_maps(&catalogs, ID, "s:/a", Some("public"));
    }

    #[test]
    fn a_delegate_is_asked_only_for_its_prefix_and_has_the_last_word() {
        let delegate = |start, to| format!("<delegateSystem systemIdStartString='{start}' catalog='{to}'/>");
        assert_maps(&[("1", &delegate("t:", "x")), ("x", SYSTEM)], None, "s:/a", None);
        assert_maps(&[("1", &delegate("s:", "x")), ("2", SYSTEM), ("x", PUBLIC)], ID, "s:/a", None);
        let (both, other) = (delegate("s:", "x") + &delegate("s:/", "y"), SYSTEM.replace("'system'", "'longer'"));
        assert_maps(&[("1", &both), ("x", SYSTEM), ("y", &other)], None, "s:/a", Some("longer"));
        assert_maps(&[("1", &both), ("x", SYSTEM), ("y", "")], None, "s:/a", Some("system"));
        let public = "<delegatePublic publicIdStartString='-//A' catalog='x'/>";
        assert_maps(&[("1", public), ("x", &format!("{SYSTEM}{PUBLIC}"))], ID, "s:/a", Some("public"));
    }

    #[test]
    fn an_address_goes_by_uri_entries_first_with_or_without_escapes() {
        let both = catalog(&[("1", SYSTEM), ("2", "<uri name='s:/a' uri='uri'/><uri name='s:/é b' uri='escaped'/>")]);
        assert_eq!(both.lookup("s:/a"), Some("uri".into()));
        assert_eq!(both.lookup("s:/%C3%A9%20b"), Some("escaped".into()));
        assert_eq!(catalog(&[("1", SYSTEM)]).lookup("s:/a"), Some("system".into()));
    }

    #[test]
    fn the_catalogs_of_the_variable_come_last() {
        let sources = sources(&[("a b", SYSTEM), ("broken", "<"), ("1", PUBLIC)]);
        let mut catalog = read_fallbacks(&sources, "gone broken file:///a%20b");
        assert_eq!(catalog.external(ID, Some("s:/a")), Some("/system".into()));
        read(&sources, Path::new("1"), &mut catalog).unwrap();
        assert_eq!(catalog.external(ID, Some("s:/a")), Some("public".into()));
    }
}
