//! Compiles a schema: its includes, its phases and its patterns.

use std::borrow::Cow;
use std::path::Path;

use super::files::{Files, XSLT, broken, is_own};
use super::{BROKEN, Pattern, Schematron};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{grouped, listed, nearest, quoted};
use crate::project::written::Origin;
use crate::query::{Compiled, Dialect, Expression, Node, Scope};
use crate::source::Sources;
use crate::xml::chars::is_name_char;

/// How deeply files may include each other, and rules extend each other.
pub(super) const DEPTH_LIMIT: usize = 32;
/// The most elements of a schema, counted at each inclusion and extension.
const ELEMENT_LIMIT: usize = 200_000;

const IN_SCHEMA: &[&str] =
    &["ns", "let", "param", "phase", "pattern", "group", "rules", "diagnostics", "properties", "key", "title", "p"];
const EMBEDDED: &[&str] = &["rule", "diagnostic"];
const IN_PATTERN: &[&str] = &["let", "rule", "param", "title", "p"];

impl Schematron {
    /// Compiles the `.sch` at `path`. Each finding names its file.
    pub fn load(sources: &Sources, path: &Path, phase: Option<&str>) -> Result<Self, Vec<Finding>> {
        let files = Files::gather(sources, &[path], false)?;
        let root = files.root();
        if !is_own(root) || root.local() != "schema" {
            let help = "start it with `<schema xmlns=\"http://purl.oclc.org/dsdl/schematron\">`";
            return Err(vec![broken(root, "this is not the root of a Schematron schema").help(help)]);
        }
        let mut reader = Reader::new(sources, &files, dialect(root).map_err(|fault| vec![*fault])?);
        let top = reader.children(root, IN_SCHEMA);
        if reader.faults.is_empty() && !top.iter().any(|element| matches!(element.local(), "pattern" | "group")) {
            return Err(vec![broken(root, "this schema has no `pattern`, so it would check nothing")]);
        }
        reader.schema(top, root.attribute("defaultPhase"), phase)
    }

    /// Compiles the rules that stand in a RELAX NG schema or in XSDs, and in the files that those include.
    pub fn embedded_in(sources: &Sources, paths: &[&Path], phase: Option<&str>) -> Result<Self, Vec<Finding>> {
        let files = Files::gather(sources, paths, true)?;
        let mut reader = Reader::new(sources, &files, Dialect::Either);
        let declared = files.embedded().chain([files.root()]).flat_map(Node::namespaces);
        for prefix in declared.map(|prefix| (prefix.name().to_owned(), prefix.value().to_owned())) {
            if !reader.scope.namespaces.contains(&prefix) {
                reader.scope.namespaces.push(prefix);
            }
        }
        let (mut top, allowed) = (Vec::new(), [IN_SCHEMA, EMBEDDED].concat());
        files.embedded().for_each(|element| reader.add_child(element, &allowed, 0, &mut top));
        reader.schema(top, None, phase)
    }
}

fn dialect(schema: Node<'_>) -> Result<Dialect, Box<Finding>> {
    let Some(binding) = schema.attribute("queryBinding") else { return Ok(Dialect::XPath1) };
    match binding.value().trim_ascii().to_ascii_lowercase().as_str() {
        "xslt" | "xslt1" | "exslt" | "xpath" => Ok(Dialect::XPath1),
        "xslt2" | "xslt3" | "xpath2" | "xpath3" | "xpath31" => Ok(Dialect::XPath2),
        other => {
            let fault = broken(binding, format!("the query binding {} is not supported", quoted(other)));
            Err(Box::new(fault.help("write `xslt2` for XPath 2.0, or `xslt` for XPath 1.0")))
        }
    }
}

pub(super) struct Reader<'f> {
    sources: &'f Sources,
    pub files: &'f Files,
    pub scope: Scope,
    /// The parameters of the abstract pattern being read, and their values.
    parameters: Vec<(&'f str, &'f str)>,
    /// The abstract rules that any pattern may extend.
    pub common_rules: Vec<Node<'f>>,
    pub diagnostics: Vec<Node<'f>>,
    elements: usize,
    pub faults: Vec<Finding>,
}

impl<'f> Reader<'f> {
    fn new(sources: &'f Sources, files: &'f Files, dialect: Dialect) -> Self {
        let (parameters, common_rules, diagnostics, elements, faults) = Default::default();
        let scope = Scope::new(dialect, files.root().tree().path().clone());
        Self { sources, files, scope, parameters, common_rules, diagnostics, elements, faults }
    }

    fn schema(
        mut self,
        top: Vec<Node<'f>>,
        default_phase: Option<Node<'f>>,
        phase: Option<&str>,
    ) -> Result<Schematron, Vec<Finding>> {
        let named =
            |names: &'static [&str]| top.iter().copied().filter(move |element| names.contains(&element.local()));
        for element in top.iter().copied() {
            match element.local() {
                "ns" => {
                    let (prefix, namespace) = (self.required(element, "prefix"), self.required(element, "uri"));
                    let pair = prefix.zip(namespace).map(|(prefix, uri)| (prefix.value().into(), uri.value().into()));
                    self.scope.namespaces.extend(pair);
                }
                "diagnostics" => {
                    let diagnostics = self.children(element, &["diagnostic"]);
                    self.diagnostics.extend(diagnostics);
                }
                "diagnostic" => self.diagnostics.push(element),
                "rules" => {
                    let rules = self.children(element, &["rule", "title", "p"]);
                    self.common_rules.extend(rules);
                }
                _ => {}
            }
        }
        let phases: Vec<_> = named(&["phase"]).collect();
        let all_patterns: Vec<_> = named(&["pattern", "group", "rule"]).collect();
        let asked = phase.and_then(|phase| with_id(&phases, phase));
        let chosen = match (phase, default_phase.filter(|default| default.value() != "#ALL")) {
            (Some("#ALL"), _) => None,
            (_, Some(default)) if asked.is_none() => self.find(&phases, default, "phase"),
            _ => asked,
        };
        let in_phase = chosen.map(|phase| self.phase(phase)).unwrap_or_default();
        let active: Vec<_> = in_phase.iter().filter(|element| element.local() == "active").copied().collect();
        let active: Vec<_> = active
            .into_iter()
            .filter_map(|active| {
                self.required(active, "pattern").and_then(|id| self.find(&all_patterns, id, "pattern"))
            })
            .collect();
        let patterns = all_patterns
            .iter()
            .filter(|pattern| !is_abstract(**pattern) && (chosen.is_none() || active.contains(pattern)));
        let patterns: Vec<_> = patterns.filter_map(|&pattern| self.body(pattern, &all_patterns)).collect();

        let bodies = patterns.iter().filter(|body| body.parameters.is_empty()).flat_map(|body| &body.children);
        let in_rules = patterns.iter().flat_map(|body| &body.children).flat_map(|rule| rule.elements());
        let keys: Vec<_> =
            named(&["key"]).chain(in_rules.filter(|element| element.local() == "key" && is_own(*element))).collect();
        self.scope.keys = keys.iter().filter_map(|key| Some(key.attribute("name")?.value().to_owned())).collect();
        let of_schema: Vec<_> =
            top.iter().copied().filter(|element| is_variable(*element) || element.local() == "param").collect();
        self.declare_globals(&of_schema, &variables(&in_phase), &variables(bodies));
        let keys = keys.into_iter().filter_map(|key| self.key(key)).collect();
        let patterns = patterns.into_iter().map(|body| self.pattern(body)).collect();

        let phases = phases.iter().filter_map(|phase| Some(phase.attribute("id")?.value().to_owned())).collect();
        self.faults.sort_by(|a, b| (&a.file, a.span, &a.message).cmp(&(&b.file, b.span, &b.message)));
        self.faults.dedup();
        let schematron = Schematron { patterns, keys, phases, uses: self.files.paths() };
        if self.faults.is_empty() { Ok(schematron) } else { Err(self.faults) }
    }

    fn phase(&mut self, phase: Node<'f>) -> Vec<Node<'f>> {
        self.refuse_attributes(phase, &["from", "when"]);
        self.children(phase, &["let", "active", "title", "p"])
    }

    /// The content of a pattern, or of the abstract pattern that it is an instance of.
    fn body(&mut self, element: Node<'f>, all: &[Node<'f>]) -> Option<Body<'f>> {
        let own = if element.local() == "rule" { vec![element] } else { self.children(element, IN_PATTERN) };
        let Some(id) = element.attribute("is-a") else {
            return Some(Body {
                element,
                documents: element.attribute("documents"),
                children: own,
                parameters: Vec::new(),
            });
        };
        let abstracts: Vec<_> = all.iter().copied().filter(|&pattern| is_abstract(pattern)).collect();
        let model = self.find(&abstracts, id, "abstract pattern")?;
        let children = self.children(model, IN_PATTERN);
        // The abstract pattern may give defaults, which come last and so lose.
        let parameters =
            own.iter().chain(&children).filter(|child| child.local() == "param").filter_map(|&parameter| {
                Some((self.required(parameter, "name")?.value().trim_ascii(), parameter.attribute("value")?.value()))
            });
        let parameters = parameters.collect();
        Some(Body {
            element,
            documents: element.attribute("documents").or(model.attribute("documents")),
            children,
            parameters,
        })
    }

    fn pattern(&mut self, Body { element, documents, children, parameters }: Body<'f>) -> Pattern {
        let outer = self.scope.variables.len();
        self.parameters = parameters;
        self.declare_in_any_order(&variables(&children), true);
        let documents = documents.and_then(|documents| self.expression(documents));
        let (abstracts, rules): (Vec<_>, Vec<_>) =
            children.into_iter().filter(|child| child.local() == "rule").partition(|&rule| is_abstract(rule));
        let rules = rules.into_iter().filter_map(|rule| self.rule(rule, element, &abstracts)).collect();
        self.parameters.clear();
        self.scope.variables.truncate(outer);
        Pattern { documents, is_exclusive: element.local() != "group", rules }
    }

    /// The children of an element that mean something to Schematron, with includes carried out.
    pub fn children(&mut self, parent: Node<'f>, allowed: &[&str]) -> Vec<Node<'f>> {
        let mut children = Vec::new();
        parent.elements().for_each(|child| self.add_child(child, allowed, 0, &mut children));
        children
    }

    fn add_child(&mut self, element: Node<'f>, allowed: &[&str], depth: usize, children: &mut Vec<Node<'f>>) {
        self.elements += 1;
        if self.elements == ELEMENT_LIMIT {
            let message = format!("with its includes the schema has more than {} elements", grouped(ELEMENT_LIMIT));
            self.faults.push(broken(element, message));
        }
        let name = element.local();
        match element.namespace() {
            _ if self.elements >= ELEMENT_LIMIT => {}
            XSLT if name == "key" && allowed.contains(&"ns") || is_variable(element) && allowed.contains(&"let") => {
                children.push(element)
            }
            XSLT => self.refuse(element),
            _ if !is_own(element) && depth == 0 => {}
            _ if !is_own(element) => self.faults.push(broken(element, "this is included, but is not Schematron")),
            _ if name == "schema" && allowed.contains(&"ns") => {
                element
                    .elements()
                    .filter(|child| is_own(*child) || child.namespace() == XSLT)
                    .for_each(|child| self.add_child(child, allowed, depth + 1, children));
            }
            _ if name == "include" || name == "extends" && element.attribute("href").is_some() => {
                let Some(link) = self.required(element, "href") else { return };
                if depth >= DEPTH_LIMIT {
                    self.elements = ELEMENT_LIMIT;
                    return self.faults.push(broken(link, "files include each other in a circle, or too deeply"));
                }
                match self.files.target(link) {
                    Ok(target) if name == "include" => self.add_child(target, allowed, depth + 1, children),
                    Ok(target) => {
                        let content = target.elements().filter(|child| is_own(*child) || child.namespace() == XSLT);
                        content.for_each(|child| self.add_child(child, allowed, depth + 1, children));
                    }
                    Err(fault) => self.faults.push(*fault),
                }
            }
            _ if allowed.contains(&name) => children.push(element),
            _ => {
                let fault = broken(element, format!("{} is not supported here", quoted(element.name())));
                let fault = fault.help(format!("here may stand {}", listed(allowed, "or")));
                self.faults.push(Finding { fix: None, ..fault.did_you_mean(nearest(name, allowed.iter().copied())) });
            }
        }
    }

    pub fn refuse(&mut self, node: Node<'f>) {
        let fault = broken(node, format!("{} is not supported", quoted(node.name())));
        self.faults.push(fault.help("say the same with `let` and XPath 2.0, or use a validator that runs XSLT"));
    }

    pub fn refuse_attributes(&mut self, element: Node<'f>, names: &[&str]) {
        names.iter().filter_map(|name| element.attribute(name)).for_each(|attribute| self.refuse(attribute));
    }

    pub fn required(&mut self, element: Node<'f>, name: &str) -> Option<Node<'f>> {
        let attribute = element.attribute(name);
        if attribute.is_none() {
            self.faults.push(broken(element, format!("{} needs the attribute `{name}`", quoted(element.name()))));
        }
        attribute
    }

    /// The one of `elements` whose id is the value of `reference`.
    pub fn find(&mut self, elements: &[Node<'f>], reference: Node<'f>, kind: &str) -> Option<Node<'f>> {
        self.find_id(elements, reference, reference.value().trim_ascii(), kind)
    }

    pub fn find_id(&mut self, elements: &[Node<'f>], reference: Node<'f>, id: &str, kind: &str) -> Option<Node<'f>> {
        let found = with_id(elements, id);
        if found.is_none() {
            let meant = nearest(id, elements.iter().filter_map(|element| Some(element.attribute("id")?.value())));
            let fault = broken(reference, format!("there is no {kind} with the id {}", quoted(id)));
            self.faults.push(Finding { fix: None, ..fault.did_you_mean(meant) });
        }
        found
    }

    /// `text` with the values of the parameters in place of their names.
    pub fn substitute(&self, text: &'f str) -> Cow<'f, str> {
        if self.parameters.is_empty() {
            return text.into();
        }
        let mut pieces = text.split('$');
        let mut out = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let name = &piece[..piece.find(|c| !is_name_char(c)).unwrap_or(piece.len())];
            // In a message, a full stop may follow.
            let is_named = |(own, _): &&(&str, &str)| *own == name || *own == name.trim_end_matches(['.', ':']);
            match self.parameters.iter().find(is_named) {
                Some((name, value)) => out.extend([value, &piece[name.len()..]]),
                None => out.extend(["$", piece]),
            }
        }
        out.into()
    }

    pub fn expression(&mut self, attribute: Node<'f>) -> Option<Expression> {
        self.compile(attribute, Scope::expression)
    }

    pub fn compile(
        &mut self,
        attribute: Node<'f>,
        compile: impl Fn(&Scope, &str) -> Compiled<Expression>,
    ) -> Option<Expression> {
        let (text, origin) = (self.substitute(attribute.value()), origin(attribute));
        self.scope.file = origin.file.clone();
        let compiled = compile(&self.scope, &text);
        compiled.map_err(|mistake| self.faults.push(origin.report(&BROKEN, self.sources, &text, *mistake))).ok()
    }
}

struct Body<'f> {
    element: Node<'f>,
    documents: Option<Node<'f>>,
    children: Vec<Node<'f>>,
    parameters: Vec<(&'f str, &'f str)>,
}

pub(super) fn origin(node: Node<'_>) -> Origin {
    Origin { file: node.tree().path().clone(), span: node.place().map(|place| place.span).unwrap_or_default() }
}

fn with_id<'f>(elements: &[Node<'f>], id: &str) -> Option<Node<'f>> {
    elements.iter().copied().find(|element| element.attribute("id").is_some_and(|own| own.value().trim_ascii() == id))
}

fn is_abstract(element: Node<'_>) -> bool {
    element.attribute("abstract").is_some_and(|value| value.value().trim_ascii() == "true")
}

pub(super) fn is_variable(element: Node<'_>) -> bool {
    if is_own(element) { element.local() == "let" } else { matches!(element.local(), "variable" | "param") }
}

fn variables<'a, 'f: 'a>(elements: impl IntoIterator<Item = &'a Node<'f>>) -> Vec<Node<'f>> {
    elements.into_iter().copied().filter(|&element| is_variable(element)).collect()
}
