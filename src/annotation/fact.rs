//! What a document says, whatever its format.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Span;

/// A unit or a link. The nodes of a document are numbered from 0, in the order in which they are told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub(super) u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Some characters of one of the document's files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'a> {
    pub file: &'a Arc<Path>,
    pub span: Span,
}

/// A value, and where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed<'a> {
    pub text: &'a str,
    pub place: Place<'a>,
}

impl<'a> Placed<'a> {
    pub fn new(text: &'a str, file: &'a Arc<Path>, span: Span) -> Self {
        Self { text, place: Place { file, span } }
    }
}

/// One thing that a document says.
///
/// A document's facts come between its [`Start`](Self::Start) and its [`End`](Self::End). A fact names only nodes
/// that came before it. Sentences and words come in the order of the text, and a tier's intervals in the order
/// written; all else may come at any time. Pointers are resolved, and one that leads nowhere gives no fact.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fact<'a> {
    Start(Document<'a>),
    /// A piece of the document's metadata.
    Meta {
        name: &'a str,
        value: Placed<'a>,
    },
    Unit(Node, Unit<'a>),
    Link(Node, Link<'a>),
    /// The characters of a word.
    Text {
        word: Node,
        text: Placed<'a>,
    },
    /// When something that is no unit is spoken, such as an utterance, in seconds.
    Speech {
        start: f64,
        end: f64,
    },
    /// When a unit is spoken. A point has `start` equal to `end`.
    Time {
        unit: Node,
        start: f64,
        end: f64,
        /// False if the numbers count frames or ranks.
        is_in_seconds: bool,
        start_place: Place<'a>,
        end_place: Place<'a>,
    },
    /// A layer's value on a unit or link. If `layer` is the node's own layer, this is the node's `label`: the class
    /// of an entity, the function of an edge, the tag of an interval.
    Label {
        node: Node,
        layer: &'a str,
        value: Placed<'a>,
    },
    /// `span` covers `part`, which is a word, or a span whose words it thereby covers too. In a faulty document such
    /// spans may cover each other in a circle.
    Part {
        span: Node,
        part: Node,
    },
    /// `is_whole` is false if some of the document could not be read, so that what is missing may only be lost.
    End {
        is_whole: bool,
    },
}

/// The head of a document's facts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Document<'a> {
    /// As `--format` takes it: `tiger`.
    pub format: &'static str,
    /// The format or dialect by its true name: `TIGER-XML`.
    pub dialect: &'static str,
    /// The version of the dialect, if the document tells it.
    pub version: Option<&'a str>,
    /// The file or, for a document of several files, the folder.
    pub path: &'a Arc<Path>,
    pub id: Option<Placed<'a>>,
    /// The name of the root element. It is `None` for a folder.
    pub place: Option<Place<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitKind {
    Sentence,
    Word,
    Span,
    Tier,
    Interval,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit<'a> {
    pub kind: UnitKind,
    /// The layer of a span, or the name of a tier for the tier and its intervals. Sentences and words have none.
    pub layer: &'a str,
    pub id: Option<Placed<'a>>,
    /// The sentence or tier that it stands in. A span that names none belongs to the sentence of its first word.
    pub within: Option<Node>,
    /// The name in its start tag.
    pub place: Place<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link<'a> {
    pub layer: &'a str,
    pub id: Option<Placed<'a>>,
    /// The sentence that it stands in. A link that names none belongs to the sentence of its first target.
    pub within: Option<Node>,
    /// Mostly one node each. The head of a FoLiA dependency may be several words, and that of a root may be none.
    pub sources: &'a [Node],
    pub targets: &'a [Node],
    /// The name in its start tag.
    pub place: Place<'a>,
}
