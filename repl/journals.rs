//! Where the REPL keeps its state: the history of lines, and a journal for each session.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use indicatif::HumanDuration;

/// How many journals of ended sessions stay.
const KEPT: usize = 50;
const LISTED: usize = 3;

pub fn state_folder() -> Option<PathBuf> {
    Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("gramlab"))
}

fn folder() -> Option<PathBuf> {
    Some(state_folder()?.join("journals"))
}

pub fn is_journal(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "journal")
}

/// Those that no running session holds, the last written first.
fn ended() -> Vec<PathBuf> {
    let entries = folder().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let mut journals: Vec<(SystemTime, PathBuf)> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    journals.retain(|(_, path)| {
        let is_free = |file: File| !matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        is_journal(path) && File::open(path).is_ok_and(is_free)
    });
    journals.sort_unstable();
    journals.into_iter().rev().map(|(_, path)| path).collect()
}

/// A name for a new session's journal. It makes room by removing the oldest.
pub fn fresh() -> Option<PathBuf> {
    ended().iter().skip(KEPT).for_each(|old| drop(fs::remove_file(old)));
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    Some(folder()?.join(format!("{now}-{}.journal", std::process::id())))
}

pub fn latest() -> io::Result<PathBuf> {
    let place = folder().map_or(String::new(), |folder| format!(" in {}", folder.display()));
    ended()
        .into_iter()
        .next()
        .ok_or_else(|| io::Error::other(format!("there is no journal of an ended session{place}")))
}

/// The ended sessions before the latest, if there are any, for a user who may have meant one of those.
pub fn listing() -> Option<String> {
    let line = |path: &PathBuf| {
        let age = path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
        Some(format!("  gramlab --resume {}   # {} ago\n", path.display(), HumanDuration(age)))
    };
    let lines: String = ended().iter().skip(1).take(LISTED).filter_map(line).collect();
    (!lines.is_empty()).then(|| format!("That was the last session to change. Those before it:\n{lines}"))
}
