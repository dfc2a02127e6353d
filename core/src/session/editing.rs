//! Makes an edit, or takes one back. The session changes only after everything has been computed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::evaluate::Frame;
use super::origins::{Declared, Origin, declared_by};
use super::survey::Survey;
use super::{LastEdit, Session};
use crate::grammar::{Action, Declaration, Grammar, Module, Patch, Step, Syntax, Text, lower};
use crate::notation::{Example, MAX_WARNINGS, Reading};
use crate::report::{Edit, Picture, StateCounts, Warning};
use crate::source::{Error, Result};

#[derive(Clone, Default)]
pub struct History {
    undo: Vec<Move>,
    redo: Vec<Move>,
}

impl History {
    /// How many edits there are to undo.
    pub fn depth(&self) -> usize {
        self.undo.len()
    }
}

/// The way from one grammar to its neighbour in the history.
#[derive(Clone)]
struct Move {
    patch: Patch,
    /// The cells or files that made the edit, and what they have declared at the other end.
    origins: Vec<(Origin, Declared)>,
}

impl Session {
    /// With `replaces`, what the frame's origin has declared so far goes in the same edit.
    pub(super) fn edit(&mut self, mut reading: Reading, frame: Frame<'_>, replaces: bool) -> Result<Edit> {
        let (mut steps, examples) =
            (std::mem::take(&mut reading.steps), std::mem::take(&mut reading.examples));
        // Only a cycle of priorities can fail later than its step.
        let can_close_cycle = |action: &Action| {
            matches!(action, Action::Declare(Declaration::Priority(_) | Declaration::Import(_)))
        };
        let suspect = steps.iter().rfind(|step| can_close_cycle(&step.action)).map(|step| step.span.clone());
        let overwritten = self.spare_own_modules(&mut steps, frame.origin);
        let mut declared = Declared::new();
        if let Some(origin) = frame.origin {
            declared = declared_by(&steps, &self.grammar.current);
            if replaces {
                steps.splice(..0, self.retraction(origin, &declared));
            } else {
                declared.splice(..0, self.origins.of(origin).iter().cloned());
            }
        }
        let (old, new) =
            (self.grammar.clone(), self.grammar.edited(&steps).map_err(|error| reading.locate(error))?);
        let patch = Patch::between(&new, &old);
        let mut edit =
            self.commit(new, &examples).map_err(|error| suspect.into_iter().fold(error, Error::at))?;
        let origin = frame.origin.map(|origin| (origin.clone(), self.origins.swap(origin, declared)));
        // A cell whose comments or commands were edited has made no edit.
        if !(replaces
            && edit.affected.is_empty()
            && edit.change_count == 0
            && matches!(frame.origin, Some(Origin::Cell(_))))
        {
            self.history.undo.push(Move { patch, origins: origin.into_iter().collect() });
            self.history.redo.clear();
        }
        let placed = reading
            .warnings
            .iter()
            .take(MAX_WARNINGS)
            .map(|(message, span)| (message.clone(), reading.place(frame.source, span.clone())));
        edit.warnings.extend(overwritten.into_iter().map(|message| Warning { message, place: None }));
        edit.warnings.extend(
            placed
                .chain(reading.placed_warnings.iter().cloned())
                .map(|(message, place)| Warning { message, place: Some(place) }),
        );
        Ok(edit)
    }

    /// A grammar for another tool starts by emptying its module. That is dropped where the same cell or file
    /// filled the module before, since it retracts just its own. Elsewhere it gets a warning.
    fn spare_own_modules(&self, steps: &mut Vec<Step>, origin: Option<&Origin>) -> Vec<String> {
        let (mut module, mut warnings) = (self.grammar.current.clone(), Vec::new());
        let declared = origin.map_or(&[][..], |origin| self.origins.of(origin));
        let clears = steps.iter().any(|step| step.action == Action::Clear);
        let again: FxHashSet<(Text, Declaration)> =
            if clears { declared_by(steps, &module).into_iter().collect() } else { FxHashSet::default() };
        let loses = |module: &Module| {
            module.declarations().any(|old| !again.contains(&(module.name.clone(), old.clone())))
        };
        steps.retain(|step| {
            match &step.action {
                Action::Open(name) => module = name.clone(),
                Action::Clear if declared.iter().any(|(filled, _)| *filled == module) => return false,
                Action::Clear if self.grammar.find(&module).is_some_and(|module| loses(module)) => {
                    warnings.push(format!(
                        "this grammar replaces all that {module} held; `:undo` brings that back"
                    ));
                }
                _ => {}
            }
            true
        });
        warnings
    }

    /// Makes one edit of all those that a copy of the session has made.
    pub(super) fn adopt(&mut self, copy: Session) -> Result<Edit> {
        let patch = Patch::between(&copy.grammar, &self.grammar);
        let examples: Vec<Example> = copy.pins.into_iter().map(|pin| pin.example).collect();
        let edit = self.commit(copy.grammar, &examples)?;
        let moves = copy.history.undo.into_iter().skip(self.history.undo.len());
        let mut origins: Vec<_> = moves.flat_map(|made| made.origins).collect();
        origins.sort_by(|one, other| one.0.cmp(&other.0));
        origins.dedup_by(|later, earlier| later.0 == earlier.0);
        self.origins = copy.origins;
        if edit.change_count > 0 || !edit.affected.is_empty() {
            self.history.undo.push(Move { patch, origins });
            self.history.redo.clear();
        }
        Ok(edit)
    }

    /// Undoes or redoes one edit.
    pub(super) fn travel(&mut self, is_undo: bool) -> Result<Edit> {
        let (moves, verb) = if is_undo { (&self.history.undo, "undo") } else { (&self.history.redo, "redo") };
        let next = moves.last().ok_or_else(|| Error::new(format!("there is nothing to {verb}")))?;
        let grammar = next.patch.apply(&self.grammar);
        let patch = Patch::between(&grammar, &self.grammar);
        let edit = self.commit(grammar, &[])?;
        let History { undo, redo } = &mut self.history;
        let (from, to) = if is_undo { (undo, redo) } else { (redo, undo) };
        let origins = from.pop().into_iter().flat_map(|made| made.origins).map(|(origin, declared)| {
            let other_end = self.origins.swap(&origin, declared);
            (origin, other_end)
        });
        to.push(Move { patch, origins: origins.collect() });
        self.last_rule = None;
        Ok(edit)
    }

    /// Makes `grammar` the session's grammar, pins some more examples, and reports the difference.
    pub(super) fn commit(&mut self, grammar: Grammar, examples: &[Example]) -> Result<Edit> {
        let old_syntaxes: Vec<Arc<Syntax>> = self.tables.syntaxes().cloned().collect();
        let syntaxes: Vec<_> =
            grammar.modules.iter().map(|module| self.syntax_of(&grammar, module)).collect::<Result<_>>()?;
        let pins = self.pins.clone();
        match self.report_edit(&grammar, &syntaxes, examples) {
            Ok((mut edit, difference)) => {
                self.lexers.retain(|module, _| grammar.find(module).is_some());
                self.variants.retain(|(module, _), _| grammar.find(module).is_some());
                self.findings.retain(|module, _| grammar.find(module).is_some());
                self.grammar = grammar;
                edit.warnings.extend(self.write_journal());
                edit.document = self.check_document();
                // An edit that changes nothing leaves the last one that did to be looked at.
                if edit.change_count > 0 {
                    self.last_edit = Some(LastEdit { difference, old_syntaxes });
                    edit.picture = self.picture_of(&edit);
                }
                Ok(edit)
            }
            Err(error) => {
                self.tables.install(&old_syntaxes);
                self.pins = pins;
                Err(error)
            }
        }
    }

    /// The graph of a small table that an edit has just changed.
    fn picture_of(&mut self, edit: &Edit) -> Option<Picture> {
        let StateCounts { total, added, removed, changed, .. } = edit.states;
        let room = self
            .room()
            .filter(|room| (1..=room.states()).contains(&total) && added + removed + changed > 0)?;
        let module = self.module_number(None).ok()?;
        Some(Survey::new(self, module, false).ok()?.picture(&[], room))
    }

    /// A module's syntax in a new grammar. It is the old one itself if nothing about it differs.
    fn syntax_of(&mut self, grammar: &Grammar, module: &Module) -> Result<Arc<Syntax>> {
        let old = self.grammar.position(&module.name).map(|number| self.tables.syntax(number).clone());
        let is_untouched =
            |seen: &&Module| self.grammar.find(&seen.name).is_some_and(|old| std::ptr::eq(&**old, *seen));
        if let Some(old) = old.clone().filter(|_| grammar.visible(module).iter().all(is_untouched)) {
            return Ok(old);
        }
        self.budget.check()?;
        let new = lower(grammar, module, &mut self.tables.catalog)?;
        Ok(old.filter(|old| old.is_same_as(&new)).unwrap_or_else(|| Arc::new(new)))
    }
}
