//! Set definitions beyond single cases: generated constraints, damaged files and extreme shapes.

use std::fs;

use annolint::{Checker, Options, Report, Severity};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

const SETS: [&str; 3] = [
    include_str!("../../conformance/folia/base/sets-2014/pos.foliaset.xml"),
    include_str!("../../conformance/folia/base/sets-xml/pos.foliaset.xml"),
    include_str!("../../conformance/folia/base/sets-rdf/pos.foliaset.ttl"),
];

/// Checks a set, and a document that has each of `annotations` on a line of its own from line 2 on.
fn check(set: &str, annotations: &[String]) -> Report {
    let words: String = annotations.iter().map(|annotation| format!("\n<w>{annotation}</w>")).collect();
    let declarations = r#"<sentence-annotation/><token-annotation/><pos-annotation set="pos.foliaset"/>"#;
    let document = format!(
        "<FoLiA xmlns='http://ilk.uvt.nl/folia' xml:id='d' version='2.5'><metadata><annotations>{declarations}\
         </annotations></metadata><text xml:id='t'><s>{words}</s></text></FoLiA>"
    );
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("pos.foliaset"), set).unwrap();
    fs::write(folder.path().join("story.xml"), document).unwrap();
    Checker::new(Options::default()).unwrap().check_path(&folder).unwrap()
}

fn codes(report: &Report) -> Vec<&str> {
    report.diagnostics.iter().map(|diagnostic| diagnostic.code()).collect()
}

fn xml_set(content: &str) -> String {
    format!("<set xmlns='http://ilk.uvt.nl/folia' xml:id='pos'>{content}</set>")
}

/// The language of FoLiA 0.10.1, section 3.5, over two subsets of two classes.
#[derive(Clone, Debug)]
enum Condition {
    Restrict(usize, usize),
    Except(usize, usize),
    Require(usize),
    Forbid(usize),
    Disjunction(Vec<Condition>),
}

/// The class that an annotation has in each subset.
type Features = [Option<usize>; 2];

impl Condition {
    fn strategy() -> impl Strategy<Value = Self> {
        let leaf = (0..4, 0..2_usize, 0..2_usize).prop_map(|(kind, subset, class)| match kind {
            0 => Self::Restrict(subset, class),
            1 => Self::Except(subset, class),
            2 => Self::Require(subset),
            _ => Self::Forbid(subset),
        });
        leaf.prop_recursive(2, 6, 3, |inner| prop::collection::vec(inner, 1..3).prop_map(Self::Disjunction))
    }

    fn to_xml(&self) -> String {
        match self {
            Self::Restrict(subset, class) => format!("<restrict subset='s{subset}' class='c{subset}{class}'/>"),
            Self::Except(subset, class) => format!("<except subset='s{subset}' class='c{subset}{class}'/>"),
            Self::Require(subset) => format!("<require subset='s{subset}'/>"),
            Self::Forbid(subset) => format!("<forbid subset='s{subset}'/>"),
            Self::Disjunction(all) => {
                format!("<disjunction>{}</disjunction>", all.iter().map(Self::to_xml).collect::<String>())
            }
        }
    }

    fn holds(&self, features: Features) -> bool {
        match *self {
            Self::Restrict(subset, class) => features[subset] == Some(class),
            Self::Except(subset, class) => features[subset] != Some(class),
            Self::Require(subset) => features[subset].is_some(),
            Self::Forbid(subset) => features[subset].is_none(),
            Self::Disjunction(ref all) => all.iter().any(|condition| condition.holds(features)),
        }
    }
}

fn constraint_holds(constraint: &[Condition], features: Features) -> bool {
    constraint.iter().all(|condition| match condition {
        Condition::Restrict(subset, _) => constraint
            .iter()
            .any(|other| matches!(other, Condition::Restrict(s, _) if s == subset) && other.holds(features)),
        _ => condition.holds(features),
    })
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(35), failure_persistence: None, ..Config::default() })]

    #[test]
    fn constraints_mean_what_the_specification_says(constraint in prop::collection::vec(Condition::strategy(), 0..4)) {
        let conditions: String = constraint.iter().map(Condition::to_xml).collect();
        let subsets = [0, 1].map(|s| format!("<subset xml:id='s{s}'><class xml:id='c{s}0'/><class xml:id='c{s}1'/></subset>"));
        let set = xml_set(&format!("<class xml:id='N'><constraint>{conditions}</constraint></class>{}", subsets.concat()));
        let choices = [None, Some(0), Some(1)];
        let all: Vec<Features> = choices.into_iter().flat_map(|first| choices.map(|second| [first, second])).collect();
        let annotation = |features: &Features| {
            let feat = |s: usize| features[s].map(|c| format!("<feat subset='s{s}' class='c{s}{c}'/>")).unwrap_or_default();
            format!("<pos class='N'>{}{}</pos>", feat(0), feat(1))
        };
        let report = check(&set, &all.iter().map(annotation).collect::<Vec<_>>());
        let found: Vec<_> = report.diagnostics.iter().map(|it| (it.code(), it.location.line)).collect();
        let broken = all.iter().zip(2..).filter(|(features, _)| !constraint_holds(&constraint, **features));
        prop_assert_eq!(found, broken.map(|(_, line)| ("folia::broken-constraint", line)).collect::<Vec<_>>());
    }

    #[test]
    fn a_set_that_is_too_damaged_to_read_is_only_a_warning_for_the_document(
        set in prop::sample::select(&SETS[..]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, "[<>\"'.,;:#\\[\\]{}&\\\\é\n a]{0,3}"), 1..4),
    ) {
        let mut set = set.to_owned();
        for (place, length, text) in damage {
            let start = set.floor_char_boundary(place.index(set.len()));
            set.replace_range(start..set.floor_char_boundary(start + length), &text);
        }
        let report = check(&set, &["<pos class='NOUN'/>".to_owned()]);
        let (document, set): (Vec<_>, Vec<_>) = report.diagnostics.iter().partition(|it| it.location.path.ends_with("story.xml"));
        if set.iter().any(|it| it.code() == "folia::set-syntax" || it.code().starts_with("xml::") && it.severity == Severity::Error) {
            prop_assert_eq!(document.iter().map(|it| it.code()).collect::<Vec<_>>(), ["folia::set-unreadable"]);
        }
    }
}

#[test]
fn long_chains_of_shared_constraints_need_neither_stack_nor_exponential_time() {
    let link = |n: usize| {
        format!("<constraint xml:id='k{n}' type='all'><constrain id='k{0}'/><constrain id='k{0}'/></constraint>", n + 1)
    };
    let chain: String = (0..10_000).map(link).collect();
    let set =
        xml_set(&format!("<class xml:id='N'><constrain id='k0'/></class>{chain}<subset xml:id='k10000' type='open'/>"));
    let annotations = ["<pos class='N'/>", "<pos class='N'><feat subset='k10000' class='x'/></pos>"].map(String::from);
    assert_eq!(codes(&check(&set, &annotations)), ["folia::broken-constraint"]);
}

#[test]
fn entities_that_multiply_are_refused_in_rdf_xml() {
    let entities: String = (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    let set = format!(
        "<!DOCTYPE r:RDF [<!ENTITY e0 \"x\">{entities}]><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' \
         xmlns:s='http://www.w3.org/2004/02/skos/core#'/>"
    );
    assert_eq!(codes(&check(&set, &["<pos class='N'/>".to_owned()])), ["folia::set-syntax", "folia::set-unreadable"]);
}
