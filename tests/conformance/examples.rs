//! Writes the faulty and the mended example of each rule, from its cases. The binary embeds them for `annolint explain`.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::{env, fs};

use similar::{DiffTag, TextDiff};

use super::case::{Case, Form, Subject};
use super::folder::{File, Folder, expand};
use super::outcome::Outcome;

const FILE: &str = "src/report/examples.md";
const COMMAND: &str = "EXAMPLES=write cargo test --test conformance examples:";
/// The most lines that are shown of a file, and the most characters of a line.
const LINES: usize = 8;
const WIDTH: usize = 140;
/// A rule's first case is its example, unless that takes more lines than this.
const SHORT: usize = 26;
/// The endings of the files that say what a document is held to.
const TERMS: [&str; 5] = [".toml", ".sch", ".rng", ".xsd", ".dtd"];

pub fn are_current(subjects: &[Subject], codes: &[String]) {
    let mut page = format!("<!-- Written from the conformance cases by `{COMMAND}`. Do not edit. -->\n");
    let mut bare = Vec::new();
    for code in codes {
        match best(subjects, code) {
            Some(example) => page += &format!("\n## {code}\n\n{example}"),
            None => bare.push(code),
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(FILE);
    if env::var("EXAMPLES").is_ok_and(|value| value == "write") {
        fs::write(&path, &page).unwrap();
    }
    assert!(bare.is_empty(), "rules without a case whose two forms differ: {bare:#?}");
    assert!(fs::read_to_string(path).unwrap().replace("\r\n", "\n") == page, "{FILE} is stale; run `{COMMAND}`");
}

/// The first short example from the file with the most cases of the rule. Other rules should be silent in it, and it
/// should show the whole of its lines.
fn best(subjects: &[Subject], code: &str) -> Option<String> {
    let mut examples = Vec::new();
    for subject in subjects {
        let cases: Vec<&Case> = subject.cases.iter().filter(|case| case.codes().any(|own| own == code)).collect();
        let is_foreign = subject.name.split('/').next() != code.split(':').next();
        for &case in &cases {
            let Some(text) = example(subject, case, code, Form::Valid) else { continue };
            let is_mixed = case.codes().any(|own| own != code) || !case.twin_allows.is_empty();
            let is_evasive = text.contains("annolint-ignore");
            let is_cut = text.lines().any(|line| line != "…" && line.contains('…'));
            let is_unlike = likeness(&text) < 0.5;
            let (excess, has_flags) = (text.lines().count().saturating_sub(SHORT), !case.args.is_empty());
            let rank = (
                !case.example,
                is_mixed,
                is_evasive,
                is_foreign,
                is_unlike,
                excess,
                is_cut,
                has_flags,
                Reverse(cases.len()),
            );
            examples.push((rank, subject, case, text));
        }
    }
    let (_, subject, case, with_twin) = examples.into_iter().min_by_key(|(rank, ..)| *rank)?;
    // A twin often probes the edge of what is valid. Undoing the fault then makes the plainer example.
    let with_origin = example(subject, case, code, Form::Unedited);
    let is_plainer = |text: &String| likeness(text) > likeness(&with_twin) && is_clean(subject, case);
    Some(with_origin.filter(is_plainer).unwrap_or(with_twin))
}

/// How much of the faulty half of an example stands in the mended half too.
fn likeness(example: &str) -> f32 {
    let (faulty, mended) = example.split_once("\nMended").unwrap_or_default();
    TextDiff::from_chars(faulty, mended).ratio()
}

fn is_clean(subject: &Subject, case: &Case) -> bool {
    let scratch = tempfile::tempdir().unwrap();
    Folder::of(case, &subject.area, Form::Unedited).unwrap().write(scratch.path());
    Outcome::of(scratch.path(), &case.args).is_ok_and(|outcome| outcome.codes().next().is_none())
}

/// The faulty form of a case beside its `mended` form, if they can be told apart.
fn example(subject: &Subject, case: &Case, code: &str, mended: Form) -> Option<String> {
    let [faulty, mended] = [Form::Invalid, mended].map(|form| Folder::of(case, &subject.area, form).ok());
    let folders = [faulty?, mended?];
    let names: BTreeSet<&str> = folders.iter().flat_map(Folder::names).collect();
    let quotation = case.expect.iter().find_map(|expected| expected.strip_prefix(code)?.strip_prefix(' '));
    let quotation = expand(&quotation?.replace(['⟦', '⟧'], ""));
    let mut holders =
        names.iter().filter(|name| folders[0].file(name).is_some_and(|file| file.text().contains(&quotation)));
    let labelled = holders.next().filter(|_| holders.next().is_none());
    let (mut terms, mut sides, mut differs) = (String::new(), [String::new(), String::new()], false);
    for &name in &names {
        let files = folders.each_ref().map(|folder| folder.file(name));
        let is_same =
            files[0].map(|file| (file.bytes(), file.is_link())) == files[1].map(|file| (file.bytes(), file.is_link()));
        let is_term = TERMS.iter().any(|ending| name.ends_with(ending));
        if let Some(file) =
            files[0].filter(|file| is_same && is_term && (1..=LINES).contains(&file.text().lines().count()))
        {
            let lines: Vec<&str> = file.text().lines().collect();
            terms += &format!("With `{name}`:\n\n{}\n", block(&lines, 0..lines.len(), &[]));
        } else if !is_same || labelled == Some(&name) {
            let shown = excerpts(name, files, &quotation);
            differs |= shown[0] != shown[1];
            for ((side, word), shown) in
                sides.iter_mut().zip(["Faulty", "Mended"]).zip(shown).take(if is_same { 1 } else { 2 })
            {
                let start = if side.is_empty() { word } else { "And" };
                *side += &match shown {
                    Shown::Sentence(sentence) => format!("{start}: {sentence}.\n\n"),
                    Shown::Lines(lines, how) if names.len() == 1 => format!("{start}{how}:\n\n{lines}\n"),
                    Shown::Lines(lines, how) => format!(
                        "{start}, in `{}`{how}:\n\n{lines}\n",
                        if name.matches('/').count() > 1 { name } else { file_name(name) }
                    ),
                };
            }
        }
    }
    let command = match case.args.iter().any(|argument| argument.starts_with('-')) {
        true => format!("Under `annolint check {}`:\n\n", case.args.join(" ")),
        false => String::new(),
    };
    differs.then(|| format!("{}\n", [command, terms, sides.concat()].concat().trim_end()))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// What is shown of a file in one form.
#[derive(PartialEq)]
enum Shown {
    Sentence(String),
    /// A block of code, and how the file is saved if that matters.
    Lines(String, String),
}

/// The lines in which the two forms of a file differ, and the one with the `quotation` of the fault.
fn excerpts(name: &str, files: [Option<&File>; 2], quotation: &str) -> [Shown; 2] {
    let texts = files.map(|file| file.filter(|file| !file.is_link()).map_or("", File::text));
    let lines = texts.map(|text| text.lines().collect::<Vec<_>>());
    let labelled = texts[0].find(quotation).map(|at| texts[0][..at].matches('\n').count());
    let mut ranges: [Vec<Range<usize>>; 2] = Default::default();
    for step in TextDiff::from_slices(&lines[0], &lines[1]).ops() {
        let (tag, old, new) = step.as_tag_tuple();
        let shown = match (tag, labelled.filter(|line| old.contains(line))) {
            (DiffTag::Equal, Some(line)) => [line, line - old.start + new.start].map(|line| line..line + 1),
            (DiffTag::Equal, None) => continue,
            // Where one form has nothing, its neighbours show the place.
            _ if [&lines[0][old.clone()], &lines[1][new.clone()]]
                .iter()
                .any(|side| side.concat().trim().is_empty()) =>
            {
                [old, new].map(|range| range.start.saturating_sub(1)..range.end + 1)
            }
            _ => [old, new],
        };
        ranges.iter_mut().zip(shown).for_each(|(ranges, range)| ranges.push(range));
    }
    let encodings = files.map(|file| file.map(File::encoding));
    [0, 1].map(|form| {
        let kind = if name.ends_with('/') { "folder" } else { "file" };
        let how = match encodings {
            [Some(_), Some(_)] if encodings[0] != encodings[1] => {
                format!(", saved as {}", encodings[form].as_ref().unwrap())
            }
            _ => String::new(),
        };
        match files[form] {
            None => Shown::Sentence(format!("there is no {kind} `{name}`")),
            Some(file) if file.is_link() => Shown::Sentence(format!("`{name}` is a link to `{}`", file.text())),
            Some(file) if file.text().is_empty() => Shown::Sentence(format!("the {kind} `{name}` is empty")),
            Some(_) if ranges[form].is_empty() => Shown::Lines(block(&lines[form], 0..1, &[]), how),
            Some(_) => Shown::Lines(block(&lines[form], ranges[form].iter().cloned().flatten(), &lines[1 - form]), how),
        }
    })
}

/// The `lines` with these `numbers` as a block of code. A long line is cut around where it departs from the `others`.
fn block(lines: &[&str], numbers: impl Iterator<Item = usize>, others: &[&str]) -> String {
    let numbers: BTreeSet<usize> = numbers.filter(|&line| line < lines.len()).collect();
    let filled = numbers.iter().map(|&number| lines[number]).filter(|line| !line.trim().is_empty());
    let margin = filled.map(|line| line.len() - line.trim_start_matches([' ', '\t']).len()).min().unwrap_or(0);
    let (mut shown, mut previous) = (Vec::new(), None);
    for &number in numbers.iter().take(LINES) {
        shown.extend(previous.replace(number).is_some_and(|previous| previous + 1 < number).then(|| "…".to_owned()));
        let line = lines[number];
        let common = |other: &&str| line.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
        let focus = if others.contains(&line) { 0 } else { others.iter().map(common).max().unwrap_or(0) };
        if !line.trim().is_empty() || numbers.len() <= 3 && number == 0 {
            shown.push(shortened(line.get(margin..).unwrap_or_default(), focus.saturating_sub(margin)));
        }
    }
    shown.extend((numbers.len() > LINES).then(|| "…".to_owned()));
    format!("```\n{}\n```\n", shown.join("\n"))
}

/// At most `WIDTH` characters around the one at `focus`, with those that cannot be seen spelt out.
fn shortened(line: &str, focus: usize) -> String {
    let length = line.chars().count();
    let start = focus.saturating_sub(WIDTH / 2).min(length.saturating_sub(WIDTH));
    let visible = |c: char| match u32::from(c) {
        byte @ 0xF700..=0xF7FF => format!("⟨byte {:02X}⟩", byte - 0xF700),
        code if !matches!(c, '\t' | '"' | '\'' | '\\') && !c.is_alphanumeric() && c.escape_debug().len() > 1 => {
            format!("⟨U+{code:04X}⟩")
        }
        _ => c.to_string(),
    };
    let middle: String = line.chars().skip(start).take(WIDTH).map(visible).collect();
    [if start > 0 { "…" } else { "" }, middle.trim_end(), if start + WIDTH < length { "…" } else { "" }].concat()
}
