//! Valid inputs of any size in each format, with every layer that the deep rules look at.

use std::fmt::{Result, Write};
use std::fs;
use std::path::{Path, PathBuf};

use crate::words::{Dice, FUNCTIONS, PHRASES, SOUNDS, TAGS};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

#[derive(Clone, Copy)]
pub enum Kind {
    Folia,
    FoliaFolder,
    Xra,
    Tiger,
    Paula,
}

impl Kind {
    pub fn title(self) -> &'static str {
        ["FoLiA", "FoLiA, many files", "XRA", "ISOTiger", "PAULA"][self as usize]
    }

    fn name(self, megabytes: f64) -> String {
        let (start, end) =
            [("folia", ".xml"), ("folia", ""), ("xra", ".xra"), ("tiger", ".xml"), ("paula", "")][self as usize];
        format!("{start}-{megabytes}{end}")
    }
}

pub struct Inputs {
    folder: PathBuf,
    scale: f64,
}

fn save(path: &Path, write: impl FnOnce(&mut String) -> Result) -> usize {
    let mut text = format!("{DECLARATION}\n");
    write(&mut text).expect("a string takes all");
    fs::create_dir_all(path.parent().expect("an input has a folder"))
        .and_then(|()| fs::write(path, &text))
        .expect("the input can be written");
    text.len()
}

impl Inputs {
    pub fn new(folder: &Path, scale: f64) -> Self {
        Self { folder: folder.to_owned(), scale }
    }

    /// The path of an input, which is written unless it exists.
    pub fn get(&self, kind: Kind, megabytes: f64) -> PathBuf {
        let megabytes = if megabytes < 1.0 { megabytes } else { megabytes * self.scale };
        let (path, size) = (self.folder.join(kind.name(megabytes)), (megabytes * 1e6) as usize);
        if path.exists() {
            return path;
        }
        let (dice, mut written) = (&mut Dice::default(), 0);
        match kind {
            Kind::Folia => folia_sets(&self.folder),
            Kind::FoliaFolder => folia_sets(&path),
            _ => {}
        }
        for number in 1.. {
            written += match kind {
                Kind::Folia => save(&path, |out| folia(out, dice, size)),
                Kind::Xra => save(&path, |out| xra(out, dice, size)),
                Kind::Tiger => save(&path, |out| tiger(out, dice, size)),
                Kind::FoliaFolder => save(&path.join(format!("{number}.folia.xml")), |out| folia(out, dice, 90_000)),
                Kind::Paula => paula(&path.join(format!("doc{number}")), dice),
            };
            if written >= size || path.is_file() {
                break;
            }
        }
        path
    }

    /// A copy of a file in which `count` tags, spread over it, have a letter too many.
    pub fn with_faults(&self, kind: Kind, clean: &Path, count: usize) -> PathBuf {
        let text = fs::read_to_string(clean).expect("the input can be read");
        let (marker, end) = match kind {
            Kind::Xra => ("</Tag>", text.find("</Tier>")),
            Kind::Tiger => (" pos=\"", None),
            _ => ("<pos class=\"", None),
        };
        let inside = if marker.starts_with("</") { 0 } else { marker.len() };
        let places: Vec<usize> =
            text[..end.unwrap_or(text.len())].match_indices(marker).map(|(at, _)| at + inside).collect();
        let count = count.min(places.len());
        let (mut faulty, mut copied) = (String::with_capacity(text.len() + count), 0);
        for at in (0..count).map(|number| places[number * places.len() / count]) {
            faulty.extend([&text[copied..at], "x"]);
            copied = at;
        }
        faulty.push_str(&text[copied..]);
        let path = self.folder.join(format!("faulty-{}", kind.name(count as f64)));
        fs::write(&path, faulty).expect("the input can be written");
        path
    }
}

fn each(items: &[&str], before: &str, after: &str) -> String {
    items.iter().flat_map(|item| [before, item, after]).collect()
}

fn folia_sets(folder: &Path) {
    let classes = |names: &[&str]| each(names, "<class xml:id=\"", "\"/>");
    let number = format!(r#"<subset xml:id="Number" type="closed">{}</subset>"#, classes(&["Sing", "Plur"]));
    for (name, kind, body) in [
        ("upos", "closed", classes(&TAGS) + &number),
        ("lemmas", "open", String::new()),
        ("deprel", "closed", classes(&FUNCTIONS)),
    ] {
        save(&folder.join(format!("{name}.foliaset.xml")), |out| {
            writeln!(out, r#"<set xmlns="http://ilk.uvt.nl/folia" xml:id="{name}" type="{kind}">{body}</set>"#)
        });
    }
}

fn folia(out: &mut String, dice: &mut Dice, size: usize) -> Result {
    writeln!(out, r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.0">"#)?;
    writeln!(out, "<metadata><annotations><text-annotation/><sentence-annotation/><token-annotation/>")?;
    for (kind, set) in [("pos", "upos"), ("lemma", "lemmas"), ("dependency", "deprel")] {
        writeln!(out, r#"  <{kind}-annotation set="{set}.foliaset.xml"/>"#)?;
    }
    writeln!(out, r#"</annotations></metadata><text xml:id="doc.text">"#)?;
    let mut s = 0;
    while out.len() < size * 9 / 10 || out.len() < size && size > 10_000 {
        s += 1;
        let words = dice.sentence(if size > 10_000 { 28 } else { 4 });
        writeln!(out, "  <s xml:id=\"doc.s.{s}\">\n    <t>{}.</t>", words.join(" "))?;
        let mut offset = 0;
        for (w, word) in words.iter().map(String::as_str).chain(["."]).enumerate() {
            let joined = w + 1 == words.len();
            writeln!(out, r#"    <w xml:id="doc.s.{s}.w.{w}"{}>"#, if joined { r#" space="no""# } else { "" })?;
            writeln!(out, r#"      <t offset="{offset}">{word}</t>"#)?;
            writeln!(out, r#"      <pos class="{}" confidence="0.{}">"#, dice.pick(&TAGS), dice.below(1000))?;
            writeln!(
                out,
                "        <feat subset=\"Number\" class=\"{}\"/>\n      </pos>",
                dice.pick(&["Sing", "Plur"])
            )?;
            writeln!(out, "      <lemma class=\"{word}\"/>\n    </w>")?;
            offset += word.chars().count() + usize::from(!joined);
        }
        writeln!(out, "    <dependencies>")?;
        for w in 1..words.len() {
            writeln!(out, r#"      <dependency xml:id="doc.s.{s}.d.{w}" class="{}">"#, dice.pick(&FUNCTIONS))?;
            for (role, w) in [("hd", dice.below(w)), ("dep", w)] {
                writeln!(
                    out,
                    "        <{role}>\n          <wref id=\"doc.s.{s}.w.{w}\" t=\"{}\"/>\n        </{role}>",
                    words[w]
                )?;
            }
            writeln!(out, "      </dependency>")?;
        }
        writeln!(out, "    </dependencies>\n  </s>")?;
    }
    writeln!(out, "</text></FoLiA>")
}

fn xra(out: &mut String, dice: &mut Dice, size: usize) -> Result {
    writeln!(out, r#"<Document format="1.5" author="annolint" date="2026-01-05T09:30:00+01:00">"#)?;
    let mut bounds = vec![0];
    (0..size / 880 * 2).for_each(|index| bounds.push(bounds[index] + 40 + dice.below(200)));
    for (tier, stride) in [("sounds", 1), ("words", 2)] {
        writeln!(out, r#"    <Tier id="{tier}" tiername="{tier}">"#)?;
        for index in (0..bounds.len() - 1).step_by(stride) {
            let tag = if stride == 1 { dice.pick(&SOUNDS).to_owned() } else { dice.word() };
            writeln!(out, r#"        <Annotation id="{:016x}-{:016x}">"#, dice.next(), dice.next())?;
            writeln!(out, "            <Location>\n                <Interval>")?;
            for (end, time) in [("Begin", bounds[index]), ("End", bounds[index + stride])] {
                writeln!(
                    out,
                    r#"                    <{end} midpoint="{}.{:03}" radius="0.0005" />"#,
                    time / 1000,
                    time % 1000
                )?;
            }
            writeln!(out, "                </Interval>\n            </Location>")?;
            writeln!(
                out,
                "            <Label>\n                <Tag>{tag}</Tag>\n            </Label>\n        </Annotation>"
            )?;
        }
        writeln!(out, "    </Tier>")?;
    }
    writeln!(out, r#"    <Hierarchy><Link type="TimeAlignment" from="sounds" to="words" /></Hierarchy>"#)?;
    writeln!(
        out,
        r#"    <Vocabulary id="inventory">{}<Tier id="sounds" /></Vocabulary>"#,
        each(&SOUNDS, "<Entry>", "</Entry>")
    )?;
    writeln!(out, "</Document>")
}

fn tiger(out: &mut String, dice: &mut Dice, size: usize) -> Result {
    writeln!(out, r#"<corpus xmlns="http://www.iso.org/ns/SynAF" version="2.0.5"><head><annotation>"#)?;
    for (name, domain, values) in
        [("pos", "t", &TAGS[..]), ("lemma", "t", &[]), ("cat", "nt", &PHRASES), ("func", "edge", &FUNCTIONS)]
    {
        writeln!(
            out,
            r#"  <feature name="{name}" domain="{domain}">{}</feature>"#,
            each(values, "<value name=\"", "\"/>")
        )?;
    }
    writeln!(out, "</annotation></head><body>")?;
    let mut s = 0;
    while out.len() < size {
        s += 1;
        let words = dice.sentence(28);
        writeln!(out, "  <s xml:id=\"s{s}\">\n    <graph>\n      <terminals>")?;
        for (t, word) in words.iter().enumerate() {
            writeln!(out, r#"        <t xml:id="s{s}_{t}" word="{word}" lemma="{word}" pos="{}"/>"#, dice.pick(&TAGS))?;
        }
        writeln!(out, "      </terminals>\n      <nonterminals>")?;
        for first in (0..words.len()).step_by(3) {
            writeln!(out, r#"        <nt xml:id="s{s}_{}" cat="{}">"#, 500 + first, dice.pick(&PHRASES))?;
            for target in (first..words.len().min(first + 3)).chain((first > 0).then(|| 497 + first)) {
                writeln!(out, r##"          <edge func="{}" target="#s{s}_{target}"/>"##, dice.pick(&FUNCTIONS))?;
            }
            writeln!(out, "        </nt>")?;
        }
        writeln!(out, "      </nonterminals>\n    </graph>\n  </s>")?;
    }
    writeln!(out, "</body></corpus>")
}

/// Returns how many bytes the document has.
fn paula(folder: &Path, dice: &mut Dice) -> usize {
    let words: Vec<String> = (0..1000).map(|_| dice.word()).collect();
    let file = |name: &str, dtd: &str, content: &str| {
        let kind = if dtd == "text" { r#" type="text""# } else { "" };
        let header = format!(
            "<!DOCTYPE paula SYSTEM \"paula_{dtd}.dtd\">\n<paula version=\"1.1\">\n<header paula_id=\"doc.{name}\"{kind}/>"
        );
        save(&folder.join(format!("doc.{name}.xml")), |out| writeln!(out, "{header}\n{content}\n</paula>"))
    };
    let list = |name: &str, dtd: &str, kind: &str, base: &str, items: Vec<String>| {
        let base = if base.is_empty() { String::new() } else { format!(r#" xml:base="doc.{base}.xml""#) };
        let start = format!(r#"<{dtd}List xmlns:xlink="http://www.w3.org/1999/xlink" type="{kind}"{base}>"#);
        file(name, dtd, &format!("{start}\n\t{}\n</{dtd}List>", items.join("\n\t")))
    };
    let mut start = 1;
    let token = |(t, word): (usize, &String)| {
        let (from, length) = (start, word.chars().count());
        start += length + 1;
        format!(r##"<mark id="sTok{t}" xlink:href="#xpointer(string-range(//body,'',{from},{length}))"/>"##)
    };
    let feat = |t: usize, value: &str| format!(r##"<feat xlink:href="#sTok{t}" value="{value}"/>"##);
    let span = |t: usize| format!(r##"<mark id="sSpan{t}" xlink:href="#sTok{t} #sTok{}"/>"##, t + 1);
    let edge = |target: String| format!(r#"<rel type="edge" xlink:href="{target}"/>"#);
    let node = |t: usize| {
        let second =
            if t.is_multiple_of(16) { format!("doc.tok.xml#sTok{}", t + 1) } else { format!("#node{}", t - 2) };
        format!(r#"<struct id="node{t}">{}{}</struct>"#, edge(format!("doc.tok.xml#sTok{t}")), edge(second))
    };
    let tags = (0..words.len()).map(|t| feat(t, dice.pick(&TAGS))).collect();
    let relation = |t: usize| {
        format!(r##"<rel id="dep{t}" xlink:href="#sTok{}" target="#sTok{t}"/>"##, t - 1 - dice.below(t.min(6)))
    };
    let listed = each(&["text", "tok", "pos", "lemma", "span", "tree", "dep"], "<rel xlink:href=\"doc.", ".xml\"/>");
    file("text", "text", &format!("<body>{}</body>", words.join(" ")))
        + list("tok", "mark", "tok", "text", words.iter().enumerate().map(token).collect())
        + list("pos", "feat", "pos", "tok", tags)
        + list("lemma", "feat", "lemma", "tok", words.iter().enumerate().map(|(t, word)| feat(t, word)).collect())
        + list("span", "mark", "entity", "tok", (0..words.len() - 1).step_by(4).map(span).collect())
        + list("tree", "struct", "const", "", (0..words.len() - 1).step_by(2).map(node).collect())
        + list("dep", "rel", "dep", "tok", (1..words.len()).map(relation).collect())
        + list("anno", "struct", "annoSet", "", vec![format!(r#"<struct id="all">{listed}</struct>"#)])
}
