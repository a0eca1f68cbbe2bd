//! An analyzer's process, which talks in lines of JSON.

use std::time::Duration;

use serde_json::{Map, Value};

use crate::analysis::{Explanation, Failure, Reason};
use crate::support::json::{self, Unreadable};
use crate::support::pipe::{NoLine, Pipe};
use crate::support::text;

type Message = Map<String, Value>;

pub struct Process {
    pipe: Pipe,
    has_answered: bool,
}

impl Process {
    pub fn spawn(words: &[String]) -> Result<Process, Failure> {
        let pipe = Pipe::spawn(words).map_err(|error| Failure {
            explanation: Reason::NotStarted.with(format!("`{}`: {error}", words[0])),
            stderr: Some(String::new()),
        })?;
        Ok(Process { pipe, has_answered: false })
    }

    /// Sends a request, and gives the line that answers it.
    pub fn ask(&mut self, request: String, timeout: Duration) -> Result<Message, Failure> {
        self.expect_silence(Duration::ZERO)?;
        self.pipe.send(request);
        let answer = self.receive(timeout)?;
        self.has_answered = true;
        Ok(answer)
    }

    pub fn expect_silence(&mut self, time: Duration) -> Result<(), Failure> {
        let Ok(stray) = self.pipe.receive(time) else { return Ok(()) };
        Err(self.not_an_answer(
            &stray,
            "each request takes one line, and debugging belongs on standard error",
        ))
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<Message, Failure> {
        match self.pipe.receive(timeout) {
            Ok(line) => match json::parse(&line) {
                Ok(Value::Object(message)) => Ok(message),
                Ok(Value::Array(_)) => {
                    Err(self.not_an_answer(&line, r#"a list of claims goes in `{"claims": …}`"#))
                }
                Err(twice @ Unreadable::Ambiguous(_)) => {
                    Err(self.fail(Reason::BadAnswer.with(twice)))
                }
                _ => Err(self.not_an_answer(&line, "debugging belongs on standard error")),
            },
            Err(NoLine::TooLong) => Err(self.fail(Reason::LongLine.into())),
            Err(NoLine::Late) => {
                let hint = if self.has_answered { "" } else { "; does it flush after each line?" };
                Err(self.fail(Reason::Late.with(format!("{timeout:?} passed (--timeout){hint}"))))
            }
            Err(NoLine::Ended(how)) => {
                let hint =
                    if self.has_answered { "; it had answered earlier requests" } else { "" };
                Err(self.fail(Reason::Ended.with(format!("{how}{hint}"))))
            }
        }
    }

    fn not_an_answer(&mut self, line: &[u8], advice: &str) -> Failure {
        let shown = text::brief(&String::from_utf8_lossy(&line[..line.len().min(400)]), 80);
        self.fail(Reason::StrayLine.with(format!("`{shown}`; {advice}")))
    }

    pub fn fail(&mut self, explanation: Explanation) -> Failure {
        Failure { explanation, stderr: Some(self.pipe.last_words()) }
    }
}
