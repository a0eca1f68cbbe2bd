//! The laws of abstract domains: order, Galois connection, operators and widening.
//!
//! Start from what you have, and add the rest with the methods of [`Laws`]:
//!
//! | You have | Start with |
//! |---|---|
//! | A [`ValueDomain`](crate::domain::ValueDomain) | [`values`] |
//! | A [`StateDomain`](crate::domain::StateDomain) | [`states`] |
//! | A [`WordDomain`](crate::domain::WordDomain) | [`words`](fn@words) |
//! | A [`Lattice`] or a [`JoinSemilattice`] | [`lattice`] or [`semilattice`] |
//! | A [`Dataflow`](crate::dataflow::Dataflow) analysis | [`dataflow`](fn@dataflow) |
//! | Operators of mixed types, or elements with no order | [`operators`](fn@operators) |
//! | A type from another crate | [`order`], and [`Laws::words`] if it stands for machine words |
//!
//! ```
//! use absound::laws::{self, LawStatus, Universe};
//!
//! // An upper bound on a byte, whose addition forgets that bytes wrap.
//! let report = laws::order("at-most", Universe::some([0, 1, 2, 254, 255u8]), |a, b| a <= b)
//!     .join(|a, b| *a.max(b))
//!     .meaning(Universe::all(0..=255u8), |bound, n| n <= bound)
//!     .binary("+", |a, b| a.wrapping_add(*b), |x, y| Some(x.wrapping_add(*y)))
//!     .run();
//! assert_eq!(report.law("sound", Some("+")).unwrap().status, LawStatus::Refuted);
//! ```
//!
//! Listed elements are tried first, the simplest first, so a counterexample among them is a smallest
//! one. If they are not all there are, more are drawn at random and shrunk. Values need no list: they can be
//! [drawn](Universe::drawn).
//!
//! # Endless loops
//!
//! A call that outlasts the [`timeout`](Laws::timeout) refutes the law `terminates`, with its method and
//! operands. That takes another thread, to which closures and elements of yours cannot be sent. So once
//! you have given any, such a case is instead named on standard error, and the process exits with 101.

mod bounds;
pub(crate) mod built_in;
mod chains;
mod choices;
mod dataflow;
mod domains;
mod edges;
mod erased;
mod form;
mod law;
mod meaning;
mod methods;
mod mixed;
mod operators;
mod ordering;
mod outcome;
mod pasted;
mod program;
mod provided;
mod run;
mod sample;
mod search;
mod session;
mod sources;
mod statement;
mod supply;
mod sweep;
pub(crate) mod tables;
mod tuples;
mod universe;
mod words;

use std::fmt::Debug;
use std::rc::Rc;
use std::time::Duration;

pub use dataflow::dataflow;
pub use domains::{states, values};
pub use mixed::{Operators, Sort, operators};
pub use outcome::{LawOutcome, LawReport, LawStatus};
pub(crate) use session::Effort;
pub use sources::Drawn;
pub use tables::Tables;
pub use universe::Universe;
pub use words::words;

// Its name in the first release.
#[doc(hidden)]
pub use outcome::LawStatus as Status;

use self::choices::Choices;
use self::edges::{Attempt, Edges};
use self::form::{Form, Gamma, Operator};
use self::provided::Method;
use self::session::{Progress, Session};
use crate::lattice::{JoinSemilattice, Lattice};
use crate::support::guard;
use crate::support::watchdog::{self, Hang};

/// What the laws need of an element or a concrete value. Every such type has this trait.
pub trait Subject: Clone + PartialEq + Debug + 'static {}

impl<T: Clone + PartialEq + Debug + 'static> Subject for T {}

type Relation<A, B> = Box<dyn Fn(&A, &B) -> bool>;
type Combination<A> = Rc<dyn Fn(&A, &A) -> A>;
type Abstraction<A, C> = Rc<dyn Fn(&[C]) -> A>;
type Predicate<A> = Box<dyn Fn(&A) -> bool>;
type JoinInPlace<A> = Box<dyn Fn(&mut A, &A) -> bool>;
type Show<A> = Box<dyn Fn(&A) -> String>;
type MakeEdges<A, C> = Box<dyn Fn(Attempt<'_, A>) -> Edges<A, C>>;
type Members<A, C> = Box<dyn Fn(&A) -> Vec<C>>;
type MoreLaws = Box<dyn Fn(&Session<'_>)>;

/// Makes the same laws from scratch, and so on any thread.
struct Remake<A, C> {
    plain: fn(&str) -> Laws<A, C>,
    /// With each call of the domain made known to the watchdog.
    watched: fn(&str) -> Laws<erased::Erased, C>,
    /// The Rust that makes the laws or the analysis of this domain, given `laws` or `Analysis`, and a name.
    call: fn(&str, &str) -> String,
}

/// A domain with elements `A` that stand for sets of concrete values `C`, ready to be checked.
///
/// Every part is optional but the order. The laws checked are those of the parts given.
#[must_use = "nothing is checked before `run` or `assert_pass`"]
pub struct Laws<A, C = ()> {
    name: String,
    settings: Settings,
    /// It is lost when a part is changed.
    portable: Option<Remake<A, C>>,
    /// Set if not even the elements to try could be made.
    hang: Option<Hang>,
    order: Order<A>,
    meaning: Option<Meaning<A, C>>,
    operators: Vec<Operator<A, C>>,
    /// The laws of a domain's other methods.
    methods: Vec<Method<A, C>>,
    /// Laws of other elements: the transfer functions that are built on a value domain, or operators of mixed types.
    transfer: Option<MoreLaws>,
}

/// All that is said of a domain in plain data.
#[derive(Clone)]
struct Settings {
    effort: Effort,
    timeout: Duration,
    time_budget: Option<Duration>,
    progress: Option<Progress>,
    galois: bool,
    monotone: bool,
    widens_only_upward: bool,
    /// Laws, and whether each is required.
    demands: Vec<(String, bool)>,
    only: Option<String>,
}

struct Order<A> {
    elements: Universe<A>,
    /// Only a [`Sort`] has none, and no part of one needs it.
    leq: Option<Relation<A, A>>,
    bottom: Option<A>,
    top: Option<A>,
    join: Option<Combination<A>>,
    meet: Option<Combination<A>>,
    join_with: Option<JoinInPlace<A>>,
    is_bottom: Option<Predicate<A>>,
    is_top: Option<Predicate<A>>,
    widenings: Vec<Widening<A>>,
    narrow: Option<Combination<A>>,
    show: Option<Show<A>>,
}

struct Widening<A> {
    /// What its laws have as their operator.
    name: Option<&'static str>,
    apply: Combination<A>,
    /// Whether it is one of many, such as that for one list of thresholds.
    is_sampled: bool,
}

struct Meaning<A, C> {
    values: Universe<C>,
    contains: Relation<A, C>,
    alpha: Option<Abstraction<A, C>>,
    representative: Predicate<A>,
    /// Further values that may be members of an element.
    members: Option<Members<A, C>>,
    /// Makes the elements at the edges of machine types.
    edges: Option<MakeEdges<A, C>>,
    /// Whether the elements at edges and small constants are provided for, so that α need not make them from the values.
    has_own_edges: bool,
}

/// The laws of a partial order, in which `leq(a, b)` means that `a` says at least as much as `b`.
pub fn order<A: Subject>(
    name: &str,
    elements: Universe<A>,
    leq: impl Fn(&A, &A) -> bool + 'static,
) -> Laws<A> {
    let mut laws = Laws::unordered(name, elements);
    laws.order.leq = Some(Box::new(leq));
    laws
}

/// The laws of a [`JoinSemilattice`].
pub fn semilattice<A: JoinSemilattice + 'static>(name: &str, elements: Universe<A>) -> Laws<A> {
    order(name, elements, A::leq)
        .bottom(A::bottom())
        .join(A::join)
        .join_with(A::join_with)
        .is_bottom(A::is_bottom)
}

/// The laws of a [`Lattice`].
pub fn lattice<A: Lattice + 'static>(name: &str, elements: Universe<A>) -> Laws<A> {
    semilattice(name, elements).top(A::top()).meet(A::meet)
}

impl<A: Subject> Laws<A> {
    fn unordered(name: &str, elements: Universe<A>) -> Laws<A> {
        let (bottom, top, join, meet, join_with, is_bottom, is_top, widenings, narrow) =
            Default::default();
        let order = Order {
            elements,
            leq: None,
            bottom,
            top,
            join,
            meet,
            join_with,
            is_bottom,
            is_top,
            widenings,
            narrow,
            show: None,
        };
        let settings = Settings {
            effort: Effort::default(),
            timeout: watchdog::TIMEOUT,
            time_budget: None,
            progress: None,
            galois: false,
            monotone: true,
            widens_only_upward: false,
            demands: Vec::new(),
            only: None,
        };
        let (portable, hang, meaning, operators, methods, transfer) = Default::default();
        let name = name.to_owned();
        Laws { name, settings, portable, hang, order, meaning, operators, methods, transfer }
    }

    /// Gives γ: `contains(a, x)` says whether `x` is among the values that `a` stands for. Write it
    /// from what elements mean, and not through the order, or the two will agree on a fault.
    pub fn meaning<C: Subject>(
        self,
        values: Universe<C>,
        contains: impl Fn(&A, &C) -> bool + 'static,
    ) -> Laws<A, C> {
        let Laws { name, settings, order, .. } = self;
        let (contains, representative) = (Box::new(contains), Box::new(|_: &A| false));
        let meaning = Some(Meaning {
            values,
            contains,
            alpha: None,
            representative,
            members: None,
            edges: None,
            has_own_edges: false,
        });
        let (portable, hang, operators, methods, transfer) = Default::default();
        Laws { name, settings, portable, hang, order, meaning, operators, methods, transfer }
    }
}

/// The order.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Replaces the elements to try.
    pub fn elements(mut self, elements: Universe<A>) -> Self {
        self.order_mut().elements = elements;
        self
    }

    /// Gives ⊥.
    pub fn bottom(mut self, bottom: A) -> Self {
        self.order_mut().bottom = Some(bottom);
        self
    }

    /// Gives ⊤.
    pub fn top(mut self, top: A) -> Self {
        self.order_mut().top = Some(top);
        self
    }

    /// Gives ⊔.
    pub fn join(mut self, join: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order_mut().join = Some(Rc::new(join));
        self
    }

    /// Gives a join in place, which says whether it changed its first operand.
    pub fn join_with(mut self, join_with: impl Fn(&mut A, &A) -> bool + 'static) -> Self {
        self.order_mut().join_with = Some(Box::new(join_with));
        self
    }

    /// Gives a test for ⊥.
    pub fn is_bottom(mut self, is_bottom: impl Fn(&A) -> bool + 'static) -> Self {
        self.order_mut().is_bottom = Some(Box::new(is_bottom));
        self
    }

    /// Gives a test for ⊤.
    pub fn is_top(mut self, is_top: impl Fn(&A) -> bool + 'static) -> Self {
        self.order_mut().is_top = Some(Box::new(is_top));
        self
    }

    /// Gives ⊓.
    pub fn meet(mut self, meet: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order_mut().meet = Some(Rc::new(meet));
        self
    }

    /// Gives `older ∇ newer`.
    pub fn widening(mut self, widen: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order_mut().widenings =
            vec![Widening { name: None, apply: Rc::new(widen), is_sampled: false }];
        self
    }

    /// Says that the widening is defined only where `older ⊑ newer`.
    pub fn widening_needs_order(mut self) -> Self {
        self.settings.widens_only_upward = true;
        self
    }

    /// Gives `older Δ newer`, for `newer ⊑ older`.
    pub fn narrowing(mut self, narrow: impl Fn(&A, &A) -> A + 'static) -> Self {
        self.order_mut().narrow = Some(Rc::new(narrow));
        self
    }

    /// Says how to print an element, in place of `Debug`.
    pub fn show(mut self, show: impl Fn(&A) -> String + 'static) -> Self {
        self.order_mut().show = Some(Box::new(show));
        self
    }

    fn leq(&self, a: &A, b: &A) -> bool {
        self.order.leq.as_ref().expect("only an order has laws that ask")(a, b)
    }

    /// Whether each is below the other. Unlike `==`, this allows an element to have several forms.
    fn same(&self, a: &A, b: &A) -> bool {
        self.leq(a, b) && self.leq(b, a)
    }

    /// An element for people. A `show` that panics must not hide what is being reported.
    fn text(&self, a: &A) -> String {
        let shown = self.order.show.as_ref().and_then(|show| guard::catch(|| show(a)).ok());
        shown.unwrap_or_else(|| format!("{a:?}"))
    }

    fn texts(&self, elements: [&A; 2]) -> [String; 2] {
        elements.map(|it| self.text(it))
    }

    fn order_mut(&mut self) -> &mut Order<A> {
        self.portable = None;
        &mut self.order
    }
}

/// The meaning and the operators. Each of these panics if [`meaning`](Laws::meaning) has not been given.
impl<A: Subject, C: Subject> Laws<A, C> {
    /// Gives α: an element that stands for all of some values, of which there is at least one. It makes elements
    /// to try, so with [drawn](Universe::drawn) values you need list none.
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
        let meaning = self.meaning.as_ref().expect("give `meaning` before α and the operators");
        assert!(meaning.alpha.is_some(), "give `alpha` before `galois`");
        self.settings.galois = true;
        self
    }

    /// Says for which listed elements the listed values show all that an operator can do. Unless all
    /// values are listed, optimality is tested on these elements alone, since a result that the
    /// listed values do not reach may be reached by others.
    pub fn representative(mut self, is_shown: impl Fn(&A) -> bool + 'static) -> Self {
        self.meaning_mut().representative = Box::new(is_shown);
        self
    }

    /// Gives further values to try with an element, such as its ends. Listed values miss an element that
    /// holds none of them. Any that are not members are left out.
    pub fn members(mut self, members: impl Fn(&A) -> Vec<C> + 'static) -> Self {
        self.meaning_mut().members = Some(Box::new(members));
        self
    }

    /// Adds an operator on one element. `concrete` gives `None` where it has no result.
    pub fn unary(
        self,
        name: &str,
        apply: impl Fn(&A) -> A + 'static,
        concrete: impl Fn(&C) -> Option<C> + 'static,
    ) -> Self {
        self.operator(name, vec![Form::unary(format!("{name} a"), apply, concrete)], false)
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
        self.operator(name, vec![Form::binary(format!("a {name} b"), apply, concrete)], false)
    }

    /// Adds an operator on an element and a concrete value, to be tried with each listed value, and with drawn ones.
    pub fn scalar(
        mut self,
        name: &str,
        apply: impl Fn(&A, &C) -> A + Clone + 'static,
        concrete: impl Fn(&C, &C) -> Option<C> + Clone + 'static,
    ) -> Self {
        let symbol = name.to_owned();
        let form = move |k: &C| {
            let (text, left, right) = (format!("a {symbol} {k:?}"), k.clone(), k.clone());
            let (apply, concrete) = (apply.clone(), concrete.clone());
            Form::unary(text, move |a| apply(a, &left), move |x| concrete(x, &right))
        };
        let values = &self.meaning_mut().values;
        let constants = values.source.iter().flat_map(|it| it.constants());
        let further = Vec::from_iter(constants.filter(|it| !values.listed.contains(it)));
        let listed = Operator::new(name, values.listed.iter().chain(&further).map(&form).collect());
        let drawn = values.source.clone().map(|source| {
            Box::new(move |members: &[C], _: Option<Gamma<'_, C>>, choices: &mut Choices| {
                let beside = members.last().filter(|_| choices.once_in(3));
                let k = beside
                    .and_then(|it| source.beside(it, choices))
                    .or_else(|| source.draw(choices));
                k.iter().map(&form).collect()
            }) as _
        });
        let is_sampled = !values.complete;
        self.operators.push(Operator { is_sampled, drawn, ..listed });
        self
    }

    /// Says that operators are not monotone by design. `monotone` is still tested, but not required.
    pub fn waive_monotonicity(mut self) -> Self {
        self.settings.monotone = false;
        self
    }

    fn operator(mut self, name: &str, forms: Vec<Form<A, C>>, is_sampled: bool) -> Self {
        self.meaning_mut();
        self.operators.push(Operator { is_sampled, ..Operator::new(name, forms) });
        self
    }

    fn meaning_mut(&mut self) -> &mut Meaning<A, C> {
        self.portable = None;
        self.meaning.as_mut().expect("give `meaning` before α and the operators")
    }
}
