//! Work on several threads, with the results in a fixed order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};

use crate::xml::SpareThreads;

/// As much as the main thread has on most systems. Schemas are walked recursively, within their limits.
const STACK_SIZE: usize = 8 << 20;
/// No new item is started while the results that wait for their turn weigh more than this.
const BACKLOG_LIMIT: usize = 20_000;

/// Runs `work` on each item with up to `jobs` threads, and gives the results to `take` in the order of the items
/// until it breaks off. Threads that have no item left are counted in `spare`.
pub(crate) fn for_each_in_order<I: Sync, R: Send>(
    items: &[I],
    jobs: usize,
    spare: &SpareThreads,
    work: impl Fn(&I) -> R + Sync,
    take: impl FnMut(R) -> ControlFlow<()>,
) {
    for_each_weighed(items, jobs, spare, work, |_| 0, take);
}

/// [`for_each_in_order`] for results that may be large, and must not pile up behind a slow item or a slow `take`.
pub(super) fn for_each_weighed<I: Sync, R: Send>(
    items: &[I],
    jobs: usize,
    spare: &SpareThreads,
    work: impl Fn(&I) -> R + Sync,
    weigh: impl Fn(&R) -> usize + Sync,
    mut take: impl FnMut(R) -> ControlFlow<()>,
) {
    let workers = jobs.min(items.len()).max(1);
    spare.add(jobs - workers);
    let (next, backlog) = (AtomicUsize::new(0), Backlog::default());
    let claim = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let result = work(items.get(index)?);
        let weight = weigh(&result);
        backlog.add(weight);
        Some((index, (result, weight)))
    };
    std::thread::scope(|scope| {
        let _closing = Closing(&backlog);
        let (send, results) = mpsc::channel();
        for send in vec![send; workers - 1] {
            let (claim, backlog) = (&claim, &backlog);
            // Where the system gives no more threads, those that run do all the work.
            _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
                let _closing = Closing(backlog);
                while claim().is_some_and(|result| send.send(result).is_ok()) {
                    backlog.wait_for_room();
                }
                spare.add(1);
            });
        }
        // This thread works too, and hands on what is ready between its own items.
        let (mut waiting, mut due, mut is_working) = (BTreeMap::new(), 0, true);
        while due < items.len() {
            let mut result = results.try_recv().ok();
            if result.is_none() && is_working && backlog.has_room() {
                result = claim();
                is_working = result.is_some();
                spare.add(usize::from(!is_working));
            }
            let Some((index, result)) = result.or_else(|| results.recv().ok()) else { return };
            waiting.insert(index, result);
            while let Some((result, weight)) = waiting.remove(&due) {
                due += 1;
                if take(result).is_break() {
                    return;
                }
                backlog.remove(weight);
            }
        }
    });
}

/// The weight of the results that have not been handed on, or `None` once nobody is to wait for it any more.
struct Backlog {
    weight: Mutex<Option<usize>>,
    lightened: Condvar,
}

impl Default for Backlog {
    fn default() -> Self {
        Self { weight: Mutex::new(Some(0)), lightened: Condvar::new() }
    }
}

impl Backlog {
    fn lock(&self) -> std::sync::MutexGuard<'_, Option<usize>> {
        self.weight.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, weight: usize) {
        self.lock().iter_mut().for_each(|total| *total += weight);
    }

    fn remove(&self, weight: usize) {
        if weight > 0 {
            self.lock().iter_mut().for_each(|total| *total -= weight);
            self.lightened.notify_all();
        }
    }

    fn has_room(&self) -> bool {
        self.lock().is_none_or(|total| total <= BACKLOG_LIMIT)
    }

    fn wait_for_room(&self) {
        drop(self.lightened.wait_while(self.lock(), |total| total.is_some_and(|total| total > BACKLOG_LIMIT)));
    }
}

/// Lets all waiting threads go when a thread leaves, also by a panic. It leaves only when no item is left to start, or
/// when the run is over.
struct Closing<'b>(&'b Backlog);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        *self.0.lock() = None;
        self.0.lightened.notify_all();
    }
}
