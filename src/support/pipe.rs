//! A child process that talks in lines, and that may misbehave in any way.
//!
//! Each of its streams has a thread, so no pipe can block the harness, and what is kept of each is bounded.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const LONGEST_LINE: u64 = 64 << 20;
const KEPT_OF_STDERR: usize = 4096;

/// How long to wait for the last words of a process that is ending.
pub const GRACE: Duration = Duration::from_millis(200);

pub struct Pipe {
    child: Child,
    warden: Option<Child>,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    /// Nothing is sent on this. It closes with standard error.
    stderr_open: Receiver<()>,
}

/// Why no line came.
pub enum NoLine {
    Late,
    /// It passed 64 MiB.
    TooLong,
    /// How the process ended.
    Ended(String),
}

/// Starts a process group whose leader kills the whole group when its standard input closes. That happens
/// however the harness ends, even if it is killed, and it takes the child's own children too.
#[cfg(unix)]
pub fn warden(command: &mut Command) -> io::Result<Option<Child>> {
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
pub fn warden(_: &mut Command) -> io::Result<Option<Child>> {
    Ok(None)
}

impl Pipe {
    /// The words are a program and its arguments.
    pub fn spawn(words: &[String]) -> io::Result<Pipe> {
        let (program, arguments) =
            words.split_first().ok_or_else(|| io::Error::other("the command is empty"))?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (warden, mut child) = (warden(&mut command)?, command.spawn()?);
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
        Ok(Pipe { child, warden, requests, lines, stderr, stderr_open })
    }

    /// If the process has stopped reading, that shows when its answer does not come.
    pub fn send(&self, line: String) {
        let _ = self.requests.send(line);
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>, NoLine> {
        match self.lines.recv_timeout(timeout) {
            Ok(line) if line.len() as u64 == LONGEST_LINE => Err(NoLine::TooLong),
            Ok(line) => Ok(line),
            Err(RecvTimeoutError::Timeout) => Err(NoLine::Late),
            Err(RecvTimeoutError::Disconnected) => {
                let mut polls = (0..20).map(|_| {
                    self.child.try_wait().ok().flatten().ok_or_else(|| thread::sleep(GRACE / 20))
                });
                let status = polls.find_map(Result::ok);
                Err(NoLine::Ended(
                    status.map_or("it closed its output".into(), |it| it.to_string()),
                ))
            }
        }
    }

    /// Ends the process, and gives the last of what it wrote to standard error.
    pub fn last_words(&mut self) -> String {
        self.end();
        let _ = self.stderr_open.recv_timeout(GRACE);
        String::from_utf8_lossy(&self.stderr.lock().unwrap_or_else(PoisonError::into_inner))
            .into_owned()
    }

    fn end(&mut self) {
        // Waiting closes the warden's standard input.
        let _ = self.warden.as_mut().map(Child::wait);
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.end();
    }
}
