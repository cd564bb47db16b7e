//! Files that were renamed, copied or stored under another form of their name.

use super::{check, file, list, token};
use crate::project::Project;

/// A sound document in which the text is stored as `stored`, and named as `named`. Its header has the id `id`.
fn document(stored: &str, named: &str, id: &str) -> Project {
    let entries = format!("<struct id=\"a\"><rel xlink:href=\"{named}\"/><rel xlink:href=\"d.tok.xml\"/></struct>");
    let second = token("t2", 3, 1).replace("\"#", &format!("\"{named}#"));
    Project::new(&[
        (&format!("corpus/{stored}"), &file("text", "<body>a b</body>").replace("\"h\"", &format!("\"{id}\""))),
        ("corpus/d.tok.xml", &list("mark", "tok", named, &[token("t1", 1, 1), second])),
        ("corpus/d.anno.xml", &list("struct", "annoSet", "", &[entries])),
    ])
}

#[test]
fn a_renamed_file_gets_its_entry_and_its_pointers_changed() {
    // The header, the spelling or the type tells that it is the same file.
    for (named, id) in [("d.body.xml", "d.body"), ("d.Story.xml", "d.story"), ("d.text.xml", "h")] {
        let (project, wanted) = (document("d.story.xml", named, id), document("d.story.xml", "d.story.xml", id));
        assert_eq!(project.run(&["check", "--fix", "corpus"]).status, 0, "{named}");
        for name in ["corpus/d.anno.xml", "corpus/d.tok.xml"] {
            assert_eq!(project.read(name), wanted.read(name));
        }
    }
}

#[test]
fn a_file_that_may_be_another_one_is_left_to_the_user() {
    for (stored, named) in [("d.story.xml", "d.body.xml"), ("d.part2.xml", "d.part1.xml"), ("d.xpos.xml", "d.upos.xml")]
    {
        let project = document(stored, named, stored.trim_end_matches(".xml"));
        let before = project.read("corpus/d.anno.xml");
        assert_eq!(project.run(&["check", "--fix", "corpus"]).status, 1);
        assert_eq!(project.read("corpus/d.anno.xml"), before);
    }
}

#[test]
fn names_match_whether_or_not_their_accents_are_decomposed() {
    let (composed, decomposed) = ("caf\u{E9}.xml", "cafe\u{301}.xml");
    for (stored, named) in
        [(decomposed, composed), (composed, decomposed), (decomposed, decomposed), (decomposed, "caf%C3%A9.xml")]
    {
        assert_eq!(check(&document(stored, named, "h")), [], "{stored:?} as {named:?}");
    }
    let entry = "<struct id=\"a\"><rel xlink:href=\"\u{E9}t\u{E9}/\"/></struct>".to_owned();
    let corpus = Project::new(&[("corpus/anno.xml", &list("struct", "annoSet", "", &[entry]))]);
    let inner = document(decomposed, composed, "h");
    for name in [decomposed, "d.tok.xml", "d.anno.xml"] {
        corpus.write(&format!("corpus/e\u{301}te\u{301}/{name}"), inner.read(&format!("corpus/{name}")));
    }
    assert_eq!(check(&corpus), []);
}

#[test]
fn backups_and_error_pages_are_never_written_into_an_annoset() {
    let project = document("d.text.xml", "d.text.xml", "h");
    let before = project.read("corpus/d.anno.xml");
    for name in ["d.text.xml~", "d.text.xml.bak", "d.text.xml.orig", "#d.text.xml#"] {
        project.write(&format!("corpus/{name}"), project.read("corpus/d.text.xml"));
    }
    assert_eq!(check(&project), []);
    project.write("corpus/d.pos.xml", "<html/>");
    assert_eq!(project.run(&["check", "--fix", "corpus", "corpus/d.text.xml~"]).status, 1);
    assert_eq!(project.read("corpus/d.anno.xml"), before);
}
