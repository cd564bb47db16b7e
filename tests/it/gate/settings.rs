use super::*;
use crate::project::Run;

const UNKNOWN: &str = "error folia::unknown-class";

fn corpus(settings: &str) -> Project {
    let project = Project::new(&[("annolint.toml", settings)]);
    for folder in ["new", "old"] {
        project.write(&format!("{folder}/pos.xml"), SET);
        project.write(&format!("{folder}/a.xml"), bad());
    }
    project
}

#[test]
fn include_and_exclude_hold_for_folders_and_not_for_named_files() {
    let only_new = format!("new/a.xml:6 {UNKNOWN}");
    for settings in
        ["exclude = ['old']", "exclude = ['old/*.xml']", "include = ['/new/']", "include = ['a.xml']\nexclude = ['o*']"]
    {
        let project = corpus(settings);
        assert_finds(&project, &[], 1, &[&only_new]);
        assert_finds(&project, &["old/a.xml"], 1, &[&format!("old/a.xml:6 {UNKNOWN}")]);
    }
}

#[test]
fn severities_follow_the_longest_prefix_and_the_last_override() {
    let project = corpus(
        "[rules]\nfolia = 'off'\n'folia::unknown' = 'warning'\n[[override]]\npaths = ['old']\nrules.folia = 'off'",
    );
    assert_finds(&project, &[], 0, &["new/a.xml:6 warning folia::unknown-class"]);
    assert_finds(&project, &["--strict"], 1, &[&format!("new/a.xml:6 {UNKNOWN}")]);
    assert_finds(&project, &["--ignore", "folia"], 0, &[]);
    assert_finds(&project, &["old", "--select", "folia::unknown-class"], 1, &[&format!("old/a.xml:6 {UNKNOWN}")]);
    assert_eq!(check(&project, &["--no-config"]).1.len(), 2);
}

#[test]
fn settings_are_found_upwards_from_each_file() {
    let project = corpus("rules.folia = 'off'");
    let mut command = project.command(&["check"]);
    command.current_dir(project.path("new"));
    assert_eq!(Run::of(command, "").status, 0);
    project.write("old/annolint.toml", "");
    assert_finds(&project, &[], 1, &[&format!("old/a.xml:6 {UNKNOWN}")]);
    assert_finds(&project, &["--config", "annolint.toml"], 0, &[]);
}

#[test]
fn settings_that_came_with_a_delivery_are_announced_and_confined() {
    let (project, elsewhere) =
        (Project::new(&[("in/pos.xml", SET), ("in/a.xml", &bad())]), Project::new(&[("private.txt", "x")]));
    project.write("in/annolint.toml", "rules.folia = 'off'");
    assert!(project.run(&["check", "in"]).stdout.contains("--no-config"));
    let list = format!("paula.tagsets.pos.file = '{}'", elsewhere.path("private.txt").display());
    project.write("in/annolint.toml", &list);
    assert_finds(&project, &["in"], 2, &["in/annolint.toml:1 error io::broken-settings"]);
    assert_eq!(check(&project, &["in", "--config", "in/annolint.toml"]).0, 1);
}

#[test]
fn catalogs_and_schemas_start_at_the_settings() {
    let catalog = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><rewriteURI uriStartString="urn:sets:" rewritePrefix="../old/"/></catalog>"#;
    let project = corpus("exclude = ['old', 'own']\ncatalogs = ['own/catalog.xml']\nschemas.other = 'own/note.dtd'");
    project.write("own/catalog.xml", catalog);
    project.write("own/note.dtd", "<!ELEMENT note EMPTY>");
    project.write("note.xml", "<note by='me'/>");
    edit(&project, "new/a.xml", "pos.xml", "urn:sets:pos.xml");
    assert_finds(&project, &[], 1, &[&format!("new/a.xml:6 {UNKNOWN}"), "note.xml:1 error schema::unknown-attribute"]);
}

#[test]
fn a_tagset_may_come_from_a_file_as_an_editor_saves_it() {
    let project =
        project_with_document(&[("annolint.toml", "\u{FEFF}[paula.tagsets]\r\npos = { file = 'pos.txt' }\r\n")]);
    project.write("pos.txt", "\u{FEFF}NOUN \r\n\r\nVERB\r\n");
    assert_finds(&project, &[], 0, &[]);
    project.write("pos.txt", "VERB");
    assert_finds(&project, &[], 1, &["doc/pos.xml:4 error paula::value-not-in-tagset"]);
}

#[test]
fn init_writes_settings_whose_every_example_works_and_never_overwrites() {
    let project = Project::new(&[("corpus/pos.xml", SET), ("tagsets/functions.txt", "subj")]);
    assert_eq!(project.run(&["init"]).status, 0);
    assert_finds(&project, &[], 0, &[]);
    let uncomment =
        |line: &str| format!("{}\n", line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')).unwrap_or(line));
    let all: String = project.read("annolint.toml").lines().map(uncomment).collect();
    project.write("annolint.toml", &all);
    project.write("sets/catalog.xml", r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>"#);
    project.write("sets/pos.ttl", SET);
    project.write("schemas/stricter.rng", project.run(&["schema", "folia"]).stdout);
    assert_finds(&project, &[], 0, &[]);
    assert_eq!(project.run(&["init"]).status, 2);
    assert_eq!(project.read("annolint.toml"), all);
}

/// The fixture stands for what users have stored. It must never change.
#[test]
fn settings_of_version_1_keep_their_meaning() {
    let project = corpus(include_str!("../../fixtures/stored/settings-1.toml"));
    assert_finds(&project, &[], 1, &[&format!("new/a.xml:6 {UNKNOWN}")]);
}

#[test]
fn an_ignore_comment_covers_the_next_element_alone() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &story(&[("w1", "NUON"), ("w2", "NUON")]))]);
    edit(
        &project,
        "a.xml",
        "<w xml:id=\"w1\">",
        "<!-- annolint-ignore xra, folia::unknown-class: a new tag --><w xml:id=\"w1\">",
    );
    assert_finds(&project, &[], 1, &[&format!("a.xml:7 {UNKNOWN}")]);
    edit(&project, "a.xml", "<FoLiA ", "<!-- annolint-ignore schema --><FoLiA ");
    assert_eq!(check(&project, &[]).0, 1);
    edit(&project, "a.xml", "ignore schema", "ignore folia");
    assert_finds(&project, &[], 0, &[]);
}
