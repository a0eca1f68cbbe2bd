//! The order in which listed cases are tried.

/// Every tuple of indices below `sizes`, in order of its largest index.
pub fn tuples(sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let (widest, length) = (sizes.iter().copied().max().unwrap_or(0), sizes.len());
    let shells =
        (0..widest).flat_map(move |largest| (0..length).map(move |first| (largest, first)));
    // `first` is the first position that holds the largest index.
    shells.flat_map(move |(largest, first)| {
        let range = |(position, &size): (usize, &usize)| match position.cmp(&first) {
            std::cmp::Ordering::Less => 0..largest.min(size),
            std::cmp::Ordering::Equal => largest..(largest + 1).min(size),
            std::cmp::Ordering::Greater => 0..(largest + 1).min(size),
        };
        let ranges: Vec<_> = sizes.iter().enumerate().map(range).collect();
        (0..ranges.iter().map(ExactSizeIterator::len).product()).map(move |mut rest: usize| {
            let digit = |range: &std::ops::Range<usize>| {
                let index = range.start + rest % range.len();
                rest /= range.len();
                index
            };
            ranges.iter().map(digit).collect()
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn tuples_come_once_each_and_smallest_first() {
        let mut tuples: Vec<_> = super::tuples(vec![4, 2, 5]).collect();
        assert!(tuples.is_sorted_by_key(|it| *it.iter().max().unwrap()));
        assert!(tuples.iter().all(|it| it[0] < 4 && it[1] < 2 && it[2] < 5));
        assert_eq!(tuples.len(), 40);
        tuples.sort();
        tuples.dedup();
        assert_eq!(tuples.len(), 40);
    }
}
