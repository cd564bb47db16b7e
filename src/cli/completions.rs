//! `annolint completions`.

use std::io::Write;

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};

use super::{Cli, Failure, Status, Terminal};
use crate::check::rules;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    // The parser itself takes any prefix of a code, so the codes are added only here.
    let with_codes =
        |argument: Arg| argument.value_parser(PossibleValuesParser::new(rules().iter().map(|rule| rule.code())));
    let mut command = Cli::command()
        .mut_subcommand("explain", |explain| explain.mut_arg("code", with_codes))
        .mut_subcommand("check", |check| {
            ["select", "extend_select", "ignore"].into_iter().fold(check, |check, flag| check.mut_arg(flag, with_codes))
        });
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "annolint", &mut script);
    terminal.print(|_, out| out.write_all(&script))?;
    Ok(Status::Passed)
}
