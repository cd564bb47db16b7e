//! A document's declarations, and which of them an annotation belongs to.

use hashbrown::HashMap;

use super::inventory::AnnotationType;
use crate::diagnostic::Span;
use crate::xml::{Id, IdTable};

/// The set of a declaration that names none, before 2.0.
pub(crate) const UNDEFINED_SET: &str = "undefined";

/// The number of a [`Declaration`].
pub(crate) type Declared = u32;

/// One annotation type with one set. Declaring the pair again adds to the same entry.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub kind: AnnotationType,
    /// Empty if it has none. `text-annotation` and `phon-annotation` then have their standard set.
    pub set: Box<str>,
    pub alias: Option<Box<str>>,
    /// The name of the element that declares it.
    pub span: Span,
    /// The default for the attribute `annotator`.
    pub annotator: Option<Box<str>>,
    /// Whether its spans may hold inline annotations.
    pub has_group_annotations: bool,
}

/// Why an annotation belongs to no declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undeclared {
    /// Its type has no declaration at all.
    Type,
    /// Its type is not declared with the set that it names.
    Set,
    /// It names no set, and its type has several.
    Default,
}

#[derive(Clone)]
pub(crate) struct Declarations {
    list: Vec<Declaration>,
    names: IdTable<()>,
    /// By set, and by alias.
    by_name: HashMap<(AnnotationType, Id), Declared>,
    by_type: [Vec<Declared>; AnnotationType::ALL.len()],
    defaults: [Result<Declared, Undeclared>; AnnotationType::ALL.len()],
}

impl Default for Declarations {
    fn default() -> Self {
        let (list, names, by_name) = Default::default();
        Self { list, names, by_name, by_type: [const { Vec::new() }; _], defaults: [Err(Undeclared::Type); _] }
    }
}

impl Declarations {
    /// Declares a type with a set, or with `""`. If the set is already a name within the type, the error is the
    /// declaration that has it.
    pub fn declare(&mut self, kind: AnnotationType, set: &str, span: Span) -> Result<Declared, Declared> {
        let set = if set.is_empty() { kind.standard_set().unwrap_or("") } else { set };
        let declared = self.list.len() as Declared;
        self.claim(kind, set, declared)?;
        self.list.push(Declaration {
            kind,
            set: set.into(),
            alias: None,
            span,
            annotator: None,
            has_group_annotations: false,
        });
        self.by_type[kind as usize].push(declared);
        let fallback = self.find(kind, kind.standard_set().unwrap_or(""));
        self.defaults[kind as usize] = match self.by_type[kind as usize][..] {
            [only] => Ok(only),
            _ => fallback.ok_or(Undeclared::Default),
        };
        Ok(declared)
    }

    /// Lets `alias` stand for a declaration's set. The error is the declaration that has this name already.
    pub fn add_alias(&mut self, declared: Declared, alias: &str) -> Result<(), Declared> {
        match self.claim(self.get(declared).kind, alias, declared) {
            Err(other) if other != declared => Err(other),
            _ => {
                self.get_mut(declared).alias.get_or_insert_with(|| alias.into());
                Ok(())
            }
        }
    }

    fn claim(&mut self, kind: AnnotationType, name: &str, declared: Declared) -> Result<(), Declared> {
        let (Ok(name) | Err(name)) = self.names.insert(name, ());
        self.by_name.try_insert((kind, name), declared).map(drop).map_err(|taken| *taken.entry.get())
    }

    /// The declaration of an annotation whose attribute `set` has this value; `""` if it has none.
    #[inline(always)]
    pub fn resolve(&self, kind: AnnotationType, set: &str) -> Result<Declared, Undeclared> {
        match self.defaults[kind as usize] {
            default if set.is_empty() => default,
            Err(Undeclared::Type) => Err(Undeclared::Type),
            _ => self.find(kind, set).ok_or(Undeclared::Set),
        }
    }

    /// The declaration with this set or alias.
    pub fn find(&self, kind: AnnotationType, name: &str) -> Option<Declared> {
        self.by_name.get(&(kind, self.names.find(name)?)).copied()
    }

    #[inline(always)]
    pub fn get(&self, declared: Declared) -> &Declaration {
        &self.list[declared as usize]
    }

    pub fn get_mut(&mut self, declared: Declared) -> &mut Declaration {
        &mut self.list[declared as usize]
    }

    pub fn all(&self) -> &[Declaration] {
        &self.list
    }

    pub fn of_type(&self, kind: AnnotationType) -> impl ExactSizeIterator<Item = &Declaration> + Clone {
        self.by_type[kind as usize].iter().map(|&declared| self.get(declared))
    }
}

#[cfg(test)]
mod tests {
    use super::AnnotationType::{Chunking, Lemma, Pos, Text};
    use super::*;

    #[test]
    fn resolves_by_set_alias_and_default() {
        let mut table = Declarations::default();
        let mut declare = |kind, set| table.declare(kind, set, Span::default());
        let (tags, other) = (declare(Pos, "tags").unwrap(), declare(Pos, "other").unwrap());
        assert_eq!(declare(Pos, "tags"), Err(tags));
        let (_, setless) = (declare(Chunking, "phrases"), declare(Chunking, ""));
        let (standard, _) = (declare(Text, ""), declare(Text, "own"));
        assert_eq!(table.add_alias(tags, "t"), Ok(()));
        assert_eq!(table.add_alias(tags, "other"), Err(other));

        assert_eq!(table.resolve(Pos, "t"), Ok(tags));
        assert_eq!(table.resolve(Pos, ""), Err(Undeclared::Default));
        assert_eq!(table.resolve(Pos, "phrases"), Err(Undeclared::Set));
        assert_eq!(table.resolve(Lemma, "tags"), Err(Undeclared::Type));
        assert_eq!(table.resolve(Chunking, "").ok(), setless.ok());
        assert_eq!(table.resolve(Text, "").ok(), standard.ok());
    }
}
