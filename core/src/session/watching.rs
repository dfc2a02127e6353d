//! Files that are loaded again when they change, each time as one edit or not at all.

use std::path::PathBuf;

use super::Session;
use super::evaluate::{Ending, Run};
use super::loading::Load;
use crate::grammar::Text;
use crate::report::{Report, Watch};
use crate::source::{Result, Stamp, stamp};

#[derive(Clone)]
pub struct Watched {
    load: Load,
    /// The module that it was first loaded in.
    module: Text,
    /// The file, and then its lexer or the grammars that it imports.
    stamps: Vec<(PathBuf, Option<Stamp>)>,
}

impl Watched {
    /// Editors save by replacing a file, so one that is missing is only not back yet.
    fn has_changed(&self) -> bool {
        self.stamps.iter().any(|(path, then)| stamp(path).is_some_and(|now| Some(now) != *then))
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
        Watch {
            files: self
                .watched
                .iter()
                .flat_map(|file| &file.stamps)
                .map(|(path, _)| path.display().to_string())
                .collect(),
        }
    }

    /// A file with an error is watched too, since the user is about to mend it.
    pub(super) fn watch(&mut self, load: Load, run: &mut Run<'_>) -> Result<Ending> {
        let earlier = self
            .watched
            .iter()
            .position(|file| file.load.path == load.path)
            .map(|at| self.watched.remove(at));
        let is_first = earlier.is_none();
        let module = earlier.map_or(self.grammar().current.clone(), |file| file.module);
        let mut file = Watched { module, stamps: vec![(load.path.clone(), None)], load };
        self.reload(&mut file, is_first, run)?;
        file.load.companions.node.prepare();
        self.watched.push(file);
        Ok(run.report(self.watch_report()))
    }

    pub(super) fn reload_stale_files(&mut self, run: &mut Run<'_>) {
        let mut files = std::mem::take(&mut self.watched);
        for file in files.iter_mut().filter(|file| file.has_changed()) {
            if let Err(error) = self.reload(file, false, run) {
                run.report(error);
            }
            file.load.companions.node.prepare();
        }
        self.watched = files;
    }

    /// Runs the file in a copy of the session, and takes over the grammar that it ends with.
    fn reload(&mut self, file: &mut Watched, moves: bool, run: &mut Run<'_>) -> Result<()> {
        file.stamps.iter_mut().for_each(|(path, then)| *then = stamp(path));
        let mut copy = Session { is_draft: true, ..self.clone() };
        let (mut answers, mut warnings) = (Vec::new(), Vec::new());
        let mut collect = |report| match report {
            Report::Edit(edit) => {
                warnings.extend(edit.warnings.into_iter().filter(|warning| warning.place.is_some()))
            }
            other => answers.push(other),
        };
        copy.workspace.enter(&file.module);
        let ending = copy.load_file(&file.load, false, &mut Run::new(&mut collect, false));
        for path in file.load.companions.used.take() {
            if file.stamps.iter().all(|(known, _)| *known != path) {
                file.stamps.push((path.clone(), stamp(&path)));
            }
        }
        if ending? == Ending::Stopped {
            answers.pop().into_iter().for_each(&mut run.emit);
            return Ok(());
        }
        if !moves {
            copy.workspace.enter(&self.grammar().current);
        }
        let mut edit = self.adopt(copy)?;
        edit.warnings.extend(warnings);
        self.offer_fixes(&mut edit);
        [edit.into()].into_iter().chain(answers).for_each(&mut run.emit);
        Ok(())
    }
}
