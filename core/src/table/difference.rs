//! What one edit did to the shared table, seen from one start symbol.

use super::reachable::StateChange;
use super::{Graph, Kernel, RuleChange, RuleSet, StateId};
use crate::cfg::{Catalog, Item};

/// It holds kernels, not state ids, so it outlives the graph that it was found in.
#[derive(Clone, Debug)]
pub struct Difference {
    pub total: usize,
    pub added: Vec<Kernel>,
    pub removed: Vec<Kernel>,
    /// The kernel stayed, and the items differ.
    pub changed: Vec<Kernel>,
    pub expanded: usize,
    /// Whether every state is expanded, so that the figures are those of the whole table.
    pub is_complete: bool,
    /// Sorted.
    pub rules: RuleChange,
}

impl Difference {
    pub(super) fn new(graph: &Graph, change: &StateChange, total: usize, rules: RuleChange) -> Self {
        let kernels = |states: &[StateId]| states.iter().map(|&state| graph.kernel(state).clone()).collect();
        let [added, removed, changed] =
            [&change.added, &change.removed, &change.changed].map(|states| kernels(states));
        Self { total, added, removed, changed, expanded: 0, is_complete: true, rules }
    }

    /// The items that a state with this kernel gained, and those that it lost. `rules` are those after the edit.
    pub fn items(&self, kernel: &[Item], rules: &RuleSet, catalog: &Catalog) -> [Vec<Item>; 2] {
        let now = rules.view(catalog);
        let [mut old, mut new] = [now.before(&self.rules), now].map(|rules| rules.closure(kernel));
        old.sort_unstable();
        new.sort_unstable();
        let only = |these: &[Item], not: &[Item]| {
            these.iter().copied().filter(|item| not.binary_search(item).is_err()).collect()
        };
        [only(&new, &old), only(&old, &new)]
    }
}
