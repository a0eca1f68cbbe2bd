//! Installed analyzers of C. Each has a file here, which builds its command line and reads its answer.

mod clang;
mod contracts;
mod cppcheck;
mod eva;
mod probes;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::edit::Edits;
use super::scratch::{Ran, Scratch};
use super::shared_text::SharedText;
use crate::analysis::{Failure, NoAnswer, Reason};
use crate::claims::Claims;
use crate::generate::c::construct::Construct;
use crate::ir::Program;
use crate::support::{parallel, text};
use crate::syntax::{Diagnostic, Dialect, Language};

/// Answers are forgotten when there are more.
const MOST_KEPT: usize = 4096;

pub const ADAPTERS: [&Adapter; 3] = [&cppcheck::ADAPTER, &eva::ADAPTER, &clang::ADAPTER];

/// Claims, or why there are none.
type Said = Result<Claims, String>;

/// What an option does to a tool's reading of C.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Harmless,
    /// The tool would rightly claim what is false of the program that we run.
    ChangesMeaning,
}

pub struct Adapter {
    pub name: &'static str,
    binary: &'static str,
    /// Debian's package.
    pub package: &'static str,
    version_flag: &'static str,
    /// How many programs share one call.
    pub batch: usize,
    /// Whether it gets the program with calls added, at which it prints what it knows.
    has_probes: bool,
    /// What it cannot read, and so is not generated for it.
    pub unread: &'static [Construct],
    flags: fn(version: &str) -> Vec<&'static str>,
    declines: fn(&Program) -> Option<&'static str>,
    /// What one of the user's options does, if that is known. The value follows its `=`, or is the next word.
    judge: fn(option: &str, value: &str) -> Option<Effect>,
    /// If it has ended because it did not take what it was given, the line that says why.
    complaint: fn(said: &str) -> Option<&str>,
    /// Gives an answer for each program.
    ask: fn(&Call<'_>, &[&Program]) -> Result<Vec<Said>, NoAnswer>,
}

pub struct Tool {
    pub adapter: &'static Adapter,
    pub path: Option<PathBuf>,
    /// The user's own arguments.
    pub arguments: Vec<String>,
    pub version: String,
    pub timeout: Duration,
    /// By the [`key`] of the program.
    answers: Mutex<HashMap<String, Result<Arc<Claims>, String>>>,
}

/// One start of a tool.
struct Call<'a> {
    tool: &'a Tool,
    scratch: Scratch,
}

/// All that a program was read from.
fn key(program: &Program) -> String {
    format!("{}{:?}", program.source.text(), program.source.setup())
}

impl Adapter {
    pub fn named(name: &str) -> Result<&'static Adapter, Diagnostic> {
        let names = text::either(&ADAPTERS.map(|it| it.name));
        ADAPTERS
            .into_iter()
            .find(|it| it.name == name)
            .ok_or_else(|| Diagnostic::new(format!("there is no tool `{name}`; it can be {names}")))
    }

    /// The options among some arguments of which this is known.
    fn options_with<'a>(&self, effect: Option<Effect>, arguments: &'a [String]) -> Vec<&'a str> {
        let each = arguments.iter().enumerate().filter(|(index, word)| {
            // `-Xclang` only hands on the word after it.
            let next = arguments[index + 1..]
                .iter()
                .find(|it| *it != "-Xclang")
                .map_or("", String::as_str);
            let (option, value) = word.split_once('=').unwrap_or((word, next));
            option.starts_with('-') && (self.judge)(option, value) == effect
        });
        each.map(|(_, word)| word.as_str()).collect()
    }

    /// Finds the tool, and asks it for its version.
    pub fn start(
        &'static self,
        path: Option<&Path>,
        arguments: &[String],
        timeout: Duration,
    ) -> Result<Tool, Diagnostic> {
        if let [option, ..] = self.options_with(Some(Effect::ChangesMeaning), arguments)[..] {
            return Err(Diagnostic::new(format!(
                "with `{option}`, {} would not read C as absound runs it, and its claims could not be checked",
                self.name
            )));
        }
        let binary = path.unwrap_or(self.binary.as_ref());
        let refuse = |why: String| {
            Diagnostic::new(format!(
                "`{}` {why}; install the package `{}`, or name the binary with --tool-path",
                binary.display(),
                self.package
            ))
        };
        let ran = Scratch::new().and_then(|it| {
            it.run(Command::new(binary).arg(self.version_flag), timeout.max(Duration::from_secs(5)))
        });
        let Ran { status, said } =
            ran.map_err(|error| refuse(format!("cannot be run: {error}")))?;
        let version = said
            .split_whitespace()
            .find(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.'));
        let version = version
            .filter(|_| status.is_some_and(|it| it.success()))
            .ok_or_else(|| refuse(format!("gives no version for `{}`", self.version_flag)))?;
        Ok(Tool {
            adapter: self,
            path: path.map(Into::into),
            arguments: arguments.into(),
            version: text::brief(version, 40),
            timeout,
            answers: Mutex::default(),
        })
    }
}

impl Tool {
    fn binary(&self) -> &Path {
        self.path.as_deref().unwrap_or(self.adapter.binary.as_ref())
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        (self.adapter.flags)(&self.version)
            .into_iter()
            .chain(self.arguments.iter().map(String::as_str))
    }

    /// The user's options of which it is not known that they leave the meaning of C alone.
    pub fn unknown_options(&self) -> Vec<&str> {
        self.adapter.options_with(None, &self.arguments)
    }

    /// How it is started, but for the file.
    pub fn command_line(&self) -> String {
        text::join([self.adapter.binary].into_iter().chain(self.words()), " ")
    }

    fn answers(&self) -> MutexGuard<'_, HashMap<String, Result<Arc<Claims>, String>>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn declines(&self, program: &Program) -> Option<&'static str> {
        let has_arguments =
            program.main().is_some_and(|main| !program.functions[main].params.is_empty());
        (program.source.dialect() == Dialect::Ilp32)
            .then_some("it is asked about LP64 only")
            .or(has_arguments.then_some("`main` has parameters"))
            .or_else(|| (self.adapter.declines)(program))
    }

    /// A batch on which the tool fails is forgotten, and its programs are then asked about one by one.
    pub fn prepare(&self, programs: &[&Program]) {
        let is_taken = |it: &&Program| it.language() == Language::C && self.declines(it).is_none();
        let mut new = Vec::from_iter(programs.iter().copied().filter(is_taken));
        if self.answers().len() > MOST_KEPT {
            self.answers().clear();
        }
        new.retain(|it| !self.answers().contains_key(&key(it)));
        let batches = Vec::from_iter(
            new.chunks(new.len().div_ceil(parallel::threads()).clamp(1, self.adapter.batch)),
        );
        parallel::map(&batches, |batch| batch.len() > 1 && self.ask(batch).is_ok());
    }

    pub fn claims(&self, program: &Program) -> Result<Arc<Claims>, NoAnswer> {
        if let Some(why) = self.declines(program) {
            return Err(NoAnswer::Declined(why.into()));
        }
        let kept = self.answers().get(&key(program)).cloned();
        let answer = match kept {
            Some(answer) => answer,
            None => self.ask(&[program]).map_err(|it| self.excused(program, it))?.remove(0),
        };
        answer.map_err(NoAnswer::Declined)
    }

    /// Sees whether the probes are the cause of a failure, by giving the tool the program without them.
    fn excused(&self, program: &Program, failure: NoAnswer) -> NoAnswer {
        let without_probes = || {
            let text = Edits::default().for_a_tool(&SharedText::of(program));
            self.call()?.run([("program.c".into(), text)])
        };
        match failure {
            NoAnswer::HarnessFault(ours) => match without_probes() {
                Err(NoAnswer::HarnessFault(complaint)) => NoAnswer::Declined(format!(
                    "it cannot read the program even without probes, or a flag is wrong: {complaint}"
                )),
                _ => NoAnswer::HarnessFault(format!(
                    "the file with probes that absound wrote does not compile: {ours}\nThe program is:\n{program}"
                )),
            },
            // Probes can make a tool twenty times as slow.
            NoAnswer::Failed(Failure { explanation, .. })
                if explanation.reason == Reason::Late && self.adapter.has_probes =>
            {
                match without_probes() {
                    Err(own @ NoAnswer::Failed(_)) => own,
                    _ => NoAnswer::Declined("with probes it needs a longer --timeout".into()),
                }
            }
            other => other,
        }
    }

    fn call(&self) -> Result<Call<'_>, NoAnswer> {
        Ok(Call { tool: self, scratch: Scratch::new().map_err(|error| self.cannot_run(&error))? })
    }

    fn ask(&self, programs: &[&Program]) -> Result<Vec<Result<Arc<Claims>, String>>, NoAnswer> {
        let call = self.call()?;
        let answers = (self.adapter.ask)(&call, programs)?.into_iter().map(|said| match said? {
            claims if claims.values.is_empty() && claims.of_expressions.is_empty() => {
                Err(format!("no claim could be read from the answer of version {}", self.version))
            }
            claims => Ok(Arc::new(Claims { assumes_defined: true, is_document: true, ..claims })),
        });
        let answers = Vec::from_iter(answers);
        self.answers().extend(programs.iter().map(|it| key(it)).zip(answers.clone()));
        Ok(answers)
    }

    fn failure(&self, reason: Reason, detail: &str, said: &str) -> NoAnswer {
        let last = Vec::from_iter(said.lines().rev().take(15));
        let explanation = reason.with(format!("{} {}, {detail}", self.adapter.name, self.version));
        NoAnswer::Failed(Failure {
            explanation,
            stderr: Some(text::join(last.into_iter().rev(), "\n")),
        })
    }

    fn cannot_run(&self, error: &std::io::Error) -> NoAnswer {
        self.failure(Reason::NotStarted, &error.to_string(), "")
    }
}

impl Call<'_> {
    /// Runs the tool on files with these names and texts, and gives what it said.
    fn run(&self, files: impl IntoIterator<Item = (String, String)>) -> Result<String, NoAnswer> {
        let (tool, mut command) = (self.tool, Command::new(self.tool.binary()));
        command.args(tool.words());
        for (name, text) in files {
            std::fs::write(self.scratch.path(&name), text)
                .map_err(|error| tool.cannot_run(&error))?;
            command.arg(self.scratch.path(&name));
        }
        let Ran { status, said } = self
            .scratch
            .run(&mut command, tool.timeout)
            .map_err(|error| tool.cannot_run(&error))?;
        let said = self.scratch.unnamed_in(&said);
        match status {
            Some(status) if status.success() => Ok(said),
            Some(status)
                if status.code() == Some(1)
                    && let Some(complaint) =
                        (tool.adapter.complaint)(&said.replace("\n ", " ")) =>
            {
                Err(NoAnswer::HarnessFault(text::brief(complaint, 200)))
            }
            Some(status) => Err(tool.failure(Reason::Ended, &status.to_string(), &said)),
            None => Err(tool.failure(
                Reason::Late,
                &format!("after {:?} (--timeout)", tool.timeout),
                &said,
            )),
        }
    }

    fn unknown_format(&self, detail: &str, said: &str) -> NoAnswer {
        self.tool.failure(Reason::UnknownFormat, detail, said)
    }
}
