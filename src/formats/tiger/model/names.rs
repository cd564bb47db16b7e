//! What the names of elements and attributes mean in each dialect.

use super::declarations::{Domain, Scope};
use super::dialect::Dialect;
use crate::xml::{Id, QName};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    Corpus,
    Subcorpus,
    Head,
    Meta,
    Annotation,
    External,
    Feature,
    /// TIGER-XML's `edgelabel` and `secedgelabel`, by the kind of edge.
    Labels {
        is_secondary: bool,
    },
    Value,
    Body,
    Segment,
    Graph,
    Terminal,
    Nonterminal,
    Edge,
    /// TIGER-XML's `secedge`.
    SecondaryEdge,
    Match,
    Variable,
    Salsa,
    /// An element that no rule looks at.
    Inert,
    Unknown,
}

impl Element {
    /// By the local name alone: a wrong namespace is the schema's to report.
    pub fn named(local_name: &str, dialect: Dialect) -> Self {
        match (local_name, dialect == Dialect::TigerXml) {
            ("corpus", _) => Self::Corpus,
            ("subcorpus", _) => Self::Subcorpus,
            ("head", _) => Self::Head,
            ("meta", _) => Self::Meta,
            ("annotation", _) => Self::Annotation,
            ("feature", _) => Self::Feature,
            ("value", _) => Self::Value,
            ("body", _) => Self::Body,
            ("s", _) => Self::Segment,
            ("graph", _) => Self::Graph,
            ("t", _) => Self::Terminal,
            ("nt", _) => Self::Nonterminal,
            ("edge", _) => Self::Edge,
            ("external", false) => Self::External,
            ("edgelabel", true) => Self::Labels { is_secondary: false },
            ("secedgelabel", true) => Self::Labels { is_secondary: true },
            ("secedge", true) => Self::SecondaryEdge,
            ("match", true) => Self::Match,
            ("variable", true) => Self::Variable,
            ("sem" | "frames" | "wordtags" | "flags" | "corpus_id" | "action", true) => Self::Salsa,
            ("terminals" | "nonterminals" | "matches", _) => Self::Inert,
            _ => Self::Unknown,
        }
    }

    /// The local name of its attribute that leads to a node, and what stands there before the node's id.
    pub fn pointer(self, dialect: Dialect) -> Option<(&'static str, &'static str)> {
        match (self, dialect) {
            (Self::Graph, _) => Some(("root", "")),
            (Self::Match, _) => Some(("subgraph", "")),
            (Self::Edge | Self::SecondaryEdge | Self::Variable, Dialect::TigerXml) => Some(("idref", "")),
            (Self::Edge, _) => Some(("target", "#")),
            _ => None,
        }
    }

    /// Whether, as a root, it makes the file a part of a head and no document.
    pub fn is_in_head(self) -> bool {
        matches!(self, Self::Head | Self::Meta | Self::Annotation | Self::Feature)
    }

    #[inline(always)]
    pub fn domain(self) -> Option<Domain> {
        match self {
            Self::Terminal => Some(Domain::Terminal),
            Self::Nonterminal => Some(Domain::Nonterminal),
            Self::Edge | Self::SecondaryEdge => Some(Domain::Edge),
            _ => None,
        }
    }
}

/// Whether an edge of this type or element name, if it leaves a nonterminal, leads to one of its constituents.
pub(crate) fn is_constituency(edge_type: &str) -> bool {
    !matches!(edge_type, "secedge" | "sec" | "secondary" | "coref")
}

/// What an attribute of a node or an edge is. Those that a header may declare have the number of their name in the
/// [`Scope`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    Id,
    Word(Id),
    Type(Id),
    Corresp,
    /// `target`, or `idref` in TIGER-XML.
    Target,
    /// A reserved name with no meaning on nodes and edges.
    Reserved,
    /// `label` in TIGER-XML, which each kind of edge declares apart.
    Label(Id),
    /// MAF's `join`, which a terminal may have undeclared (6.2).
    Join(Id),
    /// `word` in TIGER-XML, where it is a feature like any other. Some treebanks call it `form`.
    Text(Id),
    /// `id` in ISOTiger and tiger2, where it is a feature like any other, and no pointer finds it.
    PlainId(Id),
    Feature(Id),
    /// An attribute of another vocabulary, such as `xml:lang`.
    Foreign,
}

impl Field {
    /// Whether it says something about its node, and does not merely name it or point from it.
    pub fn is_annotation(self) -> bool {
        !matches!(self, Self::Id | Self::Corresp | Self::Target | Self::Reserved | Self::Foreign)
    }

    pub fn named(name: &QName, dialect: Dialect, scope: &mut Scope) -> Self {
        let (namespace, local) = (name.namespace(), name.local());
        let is_bare = namespace.is_empty();
        let may_be_reserved = match dialect {
            Dialect::Iso => is_bare,
            Dialect::Tiger2 => Dialect::of_namespace(namespace) == Some(dialect) || is_bare && local == "word",
            Dialect::TigerXml => false,
        };
        let is_early = is_bare && dialect == Dialect::TigerXml;
        match local {
            "id" if name.written() == dialect.id_attribute() => Self::Id,
            "id" if is_bare => Self::PlainId(scope.name(local)),
            "word" | "form" if is_early => Self::Text(scope.name(local)),
            "idref" if is_early => Self::Target,
            "label" if is_early => Self::Label(scope.name(local)),
            "word" if may_be_reserved => Self::Word(scope.name(local)),
            "type" if may_be_reserved => Self::Type(scope.name(local)),
            "corresp" if may_be_reserved => Self::Corresp,
            "target" if may_be_reserved => Self::Target,
            _ if may_be_reserved && (local == "domain" || !is_bare) => Self::Reserved,
            "join" if is_bare && !is_early => Self::Join(scope.name(local)),
            _ if is_bare => Self::Feature(scope.name(local)),
            _ => Self::Foreign,
        }
    }
}
