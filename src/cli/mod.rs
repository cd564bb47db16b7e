//! The command line, with a file for each subcommand. It is no part of the library's API.

mod check;
mod completions;
mod corpus;
mod explain;
mod failure;
mod find;
mod init;
mod interrupt;
mod man;
mod profile;
mod rules;
mod schema;
mod server;
mod sets;
mod terminal;
mod view;

use std::io::Write;
use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand};
use failure::Failure;
use terminal::Terminal;

use crate::report::inert;

/// Validates FoLiA, PAULA, XRA and ISOTiger corpora
#[derive(Parser)]
#[command(name = "annolint", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

const AFTER_HELP: &str = "Exit status: 0 if there is no error, 1 if errors were found, 2 if the job could not be done.";

#[derive(Subcommand)]
enum Command {
    /// Check files and folders
    #[command(after_help = AFTER_HELP)]
    Check(Box<check::Arguments>),
    /// Say what a corpus holds: documents, words, hours, and each layer with its values
    Profile(profile::Arguments),
    /// Print the annotation of documents as plain XML, the same for all formats
    View(view::Arguments),
    /// Show where an XPath expression matches, to try out a guideline
    Find(find::Arguments),
    /// Write an annolint.toml for a project
    Init(init::Arguments),
    /// List the rules
    Rules(rules::Arguments),
    /// Explain a rule
    Explain(explain::Arguments),
    /// Print a format's schema, or write the schemas to a folder
    Schema(schema::Arguments),
    /// List or download the FoLiA set definitions that a corpus uses
    #[command(subcommand)]
    Sets(sets::Command),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Server(server::Arguments),
    /// Print a script that completes commands in a shell
    Completions(completions::Arguments),
    /// Print the manual page
    Man,
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Passed = 0,
    ErrorsFound = 1,
    NotDone = 2,
}

/// Runs the command that the arguments of the process name.
pub fn main() -> ExitCode {
    // The shells of Windows leave `*.xml` to the program.
    let status = match Cli::try_parse_from(wild::args_os()) {
        Ok(cli) => {
            let terminal = Terminal::new(cli.color);
            run(cli.command, terminal).unwrap_or_else(|failure| failure.show(terminal))
        }
        Err(error) => show_usage(&error),
    };
    ExitCode::from(status as u8)
}

fn run(command: Command, terminal: Terminal) -> Result<Status, Failure> {
    match command {
        Command::Check(arguments) => check::run(&arguments, terminal),
        Command::Profile(arguments) => profile::run(&arguments, terminal),
        Command::View(arguments) => view::run(&arguments, terminal),
        Command::Find(arguments) => find::run(&arguments, terminal),
        Command::Init(arguments) => init::run(&arguments, terminal),
        Command::Rules(arguments) => rules::run(&arguments, terminal),
        Command::Explain(arguments) => explain::run(&arguments, terminal),
        Command::Schema(arguments) => schema::run(&arguments, terminal),
        Command::Sets(command) => sets::run(&command, terminal),
        Command::Server(arguments) => Ok(server::run(&arguments)),
        Command::Completions(arguments) => completions::run(&arguments, terminal),
        Command::Man => man::run(terminal),
    }
}

/// Prints the help, the version or a usage error.
fn show_usage(error: &clap::Error) -> Status {
    // clap repeats an argument as it is, and a shell pattern can make one of any file name.
    let is_active = |argument: &str| inert(argument) != argument;
    if error.use_stderr() && std::env::args_os().any(|argument| is_active(&argument.to_string_lossy())) {
        _ = error.to_string().lines().try_for_each(|line| writeln!(std::io::stderr(), "{}", inert(line)));
    } else {
        _ = error.print();
    }
    if error.use_stderr() { Status::NotDone } else { Status::Passed }
}
