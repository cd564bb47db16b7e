//! Patterns as the files write them (section 3), and the files that they name.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::HashMap;

use super::grammars::Scopes;
use super::markup::{Markup, NAMESPACE, Read};
use super::outline::{Join, Outline, Part, Shape};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{grouped, quoted};
use crate::schema::schematron::Assertions;
use crate::source::Sources;
use crate::xml::Tree;

/// Reading recurses, so this bounds the stack.
pub(super) const NESTING_LIMIT: usize = 200;
const INCLUDE_DEPTH_LIMIT: usize = 32;
/// Files that each name the next one twice would double the schema at every step.
const INCLUDED_ELEMENTS_LIMIT: usize = 1_000_000;

const PATTERNS: &[&str] = &[
    "element",
    "attribute",
    "ref",
    "choice",
    "group",
    "interleave",
    "optional",
    "zeroOrMore",
    "oneOrMore",
    "text",
    "data",
    "value",
    "list",
    "mixed",
    "empty",
    "notAllowed",
    "parentRef",
    "externalRef",
    "grammar",
];

pub(super) struct Reader<'s> {
    pub outline: Outline,
    pub scopes: Scopes,
    pub faults: Vec<Finding>,
    sources: &'s Sources,
    trees: HashMap<PathBuf, Rc<Tree>>,
    /// The real paths of the files being read, outermost first.
    open: Vec<PathBuf>,
    included_elements: usize,
    nesting: usize,
}

/// The outline of the schema at `path`, and its top pattern.
pub(super) fn read(
    sources: &Sources,
    path: &Path,
    assertions: &mut Assertions,
) -> Result<(Outline, Part), Vec<Finding>> {
    let tree = Tree::read(sources, path)?;
    let mut reader = Reader {
        outline: Outline::new(),
        scopes: Scopes::default(),
        faults: Vec::new(),
        sources,
        trees: HashMap::new(),
        open: sources.storage.real_path(path).into_iter().collect(),
        included_elements: 0,
        nesting: 0,
    };
    let start = reader.pattern(root(&tree, "").map_err(|fault| vec![*fault])?);
    reader.check_references();
    let mut included: Vec<_> = reader.trees.values().collect();
    included.sort_by_key(|tree| tree.path());
    assertions.add(&tree);
    included.into_iter().for_each(|tree| assertions.add(tree));
    if reader.faults.is_empty() { Ok((reader.outline, start)) } else { Err(reader.faults) }
}

fn root<'t>(tree: &'t Tree, namespace: &'t str) -> Read<Markup<'t>> {
    let root = Markup::new(tree.root(), namespace, "");
    if tree.root().qname().namespace() == NAMESPACE {
        return Ok(root);
    }
    let fault = root.fault(format!("{} is not the root of a RELAX NG schema", quoted(root.name())));
    Err(fault.help(format!("a schema starts with `<grammar xmlns=\"{NAMESPACE}\">`")).into())
}

impl Reader<'_> {
    /// Reads a pattern. A faulty one is reported, and reading goes on beside it.
    pub fn pattern(&mut self, markup: Markup<'_>) -> Part {
        self.nested(markup, |reader| reader.try_pattern(markup)).unwrap_or_else(|fault| {
            self.faults.push(*fault);
            self.outline.add(Shape::NotAllowed, &markup.place())
        })
    }

    /// Runs `read` one level deeper.
    pub fn nested<T>(&mut self, markup: Markup<'_>, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.nesting == NESTING_LIMIT {
            return Err(markup.fault(format!("the schema is nested more than {NESTING_LIMIT} levels deep")));
        }
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    /// Reads one or more `children` of `parent`.
    pub fn patterns(&mut self, join: Join, parent: Markup<'_>, children: &[Markup<'_>]) -> Read<Part> {
        if children.is_empty() {
            let fault = parent.fault(format!("`{}` holds no pattern", parent.name()));
            return Err(fault.help("write `<empty/>` where nothing may stand").into());
        }
        let members = children.iter().map(|&child| self.pattern(child)).collect();
        Ok(self.outline.join(join, members, &parent.place()))
    }

    fn try_pattern(&mut self, markup: Markup<'_>) -> Read<Part> {
        match markup.name() {
            "element" | "attribute" => self.named(markup),
            "data" => self.data(markup),
            "value" => self.value(markup),
            "ref" | "parentRef" => self.reference(markup),
            "grammar" => self.grammar(markup),
            "externalRef" => {
                markup.allow_attributes(&["href"])?;
                markup.no_children()?;
                self.follow(markup, |reader, root| Ok(reader.pattern(root)))
            }
            "empty" => self.leaf(markup, Shape::Empty),
            "text" => self.leaf(markup, Shape::Text),
            "notAllowed" => self.leaf(markup, Shape::NotAllowed),
            name if PATTERNS.contains(&name) => self.container(markup),
            _ => Err(markup.unexpected(PATTERNS)),
        }
    }

    fn leaf(&mut self, markup: Markup<'_>, shape: Shape) -> Read<Part> {
        markup.allow_attributes(&[])?;
        markup.no_children()?;
        Ok(self.outline.add(shape, &markup.place()))
    }

    /// 4.12 to 4.15.
    fn container(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&[])?;
        let join = match markup.name() {
            "choice" => Join::Choice,
            "interleave" => Join::Interleave,
            _ => Join::Group,
        };
        let body = self.patterns(join, markup, &markup.children()?)?;
        let (outline, place) = (&mut self.outline, &markup.place());
        Ok(match markup.name() {
            "optional" => outline.optional(body, place),
            "oneOrMore" => outline.add(Shape::OneOrMore(body), place),
            "zeroOrMore" => {
                let repeated = outline.add(Shape::OneOrMore(body), place);
                outline.optional(repeated, place)
            }
            "mixed" => {
                let text = outline.add(Shape::Text, place);
                outline.join(Join::Interleave, vec![body, text], place)
            }
            "list" => outline.add(Shape::List(body), place),
            _ => body,
        })
    }

    fn named(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&["name"])?;
        let children = markup.children()?;
        let (name, place, children) = self.name_of(markup, &children)?;
        let shape = match (markup.name(), children) {
            ("element", _) => Shape::Element { name, content: self.patterns(Join::Group, markup, children)? },
            (_, []) => Shape::Attribute { name, value: self.outline.add(Shape::Text, &place) },
            (_, &[value]) => Shape::Attribute { name, value: self.pattern(value) },
            (_, [_, second, ..]) => return Err(second.fault("`attribute` can hold only one pattern")),
        };
        Ok(self.outline.add(shape, &place))
    }

    /// Runs `read` on the root of the file that an `externalRef` or an `include` names (4.5 to 4.7).
    pub fn follow<T>(&mut self, markup: Markup<'_>, read: impl FnOnce(&mut Self, Markup<'_>) -> Read<T>) -> Read<T> {
        let href = markup.required("href")?;
        let refuse = |why: &str| Box::new(href.place.fault(format!("cannot include {}: {why}", quoted(&href.text))));
        if href.text.contains('#') {
            return Err(refuse("it has a fragment, and only whole files can be included"));
        }
        let path = self.sources.resolve(&href.place.file, &markup.rebase(&href.text));
        let path = path.map_err(|why| refuse(&why.to_string()))?;
        let real = self.sources.storage.real_path(&path).unwrap_or_else(|_| path.clone());
        if self.open.contains(&real) {
            return Err(refuse("it includes itself"));
        }
        if self.open.len() > INCLUDE_DEPTH_LIMIT {
            return Err(refuse(&format!("files are included more than {INCLUDE_DEPTH_LIMIT} levels deep")));
        }
        if self.included_elements > INCLUDED_ELEMENTS_LIMIT {
            return Err(refuse(&format!("the included files pass {} elements", grouped(INCLUDED_ELEMENTS_LIMIT))));
        }
        let tree = self.tree(path).ok_or_else(|| refuse("it cannot be read as XML"))?;
        // Finding a file costs as much as reading many elements.
        self.included_elements += tree.root().descendants().count().max(100);
        let root = root(&tree, markup.namespace)?;
        self.open.push(real);
        let result = read(self, root);
        self.open.pop();
        result
    }

    fn tree(&mut self, path: PathBuf) -> Option<Rc<Tree>> {
        if !self.trees.contains_key(&path) {
            let tree = Tree::read(self.sources, &path).map_err(|faults| self.faults.extend(faults)).ok()?;
            self.trees.insert(path.clone(), Rc::new(tree));
        }
        self.trees.get(&path).cloned()
    }
}
