//! The text checks on generated paragraphs, and what the fixes write.

use annolint::{Checker, Diagnostic, Options, Severity};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::project::Project;

const DECLARATIONS: &str = "<text-annotation/><paragraph-annotation/><sentence-annotation/><token-annotation/>";

fn document(declarations: &str, body: &str) -> String {
    let metadata = format!("<metadata><annotations>{declarations}</annotations></metadata>");
    format!(r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="d" version="2.5">{metadata}<text>{body}</text></FoLiA>"#)
}

fn errors(body: &str) -> Vec<Diagnostic> {
    let report = Checker::new(Options::default()).unwrap().check_text("a.xml", &document(DECLARATIONS, body)).unwrap();
    report.diagnostics.into_iter().filter(|diagnostic| diagnostic.severity == Severity::Error).collect()
}

/// A word, and whether a space follows it.
type Word = (&'static str, bool);

fn spelt(words: &[Word]) -> String {
    words.iter().map(|&(text, has_space)| format!("{text}{}", if has_space { " " } else { "" })).collect()
}

/// A paragraph whose three levels each spell their own sentences. The offsets are those of `true_text`.
fn paragraph(true_text: &[Vec<Word>], levels: [&[Vec<Word>]; 3]) -> String {
    let mut out = format!("<p><t>{}</t>", spelt(&levels[0].concat()));
    for (index, words) in levels[2].iter().enumerate() {
        let offset = spelt(&true_text[..index].concat()).chars().count();
        out += &format!("<s><t offset='{offset}'>{}</t>", spelt(&levels[1][index]));
        for (number, (text, has_space)) in words.iter().enumerate() {
            let offset = spelt(&true_text[index][..number]).chars().count();
            out += &format!("<w space='{}'><t offset='{offset}'>{text}</t></w>", if *has_space { "yes" } else { "no" });
        }
        out += "</s>";
    }
    out + "</p>"
}

fn sentences(words: &'static [&'static str]) -> impl Strategy<Value = Vec<Vec<Word>>> {
    prop::collection::vec(prop::collection::vec((select(words), prop::bool::weighted(0.85)), 1..9), 1..4)
}

const WORDS: &[&str] = &["the", "a", "reed", "reeds", "één", "кот", "🐸", ".", "bend", "in", "wind"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn one_wrong_word_on_any_level_is_one_error(
        text in sentences(WORDS),
        level in 0..3usize,
        place: (Index, Index),
        wrong in select(&["x", "heron", "žžžžžžžžžž"][..]),
    ) {
        prop_assert_eq!(errors(&paragraph(&text, [&text; 3])).len(), 0);
        let mut changed = text.clone();
        let sentence = place.0.get_mut(&mut changed);
        place.1.get_mut(sentence).0 = wrong;
        let mut levels = [&text[..]; 3];
        levels[level] = &changed;
        let body = paragraph(&text, levels);
        let found: Vec<_> = errors(&body).iter().map(|error| error.code()).collect();
        prop_assert_eq!(found, ["folia::text-mismatch"], "{}", body);
    }

    /// Few and overlapping words make the search for common ground go wrong as often as it can.
    #[test]
    fn texts_differ_just_when_their_strings_do(outer in sentences(&["a", "aé", "é"]), inner in sentences(&["a", "aé", "é"])) {
        let (outer, inner) = (&outer[0], &inner[0]);
        for words in [inner, outer] {
            let children: String =
                words.iter().map(|(text, has_space)| format!("<w space='{}'><t>{text}</t></w>", if *has_space { "yes" } else { "no" })).collect();
            let found = errors(&format!("<s><t>{}</t>{children}</s>", spelt(outer)));
            prop_assert_eq!(found.is_empty(), spelt(outer).trim() == spelt(words).trim());
        }
    }
}

fn fixed(text: &str) -> String {
    let project = Project::new(&[("a.xml", text)]);
    project.run(&["check", "--fix"]);
    project.read("a.xml")
}

#[test]
fn an_offset_is_fixed_only_if_its_text_occurs_once() {
    let sentence = |offsets: [u32; 3]| {
        let words = ["to", "be", "to"]
            .iter()
            .zip(offsets)
            .map(|(text, offset)| format!("<w><t offset='{offset}'>{text}</t></w>"));
        document(DECLARATIONS, &format!("<s><t>to be to</t>{}</s>", words.collect::<String>()))
    };
    assert_eq!(fixed(&sentence([0, 4, 9])), sentence([0, 3, 9]));
    assert_eq!(fixed(&sentence([1, 4, 7])), sentence([1, 3, 7]));
}

#[test]
fn declarations_are_added_unless_their_set_is_unknown() {
    let body = r#"<w><lemma set="_l" class="a"/><pos class="N"/></w>"#;
    let faulty = document("", body).replace("<annotations></annotations>", "<annotations/>");
    assert_eq!(fixed(&faulty), document(r#"<token-annotation/><lemma-annotation set="_l"/>"#, body));
}

#[test]
fn a_copy_of_a_word_that_is_itself_wrong_is_left_alone() {
    let body =
        "<s><t>cat</t><w xml:id='w'><t>cot</t></w><entities><entity><wref id='w' t='cat'/></entity></entities></s>";
    let faulty = document(&format!("{DECLARATIONS}<entity-annotation/>"), body);
    assert_eq!(fixed(&faulty), faulty);
}

#[test]
fn a_copy_is_fixed_only_if_no_word_nearby_fits_it() {
    let naming = |wref: &str| {
        let words = "<w xml:id='w1'><t>John</t></w><w xml:id='w2'><t>sleeps</t></w>";
        let body = format!("<s>{words}<entities><entity>{wref}</entity></entities><w xml:id='w3'><t>on</t></w></s>");
        document(&format!("{DECLARATIONS}<entity-annotation/>"), &body)
    };
    assert_eq!(fixed(&naming("<wref id='w2' t='slept'/>")), naming("<wref id='w2' t='sleeps'/>"));
    for guess in [naming("<wref id='w2' t='John'/>"), naming("<wref id='w2' t='on'/>")] {
        assert_eq!(fixed(&guess), guess);
    }
}

#[test]
fn classes_of_undefined_sets_are_counted_and_fail_nothing() {
    let declarations = format!("{DECLARATIONS}<pos-annotation set='undefined'/><lemma-annotation set='_own'/>");
    let body = "<s><w><t class='ocr'>a</t><pos class='N'/><lemma class='a'/></w><w><pos class='V'/></w></s>";
    let project = Project::new(&[("a.xml", &document(&declarations, body))]);
    let output = project.run(&["check", "--strict"]);
    assert_eq!(output.status, 0);
    assert!(output.stdout.contains("3 classes of undefined or private sets"), "{}", output.stdout);
}

#[test]
fn a_wrong_tagset_is_one_cause_in_all_files() {
    let words: String = (0..30).map(|number| format!("<w><pos class='C{number}'/></w>")).collect();
    let text = document(&format!("{DECLARATIONS}<pos-annotation set='tags.xml'/>"), &words);
    let set = "<set xmlns='http://ilk.uvt.nl/folia' xml:id='tags'><class xml:id='C0'/></set>";
    let project = Project::new(&[("a.xml", &text), ("b.xml", &text), ("tags.xml", set)]);
    let report = project.run(&["check", "--output-format", "json"]).json();
    let found = report["diagnostics"].as_array().unwrap();
    assert_eq!(found.len(), 58);
    assert!(found.iter().all(|diagnostic| diagnostic["cause"] == found[0]["cause"]));
}

const ADDRESS: &str = "https://sets.example/v1/tags";

/// A document whose words have these annotations, of the set at [`ADDRESS`].
fn tagged(annotations: &[&str]) -> String {
    let words: String = annotations.iter().map(|annotation| format!("<w>{annotation}</w>")).collect();
    document(&format!("{DECLARATIONS}<pos-annotation set='{ADDRESS}'/>"), &words)
}

fn set_of(class: &str) -> String {
    format!("<set xmlns='http://ilk.uvt.nl/folia' xml:id='tags'><class xml:id='{class}'/></set>")
}

/// The severity, code and file of each diagnostic.
fn verdicts(project: &Project) -> Vec<String> {
    let report = project.run(&["check", "--output-format", "json"]).json();
    let line = |it: &serde_json::Value| ["severity", "code", "path"].map(|key| it[key].as_str().unwrap()).join(" ");
    report["diagnostics"].as_array().unwrap().iter().map(|it| line(it).replace('\\', "/")).collect()
}

#[test]
fn each_delivery_is_held_to_the_set_that_came_with_it() {
    let (text, nouns, verbs) = (tagged(&["<pos class='N'/>"]), set_of("N"), set_of("V"));
    let files = [("a/docs/1.xml", &*text), ("a/sets/tags", &nouns), ("b/docs/1.xml", &text), ("b/sets/tags", &verbs)];
    let project = Project::new(&files);
    assert_eq!(
        verdicts(&project),
        [
            "warning folia::set-found-by-name a/docs/1.xml",
            "warning folia::set-found-by-name b/docs/1.xml",
            "error folia::unknown-class b/docs/1.xml"
        ]
    );
    let listed = project.run(&["sets", "list", "a", "--output-format", "json"]).json();
    assert_eq!(
        (&listed["sets"][0]["address"], &listed["sets"][0]["state"]),
        (&ADDRESS.into(), &"found-by-name".into())
    );
}

#[test]
fn the_settings_give_each_set_its_severity() {
    let project = Project::new(&[("a.xml", &tagged(&["<pos class='V'/>"])), ("own.xml", &set_of("N"))]);
    let file = format!("[folia.sets]\n'{ADDRESS}' = 'own.xml'\n");
    for (file, level, expected) in [
        (&*file, "warning", &["warning folia::unknown-class a.xml"][..]),
        (&file, "off", &[]),
        ("", "error", &["error folia::set-unavailable a.xml"]),
    ] {
        project.write("annolint.toml", format!("{file}[folia.set-severity]\n'{ADDRESS}' = '{level}'"));
        assert_eq!(verdicts(&project), expected);
        assert_eq!(project.run(&["check"]).stdout.contains("1 class of a set that is switched off"), level == "off");
    }
}

#[test]
fn an_inferred_set_allows_just_what_is_in_use() {
    let used = ["<pos class='N(soort,ev)' head='N'><feat subset='getal' class='ev'/></pos>", r#"<pos class='"\$'/>"#];
    let project = Project::new(&[("a.xml", &tagged(&used[..1])), ("b.xml", &tagged(&used))]);
    let infer = || project.run(&["sets", "infer", ADDRESS, "-o", "inferred.ttl"]);
    let run = infer();
    assert!(project.read("inferred.ttl").contains(r#""N(soort,ev)" ] . # 2 uses"#));
    project.write("annolint.toml", &run.stderr[run.stderr.find("[folia.sets]").unwrap()..]);
    assert_eq!(verdicts(&project), [""; 0]);
    project.write("b.xml", tagged(&["<pos class='WW'><feat subset='getal' class='mv'/></pos>"]));
    assert_eq!(verdicts(&project), ["error folia::unknown-class b.xml"; 2]);
    assert!(infer().stderr.contains("exists already"));
    assert!(project.run(&["sets", "infer", "tags"]).stderr.contains(&format!("did you mean {ADDRESS}?")));
}
