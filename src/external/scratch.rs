//! A folder for other programs to work in, which is gone however the harness ends.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::support::pipe;

const MOST_READ: u64 = 256 << 20;

pub struct Scratch {
    folder: TempDir,
    /// Removes the folder when its standard input closes.
    janitor: Option<Child>,
}

pub struct Ran {
    /// There is none if it was late.
    pub status: Option<ExitStatus>,
    /// Both of its streams.
    pub said: String,
}

#[cfg(unix)]
fn janitor(folder: &Path) -> io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    // A tool that is just being killed may still write a file.
    let script = r#"read _; for _ in 1 2 3; do rm -rf -- "$1" && break; sleep 1; done"#;
    let mut janitor = Command::new("/bin/sh");
    janitor
        .args(["-c", script, "sh"])
        .arg(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    janitor.process_group(0).spawn().map(Some)
}

#[cfg(not(unix))]
fn janitor(_: &Path) -> io::Result<Option<Child>> {
    Ok(None)
}

impl Scratch {
    pub fn new() -> io::Result<Scratch> {
        let folder = tempfile::Builder::new().prefix("absound-").tempdir()?;
        Ok(Scratch { janitor: janitor(folder.path())?, folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A text without the folder's name, which is another each time. A tool may give it from the user's folder on.
    pub fn unnamed_in(&self, text: &str) -> String {
        let whole = self.path("");
        let relative = std::env::current_dir().ok().and_then(|it| whole.strip_prefix(it).ok());
        let text = text.replace(&*whole.to_string_lossy(), "");
        match relative {
            Some(relative) => text.replace(&*relative.join("").to_string_lossy(), ""),
            None => text,
        }
    }

    pub fn read(&self, name: &str) -> io::Result<String> {
        let mut bytes = Vec::new();
        fs::File::open(self.path(name))?.take(MOST_READ).read_to_end(&mut bytes)?;
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
    }

    /// The command stays in the user's folder, where the paths among their words mean what they should.
    pub fn run(&self, command: &mut Command, timeout: Duration) -> io::Result<Ran> {
        let log = fs::File::create(self.path("log"))?;
        command
            .env("TMPDIR", self.folder.path())
            .env("LC_ALL", "C")
            .stdout(log.try_clone()?)
            .stderr(log);
        Ok(Ran { status: run_group(command, timeout)?, said: self.read("log")? })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = self.janitor.as_mut().map(Child::wait);
    }
}

/// Runs a command, and ends all that it has started. There is no status if it was late.
fn run_group(command: &mut Command, timeout: Duration) -> io::Result<Option<ExitStatus>> {
    let (warden, started) = (pipe::warden(command.stdin(Stdio::null()))?, Instant::now());
    let status = command.spawn().and_then(|mut child| {
        loop {
            match child.try_wait()? {
                None if started.elapsed() < timeout => thread::sleep(
                    (started.elapsed() / 50).max(Duration::from_micros(500)).min(pipe::GRACE),
                ),
                None => break child.kill().and_then(|()| child.wait()).map(|_| None),
                status => break Ok(status),
            }
        }
    });
    let _ = warden.map(|mut it| it.wait());
    status
}
