//! Valid, but probably wrong: values that go against the habits of the rest of the run.
//!
//! The files are read once. Each different thing is counted, with its first few places, since only what is rare is ever
//! reported. So memory grows with the vocabulary; `counts` says how the contexts are held to that too.

mod contexts;
mod counts;
mod lemmas;
mod sink;
mod spelling;

pub(crate) use counts::Counts;
use counts::Occurrences;
pub(super) use sink::Counter;
pub(super) use spelling::{doubts, is_closed};

use crate::diagnostic::wording::{counted, grouped, listed, quoted};
use crate::diagnostic::{Finding, Rule, rules};

rules! {
    /// The corpus is so large that the `consistency` rules compared only a part of it.
    ///
    /// To bound its memory, annolint keeps 16 contexts for each different word, but at least 200,000; beyond that
    /// it keeps a sample. Of a layer other than tags and lemmas it keeps 20,000 different values. What is reported
    /// is right, but more could be found by checking the corpus part by part.
    PARTLY_COMPARED = "consistency::partly-compared", Unchecked;
}

pub(crate) static ALL_RULES: &[&[&Rule]] = &[spelling::RULES, lemmas::RULES, contexts::RULES, RULES];

/// The rules for which anything need be counted.
pub(crate) fn comparing_rules() -> impl Iterator<Item = &'static Rule> {
    [spelling::RULES, lemmas::RULES, contexts::RULES].into_iter().flatten().copied()
}

/// Findings, each with the number of its unit.
type Suspects = Vec<(usize, Finding)>;

impl Counts {
    /// Where several rules suspect one value, the one that explains it best comes first.
    pub fn suspects(&self) -> Suspects {
        let mut out = Vec::new();
        spelling::judge(self, &mut out);
        lemmas::judge(self, &mut out);
        contexts::judge(self, &mut out);
        out.extend(self.shortfall());
        out
    }

    fn shortfall(&self) -> Option<(usize, Finding)> {
        let mut parts = Vec::new();
        if self.halvings > 0 {
            parts.push(format!("only one in {} of the contexts of words", grouped(1 << self.halvings)));
        }
        let cut: Vec<&str> = self.layers.iter().filter(|(_, _, layer)| layer.is_cut).map(|(_, name, _)| name).collect();
        if !cut.is_empty() {
            parts.push(format!("only {} of the values of {}", grouped(counts::MOST_VALUES), listed(cut, "and")));
        }
        let (file, unit) = self.files.last().filter(|_| !parts.is_empty())?;
        let message = format!("over the whole run, the `consistency` rules compared {}", parts.join(", and "));
        Some((*unit, Finding::about(&PARTLY_COMPARED, file, message).help("check smaller parts to compare all")))
    }

    /// Reports `finding` at each known place of `rare`, and labels a place of the `usual` value, which is `meant`.
    fn report(&self, finding: &Finding, rare: &Occurrences, usual: &Occurrences, meant: &str, out: &mut Suspects) {
        let example = usual.first();
        let label = format!("one of the {} with {}", grouped(usual.count()), quoted(meant));
        let label = if usual.count() == 1 { "the other one".to_owned() } else { label };
        let mut finding = finding.clone().related_in(&self.files[example.file as usize].0, example.span.get(), label);
        if rare.count() > Occurrences::MOST_PLACES {
            finding = finding.label(format!("only the first {} are reported", Occurrences::MOST_PLACES));
        }
        for site in rare.places() {
            let (file, unit) = &self.files[site.file as usize];
            let placed = Finding { span: Some(site.span.get()), ..finding.clone() };
            out.push((*unit, placed.in_file(file).did_you_mean(Some(meant))));
        }
    }
}

/// "once", "12 times".
pub(super) fn times(count: usize) -> String {
    if count == 1 { "once".to_owned() } else { counted(count, "time", "times") }
}

/// Whether a value is rare enough, beside one that is `ratio` times as frequent, to be a slip and not a second usage.
fn is_outnumbered(rare: usize, usual: usize, ratio: usize) -> bool {
    usual >= rare * if rare <= Occurrences::MOST_PLACES { ratio } else { ratio.max(20) }
}
