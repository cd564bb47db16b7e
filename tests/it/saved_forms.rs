//! Files as people save them give the findings of the clean files, at the right lines and columns.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use encoding_rs::{Encoding, GB18030, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::project::{Project, Run};

/// A way of saving a file.
struct Form {
    /// What becomes of a stretch of text.
    text: fn(&str) -> String,
    bytes: fn(&str) -> Vec<u8>,
    /// What becomes of a file's path.
    path: fn(&str) -> String,
    locale: &'static str,
}

const CLEAN: Form = Form { text: str::to_owned, bytes: |text| text.into(), path: str::to_owned, locale: "C.UTF-8" };

/// A path, a line, a column, a code and a message.
type Finding = (String, usize, usize, String, String);

/// The files of `examples/valid` and `examples/faulty`, by path.
pub fn examples() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let (mut files, mut pending) = (BTreeMap::new(), vec!["valid".to_owned(), "faulty".to_owned()]);
    while let Some(name) = pending.pop() {
        match fs::read_dir(root.join(&name)) {
            Ok(entries) => {
                pending.extend(entries.map(|entry| format!("{name}/{}", entry.unwrap().file_name().display())))
            }
            Err(_) => _ = files.insert(name.clone(), fs::read_to_string(root.join(name)).unwrap()),
        }
    }
    files
}

/// The examples, each XML file with accents before every tag, so that columns and bytes part ways.
fn samples() -> BTreeMap<String, String> {
    let accented = |text: &str| text.replace("\n  ", "\n<!--é€ő𝄞-->");
    examples().into_iter().map(|(name, text)| (name, if is_xml(&text) { accented(&text) } else { text })).collect()
}

fn is_xml(text: &str) -> bool {
    text.starts_with("<?xml")
}

fn findings(form: &Form) -> Vec<Finding> {
    let project = Project::new(&[]);
    for (name, text) in samples() {
        let bytes = if is_xml(&text) { (form.bytes)(&(form.text)(&text)) } else { text.into() };
        project.write(&(form.path)(&name), bytes);
    }
    let mut command = project.command(&["check", "--output-format", "json", "--ignore", "xml::not-utf8"]);
    command.env("LC_ALL", form.locale).env("LANG", form.locale);
    let report = Run::of(command, "").json();
    for format in ["folia", "paula", "xra", "tiger"] {
        let is_own = |found: &serde_json::Value| found["code"].as_str().unwrap().starts_with(format);
        assert!(report["diagnostics"].as_array().unwrap().iter().any(is_own), "no finding in {format}: {report:#}");
    }
    let finding = |found: &serde_json::Value| {
        let [path, code, message] = ["path", "code", "message"].map(|key| found[key].as_str().unwrap());
        let [line, column] = ["line", "column"].map(|key| found[key].as_u64().unwrap() as usize);
        let message = message.nfc().collect::<String>().replace(".XML", ".xml").replace(ODD_FOLDER, "");
        (path.replace('\\', "/"), line, column, code.to_owned(), message)
    };
    let mut all: Vec<_> = report["diagnostics"].as_array().unwrap().iter().map(finding).collect();
    all.sort();
    all
}

fn assert_same_findings(form: &Form) {
    let samples = samples();
    let moved = |(path, line, column, code, message): Finding| {
        let text = samples.get(&path).filter(|text| is_xml(text));
        let before = text.map(|text| text.lines().nth(line - 1).unwrap().chars().take(column - 1).collect::<String>());
        let column = before.map_or(column, |before| 1 + (form.text)(&before).chars().count());
        ((form.path)(&path), line, column, code, message)
    };
    let mut expected: Vec<_> = findings(&CLEAN).into_iter().map(moved).collect();
    expected.sort();
    assert_eq!(findings(form), expected);
}

fn declaring(name: &str, text: &str) -> String {
    text.replacen("encoding=\"UTF-8\"", &format!("encoding=\"{name}\""), 1).replacen(
        "encoding=\"utf-8\"",
        &format!("encoding=\"{name}\""),
        1,
    )
}

fn encoded(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into()
}

fn wide(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(order).collect()
}

#[test]
fn with_a_byte_order_mark() {
    assert_same_findings(&Form { bytes: |text| format!("\u{FEFF}{text}").into(), ..CLEAN });
}

#[test]
fn in_utf16() {
    let text = |text: &str| declaring("UTF-16", text);
    assert_same_findings(&Form { text, bytes: |text| wide(text, u16::to_le_bytes), ..CLEAN });
    assert_same_findings(&Form { text, bytes: |text| wide(text, u16::to_be_bytes), ..CLEAN });
}

#[test]
fn in_a_declared_code_page() {
    // What the code page lacks becomes a character reference.
    let text = |text: &str| WINDOWS_1252.decode(&encoded(WINDOWS_1252, &declaring("windows-1252", text))).0.into();
    assert_same_findings(&Form { text, bytes: |text| encoded(WINDOWS_1252, text), ..CLEAN });
    assert_same_findings(&Form {
        text: |text| declaring("GB18030", text),
        bytes: |text| encoded(GB18030, text),
        ..CLEAN
    });
}

#[test]
fn with_other_line_ends() {
    assert_same_findings(&Form { text: |text| text.replace('\n', "\r\n"), ..CLEAN });
    assert_same_findings(&Form { text: |text| text.replace('\n', "\r"), ..CLEAN });
}

#[test]
fn with_decomposed_accents() {
    assert_same_findings(&Form { text: |text| text.nfd().collect(), ..CLEAN });
}

#[test]
fn with_capital_extensions() {
    let capitals = |text: &str| text.replace(".xml", ".XML").replace(".xra", ".XRA");
    assert_same_findings(&Form { text: capitals, path: capitals, ..CLEAN });
}

const ODD_FOLDER: &str = "Корпус 語料 #1 100%41 & e\u{301}/";

#[test]
fn in_odd_folders_under_an_ascii_locale() {
    assert_same_findings(&Form { path: |path| format!("{ODD_FOLDER}{path}"), locale: "C", ..CLEAN });
}

#[test]
fn findings_do_not_depend_on_the_number_of_jobs() {
    let project = Project::new(&[]);
    for (copy, (name, text)) in (0..6).flat_map(|copy| samples().into_iter().map(move |file| (copy, file))) {
        // A file this long is scanned on a second thread, if there is one.
        let padding =
            if copy == 0 && name.ends_with(".xra") { format!("<!--{}-->", " ".repeat(40_000)) } else { String::new() };
        let cut = if copy > 3 { text.floor_char_boundary(text.len() * copy / 6) } else { text.len() };
        project.write(&format!("{copy}/{name}"), text[..cut].replace("<!--é", &format!("{padding}<!--é")));
    }
    for path in [".", "0/faulty/speech.xra"] {
        let [alone, together] =
            ["1", "5"].map(|jobs| project.run(&["check", "--output-format", "json", "--jobs", jobs, path]));
        assert_eq!(alone.status, 1, "{alone:#?}");
        assert_eq!(alone.stdout, together.stdout);
    }
}
