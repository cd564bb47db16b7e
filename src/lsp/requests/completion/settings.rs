//! Completion in `annolint.toml`: tables, keys, listed values and the codes of rules. It goes by lines, since a file that
//! is being typed is seldom TOML.

use std::collections::BTreeSet;
use std::ops::Range;

use gen_lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionList, TextEdit};

use super::ask_again;
use crate::check::rules;
use crate::check::settings::keys::{KeyInfo, Takes, keys};
use crate::lsp::buffer::{Buffer, Extent, Position};
use crate::lsp::protocol::Client;

const RULES: &str = "rules";
const LEVELS: &[&str] = &["\"error\"", "\"warning\"", "\"off\""];

struct Entry {
    label: String,
    summary: String,
    text: String,
    /// Whether there is a list for what follows it.
    goes_on: bool,
}

/// The parts of a dotted key, of which the last may be unfinished, and where that one starts.
fn split_key(key: &str) -> (Vec<&str>, usize) {
    let (mut parts, mut start, mut quote) = (Vec::new(), 0, None);
    for (at, c) in key.char_indices() {
        match c {
            '"' | '\'' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            '.' if quote.is_none() => parts.push(&key[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    parts.push(&key[start..]);
    (
        parts.into_iter().map(|part| part.trim().trim_matches(['"', '\''])).collect(),
        key.len() - key[start..].trim_start().len(),
    )
}

fn header(line: &str) -> Option<&str> {
    let inner = line.trim_start().strip_prefix('[')?.trim_start_matches('[');
    // A line of a list that goes on can start with a bracket too.
    inner.starts_with(char::is_alphabetic).then(|| inner.split(']').next().unwrap_or(inner))
}

fn is_rules(path: &[&str]) -> bool {
    path.split_last().is_some_and(|(last, above)| *last == RULES && keys(above).iter().any(|key| key.name == RULES))
}

/// Each area, and each rule.
fn rule_entries() -> Vec<Entry> {
    let areas: BTreeSet<&str> = rules().iter().map(|rule| rule.area()).collect();
    let areas = areas.into_iter().map(|area| (area, format!("All rules whose code starts with `{area}`.")));
    let all = areas.chain(rules().iter().map(|rule| (rule.code(), rule.summary().to_string())));
    let entry = |(code, summary)| Entry {
        label: format!("\"{code}\""),
        summary,
        text: format!("\"{code}\" = "),
        goes_on: true,
    };
    all.map(entry).collect()
}

fn key_entry(key: &KeyInfo) -> Entry {
    let (end, goes_on) = if let Takes::Value(listed) = key.takes { (" = ", !listed.is_empty()) } else { (".", true) };
    Entry { label: key.name.to_owned(), summary: key.summary.to_owned(), text: format!("{}{end}", key.name), goes_on }
}

/// The tables whose header may go on with one more name. `typed` is what stands after the opening brackets.
fn table_entries(typed: &str, is_double: bool, is_closed: bool) -> Vec<Entry> {
    let path = split_key(typed).0;
    let entry = |key: KeyInfo| {
        let has_own_names = !keys(&[&path[..path.len() - 1], &[key.name, "", ""]].concat()).is_empty()
            && keys(&[&path[..path.len() - 1], &[key.name]].concat()).is_empty();
        let (opening, closing) = match key.takes {
            Takes::Tables if is_double => ("", if is_closed { "" } else { "]]" }),
            Takes::Tables if path.len() == 1 => ("[", if is_closed { "]" } else { "]]" }),
            Takes::Table if is_double => return None,
            Takes::Table if has_own_names => ("", "."),
            Takes::Table => ("", if is_closed { "" } else { "]" }),
            _ => return None,
        };
        Some(Entry { text: format!("{opening}{}{closing}", key.name), goes_on: false, ..key_entry(&key) })
    };
    keys(&path[..path.len() - 1]).into_iter().filter_map(entry).collect()
}

/// What may be written at `offset`, and in place of what.
fn entries(text: &str, offset: usize) -> Option<(Range<usize>, Vec<Entry>)> {
    let start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let (typed, rest) = (&text[start..offset], text[offset..].lines().next().unwrap_or_default());
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | ':' | '"');
    let end = offset + rest.len() - rest.trim_start_matches(is_in_word).len();
    if typed.contains('#') {
        return None;
    }
    if let Some(inner) = typed.trim_start().strip_prefix('[') {
        let name = Some(inner.trim_start_matches('[')).filter(|name| !name.contains(']'))?;
        let entries = table_entries(name, name.len() < inner.len(), rest.contains(']'));
        return Some((offset - name.len() + split_key(name).1..end, entries));
    }
    let (earlier, later) = (text[..start].lines().rev(), text[offset..].lines().skip(1));
    let mut path = earlier.clone().find_map(header).map(|name| split_key(name).0).unwrap_or_default();
    let (key, value) = typed.split_once('=').map_or((typed, None), |(key, value)| (key, Some(value.trim_start())));
    let (parts, last_start) = split_key(key);
    let (name, above) = parts.split_last()?;
    path.extend(above);
    if let Some(value) = value {
        let listed = match keys(&path).iter().find(|key| key.name == *name).map(|key| key.takes) {
            Some(Takes::Value(listed)) => listed,
            _ if is_rules(&path) => LEVELS,
            _ => &[],
        };
        let entry = |it: &&str| Entry {
            label: (*it).to_owned(),
            summary: String::new(),
            text: (*it).to_owned(),
            goes_on: false,
        };
        return Some((offset - value.len()..end, listed.iter().map(entry).collect()));
    }
    let mut entries = if is_rules(&path) {
        rule_entries()
    } else {
        keys(&path).iter().filter(|key| key.takes != Takes::Tables).map(key_entry).collect()
    };
    let is_in_table = |line: &&str| header(line).is_none();
    let others = earlier.take_while(is_in_table).chain(later.take_while(is_in_table));
    let taken: Vec<Vec<&str>> = others.filter_map(|line| Some(split_key(line.split_once('=')?.0).0)).collect();
    entries.retain(|entry| !taken.contains(&[above, &[entry.label.trim_matches('"')]].concat()));
    if rest.contains('=') {
        entries.iter_mut().for_each(|entry| (entry.text, entry.goes_on) = (entry.label.clone(), false));
    }
    Some((start + last_start..end, entries))
}

pub(in crate::lsp) fn in_settings(
    buffer: &mut Buffer,
    position: Position,
    trigger: Option<&str>,
    client: &Client,
) -> Option<CompletionList> {
    let offset = buffer.range(Extent::new(position, position)).start;
    if trigger == Some(" ") && !buffer.text()[..offset].ends_with("= ") {
        return None;
    }
    let (range, entries) = entries(buffer.text(), offset)?;
    let extent = buffer.extent(range);
    let item = |(rank, entry): (usize, Entry)| CompletionItem {
        label: entry.label,
        kind: Some(Kind::Property),
        detail: Some(entry.summary).filter(|summary| !summary.is_empty()),
        sort_text: Some(format!("{rank:04}")),
        text_edit: Some(TextEdit::new(extent, entry.text).into()),
        command: ask_again(client).filter(|_| entry.goes_on),
        ..CompletionItem::default()
    };
    Some(CompletionList { items: entries.into_iter().enumerate().map(item).collect(), ..CompletionList::default() })
}
