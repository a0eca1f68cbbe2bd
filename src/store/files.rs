//! Finding, reading and writing files.

use std::fs;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{json, text};
use crate::syntax::{Diagnostic, encoding};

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

/// The text of a file, in any encoding that people save.
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let refuse = |why: &str| Diagnostic::new(format!("{}: {why}", path.display()));
    let bytes = fs::read(path).map_err(|error| refuse(&format!("cannot read it: {error}")))?;
    encoding::decode(&bytes).ok_or_else(|| refuse("this is a binary file, not text"))
}

pub fn read_json<T: DeserializeOwned>(
    path: &Path,
    formats: RangeInclusive<u64>,
) -> Result<T, Diagnostic> {
    let refuse = |why: String| Diagnostic::new(format!("{}: {why}", path.display()));
    let document = json::parse(read_text(path)?).map_err(|error| refuse(error.to_string()))?;
    match document.get("format") {
        Some(other) if !other.as_u64().is_some_and(|it| formats.contains(&it)) => {
            let known = text::either(&Vec::from_iter(formats));
            Err(refuse(format!("it is in format {other}, and this version reads format {known}")))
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

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The path, and then each that its symbolic links lead to. The last need not exist.
pub fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS + 1)
}

/// Whether it names a file that a process has open, as `/dev/stdout` does in the end.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|it| it.canonicalize().ok());
    folder.is_some_and(|it| it.starts_with("/proc") || it.starts_with("/dev/fd"))
}

/// Writes all of a regular file or none of it. Links are followed, and a FIFO or a device is written into.
fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        metadata => Some(metadata?),
    };
    if old.as_ref().is_some_and(|it| !it.is_file()) || links(path).any(|it| is_descriptor(&it)) {
        return fs::File::options().append(true).open(path)?.write_all(bytes);
    }
    let path = links(path).last().expect("the path itself is the first");
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    links(folder).last().into_iter().try_for_each(fs::create_dir_all)?;
    // Opened as any new file is, so that it gets the usual permissions, or else those of the file that it replaces.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    old.into_iter().try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Whether it has the name of a shard's result.
pub fn is_result(path: &Path) -> bool {
    path.file_name()
        .and_then(|it| it.to_str())
        .is_some_and(|it| it.starts_with("shard-") && it.contains("-of-") && it.ends_with(".json"))
}
