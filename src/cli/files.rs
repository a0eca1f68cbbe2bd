//! Finding programs, and saving them.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Error;
use crate::{Finding, Language};

/// The path itself, or if it is a folder, the programs below it in name order.
pub fn programs(path: &Path) -> Vec<Result<PathBuf, Error>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let found = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_map(|entry| {
        let path = entry.map(walkdir::DirEntry::into_path);
        let wanted = |path: &PathBuf| Language::of(path).is_some() && !path.is_dir();
        path.as_ref()
            .map_or(true, wanted)
            .then(|| path.map_err(|error| Error::Message(error.to_string())))
    });
    let mut found: Vec<_> = found.collect();
    if found.is_empty() {
        found
            .push(Err(Error::Message(format!("{}: this folder holds no program", path.display()))));
    }
    found
}

/// Saves a finding's program under a name made from its text, so that no other is overwritten.
pub fn save_program(finding: &Finding, folder: &Path) -> Result<PathBuf, Error> {
    let stem = finding.analysis.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    let hash = crc32fast::hash(finding.source.as_bytes());
    let path = folder.join(format!("{stem}-{hash:08x}.{}", finding.language.name()));
    write(&path, finding.source.as_bytes()).map(|()| path)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    write_whole(path, bytes)
        .map_err(|error| Error::Message(format!("cannot write {}: {error}", path.display())))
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
