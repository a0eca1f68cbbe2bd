//! Goes through the laws of a domain, on all cores where that is possible.

use std::sync::Arc;

use super::session::{Agenda, Effort, Session};
use super::{LawOutcome, LawReport, Laws, Remake, Subject};
use super::{chains, meaning, operators, ordering, provided, search};
use crate::support::watchdog::{self, Hang};
use crate::support::{parallel, text};

impl<A: Subject, C: Subject> Laws<A, C> {
    pub(crate) fn run_with(&self, effort: Effort) -> LawReport {
        let agenda = self.agenda(1);
        self.report(self.work(effort, &agenda).outcomes.into_inner(), effort)
    }

    /// A hang has to be traced to its call, and a panic belongs to the first law that meets it. So after
    /// either, the laws are gone through again, in order and with each call watched.
    pub(super) fn run_remade(&self, remake: &Remake<A, C>) -> Result<LawReport, Hang> {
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
        let session = Session { effort, demands, progress, agenda, passed, outcomes, panics };
        let groups = [ordering::laws, meaning::laws, operators::laws, chains::laws, provided::laws];
        search::decide(self, &session, groups.iter().flat_map(|group| group(self)));
        self.transfer.iter().for_each(|transfer| transfer(&session));
        session
    }

    fn report(&self, mut outcomes: Vec<(usize, LawOutcome)>, effort: Effort) -> LawReport {
        outcomes.sort_by_key(|&(number, _)| number);
        let laws = Vec::from_iter(outcomes.into_iter().map(|(_, outcome)| outcome));
        for (name, _) in &self.settings.demands {
            if !laws.iter().any(|law| law.law == *name || law.title() == *name) {
                let hint = text::suggestion(name, laws.iter().map(|law| law.law.as_str()));
                panic!("`{}` has no law `{name}` among those of the parts given{hint}", self.name);
            }
        }
        LawReport { laws, seed: effort.seed }
    }
}
