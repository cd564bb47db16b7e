//! `annolint explain`.

use super::rules::Project;
use super::{Failure, Status, Terminal};
use crate::diagnostic::Rule;
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The rule's code, such as `folia::unknown-class`
    code: String,
    #[command(flatten)]
    project: Project,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let written = &*arguments.code;
    let rules = arguments.project.rules(written)?;
    let find = |code: &str| rules.iter().find(|rule| rule.code() == code);
    // A schema that was named on the command line of a check is not known here.
    let general = || find("schematron::assert").filter(|_| written.starts_with("schematron::"));
    let rule = find(written).or_else(general).ok_or_else(|| unknown(written, &rules))?;
    terminal.print(|look, out| manual::write_explanation(rule, look, out))?;
    Ok(Status::Passed)
}

fn unknown(written: &str, rules: &[&'static Rule]) -> Failure {
    let failure = Failure::new(format!("there is no rule {}", quoted(written)));
    let codes = || rules.iter().copied().map(Rule::code);
    let meant: Vec<_> = match nearest(written, codes()) {
        _ if !written.is_empty() && codes().any(|code| code.starts_with(written)) => {
            codes().filter(|code| code.starts_with(written)).collect()
        }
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
