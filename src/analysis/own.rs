//! An analysis of a language that this crate does not know.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use arbitrary::{Arbitrary, Unstructured};

use super::{Analysis, Analyzer, Answer, NoAnswer, Task};
use crate::support::watchdog::enter;
use crate::syntax::Language;

/// A language of your own, with its interpreter and the analyzer to test.
///
/// [`Analysis::own_language`] makes an analysis of it, which a [`Campaign`](crate::Campaign) takes like any other.
/// Programs and inputs are made from bytes, and a finding is shrunk on those.
///
/// # Contract
///
/// Each method gives the same result whenever it is called with the same arguments. A panic in any of them is a finding,
/// and so is one that does not return.
///
/// ```
/// use absound::{Analysis, Campaign, OwnLanguage};
///
/// /// A program adds some bytes to its input. The analyzer forgets that the sum wraps.
/// struct Sums;
///
/// impl OwnLanguage for Sums {
///     type Program = Vec<u8>;
///     type Input = u8;
///     type State = u8;
///     type Answer = u8;
///
///     fn run(&self, terms: &Vec<u8>, input: &u8) -> impl IntoIterator<Item = u8> {
///         [terms.iter().fold(*input, |sum, term| sum.wrapping_add(*term))]
///     }
///     fn analyze(&self, terms: &Vec<u8>) -> Option<u8> {
///         terms.iter().max().copied()
///     }
///     fn covers(&self, least: &u8, sum: &u8) -> bool {
///         least <= sum
///     }
/// }
///
/// let report = Campaign::new().run(&[Analysis::own_language("sums", Sums)]);
/// assert_eq!(report.findings[0].observed.as_deref(), Some("0"));
/// ```
pub trait OwnLanguage: Send + Sync + 'static {
    /// A program. Its numbers are best [drawn](crate::laws::Drawn::pick).
    type Program: for<'a> Arbitrary<'a> + Debug + 'static;
    /// What differs among the runs of one program, or `()`.
    type Input: for<'a> Arbitrary<'a> + Debug;
    /// Something that a run comes to, such as a place with the values there, or only its result.
    type State: Debug;
    /// What the analyzer says of a program.
    type Answer: Debug + 'static;

    /// The interpreter: the states of one run, in order. They need not end, since a run is cut after
    /// [so many](crate::Campaign::max_steps).
    fn run(
        &self,
        program: &Self::Program,
        input: &Self::Input,
    ) -> impl IntoIterator<Item = Self::State>;

    /// The analyzer. `None` claims nothing, as for a program that a verifier rejects. The report counts those.
    fn analyze(&self, program: &Self::Program) -> Option<Self::Answer>;

    /// Whether the answer allows for the state.
    fn covers(&self, answer: &Self::Answer, state: &Self::State) -> bool;

    /// The program for people.
    fn show(&self, program: &Self::Program) -> String {
        let line = format!("{program:?}");
        if line.len() <= 100 { line } else { format!("{program:#?}") }
    }
}

/// What one run has shown.
pub struct Run {
    /// The states that were held against the answer.
    pub checks: u64,
    pub is_cut: bool,
    /// The answer, and the state that it does not cover.
    pub uncovered: Option<[String; 2]>,
}

/// The same with its types erased, and with each call made known to the watchdog.
pub trait AnyLanguage: Send + Sync {
    /// The program that the bytes stand for, and how many of them it takes.
    fn program(&self, bytes: &[u8]) -> Option<(Box<dyn Any>, usize)>;

    /// How many bytes every program takes; and how many an input takes at most, or if there is no most, at least.
    fn fixed_bytes(&self) -> [usize; 2];

    fn show_program(&self, program: &dyn Any) -> String;

    /// How many of the bytes their input takes.
    fn input_length(&self, bytes: &[u8]) -> Option<usize>;

    fn show_input(&self, bytes: &[u8]) -> Option<String>;

    fn answer(&self, program: &dyn Any) -> Option<Box<dyn Any>>;

    /// There is none if the bytes stand for no input.
    fn hold(&self, program: &dyn Any, answer: &dyn Any, input: &[u8], steps: u64) -> Option<Run>;
}

fn made<T: for<'a> Arbitrary<'a>>(bytes: &[u8]) -> Option<(T, usize)> {
    let (_call, mut left) = (enter("arbitrary", &[&bytes]), Unstructured::new(bytes));
    Some((T::arbitrary(&mut left).ok()?, bytes.len() - left.len()))
}

fn own<T: 'static>(erased: &dyn Any) -> &T {
    erased.downcast_ref().expect("it was made by the same language")
}

impl<L: OwnLanguage> AnyLanguage for L {
    fn program(&self, bytes: &[u8]) -> Option<(Box<dyn Any>, usize)> {
        made::<L::Program>(bytes).map(|(program, taken)| (Box::new(program) as _, taken))
    }

    fn fixed_bytes(&self) -> [usize; 2] {
        let _call = enter("size_hint", &[]);
        let (least, most) = L::Input::size_hint(0);
        [L::Program::size_hint(0).0, most.unwrap_or(least)]
    }

    fn show_program(&self, program: &dyn Any) -> String {
        let _call = enter("show", &[]);
        self.show(own(program))
    }

    fn input_length(&self, bytes: &[u8]) -> Option<usize> {
        made::<L::Input>(bytes).map(|(_, taken)| taken)
    }

    fn show_input(&self, bytes: &[u8]) -> Option<String> {
        made::<L::Input>(bytes).map(|(input, _)| format!("{input:?}"))
    }

    fn answer(&self, program: &dyn Any) -> Option<Box<dyn Any>> {
        let program = own::<L::Program>(program);
        let _call = enter("analyze", &[program]);
        self.analyze(program).map(|answer| Box::new(answer) as _)
    }

    fn hold(&self, program: &dyn Any, answer: &dyn Any, input: &[u8], steps: u64) -> Option<Run> {
        let (program, answer) = (own::<L::Program>(program), own::<L::Answer>(answer));
        let (input, _) = made::<L::Input>(input)?;
        let running = || enter("run", &[program, &input]);
        let mut states = (running(), self.run(program, &input).into_iter()).1;
        let mut run = Run { checks: 0, is_cut: false, uncovered: None };
        loop {
            let Some(state) = (running(), states.next()).1 else { return Some(run) };
            if run.checks == steps {
                return Some(Run { is_cut: true, ..run });
            }
            run.checks += 1;
            let _call = enter("covers", &[answer, &state]);
            if !self.covers(answer, &state) {
                let uncovered = Some([format!("{answer:?}"), format!("{state:?}")]);
                return Some(Run { uncovered, ..run });
            }
        }
    }
}

impl Analyzer for Arc<dyn AnyLanguage> {
    fn languages(&self) -> &'static [Language] {
        &[Language::Own]
    }

    fn analyze(&self, _: Task<'_>) -> Result<Answer, NoAnswer> {
        Err(NoAnswer::Declined("it takes only programs of its own language".into()))
    }
}

impl Analysis {
    /// The analyzer of a language of your own. Only a [`Campaign`](crate::Campaign) has programs for it.
    pub fn own_language(name: &str, language: impl OwnLanguage) -> Analysis {
        Analysis::new(name, Arc::new(language) as Arc<dyn AnyLanguage>).watched(true)
    }

    pub(crate) fn as_own(&self) -> Option<&Arc<dyn AnyLanguage>> {
        self.analyzer_as()
    }
}
