//! Finds what has become of a file that is named but is not there.

use super::SUGGESTION_LIMIT;
use crate::diagnostic::wording::{escape_markup, nearest, quoted};
use crate::diagnostic::{Change, Fix, Span};
use crate::formats::paula::model::{Folder, Layer};

/// The name that a file or subfolder now has.
#[derive(Clone, Copy)]
pub(super) struct Successor<'a> {
    pub name: &'a str,
    /// False if it may just as well be another layer, while the one that is named has been lost.
    pub is_certain: bool,
}

/// For each of the names in `missing`, which of `unlisted` has taken its place. None takes two.
pub(super) fn pair<'a>(folder: &Folder<'_>, missing: &[&str], unlisted: &'a [String]) -> Vec<Option<Successor<'a>>> {
    let mut free: Vec<&str> = unlisted.iter().map(String::as_str).collect();
    let mut found = vec![None; missing.len()];
    let searches: [Search; 2] = [by_header, by_spelling];
    for search in searches {
        for (old, slot) in missing.iter().zip(&mut found).take(SUGGESTION_LIMIT).filter(|(_, slot)| slot.is_none()) {
            *slot = search(folder, old, &free);
            free.retain(|name| slot.is_none_or(|taken| taken.name != *name));
        }
    }
    let mut open = missing.iter().zip(&mut found).filter(|(_, slot)| slot.is_none());
    if let (Some((old, slot)), None, &[name]) = (open.next(), open.next(), &free[..]) {
        let is_certain = layer(folder, name).is_some_and(|layer| is_named_after_type(old, layer));
        *slot = Some(Successor { name, is_certain });
    }
    found
}

/// The one of `candidates` that `old` most likely stands for.
pub(super) fn likely<'a>(folder: &Folder<'_>, old: &str, candidates: &[&'a str]) -> Option<&'a str> {
    by_header(folder, old, candidates).or_else(|| by_spelling(folder, old, candidates)).map(|found| found.name)
}

/// The fix that writes the name `new` at all `places`, each in a file of the folder.
pub(super) fn fix(folder: &Folder<'_>, places: impl Iterator<Item = (usize, Span)>, new: Successor<'_>) -> Fix {
    let text = escape_markup(&new.name.replace('#', "%23"));
    let change = |(file, span): (usize, Span)| Change::Replace {
        file: Some(folder.layers[file].path.clone()),
        span,
        text: text.clone(),
    };
    Fix {
        title: format!("Change to {}", quoted(new.name)),
        certain: new.is_certain,
        changes: places.map(change).collect(),
    }
}

type Search = for<'a> fn(&Folder<'_>, &str, &[&'a str]) -> Option<Successor<'a>>;

fn layer<'f>(folder: &'f Folder<'_>, name: &str) -> Option<&'f Layer<'f>> {
    folder.named(name).map(|file| &folder.layers[file])
}

/// The header of a renamed file still has the old name as its id.
fn by_header<'a>(folder: &Folder<'_>, old: &str, candidates: &[&'a str]) -> Option<Successor<'a>> {
    let mut bearers = candidates.iter().filter(|name| layer(folder, name).is_some_and(|layer| layer.has_id_of(old)));
    bearers.next().map(|name| Successor { name, is_certain: bearers.next().is_none() })
}

fn by_spelling<'a>(folder: &Folder<'_>, old: &str, candidates: &[&'a str]) -> Option<Successor<'a>> {
    let near: Vec<&str> =
        candidates.iter().copied().take(SUGGESTION_LIMIT * 5).filter(|name| is_near(old, name)).collect();
    let name = nearest(old, near.iter().copied()).or(near.first().copied())?;
    let plain = name.trim_end_matches('/');
    // `doc1` and `doc2`, or `upos` and `xpos`, are more likely siblings than spellings of one name.
    let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
    let is_variant = old.len() == plain.len() && !old.eq_ignore_ascii_case(plain);
    let is_sibling =
        digits(old) != digits(name) || is_variant && layer(folder, name).is_none_or(|layer| layer.has_id_of(name));
    Some(Successor { name, is_certain: near.len() == 1 && !is_sibling })
}

/// The names in a folder have long parts in common, so they are judged by the parts between full stops that differ.
fn is_near(old: &str, candidate: &str) -> bool {
    let (mut written, mut meant): (Vec<_>, Vec<_>) =
        (old.split('.').collect(), candidate.trim_end_matches('/').split('.').collect());
    while !written.is_empty() && written.last() == meant.last() {
        _ = (written.pop(), meant.pop());
    }
    let same = written.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let (written, meant) = (written[same..].join("."), meant[same..].join("."));
    written.is_empty() && meant == "xml" || nearest(&written, [meant.as_str()]).is_some()
}

/// Whether `name` ends in the type of the layer, as in `doc.tok_pos.xml`.
fn is_named_after_type(name: &str, layer: &Layer<'_>) -> bool {
    let stem = name.trim_end_matches(".xml").trim_end_matches("_seg");
    let rest = stem.strip_suffix(layer.type_name()).filter(|_| !layer.type_name().is_empty());
    rest.is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '_']))
}
