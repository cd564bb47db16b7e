//! The texts of the rules: as a list, one by one, and as the page `docs/rules.md`.

use std::io::{self, Write};

use super::markdown::{Block, blocks};
use super::{BOLD, Look, json};
use crate::diagnostic::{Level, Rule};

/// A faulty and a mended example, in Markdown. Rules that a project has made have none.
fn example(rule: &Rule) -> &'static str {
    let sections = include_str!("examples.md").split("\n## ");
    let mut own =
        sections.filter_map(|section| section.split_once('\n')).filter(|(code, _)| code.trim() == rule.code());
    own.next().map_or("", |(_, example)| example.trim())
}

/// What a rule does by default, in a word.
fn level(rule: &Rule) -> &'static str {
    if rule.level == Level::Off { "off" } else { rule.severity().as_str() }
}

/// The same in a sentence.
fn default_behaviour(rule: &Rule) -> &'static str {
    match rule.level {
        Level::Error => "Reported as an error.",
        Level::Warning => "Reported as a warning.",
        Level::Unchecked => "Reported as a warning, and in the summary as not checked.",
        Level::Off => "Off until selected, for instance with `--extend-select`; then a warning.",
    }
}

pub(crate) fn write_list(rules: &[&Rule], look: Look, out: &mut impl Write) -> io::Result<()> {
    let width = rules.iter().map(|rule| rule.code().len()).max().unwrap_or(0);
    rules.iter().try_for_each(|rule| {
        let code = look.paint(BOLD, format_args!("{:width$}", rule.code()));
        writeln!(out, "{code}  {:7}  {}", level(rule), rule.summary())
    })
}

pub(crate) fn write_json(rules: &[&Rule], out: &mut impl Write) -> io::Result<()> {
    let entry = |rule: &&Rule| {
        serde_json::json!({
            "code": rule.code(), "level": level(rule), "summary": rule.summary(), "explanation": rule.explanation(),
            "example": example(rule)
        })
    };
    write!(out, "{{\"version\":{},\"rules\":", json::VERSION)?;
    json::write_array(rules.iter().map(entry), out)?;
    writeln!(out, "}}")
}

pub(crate) fn write_explanation(rule: &Rule, look: Look, out: &mut impl Write) -> io::Result<()> {
    let filled = |text: &str, first: &str, rest: &str| {
        let width = look.width.unwrap_or(100).min(100);
        let options = textwrap::Options::new(width).initial_indent(first).subsequent_indent(rest);
        textwrap::fill(
            text,
            options
                .break_words(false)
                .word_splitter(textwrap::WordSplitter::NoHyphenation)
                .word_separator(textwrap::WordSeparator::AsciiSpace),
        )
    };
    writeln!(out, "{}", look.paint(BOLD, rule.code()))?;
    let mut is_in_list = false;
    for block in blocks(&[&rule.summary(), &rule.explanation(), example(rule), default_behaviour(rule)].join("\n\n")) {
        if !(std::mem::replace(&mut is_in_list, matches!(block, Block::Item(_))) && is_in_list) {
            writeln!(out)?;
        }
        match block {
            Block::Paragraph(text) => writeln!(out, "{}", filled(&text, "", ""))?,
            Block::Item(text) => writeln!(out, "{}", filled(&text, "- ", "  "))?,
            Block::Code(code) => write!(out, "{}", textwrap::indent(&code, "    "))?,
        }
    }
    Ok(())
}

pub(crate) fn write_markdown(rules: &[&Rule], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "# Rules\n")?;
    writeln!(
        out,
        "`annolint explain CODE` prints the same texts. They stand in the source, beside each check, and\nthe examples come from the [conformance cases](cases.md);"
    )?;
    writeln!(out, "`cargo run -q -- rules --output-format markdown > docs/rules.md` writes this page from them.")?;
    for area in rules.chunk_by(|a, b| a.area() == b.area()) {
        writeln!(out, "\n## {}\n\n| Rule | Default | Finds |\n| --- | --- | --- |", area[0].area())?;
        for rule in area {
            let (code, summary) = (rule.code(), rule.summary().replace('|', "\\|"));
            writeln!(out, "| [`{code}`](#{}) | {} | {summary} |", code.replace(':', ""), level(rule))?;
        }
        for rule in area {
            let (code, summary, default) = (rule.code(), rule.summary(), default_behaviour(rule));
            writeln!(out, "\n### `{code}`\n\n{summary} {default}\n\n{}\n\n{}", rule.explanation(), example(rule))?;
        }
    }
    Ok(())
}
