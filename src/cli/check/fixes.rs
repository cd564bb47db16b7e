//! `--fix` and `--diff`.

use std::io::{self, Cursor, IsTerminal, Write};
use std::sync::Arc;

use super::gate::Target;
use crate::check::{Checker, Mending, Rewrite};
use crate::cli::{Failure, Status, Terminal};
use crate::diagnostic::wording::counted;
use crate::report::{inert, inert_path};
use crate::source::{Decoder, Disk};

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

impl Fixes {
    /// Returns a status if there is nothing left to do.
    pub fn run(
        &self,
        checker: &Checker,
        target: &mut Target,
        is_quiet: bool,
        terminal: Terminal,
    ) -> Result<Option<Status>, Failure> {
        if !self.fix && !self.diff {
            return Ok(None);
        }
        if target.paths.iter().any(|path| !path.exists() && target.storage.kind(path).is_ok()) {
            return Err(Failure::new("standard input cannot be fixed").help("save it as a file first"));
        }
        let (mut mending, mut had_errors) = (Mending::default(), None);
        for _ in 0..Mending::ROUNDS {
            target.storage = mending.storage();
            let plan = target.plan(checker)?;
            let report = plan.report()?;
            had_errors.get_or_insert(report.has_errors());
            if !mending.apply(plan.sources(), &report.diagnostics)? {
                break;
            }
        }
        target.storage = Arc::new(Disk);
        if self.diff {
            terminal.print(|_, out| mending.rewrites.values().try_for_each(|rewrite| write_diff(rewrite, out)))?;
        } else {
            mending.write()?;
        }
        if !is_quiet {
            let verb = if self.diff { "`--fix` would mend" } else { "Mended" };
            let (faults, files) =
                (counted(mending.fixed, "fault", "faults"), counted(mending.rewrites.len(), "file", "files"));
            terminal.remark(|_, out| writeln!(out, "{verb} {faults} in {files}"));
            if mending.has_packed {
                terminal.remark(|_, out| writeln!(out, "Files in archives cannot be mended; unpack them first"));
            }
        }
        Ok(self.diff.then_some(if had_errors == Some(true) { Status::ErrorsFound } else { Status::Passed }))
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
