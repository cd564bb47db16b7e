//! Diagnostics: of the open documents as they are typed, and of the rest of the workspace in the background.

mod background;
mod breakage;
mod checked;
mod checks;
pub(super) mod findings;
mod interruptible;
mod results;
mod sweep;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};

use checked::Checked;
pub(super) use results::Results;

use super::Input;
use super::workspace::{Snapshot, Workspace};
use crate::check::Options;

/// What the checking threads tell the main loop.
pub(super) enum Progress {
    /// The result for an open document.
    Checked(Box<Checked>),
    RoundEnded,
    /// The result for a document that is not open.
    Swept(Box<Checked>),
    /// With what there is in the workspace, unless the sweep was cut short.
    SweepEnded(Option<Inventory>),
}

pub(super) struct Inventory {
    units: HashSet<PathBuf>,
    /// Whether there was too much to look at.
    pub is_partial: bool,
}

/// Set when the texts that some work is about have changed, which ends that work.
#[derive(Clone, Default)]
struct Staleness(Arc<AtomicBool>);

impl Staleness {
    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a checking thread works with.
struct Shift<'a> {
    options: &'a Options,
    snapshot: Snapshot,
    staleness: Staleness,
    inputs: &'a Sender<Input>,
}

impl Shift<'_> {
    fn tell(&self, progress: Progress) {
        _ = self.inputs.send(Input::Progress(progress));
    }
}

/// A checking thread. It lasts, since an allocator keeps freed memory for each thread that it has seen at once.
struct Worker<W>(Sender<(Snapshot, Staleness, W)>);

impl<W: Send + 'static> Worker<W> {
    fn new(options: Options, inputs: Sender<Input>, work: fn(Shift<'_>, W)) -> Self {
        let (send, orders) = mpsc::channel();
        let serve = move || {
            for (snapshot, staleness, order) in orders {
                work(Shift { options: &options, snapshot, staleness, inputs: &inputs }, order);
            }
        };
        _ = std::thread::Builder::new().stack_size(8 << 20).spawn(serve);
        Self(send)
    }
}

pub(super) struct Workers {
    open: Worker<Vec<checks::Due>>,
    background: Worker<sweep::Order>,
}

impl Workers {
    pub fn new(options: &Options, inputs: &Sender<Input>) -> Self {
        // The other cores are left to the open documents, and to the editor.
        let modest = Options { jobs: Some(std::num::NonZeroUsize::MIN), ..options.clone() };
        Self {
            open: Worker::new(options.clone(), inputs.clone(), checks::round),
            background: Worker::new(modest, inputs.clone(), sweep::sweep),
        }
    }

    /// Starts the work that is due, on the threads that are free.
    pub fn start(&self, results: &mut Results, workspace: &mut Workspace) {
        if let Some((staleness, due)) = results.start_round() {
            _ = self.open.0.send((workspace.snapshot(), staleness, due));
        }
        if let Some((staleness, order)) = results.start_sweep() {
            _ = self.background.0.send((workspace.snapshot(), staleness, order));
        }
    }
}
