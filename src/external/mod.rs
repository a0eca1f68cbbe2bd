//! Analyzers in other languages, which answer through a pipe, and export to C for those that read it.

pub mod c;
mod hello;
mod process;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};

use self::hello::Hello;
use self::process::Process;
use crate::analysis::{Analyzer, Answer, Failure, NoAnswer, Task};
use crate::report::{cfg, flow::Flow};
use crate::{Analysis, Check, Generator, Language, Program, claims, words};

/// How long to listen for a line too many.
const LINGER: Duration = Duration::from_millis(200);

/// An analyzer that has said hello. Each thread that asks it something gets a process to itself.
pub struct Outside {
    pub command: String,
    words: Vec<String>,
    timeout: Duration,
    hello: Hello,
    idle: Mutex<Vec<Process>>,
    /// Whether it has been seen to fall silent after an answer.
    is_tidy: AtomicBool,
}

impl Outside {
    pub fn start(command: &str, timeout: Duration) -> Result<Arc<Outside>, String> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let words =
            words.ok_or("the analyzer's command is empty, or has a quote that is not closed")?;
        let (process, hello) = greet(&words, timeout)
            .map_err(|failure| format!("the analyzer did not start and say hello: {failure}"))?;
        Ok(Arc::new(Outside {
            command: command.to_owned(),
            words,
            timeout,
            hello,
            idle: Mutex::new(vec![process]),
            is_tidy: AtomicBool::new(false),
        }))
    }

    pub fn analysis(self: &Arc<Self>) -> Analysis {
        Analysis::new(&words::brief(&self.hello.name, 80), Arc::clone(self))
    }

    pub fn names_domain(&self) -> bool {
        self.hello.domain.is_some()
    }

    /// Keeps generated programs within what the analyzer asked for.
    pub fn generator(&self, generator: Generator) -> Generator {
        self.hello.narrow(generator)
    }

    /// Keeps runs within the analyzer's integers.
    pub fn check(&self, check: Check) -> Result<Check, String> {
        self.hello.int_bits.map_or(Ok(check.clone()), |bits| check.within_bits(bits))
    }

    fn ask(
        &self,
        process: &mut Process,
        program: &Program,
    ) -> Result<Result<Answer, String>, Failure> {
        let graph = cfg::json(program, &cfg::of_points(program), Flow::of(program).as_ref());
        let request = json!({"source": program.source.text(), "cfg": graph});
        let mut answer = process.ask(request.to_string(), self.timeout)?;
        // A line too many would pass for the next program's answer. Waiting for one every time is too
        // slow, and an analyzer with that habit has it from the start.
        if !self.is_tidy.load(Ordering::Relaxed) {
            process.expect_silence(LINGER)?;
            self.is_tidy.store(true, Ordering::Relaxed);
        }
        if let Some(why) = answer.get("skip") {
            let why = why.as_str().ok_or_else(|| {
                process.nonsense("its answer is not understood: `skip` must be a string")
            })?;
            return Ok(Err(words::brief(why, 200)));
        }
        answer.entry("format").or_insert(1.into());
        let claims = claims::from_json(program, Value::Object(answer));
        Ok(Ok(claims
            .map_err(|why| process.nonsense(&format!("its answer is not understood: {why}")))?
            .into()))
    }
}

fn greet(words: &[String], timeout: Duration) -> Result<(Process, Hello), Failure> {
    let mut process = Process::spawn(words)?;
    // Starting may take longer than an answer does.
    let hello = Hello::read(process.receive(timeout.max(Duration::from_secs(2)))?);
    let hello =
        hello.map_err(|why| process.nonsense(&format!("its hello is not understood: {why}")))?;
    Ok((process, hello))
}

impl Analyzer for Arc<Outside> {
    fn languages(&self) -> &'static [Language] {
        if self.hello.language == Language::While { &[Language::While] } else { &[Language::Tip] }
    }

    fn domain(&self) -> Option<Analysis> {
        self.hello.domain.as_ref()?.parse().ok()
    }

    fn is_outside(&self) -> bool {
        true
    }

    fn analyze(&self, Task { program, .. }: Task<'_>) -> Result<Answer, NoAnswer> {
        if let Some(what) = self.hello.unwanted(program) {
            return Err(NoAnswer::Declined(format!("it did not ask for {what}")));
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let started = waiting.map_or_else(|| greet(&self.words, self.timeout).map(|it| it.0), Ok);
        let mut process = started.map_err(NoAnswer::Failed)?;
        // A process that has failed is dropped, which ends it.
        let answer = self.ask(&mut process, program).map_err(NoAnswer::Failed)?;
        idle().push(process);
        answer.map_err(NoAnswer::Declined)
    }
}
