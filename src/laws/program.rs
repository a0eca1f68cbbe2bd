//! Turns a counterexample to an operator's soundness into a program. Only a program on which the
//! domain's analysis really fails is kept.

use super::Subject;
use super::methods::{Common, OfStates, OfValues, known};
use super::statement::{NAMES, comparisons, statements, up_to};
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
        let by_cases = || by_cases(common, element, members, constant, |n| format!("{x} = {n};"));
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
    let by_cases =
        || by_cases(common, element, members, |state| singleton(&known(state)), assignments);
    let by_statement =
        || statements().iter().find(|it| apply(it, &any) == *element).map(|it| format!("{it}\n"));
    let set_up = (*element == any).then(String::new).or_else(by_statement).or_else(by_cases)?;
    confirmed(common, set_up, statement)
}

/// Branches that each make one member, and whose join is the element.
fn by_cases<A: Subject, C>(
    common: &Common<A>,
    element: &A,
    members: &[C],
    singleton: impl Fn(&C) -> A,
    make: impl Fn(&C) -> String,
) -> Option<String> {
    let (mut joined, mut branches) = ((common.bottom)(), Vec::new());
    for member in members {
        let alone = singleton(member);
        if !(common.leq)(&alone, &joined) {
            joined = (common.join)(&joined, &alone);
            branches.push(make(member));
        }
    }
    (joined == *element).then(|| branches.join("\nif (input) ") + "\n")
}

fn confirmed<A>(common: &Common<A>, set_up: String, statement: &str) -> Option<String> {
    let text = format!("{set_up}{statement}\n");
    let report = Check::new().run(&text.parse().ok()?, &[(common.analysis)("domain")]);
    (!report.findings.is_empty()).then_some(text)
}
