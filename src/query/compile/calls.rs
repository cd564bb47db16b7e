//! Calls of functions.

use xsd_schema::XmlTypeCode;
use xsd_schema::types::{ItemType, XmlTypeCardinality};
use xsd_schema::xpath::ast::FunctionCallNode;
use xsd_schema::xpath::functions::FN_NAMESPACE;
use xsd_schema::xpath::{FUNCTION_REGISTRY, FunctionId, FunctionSignature};

use super::{Compiled, Compiler, Dialect, Mistake, XS_NAMESPACE, written};
use crate::diagnostic::wording::{counted, nearest, quoted};
use crate::query::expr::Expr;
use crate::query::functions::{Function, OWN_FUNCTIONS, Reading, Relation};
use crate::query::item::Item;
use crate::query::regex::Regex;

/// Functions of XPath and XSLT that are known and not supported.
const UNSUPPORTED: &str = "collection idref format-number format-date format-time format-dateTime system-property \
    function-available element-available type-available unparsed-entity-uri unparsed-entity-public-id regex-group \
    current-group current-grouping-key analyze-string sort head tail for-each filter path environment-variable";

/// The functions that take the context item if their last argument is left out, and how many they then have.
const WITH_CONTEXT: [(&str, usize); 3] = [
    ("string normalize-space string-length name local-name namespace-uri number root base-uri generate-id", 0),
    ("words spans source target incoming outgoing overlapping", 0),
    ("lang id", 1),
];

impl Compiler<'_> {
    pub(super) fn call(&mut self, call: &FunctionCallNode) -> Compiled<Expr> {
        let (name, namespace) = (call.local_name.as_str(), self.namespace(&call.prefix, call.span)?);
        let mut arguments = self.lower_all(&call.args)?;
        if namespace == XS_NAMESPACE && arguments.len() == 1 {
            let code = self.atomic_type(&call.prefix, name, call.span)?;
            return self.constructor(code, arguments.remove(0), call.span);
        }
        if !matches!(namespace, "" | FN_NAMESPACE) || is_among(name, UNSUPPORTED) {
            let name = written(&call.prefix, name);
            return Err(Mistake::new(self.locate(&name, call.span), format!("the function `{name}` is not supported")));
        }
        if WITH_CONTEXT.iter().any(|&(names, count)| count == arguments.len() && is_among(name, names)) {
            arguments.push(self.context());
        }
        match (name, arguments.len()) {
            ("true" | "false", 0) => return Ok(Expr::Constant(Item::Boolean(name == "true"))),
            ("position" | "last", 0) => {
                self.needs.position = true;
                return Ok(if name == "last" { Expr::Last } else { Expr::Position });
            }
            ("current", 0) if self.may_use_current => {
                self.needs.variable = true;
                return Ok(Expr::Current);
            }
            ("current", 0) => {
                let message = "in a pattern, `current()` is supported only in the last step";
                return Err(Mistake::new(self.locate(name, call.span), message));
            }
            ("tokenize", 1) => {
                let text = Expr::Call(Function::NormalizeSpace, vec![arguments.remove(0)]);
                arguments = vec![text, Expr::Text(" ".into())];
            }
            ("string-join", 1) => arguments.push(Expr::Text("".into())),
            _ => {}
        }
        if let Some(entry) = FUNCTION_REGISTRY.lookup(FN_NAMESPACE, name, arguments.len()) {
            let arguments = self.convert(arguments, &entry.signature);
            return self.library_call(entry.id, arguments, call);
        }
        let function = self.own_function(name, arguments.len()).ok_or_else(|| self.unknown(call))?;
        match (&function, &arguments[..]) {
            (Function::Key, [Expr::Text(key), ..]) if !self.scope.keys.iter().any(|known| **known == **key) => {
                let mistake = Mistake::new(self.locate(key, call.span), format!("there is no key {}", quoted(key)));
                let meant = nearest(key, self.scope.keys.iter().map(String::as_str));
                return Err(mistake.help("declare it with `xsl:key`").meant(meant));
            }
            (Function::Key, [_, _]) => arguments.push(Expr::Root),
            (Function::GenerateId, _) if self.scope.dialect != Dialect::XPath2 => {
                arguments = arguments.into_iter().map(Expr::first).collect();
            }
            (Function::Read(..), _) => (self.needs.document, self.reads_files) = (true, true),
            (Function::Related(_), [_, layers]) => self.mention_layers(layers, call.span),
            _ => {}
        }
        Ok(Expr::Call(function, arguments))
    }

    fn own_names(&self) -> impl Iterator<Item = &'static (&'static str, usize, usize)> {
        let is_view = self.scope.dialect == Dialect::View;
        OWN_FUNCTIONS
            .iter()
            .filter(move |(name, ..)| if is_view { *name != "key" } else { Relation::named(name).is_none() })
    }

    fn own_function(&self, name: &str, count: usize) -> Option<Function> {
        self.own_names().find(|(known, least, most)| *known == name && (*least..=*most).contains(&count))?;
        let read = |reading| Some(Function::Read(reading, self.scope.file.clone()));
        match name {
            "key" => Some(Function::Key),
            "generate-id" => Some(Function::GenerateId),
            "doc" => read(Reading::Doc),
            "document" => read(Reading::Document),
            "doc-available" => read(Reading::DocAvailable),
            "unparsed-text" => read(Reading::Text),
            "unparsed-text-lines" => read(Reading::Lines),
            "unparsed-text-available" => read(Reading::TextAvailable),
            _ => Relation::named(name).map(Function::Related),
        }
    }

    fn unknown(&self, call: &FunctionCallNode) -> Box<Mistake> {
        let (name, range) = (call.local_name.as_str(), self.locate(&call.local_name, call.span));
        let library = FUNCTION_REGISTRY.entries().iter().map(|entry| entry.signature.local_name);
        let names: Vec<_> = library.chain(self.own_names().map(|(name, ..)| *name)).collect();
        if names.contains(&name) {
            let count = counted(call.args.len(), "argument", "arguments");
            return Mistake::new(range, format!("the function `{name}` does not take {count}"));
        }
        Mistake::new(range, format!("there is no function {}", quoted(name))).meant(nearest(name, names))
    }

    /// Converts arguments as XPath 1.0 does (XPath 2.0, section 3.1.5).
    fn convert(&self, arguments: Vec<Expr>, signature: &FunctionSignature) -> Vec<Expr> {
        let dialect = self.scope.dialect;
        if matches!(dialect, Dialect::XPath2 | Dialect::View) {
            return arguments;
        }
        let types = signature.param_types.iter().chain(signature.param_types.last().into_iter().cycle());
        let is_numeric = is_among(signature.local_name, "floor ceiling round");
        let convert = |(argument, wanted): (Expr, &xsd_schema::types::SequenceType)| match wanted.item_type {
            _ if !matches!(wanted.cardinality, XmlTypeCardinality::One | XmlTypeCardinality::ZeroOrOne) => argument,
            _ if dialect == Dialect::Either || matches!(argument, Expr::Text(_)) && !is_numeric => argument.first(),
            ItemType::AtomicType(XmlTypeCode::String) => Expr::Call(Function::String, vec![argument.first()]),
            ItemType::AtomicType(code) if code == XmlTypeCode::Double || is_numeric => {
                Expr::Call(Function::Library(FunctionId::Number), vec![argument.first()])
            }
            _ => argument.first(),
        };
        arguments.into_iter().zip(types).map(convert).collect()
    }

    /// The commonest functions of the library have a shortcut that copies no text.
    fn library_call(&self, id: FunctionId, arguments: Vec<Expr>, call: &FunctionCallNode) -> Compiled<Expr> {
        let function = match (id, arguments.len()) {
            (FunctionId::Not, _) => Function::Not,
            (FunctionId::Boolean, _) => Function::Boolean,
            (FunctionId::Exists, _) => Function::Exists,
            (FunctionId::Empty, _) => Function::Empty,
            (FunctionId::Count, _) => Function::Count,
            (FunctionId::String, _) => Function::String,
            (FunctionId::StringLength, _) => Function::StringLength,
            (FunctionId::NormalizeSpace, _) => Function::NormalizeSpace,
            (FunctionId::LowerCase, _) => Function::LowerCase,
            (FunctionId::Contains, 2) => Function::Contains,
            (FunctionId::StartsWith, 2) => Function::StartsWith,
            (FunctionId::EndsWith, 2) => Function::EndsWith,
            (FunctionId::Id, _) => Function::Id,
            (FunctionId::BaseUri | FunctionId::DocumentUri, _) => Function::Address(id),
            (FunctionId::Matches | FunctionId::Tokenize | FunctionId::Replace, _) => {
                let flags = arguments.get(if id == FunctionId::Replace { 3 } else { 2 });
                let regex = match (&arguments[1], flags) {
                    (Expr::Text(pattern), None) => Some((pattern, Regex::new(pattern, ""))),
                    (Expr::Text(pattern), Some(Expr::Text(flags))) => Some((pattern, Regex::new(pattern, flags))),
                    _ => None,
                };
                let regex = regex
                    .map(|(pattern, regex)| regex.map_err(|why| Mistake::new(self.locate(pattern, call.span), why)));
                Function::Regex(id, regex.transpose()?.map(Box::new))
            }
            _ => Function::Library(id),
        };
        Ok(Expr::Call(function, arguments))
    }
}

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}
