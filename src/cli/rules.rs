//! `annolint rules`.

use std::path::PathBuf;

use super::{Failure, Status, Terminal};
use crate::check::{Checker, Options, SettingsChoice, check_prefix, check_written_prefix, rules};
use crate::diagnostic::Rule;
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// List only the rules whose code starts so, such as `folia`
    prefix: Option<String>,
    /// How to write the list
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: ListFormat,
    #[command(flatten)]
    project: Project,
}

/// The project whose own rules count too.
#[derive(clap::Args)]
pub(super) struct Project {
    /// Take the project's own rules from these settings, instead of the nearest annolint.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Project {
    /// The rules of annolint and of the project, sorted by code. Broken settings are no reason to withhold the former,
    /// so they are a failure only if the code that is `asked` for may be in them.
    pub fn rules(&self, asked: &str) -> Result<Vec<&'static Rule>, Failure> {
        let settings = self.config.clone().map_or(SettingsChoice::Nearest, SettingsChoice::File);
        let mut all = match Checker::new(Options { settings, ..Options::default() })
            .and_then(|checker| checker.written_rules())
        {
            Ok(written) => written,
            Err(error) if self.config.is_some() || check_written_prefix(asked, &[]).is_err() => {
                return Err(error.into());
            }
            Err(_) => Vec::new(),
        };
        all.extend(rules());
        all.sort_by_key(|rule| rule.code());
        Ok(all)
    }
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
    let mut rules = arguments.project.rules(prefix)?;
    check_written_prefix(prefix, &rules)?;
    rules.retain(|rule| rule.code().starts_with(prefix));
    terminal.print(|look, out| match arguments.output_format {
        ListFormat::Human => manual::write_list(&rules, look, out),
        ListFormat::Json => manual::write_json(&rules, out),
        ListFormat::Markdown => manual::write_markdown(&rules, out),
    })?;
    Ok(Status::Passed)
}
