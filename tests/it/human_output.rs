//! What a person reads.

use crate::project::{CLEAN, FAULTY, Project, Run, with_faults};

/// The characters that stand above the first underline, by the columns of a terminal.
fn underlined(output: &str) -> String {
    let lines: Vec<_> = output.lines().collect();
    let at = lines.iter().position(|line| line.trim_start().starts_with('·')).unwrap();
    let underline: Vec<_> = lines[at].chars().collect();
    let mut column = 0;
    let is_underlined = |c: &char| {
        column += unicode_width::UnicodeWidthChar::width(*c).unwrap();
        column > 0 && matches!(underline.get(column - 1), Some('─' | '┬'))
    };
    lines[at - 1].chars().filter(is_underlined).collect()
}

#[test]
fn faults_have_both_ends_and_a_summary() {
    let project = Project::new(&[("a.xml", FAULTY), ("b.xml", CLEAN), ("c.xml", "")]);
    insta::assert_snapshot!(project.check_words(&[]).stdout);
}

#[test]
fn the_other_end_may_be_in_another_file() {
    let document = r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="d" version="2.5">
<metadata><annotations><token-annotation/><pos-annotation set="pos.xml"/></annotations></metadata>
<text xml:id="t"><w xml:id="w"><pos class="NUON"/></w></text>
</FoLiA>"#;
    let set = r#"<set xmlns="http://ilk.uvt.nl/folia" xml:id="pos" type="closed"><class xml:id="NOUN"/></set>"#;
    let output = Project::new(&[("d.xml", document), ("pos.xml", set)]).run(&["check", "d.xml"]).stdout;
    let (fault, other_end) = output.split_once("╭─[pos.xml:1:").expect(&output);
    assert!(fault.contains("╭─[d.xml:3:44]") && underlined(fault) == "NUON", "{output}");
    assert!(other_end.contains("1 │ <set xmlns") && other_end.contains("╰── "), "{output}");
}

#[test]
fn the_underline_is_under_the_fault_however_the_file_is_written() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("\u{FEFF}<words>{end}{end}\t<w>語e\u{301}\t𝄞</w><w pos='nu\u{308}n'/>{end}</words>");
        let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for content in [text.as_bytes(), &wide] {
            let project = Project::new(&[]);
            project.write("a.xml", content);
            let output = project.check_words(&[]).stdout;
            assert!(output.contains("[a.xml:3:22]") && output.contains(" 3 │ ") && !output.contains('\r'), "{output}");
            assert_eq!(underlined(&output), "nu\u{308}n");
        }
    }
}

#[test]
fn a_megabyte_line_gives_a_short_snippet_with_its_true_place() {
    let filler = format!("<w>{}</w>", "é".repeat(500_000));
    let text = format!("<words>\n<w id='first'/>{filler}<w id='first'/>{filler}</words>");
    let output = Project::new(&[("a.xml", &text)]).check_words(&[]).stdout;
    assert!(output.contains("[a.xml:2:500030]") && output.contains("[a.xml:2:8]"), "{output}");
    assert!(output.lines().all(|line| line.chars().count() < 130), "{output}");
    assert_eq!(underlined(&output), "first");
}

#[test]
fn a_frequent_rule_cannot_bury_a_rare_one() {
    let project = Project::new(&[("a.xml", &with_faults(1200)), ("z.xml", FAULTY)]);
    let output = project.check_words(&[]).stdout;
    assert_eq!((output.matches("╭─[a.xml").count(), output.matches("╭─[z.xml:4:").count()), (1, 1));
    assert!(
        output.contains("one cause of 1,201 errors in 2 files") && output.contains("also at a.xml:3:9"),
        "{output}"
    );
    assert!(output.contains("1,201 errors    schema::invalid-value") && output.contains("`--show-all`"), "{output}");
    assert_eq!(project.check_words(&["--show-all"]).stdout.matches("╭─[a.xml").count(), 1200);
}

#[test]
fn a_rare_cause_is_seen_among_many_of_the_same_rule() {
    let words =
        |values: std::ops::Range<usize>| values.map(|value| format!("<w pos='{value}'/>\n")).collect::<String>();
    let drawn_and_output = |words: String| {
        let output = Project::new(&[("a.xml", &format!("<words>{words}</words>"))]).check_words(&[]).stdout;
        (output.matches("╭─[a.xml").count(), output)
    };
    assert_eq!(drawn_and_output(words(0..1).repeat(1200) + &words(1..25)).0, 25);
    let (drawn, output) = drawn_and_output(words(0..1).repeat(1200) + &words(1..110));
    assert!(drawn == 5 && (0..100).all(|value| output.contains(&format!("`{value}`"))), "{output}");
    assert!(output.contains("… and 10 more errors of schema::invalid-value\n`--show-all`"), "{output}");
}

#[test]
fn quiet_keeps_the_findings_and_statistics_the_counts() {
    let project = Project::new(&[("a.xml", FAULTY), ("b.xml", CLEAN)]);
    let [all, findings, counts] =
        [&[][..], &["--quiet"], &["--statistics"]].map(|args| project.check_words(args).stdout);
    assert!(findings.contains("╭─[") && counts.ends_with("Checked 2 files: 2 errors\n"));
    assert_eq!(all, findings + &counts);
    assert_eq!(project.check_words(&["--quiet", "b.xml"]).stdout, "");
}

#[test]
fn the_summary_says_what_was_not_checked() {
    let document = r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="d" version="2.5"><metadata><annotations>
<token-annotation/><pos-annotation set="absent.xml"/></annotations></metadata>
<text xml:id="t"><w xml:id="w"><pos class="N"/></w></text></FoLiA>"#;
    let project = Project::new(&[("d.xml", document), ("other.xml", CLEAN)]);
    let run = project.run(&["check", "--statistics", "--ignore", "io::link"]);
    assert_eq!(run.status, 0, "{run:#?}");
    insta::assert_snapshot!(run.stdout);
    assert!(project.run(&["check", "--shallow"]).stdout.contains("Not checked: the deep rules"));
    project.write("d.xml", &document[..200]);
    assert!(project.run(&["check"]).stdout.contains("Not checked: the rest of 1 file,"));
}

#[test]
fn short_is_one_line_a_finding_and_nothing_else() {
    let run = Project::new(&[("a.xml", FAULTY)]).check_words(&["--output-format", "short"]);
    let lines: Vec<_> = run.stdout.lines().collect();
    assert!(
        lines.len() == 2
            && lines[0].starts_with("a.xml:2:18: error: ")
            && lines[1].ends_with(" [schema::duplicate-id]")
    );
    assert_eq!(run.stderr, "Checked 1 file: 2 errors\n");
}

#[test]
fn the_summary_offers_fixes_only_where_they_can_be_written() {
    let document = r#"<FoLiA xmlns="http://ilk.uvt.nl/FoLiA" xml:id="d" version="2.5">
<metadata><annotations/></metadata><text xml:id="t"/></FoLiA>"#;
    let project = Project::new(&[("d.xml", document)]);
    let offer = "`--fix` can mend 1 finding;";
    assert!(project.run(&["check"]).stdout.contains(offer));
    let piped = Run::of(project.command(&["check", "-"]), document).stdout;
    assert!(piped.contains("1 error") && !piped.contains(offer), "{piped}");
}
