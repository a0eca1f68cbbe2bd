//! The laws of abstract domains: order, Galois connection, operators and widening.
//!
//! Start from what you have, and add the rest with the methods of [`Laws`]:
//!
//! | You have | Start with |
//! |---|---|
//! | A [`ValueDomain`](crate::domain::ValueDomain) | [`values`] |
//! | A [`StateDomain`](crate::domain::StateDomain) | [`states`] |
//! | A [`Lattice`] or a [`JoinSemilattice`] | [`lattice`] or [`semilattice`] |
//! | A [`Dataflow`](crate::dataflow::Dataflow) analysis | [`dataflow`](fn@dataflow) |
//! | A type from another crate | [`order`] |
//!
//! ```
//! use absound::laws::{self, Status, Universe};
//!
//! // An upper bound on a byte, whose addition forgets that bytes wrap.
//! let report = laws::order("at-most", Universe::some([0, 1, 2, 254, 255u8]), |a, b| a <= b)
//!     .join(|a, b| *a.max(b))
//!     .meaning(Universe::all(0..=255u8), |bound, n| n <= bound)
//!     .binary("+", |a, b| a.wrapping_add(*b), |x, y| Some(x.wrapping_add(*y)))
//!     .run();
//! assert_eq!(report.law("sound", Some("+")).unwrap().status, Status::Refuted);
//! ```
//!
//! Listed elements are tried first, the simplest first, so a counterexample among them is a smallest
//! one. If they are not all there are, more are drawn at random and shrunk.

pub(crate) mod built_in;
mod chains;
mod dataflow;
mod domains;
mod erased;
mod meaning;
mod methods;
mod operators;
mod ordering;
mod outcome;
mod program;
mod sample;
mod search;
mod statement;
mod universe;

use std::fmt::Debug;
use std::rc::Rc;

pub use dataflow::dataflow;
pub use domains::{states, values};
pub use outcome::{LawOutcome, LawReport, Status};
pub(crate) use search::Effort;
pub use universe::Universe;

use self::operators::{Form, Operator};
use crate::lattice::{JoinSemilattice, Lattice};

/// What the laws need of an element or a concrete value. Every such type has this trait.
pub trait Subject: Clone + PartialEq + Debug + 'static {}

impl<T: Clone + PartialEq + Debug + 'static> Subject for T {}

type Relation<A, B> = Box<dyn Fn(&A, &B) -> bool>;
type Combination<A> = Rc<dyn Fn(&A, &A) -> A>;
type Abstraction<A, C> = Rc<dyn Fn(&[C]) -> A>;
type Predicate<A> = Box<dyn Fn(&A) -> bool>;
type MoreLaws = Box<dyn Fn(Effort) -> Vec<LawOutcome>>;

/// A domain with elements `A` that stand for sets of concrete values `C`, ready to be checked.
///
/// Every part is optional but the order. The laws checked are those of the parts given.
#[must_use = "nothing is checked before `run` or `assert_pass`"]
pub struct Laws<A, C = ()> {
    name: String,
    effort: Effort,
    order: Order<A>,
    meaning: Option<Meaning<A, C>>,
    operators: Vec<Operator<A, C>>,
    /// The laws of the transfer functions that are built on a value domain.
    transfer: Option<MoreLaws>,
}

struct Order<A> {
    elements: Universe<A>,
    leq: Relation<A, A>,
    bottom: Option<A>,
    top: Option<A>,
    join: Option<Combination<A>>,
    meet: Option<Combination<A>>,
    widen: Option<Combination<A>>,
    narrow: Option<Combination<A>>,
    widens_only_upward: bool,
    monotone: bool,
}

struct Meaning<A, C> {
    values: Universe<C>,
    contains: Relation<A, C>,
    alpha: Option<Abstraction<A, C>>,
    galois: bool,
    representative: Predicate<A>,
}

/// The laws of a partial order, in which `leq(a, b)` means that `a` says at least as much as `b`.
pub fn order<A: Subject>(
    name: &str,
    elements: Universe<A>,
    leq: impl Fn(&A, &A) -> bool + 'static,
) -> Laws<A> {
    let order = Order {
        elements,
        leq: Box::new(leq),
        bottom: None,
        top: None,
        join: None,
        meet: None,
        widen: None,
        narrow: None,
        widens_only_upward: false,
        monotone: true,
    };
    let (name, effort) = (name.to_owned(), Effort::default());
    Laws { name, effort, order, meaning: None, operators: Vec::new(), transfer: None }
}

/// The laws of a [`JoinSemilattice`].
pub fn semilattice<A: JoinSemilattice + 'static>(name: &str, elements: Universe<A>) -> Laws<A> {
    order(name, elements, A::leq).bottom(A::bottom()).join(A::join)
}

/// The laws of a [`Lattice`].
pub fn lattice<A: Lattice + 'static>(name: &str, elements: Universe<A>) -> Laws<A> {
    semilattice(name, elements).top(A::top()).meet(A::meet)
}

impl<A: Subject> Laws<A> {
    /// Gives γ: `contains(a, x)` says whether `x` is among the values that `a` stands for. Write it
    /// from what elements mean, and not through the order, or the two will agree on a fault.
    pub fn meaning<C: Subject>(
        self,
        values: Universe<C>,
        contains: impl Fn(&A, &C) -> bool + 'static,
    ) -> Laws<A, C> {
        let Laws { name, effort, order, transfer, .. } = self;
        let meaning = Meaning {
            values,
            contains: Box::new(contains),
            alpha: None,
            galois: false,
            representative: Box::new(|_| false),
        };
        Laws { name, effort, order, meaning: Some(meaning), operators: Vec::new(), transfer }
    }
}

/// The order.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Replaces the elements to try.
    pub fn elements(mut self, elements: Universe<A>) -> Self {
        self.order.elements = elements;
        self
    }

    /// Gives ⊥.
    pub fn bottom(mut self, bottom: A) -> Self {
        self.order.bottom = Some(bottom);
        self
    }

    /// Gives ⊤.
    pub fn top(mut self, top: A) -> Self {
        self.order.top = Some(top);
        self
    }

    /// Gives ⊔.
    pub fn join(mut self, join: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order.join = Some(Rc::new(join));
        self
    }

    /// Gives ⊓.
    pub fn meet(mut self, meet: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order.meet = Some(Rc::new(meet));
        self
    }

    /// Gives `older ∇ newer`.
    pub fn widening(mut self, widen: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order.widen = Some(Rc::new(widen));
        self
    }

    /// Says that the widening is defined only where `older ⊑ newer`.
    pub fn widening_needs_order(mut self) -> Self {
        self.order.widens_only_upward = true;
        self
    }

    /// Gives `older Δ newer`, for `newer ⊑ older`.
    pub fn narrowing(mut self, narrow: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order.narrow = Some(Rc::new(narrow));
        self
    }
}

/// The meaning and the operators. Each of these panics if [`meaning`](Laws::meaning) has not been given.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Gives α: an element that stands for all of some values, of which there is at least one.
    pub fn alpha(mut self, alpha: impl Fn(&[C]) -> A + 'static) -> Self {
        self.meaning_mut().alpha = Some(Rc::new(alpha));
        self
    }

    /// Says that α and γ are a Galois connection: that α gives the least such element.
    ///
    /// # Panics
    ///
    /// If there is no α.
    pub fn galois(mut self) -> Self {
        assert!(self.meaning_mut().alpha.is_some(), "give `alpha` before `galois`");
        self.meaning_mut().galois = true;
        self
    }

    /// Says for which listed elements the listed values show all that an operator can do. Unless all
    /// values are listed, optimality is tested on these elements alone, since a result that the
    /// listed values do not reach may be reached by others.
    pub fn representative(mut self, is_shown: impl Fn(&A) -> bool + 'static) -> Self {
        self.meaning_mut().representative = Box::new(is_shown);
        self
    }

    /// Adds an operator on one element. `concrete` gives `None` where it has no result.
    pub fn unary(
        self,
        name: &str,
        apply: impl Fn(&A) -> A + 'static,
        concrete: impl Fn(&C) -> Option<C> + 'static,
    ) -> Self {
        self.operator(name, vec![Form::unary(format!("{name} a"), apply, concrete)])
    }

    /// Adds an operator on two elements. `concrete` gives `None` where it has no result.
    ///
    /// A refinement by a test is one too: its `concrete` gives the first operand if the test holds.
    pub fn binary(
        self,
        name: &str,
        apply: impl Fn(&A, &A) -> A + 'static,
        concrete: impl Fn(&C, &C) -> Option<C> + 'static,
    ) -> Self {
        self.operator(name, vec![Form::binary(format!("a {name} b"), apply, concrete)])
    }

    /// Adds an operator on an element and a concrete value, to be tried with each listed value.
    pub fn scalar(
        mut self,
        name: &str,
        apply: impl Fn(&A, &C) -> A + Clone + 'static,
        concrete: impl Fn(&C, &C) -> Option<C> + Clone + 'static,
    ) -> Self {
        let forms = self.meaning_mut().values.listed.iter().map(|k| {
            let (apply, concrete, left, right) =
                (apply.clone(), concrete.clone(), k.clone(), k.clone());
            Form::unary(
                format!("a {name} {k:?}"),
                move |a| apply(a, &left),
                move |x| concrete(x, &right),
            )
        });
        let forms = forms.collect();
        self.operator(name, forms)
    }

    /// Says that operators are not monotone by design. `monotone` is still tested, but not required.
    pub fn waive_monotonicity(mut self) -> Self {
        self.order.monotone = false;
        self
    }

    fn operator(mut self, name: &str, forms: Vec<Form<A, C>>) -> Self {
        self.meaning_mut();
        self.operators.push(Operator { name: name.to_owned(), forms });
        self
    }

    fn meaning_mut(&mut self) -> &mut Meaning<A, C> {
        self.meaning.as_mut().expect("give `meaning` before α and the operators")
    }
}

/// Checking.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Chooses other random cases. The same seed always gives the same report.
    pub fn seed(mut self, seed: u64) -> Self {
        self.effort.seed = seed;
        self
    }

    /// Sets the number of random cases for each law. The default is 500.
    pub fn samples(mut self, samples: u32) -> Self {
        self.effort.samples = samples;
        self
    }

    /// Checks every law, and gives the outcomes. A panic in the domain refutes the law that met it.
    pub fn run(&self) -> LawReport {
        self.run_with(self.effort)
    }

    /// For tests: [`run`](Laws::run), and then [`LawReport::assert_pass`].
    #[track_caller]
    pub fn assert_pass(&self) {
        self.run().assert_pass();
    }

    pub(crate) fn run_with(&self, effort: Effort) -> LawReport {
        let laws = [ordering::laws, meaning::laws, operators::laws, chains::laws];
        let mut laws = search::decide(self, effort, laws.iter().flat_map(|group| group(self)));
        laws.extend(self.transfer.iter().flat_map(|transfer| transfer(effort)));
        LawReport { laws, seed: effort.seed }
    }

    fn leq(&self, a: &A, b: &A) -> bool {
        (self.order.leq)(a, b)
    }

    /// Whether each is below the other. Unlike `==`, this allows an element to have several forms.
    fn same(&self, a: &A, b: &A) -> bool {
        self.leq(a, b) && self.leq(b, a)
    }
}
