//! Files in memory. While they are in force on a thread, they are all the files that there are, and the disk is not touched.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Result, decode};

/// Files in memory, to stand in for the disk. A clone is cheap. No path leads out of it.
///
/// ```
/// use gramlab_core::{Session, assist::Folder};
///
/// let mut folder = Folder::default();
/// folder.insert("sums.gram", "E -> E + n | n");
/// folder.in_force(|| Session::new().eval(":load sums.gram \n :sets --output sets.tex"));
/// assert!(folder.text("sets.tex").is_some_and(|text| text.contains("tabular")));
/// assert!(folder.in_force(|| Session::new().load("Cargo.toml")).is_err());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Folder(BTreeMap<PathBuf, Content>);

#[derive(Clone, Debug)]
pub(super) struct Content {
    pub text: Arc<str>,
    /// No other content has had it.
    pub version: u64,
}

thread_local! {
    static IN_FORCE: RefCell<Option<Folder>> = const { RefCell::new(None) };
}

/// Gives a folder its files back, and puts in force what was before, also after a panic.
struct Loan<'a> {
    owner: &'a mut Folder,
    before: Option<Folder>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        *self.owner = IN_FORCE.replace(self.before.take()).unwrap_or_default();
    }
}

/// The one path of a file in a folder.
pub(super) fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => normal.push(name),
            Component::ParentDir => drop(normal.pop()),
            _ => {}
        }
    }
    normal
}

/// Does something with the folder that is in force, if one is.
pub(super) fn with_folder<T>(work: impl FnOnce(&mut Folder) -> T) -> Option<T> {
    IN_FORCE.with_borrow_mut(|folder| folder.as_mut().map(work))
}

impl Folder {
    /// Gives a file a text.
    pub fn insert(&mut self, path: impl AsRef<Path>, text: impl Into<Arc<str>>) {
        static VERSIONS: AtomicU64 = AtomicU64::new(0);
        let (path, text) = (normal(path.as_ref()), text.into());
        if self.0.get(&path).is_none_or(|known| known.text != text) {
            self.0.insert(path, Content { text, version: VERSIONS.fetch_add(1, Ordering::Relaxed) });
        }
    }

    /// The same for bytes in any common encoding. If it has to guess which, it gives a message that says so.
    pub fn insert_bytes(&mut self, path: impl AsRef<Path>, bytes: Vec<u8>) -> Result<Option<String>> {
        let name = path.as_ref().display().to_string();
        let decoded = decode(bytes).map_err(|cause| cause.about(&format!("cannot read {name}")))?;
        self.insert(path, decoded.text);
        Ok(decoded.guess.map(|guess| guess.message(&name)))
    }

    /// Takes a file away.
    pub fn remove(&mut self, path: impl AsRef<Path>) {
        self.0.remove(&normal(path.as_ref()));
    }

    /// The text of a file.
    pub fn text(&self, path: impl AsRef<Path>) -> Option<&str> {
        self.content(path.as_ref()).map(|content| &*content.text)
    }

    /// The path and the text of each file that another folder lacks, or has with another text.
    pub fn changes_since<'a>(&'a self, earlier: &'a Folder) -> impl Iterator<Item = (&'a Path, &'a str)> {
        let differs = |(path, now): &(&PathBuf, &Content)| {
            earlier.0.get(*path).is_none_or(|then| then.version != now.version && then.text != now.text)
        };
        self.0.iter().filter(differs).map(|(path, now)| (path.as_path(), &*now.text))
    }

    /// Has gramlab read and write these files, and no others, while some work runs on this thread. A journal is not kept here.
    pub fn in_force<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let before = IN_FORCE.replace(Some(std::mem::take(self)));
        let _loan = Loan { owner: self, before };
        work()
    }

    pub(super) fn content(&self, path: &Path) -> Option<&Content> {
        self.0.get(&normal(path))
    }

    /// The rest of each path that lies below a folder, in order.
    pub(super) fn below(&self, folder: &Path) -> Vec<PathBuf> {
        let folder = normal(folder);
        let rests = self.0.keys().filter_map(|path| path.strip_prefix(&folder).ok());
        rests.filter(|rest| !rest.as_os_str().is_empty()).map(Path::to_owned).collect()
    }
}
