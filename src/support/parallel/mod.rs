//! Work on all cores, with the results in order.

#[cfg_attr(feature = "rayon", path = "pool.rs")]
#[cfg_attr(not(feature = "rayon"), path = "scoped.rs")]
mod workers;

use std::sync::Mutex;

pub use workers::threads;

/// With one worker it spawns no thread, since some targets have none.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results = Vec::from_iter(items.iter().map(|_| Mutex::new(None)));
    let job = |at: usize| {
        *results[at].lock().expect("no other job has this lock") = Some(work(&items[at]))
    };
    match threads().min(items.len()) {
        0 | 1 => (0..items.len()).for_each(job),
        _ => workers::each(items.len(), &job),
    }
    let taken =
        results.into_iter().map(|it| it.into_inner().ok().flatten().expect("each job is done"));
    taken.collect()
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn results_are_in_order_and_one_job_stays_on_its_thread() {
        let numbers = Vec::from_iter(0..100);
        assert_eq!(map(&numbers, |it| it + 1), Vec::from_iter(1..101));
        assert_eq!(map(&[()], |()| thread::current().id()), [thread::current().id()]);
    }
}
