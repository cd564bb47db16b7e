//! How a front end makes a grammar.

use std::fmt;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{
    Attribute, AttributeId, Content, DataId, Element, ElementId, Grammar, InstanceAttribute, Language, NameClass, Node,
    Pattern, Patterns, Symbols, TypeId, UNBOUNDED, Value, ValueId,
};
use crate::schema::datatype::{self, Datatype};

/// Derivatives recurse over patterns, so this bounds the stack.
const DEPTH_LIMIT: u16 = 500;

/// A grammar whose patterns are nested too deeply to be matched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the content of one element is nested more than {DEPTH_LIMIT} levels deep")
    }
}

/// A grammar in the making.
///
/// Elements are the only way to refer forward or in a circle: make one with [`Self::element`], use its pattern at
/// once, and give it its content later through [`Self::element_mut`].
///
/// A wildcard is a choice of the declared elements or attributes that it admits, and of one more whose name class is
/// the wildcard's minus theirs: refused as undeclared if the wildcard is strict, and with any content if it is lax.
pub(crate) struct Builder {
    grammar: Grammar,
    attributes: HashMap<Attribute, AttributeId>,
    datatypes: HashMap<Datatype, DataId>,
    no_types: Arc<[TypeId]>,
}

impl Builder {
    pub fn new(language: Language) -> Self {
        let mut symbols = Symbols::default();
        let given = InstanceAttribute::ALL.into_iter().filter(|_| language == Language::Xsd);
        let instance_attributes =
            given.map(|(name, kind)| (symbols.intern(InstanceAttribute::NAMESPACE, name), kind)).collect();
        let grammar = Grammar {
            language,
            start: Pattern::NOT_ALLOWED,
            typed_start: Pattern::NOT_ALLOWED,
            patterns: Patterns::default(),
            symbols,
            elements: Vec::new(),
            attributes: Vec::new(),
            datatypes: Vec::new(),
            values: Vec::new(),
            types: Vec::new(),
            type_names: HashMap::new(),
            instance_attributes,
            has_ids: false,
            element_names: HashSet::new(),
        };
        Self { grammar, attributes: HashMap::new(), datatypes: HashMap::new(), no_types: Arc::new([]) }
    }

    /// What has been made so far.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The grammar whose root element matches `start`.
    pub fn finish(self, start: Pattern) -> Result<Grammar, TooLarge> {
        let Grammar { patterns, elements, attributes, types, .. } = &self.grammar;
        if patterns.depth() > DEPTH_LIMIT {
            return Err(TooLarge);
        }
        let mut contents = elements.iter().map(|element| &element.content).chain(types.iter().flatten());
        let has_ids = attributes.iter().any(|attribute| attribute.role.is_some())
            || contents.any(|content| content.role.is_some());
        let element_names = elements.iter().flat_map(|element| element.name.listed()).collect();
        Ok(Grammar { start, has_ids, element_names, ..self.grammar })
    }

    pub fn set_typed_start(&mut self, pattern: Pattern) {
        self.grammar.typed_start = pattern;
    }

    /// One name. No namespace is `""`.
    pub fn name(&mut self, namespace: &str, local: &str) -> NameClass {
        NameClass::of(self.grammar.symbols.intern(namespace, local))
    }

    /// All names of a namespace.
    pub fn namespace(&mut self, namespace: &str) -> NameClass {
        NameClass::of(self.grammar.symbols.intern_namespace(namespace))
    }

    /// A new element, with empty content until it is given some.
    pub fn element(&mut self, name: NameClass) -> (ElementId, Pattern) {
        let id = ElementId(self.grammar.elements.len() as u32);
        let pattern = if name.is_empty() { Pattern::NOT_ALLOWED } else { self.intern(Node::Element(id)) };
        self.grammar.elements.push(Element {
            name,
            content: Content::new(Pattern::EMPTY),
            refusal: None,
            nillable: false,
            types: self.no_types.clone(),
            default: None,
            fixed: None,
        });
        (id, pattern)
    }

    pub fn element_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.grammar.elements[id.index()]
    }

    /// Makes a type known to `xsi:type`. It is abstract until it is given content.
    pub fn named_type(&mut self, namespace: &str, local: &str) -> TypeId {
        let Grammar { symbols, types, type_names, .. } = &mut self.grammar;
        *type_names.entry(symbols.intern(namespace, local)).or_insert_with(|| {
            types.push(None);
            TypeId(types.len() as u32 - 1)
        })
    }

    pub fn set_type_content(&mut self, id: TypeId, content: Content) {
        self.grammar.types[id.index()] = Some(content);
    }

    /// A required attribute. One with a single name, optional or not, that stands in the element's outermost groups
    /// wins over a wildcard that admits it too.
    pub fn attribute(&mut self, attribute: Attribute) -> Pattern {
        if attribute.value == Pattern::NOT_ALLOWED || attribute.name.is_empty() {
            return Pattern::NOT_ALLOWED;
        }
        let id = *self.attributes.entry(attribute).or_insert_with_key(|attribute| {
            self.grammar.attributes.push(attribute.clone());
            AttributeId(self.grammar.attributes.len() as u32 - 1)
        });
        self.intern(Node::Attribute(id))
    }

    /// Any value of a datatype.
    pub fn data(&mut self, datatype: &Datatype) -> Pattern {
        self.data_except(datatype, Pattern::NOT_ALLOWED)
    }

    pub fn data_except(&mut self, datatype: &Datatype, except: Pattern) -> Pattern {
        let datatype = self.datatype(datatype);
        self.intern(Node::Data { datatype, except })
    }

    /// One value of a datatype, which the schema writes as `text`.
    pub fn value(&mut self, datatype: &Datatype, value: datatype::Value, text: &str) -> Pattern {
        let (id, datatype) = (ValueId(self.grammar.values.len() as u32), self.datatype(datatype));
        self.grammar.values.push(Value { datatype, value, text: text.into() });
        self.intern(Node::Value(id))
    }

    /// Text whose tokens match `tokens`.
    pub fn list(&mut self, tokens: Pattern) -> Pattern {
        if tokens == Pattern::NOT_ALLOWED { tokens } else { self.intern(Node::List(tokens)) }
    }

    pub fn choice(&mut self, members: impl IntoIterator<Item = Pattern>) -> Pattern {
        self.grammar.patterns.choice(members)
    }

    /// The members one after another. Pass them all at once: nested groups count towards the limit on depth.
    pub fn group(&mut self, members: impl IntoIterator<Item = Pattern>) -> Pattern {
        self.balanced(members, Patterns::group)
    }

    /// The members in any order: XSD's `all`.
    pub fn interleave(&mut self, members: impl IntoIterator<Item = Pattern>) -> Pattern {
        self.balanced(members, Patterns::interleave)
    }

    /// `body` from `min` to `max` times; `max` may be [`UNBOUNDED`]. The counts cost nothing, however large.
    pub fn repeat(&mut self, body: Pattern, min: u32, max: u32) -> Pattern {
        self.grammar.patterns.repeat(body, min, max)
    }

    pub fn optional(&mut self, body: Pattern) -> Pattern {
        self.repeat(body, 0, 1)
    }

    pub fn zero_or_more(&mut self, body: Pattern) -> Pattern {
        self.repeat(body, 0, UNBOUNDED)
    }

    pub fn one_or_more(&mut self, body: Pattern) -> Pattern {
        self.repeat(body, 1, UNBOUNDED)
    }

    /// `children` with any text between them.
    pub fn mixed(&mut self, children: Pattern) -> Pattern {
        self.interleave([Pattern::TEXT, children])
    }

    /// Joins the members as a balanced tree, so that a long sequence is not a deep pattern.
    fn balanced(
        &mut self,
        members: impl IntoIterator<Item = Pattern>,
        join: fn(&mut Patterns, Pattern, Pattern) -> Pattern,
    ) -> Pattern {
        let mut level: Vec<_> = members.into_iter().collect();
        while level.len() > 1 {
            let half = level.len().div_ceil(2);
            for at in 0..half {
                let second = level.get(2 * at + 1).copied().unwrap_or(Pattern::EMPTY);
                level[at] = join(&mut self.grammar.patterns, level[2 * at], second);
            }
            level.truncate(half);
        }
        level.pop().unwrap_or(Pattern::EMPTY)
    }

    fn datatype(&mut self, datatype: &Datatype) -> DataId {
        *self.datatypes.entry(datatype.clone()).or_insert_with(|| {
            self.grammar.datatypes.push(datatype.clone());
            DataId(self.grammar.datatypes.len() as u32 - 1)
        })
    }

    fn intern(&mut self, node: Node) -> Pattern {
        self.grammar.patterns.intern(node)
    }
}
