//! Random straight-line programs of a user's operators, run on elements and on values side by side.
//!
//! They reach the elements that only operations make. Every value comes from a real run, so a domain that remembers
//! where its elements came from, as affine forms do, is judged fairly when a variable is used twice.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::operator::{Operator, admits, contains};
use super::sort::AnySort;
use crate::laws::choices::Choices;
use crate::laws::erased::Erased;
use crate::laws::law::Trial;
use crate::laws::supply::Supply;
use crate::support::{guard, watchdog};

const MOST_STEPS: usize = 8;
/// Each program is run this many times, on different members of its inputs.
const RUNS: usize = 24;

struct Variable<'a> {
    sort: &'a AnySort,
    element: Erased,
    /// Its value in each run. A run in which an operator had no result has none from there on.
    values: Vec<Option<Erased>>,
    /// The operator that has made it, and the operands. An input has none.
    definition: Option<(&'a Operator, Vec<usize>)>,
}

struct Chain<'a> {
    supplies: &'a [Supply<'a, Erased, Erased>],
    variables: Vec<Variable<'a>>,
}

/// Each step is checked as it is made. A program with one step only repeats what `sound` does, and is no test.
pub fn trial(
    operators: &[&Operator],
    supplies: &[Supply<'_, Erased, Erased>],
    choices: &mut Choices,
) -> Option<Trial> {
    let (mut chain, mut held) = (Chain { supplies, variables: Vec::new() }, 0);
    for step in 0..MOST_STEPS {
        if step > 0 && choices.below(8) == 0 {
            break;
        }
        match chain.step(choices.pick(operators), choices) {
            Some(Trial::Held) => held += 1,
            Some(Trial::Skipped | Trial::Trivial) | None => {}
            failed => return failed,
        }
    }
    (held > 1).then_some(Trial::Held)
}

impl<'a> Chain<'a> {
    /// Mostly a late variable of the sort, and otherwise a new input.
    fn operand(&mut self, sort: &'a AnySort, choices: &mut Choices) -> Option<usize> {
        let fits = |&at: &usize| std::ptr::eq(self.variables[at].sort, sort);
        let known = Vec::from_iter((0..self.variables.len()).rev().filter(fits));
        if !known.is_empty() && !choices.once_in(3) {
            return Some(known[choices.below(known.len()).min(choices.below(known.len()))]);
        }
        let supply = self.supplies.iter().find(|it| std::ptr::eq(it.domain, sort))?;
        let (sample, mixer) = (supply.draw(None, choices)?, choices.below(1 << 16) as u64);
        let members = sample.members(sort);
        // Half of the runs take one of the last two members, which are the ends.
        let value = |run: u64| {
            let noise = (mixer << 8 | run).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let noise = ((noise ^ noise >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
            let among = if run.is_multiple_of(2) { members.len().min(2) } else { members.len() };
            members.iter().nth_back(noise.checked_rem(among)?).cloned()
        };
        let (element, values) = (sample.element.clone(), (0..RUNS as u64).map(value).collect());
        self.variables.push(Variable { sort, element, values, definition: None });
        Some(self.variables.len() - 1)
    }

    fn step(&mut self, operator: &'a Operator, choices: &mut Choices) -> Option<Trial> {
        let operands = operator.operands.iter().map(|sort| self.operand(sort, choices));
        let used = operands.collect::<Option<Vec<_>>>()?;
        let operands = Vec::from_iter(used.iter().map(|&at| &self.variables[at]));
        let pending = || {
            let (listing, names) = self.listing(&used, None);
            format!("this program:{listing}\n    and then `{}`", operator.text(&names))
        };
        watchdog::announce_one(|| format!("chain: {}", pending()));
        let in_run = |run: usize| {
            let values = operands.iter().map(|it| {
                it.values[run].as_ref().filter(|x| it.definition.is_none() || admits(it.sort, x))
            });
            (operator.concrete)(&values.collect::<Option<Vec<_>>>()?)
        };
        let made = guard::catch(|| {
            let values = Vec::from_iter((0..RUNS).map(in_run));
            // Where no run gets through, the element may be one that no analysis would go on with.
            values.iter().flatten().next()?;
            let element = (operator.apply)(&Vec::from_iter(operands.iter().map(|it| &it.element)));
            let is_lost = |it: &Erased| !contains(&operator.result, &element, it);
            let lost = values.iter().position(|it| it.as_ref().is_some_and(is_lost));
            Some((element, values, lost))
        });
        let (element, values, lost) = match made {
            Ok(made) => made?,
            Err(panic) => return Some(Trial::Panicked(panic, pending())),
        };
        let (sort, definition) = (Rc::as_ref(&operator.result), Some((operator, used)));
        self.variables.push(Variable { sort, element, values, definition });
        Some(Trial::of(lost.is_none(), || {
            let (listing, _) = self.listing(&[self.variables.len() - 1], lost);
            format!("this program, whose last element leaves out its value:{listing}")
        }))
    }

    /// A line for each variable that these depend on, with its value in a run. Also gives their own names there.
    fn listing(&self, wanted: &[usize], run: Option<usize>) -> (String, Vec<String>) {
        let mut needed = BTreeSet::from_iter(wanted.iter().copied());
        for (at, variable) in self.variables.iter().enumerate().rev() {
            if let Some((_, operands)) =
                variable.definition.as_ref().filter(|_| needed.contains(&at))
            {
                needed.extend(operands);
            }
        }
        let name = |at: &usize| format!("v{}", needed.range(..at).count());
        let names = |variables: &[usize]| Vec::from_iter(variables.iter().map(name));
        let line = |at: &usize| {
            let Variable { sort, element, values, definition } = &self.variables[*at];
            let definition =
                definition.as_ref().map_or("input".into(), |(op, it)| op.text(&names(it)));
            let value = run.and_then(|run| values[run].as_ref());
            let value = value.map(|it| format!(", and the value is {it:?}")).unwrap_or_default();
            format!("\n    {} = {definition} is {}{value}", name(at), sort.text(element))
        };
        (needed.iter().map(line).collect(), names(wanted))
    }
}
