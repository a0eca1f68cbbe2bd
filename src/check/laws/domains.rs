//! The laws of value domains and state domains, whose operators and meaning are known.

use proptest::collection::vec;
use proptest::prelude::*;

use super::erased::{Carrier, Erased};
use super::operators::{self, Form};
use super::statement::{NAMES, comparisons, statements};
use super::{Effort, LawOutcome, Laws, Subject, Universe, program, search};
use crate::check::guard;
use crate::concrete::{apply, apply_unary};
use crate::domain::{Environment, StateDomain, ValueDomain};
use crate::lattice::JoinSemilattice;
use crate::{Analysis, BinaryOp, Int, UnaryOp};

/// Listed elements are made from the integers up to this size, and listed values go further.
const SMALL: i64 = 3;
pub(super) const WINDOW: i64 = 12;

/// The laws of a value domain: its lattice, every operator and refinement, its widening, and the
/// transfer functions of [`Analysis::values`].
///
/// The listed elements are made from the integers −3 to 3, and the listed values are −12 to 12.
///
/// ```
/// absound::laws::values::<absound::domain::Sign>("mine").galois().assert_pass();
/// ```
pub fn values<V: ValueDomain>(name: &str) -> Laws<V, Int> {
    values_as(name, Carrier::PLAIN)
}

fn semilattice_as<L: JoinSemilattice + 'static, A: Subject>(
    name: &str,
    elements: Vec<L>,
    carrier: &Carrier<L, A>,
) -> Laws<A> {
    let Carrier { wrap, get } = *carrier;
    super::order(name, Universe::some(elements.into_iter().map(wrap)), move |a, b| {
        get(a).leq(get(b))
    })
    .bottom(wrap(L::bottom()))
    .join(move |a, b| wrap(get(a).join(get(b))))
}

pub(super) fn values_as<V: ValueDomain, A: Subject>(
    name: &str,
    carrier: Carrier<V, A>,
) -> Laws<A, Int> {
    let Carrier { wrap, get } = carrier;
    let window = Universe { strategy: Some(integers()), ..Universe::some(up_to(WINDOW)) };
    let mut laws = semilattice_as(name, small_values::<V>(), &carrier)
        .top(wrap(V::top()))
        .meet(move |a, b| wrap(get(a).meet(get(b))))
        .widening(move |a, b| wrap(get(a).widen(get(b), &thresholds())))
        .meaning(window, move |a, n| get(a).contains(n))
        .alpha(move |set| wrap(join_all(set.iter().map(V::constant))));
    laws.order.monotone = V::MONOTONE;
    let analysis = Analysis::values::<V>(name);
    let mut add = |name: String, statement: String, mut form: Form<A, Int>| {
        let analysis = analysis.clone();
        form.program = Some(Box::new(move |operands| {
            program::of_values(
                &analysis,
                &Vec::from_iter(operands.iter().map(|&(it, members)| (get(it), members))),
                &statement,
            )
        }));
        laws.operators.push(operators::Operator { name, forms: vec![form] });
    };
    for op in BinaryOp::ALL {
        let form = Form::binary(
            format!("a {op} b"),
            move |a, b| wrap(V::binary(op, get(a), get(b))),
            move |x, y| apply(op, x, y),
        );
        add(op.to_string(), format!("z = x {op} y;"), form);
    }
    for (op, name) in [(UnaryOp::Neg, "neg"), (UnaryOp::Not, "!")] {
        let form = Form::unary(
            format!("{op}a"),
            move |a| wrap(V::unary(op, get(a))),
            move |x| Some(apply_unary(op, x)),
        );
        add(name.into(), format!("z = {op}x;"), form);
    }
    for op in comparisons() {
        let keep = move |x: &Int, y: &Int| (apply(op, x, y) == Some(Int::ONE)).then(|| x.clone());
        let form = Form::binary(
            format!("a, refined by a {op} b,"),
            move |a, b| wrap(get(a).refine(op, get(b))),
            keep,
        );
        add(format!("refine {op}"), format!("assert(x {op} y);"), form);
    }
    let transfer = states_as::<Environment<V>, _>(name, Carrier::ERASED);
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
    states_as(name, Carrier::PLAIN)
}

pub(super) fn states_as<S: StateDomain, A: Subject>(
    name: &str,
    carrier: Carrier<S, A>,
) -> Laws<A, Vec<Int>> {
    let Carrier { wrap, get } = carrier;
    let known = |state: &[Int]| state.iter().cloned().map(Some).collect::<Vec<_>>();
    let strategy = Some(vec(integers(), NAMES.len()).boxed());
    let mut laws = semilattice_as(name, small_states::<S>(), &carrier)
        .meet(move |a, b| wrap(get(a).intersect(get(b))))
        .widening(move |a, b| wrap(get(a).widen(get(b), &thresholds())))
        .meaning(Universe { strategy, ..Universe::some(window()) }, move |a, state| {
            get(a).contains(&known(state))
        })
        .alpha(move |set| wrap(join_all(set.iter().map(|state| S::singleton(&known(state))))));
    laws.order.monotone = S::MONOTONE;
    laws.order.top = guard::catch(|| wrap(S::any(NAMES.len()))).ok();
    let analysis = Analysis::states::<S>(name);
    let transfers = statements().into_iter().map(|statement| {
        let (text, analysis, same) = (statement.to_string(), analysis.clone(), statement.clone());
        let form = Form::unary(
            format!("a after `{text}`"),
            move |a| wrap(statement.apply(get(a))),
            move |state: &Vec<Int>| same.run(state),
        );
        Form {
            program: Some(Box::new(move |operands| {
                program::of_state(&analysis, (get(operands[0].0), operands[0].1), &text)
            })),
            ..form
        }
    });
    let selections = [[Some(1), Some(2), Some(0)], [None, Some(0), Some(1)], [Some(2), None, None]]
        .map(|sources| {
            let pick = move |state: &Vec<Int>| {
                Some(sources.map(|it| it.map_or(5.into(), |at| state[at].clone())).into())
            };
            Form::unary(
                format!("a.select({sources:?})"),
                move |a| wrap(get(a).select(&sources)),
                pick,
            )
        });
    laws.operator("transfer", transfers.collect()).operator("select", selections.into())
}

fn join_all<L: JoinSemilattice>(elements: impl Iterator<Item = L>) -> L {
    elements.reduce(|a, b| a.join(&b)).unwrap_or_else(L::bottom)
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

impl<L: JoinSemilattice> Distinct<L> {
    fn add(&mut self, make: impl FnOnce() -> L) {
        let new = guard::catch(|| Some(make()).filter(|it| !self.0.contains(it)));
        self.0.extend(new.ok().flatten());
    }
}

fn small_values<V: ValueDomain>() -> Vec<V> {
    let mut elements = Distinct(Vec::new());
    elements.add(V::bottom);
    for (index, n) in up_to(SMALL).enumerate() {
        elements.add(|| V::constant(&n));
        up_to(SMALL)
            .take(index)
            .for_each(|m| elements.add(|| V::constant(&m).join(&V::constant(&n))));
        comparisons().for_each(|op| elements.add(|| V::top().refine(op, &V::constant(&n))));
        elements.add(V::top);
    }
    elements.0
}

fn small_states<S: StateDomain>() -> Vec<S> {
    let mut elements = Distinct(Vec::new());
    elements.add(S::bottom);
    elements.add(|| S::any(NAMES.len()));
    for state in [[0, 0, 0], [1, 0, 2], [-1, 0, 2], [2, -1, -1], [1, 1, -2]] {
        elements.add(|| S::singleton(&state.map(|n| Some(n.into()))));
    }
    for variable in 0..NAMES.len() {
        elements.add(|| S::singleton(&[0, 1, 2].map(|it| (it == variable).then_some(Int::ONE))));
    }
    for statement in statements().iter().rev() {
        elements.add(|| statement.apply(&S::any(NAMES.len())));
    }
    elements.0
}
