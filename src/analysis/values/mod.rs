//! The analysis of integer values, for any [`StateDomain`](crate::domain::StateDomain).
//!
//! A domain sees only the integer variables of one function. This module lifts it to frames that may
//! hold other values, to frames by path, and to a copy of each function for each calling context.

mod alpha;
mod answer;
mod book;
mod calls;
mod conditions;
mod contexts;
mod equations;
mod forgetting;
mod frame;
mod invariant;
#[cfg(feature = "render")]
mod parts;
mod paths;
mod pointwise;
mod solution;
mod state;
mod transfer;
mod written;

use std::rc::Rc;

pub use answer::{Unstable, ValueAnswer};
pub use book::Book;
pub use conditions::Conditions;
pub use contexts::Sensitivity;
pub use invariant::Invariant;
pub use pointwise::Pointwise;
pub use solution::{Arrival, Crossing, Solution};
pub use state::Domain;
pub use transfer::{Transfer, TransferRules};

use self::answer::ContextAnswer;
use self::contexts::Contexts;
use self::equations::{Equations, Settings};
use self::forgetting::Forgetting;
use self::paths::Paths;
use super::notation::Unknowns;
use super::options::Spelling::{Numbered, Word};
use super::solving::{Equations as _, SOLVER};
use super::{Analyzer, Answer, Choice, Choices, NoAnswer, RULES, Task};
use crate::ir::{FunctionId, Op};
use crate::lattice::JoinSemilattice;
use crate::solver;
use crate::syntax::Language;

pub const BRANCHES: Choice<bool> = Choice {
    key: "branches",
    values: &[Word("on", true), Word("off", false)],
    about: "refine the state by tests and `assert`",
};
pub const WIDEN: Choice<Widening> = Choice {
    key: "widen",
    values: &[
        Word("thresholds", Widening::Thresholds),
        Word("plain", Widening::Plain),
        Word("simple", Widening::Simple),
        Word("late", Widening::Late),
        Word("none", Widening::None),
    ],
    about: "∇ to the program's literals, ∇ to infinity, ω everywhere, the first only after 100 joins, or joins alone",
};
const NARROW: Choice<usize> = Choice {
    key: "narrow",
    values: &[Word("5", 5), Numbered("", |passes| passes)],
    about: "the most descending passes",
};
pub const CONTEXT: Choice<Sensitivity> = Choice {
    key: "context",
    values: &[
        Word("call1", Sensitivity::CallStrings(1)),
        Numbered("call", Sensitivity::CallStrings),
        Word("none", Sensitivity::CallStrings(0)),
        Word("intra", Sensitivity::Intraprocedural),
        Word("functional", Sensitivity::Functional),
        Word("small", Sensitivity::SmallAssumptions),
        Word("large", Sensitivity::Functional),
    ],
    about: "which calls of a function are kept apart",
};
pub const PATHS: Choice<bool> = Choice {
    key: "paths",
    values: &[Word("off", false), Word("on", true)],
    about: "keep states apart by the outcomes of the last three `if`s",
};

#[derive(Clone, Copy, PartialEq)]
pub enum Widening {
    /// ∇ to the program's literals.
    Thresholds,
    /// ∇ to infinity.
    Plain,
    /// ω at every node.
    Simple,
    /// With thresholds, but only after many joins.
    Late,
    /// Joins alone, which may never end.
    None,
}

#[derive(Clone, Copy)]
pub struct Values {
    pub domain: &'static Domain,
    /// Without this, `rules=book` only changes the defaults of the options.
    pub book: Option<Book>,
    pub is_relational: bool,
    pub languages: &'static [Language],
}

impl Analyzer for Values {
    fn choices(&self) -> Choices {
        match self.languages {
            [Language::C] => &[&BRANCHES, &WIDEN, &NARROW, &CONTEXT, &PATHS, &SOLVER],
            _ => &[&BRANCHES, &WIDEN, &NARROW, &CONTEXT, &PATHS, &SOLVER, &RULES],
        }
    }

    fn unknowns(&self) -> Unknowns {
        Unknowns::forward(self.book.map_or("A", |it| it.initials))
    }

    fn languages(&self) -> &'static [Language] {
        self.languages
    }

    fn is_relational(&self) -> bool {
        self.is_relational
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let book = self.book.filter(|_| task.options.is_book());
        let domain = book.map_or(self.domain, |it| it.domain);
        analyze(domain, task, book, task.options.get(&PATHS)).map(Answer::Values)
    }
}

fn sensitivity(task: Task<'_>) -> Sensitivity {
    match task.options.get_or_book(&CONTEXT, Sensitivity::CallStrings(0)) {
        Sensitivity::Intraprocedural => Sensitivity::Intraprocedural,
        // Each valid path is a context of its own already.
        _ if task.options.get(&SOLVER).is_none() => Sensitivity::CallStrings(0),
        chosen @ (Sensitivity::CallStrings(_)
        | Sensitivity::Functional
        | Sensitivity::SmallAssumptions) => chosen,
    }
}

pub fn analyze(
    domain: &'static Domain,
    task: Task<'_>,
    book: Option<Book>,
    paths: bool,
) -> Result<ValueAnswer, NoAnswer> {
    let Task { program, options, range, .. } = task;
    let tests = options.get_or_book(&BRANCHES, false);
    let rules = TransferRules {
        assertions: tests || book.is_some_and(|it| it.has_assertions),
        literals_are_signs: book.is_some_and(|it| it.literals_are_signs),
        tests,
    };
    let (effects, function) = (task.effects(), FunctionId::new(0));
    let transfer = Transfer { program, effects, range, rules, function };
    let widening = options.get(&WIDEN);
    let thresholds = if widening == Widening::Plain { Vec::new() } else { program.literals() };
    let (rounding, is_fixpoint) =
        (widening == Widening::Simple, task.options.get(&SOLVER).is_some());
    let delay = match widening {
        Widening::Thresholds | Widening::Plain | Widening::Simple => Some(0),
        Widening::Late => Some(100),
        Widening::None => None,
    };
    let is_finite = book.is_some_and(|it| it.is_finite);
    let mut settings =
        Settings { domain, thresholds, delay, is_finite, rounding, paths, exits: !is_fixpoint };

    // Which summary a call needs depends on the solution, so linking and solving take turns.
    let (mut contexts, mut facts) =
        (Contexts::new(program, sensitivity(task), options.is_book()), Vec::new());
    let reached = loop {
        let (changed, reached) = contexts.link(transfer, &facts);
        if !changed && !facts.is_empty() {
            break reached;
        }
        facts.resize(contexts.unknowns, Paths::bottom());
        task.solve(&Equations::new(transfer, &contexts, &settings), &mut facts)?;
    };

    let passes = if is_fixpoint { options.get(&NARROW) } else { 0 };
    settings.rounding &= passes == 0;
    let equations = Equations::new(transfer, &contexts, &settings);
    let settled =
        solver::descend(&equations, &mut facts, passes, &mut task.recorder(&equations, true));
    // Whether a value wraps depends on the state, so a default of that is not monotone in every domain.
    let is_monotone = domain.is_monotone && !program.rules().has_machine_types;
    let unstable =
        (is_monotone && is_fixpoint && !settled).then(|| solver::unstable(&equations, &facts));
    let unstable = unstable.flatten().map(|(unknown, recomputed)| Unstable {
        point: program.nodes[contexts.locate(unknown).1].point,
        answer: equations.show(&task.notation(), unknown, &facts[unknown]),
        recomputed: equations.show(&task.notation(), unknown, &recomputed),
    });

    let end =
        |root: usize| contexts.unknown(root, program.functions[contexts.all[root].function].exit);
    let ends_open = (0..contexts.roots).map(|root| facts[end(root)].file().open).collect();
    let last = program.main().map(|main| &program.functions[main]).filter(|main| {
        task.keeps_solution
            && main.declarations.is_none()
            && program.nodes[main.exit].point.is_none()
    });
    let at_end = last.map(|main| {
        Invariant::new(facts[end(0)].clone(), &mut Forgetting::new(domain, main)).into()
    });
    let solution = task.keeps_solution.then(|| {
        let states = reached.iter().map(|&context| {
            let nodes = program.functions[contexts.all[context].function].nodes();
            nodes.map(|node| facts[contexts.unknown(context, node)].clone()).collect()
        });
        Solution {
            states: states.collect(),
            thresholds: settings.thresholds.clone(),
            rounding,
            rules,
        }
    });
    let mut numbers = vec![0; contexts.all.len()];
    reached.iter().enumerate().for_each(|(number, &context)| numbers[context] = number);
    let answers = reached.iter().map(|&context| {
        let copy = &contexts.all[context];
        let mut forgetting = Forgetting::new(domain, &program.functions[copy.function]);
        let sides = program.points_of(copy.function).map(|point| {
            let point = &program.points[point];
            let exit = equations.after(context, point.last, &facts);
            let entry = std::mem::replace(
                &mut facts[contexts.unknown(context, point.first)],
                Paths::bottom(),
            );
            [entry, exit].map(|fact| Invariant::new(fact, &mut forgetting))
        });
        let links = copy.links.iter().filter_map(|(&node, targets)| {
            let Op::Call(call) = &program.nodes[node].op else { return None };
            Some((call.site, targets.iter().map(|&target| numbers[target]).collect()))
        });
        ContextAnswer::new(program, copy.function, contexts.label(context), sides, links.collect())
    });
    let effects = Rc::clone(task.effects());
    let mut answer =
        ValueAnswer::new(program, answers.collect(), domain, effects, ends_open, unstable);
    task.spend(|| answer.cost_of_runs())?;
    (answer.solution, answer.end) = (solution, at_end);
    Ok(answer)
}
