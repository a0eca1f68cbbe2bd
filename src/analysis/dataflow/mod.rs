//! Dataflow analyses over sets of variables, expressions or definitions.
//!
//! Implement [`Dataflow`], and make an analysis of it with one of the built-in oracles
//! ([`Analysis::dataflow`]) or with a [`Monitor`] of your own ([`Analysis::monitored`]). The framework
//! supplies the solvers, and works out what pointers and calls may touch.
//!
//! ```
//! use absound::dataflow::{Dataflow, Direction, Items, Merge, Property, Set, Step};
//! use absound::{Analysis, Campaign};
//!
//! /// A variable is live if anything later mentions it.
//! struct Mentioned;
//!
//! impl Dataflow for Mentioned {
//!     const ITEMS: Items = Items::Variables;
//!     const DIRECTION: Direction = Direction::Backward;
//!     const MERGE: Merge = Merge::Union;
//!
//!     fn transfer(&self, step: &Step, set: &mut Set<'_>) {
//!         set.extend(step.reads());
//!     }
//! }
//!
//! let analysis = Analysis::dataflow("mentioned", Mentioned, Property::Live);
//! Campaign::new().programs(100).run(&[analysis]).assert_pass();
//! ```

pub(crate) mod chains;
pub(crate) mod classic;
pub(crate) mod equations;
mod monitor;
mod set;
mod step;
#[cfg(feature = "render")]
mod tables;
mod written;

use std::sync::Arc;

pub use monitor::{Event, Moment, Monitor, Slot};
pub(crate) use monitor::{MakeMonitor, Monitored};
pub use set::Set;
pub(crate) use set::{Bits, ItemIndex};
pub use step::{Scope, Step};

use self::equations::{AnyDataflow, Framework};
use super::notation::Unknowns;
use super::solving::SOLVER;
use super::{Analysis, Analyzer, Answer, Choices, Effects, NoAnswer, Options, RULES, Task};
use crate::claims::Claims;
pub use crate::claims::{Definition, Expression, Item, Items, Property};
pub use crate::ir::Variable;
use crate::ir::{Program, Side};

/// The way that facts flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry: facts are about the past.
    Forward,
    /// From the exit: facts are about the future.
    Backward,
}

/// How the sets of different paths are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// A may analysis, whose answer is the least solution.
    Union,
    /// A must analysis, whose answer is the greatest solution.
    Intersection,
}

/// A monotone framework whose facts are sets.
///
/// Facts are about one activation of a function, except that those about WHILE's globals flow into and
/// out of procedures.
///
/// # Contract
///
/// [`transfer`](Self::transfer) is monotone: a larger set never gives a smaller one.
pub trait Dataflow: Send + Sync + 'static {
    /// What the sets hold.
    const ITEMS: Items;
    /// The way that facts flow.
    const DIRECTION: Direction;
    /// How paths are combined.
    const MERGE: Merge;

    /// Takes a set across a step, in the analysis's direction.
    fn transfer(&self, step: &Step, set: &mut Set<'_>);

    /// Fills the set where flow starts in a function: at its entry going forward, or at its exit going
    /// backward. It starts empty.
    fn boundary(&self, _scope: &Scope, _set: &mut Set<'_>) {}
}

impl Analysis {
    /// A dataflow analysis whose sets are claimed to have `property`.
    ///
    /// # Panics
    ///
    /// If the property is about another kind of item.
    pub fn dataflow<D: Dataflow>(name: &str, dataflow: D, property: Property) -> Analysis {
        assert_eq!(D::ITEMS, property.items(), "{property:?} is about another kind of item");
        Analysis::new(name, Checked(Box::new(dataflow), Oracle::BuiltIn(property))).watched(true)
    }

    /// A dataflow analysis with its own oracle. Each run is watched by a fresh clone of `monitor`.
    pub fn monitored<M>(name: &str, dataflow: impl Dataflow, monitor: M) -> Analysis
    where
        M: Monitor + Clone + Send + Sync + 'static,
    {
        let make: MakeMonitor = Arc::new(move || Box::new(monitor.clone()));
        Analysis::new(name, Checked(Box::new(dataflow), Oracle::Own(make))).watched(true)
    }
}

enum Oracle {
    BuiltIn(Property),
    Own(MakeMonitor),
}

struct Checked(Box<dyn AnyDataflow>, Oracle);

impl Checked {
    fn framework<'a>(
        &'a self,
        program: &'a Program,
        options: &Options,
        effects: &Effects,
    ) -> Framework<'a> {
        let book = match self.1 {
            Oracle::BuiltIn(property) if options.is_book() && program.rules().is_typed => {
                Some(property)
            }
            Oracle::BuiltIn(_) | Oracle::Own(_) => None,
        };
        Framework::following(book, &*self.0, program, effects)
    }
}

impl Analyzer for Checked {
    fn choices(&self) -> Choices {
        match self.1 {
            Oracle::BuiltIn(_) => &[&SOLVER, &RULES],
            Oracle::Own(_) => &[&SOLVER],
        }
    }

    fn unknowns(&self) -> Unknowns {
        let initials = match self.1 {
            Oracle::BuiltIn(Property::Live) => "LV",
            Oracle::BuiltIn(Property::StronglyLive) => "SLV",
            Oracle::BuiltIn(Property::Available) => "AE",
            Oracle::BuiltIn(Property::VeryBusy) => "VB",
            Oracle::BuiltIn(Property::Reaching) => "RD",
            Oracle::BuiltIn(Property::Initialized | Property::NonNull) | Oracle::Own(_) => "A",
        };
        let is_forward = self.0.constants().1 == Direction::Forward;
        Unknowns { initials, result: if is_forward { Side::Exit } else { Side::Entry } }
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let framework = self.framework(task.program, task.options, task.effects());
        let sets = framework.sets(&framework.solve(task)?);
        Ok(match &self.1 {
            Oracle::BuiltIn(property) => Claims {
                warnings: if *property == Property::Initialized {
                    classic::unset_reads(task.program, &sets)
                } else {
                    Vec::new()
                },
                follows_book: framework.book.is_some(),
                sets: [(*property, sets)].into(),
                expressions: Arc::clone(&framework.universe.expressions),
                ..Claims::default()
            }
            .into(),
            Oracle::Own(monitor) => {
                Answer::Monitored(Monitored { sets, monitor: Arc::clone(monitor) })
            }
        })
    }
}
