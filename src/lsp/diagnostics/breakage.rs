//! Which edit has caused a fault in another file, and the diagnostic that says so at the edit.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::BuildHasher;
use std::ops::Range;
use std::path::Path;

use gen_lsp_types::{DiagnosticRelatedInformation, Location};

use super::checked::Checked;
use super::findings::{Item, remark};
use crate::diagnostic::Level;
use crate::diagnostic::wording::counted;
use crate::lsp::edits::Clock;
use crate::lsp::workspace::Workspace;
use crate::xml::chars::is_name_char;

/// The most places that one such diagnostic links to, and the most of their fixes that it offers.
const RELATED_LIMIT: usize = 20;
const FIX_LIMIT: usize = 3;

#[derive(Default)]
pub(super) struct Breakage {
    /// Hashes of the faults that were there before any edit. One that an edit hides for a while is not that edit's fault.
    innocent: HashSet<u64>,
}

impl Breakage {
    fn hash(&self, file: &Path, item: &Item) -> u64 {
        self.innocent.hasher().hash_one((file, item.code(), &item.summary))
    }

    /// Lays the faults that `new` has, and `old` had not, to the last edit of another file that it depends on.
    pub fn blame(&mut self, new: &mut Checked, old: Option<&Checked>, workspace: &Workspace) {
        let saved = new.saved_items.take();
        let before = old.map(|old| &old.items).or(saved.as_ref());
        let since = old.map_or(0, |old| old.clock);
        let edits = workspace.open.iter().filter_map(|(path, document)| Some((path, document.edits.latest()?)));
        let edits: Vec<_> = edits.filter(|(path, (_, last))| *last > since && new.depends_on(path)).collect();
        let latest = edits.iter().max_by_key(|(_, (_, last))| *last).filter(|_| before.is_some());
        for (file, items) in &mut new.items {
            let is_edited = edits.iter().any(|(path, _)| *path == file);
            let earlier = before.and_then(|before| before.get(file)).map_or(&[][..], Vec::as_slice);
            for item in items.iter_mut().filter(|item| item.rule.is_some_and(|rule| rule.level != Level::Unchecked)) {
                let is_same = |other: &&Item| {
                    other.rule == item.rule && (other.summary == item.summary || other.extent == item.extent)
                };
                let hash = self.hash(file, item);
                item.blame = match earlier.iter().find(is_same) {
                    Some(same) => same.blame.clone(),
                    None if is_edited || self.innocent.contains(&hash) => None,
                    None => latest.map(|(path, (name, _))| ((*path).clone(), *name)),
                };
                match &item.blame {
                    Some((path, _)) => _ = new.blamed.insert(path.clone()),
                    None if !is_edited => _ = self.innocent.insert(hash),
                    None => {}
                }
            }
        }
    }
}

/// For each edit of `file` that has caused faults in `results`, a diagnostic at that edit. While the file is not
/// well-formed, its last edit is taken to be unfinished.
pub(super) fn echoes<'r>(
    file: &Path,
    results: impl Iterator<Item = &'r Checked>,
    is_unfinished: bool,
    workspace: &mut Workspace,
) -> Vec<Item> {
    let mut by_edit: BTreeMap<Clock, Vec<(&Path, &Item)>> = BTreeMap::new();
    let mut seen = HashSet::new();
    for result in results.filter(|result| result.blamed.contains(file)) {
        for (other, items) in result.items.iter().filter(|(other, _)| Some(*other) != result.folder.as_ref()) {
            for item in items.iter().filter(|item| seen.insert((other, item.extent, item.code()))) {
                if let Some((_, edit)) = item.blame.as_ref().filter(|(path, _)| path == file) {
                    by_edit.entry(*edit).or_default().push((other, item));
                }
            }
        }
    }
    by_edit.into_iter().filter_map(|(edit, faults)| echo(file, edit, &faults, is_unfinished, workspace)).collect()
}

fn echo(
    file: &Path,
    edit: Clock,
    faults: &[(&Path, &Item)],
    is_unfinished: bool,
    workspace: &mut Workspace,
) -> Option<Item> {
    let document = workspace.open.get_mut(file)?;
    if is_unfinished && document.edits.latest()?.0 == edit {
        return None;
    }
    let range = whole_words(document.buffer.text(), document.edits.range(edit)?);
    let extent = document.buffer.extent(range);
    let (first_file, first) = faults.first()?;
    let name = first_file.file_name()?.to_string_lossy();
    let files = faults.iter().map(|(file, _)| file).collect::<BTreeSet<_>>().len();
    let places = counted(faults.iter().map(|(_, item)| item.count).sum(), "place", "places");
    let files = if files == 1 { format!("`{name}`") } else { counted(files, "other file", "other files") };
    let mut echo = remark(&format!("this edit breaks {places} in {files}\n{name}: {}", first.summary));
    let related = faults.iter().take(RELATED_LIMIT).map(|(file, item)| DiagnosticRelatedInformation {
        location: Location::new(workspace.uri(file), item.diagnostic.range),
        message: item.summary.clone(),
    });
    echo.diagnostic.related_information = Some(related.collect());
    (echo.extent, echo.diagnostic.range) = (Some(extent), extent);
    if let Some((_, error)) = faults.iter().find(|(_, item)| item.is_error()) {
        echo.diagnostic.severity = error.diagnostic.severity;
    }
    // Mending one place of many is better done there.
    if faults.len() <= FIX_LIMIT {
        for (other, item) in faults {
            let name = other.file_name()?.to_string_lossy();
            echo.fixes.extend(item.fixes.iter().cloned().map(|mut fix| {
                fix.title += &format!(" (in {name})");
                fix
            }));
        }
    }
    Some(echo)
}

/// `range` with the rest of the words that it touches, so that a deletion has something to underline.
fn whole_words(text: &str, range: Range<usize>) -> Range<usize> {
    let (start, end) = (text.floor_char_boundary(range.start), text.ceil_char_boundary(range.end.min(text.len())));
    let inner = text[start..end].trim();
    if inner.is_empty() || inner.len() == end - start {
        return text[..start].trim_end_matches(is_name_char).len()
            ..text.len() - text[end..].trim_start_matches(is_name_char).len();
    }
    let start = end - text[start..end].trim_start().len();
    whole_words(text, start..start + inner.len())
}
