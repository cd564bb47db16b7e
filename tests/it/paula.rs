//! PAULA beyond single cases: generated corpora, long chains and fixes.

mod fixes;
mod generated;
mod names;

use annolint::{Checker, Diagnostic, Options};

use crate::project::Project;

/// A file with one line before its content.
fn file(dtd: &str, content: &str) -> String {
    format!(
        "<!DOCTYPE paula SYSTEM \"paula_{dtd}.dtd\"><paula version=\"1.1\"><header paula_id=\"h\"/>\n{content}\n</paula>\n"
    )
}

/// A file whose rows start in line 3.
fn list(dtd: &str, list_type: &str, base: &str, rows: &[String]) -> String {
    let start = format!("<{dtd}List xmlns:xlink=\"http://www.w3.org/1999/xlink\" type=\"{list_type}\"");
    let base = if base.is_empty() { String::new() } else { format!(" xml:base=\"{base}\"") };
    file(dtd, &format!("{start}{base}>\n{}\n</{dtd}List>", rows.join("\n")))
}

fn token(id: &str, start: usize, length: usize) -> String {
    format!("<mark id=\"{id}\" xlink:href=\"#xpointer(string-range(//body,'',{start},{length}))\"/>")
}

fn check(project: &Project) -> Vec<Diagnostic> {
    Checker::new(Options::default()).unwrap().check_path(project.path("corpus")).unwrap().diagnostics
}

/// The cycles in `length` structs that each dominate and point to the next, and the last to `end`.
fn chain_cycles(length: usize, end: &str) -> Vec<Diagnostic> {
    // The first link runs against the others, so that the order of the file does not prove the chain free of cycles.
    let next = |n: usize| match n {
        0 => "#s2".to_owned(),
        1 => "#s0".to_owned(),
        _ if n + 1 == length => end.to_owned(),
        _ => format!("#s{}", n + 1),
    };
    let structs = (0..length).map(|n| format!("<struct id=\"s{n}\"><rel xlink:href=\"{}\"/></struct>", next(n)));
    let relations = (0..length).map(|n| format!("<rel xlink:href=\"#s{n}\" target=\"{}\"/>", next(n)));
    let project = Project::new(&[
        ("corpus/text.xml", &file("text", "<body>a</body>")),
        ("corpus/tok.xml", &list("mark", "tok", "text.xml", &[token("t", 1, 1)])),
        ("corpus/tree.xml", &list("struct", "tree", "", &structs.collect::<Vec<_>>())),
        ("corpus/next.xml", &list("rel", "next", "tree.xml", &relations.collect::<Vec<_>>())),
    ]);
    check(&project).into_iter().filter(|fault| fault.code() != "paula::annoset-absent").collect()
}

#[test]
fn long_chains_need_no_stack() {
    const LENGTH: usize = 20_000;
    // Too little for one call on each link.
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let both = || (chain_cycles(LENGTH, "tok.xml#t"), chain_cycles(LENGTH, "#s1"));
    let (open, closed) = small_stack.spawn(both).unwrap().join().unwrap();
    assert_eq!(open, []);
    let found: Vec<_> = closed.iter().map(|fault| (fault.code(), fault.location.line as usize)).collect();
    assert_eq!(found, [("paula::relation-cycle", LENGTH + 2), ("paula::dominance-cycle", LENGTH + 2)]);
    assert!(closed.iter().all(|fault| fault.message.contains("19,992 more") && fault.related.len() == 7));
}

#[cfg(unix)]
#[test]
fn pointers_into_a_link_that_leads_outside_are_not_passed_in_silence() {
    let outside = Project::new(&[("text.xml", &file("text", "<body>a</body>"))]);
    let project = Project::new(&[("corpus/tok.xml", &list("mark", "tok", "text.xml", &[token("t", 1, 9)]))]);
    std::os::unix::fs::symlink(outside.path("text.xml"), project.path("corpus/text.xml")).unwrap();
    let run = project.run(&["check", "corpus/tok.xml", "--ignore", "paula::annoset", "--output-format", "json"]).json();
    assert_eq!((&run["summary"]["errors"], &run["summary"]["warnings"]), (&0.into(), &1.into()));
    assert_eq!(run["diagnostics"][0]["message"], "pointers into `text.xml` were not checked");
}
