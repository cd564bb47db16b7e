//! The small part of XPath that selectors and fields use (XSD part 1, section 3.11.6).

use crate::diagnostic::wording::quoted;
use crate::schema::datatype::Context;
use crate::xml::chars::is_ncname;

/// Alternative paths, from one element down.
pub(super) struct XPath {
    /// As the schema writes it.
    pub source: Box<str>,
    paths: Vec<Path>,
}

struct Path {
    /// Whether it starts with `.//`.
    at_any_depth: bool,
    steps: Vec<NameTest>,
    attribute: Option<NameTest>,
}

/// A part that is `None` matches anything.
struct NameTest {
    namespace: Option<Box<str>>,
    local: Option<Box<str>>,
}

impl XPath {
    /// Only a field may end in an attribute.
    pub fn parse(source: &str, is_field: bool, context: &dyn Context) -> Result<Self, String> {
        let paths = source.split('|').map(|path| Path::parse(path.trim_ascii(), is_field, context));
        Ok(Self { source: source.into(), paths: paths.collect::<Result<_, _>>()? })
    }

    /// Whether it leads to the last of `elements`, or to its `attribute`, from the parent of the first.
    pub fn matches(&self, elements: &[(String, String)], attribute: Option<(&str, &str)>) -> bool {
        self.paths.iter().any(|path| {
            let ends_well = match (&path.attribute, attribute) {
                (Some(test), Some((namespace, local))) => test.matches(namespace, local),
                (test, attribute) => test.is_none() && attribute.is_none(),
            };
            let mut pairs = path.steps.iter().rev().zip(elements.iter().rev());
            ends_well
                && (elements.len() == path.steps.len() || (path.at_any_depth && elements.len() > path.steps.len()))
                && pairs.all(|(test, (namespace, local))| test.matches(namespace, local))
        })
    }
}

impl Path {
    fn parse(text: &str, is_field: bool, context: &dyn Context) -> Result<Self, String> {
        let below = text.strip_prefix('.').and_then(|rest| rest.trim_ascii_start().strip_prefix("//"));
        let mut path = Self { at_any_depth: below.is_some(), steps: Vec::new(), attribute: None };
        for step in below.unwrap_or(text).split('/').map(str::trim_ascii) {
            let (axis, test) = match step.strip_prefix('@') {
                Some(test) => ("attribute", test),
                None => step.split_once("::").unwrap_or(("child", step)),
            };
            match axis.trim_ascii_end() {
                _ if step.is_empty() => {
                    return Err("a step is empty; `//` may stand only in a leading `.//`".to_owned());
                }
                _ if path.attribute.is_some() => return Err("nothing can follow an attribute".to_owned()),
                _ if step == "." => {}
                "child" => path.steps.push(NameTest::parse(test.trim_ascii_start(), context)?),
                "attribute" if is_field => path.attribute = Some(NameTest::parse(test.trim_ascii_start(), context)?),
                "attribute" => return Err("a selector must lead to elements".to_owned()),
                other => return Err(format!("the axis {} is not allowed", quoted(other))),
            }
        }
        Ok(path)
    }
}

impl NameTest {
    fn parse(text: &str, context: &dyn Context) -> Result<Self, String> {
        let (prefix, local) = text.split_once(':').map_or((None, text), |(prefix, local)| (Some(prefix), local));
        if !prefix.is_none_or(is_ncname) || !(local == "*" || is_ncname(local)) {
            return Err(format!("{} is not a name", quoted(text)));
        }
        let namespace = match prefix {
            Some(prefix) => Some(
                context.namespace(prefix).ok_or_else(|| format!("the prefix {} is not declared", quoted(prefix)))?,
            ),
            // XPath 1.0 pays no heed to the default namespace.
            None => (local != "*").then_some(""),
        };
        Ok(Self { namespace: namespace.map(Box::from), local: (local != "*").then(|| local.into()) })
    }

    fn matches(&self, namespace: &str, local: &str) -> bool {
        self.local.as_deref().is_none_or(|own| own == local)
            && self.namespace.as_deref().is_none_or(|own| own == namespace)
    }
}
