//! `cast as`, `instance of` and their kin, and constructors such as `xs:date(…)`.

use xsd_schema::XmlTypeCode;
use xsd_schema::xpath::ast::{ItemTypeNode, OccurrenceIndicator, TypeExprKind, TypeExprNode};
use xsd_schema::xpath::{FunctionId, SourceSpan};

use super::{Compiled, Compiler, Mistake, XS_NAMESPACE, written};
use crate::diagnostic::wording::quoted;
use crate::query::expr::{Expr, ItemType, SequenceType};
use crate::query::functions::Function;

impl Compiler<'_> {
    pub(super) fn type_expression(&mut self, node: &TypeExprNode) -> Compiled<Expr> {
        let operand = self.lower(node.operand)?;
        let item = match &node.target_type.item_type {
            None => ItemType::None,
            Some(ItemTypeNode::Item) => ItemType::Any,
            Some(ItemTypeNode::Kind(test)) => ItemType::Node(self.kind_test(test, node.span)?),
            Some(ItemTypeNode::Atomic(name)) => {
                ItemType::Atomic(self.atomic_type(&name.prefix, &name.local, node.span)?)
            }
        };
        self.typed(node.kind, operand, SequenceType { item, occurrence: node.target_type.occurrence }, node.span)
    }

    pub(super) fn constructor(&self, code: XmlTypeCode, operand: Expr, span: SourceSpan) -> Compiled<Expr> {
        let target = SequenceType { item: ItemType::Atomic(code), occurrence: OccurrenceIndicator::ZeroOrOne };
        self.typed(TypeExprKind::CastAs, operand, target, span)
    }

    pub(super) fn atomic_type(&self, prefix: &str, local: &str, span: SourceSpan) -> Compiled<XmlTypeCode> {
        let code = XmlTypeCode::from_local_name(local);
        let is_builtin = self.namespace(prefix, span)? == XS_NAMESPACE;
        code.filter(|code| is_builtin && (code.is_atomic() || *code == XmlTypeCode::AnyAtomicType)).ok_or_else(|| {
            let name = written(prefix, local);
            let mistake = Mistake::new(self.locate(&name, span), format!("there is no type {}", quoted(&name)));
            mistake.help("the types are those of XSD, such as `xs:integer`, `xs:decimal` and `xs:date`")
        })
    }

    fn typed(&self, kind: TypeExprKind, operand: Expr, target: SequenceType, span: SourceSpan) -> Compiled<Expr> {
        // Only here are the prefixes known.
        if let (TypeExprKind::CastAs, Expr::Text(name), ItemType::Atomic(XmlTypeCode::QName)) =
            (kind, &operand, &target.item)
        {
            let namespace = self.namespace(name.split_once(':').map_or("", |(prefix, _)| prefix), span)?;
            return Ok(Expr::Call(Function::Library(FunctionId::QName), vec![Expr::Text(namespace.into()), operand]));
        }
        Ok(Expr::Type(kind, Box::new(operand), target))
    }
}
