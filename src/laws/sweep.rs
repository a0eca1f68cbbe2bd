//! Each small constant in the place of each operand.
//!
//! A shift by one less than the width, or the index of a word's last byte, is at no edge of a type. Random cases meet
//! such a constant in some seeds and not in others.

use std::rc::Rc;

use super::sample::{Origin, Sample, Shared};
use super::{Subject, Universe};

/// Of values that are not drawn, this many of the first are swept.
const MOST_LISTED: usize = 256;
/// How many of them serve as the other operands, unless they are all there are.
const MOST_PARTNERS: usize = 16;

pub struct Sweep<A, C> {
    swept: Vec<Shared<A, C>>,
    /// What the other operands are meanwhile: constants, and one element that covers them all.
    partners: Vec<Shared<A, C>>,
}

impl<A, C> Default for Sweep<A, C> {
    fn default() -> Self {
        Sweep { swept: Vec::new(), partners: Vec::new() }
    }
}

impl<A: Subject, C: Subject> Sweep<A, C> {
    pub fn new(values: &Universe<C>, alpha: impl Fn(&[C]) -> Option<A>) -> Self {
        let sample = |set: Vec<C>, origin| Some(Rc::new(Sample::new(alpha(&set)?, set, origin)));
        let constant = |x: &C| sample(vec![x.clone()], Origin::Edge);
        let first = |most: usize| &values.listed[..values.listed.len().min(most)];
        let Some(zero) = values.listed.first() else { return Sweep::default() };
        let swept = match &values.source {
            None => first(MOST_LISTED).iter().filter_map(constant).collect(),
            Some(source) => {
                let constants = source.constants();
                let up_to = |x: &C| sample(vec![zero.clone(), x.clone()], Origin::Drawn(0));
                let singles = constants.iter().filter_map(constant);
                singles.chain(constants.iter().filter_map(up_to)).collect()
            }
        };
        let partners = first(if values.complete { MOST_LISTED } else { MOST_PARTNERS });
        let widest = sample(partners.to_vec(), Origin::Edge);
        Sweep { swept, partners: partners.iter().filter_map(constant).chain(widest).collect() }
    }
}

/// The operands of each case, given the sweep for each of them.
pub fn cases<'a, A, C>(
    sweeps: &'a [&'a Sweep<A, C>],
) -> impl Iterator<Item = Vec<&'a Sample<A, C>>> {
    sweeps.iter().enumerate().flat_map(move |(place, sweep)| {
        let others = sweeps.iter().enumerate().filter(|&(at, _)| at != place);
        let rounds = others.map(|(_, it)| it.partners.len()).max().unwrap_or(1);
        let each = sweep.swept.iter().enumerate();
        each.flat_map(move |(number, swept)| {
            (0..rounds).filter_map(move |round| {
                // The offset differs by place, so that two other operands are not always alike.
                let operand = |(at, it): (usize, &&'a Sweep<A, C>)| match at == place {
                    true => Some(&**swept),
                    false => {
                        Some(&*it.partners[(round + at * number).checked_rem(it.partners.len())?])
                    }
                };
                sweeps.iter().enumerate().map(operand).collect()
            })
        })
    })
}
