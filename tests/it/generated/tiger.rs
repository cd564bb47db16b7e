use super::{CHAIN, Draft, check, check_generated, codes};
use crate::project::Project;

/// How one of the three formats spells things.
struct Dialect {
    root: &'static str,
    id: &'static str,
    word: &'static str,
    /// The attribute of an edge's target, up to the id.
    target: &'static str,
    domains: [&'static str; 2],
    /// The declarations besides those of `pos` and `cat`.
    declarations: &'static str,
}

const ISO: Dialect = Dialect {
    root: r#"<corpus xmlns="http://www.iso.org/ns/SynAF" version="2.0.5">"#,
    id: "xml:id",
    word: "word",
    target: "target=\"#",
    domains: ["t", "nt"],
    declarations: r#"<feature name="label" type="edge"><value name="HD"/><value name="MO"/></feature>"#,
};

const TIGER2: Dialect = Dialect {
    root: r#"<corpus xmlns="http://korpling.german.hu-berlin.de/tiger2/V2.0.5/"
        xmlns:t2="http://korpling.german.hu-berlin.de/tiger2/V2.0.5/">"#,
    word: "t2:word",
    target: "t2:target=\"#",
    ..ISO
};

const TIGER_XML: Dialect = Dialect {
    root: r#"<corpus id="generated">"#,
    id: "id",
    word: "word",
    target: "idref=\"",
    domains: ["T", "NT"],
    declarations: r#"<feature name="word" domain="T"/><edgelabel><value name="HD"/><value name="MO"/></edgelabel>"#,
};

fn feature(draft: &mut Draft, name: &str, values: [&str; 2], stranger: &str) -> String {
    let value = draft.pick(&values);
    let value = draft.value(value, &[("tiger::value-not-declared", "??")]);
    let stray = draft.value("", &[("tiger::feature-outside-domain", stranger)]);
    format!(r#"{name}="{value}" {stray}"#)
}

/// A tree: each nonterminal gathers some of the nodes that have no parent yet.
fn sentence(draft: &mut Draft, dialect: &Dialect, number: usize) {
    let Dialect { id, word, target, .. } = dialect;
    let own = format!("s{number}");
    let repeats = number > 0 && draft.fault("tiger::duplicate-id");
    draft.line(format!(r#"<s {id}="{}">"#, if repeats { "s0" } else { &own }));
    let root = draft.value(&format!("{own}_top"), &[("tiger::unknown-root", "nowhere")]);
    draft.line(format!(r#"<graph root="{root}"><terminals>"#));
    let mut loose: Vec<String> = (0..1 + draft.below(5)).map(|index| format!("{own}_t{index}")).collect();
    for terminal in &loose {
        let pos = feature(draft, "pos", ["N", "V"], r#"cat="S""#);
        draft.line(format!(r#"<t {id}="{terminal}" {word}="één &amp; b" {pos}/>"#));
    }
    draft.line("</terminals><nonterminals>");
    for index in 0.. {
        let children = loose.split_off(draft.below(loose.len()));
        let name = if loose.is_empty() { format!("{own}_top") } else { format!("{own}_n{index}") };
        let cat = feature(draft, "cat", ["S", "NP"], r#"pos="N""#);
        draft.line(format!(r#"<nt {id}="{name}" {cat}>"#));
        for child in children {
            let label = feature(draft, "label", ["HD", "MO"], r#"pos="N""#);
            let child = draft.value(&child, &[("tiger::unknown-target", "nowhere"), ("tiger::unknown-target", &own)]);
            let pointer = draft.value(&format!("{target}{child}\""), &[("schema::missing-attribute", "")]);
            draft.line(format!("<edge {label} {pointer}/>"));
        }
        draft.line("</nt>");
        if loose.is_empty() {
            break;
        }
        loose.push(name);
    }
    draft.line("</nonterminals></graph></s>");
}

fn corpus(draft: &mut Draft, dialect: &Dialect) {
    let Dialect { root, domains: [terminals, nonterminals], declarations, .. } = dialect;
    draft.line(format!(
        r#"{root}<head><annotation>
        <feature name="pos" domain="{terminals}"><value name="N"/><value name="V"/></feature>
        <feature name="cat" domain="{nonterminals}"><value name="S"/><value name="NP"/></feature>
        {declarations}</annotation></head><body>"#
    ));
    let is_early = dialect.id == "id";
    let depth = draft.below(3);
    for level in 0..=depth {
        if level > 0 {
            draft.line(if is_early { r#"<subcorpus name="part">"# } else { "</body><subcorpus><head/><body>" });
        }
        sentence(draft, dialect, level);
    }
    let ends = "</subcorpus>".repeat(depth);
    draft.line(if is_early { format!("{ends}</body></corpus>") } else { format!("</body>{ends}</corpus>") });
}

#[test]
fn one_fault_gives_one_error() {
    let codes = [
        "schema::missing-attribute",
        "tiger::duplicate-id",
        "tiger::feature-outside-domain",
        "tiger::unknown-root",
        "tiger::unknown-target",
        "tiger::value-not-declared",
    ];
    for dialect in [ISO, TIGER2, TIGER_XML] {
        check_generated("generated.xml", |draft| corpus(draft, &dialect), &codes);
    }
}

#[test]
fn a_long_chain_of_nodes_is_followed_to_its_end() {
    let chain: String = (0..CHAIN).map(|n| format!(r#"<nt id="n{n}"><edge idref="n{}"/></nt>"#, n + 1)).collect();
    for (root, last, expected) in [("n0", "t", &[][..]), ("t", "n0", &["tiger::not-a-tree"])] {
        let text = format!(
            r#"<corpus id="c"><body><s id="s"><graph root="{root}"><terminals><t id="t"/></terminals>
            <nonterminals>{chain}<nt id="n{CHAIN}"><edge idref="{last}"/></nt></nonterminals></graph></s></body></corpus>"#
        );
        assert_eq!(codes(&check("chain.xml", &text)), expected);
    }
}

#[test]
fn a_long_chain_of_external_files_is_followed_to_its_end() {
    const FILES: usize = 500;
    let annotation =
        |content: &str| format!(r#"<annotation xmlns="http://www.iso.org/ns/SynAF">{content}</annotation>"#);
    let project = Project::new(&[]);
    for n in 0..FILES {
        // Each names the next twice: without a memory of files, that is 2 to the power of 500 readings.
        project.write(&format!("{n}.xml"), annotation(&format!(r#"<external corresp="{}.xml"/>"#, n + 1).repeat(2)));
    }
    project.write(&format!("{FILES}.xml"), annotation(r#"<external corresp="0.xml"/>"#));
    let report = project.run(&["check", "--output-format", "json", "0.xml"]).json();
    assert_eq!(report["summary"]["errors"], 1);
    assert_eq!(report["diagnostics"][0]["code"], "tiger::external-loop");
    assert_eq!(report["diagnostics"][0]["path"], format!("{FILES}.xml"));
}
