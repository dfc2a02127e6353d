//! The file of a journal. Records are appended to it, and now and then the old ones are folded into one.
//! A session holds a lock on it, which tells other processes that the session is alive.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::records::{self, Content, FORMAT, Record};

/// A journal is written anew once it has grown by this much more than its own length.
const SLACK: usize = 1 << 20;
/// So many records are then kept apart, as far as they have no more than so many bytes. They can be undone after
/// resuming.
const KEPT_RECORDS: usize = 1000;
const KEPT_BYTES: usize = 16 << 20;

pub struct JournalFile {
    pub path: PathBuf,
    /// With the bytes that may still be added. There is none before the first record, or after a failure.
    open: Option<(File, usize)>,
    /// Whether what is at the path is this journal, and not some other file.
    is_own: bool,
}

fn line(record: &Record) -> io::Result<String> {
    Ok(serde_json::to_string(record)? + "\n")
}

/// The content with the most lines that the records have ever added up to; of several, the last.
fn fullest(records: &[Record]) -> Content {
    let (mut content, mut most, mut length) = (Content::default(), 0, 0);
    for (number, record) in records.iter().enumerate() {
        content.apply(record);
        let lines = content.modules.iter().map(|(_, lines)| lines.len()).sum();
        if lines >= most {
            (most, length) = (lines, number + 1);
        }
    }
    Content::of(&records[..length])
}

impl JournalFile {
    pub fn new(path: PathBuf, is_own: bool) -> Self {
        Self { path, open: None, is_own }
    }

    /// `content` is what all records add up to with this one.
    pub fn append(&mut self, record: &Record, content: &Content) -> io::Result<()> {
        let line = line(record)?;
        if let Some((mut file, room)) = self.open.take().filter(|&(_, room)| room >= line.len()) {
            file.write_all(line.as_bytes())?;
            self.open = Some((file, room - line.len()));
            return Ok(());
        }
        self.rewrite(content)
    }

    /// Keeps the last records that the file has, and ends it with one that leads from them to `content`. Of the
    /// earlier ones it keeps the largest grammar, so that no run of edits can push a whole session out.
    pub fn rewrite(&mut self, content: &Content) -> io::Result<()> {
        let bytes = if self.is_own { fs::read(&self.path).unwrap_or_default() } else { Vec::new() };
        let old = records::read(&bytes).map(|(records, _)| records).unwrap_or_default();
        let (mut kept, mut size) = (Vec::new(), 0);
        for record in old.iter().skip(1).rev().take(KEPT_RECORDS) {
            let line = line(record)?;
            size += line.len();
            if size > KEPT_BYTES {
                break;
            }
            kept.push(line);
        }
        let mut text = format!("{}{}\n", FORMAT.0, FORMAT.1);
        if old.is_empty() {
            text += &line(&content.whole())?;
        } else {
            let folded = &old[..old.len() - kept.len()];
            let fullest = fullest(folded);
            text += &line(&fullest.whole())?;
            if let Some(rest) = fullest.record_to(&Content::of(folded)) {
                text += &line(&rest)?;
            }
            text.extend(kept.into_iter().rev());
            if let Some(last) = Content::of(&old).record_to(content) {
                text += &line(&last)?;
            }
        }

        let folder =
            self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        // Where a file system has no locks, a journal is still better than none.
        let _ = draft.as_file().try_lock();
        draft.write_all(text.as_bytes())?;
        (self.open, self.is_own) = (Some((draft.persist(&self.path)?, text.len() + SLACK)), true);
        Ok(())
    }
}
