//! A generated corpus is clean, and one fault in it gives one error, where the fault is.

use annolint::Severity;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRng};

use super::{check, file, list, token};
use crate::project::Project;

const WORDS: [&str; 7] = ["tide", "één", "λόγος", "𐌰𐌱", "R&D", "<", "水"];
const STEMS: [&str; 5] = ["tok_", "sTok", "t0", "wört-", "n.1."];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layer {
    Text,
    Tokens,
    Spans,
    Structs,
    Relations,
    Feats,
    AnnoSet,
}
use Layer::*;

const LAYERS: [Layer; 7] = [Text, Tokens, Spans, Structs, Relations, Feats, AnnoSet];

#[derive(Clone, Debug)]
struct Document {
    text: String,
    /// The names sort in any order, so that files are read before and after those that they point into.
    names: [String; 7],
    rows: [Vec<String>; 7],
    tokens: Vec<String>,
}

fn below(rng: &mut TestRng, limit: usize) -> usize {
    rng.next_u32() as usize % limit
}

fn shuffled<T>(rng: &mut TestRng, mut items: Vec<T>) -> Vec<T> {
    (1..items.len()).for_each(|index| items.swap(index, below(rng, index + 1)));
    items
}

fn relation(from: &str, to: &str) -> String {
    format!("<rel xlink:href=\"#{from}\" target=\"#{to}\"/>")
}

fn mark(id: &str, pointer: &str) -> String {
    format!("<mark id=\"{id}\" xlink:href=\"{pointer}\"/>")
}

fn range(first: &str, last: &str) -> String {
    format!("#xpointer(id('{first}')/range-to(id('{last}')))")
}

fn node(id: &str, children: &[String]) -> String {
    let edges: String = children.iter().map(|child| format!("<rel type=\"edge\" xlink:href=\"{child}\"/>")).collect();
    format!("<struct id=\"{id}\">{edges}</struct>")
}

fn feat(pointer: &str) -> String {
    format!("<feat xlink:href=\"{pointer}\" value=\"x\"/>")
}

impl Document {
    fn new(rng: &mut TestRng) -> Self {
        let names = LAYERS.map(|layer| format!("n{}.{layer:?}.xml", below(rng, 10)));
        let (count, stem, step) = (3 + below(rng, 20), STEMS[below(rng, STEMS.len())], [1, 7, 900][below(rng, 3)]);
        let tokens = shuffled(rng, (0..count).map(|n| format!("{stem}{}", n * step)).collect());
        let mut document = Self { text: String::new(), names, rows: Default::default(), tokens: tokens.clone() };
        let (in_tokens, in_spans) = (document.name(Tokens).to_owned(), document.name(Spans).to_owned());
        let ranks = shuffled(rng, tokens.clone());
        for (n, id) in tokens.iter().enumerate() {
            let (word, start) = (WORDS[below(rng, WORDS.len())], document.text.chars().count() + 1);
            document.text.extend([word, [" ", "\n", ""][below(rng, 3)]]);
            document.add(Tokens, token(id, start, word.chars().count()));
            let later = &tokens[n + below(rng, count - n)];
            let pointers = [
                format!("#{id}"),
                range(id, later),
                format!("#{id} {in_tokens}#{later}"),
                format!("({}, #{later})", range(id, id)),
            ];
            document.add(Spans, mark(&format!("m{n}"), &pointers[below(rng, 4)]));
            let mut children = vec![[format!("{in_tokens}#{id}"), format!("{in_spans}#m{n}")][below(rng, 2)].clone()];
            if n > 0 {
                children.push(format!("#s{}", below(rng, n)));
                document.add(Relations, relation(&ranks[below(rng, n)], &ranks[n]));
            }
            document.add(Structs, node(&format!("s{n}"), &children));
            let in_structs = format!("{}#s{n}", document.name(Structs));
            document.add(Feats, feat(&[format!("#{id}"), in_structs][below(rng, 2)]));
        }
        document.rows[Structs as usize] = shuffled(rng, document.rows[Structs as usize].clone());
        document.add(AnnoSet, node("all", &document.names[..AnnoSet as usize]));
        document
    }

    fn name(&self, layer: Layer) -> &str {
        &self.names[layer as usize]
    }

    fn add(&mut self, layer: Layer, row: String) {
        self.rows[layer as usize].push(row);
    }

    fn write(&self, project: &Project, folder: &str) {
        for layer in LAYERS {
            let rows = &self.rows[layer as usize];
            let content = match layer {
                Text => {
                    file("text", &format!("<body>{}</body>", self.text.replace('&', "&amp;").replace('<', "&#60;")))
                }
                Tokens => list("mark", "tok", self.name(Text), rows),
                Spans => list("mark", "chunk", self.name(Tokens), rows),
                Structs => list("struct", "tree", "", rows),
                Relations => list("rel", "dep", self.name(Tokens), rows),
                Feats => list("feat", "pos", self.name(Tokens), rows),
                AnnoSet => list("struct", "annoSet", "", rows),
            };
            project.write(&format!("{folder}/{}", self.name(layer)), content);
        }
    }

    /// Rows that each hold one fault, with their layer and its code.
    fn faults(&self, rng: &mut TestRng) -> Vec<(Layer, String, &'static str)> {
        let first = below(rng, self.tokens.len() - 1);
        let (a, b) = (&self.tokens[first], &self.tokens[first + 1]);
        let text_length = self.text.encode_utf16().count();
        let link = &self.rows[Relations as usize][below(rng, self.tokens.len() - 1)];
        let reversed = link.replace("xlink:href", "\0").replace("target", "xlink:href").replace('\0', "target");
        vec![
            (Tokens, token("new", text_length, 2), "paula::range-outside-text"),
            (Tokens, token("new", 0, 1), "paula::range-outside-text"),
            (Spans, mark("new", &format!("#{a} #{b}x")), "paula::unknown-id"),
            (Spans, mark("new", &range(b, a)), "paula::backward-range"),
            (Spans, mark("new", &format!("(#{a},{}#s0)", self.name(Structs))), "paula::wrong-target"),
            (Spans, mark("new", &format!("(#{a},#{b}")), "paula::malformed-pointer"),
            (Spans, mark("h", &format!("#{a}")), "paula::duplicate-id"),
            (Structs, node("new", &["s0".into()]), "paula::pointer-without-hash"),
            (Structs, node("new", &["#s0".into(), "#new".into()]), "paula::dominance-cycle"),
            (Structs, node("new", &[format!("gone.xml#{a}")]), "paula::missing-file"),
            (Relations, reversed, "paula::relation-cycle"),
            (Relations, relation("gone", a), "paula::unknown-id"),
            (Feats, feat(&format!("../other/{}#{a}", self.name(Tokens))), "paula::outside-document"),
            (Feats, format!("<feat xlink:href=\"#{a}\"/>"), "schema::missing-attribute"),
            (AnnoSet, node("new", &["gone.xml".into()]), "paula::annoset-missing-file"),
            (Tokens, "<mark id=\"new\"\"/>".into(), "xml::syntax"),
        ]
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, cases: 16, ..Default::default() })]

    #[test]
    fn one_fault_gives_one_error(mut rng in Just(()).prop_perturb(|(), rng| rng)) {
        let project = Project::new(&[("corpus/anno.xml", &list("struct", "annoSet", "", &[node("all", &["doc/".into(), "sub/".into()])]))]);
        let document = Document::new(&mut rng);
        document.write(&project, "corpus/doc");
        Document::new(&mut rng).write(&project, "corpus/sub/other");
        prop_assert_eq!(check(&project), []);

        for (layer, row, code) in document.faults(&mut rng) {
            let mut faulty = document.clone();
            let rows = &mut faulty.rows[layer as usize];
            let place = below(&mut rng, rows.len() + 1);
            rows.insert(place, row);
            faulty.write(&project, "corpus/doc");
            let found = check(&project);
            prop_assert_eq!(found.iter().map(|fault| (fault.code(), fault.severity)).collect::<Vec<_>>(), [(code, Severity::Error)]);
            // Any relation of a cycle may be the wrong one, so all are labelled.
            let others = found[0].related.iter().map(|related| &related.location).filter(|_| code == "paula::relation-cycle");
            let mut labelled = others.chain([&found[0].location]);
            let is_there = labelled.any(|at| at.path.ends_with(document.name(layer)) && at.line as usize == place + 3);
            prop_assert!(is_there, "row {place} of {layer:?}: {found:#?}");
        }
    }
}
