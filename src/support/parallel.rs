//! Independent jobs on all cores, with results in a fixed order so that builds are reproducible.

use std::sync::Mutex;
use std::sync::PoisonError;
use std::thread;

/// More threads gain little, and each takes address space that may be limited.
const MOST_THREADS: usize = 8;
const STACK_SIZE: usize = 16 << 20;
/// Starting a thread costs about as much as a few small jobs.
const JOBS_PER_THREAD: usize = 2;

pub fn map<T: Send, R: Send>(
    jobs: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let jobs: Vec<T> = jobs.into_iter().collect();
    let wanted = (jobs.len() / JOBS_PER_THREAD).min(MOST_THREADS);
    if wanted <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let threads = thread::available_parallelism().map_or(1, |cores| cores.get().min(wanted));
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let next_job = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker =
        || std::iter::from_fn(next_job).map(|(index, job)| (index, work(job))).collect::<Vec<_>>();

    let mut results = thread::scope(|scope| {
        // A helper that cannot start only leaves more for the others.
        let spawn =
            |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, worker).ok();
        let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = worker();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
