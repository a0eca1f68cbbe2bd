//! Elements with an end exactly at the edge of a machine type, and the second operands that they need.
//!
//! A fault there may show for one pair alone, as `MIN / -1` does, and chance would take too long to find it.

use std::rc::Rc;

use super::Subject;
use super::methods::OfValues;
use super::sample::{Origin, Sample, Shared};
use super::sources::integers;
use crate::int::Int;
use crate::support::text::distinct;
use crate::syntax::{BinaryOp, IntType};

type Group<A, C> = Vec<Shared<A, C>>;
type Operands<'a, A, C> = Vec<&'a Sample<A, C>>;

/// Calls the domain, and gives nothing if that panics.
pub type Attempt<'a, A> = &'a dyn Fn(&dyn Fn() -> A) -> Option<A>;

pub struct Edges<A, C> {
    /// Each element meets the others of its group. A group is of one type, if a form can be of that.
    pub groups: Vec<(Option<IntType>, Group<A, C>)>,
    /// Each element meets all of these too, on either side.
    pub partners: Group<A, C>,
    /// The values that each was made for, to try α on.
    pub sets: Vec<Vec<C>>,
}

impl<A, C> Default for Edges<A, C> {
    fn default() -> Self {
        Edges { groups: Vec::new(), partners: Vec::new(), sets: Vec::new() }
    }
}

impl<A, C> Edges<A, C> {
    /// The operands of each case, for a law of one element or two, with the type of their group.
    pub fn cases(&self, elements: usize) -> Vec<(Option<IntType>, Operands<'_, A, C>)> {
        let mut cases = Vec::new();
        for (ty, group) in &self.groups {
            for a in group {
                if elements == 1 {
                    cases.push((*ty, vec![&**a]));
                    continue;
                }
                for b in &self.partners {
                    cases.extend([(*ty, vec![&**a, b]), (*ty, vec![&**b, a])]);
                }
                cases.extend(group.iter().map(|b| (*ty, vec![&**a, b])));
            }
        }
        cases
    }
}

/// The integers from one end to the other. With no second end they go on for ever, in a direction.
enum Span {
    Between(Int, Int),
    From(Int, i64),
}

impl Span {
    /// Its members are its ends, and the neighbour of the first.
    fn sample<A: Subject>(
        &self,
        methods: &OfValues<A>,
        attempt: Attempt<'_, A>,
    ) -> Option<Shared<A, Int>> {
        let OfValues { common, top, constant, refine, .. } = methods;
        let (element, first, direction, last) = match self {
            Span::Between(a, b) => {
                let element = attempt(&|| (common.join)(&constant(a), &constant(b)))?;
                (element, a, b.cmp(a) as i64, b.clone())
            }
            Span::From(a, direction) => {
                let comparison = if *direction < 0 { BinaryOp::Le } else { BinaryOp::Ge };
                let far = &(&(&a.abs() << 1) + &1000.into()) * &(*direction).into();
                (attempt(&|| refine(&top(), comparison, &constant(a)))?, a, *direction, far)
            }
        };
        let hints = distinct([first.clone(), first + &direction.into(), last]);
        Some(Rc::new(Sample::new(element, hints, Origin::Edge)))
    }
}

fn of_type(bits: u32, is_signed: bool) -> Vec<Span> {
    let (low, high) = integers::range(bits, is_signed).into_inner();
    let mut spans = vec![Span::Between(low.clone(), high.clone())];
    for (edge, inward) in [(high, -1), (low, 1)].into_iter().filter(|(edge, _)| !edge.is_zero()) {
        let step = |steps: i64| &edge + &Int::from(steps * inward);
        let others = [step(0), step(1), step(-1), (-inward).into(), Int::ZERO, (5 * inward).into()];
        spans.extend(others.map(|other| Span::Between(edge.clone(), other)));
        spans.extend([inward, -inward].map(|direction| Span::From(edge.clone(), direction)));
        spans.extend([step(-1), Int::ZERO].map(|other| Span::Between(step(-1), other)));
        spans.push(Span::Between(step(1), step(1)));
    }
    // Counts of shifts, factors whose product is at the edge, and the commonest divisors.
    let root = Int::power_of_two((bits / 2).into());
    let operands = [i64::from(bits) - 1, bits.into(), 10, 256].map(Int::from);
    let operands = operands.into_iter().chain([&root >> 1, root]);
    spans.extend(operands.map(|n| Span::Between(n.clone(), n)));
    spans
}

pub fn of_values<A: Subject>(methods: &OfValues<A>, attempt: Attempt<'_, A>) -> Edges<A, Int> {
    let made = |spans: &[Span]| spans.iter().filter_map(|it| it.sample(methods, attempt)).collect();
    let types = [64, 32, 8, 16, 128].into_iter().flat_map(|bits| [(bits, true), (bits, false)]);
    let groups = types.map(|(bits, is_signed)| {
        let ty = if is_signed { IntType::signed } else { IntType::unsigned };
        ((bits <= 64).then(|| ty(bits)), made(&of_type(bits, is_signed)))
    });
    // The edges of different types meet too.
    let ends = [7, 15, 31, 63]
        .map(Int::power_of_two)
        .map(|it| [-&it, &it - &Int::ONE, &(&it << 1) - &Int::ONE]);
    let ends = Vec::from_iter(ends.into_iter().flatten().map(|n| Span::Between(n.clone(), n)));
    // These show arithmetic that goes through floats.
    let exact = Vec::from_iter(integers::last_exact().map(|n| Span::Between(n.clone(), n)));
    let groups = groups.chain([(None, made(&ends)), (None, made(&exact))]);
    let singles = [0, 1, -1, 2, -2, 3].map(|n| (n, n));
    let ranges = [(0, 1), (-1, 0), (-1, 1), (1, 2), (-1, -2), (2, 3), (-1, 5), (1, -5)];
    let between = singles.into_iter().chain(ranges).map(|(a, b)| Span::Between(a.into(), b.into()));
    let rays = [(0, 1), (1, 1), (0, -1), (-1, -1)].map(|(a, way)| Span::From(a.into(), way));
    let mut partners: Group<A, Int> = made(&Vec::from_iter(between.chain(rays)));
    let all = attempt(&methods.top).map(|it| (it, [-1, 1, 2].map(Int::from).into()));
    partners.extend(all.map(|(top, hints)| Rc::new(Sample::new(top, hints, Origin::Edge))));
    Edges { groups: groups.collect(), partners, sets: Vec::new() }
}
