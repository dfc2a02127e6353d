//! All of `gramlab check` for one version of a grammar file, and the fixes as changes to its text. It has a session of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Buffers, Change, Extent, GrammarFile, Level, Options, Problem, word_at};
use crate::report::{Diagnostic, Location, Report, Severity};
use crate::session::Session;
use crate::session::diagnosing::Checked;
use crate::session::explaining::Selection;
use crate::source::{Interrupt, Result, Span, Splices, lines};

/// The search for what is wrong with a [`GrammarFile`]. It is independent of that, and can go to another thread.
pub struct Examination {
    path: PathBuf,
    options: Options,
    buffers: Buffers,
    /// What was left out of the text, and if anything was, its words.
    blanks: Vec<Span>,
    excused: Option<Vec<String>>,
    is_loaded: bool,
    conflicts: Vec<(String, [usize; 2], Extent)>,
    session: Session,
    /// Those of warnings, each with the place of its warning.
    offered: Vec<(Location, String)>,
    /// The places of all findings. A conflict that is expected has none, and gets no fix.
    reported: Vec<Location>,
    places: Places,
}

/// What an [`Examination`] has found, for [`GrammarFile::take_findings`].
pub struct Findings {
    pub(super) problems: Vec<Problem>,
    /// The rules that had conflicts then, with their counts.
    pub(super) conflicts: Vec<(String, [usize; 2], Extent)>,
}

/// A change of the grammar that was tried on an example of a problem, in the notation of its files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it declares, and what comes of that.
    pub title: String,
    /// The rules or warnings that it is about.
    pub about: Vec<Extent>,
    /// What it does to the files.
    pub changes: Vec<Change>,
}

impl Findings {
    pub(super) fn extents(&mut self) -> impl Iterator<Item = &mut Extent> {
        let of_problems = self.problems.iter_mut().flat_map(|Problem { extent, notes, .. }| {
            [extent].into_iter().chain(notes.iter_mut().filter_map(|(_, extent)| extent.as_mut()))
        });
        of_problems.chain(self.conflicts.iter_mut().map(|(.., extent)| extent))
    }
}

/// Turns lines and columns into bytes.
#[derive(Default)]
struct Places {
    /// Each file's text and lines.
    files: FxHashMap<String, (Arc<str>, Vec<Span>)>,
    /// The end of each declaration, by its file and its beginning.
    ends: FxHashMap<(String, usize), usize>,
}

impl Places {
    /// The declaration that begins at a location, as far as its line goes, or else the word there.
    fn extent(&mut self, location: &Location, buffers: &Buffers) -> Extent {
        let (text, lines) = self.files.entry(location.file.clone()).or_insert_with(|| {
            let text = buffers.text(Path::new(&location.file)).unwrap_or_default();
            (text.clone(), lines(&text).collect())
        });
        let line = lines.get(location.line.max(1) - 1).cloned().unwrap_or(text.len()..text.len());
        let column = text[line.clone()].char_indices().nth(location.column.max(1) - 1);
        let start = column.map_or(line.end, |(at, _)| line.start + at);
        let end = self.ends.get(&(location.file.clone(), start));
        Extent::new(&location.file, end.map_or_else(|| word_at(text, start), |&end| start..end.min(line.end)))
    }
}

impl Examination {
    pub(super) fn new(
        file: &GrammarFile,
        excused: Option<Vec<String>>,
        conflicts: Vec<(String, [usize; 2], Extent)>,
    ) -> Self {
        Self {
            path: file.path.clone(),
            options: file.options.clone(),
            buffers: file.buffers.clone(),
            blanks: file.mended.blanks.clone(),
            excused,
            is_loaded: file.mended.is_loaded,
            conflicts,
            session: Session::for_editor(&Interrupt::default()),
            offered: Vec::new(),
            reported: Vec::new(),
            places: Places::default(),
        }
    }

    /// A handle with which another thread can stop it.
    pub fn interrupt(&self) -> Interrupt {
        self.session.interrupt()
    }

    /// Checks the file, and runs its assertions. It fails only after an interrupt.
    pub fn findings(&mut self) -> Result<Findings> {
        let mut findings = Findings { problems: Vec::new(), conflicts: self.conflicts.clone() };
        if !self.is_loaded {
            return Ok(findings);
        }
        self.session.workspace.budget.check()?;
        let (input, excused) = (self.options.input(&self.path), self.excused.clone());
        let Checked { reports, fixes } =
            self.buffers.in_force(|| self.session.check_excusing(input, excused));
        self.session.workspace.budget.check()?;
        self.offered = fixes;
        let declared = self.session.grammar().modules().iter().flat_map(|module| module.declared());
        for site in declared.filter_map(|declared| declared.site.as_ref()) {
            self.places.ends.insert((site.source.name().to_owned(), site.span.start), site.span.end);
        }
        for report in reports.0 {
            match report {
                Report::Diagnostics(own) => {
                    findings.problems.extend(own.diagnostics.into_iter().map(|own| self.problem(own)))
                }
                Report::Tests(tests) if tests.failed > 0 => findings.problems.push(Problem {
                    level: Level::Error,
                    message: format!("{} of {} tests fail", tests.failed, tests.failed + tests.passed),
                    extent: Extent::new(&self.path, 0..0),
                    notes: Vec::new(),
                }),
                _ => {}
            }
        }
        Ok(findings)
    }

    fn problem(&mut self, Diagnostic { severity, message, location, notes }: Diagnostic) -> Problem {
        self.reported.push(location.clone());
        let mut extent = |location: &Location| self.places.extent(location, &self.buffers);
        Problem {
            level: if severity == Severity::Error { Level::Error } else { Level::Warning },
            message,
            extent: extent(&location),
            notes: notes
                .into_iter()
                .map(|note| (note.message, note.location.as_ref().map(&mut extent)))
                .collect(),
        }
    }

    /// The fixes for its findings, as far as the file's notation takes a patch. It must come after [`Self::findings`].
    pub fn fixes(&mut self) -> Result<Vec<Fix>> {
        if self.reported.is_empty() || self.session.is_tree_sitter(self.session.module_number(None)?) {
            return Ok(Vec::new());
        }
        let mut wanted: Vec<(String, String, Vec<Location>)> = Vec::new();
        for (location, fix) in self.offered.clone() {
            wanted.push((fix.replace('\n', "; "), fix, vec![location]));
        }
        let module = self.session.module_number(None)?;
        let causes = match self.session.explain_conflicts(module, Selection::First, 1) {
            Err(error) if error.is_interrupt() => return Err(error),
            report => report.map(|report| report.conflicts).unwrap_or_default(),
        };
        for cause in causes {
            let locations: Vec<Location> =
                cause.case.ways.iter().filter_map(|way| way.location.clone()).collect();
            for fix in
                cause.outcomes.into_iter().filter(|_| locations.iter().any(|own| self.reported.contains(own)))
            {
                let mut title = fix.declaration.replace('\n', "; ");
                if let Some(effect) =
                    fix.effect.or((!fix.reading.is_empty()).then(|| format!("keeps {}", fix.reading)))
                {
                    title += &format!("  ({effect})");
                }
                match wanted.iter_mut().find(|(_, known, _)| *known == fix.declaration) {
                    Some((.., known)) => known.extend(locations.iter().cloned()),
                    None => wanted.push((title, fix.declaration, locations.clone())),
                }
            }
        }
        let mut fixes = Vec::new();
        for (title, declarations, locations) in wanted {
            self.session.workspace.budget.check()?;
            if let Some(changes) = self.buffers.in_force(|| self.changes_for(module, declarations)) {
                let about =
                    locations.iter().map(|location| self.places.extent(location, &self.buffers)).collect();
                let title =
                    if self.drops_comment(&changes) { format!("{title}  (drops a comment)") } else { title };
                fixes.push(Fix { title, about, changes });
            }
        }
        Ok(fixes)
    }

    /// A fix that replaces a rule takes the comments inside that with it.
    fn drops_comment(&self, changes: &[Change]) -> bool {
        let comments = |text: &str| text.matches("//").count() + text.matches("/*").count();
        let old = |Change { extent, .. }: &Change| {
            self.buffers
                .text(&extent.file)
                .map_or(0, |text| text.get(extent.span.clone()).map_or(0, comments))
        };
        changes.iter().map(old).sum::<usize>() > changes.iter().map(|change| comments(&change.text)).sum()
    }

    /// `None` if no patch can say all of the fix, or it would write where the text could not be read.
    fn changes_for(&self, module: usize, fix: String) -> Option<Vec<Change>> {
        let mut copy = self.session.fork();
        copy.offer = Some((copy.workspace.syntax(module).clone(), vec![fix]));
        copy.eval(":fix").0.iter().all(|report| matches!(report, Report::Edit(_))).then_some(())?;
        let mut changes = Vec::new();
        for (file, old, new) in copy.patches().ok()?.texts().ok()? {
            let splices = Splices::between(&old, &new).into_iter();
            changes.extend(splices.map(|(span, text)| Change { extent: Extent::new(&file, span), text }));
        }
        let is_in_blank = |Change { extent, .. }: &Change| {
            extent.file == self.path
                && self
                    .blanks
                    .iter()
                    .any(|blank| blank.start < extent.span.end && extent.span.start < blank.end)
        };
        (!changes.is_empty() && !changes.iter().any(is_in_blank)).then_some(changes)
    }
}
