use std::fs;

use super::*;

/// A document with every kind of FoLiA fault that has one right answer, and a class that would be a guess.
const FAULTY: &str = r#"<?xml version="1.0" encoding="NAME"?>
<FoLiA xmlns="http://ilk.uvt.nl/FoLiA" xml:id="doc" version="2.5.0">
  <metadata>
    <annotations>
      <text-annotation/><token-annotation/><entity-annotation/><pos-annotation set="pos.xml"/>
    </annotations>
  </metadata>
  <text xml:id = 'text'><s xml:id="s"><t>thé &amp; café</t> <!-- à la carte -->
    <w xml:id="w1"><t offset="0">thé</t><pos class="NUON"/></w><w xml:id="w2"><t>&amp;</t></w>
    <w xml:id="w3"><t offset="7">café</t></w>
    <entities><entity><wref id="w3" t="cafe"/></entity></entities>
  </s></text>
</FoLiA>
"#;

fn mended() -> String {
    let mended = FAULTY
        .replace("/FoLiA\"", "/folia\"")
        .replace("offset=\"7\"", "offset=\"6\"")
        .replace("t=\"cafe\"", "t=\"café\"");
    mended.replace("\n    </annotations>", "\n      <sentence-annotation/>\n    </annotations>")
}

#[test]
fn only_the_faults_change_in_every_encoding_and_a_second_run_changes_nothing() {
    type Save = fn(&str) -> Vec<u8>;
    let forms: [(&str, Save); 4] = [
        ("UTF-8", |text| text.into()),
        ("UTF-8", |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into()),
        ("windows-1252", |text| encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("UTF-16", |text| {
            format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
    ];
    for (name, save) in forms {
        let project = Project::new(&[("pos.xml", SET)]);
        project.write("a.xml", save(&FAULTY.replace("NAME", name)));
        for _ in 0..2 {
            assert_finds(
                &project,
                &["--fix", "--ignore", "xml::not-utf8"],
                1,
                &["a.xml:10 error folia::unknown-class"],
            );
            assert_eq!(fs::read(project.path("a.xml")).unwrap(), save(&mended().replace("NAME", name)), "{name}");
        }
        assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 2);
    }
}

#[test]
fn diff_shows_and_changes_nothing() {
    let faulty = FAULTY.replace("NAME", "UTF-8");
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &faulty)]);
    let run = project.run(&["check", "--diff"]);
    assert!(run.stdout.starts_with("--- a/a.xml\n+++ b/a.xml\n"), "{run:?}");
    assert!(run.stdout.contains("\n+    <w xml:id=\"w3\"><t offset=\"6\">café</t></w>\n"), "{run:?}");
    assert_eq!((run.status, project.read("a.xml")), (1, faulty));
}

#[test]
fn an_annoset_is_completed_or_created() {
    let project = project_with_document(&[]);
    edit(&project, "doc/anno.xml", "<rel xlink:href=\"pos.xml\"/>\n", "");
    edit(&project, "doc/anno.xml", "paula_struct.dtd", "paula_text.dtd");
    edit(&project, "doc/text.xml", "type=\"text\"", "type=\"TEXT\"");
    assert_eq!(check(&project, &[]).1.len(), 3);
    assert_finds(&project, &["--fix"], 0, &[]);
    fs::remove_file(project.path("doc/anno.xml")).unwrap();
    assert_eq!(check(&project, &[]).0, 1);
    assert_finds(&project, &["--fix"], 0, &[]);
    assert_finds(&project, &[], 0, &[]);
}

#[test]
fn an_ignored_fault_is_left_alone() {
    let faulty = FAULTY.replace("NAME", "UTF-8");
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &faulty)]);
    assert_finds(&project, &["--fix", "--ignore", "folia"], 0, &[]);
    assert_eq!(project.read("a.xml"), faulty);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &FAULTY.replace("NAME", "UTF-8"))]);
    fs::set_permissions(project.path("a.xml"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("a.xml", project.path("link.xml")).unwrap();
    assert_eq!(project.run(&["check", "--fix"]).status, 1);
    assert!(project.path("link.xml").is_symlink());
    assert_eq!(project.read("a.xml"), mended().replace("NAME", "UTF-8"));
    assert_eq!(project.path("a.xml").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let faulty = FAULTY.replace("NAME", "UTF-8") + &"<!-- padding -->".repeat(1000);
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &faulty)]);
    let mut command = std::process::Command::new("sh");
    command.current_dir(project.path("")).args([
        "-c",
        "trap '' XFSZ; ulimit -f 4; exec \"$0\" check --fix",
        env!("CARGO_BIN_EXE_annolint"),
    ]);
    let run = crate::project::Run::of(command, "");
    assert!(run.status == 2 && run.stderr.contains("cannot be written"), "{run:?}");
    assert_eq!(project.read("a.xml"), faulty);
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 2);
}

/// A document whose `wref` has another text than `word`.
fn stale_copy(encoding: &str, word: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="{encoding}"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.0">
<metadata><annotations><text-annotation/><sentence-annotation/><token-annotation/><entity-annotation/></annotations></metadata>
<text xml:id="text"><s xml:id="s"><w xml:id="w1"><t>{word}</t></w>
<entities><entity><wref id="w1" t="old"/></entity></entities></s></text></FoLiA>
"#
    )
}

#[test]
fn what_the_declared_encoding_lacks_becomes_a_reference() {
    let cases: [(&str, &[u8]); 4] = [
        ("US-ASCII", b"&#233;&#8364;&#321;"),
        ("ISO-8859-1", b"\xE9&#8364;&#321;"),
        ("windows-1252", b"\xE9\x80&#321;"),
        ("GB2312", b"&#233;&#8364;&#321;"),
    ];
    for (encoding, written) in cases {
        let faulty = stale_copy(encoding, "&#xE9;&#x20AC;&#x141;");
        let project = Project::new(&[("a.xml", &faulty)]);
        assert_finds(&project, &["--fix", "--ignore", "xml::not-utf8"], 0, &[]);
        let (before, after) = faulty.split_once("old").unwrap();
        assert_eq!(fs::read(project.path("a.xml")).unwrap(), [before.as_bytes(), written, after.as_bytes()].concat());
    }
}

#[test]
fn files_that_must_not_be_touched_are_named_and_the_rest_is_mended() {
    let faulty = stale_copy("UTF-8", "new");
    let declared = "<!DOCTYPE FoLiA [<!ENTITY e '<wref id=\"w1\" t=\"old\"/>'>]><FoLiA";
    let with_entity = faulty.replace("<wref id=\"w1\" t=\"old\"/>", "&e;").replace("<FoLiA", declared);
    let project = Project::new(&[("entity.xml", &with_entity), ("locked.xml", &faulty), ("z.xml", &faulty)]);
    project.write("latin.xml", [faulty.as_bytes(), b"<!-- \xE9 -->"].concat());
    let mut permissions = project.path("locked.xml").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("locked.xml"), permissions).unwrap();
    let spared = || ["entity.xml", "locked.xml", "latin.xml"].map(|name| fs::read(project.path(name)).unwrap());
    let before = spared();
    let remarks = project.run(&["check", "--fix"]).stderr;
    assert_eq!((spared(), project.read("z.xml")), (before, faulty.replace("old", "new")));
    for remark in ["`latin.xml`: it is not in the encoding", "`locked.xml`: it is read-only", "in 1 file\n  `z.xml`\n"]
    {
        assert!(remarks.contains(remark), "{remarks}");
    }
}

#[test]
fn markup_from_an_entity_is_never_replaced() {
    let word = r#"<w xml:id="w3"><t offset="7">café</t></w>"#;
    let faulty = mended().replace("NAME", "UTF-8").replace("offset=\"6\"", "offset=\"7\"");
    let text = faulty.replace(word, "&e;").replace("<FoLiA", &format!("<!DOCTYPE FoLiA [<!ENTITY e '{word}'>]><FoLiA"));
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &text)]);
    assert!(check(&project, &["--fix"]).1.iter().any(|line| line.ends_with("folia::wrong-offset")));
    assert_eq!(project.read("a.xml"), text);
}

#[test]
fn a_fix_that_adds_an_error_is_dropped_alone_even_if_that_rule_is_ignored() {
    let faulty = stale_copy("UTF-8", "new").replace("</t>", "</t><pos set=\"pos.xml\" class=\"NUON\"/>");
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &faulty)]);
    let run = project.run(&["check", "--fix", "--ignore", "folia::unknown-class"]);
    assert!(run.status == 1 && run.stderr.contains("would add an error, `folia::unknown-class`"), "{run:#?}");
    assert_eq!(project.read("a.xml"), faulty.replace("old", "new"));
}

#[cfg(unix)]
#[test]
fn one_file_that_cannot_be_written_does_not_stop_the_rest() {
    let faulty = stale_copy("UTF-8", "new");
    let project = Project::new(&[("a.xml", &(faulty.clone() + &"<!-- padding -->".repeat(1000))), ("b.xml", &faulty)]);
    let mut command = std::process::Command::new("sh");
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" check --fix";
    command.current_dir(project.path("")).args(["-c", script, env!("CARGO_BIN_EXE_annolint")]);
    let run = crate::project::Run::of(command, "");
    assert!(run.status == 2 && run.stderr.contains("`a.xml` cannot be written"), "{run:?}");
    assert!(run.stderr.contains("Mended 1 fault in 1 file\n  `b.xml`") && run.stdout.contains("1 warning"), "{run:?}");
    assert_eq!(project.read("b.xml"), faulty.replace("old", "new"));
}
