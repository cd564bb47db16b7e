//! What a project's own rules cost.

use std::fs;
use std::process::Command;

use crate::inputs::Kind;
use crate::measure::{Run, peak_megabytes, times};
use crate::{Bench, clean, heading, megabytes};

/// Each looks at every word or link, and holds of the made-up sentences: its name, `for` and `must`.
const GUIDELINES: [[&str; 3]; 5] = [
    ["determiner", "word[incoming(., 'dependency')/@label = 'det']", "not(@pos = ('PUNCT', 'SYM'))"],
    ["lemma", "word[@lemma]", "@lemma = lower-case(.) or @lemma = ."],
    ["one-head", "word", "count(incoming(., 'dependency')) <= 1"],
    ["head-first", "link[@layer = 'dependency']", "source(.) << target(.)"],
    ["number", "link[@label = 'nsubj']", "source(.)/@pos.Number and target(.)/@pos.Number = ('Sing', 'Plur')"],
];

const SCHEMATRON: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <ns prefix="f" uri="http://ilk.uvt.nl/folia"/>
  <pattern>
    <rule context="f:w">
      <assert test="f:pos/@class != 'PUNCT' and f:lemma/@class = f:t">the lemma is not the word</assert>
    </rule>
  </pattern>
</schema>
"#;

const LXML: &str = "import sys
from lxml import etree, isoschematron
sys.exit(not isoschematron.Schematron(etree.parse(sys.argv[1])).validate(etree.parse(sys.argv[2])))";

impl Bench<'_> {
    pub fn rules(&self) {
        heading(&[
            "Input",
            "Rules",
            "Compared with",
            "Its time",
            "annolint",
            "Ratio",
            "Its memory",
            "annolint",
            "Ratio",
        ]);
        let path = self.inputs.get(Kind::Folia, 20.0);
        let [settings, rules] = ["guidelines.toml", "words.sch"].map(|name| self.arguments.inputs.join(name));
        let guidelines = GUIDELINES.map(|[name, pattern, condition]| {
            format!("[[guideline]]\nname = {name:?}\nfor = {pattern:?}\nmust = {condition:?}\nmessage = {name:?}\n")
        });
        fs::write(&settings, guidelines.concat())
            .and_then(|()| fs::write(&rules, SCHEMATRON))
            .expect("the rules can be written");
        let guided = Run::new(env!("CARGO_BIN_EXE_annolint"), ["check", "--strict", "--jobs", "1", "--config"])
            .and([&settings, &path]);
        let row = |rules: &str, other: &str, runs: [Run; 2]| {
            let memory = match runs.each_ref().map(peak_megabytes) {
                [Some(other), Some(own)] => format!("{other:.0} MB | {own:.0} MB | {:.2}", own / other),
                _ => "GNU time is not installed | |".to_owned(),
            };
            let ([its, own], size) = (times(runs, self.arguments.runs), megabytes(&path));
            println!(
                "| FoLiA, {size:.0} MB | {rules} | {other} | {its:.3} s | {own:.3} s | {:.2} | {memory} |",
                own / its
            );
        };
        row("Five guidelines", "A plain check", [clean("1", &path), guided]);
        if Command::new("python3").args(["-c", "import lxml"]).output().is_ok_and(|output| output.status.success()) {
            let own = clean("1", &path).and(["--schema"]).and([&rules]);
            row(
                "Schematron on each word",
                "`lxml.isoschematron`",
                [Run::new("python3", ["-c", LXML]).and([&rules, &path]), own],
            );
        } else {
            println!("| | Schematron on each word | `lxml.isoschematron` | not installed | | | | | |");
        }
    }
}
