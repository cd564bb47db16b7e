//! Work on several threads, with the results in a fixed order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::xml::SpareThreads;

/// As much as the main thread has on most systems. Schemas are walked recursively, within their limits.
const STACK_SIZE: usize = 8 << 20;

/// Runs `work` on each item with up to `jobs` threads, and gives the results to `take` in the order of the items
/// until it breaks off. Threads that have no item left are counted in `spare`.
pub(super) fn for_each_in_order<I: Sync, R: Send>(
    items: &[I],
    jobs: usize,
    spare: &SpareThreads,
    work: impl Fn(&I) -> R + Sync,
    mut take: impl FnMut(R) -> ControlFlow<()>,
) {
    let workers = jobs.min(items.len()).max(1);
    spare.add(jobs - workers);
    let next = AtomicUsize::new(0);
    let claim = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        items.get(index).map(|item| (index, work(item)))
    };
    std::thread::scope(|scope| {
        let (send, results) = mpsc::channel();
        for send in vec![send; workers - 1] {
            // Where the system gives no more threads, those that run do all the work.
            _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
                while claim().is_some_and(|result| send.send(result).is_ok()) {}
                spare.add(1);
            });
        }
        // This thread works too, and hands on what is ready between its own items.
        let own = std::iter::from_fn(claim).flat_map(|result| std::iter::once(result).chain(results.try_iter()));
        let others = std::iter::once_with(|| spare.add(1)).flat_map(|()| results.iter());
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in own.chain(others) {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                due += 1;
                if take(result).is_break() {
                    return;
                }
            }
        }
    });
}
