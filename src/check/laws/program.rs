//! Turns a counterexample to an operator's soundness into a program. Only a program on which the
//! domain's analysis really fails is kept.

use std::slice;

use super::domains::up_to;
use super::statement::{NAMES, comparisons, statements};
use crate::domain::{StateDomain, ValueDomain};
use crate::lattice::JoinSemilattice;
use crate::{Analysis, Check, Int, words};

pub fn of_values<V: ValueDomain>(
    analysis: &Analysis,
    operands: &[(&V, &[Int])],
    statement: &str,
) -> Option<String> {
    let set_up = operands.iter().zip(NAMES).map(|(&(element, members), x)| {
        let by_cases = || by_cases(element, members, V::constant, |n| format!("{x} = {n};"));
        let by_test = || {
            let mut tests = up_to(12).flat_map(|n| comparisons().map(move |op| (op, n.clone())));
            let (op, n) =
                tests.find(|(op, n)| V::top().refine(*op, &V::constant(n)) == *element)?;
            Some(format!("{x} = input;\nassert({x} {op} {n});\n"))
        };
        (*element == V::top()).then(|| format!("{x} = input;\n")).or_else(by_cases).or_else(by_test)
    });
    confirmed(analysis, set_up.collect::<Option<String>>()?, statement)
}

pub fn of_state<S: StateDomain>(
    analysis: &Analysis,
    (element, members): (&S, &[Vec<Int>]),
    statement: &str,
) -> Option<String> {
    let any = S::any(NAMES.len());
    let by_cases = || {
        let singleton =
            |state: &Vec<Int>| S::singleton(&state.iter().cloned().map(Some).collect::<Vec<_>>());
        by_cases(element, members, singleton, |state| {
            format!(
                "{{ {} }}",
                words::join(NAMES.iter().zip(state).map(|(x, n)| format!("{x} = {n};")), " ")
            )
        })
    };
    let by_statement =
        || statements().iter().find(|it| it.apply(&any) == *element).map(|it| format!("{it}\n"));
    confirmed(
        analysis,
        (*element == any).then(String::new).or_else(by_statement).or_else(by_cases)?,
        statement,
    )
}

/// Branches that each make one member, and whose join is the element.
fn by_cases<A: JoinSemilattice, C>(
    element: &A,
    members: &[C],
    singleton: impl Fn(&C) -> A,
    make: impl Fn(&C) -> String,
) -> Option<String> {
    let mut joined = A::bottom();
    let needed = members.iter().filter(|it| joined.join_with(&singleton(it)));
    let text = words::join(needed.map(make), "\nif (input) ");
    (joined == *element).then(|| text + "\n")
}

fn confirmed(analysis: &Analysis, set_up: String, statement: &str) -> Option<String> {
    let text = format!("{set_up}{statement}\n");
    let report = Check::new().run(&text.parse().ok()?, slice::from_ref(analysis));
    (!report.findings.is_empty()).then_some(text)
}
