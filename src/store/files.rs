//! Finding, reading and writing files.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::syntax::{self, Diagnostic, Language};

/// The path itself, or if it is a folder, the programs below it in name order.
pub fn programs(path: &Path) -> Vec<Result<PathBuf, Diagnostic>> {
    below(path, "program", |path| Language::of(path).is_some())
}

/// The path itself, or if it is a folder, the files below it that are `wanted`. It is never empty.
pub fn below(
    path: &Path,
    what: &str,
    wanted: impl Fn(&Path) -> bool,
) -> Vec<Result<PathBuf, Diagnostic>> {
    let found = all_below(path, wanted);
    let none = || Diagnostic::new(format!("{}: this folder holds no {what}", path.display()));
    if found.is_empty() { vec![Err(none())] } else { found }
}

pub fn all_below(path: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<Result<PathBuf, Diagnostic>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| {
        entry.map(walkdir::DirEntry::into_path).map_err(|it| Diagnostic::new(it.to_string()))
    });
    paths.filter(|path| path.as_ref().map_or(true, |it| wanted(it) && !it.is_dir())).collect()
}

/// The text of a file of JSON, in any encoding that people save.
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let refuse = |why: &str| Diagnostic::new(format!("{}: {why}", path.display()));
    let bytes = fs::read(path).map_err(|error| refuse(&format!("cannot read it: {error}")))?;
    syntax::decode(&bytes).ok_or_else(|| refuse("this is a binary file, not JSON"))
}

pub fn read_json<T: DeserializeOwned>(path: &Path, format: u64) -> Result<T, Diagnostic> {
    let refuse = |why: String| Diagnostic::new(format!("{}: {why}", path.display()));
    let document: Value = serde_json::from_str(&read_text(path)?)
        .map_err(|error| refuse(format!("not JSON: {error}")))?;
    match document.get("format") {
        Some(other) if *other != format => {
            Err(refuse(format!("it is in format {other}, and this version reads format {format}")))
        }
        _ => T::deserialize(document)
            .map_err(|error| refuse(format!("it is not what was expected: {error}"))),
    }
}

pub fn write_json(path: &Path, document: &impl Serialize) -> Result<(), Diagnostic> {
    write(path, format!("{:#}\n", serde_json::json!(document)).as_bytes())
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    write_whole(path, bytes)
        .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", path.display())))
}

/// Writes all of a file or none of it.
fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened as any new file is, so that it gets the usual permissions.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
