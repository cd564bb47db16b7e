//! `annolint explain`.

use super::{Failure, Status, Terminal};
use crate::check::{check_prefix, rules};
use crate::diagnostic::Rule;
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The rule's code, such as `folia::unknown-class`
    code: String,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let written = &*arguments.code;
    let rule = rules().iter().find(|rule| rule.code() == written).ok_or_else(|| unknown(written))?;
    terminal.print(|look, out| manual::write_explanation(rule, look, out))?;
    Ok(Status::Passed)
}

fn unknown(written: &str) -> Failure {
    let failure = Failure::new(format!("there is no rule {}", quoted(written)));
    let codes = || rules().iter().copied().map(Rule::code);
    let meant: Vec<_> = match nearest(written, codes()) {
        _ if check_prefix(written).is_ok() => codes().filter(|code| code.starts_with(written)).collect(),
        Some(code) => vec![code],
        // The area may be missing or wrong.
        None => {
            let names = || codes().map(without_area);
            let name =
                names().find(|name| *name == without_area(written)).or_else(|| nearest(without_area(written), names()));
            codes().filter(|code| Some(without_area(code)) == name).collect()
        }
    };
    if meant.is_empty() {
        return failure.help("`annolint rules` lists the rules");
    }
    failure.help(format!("did you mean {}?", listed(meant, "or")))
}

fn without_area(code: &str) -> &str {
    code.rsplit(':').next().unwrap_or(code)
}
