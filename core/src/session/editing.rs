//! Makes the edit that an input asks for, or takes one back, and tells the journal and the open document of it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::evaluate::Frame;
use super::origins::{Origin, declared_by};
use crate::grammar::{Action, Declaration, Delta, Module, Step, Text};
use crate::notation::{Example, MAX_WARNINGS, Reading};
use crate::report::{Edit, Warning};
use crate::source::{Error, Result, Span};
use crate::workspace::{Direction, Outcome};

impl Session {
    /// With `replaces`, what the frame's origin has declared so far goes in the same edit.
    pub(super) fn edit(&mut self, mut reading: Reading, frame: Frame<'_>, replaces: bool) -> Result<Edit> {
        if let Some((name, text)) = frame.kept {
            reading.give_sites(name, text);
        }
        let (mut steps, examples) =
            (std::mem::take(&mut reading.steps), std::mem::take(&mut reading.examples));
        // Only a cycle of priorities can fail later than its step.
        let can_close_cycle = |step: &&Step| matches!(&step.action, Action::Declare(new) if matches!(**new, Declaration::Priority(_) | Declaration::Import(_)));
        let suspect = steps.iter().rfind(can_close_cycle).map(|step| step.span.clone());
        let overwritten = self.spare_own_modules(&mut steps, frame.origin);
        let (first_module, heirs) = (self.grammar().current.clone(), self.heirs(&mut steps, frame.origin));
        let mut declared = Vec::new();
        if let Some(origin) = frame.origin {
            declared = declared_by(&steps, &self.grammar().current);
            if replaces {
                steps.splice(..0, self.retraction(std::slice::from_ref(origin), &declared));
            } else {
                declared.splice(..0, self.origins.of(origin).iter().cloned());
            }
        }
        let outcome = self
            .workspace
            .edit(&steps, &examples)
            .map_err(|error| suspect.into_iter().fold(reading.locate(error), Error::at))?;
        let authors = heirs.into_iter().chain(frame.origin.map(|origin| (origin.clone(), declared)));
        let authors = authors
            .map(|(origin, declared)| (origin.clone(), self.origins.swap(&origin, declared)))
            .collect();
        // A cell whose comments or commands were edited has made no edit.
        if !(replaces && outcome.delta.is_idle() && matches!(frame.origin, Some(Origin::Cell(_)))) {
            self.workspace.record(&outcome.delta);
            self.origins.record(authors);
        }
        let (lines, title) = (
            std::mem::take(&mut reading.lines),
            frame.kept.map(|(name, _)| self.workspace.title(name).to_owned()),
        );
        let place = |span: Span| {
            let mut place = reading.place(frame.source, span);
            place.file = place.file.or_else(|| title.clone());
            place
        };
        // A misreading comes first, since it is often the cause of the other warnings.
        let mut doubts = self.doubts(lines, &first_module, &outcome.changes, &place);
        if let Some((message, span, fix)) = reading.other_reading.clone() {
            doubts.push(Warning { fixes: vec![fix], ..Warning::new(message, Some(place(span))) });
        }
        doubts.extend(self.pin_saved_corpora(&reading.corpora, &first_module, frame.folder));
        let mut edit = self.answer(outcome);
        edit.warnings.splice(..0, doubts);
        self.offer_fixes(&mut edit);
        edit.warnings.extend(overwritten.into_iter().map(|message| Warning::new(message, None)));
        for (message, span) in reading.warnings.iter().take(MAX_WARNINGS) {
            edit.warnings.push(Warning::new(message.clone(), Some(place(span.clone()))));
        }
        (edit.notation, edit.assumptions) = (reading.notation, reading.assumptions);
        let elsewhere = reading.placed_warnings.into_iter();
        edit.warnings.extend(elsewhere.map(|(message, place)| Warning::new(message, Some(place))));
        Ok(edit)
    }

    /// A grammar for another tool starts by emptying its module. That is dropped where the same cell or file
    /// filled the module before, since it retracts just its own. Elsewhere it gets a warning.
    fn spare_own_modules(&self, steps: &mut Vec<Step>, origin: Option<&Origin>) -> Vec<String> {
        let (mut module, mut warnings) = (self.grammar().current.clone(), Vec::new());
        let declared = origin.map_or(&[][..], |origin| self.origins.of(origin));
        let mut emptied: Vec<&Module> = Vec::new();
        steps.retain(|step| {
            match &step.action {
                Action::Open(name) => module = name.clone(),
                Action::Clear if declared.iter().any(|own| own.module == module) => return false,
                Action::Clear => emptied.extend(self.grammar().find(&module)),
                _ => {}
            }
            true
        });
        if emptied.is_empty() {
            return warnings;
        }
        let again: FxHashSet<(Text, Arc<Declaration>)> = declared_by(steps, &self.grammar().current)
            .into_iter()
            .map(|own| (own.module, own.declaration))
            .collect();
        for module in emptied {
            if module
                .declared()
                .iter()
                .any(|old| !again.contains(&(old.module.clone(), old.declaration.clone())))
            {
                warnings.push(format!(
                    "this grammar replaces all that {} held; `:undo` brings that back",
                    module.name
                ));
            }
        }
        warnings
    }

    /// Takes back all that some origins have declared. A module that this leaves empty goes too, unless another imports it.
    pub(super) fn withdraw(&mut self, origins: &[Origin]) -> Result<Edit> {
        let mut steps = self.retraction(origins, &Vec::new());
        let after = self.grammar().edited(&steps)?;
        for module in after.modules().iter().filter(|module| module.declared().is_empty()) {
            let mut own = origins.iter().flat_map(|origin| self.origins.of(origin));
            let is_imported =
                after.modules().iter().flat_map(Module::imports).any(|name| *name == module.name);
            if own.any(|written| written.module == module.name) && !is_imported {
                steps.push(Step::new(Action::DeleteModule(module.name.clone()), 0..0));
            }
        }
        let outcome = self.workspace.edit(&steps, &[])?;
        let authors =
            origins.iter().map(|origin| (origin.clone(), self.origins.swap(origin, Vec::new()))).collect();
        self.workspace.record(&outcome.delta);
        self.origins.record(authors);
        self.last_rule = None;
        Ok(self.answer(outcome))
    }

    /// Makes one edit of all those that a copy of the session has made.
    pub(super) fn adopt(&mut self, mut copy: Session) -> Result<Edit> {
        let examples: Vec<Example> = copy.workspace.pins().iter().map(|pin| pin.example.clone()).collect();
        let outcome = self.workspace.apply(Delta::between(self.grammar(), copy.grammar()), &examples)?;
        self.workspace.take_corpora_of(&mut copy.workspace);
        let before = self.origins.adopt(copy.origins);
        (self.written, self.loaded, self.verdicts) = (copy.written, copy.loaded, copy.verdicts);
        if !outcome.delta.is_idle() {
            self.workspace.record(&outcome.delta);
            self.origins.record(before);
        }
        Ok(self.answer(outcome))
    }

    /// Undoes or redoes one edit. Before the first of a session that was resumed come those of its journal.
    pub(super) fn travel(&mut self, direction: Direction) -> Result<Edit> {
        let is_at_beginning = direction == Direction::Undo && self.workspace.undo_depth() == 0;
        let outcome = match if is_at_beginning { self.undo_in_journal()? } else { None } {
            Some(outcome) => outcome,
            None => self.travel_in_workspace(direction)?,
        };
        self.origins.travel(direction);
        self.last_rule = None;
        Ok(self.answer(outcome))
    }

    /// The report of an edit that changes nothing.
    pub(super) fn no_edit(&mut self) -> Result<Edit> {
        let outcome = self.workspace.edit(&[], &[])?;
        Ok(self.answer(outcome))
    }

    /// Hands an edit that has been made to what the session keeps beside its workspace, and reports it.
    pub(super) fn answer(&mut self, outcome: Outcome) -> Edit {
        let mut edit = self.edit_report(&outcome);
        edit.warnings.extend(self.write_journal(Some(&outcome.delta)));
        self.follow_tree_sitter(&mut edit);
        edit.document = self.check_document();
        if !outcome.changes.is_empty() {
            edit.picture = self.picture_of(&edit);
        }
        self.offer_fixes(&mut edit);
        self.recount_corpora(&mut edit);
        edit
    }
}
