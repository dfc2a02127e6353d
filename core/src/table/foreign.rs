//! The cells of a table that another generator has made. Its states stand in for those of a graph.

use super::rows::Choices;
use super::{StateId, Table};
use crate::grammar::sdf::table::Action;
use crate::grammar::{RuleId, SymbolId, sdf};
use crate::source::Result;

/// Where a reduction leads that a priority has ruled out. It has no actions.
const DEAD: u32 = u32::MAX;

impl Table<'_> {
    pub(super) fn read(&mut self, state: StateId, column: SymbolId) -> Result<u32> {
        let syntax = self.syntax().clone();
        let Some((table, provenance)) = syntax.table().zip(syntax.provenance.as_deref()) else {
            return Ok(self.encode(Choices::default()));
        };
        // Each start symbol has a rule of its own for the table's rule that puts layout around it.
        let rule_for = |number: usize| {
            let function = &table.kernel.rules[number].function;
            let is_it = |rule: &RuleId| {
                provenance.functions[rule.index()].as_ref().is_some_and(|own| own.is(function))
            };
            if function.result == sdf::Symbol::start() {
                syntax.rules_of(self.start()).iter().copied().find(is_it)
            } else {
                provenance.rules[number]
            }
        };
        let state = table.states.get(state.index());
        if let Some(rule) = column.index().checked_sub(syntax.symbols.len()) {
            let mut gotos = state.iter().flat_map(|state| &state.gotos);
            let target = gotos
                .find(|&&(number, _)| rule_for(number) == Some(RuleId::new(rule)))
                .map_or(DEAD, |&(_, target)| target);
            return Ok(self.rows.row(StateId(target))?.0);
        }
        let class =
            [SymbolId::END].iter().chain(&provenance.alphabet).position(|&terminal| terminal == column);
        let (mut choices, mut shift) = (Choices::default(), None);
        for &action in state.zip(class).iter().flat_map(|&(state, class)| &state.actions[class]) {
            match action {
                Action::Shift(target) => shift = Some(StateId(target)).filter(|_| column != SymbolId::END),
                Action::Reduce(number) => choices.reductions.extend(rule_for(number)),
                Action::Accept => choices.accepts = true,
            }
        }
        choices.shift = shift.map(|target| self.rows.row(target)).transpose()?;
        Ok(self.encode(choices))
    }
}
