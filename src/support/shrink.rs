//! Shrinks the numbers that a case was made from, knowing nothing of what they mean.

/// A larger number is a seed, and a smaller seed is no simpler.
pub const LARGEST: u64 = 1 << 62;

/// The shortest, and then the smallest, numbers that could be reached which still fail.
///
/// If a candidate fails, `fails` gives the numbers that it came to use. Every stretch of up to `longest_cut` numbers
/// is tried for removal, and longer ones only in halves.
pub fn numbers(
    mut best: Vec<u64>,
    longest_cut: usize,
    most_attempts: usize,
    mut fails: impl FnMut(Vec<u64>) -> Option<Vec<u64>>,
) -> Vec<u64> {
    let (mut attempts, mut before) = (0..most_attempts, Vec::new());
    let mut improves = |best: &mut Vec<u64>, at: usize, cut: usize, new: Option<u64>| {
        let Some(rest) = best.get(at + cut..) else { return false };
        let candidate = [&best[..at], new.as_slice(), rest].concat();
        let used = attempts.next().and_then(|_| fails(candidate));
        used.filter(|it| (it.len(), it) < (best.len(), best)).map(|it| *best = it).is_some()
    };
    while best != before {
        before = best.clone();
        let halves = std::iter::successors(Some(best.len() / 2), |it| Some(it / 2));
        for cut in halves.take_while(|&it| it > longest_cut) {
            for at in (0..=best.len().saturating_sub(cut)).rev().step_by(cut) {
                improves(&mut best, at, cut, None);
            }
        }
        for at in 0..best.len() {
            for cut in (1..=longest_cut).rev() {
                while improves(&mut best, at, cut, None) {}
            }
        }
        for at in 0..best.len() {
            let is_least = best.get(at).is_none_or(|&it| it == 0);
            let mut low = (!is_least && !improves(&mut best, at, 1, Some(0))).then_some(0);
            while let Some((passes, &high @ ..=LARGEST)) = low.zip(best.get(at))
                && passes + 1 < high
            {
                let middle = passes.midpoint(high);
                low = if improves(&mut best, at, 1, Some(middle)) { low } else { Some(middle) };
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_the_failure_needs_is_left() {
        let fails = |numbers: Vec<u64>| {
            let first = numbers.iter().position(|&n| n >= 70)?;
            numbers[first + 1..].contains(&150).then_some(numbers)
        };
        assert_eq!(super::numbers((0..200).collect(), 4, 10_000, fails), [70, 150]);
    }
}
