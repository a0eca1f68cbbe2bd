//! Claims, found by their place.

use crate::buckets::Buckets;
use crate::claims::At;
use crate::ir::{PointId, Program, Side};

pub struct ByPlace<'a, T> {
    claims: Vec<&'a At<T>>,
    by_place: Buckets,
}

fn index(point: PointId, side: Side) -> usize {
    2 * point.index() + side as usize
}

impl<'a, T> ByPlace<'a, T> {
    pub fn new(program: &Program, claims: impl IntoIterator<Item = &'a At<T>>) -> Self {
        let claims = Vec::from_iter(claims);
        let pairs = claims.iter().enumerate().map(|(nth, at)| (index(at.point, at.side), nth));
        ByPlace { by_place: Buckets::new(2 * program.points.len(), pairs), claims }
    }

    pub fn at(&self, point: PointId, side: Side) -> impl Iterator<Item = &'a At<T>> {
        self.by_place.get(index(point, side)).iter().map(|&nth| self.claims[nth])
    }
}
