//! What a claim adds to the one that a run passed before it.

/// For each claim, what has to be looked at again when a run comes to it from another. An oracle that has just seen
/// one claim hold need then ask only about that, and about what the run has changed.
pub struct Arrivals<T> {
    /// The last two claims that a run has come from.
    known: Vec<[Option<Arrival<T>>; 2]>,
}

/// The index of the earlier claim, and what has to be looked at again.
type Arrival<T> = (usize, Vec<T>);

impl<T> Arrivals<T> {
    pub fn new(claims: usize) -> Self {
        Arrivals { known: (0..claims).map(|_| [None, None]).collect() }
    }

    #[inline]
    pub fn get(&mut self, from: usize, to: usize, compare: impl FnOnce() -> Vec<T>) -> &[T] {
        let known = &mut self.known[to];
        let nth = known.iter().position(|it| it.as_ref().is_some_and(|it| it.0 == from));
        if nth.is_none() {
            known[1] = known[0].take();
        }
        &known[nth.unwrap_or(0)].get_or_insert_with(|| (from, compare())).1
    }
}
