//! The integers that laws are tried on, beyond the listed ones.

use super::choices::Choices;
use crate::int::Int;

/// The exponents at which a machine type ends.
const EDGES: [u64; 10] = [7, 8, 15, 16, 31, 32, 63, 64, 127, 128];

/// An element that has a member this many bits from another is taken to have no end.
const FAR: u64 = 1 << 8;

/// Next to a power of two: the end of a machine type, or any up to 2⁷⁰.
fn landmark(choices: &mut Choices) -> Int {
    let exponent = if choices.below(3) < 2 {
        EDGES[choices.below(EDGES.len())]
    } else {
        choices.below(71) as u64
    };
    &Int::power_of_two(exponent) + &Int::from([0, -1, 1][choices.below(3)])
}

/// Three in five are small.
pub fn draw(choices: &mut Choices) -> Option<Int> {
    let size = match choices.below(10) {
        0..6 => Int::from(choices.below(131) as i64),
        6 => Int::from(choices.below(1 << 20) as i64),
        _ => landmark(choices),
    };
    Some(if choices.below(2) == 1 { -&size } else { size })
}

/// The two ends of a span that is very narrow, or about a power of two wide.
pub fn span(choices: &mut Choices) -> Option<[Int; 2]> {
    let start = draw(choices)?;
    let width =
        if choices.below(3) == 0 { Int::from(choices.below(4) as i64) } else { landmark(choices) };
    let end = if choices.below(2) == 0 { &start + &width } else { &start - &width };
    Some([start, end])
}

fn middle(a: &Int, b: &Int) -> Int {
    a + &(b - a).checked_div(&2.into()).expect("2 is not 0")
}

/// A member whose neighbour in a direction is none, or else one that is very far.
fn end(contains: &dyn Fn(&Int) -> bool, member: &Int, direction: &Int) -> Int {
    let (mut inside, mut bits) = (member.clone(), 0);
    let mut outside = loop {
        let further = member + &(direction * &Int::power_of_two(bits));
        if !contains(&further) {
            break further;
        }
        if bits == FAR {
            return further;
        }
        (inside, bits) = (further, (2 * bits).max(1));
    };
    while (&outside - &inside).abs() > Int::ONE {
        let between = middle(&inside, &outside);
        if contains(&between) { inside = between } else { outside = between }
    }
    inside
}

/// An element's ends, their neighbours and a point between, as far as γ alone shows them. They are sought from
/// its members among some likely values, or else among the ends of machine types.
pub fn extremes(contains: &dyn Fn(&Int) -> bool, likely: &[&Int]) -> Vec<Int> {
    let near = |n: &Int| [-1, 0, 1].map(|step| n + &Int::from(step));
    let mut members = Vec::from_iter(likely.iter().copied().filter(|n| contains(n)).cloned());
    if members.is_empty() {
        let edges = EDGES.into_iter().map(Int::power_of_two).flat_map(|edge| [-&edge, edge]);
        members.extend(
            likely.iter().copied().cloned().chain(edges).flat_map(|n| near(&n)).filter(contains),
        );
    }
    let Some((least, most)) = members.iter().min().zip(members.iter().max()) else {
        return Vec::new();
    };
    let (low, high) = (end(contains, least, &(-1).into()), end(contains, most, &Int::ONE));
    vec![&low + &Int::ONE, &high - &Int::ONE, middle(&low, &high), low, high]
}

/// The corners of the box round some states, and its centre.
pub fn corners(states: &[&Vec<Int>]) -> Vec<Vec<Int>> {
    let column = |variable: usize| states.iter().map(move |state| &state[variable]);
    let variables = 0..states.first().map_or(0, |state| state.len());
    let ends =
        Vec::from_iter(variables.filter_map(|it| Some([column(it).min()?, column(it).max()?])));
    let corner = |bits: usize| {
        Vec::from_iter(ends.iter().enumerate().map(|(at, ends)| ends[bits >> at & 1].clone()))
    };
    let centre = Vec::from_iter(ends.iter().map(|[low, high]| middle(low, high)));
    (0..1 << ends.len()).map(corner).chain([centre]).filter(|it| !it.is_empty()).collect()
}
