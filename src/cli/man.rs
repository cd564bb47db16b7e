//! `annolint man`: one manual page for all subcommands.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, Failure, Status, Terminal};

pub(super) fn run(terminal: Terminal) -> Result<Status, Failure> {
    terminal.print(|_, out| write(out))?;
    Ok(Status::Passed)
}

fn write(out: &mut impl Write) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    let mut waiting: Vec<_> = command.get_subcommands().collect();
    waiting.reverse();
    while let Some(subcommand) = waiting.pop() {
        let part = subcommand.clone().mut_args(|argument| {
            let is_shared = argument.is_global_set() || argument.get_id() == "help";
            if is_shared { argument.hide(true) } else { argument }
        });
        let (part, mut text) = (Man::new(part), Vec::new());
        part.render_synopsis_section(&mut text)?;
        text.extend(b".PP\n");
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        writeln!(out, ".SS \"{}\"", subcommand.get_bin_name().unwrap_or(subcommand.get_name()))?;
        // The headings of a page of its own would end the section.
        String::from_utf8_lossy(&text)
            .lines()
            .filter(|line| !line.starts_with(".SH"))
            .try_for_each(|line| writeln!(out, "{line}"))?;
        waiting.extend(subcommand.get_subcommands().collect::<Vec<_>>().into_iter().rev());
    }
    writeln!(
        out,
        ".SH \"EXIT STATUS\"\n.TP\n0\nNo error.\n.TP\n1\nErrors were found.\n.TP\n2\nThe job could not be done."
    )?;
    writeln!(out, ".SH ENVIRONMENT\n.TP\nNO_COLOR\nIf it is set and not empty, there is no colour by default.")
}
