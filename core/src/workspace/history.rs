//! Undo and redo, as the deltas that lead to the neighbours of today's grammar.

use super::{Outcome, Workspace};
use crate::grammar::{Delta, Grammar};
use crate::notation::Example;
use crate::source::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

/// A stack for each direction.
#[derive(Clone, Default)]
pub(super) struct History([Vec<Delta>; 2]);

impl Direction {
    pub fn opposite(self) -> Self {
        match self {
            Self::Undo => Self::Redo,
            Self::Redo => Self::Undo,
        }
    }
}

impl Workspace {
    /// How many edits there are to undo.
    pub fn undo_depth(&self) -> usize {
        self.history.0[Direction::Undo as usize].len()
    }

    /// Makes the edit that has just been made the next to undo. Only one that [`Delta::is_idle`] may be left out.
    pub fn record(&mut self, delta: &Delta) {
        self.history.0[Direction::Undo as usize].push(delta.inverse());
        self.history.0[Direction::Redo as usize].clear();
    }

    /// Makes the last two edits one to undo.
    pub fn join_last_edits(&mut self) {
        let edits = &mut self.history.0[Direction::Undo as usize];
        let joined = edits.split_off(edits.len().saturating_sub(2)).into_iter().rev().reduce(Delta::then);
        edits.extend(joined);
    }

    /// Makes today's grammar the first that there has been.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    pub fn travel(&mut self, direction: Direction) -> Result<Outcome> {
        let Some(next) = self.history.0[direction as usize].last() else {
            let verb = if direction == Direction::Undo { "undo" } else { "redo" };
            return Err(Error::new(format!("there is nothing to {verb}")));
        };
        let current = [self.grammar.current.clone(), next.current[1].clone()];
        let outcome = self.apply(Delta { current, ..next.clone() }, &[])?;
        self.history.0[direction as usize].pop();
        self.history.0[direction.opposite() as usize].push(outcome.delta.inverse());
        Ok(outcome)
    }

    /// Goes back to a grammar from before all that there is to undo, and pins its examples. That can be redone.
    pub fn undo_to(&mut self, earlier: &Grammar, examples: &[Example]) -> Result<Outcome> {
        let outcome = self.apply(Delta::between(&self.grammar, earlier), examples)?;
        self.history.0[Direction::Redo as usize].push(outcome.delta.inverse());
        Ok(outcome)
    }
}
