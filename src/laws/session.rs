//! One check of all the laws of a domain, and how threads share its laws and its time.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::LawOutcome;

#[derive(Clone, Copy)]
pub struct Effort {
    pub seed: u64,
    pub samples: u32,
}

impl Effort {
    /// Operators of mixed types have few laws, and each has more to cover than those of a lattice do.
    pub const FOR_SORTS: u32 = 2000;
}

impl Default for Effort {
    fn default() -> Effort {
        Effort { seed: 0, samples: 500 }
    }
}

pub type Progress = Arc<dyn Fn(&LawOutcome) + Send + Sync>;

/// The laws of one check, which are known by their order.
pub struct Agenda {
    /// The first that no thread has taken.
    next: AtomicUsize,
    laws: usize,
    threads: usize,
    deadline: Option<Instant>,
}

impl Agenda {
    pub fn new(laws: usize, threads: usize, budget: Option<Duration>) -> Agenda {
        let deadline = budget.and_then(|it| Instant::now().checked_add(it));
        Agenda { next: AtomicUsize::new(0), laws, threads, deadline }
    }

    /// One with no law left to take, for a session that only counts them.
    pub fn finished() -> Agenda {
        Agenda { next: AtomicUsize::new(usize::MAX), ..Agenda::new(0, 1, None) }
    }
}

/// One thread's part. It goes through all the laws, and decides those that it comes to first.
pub struct Session<'a> {
    pub effort: Effort,
    /// Laws, and whether each is required.
    pub demands: &'a [(String, bool)],
    /// The name of the laws to check, if not all.
    pub only: Option<&'a str>,
    pub progress: Option<&'a Progress>,
    pub agenda: &'a Agenda,
    /// The number of laws that it has come to.
    pub passed: Cell<usize>,
    /// What it has decided, each with the number of its law.
    pub outcomes: RefCell<Vec<(usize, LawOutcome)>>,
    /// The places of the panics that have been reported.
    pub panics: RefCell<BTreeSet<String>>,
}

impl Session<'_> {
    /// Decides the next law, unless another thread has. `decide` is given the law's share of the time left.
    pub fn offer(&self, decide: impl FnOnce(Option<Duration>) -> LawOutcome) {
        let (number, Agenda { next, laws, threads, deadline }) = (self.passed.get(), self.agenda);
        self.passed.set(number + 1);
        if next.compare_exchange(number, number + 1, Relaxed, Relaxed).is_ok() {
            let turns = (laws - number).div_ceil(*threads) as u32;
            let outcome =
                decide(deadline.map(|it| it.saturating_duration_since(Instant::now()) / turns));
            self.progress.iter().for_each(|tell| tell(&outcome));
            self.outcomes.borrow_mut().push((number, outcome));
        }
    }
}
