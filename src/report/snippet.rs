//! One diagnostic and its excerpts, in the shape that miette draws.

use std::fmt;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};

use super::Look;
use super::excerpt::{self, Excerpt};
use super::inert::{inert, inert_path};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::source::Sources;

/// The most related places that a person is shown.
pub(super) const RELATED_LIMIT: usize = 8;

/// A labelled place.
#[derive(Clone, Copy)]
struct Mark<'a> {
    place: &'a Location,
    label: Option<&'a str>,
    is_fault: bool,
}

/// Draws each diagnostic.
pub(super) fn draw(diagnostics: &[&Diagnostic], sources: &Sources, look: Look) -> impl Iterator<Item = String> {
    let groups: Vec<_> = diagnostics.iter().map(|diagnostic| groups(diagnostic)).collect();
    let places: Vec<_> = groups.iter().flatten().map(|group| group.iter().map(|mark| mark.place).collect()).collect();
    // The line number and the frame take the other columns.
    let width = look.width.map_or(120, |width| width.saturating_sub(14).clamp(40, 160));
    let mut excerpts = excerpt::read(sources, &places, width).into_iter();
    diagnostics
        .iter()
        .zip(groups)
        .map(move |(diagnostic, groups)| Drawing::new(diagnostic, groups.into_iter().zip(&mut excerpts)).render(look))
}

/// The marks of a diagnostic, grouped by the excerpt that shows them. The fault's own group comes first.
fn groups(diagnostic: &Diagnostic) -> Vec<Vec<Mark<'_>>> {
    let related = diagnostic.related.iter().take(RELATED_LIMIT);
    let mut marks: Vec<_> =
        related.map(|other| Mark { place: &other.location, label: Some(&other.message), is_fault: false }).collect();
    marks.push(Mark { place: &diagnostic.location, label: diagnostic.label.as_deref(), is_fault: true });
    marks.sort_by_key(|mark| (mark.place.path != diagnostic.location.path, &mark.place.path, mark.place.span));
    let mut groups: Vec<Vec<Mark>> = Vec::new();
    for mark in marks {
        match groups.last_mut() {
            Some(group) if excerpt::fits(group[0].place, group[group.len() - 1].place, mark.place) => group.push(mark),
            _ => groups.push(vec![mark]),
        }
    }
    groups.sort_by_key(|group| !group.iter().any(|mark| mark.is_fault));
    groups
}

/// `path:line:column`, or the path alone for a whole file.
pub(super) fn address(place: &Location) -> String {
    let path = inert_path(&place.path);
    if place.span.is_some() { format!("{path}:{}:{}", place.line, place.column) } else { path }
}

/// An excerpt in its frame.
#[derive(Debug)]
struct Frame {
    /// Where the text starts among those of all frames, which miette takes for one source.
    start: usize,
    text: String,
    first_line: u64,
    /// The place that the frame is headed by.
    heading: Location,
}

#[derive(Debug)]
struct Drawing<'a> {
    diagnostic: &'a Diagnostic,
    message: String,
    /// The help, then the places that have no frame.
    notes: Vec<String>,
    frames: Vec<Frame>,
    labels: Vec<LabeledSpan>,
}

impl<'a> Drawing<'a> {
    fn new(diagnostic: &'a Diagnostic, groups: impl Iterator<Item = (Vec<Mark<'a>>, Option<Excerpt>)>) -> Self {
        let mut message = inert(&diagnostic.message).into_owned();
        let mut notes: Vec<_> = diagnostic.help.iter().map(|help| inert(help).into_owned()).collect();
        let (mut frames, mut labels, mut start) = (Vec::new(), Vec::new(), 0);
        for (group, excerpt) in groups {
            let Some(Excerpt { text, marks }) = excerpt else {
                for Mark { place, label, is_fault } in group {
                    if is_fault {
                        message = format!("{}: {message}", address(place));
                    } else {
                        notes.push(format!("{}: {}", address(place), inert(label.unwrap_or_default())));
                    }
                }
                continue;
            };
            for (mark, range) in group.iter().zip(marks) {
                let label = if mark.is_fault { LabeledSpan::new_primary_with_span } else { LabeledSpan::new_with_span };
                labels.push(label(mark.label.map(|text| inert(text).into()), start + range.start..start + range.end));
            }
            let heading = group.iter().find(|mark| mark.is_fault).unwrap_or(&group[0]).place.clone();
            let next = start + text.len() + 1;
            frames.push(Frame { start, text, first_line: group[0].place.line, heading });
            start = next;
        }
        if let Some(more @ 1..) = diagnostic.related.len().checked_sub(RELATED_LIMIT) {
            notes.push(format!("`--output-format json` lists {}", counted(more, "more place", "more places")));
        }
        Self { diagnostic, message, notes, frames, labels }
    }

    fn render(&self, look: Look) -> String {
        let mut theme = if look.color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let styles = &mut theme.styles;
        let fault = if self.diagnostic.severity == Severity::Error { styles.error } else { styles.warning };
        styles.highlights =
            self.labels.iter().map(|label| if label.primary() { fault } else { styles.advice }).collect();
        let handler = GraphicalReportHandler::new_themed(theme)
            .with_context_lines(1)
            .with_break_words(false)
            .with_word_separator(textwrap::WordSeparator::AsciiSpace)
            .with_word_splitter(textwrap::WordSplitter::NoHyphenation)
            .with_wrap_lines(look.width.is_some())
            .with_width(look.width.unwrap_or(200));
        let mut out = String::new();
        // Only a source that cannot be read makes this fail, and the frames are in memory.
        _ = handler.render_report(&mut out, self);
        out
    }
}

impl SourceCode for Drawing<'_> {
    /// miette asks with context for the lines that it draws, and without for the heading. It draws two labels in one
    /// frame if it can read from one to the other.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        context: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds = |frame: &&Frame| {
            frame.start <= span.offset() && span.offset() + span.len() <= frame.start + frame.text.len()
        };
        let Frame { start, text, first_line, heading } =
            self.frames.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        let (line, column) = if context == 0 { (heading.line, heading.column) } else { (*first_line, 1) };
        let [line, column] = [line, column].map(|number| number.saturating_sub(1) as usize);
        let (name, whole) = (inert_path(&heading.path), (*start, text.len()).into());
        Ok(Box::new(MietteSpanContents::new_named(name, text.as_bytes(), whole, line, column, text.lines().count())))
    }
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Drawing<'_> {}

impl miette::Diagnostic for Drawing<'_> {
    fn code(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.diagnostic.code()))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        (!self.notes.is_empty()).then(|| Box::new(self.notes.join("\n")) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}
