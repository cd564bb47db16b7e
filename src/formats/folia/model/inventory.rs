//! What each FoLiA element means: its family, its annotation type and its age. What it may hold is in the schema.

use super::version::Release;
use crate::diagnostic::wording::nearest;

pub(crate) const NAMESPACE: &str = "http://ilk.uvt.nl/folia";
/// As the specification of 2014 spells it.
pub(crate) const NAMESPACE_2014: &str = "http://ilk.uvt.nl/FoLiA";

/// Elements that the rules treat alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// The root, and `metadata` with all in it.
    Header,
    Structure,
    /// Morphemes and phonemes.
    Subtoken,
    /// `t` and `ph`.
    Content,
    Markup,
    Inline,
    Layer,
    Span,
    /// A part of a span, such as `hd`.
    Role,
    Correction,
    /// A child of a correction, such as `new`.
    Branch,
    HigherOrder,
    /// `feat`, `wref` and `xref`.
    Leaf,
    /// `foreign-data`, and elements of other namespaces.
    Foreign,
    /// In the FoLiA namespace, but no part of FoLiA.
    Unknown,
}

/// Whether a name is the one that FoLiA uses today.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Currency {
    Current,
    /// Replaced, but still read by the libraries.
    Renamed,
    /// In the specification of 2014, and unknown to today's libraries.
    Abandoned,
}

/// What an element within a `t` adds to its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InText {
    /// What it holds, without white space at the ends.
    Content,
    /// These characters, whatever it holds.
    StandsFor(&'static str),
    Nothing,
}

macro_rules! annotation_types {
    ($($variant:ident $name:literal,)+) => {
        /// What a declaration declares.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum AnnotationType { $($variant),+ }

        impl AnnotationType {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name, which is also that of its layer: `pos`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            /// The tag of its declaration.
            pub fn declaration(self) -> &'static str {
                match self { $(Self::$variant => concat!($name, "-annotation")),+ }
            }
        }
    };
}

annotation_types! {
    Alternative "alternative", Chunking "chunking", Comment "comment", Coreference "coreference",
    Correction "correction", Definition "definition", Dependency "dependency", Description "description",
    Distortion "distortion", Division "division", Domain "domain", Entity "entity", Entry "entry",
    ErrorDetection "errordetection", Etymology "etymology", Event "event", Example "example", External "external",
    Figure "figure", Gap "gap", Head "head", HiddenToken "hiddentoken", HSpace "hspace", Hyphenation "hyphenation",
    Lang "lang", Lemma "lemma", Linebreak "linebreak", List "list", Metric "metric", Modality "modality",
    Morphological "morphological", Note "note", Observation "observation", Paragraph "paragraph", Part "part",
    Phon "phon", Phonological "phonological", Pos "pos", Predicate "predicate", Quote "quote",
    RawContent "rawcontent", Reference "reference", Relation "relation", SemRole "semrole", Sense "sense",
    Sentence "sentence", Sentiment "sentiment", SpanRelation "spanrelation", Statement "statement", String "string",
    Style "style", Subjectivity "subjectivity", Syntax "syntax", Table "table", Term "term", Text "text",
    TimeSegment "timesegment", Token "token", Utterance "utterance", Whitespace "whitespace",
}

impl AnnotationType {
    /// The type that a declaration with this tag declares.
    pub fn declared_by(tag: &str) -> Option<(Self, Currency)> {
        Some(match tag.strip_suffix("-annotation")? {
            "alignment" => (Self::Relation, Currency::Renamed),
            "complexalignment" => (Self::SpanRelation, Currency::Renamed),
            "distortion" => (Self::Distortion, Currency::Abandoned),
            "morphology" => (Self::Morphological, Currency::Abandoned),
            "phoneme" => (Self::Phonological, Currency::Abandoned),
            "timedevent" => (Self::TimeSegment, Currency::Abandoned),
            _ => (*Self::ALL.iter().find(|kind| kind.declaration() == tag)?, Currency::Current),
        })
    }

    /// The type that an unknown tag in `annotations` is probably meant to declare. People name a declaration after
    /// its element or after the plain word for it, or misspell it.
    pub fn meant_by(tag: &str) -> Option<Self> {
        let lower = tag.to_lowercase();
        let stem = lower.rsplit_once(['-', '_']).map_or(&*lower, |(stem, _)| stem);
        let by_name = |name: &str| match name {
            "word" | "words" => Some(Self::Token),
            "morpheme" | "morph" => Some(Self::Morphological),
            "ner" | "namedentity" | "named-entity" => Some(Self::Entity),
            "language" => Some(Self::Lang),
            "dep" => Some(Self::Dependency),
            _ => {
                Self::ALL.iter().copied().find(|kind| kind.name() == name).or(Element::named(name).0.annotation_type())
            }
        };
        let misspelt = || Some(Self::declared_by(nearest(tag, Self::ALL.iter().map(|kind| kind.declaration()))?)?.0);
        by_name(stem).or_else(|| by_name(&lower)).or_else(misspelt)
    }

    /// Whether its annotations must have a class, and so its declaration a set.
    pub fn needs_set(self) -> bool {
        Element::all().any(|element| element.needs_class() && element.annotation_type() == Some(self))
    }

    /// The set that a declaration without one stands for.
    pub fn standard_set(self) -> Option<&'static str> {
        match self {
            Self::Text => {
                Some("https://raw.githubusercontent.com/proycon/folia/master/setdefinitions/text.foliaset.ttl")
            }
            Self::Phon => {
                Some("https://raw.githubusercontent.com/proycon/folia/master/setdefinitions/phon.foliaset.ttl")
            }
            _ => None,
        }
    }
}

struct Facts {
    element: Element,
    tag: &'static str,
    family: Family,
    annotation_type: Option<AnnotationType>,
    since: Release,
}

macro_rules! elements {
    (@type) => { None };
    (@type $kind:ident) => { Some(AnnotationType::$kind) };
    (@since) => { [0, 0, 0] };
    (@since $since:tt) => { $since };
    ($($family:ident { $($variant:ident $tag:literal $(of $kind:ident)? $(since $since:tt)?,)+ })+) => {
        /// A FoLiA element, under any of its names.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Element { $($($variant,)+)+ }

        const FACTS: &[Facts] = &[$($(Facts {
            element: Element::$variant,
            tag: $tag,
            family: Family::$family,
            annotation_type: elements!(@type $($kind)?),
            since: elements!(@since $($since)?),
        },)+)+];
    };
}

// What 0.10.1 describes as a proposal (speech, phonemes, `external`) dates from there, not from its later release.
elements! {
    Header {
        Root "FoLiA", Metadata "metadata", Annotations "annotations", Declaration "", Meta "meta",
        Annotator "annotator", Provenance "provenance" since [2, 0, 0], Processor "processor",
        Submetadata "submetadata",
    }
    Structure {
        Text "text", Speech "speech" since [0, 9, 0], Division "div" of Division, Head "head" of Head,
        Paragraph "p" of Paragraph, Sentence "s" of Sentence, Word "w" of Token,
        HiddenWord "hiddenw" of HiddenToken since [2, 0, 0], Utterance "utt" of Utterance since [0, 9, 0],
        Quote "quote" of Quote, Event "event" of Event since [0, 7, 0], Note "note" of Note since [0, 11, 0],
        Reference "ref" of Reference since [0, 11, 0], Part "part" of Part since [0, 11, 2],
        Linebreak "br" of Linebreak, Whitespace "whitespace" of Whitespace,
        List "list" of List, Item "item", Label "label", Figure "figure" of Figure, Caption "caption",
        Table "table" of Table since [0, 9, 2], TableHead "tablehead", Row "row", Cell "cell",
        Entry "entry" of Entry since [0, 12, 0], Term "term" of Term since [0, 12, 0],
        Definition "def" of Definition since [0, 12, 0], Example "ex" of Example since [0, 12, 0],
    }
    Subtoken { Morpheme "morpheme" of Morphological, Phoneme "phoneme" of Phonological since [0, 9, 0], }
    Content { TextContent "t" of Text, PhonContent "ph" of Phon since [0, 9, 0], }
    Markup {
        CorrectionMarkup "t-correction" of Correction, ErrorMarkup "t-error" of ErrorDetection,
        GapMarkup "t-gap" of Gap, StringMarkup "t-str" of String, StyleMarkup "t-style" of Style since [0, 10, 0],
        LangMarkup "t-lang" of Lang, ReferenceMarkup "t-ref" of Reference,
        HyphenBreak "t-hbr" of Hyphenation since [2, 0, 0], HSpace "t-hspace" of HSpace since [2, 5, 0],
        WhitespaceMarkup "t-whitespace" of Whitespace,
    }
    Inline {
        Pos "pos" of Pos, Lemma "lemma" of Lemma, Sense "sense" of Sense, Domain "domain" of Domain,
        Lang "lang" of Lang since [0, 8, 1], Subjectivity "subjectivity" of Subjectivity,
        ErrorDetection "errordetection" of ErrorDetection, Etymology "etymology" of Etymology since [2, 5, 2],
        Distortion "distortion" of Distortion,
    }
    Layer {
        Chunking "chunking" of Chunking, Coreferences "coreferences" of Coreference,
        Dependencies "dependencies" of Dependency, Entities "entities" of Entity, Modalities "modalities" of Modality,
        Morphology "morphology" of Morphological, Observations "observations" of Observation,
        Phonology "phonology" of Phonological, SemRoles "semroles" of SemRole, Sentiments "sentiments" of Sentiment,
        SpanRelations "spanrelations" of SpanRelation, Statements "statements" of Statement,
        Syntax "syntax" of Syntax, Timing "timing" of TimeSegment, AlignedCorrections "alignedcorrections",
    }
    Span {
        Chunk "chunk" of Chunking, CoreferenceChain "coreferencechain" of Coreference since [0, 9, 0],
        Dependency "dependency" of Dependency, Entity "entity" of Entity,
        Modality "modality" of Modality since [2, 4, 0], Observation "observation" of Observation since [1, 3, 0],
        Predicate "predicate" of Predicate since [1, 3, 0], SemRole "semrole" of SemRole since [0, 9, 0],
        Sentiment "sentiment" of Sentiment since [1, 3, 0], Statement "statement" of Statement since [1, 3, 0],
        SyntacticUnit "su" of Syntax, TimeSegment "timesegment" of TimeSegment,
    }
    Role {
        CoreferenceLink "coreferencelink", HeadSpan "hd", Dependent "dep", Source "source", Target "target",
        StatementRelation "rel" since [2, 0, 0], Cue "cue", Scope "scope",
    }
    Correction { Correction "correction" of Correction, }
    Branch { New "new", Original "original", Current "current", Suggestion "suggestion", }
    HigherOrder {
        Alternative "alt" of Alternative, AlternativeLayers "altlayers" of Alternative,
        Comment "comment" of Comment since [1, 3, 0], Description "desc" of Description,
        External "external" of External since [0, 10, 0], Gap "gap" of Gap, RawContent "content" of RawContent,
        Metric "metric" of Metric since [0, 9, 0], String "str" of String since [0, 9, 1],
        Relation "relation" of Relation, SpanRelation "spanrelation" of SpanRelation,
        AlignedCorrection "alignedcorrection", AlignedSuggestion "alignedsuggestion",
    }
    Leaf { Feature "feat", WordReference "wref", LinkReference "xref", }
    Foreign { ForeignData "foreign-data", Foreign "", }
    Unknown { Unknown "", }
}

impl Element {
    pub const COUNT: usize = FACTS.len();

    /// The element that a tag in the FoLiA namespace stands for.
    pub fn named(tag: &str) -> (Self, Currency) {
        match tag {
            "alignment" => (Self::Relation, Currency::Renamed),
            "aref" => (Self::LinkReference, Currency::Renamed),
            "complexalignment" => (Self::SpanRelation, Currency::Renamed),
            "complexalignments" => (Self::SpanRelations, Currency::Renamed),
            "listitem" => (Self::Item, Currency::Renamed),
            "alignedcorrection" => (Self::AlignedCorrection, Currency::Abandoned),
            "alignedcorrections" => (Self::AlignedCorrections, Currency::Abandoned),
            "alignedsuggestion" => (Self::AlignedSuggestion, Currency::Abandoned),
            "distortion" => (Self::Distortion, Currency::Abandoned),
            "morphemes" => (Self::Morphology, Currency::Abandoned),
            "phonetics" => (Self::Phonology, Currency::Abandoned),
            "timedevent" => (Self::TimeSegment, Currency::Abandoned),
            "" => (Self::Unknown, Currency::Current),
            _ => match AnnotationType::declared_by(tag) {
                Some((_, currency)) => (Self::Declaration, currency),
                None => {
                    let facts = FACTS.iter().find(|facts| facts.tag == tag);
                    (facts.map_or(Self::Unknown, |facts| facts.element), Currency::Current)
                }
            },
        }
    }

    /// Today's name. It is empty for declarations and for foreign and unknown elements, which have many.
    pub fn tag(self) -> &'static str {
        FACTS[self as usize].tag
    }

    #[inline(always)]
    pub fn family(self) -> Family {
        FACTS[self as usize].family
    }

    /// The type whose declaration it needs. A layer has that of its spans.
    #[inline(always)]
    pub fn annotation_type(self) -> Option<AnnotationType> {
        FACTS[self as usize].annotation_type
    }

    /// The release that brought it.
    pub fn since(self) -> Release {
        FACTS[self as usize].since
    }

    /// The release that brought its name. The names of relations are younger than the elements.
    pub fn named_since(self, currency: Currency) -> Release {
        match (self, currency) {
            (Self::Relation | Self::LinkReference | Self::SpanRelation, Currency::Current) => [2, 0, 0],
            _ => self.since(),
        }
    }

    /// Whether today's libraries cannot read this attribute on it, or ignore it, though the schema has it.
    pub fn has_disused_attribute(self, written: &str) -> bool {
        match written {
            "srcoffset" => true,
            "include" => self == Self::External,
            "external" => matches!(self, Self::Root | Self::Declaration),
            "xml:id" => matches!(self, Self::Suggestion | Self::ForeignData),
            "annotator" | "annotatortype" => self == Self::Suggestion,
            "xml:lang" => !matches!(self.family(), Family::Header | Family::Leaf | Family::Foreign),
            _ => false,
        }
    }

    /// Whether it must have a class, and so a set.
    #[inline(always)]
    pub fn needs_class(self) -> bool {
        self.family() == Family::Inline || self == Self::SemRole
    }

    /// Whether an element may have only one of it for each set.
    #[inline(always)]
    pub fn is_once_per_set(self) -> bool {
        matches!(self, Self::Pos | Self::Lemma | Self::Lang | Self::Subjectivity | Self::Etymology)
    }

    /// Whether a `wref` may name it.
    #[inline(always)]
    pub fn is_token(self) -> bool {
        matches!(self, Self::Word | Self::HiddenWord | Self::Morpheme | Self::Phoneme)
    }

    /// Whether this attribute of it names an `xml:id`, unless `xlink:href` leads to another document.
    #[inline(always)]
    pub fn refers_by(self, attribute: &str) -> bool {
        match attribute {
            "id" => {
                self.family() == Family::Markup
                    || matches!(self, Self::WordReference | Self::LinkReference | Self::Reference | Self::Linebreak)
            }
            "ref" => self.family() == Family::Content,
            "processor" | "metadata" => !matches!(self.family(), Family::Foreign | Family::Unknown),
            _ => false,
        }
    }

    /// Whether what it holds is only an alternative, a suggestion, or what a correction has replaced.
    pub fn is_set_aside(self) -> bool {
        matches!(self, Self::Original | Self::Suggestion | Self::Alternative | Self::AlternativeLayers)
    }

    pub fn in_text(self) -> InText {
        match self {
            Self::Linebreak => InText::StandsFor("\n"),
            Self::WhitespaceMarkup => InText::StandsFor("\n\n"),
            Self::HSpace => InText::StandsFor(" "),
            Self::HyphenBreak => InText::StandsFor(""),
            _ if self.family() == Family::Markup => InText::Content,
            _ => InText::Nothing,
        }
    }

    /// The attributes that abbreviate a feature.
    pub fn feature_attributes(self) -> &'static [&'static str] {
        match self {
            Self::Pos => &["head"],
            Self::Sense => &["synset"],
            Self::Morpheme | Self::Phoneme => &["function"],
            Self::Metric => &["value"],
            Self::Event | Self::TimeSegment => &["actor", "begindatetime", "enddatetime"],
            Self::Sentiment | Self::Modality => &["polarity", "strength"],
            Self::CoreferenceLink => &["level", "mod", "time"],
            Self::StyleMarkup => &["font", "size"],
            _ => &[],
        }
    }

    /// All elements that have a name of their own.
    pub fn all() -> impl Iterator<Item = Self> {
        FACTS.iter().filter(|facts| !facts.tag.is_empty()).map(|facts| facts.element)
    }
}
