//! What a file is, what an element in it is, and what each pointer may point at. The rules and the editor both ask here.

/// What follows the header. Each has its own DTD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Body,
    Marks,
    Feats,
    MultiFeats,
    Structs,
    Rels,
}

impl Content {
    pub const ALL: [Self; 6] = [Self::Body, Self::Marks, Self::Feats, Self::MultiFeats, Self::Structs, Self::Rels];

    pub fn of_element(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|content| content.element() == name)
    }

    pub fn element(self) -> &'static str {
        ["body", "markList", "featList", "multiFeatList", "structList", "relList"][self as usize]
    }
}

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Tokens,
    Spans,
    Structs,
    Relations,
    Feats,
    MultiFeats,
    AnnoSet,
    AnnoFeat,
    /// Not opened yet, or too broken to tell.
    Unknown,
}

impl Kind {
    /// The kind of a file by the element after its header, and the `type` of that.
    pub fn of(element: &str, list_type: Option<&str>) -> Self {
        let Some(content) = Content::of_element(element) else { return Self::Unknown };
        match (content, list_type) {
            (Content::Body, _) => Self::Text,
            (Content::Marks | Content::Structs, None) => Self::Unknown,
            (Content::Marks, Some("tok")) => Self::Tokens,
            (Content::Marks, _) => Self::Spans,
            (Content::Structs, Some(name)) if name.eq_ignore_ascii_case("annoSet") => Self::AnnoSet,
            (Content::Structs, _) => Self::Structs,
            (Content::Feats, Some("annoFeat")) => Self::AnnoFeat,
            (Content::Feats, _) => Self::Feats,
            (Content::MultiFeats, _) => Self::MultiFeats,
            (Content::Rels, _) => Self::Relations,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Text => "a primary text",
            Self::Tokens => "a tokenization",
            Self::Spans => "a list of spans",
            Self::Structs => "a hierarchy",
            Self::Relations => "a list of pointing relations",
            Self::Feats | Self::MultiFeats => "a list of annotations",
            Self::AnnoSet => "an annoSet",
            Self::AnnoFeat => "an annoFeat",
            Self::Unknown => "a file of no known kind",
        }
    }
}

/// An element within a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    Mark,
    Struct,
    Rel,
    Feat,
    MultiFeat,
    Other,
}

impl Element {
    pub fn named(name: &str) -> Self {
        match name {
            "mark" => Self::Mark,
            "struct" => Self::Struct,
            "rel" => Self::Rel,
            "feat" => Self::Feat,
            "multiFeat" => Self::MultiFeat,
            _ => Self::Other,
        }
    }
}

/// What bears an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Token,
    Span,
    Struct,
    Edge,
    Relation,
    Feat,
    /// A `struct` of an annoSet.
    Group,
    /// A `rel` of an annoSet.
    Entry,
    Header,
    /// An element that is out of place, which the DTD has refused.
    Stray,
}

impl NodeKind {
    /// What `item`, a child of the list in a file of this `kind`, is; or else `inner`, a child of the item.
    #[inline(always)]
    pub fn of(kind: Kind, item: Element, inner: Option<Element>) -> Self {
        match (kind, item, inner) {
            (Kind::Tokens, Element::Mark, None) => Self::Token,
            (Kind::Spans, Element::Mark, None) => Self::Span,
            (Kind::Structs, Element::Struct, None) => Self::Struct,
            (Kind::Structs, _, Some(Element::Rel)) => Self::Edge,
            (Kind::Relations, Element::Rel, None) => Self::Relation,
            (Kind::AnnoSet, Element::Struct, None) => Self::Group,
            (Kind::AnnoSet, _, Some(Element::Rel)) | (Kind::AnnoSet, Element::Rel, None) => Self::Entry,
            (Kind::Feats | Kind::AnnoFeat, Element::Feat, None)
            | (Kind::MultiFeats, Element::MultiFeat, None)
            | (Kind::MultiFeats, _, Some(Element::Feat)) => Self::Feat,
            _ => Self::Stray,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Token => "a token",
            Self::Span => "a span",
            Self::Struct => "a struct",
            Self::Edge => "an edge of a hierarchy",
            Self::Relation => "a pointing relation",
            Self::Feat => "an annotation",
            Self::Group => "a struct of the annoSet",
            Self::Entry => "an entry of the annoSet",
            Self::Header => "the header of a file",
            Self::Stray => "an element that is out of place",
        }
    }
}

/// What a pointer is for, which decides what it may lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Token,
    Span,
    VirtualSpan,
    Edge,
    /// The start of a pointing relation. If it waits, the next to wait is its target.
    Source,
    Target,
    Feat,
    AnnoFeat,
    /// The value of a feat, which may be a pointer or a label that looks like one.
    Value,
}

impl Role {
    /// What an attribute of a node, in a file of this `kind`, is for, if it is a pointer.
    pub fn of(kind: Kind, node: NodeKind, attribute: &str, is_virtual: bool) -> Option<Self> {
        Some(match (node, attribute) {
            (NodeKind::Token, "href") => Self::Token,
            (NodeKind::Span, "href") if is_virtual => Self::VirtualSpan,
            (NodeKind::Span, "href") => Self::Span,
            (NodeKind::Edge, "href") => Self::Edge,
            (NodeKind::Relation, "href") => Self::Source,
            (NodeKind::Relation | NodeKind::Feat, "target") => Self::Target,
            (NodeKind::Feat, "href") if kind == Kind::AnnoFeat => Self::AnnoFeat,
            (NodeKind::Feat, "href") => Self::Feat,
            _ => return None,
        })
    }

    /// Whether a file of this kind can hold anything to point at.
    pub fn may_lead_into(self, kind: Kind) -> bool {
        let held: &[NodeKind] = match kind {
            Kind::Unknown => return true,
            Kind::Text => return self == Self::Token,
            Kind::Tokens => &[NodeKind::Token],
            Kind::Spans => &[NodeKind::Span],
            Kind::Structs => &[NodeKind::Struct],
            Kind::Relations => &[NodeKind::Relation],
            Kind::AnnoSet => &[NodeKind::Group, NodeKind::Entry],
            Kind::Feats | Kind::MultiFeats | Kind::AnnoFeat => &[],
        };
        held.iter().any(|&kind| self.accepts(kind))
    }

    /// Whether the pointer may point at such a node. A stray one has been reported already, and is let pass.
    #[inline]
    pub fn accepts(self, kind: NodeKind) -> bool {
        use NodeKind::{Edge, Entry, Group, Relation, Span, Stray, Struct, Token};
        match self {
            Self::Token => false,
            Self::Span => matches!(kind, Token | Stray),
            Self::VirtualSpan => matches!(kind, Token | Span | Stray),
            Self::Edge | Self::Source | Self::Target | Self::Value => matches!(kind, Token | Span | Struct | Stray),
            Self::Feat => matches!(kind, Token | Span | Struct | Edge | Relation | Group | Stray),
            Self::AnnoFeat => matches!(kind, Entry | Stray),
        }
    }
}
