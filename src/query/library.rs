//! The functions, operators and casts of the XPath crate, on our items.

use xsd_schema::namespace::NameTable;
use xsd_schema::types::XmlValue;
use xsd_schema::xpath::ast::BinaryOpKind;
use xsd_schema::xpath::functions::{effective_boolean_value, eval_function};
use xsd_schema::xpath::{
    DomNavigator, DomNodeType, DynamicContext, FunctionId, NamespaceAxisScope, TypedValue, XPathContext, XPathValue,
    XmlItem, XmlNodeOrder, operators,
};

use super::item::{Failure, Item, Outcome};
use super::tree::{Kind, Node};

/// Larger whole numbers count as an overflow, since squaring would otherwise fill the memory.
const INTEGER_BITS: u64 = 4096;

thread_local! {
    /// The crate keeps the parts of its QName values here.
    static NAMES: NameTable = NameTable::new();
}

pub(super) fn call<'a, 't: 'a>(
    id: FunctionId,
    arguments: impl Iterator<Item = &'a [Item<'t>]>,
) -> Outcome<Vec<Item<'t>>> {
    let foreign = |item: &Item<'t>| match item {
        Item::Node(node) => XmlItem::Node(Cursor::at(*node)),
        _ => XmlItem::Atomic(item.to_value()),
    };
    let arguments = arguments.map(|items| match items {
        [item] => XPathValue::from_item(foreign(item)),
        _ => XPathValue::from_sequence(items.iter().map(foreign).collect()),
    });
    let arguments = arguments.collect();
    let result =
        NAMES.with(|names| eval_function(id, &mut DynamicContext::new(&XPathContext::new(names), 0), arguments))?;
    let own = |item| match item {
        XmlItem::Node(Cursor { node, .. }) => Item::Node(node),
        XmlItem::Atomic(value) => value.into(),
    };
    Ok(result.into_vec().into_iter().map(own).collect())
}

pub(super) fn is_true(value: &XmlValue) -> Outcome<bool> {
    Ok(effective_boolean_value(&XPathValue::<Cursor<'_>>::from_atomic(value.clone()))?)
}

/// `=`, `<` or one of their kin, on one pair.
pub(super) fn compare(operator: BinaryOpKind, left: &Item<'_>, right: &Item<'_>) -> Outcome<bool> {
    let compare = match operator {
        BinaryOpKind::GeneralEq => operators::general_eq,
        BinaryOpKind::GeneralNe => operators::general_ne,
        BinaryOpKind::GeneralLt => operators::general_lt,
        BinaryOpKind::GeneralLe => operators::general_le,
        BinaryOpKind::GeneralGt => operators::general_gt,
        _ => operators::general_ge,
    };
    Ok(compare(&left.to_value(), &right.to_value())?)
}

/// Arithmetic, or `eq`, `lt` or one of their kin.
pub(super) fn operate<'t>(operator: BinaryOpKind, left: &Item<'_>, right: &Item<'_>) -> Outcome<Item<'t>> {
    let result = operators::eval_binary(operator, &left.to_value(), &right.to_value())?;
    if result.as_integer().is_some_and(|number| number.bits() > INTEGER_BITS) {
        return Err(Failure::new("a number has grown too large"));
    }
    Ok(result.into())
}

/// A node as the crate's functions see it.
#[derive(Clone)]
pub(super) struct Cursor<'t> {
    pub node: Node<'t>,
    /// At a namespace: the element at which it is in force, which need not be the one that declares it.
    owner: Option<Node<'t>>,
}

impl<'t> Cursor<'t> {
    pub fn at(node: Node<'t>) -> Self {
        Self { node, owner: None }
    }

    fn go(&mut self, to: Option<Node<'t>>) -> bool {
        to.map(|node| *self = Self::at(node)).is_some()
    }

    fn go_to_namespace(&mut self, owner: Node<'t>, after: Option<Node<'t>>, scope: NamespaceAxisScope) -> bool {
        let next = owner.namespaces().into_iter().filter(|&node| Some(node) > after).find(|node| match scope {
            NamespaceAxisScope::All => true,
            NamespaceAxisScope::Local => node.parent() == Some(owner),
            NamespaceAxisScope::ExcludeXml => node.name() != "xml",
        });
        next.map(|node| *self = Self { node, owner: Some(owner) }).is_some()
    }
}

impl DomNavigator for Cursor<'_> {
    fn is_same_position(&self, other: &Self) -> bool {
        self.node == other.node
    }

    fn compare_position(&self, other: &Self) -> XmlNodeOrder {
        match self.node.cmp(&other.node) {
            std::cmp::Ordering::Less => XmlNodeOrder::Before,
            std::cmp::Ordering::Equal => XmlNodeOrder::Same,
            std::cmp::Ordering::Greater => XmlNodeOrder::After,
        }
    }

    fn move_to(&mut self, other: &Self) -> bool {
        self.clone_from(other);
        true
    }

    fn move_to_root(&mut self) {
        *self = Self::at(self.node.tree().root());
    }

    fn move_to_parent(&mut self) -> bool {
        self.go(self.owner.or(self.node.parent()))
    }

    fn move_to_first_child(&mut self) -> bool {
        self.go(self.node.first_child())
    }

    fn move_to_next_sibling(&mut self) -> bool {
        self.go(self.node.next_sibling())
    }

    fn move_to_prev_sibling(&mut self) -> bool {
        self.go(self.node.previous_sibling())
    }

    fn move_to_first_attribute(&mut self) -> bool {
        self.go(self.node.attributes().next())
    }

    fn move_to_next_attribute(&mut self) -> bool {
        let (tree, next) = (self.node.tree(), self.node.end());
        let next = ((next as usize) < tree.len()).then(|| tree.node(next));
        self.go(next.filter(|next| next.kind() == Kind::Attribute && self.node.kind() == Kind::Attribute))
    }

    fn move_to_first_namespace(&mut self, scope: NamespaceAxisScope) -> bool {
        self.go_to_namespace(self.node, None, scope)
    }

    fn move_to_next_namespace(&mut self, scope: NamespaceAxisScope) -> bool {
        self.owner.is_some_and(|owner| self.go_to_namespace(owner, Some(self.node), scope))
    }

    fn move_to_following(&mut self, kind: DomNodeType, end: Option<&Self>) -> bool {
        let tree = self.node.tree();
        let mut following =
            (self.node.end()..end.map_or(tree.root().end(), |end| end.node.index)).map(|at| tree.node(at));
        self.go(following
            .find(|&node| !node.is_property() && (kind == DomNodeType::All || Self::at(node).node_type() == kind)))
    }

    fn node_type(&self) -> DomNodeType {
        match self.node.kind() {
            Kind::Root => DomNodeType::Root,
            Kind::Element => DomNodeType::Element,
            Kind::Namespace => DomNodeType::Namespace,
            Kind::Attribute => DomNodeType::Attribute,
            Kind::Text => DomNodeType::Text,
            Kind::Comment => DomNodeType::Comment,
            Kind::Instruction => DomNodeType::ProcessingInstruction,
        }
    }

    fn local_name(&self) -> &str {
        &self.node.expanded().local
    }

    fn name(&self) -> &str {
        self.node.name()
    }

    fn namespace_uri(&self) -> &str {
        &self.node.expanded().namespace
    }

    fn prefix(&self) -> &str {
        self.node.name().split_once(':').map_or("", |(prefix, _)| prefix)
    }

    fn value(&self) -> String {
        self.node.value().to_owned()
    }

    fn base_uri(&self) -> &str {
        ""
    }

    fn schema_type(&self) -> Option<xsd_schema::SimpleTypeKey> {
        None
    }

    fn typed_value(&self) -> TypedValue {
        TypedValue::Untyped
    }
}
