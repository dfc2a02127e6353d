//! Notebook cells: one that is edited replaces what it declared and loaded, one that is unchanged changes nothing, and one
//! that is deleted takes its declarations along.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::call::Call;
use super::evaluate::{Ending, Frame, Run};
use super::origins::{Origin, Written, declared_by};
use super::script::{Script, Statement};
use crate::grammar::{Action, Step, Text};
use crate::notation::Reading;
use crate::report::{Edit, Report, Warning};
use crate::source::Result;

#[derive(Clone)]
pub struct Cell {
    first_module: Text,
    last_module: Text,
    /// The text of its last run, unless an error cut that short.
    text: Option<String>,
}

/// A file that was loaded, directly or by another file.
#[derive(Clone, PartialEq, Eq)]
pub struct Loading {
    /// The cell, and what its `:load` names. Both are `None` for a load from anywhere else.
    cell: Option<String>,
    operand: Option<String>,
    file: Origin,
}

/// The name that the sites in a cell have for it.
fn source_name(cell: &str) -> String {
    format!("cell {cell}")
}

fn operand(call: &Call<'_>) -> Option<String> {
    call.name().or(call.option("--example")).filter(|_| call.command.name == "load").map(str::to_owned)
}

fn calls<'a>(script: &'a Script<'_>) -> impl Iterator<Item = &'a Call<'a>> {
    script.statements.iter().filter_map(|statement| match statement {
        Ok(Statement::Call(call, ..)) => Some(call),
        _ => None,
    })
}

impl Session {
    /// Notes that a notebook cell is gone. What it declared stays, and is no longer its own.
    pub fn forget_cell(&mut self, id: &str) {
        let origin = Origin::Cell(id.to_owned());
        self.origins.cells.remove(id);
        self.origins.declared.remove(&origin);
        self.origins.deleted.remove(&origin);
        for loading in self.origins.loadings.iter_mut().filter(|own| own.cell.as_deref() == Some(id)) {
            (loading.cell, loading.operand) = (None, None);
        }
    }

    /// Takes back what some notebook cells have declared, loaded and pinned, as one edit, and forgets them.
    /// What another cell declares or loads too stays. Gives `None` if there was no declaration to take back.
    ///
    /// ```
    /// use gramlab_core::{Input, Session};
    ///
    /// let mut session = Session::new();
    /// session.run(Input::text("S -> a").cell("one"), drop);
    /// session.run(Input::text("S -> b").cell("two"), drop);
    /// session.delete_cells(&["one"])?;
    /// assert_eq!(session.rules(), ["S -> b"]);
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn delete_cells(&mut self, ids: &[&str]) -> Result<Option<Edit>> {
        if ids.is_empty() {
            return Ok(None);
        }
        self.workspace.budget.begin();
        let is_deleted = |cell: &Option<String>| cell.as_deref().is_some_and(|id| ids.contains(&id));
        self.workspace.retain_pins(|_, pin| !is_deleted(&pin.cell));
        let cells = ids.iter().map(|&id| Origin::Cell(id.to_owned())).collect();
        let edit = self.retract(cells, |loading| is_deleted(&loading.cell), "a deleted cell")?;
        ids.iter().for_each(|id| self.forget_cell(id));
        self.write_journal(None);
        Ok(edit)
    }

    /// One edit that takes back what some origins have declared, and the files that only some loadings have brought.
    fn retract(
        &mut self,
        mut origins: Vec<Origin>,
        is_over: impl Fn(&Loading) -> bool,
        what: &str,
    ) -> Result<Option<Edit>> {
        let (over, others): (Vec<_>, Vec<_>) = self.origins.loadings.iter().cloned().partition(is_over);
        for Loading { file, .. } in over {
            if others.iter().all(|other| other.file != file) && !origins.contains(&file) {
                origins.push(file);
            }
        }
        origins.retain(|origin| self.origins.has_declared(origin));
        let mut edit = None;
        if !origins.is_empty() {
            edit = Some(Edit {
                occasion: Some(format!("without what came from {what}:")),
                ..self.withdraw(&origins)?
            });
        }
        self.origins.loadings = others;
        // A patch must not take the lack of all its rules for a change of a file.
        self.loaded.retain(|file| !origins.contains(&file.origin));
        Ok(edit.filter(|edit| edit.change_count > 0))
    }

    /// Runs the `:load` of a cell, and notes that what it brings is the cell's.
    pub(super) fn load_for_cell<T>(
        &mut self,
        call: &Call<'_>,
        frame: Frame<'_>,
        load: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(Origin::Cell(id)) = frame.origin else { return load(self) };
        let (pinned, earlier) = (self.workspace.pins().len(), std::mem::take(&mut self.origins.loadings));
        let result = load(self);
        for Loading { file, .. } in std::mem::replace(&mut self.origins.loadings, earlier) {
            self.note_loading(Loading { cell: Some(id.clone()), operand: operand(call), file });
        }
        self.workspace.give_pins(pinned, id);
        result
    }

    pub(super) fn note_file(&mut self, file: Origin) {
        // A watched file is loaded again for whoever loaded it before.
        if !self.is_draft || self.origins.loadings.iter().all(|own| own.file != file) {
            self.note_loading(Loading { cell: None, operand: None, file });
        }
    }

    fn note_loading(&mut self, loading: Loading) {
        if !self.origins.loadings.contains(&loading) {
            self.origins.loadings.push(loading);
        }
    }

    pub(super) fn run_cell(
        &mut self,
        id: &str,
        title: Option<&str>,
        frame: Frame<'_>,
        run: &mut Run<'_>,
    ) -> Ending {
        let (origin, text) = (Origin::Cell(id.to_owned()), frame.source.text);
        let (name, kept) = (source_name(id), Arc::from(text));
        if let Some(title) = title {
            self.workspace.titles.insert(name.clone(), title.to_owned());
        }
        let outside = self.grammar().current.clone();
        let earlier = self.origins.cells.get(id).cloned();
        let is_repeat = earlier
            .as_ref()
            .is_some_and(|cell| cell.text.as_deref().map(str::trim_end) == Some(text.trim_end()));
        if let Some(cell) = &earlier {
            self.workspace.enter(&cell.first_module);
        }
        let mut script = self.script(frame);
        if !is_repeat && script.statements.iter().all(Result::is_ok) {
            self.workspace.retain_pins(|_, pin| pin.cell.as_deref() != Some(id));
            let operands: Vec<Option<String>> = calls(&script).map(operand).collect();
            let is_over = |own: &Loading| own.cell.as_deref() == Some(id) && !operands.contains(&own.operand);
            match self.retract(Vec::new(), is_over, "a `:load` that the cell no longer has") {
                Ok(None) => {}
                Ok(Some(edit)) => {
                    run.report(edit);
                    // It may have been read in the notation of a module that has gone.
                    script = self.script(frame);
                }
                Err(error) => return run.fail(error),
            }
        }
        let (first_module, resets) =
            (self.grammar().current.clone(), calls(&script).any(|call| call.command.name == "reset"));
        let mut emit = |mut report: Report| {
            if let Report::Error(failure) = &mut report
                && first_module != outside
            {
                let tie = format!(
                    "this cell runs in {first_module}, where it first ran; a new cell would run in {outside}"
                );
                failure.help = Some(failure.help.take().map_or(tie.clone(), |help| format!("{help}; {tie}")));
            }
            (run.emit)(report);
        };
        let run = &mut Run::new(&mut emit, run.keeps_going);
        let ending = self.run_script(
            script,
            Frame { origin: Some(&origin), is_repeat, kept: Some((&name, &kept)), ..frame },
            run,
        );
        let last_module = self.grammar().current.clone();
        // Going back to an old cell does not move the cells still to be written into its module.
        if !resets && earlier.is_some_and(|cell| cell.last_module == last_module || ending == Ending::Stopped)
        {
            self.workspace.enter(&outside);
        }
        let text = (!resets && (is_repeat || ending == Ending::Done)).then(|| text.to_owned());
        self.origins.cells.insert(id.to_owned(), Cell { first_module, last_module, text });
        ending
    }

    /// Answers an edit that has been made before with the state of things now.
    pub(super) fn repeat(&mut self, reading: &Reading) -> Result<Edit> {
        let declared = declared_by(&reading.steps, &self.grammar().current);
        for step in &reading.steps {
            if let Action::Open(module) = &step.action {
                self.workspace.enter(module);
            }
        }
        let mut edit = self.no_edit()?;
        let modules = self.grammar().modules().iter();
        let there: FxHashSet<_> = modules
            .flat_map(|module| module.declarations().map(|there| (&module.name, there.subject())))
            .collect();
        if let Some(Written { declaration: gone, .. }) =
            declared.iter().find(|own| !there.contains(&own.subject()))
        {
            let message = format!(
                "`{gone}` has been deleted since; an unchanged cell changes nothing, so edit it to declare that again"
            );
            edit.warnings.push(Warning::new(message, None));
        }
        let deletes = |step: &Step| {
            matches!(step.action, Action::Delete(_) | Action::DeleteNamed(_) | Action::DeleteModule(_))
        };
        if reading.steps.iter().any(deletes) && self.grammar().edited(&reading.steps).is_ok() {
            let message = "this has been declared again since; an unchanged cell changes nothing, so edit it to delete again".to_owned();
            edit.warnings.push(Warning::new(message, None));
        }
        Ok(edit)
    }

    /// A deletion, which is no error if the same cell has made it before.
    pub(super) fn delete_once(&mut self, mut reading: Reading, frame: Frame<'_>) -> Result<Edit> {
        let actions: Vec<Action> = reading.steps.iter().map(|step| step.action.clone()).collect();
        let Some(origin @ Origin::Cell(_)) = frame.origin else { return self.edit(reading, frame, false) };
        let earlier = self.origins.deleted.get(origin).map_or(&[][..], Vec::as_slice);
        let mut grammar = self.grammar().clone();
        reading.steps.retain(|step| {
            grammar.edit(std::slice::from_ref(step)).is_ok() || !earlier.contains(&step.action)
        });
        let edit = self.edit(reading, frame, false)?;
        self.origins.deleted.entry(origin.clone()).or_default().extend(actions);
        Ok(edit)
    }
}
