//! Holds the imports of `src` to the order of its modules. Code that is built only for tests and fuzzers may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A module imports only from those before it.
const ORDER: [&str; 13] = [
    "diagnostic",
    "source",
    "xml",
    "schema",
    "annotation",
    "formats",
    "query",
    "project",
    "check",
    "report",
    "host",
    "lsp",
    "cli",
];

/// The names from the crate's root down.
type ModulePath = Vec<String>;

/// A path that a module writes, in a `use` or anywhere else.
struct Import {
    from: ModulePath,
    to: ModulePath,
}

#[derive(Default)]
struct Crate {
    imports: Vec<Import>,
    modules: BTreeSet<ModulePath>,
}

fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

fn is_sign(token: Option<&TokenTree>, sign: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == sign)
}

/// The paths that start at `tokens`, each after `prefix`: `a::{b, c}` is two.
fn paths(tokens: &[TokenTree], mut prefix: Vec<String>) -> Vec<Vec<String>> {
    match tokens.first() {
        Some(TokenTree::Ident(name)) => {
            prefix.push(name.to_string());
            if is_sign(tokens.get(1), ':') && is_sign(tokens.get(2), ':') {
                paths(&tokens[3..], prefix)
            } else {
                vec![prefix]
            }
        }
        Some(TokenTree::Group(list)) => {
            let list: Vec<_> = list.stream().into_iter().collect();
            let items = list.split(|token| is_sign(Some(token), ',')).filter(|item| !item.is_empty());
            items.flat_map(|item| paths(item, prefix.clone())).collect()
        }
        _ => vec![prefix],
    }
}

fn is_only_for_tests(attribute: &TokenTree) -> bool {
    let TokenTree::Group(attribute) = attribute else { return false };
    let starts = ["cfg(test)", "cfg(all(test,", "cfg(any(test,fuzzing))"];
    is_word(attribute.stream().into_iter().next().as_ref(), "cfg")
        && starts.iter().any(|start| attribute.stream().to_string().replace(' ', "").starts_with(start))
}

/// `tokens` without the items that only tests have.
fn without_tests(tokens: TokenStream) -> Vec<TokenTree> {
    let (mut kept, mut tokens) = (Vec::new(), tokens.into_iter());
    while let Some(token) = tokens.next() {
        if is_sign(kept.last(), '#') && is_only_for_tests(&token) {
            let is_block =
                |token: &TokenTree| matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
            tokens.find(|token| is_sign(Some(token), ';') || is_block(token));
        } else {
            kept.push(token);
        }
    }
    kept
}

impl Crate {
    /// `source` gives the text of a module that has a file of its own.
    fn read(source: &dyn Fn(&[String]) -> String) -> Self {
        let mut read = Self::default();
        read.add(&[], source(&[]).parse().unwrap(), source);
        // What the root exports stands for the module that it comes from.
        let (of_root, mut imports): (Vec<_>, Vec<_>) = read.imports.into_iter().partition(|it| it.from.is_empty());
        for import in &mut imports {
            if let Some(export) = of_root.iter().find(|it| it.to.len() > 1 && it.to.last() == import.to.first())
                && !read.modules.contains(&import.to[..1])
            {
                import.to = export.to.clone();
            }
        }
        Self { imports, ..read }
    }

    fn add(&mut self, module: &[String], tokens: TokenStream, source: &dyn Fn(&[String]) -> String) {
        self.modules.insert(module.to_vec());
        let tokens = without_tests(tokens);
        for (index, token) in tokens.iter().enumerate() {
            let before = |steps| index.checked_sub(steps).map(|index| &tokens[index]);
            let goes_on = is_sign(before(1), ':') && is_sign(before(2), ':');
            match token {
                TokenTree::Ident(name) if is_word(before(1), "mod") => {
                    let child = [module, &[name.to_string()]].concat();
                    match tokens.get(index + 1) {
                        Some(TokenTree::Group(body)) => self.add(&child, body.stream(), source),
                        _ => self.add(&child, source(&child).parse().unwrap(), source),
                    }
                }
                TokenTree::Ident(_) if !goes_on && is_sign(tokens.get(index + 1), ':') => {
                    paths(&tokens[index..], Vec::new()).iter().for_each(|path| self.add_path(module, path));
                }
                TokenTree::Group(group) if !goes_on && !is_word(before(2), "mod") => {
                    self.add(module, group.stream(), source)
                }
                _ => {}
            }
        }
    }

    fn add_path(&mut self, module: &[String], path: &[String]) {
        let mut to = module.to_vec();
        for name in path {
            match name.as_str() {
                "crate" => to.clear(),
                "super" => _ = to.pop(),
                "self" => {}
                _ => to.push(name.clone()),
            }
        }
        if path.len() > 1 && !to.is_empty() {
            self.imports.push(Import { from: module.to_vec(), to });
        }
    }

    /// The format that a path leads into, and the part of that format. A format is a module of `formats` with `rules`.
    fn format_and_part<'p>(&self, path: &'p [String]) -> Option<(&'p str, &'p str)> {
        let [top, format, rest @ ..] = path else { return None };
        let is_format =
            top == "formats" && self.modules.contains(&[top.clone(), format.clone(), "rules".to_owned()][..]);
        is_format.then(|| (format.as_str(), rest.first().map_or("", String::as_str)))
    }

    fn faults(&self) -> BTreeSet<String> {
        let rank = |path: &[String]| ORDER.iter().position(|name| *name == path[0]);
        let unranked = self.modules.iter().filter(|module| module.len() == 1 && rank(module).is_none());
        let mut faults: BTreeSet<_> =
            unranked.map(|module| format!("{} has no place in the order", module[0])).collect();
        let mut parts = BTreeMap::<_, BTreeSet<_>>::new();
        for Import { from, to } in &self.imports {
            let why = match (self.format_and_part(from), self.format_and_part(to)) {
                _ if rank(from).is_some_and(|own| rank(to) > Some(own)) => "comes later in the order",
                (Some(from), Some(to)) if from.0 == to.0 => {
                    parts.entry(from).or_default().insert(to);
                    continue;
                }
                // The list of formats names each one's definition.
                (None, Some(_)) if *from == ["formats"] && to.len() == 3 && !self.modules.contains(to) => continue,
                (_, Some(_)) => "belongs to that format alone",
                (_, None) => continue,
            };
            faults.insert(format!("{} imports {}, which {why}", from.join("::"), to.join("::")));
        }
        for &(format, _) in parts.keys().filter(|(_, part)| *part == "model") {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![(format, "model")]);
            while let Some(part) = waiting.pop() {
                waiting.extend(parts.get(&part).into_iter().flatten().filter(|&&next| reached.insert(next)));
            }
            if reached.contains(&(format, "rules")) {
                faults.insert(format!("the model of {format} depends on its rules"));
            }
        }
        faults
    }
}

#[test]
fn imports_run_one_way() {
    let read = Crate::read(&|module| {
        let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.iter().collect::<PathBuf>());
        let files = [stem.with_extension("rs"), stem.join("mod.rs"), stem.join("lib.rs")];
        files.iter().find_map(|file| fs::read_to_string(file).ok()).unwrap_or_else(|| panic!("no file for {module:?}"))
    });
    let formats = read
        .modules
        .iter()
        .filter(|module| read.format_and_part(module).is_some_and(|it| it.1 == "model" && module.len() == 3));
    assert_eq!(formats.count(), 4, "each format has a model and rules");
    let faults = read.faults();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_kind_of_wrong_import_is_found() {
    let text = r#"
        pub use check::Checker;
        mod extra {}
        mod xml {
            use crate::{diagnostic::Span, schema::{self, Matcher}};
            fn fine() { "crate::cli::x"; } // crate::cli::x
            #[cfg(test)] mod tests { use crate::cli::x; }
        }
        mod formats {
            static ALL: [&Definition; 1] = [&a::A];
            mod a { mod model { use super::read::x; } mod read { use super::rules::x; } mod rules { use super::model::x; } }
            mod b { mod rules { fn f() { super::super::a::model::x(crate::Checker::new()) } } }
        }
        mod check { use crate::formats::b::rules; }"#;
    let expected = [
        "check imports formats::b::rules, which belongs to that format alone",
        "extra has no place in the order",
        "formats::b::rules imports check::Checker, which comes later in the order",
        "formats::b::rules imports formats::a::model::x, which belongs to that format alone",
        "the model of a depends on its rules",
        "xml imports schema, which comes later in the order",
        "xml imports schema::Matcher, which comes later in the order",
    ];
    assert_eq!(Vec::from_iter(Crate::read(&|_| text.to_owned()).faults()), expected);
}
