//! A document that has been read as far as its root element.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use super::batch::Batch;
use super::event::{Event, StartTag};
use super::prolog::Prolog;
use super::reader::{ReadOptions, Reader};
use super::slips::{Nesting, Repairs};
use crate::diagnostic::Finding;
use crate::source::Sources;

/// After this many batches a file is long enough to repay a second thread.
const BATCHES_BEFORE_THREAD: usize = 8;
/// How far the scanning thread may run ahead.
const BATCHES_IN_FLIGHT: usize = 16;
/// Used batches go back to it so many at a time, since waking it costs the validating thread a system call.
const BATCHES_RETURNED: usize = BATCHES_IN_FLIGHT / 2;

/// How many of the threads that `--jobs` allows have nothing to do.
#[derive(Debug, Default)]
pub(crate) struct SpareThreads(AtomicUsize);

impl SpareThreads {
    pub fn add(&self, count: usize) {
        self.0.fetch_add(count, Ordering::Relaxed);
    }

    fn take(&self) -> bool {
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |count| count.checked_sub(1)).is_ok()
    }
}

pub(crate) struct Document {
    path: Arc<Path>,
    reader: Reader,
    /// Batches that have been read but not handed out. The first starts with the root's tag.
    ahead: VecDeque<Batch>,
    spare_threads: Option<Arc<SpareThreads>>,
}

impl Document {
    /// Reads up to the root's start tag, or says why there is none. Each finding names its file.
    ///
    /// The reading ends at a slip in the markup, unless that is in the root's start tag, which tells what the file is.
    pub fn open(sources: &Sources, path: Arc<Path>, options: ReadOptions) -> Result<Self, Vec<Finding>> {
        Self::open_repaired(sources, path, options, None)
    }

    /// [`open`](Self::open), with the repairs that an earlier reading has called for.
    pub fn open_repaired(
        sources: &Sources,
        path: Arc<Path>,
        options: ReadOptions,
        repairs: Option<Arc<Repairs>>,
    ) -> Result<Self, Vec<Finding>> {
        let is_first = repairs.is_none();
        let opened = Self::read_root(sources, &path, options, repairs).or_else(|(faults, slip)| {
            let Some(from) = slip.filter(|_| is_first) else { return Err(faults) };
            let repairs = Repairs::find(sources, &path, from, &Nesting::default());
            let mut document = Self::read_root(sources, &path, options, Some(repairs.into())).map_err(|_| faults)?;
            // Who knows the schema can find better repairs.
            document.ahead[0].slip = slip;
            Ok(document)
        });
        let in_file = |fault: Finding| if fault.file.is_some() { fault } else { fault.in_file(&path) };
        opened.map_err(|faults| faults.into_iter().map(in_file).collect())
    }

    /// [`open`](Self::open) for a file that is known to have a slip, which is read once more to get past that.
    pub fn open_past_slips(sources: &Sources, path: Arc<Path>, options: ReadOptions) -> Result<Self, Vec<Finding>> {
        let mut slip = None;
        Self::open(sources, path.clone(), options)?.for_each_batch(|batch| slip = slip.or(batch.slip));
        let repairs = slip.map(|from| Repairs::find(sources, &path, from, &Nesting::default()).into());
        Self::open_repaired(sources, path, options, repairs)
    }

    /// The error has the faults, and [`Batch::slip`].
    fn read_root(
        sources: &Sources,
        path: &Arc<Path>,
        options: ReadOptions,
        repairs: Option<Arc<Repairs>>,
    ) -> Result<Self, (Vec<Finding>, Option<u64>)> {
        let (mut faults, mut directives, mut batch) = (Vec::new(), Vec::new(), Batch::default());
        if let Some(mut reader) = Reader::open(sources, path.clone(), options, &mut faults) {
            reader.follow(repairs);
            while !reader.is_done() {
                reader.fill(&mut batch);
                faults.append(&mut batch.faults);
                directives.append(&mut batch.directives);
                if !batch.tokens.is_empty() {
                    (batch.faults, batch.directives) = (faults, directives);
                    let (path, ahead) = (path.clone(), VecDeque::from([batch]));
                    return Ok(Self { path, reader, ahead, spare_threads: None });
                }
            }
        }
        Err((faults, batch.slip))
    }

    /// Whether the root has been reached only by a guess. Such a file is broken, whatever it is.
    pub fn is_root_repaired(&self) -> bool {
        let end = self.root().span().end;
        self.ahead[0].faults.iter().any(|fault| fault.is_slip && fault.span.is_some_and(|span| span.start < end))
    }

    /// Lets a long document be scanned on a second thread, whenever one is free.
    pub fn with_spare_threads(self, spare: Arc<SpareThreads>) -> Self {
        Self { spare_threads: Some(spare), ..self }
    }

    pub fn path(&self) -> &Arc<Path> {
        &self.path
    }

    pub fn prolog(&self) -> &Prolog {
        self.reader.prolog()
    }

    pub fn root(&self) -> StartTag<'_> {
        match self.ahead[0].events().next() {
            Some(Event::Start(root)) => root,
            _ => unreachable!("nothing before the root is an event"),
        }
    }

    /// The first answer that `look` gives for the events from the root's start tag on. All that it sees stays in
    /// memory and is handed out again later, so it should answer soon.
    pub fn look_ahead<T>(&mut self, mut look: impl FnMut(Event<'_>) -> Option<T>) -> Option<T> {
        for index in 0.. {
            if index == self.ahead.len() {
                if self.reader.is_done() {
                    break;
                }
                let mut batch = Batch::default();
                self.reader.fill(&mut batch);
                self.ahead.push_back(batch);
            }
            if let Some(answer) = self.ahead[index].events().find_map(&mut look) {
                return Some(answer);
            }
        }
        None
    }

    /// Hands out the whole document, from the root's start tag on.
    pub fn for_each_batch(mut self, mut visit: impl FnMut(&mut Batch)) {
        let mut batch = Batch::default();
        while let Some(next) = self.ahead.pop_front() {
            batch = next;
            visit(&mut batch);
        }
        for count in 0.. {
            if self.reader.is_done() {
                return;
            }
            if count >= BATCHES_BEFORE_THREAD
                && let Some(spare) = self.spare_threads.as_ref().filter(|spare| spare.take())
            {
                scan_on_second_thread(&mut self.reader, &mut visit);
                spare.add(1);
                self.spare_threads = None;
            } else {
                self.reader.fill(&mut batch);
                visit(&mut batch);
            }
        }
    }
}

/// Reads to the end of the document, unless the system has no thread to give.
fn scan_on_second_thread(reader: &mut Reader, visit: &mut dyn FnMut(&mut Batch)) {
    std::thread::scope(|scope| {
        let (send_full, full) = mpsc::channel();
        let (send_empty, empty) = mpsc::channel();
        let scan = move || {
            let new = std::iter::repeat_with(Batch::default).take(BATCHES_IN_FLIGHT);
            for mut batch in new.chain(empty.into_iter().flatten()) {
                reader.fill(&mut batch);
                if send_full.send(batch).is_err() || reader.is_done() {
                    break;
                }
            }
        };
        if std::thread::Builder::new().spawn_scoped(scope, scan).is_ok() {
            let mut used = Vec::new();
            for mut batch in full {
                visit(&mut batch);
                used.push(batch);
                if used.len() == BATCHES_RETURNED {
                    // The scanner hangs up once it has read the last batch.
                    _ = send_empty.send(std::mem::take(&mut used));
                }
            }
        }
    });
}
