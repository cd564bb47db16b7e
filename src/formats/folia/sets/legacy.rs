//! Set definitions in FoLiA's own XML: chapter 3 of FoLiA 0.10.1, and the constraints of FoLiA 2.

use hashbrown::{HashMap, HashSet};

use super::definition::{ClassId, ConditionId, MAIN, Quantifier, SetType, Test, Vocabulary, VocabularyId};
use super::references::{Reference, resolve};
use super::soundness::{Builder, REPEATED_NAME, Reading, Unreadable};
use crate::annotation::Spanned;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::xml::{Element, Tree, XML_NAMESPACE};

rules! {
    /// An XML set definition is not in the FoLiA namespace.
    ///
    /// The examples in FoLiA 0.10.1 have no namespace, and annolint reads such a set. FoLiA's own tools refuse it.
    /// Write `<set xmlns="http://ilk.uvt.nl/folia">`.
    NAMESPACE = "folia::set-namespace", Warning;
}

/// The right one, and those that FoLiA 0.10.1 shows.
pub(super) const NAMESPACES: [&str; 3] = ["http://ilk.uvt.nl/folia", "http://ilk.uvt.nl/FoLiA", ""];

pub(super) fn set_type(name: &str) -> Option<SetType> {
    match name.trim() {
        "closed" => Some(SetType::Closed),
        "open" | "mixed" => Some(SetType::Open),
        "empty" => Some(SetType::Empty),
        _ => None,
    }
}

/// What an element stands in.
#[derive(Clone, Copy)]
enum Parent {
    Vocabulary(VocabularyId),
    Class(ClassId),
    /// `targets` is the group for its `constrain` children.
    Constraint {
        whole: ConditionId,
        targets: ConditionId,
    },
    Disjunction(ConditionId),
}

struct Reader<'t> {
    builder: Builder,
    /// The first thing that we cannot interpret. The schema has more to say about it.
    obstacle: Option<Unreadable>,
    constraints: HashMap<&'t str, (ConditionId, Span)>,
    /// Where each `xml:id` is first used.
    ids: HashMap<&'t str, Span>,
    /// For a constraint and a subset, the group of the `restrict`s, which are alternatives.
    alternatives: HashMap<(usize, Option<&'t str>), ConditionId>,
    references: Vec<(ConditionId, Reference<'t>)>,
}

pub(super) fn read(tree: &Tree) -> Reading {
    let root = tree.root();
    let file_name = tree.path().file_name().unwrap_or_default().to_string_lossy();
    let name = id_of(root).unwrap_or(Spanned { text: &*file_name, span: root.name_span() });
    let mut reader = Reader {
        builder: Builder::new(tree.path().clone(), Vocabulary::new(name.text, name.span, SetType::Closed)),
        obstacle: None,
        constraints: HashMap::new(),
        ids: HashMap::new(),
        alternatives: HashMap::new(),
        references: Vec::new(),
    };
    reader.builder.set[MAIN].set_type = reader.type_of(root);
    if root.qname().namespace() != NAMESPACES[0] {
        let finding = Finding::new(&NAMESPACE, root.name_span(), "the set is not in the FoLiA namespace");
        let help = format!("FoLiA's own tools cannot read it without `xmlns=\"{}\"`", NAMESPACES[0]);
        reader.builder.flaws.push(finding.help(help));
    }
    let mut lost = HashSet::new();
    let mut pending: Vec<_> = root.children().rev().map(|child| (child, Parent::Vocabulary(MAIN))).collect();
    while let Some((element, parent)) = pending.pop() {
        let namespace = element.qname().namespace();
        if namespace == root.qname().namespace()
            && let Some(own) = reader.element(element, parent)
        {
            pending.extend(element.children().rev().map(|child| (child, own)));
        } else if NAMESPACES.contains(&namespace) {
            lost.extend(element.descendants().filter_map(id_of).map(|id| id.text));
            let name = quoted(element.qname().written());
            reader.obstruct(element.name_span(), format!("it has a misplaced, incomplete or unknown element {name}"));
        }
    }
    // What stands in an element that the schema refuses is not missing, but misspelt or misplaced.
    reader.references.retain(|(_, reference)| !reference.names().any(|name| lost.contains(name)));
    resolve(&mut reader.builder, &reader.constraints, reader.references);
    let mut reading = reader.builder.finish();
    if let Some(obstacle) = reader.obstacle {
        reading.definition = Err(obstacle);
    }
    reading
}

fn attribute<'t>(element: Element<'t>, namespace: &str, name: &str) -> Option<Spanned<&'t str>> {
    element.attribute(namespace, name).map(|attribute| Spanned { text: &*attribute.value, span: attribute.value_span })
}

fn id_of(element: Element<'_>) -> Option<Spanned<&str>> {
    attribute(element, XML_NAMESPACE, "id").or_else(|| attribute(element, "", "id"))
}

impl<'t> Reader<'t> {
    fn obstruct(&mut self, span: Span, reason: String) {
        self.obstacle.get_or_insert(Unreadable { reason, span: Some(span) });
    }

    /// The meaning of an attribute's value, if it has the attribute and the value has one.
    fn keyword<T>(&mut self, element: Element<'t>, name: &str, meaning: fn(&str) -> Option<T>) -> Option<T> {
        let value = attribute(element, "", name)?;
        let meaning = meaning(value.text.trim());
        if meaning.is_none() {
            self.obstruct(value.span, format!("{} is not a value of {}", quoted(value.text), quoted(name)));
        }
        meaning
    }

    fn type_of(&mut self, element: Element<'t>) -> SetType {
        // The examples of section 3.4 write `class` for `type`.
        let given = self.keyword(element, "type", set_type).or_else(|| self.keyword(element, "class", set_type));
        given.unwrap_or(SetType::Closed)
    }

    fn flag(&mut self, element: Element<'t>, name: &str) -> bool {
        let boolean = |value: &str| value.parse().ok().or((value == "1" || value == "0").then_some(value == "1"));
        self.keyword(element, name, boolean) == Some(true)
    }

    /// Takes in one element, and returns what it is to its children; `None` if it cannot be interpreted.
    fn element(&mut self, element: Element<'t>, parent: Parent) -> Option<Parent> {
        let flaws = self.builder.flaws.len();
        let own = match (element.qname().local(), parent) {
            ("subset", Parent::Vocabulary(MAIN)) => Parent::Vocabulary(self.subset(element, id_of(element)?)),
            ("class", Parent::Vocabulary(within)) => self.class(element, within)?,
            ("class", Parent::Class(outer)) => self.class(element, self.builder.set[outer].vocabulary)?,
            ("constraint", Parent::Vocabulary(_) | Parent::Class(_)) => self.constraint(element, parent),
            ("constrain", _) => {
                let name = attribute(element, "", "id")?;
                let condition = self.refer(name.span, Reference::Anything(name));
                match parent {
                    Parent::Constraint { targets, .. } => self.builder.join(targets, condition),
                    _ => self.attach(parent, condition),
                }
                parent
            }
            (_, Parent::Constraint { .. } | Parent::Disjunction(_)) => self.condition(element, parent)?,
            _ => return None,
        };
        if let Some(id) = attribute(element, XML_NAMESPACE, "id").filter(|_| self.builder.flaws.len() == flaws) {
            self.note_id(id);
        }
        Some(own)
    }

    fn note_id(&mut self, id: Spanned<&'t str>) {
        let first = *self.ids.entry(id.text).or_insert(id.span);
        if first != id.span {
            let finding = Finding::new(
                &REPEATED_NAME,
                id.span,
                format!("the `xml:id` {} is used twice", quoted(id.text)),
            )
            .label("again here")
            .related(first, "first used here")
            .help("general XML tools refuse this, and a `constrain` cannot tell the two apart; rename one if you can");
            self.builder.flaws.push(finding.warning());
        }
    }

    fn subset(&mut self, element: Element<'t>, name: Spanned<&'t str>) -> VocabularyId {
        let (set_type, multi) = (self.type_of(element), self.flag(element, "multi"));
        let subset = self.builder.subset(Vocabulary { multi, ..Vocabulary::new(name.text, name.span, set_type) });
        if self.flag(element, "required") && self.builder.set[subset].span == name.span {
            self.builder.set.required.extend(element.attribute("", "required").map(|it| (subset, it.name_span)));
        }
        subset
    }

    fn class(&mut self, element: Element<'t>, within: VocabularyId) -> Option<Parent> {
        let label = attribute(element, "", "label").map(|label| label.text);
        Some(Parent::Class(self.builder.class(within, id_of(element)?, label)))
    }

    fn constraint(&mut self, element: Element<'t>, parent: Parent) -> Parent {
        let names = [attribute(element, "", "name"), id_of(element)];
        let span = names.into_iter().flatten().next().map_or(element.name_span(), |name| name.span);
        let whole = self.builder.group(Quantifier::All, span);
        for name in names.into_iter().flatten() {
            let (known, first) = *self.constraints.entry(name.text).or_insert((whole, name.span));
            if known != whole {
                self.builder.repeated("constraint", name, first);
            }
        }
        let quantifier = self.keyword(element, "type", Quantifier::named).unwrap_or(Quantifier::Any);
        let targets = self.builder.group(quantifier, span);
        self.builder.join(whole, targets);
        if let Some(name) = attribute(element, "", "ref") {
            let borrowed = self.refer(name.span, Reference::Constraint(name));
            self.builder.join(whole, borrowed);
        }
        // A named constraint in the set itself is only a definition for others to refer to.
        if !matches!((parent, names), (Parent::Vocabulary(MAIN), [Some(_), _] | [_, Some(_)])) {
            self.attach(parent, whole);
        }
        Parent::Constraint { whole, targets }
    }

    /// An element of the constraint language of section 3.5.
    fn condition(&mut self, element: Element<'t>, parent: Parent) -> Option<Parent> {
        let (name, subset) = (element.qname().local(), attribute(element, "", "subset"));
        let (reference, span) = match name {
            "disjunction" => {
                let group = self.builder.group(Quantifier::Any, element.name_span());
                self.attach(parent, group);
                return Some(Parent::Disjunction(group));
            }
            "restrict" | "except" => {
                let class = attribute(element, "", "class")?;
                (Reference::Class { subset, class }, class.span)
            }
            "require" | "forbid" => (Reference::Subset(subset?), subset?.span),
            _ => return None,
        };
        let condition = self.refer(span, reference);
        match (name, parent) {
            ("except" | "forbid", _) => {
                let negation = self.builder.condition(Test::Group(Quantifier::None, vec![condition]), span);
                self.attach(parent, negation);
            }
            ("restrict", Parent::Constraint { whole, .. }) => {
                let builder = &mut self.builder;
                let group = *self.alternatives.entry((whole.0, subset.map(|it| it.text))).or_insert_with(|| {
                    let group = builder.group(Quantifier::Any, builder.set[whole].span);
                    builder.join(whole, group);
                    group
                });
                builder.join(group, condition);
            }
            _ => self.attach(parent, condition),
        }
        Some(parent)
    }

    fn attach(&mut self, parent: Parent, condition: ConditionId) {
        match parent {
            Parent::Vocabulary(vocabulary) => self.builder.set[vocabulary].constraints.push(condition),
            Parent::Class(class) => self.builder.set[class].constraints.push(condition),
            Parent::Constraint { whole: group, .. } | Parent::Disjunction(group) => self.builder.join(group, condition),
        }
    }

    /// A condition that stays flawed unless [`resolve`] finds what it names.
    fn refer(&mut self, span: Span, reference: Reference<'t>) -> ConditionId {
        let condition = self.builder.condition(Test::Flawed, span);
        self.references.push((condition, reference));
        condition
    }
}
