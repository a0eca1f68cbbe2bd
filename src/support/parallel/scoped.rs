//! The workers are threads that last for one call.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{panic, thread};

pub fn threads() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

pub fn each(jobs: usize, job: &(dyn Fn(usize) + Sync)) {
    let taken = AtomicUsize::new(0);
    let next = || Some(taken.fetch_add(1, Relaxed)).filter(|&it| it < jobs);
    let worker = || std::iter::from_fn(next).for_each(job);
    thread::scope(|scope| {
        for worker in Vec::from_iter((0..threads().min(jobs)).map(|_| scope.spawn(worker))) {
            worker.join().unwrap_or_else(|it| panic::resume_unwind(it));
        }
    });
}
