//! Random elements. A recipe is plain data made from choices; the domain's code runs only
//! when a recipe is followed.

use std::cell::OnceCell;
use std::rc::Rc;

use super::choices::Choices;
use super::form::{Form, SOUND};
use super::{Laws, Meaning, Subject};

/// Where values are drawn, a random element is tried with at most this many listed ones, besides its own.
const MOST_LISTED: usize = 32;

/// An element, and the concrete values that are known to be in its γ.
pub struct Sample<A, C> {
    pub element: A,
    /// The values it was made from, which need not be members. A large element may hold no listed one.
    pub hints: Vec<C>,
    pub origin: Origin<A, C>,
    members: OnceCell<Vec<C>>,
}

pub type Shared<A, C> = Rc<Sample<A, C>>;

/// It decides which values are tried for members, besides the hints.
pub enum Origin<A, C> {
    /// All listed values, and those that its γ leads to.
    Listed,
    /// The same, but of many listed values only those that this number picks.
    Drawn(usize),
    /// It was drawn, but is this listed element again, whose members are known.
    Repeated(Shared<A, C>),
    /// None. There are thousands of cases with such elements, and each is about its ends.
    Edge,
}

impl<A: Subject, C: Subject> Sample<A, C> {
    pub fn new(element: A, hints: Vec<C>, origin: Origin<A, C>) -> Self {
        Sample { element, hints, origin, members: OnceCell::new() }
    }

    /// The listed ones come first, and then its own.
    pub fn members(&self, laws: &Laws<A, C>) -> &[C] {
        self.members.get_or_init(|| {
            laws.meaning.as_ref().map_or_else(Vec::new, |meaning| self.find_members(laws, meaning))
        })
    }

    fn find_members(&self, laws: &Laws<A, C>, meaning: &Meaning<A, C>) -> Vec<C> {
        let (values, is_member) = (&meaning.values, |x: &C| (meaning.contains)(&self.element, x));
        let listed = |first, stride| {
            let tried = values.listed.iter().skip(first).step_by(stride);
            tried.filter(|x| is_member(x)).cloned().collect()
        };
        let mut members: Vec<C> = match &self.origin {
            Origin::Drawn(pick) if values.source.is_some() => {
                let stride = values.listed.len().div_ceil(MOST_LISTED).max(1);
                listed(pick % stride, stride)
            }
            Origin::Listed | Origin::Drawn(_) => listed(0, 1),
            Origin::Repeated(listed) => listed.members(laws).to_vec(),
            Origin::Edge => Vec::new(),
        };
        let add = |members: &mut Vec<C>, candidates: &[C]| {
            for x in candidates {
                let known = members.iter().position(|known| meaning.is_same(known, x));
                // What is found again moves to the end, so that the element's ends are last.
                let member = known.map(|at| members.remove(at));
                members.extend(
                    member.or_else(|| (values.admits(x) && is_member(x)).then(|| x.clone())),
                );
            }
        };
        add(&mut members, &self.hints);
        if let Origin::Listed | Origin::Drawn(_) = self.origin {
            if let Some(source) = &values.source {
                // A listed element has no hints, and may be a small constant that is no listed value.
                if members.is_empty() && matches!(self.origin, Origin::Listed) {
                    members.extend(source.constants().into_iter().find(is_member));
                }
                let candidates = source.candidates(&is_member, &members, &self.hints);
                add(&mut members, &candidates);
            }
            meaning.members.iter().for_each(|own| add(&mut members, &own(&self.element)));
        }
        members
    }
}

impl<A, C: Subject> Meaning<A, C> {
    fn is_same(&self, x: &C, y: &C) -> bool {
        match &self.values.source {
            Some(source) => source.is_same(x, y),
            None => is_identical(x, y),
        }
    }
}

/// Equal, and shown alike, which 0.0 and −0.0 are not.
pub fn is_identical<T: Subject>(a: &T, b: &T) -> bool {
    a == b && format!("{a:?}") == format!("{b:?}")
}

#[derive(Debug)]
enum Seed<A, C> {
    Element(A),
    Alpha(Vec<C>),
}

#[derive(Debug)]
enum Link<A, C> {
    /// A lattice operation or a listed form, by its number, with another operand.
    Listed(usize, Seed<A, C>),
    Drawn(Form<A, C>),
}

/// A seed, taken further by a chain of the domain's operations.
#[derive(Debug)]
pub struct Recipe<A, C> {
    first: Seed<A, C>,
    chain: Vec<Link<A, C>>,
    /// Join the result with the element before it. Ordered pairs are rare otherwise.
    above_previous: bool,
    /// For [`Origin::Drawn`].
    pick: usize,
}

impl<A: Subject, C: Subject> Laws<A, C> {
    /// The forms that make elements.
    fn forms(&self) -> impl Iterator<Item = &Form<A, C>> {
        self.operators.iter().filter(|it| it.only != SOUND).flat_map(|operator| &operator.forms)
    }

    /// A small set of concrete values. Each may go with one before it, or with one of `others`.
    pub(super) fn set(&self, others: &[C], choices: &mut Choices) -> Option<Vec<C>> {
        let values = &self.meaning.as_ref()?.values;
        let others = if !others.is_empty() && choices.once_in(3) { others } else { &[] };
        let mut set = vec![values.draw_beside(others, choices)?];
        while set.len() < 3 && choices.below(4) > 2 * set.len() - 2 {
            let beside = if choices.once_in(2) { &set } else { others };
            set.push(values.draw_beside(beside, choices)?);
        }
        Some(set)
    }

    /// `others` are the values that the operand before it was made from.
    pub(super) fn recipe(&self, others: &[C], choices: &mut Choices) -> Option<Recipe<A, C>> {
        let meaning = self.meaning.as_ref().filter(|it| it.alpha.is_some());
        let alpha = |choices: &mut Choices| self.set(others, choices).map(Seed::Alpha);
        let pick = choices.below(MOST_LISTED);
        // An operation would move the ends of an element off the values that were drawn for them.
        if meaning.is_some_and(|it| it.values.source.is_some()) && choices.once_in(3) {
            let (first, chain) = (alpha(choices)?, Vec::new());
            return Some(Recipe { first, chain, above_previous: false, pick });
        }
        let seed = |choices: &mut Choices| {
            let is_element = meaning.is_none() || !choices.once_in(2);
            let element = is_element.then(|| self.order.elements.draw(choices)).flatten();
            element.map(Seed::Element).or_else(|| meaning.and_then(|_| alpha(choices)))
        };
        let (first, links) = (seed(choices)?, 6 * self.forms().count().max(1));
        let drawn = self.operators.iter().find_map(|it| it.drawn.as_ref());
        let chain = choices.list([0, 3], |choices| {
            let Some(draw) = drawn.filter(|_| choices.once_in(3)) else {
                return Some(Link::Listed(choices.below(links), seed(choices)?));
            };
            let values = match &first {
                Seed::Alpha(values) => values.clone(),
                Seed::Element(_) => self.set(&[], choices)?,
            };
            draw(&values, None, choices).into_iter().next().map(Link::Drawn)
        })?;
        Some(Recipe { first, chain, above_previous: choices.once_in(2), pick })
    }

    pub(super) fn follow(
        &self,
        recipe: &Recipe<A, C>,
        previous: Option<&Sample<A, C>>,
    ) -> Sample<A, C> {
        let mut sample = self.sprout(&recipe.first);
        for link in &recipe.chain {
            match link {
                Link::Listed(number, seed) => self.link(&mut sample, *number, self.sprout(seed)),
                Link::Drawn(form) => {
                    sample.hints.splice(0..0, form.telling.iter().cloned());
                    let (element, hints) = (sample.element.clone(), Vec::new());
                    sample.apply(form, Sample::new(element, hints, Origin::Listed));
                }
            }
        }
        if let (true, Some(previous), Some(join)) =
            (recipe.above_previous, previous, &self.order.join)
        {
            sample.element = join(&previous.element, &sample.element);
            sample.hints.extend_from_slice(&previous.hints);
        }
        Sample { origin: Origin::Drawn(recipe.pick), ..sample }
    }

    fn sprout(&self, seed: &Seed<A, C>) -> Sample<A, C> {
        match seed {
            Seed::Element(element) => Sample::new(element.clone(), Vec::new(), Origin::Listed),
            Seed::Alpha(set) => {
                let alpha = self.meaning.as_ref().and_then(|it| it.alpha.as_ref());
                let alpha = alpha.expect("sets are drawn only if there is an α");
                Sample::new(alpha(set), set.clone(), Origin::Listed)
            }
        }
    }

    /// Half of the links are lattice operations, and half are operators.
    fn link(&self, a: &mut Sample<A, C>, number: usize, b: Sample<A, C>) {
        let order = &self.order;
        let widening = order.widenings.first().filter(|_| !self.settings.widens_only_upward);
        let lattice = [order.join.as_ref(), order.meet.as_ref(), widening.map(|it| &it.apply)];
        match (lattice.get(number % 6).copied().flatten(), self.forms().nth(number / 6)) {
            (Some(combine), _) => {
                a.element = combine(&a.element, &b.element);
                a.hints.extend(b.hints);
            }
            (None, Some(form)) => a.apply(form, b),
            (None, None) => {}
        }
    }
}

impl<A: Subject, C: Subject> Sample<A, C> {
    fn apply(&mut self, form: &Form<A, C>, b: Sample<A, C>) {
        self.element = (form.apply)(&self.element, &b.element);
        let others = if form.is_binary { &b.hints } else { &self.hints };
        self.hints = form.results(&self.hints, others).map(|(.., z)| z).take(6).collect();
        // A refinement may end at one of these.
        self.hints.extend(b.hints);
    }
}
