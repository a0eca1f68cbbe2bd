//! SPARTA's powersets, and its environments of them.

use std::fmt;

use absound::laws::{self, LawReport, Laws, Universe};
use sparta::datatype::{
    AbstractDomain, AbstractEnvironment, HashSetAbstractDomain, PatriciaTreeMapAbstractEnvironment,
};

type Set = HashSetAbstractDomain<u32>;
type Environment = PatriciaTreeMapAbstractEnvironment<u32, Set>;

const VARIABLES: [u32; 3] = [0, 1, 2];

/// An element, with a way to show it that depends on no hash order.
#[derive(Clone)]
struct Shown<D>(D, fn(&D) -> String);

impl<D: PartialEq> PartialEq for Shown<D> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<D> fmt::Debug for Shown<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1(&self.0))
    }
}

fn domain<D: AbstractDomain + 'static>(
    name: &str,
    elements: Vec<D>,
    show: fn(&D) -> String,
) -> Laws<Shown<D>> {
    let by = |update: fn(&mut D, D)| {
        move |a: &Shown<D>, b: &Shown<D>| {
            let mut result = a.clone();
            update(&mut result.0, b.0.clone());
            result
        }
    };
    let elements = Universe::some(elements.into_iter().map(|it| Shown(it, show)));
    laws::order(name, elements, |a, b| a.0.leq(&b.0))
        .bottom(Shown(D::bottom(), show))
        .top(Shown(D::top(), show))
        .join(by(D::join_with))
        .meet(by(D::meet_with))
        .widening(by(D::widen_with))
        .narrowing(by(D::narrow_with))
}

fn sets() -> Vec<Set> {
    let finite = [&[0u32][..], &[1], &[0, 1]].map(|items| items.iter().copied().collect());
    [Set::bottom(), Set::top()].into_iter().chain(finite).collect()
}

fn holds(set: &Set, n: &u32) -> bool {
    set.is_top() || !set.is_bottom() && set.set().contains(n)
}

fn show_set(set: &Set) -> String {
    match set {
        Set::Top => "⊤".into(),
        Set::Bottom => "⊥".into(),
        Set::Value(items) => format!("{:?}", std::collections::BTreeSet::from_iter(items)),
    }
}

pub fn powersets() -> LawReport {
    domain("powerset", sets(), show_set).meaning(Universe::some(0..3), |a, n| holds(&a.0, n)).run()
}

pub fn patricia_environments() -> LawReport {
    let mut elements = vec![Environment::top()];
    for variable in VARIABLES {
        for mut environment in elements.clone() {
            for set in &sets()[2..] {
                environment.set(variable, set.clone());
                elements.push(environment.clone());
            }
        }
    }
    elements.insert(0, Environment::bottom());
    let show = |it: &Environment| {
        format!("[{}]", VARIABLES.map(|v| format!("v{v} ↦ {}", show_set(&it.get(&v)))).join(", "))
    };
    let states = (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]);
    domain("environment", elements, show)
        .meaning(Universe::some(states), |a, state| {
            VARIABLES.iter().zip(state).all(|(v, n)| holds(&a.0.get(v), n))
        })
        .run()
}
