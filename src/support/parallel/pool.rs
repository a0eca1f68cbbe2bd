//! The workers are those of the current rayon pool.

use rayon::prelude::*;

pub fn threads() -> usize {
    rayon::current_num_threads()
}

pub fn each(jobs: usize, job: &(dyn Fn(usize) + Sync)) {
    // One job may be most of the work, so an idle thread must be able to take any other.
    (0..jobs).into_par_iter().with_max_len(1).for_each(job);
}
