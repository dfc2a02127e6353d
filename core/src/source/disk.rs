//! Which files there are: on the disk, or in the [`Folder`](super::Folder) that stands in for it.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::folder::{normal, with_folder};

/// It changes when a file does.
pub type Stamp = (Option<SystemTime>, u64);

pub fn stamp(path: &Path) -> Option<Stamp> {
    with_folder(|folder| folder.content(path).map(|content| (None, content.version)))
        .unwrap_or_else(|| path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len())))
}

/// The bytes of a regular file.
pub fn length(path: &Path) -> Option<u64> {
    with_folder(|folder| folder.content(path).map(|content| content.text.len() as u64))
        .unwrap_or_else(|| path.metadata().ok().filter(fs::Metadata::is_file).map(|file| file.len()))
}

pub fn is_file(path: &Path) -> bool {
    length(path).is_some()
}

pub fn is_folder(path: &Path) -> bool {
    with_folder(|folder| !folder.below(path).is_empty()).unwrap_or_else(|| path.is_dir())
}

pub fn exists(path: &Path) -> bool {
    stamp(path).is_some() || is_folder(path)
}

/// The same for all the paths of one file.
pub fn identity(path: &Path) -> PathBuf {
    with_folder(|_| normal(path)).unwrap_or_else(|| path.canonicalize().unwrap_or_else(|_| path.to_owned()))
}

/// The files and folders in a folder, in no order.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let Some(below) = with_folder(|files| files.below(folder)) else {
        return Ok(fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect());
    };
    let mut entries: Vec<PathBuf> =
        below.iter().filter_map(|rest| Some(folder.join(rest.iter().next()?))).collect();
    entries.dedup();
    Ok(entries)
}

/// In memory, a folder exists as soon as a file is in it.
pub fn create_folder(path: &Path) -> io::Result<()> {
    with_folder(|_| Ok(())).unwrap_or_else(|| fs::create_dir_all(path))
}
