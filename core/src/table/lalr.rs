//! A module's own LALR(1) table: lookaheads and conflicts over the reachable states of a graph that has just the
//! module's rules for them. After an edit it looks again at the states whose items or lookaheads differ.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::actions::{Actions, Filters};
use super::lookaheads::{Ground, Lookaheads};
use super::reachable::StateChange;
use super::{Conflicts, StateId};
use crate::cfg::{self, SymbolId};
use crate::source::{Budget, Result};

#[derive(Clone, Debug)]
pub struct Lalr {
    pub start: SymbolId,
    pub conflicts: Conflicts,
    /// Parsers share them until the next edit.
    pub(super) lookaheads: Arc<Lookaheads>,
    filters: Filters,
    /// By state: the terminals that it has an action for. They are kept once they have been asked for.
    acceptable: Option<Acceptable>,
}

#[derive(Clone, Debug, Default)]
struct Acceptable {
    by_state: FxHashMap<StateId, Arc<[u32]>>,
    /// How many states have each set.
    counts: FxHashMap<Arc<[u32]>, usize>,
}

impl Lalr {
    pub(super) fn new(start: SymbolId, ground: Ground<'_>, budget: &Budget) -> Result<Self> {
        let mut table = Self {
            start,
            conflicts: Conflicts::default(),
            lookaheads: Arc::new(Lookaheads::new(ground)),
            filters: Filters::new(ground.cfg, start),
            acceptable: None,
        };
        table.examine(ground.states.iter(), ground, budget)?;
        Ok(table)
    }

    /// Says whether any state may act in another way now.
    pub(super) fn update(
        &mut self,
        ground: Ground<'_>,
        delta: &cfg::Delta,
        change: &StateChange,
        budget: &Budget,
    ) -> Result<bool> {
        let mut touched = Vec::new();
        if delta.has_other_rules() || !delta.symbols.is_empty() {
            touched = Arc::make_mut(&mut self.lookaheads).update(ground, delta, change);
        }
        touched.extend(change.added.iter().chain(&change.changed));
        for &state in &change.removed {
            self.conflicts.remove(state);
            self.acceptable.iter_mut().for_each(|sets| sets.set(state, None));
        }
        if delta.has_other_filters || (!change.is_empty() && !self.filters.is_empty(ground.cfg)) {
            let filters = Filters::new(ground.cfg, self.start);
            if delta.has_other_filters || filters != self.filters {
                // Filters only take actions away, so they make no conflict where there was none.
                touched.extend(self.conflicts.contested());
                self.acceptable = None;
            }
            self.filters = filters;
        }
        touched.sort_unstable();
        touched.dedup();
        self.examine(touched.iter().copied().filter(|&state| ground.states.contains(state)), ground, budget)?;
        Ok(!touched.is_empty() || !change.is_empty() || delta.has_other_filters)
    }

    fn examine(
        &mut self,
        states: impl Iterator<Item = StateId>,
        ground: Ground<'_>,
        budget: &Budget,
    ) -> Result<()> {
        let Ground { cfg, graph, catalog, .. } = ground;
        for state in states.filter(|&state| !graph.only_reduces(state)) {
            self.conflicts.remove(state);
            if self.acceptable.is_none() && graph.reductions(state, catalog).next().is_none() {
                continue;
            }
            budget.check()?;
            let mut actions = self.unfiltered(state, ground);
            let is_contested = !actions.contested().is_clear();
            if is_contested || self.acceptable.is_some() {
                self.filters.apply(&mut actions, cfg, graph.kernel(state), catalog);
            }
            if is_contested {
                self.conflicts.insert(state, &actions, cfg);
            }
            if let Some(sets) = &mut self.acceptable {
                sets.set(state, Some(&actions));
            }
        }
        Ok(())
    }

    fn unfiltered(&self, state: StateId, Ground { cfg, graph, catalog, .. }: Ground<'_>) -> Actions {
        Actions::unfiltered(cfg, graph, state, catalog, |_, group| self.lookaheads.of(graph, state, group))
    }

    /// The distinct sets of terminals that states have actions for.
    pub(super) fn acceptable(&mut self, ground: Ground<'_>) -> Vec<FixedBitSet> {
        if self.acceptable.is_none() {
            let mut sets = Acceptable::default();
            for state in ground.states.iter().filter(|&state| !ground.graph.only_reduces(state)) {
                let mut actions = self.unfiltered(state, ground);
                self.filters.apply(&mut actions, ground.cfg, ground.graph.kernel(state), ground.catalog);
                sets.set(state, Some(&actions));
            }
            self.acceptable = Some(sets);
        }
        let sets = self.acceptable.iter().flat_map(|sets| sets.counts.keys());
        sets.map(|set| set.iter().map(|&terminal| terminal as usize).collect()).collect()
    }
}

impl Acceptable {
    fn set(&mut self, state: StateId, actions: Option<&Actions>) {
        if let Some(old) = self.by_state.remove(&state)
            && let Some(count) = self.counts.remove(&old).filter(|&count| count > 1)
        {
            self.counts.insert(old, count - 1);
        }
        let Some(actions) = actions else { return };
        let entry = self.counts.entry(actions.acceptable().ones().map(|terminal| terminal as u32).collect());
        self.by_state.insert(state, entry.key().clone());
        *entry.or_default() += 1;
    }
}
