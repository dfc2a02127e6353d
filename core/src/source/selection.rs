//! The files in a folder, or those that a glob matches.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use globset::GlobBuilder;
use walkdir::WalkDir;

use super::{Error, Result, describe};

/// It changes when a file does.
pub type Stamp = (Option<SystemTime>, u64);

pub fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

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
        match text.find(['*', '?', '[', '{']).filter(|_| !locate(text).exists()) {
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
        let compile = |glob: &String| {
            let built = GlobBuilder::new(glob).literal_separator(true).build();
            built
                .map(|glob| glob.compile_matcher())
                .map_err(|cause| Error::new(format!("in this glob: {}", cause.kind())))
        };
        let matcher = self.glob.as_ref().map(compile).transpose()?;
        let root = if self.base.as_os_str().is_empty() { Path::new(".") } else { &self.base };
        root.metadata()
            .map_err(|cause| Error::new(format!("cannot read {}: {}", root.display(), describe(&cause))))?;
        let depth = self
            .glob
            .as_ref()
            .filter(|glob| !glob.contains("**"))
            .map_or(usize::MAX, |glob| glob.split('/').count());
        let wants_hidden =
            self.glob.as_ref().is_some_and(|glob| glob.starts_with('.') || glob.contains("/."));
        let walk = WalkDir::new(root).follow_links(true).max_depth(depth).sort_by_file_name().into_iter();
        let is_hidden = |entry: &walkdir::DirEntry| {
            entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let (mut files, mut faults) = (Vec::new(), Vec::new());
        for entry in walk.filter_entry(|entry| wants_hidden || !is_hidden(entry)) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    let below = entry.path().strip_prefix(root).unwrap_or(entry.path());
                    if matcher.as_ref().is_none_or(|matcher| matcher.is_match(below)) {
                        files.push(self.path_of(below));
                    }
                }
                Ok(_) => {}
                Err(fault) => {
                    let cause =
                        fault.io_error().map_or("it is a link to a folder above it".to_owned(), describe);
                    faults.push(format!("cannot read {}: {cause}", fault.path().unwrap_or(root).display()));
                }
            }
        }
        Ok((files, faults))
    }

    /// The path of a file below its base. An empty one is the base itself.
    pub fn path_of(&self, below: &Path) -> PathBuf {
        if below.as_os_str().is_empty() { self.base.clone() } else { self.base.join(below) }
    }
}
