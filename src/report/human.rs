//! The default output: each cause once, with the source lines of its first fault.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};

use super::snippet::{self, address};
use super::{BOLD, Look, inert};
use crate::check::{Causes, Group};
use crate::diagnostic::wording::{counted, grouped};
use crate::diagnostic::{Age, Diagnostic, Severity};
use crate::source::Sources;

/// A rule with more causes than this would bury the others. It draws only its first few, and gives a line to each
/// of the others that reads differently.
const OFTEN: usize = 25;
const FIRST_FEW: usize = 5;

/// Draws every diagnostic.
pub(super) fn write_all(
    diagnostics: &[Diagnostic],
    sources: &Sources,
    look: Look,
    out: &mut impl Write,
) -> io::Result<()> {
    snippet::draw(&diagnostics.iter().collect::<Vec<_>>(), sources, look).try_for_each(|it| writeln!(out, "{it}"))
}

/// Under `--against`, only the causes that have a new fault.
pub(super) fn write_causes(causes: &Causes, sources: &Sources, look: Look, out: &mut impl Write) -> io::Result<()> {
    // Errors are counted apart, lest the warnings of the same rule hide them.
    let mut by_rule: BTreeMap<(&str, Severity), Vec<&Group>> = BTreeMap::new();
    for group in causes.groups.iter().filter(|group| !group.first.is_remaining()) {
        by_rule.entry((group.first.code(), group.first.severity)).or_default().push(group);
    }
    let (mut drawn, mut floods) = (Vec::new(), Vec::new());
    for (rule, mut groups) in by_rule {
        let beyond = causes.by_rule.get(&rule).map_or(0, |rule| rule.further_diagnostics);
        if groups.len() <= OFTEN && beyond == 0 {
            drawn.append(&mut groups);
            continue;
        }
        groups.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.first.order(&b.first)));
        let rest = groups.split_off(FIRST_FEW.min(groups.len()));
        let mut titles: HashSet<String> = groups.iter().map(|group| group.title()).collect();
        let (listed, alike): (Vec<_>, Vec<_>) = rest.into_iter().partition(|group| titles.insert(group.title()));
        floods.push((rule, listed, beyond + alike.iter().map(|group| group.count).sum::<usize>()));
        drawn.append(&mut groups);
    }
    drawn.sort_by(|a, b| a.first.order(&b.first));
    let firsts: Vec<_> = drawn.iter().map(|group| &group.first).collect();
    for (drawing, group) in snippet::draw(&firsts, sources, look).zip(&drawn) {
        write!(out, "{drawing}")?;
        if group.count > 1 {
            write_repeats(group, look, out)?;
        }
        writeln!(out)?;
    }
    for ((code, severity), listed, unlisted) in &floods {
        let errors_of_rule = format!("{}s of {}", severity.as_str(), look.paint(BOLD, code));
        if !listed.is_empty() {
            writeln!(out, "Other {errors_of_rule}:")?;
        }
        for group in listed {
            let repeats = if group.count > 1 { format!(" ({})", extent(group)) } else { String::new() };
            writeln!(out, "  {}: {}{repeats}", address(&group.first.location), inert(&group.title()))?;
        }
        if *unlisted > 0 {
            writeln!(out, "… and {} more {errors_of_rule}", grouped(*unlisted))?;
        }
    }
    if !floods.is_empty() || drawn.iter().any(|group| group.count > 1) {
        writeln!(out, "`--show-all` shows every one.\n")?;
    }
    Ok(())
}

/// "582 errors in 4 files".
pub(super) fn extent(group: &Group) -> String {
    let noun = group.first.severity.as_str();
    let new = match (group.first.age, group.remaining) {
        (Some(Age::New), 0) => ", new".to_owned(),
        (Some(Age::New), remaining) => format!(", {} new", grouped(group.count - remaining)),
        _ => String::new(),
    };
    format!("{} in {}{new}", counted(group.count, noun, &format!("{noun}s")), counted(group.files, "file", "files"))
}

fn write_repeats(group: &Group, look: Look, out: &mut impl Write) -> io::Result<()> {
    let name = group.name().map(|name| format!(": {}", inert(&name))).unwrap_or_default();
    writeln!(out, "  {}{name}", look.paint(BOLD, format_args!("one cause of {}", extent(group))))?;
    for place in &group.further {
        writeln!(out, "    also at {}", address(place))?;
    }
    match group.count - 1 - group.further.len() {
        0 => Ok(()),
        more => writeln!(out, "    and at {}", counted(more, "more place", "more places")),
    }
}
