//! Many short lists of indices, in two allocations.

pub struct Buckets {
    starts: Vec<usize>,
    members: Vec<usize>,
}

impl Buckets {
    /// `count` lists, from pairs of a list and a member. Members keep their order.
    pub fn new(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Buckets {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(bucket, _)| starts[bucket + 2] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut members = vec![0; starts.pop().unwrap_or(0)];
        // Each start is stored one place late, and moves up to be the start of the next list.
        for (bucket, member) in pairs {
            members[starts[bucket + 1]] = member;
            starts[bucket + 1] += 1;
        }
        Buckets { starts, members }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, bucket: usize) -> &[usize] {
        &self.members[self.starts[bucket]..self.starts[bucket + 1]]
    }
}
