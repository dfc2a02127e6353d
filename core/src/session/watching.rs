//! Files that are loaded again when they change, each time as one edit or not at all.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Session;
use super::evaluate::{Ending, Run};
use crate::grammar::Text;
use crate::report::{Report, Watch};
use crate::source::Result;

#[derive(Clone)]
pub struct Watched {
    path: PathBuf,
    /// The module that it was first loaded in.
    module: Text,
    stamp: Option<Stamp>,
}

type Stamp = (Option<SystemTime>, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

impl Watched {
    /// Editors save by replacing a file, so one that is missing is only not back yet.
    fn has_changed(&self) -> bool {
        stamp(&self.path).is_some_and(|now| Some(now) != self.stamp)
    }
}

impl Session {
    /// Whether `:watch` has named a file.
    pub fn is_watching(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Whether a watched file has been saved since it was loaded. Every input begins by loading those
    /// again, so a front end that wants to show the change at once runs an empty one.
    pub fn has_stale_files(&self) -> bool {
        self.watched.iter().any(Watched::has_changed)
    }

    pub(super) fn watch_report(&self) -> Watch {
        Watch { files: self.watched.iter().map(|file| file.path.display().to_string()).collect() }
    }

    /// A file with an error is watched too, since the user is about to mend it.
    pub(super) fn watch(&mut self, path: PathBuf, run: &mut Run<'_>) -> Result<Ending> {
        let earlier =
            self.watched.iter().position(|file| file.path == path).map(|at| self.watched.remove(at));
        let is_first = earlier.is_none();
        let file = Watched {
            module: earlier.map_or(self.grammar.current.clone(), |file| file.module),
            stamp: stamp(&path),
            path,
        };
        self.reload(&file, is_first, run)?;
        self.watched.push(file);
        Ok(run.report(self.watch_report()))
    }

    pub(super) fn reload_stale_files(&mut self, run: &mut Run<'_>) {
        for at in 0..self.watched.len() {
            if self.watched[at].has_changed() {
                self.watched[at].stamp = stamp(&self.watched[at].path);
                if let Err(error) = self.reload(&self.watched[at].clone(), false, run) {
                    run.report(error);
                }
            }
        }
    }

    /// Runs the file in a copy of the session, and takes over the grammar that it ends with.
    fn reload(&mut self, file: &Watched, moves: bool, run: &mut Run<'_>) -> Result<()> {
        let mut copy = self.clone();
        let (mut answers, mut warnings) = (Vec::new(), Vec::new());
        let mut collect = |report| match report {
            Report::Edit(edit) => {
                warnings.extend(edit.warnings.into_iter().filter(|warning| warning.place.is_some()))
            }
            other => answers.push(other),
        };
        copy.enter(&file.module);
        if copy.load_file(&file.path, None, false, &mut Run { emit: &mut collect, keeps_going: false })?
            == Ending::Stopped
        {
            answers.pop().into_iter().for_each(&mut run.emit);
            return Ok(());
        }
        if !moves {
            copy.enter(&self.grammar.current);
        }
        let mut edit = self.adopt(copy)?;
        edit.warnings.retain(|warning| !warnings.contains(warning));
        edit.warnings.extend(warnings);
        [edit.into()].into_iter().chain(answers).for_each(&mut run.emit);
        Ok(())
    }
}
