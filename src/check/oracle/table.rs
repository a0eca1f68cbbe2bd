//! Claims, found by their place.

use crate::Program;
use crate::buckets::Buckets;
use crate::claims::At;
use crate::ir::{PointId, Side};

pub struct Table<'a, T> {
    claims: &'a [At<T>],
    by_place: Buckets,
}

fn index(point: PointId, side: Side) -> usize {
    2 * point.index() + side as usize
}

impl<'a, T> Table<'a, T> {
    pub fn new(program: &Program, claims: &'a [At<T>]) -> Self {
        let pairs = claims.iter().enumerate().map(|(nth, at)| (index(at.point, at.side), nth));
        Table { claims, by_place: Buckets::new(2 * program.points.len(), pairs) }
    }

    pub fn at(&self, point: PointId, side: Side) -> impl Iterator<Item = &'a At<T>> {
        let claims = self.claims;
        self.by_place.get(index(point, side)).iter().map(move |&nth| &claims[nth])
    }
}
