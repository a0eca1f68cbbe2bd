//! The elements or values that laws are tried on.

use proptest::strategy::BoxedStrategy;

/// Elements or concrete values to try. List the simplest first: that is the order of the search.
pub struct Universe<T> {
    pub(super) listed: Vec<T>,
    pub(super) complete: bool,
    pub(super) strategy: Option<BoxedStrategy<T>>,
}

impl<T> Universe<T> {
    /// Every one there is. A law that holds on all of them is proved.
    pub fn all(items: impl IntoIterator<Item = T>) -> Universe<T> {
        Universe { complete: true, ..Universe::some(items) }
    }

    /// Some of many. Further elements are made from these by the domain's own operations.
    pub fn some(items: impl IntoIterator<Item = T>) -> Universe<T> {
        Universe { listed: items.into_iter().collect(), complete: false, strategy: None }
    }

    /// Also draws from a strategy.
    #[cfg(feature = "proptest")]
    #[must_use]
    pub fn and(
        self,
        strategy: impl proptest::strategy::Strategy<Value = T> + 'static,
    ) -> Universe<T> {
        Universe { strategy: Some(strategy.boxed()), ..self }
    }
}
