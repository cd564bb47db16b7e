//! `annolint find`.

use std::io::Write;
use std::ops::ControlFlow;

use super::corpus::{Corpus, conclude};
use super::{Failure, Status, Terminal};
use crate::check::Search;
use crate::diagnostic::wording::counted;
use crate::project::Gathering;
use crate::report::matches;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// XPath over the view, as in the `for` of a guideline: "word[@pos = 'DET']"
    expression: String,
    #[command(flatten)]
    corpus: Corpus,
    /// How to write the matches
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: MatchFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MatchFormat {
    /// Each with its line of the source
    Human,
    /// One line each
    Short,
    /// One JSON object on each line
    Jsonl,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let mut search = match Search::new(&arguments.expression) {
        Ok(search) => search,
        Err(mistakes) => {
            terminal.remark(|look, out| matches::write_mistakes(&mistakes, look, out));
            return Ok(Status::NotDone);
        }
    };
    let (mut reading, mut count, mut documents, mut failures, mut first_failure) = (None, 0, 0, 0, None);
    terminal.print(|look, out| {
        let (gathering, mut written) = (Gathering { graphs: true, ..Gathering::default() }, Ok(()));
        reading = Some(arguments.corpus.read_with_sources(gathering, false, |gathered, sources| {
            written = gathered.graphs.iter().try_for_each(|graph| {
                let found = search.look_in(graph, sources);
                count += found.matches.len();
                documents += usize::from(!found.matches.is_empty());
                failures += found.failures.len();
                first_failure = first_failure.take().or_else(|| found.failures.first().map(matches::describe_failure));
                match arguments.output_format {
                    MatchFormat::Human => matches::write_human(&found.matches, sources, look, out),
                    MatchFormat::Short => matches::write_short(&found.matches, look, out),
                    MatchFormat::Jsonl => matches::write_jsonl(&found.matches, out),
                }
            });
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }));
        written
    })?;
    let Some(reading) = reading.transpose()? else { return Ok(Status::Passed) };
    conclude(&reading, terminal)?;
    terminal.remark(|look, out| {
        matches::write_mistakes(&search.unknown_layers(), look, out)?;
        let all = counted(reading.documents, "document", "documents");
        match count {
            0 => writeln!(out, "No match in {all}"),
            _ if documents == reading.documents => writeln!(out, "{} in {all}", counted(count, "match", "matches")),
            _ => writeln!(out, "{} in {documents} of {all}", counted(count, "match", "matches")),
        }
    });
    let Some(first) = first_failure else { return Ok(Status::Passed) };
    Err(Failure::new(format!(
        "the expression could not be evaluated at {}, first at {first}",
        counted(failures, "place", "places")
    )))
}
