//! What a file says of itself before its first item: its version, its header and the start tag of its list.

use super::{Content, Kind, is_anno_set_name};
use crate::annotation::Spanned;
use crate::diagnostic::Span;
use crate::diagnostic::wording::nearest;
use crate::xml::{Attribute, Document, Event, StartTag};

/// The root that PAULA files had before the format got its name.
pub(crate) const LEGACY_ROOT: &str = "sfb632_standard";

/// How many elements outside the header are passed over in search of the list.
const STRAY_LIMIT: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V0_9,
    V1_0,
    V1_1,
}

impl Version {
    pub fn parse(text: &str) -> Option<Self> {
        [Self::V0_9, Self::V1_0, Self::V1_1].into_iter().find(|version| version.as_str() == text.trim_ascii())
    }

    pub fn as_str(self) -> &'static str {
        ["0.9", "1.0", "1.1"][self as usize]
    }
}

#[derive(Default)]
pub(crate) struct Head {
    pub is_legacy: bool,
    /// Whether the root has another name than a PAULA file may have.
    pub is_misnamed: bool,
    /// `None` if it is missing or unknown.
    pub version: Option<Version>,
    pub version_span: Span,
    pub paula_id: Option<Spanned>,
    /// With the span of the whole attribute and the white space before it.
    pub header_type: Option<(Spanned, Span)>,
    pub content: Option<Content>,
    /// The name in the start tag of the list or the body.
    pub list_span: Span,
    pub list_type: Option<Spanned>,
    pub base: Option<Spanned>,
    /// Whether the items of the list may use the prefix `xlink` without declaring it.
    pub declares_xlink: bool,
    /// Whether the first mark selects characters, as a token does.
    pub starts_with_characters: bool,
    /// How many of the first two edges of a `structList` name a whole file or folder, as entries of an annoSet do.
    entries: usize,
    has_edges: bool,
    /// What stands before the file name in the DOCTYPE.
    pub dtd_folder: String,
}

impl Head {
    pub fn read(document: &mut Document) -> Self {
        let mut head = Self::default();
        let (mut depth, mut in_header, mut strays) = (0usize, false, 0);
        document.look_ahead(|event| {
            let tag = match event {
                Event::Start(tag) => tag,
                Event::Text(_) => return None,
                Event::End(_) => {
                    depth = depth.saturating_sub(1);
                    return (head.content.is_some() && (head.content != Some(Content::Structs) || depth < 3))
                        .then_some(());
                }
            };
            depth += 1;
            if head.content == Some(Content::Structs) {
                let Some(href) = attribute(tag, "xlink:href") else { return (depth > 3).then_some(()) };
                let href = href.as_str();
                let is_entry = !href.contains('#') && (href.ends_with(".xml") || href.ends_with('/'));
                (head.entries, head.has_edges) = (head.entries + usize::from(is_entry), true);
                return (!is_entry || head.entries == 2).then_some(());
            }
            if head.content.is_some() {
                let href = attribute(tag, "xlink:href");
                head.starts_with_characters = href.is_some_and(|href| href.as_str().contains("string-range"));
                return Some(());
            }
            let name = tag.qname().local();
            in_header = if depth == 2 { name == "header" } else { in_header };
            match (depth, Content::of_element(name)) {
                (1, _) => head.read_root(tag),
                (2, None) if in_header => head.read_header(tag),
                (2, Some(content)) => {
                    head.read_list(tag, content);
                    let is_anno_set = head.list_type.as_ref().is_some_and(|written| &*written.text == "annoSet");
                    return (!matches!(content, Content::Marks | Content::Structs) || is_anno_set).then_some(());
                }
                _ => strays += usize::from(!in_header),
            }
            (strays > STRAY_LIMIT).then_some(())
        });
        head
    }

    /// What the file called `name` claims to be; or an annoSet, if it is one in all but its type.
    pub fn kind(&self, name: &str) -> Kind {
        let list_type = self.list_type.as_ref().map(|written| &*written.text);
        let kind = self.content.map_or(Kind::Unknown, |content| Kind::of(content.element(), list_type));
        let is_near =
            || list_type.is_some_and(|written| written.starts_with("anno") || nearest(written, ["annoSet"]).is_some());
        let is_anno_set = || match self.entries {
            0 => !self.has_edges && is_anno_set_name(name) && is_near(),
            1 => is_anno_set_name(name) || is_near(),
            _ => true,
        };
        if kind == Kind::Structs && is_anno_set() { Kind::AnnoSet } else { kind }
    }

    fn read_root(&mut self, tag: StartTag<'_>) {
        self.is_legacy = tag.qname().local() == LEGACY_ROOT;
        self.is_misnamed = !self.is_legacy && tag.qname().local() != "paula";
        self.declares_xlink = declares_xlink(tag);
        if let Some(version) = attribute(tag, "version").filter(|_| !self.is_legacy) {
            (self.version, self.version_span) = (Version::parse(version.as_str()), version.value().span());
        }
    }

    fn read_header(&mut self, tag: StartTag<'_>) {
        self.paula_id = attribute(tag, "paula_id").map(Spanned::from);
        self.header_type = attribute(tag, "type").filter(|found| !found.is_implied()).map(|found| {
            let ends = tag.attributes().chain(tag.declarations()).map(|other| other.span().end);
            let before = ends.filter(|&end| end <= found.span().start).max().unwrap_or(tag.name_span().end);
            (found.into(), Span::new(before, found.span().end))
        });
    }

    fn read_list(&mut self, tag: StartTag<'_>, content: Content) {
        (self.content, self.list_span) = (Some(content), tag.name_span());
        self.declares_xlink |= declares_xlink(tag);
        if content != Content::Body {
            self.list_type = attribute(tag, "type").map(Spanned::from);
            // The DTD refuses a misspelling, which should not also lead every pointer astray.
            let is_near = |name: &str| name.ends_with("base") || nearest(name, ["xml:base"]).is_some();
            let misspelt = || tag.attributes().find(|attribute| is_near(attribute.qname().written()));
            self.base = attribute(tag, "xml:base").or_else(misspelt).map(Spanned::from);
        }
    }
}

/// DTDs know names only as they are written.
fn attribute<'a>(tag: StartTag<'a>, written: &str) -> Option<Attribute<'a>> {
    tag.attributes().find(|attribute| attribute.qname().written() == written)
}

fn declares_xlink(tag: StartTag<'_>) -> bool {
    tag.declarations().any(|declaration| declaration.qname().written() == "xmlns:xlink")
}
