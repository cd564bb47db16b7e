//! From the text of an expression, by the XPath crate's parser, to an [`Expression`].

mod calls;
mod paths;
mod syntax;
mod types;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use xsd_schema::XmlTypeCode;
use xsd_schema::types::XmlValue;
use xsd_schema::xpath::ast::{BinaryOpKind, BinaryOpNode, ForBinding, QuantifierKind, ValueNode, VarRefNode};
use xsd_schema::xpath::cast::cast_to;
use xsd_schema::xpath::functions::FN_NAMESPACE;
use xsd_schema::xpath::{AstArena, AstNode, AstNodeId, SourceSpan};

use super::expr::{Expr, Expression, Mention, Mentioned, Variable, is_arithmetic};
use super::functions::Function;
use super::item::Item;
use crate::diagnostic::wording::{nearest, quoted};
use crate::xml::XML_NAMESPACE;

const XS_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// How deeply an expression may nest, with the variables that it uses.
pub(super) const DEPTH_LIMIT: usize = 200;
/// A longer list of values is looked up in a table.
const SHORT_LIST: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// XPath 2.0 in its mode for 1.0: of several nodes a function takes the first, and `<` compares numbers.
    XPath1,
    XPath2,
    /// XPath 2.0, except that of several nodes a function takes the first. It is for rules that do not say which.
    Either,
    /// XPath 2.0 with the functions of the view.
    View,
}

/// What the names in an expression mean.
#[derive(Clone)]
pub(crate) struct Scope {
    pub dialect: Dialect,
    /// The file that holds the expression.
    pub file: Arc<Path>,
    /// Prefixes and their namespaces. Here and among the variables, a later one hides an earlier.
    pub namespaces: Vec<(String, String)>,
    pub variables: Vec<Arc<Variable>>,
    /// The names of the keys.
    pub keys: Vec<String>,
}

/// Why an expression cannot be used.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    /// The bytes of the expression that are at fault.
    pub range: Range<usize>,
    pub message: String,
    pub help: Option<String>,
    /// What may have been meant in their place.
    pub meant: Option<String>,
}

impl Mistake {
    pub fn new(range: Range<usize>, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { range, message: message.into(), help: None, meant: None })
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    pub fn meant(mut self: Box<Self>, meant: Option<&str>) -> Box<Self> {
        self.meant = meant.map(str::to_owned);
        self
    }
}

pub(crate) type Compiled<T> = Result<T, Box<Mistake>>;

impl Scope {
    pub fn new(dialect: Dialect, file: Arc<Path>) -> Self {
        let known = [("xml", XML_NAMESPACE), ("xs", XS_NAMESPACE), ("fn", FN_NAMESPACE)];
        let namespaces = known.map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned())).into();
        Self { dialect, file, namespaces, variables: Vec::new(), keys: Vec::new() }
    }

    /// An expression that is evaluated at a node.
    pub fn expression(&self, text: &str) -> Compiled<Expression> {
        self.compile(text, false)
    }

    /// An expression that is evaluated at the root, and whose paths start anywhere: `word` finds all words. That is
    /// what a pattern of XSLT matches.
    pub fn pattern(&self, text: &str) -> Compiled<Expression> {
        self.compile(text, true)
    }

    fn compile(&self, text: &str, is_pattern: bool) -> Compiled<Expression> {
        let parsed = xsd_schema::xpath::parse(text).map_err(|error| syntax::mistake(text, &error))?;
        let mut compiler = Compiler {
            scope: self,
            text,
            arena: &parsed.arena,
            bound: Vec::new(),
            needs: Needs::default(),
            starts_anywhere: is_pattern,
            may_use_current: !is_pattern,
            depth: 0,
            deepest: 0,
            mentions: Vec::new(),
            reads_files: false,
        };
        let root = compiler.lower(parsed.root)?;
        Ok(Expression { root, depth: compiler.deepest, mentions: compiler.mentions, reads_files: compiler.reads_files })
    }
}

/// What the value of an expression depends on.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// The context item, beyond the document that it is in.
    focus: bool,
    /// `position()` or `last()`.
    position: bool,
    /// `current()`, or a variable that changes within a document.
    variable: bool,
    /// Whole documents, so that it may take long.
    document: bool,
}

struct Compiler<'a> {
    scope: &'a Scope,
    text: &'a str,
    arena: &'a AstArena,
    /// The variables of the `for`, `some` and `every` around.
    bound: Vec<String>,
    /// Those of the expression being compiled, so far.
    needs: Needs,
    /// Whether this is a part of a pattern, outside its predicates.
    starts_anywhere: bool,
    may_use_current: bool,
    depth: usize,
    deepest: usize,
    mentions: Vec<Mention>,
    reads_files: bool,
}

impl<'a> Compiler<'a> {
    fn lower(&mut self, id: AstNodeId) -> Compiled<Expr> {
        let id = self.unwrap(id);
        let (outer, depth) = (std::mem::take(&mut self.needs), self.depth);
        self.descend(1)?;
        let expr = self.lower_node(self.arena.get(id))?;
        let own = self.needs;
        self.depth = depth;
        self.needs = Needs {
            focus: own.focus || outer.focus,
            position: own.position || outer.position,
            variable: own.variable || outer.variable,
            document: own.document || outer.document,
        };
        let is_steady = own.document && !(own.focus || own.position || own.variable || self.starts_anywhere);
        let is_cheap = matches!(expr, Expr::Root | Expr::Variable(_) | Expr::Shared(_));
        Ok(if is_steady && !is_cheap { Expr::Shared(Box::new(expr)) } else { expr })
    }

    /// Skips the lists of one item and the paths of one expression, in which the parser wraps everything.
    fn unwrap(&self, mut id: AstNodeId) -> AstNodeId {
        loop {
            id = match self.arena.get(id) {
                AstNode::Expr(list) if list.items.len() == 1 => list.items[0],
                AstNode::PathExpr(path) if !path.is_absolute && path.steps.len() == 1 => {
                    if matches!(self.arena.get(path.steps[0]), AstNode::PathStep(_)) {
                        return id;
                    }
                    path.steps[0]
                }
                _ => return id,
            };
        }
    }

    fn descend(&mut self, levels: usize) -> Compiled<()> {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        if self.depth > DEPTH_LIMIT {
            let mistake = Mistake::new(0..self.text.len(), format!("this nests more than {DEPTH_LIMIT} deep"));
            return Err(mistake.help("write a long chain of `or` as a list: `@pos = ('A', 'B')`"));
        }
        Ok(())
    }

    fn lower_all(&mut self, ids: &[AstNodeId]) -> Compiled<Vec<Expr>> {
        ids.iter().map(|&id| self.lower(id)).collect()
    }

    fn lower_pair(&mut self, left: AstNodeId, right: AstNodeId) -> Compiled<Box<[Expr; 2]>> {
        Ok(Box::new([self.lower(left)?, self.lower(right)?]))
    }

    fn lower_node(&mut self, node: &'a AstNode) -> Compiled<Expr> {
        match node {
            AstNode::Expr(list) => {
                self.needs.document |= list.items.len() > SHORT_LIST;
                self.lower_all(&list.items).map(Expr::Sequence)
            }
            AstNode::Value(value) => self.literal(value),
            AstNode::ContextItem(_) => Ok(self.context()),
            AstNode::VarRef(variable) => self.variable(variable),
            AstNode::If(node) => {
                let [test, then] = *self.lower_pair(node.test, node.then_branch)?;
                Ok(Expr::If(Box::new([test, then, self.lower(node.else_branch)?])))
            }
            AstNode::For(node) => self.binding(&node.bindings, node.return_expr, Expr::For),
            AstNode::Quantified(node) => {
                let make = if node.kind == QuantifierKind::Some { Expr::Some } else { Expr::Every };
                self.binding(&node.bindings, node.satisfies, make)
            }
            AstNode::FunctionCall(call) => self.call(call),
            AstNode::PathExpr(path) => self.path(path.is_absolute, &path.steps),
            AstNode::PathStep(_) => unreachable!("the parser puts every step into a path"),
            AstNode::FilterExpr(filter) => self.filter(filter),
            AstNode::Range(range) => self.lower_pair(range.start, range.end).map(Expr::Range),
            AstNode::UnaryOp(node) => Ok(Expr::Unary(node.kind, Box::new(self.operand(node.operand)?))),
            AstNode::BinaryOp(node) => self.binary(node),
            AstNode::TypeExpr(node) => self.type_expression(node),
        }
    }

    fn context(&mut self) -> Expr {
        self.needs.focus = true;
        Expr::Context
    }

    fn literal(&self, value: &ValueNode) -> Compiled<Expr> {
        let (digits, kind) = match value {
            ValueNode::Empty => return Ok(Expr::Sequence(Vec::new())),
            ValueNode::String(text) => return Ok(Expr::Text(text.as_str().into())),
            ValueNode::Boolean(value) => return Ok(Expr::Constant(Item::Boolean(*value))),
            ValueNode::Typed(value) => return Ok(Expr::Constant(value.clone().into())),
            ValueNode::Integer(digits) => (digits, XmlTypeCode::Integer),
            ValueNode::Decimal(digits) => (digits, XmlTypeCode::Decimal),
            ValueNode::Double(digits) => (digits, XmlTypeCode::Double),
        };
        let number = cast_to(&XmlValue::string(digits), kind);
        let number = number.map_err(|_| Mistake::new(self.find(digits, 0), "this number has too many digits"))?;
        Ok(Expr::Constant(number.into()))
    }

    fn variable(&mut self, reference: &VarRefNode) -> Compiled<Expr> {
        let name = written(&reference.prefix, &reference.local_name);
        if let Some(distance) = self.bound.iter().rev().position(|bound| *bound == name) {
            self.needs.variable = true;
            return Ok(Expr::Bound(distance));
        }
        let Some(variable) = self.scope.variables.iter().rfind(|variable| variable.name == name) else {
            let known = self.scope.variables.iter().map(|variable| &variable.name).chain(&self.bound);
            let mistake = Mistake::new(self.locate(&name, reference.span), format!("there is no variable `${name}`"));
            return Err(mistake.meant(nearest(&name, known.map(String::as_str))));
        };
        *(if variable.is_global { &mut self.needs.document } else { &mut self.needs.variable }) = true;
        self.reads_files |= variable.value.reads_files;
        self.descend(variable.value.depth)?;
        Ok(Expr::Variable(variable.clone()))
    }

    fn binding(
        &mut self,
        bindings: &[ForBinding],
        body: AstNodeId,
        make: fn(Box<[Expr; 2]>) -> Expr,
    ) -> Compiled<Expr> {
        let Some((first, rest)) = bindings.split_first() else { return self.lower(body) };
        let input = self.lower(first.in_expr)?;
        self.descend(1)?;
        self.bound.push(written(&first.prefix, &first.local_name));
        let body = self.binding(rest, body, make)?;
        self.bound.pop();
        Ok(make(Box::new([input, body])))
    }

    /// An operand of arithmetic.
    fn operand(&mut self, id: AstNodeId) -> Compiled<Expr> {
        let expr = self.lower(id)?;
        Ok(if self.scope.dialect == Dialect::XPath1 { Expr::Call(Function::Operand, vec![expr.first()]) } else { expr })
    }

    fn binary(&mut self, node: &BinaryOpNode) -> Compiled<Expr> {
        use BinaryOpKind::{And, GeneralEq, GeneralGe, GeneralGt, GeneralLe, GeneralLt, GeneralNe, Or, ValueEq};
        let operator = node.kind;
        if is_arithmetic(operator) {
            return Ok(Expr::Binary(operator, Box::new([self.operand(node.left)?, self.operand(node.right)?])));
        }
        let mut sides = self.lower_pair(node.left, node.right)?;
        if matches!(operator, GeneralEq | ValueEq) {
            // A look-up in a table takes the table on the right.
            if matches!(sides[0], Expr::Shared(_) | Expr::Variable(_) | Expr::Text(_)) {
                sides.swap(0, 1);
            }
            if sides[0].attribute().is_some_and(|name| &*name.local == "layer") {
                self.mention_layers(&sides[1], node.span);
            }
        }
        Ok(match operator {
            And => Expr::And(sides),
            Or => Expr::Or(sides),
            GeneralEq | GeneralNe | GeneralLt | GeneralLe | GeneralGt | GeneralGe => {
                Expr::Compare { operator, sides, is_xpath1: self.scope.dialect == Dialect::XPath1 }
            }
            _ => Expr::Binary(operator, sides),
        })
    }

    fn mention_layers(&mut self, names: &Expr, around: SourceSpan) {
        match names {
            Expr::Text(name) => self.mention(Mentioned::Layer, name, around),
            Expr::Sequence(names) => names.iter().for_each(|name| self.mention_layers(name, around)),
            _ => {}
        }
    }

    fn mention(&mut self, kind: Mentioned, name: &str, around: SourceSpan) {
        self.mentions.push(Mention { kind, name: name.to_owned(), range: self.locate(name, around) });
    }

    /// Where `part` stands, at or after the start of `around`.
    fn locate(&self, part: &str, around: SourceSpan) -> Range<usize> {
        self.find(part, syntax::byte_offset(self.text, around.start))
    }

    fn find(&self, part: &str, from: usize) -> Range<usize> {
        self.text[from..].find(part).map_or(from..self.text.len(), |at| from + at..from + at + part.len())
    }

    fn namespace(&self, prefix: &str, around: SourceSpan) -> Compiled<&'a str> {
        let namespaces = &self.scope.namespaces;
        match namespaces.iter().rfind(|(known, _)| known == prefix) {
            _ if prefix.is_empty() => Ok(""),
            Some((_, namespace)) => Ok(namespace),
            None => {
                let message = format!("the prefix {} is not declared", quoted(prefix));
                let help = match self.scope.dialect {
                    Dialect::View => "the view has no namespaces, so leave it out".to_owned(),
                    _ => format!("declare it with `<ns prefix=\"{prefix}\" uri=\"…\"/>`"),
                };
                let meant = nearest(prefix, namespaces.iter().map(|(known, _)| known.as_str()));
                Err(Mistake::new(self.locate(prefix, around), message).help(help).meant(meant))
            }
        }
    }
}

fn written(prefix: &str, local: &str) -> String {
    if prefix.is_empty() { local.to_owned() } else { format!("{prefix}:{local}") }
}
