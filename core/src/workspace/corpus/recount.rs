//! Brings the results of all pinned files up to the grammar, and parses only those for which nothing else tells.

use std::sync::Arc;

use super::counting::Job;
use super::{Corpus, CorpusFile};
use crate::analysis::corpus::{Forecast, Impact, Observation, Version};
use crate::notation::antlr;
use crate::workspace::Workspace;

/// How many earlier versions of the grammar keep their results.
const VERSIONS: usize = 8;

#[derive(Default)]
pub struct Recounted {
    pub files: usize,
    /// How many had to be parsed.
    pub parsed: usize,
    pub changes: Vec<FileChange>,
    /// Those that an interrupt has left uncounted.
    pub pending: Vec<String>,
    pub warnings: Vec<String>,
}

pub struct FileChange {
    pub name: String,
    /// Its counts before and after. They are the same if it has been regrouped.
    pub trees: [String; 2],
}

impl Workspace {
    /// `None` if no file is pinned.
    pub fn recount_corpora(&mut self) -> Option<Recounted> {
        self.corpora().next()?;
        let (mut corpora, mut recounted) = (std::mem::take(&mut self.corpora), Recounted::default());
        for corpus in &mut corpora {
            let Some(module) = self.grammar.position(&corpus.module) else { continue };
            recounted.warnings.extend(corpus.refresh());
            self.recount_corpus(corpus, module, &mut recounted);
            recounted.files += corpus.files.len();
            recounted
                .pending
                .extend(corpus.files.iter().filter(|file| file.is_pending).map(CorpusFile::name));
        }
        self.corpora = corpora;
        Some(recounted)
    }

    fn recount_corpus(&mut self, corpus: &mut Corpus, module: usize, recounted: &mut Recounted) {
        let before: Vec<Option<Arc<Observation>>> =
            corpus.files.iter().map(|file| file.result.clone()).collect();
        let (impact, has_same_rules) = corpus.go_to(self.version(corpus, module), self.generation);
        let mut jobs = Vec::new();
        for (number, file) in corpus.files.iter_mut().enumerate() {
            let forecast =
                file.current().map_or(Forecast::Unknown, |known| impact.forecast(&file.text, known));
            let foreseen = match (forecast, &file.result) {
                (Forecast::Same, known) => known.clone(),
                (Forecast::Rejected, Some(known)) => Some(Observation::rejected(known.cut.clone()).into()),
                _ => None,
            };
            file.is_pending = foreseen.is_none() || impact.may_recut(&file.text);
            if file.is_pending {
                jobs.push((number, Job { text: file.text.clone(), foreseen }));
            } else {
                file.result = foreseen;
            }
        }
        let (numbers, jobs): (Vec<usize>, Vec<Job>) = jobs.into_iter().unzip();
        for (job, result, is_parsed) in self.count_all(module, corpus.symbol.as_deref(), &jobs) {
            let file = &mut corpus.files[numbers[job]];
            (file.result, file.is_pending) = (Some(result), false);
            recounted.parsed += usize::from(is_parsed);
        }
        for (file, before) in corpus.files.iter().zip(before) {
            if let Some((now, then)) = file.current().zip(before)
                && (now.trees != then.trees || now.is_regrouping_of(&then, has_same_rules))
            {
                recounted
                    .changes
                    .push(FileChange { name: file.name(), trees: [then.trees.clone(), now.trees.clone()] });
            }
        }
    }

    /// `None` if the module lacks the symbol.
    fn version(&self, corpus: &Corpus, module: usize) -> Option<Version> {
        let start = self.start_symbol(module, corpus.symbol.as_deref()).ok()?;
        Some(Version {
            syntax: self.syntax(module).clone(),
            start,
            is_ordered: antlr::is_notation_of(self.module(module)),
        })
    }
}

impl Corpus {
    /// Makes a version the one that its files are counted in. Gives what is left to do to their results, and whether the
    /// last version had the same rules.
    fn go_to(&mut self, new: Option<Version>, generation: usize) -> (Impact, bool) {
        let old = std::mem::replace(&mut self.version, new.clone().map(|new| (new, generation)));
        let Some(((old, _), new)) = old.filter(|&(_, own)| own == generation).zip(new) else {
            self.earlier.clear();
            return (Impact::total(), false);
        };
        if Arc::ptr_eq(&old.syntax, &new.syntax) {
            return (Impact::default(), true);
        }
        let impact = Impact::between(&old, &new);
        let has_same_rules = impact.has_same_rules;
        if impact.is_nil() {
            return (impact, has_same_rules);
        }
        let is_same = |(version, _): &(Version, _)| {
            version.syntax.rule_count() == new.syntax.rule_count() && Impact::between(version, &new).is_nil()
        };
        let known = self.earlier.iter().rposition(is_same).map(|at| self.earlier.remove(at).1);
        self.earlier.drain(..self.earlier.len().saturating_sub(VERSIONS - 1));
        self.earlier.push((
            old,
            self.files.iter().map(|file| file.result.clone().filter(|_| !file.is_pending)).collect(),
        ));
        let Some(results) = known else { return (impact, has_same_rules) };
        for (file, result) in self.files.iter_mut().zip(results) {
            file.is_pending = result.is_none();
            file.result = result.or(file.result.take());
        }
        (Impact::default(), has_same_rules)
    }
}
