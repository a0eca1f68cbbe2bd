//! Work on all cores, with the results in order.

#[cfg(feature = "rayon")]
pub fn threads() -> usize {
    rayon::current_num_threads()
}

#[cfg(feature = "rayon")]
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    use rayon::prelude::*;
    items.par_iter().map(&work).collect()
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
