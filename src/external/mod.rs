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
use crate::analysis::{Analysis, Analyzer, Answer, Failure, NoAnswer, Task};
use crate::campaign::Campaign;
use crate::check::Check;
use crate::ir::Program;
use crate::report::cfg;
use crate::report::flow::FlowSets;
use crate::syntax::{Diagnostic, Language};
use crate::{claims, spec, words};

/// How long to listen for a line too many.
const LINGER: Duration = Duration::from_millis(200);

/// An analyzer in any language, which speaks the protocol of `docs/protocol.md` on its standard streams.
/// Each thread that asks it something gets a process to itself.
///
/// ```
/// # if cfg!(unix) {
/// let command = r#"sh -c 'echo "{\"format\": 1, \"name\": \"idle\"}"; while read _; do echo "{\"skip\": \"no\"}"; done'"#;
/// let outside = absound::Outside::start(command, std::time::Duration::from_secs(10))?;
/// let report = outside.campaign(absound::Campaign::new().programs(5))?.run(&[outside.analysis()]);
/// assert_eq!(report.tallies()[0].skipped, 5);
/// # }
/// # Ok::<(), absound::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Outside {
    pub(crate) command: String,
    words: Vec<String>,
    timeout: Duration,
    hello: Arc<Hello>,
    idle: Arc<Mutex<Vec<Process>>>,
    /// Whether it has been seen to fall silent after an answer.
    is_tidy: Arc<AtomicBool>,
}

impl Outside {
    /// Starts a command, which is split into words but given to no shell. `timeout` is for each program.
    ///
    /// # Errors
    ///
    /// If it does not start and say hello.
    pub fn start(command: &str, timeout: Duration) -> Result<Outside, Diagnostic> {
        let unreadable = "the analyzer's command is empty, or has a quote that is not closed";
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| Diagnostic::new(unreadable.into()))?;
        let silent =
            |why| Diagnostic::new(format!("the analyzer did not start and say hello: {why}"));
        let (process, hello) = greet(&words, timeout).map_err(silent)?;
        let (hello, idle) = (Arc::new(hello), Arc::new(Mutex::new(vec![process])));
        let (command, is_tidy) = (command.into(), Arc::default());
        Ok(Outside { command, words, timeout, hello, idle, is_tidy })
    }

    /// The analyzer as an analysis. Run it in what [`check`](Self::check) or [`campaign`](Self::campaign) gives.
    pub fn analysis(&self) -> Analysis {
        Analysis::new(&words::brief(&self.hello.name, 80), self.clone())
    }

    pub(crate) fn names_domain(&self) -> bool {
        self.hello.domain.is_some()
    }

    /// Keeps generated programs within what the analyzer asked for, and their runs as [`check`](Self::check) does.
    pub fn campaign(&self, mut campaign: Campaign) -> Result<Campaign, Diagnostic> {
        campaign.generator = self.hello.narrow(campaign.generator);
        campaign.check = self.check(campaign.check)?;
        Ok(campaign)
    }

    /// Keeps runs within the analyzer's integers. It is an error if no input of the check's range is.
    pub fn check(&self, check: Check) -> Result<Check, Diagnostic> {
        self.hello.int_bits.into_iter().try_fold(check, Check::within_bits).map_err(Diagnostic::new)
    }

    fn ask(
        &self,
        process: &mut Process,
        program: &Program,
    ) -> Result<Result<Answer, String>, Failure> {
        let graph = cfg::json(program, &cfg::of_points(program), FlowSets::of(program).as_ref());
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

impl Analyzer for Outside {
    fn languages(&self) -> &'static [Language] {
        if self.hello.language == Language::While { &[Language::While] } else { &[Language::Tip] }
    }

    fn domain(&self) -> Option<Analysis> {
        spec::parse(self.hello.domain.as_ref()?).ok()
    }

    fn is_outside(&self) -> bool {
        true
    }

    fn analyze(&self, Task { program, range, .. }: Task<'_>) -> Result<Answer, NoAnswer> {
        if self.hello.int_bits.is_some() && range.is_none() {
            return Err(NoAnswer::Declined("its integers need `Outside::check`".into()));
        }
        if let Some(what) = self.hello.unwanted(program) {
            return Err(NoAnswer::Declined(format!("it did not ask for {what}")));
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let started = waiting
            .map_or_else(|| greet(&self.words, self.timeout).map(|(process, _)| process), Ok);
        let mut process = started.map_err(NoAnswer::Failed)?;
        // A process that has failed is dropped, which ends it.
        let answer = self.ask(&mut process, program).map_err(NoAnswer::Failed)?;
        idle().push(process);
        answer.map_err(NoAnswer::Declined)
    }
}
