//! The restrictions of section 7.
//!
//! They hold of the simplified schema, but a fault must be shown where it is written. So each part gets a
//! [`Summary`] from those of its own parts, and a part that simplifies to `notAllowed` forgets its faults.

use std::collections::BTreeSet;

use super::outline::{Join, Outline, Part};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::schema::grammar::{NameClass, Pattern, Symbol};

/// What 7.1 forbids in some places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Attribute,
    Element,
    Text,
    List,
    Data,
    Value,
    OneOrMore,
    Interleave,
    Group,
    Empty,
    /// An attribute in a group or an interleave.
    GroupedAttribute,
    /// An attribute with a wildcard for a name that no `oneOrMore` repeats.
    LoneWildcard,
}

const KINDS: usize = Kind::LoneWildcard as usize + 1;

impl Kind {
    fn shown(self) -> &'static str {
        match self {
            Self::Attribute | Self::LoneWildcard => "an attribute",
            Self::Element => "an element",
            Self::Text => "text",
            Self::List => "a list",
            Self::Data => "data",
            Self::Value => "a value",
            Self::OneOrMore => "a repetition",
            Self::Interleave => "an interleave",
            Self::Group => "a sequence",
            Self::Empty => "an empty or optional pattern",
            Self::GroupedAttribute => "an attribute that is grouped with something else",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    /// 7.1.
    Within { inner: Part, kind: Kind, outer: Part, place: &'static str },
    /// 7.2.
    DataBeside { data: Part, other: Part },
    /// 7.3 and 7.4. `Kind::Text` has no name.
    Overlap { second: Part, first: Part, kind: Kind, name: Option<Symbol> },
    /// 7.3.
    LoneWildcard(Part),
}

/// The names of the elements or of the attributes in a part.
#[derive(Clone, Debug, Default)]
struct Names {
    listed: Vec<(Symbol, Part)>,
    wildcards: Vec<(NameClass, Part)>,
}

impl Names {
    fn of(class: &NameClass, part: Part) -> Self {
        let wildcards = class.is_wildcard().then(|| (class.clone(), part)).into_iter().collect();
        Self { listed: class.listed().map(|name| (name, part)).collect(), wildcards }
    }

    /// The names of all `members`. Each name that two of them share is passed to `shared`.
    fn merge<'a>(members: impl Iterator<Item = &'a Self>, mut shared: impl FnMut(Part, Part, Option<Symbol>)) -> Self {
        let mut all = Self::default();
        for member in members {
            for (class, second) in &member.wildcards {
                let named = all.listed.iter().filter(|(name, _)| class.contains(*name)).map(|&(_, part)| part);
                let wild = all.wildcards.iter().filter(|(other, _)| class.overlaps(other));
                named.chain(wild.map(|(_, part)| *part)).take(1).for_each(|first| shared(first, *second, None));
            }
            for (class, first) in &all.wildcards {
                if let Some(&(name, second)) = member.listed.iter().find(|(name, _)| class.contains(*name)) {
                    shared(*first, second, Some(name));
                }
            }
            all.listed.extend(&member.listed);
            for wildcard in &member.wildcards {
                if all.wildcards.iter().all(|(class, _)| *class != wildcard.0) {
                    all.wildcards.push(wildcard.clone());
                }
            }
        }
        all.listed.sort_by_key(|&(name, _)| name);
        all.listed.dedup_by(|second, first| {
            let same = first.0 == second.0;
            if same {
                shared(first.1, second.1, Some(first.0));
            }
            same
        });
        all
    }
}

/// A part's pattern, and what section 7 asks about it. It does not look into elements.
#[derive(Clone, Debug)]
pub(super) struct Summary {
    pub pattern: Pattern,
    pub faults: BTreeSet<Fault>,
    /// The first part of each kind.
    holds: [Option<Part>; KINDS],
    attributes: Names,
    elements: Names,
}

impl Summary {
    pub fn not_allowed() -> Self {
        let (faults, holds, attributes, elements) = Default::default();
        Self { pattern: Pattern::NOT_ALLOWED, faults, holds, attributes, elements }
    }

    pub fn leaf(pattern: Pattern, kind: Kind, part: Part) -> Self {
        Self { pattern, ..Self::not_allowed() }.holding(kind, Some(part))
    }

    pub fn element(pattern: Pattern, name: &NameClass, part: Part) -> Self {
        Self { elements: Names::of(name, part), ..Self::leaf(pattern, Kind::Element, part) }
    }

    /// An attribute with this value.
    pub fn into_attribute(mut self, pattern: Pattern, name: &NameClass, part: Part) -> Self {
        self.forbid(&[Kind::Attribute, Kind::Element], part, "an attribute");
        let own =
            Self::leaf(pattern, Kind::Attribute, part).holding(Kind::LoneWildcard, name.is_wildcard().then_some(part));
        Self { faults: self.faults, attributes: Names::of(name, part), ..own }
    }

    /// A list of these items.
    pub fn into_list(mut self, pattern: Pattern, part: Part) -> Self {
        self.faults.retain(|fault| !matches!(fault, Fault::DataBeside { .. }));
        self.forbid(&[Kind::List, Kind::Element, Kind::Attribute, Kind::Text, Kind::Interleave], part, "a list");
        Self { faults: self.faults, ..Self::leaf(pattern, Kind::List, part) }
    }

    /// Data with these exceptions.
    pub fn into_data(mut self, pattern: Pattern, part: Part) -> Self {
        use Kind::*;
        self.forbid(&[Attribute, Element, Text, List, Group, Interleave, OneOrMore, Empty], part, "`except`");
        Self { faults: self.faults, ..Self::leaf(pattern, Data, part) }
    }

    /// A repetition of this.
    pub fn into_one_or_more(mut self, pattern: Pattern, part: Part) -> Self {
        self.forbid(&[Kind::GroupedAttribute], part, "a repetition");
        self.faults.extend(self.data().map(|data| Fault::DataBeside { data, other: part }));
        self.holds[Kind::LoneWildcard as usize] = None;
        Self { pattern, ..self }.holding(Kind::OneOrMore, Some(part))
    }

    /// The faults of this as the content of an element.
    pub fn content_faults(&self) -> impl Iterator<Item = Fault> {
        self.faults.iter().copied().chain(self.first(Kind::LoneWildcard).map(Fault::LoneWildcard))
    }

    /// The faults of this as the top pattern.
    pub fn start_faults(mut self, part: Part) -> BTreeSet<Fault> {
        use Kind::*;
        self.forbid(&[Attribute, Data, Value, Text, List, Group, Interleave, OneOrMore, Empty], part, "`start`");
        self.faults
    }

    /// Two or more members that simplification keeps.
    pub fn join(pattern: Pattern, join: Join, members: &[&Self], part: Part) -> Self {
        let mut faults: BTreeSet<_> = members.iter().flat_map(|member| &member.faults).copied().collect();
        let mut names = |kind, of: fn(&Self) -> &Names, must_differ| {
            Names::merge(members.iter().map(|member| of(member)), |first, second, name| {
                if must_differ {
                    faults.insert(Fault::Overlap { second, first, kind, name });
                }
            })
        };
        let attributes = names(Kind::Attribute, |member| &member.attributes, join != Join::Choice);
        let elements = names(Kind::Element, |member| &member.elements, join == Join::Interleave);
        let holds = std::array::from_fn(|kind| members.iter().find_map(|member| member.holds[kind]));
        let mut all = Self { pattern, faults, holds, attributes, elements };
        if join == Join::Choice {
            return all;
        }
        if let Some((at, data)) = members.iter().enumerate().find_map(|(at, member)| Some((at, member.data()?))) {
            let mut others = members[..at].iter().chain(&members[at + 1..]);
            let other =
                others.find_map(|other| other.data().or(other.first(Kind::Element)).or(other.first(Kind::Text)));
            all.faults.extend(other.map(|other| Fault::DataBeside { data, other }));
        }
        let mut texts = members.iter().filter_map(|member| member.first(Kind::Text));
        if let (Join::Interleave, Some(first), Some(second)) = (join, texts.next(), texts.next()) {
            all.faults.insert(Fault::Overlap { second, first, kind: Kind::Text, name: None });
        }
        let (kind, attribute) =
            (if join == Join::Group { Kind::Group } else { Kind::Interleave }, all.first(Kind::Attribute));
        all.holding(kind, Some(part)).holding(Kind::GroupedAttribute, attribute)
    }

    fn first(&self, kind: Kind) -> Option<Part> {
        self.holds[kind as usize]
    }

    fn data(&self) -> Option<Part> {
        self.first(Kind::Data).or(self.first(Kind::Value)).or(self.first(Kind::List))
    }

    fn holding(mut self, kind: Kind, part: Option<Part>) -> Self {
        self.holds[kind as usize] = self.first(kind).or(part);
        self
    }

    fn forbid(&mut self, kinds: &[Kind], outer: Part, place: &'static str) {
        if let Some((kind, inner)) = kinds.iter().find_map(|&kind| Some((kind, self.first(kind)?))) {
            self.faults.insert(Fault::Within { inner, kind, outer, place });
        }
    }
}

impl Fault {
    pub fn finding(self, outline: &Outline) -> Finding {
        let both = |at: Part, message: String, other: Part, label: &str| {
            let (fault, end) = (outline.place(at).fault(message), outline.place(other));
            if at == other { fault } else { fault.related_in(&end.file, end.span, label) }
        };
        match self {
            Self::Within { inner, kind, outer, place } => {
                both(inner, format!("{} cannot stand in {place}", kind.shown()), outer, "it is in this")
                    .help("see RELAX NG, section 7.1")
            }
            Self::DataBeside { data, other } => {
                both(data, "typed data must be the whole content".into(), other, "this adds more")
                    .help("use `text` beside elements, and `list` for several values (RELAX NG, section 7.2)")
            }
            Self::Overlap { second, first, kind, name } => {
                let symbols = &outline.builder.grammar().symbols;
                let what = name.map_or_else(|| kind.shown().to_owned(), |name| quoted(symbols.local(name)));
                let (message, section) = match kind {
                    Kind::Attribute => (format!("{what} is allowed twice on one element"), 3),
                    _ => (format!("{what} is allowed in two parts of one interleave"), 4),
                };
                both(second, message, first, "the other")
                    .help(format!("keep one of them (RELAX NG, section 7.{section})"))
            }
            Self::LoneWildcard(part) => {
                let fault = outline.place(part).fault("an attribute with a wildcard for a name must be repeatable");
                fault.help("put it in `zeroOrMore` or `oneOrMore` (RELAX NG, section 7.3)")
            }
        }
    }
}
