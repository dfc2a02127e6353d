//! From the session to the files. An edit at the prompt becomes a patch, and a new module goes to the end of a file in gramlab's
//! own notation. What the files cannot say goes on in a new file, so no text of the user's is ever replaced as a whole.

use std::fmt::Write;
use std::path::PathBuf;

use super::Playground;
use super::following::Loaded;
use crate::grammar::{Delta, Grammar, Module, Name};
use crate::notation::{Notation, native};
use crate::report::{Report, Warning};
use crate::session::assist::Options;
use crate::session::loaded::LoadedFile;
use crate::source::{Error, Folder, Result};
use crate::workspace::Direction;

/// The files as they were at some depth of the history.
#[derive(Clone)]
pub(super) struct Version {
    depth: usize,
    file: PathBuf,
    options: Options,
    /// Those that the grammar is read from.
    texts: Vec<(PathBuf, String)>,
}

impl Playground {
    /// Brings the files up to the session, which had the grammar `before` at a depth of its history, and has given some reports since.
    pub(super) fn write_back(&mut self, before: &Grammar, depth: usize, reports: &mut Vec<Report>) {
        let is_idle = Delta::between(before, self.session.grammar()).is_idle();
        let outcome = if is_idle {
            self.note_module();
            Ok(Vec::new())
        } else if self.is_faulty {
            self.refuse(depth, reports)
        } else {
            self.write(before)
        };
        let last_edit = reports.iter_mut().rev().find_map(|report| match report {
            Report::Edit(edit) => Some(edit),
            _ => None,
        });
        match (outcome, last_edit) {
            (Ok(warnings), Some(edit)) => edit.warnings.extend(warnings),
            (Ok(_), None) => {}
            (Err(error), _) => reports.push(error.into()),
        }
    }

    /// The editor's texts go along to another current module.
    fn note_module(&mut self) {
        let texts = self.texts.clone();
        // Only an interrupt fails, and then the next call pins them.
        let _ = self.pin(&texts.iter().map(|text| &**text).collect::<Vec<_>>());
    }

    /// A patch would be about an earlier text, so the edits are taken back.
    fn refuse(&mut self, depth: usize, reports: &mut Vec<Report>) -> Result<Vec<Warning>> {
        reports.clear();
        while self.session.workspace.undo_depth() > depth {
            self.session.travel(Direction::Undo)?;
        }
        Err(Error::new(format!(
            "{} has an error, so this edit cannot be written into it",
            self.file.display()
        ))
        .hint("mend the grammar first"))
    }

    /// Notes the files as those of the session's present depth.
    pub(super) fn note_version(&mut self) {
        let (depth, mut texts) = (self.session.workspace.undo_depth(), Vec::new());
        for file in &self.session.loaded {
            texts.push((file.path.clone(), file.text.to_string()));
            texts.extend(file.companions.iter().map(|(path, text)| (path.clone(), text.to_string())));
        }
        self.versions.retain(|version| version.depth != depth);
        self.versions.push(Version { depth, file: self.file.clone(), options: self.options.clone(), texts });
    }

    fn write(&mut self, before: &Grammar) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        let loaded = match self.restored() {
            Some(loaded) => loaded,
            None => {
                let depth = self.session.workspace.undo_depth();
                self.versions.retain(|version| version.depth < depth);
                match self.newly_loaded().map_or_else(|| self.patched(before, &mut warnings), Ok) {
                    Ok(loaded) => loaded,
                    Err(cause) if cause.is_interrupt() => return Err(cause),
                    Err(cause) => self.saved(&cause, &mut warnings)?,
                }
            }
        };
        // What reading the files changes, such as the order of rules, is part of the last edit.
        let outcome = self.take_on(loaded, Some(self.session.grammar().current.clone()))?;
        if !outcome.delta.is_idle() && self.session.workspace.undo_depth() > 0 {
            self.session.workspace.record(&outcome.delta);
            self.session.workspace.join_last_edits();
        }
        self.note_version();
        Ok(warnings)
    }

    /// After `:undo` or `:redo`, the files are put back as they were, with their comments and actions.
    fn restored(&mut self) -> Option<Loaded> {
        let depth = self.session.workspace.undo_depth();
        let version = self.versions.iter().find(|version| version.depth == depth)?.clone();
        let mut folder = self.folder.clone();
        for (path, text) in version.texts {
            folder.insert(path, text);
        }
        let now = self.session.grammar().clone();
        let is_it = |loaded: &Loaded| {
            loaded.grammar().names() == now.names() && now.modules().iter().all(|own| is_held(own, loaded))
        };
        self.switch(folder, (version.file, version.options), is_it).ok()
    }

    /// A grammar for another tool that `:load` has brought is worked on in its own file.
    fn newly_loaded(&mut self) -> Option<Loaded> {
        let known = self.versions.last()?;
        let is_new = |path: &PathBuf| known.texts.iter().all(|(other, _)| other != path);
        let has_new_lexer = |file: &LoadedFile| file.path == self.file && file.lexer != self.options.lexer;
        // What another file in gramlab's own notation has declared then counts as typed.
        let new: Vec<_> =
            self.session.loaded.extract_if(.., |file| is_new(&file.path) || has_new_lexer(file)).collect();
        let file = new.last().filter(|file| file.notation != Some(Notation::Native))?;
        let options = Options {
            lexer: file.lexer.clone(),
            path: file.folders.get(1).cloned(),
            notation: None,
            evaluate: false,
        };
        let module = self.session.grammar().current_module().clone();
        self.switch(self.folder.clone(), (file.path.clone(), options), |loaded| is_held(&module, loaded)).ok()
    }

    fn patched(&mut self, before: &Grammar, warnings: &mut Vec<Warning>) -> Result<Loaded> {
        let patches = self.folder.in_force(|| self.session.patches())?;
        let mut folder = self.folder.clone();
        for (file, _, text) in patches.texts()? {
            folder.insert(file, text);
        }
        let grammar = self.session.grammar().clone();
        let is_new_and_empty = |own: &Module| own.declared().is_empty() && before.find(&own.name).is_none();
        let is_homeless = |own: &&Module| patches.homeless.contains(&own.name) || is_new_and_empty(own);
        let homeless: Vec<&Module> = grammar.modules().iter().filter(is_homeless).collect();
        if let Some(first) = homeless.first() {
            if self.session.loaded.last().is_none_or(|file| file.notation != Some(Notation::Native)) {
                return Err(Error::new(format!(
                    "{} has no place for a module {}",
                    self.file.display(),
                    first.name
                )));
            }
            let text = with_modules(folder.text(&self.file).unwrap_or_default(), &homeless, &grammar);
            folder.insert(&self.file, text);
        }
        let is_whole = |loaded: &Loaded| homeless.iter().all(|own| is_held(own, loaded));
        let loaded = self.switch(folder, (self.file.clone(), self.options.clone()), is_whole)?;
        warnings.extend(patches.report.warnings);
        Ok(loaded)
    }

    /// Writes all modules to a file that does not exist yet, and goes on in that.
    fn saved(&mut self, cause: &Error, warnings: &mut Vec<Warning>) -> Result<Loaded> {
        let numbered = (2..).map(|number| format!("session-{number}.gram"));
        let mut names = ["session.gram".to_owned()].into_iter().chain(numbered);
        let name = names.find(|name| self.folder.text(name).is_none()).unwrap_or_default();
        let (grammar, mut folder) = (self.session.grammar(), self.folder.clone());
        let is_empty = grammar.modules().iter().all(|module| module.declared().is_empty());
        let limits = self.session.workspace.limits_to_save();
        folder.insert(&name, if is_empty { String::new() } else { native::write(grammar, &[], &[], limits) });
        let outcome = format!("the grammar goes on in {name}, and {} stays as it was", self.file.display());
        let message =
            if self.session.loaded.is_empty() { outcome } else { format!("{}; {outcome}", cause.message()) };
        warnings.push(Warning::new(message, None));
        self.switch(folder, (name.into(), Options::default()), |_| true)
    }

    /// Goes on with other files, if they can be read and give what they should.
    fn switch(
        &mut self,
        mut folder: Folder,
        (file, options): (PathBuf, Options),
        is_right: impl Fn(&Loaded) -> bool,
    ) -> Result<Loaded> {
        let loaded = self.load(&mut folder, &file, &options)?;
        if !is_right(&loaded) {
            return Err(Error::new(format!("{} would not be read as the session has it", file.display())));
        }
        (self.folder, self.file, self.options) = (folder, file, options);
        Ok(loaded)
    }
}

/// Whether some files give a module the same declarations.
fn is_held(module: &Module, loaded: &Loaded) -> bool {
    loaded.grammar().find(&module.name).is_some_and(|other| other.declarations().eq(module.declarations()))
}

/// A text in gramlab's own notation with more modules at its end.
fn with_modules(text: &str, modules: &[&Module], grammar: &Grammar) -> String {
    let mut text = text.trim_end_matches('\n').to_owned();
    for module in modules {
        let gap = if text.is_empty() { "" } else { "\n\n" };
        let _ = write!(text, "{gap}module {}", Name(&module.name));
        for line in native::write_module(grammar, module, |_| true) {
            let _ = write!(text, "\n{line}");
        }
    }
    text + "\n"
}
