//! An SMT solver on a pipe.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::script::{Number, Script, Truth};
use crate::int::Int;
use crate::support::pipe::{NoLine, Pipe};
use crate::support::text;
use crate::syntax::{BinaryOp, Diagnostic};

/// What the solver is asked to print after each answer, so that a stray line cannot pass for the next one.
const END: &str = "end";
const LONGEST_ANSWER: usize = 64 << 20;

/// An SMT solver that reads SMT-LIB 2 on its standard input, for [`Check::prove`](crate::Check::prove).
/// Each thread that asks it something gets a process to itself.
///
/// ```no_run
/// use absound::{Check, Proof, Prover};
///
/// let program = "n = input; i = 0; while (i < n) i = i + 2;".parse()?;
/// let report = Check::new().prove(Prover::z3()?).run(&program, &["interval".parse()?]);
/// assert_eq!(report.proof(), Some(Proof::Smt));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Prover {
    words: Vec<String>,
    timeout: Duration,
    /// Why it is not to be believed, if it failed its test.
    defect: Option<String>,
    /// Whether it is a z3 of version 4. Its older arithmetic solves systems of remainders on which its newer one
    /// times out. In versions 5.0 and 5.5, that loses as many proofs as it gains.
    is_tuned: bool,
    idle: Arc<Mutex<Vec<Pipe>>>,
}

impl fmt::Debug for Prover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Prover").field(&self.words).finish()
    }
}

fn is_z3(words: &[String]) -> bool {
    Path::new(&words[0]).file_stem().is_some_and(|it| it == "z3")
}

impl Prover {
    /// `z3` from the PATH, with five seconds for each question.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn z3() -> Result<Prover, Diagnostic> {
        Prover::start(["z3"], Duration::from_secs(5))
    }

    /// Starts a program with its arguments. `z3` needs none. `timeout` is for each question.
    ///
    /// It is first asked two questions whose answers are known. If it gets either wrong it proves nothing,
    /// and reports say why.
    ///
    /// # Errors
    ///
    /// If it cannot be run.
    pub fn start(
        command: impl IntoIterator<Item = impl Into<String>>,
        timeout: Duration,
    ) -> Result<Prover, Diagnostic> {
        let mut words = Vec::from_iter(command.into_iter().map(Into::into));
        if words.len() == 1 && is_z3(&words) {
            words.push("-in".into());
        }
        let mut pipe = Pipe::spawn(&words).map_err(|error| Diagnostic::new(format!(
            "the solver `{}` cannot be run: {error}\nhelp: install the package `z3`, from Debian, conda-forge or \
             Homebrew, or name another solver with --smt", words.first().map_or("", String::as_str))))?;
        // Starting may take longer than an answer does.
        let patience = timeout.max(Duration::from_secs(2));
        let mut prover = Prover {
            words,
            timeout: patience,
            defect: None,
            is_tuned: false,
            idle: Arc::default(),
        };
        let version =
            is_z3(&prover.words).then(|| prover.ask(&mut pipe, "(get-info :version)".into()));
        if let Ok(version) = version.transpose() {
            prover.is_tuned = version.is_some_and(|it| it.contains("\"4."));
            prover.idle = Arc::new(Mutex::new(vec![pipe]));
        }
        Ok(Prover { defect: prover.test().err(), timeout, ..prover })
    }

    fn test(&self) -> Result<(), String> {
        let mut script = Script::default();
        let half = script.unknown();
        let (whole, _) = script.binary(BinaryOp::Add, &half, &half);
        for (sum, expected) in [(-14, Some(vec![Int::from(-7)])), (3, None)] {
            let goal = script.is_within(&whole, &(sum.into()..=sum.into()));
            if self.solve(&script, goal, std::slice::from_ref(&half))? != expected {
                return Err(format!(
                    "the solver `{}` gave a wrong answer to x + x = {sum}",
                    self.words[0]
                ));
            }
        }
        Ok(())
    }

    /// The values of some terms in a model of `goal`, or `None` if it has none. The error says why that is not known.
    pub(super) fn solve(
        &self,
        script: &Script,
        goal: Truth,
        wanted: &[Number],
    ) -> Result<Option<Vec<Int>>, String> {
        self.defect.clone().map_or(Ok(()), Err)?;
        let failed = |why: String| format!("the solver `{}` {why}", self.words[0]);
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let started = waiting.map_or_else(|| Pipe::spawn(&self.words), Ok);
        let mut pipe = started.map_err(|error| failed(format!("cannot be run: {error}")))?;
        // A process that has failed is dropped, which ends it.
        let model = self.converse(&mut pipe, script, goal, wanted).map_err(failed)?;
        idle().push(pipe);
        Ok(model)
    }

    fn converse(
        &self,
        pipe: &mut Pipe,
        script: &Script,
        goal: Truth,
        wanted: &[Number],
    ) -> Result<Option<Vec<Int>>, String> {
        const PRELUDE: &str =
            "(set-option :print-success false)\n(set-option :produce-models true)\n(set-logic ALL)";
        let tuning = match (self.is_tuned, script.is_nonlinear) {
            (true, false) => "(set-option :smt.arith.solver 2)\n",
            (true, true) => "(set-option :smt.arith.solver 6)\n",
            (false, _) => "",
        };
        let nonsense =
            |answer: &str| format!("printed what is no answer: `{}`", text::brief(answer, 80));
        match self
            .ask(
                pipe,
                format!("(reset)\n{tuning}{PRELUDE}\n{}(assert {goal})\n(check-sat)", script.text),
            )?
            .trim()
        {
            "unsat" => Ok(None),
            "unknown" => Err("answered `unknown`".into()),
            "sat" if wanted.is_empty() => Ok(Some(Vec::new())),
            "sat" => {
                let answer =
                    self.ask(pipe, format!("(get-value ({}))", text::join(wanted, " ")))?;
                values(&answer)
                    .filter(|it| it.len() == wanted.len())
                    .map(Some)
                    .ok_or_else(|| nonsense(&answer))
            }
            other => Err(nonsense(other)),
        }
    }

    fn ask(&self, pipe: &mut Pipe, commands: String) -> Result<String, String> {
        pipe.send(format!("{commands}\n(echo \"{END}\")"));
        let (started, mut answer) = (Instant::now(), String::new());
        loop {
            let received = self
                .timeout
                .checked_sub(started.elapsed())
                .map_or(Err(NoLine::Late), |left| pipe.receive(left));
            let why = match received.map(|it| String::from_utf8_lossy(&it).into_owned()) {
                Ok(line) if line.trim().trim_matches('"') == END => return Ok(answer),
                Ok(line) if answer.len() < LONGEST_ANSWER => {
                    answer += &line;
                    continue;
                }
                Ok(_) | Err(NoLine::TooLong) => "printed more than 64 MiB".into(),
                Err(NoLine::Late) => {
                    format!("did not answer in {:?} (--smt-timeout)", self.timeout)
                }
                Err(NoLine::Ended(how)) => format!("ended without an answer: {how}"),
            };
            let said = text::brief(&(answer + &pipe.last_words()), 80);
            return Err(if said.is_empty() { why } else { format!("{why}; it printed `{said}`") });
        }
    }
}

/// The integers in an answer such as `((t1 3) ((ite t2 1 0) 0) (t3 (- 4)))`.
fn values(answer: &str) -> Option<Vec<Int>> {
    let spaced = answer.replace('(', " ( ").replace(')', " ) ");
    let (mut depth, mut pair, mut values) = (0_usize, Vec::new(), Vec::new());
    for token in spaced.split_whitespace() {
        depth = (depth + usize::from(token == "(")).checked_sub(usize::from(token == ")"))?;
        match (depth, token, &pair[..]) {
            (2.., ..) => pair.push(token),
            (1, ")", [_, _, .., "(", "-", n, ")"]) => values.push(-&n.parse::<Int>().ok()?),
            (1, ")", [_, _, .., n]) => values.push(n.parse().ok()?),
            (1, "(", _) | (0, ")", _) => {}
            _ => return None,
        }
        if depth < 2 {
            pair.clear();
        }
    }
    (depth == 0).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_read_whole_or_not_at_all() {
        assert_eq!(
            values("((t1 3)\n ((ite t2 1 0) 0) ((- 4) (- 4)))"),
            Some([3, 0, -4].map(Int::from).into())
        );
        for broken in [
            "((t1 3)",
            "((t1 3)))",
            "((t1 x))",
            "((t1 (/ 1 2)))",
            "(error \"no model\")",
            "((3))",
            "sat",
        ] {
            assert_eq!(values(broken), None, "{broken}");
        }
    }
}
