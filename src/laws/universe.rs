//! The elements or values that laws are tried on.

use std::rc::Rc;

use arbitrary::Unstructured;

use super::choices::Choices;

type Test<T> = Box<dyn Fn(&T) -> bool>;
type Draw<T> = Box<dyn Fn(&mut Choices) -> Option<T>>;

/// A filter is given up on after this many values in a row.
const MOST_REJECTED: usize = 20;

/// Elements or concrete values to try.
///
/// Values are best [drawn](Universe::drawn). If you list them, list the simplest first: that is the order of the search.
pub struct Universe<T> {
    pub(super) listed: Vec<T>,
    pub(super) complete: bool,
    pub(super) more: Option<Draw<T>>,
    pub(super) source: Option<Rc<dyn Source<T>>>,
    /// Which values of the type are in it, if not all.
    pub(super) test: Option<Test<T>>,
}

/// What is known of a type of values: where faults gather, and how to find those that an element stands for.
pub trait Source<T> {
    fn draw(&self, choices: &mut Choices) -> Option<T>;

    /// One that goes with `value`, as the other end of an element or as the other operand.
    fn beside(&self, value: &T, choices: &mut Choices) -> Option<T>;

    /// Likely members of a set, with its ends last. `members` are known to be in it, and `hints` may be near it.
    fn candidates(&self, contains: &dyn Fn(&T) -> bool, members: &[T], hints: &[T]) -> Vec<T>;

    /// The next value up or down, if values can be counted and there is one.
    fn successor(&self, _value: &T, _is_up: bool) -> Option<T> {
        None
    }

    /// The constants that an operator is likely to compare an operand with, simplest first.
    fn constants(&self) -> Vec<T> {
        Vec::new()
    }

    /// Whether they are one value. Floats that are equal need not be.
    fn is_same(&self, a: &T, b: &T) -> bool;
}

impl<T> Universe<T> {
    /// Every one there is. A law that holds on all of them is proved.
    ///
    /// That rests on your word. If α is seen to make an element that is not listed, the list counts as only some.
    pub fn all(items: impl IntoIterator<Item = T>) -> Universe<T> {
        Universe { complete: true, ..Universe::some(items) }
    }

    /// Some of many. Further elements are made from these by the domain's own operations.
    pub fn some(items: impl IntoIterator<Item = T>) -> Universe<T> {
        let (complete, more, source, test) = Default::default();
        Universe { listed: items.into_iter().collect(), complete, more, source, test }
    }

    /// Whether a value that an operator has made may be an operand.
    pub(super) fn admits(&self, value: &T) -> bool {
        self.test.as_ref().is_none_or(|test| test(value))
    }

    pub(super) fn with_source(self, source: impl Source<T> + 'static) -> Universe<T> {
        Universe { source: Some(Rc::new(source)), ..self }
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

impl<T: Clone + 'static> Universe<T> {
    /// The same values as another type, such as your own 256-bit word. `back` must undo `there`.
    ///
    /// ```
    /// use std::num::Wrapping;
    ///
    /// let words = absound::laws::Universe::<u32>::drawn().map(|&n| Wrapping(n), |word| word.0);
    /// ```
    #[must_use]
    pub fn map<U: 'static>(
        self,
        there: impl Fn(&T) -> U + 'static,
        back: impl Fn(&U) -> T + 'static,
    ) -> Universe<U> {
        self.convert(Rc::new(move |it| Some(there(it))), Rc::new(move |it| Some(back(it))))
    }

    /// Only the values that pass a test, such as the floats that are not NaN.
    #[must_use]
    pub fn filter(self, is_kept: impl Fn(&T) -> bool + 'static) -> Universe<T> {
        let there: Conversion<T, T> = Rc::new(move |it| is_kept(it).then(|| it.clone()));
        let mut kept = self.convert(Rc::clone(&there), Rc::new(|it| Some(it.clone())));
        let before = kept.test.take();
        let test = move |it: &T| before.as_ref().is_none_or(|test| test(it)) && there(it).is_some();
        Universe { test: Some(Box::new(test)), ..kept }
    }

    /// These values, and `None`.
    #[must_use]
    pub fn or_none(self) -> Universe<Option<T>> {
        let mut all = self.convert(Rc::new(|it| Some(Some(it.clone()))), Rc::new(Option::clone));
        all.listed.insert(0, None);
        // A listed value is one among many, and `None` deserves more.
        let more = all.more.take();
        all.more = Some(Box::new(move |choices| match &more {
            Some(more) if !choices.once_in(4) => more(choices),
            _ => Some(None),
        }));
        all
    }

    /// The value that a fuzzer's bytes stand for, in an implementation of `Arbitrary`. Unlike plain bytes, it is often
    /// small or at an edge.
    ///
    /// # Errors
    ///
    /// If the universe is empty, or its filter has rejected value after value.
    pub fn pick(&self, bytes: &mut Unstructured<'_>) -> arbitrary::Result<T> {
        let ahead = bytes.peek_bytes(bytes.len()).unwrap_or_default();
        let (value, taken) = Choices::of_bytes(ahead, |choices| self.draw(choices));
        bytes.bytes(taken)?;
        value.ok_or(arbitrary::Error::IncorrectFormat)
    }

    fn convert<U: 'static>(self, there: Conversion<T, U>, back: Conversion<U, T>) -> Universe<U> {
        let listed = self.listed.iter().filter_map(&*there).collect();
        let more = self.more.map(|more| {
            let there = Rc::clone(&there);
            Box::new(move |choices: &mut Choices| retry(|| there(&more(choices)?))) as Draw<U>
        });
        let test = self.test.map(|test| {
            let back = Rc::clone(&back);
            Box::new(move |it: &U| back(it).is_none_or(|it| test(&it))) as Test<U>
        });
        let source = self.source.map(|inner| Rc::new(Converted { inner, there, back }) as _);
        Universe { listed, complete: self.complete, more, source, test }
    }

    pub(super) fn draw(&self, choices: &mut Choices) -> Option<T> {
        let is_open = self.more.is_some() || self.source.is_some();
        if !is_open || !self.listed.is_empty() && choices.below(5) < 2 {
            return self.listed.get(choices.below(self.listed.len().max(1))).cloned();
        }
        match (&self.source, &self.more) {
            (Some(source), more) if more.is_none() || !choices.once_in(3) => source.draw(choices),
            (_, more) => more.as_ref()?(choices),
        }
    }

    /// One that goes with one of these values, if that can be told.
    pub(super) fn draw_beside(&self, values: &[T], choices: &mut Choices) -> Option<T> {
        let Some(source) = self.source.as_ref().filter(|_| !values.is_empty()) else {
            return self.draw(choices);
        };
        source.beside(&values[choices.below(values.len())], choices).or_else(|| self.draw(choices))
    }
}

fn retry<T>(mut draw: impl FnMut() -> Option<T>) -> Option<T> {
    (0..MOST_REJECTED).find_map(|_| draw())
}

type Conversion<T, U> = Rc<dyn Fn(&T) -> Option<U>>;

/// A source seen through a conversion, which may leave values out in either direction.
struct Converted<T, U> {
    inner: Rc<dyn Source<T>>,
    there: Conversion<T, U>,
    back: Conversion<U, T>,
}

impl<T, U> Source<U> for Converted<T, U> {
    fn draw(&self, choices: &mut Choices) -> Option<U> {
        retry(|| (self.there)(&self.inner.draw(choices)?))
    }

    fn beside(&self, value: &U, choices: &mut Choices) -> Option<U> {
        (self.there)(&self.inner.beside(&(self.back)(value)?, choices)?)
    }

    fn candidates(&self, contains: &dyn Fn(&U) -> bool, members: &[U], hints: &[U]) -> Vec<U> {
        let back = |values: &[U]| Vec::from_iter(values.iter().filter_map(&*self.back));
        let contains = |value: &T| (self.there)(value).is_some_and(|it| contains(&it));
        let found = self.inner.candidates(&contains, &back(members), &back(hints));
        found.iter().filter_map(&*self.there).collect()
    }

    fn successor(&self, value: &U, is_up: bool) -> Option<U> {
        (self.there)(&self.inner.successor(&(self.back)(value)?, is_up)?)
    }

    fn constants(&self) -> Vec<U> {
        self.inner.constants().iter().filter_map(&*self.there).collect()
    }

    fn is_same(&self, a: &U, b: &U) -> bool {
        match ((self.back)(a), (self.back)(b)) {
            (Some(a), Some(b)) => self.inner.is_same(&a, &b),
            // The one value that has no way back is the `None` of `or_none`.
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}
