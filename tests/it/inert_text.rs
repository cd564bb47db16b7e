//! Text from documents and file names stays text in every output.

use crate::project::Project;

const MARKUP: &str = "</script><img src=x>]]>";
const COMMANDS: &str = "%0A::notice::hi ##[group]{0}[a](b)[[ATTACHMENT|c]]";
/// An escape sequence in seven and in eight bits, a bell, and controls of direction and lines.
const CONTROLS: &str = "\x1B[2J\u{9B}2J\x07\u{202E}\u{2066}\u{2028}\u{85}";

/// Only Unix allows most of these characters in a name.
fn name() -> &'static str {
    if cfg!(unix) {
        "\x1B]0;a\x07\n::notice::b,c=\"<i>&%0A\u{202E}\u{FFFF}##[group].xml"
    } else {
        "a,&%0A\u{202E}##[group].xml"
    }
}

fn project() -> Project {
    let escaped = MARKUP.replace('<', "&lt;");
    let text = format!(
        "<words><w pos='{escaped}'/><!--{MARKUP}-->\n<w pos='{COMMANDS}'/>\n<w pos='&#10;&#13;&#x202E;'/>\n\
         <w id='a'/><w id='a'/><w pos='x'>{CONTROLS}</w></words>"
    );
    Project::new(&[(name(), &text)])
}

fn output(format: &str) -> String {
    let run = project().check_words(&["--output-format", format]);
    assert_eq!(run.status, 1, "{run:#?}");
    run.stdout
}

fn assert_inert(text: &str) {
    let is_active = |c: char| c != '\n' && c.is_control() || "\u{202E}\u{2066}\u{2028}".contains(c);
    assert!(!text.contains(is_active), "{text:?}");
}

#[test]
fn no_output_has_a_control_character() {
    for format in ["human", "short", "json", "jsonl", "html", "sarif", "github", "gitlab", "junit"] {
        assert_inert(&output(format));
    }
    assert!(output("human").contains("⟨U+001B⟩[2J"));
    assert!(output("short").lines().all(|line| line.ends_with(']') && line.contains(": error: ")));
}

#[test]
fn colour_adds_only_colour() {
    let coloured = project().check_words(&["--color", "always"]).stdout;
    assert_eq!(regex::Regex::new("\x1B\\[[0-9;]*m").unwrap().replace_all(&coloured, ""), output("human"));
}

#[test]
fn failures_have_no_control_character() {
    let project = project();
    for args in [&["check", CONTROLS][..], &["check", &format!("--{CONTROLS}")], &["explain", CONTROLS]] {
        let run = project.run(args);
        assert_eq!(run.status, 2);
        assert_inert(&run.stderr);
    }
}

#[test]
fn json_keeps_the_true_name() {
    assert_eq!(project().check_words(&["--output-format", "json"]).json()["diagnostics"][0]["path"], name());
}

#[test]
fn github_gets_no_command_but_ours() {
    let project = project();
    let run = project.check_words(&["--output-format", "github"]);
    let errors = project.check_words(&["--output-format", "json"]).json()["summary"]["errors"].clone();
    assert_eq!(errors, run.stdout.lines().count());
    for line in run.stdout.lines() {
        // As the runner reads it: the properties end at the first `::`, and are separated by commas.
        let (properties, _) = line.strip_prefix("::error ").unwrap().split_once("::").unwrap();
        let keys: Vec<_> = properties.split(',').map(|property| property.split_once('=').unwrap().0).collect();
        assert_eq!(keys, ["file", "line", "endLine", "col", "endColumn", "title"]);
    }
    assert!(run.stdout.contains("`%250A::notice::hi") && !run.stderr.contains("##["));
    let failure = project.check_words(&["--output-format", "github", "missing\n##[group]"]).stderr;
    assert!(failure.starts_with("::error title=annolint::") && failure.lines().count() == 1, "{failure}");
}

#[test]
fn junit_is_well_formed_and_has_only_its_own_elements() {
    let report = output("junit");
    assert!(report.contains("&lt;/script&gt;") && !report.contains("<img") && !report.contains("<i>"));
    assert!(!report.split('>').any(|part| part.split('<').next().unwrap().contains("[[ATTACHMENT|")));
    assert_eq!(Project::new(&[("report.xml", &report)]).run(&["check", "--well-formed"]).status, 0);
}

#[test]
fn the_page_has_no_markup_from_documents() {
    let page = project().check_words(&["--output-format", "html", name()]).stdout;
    assert!(page.contains("img src=x") && !page.contains("<img") && !page.contains("<i>") && !page.contains("<!--"));
    assert_eq!(page.matches("</script>").count(), 2);
}

#[test]
fn sarif_has_no_placeholder_or_link_from_documents() {
    let log = project().check_words(&["--output-format", "sarif"]).json();
    let message = log["runs"][0]["results"][1]["message"]["text"].as_str().unwrap();
    assert!(message.contains(r"{{0}}\[a\](b)"), "{message}");
}
