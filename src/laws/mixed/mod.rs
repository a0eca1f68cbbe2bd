//! Operators whose operands and result each have a type of their own.

mod chain;
mod operator;
mod sort;

use std::rc::Rc;
use std::time::Duration;

pub use sort::Sort;

use self::operator::Operator;
use self::sort::{AnySort, erase, get};
use super::erased::Erased;
use super::law::{Law, Quantifier, Trial};
use super::session::{Effort, Session};
use super::supply::Supply;
use super::{LawReport, Laws, Subject, Universe, meaning, search};

/// Operators of any shape, ready to be checked. See [`operators`].
#[must_use = "nothing is checked before `run` or `assert_pass`"]
pub struct Operators {
    /// It has no parts of its own, only the name and the settings.
    frame: Laws<Erased>,
    operators: Vec<Rc<Operator>>,
}

/// The laws of operators with up to four operands, where each operand and the result has its own [`Sort`].
///
/// Each operator is given as an abstract function, and the concrete one that it stands for. That gives `None` where it
/// has no result. The laws are `extensive` and `join-sound` for each sort, `sound` for each operator, and `chain`:
/// that straight-line programs of the operators are sound, on the elements that they themselves make.
///
/// ```
/// use absound::laws::{self, Sort, Universe};
///
/// let bound = Sort::new("bound", Universe::drawn(), |&n: &u32| n, |a, b| *a.max(b), |a, n| n <= a);
/// let byte = Sort::new("byte", Universe::drawn(), |&n: &u8| n, |a, b| *a.max(b), |a, n| n <= a);
/// let report = laws::operators("casts")
///     .unary("widen", &byte, &bound, |&a| a.into(), |&n| Some(n.into()))
///     .unary("narrow", &bound, &byte, |&a| a as u8, |&n| Some(n as u8))
///     .run();
/// assert!(!report.law("sound", Some("widen")).unwrap().is_failure());
/// assert!(report.law("sound", Some("narrow")).unwrap().is_failure());
/// ```
pub fn operators(name: &str) -> Operators {
    Operators {
        frame: Laws::unordered(name, Universe::some([])).samples(Effort::FOR_SORTS),
        operators: Vec::new(),
    }
}

/// Defines the method for one number of operands.
macro_rules! shape {
    ($(#[$doc:meta])* $method:ident($sorts:pat, $type:ty): $($index:tt $sort:ident $A:ident $C:ident),*) => {
        $(#[$doc])*
        #[allow(clippy::type_complexity, reason = "a name for the tuple would only hide its sorts")]
        pub fn $method<$($A: Subject, $C: Subject,)* R: Subject, Z: Subject>(
            mut self,
            name: &str,
            operands: $type,
            result: &Sort<R, Z>,
            apply: impl Fn($(&$A),*) -> R + 'static,
            concrete: impl Fn($(&$C),*) -> Option<Z> + 'static,
        ) -> Self {
            let $sorts = operands;
            self.operators.push(Rc::new(Operator {
                name: name.to_owned(),
                title: unique(name, self.operators.iter().map(|it| &it.name)),
                operands: vec![$(Rc::clone(&$sort.erased)),*],
                result: Rc::clone(&result.erased),
                apply: Box::new(move |it| erase(apply($(get(it[$index])),*))),
                concrete: Box::new(move |it| concrete($(get(it[$index])),*).map(erase)),
            }));
            self
        }
    };
}

impl Operators {
    shape! {
        /// Adds an operator with one operand, such as a cast.
        unary(a, &Sort<A, X>): 0 a A X
    }
    shape! {
        /// Adds an operator with two, such as a comparison.
        binary((a, b), (&Sort<A, X>, &Sort<B, Y>)): 0 a A X, 1 b B Y
    }
    shape! {
        /// Adds an operator with three, such as `select` or `fma`.
        ternary((a, b, c), (&Sort<A, W>, &Sort<B, X>, &Sort<C, Y>)): 0 a A W, 1 b B X, 2 c C Y
    }
    shape! {
        /// Adds an operator with four.
        quaternary((a, b, c, d), (&Sort<A, V>, &Sort<B, W>, &Sort<C, X>, &Sort<D, Y>)):
            0 a A V, 1 b B W, 2 c C X, 3 d D Y
    }

    /// As [`Laws::seed`].
    pub fn seed(self, seed: u64) -> Self {
        Operators { frame: self.frame.seed(seed), ..self }
    }

    /// Sets the number of random cases for each law. The default is 2,000.
    pub fn samples(self, samples: u32) -> Self {
        Operators { frame: self.frame.samples(samples), ..self }
    }

    /// As [`Laws::timeout`]. These are closures, so a case that hangs ends the process.
    pub fn timeout(self, timeout: Duration) -> Self {
        Operators { frame: self.frame.timeout(timeout), ..self }
    }

    /// As [`Laws::time_budget`].
    pub fn time_budget(self, time_budget: Duration) -> Self {
        Operators { frame: self.frame.time_budget(time_budget), ..self }
    }

    /// As [`Laws::waive`], for a fault that is known. That operator is then kept out of the chains. A panic still fails.
    pub fn waive(self, law: &str) -> Self {
        Operators { frame: self.frame.waive(law), ..self }
    }

    /// As [`Laws::only`].
    pub fn only(self, law: &str) -> Self {
        Operators { frame: self.frame.only(law), ..self }
    }

    /// As [`Laws::run`]. The laws of a sort have its name as their operator. Of two with one name, the second is
    /// reported as `NAME#2`.
    ///
    /// # Panics
    ///
    /// If there is no operator, or a law that is named is not among those of the operators.
    pub fn run(&self) -> LawReport {
        let (name, given) = (&self.frame.name, self.operators.clone());
        assert!(!given.is_empty(), "`{name}` has no operator to check");
        let (settings, own_name) = (self.frame.settings.clone(), name.clone());
        let decide = move |session: &Session<'_>| decide(&own_name, &given, session);
        Laws { settings, transfer: Some(Box::new(decide)), ..operators(name).frame }.run()
    }

    /// For tests: [`run`](Self::run), and then [`LawReport::assert_pass`].
    #[track_caller]
    pub fn assert_pass(&self) {
        self.run().assert_pass();
    }
}

/// The name, with a number if it is among those before it.
fn unique<'a>(name: &str, before: impl Iterator<Item = &'a String>) -> String {
    match before.filter(|it| *it == name).count() {
        0 => name.into(),
        count => format!("{name}#{}", count + 1),
    }
}

fn decide(name: &str, operators: &[Rc<Operator>], session: &Session<'_>) {
    let mut supplies: Vec<Supply<'_, Erased, Erased>> = Vec::new();
    for sort in operators.iter().flat_map(|it| it.operands.iter().chain([&it.result])) {
        if !supplies.iter().any(|it| std::ptr::eq(it.domain, &**sort)) {
            supplies.push(Supply::new(sort));
        }
    }
    let names = || supplies.iter().map(|it| &it.domain.name);
    for (index, supply) in supplies.iter().enumerate() {
        let title = unique(&supply.domain.name, names().take(index));
        let laws = meaning::laws(supply.domain).into_iter();
        let laws = laws.map(|law| Law { operator: Some(&title), ..law });
        search::decide(name, supply, session, laws);
    }
    let supply = |sort: &Rc<AnySort>| {
        supplies.iter().find(|it| std::ptr::eq(it.domain, &**sort)).expect("each sort has one")
    };
    let sound = operators.iter().map(|operator| Law {
        operator: Some(&operator.title),
        supplies: operator.operands.iter().map(supply).collect(),
        is_swept: true,
        ..Law::new("sound", operator.operands.len(), |case| operator.sound(case))
            .over(Quantifier::Values)
    });
    // An operator whose fault is known would break every chain that it is in.
    let is_waived = |it: &Operator| {
        let names = ["sound".into(), format!("sound {}", it.title)];
        session.demands.iter().any(|(name, is_required)| !is_required && names.contains(name))
    };
    let chained = Vec::from_iter(operators.iter().map(Rc::as_ref).filter(|it| !is_waived(it)));
    let chain = Law::new("chain", 0, |case| {
        case.draw(|choices| chain::trial(&chained, &supplies, choices)).unwrap_or(Trial::Skipped)
    });
    let has_chains = !chained.is_empty() && session.effort.samples > 0;
    let chain = has_chains.then(|| chain.over(Quantifier::Unbounded));
    search::decide(name, &supplies[0], session, sound.chain(chain));
}
