//! How hard to look, and the check itself: it goes through the laws of a domain, on all cores where that is possible.

use std::sync::Arc;
use std::time::Duration;

use super::session::{Agenda, Effort, Session};
use super::supply::Supply;
use super::{LawOutcome, LawReport, Laws, Remake, Settings, Subject};
use super::{chains, meaning, operators, ordering, provided, search};
use crate::support::watchdog::{self, Hang};
use crate::support::{parallel, text};

/// Checking.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Chooses other random cases. The same seed always gives the same report.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.effort.seed = seed;
        self
    }

    /// Sets the number of random cases for each law. The default is 500.
    pub fn samples(mut self, samples: u32) -> Self {
        self.settings.effort.samples = samples;
        self
    }

    /// Sets how long one call of the domain may take; see [endless loops](super#endless-loops). The default
    /// is ten seconds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }

    /// Shares about this much time among the laws. One that runs out has held on fewer cases, and is not
    /// proved. If it had time for none it is untested, and so no pass. Shrinking is not cut short.
    ///
    /// ```
    /// absound::laws::values::<absound::domain::Sign>("mine")
    ///     .time_budget(std::time::Duration::from_secs(600))
    ///     .progress(|law| eprintln!("{law}"))
    ///     .assert_pass();
    /// ```
    pub fn time_budget(mut self, time_budget: Duration) -> Self {
        self.settings.time_budget = Some(time_budget);
        self
    }

    /// Is told of each law when it has been decided, on any thread. After a panic or a hang in the domain the
    /// laws are decided again, one by one.
    pub fn progress(mut self, progress: impl Fn(&LawOutcome) + Send + Sync + 'static) -> Self {
        self.settings.progress = Some(Arc::new(progress));
        self
    }

    /// Makes it a failure to refute a law that is otherwise a fact about precision. Give its id, as
    /// `join-least`, or its id and one operator, as `optimal +`.
    pub fn require(mut self, law: &str) -> Self {
        self.settings.demands.push((law.to_owned(), true));
        self
    }

    /// The opposite of [`require`](Laws::require), for a law that does not hold by design, as
    /// `antisymmetric` in a preorder. It is still tested and reported.
    pub fn waive(mut self, law: &str) -> Self {
        self.settings.demands.push((law.to_owned(), false));
        self
    }

    /// Checks only the laws with this name, which is as for [`require`](Laws::require). Each has the same cases as
    /// among the others.
    pub fn only(mut self, law: &str) -> Self {
        self.settings.only = Some(law.to_owned());
        self
    }

    /// Checks every law, and gives the outcomes. A panic in the domain refutes the first law that meets it.
    ///
    /// # Panics
    ///
    /// If a law that is named is not among those of the parts given.
    pub fn run(&self) -> LawReport {
        let mut report = self.decide();
        for law in report.laws.iter_mut().filter(|it| it.is_failure()) {
            law.test = Some(self.pasted_test(law));
        }
        report
    }

    /// For tests: [`run`](Laws::run), and then [`LawReport::assert_pass`].
    #[track_caller]
    pub fn assert_pass(&self) {
        self.run().assert_pass();
    }
}

impl<A: Subject, C: Subject> Laws<A, C> {
    pub(super) fn decide(&self) -> LawReport {
        let Settings { timeout, effort, .. } = self.settings;
        let report = match (&self.hang, &self.portable) {
            (Some(hang), _) => Err(hang.clone()),
            (None, Some(remake)) => self.run_remade(remake),
            (None, None) => Ok(watchdog::run_here(timeout, || self.run_with(effort))),
        };
        report.unwrap_or_else(|hang| LawReport::of_hang(&self.name, &hang, effort.seed))
    }

    pub(crate) fn run_with(&self, effort: Effort) -> LawReport {
        let agenda = self.agenda(1);
        self.report(self.work(effort, &agenda).outcomes.into_inner(), effort)
    }

    /// A hang has to be traced to its call, and a panic belongs to the first law that meets it. So after
    /// either, the laws are gone through again, in order and with each call watched.
    fn run_remade(&self, remake: &Remake<A, C>) -> Result<LawReport, Hang> {
        if let Some(report) = self.run_on_all_cores(remake.plain) {
            return Ok(report);
        }
        let (name, settings, watched) = (self.name.clone(), self.settings.clone(), remake.watched);
        watchdog::run(settings.timeout, move || {
            Laws { settings: settings.clone(), ..watched(&name) }.run_with(settings.effort)
        })
    }

    fn run_on_all_cores(&self, make: fn(&str) -> Self) -> Option<LawReport> {
        let (threads, effort) = (parallel::threads(), self.settings.effort);
        let shared = Arc::new((self.name.clone(), self.settings.clone(), self.agenda(threads)));
        let parts = parallel::map(&vec![shared; threads], |shared| {
            let shared = Arc::clone(shared);
            watchdog::run_cases(shared.1.timeout, move || {
                let (name, settings, agenda) = &*shared;
                let laws = Laws { settings: settings.clone(), ..make(name) };
                let Session { outcomes, panics, .. } = laws.work(effort, agenda);
                panics.into_inner().is_empty().then(|| outcomes.into_inner())
            })?
        });
        Some(self.report(parts.into_iter().collect::<Option<Vec<_>>>()?.concat(), effort))
    }

    fn agenda(&self, threads: usize) -> Agenda {
        let laws = self.work(self.settings.effort, &Agenda::finished()).passed.get();
        Agenda::new(laws, threads, self.settings.time_budget)
    }

    fn work<'a>(&'a self, effort: Effort, agenda: &'a Agenda) -> Session<'a> {
        let (demands, progress) = (&self.settings.demands[..], self.settings.progress.as_ref());
        let (passed, outcomes, panics) = Default::default();
        let only = self.settings.only.as_deref();
        let session = Session { effort, demands, only, progress, agenda, passed, outcomes, panics };
        let groups = [ordering::laws, meaning::laws, operators::laws, chains::laws, provided::laws];
        search::decide(
            &self.name,
            &Supply::new(self),
            &session,
            groups.iter().flat_map(|group| group(self)),
        );
        self.transfer.iter().for_each(|transfer| transfer(&session));
        session
    }

    fn report(&self, mut outcomes: Vec<(usize, LawOutcome)>, effort: Effort) -> LawReport {
        outcomes.sort_by_key(|&(number, _)| number);
        let laws = Vec::from_iter(outcomes.into_iter().map(|(_, outcome)| outcome));
        let Settings { demands, only, .. } = &self.settings;
        for name in demands.iter().map(|(name, _)| name).filter(|_| only.is_none()).chain(only) {
            if !laws.iter().any(|law| law.is_called(name)) {
                let hint = text::suggestion(name, laws.iter().map(|law| law.law.as_str()));
                panic!("`{}` has no law `{name}` among those of the parts given{hint}", self.name);
            }
        }
        LawReport { laws, seed: effort.seed }
    }
}
