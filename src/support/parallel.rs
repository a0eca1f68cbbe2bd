//! Work on all cores, with the results in order.

#[cfg(feature = "rayon")]
pub fn threads() -> usize {
    rayon::current_num_threads()
}

#[cfg(feature = "rayon")]
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    use rayon::prelude::*;
    // One item may be most of the work, so an idle thread must be able to take any other.
    items.par_iter().with_max_len(1).map(&work).collect()
}

/// Hands each result to `take` as soon as those before it have been. An error there ends the work.
#[cfg(feature = "cli")]
pub fn stream<T: Sync, R: Send, E>(
    pool: &rayon::ThreadPool,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(&T, R) -> Result<(), E>,
) -> Result<(), E> {
    use rayon::prelude::*;
    let ((sender, results), work) = (std::sync::mpsc::channel(), &work);
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let items = items.iter().enumerate().par_bridge();
            items.try_for_each(|(at, item)| sender.send((at, work(item))).ok());
        });
        let (mut early, mut next) = (std::collections::BTreeMap::new(), 0);
        for (at, result) in results {
            early.insert(at, result);
            while let Some(result) = early.remove(&next) {
                take(&items[next], result)?;
                next += 1;
            }
        }
        Ok(())
    })
}

#[cfg(not(feature = "rayon"))]
pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[cfg(not(feature = "rayon"))]
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let queue = std::sync::Mutex::new(items.iter().enumerate());
    let next = || queue.lock().expect("nothing panics under this lock").next();
    let worker = || Vec::from_iter(std::iter::from_fn(next).map(|(at, item)| (at, work(item))));
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        for thread in Vec::from_iter((0..threads().min(items.len())).map(|_| scope.spawn(worker))) {
            results.extend(thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
        }
    });
    results.sort_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
