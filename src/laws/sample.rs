//! Random elements. A recipe is plain data that proptest can shrink; the domain's code runs only
//! when a recipe is followed.

use std::cell::OnceCell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::Union;

use super::{Laws, Subject, Universe};

/// An element, and the concrete values that are known to be in its γ.
pub struct Sample<A, C> {
    pub element: A,
    /// The values it was made from. A large element may hold none of the listed ones.
    hints: Vec<C>,
    members: OnceCell<Vec<C>>,
}

impl<A: Subject, C: Subject> Sample<A, C> {
    pub fn of(element: A) -> Self {
        Sample { element, hints: Vec::new(), members: OnceCell::new() }
    }

    pub fn members(&self, laws: &Laws<A, C>) -> &[C] {
        self.members.get_or_init(|| {
            let Some(meaning) = &laws.meaning else { return Vec::new() };
            let candidates = meaning.values.listed.iter().chain(&self.hints);
            candidates.filter(|x| (meaning.contains)(&self.element, x)).cloned().collect()
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Seed<A, C> {
    Element(A),
    Alpha(Vec<C>),
}

/// A seed, combined with further seeds by a chain of the domain's operations.
#[derive(Clone, Debug)]
pub struct Recipe<A, C> {
    first: Seed<A, C>,
    chain: Vec<(Index, Seed<A, C>)>,
    /// Join the result with the element before it. Ordered pairs are rare otherwise.
    above_previous: bool,
}

fn items<T: Subject>(universe: &Universe<T>) -> Option<BoxedStrategy<T>> {
    let listed = (!universe.listed.is_empty()).then(|| select(universe.listed.clone()).boxed());
    either(listed.into_iter().chain(universe.strategy.clone()).collect())
}

fn either<T: Subject>(strategies: Vec<BoxedStrategy<T>>) -> Option<BoxedStrategy<T>> {
    (!strategies.is_empty()).then(|| Union::new(strategies).boxed())
}

impl<A: Subject, C: Subject> Laws<A, C> {
    /// Small sets of concrete values.
    pub(super) fn sets(&self) -> Option<BoxedStrategy<Vec<C>>> {
        Some(vec(items(&self.meaning.as_ref()?.values)?, 1..=3).boxed())
    }

    pub(super) fn recipes(&self) -> Option<BoxedStrategy<Recipe<A, C>>> {
        let elements = items(&self.order.elements).map(|it| it.prop_map(Seed::Element).boxed());
        let sets =
            self.sets().filter(|_| self.meaning.as_ref().is_some_and(|it| it.alpha.is_some()));
        let sets = sets.map(|it| it.prop_map(Seed::Alpha).boxed());
        let seed = either(elements.into_iter().chain(sets).collect())?;
        let parts = (seed.clone(), vec((any::<Index>(), seed), 0..=3), any::<bool>());
        let recipe = |(first, chain, above_previous)| Recipe { first, chain, above_previous };
        Some(parts.prop_map(recipe).boxed())
    }

    pub(super) fn follow(&self, recipes: &[Recipe<A, C>]) -> Vec<Sample<A, C>> {
        let mut samples: Vec<Sample<A, C>> = Vec::new();
        for recipe in recipes {
            let links = recipe.chain.iter();
            let mut sample = links.fold(self.sprout(&recipe.first), |sample, (choice, seed)| {
                self.link(sample, *choice, self.sprout(seed))
            });
            if let (true, Some(previous), Some(join)) =
                (recipe.above_previous, samples.last(), &self.order.join)
            {
                sample.element = join(&previous.element, &sample.element);
                sample.hints.extend_from_slice(&previous.hints);
            }
            samples.push(sample);
        }
        samples
    }

    fn sprout(&self, seed: &Seed<A, C>) -> Sample<A, C> {
        match seed {
            Seed::Element(element) => Sample::of(element.clone()),
            Seed::Alpha(set) => {
                let alpha = self.meaning.as_ref().and_then(|it| it.alpha.as_ref());
                let alpha = alpha.expect("sets are drawn only if there is an α");
                Sample { hints: set.clone(), ..Sample::of(alpha(set)) }
            }
        }
    }

    /// Half of the links are lattice operations, and half are operators.
    fn link(&self, mut a: Sample<A, C>, choice: Index, b: Sample<A, C>) -> Sample<A, C> {
        let order = &self.order;
        let widen = order
            .widenings
            .first()
            .map(|it| &it.apply)
            .filter(|_| !self.settings.widens_only_upward);
        let lattice = [order.join.as_ref(), order.meet.as_ref(), widen];
        let forms = self.forms().count();
        let drawn = choice.index(6 * forms.max(1));
        match (lattice.get(drawn % 6).copied().flatten(), self.forms().nth(drawn / 6)) {
            (Some(combine), _) => {
                a.element = combine(&a.element, &b.element);
                a.hints.extend(b.hints);
            }
            (None, Some(form)) => {
                a.element = (form.apply)(&a.element, &b.element);
                let others = if form.is_binary { &b.hints } else { &a.hints };
                let pairs = a.hints.iter().flat_map(|x| others.iter().map(move |y| (x, y)));
                a.hints = pairs.filter_map(|(x, y)| (form.concrete)(x, y)).take(6).collect();
            }
            (None, None) => {}
        }
        a
    }
}
