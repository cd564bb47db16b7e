//! Layer rules, the `consistency` rules and `init --infer`, over several files. Single faults are conformance cases.

use crate::profile::{FOLIA, TIGER, XRA};
use crate::project::Project;

/// Each finding as `FILE:LINE CODE`.
fn findings(project: &Project, args: &[&str]) -> Vec<String> {
    let found = project.run(&[&["check", "--output-format", "json"], args].concat()).json();
    let shown = |finding: &serde_json::Value| {
        let path = finding["path"].as_str().unwrap().replace('\\', "/");
        format!("{}:{} {}", path.trim_start_matches("./"), finding["line"], finding["code"].as_str().unwrap())
    };
    found["diagnostics"].as_array().unwrap().iter().map(shown).collect()
}

#[test]
fn rules_differ_by_path() {
    let settings = "[layer.pos]\nvalues = ['NOUN', 'VERB']\n\
        [[override]]\npaths = ['names']\nlayer.pos.values = ['NOUN', 'VERB', 'PROPN']\nlayer.entity.values = ['bird']\n";
    let project = Project::new(&[("annolint.toml", settings), ("a.xml", FOLIA), ("names/b.xml", FOLIA)]);
    assert_eq!(findings(&project, &[]), ["a.xml:16 layer::value-not-listed", "names/b.xml:34 layer::value-not-listed"]);
}

#[test]
fn a_faulty_table_stops_the_run() {
    for (table, said) in [
        ("[layer.pos]\nrequierd = true", "did you mean `required`?"),
        ("[layer.pos]\nvaleus = { file = 'x' }", "did you mean `values`?"),
        ("[layer.pos]\npattern = 'a)(b'", "not a regular expression"),
        ("[layer.pos]\ntree = 'yes'", "`true` or `false`"),
        ("[layer.pos]\nformats = ['foila']", "did you mean `folia`?"),
        ("[layer]\npos = ['NOUN']", "[layer.NAME]"),
        ("[documents]\nunique-id = true", "did you mean `unique-ids`?"),
    ] {
        let run = Project::new(&[("annolint.toml", table), ("a.xml", FOLIA)]).run(&["check"]);
        assert!(run.status == 2 && format!("{}{}", run.stdout, run.stderr).contains(said), "{run:#?}");
    }
}

#[test]
fn nothing_is_missing_from_a_file_that_is_cut_off() {
    let settings =
        "[layer.entity]\nrequired = true\n[layer.dependency]\ntree = true\n[layer.pos]\nvalues = ['NOUN', 'VERB']";
    let cut = &FOLIA[..FOLIA.find("<dependency class=\"nsubj\"").unwrap()];
    let found = findings(&Project::new(&[("annolint.toml", settings), ("a.xml", cut)]), &[]);
    assert_eq!(
        found.into_iter().filter(|found| found.contains("layer::")).collect::<Vec<_>>(),
        ["a.xml:16 layer::value-not-listed"]
    );
}

/// Twelve files that agree, and a treebank in which `hunt` has a misspelt tag.
fn corpus_with_a_slip() -> Project {
    let project = Project::new(&[("0.xml", &TIGER.replace(r#""jagen" pos="VVFIN""#, r#""hunt" pos="VREB""#))]);
    (1..=12).for_each(|number| project.write(&format!("{number}.xml"), FOLIA));
    project
}

#[test]
fn consistency_compares_files_and_formats_whatever_the_threads() {
    let project = corpus_with_a_slip();
    assert_eq!(findings(&project, &["--select", "consistency"]), ["0.xml:16 consistency::rare-value"]);
    let [one, four] = ["1", "4"].map(|jobs| project.run(&["check", "--select", "consistency", "-j", jobs]));
    assert!(one.status == 0 && one.stdout == four.stdout && one.stdout.contains("`VERB` 24 times"), "{one:#?}");
}

#[test]
fn a_baseline_knows_what_only_the_whole_run_shows() {
    let project = corpus_with_a_slip();
    project.write("annolint.toml", "[rules]\nconsistency = 'error'\n[documents]\nunique-ids = true\n");
    assert_eq!(findings(&project, &[]).len(), 13);
    assert_eq!(project.run(&["check", "--write-baseline", "known.tsv"]).status, 0);
    assert!(findings(&project, &["--baseline", "known.tsv"]).is_empty());
}

#[test]
fn consistency_counts_each_word_of_a_long_document_once() {
    let word = |text: &str, tag: &str| format!(r#"<w><t>{text}</t><pos class="{tag}"/></w>"#);
    let sentence = |tag: &str| format!("<s>{}{}{}</s>\n", word("we", "PRON"), word("fish", tag), word("here", "ADV"));
    let text = [sentence("AUX").repeat(3000), sentence("X"), sentence("AUX").repeat(3000)].concat();
    let project = Project::new(&[("a.xml", &FOLIA.replace("<entities>", &format!("{text}<entities>")))]);
    let run = project.run(&["check", "--select", "consistency", "--output-format", "short"]);
    assert_eq!(run.stdout.matches("is tagged").count(), 1, "{run:#?}");
    assert!(run.stdout.contains("between `we` and `here` is tagged `X` once, but `AUX` 6,000 times"), "{run:#?}");
}

#[test]
fn a_corpus_passes_the_inferred_rules_and_a_new_fault_does_not() {
    let project = corpus_with_a_slip();
    project.write("odd.xml", FOLIA.replace("PROPN", "&quot;\\&#10;").replace("subset=\"number\"", "subset=\"values\""));
    project.write("talk.xra", XRA);
    let run = project.run(&["init", "--infer"]);
    assert!(run.status == 0 && run.stdout.contains("1 value is marked as doubtful"), "{run:#?}");
    let settings = project.read("annolint.toml");
    insta::assert_snapshot!(&settings[settings.find("# These rules were inferred").unwrap()..]);
    assert!(findings(&project, &["--strict"]).is_empty());

    project.write("1.xml", FOLIA.replace(r#"<pos class="PROPN"/>"#, "").replace("bird", "brid"));
    assert_eq!(findings(&project, &[]), ["1.xml:16 layer::missing", "1.xml:33 layer::value-not-listed"]);
    assert_eq!(project.run(&["init", "--infer"]).status, 2);
    assert!(project.run(&["init", "--infer", "--print"]).stdout.contains("\"brid\""));
    assert_eq!(project.read("annolint.toml"), settings);
}
