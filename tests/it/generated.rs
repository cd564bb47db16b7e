//! Generated corpora of XRA and the Tiger formats: a valid one is clean, and one injected fault gives one error, there.

mod tiger;
mod xra;

use annolint::{Checker, Diagnostic, Options, SettingsChoice};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// The random choices of one generated document, and the fault that is to go into it.
pub struct Draft {
    rng: TestRng,
    text: String,
    /// How many places for a fault have passed.
    sites: usize,
    /// The number of the place that gets its fault.
    chosen: Option<usize>,
    /// The code and the line of the fault.
    injected: Option<(&'static str, u64)>,
}

impl Draft {
    fn written(seed: u8, chosen: Option<usize>, write: impl Fn(&mut Self)) -> Self {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut draft = Self { rng, text: String::new(), sites: 0, chosen, injected: None };
        write(&mut draft);
        draft
    }

    fn below(&mut self, limit: usize) -> usize {
        self.rng.next_u32() as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    /// Offers a place in the next line for a fault of this code, and says whether the fault goes there.
    fn fault(&mut self, code: &'static str) -> bool {
        let is_chosen = self.chosen == Some(self.sites);
        self.sites += 1;
        if is_chosen {
            self.injected = Some((code, self.text.lines().count() as u64 + 1));
        }
        is_chosen
    }

    /// `valid`, or the text of the fault that goes here.
    fn value(&mut self, valid: &str, faults: &[(&'static str, &str)]) -> String {
        faults.iter().fold(valid, |value, &(code, faulty)| if self.fault(code) { faulty } else { value }).to_owned()
    }
}

fn check(name: &str, text: &str) -> Vec<Diagnostic> {
    let mut options = Options::default();
    options.settings = SettingsChoice::None;
    Checker::new(options).unwrap().check_text(name, text).unwrap().diagnostics
}

/// Checks the documents that `write` makes, each without a fault and with several, one at a time. Every one of `codes`
/// must be among the faults tried.
fn check_generated(name: &str, write: impl Fn(&mut Draft), codes: &[&str]) {
    let mut tried = std::collections::BTreeSet::new();
    for seed in 0..24 {
        let mut valid = Draft::written(seed, None, &write);
        let found = check(name, &valid.text);
        assert!(found.is_empty(), "seed {seed}: {found:#?}\n{}", valid.text);
        for _ in 0..24 {
            let chosen = valid.below(valid.sites);
            let faulty = Draft::written(seed, Some(chosen), &write);
            let (code, line) = faulty.injected.unwrap();
            let found = check(name, &faulty.text);
            let is_there = |fault: &Diagnostic| {
                // A link that does not hold is reported at the link, with the moved boundary as its other end.
                let is_of_link = matches!(code, "xra::time-alignment" | "xra::time-association");
                let ends = fault.related.iter().map(|other| &other.location).filter(|_| is_of_link);
                ends.chain([&fault.location]).any(|end| end.line == line)
            };
            assert!(
                matches!(&found[..], [fault] if fault.code() == code && fault.severity == annolint::Severity::Error && is_there(fault)),
                "seed {seed}: expected {code} in line {line}, found {found:#?}\n{}",
                faulty.text
            );
            tried.insert(code);
        }
    }
    assert_eq!(tried, codes.iter().copied().collect());
}

/// The length of the chains that would overflow the stack of a test's thread, were they followed by recursion.
const CHAIN: usize = 20_000;

fn codes(found: &[Diagnostic]) -> Vec<&'static str> {
    found.iter().map(Diagnostic::code).collect()
}
