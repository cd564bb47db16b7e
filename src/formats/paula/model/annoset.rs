//! What an annoSet lists, and what an annoFeat says of that.

use super::NodeKind;
use crate::annotation::Spanned;
use crate::diagnostic::Span;
use crate::xml::{EndTag, StartTag, Text, Value};

pub(crate) struct Entry {
    pub href: Spanned,
    /// Its number in the folder, if it has an id.
    pub node: Option<u32>,
    /// The layer that it lists, once the annoSet has been checked.
    pub layer: Option<usize>,
}

pub(crate) struct AnnoSet {
    pub file: usize,
    pub entries: Vec<Entry>,
    /// Whether an entry is too broken to tell what it lists.
    pub is_uncertain: bool,
    /// The name of each struct, and whether it has entries.
    pub groups: Vec<(Span, bool)>,
    pub ending: Ending,
}

impl AnnoSet {
    pub fn new(file: usize) -> Self {
        Self { file, entries: Vec::new(), is_uncertain: false, groups: Vec::new(), ending: Ending::default() }
    }

    pub fn start(&mut self, tag: StartTag<'_>, kind: NodeKind, node: Option<u32>, href: Option<Value<'_>>) {
        self.ending.start(tag, kind);
        if kind == NodeKind::Group {
            self.groups.push((tag.name_span(), false));
            return;
        }
        if let Some((_, is_filled)) = self.groups.last_mut() {
            *is_filled = true;
        }
        self.is_uncertain |= href.is_none() && kind == NodeKind::Entry;
        self.entries.extend(href.map(|href| Entry { href: href.into(), node, layer: None }));
    }

    pub fn text(&mut self, text: Text<'_>) {
        self.ending.text(text.as_str());
    }

    pub fn end(&mut self, tag: EndTag<'_>, depth: usize) {
        self.ending.end(tag, depth);
    }
}

/// A feat of an annoFeat.
pub(crate) struct Claim {
    pub file: usize,
    pub value: Option<Spanned>,
    /// The number of the entry that it points at, if it does.
    pub entry: Option<u32>,
}

/// The longest indentation that is copied.
const INDENT_LIMIT: usize = 64;

/// Where an annoSet ends and how it is laid out, so that new entries look like the old ones.
#[derive(Default)]
pub(crate) struct Ending {
    /// The indentation of the coming tag, if that starts a line.
    indent: Option<String>,
    pub group_indent: Option<String>,
    pub entry_indent: Option<String>,
    /// The end of the last entry of the last struct, or of its start tag; and whether that is written `<struct/>`.
    pub last_group: Option<(u64, bool)>,
    /// The end tag of the list, and whether that is written `<structList/>`.
    pub list_end: (Span, bool),
}

impl Ending {
    pub fn text(&mut self, text: &str) {
        let last_line = text.rsplit_once('\n').map(|(_, line)| line);
        self.indent =
            last_line.filter(|line| line.len() <= INDENT_LIMIT && line.trim_ascii().is_empty()).map(str::to_owned);
    }

    pub fn start(&mut self, tag: StartTag<'_>, kind: NodeKind) {
        if kind == NodeKind::Group {
            self.group_indent = self.indent.take();
            self.last_group = Some((tag.span().end, tag.is_self_closing()));
        } else {
            self.entry_indent = self.indent.take().or(self.entry_indent.take());
        }
    }

    pub fn end(&mut self, tag: EndTag<'_>, depth: usize) {
        self.indent = None;
        match (depth, &mut self.last_group) {
            (2, _) => self.list_end = (tag.span(), tag.is_self_closing()),
            (4, Some(last)) => *last = (tag.span().end, false),
            _ => {}
        }
    }
}

/// Whether a file is named as annoSets are (chapter 11).
pub(crate) fn is_anno_set_name(name: &str) -> bool {
    name.ends_with("anno.xml") || name.ends_with("annoSet.xml")
}
