//! The laws of value domains and state domains, whose operators and meaning are known.

use std::fmt;
use std::rc::Rc;

use super::erased::{Erased, Plain};
use super::form::{Form, Operator, SOUND};
use super::law::{Law, Trial};
use super::methods::{self, Common, OfStates, OfValues, known};
use super::provided::{Method, condition_agrees};
use super::session::Session;
use super::sources::integers::{Unbounded, up_to};
use super::sources::states::{self, NAMES, window};
use super::statement::{Statement, WINDOW, comparisons, statements};
use super::supply::Supply;
use super::{Laws, Remake, Subject, Universe, Widening};
use super::{bounds, edges, operators, pasted, program, search};
use crate::concrete::{apply, apply_unary};
use crate::domain::{StateDomain, ValueDomain, Watched};
use crate::int::Int;
use crate::support::{guard, watchdog};
use crate::syntax::{BinaryOp, IntType, MachineOp, UnaryOp};

/// Listed elements are made from the integers up to this size, and listed values go further.
const SMALL: i64 = 3;

/// The laws of a value domain: its lattice, every operator and refinement, its widening, its other methods, and the
/// transfer functions of [`Analysis::values`](crate::Analysis::values).
///
/// The listed elements are made from the integers −3 to 3, and the listed values are −12 to 12. Further elements
/// end exactly at the edges of machine types. Random ones may be very wide, very narrow or far from zero, and each is
/// also tried at its own ends.
///
/// ```
/// absound::laws::values::<absound::domain::Sign>("mine").galois().assert_pass();
/// ```
pub fn values<V: ValueDomain>(name: &str) -> Laws<V, Int> {
    let watched = |name: &str| of_values(name, methods::of_values::<Watched<V>, Erased>());
    let plain = |name: &str| of_values(name, methods::of_values::<V, Plain>());
    let call = |module: &str, name: &str| pasted::call::<V>(&format!("{module}::values"), name);
    portable(name, Remake { plain, watched, call })
}

/// Making the elements to try calls the domain, so that is first rehearsed where it can be left behind.
fn portable<A: Subject, C: Subject>(name: &str, remake: Remake<A, C>) -> Laws<A, C> {
    let Remake { plain, watched, .. } = remake;
    let Err(hang) = watchdog::run(watchdog::TIMEOUT, move || drop(watched(""))) else {
        return Laws { portable: Some(remake), ..plain(name) };
    };
    let blank = super::order(name, Universe::some([]), |_, _| true)
        .meaning(Universe::some([]), |_, _| true);
    Laws {
        hang: Some(hang),
        portable: Some(remake),
        ..blank.alpha(|_| unreachable!("no law is checked after a hang"))
    }
}

fn of_common<A: Subject>(name: &str, elements: Vec<A>, common: &Common<A>) -> Laws<A> {
    let widen = common.widen;
    let mut laws = super::order(name, Universe::some(elements), common.leq)
        .bottom((common.bottom)())
        .join(common.join)
        .join_with(common.join_with)
        .is_bottom(common.is_bottom)
        .meet(common.meet);
    let rounding = Rc::new(move |a: &A, b: &A| widen(a, b, &thresholds()));
    let plain = Rc::new(move |a: &A, b: &A| widen(a, b, &[]));
    laws.order.widenings = vec![
        Widening { name: None, apply: rounding, is_sampled: true },
        Widening { name: Some("plain"), apply: plain, is_sampled: false },
    ];
    laws.settings.monotone = common.is_monotone;
    laws
}

/// What both kinds of domain must keep, once they have a meaning.
fn common_methods<A: Subject, C: Subject>(common: &Common<A>) -> Vec<Method<A, C>> {
    let Common { round, leq, is_bottom, .. } = *common;
    let empty = move |a: &A, members: &[C], _| {
        Trial::of(!is_bottom(a) || members.is_empty(), || {
            format!("it is ⊥, but holds {:?}", members[0])
        })
    };
    let upper = move |a: &A, _: &[C], count| {
        let thresholds = &thresholds()[..count];
        let rounded = round(a, thresholds);
        Trial::of(leq(a, &rounded), || {
            format!("rounded to {thresholds:?} it is {rounded:?}, which is not above a")
        })
    };
    vec![
        Method { id: "bottom-empty", ways: 1, test: Box::new(empty) },
        Method { id: "round-upper", ways: thresholds().len() + 1, test: Box::new(upper) },
    ]
}

/// The names, or the integers, of a state without the variables whose bits are set.
fn without<T: Clone>(items: &[T], bits: usize) -> Vec<Option<T>> {
    (0..items.len()).map(|at| (bits >> at & 1 == 0).then(|| items[at].clone())).collect()
}

/// Each is tried with every choice of variables that have no name, or hold no integer.
fn state_methods<A: Subject>(methods: &OfStates<A>) -> [Method<A, Vec<Int>>; 4] {
    let OfStates { singleton, contains, is_above, conditions, show, show_variable, .. } = *methods;
    let Common { leq, is_bottom, .. } = methods.common;
    let others = Vec::from_iter(window().into_iter().step_by(25));
    let ignores = move |a: &A, members: &[Vec<Int>], bits| {
        Trial::all(few(members).map(|member| {
            let state = without(member, bits);
            Trial::all([
                Trial::of(contains(a, &state), || {
                    format!("it holds {member:?}, but not {state:?}")
                }),
                Trial::of(contains(&singleton(&state), &known(member)), || {
                    format!("α({state:?}) leaves out {member:?}")
                }),
            ])
        }))
    };
    let above = move |a: &A, members: &[Vec<Int>], bits| {
        Trial::all(few(members).chain(&others).map(|state| {
            let state = without(state, bits);
            let said = is_above(a, &state);
            Trial::of(said == leq(&singleton(&state), a), || {
                format!("`is_above` is {said} of {state:?}, but α and the order say {}", !said)
            })
        }))
    };
    let exported = move |a: &A, members: &[Vec<Int>], bits| {
        Trial::given(!is_bottom(a), || {
            let (names, states) = (without(&NAMES, bits), || members.iter().map(|it| known(it)));
            let each = conditions(a, &names)
                .into_iter()
                .map(|text| condition_agrees(&text, true, &names, states()));
            Trial::all(each.chain([Trial::Held]))
        })
    };
    // What these give is for people. A panic is the one way in which they can be wrong.
    let shown = move |a: &A, _: &[Vec<Int>], bits| {
        Trial::given(!is_bottom(a), || {
            let _ = (show(a, &without(&NAMES, bits)), show_variable(a, bits % NAMES.len()));
            Trial::Held
        })
    };
    let ways = 1 << NAMES.len();
    [
        Method { id: "ignores-unknown", ways, test: Box::new(ignores) },
        Method { id: "is-above", ways, test: Box::new(above) },
        Method { id: "condition-sound", ways, test: Box::new(exported) },
        Method { id: "show", ways, test: Box::new(shown) },
    ]
}

fn exact_conditions<A: Subject>(methods: &OfStates<A>) -> Method<A, Vec<Int>> {
    let OfStates { contains, conditions, common: Common { is_bottom, .. }, .. } = *methods;
    let (names, window) = (NAMES.map(Some), window());
    let test = move |a: &A, _: &[Vec<Int>], _| {
        Trial::given(!is_bottom(a), || {
            let text = conditions(a, &names)
                .iter()
                .fold("true".into(), |all, it| format!("{all} && ({it})"));
            let outside = window.iter().map(|it| known(it)).filter(|it| !contains(a, it));
            Trial::all([condition_agrees(&text, false, &names, outside), Trial::Held])
        })
    };
    Method { id: "condition-exact", ways: 1, test: Box::new(test) }
}

/// The simplest members, and those that the element was made from.
fn few<C>(members: &[C]) -> impl Iterator<Item = &C> {
    members.iter().take(2).chain(members.iter().skip(2).rev().take(2))
}

pub(super) fn of_values<A: Subject>(name: &str, methods: OfValues<A>) -> Laws<A, Int> {
    let (OfValues { constant, binary, unary, refine, condition, .. }, common) =
        (methods.clone(), methods.common.clone());
    let window = Universe::some(up_to(WINDOW)).with_source(Unbounded);
    let mut laws = of_common(name, small_values(&methods), &common)
        .top((methods.top)())
        .meaning(window, methods.contains)
        .alpha(move |set| common.join_all(set.iter().map(constant)));
    let (contains, own) = (methods.contains, methods.clone());
    laws.meaning_mut().edges = Some(Box::new(move |attempt| edges::of_values(&own, attempt)));
    laws.meaning_mut().has_own_edges = true;
    laws.methods = common_methods(&methods.common);
    let exact = move |a: &A, members: &[Int], _| {
        let beside = members.iter().flat_map(|n| [n - &Int::ONE, n + &Int::ONE]);
        let outside =
            up_to(WINDOW).chain(beside).filter(|n| !contains(a, n)).map(|n| vec![Some(n)]);
        Trial::given(!(methods.common.is_bottom)(a), || {
            Trial::all([
                condition_agrees(
                    &condition(a, "x").unwrap_or("true".into()),
                    false,
                    &[Some("x")],
                    outside,
                ),
                Trial::Held,
            ])
        })
    };
    laws.methods.extend(methods.common.has_exact_conditions.then(|| Method {
        id: "condition-exact",
        ways: 1,
        test: Box::new(exact),
    }));
    let exported = move |a: &A, members: &[Int], _| {
        let states = members.iter().map(|n| vec![Some(n.clone())]);
        let text = (!(methods.common.is_bottom)(a)).then(|| condition(a, "x")).flatten();
        text.map_or(Trial::Held, |text| condition_agrees(&text, true, &[Some("x")], states))
    };
    laws.methods.push(Method { id: "condition-sound", ways: 1, test: Box::new(exported) });
    let mut add = |name: String, statement: String, mut form: Form<A, Int>| {
        let methods = methods.clone();
        form.program =
            Some(Box::new(move |operands| program::of_values(&methods, operands, &statement)));
        laws.operators.push(Operator::new(name, vec![form]));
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
    laws.operators.extend(machine_operators(&methods));
    laws.operators.push(narrowing(&methods.common));
    let mut transfer = of_states(name, methods.states);
    // These states relate no variables, and each operator has been tried at its operands' bounds.
    transfer.operators.iter_mut().for_each(|it| it.drawn = None);
    laws.transfer = Some(Box::new(move |session| transfer_laws(&transfer, session)));
    laws
}

fn narrowing<A: Subject, C: Subject>(common: &Common<A>) -> Operator<A, C> {
    let form = Form::binary("a Δ b", common.narrow, |x: &C, y| (x == y).then(|| x.clone()));
    Operator { only: SOUND, ..Operator::new("narrow", vec![form]) }
}

/// Small values reach the ends of the narrowest types.
fn machine_operators<A: Subject>(methods: &OfValues<A>) -> [Operator<A, Int>; 2] {
    let OfValues { wrap, machine, refine_in, .. } = *methods;
    let types =
        [3, 32, 64].into_iter().flat_map(|bits| [IntType::signed(bits), IntType::unsigned(bits)]);
    let narrow = [8, 16].into_iter().flat_map(|it| [IntType::signed(it), IntType::unsigned(it)]);
    let conversions = types.clone().chain(narrow).map(|ty| {
        Form::unary(format!("({ty}) a"), move |a| wrap(a, ty), move |x| Some(ty.wrap(x)))
    });
    let mut forms = Vec::new();
    for (ty, op) in types.flat_map(|ty| MachineOp::all().map(move |op| (ty, op))) {
        let real = move |x: &Int, y: &Int| {
            (ty.contains(x) && (op.is_shift() || ty.contains(y)))
                .then(|| ty.apply(op, x, y).ok())?
        };
        let plain =
            Form::binary(format!("a {op} b in {ty}"), move |a, b| machine(op, ty, a, b), real);
        let refinement = op.comparison().map(|op| {
            let keep = move |x: &Int, y: &Int| (real(x, y) == Some(Int::ONE)).then(|| x.clone());
            Form::binary(
                format!("a, refined by a {op} b in {ty},"),
                move |a, b| refine_in(a, ty, op, b),
                keep,
            )
        });
        forms.extend([plain].into_iter().chain(refinement).map(|it| Form { ty: Some(ty), ..it }));
    }
    [("wrap", conversions.collect()), ("machine", forms)].map(|(name, forms)| Operator {
        is_sampled: true,
        only: SOUND,
        ..Operator::new(name, forms)
    })
}

fn transfer_laws(states: &Laws<Erased, Vec<Int>>, session: &Session<'_>) {
    let supply = Supply::new(states);
    let mut laws = operators::laws(states);
    laws.retain(|law| law.operator == Some("transfer") && law.id != "optimal");
    // Each operator that they are made of has had cases of its own.
    let laws = laws.into_iter().map(|law| Law { is_thorough: false, ..law });
    search::decide(&states.name, &supply, session, laws)
}

/// The laws of a state domain, on states of three variables: its order, `assign` and `assume` (as the
/// operator `transfer`), `select`, `intersect` (as the meet), its widening and its other methods.
///
/// Besides a list of statements, each state meets some that are drawn for it, with constants at and beside its own
/// bounds. Elements are printed with [`show`](StateDomain::show).
///
/// ```no_run
/// absound::laws::states::<absound::domain::Octagon>("mine").assert_pass();
/// ```
pub fn states<S: StateDomain>(name: &str) -> Laws<S, Vec<Int>> {
    let watched = |name: &str| of_states(name, methods::of_states::<Watched<S>, Erased>());
    let plain = |name: &str| of_states(name, methods::of_states::<S, Plain>());
    let call = |module: &str, name: &str| pasted::call::<S>(&format!("{module}::states"), name);
    portable(name, Remake { plain, watched, call })
}

pub(super) fn of_states<A: Subject>(name: &str, methods: OfStates<A>) -> Laws<A, Vec<Int>> {
    let OfStates { common, any, singleton, contains, select, show, .. } = methods.clone();
    let is_bottom = common.is_bottom;
    let mut laws = of_common(name, small_states(&methods), &common)
        .show(move |a| if is_bottom(a) { "⊥".into() } else { show(a, &NAMES.map(Some)) })
        .meaning(states::universe(), move |a, state| contains(a, &known(state)))
        .alpha(move |set| common.join_all(set.iter().map(|state| singleton(&known(state)))));
    laws.order.top = guard::catch(|| any(NAMES.len())).ok();
    laws.methods = common_methods(&methods.common);
    laws.methods.extend(state_methods(&methods));
    laws.methods.extend(methods.common.has_exact_conditions.then(|| exact_conditions(&methods)));
    laws.meaning_mut().has_own_edges = true;
    let selections = [[Some(1), Some(2), Some(0)], [None, Some(0), Some(1)], [Some(2), None, None]]
        .map(|sources| {
            let pick = move |state: &Vec<Int>| {
                Some(sources.map(|it| it.map_or(5.into(), |at| state[at].clone())).into())
            };
            Form::unary(format!("a.select({sources:?})"), move |a| select(a, &sources), pick)
        });
    // A call passes through states of other widths.
    let detours: [&[_]; 2] = [&[Some(2), None, Some(0), None, Some(1)], &[Some(1)]];
    let detours = detours.map(|there| {
        let back = [0, 1, 2].map(|variable| there.iter().position(|it| *it == Some(variable)));
        let pick = move |state: &Vec<Int>| {
            let values = back.iter().zip(state);
            Some(values.map(|(kept, n)| kept.map_or(5.into(), |_| n.clone())).collect())
        };
        let text = format!("a.select({there:?}).select({back:?})");
        Form::unary(text, move |a| select(&select(a, there), &back), pick)
    });
    let selections = selections.into_iter().chain(detours).collect();
    laws.operators.push(narrowing(&methods.common));
    let listed = statements().into_iter().map(|it| transfer(&methods, it)).collect();
    let mut transfers = Operator { is_sampled: true, ..Operator::new("transfer", listed) };
    transfers.drawn = Some(Box::new(move |states, contains, choices| {
        let drawn = bounds::statements(states, contains, choices).into_iter();
        drawn
            .map(|(statement, telling)| Form { telling, ..transfer(&methods, statement) })
            .collect()
    }));
    laws.operators.push(transfers);
    laws.operator("select", selections, true)
}

fn transfer<A: Subject>(methods: &OfStates<A>, statement: Statement) -> Form<A, Vec<Int>> {
    let (statement, methods, apply) = (Rc::new(statement), methods.clone(), methods.apply);
    let [shown, applied, run] = [(); 3].map(|()| Rc::clone(&statement));
    let text = fmt::from_fn(move |f| write!(f, "a after `{shown}`"));
    let mut form =
        Form::unary(text, move |a| apply(&applied, a), move |state: &Vec<_>| run.run(state));
    let program =
        move |it: &[(&A, &[_])]| program::of_state(&methods, it[0], &statement.to_string());
    form.program = Some(Box::new(program));
    form
}

fn thresholds() -> [Int; 3] {
    [-1, 0, 2].map(Int::from)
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
