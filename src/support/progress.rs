//! What the threads of this process are working on, for the command line to show. Nothing is noted until it asks.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub static IS_WATCHED: AtomicBool = AtomicBool::new(false);
static BEGUN: AtomicUsize = AtomicUsize::new(0);
static ACTIVITIES: Mutex<Vec<(usize, String)>> = Mutex::new(Vec::new());

/// The work that is under way, the oldest first. Each has a number and a description.
pub fn activities() -> MutexGuard<'static, Vec<(usize, String)>> {
    ACTIVITIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A piece of work, which lasts until this is dropped.
#[must_use]
pub struct Activity(Option<usize>);

pub fn begin(describe: impl FnOnce() -> String) -> Activity {
    Activity(IS_WATCHED.load(Relaxed).then(|| {
        let (id, description) = (BEGUN.fetch_add(1, Relaxed), describe());
        activities().push((id, description));
        id
    }))
}

impl Drop for Activity {
    fn drop(&mut self) {
        if let Some(id) = self.0 {
            activities().retain(|it| it.0 != id);
        }
    }
}
