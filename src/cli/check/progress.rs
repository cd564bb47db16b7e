//! A progress bar on standard error, if that is a terminal and the check takes a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::check::{Outcome, Plan};

/// A check that is over by then shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// The bar goes when this is dropped.
pub(in crate::cli) struct Progress(Option<Shown>);

struct Shown {
    bar: ProgressBar,
    stop: Sender<()>,
    ticker: JoinHandle<()>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are fixed")
}

impl Progress {
    pub fn start(is_quiet: bool) -> Self {
        if is_quiet || !io::stderr().is_terminal() {
            return Self(None);
        }
        let bar = ProgressBar::hidden().with_style(style("{spinner} Looking for files, {elapsed}"));
        let ((stop, stopped), shown) = (mpsc::channel(), bar.clone());
        let ticker = thread::Builder::new().spawn(move || {
            let waits = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if waits(DELAY) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while waits(TICK) {
                    shown.tick();
                }
            }
        });
        Self(ticker.ok().map(|ticker| Shown { bar, stop, ticker }))
    }

    /// The files have been found.
    pub fn expect(&self, plan: &Plan<'_>) {
        if let Some(Shown { bar, .. }) = &self.0 {
            bar.set_length(plan.units.iter().map(|unit| unit.members.len() as u64).sum());
            bar.set_style(style("{spinner} Checking {wide_bar} {human_pos}/{human_len} files, {elapsed}"));
        }
    }

    pub fn advance(&self, outcome: &Outcome) {
        if let Some(Shown { bar, .. }) = &self.0 {
            bar.inc((outcome.files + outcome.passed_over.len()) as u64);
        }
    }

    /// Takes the bar away while `write` writes.
    pub fn suspend<R>(&self, write: impl FnOnce() -> R) -> R {
        match &self.0 {
            Some(Shown { bar, .. }) => bar.suspend(write),
            None => write(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(Shown { bar, stop, ticker }) = self.0.take() {
            drop(stop);
            _ = ticker.join();
            bar.finish_and_clear();
        }
    }
}
