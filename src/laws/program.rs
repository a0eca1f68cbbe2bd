//! Turns a counterexample to an operator's soundness into a program. Only a program on which the
//! domain's analysis really fails is kept.

use super::Subject;
use super::methods::{Common, OfStates, OfValues, known};
use super::sources::integers::up_to;
use super::sources::states::NAMES;
use super::statement::{comparisons, statements};
use crate::check::Check;
use crate::int::Int;
use crate::support::text;

pub fn of_values<A: Subject>(
    methods: &OfValues<A>,
    operands: &[(&A, &[Int])],
    statement: &str,
) -> Option<String> {
    let OfValues { common, top, constant, refine, .. } = methods;
    let set_up = operands.iter().zip(NAMES).map(|(&(element, members), x)| {
        let by_cases = || {
            let (branches, joined) = by_cases(common, members, constant, |n| format!("{x} = {n};"));
            (joined == *element).then_some(branches)
        };
        let by_test = || {
            let mut tests = up_to(12).flat_map(|n| comparisons().map(move |op| (op, n.clone())));
            let (op, n) = tests.find(|(op, n)| refine(&top(), *op, &constant(n)) == *element)?;
            Some(format!("{x} = input;\nassert({x} {op} {n});\n"))
        };
        (*element == top()).then(|| format!("{x} = input;\n")).or_else(by_cases).or_else(by_test)
    });
    confirmed(common, set_up.collect::<Option<String>>()?, statement)
}

pub fn of_state<A: Subject>(
    methods: &OfStates<A>,
    (element, members): (&A, &[Vec<Int>]),
    statement: &str,
) -> Option<String> {
    let OfStates { common, any, singleton, apply, .. } = methods;
    let any = any(NAMES.len());
    let assignments = |state: &Vec<Int>| {
        let each = NAMES.iter().zip(state).map(|(x, n)| format!("{x} = {n};"));
        format!("{{ {} }}", text::join(each, " "))
    };
    let by_cases = || by_cases(common, members, |state| singleton(&known(state)), assignments);
    let by_statement =
        || statements().iter().find(|it| apply(it, &any) == *element).map(|it| format!("{it}\n"));
    // The fault may well show on another element, such as the least that holds these members.
    let set_ups = [Some(String::new()), by_statement(), Some(by_cases().0)];
    set_ups.into_iter().flatten().find_map(|set_up| confirmed(common, set_up, statement))
}

/// Branches that each make one member, and their join.
fn by_cases<A: Subject, C>(
    common: &Common<A>,
    members: &[C],
    singleton: impl Fn(&C) -> A,
    make: impl Fn(&C) -> String,
) -> (String, A) {
    let (mut joined, mut branches) = ((common.bottom)(), Vec::new());
    // The ends are last, and make most of the others needless.
    for member in members.iter().rev() {
        let alone = singleton(member);
        if !(common.leq)(&alone, &joined) {
            joined = (common.join)(&joined, &alone);
            branches.push(make(member));
        }
    }
    (branches.join("\nif (input) ") + "\n", joined)
}

fn confirmed<A>(common: &Common<A>, set_up: String, statement: &str) -> Option<String> {
    let text = format!("{set_up}{statement}\n");
    let report = Check::new().run(&text.parse().ok()?, &[(common.analysis)("domain")]);
    (!report.findings.is_empty()).then_some(text)
}
