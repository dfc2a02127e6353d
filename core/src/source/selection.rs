//! The files in a folder, or those that a glob matches.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use globset::GlobBuilder;
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use walkdir::WalkDir;

use super::folder::with_folder;
use super::{Error, Result, describe, disk};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection {
    /// A folder, or one file.
    pub base: PathBuf,
    /// For the paths below the folder.
    pub glob: Option<String>,
}

impl Selection {
    /// `locate` makes a path of what a user has typed. A name that exists is no glob, whatever signs it has.
    pub fn of(text: &str, locate: impl Fn(&str) -> PathBuf) -> Self {
        match text.find(['*', '?', '[', '{']).filter(|_| !disk::exists(&locate(text))) {
            Some(sign) => {
                let (folder, glob) = text.split_at(text[..sign].rfind('/').map_or(0, |slash| slash + 1));
                Self { base: locate(folder), glob: Some(glob.to_owned()) }
            }
            None => Self { base: locate(text), glob: None },
        }
    }

    pub fn name(&self) -> String {
        self.glob.as_ref().map_or(self.base.clone(), |glob| self.base.join(glob)).display().to_string()
    }

    /// Its base, whatever the working directory is.
    pub fn absolute_base(&self) -> PathBuf {
        std::path::absolute(self.base.join(".")).map_or(self.base.clone(), |path| path.components().collect())
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.glob == other.glob && self.absolute_base() == other.absolute_base()
    }

    /// In the order of their names, and with what could not be searched. Hidden files and folders are left out.
    pub fn files(&self) -> Result<(Vec<PathBuf>, Vec<String>)> {
        let matcher = self.glob.as_deref().map(Matcher::new).transpose()?;
        let root = if self.base.as_os_str().is_empty() { Path::new(".") } else { &self.base };
        let depth = self
            .glob
            .as_ref()
            .filter(|glob| !glob.contains("**"))
            .map_or(usize::MAX, |glob| glob.split('/').count());
        let wants_hidden =
            self.glob.as_ref().is_some_and(|glob| glob.starts_with('.') || glob.contains("/."));
        let is_wanted = |name: &OsStr| wants_hidden || !name.as_encoded_bytes().starts_with(b".");
        let (mut found, faults) = files_below(root, depth, is_wanted)
            .map_err(|cause| Error::new(format!("cannot read {}: {}", root.display(), describe(&cause))))?;
        found.retain(|below| matcher.as_ref().is_none_or(|matcher| matcher.is_match(below)));
        Ok((found.iter().map(|below| self.path_of(below)).collect(), faults))
    }

    /// The path of a file below its base. An empty one is the base itself.
    pub fn path_of(&self, below: &Path) -> PathBuf {
        if below.as_os_str().is_empty() { self.base.clone() } else { self.base.join(below) }
    }
}

/// That of `globset` would bring several more regex engines into the playground's download.
struct Matcher(PikeVM);

impl Matcher {
    fn new(glob: &str) -> Result<Self> {
        let refusal = |cause: &dyn std::fmt::Display| Error::new(format!("in this glob: {cause}"));
        let glob =
            GlobBuilder::new(glob).literal_separator(true).build().map_err(|cause| refusal(cause.kind()))?;
        PikeVM::builder()
            .syntax(syntax::Config::new().utf8(false).dot_matches_new_line(true))
            .thompson(thompson::Config::new().utf8(false))
            .build(glob.regex())
            .map(Self)
            .map_err(|cause| refusal(&cause))
    }

    fn is_match(&self, path: &Path) -> bool {
        let names: Vec<&[u8]> = path.iter().map(OsStr::as_encoded_bytes).collect();
        self.0.is_match(&mut self.0.create_cache(), &names.join(&b'/'))
    }
}

/// The paths from `root` on of the files whose every name on the way is wanted, and what could not be searched.
fn files_below(
    root: &Path,
    depth: usize,
    is_wanted: impl Fn(&OsStr) -> bool,
) -> io::Result<(Vec<PathBuf>, Vec<String>)> {
    if let Some(mut files) = with_folder(|folder| folder.below(root)) {
        if disk::is_file(root) {
            files = vec![PathBuf::new()];
        } else if files.is_empty() {
            return Err(io::ErrorKind::NotFound.into());
        }
        files.retain(|below| below.iter().count() <= depth && below.iter().all(&is_wanted));
        return Ok((files, Vec::new()));
    }
    root.metadata()?;
    let walk = WalkDir::new(root).follow_links(true).max_depth(depth).sort_by_file_name().into_iter();
    let (mut files, mut faults) = (Vec::new(), Vec::new());
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || is_wanted(entry.file_name())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                files.push(entry.path().strip_prefix(root).unwrap_or(entry.path()).to_owned())
            }
            Ok(_) => {}
            Err(fault) => {
                let cause = fault.io_error().map_or("it is a link to a folder above it".to_owned(), describe);
                faults.push(format!("cannot read {}: {cause}", fault.path().unwrap_or(root).display()));
            }
        }
    }
    Ok((files, faults))
}
