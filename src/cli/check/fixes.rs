//! `--fix` and `--diff`.

use std::io::{self, Cursor, IsTerminal, Write};
use std::path::Path;

use super::gate::Target;
use crate::check::{Checker, Draft, Hindrance, Rewrite, mend};
use crate::cli::interrupt::clean_up_on_interrupt;
use crate::cli::{Failure, Status, Terminal};
use crate::diagnostic::wording::counted;
use crate::host::write_atomically;
use crate::report::{inert, inert_path};
use crate::source::Decoder;

#[derive(clap::Args)]
#[command(next_help_heading = "Fixes")]
pub(super) struct Fixes {
    /// Mend the faults that have one right answer, and report the rest
    #[arg(long, conflicts_with_all = ["staged", "stdin_filename"])]
    fix: bool,
    /// Show what `--fix` would change, and change nothing
    #[arg(long, conflicts_with_all = ["staged", "stdin_filename", "write_baseline", "output_format", "output_file"])]
    diff: bool,
}

/// What the fixes leave for the rest of the command.
pub(super) enum Next {
    /// Check the files, and end with at least this status.
    Check(Status),
    End(Status),
}

impl Fixes {
    pub fn run(&self, checker: &Checker, target: &Target, is_quiet: bool, terminal: Terminal) -> Result<Next, Failure> {
        if !self.fix && !self.diff {
            return Ok(Next::Check(Status::Passed));
        }
        if target.paths.iter().any(|path| !path.exists() && target.storage.kind(path).is_ok()) {
            return Err(Failure::new("standard input cannot be fixed").help("save it as a file first"));
        }
        let (draft, had_errors) =
            mend(checker, target.storage.clone(), &|checker, storage| target.plan_in(checker, storage))?;
        let (mut written, mut status) = (Vec::new(), Status::Passed);
        if self.diff {
            terminal.print(|_, out| draft.rewrites.values().try_for_each(|rewrite| write_diff(rewrite, out)))?;
            written.extend(draft.rewrites.values());
        } else {
            clean_up_on_interrupt();
            for rewrite in draft.rewrites.values() {
                match write(rewrite) {
                    Ok(()) => written.push(rewrite),
                    Err(error) => status = Failure::file(&rewrite.path, "written", &error).show(terminal),
                }
            }
        }
        terminal.remark(|_, out| {
            write_hindrances(&draft, out)?;
            if is_quiet { Ok(()) } else { self.write_mended(&written, out) }
        });
        Ok(match self.diff {
            true => Next::End(if had_errors { Status::ErrorsFound } else { Status::Passed }),
            false => Next::Check(status),
        })
    }

    fn write_mended(&self, rewrites: &[&Rewrite], out: &mut impl Write) -> io::Result<()> {
        let faults = counted(rewrites.iter().map(|rewrite| rewrite.mended).sum(), "fault", "faults");
        let files = counted(rewrites.len(), "file", "files");
        if self.diff {
            return writeln!(out, "`--fix` would mend {faults} in {files}");
        }
        writeln!(out, "Mended {faults} in {files}")?;
        rewrites.iter().try_for_each(|rewrite| {
            writeln!(out, "  {}{}", name(&rewrite.path), if rewrite.before.is_none() { " (new)" } else { "" })
        })
    }
}

/// A path for standard error, where GitHub's runner would take `##[` for the start of a command.
fn name(path: &Path) -> String {
    format!("`{}`", inert_path(path).replace("##[", "## ["))
}

fn write_hindrances(draft: &Draft, out: &mut impl Write) -> io::Result<()> {
    for (path, hindrance) in &draft.hindrances {
        let why = match hindrance {
            Hindrance::Packed => continue,
            Hindrance::ReadOnly => "it is read-only".to_owned(),
            Hindrance::EncodingFault => "it is not in the encoding that it declares; mend that first".to_owned(),
            Hindrance::Entity => "a fault lies in what an entity stands for; mend it in the entity".to_owned(),
            Hindrance::AddsError(rule, error) => format!("the fix for `{rule}` would add an error, `{error}`"),
        };
        writeln!(out, "Not mended: {}: {why}", name(path))?;
    }
    if draft.hindrances.iter().any(|(_, hindrance)| *hindrance == Hindrance::Packed) {
        writeln!(out, "Files in archives cannot be mended; unpack them first")?;
    }
    Ok(())
}

/// Writes a file whole or not at all, and not if it has changed since it was read.
fn write(Rewrite { path, before, after, .. }: &Rewrite) -> io::Result<()> {
    match std::fs::read(path).ok() {
        now if now == *before => write_atomically(path, after),
        // It has just been mended under another name, through a link.
        Some(now) if now == **after => Ok(()),
        _ => Err(io::Error::other("another program has changed it meanwhile")),
    }
}

/// UTF-8 stays as it is, so that `git apply` takes the diff.
fn text_of(content: &[u8]) -> io::Result<String> {
    match str::from_utf8(content) {
        Ok(text) if !text.contains('\0') => Ok(text.to_owned()),
        _ => Decoder::new(Box::new(Cursor::new(content.to_owned())), false)?.read_to_end(),
    }
}

fn write_diff(rewrite: &Rewrite, out: &mut impl Write) -> io::Result<()> {
    let (before, after) = (text_of(rewrite.before.as_deref().unwrap_or_default())?, text_of(&rewrite.after)?);
    let name = inert_path(&rewrite.path);
    let old_name = if rewrite.before.is_some() { format!("a/{name}") } else { "/dev/null".to_owned() };
    let diff = similar::TextDiff::from_lines(&before, &after)
        .unified_diff()
        .header(&old_name, &format!("b/{name}"))
        .to_string();
    let is_shown = io::stdout().is_terminal();
    for part in diff.split_inclusive(['\n', '\r', '\t']) {
        let (text, end) = part.split_at(part.trim_end_matches(['\n', '\r', '\t']).len());
        // A program gets the text exactly, unless it has characters that XML does not allow anyway.
        let text = if is_shown || text.contains(|c: char| c.is_ascii_control()) { inert(text) } else { text.into() };
        write!(out, "{text}{end}")?;
    }
    Ok(())
}
