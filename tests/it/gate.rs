//! Deliveries and commit gates, on a small corpus that these tests share.

mod accounting;
mod against;
mod archives;
mod baseline;
mod fixes;
mod floods;
mod git;
mod library;
mod released;
mod reports;
mod settings;

use crate::project::Project;

const SET: &str = r#"<set xmlns="http://ilk.uvt.nl/folia" xml:id="pos" type="closed">
  <class xml:id="NOUN"/><class xml:id="VERB"/>
</set>
"#;

/// A FoLiA document with a word for each id and class, on lines 6 and up. Its set is `pos.xml`.
fn story(words: &[(&str, &str)]) -> String {
    let word = |(id, class): &(&str, &str)| format!("<w xml:id=\"{id}\"><t>tea</t><pos class=\"{class}\"/></w>\n");
    format!(
        r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.0">
<metadata><annotations>
<text-annotation/><sentence-annotation/><token-annotation/><pos-annotation set="pos.xml"/>
</annotations></metadata>
<text xml:id="text"><s xml:id="s">
{}</s></text></FoLiA>
"#,
        words.iter().map(word).collect::<String>()
    )
}

fn good() -> String {
    story(&[("w1", "NOUN")])
}

fn bad() -> String {
    story(&[("w1", "NUON")])
}

fn paula(name: &str, dtd: &str, content: &str) -> String {
    let kind = if dtd == "text" { " type=\"text\"" } else { "" };
    let content = content.replacen("List ", "List xmlns:xlink=\"http://www.w3.org/1999/xlink\" ", 1);
    format!(
        "<!DOCTYPE paula SYSTEM \"paula_{dtd}.dtd\">\n<paula version=\"1.1\">\n<header paula_id=\"{name}\"{kind}/>\n{content}\n</paula>\n"
    )
}

/// The files of a valid PAULA document in the folder `doc`.
fn document() -> Vec<(&'static str, String)> {
    let marks = r##"<markList type="tok" xml:base="text.xml"><mark id="t1" xlink:href="#xpointer(string-range(//body,'',1,3))"/></markList>"##;
    let feats = r##"<featList type="pos" xml:base="tok.xml"><feat xlink:href="#t1" value="NOUN"/></featList>"##;
    let listed = ["text", "tok", "pos"].map(|name| format!("<rel xlink:href=\"{name}.xml\"/>\n")).concat();
    vec![
        ("doc/text.xml", paula("text", "text", "<body>tea</body>")),
        ("doc/tok.xml", paula("tok", "mark", marks)),
        ("doc/pos.xml", paula("pos", "feat", feats)),
        (
            "doc/anno.xml",
            paula(
                "anno",
                "struct",
                &format!("<structList type=\"annoSet\"><struct id=\"all\">\n{listed}</struct></structList>"),
            ),
        ),
    ]
}

fn project_with_document(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    document().iter().for_each(|(name, text)| project.write(name, text));
    project
}

/// The exit status of `annolint check`, and each diagnostic as `path:line severity code`.
fn check(project: &Project, args: &[&str]) -> (i32, Vec<String>) {
    let run = project.run(&[&["check", "--output-format", "json"], args].concat());
    let line = |found: &serde_json::Value| {
        let [path, severity, code] = ["path", "severity", "code"].map(|field| found[field].as_str().unwrap());
        format!("{}:{} {severity} {code}", path.replace('\\', "/"), found["line"])
    };
    (run.status, run.json()["diagnostics"].as_array().unwrap().iter().map(line).collect())
}

#[track_caller]
fn assert_finds(project: &Project, args: &[&str], status: i32, expected: &[&str]) {
    assert_eq!(check(project, args), (status, expected.iter().map(|line| line.to_string()).collect()));
}

fn edit(project: &Project, name: &str, from: &str, to: &str) {
    let text = project.read(name);
    assert!(text.contains(from), "{name} lacks {from}");
    project.write(name, text.replace(from, to));
}
