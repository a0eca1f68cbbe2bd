//! Simpler integers, for shrinking.

use crate::int::Int;

/// Integers nearer to 0, the nearest first. Taking the first that fails, again and again, is a
/// binary search.
pub fn toward_zero(n: &Int) -> Vec<Int> {
    let mut nearer: Vec<Int> = [0, 1, -1, 2, -2].map(Int::from).into();
    nearer.retain(|small| small.abs() < n.abs());
    nearer.extend((*n < Int::ZERO).then(|| -n));
    let halves = std::iter::successors(Some(n.clone()), |step| step.checked_div(&2.into()));
    nearer.extend(halves.skip(1).take_while(|step| !step.is_zero()).take(12).map(|step| n - &step));
    nearer
}
