//! Pinned files, whose results are brought up to date after each edit.
//!
//! That is no part of the edit. It compares the grammar with the version that each file was last counted in, so it can be
//! interrupted and taken up later.

mod counting;
mod recount;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use recount::{FileChange, Recounted};

use super::Workspace;
use crate::analysis::corpus::{Observation, Version};
use crate::grammar::{Text, some_names};
use crate::notation::CorpusPin;
use crate::notation::native::corpus_line;
use crate::source::{Decoded, Result, Selection, Stamp, read_file, stamp};

/// The files that one module parses as one symbol.
#[derive(Clone)]
pub struct Corpus {
    pub module: Text,
    pub symbol: Option<Text>,
    pub pins: Vec<Pinned>,
    /// Those of all its pins, each once.
    pub files: Vec<CorpusFile>,
    /// The grammar that the files were last counted in, and the generation of its catalog.
    version: Option<(Version, usize)>,
    /// The versions before that, the oldest first, each with the results that the files had. An undo finds its own here.
    earlier: Vec<(Version, Vec<Option<Arc<Observation>>>)>,
}

#[derive(Clone)]
pub struct Pinned {
    pub selection: Selection,
    pub paths: Vec<PathBuf>,
    /// As a journal has it.
    pub line: Text,
}

#[derive(Clone)]
pub struct CorpusFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    stamp: Option<Stamp>,
    /// Its last result, and whether that is still to be brought up to date.
    pub result: Option<Arc<Observation>>,
    pub is_pending: bool,
}

impl CorpusFile {
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Its result, if that is up to date.
    pub fn current(&self) -> Option<&Observation> {
        self.result.as_deref().filter(|_| !self.is_pending)
    }
}

fn gone(paths: &[PathBuf]) -> Option<String> {
    let names: Vec<_> = paths.iter().map(|path| path.display()).collect();
    let verb = if names.len() == 1 { "has gone, and is" } else { "have gone, and are" };
    (!names.is_empty()).then(|| format!("{} {verb} no longer in the corpus", some_names(&names)))
}

impl Corpus {
    /// As a file saves one of its pins. Its base is given from `folder` if it lies there.
    pub fn saved(&self, Pinned { selection, paths, .. }: &Pinned, folder: Option<&Path>) -> CorpusPin {
        let absolute = selection.absolute_base();
        let below =
            folder.and_then(|folder| absolute.strip_prefix(folder).ok()).map(|own| Path::new(".").join(own));
        CorpusPin {
            module: Some(self.module.clone()),
            symbol: self.symbol.clone(),
            selection: Selection { base: below.unwrap_or(absolute), glob: selection.glob.clone() },
            files: paths
                .iter()
                .map(|path| path.strip_prefix(&selection.base).unwrap_or(path).to_owned())
                .collect(),
        }
    }

    /// Reads the files of its pins that are new or have changed, and drops those that cannot be read. Gives warnings.
    fn refresh(&mut self) -> Vec<String> {
        let (mut warnings, mut missing, mut guessed) = (Vec::new(), Vec::new(), Vec::new());
        let count = self.files.len();
        self.files.retain_mut(|file| {
            let now = stamp(&file.path);
            if now.is_none() {
                missing.push(file.path.clone());
                return false;
            }
            if now == file.stamp {
                return true;
            }
            match read_file(&file.path) {
                Ok(Decoded { text, guess }) => {
                    guessed.extend(guess.map(|guess| guess.message(&file.name())));
                    (file.text, file.stamp, file.is_pending) = (text.into(), now, true);
                    self.earlier.clear();
                    true
                }
                Err(error) => {
                    warnings.push(format!("{}, so it is not in the corpus", error.message()));
                    false
                }
            }
        });
        if self.files.len() < count {
            self.settle();
        }
        warnings.extend(gone(&missing).into_iter().chain(guessed));
        warnings
    }

    /// Keeps the files that a pin has, and in each pin those that there are.
    fn settle(&mut self) {
        let pinned: FxHashSet<&PathBuf> = self.pins.iter().flat_map(|pin| &pin.paths).collect();
        self.files.retain(|file| pinned.contains(&file.path));
        self.earlier.clear();
        let present: FxHashSet<&PathBuf> = self.files.iter().map(|file| &file.path).collect();
        self.pins.iter_mut().for_each(|pin| pin.paths.retain(|path| present.contains(path)));
        for at in 0..self.pins.len() {
            self.pins[at].line = corpus_line(&self.saved(&self.pins[at], None)).into();
        }
    }
}

impl Workspace {
    /// Those of a module that has been deleted wait for it to come back.
    pub fn corpora(&self) -> impl Iterator<Item = &Corpus> {
        self.corpora.iter().filter(|corpus| self.grammar.find(&corpus.module).is_some())
    }

    /// Pins the files that a selection has now, to be counted by [`Self::recount_corpora`]. Gives warnings.
    pub fn pin_corpus(&mut self, pin: CorpusPin) -> Result<Vec<String>> {
        let CorpusPin { module, symbol, selection, files } = pin;
        let (module, (found, mut warnings)) =
            (module.unwrap_or(self.grammar.current.clone()), selection.files()?);
        let known = self.corpora.iter().position(|own| (&own.module, &own.symbol) == (&module, &symbol));
        if known.is_none() {
            let (pins, files, earlier) = Default::default();
            self.corpora.push(Corpus { module, symbol, pins, files, version: None, earlier });
        }
        let at = known.unwrap_or(self.corpora.len() - 1);
        let corpus = &mut self.corpora[at];
        let mut expected: Vec<PathBuf> = files.iter().map(|below| selection.path_of(below)).collect();
        let place = corpus.pins.iter().position(|own| own.selection.is_same_as(&selection));
        expected.extend(place.into_iter().flat_map(|at| corpus.pins.remove(at).paths));
        expected.sort();
        expected.dedup();
        expected.retain(|path| stamp(path).is_none());
        warnings.extend(gone(&expected));
        let present: FxHashSet<PathBuf> = corpus.files.iter().map(|file| file.path.clone()).collect();
        for path in found.iter().filter(|&path| !present.contains(path)) {
            corpus.files.push(CorpusFile {
                path: path.clone(),
                text: "".into(),
                stamp: None,
                result: None,
                is_pending: true,
            });
        }
        corpus
            .pins
            .insert(place.unwrap_or(corpus.pins.len()), Pinned { selection, paths: found, line: "".into() });
        corpus.settle();
        warnings.extend(corpus.refresh());
        Ok(warnings)
    }

    /// Unpins a module's selection, or all of them. Says whether it had any.
    pub fn unpin_corpus(&mut self, module: &str, selection: Option<&Selection>) -> bool {
        let mut has_any = false;
        for corpus in self.corpora.iter_mut().filter(|corpus| *corpus.module == *module) {
            let count = corpus.pins.len();
            corpus.pins.retain(|pin| selection.is_some_and(|selection| !pin.selection.is_same_as(selection)));
            has_any |= corpus.pins.len() < count;
            corpus.settle();
        }
        self.corpora.retain(|corpus| !corpus.pins.is_empty());
        has_any
    }

    /// Takes the pins of a copy that has not counted anything since it was made.
    pub fn take_corpora_of(&mut self, copy: &mut Self) {
        self.corpora = std::mem::take(&mut copy.corpora);
    }
}
