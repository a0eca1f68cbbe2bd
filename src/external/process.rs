//! A child process that talks in lines of JSON, and that may misbehave in any way.
//!
//! Each of its streams has a thread, so no pipe can block the harness, and what is kept of each is bounded.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use serde_json::{Map, Value};

use crate::analysis::{Failure, FindingKind};
use crate::words;

const LONGEST_LINE: u64 = 64 << 20;
const KEPT_OF_STDERR: usize = 4096;
/// How long to wait for the last words of a process that is ending.
const GRACE: Duration = Duration::from_millis(200);

type Message = Map<String, Value>;

pub struct Process {
    child: Child,
    warden: Option<Child>,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    /// Nothing is sent on this. It closes with standard error.
    stderr_open: Receiver<()>,
    has_answered: bool,
}

/// Starts a process group whose leader kills the whole group when its standard input closes. That happens
/// however the harness ends, even if it is killed, and it takes the analyzer's own children too.
#[cfg(unix)]
fn warden(command: &mut Command) -> std::io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    let mut warden = Command::new("/bin/sh");
    warden
        .args(["-c", "read _; kill -s KILL 0"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let warden = warden.process_group(0).spawn()?;
    command.process_group(warden.id().cast_signed());
    Ok(Some(warden))
}

#[cfg(not(unix))]
fn warden(_: &mut Command) -> std::io::Result<Option<Child>> {
    Ok(None)
}

impl Process {
    pub fn spawn(words: &[String]) -> Result<Process, Failure> {
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let started = warden(&mut command).and_then(|warden| Ok((warden, command.spawn()?)));
        let (warden, mut child) = started.map_err(|error| Failure {
            kind: FindingKind::Crash,
            reason: format!("it cannot be run: `{}`: {error}", words[0]),
            stderr: String::new(),
        })?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(mut errors)) = pipes else {
            unreachable!("all three are piped")
        };

        let (requests, to_write) = mpsc::channel::<String>();
        thread::spawn(move || {
            to_write.iter().try_for_each(|line| stdin.write_all((line + "\n").as_bytes()))
        });
        let (to_read, lines) = mpsc::sync_channel(0);
        thread::spawn(move || {
            let (mut stdout, mut line) = (BufReader::new(stdout), Vec::new());
            while (&mut stdout)
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|read| read > 0)
                && to_read.send(std::mem::take(&mut line)).is_ok()
            {}
        });
        let (stderr, (open, stderr_open)) = (Arc::<Mutex<Vec<u8>>>::default(), mpsc::channel());
        let kept = Arc::clone(&stderr);
        thread::spawn(move || {
            let (_open, mut chunk) = (open, [0; KEPT_OF_STDERR]);
            while let Ok(read @ 1..) = errors.read(&mut chunk) {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                let old = (kept.len() + read).saturating_sub(KEPT_OF_STDERR);
                kept.drain(..old);
                kept.extend(&chunk[..read]);
            }
        });
        Ok(Process { child, warden, requests, lines, stderr, stderr_open, has_answered: false })
    }

    /// Sends a request, and gives the line that answers it.
    pub fn ask(&mut self, request: String, timeout: Duration) -> Result<Message, Failure> {
        self.expect_silence(Duration::ZERO)?;
        // If it has stopped reading, that shows when its answer does not come.
        let _ = self.requests.send(request);
        let answer = self.receive(timeout)?;
        self.has_answered = true;
        Ok(answer)
    }

    pub fn expect_silence(&mut self, time: Duration) -> Result<(), Failure> {
        let Ok(stray) = self.lines.recv_timeout(time) else { return Ok(()) };
        Err(self.not_an_answer(
            &stray,
            "each request takes one line, and debugging belongs on standard error",
        ))
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<Message, Failure> {
        match self.lines.recv_timeout(timeout) {
            Ok(line) if line.len() as u64 == LONGEST_LINE => {
                Err(self.nonsense("it printed a line of more than 64 MiB"))
            }
            Ok(line) => match serde_json::from_slice(&line) {
                Ok(Value::Object(message)) => Ok(message),
                Ok(Value::Array(_)) => {
                    Err(self.not_an_answer(&line, r#"a list of claims goes in `{"claims": …}`"#))
                }
                _ => Err(self.not_an_answer(&line, "debugging belongs on standard error")),
            },
            Err(RecvTimeoutError::Timeout) => {
                let hint = if self.has_answered { "" } else { "; does it flush after each line?" };
                let reason =
                    format!("it did not answer in time: {timeout:?} passed (--timeout){hint}");
                Err(self.fail(FindingKind::Timeout, reason))
            }
            Err(RecvTimeoutError::Disconnected) => {
                let mut polls = (0..20).map(|_| {
                    self.child.try_wait().ok().flatten().ok_or_else(|| thread::sleep(GRACE / 20))
                });
                let how = polls
                    .find_map(Result::ok)
                    .map_or("it closed its output".into(), |status| status.to_string());
                let hint =
                    if self.has_answered { "; it had answered earlier requests" } else { "" };
                Err(self
                    .fail(FindingKind::Crash, format!("it ended without an answer: {how}{hint}")))
            }
        }
    }

    fn not_an_answer(&mut self, line: &[u8], advice: &str) -> Failure {
        let shown = words::brief(&String::from_utf8_lossy(&line[..line.len().min(400)]), 80);
        self.nonsense(&format!(
            "it printed a line that is not the one JSON object asked for: `{shown}`; {advice}"
        ))
    }

    pub fn nonsense(&mut self, reason: &str) -> Failure {
        self.fail(FindingKind::Protocol, reason.into())
    }

    fn fail(&mut self, kind: FindingKind, reason: String) -> Failure {
        self.end();
        let _ = self.stderr_open.recv_timeout(GRACE);
        let stderr = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        Failure { kind, reason, stderr: String::from_utf8_lossy(&stderr).into_owned() }
    }

    fn end(&mut self) {
        // Waiting closes the warden's standard input.
        let _ = self.warden.as_mut().map(Child::wait);
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
