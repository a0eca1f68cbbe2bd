//! One program of a user's own language, against its analyzer.

use std::sync::{Arc, Mutex, PoisonError};

use super::finding::OwnWitness;
use super::{Check, Finding, Report, Tally};
use crate::analysis::own::{AnyLanguage, Run};
use crate::analysis::{Analysis, Explanation, Reason};
use crate::support::{guard, watchdog};

/// The bytes of a program, and those of the input of each of its runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub program: Vec<u8>,
    pub inputs: Vec<Vec<u8>>,
}

impl Case {
    /// One run, as a fuzzer's bytes give it: the length of the input, the input, and the program. The length is the
    /// sum of the bytes up to the first that is not 255.
    pub fn of_bytes(bytes: &[u8]) -> Case {
        let full = bytes.iter().take_while(|&&it| it == u8::MAX).count();
        let (length, rest) = bytes.split_at(bytes.len().min(full + 1));
        let (input, program) =
            rest.split_at(rest.len().min(length.iter().map(|&it| usize::from(it)).sum()));
        Case { program: program.into(), inputs: vec![input.into()] }
    }

    fn bytes(&self, run: Option<usize>) -> Vec<u8> {
        let input = run.map_or(&[][..], |run| &self.inputs[run]);
        let (full, rest) = (vec![u8::MAX; input.len() / 255], (input.len() % 255) as u8);
        [&full, &[rest][..], input, &self.program].concat()
    }
}

/// How far the work has got. It outlives a panic or a hang.
#[derive(Default)]
struct Stage {
    method: &'static str,
    run: Option<usize>,
}

impl Check {
    pub(crate) fn examine_own(&self, analysis: &Analysis, case: &Case) -> Report {
        let language = Arc::clone(analysis.as_own().expect("it is of a user's language"));
        let (stage, steps) = (Arc::<Mutex<Stage>>::default(), self.exploration.limits.steps);
        let shared = (Arc::clone(&language), case.clone(), Arc::clone(&stage));
        let outcome = watchdog::run(self.patience(), move || {
            let (language, case, stage) = &shared;
            guard::catch(|| runs(&**language, case, steps.unwrap_or(u64::MAX), stage))
        });
        let (mut report, mut tally) = (Report::default(), Tally::new(analysis));
        let Stage { method, run } = *stage.lock().unwrap_or_else(PoisonError::into_inner);
        let mut evidence = None;
        tally.unproved = self.prover.as_ref().map(|_| "a solver does not know its language".into());
        let failure: Option<Explanation> = match outcome {
            Err(hang) => Some(Reason::Hang(hang.method.into()).with(hang.detail())),
            Ok(Err(panic)) => {
                Some(Reason::Panic(panic.place).with(format!("{} (in {method})", panic.message)))
            }
            Ok(Ok(Err(why))) => {
                tally.decline(why.into());
                None
            }
            Ok(Ok(Ok(mut runs))) => {
                report.runs = runs.len() as u64;
                report.normal_runs = runs.iter().filter(|it| !it.is_cut).count() as u64;
                tally.checks = runs.iter().map(|it| it.checks).sum();
                evidence = runs.pop().and_then(|it| it.uncovered);
                evidence.as_ref().map(|_| Reason::Uncovered.into())
            }
        };
        report.findings.extend(failure.map(|explanation| {
            let bytes = case.bytes(run);
            let is_hang = matches!(explanation.reason, Reason::Hang(_));
            let timeout = self.timeout.filter(|_| is_hang);
            let timeout_ms =
                timeout.and_then(|it| it.as_nanos().div_ceil(1_000_000).try_into().ok());
            // To make it again would be to wait again.
            let is_made = !(method == MAKING && is_hang);
            let shown = is_made.then(|| self.show_own(language, &bytes, run.is_some())).flatten();
            let (source, input) = shown.unwrap_or_default();
            let (claimed, observed) = evidence.map(|[answer, state]| (answer, state)).unzip();
            let finding = Finding::of_text(analysis.to_string(), source, explanation);
            Finding {
                claimed,
                observed,
                steps,
                own: Some(OwnWitness { bytes, input, timeout_ms }),
                ..finding
            }
        }));
        Report { programs: 1, analyses: vec![tally], ..report }
    }

    /// The program and the input as text, as far as they can be made and shown.
    fn show_own(
        &self,
        language: Arc<dyn AnyLanguage>,
        bytes: &[u8],
        has_input: bool,
    ) -> Option<(String, Option<String>)> {
        let Case { program, inputs } = Case::of_bytes(bytes);
        let show = move || {
            let source =
                guard::catch(|| Some(language.show_program(&*language.program(&program)?.0)));
            let input = guard::catch(|| has_input.then(|| language.show_input(&inputs[0]))?);
            (source.ok().flatten().unwrap_or_default(), input.ok().flatten())
        };
        watchdog::run(self.patience(), show).ok()
    }
}

const MAKING: &str = "`arbitrary`";

/// The runs up to the first that is not covered. The error says why there is nothing to check.
fn runs(
    language: &dyn AnyLanguage,
    case: &Case,
    steps: u64,
    stage: &Mutex<Stage>,
) -> Result<Vec<Run>, &'static str> {
    let reach =
        |method, run| *stage.lock().unwrap_or_else(PoisonError::into_inner) = Stage { method, run };
    reach(MAKING, None);
    let (program, _) = language.program(&case.program).ok_or("the bytes make no program")?;
    reach("`analyze`", None);
    let answer = language.answer(&*program).ok_or("it gives no answer")?;
    let mut runs = Vec::new();
    for (index, input) in case.inputs.iter().enumerate() {
        reach("`run`, `covers` or the input's `arbitrary`", Some(index));
        runs.extend(language.hold(&*program, &*answer, input, steps));
        if runs.last().is_some_and(|it| it.uncovered.is_some()) {
            break;
        }
    }
    Ok(runs)
}
