//! Random elements. A recipe is plain data made from choices; the domain's code runs only
//! when a recipe is followed.

use std::cell::OnceCell;

use super::choices::Choices;
use super::{Laws, Subject};

/// An element, and the concrete values that are known to be in its γ.
pub struct Sample<A, C> {
    pub element: A,
    /// The values it was made from, which need not be members. A large element may hold no listed one.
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
            let is_member = |x: &&C| (meaning.contains)(&self.element, x);
            let mut members =
                Vec::from_iter(meaning.values.listed.iter().filter(is_member).cloned());
            let own = meaning
                .candidates
                .as_ref()
                .map_or_else(Vec::new, |it| it(&self.element, &self.hints));
            for x in own.iter().chain(&self.hints).filter(is_member) {
                members.extend((!members.contains(x)).then(|| x.clone()));
            }
            members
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
    chain: Vec<(usize, Seed<A, C>)>,
    /// Join the result with the element before it. Ordered pairs are rare otherwise.
    above_previous: bool,
}

impl<A: Subject, C: Subject> Laws<A, C> {
    /// A small set of concrete values.
    pub(super) fn set(&self, choices: &mut Choices) -> Option<Vec<C>> {
        choices.list([1, 3], |choices| self.meaning.as_ref()?.values.draw(choices))
    }

    pub(super) fn recipe(&self, choices: &mut Choices) -> Option<Recipe<A, C>> {
        if let Some(span) = self.meaning.as_ref().and_then(|it| it.span)
            && choices.below(3) == 2
        {
            return Some(Recipe {
                first: Seed::Alpha(span(choices)?.into()),
                chain: Vec::new(),
                above_previous: false,
            });
        }
        let has_alpha = self.meaning.as_ref().is_some_and(|it| it.alpha.is_some());
        let seed = |choices: &mut Choices| {
            let set = (has_alpha && choices.below(2) == 1).then(|| self.set(choices)).flatten();
            set.map(Seed::Alpha).or_else(|| self.order.elements.draw(choices).map(Seed::Element))
        };
        let (first, links) = (seed(choices)?, 6 * self.forms().count().max(1));
        let chain = choices.list([0, 3], |it| Some((it.below(links), seed(it)?)))?;
        Some(Recipe { first, chain, above_previous: choices.below(2) == 1 })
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
    fn link(&self, mut a: Sample<A, C>, drawn: usize, b: Sample<A, C>) -> Sample<A, C> {
        let order = &self.order;
        let widening = order.widenings.first().filter(|_| !self.settings.widens_only_upward);
        let lattice = [order.join.as_ref(), order.meet.as_ref(), widening.map(|it| &it.apply)];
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
                // A refinement may end at one of these.
                a.hints.extend(b.hints);
            }
            (None, None) => {}
        }
        a
    }
}
