//! The patch of an ANTLR grammar, which may have several files.

use std::sync::Arc;

use crate::grammar::Declared;
use crate::notation::antlr;
use crate::notation::patch::Patch;
use crate::session::Session;
use crate::session::loaded::LoadedFile;
use crate::session::patching::Patched;
use crate::source::{Result, Source, Splices};

impl Session {
    /// It starts from the version that has most of the declarations as they are, so that an undo brings an action back.
    pub(in crate::session) fn antlr_patch(&self, file: &Arc<LoadedFile>) -> Result<Patched> {
        let unchanged = |version: &&Arc<LoadedFile>| {
            version
                .own
                .iter()
                .chain(&version.others)
                .filter(|old| old.site.is_some() && self.has_as_it_was(old))
                .count()
        };
        let version = file.earlier.iter().chain([file]).max_by_key(unchanged).unwrap_or(file);
        let (name, find) = (file.name(), |name: &str| version.companion(name));
        let patches = antlr::patch(Source { file: Some(&name), text: &version.text }, &find, self.grammar())?;
        let text_of = |name: &str, old: &str| {
            patches.texts.iter().find(|(own, _)| own == name).map_or(old, |(_, new)| new).to_owned()
        };
        let text = text_of(&name, &file.text);
        let splices = Splices::between(&file.text, &text);
        let companion_splices = file
            .companions
            .iter()
            .map(|(path, old)| Splices::between(old, &text_of(&path.display().to_string(), old)));
        let is_new =
            |declared: &&Arc<Declared>| !file.own.contains(declared) && !file.others.contains(declared);
        let mut modules: Vec<_> = file.own.iter().chain(&file.others).map(|old| &old.module).collect();
        modules.dedup();
        let modules = self.grammar().modules().iter().filter(|module| modules.contains(&&module.name));
        Ok(Patched {
            file: file.clone(),
            companion_splices: companion_splices.collect(),
            written: modules.flat_map(|module| module.declared()).filter(is_new).cloned().collect(),
            patch: Patch { splices, warnings: patches.warnings, unwritten: patches.unwritten },
            text,
            moved: None,
        })
    }
}
