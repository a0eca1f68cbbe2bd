//! The oracle's own oracle: the fast interpreter against the reference one.
//!
//! The reference walks the syntax tree, so this also guards the lowering that both halves share.

use std::ops::ControlFlow;

use super::{Finding, Tally, tables};
use crate::analysis::Reason;
use crate::concrete::reference::{self, Observation};
use crate::concrete::{
    Code, Cut, Detail, Ending, Event, Fault, Limits, Listener, Machine, Memory, Observer, Replay,
    Unobserved, Witness, World,
};
use crate::explore::{Exploration, sample_witnesses};
use crate::ir::{Program, Side};
use crate::syntax::Syntax;

/// What a disagreement is reported against.
pub const NAME: &str = "interpreter";

/// What is to be said of a λ-term.
pub fn declined() -> Tally {
    let mut tally = Tally::named(NAME.into());
    tally.decline("λ-terms have no second interpreter to compare with".into());
    tally
}

/// Repeats the runs that `exploration` samples, in both interpreters and at every level of detail.
pub fn disagreement(program: &Program, exploration: &Exploration) -> Option<Finding> {
    let finding = |reason: Reason, (claimed, observed)| {
        let finding = Finding::new(NAME.into(), program, reason.into());
        Finding { claimed: Some(claimed), observed: Some(observed), ..finding }
    };
    if let Some(difference) = program.with_room(|| tables::difference(program)) {
        return Some(finding(Reason::WrongTables, difference));
    }
    let limits = exploration.limits;
    let observed = [Detail::Points, Detail::Accesses, Detail::Everything]
        .map(|it| Code::new(program, it, limits));
    let plain = Code::new(program, Detail::Nothing, Limits { steps: None, ..limits });
    sample_witnesses(program, exploration).into_iter().find_map(|witness| {
        let mut expected = match &program.syntax {
            Syntax::Tree(tree) => reference::run(tree, &witness, limits),
            Syntax::C(unit) => crate::concrete::reference_c::run(unit, &witness, limits),
            Syntax::Lambda(_) => return None,
        };
        let mut difference = observed.iter().find_map(|code| {
            let mut watcher = Observations(Vec::new());
            let ending = run(code, &witness, &mut Replay::new(&witness), &mut watcher);
            first_difference(&expected, watcher.0, ending)
        });
        // Code without events counts no steps, so it can only repeat a run that ends.
        if difference.is_none()
            && !matches!(
                expected.last(),
                Some(Observation::End(Ending::Cut(Cut::Steps(_) | Cut::Bytes)))
            )
        {
            expected.retain(|it| !matches!(it, Observation::At(..) | Observation::Input(_)));
            let mut listener = Listener(Replay::new(&witness), Vec::new());
            let ending = run(&plain, &witness, &mut listener, &mut Unobserved);
            let seen = listener.1.into_iter().map(Observation::Output).collect();
            difference = first_difference(&expected, seen, ending);
        }
        Some(Finding { witness: Some(witness), ..finding(Reason::Disagreement, difference?) })
    })
}

fn run(
    code: &Code<'_>,
    witness: &Witness,
    world: &mut dyn World,
    observer: &mut impl Observer,
) -> Ending {
    let entry = witness.entry_in(code.program).expect("the witness is of this program");
    match Machine::new(code).run(entry, world, observer) {
        Ending::Fault(Fault::Type(_)) => Ending::Fault(Fault::Type(String::new())),
        ending => ending,
    }
}

/// What the fast interpreter showed, and what the reference did, where they first differ.
fn first_difference(
    expected: &[Observation],
    mut seen: Vec<Observation>,
    ending: Ending,
) -> Option<(String, String)> {
    // The reference has no limit on memory and counts only points, so it may go on past such a cut.
    let points = seen.iter().filter(|it| matches!(it, Observation::At(_, Side::Entry, _))).count();
    let may_go_on = match ending {
        Ending::Cut(Cut::Steps(steps)) => {
            steps > points as u64
                || matches!(
                    expected.get(seen.len()),
                    Some(
                        Observation::At(_, Side::Exit, _)
                            | Observation::Input(_)
                            | Observation::Output(_)
                    )
                )
        }
        Ending::Cut(
            Cut::CallDepth | Cut::Variables | Cut::Cells | Cut::Fields | Cut::Bytes | Cut::Numbers,
        ) => true,
        _ => false,
    };
    if !may_go_on {
        seen.push(Observation::End(ending));
    }
    // The reference has room for fewer bytes.
    let has_room = |it: &&Observation| **it != Observation::End(Ending::Cut(Cut::Bytes));
    let (seen, expected) = seen
        .iter()
        .zip(expected.iter().filter(has_room))
        .find(|(seen, expected)| seen != expected)?;
    Some((format!("{seen:?}"), format!("{expected:?}")))
}

struct Observations(Vec<Observation>);

impl Observer for Observations {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        match event {
            Event::At(point, side) => {
                let integers = memory.variables(memory.top()).map(|value| value.as_int().cloned());
                self.0.push(Observation::At(
                    memory.program.points[point].parsed.start,
                    side,
                    integers.collect(),
                ));
            }
            Event::Input(n) => self.0.push(Observation::Input(n.clone())),
            Event::Output(n) => self.0.push(Observation::Output(n.clone())),
            _ => {}
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_lowering_is_noticed() {
        let mut program: Program = "x = input; output input - 1;".parse().unwrap();
        let exploration = Exploration { runs: 4, ..Exploration::default() };
        assert_eq!(disagreement(&program, &exploration), None);

        let other: Program = "x = input; output input + 1;".parse().unwrap();
        program.syntax = other.syntax.clone();
        assert_eq!(disagreement(&program, &exploration).unwrap().analysis, "interpreter");
    }

    #[test]
    fn both_interpreters_build_an_assumed_list() {
        let text = "y := x.item; x := x.next; z := x.item\n@assume list(x, next)";
        let program = Program::parse(crate::syntax::Source::new("a.while", text)).unwrap();
        assert_eq!(
            disagreement(&program, &Exploration { runs: 40, ..Exploration::default() }),
            None
        );
    }

    #[test]
    fn a_cut_at_the_limit_excuses_no_point_of_the_reference() {
        let entry = || Observation::At(0, Side::Entry, Vec::new());
        let cut = |steps| {
            first_difference(&[entry(), entry()], vec![entry()], Ending::Cut(Cut::Steps(steps)))
        };
        assert!(cut(1).is_some() && cut(2).is_none());
    }
}
