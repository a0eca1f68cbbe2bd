//! Static analyses: transfer functions and constraints. Nothing here knows how programs are run.

// A wildcard arm would take the next new construct for one that does nothing.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod andersen;
mod blame;
pub(crate) mod calls;
mod cells;
pub(crate) mod closures;
pub mod dataflow;
mod effects;
pub(crate) mod notation;
pub(crate) mod options;
pub(crate) mod own;
pub(crate) mod pointers;
mod reason;
pub(crate) mod shape;
pub(crate) mod solving;
mod supergraph;
#[cfg(feature = "render")]
mod tabulation;
pub(crate) mod types;
pub(crate) mod typestate;
pub(crate) mod values;
mod written;

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

pub use blame::{Blame, FindingKind};
pub(crate) use effects::Effects;
pub use options::SpecError;
pub(crate) use options::{Choice, Choices, Options, RULES};
pub use own::OwnLanguage;
pub(crate) use reason::{Explanation, Reason};

use self::values::{Book, Domain, Values};
use crate::claims::Claims;
use crate::domain::{Low, StateDomain, ValueDomain, Watched, WordDomain};
use crate::int::Int;
use crate::ir::{PointId, Program};
use crate::solver::Budget;
use crate::support::guard::Panic;
use crate::support::text;
use crate::syntax::{Diagnostic, Language};

/// An analysis with its options set: a built-in one, or one made from your own domain.
///
/// ```
/// use absound::{Analysis, domain::Sign};
///
/// let built_in: Analysis = "interval:widen=plain,narrow=0".parse()?;
/// let own = Analysis::values::<Sign>("mine").with_options("branches=off")?;
/// assert_eq!(own.to_string(), "mine:branches=off");
/// # Ok::<(), absound::SpecError>(())
/// ```
#[derive(Clone)]
pub struct Analysis {
    name: String,
    pub(crate) analyzer: Arc<dyn Analyzer>,
    pub(crate) options: Options,
    /// Whether it runs a user's code, which may not end.
    is_watched: bool,
    /// The same analyzer, without the cost of making each call known to the watchdog.
    unwatched: Option<Arc<dyn Analyzer>>,
}

/// What every kind of analysis provides.
pub(crate) trait Analyzer: Any + Send + Sync {
    fn choices(&self) -> Choices {
        &[]
    }

    fn languages(&self) -> &'static [Language] {
        Language::IMPERATIVE
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer>;

    /// How equations and tables name its unknowns.
    fn unknowns(&self) -> notation::Unknowns {
        notation::Unknowns::forward("A")
    }

    /// Whether its facts may say more of several variables together than of each.
    fn is_relational(&self) -> bool {
        false
    }
}

/// What an analysis is given.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub unknowns: notation::Unknowns,
    /// Bounds every input and start value.
    pub range: Option<&'a RangeInclusive<Int>>,
    /// Where to note the solver's steps.
    pub log: Option<&'a dyn solving::Log>,
    /// Whether a value analysis is to keep its whole solution, which blame needs.
    pub keeps_solution: bool,
    pub effects: &'a OnceCell<Rc<Effects>>,
    pub budget: &'a Budget,
}

impl<'a> Task<'a> {
    pub fn notation(&self) -> notation::Notation<'a> {
        notation::Notation::new(self.program, self.options.is_book(), self.unknowns)
    }

    pub fn effects(&self) -> &'a Rc<Effects> {
        self.effects.get_or_init(|| Rc::new(Effects::of(self.program)))
    }
}

/// A program to analyse, with the groundwork that analyses of it share.
pub(crate) struct AnalysisInput<'a> {
    pub program: &'a Program,
    pub range: Option<&'a RangeInclusive<Int>>,
    pub log: Option<&'a dyn solving::Log>,
    pub keeps_solution: bool,
    pub effects: OnceCell<Rc<Effects>>,
    pub budget: Budget,
}

impl<'a> AnalysisInput<'a> {
    pub fn new(program: &'a Program, range: Option<&'a RangeInclusive<Int>>) -> AnalysisInput<'a> {
        let (effects, budget) = Default::default();
        AnalysisInput { program, range, log: None, keeps_solution: false, effects, budget }
    }

    pub fn task<'b>(&'b self, analysis: &'b Analysis) -> Task<'b> {
        let &AnalysisInput { program, range, log, keeps_solution, ref effects, ref budget } = self;
        let unknowns = analysis.analyzer.unknowns();
        Task {
            program,
            options: &analysis.options,
            unknowns,
            range,
            log,
            keeps_solution,
            effects,
            budget,
        }
    }

    pub fn effects(&self) -> &Rc<Effects> {
        self.effects.get_or_init(|| Rc::new(Effects::of(self.program)))
    }
}

pub(crate) enum Answer {
    /// Elements of a domain, which can be asked for their own γ, α and order.
    Values(values::ValueAnswer),
    Claims(Arc<Claims>),
    Monitored(dataflow::Monitored),
}

impl From<Claims> for Answer {
    fn from(claims: Claims) -> Answer {
        Answer::Claims(Arc::new(claims))
    }
}

#[derive(Debug)]
pub(crate) enum NoAnswer {
    /// The fact here would not stop changing.
    Diverged(Option<PointId>, Blame),
    /// The analysis does not take this program, for this reason. That is no fault.
    Declined(String),
    /// It passed the limit of work that its task set. That is no fault.
    OverBudget,
    /// It panicked, or an outside analyzer went wrong.
    Failed(Failure),
    /// This crate went wrong in asking it, as described. That is no fault of the analyzer.
    HarnessFault(String),
}

impl NoAnswer {
    /// A panic is a failure only if it came out of code under test. Any other is ours.
    pub fn of_panic(panic: &Panic, is_under_test: bool, program: &Program) -> NoAnswer {
        if !is_under_test && !panic.is_from_method {
            return NoAnswer::HarnessFault(format!("absound {panic}, on this program:\n{program}"));
        }
        let explanation = Reason::Panic(panic.place.clone()).with(&panic.message);
        NoAnswer::Failed(Failure { explanation, stderr: None })
    }
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub explanation: Explanation,
    /// The end of what an outside analyzer wrote to standard error.
    pub stderr: Option<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.explanation.fmt(f)?;
        self.stderr
            .iter()
            .flat_map(|it| it.lines())
            .try_for_each(|line| write!(f, "\n  | {}", text::brief(line, 200)))
    }
}

impl Analysis {
    /// The analysis that keeps one `V` for each variable.
    pub fn values<V: ValueDomain>(name: &str) -> Analysis {
        Analysis::of_values::<Watched<V>>(name).watching(Analysis::of_values::<V>(name))
    }

    /// The analysis that keeps one `S` for all the variables of a function.
    pub fn states<S: StateDomain>(name: &str) -> Analysis {
        Analysis::of_states::<Watched<S>>(name).watching(Analysis::of_states::<S>(name))
    }

    /// The analysis of C that keeps one `W` for each variable. Each operator is applied at its own width.
    pub fn words<W: WordDomain>(name: &str) -> Analysis {
        Analysis::of_c::<Watched<Low<W>>>(name).watching(Analysis::of_c::<Low<W>>(name))
    }

    pub(crate) fn of_c<V: ValueDomain>(name: &str) -> Analysis {
        Analysis::new(
            name,
            Values {
                domain: Domain::of_values::<V>(),
                book: None,
                is_relational: false,
                languages: &[Language::C],
            },
        )
    }

    /// Without the cost of counting calls, for a domain whose methods are known to end.
    pub(crate) fn of_values<V: ValueDomain>(name: &str) -> Analysis {
        Analysis::new(
            name,
            Values {
                domain: Domain::of_values::<V>(),
                book: None,
                is_relational: false,
                languages: Language::IMPERATIVE,
            },
        )
    }

    pub(crate) fn of_states<S: StateDomain>(name: &str) -> Analysis {
        Analysis::new(
            name,
            Values {
                domain: Domain::of::<S>(),
                book: None,
                is_relational: true,
                languages: Language::IMPERATIVE,
            },
        )
    }

    /// A value analysis that a book defines in a way of its own.
    pub(crate) fn in_book(self, book: Book) -> Analysis {
        let values: &Values = self.analyzer_as().expect("it is a value analysis");
        Analysis::new(&self.name, Values { book: Some(book), ..*values })
    }

    pub(crate) fn watched(self, is_watched: bool) -> Analysis {
        Analysis { is_watched, ..self }
    }

    fn watching(self, plain: Analysis) -> Analysis {
        Analysis { is_watched: true, unwatched: Some(plain.analyzer), ..self }
    }

    /// The same analysis, but quicker. It cannot say which of its methods hangs or panics.
    pub(crate) fn unwatched(&self) -> Option<Analysis> {
        Some(Analysis { analyzer: self.unwatched.clone()?, ..self.clone() })
    }

    pub(crate) fn named_as(self, other: &Analysis) -> Analysis {
        Analysis { name: other.name.clone(), ..self }
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.is_watched
    }

    /// Each of the analyses once, and no two under one name: a second `mine` becomes `mine#2`.
    pub(crate) fn with_unique_names(analyses: &[Analysis]) -> Vec<Analysis> {
        let mut kept: Vec<Analysis> = Vec::new();
        for (index, analysis) in analyses.iter().enumerate() {
            let is_namesake =
                |a: &Analysis, b: &Analysis| a.name == b.name && a.options == b.options;
            let is_clone = |other| {
                is_namesake(other, analysis) && Arc::ptr_eq(&other.analyzer, &analysis.analyzer)
            };
            if analyses[..index].iter().any(is_clone) {
                continue;
            }
            let (mut renamed, mut number) = (analysis.clone(), 1);
            while kept.iter().any(|other| is_namesake(other, &renamed)) {
                number += 1;
                renamed.name = format!("{}#{number}", analysis.name);
            }
            kept.push(renamed);
        }
        kept
    }

    /// Sets options, written as `key=value,key=value`.
    ///
    /// # Errors
    ///
    /// If the analysis has no such option, or the option no such value.
    pub fn with_options(mut self, options: &str) -> Result<Analysis, SpecError> {
        self.options.set(&self.name, self.analyzer.choices(), options)?;
        Ok(self)
    }

    /// The same analysis with one option set, if it takes that option.
    pub(crate) fn choosing<T: PartialEq>(&self, choice: &Choice<T>, value: T) -> Option<Analysis> {
        let options = self.options.with(self.analyzer.choices(), choice, value)?;
        Some(Analysis { options, ..self.clone() })
    }

    pub(crate) fn new(name: &str, analyzer: impl Analyzer) -> Analysis {
        let (options, is_watched, unwatched) = Default::default();
        Analysis {
            name: name.to_owned(),
            analyzer: Arc::new(analyzer),
            options,
            is_watched,
            unwatched,
        }
    }

    /// The claim that no `assert` fails and no `error` is reached, as `absound check --assertions` checks it.
    ///
    /// ```
    /// let program = "x = input; assert(5 * x - 3 != 9877);".parse()?;
    /// let report = absound::Check::new().run(&program, &[absound::Analysis::assertions()]);
    /// assert_eq!(report.findings[0].witness.as_ref().unwrap().input, [1976.into()]);
    /// # Ok::<(), absound::Diagnostic>(())
    /// ```
    pub fn assertions() -> Analysis {
        Analysis::new("assertions", Arc::new(Claims { assertions: true, ..Claims::default() }))
    }

    /// What it warns of in a program, such as a variable that may be read before it is written. A warning promises
    /// nothing, and is never checked. A panic in the analysis is not caught.
    ///
    /// ```
    /// let analysis: absound::Analysis = "initialized".parse()?;
    /// assert_eq!(analysis.warnings(&"main() { var x; return x; }".parse()?).len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        let fits = self.languages().contains(&program.language());
        match fits.then(|| self.analyze(&AnalysisInput::new(program, None))) {
            Some(Ok(Answer::Claims(claims))) => {
                claims.warnings.iter().map(|it| it.show(program)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn of_claims(claims: Claims) -> Analysis {
        let name = text::brief(claims.analysis.as_deref().unwrap_or("claims"), 80);
        Analysis::new(&name, Arc::new(claims))
    }

    /// Its analyzer, if that is an `A`. Some kinds can do more than answer.
    pub(crate) fn analyzer_as<A: Analyzer>(&self) -> Option<&A> {
        (&*self.analyzer as &dyn Any).downcast_ref()
    }

    pub(crate) fn languages(&self) -> &'static [Language] {
        let all = self.analyzer.languages();
        // Neither book has rules for C.
        all.strip_suffix(&[Language::C]).filter(|_| self.options.is_book()).unwrap_or(all)
    }

    pub(crate) fn analyze(&self, subject: &AnalysisInput<'_>) -> Result<Answer, NoAnswer> {
        let _analysing = crate::support::progress::begin(|| format!("analysing with {self}"));
        subject.program.with_room(|| self.analyzer.analyze(subject.task(self)))
    }
}

/// Claims are an analysis that has made up its mind. They fit only the program they were read for.
impl Analyzer for Arc<Claims> {
    fn languages(&self) -> &'static [Language] {
        Language::ALL
    }

    fn analyze(&self, _: Task<'_>) -> Result<Answer, NoAnswer> {
        Ok(Answer::Claims(Arc::clone(self)))
    }
}

/// Shows the name, and the options that were set.
impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.options)
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
