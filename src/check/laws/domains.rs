//! The laws of value domains and state domains, whose operators and meaning are known.

use proptest::collection::vec;
use proptest::prelude::*;

use super::erased::{Erased, Plain};
use super::methods::{self, Common, OfStates, OfValues, known};
use super::operators::{self, Form};
use super::statement::{NAMES, comparisons, statements};
use super::{Effort, LawOutcome, Laws, Subject, Universe, program, search};
use crate::check::guard;
use crate::concrete::{apply, apply_unary};
use crate::domain::{StateDomain, ValueDomain};

use crate::{BinaryOp, Int, UnaryOp};

/// Listed elements are made from the integers up to this size, and listed values go further.
const SMALL: i64 = 3;
pub(super) const WINDOW: i64 = 12;

/// The laws of a value domain: its lattice, every operator and refinement, its widening, and the
/// transfer functions of [`Analysis::values`](crate::Analysis::values).
///
/// The listed elements are made from the integers −3 to 3, and the listed values are −12 to 12.
///
/// ```
/// absound::laws::values::<absound::domain::Sign>("mine").galois().assert_pass();
/// ```
pub fn values<V: ValueDomain>(name: &str) -> Laws<V, Int> {
    of_values(name, methods::of_values::<V, Plain>())
}

fn of_common<A: Subject>(name: &str, elements: Vec<A>, common: &Common<A>) -> Laws<A> {
    let widen = common.widen;
    let mut laws = super::order(name, Universe::some(elements), common.leq)
        .bottom((common.bottom)())
        .join(common.join)
        .meet(common.meet)
        .widening(move |a, b| widen(a, b, &thresholds()));
    laws.order.monotone = common.is_monotone;
    laws
}

pub(super) fn of_values<A: Subject>(name: &str, methods: OfValues<A>) -> Laws<A, Int> {
    let (OfValues { constant, binary, unary, refine, .. }, common) =
        (methods.clone(), methods.common.clone());
    let window = Universe { strategy: Some(integers()), ..Universe::some(up_to(WINDOW)) };
    let mut laws = of_common(name, small_values(&methods), &common)
        .top((methods.top)())
        .meaning(window, methods.contains)
        .alpha(move |set| common.join_all(set.iter().map(constant)));
    let mut add = |name: String, statement: String, mut form: Form<A, Int>| {
        let methods = methods.clone();
        form.program =
            Some(Box::new(move |operands| program::of_values(&methods, operands, &statement)));
        laws.operators.push(operators::Operator { name, forms: vec![form] });
    };
    for op in BinaryOp::ALL {
        let form = Form::binary(
            format!("a {op} b"),
            move |a, b| binary(op, a, b),
            move |x, y| apply(op, x, y),
        );
        add(op.to_string(), format!("z = x {op} y;"), form);
    }
    for (op, name) in [(UnaryOp::Neg, "neg"), (UnaryOp::Not, "!")] {
        let form =
            Form::unary(format!("{op}a"), move |a| unary(op, a), move |x| Some(apply_unary(op, x)));
        add(name.into(), format!("z = {op}x;"), form);
    }
    for op in comparisons() {
        let keep = move |x: &Int, y: &Int| (apply(op, x, y) == Some(Int::ONE)).then(|| x.clone());
        let form =
            Form::binary(format!("a, refined by a {op} b,"), move |a, b| refine(a, op, b), keep);
        add(format!("refine {op}"), format!("assert(x {op} y);"), form);
    }
    let transfer = of_states(name, methods.states);
    laws.transfer = Some(Box::new(move |effort| transfer_laws(&transfer, effort)));
    laws
}

fn transfer_laws(states: &Laws<Erased, Vec<Int>>, effort: Effort) -> Vec<LawOutcome> {
    let laws = operators::laws(states).into_iter();
    search::decide(
        states,
        effort,
        laws.filter(|law| law.operator == Some("transfer") && law.id != "optimal"),
    )
}

/// The laws of a state domain, on states of three variables: its order, `assign` and `assume` (as the
/// operator `transfer`), `select`, `intersect` (as the meet), and its widening.
pub fn states<S: StateDomain>(name: &str) -> Laws<S, Vec<Int>> {
    of_states(name, methods::of_states::<S, Plain>())
}

pub(super) fn of_states<A: Subject>(name: &str, methods: OfStates<A>) -> Laws<A, Vec<Int>> {
    let OfStates { common, any, singleton, contains, apply, select } = methods.clone();
    let strategy = Some(vec(integers(), NAMES.len()).boxed());
    let mut laws = of_common(name, small_states(&methods), &common)
        .meaning(Universe { strategy, ..Universe::some(window()) }, move |a, state| {
            contains(a, &known(state))
        })
        .alpha(move |set| common.join_all(set.iter().map(|state| singleton(&known(state)))));
    laws.order.top = guard::catch(|| any(NAMES.len())).ok();
    let transfers = statements().into_iter().map(|statement| {
        let (text, methods, same) = (statement.to_string(), methods.clone(), statement.clone());
        let form = Form::unary(
            format!("a after `{text}`"),
            move |a| apply(&statement, a),
            move |state: &Vec<Int>| same.run(state),
        );
        Form {
            program: Some(Box::new(move |operands| {
                program::of_state(&methods, operands[0], &text)
            })),
            ..form
        }
    });
    let selections = [[Some(1), Some(2), Some(0)], [None, Some(0), Some(1)], [Some(2), None, None]]
        .map(|sources| {
            let pick = move |state: &Vec<Int>| {
                Some(sources.map(|it| it.map_or(5.into(), |at| state[at].clone())).into())
            };
            Form::unary(format!("a.select({sources:?})"), move |a| select(a, &sources), pick)
        });
    laws.operator("transfer", transfers.collect()).operator("select", selections.into())
}

fn thresholds() -> [Int; 3] {
    [-1, 0, 2].map(Int::from)
}

/// 0, 1, −1, 2, −2 and so on.
pub(super) fn up_to(size: i64) -> impl Iterator<Item = Int> + Clone {
    (0..=size).flat_map(|n| [n, -n]).skip(1).map(Int::from)
}

fn window() -> Vec<Vec<Int>> {
    let pairs = up_to(2).flat_map(|y| up_to(2).map(move |z| (y.clone(), z)));
    let mut states: Vec<_> =
        up_to(2).flat_map(|x| pairs.clone().map(move |(y, z)| vec![x.clone(), y, z])).collect();
    states.sort_by_key(|state| state.iter().fold(Int::ZERO, |sum, n| &sum + &n.abs()));
    states
}

fn integers() -> BoxedStrategy<Int> {
    let edges = (prop::sample::select(vec![8, 31, 32, 63, 64, 100]), -1..=1i64, any::<bool>());
    let edges = edges.prop_map(|(bits, offset, negative)| {
        let near = &Int::power_of_two(bits) + &offset.into();
        if negative { -&near } else { near }
    });
    prop_oneof![3 => (-130..=130i64).prop_map(Int::from), 1 => edges].boxed()
}

/// A list of distinct elements. One whose making panics is left out: some law will meet that panic.
struct Distinct<L>(Vec<L>);

impl<L: PartialEq> Distinct<L> {
    fn add(&mut self, make: impl FnOnce() -> L) {
        let new = guard::catch(|| Some(make()).filter(|it| !self.0.contains(it)));
        self.0.extend(new.ok().flatten());
    }
}

fn small_values<A: Subject>(methods: &OfValues<A>) -> Vec<A> {
    let OfValues { common, top, constant, refine, .. } = methods;
    let mut elements = Distinct(Vec::new());
    elements.add(common.bottom);
    for (index, n) in up_to(SMALL).enumerate() {
        elements.add(|| constant(&n));
        up_to(SMALL)
            .take(index)
            .for_each(|m| elements.add(|| (common.join)(&constant(&m), &constant(&n))));
        comparisons().for_each(|op| elements.add(|| refine(&top(), op, &constant(&n))));
        elements.add(top);
    }
    elements.0
}

fn small_states<A: Subject>(methods: &OfStates<A>) -> Vec<A> {
    let OfStates { common, any, singleton, apply, .. } = methods;
    let mut elements = Distinct(Vec::new());
    elements.add(common.bottom);
    elements.add(|| any(NAMES.len()));
    for state in [[0, 0, 0], [1, 0, 2], [-1, 0, 2], [2, -1, -1], [1, 1, -2]] {
        elements.add(|| singleton(&state.map(|n| Some(n.into()))));
    }
    for variable in 0..NAMES.len() {
        elements.add(|| singleton(&[0, 1, 2].map(|it| (it == variable).then_some(Int::ONE))));
    }
    for statement in statements().iter().rev() {
        elements.add(|| apply(statement, &any(NAMES.len())));
    }
    elements.0
}
