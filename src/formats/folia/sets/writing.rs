//! Writes a set definition for the classes that a corpus uses. It is Turtle, in which any text can be a class.

use std::fmt::Write;

use super::graph::SKOS;
use crate::diagnostic::wording::{counted, is_invisible};
use crate::formats::sets::{Counts, InUse};

pub(crate) fn definition(address: &str, in_use: &InUse) -> String {
    let name = address.rsplit('/').find(|part| !part.is_empty()).unwrap_or(address);
    let mut out = format!(
        "# Not the published set {}, but the classes in use under that address.\n\
         # Read the rare ones, which may be mistakes. To allow any class, change `fsd:open` to true.\n\n\
         @prefix skos: <{SKOS}> .\n\
         @prefix fsd: <http://folia.science.ru.nl/setdefinition#> .\n\
         @prefix : <urn:annolint:inferred#> .\n",
        literal(address)
    );
    collection("Set", name, &in_use.classes, &mut out);
    for (number, (subset, classes)) in in_use.subsets.iter().enumerate() {
        let resource = format!("Subset{}", number + 1);
        collection(&resource, subset, classes, &mut out);
        _ = writeln!(out, ":Set skos:member :{resource} .");
    }
    out
}

/// Each class has a line of its own, so that deleting the line removes it. The commonest come first.
fn collection(resource: &str, name: &str, classes: &Counts, out: &mut String) {
    _ = writeln!(out, "\n:{resource} a skos:Collection ; skos:notation {} ; fsd:open false .", literal(name));
    let mut classes: Vec<_> = classes.iter().collect();
    classes.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
    for (class, &count) in classes {
        let (class, uses) = (literal(class), counted(count, "use", "uses"));
        _ = writeln!(out, ":{resource} skos:member [ a skos:Concept ; skos:notation {class} ] . # {uses}");
    }
}

fn literal(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) => _ = write!(out, "\\U{:08X}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}
