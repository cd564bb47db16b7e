//! A text that fits a pattern, to show in its place.

use regex_syntax::hir::{Class, Hir, HirKind};

/// A longer example would not be read.
const LENGTH: usize = 40;
/// How often a single character stands where any number may.
const RUN: u32 = 3;

/// An example for a pattern in the syntax of the `regex` crate, if there is a short one.
pub(super) fn of(pattern: &str) -> Option<String> {
    let mut example = String::new();
    write(&regex_syntax::parse(pattern).ok()?, 0, &mut example)?;
    Some(example)
}

/// `turn` counts the repetitions, so that they give `abc` and not `aaa`.
fn write(pattern: &Hir, turn: u32, out: &mut String) -> Option<()> {
    match pattern.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => out.push_str(str::from_utf8(&literal.0).ok()?),
        HirKind::Class(Class::Unicode(class)) => {
            let holds = |c: &char| class.iter().any(|range| (range.start()..=range.end()).contains(c));
            let runs = ['a'..='z', 'A'..='Z', '1'..='9'].map(|run| run.filter(holds).collect::<Vec<_>>());
            let usual = runs.iter().find(|run| !run.is_empty()).map(|run| run[turn as usize % run.len()]);
            out.push(usual.or_else(|| Some(class.iter().next()?.start()))?);
        }
        HirKind::Class(Class::Bytes(_)) => return None,
        HirKind::Repetition(repetition) => {
            let is_run = repetition.max.is_none() && matches!(repetition.sub.kind(), HirKind::Class(_));
            let count = repetition.min.max(if is_run { RUN } else { 0 });
            (0..count.min(LENGTH as u32 + 1)).try_for_each(|turn| write(&repetition.sub, turn, out))?;
        }
        HirKind::Capture(group) => write(&group.sub, turn, out)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, turn, out))?,
        HirKind::Alternation(choices) => write(choices.first()?, turn, out)?,
    }
    (out.len() <= LENGTH).then_some(())
}
