//! `--fix` completes and creates annoSets, and mends what Pepper writes.

use super::{check, file, list, token};
use crate::project::Project;

const XLINK: &str = "xmlns:xlink=\"http://www.w3.org/1999/xlink\"";

fn document() -> Project {
    Project::new(&[
        ("corpus/d/d.text.xml", &file("text", "<body>a</body>")),
        ("corpus/d/R&D 100%.xml", &list("mark", "tok", "d.text.xml", &[token("t", 1, 1)])),
    ])
}

/// The file `name` after the fixes, which must leave nothing to report and nothing more to fix.
fn fixed(project: &Project, name: &str) -> String {
    assert_ne!(check(project), []);
    let run = project.run(&["check", "--fix", "corpus"]);
    assert_eq!((run.status, check(project)), (0, vec![]), "{run:#?}");
    let text = project.read(name);
    project.run(&["check", "--fix", "corpus"]);
    assert_eq!(project.read(name), text);
    text
}

#[test]
fn what_pepper_writes_is_mended() {
    let project = document();
    let pepper = |header: &str, content: &str| {
        format!(
            "<!DOCTYPE paula SYSTEM \"../paula_text.dtd\"><paula version=\"1.1\">\n\t<header {header}/>\n{content}</paula>"
        )
    };
    project.write("corpus/d/d.text.xml", pepper("paula_id=\"t\" type=\"TEXT\"", "<body>a</body>"));
    let anno_set = |entries: &str| {
        format!(
            "\t<structList {XLINK} type=\"annoSet\">\n\t\t<struct id=\"rel_1\">{entries}\n\t\t</struct>\n\t</structList>\n"
        )
    };
    project.write("corpus/d/anno.xml", pepper("paula_id=\"a\"\n type=\"STRUCT\"", &anno_set("")));
    let entries = "\n\t\t\t<rel id=\"rel_2\" xlink:href=\"R&amp;D 100%.xml\"/>\n\t\t\t<rel id=\"rel_3\" xlink:href=\"d.text.xml\"/>";
    let expected = pepper("paula_id=\"a\"", &anno_set(entries)).replace("paula_text", "paula_struct");
    assert_eq!(fixed(&project, "corpus/d/anno.xml"), expected);
    assert_eq!(project.read("corpus/d/d.text.xml"), pepper("paula_id=\"t\" type=\"text\"", "<body>a</body>"));
}

#[test]
fn annosets_of_any_layout_are_completed() {
    let listed = format!("<struct id=\"a\"><rel {XLINK} xlink:href=\"d.text.xml\"></rel><!-- more --></struct>");
    let lists = [
        "/>".to_owned(),
        "></structList>".into(),
        "><struct id=\"a\" /></structList>".into(),
        format!(">{listed}</structList>"),
    ];
    for rest in lists {
        let project = document();
        project.write("corpus/d/anno.xml", file("struct", &format!("<structList type=\"annoSet\"{rest}")));
        assert_eq!(fixed(&project, "corpus/d/anno.xml").matches("<rel ").count(), 2);
    }
}

#[test]
fn a_new_annoset_is_named_after_the_text() {
    assert!(fixed(&document(), "corpus/d/d.anno.xml").contains("<header paula_id=\"d.anno\"/>"));
}

#[test]
fn a_new_annoset_has_the_name_and_the_id_that_metadata_expects() {
    let project = document();
    let metadata = list("feat", "year", "anno.xml", &["<feat xlink:href=\"#all\" value=\"1999\"/>".into()]);
    project.write("corpus/year.xml", &metadata);
    project.write("corpus/d/year.xml", &metadata);
    assert!(fixed(&project, "corpus/anno.xml").contains("xlink:href=\"d/\""));
    assert!(project.read("corpus/d/anno.xml").contains("xlink:href=\"year.xml\""));
}
