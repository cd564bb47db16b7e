//! `annolint schema`.

use std::fs;
use std::path::Path;

use crate::project::Project;

/// Whether the schema that `args` print, saved as `name`, accepts `document`.
fn accepts(args: &[&str], name: &str, document: &str) -> bool {
    let project = Project::new(&[("a.xml", document)]);
    project.write(name, project.run(&[&["schema"], args].concat()).stdout);
    let run = project.run(&["check", "--shallow", "--schema", name, "a.xml"]);
    assert_ne!(run.status, 2, "{run:#?}");
    run.status == 0
}

#[test]
fn the_newest_schema_needs_no_other_file() {
    for (format, name) in [("folia", "s.rng"), ("paula", "s.dtd"), ("xra", "s.xsd"), ("tiger", "s.xsd")] {
        assert!(!accepts(&[format], name, "<wrong/>"));
    }
    let newest = Project::new(&[]).run(&["schema", "xra"]).stdout;
    assert_eq!(newest, include_str!("../../schemas/xra/xra-1.5.xsd"));
}

#[test]
fn paula_has_one_dtd_for_all_kinds_and_an_exact_one_for_each() {
    let file = |content: &str| {
        let link = "xmlns:xlink='http://www.w3.org/1999/xlink'";
        format!("<paula version='1.1' {link}><header paula_id='a'/>{content}</paula>")
    };
    let feats = |feat: &str| file(&format!("<featList type='pos'><feat {feat}/></featList>"));
    let multi_feats =
        "<multiFeatList type='m'><multiFeat xlink:href='#t'><feat name='n' value='v'/></multiFeat></multiFeatList>";
    for document in [file("<body>tea</body>"), feats("xlink:href='#t' value='N'"), file(multi_feats)] {
        assert!(accepts(&["paula"], "s.dtd", &document), "{document}");
    }
    assert!(!accepts(&["paula"], "s.dtd", &feats("xlink:href='#t'")));
    assert!(!accepts(&["paula"], "s.dtd", &file("<body/><body/>")));
    assert!(accepts(&["paula", "paula_feat"], "s.dtd", &feats("xlink:href='#t' value='N'")));
    assert!(!accepts(&["paula", "paula_feat.dtd"], "s.dtd", &feats("value='N'")));
    assert!(!accepts(&["paula", "paula_feat.dtd"], "s.dtd", &file("<body>tea</body>")));
    assert!(Project::new(&[]).run(&["schema", "paula", "paula_feat"]).stdout.contains("paula (header, featList)>"));
}

#[test]
fn an_unknown_name_is_answered_with_the_known_ones() {
    let run = Project::new(&[]).run(&["schema", "xra", "xra-9"]);
    assert!(run.status == 2 && run.stderr.contains("xra-1.4.xsd"), "{run:#?}");
}

#[test]
fn a_folder_gets_every_file_as_it_is() {
    let project = Project::new(&[]);
    assert_eq!(project.run(&["schema", "--output-dir", "out"]).status, 0);
    for format in ["folia", "paula", "xra", "tiger"] {
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("schemas").join(format)).unwrap() {
            let (path, name) = entry.map(|entry| (entry.path(), entry.file_name())).unwrap();
            let written = fs::read(project.path("out").join(format).join(name)).ok();
            assert!(written == fs::read(&path).ok(), "{}", path.display());
        }
    }
}
