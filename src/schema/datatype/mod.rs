//! The datatypes of XML Schema 1.0, part 2, which RELAX NG and DTDs borrow.
//!
//! A [`Datatype`] holds the facets of its whole derivation in one flat [`Definition`], so a check never walks a chain
//! of base types.

mod blocks;
mod builtins;
mod decimal;
mod description;
mod duration;
mod example;
mod facets;
mod lexical;
mod moment;
mod pattern;
mod reason;
mod restriction;
mod shortcut;
#[cfg(test)]
mod tests;
mod value;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use facets::{Enumeration, Facets};
use lexical::WhiteSpace;
use moment::MomentFault;
pub(crate) use pattern::unicode_class;
pub(crate) use reason::{Flaw, Reason, name_flaw};
pub(crate) use restriction::Facet;
use shortcut::Shortcut;
pub(crate) use value::Value;
use value::{Atom, Kind};

/// The most types that one union or list may be made of, counted through every level. It bounds both the time and the
/// stack that a check takes.
const PART_LIMIT: usize = 500;

/// What a value may depend on beside its text.
pub(crate) trait Context {
    /// The namespace bound to `prefix`, where `""` stands for the default namespace.
    fn namespace(&self, prefix: &str) -> Option<&str>;

    /// Whether the document declares an unparsed entity of this name.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        false
    }
}

/// No prefixes and no entities.
impl Context for () {
    fn namespace(&self, _prefix: &str) -> Option<&str> {
        None
    }
}

/// The part that a value plays in cross-references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IdKind {
    Id,
    IdRef,
    IdRefs,
}

/// A set of texts, and what each means. Cheap to clone; two are equal if one is a clone of the other.
#[derive(Clone, Debug)]
pub(crate) struct Datatype(Arc<Definition>);

#[derive(Clone, Debug)]
struct Definition {
    shortcut: Shortcut,
    variety: Variety,
    white_space: WhiteSpace,
    facets: Facets,
    id_kind: Option<IdKind>,
    needs_context: bool,
    /// How many types this one is made of, itself included.
    parts: usize,
}

#[derive(Clone, Debug)]
enum Variety {
    Atomic(Kind),
    List(Datatype),
    Union(Arc<[Datatype]>),
}

/// Why a text was refused, before it is put into words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Refusal {
    /// Not written the way that values of the kind are.
    Form,
    Moment(MomentFault),
    UnboundPrefix,
    UnknownEntity,
    /// Too short or too long, with its length.
    Length(usize),
    TooLow,
    TooHigh,
    TotalDigits,
    FractionDigits,
    /// The index of the pattern that does not match.
    Pattern(usize),
    NotListed,
    /// The index of the list item at fault.
    Item(usize),
    NoMember,
}

impl Datatype {
    /// Tokens from a closed list.
    pub fn one_of<'a>(tokens: impl IntoIterator<Item = &'a str>) -> Self {
        let mut enumeration = Enumeration::default();
        for token in tokens {
            enumeration.add(token, Atom::Text(WhiteSpace::Collapse.apply(token)).into_owned());
        }
        let mut definition = Definition::new(Variety::Atomic(Kind::String));
        definition.facets.enumeration = Some(Arc::new(enumeration));
        definition.finish()
    }

    /// Values of `item` with white space between them.
    pub fn list(item: Self) -> Result<Self, String> {
        if item.holds_lists() {
            return Err("the items of a list cannot be lists themselves".to_owned());
        }
        Definition::new(Variety::List(item)).within_limit()
    }

    /// The values of all `members`. A text means what the first member that allows it says.
    pub fn union(members: Vec<Self>) -> Result<Self, String> {
        if members.is_empty() {
            return Err("a union needs at least one member type".to_owned());
        }
        Definition::new(Variety::Union(members.into())).within_limit()
    }

    /// Whether `text`, with its white space as the parser gives it, is a value of this type.
    #[inline]
    pub fn allows(&self, text: &str, context: &dyn Context) -> bool {
        self.0.shortcut.allows(text) || self.allows_in_general(text, context)
    }

    /// The verdict of [`allows`](Self::allows), with the reason.
    pub fn check(&self, text: &str, context: &dyn Context) -> Result<(), Reason> {
        if self.allows(text, context) { Ok(()) } else { self.value(text, context).map(drop) }
    }

    /// What `text` means.
    pub fn value(&self, text: &str, context: &dyn Context) -> Result<Value, Reason> {
        self.parse(text, context).map(Value::from).map_err(|refusal| Reason::new(self, text, context, refusal))
    }

    /// Whether `text` is valid and means `value`.
    pub fn denotes(&self, text: &str, context: &dyn Context, value: &Value) -> bool {
        self.parse(text, context).is_ok_and(|atom| value.is(&atom))
    }

    pub fn id_kind(&self) -> Option<IdKind> {
        self.0.id_kind
    }

    /// Whether no text is refused, so that none need be looked at.
    pub fn accepts_anything(&self) -> bool {
        matches!(self.0.shortcut, Shortcut::Anything)
    }

    /// Whether the same text may be valid in one place and not in another.
    pub fn needs_context(&self) -> bool {
        self.0.needs_context
    }

    /// The values as the schema writes them, if the type is a closed list.
    pub fn listed_values(&self) -> Option<Vec<&str>> {
        let mut values = match (&self.0.facets.enumeration, &self.0.variety) {
            (Some(enumeration), _) => enumeration.literals().collect(),
            (None, Variety::Atomic(Kind::Boolean)) => vec!["true", "false", "1", "0"],
            (None, Variety::Union(members)) => {
                members.iter().map(Self::listed_values).collect::<Option<Vec<_>>>()?.concat()
            }
            (None, _) => return None,
        };
        if !self.0.facets.patterns.is_empty() {
            values.retain(|value| self.needs_context() || self.allows(value, &()));
        }
        Some(values)
    }

    fn holds_lists(&self) -> bool {
        match &self.0.variety {
            Variety::Atomic(_) => false,
            Variety::List(_) => true,
            Variety::Union(members) => members.iter().any(Self::holds_lists),
        }
    }

    fn allows_in_general(&self, text: &str, context: &dyn Context) -> bool {
        let facets = &self.0.facets;
        match &self.0.variety {
            Variety::Union(members) if facets.is_empty() => members.iter().any(|member| member.allows(text, context)),
            Variety::List(item) if facets.patterns.is_empty() && facets.enumeration.is_none() => {
                let mut items = text.split_ascii_whitespace();
                let count = items.try_fold(0, |count, text| item.allows(text, context).then_some(count + 1));
                count.is_some_and(|count| facets.allows_length(count))
            }
            _ => self.parse(text, context).is_ok(),
        }
    }

    fn parse<'a>(&self, text: &'a str, context: &dyn Context) -> Result<Atom<'a>, Refusal> {
        let Definition { variety, white_space, facets, .. } = &*self.0;
        let (atom, white_space) = match variety {
            Variety::Atomic(kind) => (kind.parse(white_space.apply(text), context)?, *white_space),
            Variety::List(item) => {
                let items = text.split_ascii_whitespace().enumerate();
                let items = items.map(|(index, text)| item.parse(text, context).map_err(|_| Refusal::Item(index)));
                (Atom::List(items.collect::<Result<_, _>>()?), *white_space)
            }
            Variety::Union(members) => members
                .iter()
                .find_map(|member| Some((member.parse(text, context).ok()?, member.0.white_space)))
                .ok_or(Refusal::NoMember)?,
        };
        facets.check_value(&atom)?;
        if !facets.patterns.is_empty() {
            facets.check_patterns(&white_space.apply(text))?;
        }
        Ok(atom)
    }
}

impl PartialEq for Datatype {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Datatype {}

impl Hash for Datatype {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Definition {
    /// A type without facets that collapses white space.
    fn new(variety: Variety) -> Self {
        let (needs_context, parts, id_kind) = match &variety {
            Variety::Atomic(kind) => (matches!(kind, Kind::QName | Kind::Notation | Kind::Entity), 0, None),
            Variety::List(item) => {
                (item.needs_context(), item.0.parts, (item.id_kind() == Some(IdKind::IdRef)).then_some(IdKind::IdRefs))
            }
            Variety::Union(members) => {
                (members.iter().any(Datatype::needs_context), members.iter().map(|member| member.0.parts).sum(), None)
            }
        };
        Self {
            shortcut: Shortcut::None,
            variety,
            white_space: WhiteSpace::Collapse,
            facets: Facets::default(),
            id_kind,
            needs_context,
            parts: parts + 1,
        }
    }

    fn within_limit(self) -> Result<Datatype, String> {
        if self.parts > PART_LIMIT {
            return Err(format!("this type is made of more than {PART_LIMIT} others, which is beyond the limit"));
        }
        Ok(self.finish())
    }

    fn finish(mut self) -> Datatype {
        self.shortcut = Shortcut::of(&self);
        Datatype(Arc::new(self))
    }
}
