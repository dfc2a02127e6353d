//! The cells of a table that another generator has made. Its states stand in for those of a graph.

use super::cells::{Action, Cell, Choices};
use super::{StateId, Table};
use crate::cfg::{ReadyAction, ReadyTable, RuleId, SymbolId};
use crate::source::Result;

/// Where a reduction leads that a priority has ruled out. It has no actions.
const DEAD: u32 = u32::MAX;

impl Table<'_> {
    pub(super) fn read(&mut self, table: &dyn ReadyTable, state: StateId, column: SymbolId) -> Result<Cell> {
        let (syntax, start) = (self.syntax().clone(), self.start());
        if let Some(rule) = column.index().checked_sub(syntax.symbols.len()) {
            let target = table.goto(state.0, RuleId::new(rule), start, &syntax).unwrap_or(DEAD);
            return Ok(Cell::of(Action::Shift(self.rows.row(StateId(target))?)));
        }
        let mut choices = Choices::default();
        for action in table.actions(state.0, column, start, &syntax) {
            match action {
                ReadyAction::Shift(target) => choices.shift = Some(self.rows.row(StateId(target))?),
                ReadyAction::Reduce(rule) => choices.reductions.push(rule),
                ReadyAction::Accept => choices.accepts = true,
            }
        }
        Ok(self.encode(choices))
    }
}
