//! `annolint profile`.

use std::ops::ControlFlow;

use super::corpus::{Corpus, conclude};
use super::{Failure, Status, Terminal};
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::project::{Gathering, Profile};
use crate::report::profile::{json, text};

const DEFAULT_TOP: usize = 10;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    corpus: Corpus,
    /// Show only this layer, with all its values; may be repeated
    #[arg(long, value_name = "NAME")]
    layer: Vec<String>,
    /// Show the N most frequent values of each layer; JSON has all [default: 10]
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// How to write the profile
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: OutputFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OutputFormat {
    /// Counts and bars
    Human,
    /// One JSON object
    Json,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let mut profile = Profile::default();
    let reading = arguments.corpus.read(Gathering { profile: true, ..Gathering::default() }, true, |gathered| {
        gathered.profiles.into_iter().for_each(|document| profile.add(document));
        ControlFlow::Continue(())
    })?;
    if reading.documents > 0 {
        let wanted = &arguments.layer;
        wanted.iter().try_for_each(|name| require_layer(&profile, name))?;
        let top = arguments.top.unwrap_or(if wanted.is_empty() { DEFAULT_TOP } else { usize::MAX });
        terminal.print(|look, out| match arguments.output_format {
            OutputFormat::Human => text::write(&profile, wanted, top, look, out),
            OutputFormat::Json => json::write(&profile, wanted, &reading, out),
        })?;
    }
    conclude(&reading, terminal).map(|()| Status::Passed)
}

fn require_layer(profile: &Profile, name: &str) -> Result<(), Failure> {
    let names = || profile.layers.iter().map(|layer| &*layer.name);
    if names().any(|known| known == name) {
        return Ok(());
    }
    let help = match nearest(name, names()) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None if profile.layers.is_empty() => "they have no layers at all".to_owned(),
        None => format!("they have {}", listed(names(), "and")),
    };
    Err(Failure::new(format!("the documents have no layer {}", quoted(name))).help(help))
}
