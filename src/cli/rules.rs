//! `annolint rules`.

use super::{Failure, Status, Terminal};
use crate::check::{check_prefix, rules};
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// List only the rules whose code starts so, such as `folia`
    prefix: Option<String>,
    /// How to write the list
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: ListFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ListFormat {
    Human,
    Json,
    Markdown,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    arguments.prefix.as_deref().map(check_prefix).transpose()?;
    let prefix = arguments.prefix.as_deref().unwrap_or_default();
    let rules: Vec<_> = rules().iter().copied().filter(|rule| rule.code().starts_with(prefix)).collect();
    terminal.print(|look, out| match arguments.output_format {
        ListFormat::Human => manual::write_list(&rules, look, out),
        ListFormat::Json => manual::write_json(&rules, out),
        ListFormat::Markdown => manual::write_markdown(&rules, out),
    })?;
    Ok(Status::Passed)
}
