//! The two ways in which an environment keeps its values.

use std::ops::Index;

use crate::support::shared_vec::SharedVec;

/// A vector of fixed length, with the methods of [`SharedVec`].
pub trait Row: Index<usize, Output: Sized> + Sized {
    fn of(values: impl Iterator<Item = Self::Output>) -> Self;

    fn repeat(value: Self::Output, len: usize) -> Self
    where
        Self::Output: Clone;

    fn iter(&self) -> impl Iterator<Item = &Self::Output>;

    fn set(&mut self, index: usize, value: Self::Output)
    where
        Self::Output: Clone + PartialEq;

    fn all_unshared(
        &self,
        other: &Self,
        test: impl FnMut(usize, &Self::Output, &Self::Output) -> bool,
    ) -> bool;

    fn zip_with(
        &self,
        other: &Self,
        combine: impl FnMut(usize, &Self::Output, &Self::Output) -> Self::Output,
    ) -> Self
    where
        Self::Output: PartialEq;

    fn merge(
        &mut self,
        other: &Self,
        merge: impl FnMut(&mut Self::Output, &Self::Output) -> bool,
    ) -> bool
    where
        Self::Output: Clone + PartialEq;
}

#[rustfmt::skip]
impl<T> Row for SharedVec<T> {
    fn of(values: impl Iterator<Item = T>) -> Self { values.collect() }
    fn repeat(value: T, len: usize) -> Self where T: Clone { SharedVec::repeat(value, len) }
    fn iter(&self) -> impl Iterator<Item = &T> { self.iter() }
    fn set(&mut self, index: usize, value: T) where T: Clone + PartialEq { self.set(index, value) }
    fn all_unshared(&self, other: &Self, test: impl FnMut(usize, &T, &T) -> bool) -> bool { self.all_unshared(other, test) }
    fn zip_with(&self, other: &Self, combine: impl FnMut(usize, &T, &T) -> T) -> Self where T: PartialEq { self.zip_with(other, combine) }
    fn merge(&mut self, other: &Self, merge: impl FnMut(&mut T, &T) -> bool) -> bool where T: Clone + PartialEq { self.merge(other, merge) }
}

impl<T> Row for Vec<T> {
    fn of(values: impl Iterator<Item = T>) -> Self {
        values.collect()
    }

    fn repeat(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        vec![value; len]
    }

    fn iter(&self) -> impl Iterator<Item = &T> {
        self[..].iter()
    }

    fn set(&mut self, index: usize, value: T) {
        self[index] = value;
    }

    fn all_unshared(&self, other: &Self, mut test: impl FnMut(usize, &T, &T) -> bool) -> bool {
        self.iter().zip(other).enumerate().all(|(index, (a, b))| test(index, a, b))
    }

    fn zip_with(&self, other: &Self, mut combine: impl FnMut(usize, &T, &T) -> T) -> Self {
        self.iter().zip(other).enumerate().map(|(index, (a, b))| combine(index, a, b)).collect()
    }

    fn merge(&mut self, other: &Self, mut merge: impl FnMut(&mut T, &T) -> bool) -> bool {
        self.iter_mut().zip(other).fold(false, |changed, (a, b)| merge(a, b) | changed)
    }
}
