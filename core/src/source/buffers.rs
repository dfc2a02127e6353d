//! An editor's unsaved texts, which stand in for their files while some work runs on this thread.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Error, Result, disk, identity, read_file};

/// Texts that count instead of the files at their paths. A clone is cheap.
#[derive(Clone, Debug, Default)]
pub struct Buffers(BTreeMap<PathBuf, Arc<str>>);

thread_local! {
    static IN_FORCE: RefCell<Option<Buffers>> = const { RefCell::new(None) };
}

/// Puts back what was in force, also after a panic.
struct Restore(Option<Buffers>);

impl Drop for Restore {
    fn drop(&mut self) {
        IN_FORCE.set(self.0.take());
    }
}

impl Buffers {
    /// Gives a file a text. The file need not exist.
    pub fn insert(&mut self, path: &Path, text: Arc<str>) {
        self.0.insert(path.to_owned(), text);
    }

    /// Lets the file count again.
    pub fn remove(&mut self, path: &Path) {
        self.0.remove(path);
    }

    /// The text of a buffer, or else of its file.
    pub fn text(&self, path: &Path) -> Result<Arc<str>> {
        self.held(path).map_or_else(|| self.in_force(|| read_file(path)).map(|file| file.text.into()), Ok)
    }

    fn held(&self, path: &Path) -> Option<Arc<str>> {
        let by_another_path = || {
            let file = identity(path);
            self.0.iter().find(|(other, _)| identity(other) == file).map(|(_, text)| text)
        };
        self.0.get(path).or_else(by_another_path).cloned()
    }

    pub(crate) fn in_force<T>(&self, work: impl FnOnce() -> T) -> T {
        let _restore = Restore(IN_FORCE.replace(Some(self.clone())));
        work()
    }
}

/// The text that stands in for a file now. While any can, only regular files are read, since a pipe may be the editor's.
pub(super) fn stand_in(path: &Path) -> Result<Option<Arc<str>>> {
    IN_FORCE.with_borrow(|buffers| match buffers.as_ref().map(|buffers| buffers.held(path)) {
        Some(None) if disk::exists(path) && !disk::is_file(path) && !disk::is_folder(path) => {
            Err(Error::new(format!("cannot read {}: it is no regular file", path.display())))
        }
        text => Ok(text.flatten()),
    })
}
