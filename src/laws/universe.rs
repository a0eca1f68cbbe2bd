//! The elements or values that laws are tried on.

use super::choices::Choices;

type Draw<T> = Box<dyn Fn(&mut Choices) -> Option<T>>;

/// Elements or concrete values to try. List the simplest first: that is the order of the search.
pub struct Universe<T> {
    pub(super) listed: Vec<T>,
    pub(super) complete: bool,
    pub(super) more: Option<Draw<T>>,
}

impl<T> Universe<T> {
    /// Every one there is. A law that holds on all of them is proved.
    pub fn all(items: impl IntoIterator<Item = T>) -> Universe<T> {
        Universe { complete: true, ..Universe::some(items) }
    }

    /// Some of many. Further elements are made from these by the domain's own operations.
    pub fn some(items: impl IntoIterator<Item = T>) -> Universe<T> {
        Universe { listed: items.into_iter().collect(), complete: false, more: None }
    }

    pub(super) fn draw(&self, choices: &mut Choices) -> Option<T>
    where
        T: Clone,
    {
        match &self.more {
            Some(more) if self.listed.is_empty() || choices.below(2) == 1 => more(choices),
            _ => self.listed.get(choices.below(self.listed.len().max(1))).cloned(),
        }
    }

    /// Also draws from a strategy.
    #[cfg(feature = "proptest")]
    #[must_use]
    pub fn and(
        self,
        strategy: impl proptest::strategy::Strategy<Value = T> + 'static,
    ) -> Universe<T> {
        Universe { more: Some(Box::new(move |choices| choices.of_strategy(&strategy))), ..self }
    }
}
