//! `:reset`. The modules go in one edit. All else that the session has gathered is set aside with that edit, and changes
//! places with what it has then whenever the edit is undone or redone.

use std::mem::swap;
use std::sync::Arc;

use super::Session;
use super::loaded::LoadedFile;
use super::open_document::OpenDocument;
use super::origins::Origins;
use super::watching::Watched;
use crate::analysis::WrittenLines;
use crate::grammar::{Delta, Grammar};
use crate::report::Edit;
use crate::source::Result;
use crate::workspace::{Direction, Outcome, SetAside};

#[derive(Clone, Default)]
pub struct Belongings {
    pinned: SetAside,
    /// Without their history.
    origins: Origins,
    document: Option<OpenDocument>,
    written: WrittenLines,
    loaded: Vec<Arc<LoadedFile>>,
    watched: Vec<Watched>,
}

impl Session {
    pub(super) fn reset(&mut self) -> Result<Edit> {
        let (delta, mut aside) = (Delta::between(self.grammar(), &Grammar::default()), Box::default());
        let outcome = self.across_reset(&mut aside, |session| session.workspace.apply(delta, &[]))?;
        self.workspace.record(&outcome.delta);
        self.origins.record(Vec::new());
        if let Some(record) = self.origins.history[Direction::Undo as usize].last_mut() {
            record.belongings = Some(aside);
        }
        (self.last_rule, self.offer) = (None, None);
        Ok(Edit {
            occasion: Some("a fresh start; `:undo` brings everything back".to_owned()),
            ..self.answer(outcome)
        })
    }

    /// Undoes or redoes the next edit of the workspace, which may be a reset.
    pub(super) fn travel_in_workspace(&mut self, direction: Direction) -> Result<Outcome> {
        let next = self.origins.history[direction as usize].last_mut();
        let Some(mut aside) = next.and_then(|record| record.belongings.take()) else {
            return self.workspace.travel(direction);
        };
        let outcome = self.across_reset(&mut aside, |session| session.workspace.travel(direction));
        if let Some(record) = self.origins.history[direction as usize].last_mut() {
            record.belongings = Some(aside);
        }
        outcome
    }

    /// Makes an edit while the session has no belongings, and then gives it those that are aside, unless the edit has failed.
    fn across_reset(
        &mut self,
        aside: &mut Belongings,
        edit: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let mut own = Belongings::default();
        self.swap_belongings(&mut own);
        let outcome = edit(self);
        if outcome.is_ok() {
            swap(&mut own, aside);
        }
        self.swap_belongings(&mut own);
        outcome
    }

    fn swap_belongings(&mut self, other: &mut Belongings) {
        self.workspace.swap_pinned(&mut other.pinned);
        swap(&mut self.origins, &mut other.origins);
        swap(&mut self.origins.history, &mut other.origins.history);
        swap(&mut self.document, &mut other.document);
        swap(&mut self.written, &mut other.written);
        swap(&mut self.loaded, &mut other.loaded);
        swap(&mut self.watched, &mut other.watched);
    }
}
