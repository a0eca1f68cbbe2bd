//! Claims, found by their place.

use crate::claims::At;
use crate::ir::{PointId, Program, Side, place_index};
use crate::support::buckets::Buckets;

pub struct ByPlace<'a, T> {
    claims: Vec<&'a At<T>>,
    by_place: Buckets,
}

impl<'a, T> ByPlace<'a, T> {
    pub fn new(program: &Program, claims: impl IntoIterator<Item = &'a At<T>>) -> Self {
        let claims = Vec::from_iter(claims);
        let pairs = claims.iter().enumerate().map(|(nth, at)| (place_index(at.place()), nth));
        ByPlace { by_place: Buckets::new(2 * program.points.len(), pairs), claims }
    }

    pub fn len(&self) -> usize {
        self.claims.len()
    }

    #[inline]
    pub fn at(&self, point: PointId, side: Side) -> impl Iterator<Item = &'a At<T>> {
        self.numbered(point, side).map(|(_, at)| at)
    }

    /// Each with its index among all the claims.
    #[inline]
    pub fn numbered(&self, point: PointId, side: Side) -> impl Iterator<Item = (usize, &'a At<T>)> {
        self.by_place.get(place_index((point, side))).iter().map(|&nth| (nth, self.claims[nth]))
    }
}
