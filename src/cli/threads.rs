//! The threads of a command. The doc comment of a flag is its text in `--help`.

use clap::Args;
use rayon::prelude::*;

use crate::syntax::Diagnostic;

#[derive(Args)]
pub struct Threads {
    /// How many threads to use [default: one for each core, or one for `check` with an outside analyzer]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Threads {
    /// Without `--jobs` or a default, there is one for each core.
    pub fn start(&self, default: Option<u16>) -> Result<rayon::ThreadPool, Diagnostic> {
        let jobs = self.jobs.or(default).map_or(0, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
        pool.map_err(|error| Diagnostic::new(format!("cannot start threads: {error}")))
    }
}

/// Hands the result for each file to `take` as soon as those before it have been. An error there ends the work.
pub fn stream<T: Sync, R: Send, E>(
    pool: &rayon::ThreadPool,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(&T, R) -> Result<(), E>,
) -> Result<(), E> {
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
                super::progress::count_of(next, items.len(), "files");
            }
        }
        Ok(())
    })
}
