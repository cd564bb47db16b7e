//! The fixes that complete an annoSet or write a new one.

use std::fmt::Write;

use crate::diagnostic::wording::{counted, escape_markup, quoted};
use crate::diagnostic::{Change, Finding, Fix, Span};
use crate::formats::paula::model::{Absence, AnnoSet, Folder, Kind, NodeKind, Nodes, is_anno_set_name};
use crate::xml::chars::{is_char, is_ncname};

const XLINK: &str = " xmlns:xlink=\"http://www.w3.org/1999/xlink\"";

/// The fix that adds `names` to the last struct of the annoSet in `file`.
pub(super) fn add_entries(folder: &Folder<'_>, anno_set: &AnnoSet, names: &[String]) -> Option<Fix> {
    let (layer, ending) = (&folder.layers[anno_set.file], &anno_set.ending);
    let outer = ending.group_indent.as_deref().unwrap_or("  ");
    let deeper = format!("{outer}{}", if outer.contains('\t') { "\t" } else { "  " });
    let declaration = if layer.head.declares_xlink { "" } else { XLINK };
    let entries = entries(names, &layer.nodes, ending.entry_indent.as_deref().unwrap_or(&deeper), declaration)?;
    let group = || {
        format!(
            "{outer}<struct id=\"{}\">{entries}\n{outer}</struct>\n",
            free_ids("anno", &layer.nodes).next().unwrap_or_default()
        )
    };
    let slash = |end: u64| Span::new(end.saturating_sub(2), end);
    let (span, text) = match (ending.last_group, ending.list_end) {
        (Some((end, true)), _) => (slash(end), format!(">{entries}\n{outer}</struct>")),
        (Some((end, false)), _) => (Span::at(end, 0), entries),
        (None, (tag, true)) => (slash(tag.end), format!(">\n{}</structList>", group())),
        (None, (tag, false)) => (Span::at(tag.start, 0), group()),
    };
    Some(Fix::certain(format!("Add {} to the annoSet", counted(names.len(), "entry", "entries")), span, text))
}

/// The name of the annoSet that the metadata of a folder points into, if there is no such file.
fn awaited_name<'f>(folder: &'f Folder<'_>) -> Option<&'f str> {
    let mut awaited =
        folder.absent.iter().filter(|(_, name, absent)| absent.why == Absence::Missing && is_anno_set_name(name));
    awaited.next().map(|(_, name, _)| name).filter(|_| !folder.has(Kind::AnnoSet))
}

/// A corpus needs an annoSet only for its metadata. Mends the finding that says that the file `name` is missing.
pub(super) fn offer_for_corpus(folder: &Folder<'_>, name: &str, subfolders: &[String], finding: &mut Finding) {
    if awaited_name(folder) == Some(name) {
        finding.help =
            Some("metadata needs an annoSet to point at; add one of this name that lists the subfolders".into());
        finding.fix = create(folder, &subfolders.iter().map(|name| format!("{name}/")).collect::<Vec<_>>());
    }
}

/// The fix that writes an annoSet with `names`.
pub(super) fn create(folder: &Folder<'_>, names: &[String]) -> Option<Fix> {
    // An annoFeat points at the entries of the lost annoSet by ids that cannot be guessed.
    if folder.has(Kind::AnnoFeat) || names.is_empty() {
        return None;
    }
    let mut stems = folder.of_kind(Kind::Text).filter_map(|text| text.name.strip_suffix(".text.xml"));
    let name = match (awaited_name(folder), stems.next(), stems.next()) {
        (Some(name), ..) => name.to_owned(),
        (None, Some(stem), None) => format!("{stem}.anno.xml"),
        _ => format!("{}.anno.xml", folder.name().trim_start_matches('.')),
    };
    if folder.named(&name).is_some() || folder.others.find(&name).is_some() || name.starts_with('.') {
        return None;
    }
    let group = folder.awaited_id.as_deref().filter(|id| is_ncname(id)).unwrap_or("anno_1");
    let mut taken = Nodes::default();
    _ = taken.insert(group, NodeKind::Group, Span::default());
    let is_free = |id: &&str| is_ncname(id) && *id != group;
    let id = [name.trim_end_matches(".xml"), "anno", "annoSet"].into_iter().find(is_free)?;
    let dtds = folder
        .layers
        .iter()
        .map(|layer| layer.head.dtd_folder.as_str())
        .find(|dtds| !dtds.is_empty() && !dtds.contains('"'));
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n\
         <!DOCTYPE paula SYSTEM \"{}paula_struct.dtd\">\n\
         <paula version=\"1.1\">\n  <header paula_id=\"{id}\"/>\n  <structList{XLINK} type=\"annoSet\">\n    \
         <struct id=\"{group}\">{}\n    </struct>\n  </structList>\n</paula>\n",
        dtds.unwrap_or_default(),
        entries(names, &taken, "      ", "")?,
    );
    let changes = vec![Change::Create { file: folder.path.join(&name).into(), text }];
    Some(Fix { title: format!("Write the annoSet {}", quoted(&name)), certain: true, changes })
}

fn free_ids(stem: &str, taken: &Nodes) -> impl Iterator<Item = String> {
    (1u64..).map(move |number| format!("{stem}_{number}")).filter(|id| taken.find(id).is_none())
}

/// A line for each name, unless one cannot be written in XML.
fn entries(names: &[String], taken: &Nodes, indent: &str, declaration: &str) -> Option<String> {
    let mut text = String::new();
    for (name, id) in names.iter().zip(free_ids("rel", taken)) {
        if name.chars().any(|c| c == char::REPLACEMENT_CHARACTER || !is_char(c)) {
            return None;
        }
        _ = write!(text, "\n{indent}<rel{declaration} id=\"{id}\" xlink:href=\"{}\"/>", escape_markup(name));
    }
    Some(text)
}
