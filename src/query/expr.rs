//! A compiled expression: names are resolved, and it can be shared between threads.

use std::ops::Range;
use std::sync::Arc;

use xsd_schema::XmlTypeCode;
use xsd_schema::xpath::ast::{Axis, BinaryOpKind, OccurrenceIndicator, TypeExprKind, UnaryOpKind};

use super::functions::Function;
use super::item::Item;
use super::tree::{Expanded, Kind, Node, Tree};

pub(crate) struct Expression {
    pub(super) root: Expr,
    /// How deeply it nests, with the variables that it uses.
    pub(super) depth: usize,
    /// The names that it spells out, for whoever knows which names there are.
    pub mentions: Vec<Mention>,
    pub reads_files: bool,
}

impl Expression {
    /// A text that is no XPath.
    pub fn of_text(text: &str) -> Self {
        Self::constant(Expr::Text(text.into()))
    }

    /// The root of a tree.
    pub fn of_tree(tree: Tree) -> Self {
        Self::constant(Expr::Tree(Box::new(tree)))
    }

    fn constant(root: Expr) -> Self {
        Self { root, depth: 1, mentions: Vec::new(), reads_files: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mentioned {
    Element,
    Attribute,
    /// A text that is given to a function as a layer, or compared with `@layer`.
    Layer,
}

#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub kind: Mentioned,
    pub name: String,
    /// Where it stands in the expression.
    pub range: Range<usize>,
}

/// A name for a value, which is worked out when it is first needed.
pub(crate) struct Variable {
    pub name: String,
    pub value: Expression,
    /// Whether it is worked out once, at the root of the document. Otherwise that is done at each node of its rule.
    pub is_global: bool,
}

/// An index for the function `key`.
pub(crate) struct Key {
    pub name: String,
    pub pattern: Expression,
    pub value: Expression,
}

pub(super) enum Expr {
    Text(Box<str>),
    Constant(Item<'static>),
    Tree(Box<Tree>),
    Context,
    Root,
    Current,
    Position,
    Last,
    /// The variable of a `for`, `some` or `every`, counted from the innermost.
    Bound(usize),
    Variable(Arc<Variable>),
    /// What has the same value throughout a document, and is worth remembering.
    Shared(Box<Expr>),
    Sequence(Vec<Expr>),
    If(Box<[Expr; 3]>),
    For(Box<[Expr; 2]>),
    Some(Box<[Expr; 2]>),
    Every(Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// `=`, `<` and their kin, which hold if they hold of any pair.
    Compare {
        operator: BinaryOpKind,
        sides: Box<[Expr; 2]>,
        is_xpath1: bool,
    },
    Binary(BinaryOpKind, Box<[Expr; 2]>),
    Unary(UnaryOpKind, Box<Expr>),
    Range(Box<[Expr; 2]>),
    Step(Box<Expr>, Box<Step>),
    /// `a/b`, where `b` is no axis step.
    Map(Box<[Expr; 2]>),
    Filter {
        base: Box<Expr>,
        predicates: Vec<Expr>,
        is_of_pattern: bool,
    },
    Call(Function, Vec<Expr>),
    Type(TypeExprKind, Box<Expr>, SequenceType),
}

pub(super) struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    /// The first predicates, as far as they do not depend on positions. These are tested while the axis is walked.
    pub conditions: Vec<Expr>,
    /// A plain number that follows them. The walk ends there.
    pub nth: Option<usize>,
    pub predicates: Vec<Expr>,
    /// An attribute without which the conditions fail, so that only its owners need to be looked at.
    pub needed_attribute: Option<Expanded>,
    /// Whether it is `//@name`, which takes the attributes of all descendants too.
    pub is_deep: bool,
    /// Whether it is a step of a pattern, so that an error at one node is no reason to give up the others.
    pub is_of_pattern: bool,
}

#[derive(Clone)]
pub(super) enum NodeTest {
    Any,
    Kind(Kind),
    Name(Kind, Expanded),
    Local(Kind, Box<str>),
    Namespace(Kind, Box<str>),
    /// A root whose element passes the test.
    Document(Box<NodeTest>),
}

impl NodeTest {
    #[inline]
    pub fn accepts(&self, node: Node<'_>) -> bool {
        match self {
            Self::Any => true,
            Self::Kind(kind) => node.kind() == *kind,
            Self::Name(kind, name) => node.kind() == *kind && node.expanded() == name,
            Self::Local(kind, local) => node.kind() == *kind && node.expanded().local == *local,
            Self::Namespace(kind, namespace) => node.kind() == *kind && node.expanded().namespace == *namespace,
            Self::Document(test) => node.kind() == Kind::Root && node.children().any(|child| test.accepts(child)),
        }
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Any => None,
            Self::Kind(kind) | Self::Name(kind, _) | Self::Local(kind, _) | Self::Namespace(kind, _) => Some(*kind),
            Self::Document(_) => Some(Kind::Root),
        }
    }
}

pub(super) struct SequenceType {
    pub item: ItemType,
    pub occurrence: OccurrenceIndicator,
}

pub(super) enum ItemType {
    /// That of the empty sequence.
    None,
    Any,
    Node(NodeTest),
    Atomic(XmlTypeCode),
}

impl Expr {
    pub fn first(self) -> Self {
        if matches!(self, Self::Text(_) | Self::Context) { self } else { Self::Call(Function::First, vec![self]) }
    }

    /// Whether, as a predicate, it could stand for a position.
    pub fn may_be_number(&self) -> bool {
        match self {
            Self::Text(_) | Self::Tree(_) | Self::Root | Self::Current | Self::Step(..) | Self::Compare { .. } => false,
            Self::Some(_) | Self::Every(_) | Self::And(_) | Self::Or(_) => false,
            Self::Binary(operator, _) => is_arithmetic(*operator),
            Self::Shared(inner) | Self::Filter { base: inner, .. } => inner.may_be_number(),
            Self::Map(parts) => parts[1].may_be_number(),
            Self::Call(function, _) => function.may_give_number(),
            Self::Type(kind, ..) => matches!(kind, TypeExprKind::CastAs | TypeExprKind::TreatAs),
            _ => true,
        }
    }

    /// The attribute that it reads, if it is just `@name`.
    pub fn attribute(&self) -> Option<&Expanded> {
        let Self::Step(input, step) = self else { return None };
        match (&**input, step.axis, &step.test) {
            (Self::Context, Axis::Attribute, NodeTest::Name(_, name)) if !step.is_deep => Some(name),
            _ => None,
        }
    }

    /// An attribute without which it is false.
    pub fn needed_attribute(&self) -> Option<&Expanded> {
        match self {
            Self::And(sides) => sides[0].needed_attribute(),
            Self::Compare { sides, .. } if matches!(sides[1], Self::Text(_)) => sides[0].attribute(),
            _ => self.attribute(),
        }
    }
}

pub(super) fn is_arithmetic(operator: BinaryOpKind) -> bool {
    use BinaryOpKind::{Add, Div, IDiv, Mod, Mul, Sub};
    matches!(operator, Add | Sub | Mul | Div | IDiv | Mod)
}
