//! The journal: a file from which the modules and examples of a session can be restored after a kill, and with
//! them its last edits to undo. Each record follows from the delta of one edit.

mod file;
mod records;

use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use super::evaluate::{Frame, Run};
use crate::grammar::{Declared, Delta, Grammar, Module, Rank, Text};
use crate::notation::native::{example_line, names_rules, preamble, standalone_lines};
use crate::notation::sdf::Dialect;
use crate::report::{Edit, Report, Warning};
use crate::source::{Error, Result, describe};
use crate::workspace::{Outcome, Workspace};
use file::JournalFile;
use records::{Content, Record, Splice};

/// A copy of a session keeps no journal.
#[derive(Default)]
pub struct Slot(Option<Journal>);

impl Clone for Slot {
    fn clone(&self) -> Self {
        Self(None)
    }
}

struct Journal {
    file: JournalFile,
    content: Content,
    /// By module: the rank of the declaration on each of its lines, up to its examples.
    ranks: FxHashMap<Text, Vec<Rank>>,
    /// The records that led to the first grammar of the workspace's history, if the session was resumed.
    earlier: Vec<Record>,
    has_failed: bool,
}

impl Journal {
    /// It knows the workspace as it is, and has written nothing.
    fn new(file: JournalFile, workspace: &Workspace) -> Self {
        let mut journal = Self {
            file,
            content: Content::default(),
            ranks: FxHashMap::default(),
            earlier: Vec::new(),
            has_failed: false,
        };
        let mut everything = Delta::between(&Grammar::default(), workspace.grammar());
        everything.modules = Some([Vec::new(), workspace.grammar().names()]);
        journal.record(Some(&everything), workspace);
        journal
    }

    /// Brings the content up to the workspace, and returns the record of that if anything has changed.
    fn record(&mut self, delta: Option<&Delta>, workspace: &Workspace) -> Option<Record> {
        let grammar = workspace.grammar();
        let mut record = Record { current: grammar.current.clone(), ..Record::default() };
        if let Some([_, names]) = delta.and_then(|delta| delta.modules.as_ref()) {
            self.content.set_modules(names);
            self.ranks.retain(|name, _| grammar.find(name).is_some());
            record.modules = Some(names.clone());
        }
        let mut changed: FxHashMap<&Text, Vec<&Arc<Declared>>> = FxHashMap::default();
        for declared in delta.into_iter().flat_map(Delta::declarations) {
            changed.entry(&declared.module).or_default().push(declared);
        }
        for (number, module) in grammar.modules().iter().enumerate() {
            let own = changed.get(&module.name).map_or(&[][..], Vec::as_slice);
            let mut stale: Vec<Rank> = own.iter().map(|declared| declared.rank).collect();
            if own.iter().any(|declared| declared.declaration.foreign::<Dialect>().is_some()) {
                stale.extend(module.declared().iter().map(|declared| declared.rank));
            }
            record.splices.extend(self.spell_again(number, grammar, &stale));
            for declared in module.directives().iter().filter(|_| !changed.is_empty()) {
                if names_rules(&declared.declaration) {
                    record.splices.extend(self.spell_again(number, grammar, &[declared.rank]));
                }
            }
            let pins = workspace.pins().iter().filter(|pin| pin.module() == &*module.name);
            let mut examples: Vec<Text> = pins.map(|pin| example_line(&pin.example).into()).collect();
            for corpus in workspace.corpora().filter(|corpus| corpus.module == module.name) {
                examples.extend(corpus.pins.iter().map(|pin| pin.line.clone()));
            }
            let first = module.declared().len();
            record.splices.extend(self.replace(number, first..=usize::MAX, &examples));
        }
        let has_changed =
            !record.splices.is_empty() || record.modules.is_some() || record.current != self.content.current;
        if !has_changed {
            return None;
        }
        record.preamble =
            Some(preamble(workspace.limits_to_save())).filter(|new| *new != self.content.preamble);
        self.content.apply(&Record {
            current: record.current.clone(),
            preamble: record.preamble.clone(),
            ..Record::default()
        });
        Some(record)
    }

    /// Brings a module's lines up to date from the first to the last of some ranks, and spells only those.
    fn spell_again(&mut self, number: usize, grammar: &Grammar, stale: &[Rank]) -> Option<Splice> {
        let module: &Module = &grammar.modules()[number];
        let (low, high) = (*stale.iter().min()?, *stale.iter().max()?);
        let stale: FxHashSet<Rank> = stale.iter().copied().collect();
        let ranks = self.ranks.entry(module.name.clone()).or_default();
        let old = ranks.partition_point(|&rank| rank < low)..ranks.partition_point(|&rank| rank <= high);
        let all = module.declared();
        let new =
            &all[all.partition_point(|one| one.rank < low)..all.partition_point(|one| one.rank <= high)];
        let (lines, mut spell) = (&self.content.modules[number].1, standalone_lines(grammar, module));
        let line = |declared: &Arc<Declared>| match ranks.binary_search(&declared.rank) {
            Ok(at) if !stale.contains(&declared.rank) => lines[at].clone(),
            _ => spell(&declared.declaration).into(),
        };
        let lines: Vec<Text> = new.iter().map(line).collect();
        ranks.splice(old.clone(), new.iter().map(|declared| declared.rank));
        self.replace(number, old.start..=old.end, &lines)
    }

    /// Replaces a module's lines from one place to another, or to its end.
    fn replace(&mut self, number: usize, places: RangeInclusive<usize>, new: &[Text]) -> Option<Splice> {
        let (module, lines) = &self.content.modules[number];
        let splice = Splice::between(
            module,
            *places.start(),
            &lines[*places.start()..lines.len().min(*places.end())],
            new,
        )?;
        self.content.splice(&splice);
        Some(splice)
    }

    /// Gives a warning if it has failed, once for each spell of failures.
    fn warning(&mut self, written: std::io::Result<()>) -> Option<Warning> {
        let is_news = !std::mem::replace(&mut self.has_failed, written.is_err());
        let cause = written.err().filter(|_| is_news)?;
        let (path, cause) = (self.file.path.display(), describe(&cause));
        let message = format!("cannot write the journal {path}: {cause}; `:save` keeps your work");
        Some(Warning::new(message, None))
    }
}

impl Session {
    /// From now on, records each change of the modules and examples in a file, before it is reported.
    /// The file is made at the first change, and is locked while this session lives.
    pub fn keep_journal(&mut self, path: impl Into<PathBuf>) {
        let mut journal = Journal::new(JournalFile::new(path.into(), false), &self.workspace);
        if !self.is_empty() {
            let written = journal.file.rewrite(&journal.content);
            journal.warning(written);
        }
        self.journal = Slot(Some(journal));
    }

    fn is_empty(&self) -> bool {
        matches!(self.grammar().modules(), [only] if only.declared().is_empty())
            && self.workspace.pins().is_empty()
    }

    /// Loads what a journal has recorded, and goes on keeping that journal.
    ///
    /// In a session that has had no edit, undoing then goes back through the journal's last edits. In any other,
    /// the loading is one edit.
    pub fn resume(&mut self, path: impl AsRef<Path>) -> Result<Edit> {
        let path = path.as_ref();
        let refusal = |why: &str| Error::new(format!("cannot resume {}: {why}", path.display()));
        let (mut file, mut bytes) =
            (File::open(path).map_err(|cause| refusal(&describe(&cause)))?, Vec::new());
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(refusal("its session is still running"));
        }
        file.read_to_end(&mut bytes).map_err(|cause| refusal(&describe(&cause)))?;
        let (records, damage) = records::read(&bytes).map_err(refusal)?;
        let is_new = self.is_empty() && self.workspace.undo_depth() == 0;
        self.workspace.budget.begin();
        let mut edit = self.load_content(&Content::of(&records), path)?;
        if let Some(message) = damage {
            // The rest may be worth a look, and the journal is about to be written anew.
            let backup = path.with_added_extension("bak");
            fs::write(&backup, &bytes).map_err(|cause| refusal(&describe(&cause)))?;
            let message = format!("{message}; {} is the journal as it was", backup.display());
            edit.warnings.push(Warning::new(message, None));
        }
        let mut journal = Journal::new(JournalFile::new(path.to_owned(), true), &self.workspace);
        let written = journal.file.rewrite(&journal.content);
        edit.warnings.extend(journal.warning(written));
        if is_new {
            journal.earlier = records;
            self.workspace.forget_history();
            self.origins.forget_history();
        }
        self.journal = Slot(Some(journal));
        Ok(edit)
    }

    fn load_content(&mut self, content: &Content, path: &Path) -> Result<Edit> {
        let (text, name) = (content.text(), path.display().to_string());
        let (mut frame, mut last) = (Frame::of(&text), None);
        frame.source.file = Some(&name);
        self.run_script(self.script(frame), frame, &mut Run::new(&mut |report| last = Some(report), false));
        match last {
            Some(Report::Edit(edit)) => Ok(edit),
            Some(Report::Error(failure)) => Err(failure.into()),
            _ => Err(Error::new(format!("cannot resume {name}: it holds no module"))),
        }
    }

    /// Goes back to the grammar that a resumed journal had before the present one, if it has any.
    pub(super) fn undo_in_journal(&mut self) -> Result<Option<Outcome>> {
        let Some(journal) = &mut self.journal.0 else { return Ok(None) };
        // Some records only pin an example, or go to another module.
        let declarations = |content: &Content| {
            let mut modules = content.modules.clone();
            modules.iter_mut().for_each(|(_, lines)| {
                lines.retain(|line| !line.starts_with("example ") && !line.starts_with("corpus \""))
            });
            modules
        };
        let now = declarations(&Content::of(&journal.earlier));
        let mut earlier =
            (1..journal.earlier.len()).rev().map(|length| (length, Content::of(&journal.earlier[..length])));
        let Some((length, content)) = earlier.find(|(_, content)| declarations(content) != now) else {
            return Ok(None);
        };
        let mut then = Session { only_checks: true, ..Session::new() };
        then.workspace.budget = self.workspace.budget.clone();
        then.workspace.set_lazy(true);
        then.load_content(&content, &journal.file.path)?;
        // A module that comes back brings its examples.
        let is_gone = |name| self.workspace.grammar().find(name).is_none_or(|own| own.declared().is_empty());
        let pins = then.workspace.pins().iter().filter(|pin| is_gone(pin.module()));
        let examples: Vec<_> = pins.map(|pin| pin.example.clone()).collect();
        let outcome = self.workspace.undo_to(then.grammar(), &examples)?;
        journal.earlier.truncate(length);
        Ok(Some(outcome))
    }

    /// Records an edit, and whatever else has changed. Gives a warning if that fails.
    pub(super) fn write_journal(&mut self, delta: Option<&Delta>) -> Option<Warning> {
        let journal = self.journal.0.as_mut()?;
        let record = journal.record(delta, &self.workspace)?;
        let written = journal.file.append(&record, &journal.content);
        journal.warning(written)
    }
}
