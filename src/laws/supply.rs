//! The elements of one domain that its laws are tried on. Each is made once, and serves every law.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::choices::Choices;
use super::edges::Edges;
use super::sample::{Origin, Sample, Shared, is_identical};
use super::sweep::Sweep;
use super::{Laws, Subject};
use crate::support::{guard, watchdog};

/// Listed sets are of one or two among this many of the first values.
const SET_VALUES: usize = 7;
/// Where no element is listed, they are made from one or two among this many of the first values.
const ELEMENT_VALUES: usize = 32;
const RANDOM_PROBES: usize = 1000;
/// Elements that are made from drawn values meet this many of those that the user lists.
const PARTNERS: usize = 20;
/// The elements of this many random cases are kept.
const MOST_KEPT: usize = 8192;

/// The elements of a random case so far, each with the choices up to its end. One that could not be made is the last.
type Kept<A, C> = Vec<Option<(Shared<A, C>, Choices)>>;

pub struct Supply<'a, A, C> {
    pub domain: &'a Laws<A, C>,
    is_complete: OnceCell<bool>,
    listed: OnceCell<Vec<Shared<A, C>>>,
    edges: OnceCell<Edges<A, C>>,
    sweep: OnceCell<Sweep<A, C>>,
    kept: RefCell<Vec<Kept<A, C>>>,
}

/// Each set of one or two among the first `most` values, those of earlier values first.
fn small_sets<C: Clone>(values: &[C], most: usize) -> Vec<Vec<C>> {
    let with = |(index, y): (usize, &C)| {
        let pairs = Vec::from_iter(values[..index].iter().map(|x| vec![x.clone(), y.clone()]));
        [vec![y.clone()]].into_iter().chain(pairs)
    };
    values.iter().take(most).enumerate().flat_map(with).collect()
}

/// Sets of all sizes, whose α a list of all elements must have: small ones, each single value, and then random ones.
fn probes<C: Clone>(values: &[C]) -> impl Iterator<Item = Vec<C>> {
    let singles = values.iter().skip(ELEMENT_VALUES).map(|x| vec![x.clone()]);
    let mut choices = Choices::random(0);
    let random = (0..RANDOM_PROBES * usize::from(!values.is_empty())).map(move |number| {
        let size = 2 + number % (values.len().min(ELEMENT_VALUES) + 1);
        Vec::from_iter((0..size).map(|_| values[choices.below(values.len())].clone()))
    });
    small_sets(values, ELEMENT_VALUES).into_iter().chain(singles).chain(random)
}

/// Calls the domain outside any law. If that panics there is no result: some law will meet the panic, with its operands.
fn attempt<T>(describe: impl FnOnce() -> String, call: impl FnOnce() -> T) -> Option<T> {
    watchdog::announce_one(|| guard::catch(describe).unwrap_or_default());
    let watched = || {
        let _case = watchdog::case();
        call()
    };
    guard::catch(watched).ok()
}

impl<'a, A: Subject, C: Subject> Supply<'a, A, C> {
    pub fn new(domain: &'a Laws<A, C>) -> Self {
        let (is_complete, listed, edges, sweep, kept) = Default::default();
        Supply { domain, is_complete, listed, edges, sweep, kept }
    }

    /// Whether the listed elements are all there are. A list that is said to be is not believed if α is seen to make
    /// another, even one that means the same: an operator may be wrong on that form alone.
    pub fn is_complete(&self) -> bool {
        let elements = &self.domain.order.elements;
        // An element that holds a NaN is not equal to itself.
        let is_listed = |a: A| {
            let has_nan = || a != a.clone();
            elements.listed.contains(&a)
                || has_nan()
                    && elements.listed.iter().any(|it| format!("{it:?}") == format!("{a:?}"))
        };
        *self.is_complete.get_or_init(|| {
            let is_missing = |set: Vec<C>| self.with_alpha(&set, is_listed) == Some(false);
            elements.complete && !probes(self.values()).any(is_missing)
        })
    }

    /// The listed values.
    fn values(&self) -> &[C] {
        self.domain.meaning.as_ref().map_or(&[], |it| &it.values.listed)
    }

    /// Does something with α of a set, if there is an α and neither panics.
    fn with_alpha<T>(&self, set: &[C], then: impl FnOnce(A) -> T) -> Option<T> {
        let alpha = self.domain.meaning.as_ref()?.alpha.as_ref()?;
        attempt(|| format!("{}: α of {set:?}", self.domain.name), || then(alpha(set)))
    }

    /// Those that the user lists, or else those that α makes.
    pub fn listed(&self) -> &[Shared<A, C>] {
        self.listed.get_or_init(|| match &self.domain.order.elements.listed[..] {
            [] => self.abstractions(),
            given => {
                let sample = |it: &A| Rc::new(Sample::new(it.clone(), Vec::new(), Origin::Listed));
                given.iter().map(sample).collect()
            }
        })
    }

    /// α of each listed value, and of each pair of them.
    fn abstractions(&self) -> Vec<Shared<A, C>> {
        let mut samples: Vec<Shared<A, C>> = Vec::new();
        for set in small_sets(self.values(), ELEMENT_VALUES) {
            let element =
                self.with_alpha(&set, |a| (!is_among(&samples, &a)).then_some(a)).flatten();
            samples.extend(element.map(|it| Rc::new(Sample::new(it, set, Origin::Listed))));
        }
        samples
    }

    pub fn sets(&self) -> Vec<Vec<C>> {
        small_sets(self.values(), SET_VALUES)
    }

    /// The elements at the edges of types that are not listed.
    pub fn edges(&self) -> &Edges<A, C> {
        self.edges.get_or_init(|| {
            let (order, meaning) = (&self.domain.order, self.domain.meaning.as_ref());
            let is_drawn =
                meaning.is_some_and(|it| it.values.source.is_some() && !it.has_own_edges);
            let mut edges = match meaning.and_then(|it| it.edges.as_ref()) {
                _ if self.is_complete() => Edges::default(),
                Some(make) => make(&|make| attempt(|| self.domain.name.clone() + ": α", make)),
                None if is_drawn && !order.elements.listed.is_empty() => Edges {
                    groups: vec![(None, self.abstractions())],
                    partners: self.listed().iter().take(PARTNERS).cloned().collect(),
                    sets: Vec::new(),
                },
                None => Edges::default(),
            };
            let made = edges.groups.iter().flat_map(|(_, group)| group);
            edges.sets = made.map(|it| it.hints.clone()).collect();
            for (_, group) in &mut edges.groups {
                group
                    .retain(|it| guard::catch(|| is_among(self.listed(), &it.element)) != Ok(true));
            }
            edges
        })
    }

    pub fn sweep(&self) -> &Sweep<A, C> {
        self.sweep.get_or_init(|| {
            let meaning = self.domain.meaning.as_ref().filter(|it| !it.has_own_edges);
            let alpha = |set: &[C]| self.with_alpha(set, |a| a);
            meaning.map(|it| Sweep::new(&it.values, alpha)).unwrap_or_default()
        })
    }

    /// A random element, which may go with the operand before it.
    pub fn draw(
        &self,
        previous: Option<&Sample<A, C>>,
        choices: &mut Choices,
    ) -> Option<Shared<A, C>> {
        let (domain, listed) = (self.domain, self.listed());
        let recipe = domain.recipe(previous.map_or(&[], |it| &it.hints), choices)?;
        let has_source = domain.meaning.as_ref().is_some_and(|it| it.values.source.is_some());
        let follow = || {
            let mut sample = domain.follow(&recipe, previous);
            let twin =
                listed.iter().find(|it| has_source && is_identical(&it.element, &sample.element));
            twin.into_iter().for_each(|it| sample.origin = Origin::Repeated(Rc::clone(it)));
            Rc::new(sample)
        };
        attempt(|| format!("{}: making an element from {recipe:?}", domain.name), follow)
    }

    /// What [`draw`](Self::draw) makes from the fresh choices of the case with this number, `count` times over.
    pub fn draw_case(
        &self,
        number: usize,
        count: usize,
        choices: &mut Choices,
    ) -> Option<Vec<Shared<A, C>>> {
        let (mut all, mut passing) = (self.kept.borrow_mut(), Vec::new());
        let length = all.len().max((number + 1).min(MOST_KEPT));
        all.resize_with(length, Vec::new);
        let (kept, mut samples) = (all.get_mut(number).unwrap_or(&mut passing), Vec::new());
        for index in 0..count {
            if index == kept.len() {
                let previous = samples.last().map(Rc::as_ref);
                kept.push(self.draw(previous, choices).map(|it| (it, choices.clone())));
            }
            let (sample, after) = kept[index].as_ref()?;
            samples.push(Rc::clone(sample));
            choices.clone_from(after);
        }
        Some(samples)
    }
}

fn is_among<A: Subject, C>(samples: &[Shared<A, C>], element: &A) -> bool {
    samples.iter().any(|it| is_identical(&it.element, element))
}
