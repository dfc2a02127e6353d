//! The files that a session has loaded, each with its text and its declarations as they were then, for a patch to start from.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::loading::Load;
use super::origins::Origin;
use crate::grammar::{Declaration, DeclarationId, Declared, Text};
use crate::notation::Notation;
use crate::source::{Error, Result};

/// How many earlier texts of a file are kept, for an undo to go back to.
const VERSIONS: usize = 100;

#[derive(Clone)]
pub struct LoadedFile {
    /// How it was loaded.
    pub path: PathBuf,
    pub lexer: Option<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// Its lexer, or the other files of an ANTLR grammar, as they were read.
    pub companions: Vec<(PathBuf, Arc<str>)>,
    pub identity: PathBuf,
    pub origin: Origin,
    pub text: Arc<str>,
    /// `None` for one that no patch can be written in.
    pub notation: Option<Notation>,
    /// The modules that were current before and after.
    pub current: [Text; 2],
    /// The modules that it opens, each with the offset at which it first does.
    pub openings: Vec<(Text, usize)>,
    pub own: Vec<Arc<Declared>>,
    /// What came with it from elsewhere: from its lexer, its imports or its commands.
    pub others: Vec<Arc<Declared>>,
    /// The same file before each patch that was written, the oldest first. Those have none of their own.
    pub earlier: Vec<Arc<LoadedFile>>,
}

impl LoadedFile {
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// For one that a patch can be written in.
    pub fn load(&self) -> Load {
        let mut load = Load { notation: self.notation, ..Load::new(&self.path, self.lexer.as_deref(), None) };
        load.companions.folders.clone_from(&self.folders);
        load
    }

    pub fn lexer_text(&self) -> Option<&Arc<str>> {
        self.companions.first().filter(|_| self.lexer.is_some()).map(|(_, text)| text)
    }

    /// The path and the text of its companion with some file name.
    pub fn companion(&self, name: &str) -> Result<(String, String)> {
        // Files may import one another.
        let mut all =
            self.companions.iter().map(|(path, text)| (path, text)).chain([(&self.path, &self.text)]);
        let found = all.find(|(path, _)| path.ends_with(name));
        let (path, text) = found.ok_or_else(|| Error::new(format!("{name} was not loaded with it")))?;
        Ok((path.display().to_string(), text.to_string()))
    }

    pub fn modules(&self) -> Vec<&Text> {
        let mut modules: Vec<&Text> = Vec::new();
        for module in self
            .own
            .iter()
            .map(|declared| &declared.module)
            .chain(self.openings.iter().map(|(module, _)| module))
        {
            if !modules.contains(&module) {
                modules.push(module);
            }
        }
        if modules.is_empty() { vec![&self.current[1]] } else { modules }
    }
}

impl Session {
    /// Notes a file that has just been loaded. No declaration from before had an id from `first_new` on.
    pub(super) fn note_loaded(&mut self, mut file: LoadedFile, first_new: DeclarationId) {
        let earlier =
            self.loaded.iter().position(|other| other.origin == file.origin).map(|at| self.loaded.remove(at));
        let came_before: FxHashSet<DeclarationId> =
            earlier.iter().flat_map(|earlier| &earlier.others).map(|declared| declared.id).collect();
        for declared in self.grammar().modules().iter().flat_map(|module| module.declared()) {
            if declared.site.as_ref().is_some_and(|site| site.is_in(&file.text)) {
                file.own.push(declared.clone());
            } else if declared.id >= first_new || came_before.contains(&declared.id) {
                file.others.push(declared.clone());
            }
        }
        // A grammar for another tool is all that its module holds.
        if file.notation != Some(Notation::Native) {
            self.loaded.retain(|other| {
                other.notation == Some(Notation::Native) || other.current[1] != file.current[1]
            });
        }
        self.loaded.push(Arc::new(file));
    }

    /// Notes that a patch has turned `old` into the file that was loaded last.
    /// Only such versions are kept, since going back past any other would undo what the user wrote there.
    pub(super) fn note_patched(&mut self, old: &LoadedFile) {
        let Some(new) = self.loaded.iter_mut().find(|new| new.origin == old.origin) else { return };
        let mut earlier = old.earlier[old.earlier.len().saturating_sub(VERSIONS - 1)..].to_vec();
        earlier.push(Arc::new(LoadedFile { earlier: Vec::new(), ..old.clone() }));
        Arc::make_mut(new).earlier = earlier;
    }

    /// The version of a file that a patch starts from: the oldest from which an undo has brought a rule back, or else the last.
    pub(super) fn version_in_use(&self, file: &Arc<LoadedFile>) -> Arc<LoadedFile> {
        let is_back = |old: &Arc<Declared>| old.declaration.is_rule() && self.has_as_it_was(old);
        file.earlier.iter().find(|version| version.own.iter().any(is_back)).unwrap_or(file).clone()
    }

    /// The same for the file's lexer.
    pub(super) fn lexer_version_in_use<'a>(&self, file: &'a LoadedFile) -> &'a LoadedFile {
        let is_back =
            |old: &Arc<Declared>| matches!(*old.declaration, Declaration::Scan(_)) && self.has_as_it_was(old);
        file.earlier.iter().find(|version| version.others.iter().any(is_back)).map_or(file, |version| version)
    }

    pub(super) fn has_as_it_was(&self, old: &Declared) -> bool {
        self.grammar().declared(old.id).is_some_and(|now| now.site == old.site)
    }
}
