//! A grammar file that is being typed. Each version is one edit of a session, which tells its errors and conflicts at once.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::examination::{Examination, Findings};
use super::index::Index;
use super::mending::{Failure, Mended, mend, names, words};
use super::{Buffers, Extent, Level, Options, Problem, Sources, word_at};
use crate::grammar::{Grammar, Module, some_names};
use crate::notation::{Notation, antlr, tree_sitter, yacc};
use crate::report::Report;
use crate::session::Session;
use crate::session::bison::counted;
use crate::source::{Error, Interrupt, Result, Span, identity};
use crate::support::{common_prefix, common_suffix};
use crate::workspace::PlacedConflicts;

/// A grammar file in any notation, as an editor has it. A rule that cannot be read is left out, and the rest still answers.
pub struct GrammarFile {
    pub(super) path: PathBuf,
    pub(super) options: Options,
    pub(super) buffers: Buffers,
    pub(super) session: Session,
    pub(super) mended: Mended,
    pub(super) index: OnceCell<Index>,
    text: Arc<str>,
    sources: Sources,
    conflicts: Vec<PlacedConflicts>,
    /// Those of the last examination, moved along with the text.
    findings: Option<Findings>,
}

impl GrammarFile {
    /// It has no text until it is updated.
    pub fn new(path: &Path, options: Options) -> Self {
        Self {
            path: path.to_owned(),
            options,
            buffers: Buffers::default(),
            session: Session::for_editor(&Interrupt::default()),
            mended: Mended::default(),
            index: OnceCell::new(),
            text: Arc::default(),
            sources: Sources::default(),
            conflicts: Vec::new(),
            findings: None,
        }
    }

    /// Has its methods stopped by this handle from now on.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.session.workspace.budget.interrupt = interrupt;
    }

    /// Whether it has read a file: itself, its lexer, or an import.
    pub fn reads(&self, file: &Path) -> bool {
        let file = identity(file);
        self.sources.0.iter().any(|(own, _)| identity(own) == file)
    }

    /// Whether one of those has been saved since.
    pub fn is_stale(&self) -> bool {
        self.sources.have_changed()
    }

    /// Reads the file again. Of a script's commands, only those that change the grammar are run.
    /// It fails if there is no such file, or after an interrupt.
    pub fn update(&mut self, buffers: &Buffers) -> Result<()> {
        let text = buffers.text(&self.path)?;
        (self.buffers, self.index) = (buffers.clone(), OnceCell::new());
        self.sources.restamp();
        // Some editors leave the byte-order mark in.
        let unmarked = text.strip_prefix('\u{FEFF}').map_or(text.clone(), |rest| format!("   {rest}").into());
        self.mended = mend(unmarked, |text| self.load(text))?;
        self.buffers.insert(&self.path, self.mended.text.clone());
        let edit = difference(&self.text, &text);
        if let Some(findings) = &mut self.findings {
            for extent in findings.extents().filter(|extent| extent.file == self.path) {
                extent.span = moved(&extent.span, &edit);
            }
        }
        self.text = text;
        let faulty = self.mended.errors.iter().filter_map(|error| Some(error.place()?.file.as_ref()?.into()));
        self.sources.add(faulty.chain(self.session.source_files()));
        self.conflicts.clear();
        if self.mended.is_loaded {
            self.conflicts = self.session.workspace.placed_conflicts(self.session.module_number(None)?)?;
        }
        Ok(())
    }

    fn load(&mut self, text: &Arc<str>) -> Result<Failure> {
        self.buffers.insert(&self.path, text.clone());
        let is_native = self.session.loaded.last().is_none_or(|file| file.notation == Some(Notation::Native));
        // A script must not find what its commands have done before, nor any file a module that it no longer opens.
        let is_script = is_native && text.lines().any(|line| line.trim_start().starts_with(':'));
        let is_fresh = is_script || self.session.loaded.len() > 1;
        if is_fresh {
            self.session = Session::for_editor(&self.session.interrupt());
        }
        let mut failure = self.run();
        let is_left_over =
            |module: &Module| module.declared().is_empty() && *module.name != *Grammar::FIRST_MODULE;
        if !is_fresh && failure.is_none() && self.session.grammar().modules().iter().any(is_left_over) {
            self.session = Session::for_editor(&self.session.interrupt());
            failure = self.run();
        }
        self.session.workspace.budget.check()?;
        let name = self.path.display().to_string();
        Ok(failure.map(|error| {
            let place = error.place().filter(|place| place.file.as_ref() == Some(&name));
            // Blanks cannot mend a program or JSON.
            let offset =
                place.filter(|_| !tree_sitter::is_grammar(&self.path, text)).map(|place| place.offset);
            (error, offset)
        }))
    }

    fn run(&mut self) -> Option<Error> {
        let (session, mut failure) = (&mut self.session, None);
        session.only_edits = true;
        session.workspace.enter(&Grammar::FIRST_MODULE.into());
        self.buffers.in_force(|| {
            session.run(self.options.input(&self.path), |report| {
                if let Report::Error(error) = report {
                    failure = Some(error.into());
                }
            })
        });
        session.workspace.forget_history();
        session.origins.forget_history();
        failure
    }

    /// What cannot be read, and all that the last examination has found. Conflicts that have changed since are only counted.
    pub fn problems(&self) -> Vec<Problem> {
        let excused = self.excused();
        let is_own =
            |(at, error): &(usize, &Error)| *at == 0 || !excused.iter().any(|name| names(error, name));
        let mut problems: Vec<Problem> = self
            .mended
            .errors
            .iter()
            .enumerate()
            .filter(is_own)
            .map(|(_, error)| self.problem_of(error))
            .collect();
        if !self.mended.is_loaded {
            return problems;
        }
        let known = self.findings.as_ref().map_or(&[][..], |findings| &findings.conflicts);
        let is_same = |(rule, counts, _): &(String, [usize; 2], Extent), now: &PlacedConflicts| {
            (rule, counts) == (&now.rule, &now.counts)
        };
        let is_outdated = |problem: &&Problem| {
            let mut there = known.iter().filter(|(.., extent)| {
                extent.file == problem.extent.file && extent.span.start == problem.extent.span.start
            });
            there.any(|then| !self.conflicts.iter().any(|now| is_same(then, now)))
        };
        problems.extend(
            self.findings
                .iter()
                .flat_map(|findings| &findings.problems)
                .filter(|own| !is_outdated(own))
                .cloned(),
        );
        let total = [0, 1].map(|kind| self.conflicts.iter().map(|own| own.counts[kind]).sum());
        let module = self.session.grammar().current_module();
        // Most conflicts are none to ANTLR, so only those are shown that an edit brings.
        let is_unknown = self.findings.is_none() && antlr::is_notation_of(module);
        if is_unknown || yacc::Settings::of(module).required() == Some(total) {
            return problems;
        }
        for conflicts in self.conflicts.iter().filter(|now| !known.iter().any(|then| is_same(then, now))) {
            let PlacedConflicts { rule, counts, tokens, .. } = conflicts;
            let rest = if *counts == total { String::new() } else { format!("; in all, {}", counted(total)) };
            let message = format!("{} on {} after `{rule}`{rest}", counted(*counts), some_names(tokens));
            problems.push(Problem {
                level: Level::Warning,
                message,
                extent: self.extent_of(conflicts),
                notes: Vec::new(),
            });
        }
        problems
    }

    fn extent_of(&self, conflicts: &PlacedConflicts) -> Extent {
        conflicts
            .site
            .as_ref()
            .map_or(Extent::new(&self.path, 0..0), |site| Extent::new(site.source.name(), site.span.clone()))
    }

    fn problem_of(&self, error: &Error) -> Problem {
        let extent = error.place().and_then(|place| {
            let file = Path::new(place.file.as_ref()?);
            let text = if file == self.path { self.text.clone() } else { self.buffers.text(file).ok()? };
            let marked = place.excerpt.marked.trim_end_matches('…').len();
            Some(Extent::new(
                file,
                if marked > 0 { place.offset..place.offset + marked } else { word_at(&text, place.offset) },
            ))
        });
        Problem {
            level: Level::Error,
            message: error.message().to_owned(),
            extent: extent.unwrap_or(Extent::new(&self.path, 0..0)),
            notes: error.help().map(|help| (help.to_owned(), None)).into_iter().collect(),
        }
    }

    /// The words of what was left out. Nothing is said to be wrong with those.
    fn excused(&self) -> Vec<String> {
        let left_out = self.mended.blanks.iter().filter_map(|span| self.text.get(span.clone()));
        left_out.flat_map(words).map(str::to_owned).collect()
    }

    /// The slow part of `gramlab check` for the text as it is now, to be run on another thread.
    pub fn examination(&self) -> Examination {
        let conflicts = self.conflicts.iter().map(|own| (own.rule.clone(), own.counts, self.extent_of(own)));
        let excused = (!self.mended.errors.is_empty()).then(|| self.excused());
        Examination::new(self, excused, conflicts.collect())
    }

    /// Takes over what the examination of the present text has found.
    pub fn take_findings(&mut self, findings: Findings) {
        self.findings = Some(findings);
    }
}

/// The bytes that differ between two texts: in the old, and in the new.
fn difference(old: &str, new: &str) -> [Span; 2] {
    let start = old.floor_char_boundary(common_prefix(old.as_bytes(), new.as_bytes()));
    let same = common_suffix(&old.as_bytes()[start..], &new.as_bytes()[start..]);
    let kept = old.len() - old.ceil_char_boundary(old.len() - same);
    [start..old.len() - kept, start..new.len() - kept]
}

/// Where some bytes are after a [`difference`].
fn moved(span: &Span, [old, new]: &[Span; 2]) -> Span {
    let moved =
        |offset: usize| if offset >= old.end { offset - old.end + new.end } else { offset.min(new.end) };
    moved(span.start)..moved(span.end)
}
